"""Turn the bytes of a text file into text."""

from __future__ import annotations

import codecs
import re

from .._messages import InputError, argument, setting
from .raw import visible

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Almost any bytes decode as Windows-1252. These are the signs that they were something else: a capital or
# a symbol inside a word, a long run without plain letters, UTF-8 pairs, or an unassigned byte.
_NOT_WESTERN = re.compile(
    r"[a-z][À-ÖØ-ÞŠŽŸŒ]|[a-zA-Z][‚ƒ„†‡ˆ‰‹›˜¡¢£¤¥¦¨©ª¬¯¸¹³¿¼½¾][a-z]|[^\x00-\x7f\xa0]{4}|[ÃÂ][\xa0-¿]|\ufffd"
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


def decode(data: bytes, encoding: str | None, source: str) -> str:
    """The file's text, with Unix line ends and without invisible marks."""
    encoding = encoding or _marked(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(
            f"{argument('encoding')}: '{encoding}' is not an encoding. Try utf-8, utf-16, cp1252 or cp1250."
        ) from None
    except UnicodeError as error:
        if encoding:
            raise InputError(
                f"{source} is not valid {encoding} ({error}). It may be cut short; "
                f"otherwise name its encoding with {setting('encoding')}."
            ) from error
        text = data.decode("cp1252", errors="replace")
        if not _CONTROL.search(text, 0, 4096):
            _check_western(text, data, source)
    if "\0" in text or _CONTROL.search(text, 0, 4096):
        raise InputError(
            f"{source} is not text, nor a file from Excel, Parquet, R, SPSS, Stata or SAS. Export the table "
            f"as CSV, or if it is text, name its encoding with {setting('encoding')}."
        )
    text = visible(text)
    # Windows programs that write "\r\n" in text mode leave "\r\r\n".
    return text.rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2], data[1:2000:2]
    if 2 * odd.count(0) > len(odd) and 10 * even.count(0) < len(even):
        return "utf-16-le"
    if 2 * even.count(0) > len(even) and 10 * odd.count(0) < len(odd):
        return "utf-16-be"
    return None


def misread_as_western(text: str) -> str | None:
    """A passage that shows the text was not Windows-1252."""
    found = _NOT_WESTERN.search(text)
    return text[max(0, found.start() - 10) : found.start() + 10] if found else None


def _check_western(text: str, data: bytes, source: str) -> None:
    if not (found := _NOT_WESTERN.search(text)):
        return
    from charset_normalizer import from_bytes

    start = found.start()
    guess = from_bytes(data[max(0, start - 5000) : start + 50_000]).best()
    line = text.count("\n", 0, start) + 1
    raise InputError(
        f"{source} is not UTF-8, and does not read well as Windows-1252 "
        f"({misread_as_western(text)!r} in row {line}). Save it as UTF-8, or name its "
        f"encoding with {setting('encoding')}" + (f"; it may be {guess.encoding}." if guess else ".")
    )
