"""The paper's two data sets."""

from __future__ import annotations

import hashlib
import os
from pathlib import Path

import numpy as np
import pandas as pd

from ._messages import InputError

__all__ = ["fetch_goodrich", "load_diabetes"]

_LARS_NAMES = ["age", "sex", "bmi", "map", "tc", "ldl", "hdl", "tch", "ltg", "glu"]
_SOURCES = {
    "Goodrich.RData": (
        "https://raw.githubusercontent.com/himelmallick/BayesRecipe/"
        "851d08bebae9a8da7ed9f2771bcf56ff0be9cd99/data/",
        "229fe4f9fabfef243e67296458396ba0bcf6253cce7dc9e6f9a1d5b06339a48b",
    ),
    "diabetes.RData": (
        "https://raw.githubusercontent.com/cran/lars/b2e7a9036b4a89d51a9a60c9d42b7a3855e5517c/data/",
        "cbc930ea7a3dd14b9094c13a939f5a0942a346ec5004adfe7b550abbc3560b6c",
    ),
}


def load_diabetes(log: bool = True) -> tuple[pd.DataFrame, pd.Series]:
    """Ten standardised measurements of 442 patients, under their lars names, and the disease's progression.

    The data ships with scikit-learn, so this needs no network.

    Parameters
    ----------
    log : bool
        Whether to take the outcome's natural log, as the paper does.

    Returns
    -------
    X : DataFrame
        The measurements of 442 patients.
    y : Series
        The disease's progression in a year.

    Examples
    --------
    >>> from dpm_interp.datasets import load_diabetes
    >>> X, y = load_diabetes()
    >>> X.shape, y.name
    ((442, 10), 'log(progression)')
    """
    from sklearn import datasets

    X, y = datasets.load_diabetes(return_X_y=True)
    return pd.DataFrame(X, columns=_LARS_NAMES), _outcome(y, "progression", log)


def fetch_goodrich(log: bool = True) -> tuple[pd.DataFrame, pd.Series]:
    """The relative abundances of 99 gut genera in 414 people, and their body mass index.

    Looks in the folder $DPM_INTERP_DATA, then in the cache, and then downloads the file.

    Parameters
    ----------
    log : bool
        Whether to take the outcome's natural log, as the paper does.

    Returns
    -------
    X : DataFrame of shape (414, 99)
        The relative abundances.
    y : Series
        Body mass index.
    """
    from ._readers.rdata import read_r_objects

    table = read_r_objects(_locate("Goodrich.RData"))["Goodrich"].reset_index(drop=True)
    return table.drop(columns="y"), _outcome(table["y"].to_numpy(float), "BMI", log)


def _outcome(y: np.ndarray, name: str, log: bool) -> pd.Series:
    return pd.Series(np.log(y), name=f"log({name})") if log else pd.Series(y, name=name)


def _locate(name: str) -> Path:
    """The verified local copy of one of `_SOURCES`."""
    import pooch

    base, checksum = _SOURCES[name]
    url = os.environ.get("DPM_INTERP_MIRROR", base).rstrip("/") + "/" + name
    if (folder := os.environ.get("DPM_INTERP_DATA")) and (own := Path(folder).expanduser() / name).is_file():
        if hashlib.sha256(own.read_bytes()).hexdigest() != checksum:
            raise InputError(f"'{own}' is not the published file: its SHA-256 differs. Replace it with {url}")
        return own
    cache = pooch.os_cache("dpm-interp")
    try:
        return Path(
            pooch.retrieve(
                url, f"sha256:{checksum}", name, cache, downloader=pooch.HTTPDownloader(timeout=30)
            )
        )
    except (OSError, ValueError) as error:
        cause = (
            "what arrived has the wrong SHA-256"
            if "SHA256" in str(error)
            else "the server or the cache is out of reach"
        )
        raise InputError(
            f"Could not download {name}: {cause}. Get {url} another way, and save it as '{cache / name}', "
            "or in a folder that the environment variable DPM_INTERP_DATA names."
        ) from error
