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

_LONGEST_REMEMBERED = 5_000  # characters


class SyntaxFaultError(Exception):
    """Text that does not parse.

    `found` is what stands at `offset`, and is empty if the text ends too early. `expected` has the
    grammar's names of the tokens that could stand there.
    """

    def __init__(self, offset: int, found: str, expected: Collection[str] = ()) -> None:
        self.offset, self.found, self.expected = offset, found, expected

    def add_to(self, report: Report, span: Span, remedy: str) -> None:
        """Report the fault. `span` is the text that was parsed."""
        if not self.found.isascii():
            report_character(report, span, self.offset)
            return
        if self.found:
            message = f"unexpected {self.found[:40]!r}"
        elif "SEMICOLON" in self.expected:
            message = "this statement has no semicolon"
            remedy = "End it with one."
        else:
            message = "the statement ends too early"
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
        """The result may be shared: models repeat many statements, such as `stderr 1`."""
        if len(text) > _LONGEST_REMEMBERED:
            return self._parse(text, start)
        return self._remembered(text, start)

    def _parse(self, text: str, start: str) -> Any:
        try:
            return self._lark.parse(text, start=start)
        except lark.UnexpectedToken as fault:
            offset = fault.token.start_pos or 0
            if fault.token.type == "$END":
                offset = len(text.rstrip())
            raise SyntaxFaultError(offset, str(fault.token), fault.expected) from None
        except lark.UnexpectedCharacters as fault:
            offset = fault.pos_in_stream or 0
            raise SyntaxFaultError(offset, text[offset], fault.allowed) from None

    @cached_property
    def _lark(self) -> lark.Lark:
        grammar = packaged(f"grammars/{self._grammar}.lark")
        cache_file = self._cache_file(grammar)
        if cache_file is None:
            return self._built(grammar)
        parser = _load_parser(cache_file)
        if parser is None:
            parser = self._built(grammar)
            _save_parser(parser, cache_file)
        return parser

    def _built(self, grammar: str) -> lark.Lark:
        return lark.Lark(grammar, parser="lalr", start=self._starts, transformer=self._builder)

    def _cache_file(self, grammar: str) -> Path | None:
        """The file is not in the shared temporary folder, where others could plant a pickle."""
        base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        facts = grammar, self._starts, type(self._builder), lark.__version__, sys.version
        with suppress(RuntimeError):  # the user has no home folder
            folder = Path(base or Path.home() / ".cache") / "dynare2yada"
            return folder / f"{self._grammar}-{_digest(str(facts).encode())}"
        return None


def _load_parser(cache_file: Path) -> lark.Lark | None:
    """The file's first line is a checksum of the rest, since Lark believes a damaged cache."""
    with suppress(Exception):  # whatever is wrong with the cache, it is made again
        digest, _, saved = cache_file.read_bytes().partition(b"\n")
        if digest.decode() == _digest(saved):
            return lark.Lark.load(BytesIO(saved))
    return None


def _save_parser(parser: lark.Lark, cache_file: Path) -> None:
    stream = BytesIO()
    parser.save(stream)
    saved = stream.getvalue()
    with suppress(OSError):  # without a cache, each run is a little slower
        cache_file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        cache_file.write_bytes(f"{_digest(saved)}\n".encode() + saved)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
