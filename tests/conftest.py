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


def pytest_collection_modifyitems(items):
    for item in items:
        if any(item.path.is_relative_to(ROOT / "tests" / place) for place in SLOW):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def few_splits(request, monkeypatch):
    """Stability is a third of a small run's time, and only these tests look at it."""
    if not any(name in request.node.nodeid for name in ("assessment", "fitted_once")):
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
        unavailable(f"The public test data is not at {SHARED_DATA}; data/README.md lists its sources.")
    return SHARED_DATA


@pytest.fixture(scope="session")
def diabetes():
    from dpm_interp.datasets import load_diabetes

    return load_diabetes()


@pytest.fixture(scope="session")
def diabetes_result(diabetes):
    from dpm_interp import transect

    return transect(*diabetes, progress=False)
