"""Thresholds that are round in the data's units."""

from __future__ import annotations

import math

import numpy as np

# A threshold may pass over this share of the rows to reach a rounder value.
SLACK = 1 / 60


def round_threshold(ordered: np.ndarray, cut: float, *, is_date: bool = False) -> float:
    """The roundest t such that `x > t` splits the sorted values much as `x >= cut` does."""
    n_below = min(max(int(ordered.searchsorted(cut)), 1), len(ordered) - 1)
    slack = int(len(ordered) * SLACK)
    low, high = ordered[max(n_below - 1 - slack, 0)], ordered[min(n_below + slack, len(ordered) - 1)]
    return (roundest_date if is_date else roundest)(float(ordered[n_below - 1]), float(low), float(high))


def roundest(wanted: float, low: float, high: float) -> float:
    """The number with the fewest digits from `low` up to, but without, `high`."""
    if low <= 0 < high:
        return 0.0
    largest = math.floor(math.log10(max(abs(low), abs(high), 1e-290)))
    for digit in range(largest, largest - 12, -1):
        for step in (10.0**digit, 10.0**digit / 2):
            nearest = round(wanted / step)
            for multiple in (nearest, nearest + (1 if nearest * step < wanted else -1)):
                if low <= (value := float(f"{multiple * step:.12g}")) < high:
                    return value
    return wanted


def roundest_date(wanted: float, low: float, high: float) -> float:
    """The start of a year if one is in reach, or else of a month, a day or an hour."""
    moment = np.datetime64(round(wanted * 86_400), "s")
    for unit in "YMDh":
        start = moment.astype(f"datetime64[{unit}]")
        ends = np.array([start, start + np.array(1, f"timedelta64[{unit}]")])
        days = ends.astype("datetime64[s]").astype(float) / 86_400
        for day in sorted(days, key=lambda day: abs(day - wanted)):
            if low <= day < high:
                return float(day)
    return wanted
