import pandas as pd

from dpm_interp._axes import Penalties

choose = Penalties().choose


def region(table, tolerance, within_noise=False):
    return Penalties().with_region(table, tolerance, lambda *_: within_noise, 0).in_region


def test_each_rule_picks_its_point():
    table = pd.DataFrame(
        {
            "r2_fg": [0.40, 0.495, 0.495, 0.50, 0.492, 0.48],
            "r2_f": [0.46, 0.45, 0.445, 0.30, 0.10, 0.0],
            "n_terms": [9, 8, 5, 3, 1, 0],
        }
    )
    table["in_region"] = region(table, 0.02)
    assert table.in_region.tolist() == [False, True, True, True, True, False]
    assert [choose(table, rule, 0.02) for rule in ("balance", "sparse", "accurate")] == [1, 2, 3]


def test_ties_go_to_the_larger_lambda_f():
    table = pd.DataFrame({"r2_fg": [0.5] * 3, "r2_f": [0.4] * 3, "n_terms": [2] * 3, "in_region": True})
    assert [choose(table, rule, 0.02) for rule in ("balance", "sparse", "accurate")] == [2, 2, 2]


def test_a_loss_within_noise_does_not_cost_a_much_better_f():
    table = pd.DataFrame({"r2_fg": [0.89, 0.89, 0.70, 0.90], "r2_f": [0.85, 0.01, 0.10, 0.0]})
    assert region(table, 0.02, False).tolist() == [False, False, False, True]
    assert region(table, 0.02, True).tolist() == [True, False, False, True]
