"""The points card, for two classes and survival.

- `card(runner, evaluation, outcome, name)` makes a transect's `Card`, or gives None.
- `card_fragment(card, labels)` is HTML with its own style, for a page to embed.
- `card_page(card, labels)` is a whole offline page, which prints on one sheet of A4 or Letter.
- `card_text(card, labels)` is the same as plain text, and `repr(card)` is that without labels.

`labels` maps columns to what a reader calls them, as in `result.settings.get("labels", {})`. An export should
get the card from `required_card(result)` in `_result/result.py`, whose error says why there is none.
"""

from .held_out import card, obstacle
from .page import card_fragment, card_page
from .points_card import Card, card_text
