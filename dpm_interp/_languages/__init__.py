"""The languages that f can be written in. Users' names and levels only ever appear as quoted text."""

from .base import Language
from .excel import Excel
from .python import Python
from .r import R
from .sql import Sql

LANGUAGES: dict[str, type[Language]] = {"python": Python, "r": R, "sql": Sql, "excel": Excel}

__all__ = ["LANGUAGES", "Language"]
