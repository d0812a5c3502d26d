"""The card in HTML: a fragment to embed, and a page to print."""

from __future__ import annotations

import unicodedata
from collections.abc import Mapping

import numpy as np
from markupsafe import Markup

from .points_card import Card, sheet_of
from .sheet import HOW, Sheet

# In points: the room inside the margins of both A4 and Letter, and the largest and smallest type.
WIDTH, HEIGHT, LARGEST, SMALLEST = 510, 700, 11, 3
# In ems, and on the safe side: a letter's width, a line's height, and a table row's padding.
LETTER, LINE, PADDING = 0.66, 1.3, 0.36

PAGE = Markup("""\
<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>
@page {{ margin: 14mm; }}
body {{ max-width: 48rem; margin: 0 auto; padding: 1rem; background: #fff;
  font: 16px system-ui, -apple-system, "Segoe UI", sans-serif; }}
@media print {{ body {{ max-width: none; padding: 0; font-size: {size}pt; }} }}
</style>
</head>
<body>
<main>
{card}</main>
</body>
</html>
""")


def card_fragment(card: Card, labels: Mapping[str, str] | None = None) -> Markup:
    """The card as one `<div class="points-card">`, with its title and its style, and no script.

    Parameters
    ----------
    card : Card
    labels : mapping or None
        What to call each column.

    Returns
    -------
    Markup
        Names and levels in it are escaped.
    """
    return sheet_of(card, labels).as_html()


def card_page(card: Card, labels: Mapping[str, str] | None = None) -> str:
    """A page that needs no network, and prints on one sheet of A4 or Letter.

    Parameters
    ----------
    card : Card
    labels : mapping or None
        What to call each column.

    Returns
    -------
    str
    """
    sheet = sheet_of(card, labels)
    sizes = np.arange(LARGEST, SMALLEST, -0.5)
    size = next((each for each in sizes if each * _height(sheet, WIDTH / each) <= HEIGHT), SMALLEST)
    return str(PAGE.format(title=sheet.title, size=f"{size:g}", card=sheet.as_html()))


def _height(sheet: Sheet, width: float) -> float:
    """In ems. Browsers have no way to shrink a page until it fits, so this estimates it."""

    def lines(text: str, room: float) -> float:
        letters = sum(1 + (unicodedata.east_asian_width(each) in "WF") for each in text)
        return LINE * max(np.ceil(LETTER * letters / room), 1)

    room = (width - 2.5) / 2 - 4.6
    items = np.array(
        [
            0.6 + sum(lines(text, room) + PADDING for text in [heading, *(words for words, _ in own)])
            for heading, own in sheet.items
        ]
    ).cumsum()
    strips = sum(0.6 + sum(lines(row[0], 0.17 * width) + PADDING for row in strip) for strip in sheet.strips)
    prose = 1.3 * lines(sheet.title, width / 1.3) + lines(HOW, width) + lines(" ".join(sheet.notes), width)
    return float(np.maximum(items, items[-1] - items).min() + strips + prose + 4.5)
