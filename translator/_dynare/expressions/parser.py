"""Lark parsers: built on first use, cached on disk, and raising only `SyntaxFaultError`."""

import hashlib
import os
import sys
import unicodedata
from collections.abc import Collection
from contextlib import suppress
from functools import cached_property, lru_cache
from io import BytesIO
from pathlib import Path
from typing import Any

import lark

from translator._base.diagnostics import Report
from translator._base.files import packaged
from translator._dynare.text.positions import Span

_LONGEST_REMEMBERED = 5_000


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
        self._remembered = lru_cache(maxsize=1024)(self._parse)

    def parse(self, text: str, start: str) -> Any:
        """The result may be shared: the variants of a model repeat most of its statements."""
        return (self._remembered if len(text) <= _LONGEST_REMEMBERED else self._parse)(text, start)

    def _parse(self, text: str, start: str) -> Any:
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
        if not (file := self._cache_file(grammar)):
            return self._built(grammar)
        with suppress(Exception):  # whatever is wrong with the cache, it is made again
            digest, _, saved = file.read_bytes().partition(b"\n")
            if digest.decode() == _digest(saved):  # Lark itself believes a damaged one
                return lark.Lark.load(BytesIO(saved))
        parser, stream = self._built(grammar), BytesIO()
        parser.save(stream)
        with suppress(OSError):  # without a cache, each run is a little slower
            file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            file.write_bytes(f"{_digest(stream.getvalue())}\n".encode() + stream.getvalue())
        return parser

    def _built(self, grammar: str) -> lark.Lark:
        return lark.Lark(grammar, parser="lalr", start=self._starts, transformer=self._builder)

    def _cache_file(self, grammar: str) -> Path | None:
        """Not in the shared temporary folder, where others could plant a pickle."""
        base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        facts = grammar, self._starts, type(self._builder), lark.__version__, sys.version
        with suppress(RuntimeError):  # there is no home
            folder = Path(base or Path.home() / ".cache") / "dynare2yada"
            return folder / f"{self._grammar}-{_digest(str(facts).encode())}"
        return None


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
