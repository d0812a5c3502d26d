"""What the project's own files repeat, they repeat alike."""

import re

from dpm_interp import __version__
from tests.conftest import ROOT


def test_the_citation_names_this_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


def test_the_light_install_allows_the_same_xgboost():
    [declared] = re.findall(r'"xgboost([^"]*)"', (ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    light = re.findall(r"^xgboost(?:-cpu)?([^;]*);", (ROOT / "cpu-only.txt").read_text(), re.M)
    assert light == [declared, declared]
