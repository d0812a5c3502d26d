"""Read data frames and matrices from RDS and RData files, without R.

The rdata package parses the file. Its conversion to pandas fails on matrix columns and merges columns
that share a name, so the parsed objects are converted here.
"""

from __future__ import annotations

import contextlib
import dataclasses
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from .._messages import InputError
from .._messages.limits import check_cells, check_unpacked
from . import r_containers as _r_containers
from .choice import choose_table, say_which
from .kinds import to_frame
from .raw import Options, RawTable, as_text, raw_from_columns
from .source import FilePath, Source, open_source, reading

_ATOMIC = ("LGL", "INT", "REAL", "STR")
_LATIN1_FLAG, _UTF8_FLAG = 4, 8
_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}
# The slots of lubridate's periods, in seconds. Its year has 365.25 days, and its month a twelfth of that.
_PERIOD = {"year": 31_557_600, "month": 2_629_800, "day": 86_400, "hour": 3600, "minute": 60}


def read_r_objects(path: FilePath) -> dict[str, pd.DataFrame]:
    """Every data frame and matrix in an R file, by name. The one object of an RDS file is called "data"."""
    source = open_source(path)
    if source.format != "r":
        raise InputError(f"{source.name} is not an RData or RDS file. Write it with save() or saveRDS().")
    file = _RFile(source)
    if not file.tables:
        raise file.no_table(next(iter(file.containers), None), for_abundances=False)
    return {name: to_frame(file.table(name), Options()) for name in file.tables}


def object_names(source: Source) -> list[str]:
    """What `sheet` can name in an R file."""
    if source.format != "r":
        return []
    file = _RFile(source)
    return [*file.tables, *file.containers]


def read_r_table(source: Source, options: Options) -> RawTable:
    file = _RFile(source)
    if options.sheet in file.containers:
        raise file.no_table(str(options.sheet), options.comments)
    if not file.tables:
        raise file.no_table(next(iter(file.containers), None), options.comments)
    name = choose_table(list(file.tables), options.sheet, source.name)
    if options.sheet is None:
        file.say_which(name)
    return file.table(name, options)


