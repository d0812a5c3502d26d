"""The equation for a manuscript, with amsmath. It is for reading, so its numbers are rounded."""

from __future__ import annotations

import re

from .._messages import significant
from .response import Probabilities, Rate, Response, Risk, RiskByTime
from .tex import escaped

DIGITS = 5


def latex(
    equations: dict[str, tuple[float, list[tuple[float, str]]]],
    notes: list[str],
    link: str | None,
    response: Response | None,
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
    lines += _response(response)
    notes = notes + (response.caveats() if response else [])
    return "\n".join([r"\begin{align*}", " \\\\\n".join(lines), r"\end{align*}", *map(escaped, notes)]) + "\n"


def _response(response: Response | None) -> list[str]:
    match response:
        case Risk():
            return [rf"\Pr({_text(response.event)}) = {{}} & 1 / (1 + e^{{-f}})"]
        case Rate():
            return [rf"{_text('rate' if response.exposure else 'expected count')} = {{}} & e^{{f}}"]
        case Probabilities():
            return [r"\Pr(k) = {} & e^{f_k} / \textstyle\sum_j e^{f_j}"]
        case RiskByTime():
            power = f"f {-response.centre:+.12g}" if response.centre else "f"
            risk = rf"{_text(f'risk by time {response.horizon:g}')} = {{}} & 1 - S_0^{{\exp({power})}}"
            return [risk] + [
                f"S_0{f'({_text(label)})' * bool(label)} = {{}} & {_powers(response.survival(label))}"
                for label in response.hazards
            ]
    return []


def _bracketed(term: str) -> str:
    return f"[{term}]" if (" = " in term or term.endswith(" is missing")) and "[" not in term else term


def _number(value: float) -> str:
    return _powers(significant(value, DIGITS).replace("−", "-"))


def _powers(number: str) -> str:
    return re.sub(
        r"e([+-])0*(\d+)",
        lambda found: rf" \times 10^{{{found[1].strip('+')}{found[2]}}}",
        number,
    )


def _text(text: str) -> str:
    return rf"\text{{{escaped(text)}}}"
