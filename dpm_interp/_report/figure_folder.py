"""The report's figures as files. They are already drawn, so this takes no time."""

from __future__ import annotations

import re
from pathlib import Path

from .._saving.atomic import make_folder, write_atomically
from .canvas import SVG_HEADER, svg_file
from .page import Drawn


def write_figures(drawn: Drawn, folder: Path) -> None:
    files = {}
    for kind, panels in drawn.items():
        for number, (panel, shown) in enumerate(panels.items(), 1):
            # A lineage says most at its end. The number keeps the order, and tells like names apart.
            name = re.sub(r"[^A-Za-z0-9]+", "-", panel)[-40:].strip("-")
            files[f"{kind}-{number}-{name}".rstrip("-") + ".svg" if panel else f"{kind}.svg"] = shown.svg
    for earlier in make_folder(folder).glob("*.svg"):
        # It would pass for this run's. What anyone else put there stays.
        if earlier.name not in files and earlier.is_file() and earlier.read_bytes().startswith(SVG_HEADER):
            earlier.unlink()
    for name, svg in files.items():
        write_atomically(folder / name, svg_file(str(svg)))
