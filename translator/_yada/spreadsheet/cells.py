"""Putting values into cells, and getting numbers out of cells that people typed."""

import datetime
import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from openpyxl.worksheet.worksheet import Worksheet

_LONGEST_TEXT = 32_000
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_NUMBER = re.compile(r"[+-]?((\d+([.,]\d*)?|[.,]\d+)([ed][+-]?\d+)?|inf|infinity)", re.I | re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


class Unreadable(NamedTuple):
    """A cell without a usable value, such as #REF!."""

    cause: str


def put(sheet: Worksheet, row: int, column: int, value: str | float | None) -> None:
    """Text stays text, also where it begins with =. No cell can hold an infinity."""
    cell: Any = sheet.cell(row, column)
    if isinstance(value, float) and not math.isfinite(value):
        value = str(value)
    if isinstance(value, str):
        cell.value = _NOT_IN_XML.sub("\ufffd", value)[:_LONGEST_TEXT] or None
        cell.data_type = "s" if value else "n"
    else:
        cell.value = value


def text_of(value: object) -> str:
    """Without the spaces, visible or not, that creep in around a word."""
    if isinstance(value, Unreadable):
        return value.cause
    return "" if value is None else re.sub("[\u200b\ufeff]", "", str(value)).strip()


class NumberReader:
    """Reads the numbers of one sheet, whose habits decide whether 1,250 has a decimal comma."""

    def __init__(self, values: Iterable[object]) -> None:
        texts = (self._plain(value) for value in values if isinstance(value, str))
        clear = [
            text for text in texts if _NUMBER.fullmatch(text) and not _THOUSANDS.fullmatch(text)
        ]
        self._marks = {mark for mark in ".," if any(mark in text for text in clear)}

    @staticmethod
    def _plain(text: str) -> str:
        return text_of(text).replace("\u2212", "-").replace("\u221e", "inf")

    def read(self, value: object) -> float | None:
        """None for an empty cell. Raises ValueError with the cause."""
        if isinstance(value, Unreadable):
            raise ValueError(f"it holds {value.cause}")
        if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
            raise ValueError("it holds a date or a time, perhaps made from a typed number")
        if isinstance(value, bool):
            raise ValueError(f"it holds {str(value).upper()}, which is no number")
        text = self._plain(text_of(value))
        if not text:
            return None
        if not _NUMBER.fullmatch(text):
            raise ValueError(f"it holds the text {text[:40]!r}, which is no number")
        if isinstance(value, str) and _THOUSANDS.fullmatch(text):
            decimal = self._marks or {"."}
            if decimal != {text[-4]}:
                raise ValueError(f"the text {text!r} may have a decimal or a thousands separator")
        return float(text.lower().replace(",", ".").replace("d", "e"))
