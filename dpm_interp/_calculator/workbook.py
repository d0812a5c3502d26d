"""The calculator as a workbook without macros."""

from __future__ import annotations

import io
import re
from datetime import datetime, timedelta
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.datavalidation import DataValidation

from .._languages.base import fresh_name
from .._languages.excel import letters
from .form import ANY_OUTSIDE, ANY_WRONG, HOW, OUTSIDE, TOO_LOW, USUAL, Form, Input, Worked
from .sheet import Sheet

ENTRY, SOFT, ORANGE = "FFF9E5", "595959", "A84300"
FORMATS = {"level": "@", "date": "yyyy-mm-dd", "time": "yyyy-mm-dd hh:mm"}
# The columns of the first sheet. Each further class has one more.
LABEL, VALUE, RANGE, FLAG, ADDS = range(1, 6)
WIDTHS = (40, 20, 26, 36)
# XML cannot hold these.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def workbook(form: Form) -> bytes:
    """Each input cell is named in_<column>, and each result out_<what it is>."""
    book, language = Workbook(), Sheet(form)
    worked, front = form.work(language), book.active
    front.title, front.sheet_view.showGridLines = "Calculator", False
    _text(front.cell(1, LABEL), form.heading, bold=True, size=14)
    _text(front.cell(2, LABEL), "Fill in the yellow cells. If no result shows, enable editing.", color=SOFT)
    top = 6 + len(form.titles)
    _results(front, form, worked, language, top - 2)
    end = _inputs(front, form, worked, language, top)
    notes = [HOW, *form.response.sentences(), *form.response.caveats(), *form.notes]
    for row, note in enumerate(notes, end + 2):
        _text(front.cell(row, LABEL), note, color=SOFT)
    for place, width in enumerate([*WIDTHS, *[20] * len(worked.f)]):
        front.column_dimensions[letters(place)].width = width
    front.page_setup.orientation, front.page_setup.fitToHeight = "landscape", 0
    front.sheet_properties.pageSetUpPr.fitToPage = True

    working, lists = book.create_sheet("Working"), book.create_sheet("Lists")
    working.column_dimensions["A"].width = 50
    for row, (hint, expression) in enumerate(language.steps, 1):
        _text(working.cell(row, 1), hint)
        working.cell(row, 2, f"={expression}")
    for column, levels in enumerate(language.lists.values(), 1):
        for row, level in enumerate(levels, 1):
            _text(lists.cell(row, column), level).number_format = "@"
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def _results(front: Any, form: Form, worked: Worked, language: Sheet, last: int) -> None:
    wrong = [f"IF(ISERROR({each}),1,0)" for each in language.readings.values()]
    wrong = ["0", *wrong, *(f"IFERROR({each},0)" for each in worked.too_low.values())]
    n_wrong = language.named(language.sum(wrong), "inputs to correct")
    n_outside = language.named(language.sum(["0", *worked.outside.values()]), "inputs outside the range")
    names, taken = [f"probability {k + 1}" for k in range(len(form.classes))], set[str]()
    names = names or [form.response.noun, "count"]
    for row, (title, result, name) in enumerate(zip(form.titles, worked.results, names, strict=False), 4):
        _wrapped(_text(front.cell(row, LABEL), title, bold=True))
        cell = _styled(front.cell(row, VALUE, f"=IF({n_wrong}>0,NA(),{result})"), bold=True, size=14)
        cell.number_format = "0.0%" if form.response.is_share else "General"
        if form.response.is_f:
            cell.number_format = _decimals(form)
        _name(cell, fresh_name(f"out {name}", taken))
    verdict = f'=IF({n_wrong}>0,"{ANY_WRONG}",IF({n_outside}>0,"{ANY_OUTSIDE}",""))'
    _name(_styled(front.cell(last, LABEL, verdict), bold=True, color=ORANGE), "out_warning")


