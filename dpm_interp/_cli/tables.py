"""From the flags that say how a file is read to its table."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterable
from typing import Any

import pandas as pd

from ..io import read_table


def reading(options: Namespace, text_columns: Iterable[str | None]) -> dict[str, Any]:
    settings = {
        name: getattr(options, name) for name in ("sep", "decimal", "encoding", "header_row", "na", "sheet")
    }
    return settings | {"text_columns": [name for name in text_columns if name]}


def table_from(options: Namespace, text_columns: Iterable[str | None]) -> pd.DataFrame:
    return read_table(options.data, **reading(options, text_columns))
