"""The order of the site's pages."""

from __future__ import annotations

from pathlib import Path

from .reference import MODULES

# A pattern stands for the pages that have no place of their own, so a new page needs no line here.
SECTIONS = {
    "Start": "docs/install docs/python docs/command-line docs/r docs/upgrading",
    "Worked examples": "vignettes/diabetes vignettes/equation vignettes/* vignettes/r",
    "Your data": "docs/files docs/outcomes docs/survival docs/microbiome docs/sites docs/warnings",
    "Your results": (
        "docs/equation docs/report docs/scores docs/effects docs/validation docs/readable docs/card docs/*"
    ),
    "In depth": "docs/method docs/learners docs/long-runs docs/benchmarks docs/reproduction",
    "Reference": " ".join(f"reference/{module}" for module in MODULES),
    "The project": "CONTRIBUTING docs/architecture data/README",
}


def tables_of_contents(source: Path) -> str:
    """The sidebar, as MyST, for the pages in `source`."""
    placed, tables = set(" ".join(SECTIONS.values()).split()), []
    for caption, entries in SECTIONS.items():
        pages = []
        for entry in entries.split():
            files = sorted([*source.glob(f"{entry}.md"), *source.glob(f"{entry}.rst")])
            found = [path.relative_to(source).with_suffix("").as_posix() for path in files]
            pages += [page for page in found if page == entry or page not in placed]
        tables.append("\n".join(["```{toctree}", f":caption: {caption}", ":hidden:", "", *pages, "```"]))
    return "\n\n".join(tables)
