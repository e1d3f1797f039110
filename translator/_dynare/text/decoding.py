"""Decoding the bytes of a file to text, whatever editor saved it."""

import codecs
import re
from contextlib import suppress

# UTF-32 comes first, since its byte order mark begins like that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The characters of ordinary text in each East Asian code page, used to choose the best code page.
_SCRIPTS = {
    "cp932": "[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]",
    "cp949": "[\uac00-\ud7a3]",
    "gbk": "[\u3000-\u303f\u4e00-\u9fff\uff01-\uff5e]",
}
# Unusual spaces and minus signs come with text pasted from a paper or a web page. A dash is left
# alone, since it may stand for a range.
_SPACES = re.compile("[\x0b\x0c\x1a\xa0\u2000-\u200d\u202f\u205f\u2060\u3000\ufeff]")
_MINUS = "\u2212"


def decode(data: bytes) -> str:
    """Decode the bytes of a file, guessing their encoding.

    Dynare's words are ASCII, so a wrong guess can only garble a comment.
    """
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    if data.count(0) > len(data) / 4:  # in UTF-16, each ASCII character has a zero byte
        big_endian = data[::2].count(0) > data[1::2].count(0)
        return data.decode("utf-16-be" if big_endian else "utf-16-le", errors="replace")
    data = data.removeprefix(codecs.BOM_UTF8)
    with suppress(UnicodeDecodeError):
        return data.decode()
    code_page = _east_asian_code_page(data)
    if code_page:
        return data.decode(code_page, errors="replace")
    return "".join(map(_decode_western_line, data.splitlines(keepends=True)))


def _east_asian_code_page(data: bytes) -> str | None:
    """Return the two-byte East Asian code page that fits the data, or None if none fits.

    These code pages matter, since the second byte of a character may read as the @ of @{.
    """
    high_bytes = len(data) - len(data.decode("ascii", errors="ignore"))
    lone_high_bytes = len(re.findall(rb"(?<![\x80-\xff])[\x80-\xff](?![\x80-\xff])", data))
    looks_like_accents = lone_high_bytes > 0.6 * high_bytes
    if looks_like_accents and not re.search(rb"[\x81-\xfe]@\{", data):
        return None
    scores = {code_page: _score(data, code_page) for code_page in _SCRIPTS}
    best = max(scores, key=lambda code_page: scores[code_page])
    return best if scores[best] > 0.5 else None


def _score(data: bytes, code_page: str) -> float:
    """Rate a code page by the share of ordinary characters among the non-ASCII ones.

    Each character that cannot be decoded lowers the score.
    """
    text = data.decode(code_page, errors="replace")
    beyond_ascii = len(text) - len(text.encode("ascii", errors="ignore"))
    ordinary = len(re.findall(_SCRIPTS[code_page], text))
    undecodable = text.count("\ufffd")
    return (ordinary - 5 * undecodable) / max(beyond_ascii, 1)


def _decode_western_line(line: bytes) -> str:
    """Decode one line as UTF-8, Windows-1252 or Latin-1, whichever works first.

    Each line is tried alone, since files that passed through several editors mix encodings.
    """
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeDecodeError):
            return line.decode(encoding)
    return line.decode("latin-1")


def normalise(text: str) -> str:
    """Unify line ends, spaces and minus signs, without moving any column."""
    text = text.removeprefix("\ufeff").rstrip("\0")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return _SPACES.sub(" ", text).replace(_MINUS, "-")
