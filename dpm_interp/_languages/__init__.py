"""The languages that f can be written in. Users' names and levels only ever appear as quoted text."""

from __future__ import annotations

from .base import Language, TooLong
from .cells import Layout
from .excel import Excel, FixedExcel, TerseExcel
from .exports import Export
from .python import Python
from .r import R
from .sql import DuckDB, PostgreSQL, SQLite

DIALECTS: dict[str, type[Export]] = {"sqlite": SQLite, "duckdb": DuckDB, "postgresql": PostgreSQL}
#: The ways to write each language, best first. The next is tried where a text is too long.
LANGUAGES: dict[str, tuple[type[Export], ...]] = {
    "python": (Python,),
    "r": (R,),
    "sql": (SQLite,),
    "excel": (Excel, TerseExcel, FixedExcel),
}

__all__ = ["DIALECTS", "LANGUAGES", "Export", "Language", "Layout", "TooLong"]
