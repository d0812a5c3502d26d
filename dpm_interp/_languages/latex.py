"""The equation for a manuscript, with amsmath. It is for reading, so its numbers are rounded."""

from __future__ import annotations

import re

from .._messages import significant
from .tex import escaped

DIGITS = 5


def latex(
    equations: dict[str, tuple[float, list[tuple[float, str]]]], notes: list[str], link: str | None = None
) -> str:
    """`equations` has each class's intercept, and its coefficients with their terms.

    With a `link`, such as "exp(s)", they make the sum s.
    """
    lines, name = ([f"f = {{}} & {_text(link)}"], "s") if link else ([], "f")
    for label, (intercept, terms) in equations.items():
        lines.append(f"{name}{f'_{{{_text(label)}}}' * bool(label)} = {{}} & {_number(intercept)}")
        lines += [
            rf"& {'-' if c < 0 else '+'} {_number(abs(c))} \times {_text(_bracketed(term))}"
            for c, term in terms
            if c
        ]
    return "\n".join([r"\begin{align*}", " \\\\\n".join(lines), r"\end{align*}", *map(escaped, notes)]) + "\n"


def _bracketed(term: str) -> str:
    return f"[{term}]" if (" = " in term or term.endswith(" is missing")) and "[" not in term else term


def _number(value: float) -> str:
    return re.sub(
        r"e([+-])0*(\d+)",
        lambda found: rf" \times 10^{{{found[1].strip('+')}{found[2]}}}",
        significant(value, DIGITS).replace("−", "-"),
    )


def _text(text: str) -> str:
    return rf"\text{{{escaped(text)}}}"
