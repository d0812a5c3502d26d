"""What a reader is told agrees with the numbers behind it."""

import math
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dpm_interp import load
from dpm_interp._messages import significant
from dpm_interp._result.facts import Facts
from dpm_interp._wording.opening import answer
from dpm_interp._wording.ratios import column_in_ratios, pair_in_ratios
from tests.conftest import ROOT
from tests.simulated import bent, fixed_trees, quick, two_classes

BRIEF = {"n_points": 2, "n_folds": 2}


@pytest.fixture(scope="module")
def saved():
    return load(ROOT / "tests" / "workflow" / "formats" / "v1-regression.dpm")


@given(st.floats(0.02, 0.7), st.floats(0.002, 0.25))
def test_the_rounded_shares_add_up(saved, alone, gain):
    scores = {"r2_f": alone, "r2_fg": alone + gain, "r2_gain": gain}
    ends = {
        name + end: value * factor
        for name, value in scores.items()
        for end, factor in (("_low", 0.9), ("_high", 1.05))
    }
    text = " ".join(answer(Facts(replace(saved, table=saved.table.assign(**scores, **ends)))))
    f, added, together = map(
        float, re.search(r"explains (\S+)% .* add (\S+) percentage .* for (\S+)%", text).groups()
    )
    assert added > 0 and f + added == pytest.approx(together) and f == pytest.approx(100 * alone, abs=0.51)


@given(st.floats(1e-7, 9), st.sampled_from(["rises", "falls"]))
def test_a_slope_in_words_is_the_same_ratio(slope, way):
    said = column_in_ratios(f"{way} by {significant(slope)} per unit")
    size, unit = re.fullmatch(rf"{way} (?:by )?(\S+?)(%|-fold) per unit", said).groups()
    size, sign = float(size.replace("−", "-")), 1 if way == "rises" else -1
    assert (math.log(size) if unit == "-fold" else sign * math.log1p(sign * size / 100)) == pytest.approx(
        slope, rel=0.08
    )


def test_a_pair_in_words_gives_ratios():
    words = "the effect of a (2 against 1) is −0.693 where b is no, and +1.1 where it is yes"
    assert pair_in_ratios(words).endswith("is a ratio of 0.5 where b is no, and 3 where it is yes")


@pytest.mark.parametrize("others", [["north", "south"], ["north"]])
def test_a_kept_level_without_events_gets_words_and_no_ratio(others, scores_alone):
    X, y = two_classes(200)
    X["site"] = np.where((y == "healthy") & (X.index % 5 == 0), "clinic", np.resize(others, 200))
    result = quick(X, y, keep="site", **BRIEF)
    row = result.by_column.set_index("column").loc["site"]
    assert "cannot be estimated for clinic, with no events there" in row.words and "clinic" not in row.step
    assert 0.2 < row.effect < 5 if len(others) > 1 else np.isnan(row.effect) and not row.firm
    assert "its size means nothing" in " ".join(result.summary().split())


def test_trees_on_the_outcome_are_described_whole_and_not_less_f(scores_alone):
    X, y = bent(300)
    result = quick(X, y, estimator=fixed_trees(on_residuals=False), lambda_f=[0.01], c=-2, n_folds=2)
    shares = result.model.explain(X)
    whole = (shares["f"] + shares["g"])[X.columns]
    assert Facts(result).inside_g.drivers == pytest.approx((whole - whole.mean()).abs().mean().to_dict())
    # An earlier release saved the trees less f, which must not be drawn.
    earlier = replace(result, _inside_g=replace(result._inside_g, of_f=None))
    assert "shapes" in result.plot_kinds and "shapes" not in earlier.plot_kinds


def test_a_logged_taxon_is_said_as_a_share_of_the_reads(scores_alone):
    X, y = bent(150)
    reads = pd.DataFrame(np.exp(X + 5).round()).rename(columns=lambda name: f"k__Bacteria;g__{name.upper()}")
    result = quick(reads, y, estimator=fixed_trees(features="microbiome", one_pass=True), **BRIEF)
    found = re.search(
        r"A \(genus\) .*? for (\S+)% against (\S+)%; it rises by (\S+) for each doubling",
        " ".join(result.summary().split()),
    )
    shares = 100 * reads.iloc[:, 0] / reads.sum(axis=1)
    slope = result.coefficients.set_index("term").coefficient["log(k__Bacteria;g__A)"]
    assert list(map(float, found.groups())) == pytest.approx(
        [*shares.quantile([0.75, 0.25]), slope * np.log(2)], rel=0.05
    )


def test_good_news_that_an_earlier_release_saved_is_no_warning(saved):
    notes = [
        "g adds nothing that can be told from chance. The readable model f can be used alone.",
        "Check x.",
    ]
    assert replace(saved, warnings=notes).summary().endswith("Warnings:\n  - Check x.")
