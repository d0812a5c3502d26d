"""A function of a data frame or a matrix, in base R."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable

from . import cells
from .base import wrapped
from .exports import WithFunctions, by_spelling
from .response import Response

# Each may call only those above it, and is written only if it is called.
_HELPERS = {
    "filled": """
  filled <- function(x, otherwise) replace(x, is.na(x), otherwise)""",
    "refuse": """
  refuse <- function(name, x, bad, reason) {
    row <- which(bad)[1]
    if (is.na(row)) return()
    stop("Column '", name, "' has '", x[row], "' in row ", row, ", which ", reason, ".", call. = FALSE)
  }""",
    "text": """
  text <- function(x) {
    x <- as.character(x)
    if (length(x)) Encoding(x)[Encoding(x) == "unknown" & validUTF8(x)] <- "UTF-8"
    trimws(gsub("\\u00a0", " ", x, fixed = TRUE))
  }""",
    "is_number": f"""
  is_number <- function(x) {{
    if (is.numeric(x)) is.finite(x) else grepl("{cells.NUMBER}", x)
  }}""",
    "plain": """
  plain <- function(x) { # The text, with one spelling for 7, 7.0 and 007.
    x <- text(x)
    replace(x, is_number(x), sprintf("%.15g", as.numeric(x[is_number(x)]) + 0))
  }""",
    "absent": """
  absent <- function(x) {
    if (is.numeric(x)) return(is.na(x) | x %in% suppressWarnings(as.numeric(own_missing_values)))
    is.na(x) | plain(x) %in% missing_values
  }""",
    "column": """
  column <- function(name) {
    at <- which(names(data) == name)
    if (!length(at)) at <- which(text(names(data)) == text(name))
    # read.csv() rewrites names, and numbers those that it has made alike.
    is_clear <- !name %in% alike && !paste0(make.names(name), ".1") %in% names(data)
    if (!length(at) && is_clear) at <- which(names(data) == make.names(name))
    if (length(at) != 1) {
      stop("The data ", if (length(at)) "repeats" else "lacks", " the column '", name, "'. ",
           "If read.csv() has changed the names, give it check.names = FALSE.", call. = FALSE)
    }
    x <- data[[at]]
    if (NCOL(x) != 1 || !length(x) %in% c(1, length(zero))) {
      stop("Column '", name, "' needs one value for each row.", call. = FALSE)
    }
    labels <- attr(x, "labels", exact = TRUE)
    if (is.factor(x) || (is.null(labels) && !inherits(x, "haven_labelled"))) return(x)
    x <- unclass(x)
    x[x %in% c(attr(x, "na_values"), labels[names(labels) %in% own_missing_values])] <- NA
    if (length(ends <- attr(x, "na_range"))) x[which(x >= ends[1] & x <= ends[2])] <- NA
    x
  }""",
    "number": f"""
  number <- function(name) {{
    x <- column(name)
    if (inherits(x, "difftime")) x <- as.numeric(x, units = "days")
    if (is.logical(x)) x <- as.numeric(x)
    if (!is.numeric(x) || isS4(x)) x <- text(x)
    refuse(name, x, !absent(x) & !is_number(x), "{cells.NO_NUMBER}")
    zero + as.numeric(replace(x, absent(x), NA))
  }}""",
    "count": f"""
  count <- function(name) {{
    x <- number(name)
    refuse(name, x, is.na(x) | x < 0, "{cells.NO_COUNT}")
    x
  }}""",
    "date": f"""
  date <- function(name) {{
    x <- column(name)
    if (inherits(x, "Date")) return(zero + as.numeric(x))
    if (inherits(x, "POSIXt")) return(zero + as.numeric(as.POSIXct(x)) / 86400)
    x <- text(x)
    iso <- "{cells.DATE}"
    part <- function(k) sub(iso, paste0("\\\\", k), x)
    digits <- function(k, first, last) filled(suppressWarnings(as.numeric(substr(part(k), first, last))), 0)
    hours <- digits(1, 2, 3) + digits(1, 5, 6) / 60 + digits(2, 2, 99) / 3600
    ahead <- digits(4, 2, 3) + digits(5, nchar(part(5)) - 1, 3) / 60
    days <- as.numeric(as.Date(substr(x, 1, 10), "%Y-%m-%d"))
    refuse(name, x, !absent(x) & (!grepl(iso, x) | is.na(days)), "{cells.NO_DATE}")
    zero + replace(days + (hours - ifelse(startsWith(part(4), "-"), -ahead, ahead)) / 24, absent(x), NA)
  }}""",
    "category": f"""
  # The level, or NA if it is missing, or "" if it is new.
  category <- function(name, kind, levels, aliases = NULL, meant = NULL, needs_text = FALSE) {{
    x <- column(name)
    if (needs_text) refuse(name, x, is.numeric(x) & !is.na(x), "{cells.NOT_TEXT}")
    labels <- if (!is.factor(x)) attr(x, "labels", exact = TRUE)
    words <- text(names(labels))
    coded <- paste0(words, " (", labels, ")")
    words[coded %in% levels] <- coded[coded %in% levels]
    if (any(words %in% levels)) x <- ifelse(x %in% labels, words[match(x, labels)], as.character(x))
    if ("NA" %in% levels && !"NA" %in% x) {{
      refuse(name, x, is.na(x), "may be the category 'NA'. Read the file with na.strings = character()")
    }}
    x <- text(x)
    known <- function(spelling) c(levels, meant)[match(spelling, c(levels, aliases))]
    level <- ifelse(is.na(known(x)), known(plain(x)), known(x))
    is_new <- is.na(level) & !absent(x)
    is_word <- grepl("[^{cells.FIGURES}]", x) & !tolower(x) %in% c("true", "false") & !startsWith(x, "[")
    is_alike <- kind == ifelse(is_number(x), "number", ifelse(is_word, "word", "other"))
    refuse(name, x, is_new & !is_alike, "{cells.NO_LEVEL}")
    if (any(is_new)) {{
      warning("Column '", name, "' has new categories, which count as the average: ",
              toString(unique(x[is_new])), call. = FALSE)
    }}
    rep_len(replace(level, is_new, ""), length(zero))
  }}""",
    "equals": """
  equals <- function(x, level, otherwise) ifelse(x %in% c(NA, ""), otherwise, x == level)""",
}

_STRATUM = f"""\
stratum <- if (is.numeric(stratum)) sprintf("%.15g", stratum) else trimws(as.character(stratum))
    if (!length(stratum) %in% c(1, length(value))) stop("Give each row its stratum.", call. = FALSE)
    if (!all(stratum %in% strata)) {{
      stop("'", setdiff(stratum, strata)[1], "' {cells.NO_STRATUM}: ", toString(strata), ".", call. = FALSE)
    }}"""


class R(WithFunctions):
    plus = " +\n    "

    def value(self, name: str, fill: float) -> str:
        return f"filled({self.read(name)}, {float(fill)!r})"

    def indicator(self, name: str, level: str, fill: float) -> str:
        return f"equals({self.read(name)}, {_text(level)}, {float(fill)!r})"

    def gap(self, name: str) -> str:
        return f"is.na({self.read(name)})"

    def count(self, name: str) -> str:
        return f"count({_text(name)})"

    def choice(self, condition: str, yes: str, no: str) -> str:
        return f"ifelse({condition}, {yes}, {no})"

    def at_least(self, x: str, low: float) -> str:
        return "p" + super().at_least(x, low)

    def at_most(self, x: str, high: float) -> str:
        return "p" + super().at_most(x, high)

    def lookup(self, name: str, values: dict[str, float]) -> str:
        values = by_spelling(values)
        self.steps["strata"] = f"{_vector(values)}\n    {_STRATUM}"
        numbers = wrapped(map(self.number, values.values()), "      ").lstrip()
        return self.named(f"c({numbers})[match(stratum, strata)]", "baseline hazard")

    def function_for(self, response: Response, labels: list[str]) -> str:
        f = {label: f"unname(value[, {k}])" if label else "value" for k, label in enumerate(labels, 1)}
        result = _value(response.formulas(f, self))
        return "\n".join(
            [
                f"\n# {_text(response.purpose)[1:-1]}.",
                f"f_{response.noun} <- local({{",
                "  f <- f",
                f"  function({'data, stratum' if response.strata else 'data'}) {{",
                *(f"    {line}" for line in ["value <- f(data)", *self._steps(), result]),
                "  }",
                "})",
                "",
                "# The value of this text is f, for a script that evaluates it.",
                "invisible(f)\n",
            ]
        )

    def _steps(self) -> list[str]:
        return [f"{variable} <- {each}" for variable, each in self.steps.items()]

    def finished(self, sums: dict[str, str], comment: str) -> str:
        lines = [
            *(f"{variable} <- {self._reading(name)}" for name, variable in self.variables.items()),
            *self._steps(),
            _value({label: f"zero + {each}" for label, each in sums.items()}),
        ]
        code = "\n\n  # The equation.\n" + "".join(f"  {line}\n" for line in lines)
        for name, helper in reversed(_HELPERS.items()):
            code = helper * bool(re.search(rf"\b{name}\(", code)) + code
        return f"# {comment}\nf <- function(data) {{\n{self._opening()}{code}}}\n{self.beside}"

    def _opening(self) -> str:
        names = self.layout.names
        rewritten = {name: re.sub(r"\W", ".", name).lstrip("X") for name in names}
        uses = Counter(rewritten.values())
        by_place = (
            f"if (is.matrix(data) && is.null(colnames(data)) && ncol(data) == {len(names)}) "
            'colnames(data) <- paste0("x", seq_len(ncol(data)) - 1)'
        )
        lines = [
            *[by_place] * (not self.layout.has_headings),
            "data <- as.list(if (is.matrix(data)) as.data.frame(unclass(data)) else data)",
            "zero <- numeric(if (length(data)) max(vapply(data, NROW, 1)) else 1)",
            f"own_missing_values <- {_vector(self.layout.na)}",
            f"missing_values <- {_vector(self.layout.missing)}",
            f"alike <- {_vector(name for name in names if uses[rewritten[name]] > 1)}",
        ]
        return "\n".join(f"  {line}" for line in lines)

    def _reading(self, name: str) -> str:
        if name not in self.layout.levels:
            return f"{'date' if name in self.layout.dates else 'number'}({_text(name)})"
        category = self.layout.category(name)
        arguments = [_text(name), _text(category.kind), _vector(category.levels)]
        if aliases := category.aliases:
            arguments += [f"aliases = {_vector(aliases)}", f"meant = {_vector(aliases.values())}"]
        return f"category({', '.join(arguments + ['needs_text = TRUE'] * category.needs_text)})"


def _value(sums: dict[str, str]) -> str:
    return sums.get("") or f"`colnames<-`(cbind({', '.join(sums.values())}), {_vector(sums)})"


def _vector(texts: Iterable[str]) -> str:
    return f"c({wrapped(map(_text, texts), '    ').lstrip()})"


def _text(text: str) -> str:
    """In ASCII, so that it means the same in every locale."""
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + re.sub("[^ -~]", lambda found: f"\\U{{{ord(found[0]):x}}}", escaped) + '"'
