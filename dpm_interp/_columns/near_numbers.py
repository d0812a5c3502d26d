"""Cells that are nearly numbers: a detection limit such as <0.5, and a list of choices such as 1,3."""

from __future__ import annotations

import re
from collections.abc import Collection
from itertools import pairwise

LIMIT = re.compile(r"(?:(?P<below><=?|≤)|>=?|≥) ?(?P<limit>[0-9.,][0-9.,eE+-]*)")
_CHOICES = re.compile(r"(0|[1-9][0-9]?)(, ?(0|[1-9][0-9]?))*")


def are_lists(cells: Collection[str]) -> bool:
    """Whether distinct cells read better as the ticked boxes of a question than as decimals."""
    if not all(map(_CHOICES.fullmatch, cells)):
        return False
    answers = [[int(choice) for choice in cell.split(",")] for cell in cells]
    several = [answer for answer in answers if len(answer) > 1]
    if any(len(answer) > 2 for answer in several):
        return True
    # Decimals soon fall out of order, as in 3,1, unless they are all halves.
    if all(answer[1] == 5 for answer in several) or any(a >= b for x in several for a, b in pairwise(x)):
        return False
    listed = {choice for answer in several for choice in answer}
    return 2 * sum([choice] in answers for choice in listed) > len(listed)
