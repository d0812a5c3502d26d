"""Warnings about values that are probably not what they seem."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from .._spelling import function, offers, setting

_CODE = re.compile(r"-?9{2,}[78]?|-?(7{2,}|8{2,})|-[1-9]")


def value_notes(frame: pd.DataFrame, outcome: pd.Series | None) -> list[str]:
    """`frame` is tidy: it holds floats and categories."""
    columns = [(f"Column '{name}'", column) for name, column in frame.items()]
    notes = []
    for what, column in columns if outcome is None else [*columns, ("The outcome", outcome)]:
        if column.dtype.kind in "fiu" and (codes := _codes(column.to_numpy(float, na_value=np.nan))):
            notes.append(f"{what} has {codes}, which may be codes for missing. If so, {_way_out(codes)}.")
    return notes


def _codes(values: np.ndarray) -> list[int]:
    distinct = np.unique(values[np.isfinite(values)])
    if len(distinct) < 4:
        return []
    ends = {distinct[0]: distinct[1:], distinct[-1]: distinct[:-1]}
    return [
        int(end)
        for end, rest in ends.items()
        if _CODE.fullmatch(f"{end:g}") and np.abs(rest - end).min() > np.ptp(rest)
    ]


def _way_out(codes: list[int]) -> str:
    return f"pass {setting('na', codes)}" + ("" if offers("na") else f" to {function('read_table')}")