def _inputs(front: Any, form: Form, worked: Worked, language: Sheet, top: int) -> int:
    """It returns the last row that it has written."""
    adds_to = [f"score of {label}" for label in form.classes] or [form.response.unit]
    headings = ["Column", "Value", "In training", "Check", *(f"Adds to the {each}" for each in adds_to)]
    for column, heading in enumerate(headings, 1):
        cell = _text(front.cell(top, column), heading, bold=True)
        cell.border = Border(bottom=Side("thin"))
        side = "right" if column == VALUE or column >= ADDS else "left"
        cell.alignment = Alignment(side, wrap_text=True, indent=int(column == RANGE))
    for row, entry in enumerate(form.inputs, top + 1):
        _wrapped(_text(front.cell(row, LABEL), entry.label))
        _entry(front.cell(row, VALUE), entry, language)
        _text(front.cell(row, RANGE), entry.trained_on, color=SOFT).alignment = Alignment("left", indent=1)
        _styled(front.cell(row, FLAG, _flag(entry, worked, language)), bold=True, color=ORANGE)
        for column, each in enumerate(worked.adds.get(entry.name, ()), ADDS):
            front.cell(row, column, f"={each}").number_format = _decimals(form)
    end = top + len(form.inputs) + 2
    _text(front.cell(end - 1, LABEL), USUAL)
    _text(front.cell(end, LABEL), "Sum, f", bold=True)
    for column, (usual, f) in enumerate(zip(form.usual, worked.f, strict=True), ADDS):
        front.cell(end - 1, column, usual).number_format = _decimals(form)
        _styled(front.cell(end, column, f"={f}"), bold=True).number_format = _decimals(form)
        _name(front.cell(end, column), "out_f" + f"_{column - ADDS + 1}" * bool(form.classes))
    return end


def _entry(cell: Any, entry: Input, language: Sheet) -> None:
    rule = {"type": "decimal", "operator": "greaterThanOrEqual", "formula1": "-1E+300"}
    if entry.kind == "level":
        _text(cell, entry.levels[int(entry.start)])
        rule = {"type": "list", "formula1": language.list_of(entry.name)}
    elif entry.kind in ("date", "time"):
        cell.value = datetime(1970, 1, 1) + timedelta(entry.start)
    else:
        cell.value = entry.start
        rule |= {"formula1": "0"} if entry.kind == "amount" else {}
    cell.number_format, cell.fill = FORMATS.get(entry.kind, "General"), PatternFill("solid", ENTRY)
    cell.alignment, cell.border = Alignment("right"), Border(*[Side("thin", "BFBFBF")] * 4)
    check = DataValidation(**rule, allow_blank=True, showErrorMessage=True, error=entry.if_wrong)
    check.add(cell)
    cell.parent.add_data_validation(check)
    _name(cell, language.names[entry.name])


def _flag(entry: Input, worked: Worked, language: Sheet) -> str:
    reading, flag = language.readings[entry.name], '""'
    for tests, message in ((worked.outside, OUTSIDE), (worked.too_low, TOO_LOW)):
        if entry.name in tests:
            flag = f'IF(IFERROR({tests[entry.name]},0)>0,"{message}",{flag})'
    return f'=IF(ISERROR({reading}),"{entry.if_wrong}",IF({reading}="","{entry.if_blank}",{flag}))'


def _decimals(form: Form) -> str:
    return f"#,##0.{'0' * form.decimals}".rstrip(".")


def _name(cell: Any, name: str) -> None:
    place = f"{cell.parent.title}!${cell.column_letter}${cell.row}"
    cell.parent.parent.defined_names[name] = DefinedName(name, attr_text=place)


def _text(cell: Any, text: str, **font: Any) -> Any:
    """It stays text, even if it begins with = and is edited later."""
    cell.value = _UNWRITABLE.sub("\ufffd", text)
    cell.data_type, cell.quotePrefix = "s", text.startswith(("=", "+", "-", "@", "'"))
    return _styled(cell, **font)


def _styled(cell: Any, **font: Any) -> Any:
    cell.font = Font(**{"name": "Calibri", "size": 11} | font)
    return cell


def _wrapped(cell: Any) -> None:
    cell.alignment = Alignment(wrap_text=True)
