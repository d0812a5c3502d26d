"""Warnings that bear on the scores, and so are repeated in brief beside them."""

from __future__ import annotations

from collections.abc import Iterable


class Doubt(str):
    """A warning's text, which remembers the sentence that stands beside the scores."""

    brief: str

    def __new__(cls, warning: str, brief: str = "") -> Doubt:
        doubt = super().__new__(cls, warning)
        doubt.brief = brief
        return doubt


def beside_the_scores(notes: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(note.brief for note in notes if isinstance(note, Doubt)))
