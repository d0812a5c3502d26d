import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dpm_interp import DataWarning
from dpm_interp._cli import main
from tests.simulated import bent, fixed_trees, quick, two_classes

CASE = Path(__file__).parents[1] / "cases" / "unseen-category"


def test_an_unseen_site_is_the_average_site_at_the_command_line(tmp_path):
    brief = ["--points", "3", "--repeats", "1", "--rounds", "10", "--jobs", "1", "--quiet"]
    study = ["transect", str(CASE / "study.csv"), "--target", "y", "--promote", "3", *brief]
    assert main([*study, "--out", str(tmp_path)]) == 0
    out = tmp_path / "new.csv"
    assert main(["predict", str(tmp_path / "model.dpm"), str(CASE / "new.csv"), "--out", str(out)]) == 0
    is_unknown = ~pd.read_csv(CASE / "new.csv").site.isin(pd.read_csv(CASE / "study.csv").site)
    assert is_unknown.any() and pd.read_csv(out).prediction[is_unknown].to_numpy() == pytest.approx(
        4, abs=0.6
    )


@pytest.mark.parametrize("settings", [{"promote": 3}, {"on_residuals": False}, {}])
@pytest.mark.parametrize("unknown", ["Z", None])
def test_an_unknown_category_gets_the_average_over_the_known_ones(settings, unknown):
    X = bent(300)[0][["a"]].assign(site=np.tile(list("AABC"), 75))
    model = fixed_trees(**settings).fit(X, 5 * X.a * (X.site == "A") + 3 * (X.site == "C"))
    known = model.predict_parts(pd.DataFrame({"a": 1.0, "site": list("AABC")})).mean()
    new = pd.DataFrame({"a": [1.0], "site": [unknown]})
    with pytest.warns(DataWarning):
        assert model.predict_parts(new).iloc[0].to_numpy() == pytest.approx(known.to_numpy(), abs=1e-5)
        assert model.explain(new).sum(axis=1)[0] == pytest.approx(known.sum(), abs=1e-5)


def test_only_rows_far_outside_the_training_range_get_a_warning():
    X, y = bent()
    model = fixed_trees().fit(X, y)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        model.predict(bent(500, seed=1)[0])
    with pytest.warns(DataWarning, match=r"Far outside .* 1 of 2 rows: 'a'. Row 2 has 40"):
        model.predict(X[:2].assign(a=[0, 40]))


def test_the_equation_counts_days_from_a_date():
    X, y = bent()
    days = np.arange(len(y))
    result = quick(X.assign(visit=pd.Timestamp("2023-03-01") + pd.to_timedelta(days, "D")), y + 0.1 * days)
    assert "(days from 2023-01-01 to visit)" in result.summary()


def test_half_of_few_rows_is_no_rare_class():
    X = two_classes(60)[0]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        fixed_trees(binary=True, lambda_f=0.2).fit(X[:16], np.arange(16) % 2)
    with pytest.warns(DataWarning, match="rare, with 8 of 60"):
        fixed_trees(binary=True, lambda_f=0.2).fit(X, np.arange(60) < 8)
