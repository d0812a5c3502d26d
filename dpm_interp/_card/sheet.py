"""A card as words on one sheet, in plain text or HTML."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd
from markupsafe import Markup

from .items import Line

MOST_STRATA, TOTALS_IN_A_STRIP, TEXT_WIDTH, WIDEST_NAME = 6, 10, 100, 40
HOW = "Take one line of each item, add up the points, and look up the total."
#: Rows of cells, each with its heading first. The first row has the totals.
Strip = list[list[str]]

STYLE = Markup("""\
.points-card { color: #1a1a1a; line-height: 1.3; font-variant-numeric: tabular-nums; }
.points-card p { margin: .5em 0; max-width: none; overflow-wrap: anywhere; }
.points-card .card-title { font-size: 1.3em; font-weight: 650; }
.points-card .card-note { color: #595959; font-size: .9em; }
.points-card .card-items { columns: 17em 2; column-gap: 2.5em; }
.points-card table { width: 100%; margin: 0 0 .6em; border-collapse: collapse; table-layout: fixed;
  font-size: 1em; break-inside: avoid; }
.points-card table :is(th, td) { min-width: 0; padding: .12em .2em; border: 0;
  border-bottom: 1px solid #d9d9d9; font-weight: 400;
  text-align: right; vertical-align: top; white-space: normal; overflow-wrap: anywhere; }
.points-card table th:first-child { text-align: left; }
.points-card table thead th { border-bottom-color: #1a1a1a; font-weight: 650; vertical-align: bottom; }
.points-card .card-items thead th:last-child { width: 3.8em; color: #595959; font-weight: 400; }
.points-card .card-risks { margin-top: 1.2em; overflow-x: auto; }
.points-card .card-risks table { min-width: 40em; }
.points-card .card-risks thead th:first-child { width: 18%; }
@media screen and (max-width: 44rem) {
  .points-card .card-risks { display: flex; flex-wrap: wrap; gap: 0 2em; align-items: start; }
  .points-card .card-risks table, .points-card .card-risks table thead th:first-child { width: auto; }
  .points-card .card-risks table { display: flex; min-width: 0; }
  .points-card .card-risks tbody { display: flex; }
  .points-card .card-risks tr { display: flex; flex-direction: column; }
  .points-card .card-risks table tr > :is(th, td):nth-child(n) { min-width: 3.5em; border-color: #d9d9d9;
    text-align: right; white-space: nowrap; }
  .points-card .card-risks .card-blank { display: none; }
}
""")


def risk_strips(risks: pd.DataFrame) -> list[Strip]:
    """Neighbouring totals with the same printed risks are one cell, and so are those beyond training."""
    risks = risks if "stratum" in risks else risks.assign(stratum="")
    followed = [
        (name, own) for name, own in risks.groupby("stratum", sort=False) if own["risk"].notna().all()
    ]
    names = [f"Risk, {name}" if name else "Risk" for name, _ in followed[:MOST_STRATA]]
    by_total = np.array([own["risk"] for _, own in followed[:MOST_STRATA]]).T
    low, high = risks["total"][risks["in_range"]].agg(["min", "max"])

    def printed(total: int) -> list[str]:
        nearest = int(np.clip(total, low, high))
        return [_percent(risk, int(np.sign(total - nearest))) for risk in by_total[nearest]]

    cells = []
    for texts, run in groupby(range(len(by_total)), printed):
        first, *rest = run
        cells.append([f"{first}–{rest[-1]}" if rest else str(first), *texts])
    n_strips = -(-len(cells) // TOTALS_IN_A_STRIP)
    width = -(-len(cells) // max(n_strips, 1))
    cells += [[""] * (1 + len(names))] * (n_strips * width - len(cells))
    return [
        [list(row) for row in zip(["Total", *names], *cells[i * width : (i + 1) * width], strict=True)]
        for i in range(n_strips)
    ]


def _percent(risk: float, side: int) -> str:
    """`side` is −1 or 1 for a total that is below or above the one with this risk."""
    if risk > 0.99 and side >= 0:
        return ">99%"
    if risk < 0.001 and side <= 0:
        return "<0.1%"
    return ("", ">", "<")[side] + (f"{risk:.1%}" if risk < 0.0295 else f"{risk:.0%}")


@dataclass(frozen=True)
class Sheet:
    """`items` has each one's heading and lines."""

    title: str
    items: list[tuple[str, list[Line]]]
    strips: list[Strip]
    notes: list[str]

    def as_text(self) -> str:
        left = min(max(len(heading) for heading, _ in self.items), WIDEST_NAME)
        middle = min(max(len(words) for _, lines in self.items for words, _ in lines), TEXT_WIDTH - left - 10)
        rows = [f"{'':{left}}  {'':{middle}}  Points"]
        for heading, lines in self.items:
            rows += [heading] * (is_long := len(heading) > left)
            for i, (words, points) in enumerate(lines):
                first, *rest = textwrap.wrap(words, middle, subsequent_indent="  " * (middle > 9)) or [""]
                rows.append(f"{'' if i or is_long else heading:{left}}  {first:{middle}}  {points:6}")
                rows += [f"{'':{left}}  {each}" for each in rest]
        blocks = [f"{self.title}\n{HOW}", "\n".join(rows)]
        for strip in self.strips:
            width = max(len(row[0]) for row in strip)
            texts = (f"{name:{width}}" + "".join(f"{each:>7}" for each in cells) for name, *cells in strip)
            blocks.append("\n".join(each.rstrip() for each in texts))
        return "\n\n".join([*blocks, textwrap.fill(" ".join(self.notes), TEXT_WIDTH)])

    def as_html(self) -> Markup:
        items = [_table([[heading, "Points"], *map(list, lines)]) for heading, lines in self.items]
        return Markup(
            '<div class="points-card">\n<style>\n{}</style>\n<p class="card-title">{}</p>\n<p>{}</p>\n'
            '<div class="card-items">\n{}</div>\n<div class="card-risks">\n{}</div>\n'
            '<p class="card-note">{}</p>\n</div>\n'
        ).format(
            STYLE,
            self.title,
            HOW,
            Markup().join(items),
            Markup().join(map(_table, self.strips)),
            " ".join(self.notes),
        )


def _table(rows: list[list]) -> Markup:
    def cells(tag: str, scope: str, values: list) -> Markup:
        def cell(value: object) -> Markup:
            return Markup(f"<{tag}{scope}{' class=card-blank' * (value == '')}>{{}}</{tag}>").format(value)

        return Markup().join(map(cell, values))

    body = (
        Markup("<tr>{}{}</tr>\n").format(cells("th", ' scope="row"', row[:1]), cells("td", "", row[1:]))
        for row in rows[1:]
    )
    return Markup("<table>\n<thead><tr>{}</tr></thead>\n<tbody>\n{}</tbody>\n</table>\n").format(
        cells("th", ' scope="col"', rows[0]), Markup().join(body)
    )
