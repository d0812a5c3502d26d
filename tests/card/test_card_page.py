"""The card in a real browser, and on paper."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from markupsafe import Markup
from playwright.sync_api import sync_playwright

from dpm_interp import Survival, transect
from dpm_interp._card import card_fragment, card_page, card_text
from dpm_interp._card.sheet import risk_strips
from tests.conftest import unavailable
from tests.simulated import model_of

MARKUP = "<script>document.title='x'</script> & <b>{0}"


@pytest.fixture(scope="module")
def page():
    path = shutil.which("chromium") or unavailable("Chromium is not installed. `make test` installs it.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])
        yield browser.new_page()


@pytest.fixture(scope="module")
def full_card():
    """As many columns, lines and strata as a card can have."""
    random = np.random.default_rng(0)
    X = pd.DataFrame(random.normal(size=(900, 14))).add_prefix("c")
    eta = 0.3 * X.sum(axis=1)
    X[MARKUP] = random.choice([MARKUP, "plain"], len(X))
    time = random.exponential(np.exp(-eta - (X[MARKUP] == MARKUP)))
    y = Survival(time, np.ones(len(X)), strata=random.choice([MARKUP, *"abcdefg"], len(X)))
    settings = {"lambda_f": [0.002], "n_repeats": 1, "n_folds": 2, "n_jobs": 1, "progress": False}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("dpm_interp._workflow.analysis.stability", lambda *_: (None, None))
        return transect(X, y, estimator=model_of("cox", one_pass=True), **settings).card


@pytest.mark.parametrize("label", ["", "Serum measurement at the second visit, in mmol/L " * 4, "血清" * 30])
def test_the_fullest_card_prints_on_one_page(page, full_card, label):
    assert len(full_card.points) > 35 and "Only 6 of the 8 strata" in " ".join(repr(full_card).split())
    page.set_content(card_page(full_card, dict.fromkeys(full_card.columns, label)))
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1


def test_text_stays_text_and_nothing_is_fetched_or_clipped(page, full_card):
    requests, labels = [], {"c1": "<i>Weight</i>"}
    page.on("request", requests.append)
    page.set_viewport_size({"width": 390, "height": 800})
    page.set_content(html := card_page(full_card, labels))
    assert page.locator("script, b, i").count() == 0 and not requests
    assert page.inner_text("main").count(MARKUP) >= 3 and "<i>Weight</i>" in page.inner_text("main")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.locator(".card-items td").all_inner_texts() == list(map(str, full_card.points.points))
    assert isinstance(fragment := card_fragment(full_card, labels), Markup) and fragment in html
    assert "<i>Weight</i>" in card_text(full_card, labels)


def test_totals_beyond_training_get_only_a_bound():
    risks = [0.0001, 0.004, 0.012, 0.101, 0.104, 0.5, 0.7, 0.9]
    table = pd.DataFrame({"total": range(8), "risk": risks, "in_range": np.isin(range(8), range(1, 6))})
    assert risk_strips(table) == [
        [["Total", "0", "1", "2", "3–4", "5", "6–7"], ["Risk", "<0.4%", "0.4%", "1.2%", "10%", "50%", ">50%"]]
    ]
