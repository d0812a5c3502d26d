"""A function of a data frame, in base R."""

from __future__ import annotations

from .base import Language, spellings

_HELPERS = """  column <- function(name) {
    if (!name %in% names(data)) stop("The data lacks the column ", name)
    data[[name]]
  }
  count <- function(name) if (name %in% names(data)) data[[name]] else 0
  label <- function(name) trimws(as.character(column(name)))
  absent <- function(name) is.na(column(name)) | label(name) == ""
  zero <- numeric(if (length(data)) length(data[[1]]) else 1)
"""


class R(Language):
    plus = " +\n    "

    def cell(self, name: str) -> str:
        return f"as.numeric(column({_text(name)}))"

    def days(self, name: str) -> str:
        dates = f"replace(column({_text(name)}), {self.is_missing(name)}, NA)"
        return f'(as.numeric(as.POSIXct({dates}, tz = "UTC")) / 86400)'

    def is_missing(self, name: str) -> str:
        return f"absent({_text(name)})"

    def count(self, name: str) -> str:
        return f"(zero + count({_text(name)}))"

    def is_in(self, name: str, levels: list[str]) -> str:
        return f"label({_text(name)}) %in% c({', '.join(map(_text, spellings(levels)))})"

    def choice(self, condition: str, yes: str, no: str) -> str:
        return f"ifelse({condition}, {yes}, {no})"

    def at_least(self, x: str, low: float) -> str:
        return "p" + super().at_least(x, low)

    def at_most(self, x: str, high: float) -> str:
        return "p" + super().at_most(x, high)

    def finished(self, sums: dict[str, str], comment: str) -> str:
        value = ", ".join(f"zero + {each}" for each in sums.values())
        if "" not in sums:
            value = f"`colnames<-`(cbind({value}), c({', '.join(map(_text, sums))}))"
        body = "".join(
            f"  {line}\n" for line in [*(f"{name} <- {each}" for name, each in self.definitions), value]
        )
        return f"# {comment}\nf <- function(data) {{\n{_HELPERS}{body}}}\n"


def _text(text: str) -> str:
    return (
        '"'
        + "".join(
            each if " " <= each <= "~" and each not in '"\\' else f"\\U{{{ord(each):x}}}" for each in text
        )
        + '"'
    )