class _RFile:
    def __init__(self, source: Source) -> None:
        from rdata.parser import DEFAULT_ALTREP_MAP

        from .r_parser import parse

        self.source = source
        self.expanded_bytes = 0
        compact = {
            b"compact_intseq": self._sequence,
            b"compact_realseq": self._sequence,
            b"deferred_string": _numbers_as_text,
        }
        with reading(source.name, "file of plain R data"), warnings.catch_warnings():
            # It warns about file extensions, and the format was told from the content.
            warnings.simplefilter("ignore")
            try:
                parsed = parse(source.data, {**DEFAULT_ALTREP_MAP, **compact})
            except (NotImplementedError, RecursionError, KeyError, ValueError) as error:
                if isinstance(error, ValueError) and "RObjectType" not in str(error):
                    raise
                raise InputError(
                    f"{source.name} holds an object that only R can read, such as a model or a function "
                    f"({str(error)[:80]}). In R, load the file and save the table alone with saveRDS()."
                ) from error
            self.encoding = parsed.extra.encoding or "utf-8"
            objects = _pairs(parsed.object) if source.data.startswith(b"RD") else {"data": parsed.object}
            self.tables = {name: each for name, each in objects.items() if self._is_table(each)}
            kinds = {name: self._container(each) for name, each in objects.items() if name not in self.tables}
            self.containers = {name: kind for name, kind in kinds.items() if kind}

    def no_table(self, name: str | None, for_abundances: bool) -> InputError:
        """The refusal of the container called `name`, or of a file that has none either."""
        kind = self.containers.get(name or "")
        # An RDS file does not keep its object's name.
        name = name if self.source.data.startswith(b"RD") else None
        held = f"a {kind}, '{name}', which is " if name else f"a {kind}, which is " if kind else ""
        way_out = _r_containers.way_out(kind, name or "x", for_abundances)
        if not name:
            way_out = way_out.replace("In R, run", "In R, with the object as x, run")
        return InputError(f"{self.source.name} holds {held}no data frame or plain matrix. {way_out}")

    def say_which(self, name: str) -> None:
        others = [f"the {kind} '{other}'" for other, kind in self.containers.items()]
        say_which(name, others, self.source.name)

    def _container(self, node: Any) -> str | None:
        """The kind of an object that holds a table. A model is none, though it may carry its data."""
        attributes = set(_pairs(node.attributes))
        if node.info.type.name == "VEC" and "class" not in attributes:
            holds_tables = any("data.frame" in self._attribute(each, "class") for each in node.value)
            return _r_containers.LIST if holds_tables else None
        return next((kind for kind, slots in _r_containers.SLOTS.items() if slots <= attributes), None)

    def table(self, name: str, options: Options | None = None) -> RawTable:
        with reading(self.source.name, "file of plain R data"):
            node = self.tables[name]
            unused = (options or Options()).unused([as_text(x) for x in self._attribute(node, "names")])
            labels: dict[str, dict[Any, str]] = {}
            found = list(self._columns(node, "", labels))
            if odd := [name for name, column in found if column is None and name not in unused]:
                raise InputError(
                    f"Column '{odd[0]}' of {self.source.name} is a list or another type that a table cannot "
                    "hold. Drop it, or in R convert it to a plain vector."
                )
            row_names = self._row_names(node)
            lengths = {len(column) for _, column in found if column is not None}
            if len(lengths if row_names is None else lengths | {len(row_names)}) > 1:
                raise ValueError("columns differ in length")
            blank = pd.Series(np.nan, range(max(lengths, default=0)))
            columns = [(name, blank if column is None else column) for name, column in found]
            return raw_from_columns(self.source.name, columns, row_names, labels)

    def _sequence(self, state: Any) -> tuple[Any, np.ndarray]:
        """R stores 1:n as three numbers, however large n is."""
        from rdata.parser import RObjectType

        length, start, step = state.value
        self.expanded_bytes += 8 * abs(int(length))
        check_unpacked(self.expanded_bytes, self.source.size_on_disk, self.source.name)
        info = dataclasses.replace(state.info, type=RObjectType.REAL)
        return info, start + step * np.arange(int(length))

    def _is_table(self, node: Any) -> bool:
        if "data.frame" in self._attribute(node, "class"):
            return True
        return node.info.type.name in _ATOMIC and len(self._attribute(node, "dim")) == 2

    def _attribute(self, node: Any, name: str) -> list[Any]:
        found = _pairs(node.attributes).get(name)
        return [] if found is None else self._values(found).tolist()

    def _dimnames(self, node: Any, axis: int) -> list[Any]:
        found = _pairs(node.attributes).get("dimnames")
        return [] if found is None else self._values(found.value[axis]).tolist()

    def _row_names(self, node: Any) -> list[Any] | None:
        if node.info.type.name in _ATOMIC:
            return self._dimnames(node, 0) or None
        names = self._attribute(node, "row.names")
        # Rows without names are stored as c(NA, -n).
        return None if len(names) == 2 and pd.isna(names[0]) else names or None

    def _columns(
        self, node: Any, name: str, labels: dict[str, dict[Any, str]]
    ) -> Iterator[tuple[str, pd.Series | None]]:
        """None stands for a column that a table cannot hold. Value labels are added to `labels`."""
        prefix = f"{name}." if name else ""
        shape = [int(size) for size in self._attribute(node, "dim")]
        if "data.frame" in self._attribute(node, "class"):
            for label, column in zip(self._attribute(node, "names"), node.value, strict=True):
                yield from self._columns(column, prefix + as_text(label), labels)
        elif node.info.type.name not in _ATOMIC or len(shape) > 2:
            yield name, None
        elif len(shape) == 2:
            n_rows, n_columns = shape
            check_cells(n_rows, n_columns, self.source.name)
            values = self._values(node).to_numpy().reshape(shape, order="F")
            headings = self._dimnames(node, 1)
            for i in range(n_columns if n_rows else 0):
                label = headings[i] if headings else f"{i + 1}" if name else f"V{i + 1}"
                # scale() turns a column into a matrix of one.
                yield name if name and n_columns == 1 else f"{prefix}{label}", pd.Series(values[:, i])
        else:
            if (codes := _pairs(node.attributes).get("labels")) and (
                named := self._attribute(codes, "names")
            ):
                labels[name] = dict(zip(self._values(codes), named, strict=True))
            yield name, self._with_class(node)

    def _with_class(self, node: Any) -> pd.Series:
        classes = self._attribute(node, "class")
        values = self._values(node)
        if "factor" in classes:
            levels = self._attribute(node, "levels")
            named = values.map(dict(enumerate(levels, start=1)))
            return pd.Series(pd.Categorical(named, pd.Series(levels, dtype=object).dropna().unique()))
        if "Date" in classes:
            return pd.to_datetime(values, unit="D")
        if "POSIXct" in classes:
            return _moments(values, (self._attribute(node, "tzone") or [""])[0])
        if "difftime" in classes:
            return values * _SECONDS[self._attribute(node, "units")[0]] / _SECONDS["days"]
        if "Period" in classes:
            parts = (self._values(_pairs(node.attributes)[unit]) * size for unit, size in _PERIOD.items())
            return sum(parts, values) / _SECONDS["days"]
        if {"Duration", "Interval", "ITime"}.intersection(classes):
            return values / _SECONDS["days"]
        if "integer64" in classes:
            whole = node.value.view(np.int64)
            return pd.Series(pd.arrays.IntegerArray(whole, whole == np.iinfo(np.int64).min))
        if declared := self._attribute(node, "na_values"):
            values = values.mask(values.isin(declared))
        if declared := self._attribute(node, "na_range"):
            values = values.mask(values.between(*declared))
        return values

    def _values(self, node: Any) -> pd.Series:
        kind = node.info.type.name
        if node.value is None:
            return pd.Series([], dtype=object)
        if isinstance(node.value, list):
            return pd.Series([self._string(cell) for cell in node.value], dtype=object)
        numbers = pd.Series(np.ma.filled(node.value.astype(float), np.nan))
        numbers = numbers.mask(numbers.isna())  # R's NA is a signalling NaN, which makes numpy warn.
        if kind == "LGL":
            return numbers.map({0.0: "FALSE", 1.0: "TRUE"}).astype(object)
        return numbers.map(lambda x: f"{x:.15g}", na_action="ignore") if kind == "STR" else numbers

    def _string(self, cell: Any) -> str | None:
        if cell.value is None:
            return None
        # R takes "latin1" to mean Windows-1252.
        marked = "utf-8" if cell.info.gp & _UTF8_FLAG else "cp1252" if cell.info.gp & _LATIN1_FLAG else None
        for encoding in (marked or self.encoding, "utf-8", "cp1252"):
            try:
                return str(cell.value, encoding)
            except (UnicodeError, LookupError):
                continue
        return str(cell.value, "latin-1")


def _moments(seconds: pd.Series, zone: str | None) -> pd.Series:
    """Local times with their offset, or plain ones in UTC."""
    moments = pd.to_datetime(seconds, unit="s", utc=True)
    if zone and zone not in ("UTC", "GMT"):
        # A zone that only R knows changes how a moment is spelled, not which it is.
        with contextlib.suppress(KeyError, ValueError):
            return moments.dt.tz_convert(zone)
    return moments.dt.tz_localize(None)


def _numbers_as_text(state: Any) -> tuple[Any, np.ndarray]:
    """as.character() of numbers is stored as the numbers. They are spelled out only if they are used."""
    from rdata.parser import RObjectType

    numbers = state.value[0]
    info = dataclasses.replace(numbers.info, type=RObjectType.STR, object=False, attributes=False)
    return info, numbers.value


def _pairs(node: Any) -> dict[str, Any]:
    """An R pairlist, which holds both a file's objects and an object's attributes."""
    found = {}
    while node is not None and node.info.type.name == "LIST":
        symbol = node.tag.referenced_object or node.tag
        found[symbol.value.value.decode(errors="replace")], node = node.value
    return found
