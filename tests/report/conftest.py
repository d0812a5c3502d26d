import shutil

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright
from scipy.special import expit

from dpm_interp import Equation, transect
from tests.conftest import unavailable
from tests.simulated import model_of


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or unavailable("Chromium is not installed. `make test` installs it.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])


@pytest.fixture(scope="session")
def twelve_columns():
    """Two classes, with labels. The trees have something to add, in a product that f may not have."""

    random = np.random.default_rng(0)
    X = pd.DataFrame(random.normal(size=(2500, 12)), columns=[f"x{i}" for i in range(12)])
    X["x11"] = random.choice(["north", "south", "east", "west"], len(X))
    eta = 0.6 * X.iloc[:, :11].sum(axis=1) + 1.5 * X.x11.isin(["north", "east"]) + 1.5 * X.x0 * X.x1
    X.attrs["labels"] = {f"x{i}": f"Serum marker number {i} at entry (µmol/L)" for i in range(11)}
    y = pd.Series(np.where(random.random(len(X)) < expit(eta - 2), "sick", "healthy"), name="status")
    model = model_of("binomial", equation=Equation(max_pairs=0), on_residuals=True)
    model.set_params(flexible__max_depth=3, flexible__n_rounds=30)
    return transect(X, y, estimator=model, n_points=3, n_repeats=1, n_folds=2, n_jobs=1, progress=False)
