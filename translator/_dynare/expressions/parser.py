"""Lark parsers: built on first use, cached on disk, and raising only `SyntaxFaultError`."""

import hashlib
import os
import sys
import tempfile
import unicodedata
from collections.abc import Collection
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import lark

from translator._base.diagnostics import Report
from translator._base.files import packaged
from translator._dynare.text.positions import Span


class SyntaxFaultError(Exception):
    """Text that does not parse: `found` stands at `offset`, and is empty at the end."""

    def __init__(self, offset: int, found: str, expected: Collection[str] = ()) -> None:
        self.offset, self.found, self.expected = offset, found, expected

    def add_to(self, report: Report, span: Span, remedy: str) -> None:
        if not self.found.isascii():
            report_character(report, span, self.offset)
            return
        message = (
            f"unexpected {self.found[:40]!r}" if self.found else "the statement ends too early"
        )
        if not self.found and "SEMICOLON" in self.expected:
            message, remedy = "this statement has no semicolon", "End it with one."
        report.add("syntax", span.at(self.offset), message, remedy)


def report_character(report: Report, span: Span, offset: int) -> None:
    """Name a character that looks harmless and that Dynare cannot read."""
    character = span.text[offset]
    name = f"U+{ord(character):04X} {unicodedata.name(character, 'without a name')}"
    remedy = "Type it again with plain ASCII characters; others belong in comments only."
    report.add("bad-character", span.at(offset), f"the character {name} cannot stand here", remedy)


class Parser:
    """One grammar of `grammars/`, whose builder makes dataclasses as it parses."""

    def __init__(self, grammar: str, starts: list[str], builder: object) -> None:
        self._grammar, self._starts, self._builder = grammar, starts, builder

    def parse(self, text: str, start: str) -> Any:
        try:
            return self._lark.parse(text, start=start)
        except lark.UnexpectedToken as fault:
            at_end = fault.token.type == "$END"
            offset = len(text.rstrip()) if at_end else fault.token.start_pos or 0
            raise SyntaxFaultError(offset, str(fault.token), fault.expected) from None
        except lark.UnexpectedCharacters as fault:
            offset = fault.pos_in_stream or 0
            raise SyntaxFaultError(offset, text[offset], fault.allowed) from None

    @cached_property
    def _lark(self) -> lark.Lark:
        grammar = packaged(f"grammars/{self._grammar}.lark")
        options: dict[str, Any] = {
            "parser": "lalr",
            "start": self._starts,
            "transformer": self._builder,
        }
        with suppress(OSError, RuntimeError):  # without a cache, each run is a little slower
            return _cached(grammar, options)
        return lark.Lark(grammar, **options)


def _cached(grammar: str, options: dict[str, Any]) -> lark.Lark:
    """Lark believes a damaged cache, so each file is named after the digest of its content."""
    # By default Lark keeps its pickle in the shared temporary folder, where others could plant one.
    folder = _cache_folder()
    key = _digest(f"{grammar} {options['start']} {lark.__version__} {sys.version}".encode())
    for saved in folder.glob(f"{key}-*"):
        if saved.name == f"{key}-{_digest(saved.read_bytes())}":
            return lark.Lark(grammar, cache=str(saved), **options)
        saved.unlink()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as private:  # other processes may be at it too
        new = Path(private, key)
        parser = lark.Lark(grammar, cache=str(new), **options)
        new.replace(folder / f"{key}-{_digest(new.read_bytes())}")
    return parser


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _cache_folder() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(base or Path.home() / ".cache") / "dynare2yada"
