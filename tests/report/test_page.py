import re

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from sklearn.metrics import confusion_matrix

from tests.simulated import bent, fixed_trees, quick, two_classes

HOSTILE = "<script>document.title='x'</script>"
# Tables that must be scrolled, and texts that leave their figure or overlap another.
CLIPPED = """() => {
  const found = [...document.querySelectorAll(".scroll")].filter((x) => x.scrollWidth > x.clientWidth + 1);
  for (const svg of document.querySelectorAll("svg")) {
    const frame = svg.getBoundingClientRect();
    const upright = [...svg.querySelectorAll("text")].filter((x) => !/rotate\\(-40/.test(x.outerHTML));
    const boxes = upright.map((text) => text.getBoundingClientRect());
    boxes.forEach((a, i) => {
      const shared = (b, from, to) => Math.min(a[to], b[to]) - Math.max(a[from], b[from]);
      const overlaps = (b) => shared(b, "left", "right") > 1 && shared(b, "top", "bottom") > 3;
      const isOutside = a.left < frame.left - 1 || a.right > frame.right + 1 || a.bottom > frame.bottom + 2;
      if (isOutside || boxes.slice(i + 1).some(overlaps)) found.push(upright[i]);
    });
  }
  return found.map((each) => each.textContent.slice(0, 60));
}"""


@pytest.fixture
def open_report(browser, tmp_path):
    page, trouble = browser.new_page(), []
    page.set_default_timeout(10_000)
    page.on("console", lambda message: message.type in ("error", "warning") and trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("request", lambda request: request.url.endswith("/report.html") or trouble.append(request.url))

    def show(result):
        page.goto(result.report(tmp_path / "report.html").as_uri())
        return page

    yield show
    page.close()
    assert trouble == []


def test_the_control_steps_along_the_transect(open_report, diabetes_result):
    page, table = open_report(diabetes_result), diabetes_result.table
    page.click("#choice > summary")
    panel = page.locator(".point:visible")
    assert "balance" in panel.inner_text()
    page.locator("#point").fill("14")
    assert "f has no terms" in panel.inner_text() and page.locator("#forward").is_disabled()
    for _ in range(4):
        page.click("#back")
    assert f"{table.r2_fg[10]:.3f}" in panel.inner_text()
    assert panel.locator(".terms tbody tr").count() == np.count_nonzero(diabetes_result.model_at(10).coef_)
    assert page.locator(".current").get_attribute("id") == "cursor-10"


def test_the_page_opens_with_the_answer_and_ends_with_the_methods(open_report, diabetes_result):
    page, best = open_report(diabetes_result), diabetes_result.best
    assert f"explains {best.r2_f:.0%} of the variance" in page.inner_text(".answer")
    assert f"{diabetes_result.model.intercept_:.4g}" in page.inner_text(".equation")
    assert page.locator("#transect").bounding_box()["y"] < 400 and not page.is_visible("#methods")
    page.click("#manuscript > summary")
    for fact in ("10 repeats of 5-fold", "seed was 0", "xgboost 3", "mildly optimistic"):
        assert fact in page.inner_text("#methods")


def test_users_text_stays_text_and_fits_a_phone(open_report):
    X, y = bent(300)
    X.columns = ["long_" * 30, "b", HOSTILE, "$a_$", "e"]
    page = open_report(quick(X, y.rename(HOSTILE), full_grid=True, estimator=fixed_trees(promote=1)))
    assert page.locator("script").count() == page.locator("#calculator script").count() + 1 == 2
    assert HOSTILE in page.title() and HOSTILE in page.inner_text("#readable")
    assert "$a_$" in page.locator("#inside-g svg text").all_text_contents()
    assert page.locator("#grid svg").count() == page.locator("#promoted svg").count() == 1
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_two_classes_get_odds_ratios_roc_curves_and_calibration(open_report):
    result = quick(*two_classes())
    page, strongest = open_report(result), result.coefficients.iloc[0]
    assert f"AUC of {result.best.auc_f:.2f} for status = sick" in page.inner_text(".answer")
    assert f"; {(two_classes()[1] == 'sick').sum()} events)" in page.inner_text(".answer")
    assert f"{np.exp(strongest.coefficient):.3g}" in page.locator("#terms tbody tr").first.text_content()
    assert (
        page.get_by_label("ROC curves").count() == page.get_by_label("Calibration", exact=True).count() == 1
    )


def test_an_equation_leads_its_report_with_curves_and_words(open_report):
    X, y = bent(400)
    result = quick(X.rename(columns={"c": HOSTILE}), y, terms=5, n_points=15, n_folds=3)
    page = open_report(result)
    assert page.locator("#curves").bounding_box()["y"] < 400
    assert "Terms in the equation, at most" in page.locator("svg text").all_text_contents()
    assert page.locator("#curves svg").count() == 5 and page.locator("script").count() == 2
    assert "is flat up to 0" in page.locator("#columns tbody", has_text=HOSTILE).first.inner_text()
    page.click("#choice > summary")
    page.locator("#point").fill("1")
    assert page.locator(".point:visible .terms tbody tr").count() == 1
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_fit_that_needs_no_action_has_no_warning_and_no_room_for_g(open_report, diabetes_result):
    page = open_report(diabetes_result)
    assert diabetes_result.warnings == [] and "Warnings" not in diabetes_result.summary()
    assert page.locator(".warnings, #inside-g").count() == 0
    assert re.search("predict with f alone|f can be used alone", page.inner_text(".answer"))


def test_twelve_columns_fit_4000_pixels_and_a_phone(open_report, twelve_columns):
    page = open_report(twelve_columns)
    page.set_viewport_size({"width": 1280, "height": 800})
    assert page.locator("#columns tbody").count() == page.locator("#curves svg").count() == 12
    assert re.search(
        r"variance: Serum marker number [01] .{18}with Serum marker number [01] ",
        page.inner_text("#inside-g"),
    )
    assert page.evaluate("document.documentElement.scrollHeight") <= 4000

    page.set_viewport_size({"width": 390, "height": 800})
    page.evaluate("document.querySelectorAll('.fold').forEach((fold) => (fold.open = true))")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.evaluate(CLIPPED) == []

    # The table of thresholds, against scikit-learn's count of the held-out rows.
    held_out, rows = twelve_columns.held_out, page.locator("#thresholds tbody tr").all_inner_texts()
    assert len(rows) >= 4
    for threshold, *shown in (pd.Series(row.split()).str.strip("<>%").astype(float) / 100 for row in rows):
        (tn, fp), (fn, tp) = confusion_matrix(held_out.y.isin([1, "sick"]), expit(held_out.f) >= threshold)
        expected = [(tp + fp) / len(held_out), tp / (tp + fn), tn / (tn + fp), tp / (tp + fp), tn / (tn + fn)]
        assert shown == pytest.approx(expected, abs=0.0051)
    page.locator("#calculator input").first.fill("0.5")
    assert "Serum marker number" in page.inner_text("#calculator") and "Points for" in page.inner_text(
        "#card"
    )
    card = twelve_columns.card.scores.auc["card"]
    assert f"{card:.2f}" in page.locator("#scores tr", has_text="Points card").inner_text()
