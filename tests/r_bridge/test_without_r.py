import os
import subprocess
import sys

import pytest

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
