"""Import rpy2, or say which one suits the R that is installed."""

from __future__ import annotations

import importlib
import os
import re
import shutil
import subprocess
from importlib import metadata
from types import ModuleType

from .._environment import restoring
from .._messages import InputError, door, import_extra


def import_robjects() -> ModuleType:
    if not (os.environ.get("R_HOME") or shutil.which("R") or os.name == "nt"):
        raise InputError(
            "The R bridge needs R, which is not on the PATH. Install R (on Debian: apt install r-base-dev) "
            f"or set R_HOME. {door().install('r')}"
        )
    import_extra("rpy2", "r", "The R bridge")
    # rpy2 puts R's folders on the library path. That does nothing for this process, but can make its
    # workers load another Python's library.
    with restoring("LD_LIBRARY_PATH"):
        try:
            return importlib.import_module("rpy2.robjects")
        except Exception as error:  # A symbol that R lacks raises cffi's own kind of error.
            raise InputError(f"rpy2 {metadata.version('rpy2')} cannot load {_advice()}") from error


def rpy2_for(r_version: tuple[int, int]) -> str:
    """rpy2 3.6 calls functions that came with R 4.5, and older ones call some that R 4.6 dropped."""
    return "rpy2==3.5.17" if r_version < (4, 5) else "rpy2>=3.6.7"


def _advice() -> str:
    if (version := _r_version()) is None:
        return "R. Check that R starts, and that R_HOME is unset or is what `R RHOME` prints."
    # rpy2 is compiled against R, so a copy that pip kept from another R would fail again.
    return (
        f"R {version[0]}.{version[1]}. Install the one that suits it: "
        f'pip install --force-reinstall --no-cache-dir "{rpy2_for(version)}"'
    )


def _r_version() -> tuple[int, int] | None:
    home = os.environ.get("R_HOME")
    try:
        run = subprocess.run(
            [os.path.join(home, "bin", "R") if home else "R", "--version"], capture_output=True
        )
    except OSError:
        return None
    found = re.search(rb"R version (\d+)\.(\d+)", run.stdout + run.stderr)
    return (int(found[1]), int(found[2])) if found else None
