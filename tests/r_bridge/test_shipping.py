"""The bridge needs the R package's code, however the project arrived."""

import importlib.util
import os
import shutil
import subprocess
import sys

import pytest

from tests.conftest import ROOT, unavailable

SCRIPT = """
from dpm_interp import r_bridge
print(r_bridge.__file__, r_bridge.load_dataset("iris").shape)
"""


def git(*arguments):
    if not (ROOT / ".git").exists():
        unavailable("This copy is not a git checkout.")
    return subprocess.check_output(["git", "-C", ROOT, *arguments], text=True)


def test_no_tracked_file_is_a_link():
    """A zip download and a Windows clone turn a link into a small text file."""
    modes = [line.split()[0] for line in git("ls-files", "--stage").splitlines()]
    assert modes and set(modes) <= {"100644", "100755"}


@pytest.mark.parametrize("through_sdist", [False, True])
def test_the_bridge_works_when_installed_from_a_zip(through_sdist, tmp_path):
    if not (shutil.which("R") and all(map(importlib.util.find_spec, ["rpy2", "hatchling"]))):
        unavailable("R, rpy2 or hatchling is not installed.")

    def python(*arguments, **options):
        return subprocess.check_output([sys.executable, *arguments], text=True, cwd=tmp_path, **options)

    source, site = tmp_path / "download.zip", tmp_path / "site"
    git("archive", "--prefix", "dpm-interp/", "--output", source, "HEAD")
    if through_sdist:
        shutil.unpack_archive(source, tmp_path)
        python("-m", "build", "--sdist", "--no-isolation", "--outdir", "dist", "dpm-interp")
        [source] = tmp_path.glob("dist/*.tar.gz")
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir", "--no-compile"]
    python("-m", "pip", "install", *offline, "--target", site, source)
    said = python("-c", SCRIPT, env=os.environ | {"PYTHONPATH": str(site)})
    assert said.strip() == f"{site / 'dpm_interp' / 'r_bridge' / '__init__.py'} (150, 5)"
