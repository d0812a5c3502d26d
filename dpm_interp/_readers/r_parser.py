"""Parse an R file, passing over the code that a workspace holds beside its tables.

R itself could load the file, but loading can run that code, and not every user has R.
"""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from rdata.parser import RObject, RObjectType, parse_data
from rdata.parser._ascii import ParserASCII
from rdata.parser._parser import parse_r_object_info
from rdata.parser._xdr import ParserXDR

# The types of R's serialize.c.
_BYTECODE, _WEAK_REFERENCE, _RAW, _REPEATED, _FIRST_OF_REPEATED = 21, 23, 24, 243, 244
_CALLS, _CALLS_WITH_ATTRIBUTES = (2, 6), (239, 240)
_NAMED_ENVIRONMENTS, _SINGLETONS = (247, 248, 249), (250, 251, 252)
_HAS_ATTRIBUTES = 1 << 9


def parse(data: bytes, compact: dict[bytes, Any]) -> Any:
    """`compact` expands R's compact representations of vectors, by their names."""
    if not (start := re.match(rb"(RD[XA][23]\n)?([XA])\n", data)):
        return parse_data(data, altrep_constructor_dict=compact)
    body, parser = memoryview(data)[start.end() :], _Parser if start[2] == b"X" else _TextParser
    return parser(body, expand_altrep=True, altrep_constructor_dict=compact).parse_all()


class _TextParser(ParserASCII):
    """The last rdata for Python 3.10 cannot read a missing number."""

    def _parse_array_values(self, dtype: Any, length: int) -> Any:
        if not np.issubdtype(dtype, np.floating):
            return super()._parse_array_values(dtype, length)
        return np.array([float(self._readline().replace("NA", "nan")) for _ in range(length)], dtype)


class _Parser(ParserXDR):
    _peeked: int | None = None

    def parse_int(self) -> int:
        number, self._peeked = self._peeked, None
        return super().parse_int() if number is None else number

    def parse_R_object(self, reference_list: Any = None, *_: Any, **__: Any) -> Any:
        references = [] if reference_list is None else reference_list
        flags = self.parse_int()
        kind = flags & 0xFF
        nothing = RObject(parse_r_object_info(RObjectType.NILVALUE.value), None, None)
        if kind == _BYTECODE:
            self.parse_int()
            self._skip_bytecode(references)
        elif kind == _RAW:
            self.parse_string(self.parse_int())
        elif kind == _WEAK_REFERENCE:
            references.append(nothing)
        elif kind in _NAMED_ENVIRONMENTS:
            self.parse_int()
            for _name in range(self.parse_int()):
                self.parse_R_object(references)
            references.append(nothing)
        elif kind not in _SINGLETONS:
            self._peeked = flags
            return super().parse_R_object(references)
        if flags & _HAS_ATTRIBUTES:
            self.parse_R_object(references)
        return nothing

    def _skip_bytecode(self, references: list[Any]) -> None:
        self.parse_R_object(references)
        for _ in range(self.parse_int()):
            if (kind := self.parse_int()) == _BYTECODE:
                self._skip_bytecode(references)
            else:
                self._skip_constant(kind, references)

    def _skip_constant(self, kind: int, references: list[Any]) -> None:
        while kind in (*_CALLS, *_CALLS_WITH_ATTRIBUTES, _FIRST_OF_REPEATED):
            if kind == _FIRST_OF_REPEATED:
                self.parse_int()
                kind = self.parse_int()
            if kind in _CALLS_WITH_ATTRIBUTES:
                self.parse_R_object(references)
            self.parse_R_object(references)
            self._skip_constant(self.parse_int(), references)
            kind = self.parse_int()
        if kind == _REPEATED:
            self.parse_int()
        else:
            self.parse_R_object(references)
