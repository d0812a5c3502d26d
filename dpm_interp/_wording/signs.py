"""Text for output that is not UTF-8: a sign is spelled out, and never becomes a question mark."""

from __future__ import annotations

import codecs
import sys
import unicodedata
from typing import TextIO

# r_bridge/R/signs.R has the same.
SPELLINGS = {
    "−": "-",
    "–": "-",
    "—": "-",
    "×": "x",
    "·": "*",
    "≤": "<=",
    "≥": ">=",
    "±": "+/-",
    "√": "sqrt",
    "…": "...",
    "′": "'",
    "’": "'",
    "“": '"',
    "”": '"',
    "λ": "lambda",
    "θ": "theta",
    "ν": "nu",
    "φ": "phi",
    "ψ": "psi",
    "Ψ": "Psi",
    "β": "beta",
    "γ": "gamma",
    "χ": "chi",
}
RAISED, LOWERED = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "₀₁₂₃₄₅₆₇₈₉"
_HANDLER = "dpm_interp.spell"


def _spelled(text: str, at: int) -> str:
    sign, before = text[at], text[at - 1 : at] or " "
    if sign in RAISED + LOWERED:
        # 10⁻⁵ must not read as 10-5. R2 is what the tables call R².
        opens_a_power = sign in RAISED and before not in RAISED and before + sign != "R²"
        return "^" * opens_a_power + unicodedata.normalize("NFKC", sign).replace("−", "-")
    return SPELLINGS.get(sign) or sign.encode("ascii", "backslashreplace").decode()


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(_spelled(error.object, at) for at in range(error.start, error.end)), error.end


codecs.register_error(_HANDLER, _spell)


def spell_signs_on(stream: TextIO) -> None:
    """From now on, the stream spells out what its encoding lacks."""
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors=_HANDLER)


class Printable(str):
    """Text that keeps its signs, and spells them out when it is printed to an output that lacks them."""

    __slots__ = ()

    def __str__(self) -> str:
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        return self.encode(encoding, _HANDLER).decode(encoding)

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        """A pickle of it needs nothing of ours."""
        return str, (self[:],)
