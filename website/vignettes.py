"""Run a vignette's Python code, and keep the page with what each block printed, drew and wrote.

The tests run every vignette, and the site then takes their pages as they are.
"""

from __future__ import annotations

import contextlib
import hashlib
import io
import os
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import pyplot

from dpm_interp._saving.libraries import library_versions

ROOT = Path(__file__).resolve().parents[1]
EXECUTED = ROOT / "build" / "vignettes"
_BLOCK = re.compile(r"```python\n(.*?)```\n", re.DOTALL)
_PICTURES = (".png", ".svg")


def execute(name: str) -> dict[str, Any]:
    """Run the vignette in the working folder, which must hold `data`. Returns the names that it defined."""
    source = (ROOT / "vignettes" / name).read_text(encoding="utf-8")
    folder, names = folder_of(name), {}
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    matplotlib.use("Agg")
    pyplot.close("all")
    page = _BLOCK.sub(lambda block: block[0] + _output(block[1], names, folder), source)
    # A picture that the text holds for readers of the repository gives way to the one just drawn.
    for made in folder.iterdir():
        page = re.sub(rf'<img src="[^"]*/{re.escape(made.name)}"[^>]*>\n', "", page)
    (folder / name).write_text(page, encoding="utf-8")
    (folder / "fingerprint").write_text(_fingerprint(name))
    return names


def execute_elsewhere(name: str) -> None:
    before = Path.cwd()
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(ROOT / "data", Path(scratch, "data"))
        os.chdir(scratch)
        try:
            execute(name)
        finally:
            os.chdir(before)


def folder_of(name: str) -> Path:
    return EXECUTED / Path(name).stem


def is_current(name: str) -> bool:
    kept = folder_of(name) / "fingerprint"
    return kept.exists() and kept.read_text() == _fingerprint(name)


def _fingerprint(name: str) -> str:
    files = [ROOT / "vignettes" / name, Path(__file__), *ROOT.glob("data/example/*")]
    files += [path for path in ROOT.glob("dpm_interp/**/*") if path.is_file() and ".pyc" not in path.name]
    digest = hashlib.sha256(repr(library_versions()).encode())
    for path in sorted(files):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def _output(code: str, names: dict[str, Any], folder: Path) -> str:
    """Run a block, and return its output as Markdown."""
    before = set(Path().rglob("*"))
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(code, names)
    written = sorted(path for path in set(Path().rglob("*")) - before if path.suffix in (*_PICTURES, ".html"))
    kept = [Path(shutil.copy(path, folder)) for path in written]
    if not any(path.suffix in _PICTURES for path in kept):
        for number in pyplot.get_fignums():
            kept.append(folder / f"figure-{len(list(folder.iterdir()))}.png")
            pyplot.figure(number).savefig(kept[-1])
    pyplot.close("all")

    shown = [f"```text\n{text}\n```"] if (text := printed.getvalue().rstrip()) else []
    for path in kept:
        address = f"{folder.name}/{path.name}"
        if path.suffix in _PICTURES:
            shown.append(f"![The figure that the code above draws]({address})")
        else:
            shown.append(f'<p>Open the page that this writes: <a href="{address}">{path.name}</a></p>')
    return "".join(f"\n{each}\n" for each in shown)
