"""From the bytes of a file to its text, whatever editor saved it."""

import codecs
import re
from contextlib import suppress

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What ordinary text is made of in each East Asian code page, to choose among those that fit.
_SCRIPTS = {
    "cp932": "[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]",
    "cp949": "[\uac00-\ud7a3]",
    "gbk": "[\u3000-\u303f\u4e00-\u9fff\uff01-\uff5e]",
}
# Pasted from a paper or a web page. A dash is left alone: it may stand for a range.
_SPACES = re.compile("[\x0b\x0c\x1a\xa0\u2000-\u200d\u202f\u205f\u2060\u3000\ufeff]")
_MINUS = "\u2212"


def decode(data: bytes) -> str:
    """Dynare's own words are ASCII, so a wrong guess here can only garble a comment."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    if data.count(0) > len(data) / 4:
        big_endian = data[::2].count(0) > data[1::2].count(0)
        return data.decode("utf-16-be" if big_endian else "utf-16-le", errors="replace")
    data = data.removeprefix(codecs.BOM_UTF8)
    with suppress(UnicodeDecodeError):
        return data.decode()
    return _east_asian(data) or "".join(map(_western, data.splitlines(keepends=True)))


def _east_asian(data: bytes) -> str | None:
    """These code pages matter, since a character's second byte may read as the @ of @{."""
    high = len(data) - len(data.decode("ascii", errors="ignore"))
    alone = len(re.findall(rb"(?<![\x80-\xff])[\x80-\xff](?![\x80-\xff])", data))
    if alone > 0.6 * high and not re.search(rb"[\x81-\xfe]@\{", data):
        return None  # accents between plain letters

    def fit(encoding: str) -> float:
        text = data.decode(encoding, errors="replace")
        foreign = len(text) - len(text.encode("ascii", errors="ignore"))
        usual = len(re.findall(_SCRIPTS[encoding], text))
        return (usual - 5 * text.count("\ufffd")) / max(foreign, 1)

    fits = {encoding: fit(encoding) for encoding in _SCRIPTS}
    best = max(fits, key=lambda encoding: fits[encoding])
    return data.decode(best, errors="replace") if fits[best] > 0.5 else None


def _western(line: bytes) -> str:
    """Line by line: files that passed through several editors mix their encodings."""
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeDecodeError):
            return line.decode(encoding)
    return line.decode("latin-1")


def normalise(text: str) -> str:
    """One kind of line end, space and minus sign, with every column left where it was."""
    text = text.removeprefix("\ufeff").rstrip("\0").replace("\r\n", "\n").replace("\r", "\n")
    return _SPACES.sub(" ", text).replace(_MINUS, "-")
