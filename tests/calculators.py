"""Enter rows in a calculator, as a user would. A row has a value for each input, in their order."""

from dataclasses import dataclass

import numpy as np
import openpyxl
import pandas as pd


@dataclass
class Shown:
    """`adds` has what each label adds to the first class's f, and `flags` each label's warning."""

    results: list
    adds: dict
    flags: dict
    warning: str


def _at(book, name):
    [(sheet, place)] = book.defined_names[name].destinations
    return book[sheet][place.replace("$", "")]


def input_cells(book):
    """The named cells, by the label beside each."""
    cells = [_at(book, name) for name in book.defined_names if not name.startswith("out_")]
    return {cell.offset(0, -1).value: cell for cell in sorted(cells, key=lambda cell: cell.row)}


def filled_in(source, row, path):
    book = openpyxl.load_workbook(source)
    for cell, value in zip(input_cells(book).values(), row, strict=True):
        cell.value = None if pd.isna(value) else str(value) if isinstance(value, bool) else value
        cell.data_type = "s" if isinstance(cell.value, str) else cell.data_type
    book.save(path)
    return path


def shown_in(path):
    """After a spreadsheet program has worked it out."""
    book = openpyxl.load_workbook(path, data_only=True)
    names = [name for name in book.defined_names if name.startswith("out_")]
    results = [_at(book, name) for name in names if not name.startswith(("out_f", "out_warning"))]
    cells = input_cells(book)
    return Shown(
        [
            np.nan if cell.value == "#N/A" else cell.value
            for cell in sorted(results, key=lambda cell: cell.row)
        ],
        {
            label: cell.offset(0, 3).value
            for label, cell in cells.items()
            if cell.offset(0, 3).value is not None
        },
        {label: cell.offset(0, 2).value for label, cell in cells.items() if cell.offset(0, 2).value},
        _at(book, "out_warning").value or "",
    )


_ENTER = """row => {
  const all = selector => [...document.querySelectorAll(selector)];
  all(".dpm-input").forEach((line, i) => {
    const field = line.querySelector("input, select"), text = row[i] ?? "(missing)";
    if (field.options) field.selectedIndex = [...field.options].findIndex(each => each.text === text);
    else field.value = row[i] ?? "";
    field.dispatchEvent(new Event("input", { bubbles: true }));
  });
  const label = line => line.querySelector("label span").firstChild.data.trim();
  const of = (selector, read) => Object.fromEntries(all(".dpm-input")
    .map(line => [label(line), read(line.querySelector(selector))])
    .filter(([, value]) => value));
  return [all("output").map(each => each.dataset.value), of(".dpm-adds", each => each.dataset.value),
    of(".dpm-flag", each => each.textContent), all(".dpm-verdict")[0].textContent];
}"""


def in_pages(jobs, page):
    """`jobs` are pairs of a file and a row."""
    answers = []
    for path, row in jobs:
        if page.url != path.as_uri():
            page.goto(path.as_uri())
        texts = [None if pd.isna(value) else str(value).removesuffix(" 00:00:00") for value in row]
        results, adds, flags, warning = page.evaluate(_ENTER, texts)
        numbers = {label: float(each) for label, each in adds.items()}
        answers.append(Shown([float(each or "nan") for each in results], numbers, flags, warning))
    return answers
