"""Any text as LaTeX that pdflatex sets with amsmath alone."""

from __future__ import annotations

import re
import unicodedata

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma sigma tau "
    "upsilon phi chi psi omega"
)
# TeX has no command for a Greek capital that looks like a Latin one.
_CAPITALS = "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P Sigma Sigma T Upsilon Phi X Psi Omega"
_SIGNS = (
    "×times ÷div ±pm ∓mp ≤le ≥ge ⩽le ⩾ge ≠ne ≈approx ∼sim ≡equiv ∝propto ∞infty √surd ∑Sigma ∆Delta "
    "∂partial ∈in ·cdot ⋅cdot •bullet →rightarrow ←leftarrow ↔leftrightarrow ↑uparrow ↓downarrow †dagger "
    "‡ddagger §S ¬neg «ll »gg ≪ll ≫gg"
)
_MATH = {
    **{
        chr(ord(first) + k): f"\\{name}" if len(name) > 1 else f"\\mathrm{{{name}}}"
        for first, names in (("α", _GREEK), ("Α", _CAPITALS))
        for k, name in enumerate(names.split())
    },
    **{each[0]: f"\\{each[1:]}" for each in _SIGNS.split()},
    **{each: each for each in "<>|"},
    **{"−": "-", "⁄": "/", "′": "'", "″": "''", "°": r"{}^\circ", "‰": r"{}^0\!/_{00}"},
}
_TEXT = {
    **{each: f"\\{each}" for each in "&%$#_{}"},
    **{
        each[0]: f"\\{each[1:]}{{}}"
        for each in ("ßss", "æae", "ÆAE", "œoe", "ŒOE", "øo", "ØO", "łl", "ŁL", "ıi")
    },
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': r'\texttt{"}'},
    **{"–": "--{}", "—": "---{}", "‐": "-", "‘": "`", "’": "'", "“": "``", "”": "''", "£": r"\pounds{}"},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)


def escaped(text: str) -> str:
    # TeX would join -- into a dash.
    pieces = re.sub("-(?=-)", "-\0", unicodedata.normalize("NFC", text.replace("\0", " "))).split("\0")
    return "{}".join("".join(map(_character, piece)) for piece in pieces).replace("$$", "${}$")


def _character(each: str) -> str:
    if each in _TEXT:
        return _TEXT[each]
    if each in _MATH:
        return f"${_MATH[each]}$"
    if " " <= each <= "~":
        return each
    if each.isspace() or unicodedata.category(each) in ("Cc", "Cf"):
        return " " * each.isspace()
    letter, *marks = list(unicodedata.normalize("NFD", each))
    if marks and set(marks) <= set(_ACCENTS) and (letter.isascii() or letter in _MATH):
        text = _character(letter)
        # A Greek letter is set as mathematics, which takes no accent of the text's.
        for mark in marks * letter.isascii():
            text = f"\\{_ACCENTS[mark]}{{{text}}}"
        return text
    if (plain := unicodedata.normalize("NFKC", each)) != each:
        form = unicodedata.decomposition(each).split()[0]
        text = "".join(map(_character, plain))
        return {"<super>": f"\\textsuperscript{{{text}}}", "<sub>": f"\\textsubscript{{{text}}}"}.get(
            form, text
        )
    # XeTeX and LuaTeX take any script. pdflatex has no font for it, and shows the character's number.
    return rf"\ifdefined\Umathcode {each}\else[U+{ord(each):04X}]\fi{{}}"
