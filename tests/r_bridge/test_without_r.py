import os
import shutil
import subprocess
import sys

import pytest

from dpm_interp.r_bridge._rpy2 import rpy2_for
from tests.conftest import ROOT, unavailable

SCRIPT = """
import sys
sys.modules["rpy2"] = None
from dpm_interp import InputError, r_bridge
from dpm_interp._from_r import operations
try:
    r_bridge.register()
except InputError as error:
    print(error)
"""


@pytest.mark.parametrize(("r_home", "advice"), [("", "Install R"), ("somewhere", "needs the package rpy2")])
def test_the_bridge_says_what_to_install(r_home, advice, tmp_path):
    environment = os.environ | {"PATH": str(tmp_path), "R_HOME": r_home}
    run = subprocess.run([sys.executable, "-c", SCRIPT], env=environment, capture_output=True, text=True)
    assert advice in run.stdout, run.stderr
    assert 'pip install ".[r]"' in run.stdout


def test_an_rpy2_that_cannot_load_this_r_is_told_which_can(tmp_path):
    if not shutil.which("Rscript"):
        unavailable("R is not installed.")
    files = {
        "rpy2/__init__.py": "",
        "rpy2/robjects.py": "raise ImportError('undefined symbol: R_getVar')",
        "rpy2-9.9.dist-info/METADATA": "Name: rpy2\nVersion: 9.9",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    script = SCRIPT.replace('sys.modules["rpy2"] = None', f"sys.path.insert(0, {str(tmp_path)!r})")
    said = subprocess.check_output([sys.executable, "-c", script], text=True)
    version = subprocess.check_output(["Rscript", "-e", "cat(format(getRversion()[, 1:2]))"], text=True)
    tested_with = subprocess.check_output(["Rscript", ROOT / ".ci" / "rpy2.R"], text=True)
    assert f"rpy2 9.9 cannot load R {version}." in said
    assert f'"{tested_with}"' in said


def test_each_r_is_given_an_rpy2_that_loads_it():
    assert (rpy2_for((4, 2)), rpy2_for((4, 6))) == ("rpy2==3.5.17", "rpy2>=3.6.7")
