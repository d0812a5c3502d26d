"""Changes on a log scale, said as the ratios that a reader thinks in."""

from __future__ import annotations

import math
import re

from .._messages import significant

NUMBER = r"\d+(?:\.\d+)?(?:e[+−]\d+)?"
_CHANGE = re.compile(rf"\b(rises|falls|jumps|drops|higher|lower) by ({NUMBER})")
_IN_A_PAIR = re.compile(rf"(\) is|, and) ([+−]?{NUMBER})(?= where )")
# Beyond this, a ratio's digits would only say where a fit stopped.
FARTHEST = 1e4


def number_in(text: str) -> float:
    return float(text.replace("−", "-"))


def ratio_text(log_ratio: float) -> str:
    if abs(log_ratio) > math.log(FARTHEST):
        return f"over {FARTHEST:,.0f}" if log_ratio > 0 else f"under {1 / FARTHEST:g}"
    return significant(math.exp(log_ratio))


def column_in_ratios(words: str) -> str:
    """ "rises by 0.1" becomes "rises by 11%", and "is higher by 1.5" becomes "is 4.5-fold higher"."""

    def said(found: re.Match[str]) -> str:
        verb, size = found[1], number_in(found[2])
        if size <= math.log(2):
            change = math.expm1(size if verb in ("rises", "jumps", "higher") else -size)
            amount = f"{significant(100 * abs(change), 2)}%"
        elif size > math.log(FARTHEST):
            amount = f"over {FARTHEST:,.0f}-fold"
        else:
            amount = f"{significant(math.exp(size), 2)}-fold"
        if verb in ("higher", "lower"):
            return f"{amount} {verb}"
        return f"{verb} {'by ' * amount.endswith('%')}{amount}"

    return _CHANGE.sub(said, words)


def pair_in_ratios(words: str) -> str:
    def said(found: re.Match[str]) -> str:
        return f"{found[1]} {'a ratio of ' * (found[1] == ') is')}{ratio_text(number_in(found[2]))}"

    return _IN_A_PAIR.sub(said, words)
