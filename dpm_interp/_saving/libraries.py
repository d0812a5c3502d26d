"""The versions of the software that a result depends on."""

from __future__ import annotations

import platform
from importlib import metadata

from .._version import __version__


def library_versions() -> dict[str, str]:
    versions = {"dpm-interp": __version__, "Python": platform.python_version()}
    for name in ("python-glmnet", "xgboost", "xgboost-cpu", "scikit-learn", "numpy"):
        try:
            # Both builds of xgboost give the same fits, so they go by one name.
            versions[name.removesuffix("-cpu")] = metadata.version(name)
        except metadata.PackageNotFoundError:
            continue
    return versions
