"""From the flags that say how a file is read to its table."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterable
from typing import Any

import pandas as pd

from .._readers.raw import Options
from .._readers.table import read_with

_FLAGS = ("sep", "decimal", "encoding", "header_row", "na", "sheet", "date_order", "below_limit")
_WHERE_GIVEN = ("categorical", "where", "needed", "unneeded")


def using(options: Namespace, **columns: Any) -> Namespace:
    """The flags, with the columns that are `needed` or `unneeded`. A fault in an unused one stops nothing."""
    return Namespace(**vars(options) | columns)


def reading(options: Namespace, text_columns: Iterable[str | None]) -> dict[str, Any]:
    settings = {name: getattr(options, name) for name in (*_FLAGS, *_WHERE_GIVEN) if name in options}
    return settings | {"text_columns": [name for name in text_columns if name]}


def table_from(options: Namespace, text_columns: Iterable[str | None]) -> pd.DataFrame:
    return read_with(options.data, Options(**reading(options, text_columns)))
