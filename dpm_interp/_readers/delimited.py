"""Split CSV, TSV and their relatives into rows of cells."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from .._messages import InputError, argument, setting
from .._messages.limits import check_cells
from .encoding import decode
from .header import Row
from .layout import HEAD_ROWS, arrange
from .numbers import looks_numeric
from .other_layouts import refuse_fixed_width, refuse_geo
from .raw import Options, RawTable
from .source import Source

# A tie goes to the earlier one: with decimal commas, ';' and ',' both split every row evenly.
_SEPARATORS = "\t;,| "
_SPELLED = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "pipe": "|", "space": " "}
_SAMPLE_CHARACTERS = 2_000_000


def read_delimited(source: Source, options: Options) -> RawTable:
    text = decode(source.data, options.encoding, source.name)
    if re.match(r"\s*(<[!?]\w|<html|<table|%PDF|\{\s*\"|\[\s*[{\[])", text, re.IGNORECASE):
        raise InputError(f"{source.name} is a web page, XML, JSON or PDF, not a table. Export it as CSV.")
    if text.startswith("version https://git-lfs"):
        raise InputError(f"{source.name} is a Git LFS pointer, not the data. Run 'git lfs pull'.")
    if not options.header_row or "!series_matrix_table_end" in text:
        refuse_geo(text, source.name)
    sep = _given(options.sep)
    # Excel's own way to name the separator.
    if hint := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text):
        sep, text = sep or hint[1], text[hint.end() :]
    sep = sep or _detect(text, options.header_row or 1)
    if sep != " ":
        n_lines = text.count("\n") + 1
        check_cells(n_lines, text.count(sep) // n_lines + 1, source.name)
    try:
        raw = arrange(
            _rows(_without_stray_quotes(text, sep), sep, source.name), options, source.name, sep=sep
        )
    except InputError:
        refuse_fixed_width(text, source.name, options.header_row or 1, packed=True)
        raise
    if len(raw.names) == 1 and raw.row_names is None and options.sep is None:
        refuse_fixed_width(text, source.name, options.header_row or 1, packed=raw.names[0][:1].isdecimal())
    return raw


def _without_stray_quotes(text: str, sep: str) -> str:
    """The comments above a header are prose, whose quotes need not enclose cells."""
    if comments := re.match(r"(#.*\n){2,}", text):
        try:
            list(_reader(comments[0], sep, strict=True))
        except csv.Error:
            return comments[0].replace('"', "") + text[comments.end() :]
    return text


def _given(sep: str | None) -> str | None:
    if sep is None:
        return None
    sep = _SPELLED.get(str(sep).lower(), str(sep))
    if len(sep) != 1 or sep in '"\r\n\0':
        raise InputError(f"{argument('sep')} must be one character, 'tab' or 'space', not {sep!r}.")
    return sep


def _reader(text: str, sep: str, strict: bool) -> Iterator[list[str]]:
    lines = (match[0] for match in re.finditer(r".*\n|.+", text))
    if sep == " ":
        lines = (line.strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=sep, skipinitialspace=True, strict=strict)


def _rows(text: str, sep: str, source: str) -> Iterator[Row]:
    # The strict reader notices a quote that is never closed, but objects to padding after one that is.
    blanks = " \t".replace(sep, "")
    padding = f"[{blanks}]+(?={re.escape(sep)}|$)"
    if sep != " " and re.search(f'"{padding}', text, re.MULTILINE):
        text = re.sub(f'("[^"]*")(?:{padding})?', r"\1", text, flags=re.MULTILINE)
    number = 0
    try:
        for number, cells in enumerate(_reader(text, sep, strict=True), start=1):
            if cells:
                yield Row(number, list(map(str.strip, cells)))
    except csv.Error as error:
        at_end = ", or the file is cut short" * ("end of data" in str(error))
        raise InputError(
            f'Row {number + 1} of {source} cannot be split into cells ({error}). A quote (") there may be '
            f"left open{at_end}. Fix the row, or name the separator with {setting('sep')}."
        ) from error


def _detect(text: str, first_row: int) -> str:
    """The separator that splits the most rows into the same number of cells."""
    end = text.find("\n", _SAMPLE_CHARACTERS)
    sample = text if end < 0 else text[:end]
    scores = {sep: _evenness(sample, sep, first_row) for sep in _SEPARATORS if sep in sample}
    best = max(scores, key=scores.__getitem__, default=",")
    return best if scores.get(best) else ","


def _evenness(sample: str, sep: str, first_row: int) -> int:
    rows = []
    try:
        lines = islice(_reader(sample, sep, strict=False), first_row - 1, None)
        for cells in islice(filter(None, lines), HEAD_ROWS):
            rows.append(cells)
    except csv.Error:
        pass  # A cell past the reader's size limit: judge by the rows before it.
    if not rows:
        return 0
    widths = [len(cells) for cells in rows]
    # Rows of one cell are titles or comments, unless nearly all are.
    split = Counter(width for width in widths if width > 1)
    if not split or 5 * split.total() < len(widths):
        return 0
    usual = split.most_common(1)[0][0]
    even = [cells for cells in rows if len(cells) == usual]
    if sep == " " and not (2 * len(even) > len(rows) and _spaces_separate(even)):
        return 0
    # A title may split evenly by chance, so counting starts with the first three even rows in a run.
    start = next((i for i in range(len(widths)) if widths[i : i + 3] == [usual] * 3), 0)
    return widths[start:].count(usual)


def _spaces_separate(rows: list[list[str]]) -> bool:
    cells = [cell for row in rows[-5:] for cell in row[:50]]
    return any(map(looks_numeric, cells)) and not any(re.search(r"^[;,|]|[;,|]$|\t", cell) for cell in cells)
