"""Numbers as text, with the digits that they earn."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

MISSING = "–"


def fixed(value: float, decimals: int = 3) -> str:
    if math.isnan(value):
        return MISSING
    return f"{round(value, decimals) + 0.0:.{decimals}f}".replace("-", "−")


def significant(value: float, digits: int = 3) -> str:
    if math.isnan(value):
        return MISSING
    rounded = float(f"{value:.{digits}g}") + 0.0
    text = f"{rounded:.0f}" if 10 ** (digits - 1) <= abs(rounded) < 1e7 else f"{rounded:.{digits}g}"
    return text.replace("-", "−")


def percent(share: float) -> str:
    return MISSING if math.isnan(share) else f"{share:.0%}"


def interval(row: Mapping[str, Any], score: str, decimals: int = 2) -> str:
    return f"{fixed(row[f'{score}_low'], decimals)} to {fixed(row[f'{score}_high'], decimals)}"


def counted(n: int, noun: str) -> str:
    return f"{n:,} {noun}" if n == 1 else f"{n:,} {noun}s"
