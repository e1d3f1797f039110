"""Putting values into cells, and getting numbers out of cells that people typed."""

import math
import re
from collections.abc import Iterable
from html import escape
from typing import NamedTuple

from translator._yada.spreadsheet.ranges import Position

CellValue = str | float | None  # what can be written into a cell; None empties it

A_DATE = "a date or a time, perhaps made from a typed number"

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_LONGEST_TEXT = 32_000
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_NUMBER = re.compile(r"[+-]?((\d+([.,]\d*)?|[.,]\d+)([ed][+-]?\d+)?|inf|infinity)", re.I | re.ASCII)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}")  # 1,250 may be 1250 or 1.25


class Unreadable(NamedTuple):
    """A cell without a usable value. `shown` is what a person sees in it, such as #REF!."""

    cause: str
    shown: str = ""


NO_RESULT = Unreadable("a formula without a stored result")


class Attachment(NamedTuple):
    """What a cell has beside its value. `kind` is "formula", "comment" or "hyperlink"."""

    position: Position
    kind: str
    text: str


class Uncalculated(float):
    """The 0 that a program stores for a formula which it cannot calculate."""


def error_cell(code: str) -> Unreadable:
    return Unreadable(f"the error {code}", code)


def date_cell(days: float, counts_from_1904: bool) -> Unreadable:
    """Return the `Unreadable` for a cell that holds a date.

    A spreadsheet stores a date as a count of days, from 1900 or, on old Macs, from 1904.
    """
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel  # noqa: PLC0415

    try:
        moment = from_excel(days, MAC_EPOCH if counts_from_1904 else WINDOWS_EPOCH)
    except (OverflowError, ValueError):
        return Unreadable(A_DATE, number_text(days))
    return Unreadable(A_DATE, str(moment).removesuffix(" 00:00:00"))


def as_content(value: object) -> CellValue:
    """A value that was read, as a number or as the text that a person sees."""
    if isinstance(value, Unreadable):
        return value.shown
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return float(value)
    return str(value) if value else None


def as_read_back(value: CellValue) -> CellValue:
    """Return the value that is read from a cell after `value` has been written to it."""
    stored = storable(value)
    return unescaped(stored) if isinstance(stored, str) else stored


def storable(value: CellValue) -> CellValue:
    """The value as a cell can hold it: no infinity, no empty text, and nothing that XML forbids."""
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if isinstance(value, str):
        text = value[:_LONGEST_TEXT]
        if not text.isprintable():
            text = _NOT_IN_XML.sub("\ufffd", text)
        if "_x" in text:  # Excel reads _x0041_ as "A", unless its underscore is escaped in turn
            text = _ESCAPE.sub(r"_x005F\g<0>", text)
        return text or None
    return value


def string_item(text: str, prefix: str = "") -> str:
    """Return the XML of a shared string. Some simple readers know only the bare <t>."""
    spaces = "" if text == text.strip() else ' xml:space="preserve"'
    return f"<{prefix}si><{prefix}t{spaces}>{escape(text, quote=False)}</{prefix}t></{prefix}si>"


def unescaped(text: str) -> str:
    """Undo Excel's escapes in a text. Excel writes a control character as, say, _x000D_."""
    if "_x" not in text:  # nearly always, and much quicker
        return text
    return _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)


def number_text(number: float) -> str:
    """Format a number with all its digits."""
    return repr(number).removesuffix(".0")


def cell_text(value: object) -> str:
    """A cell's value as text, without the spaces, visible or not, that creep in around a word."""
    if value is None:
        return ""
    if isinstance(value, str):
        return value.replace("\u200b", "").replace("\ufeff", "").strip()
    if isinstance(value, Unreadable):
        return value.cause
    if isinstance(value, float):
        return number_text(value)
    return str(value)


class NumberReader:
    """Reads the numbers of one sheet. Its other cells decide if 1,250 has a decimal comma."""

    def __init__(self, values: Iterable[object]) -> None:
        marks: set[str] = set()
        for value in values:
            if not isinstance(value, str):
                continue
            text = _with_ascii_signs(value)
            if _NUMBER.fullmatch(text) and not _AMBIGUOUS.fullmatch(text):
                marks |= {".", ","} & set(text)
        self._decimal_marks = marks or {"."}

    def read(self, value: object) -> float | None:
        """The number in a cell, or None if it is empty. Raises ValueError with the cause."""
        if value is None:
            return None
        if isinstance(value, float) and not math.isnan(value):
            return float(value)
        if isinstance(value, Unreadable):
            raise ValueError(f"it holds {value.cause}")
        if isinstance(value, bool):
            raise ValueError(f"it holds {str(value).upper()}, which is no number")
        text = _with_ascii_signs(cell_text(value))
        if not text:
            return None
        if not _NUMBER.fullmatch(text):
            raise ValueError(f"it holds the text {text[:40]!r}, which is no number")
        ambiguous = _AMBIGUOUS.fullmatch(text)
        if ambiguous and self._decimal_marks != {ambiguous["mark"]}:
            raise ValueError(f"the text {text!r} may have a decimal or a thousands separator")
        return float(text.lower().replace(",", ".").replace("d", "e"))  # MATLAB allows 1d-3


def _with_ascii_signs(text: str) -> str:
    """Replace the Unicode minus and infinity signs, which numbers pasted from a paper have."""
    return cell_text(text).replace("\u2212", "-").replace("\u221e", "inf")
