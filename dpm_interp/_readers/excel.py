"""Read one sheet of an Excel workbook."""

from __future__ import annotations

import io
import re
from datetime import timedelta
from typing import Any

from .._columns.names import meant_by
from .._columns.near_numbers import are_lists
from .._messages import InputError, quoted, setting
from .._messages.limits import check_cells, check_unpacked
from .choice import choose, say_which
from .header import Row
from .layout import arrange
from .numbers import detect_decimal
from .raw import JOINT, Options, RawTable, as_text, several
from .source import Source, reading

_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)([0-9]+)["'][^>]*(?<!/)>""")
_SHARED_USE = re.compile(rb"""\bt=["']s["'][^>]*>\s*<(?:\w+:)?v>([0-9]+)""")
_ALWAYS_READ = 5_000_000
_MAX_EMPTINESS = 100
_TITLE_ROWS = 5
_DAY = timedelta(days=1)


def read_sheet(source: Source, options: Options) -> RawTable:
    with reading(source.name, "workbook"):
        if source.format == "xlsx":
            _check_size(source)
        sheet = _choose_sheet(source, options.sheet)
        grid = sheet.to_python()
        first_row = sheet.start[0] + 1 if grid else 1
    grid = [[cell / _DAY if isinstance(cell, timedelta) else cell for cell in cells] for cells in grid]
    decimal = options.decimal or _decimal(grid, options, source.name)
    rows = (
        Row(number, [as_text(x).replace(".", decimal) if isinstance(x, float) else as_text(x) for x in cells])
        for number, cells in enumerate(grid, start=first_row)
    )
    return arrange(rows, options, source.name, decimal=decimal)


def _decimal(grid: list[list[Any]], options: Options, source: str) -> str:
    """Numbers that were typed as text settle the decimal mark, and true numbers are then spelled to match."""
    typed = [
        [as_text(cell) for cell in column if isinstance(cell, str)] for column in zip(*grid, strict=True)
    ]
    # The header is not found yet, so any of a column's first words may be its name.
    tops = [[cell for cell in cells if cell][:_TITLE_ROWS] for cells in typed]
    voters = [
        (top, JOINT.join(cells))
        for top, cells in zip(tops, typed, strict=True)
        if top and not are_lists({cell for cell in cells if cell[:1].isdecimal()})
    ]
    try:
        return detect_decimal([(top[0], text) for top, text in voters], source)
    except InputError:
        ignored = [*options.unneeded, *several(options.categorical), *several(options.text_columns)]
        used = [
            (top[0], text)
            for top, text in voters
            if not meant_by(ignored, top) and (options.needed is None or meant_by(options.needed, top))
        ]
        return detect_decimal(used, source)


def _choose_sheet(source: Source, wanted: str | int | None) -> Any:
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
    except PasswordError:
        raise InputError(f"{source.name} is protected by a password. Save a copy without one.") from None
    if wanted is not None:
        return workbook.get_sheet_by_name(choose(workbook.sheet_names, wanted, "sheet"))
    sheets, hidden = (
        [
            workbook.get_sheet_by_name(about.name)
            for about in workbook.sheets_metadata
            if about.typ == SheetTypeEnum.WorkSheet and about.visible == visibility
        ]
        for visibility in (SheetVisibleEnum.Visible, SheetVisibleEnum.Hidden)
    )
    tables = [sheet for sheet in sheets if min(sheet.height, sheet.width) > 1]
    tables = tables or [sheet for sheet in sheets if sheet.height]
    if len(tables) > 1:
        raise InputError(
            f"{source.name} has a table on each of the sheets {quoted(sheet.name for sheet in tables)}. "
            f"Choose one with {setting('sheet')}."
        )
    if not tables:
        raise InputError(f"{source.name} is empty: no visible sheet has any cells.")
    others = [f"the hidden sheet '{sheet.name}'" for sheet in hidden if min(sheet.height, sheet.width) > 1]
    say_which(tables[0].name, others, source.name)
    return tables[0]


def _check_size(source: Source) -> None:
    """The reader stores every cell up to the farthest one, and a copy of a shared string for each use."""
    archive = source.archive()
    parts = [name for name in archive.namelist() if name.lower().startswith("xl/")]
    strings = b"".join(archive.read(name) for name in parts if name.lower() == "xl/sharedstrings.xml")
    lengths = [len(item) for item in re.split(rb"<(?:\w+:)?si\b", strings)[1:]]
    text_bytes = 0
    for name in parts:
        xml = archive.read(name)
        if b"sheetData" not in xml:
            continue
        filled, height, letters = 0, 0, set()
        for cell in _CELL.finditer(xml):
            filled, height = filled + 1, max(height, int(cell[2]))
            letters.add(cell[1].upper())
        last = max(letters, key=lambda each: (len(each), each), default=b"")
        width = sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(last)))
        if height * width > max(_ALWAYS_READ, _MAX_EMPTINESS * filled):
            raise InputError(
                f"A sheet of {source.name} reaches to cell {last.decode()}{height} but has only {filled:,} "
                "values, which is past the limit for empty cells. Delete what lies outside the table."
            )
        check_cells(height, width, source.name)
        text_bytes += sum(lengths[int(use[1])] for use in _SHARED_USE.finditer(xml))
        check_unpacked(text_bytes, source.size_on_disk, source.name)
