"""Build the site into build/site. Any warning, such as a link that leads nowhere, fails the build."""

from __future__ import annotations

import os
import re
import shutil
import sys
from pathlib import Path

from sphinx.cmd.build import build_main

from dpm_interp import InputError

from . import reference, vignettes
from .navigation import tables_of_contents
from .vignettes import ROOT

SOURCE, SITE = ROOT / "build" / "site-source", ROOT / "build" / "site"
# They keep their places, so that the links which work in the repository work in the site.
COPIED = ["docs/**/*", "data/README.md", "CONTRIBUTING.md", "CITATION.cff", "LICENSE", "cpu-only.txt"]
R_VIGNETTE = "r_bridge/vignettes/dpminterp.Rmd"
NO_DATA = "This copy of the site was built without the data that this page downloads, so it shows no output."


def main() -> int:
    # A missing data set then fails on this address, which opens no connection.
    os.environ["DPM_INTERP_MIRROR"] = "nowhere://"
    os.environ.setdefault("DPM_INTERP_DATA", str(ROOT.parent / "shared" / "data"))
    for folder in (SOURCE, SITE):
        shutil.rmtree(folder, ignore_errors=True)
    for pattern in [*COPIED, R_VIGNETTE]:
        for path in filter(Path.is_file, ROOT.glob(pattern)):
            _write(SOURCE / path.relative_to(ROOT), path.read_bytes())
    for path in sorted(ROOT.glob("vignettes/*.md")):
        _add_vignette(path)
    for name, text in reference.pages().items():
        _write(SOURCE / "reference" / name, text.encode())
    _add_r_vignette()
    _add_front_page()

    options = ["--conf-dir", str(ROOT / "website"), "--doctree-dir", str(SOURCE / ".doctrees")]
    status = build_main([*options, "--quiet", "--fail-on-warning", str(SOURCE), str(SITE)])
    if status == 0:
        print(f"Open {SITE / 'index.html'}")
    return status


def _add_vignette(path: Path) -> None:
    page = SOURCE / "vignettes" / path.name
    if not vignettes.is_current(path.name):
        print(f"Running {path.relative_to(ROOT)}", flush=True)
        try:
            vignettes.execute_elsewhere(path.name)
        except InputError as error:
            if not str(error).startswith("Could not download"):
                raise
            print(f"It is shown without its output. {error}")
            title, _, rest = path.read_text(encoding="utf-8").partition("\n")
            _write(page, f"{title}\n\n```{{note}}\n{NO_DATA}\n```\n{rest}".encode())
            return
    for made in vignettes.folder_of(path.name).glob("*.*"):
        # Sphinx copies the pictures that a page shows, but not the reports that it links to.
        root = SITE if made.suffix == ".html" else SOURCE
        _write(
            page if made.name == path.name else root / "vignettes" / path.stem / made.name, made.read_bytes()
        )


def _add_r_vignette() -> None:
    """`make test` knits it. Without a current copy, the site offers only its source, and needs no R."""
    knitted = vignettes.EXECUTED / "r.html"
    sources = [ROOT / R_VIGNETTE, *ROOT.glob("r_bridge/R/*.R"), *ROOT.glob("dpm_interp/**/*.py")]
    text = f"# In R\n\nThe R package's vignette is [an R Markdown file](../{R_VIGNETTE}) that you can knit.\n"
    if knitted.exists() and all(path.stat().st_mtime <= knitted.stat().st_mtime for path in sources):
        # R Markdown would fetch MathJax for a page that has no mathematics.
        page = re.sub(rb"(?s)<!-- dynamically load mathjax.*?</script>", b"", knitted.read_bytes())
        _write(SITE / "vignettes" / "r" / "dpminterp.html", page)
        text += '\n<p><a href="r/dpminterp.html">Read it with its output and figures.</a></p>\n'
    _write(SOURCE / "vignettes" / "r.md", text.encode())


def _add_front_page() -> None:
    """The README becomes index.md, and links to it follow."""
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    _write(SOURCE / "index.md", f"{readme}\n\n{tables_of_contents(SOURCE)}\n".encode())
    for page in SOURCE.rglob("*.md"):
        up = "../" * (len(page.relative_to(SOURCE).parts) - 1)
        text = re.sub(rf"\]\({re.escape(up)}README\.md", f"]({up}index.md", page.read_text(encoding="utf-8"))
        _write(page, text.encode())


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


if __name__ == "__main__":
    sys.exit(main())
