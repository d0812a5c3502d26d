import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick", derandomize=True, max_examples=25, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

# A test that misses its local data fails on this address, which opens no connection.
os.environ["DPM_INTERP_MIRROR"] = "nowhere://"

ROOT = Path(__file__).resolve().parents[1]
SHARED_DATA = ROOT.parent / "shared" / "data"

# `make test-versions` leaves these out. Their time goes into many fits or processes, which try no more of a
# library than the other tests do.
SLOW = [
    "assessment",
    "backfit",
    "cli/test_commands.py",
    "cli/test_long_runs.py",
    "equation",
    "estimator/test_export.py",
    "families/test_each_family.py",
    "golden",
    "report",
    "selection",
    "studies",
    "terms",
    "test_manual.py",
    "test_vignettes.py",
]


# `make test-quick` runs these, but for the tests that ask for one of NOT_QUICK.
QUICK = [
    "backfit",
    "cli/test_tables.py",
    "equation",
    "estimator/test_estimators.py",
    "estimator/test_frames.py",
    "estimator/test_in_scikit_learn.py",
    "estimator/test_new_rows.py",
    "estimator/test_value_warnings.py",
    "families/test_a_new_family.py",
    "features",
    "io",
    "learners",
    "pickles",
    "selection/test_folds.py",
    "selection/test_rules.py",
    "test_layers.py",
    "test_migrations.py",
    "test_project_files.py",
    "test_reference.py",
    "test_setting_limits.py",
    "test_taxonomy.py",
    "test_theory.py",
    "workflow/test_probe.py",
]
NOT_QUICK = {"r_session", "run_r", "shared_data"}

# The longest files start first, so that at the end neither worker waits long for the other.
FIRST = [
    "families/test_each_family.py",
    "workflow/test_transect.py",
    "cli/test_long_runs.py",
    "test_vignettes.py",
    "golden",
    "workflow",
    "test_manual.py",
    *SLOW,
]


def place_among(places, path):
    """The position of the first place that holds the path, or else their number."""
    holds = [path.is_relative_to(ROOT / "tests" / place) for place in places]
    return [*holds, True].index(True)


def is_among(places, path):
    return place_among(places, path) < len(places)


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="only quick tests that need nothing but Python")


def pytest_ignore_collect(collection_path, config):
    if config.getoption("quick") and collection_path.match("test_*.py"):
        return not is_among(QUICK, collection_path) or None
    return None


def pytest_collection_modifyitems(config, items):
    if config.getoption("quick"):
        config.hook.pytest_deselected(items=[item for item in items if NOT_QUICK & set(item.fixturenames)])
        items[:] = [item for item in items if not NOT_QUICK & set(item.fixturenames)]
    for item in items:
        if is_among(SLOW, item.path):
            item.add_marker(pytest.mark.slow)
    items.sort(key=lambda item: place_among(FIRST, item.path))


def pytest_collection_finish():
    # The libraries' objects are never garbage, and each full collection would walk through them all.
    gc.freeze()


@pytest.fixture(autouse=True)
def few_splits(request, monkeypatch):
    """Stability is a third of a small run's time, and only these tests look at it, or show it on the site."""
    if not any(name in request.node.nodeid for name in ("assessment", "fitted_once", "test_vignettes")):
        monkeypatch.setattr("dpm_interp._assessment.stability.N_SPLITS", 2)
        monkeypatch.setattr("dpm_interp._assessment.stability.N_DEAR_SPLITS", 2)


@pytest.fixture
def scores_alone(monkeypatch):
    """For tests of held-out predictions, which are made before stability, effects and the card."""
    monkeypatch.setattr("dpm_interp._workflow.analysis.stability", lambda *_: (None, None))
    monkeypatch.setattr("dpm_interp._workflow.analysis.effects", lambda *_: None)
    monkeypatch.setattr("dpm_interp._workflow.analysis.card", lambda *_: None)


def unavailable(reason):
    """Skip a test that cannot run here, except in CI, where nothing may be missing."""
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        is_optional = os.environ.get("DPM_INTERP_DATA_OPTIONAL") == "true"
        (pytest.skip if is_optional else unavailable)(
            f"The public test data is not at {SHARED_DATA}; data/README.md lists its sources."
        )
    return SHARED_DATA


@pytest.fixture(scope="session")
def diabetes():
    from dpm_interp.datasets import load_diabetes

    return load_diabetes()


@pytest.fixture(scope="session")
def diabetes_result(diabetes):
    from dpm_interp import transect

    return transect(*diabetes, progress=False)
