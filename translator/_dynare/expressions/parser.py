"""Lark parsers: built on first use, and raising only `SyntaxFaultError`."""

import unicodedata
from collections.abc import Collection
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import lark

from translator._base.diagnostics import Report
from translator._base.files import read_packaged_file
from translator._dynare.text.positions import Span

_MAX_CACHED_LENGTH = 5_000  # characters


class SyntaxFaultError(Exception):
    """Text that does not parse.

    `found` is the text at `offset`, and is empty if the text ends too early. `expected` has the
    grammar's names of the tokens that would be valid there.
    """

    def __init__(self, offset: int, found: str, expected: Collection[str] = ()) -> None:
        self.offset, self.found, self.expected = offset, found, expected

    def add_to(self, report: Report, span: Span, remedy: str) -> None:
        """Report the fault. `span` is the text that was parsed."""
        if not self.found[:1].isascii():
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
    """Report a character that looks harmless, but that Dynare cannot read."""
    character = span.text[offset]
    name = f"U+{ord(character):04X} {unicodedata.name(character, 'without a name')}"
    remedy = "Type it again with plain ASCII characters; others belong in comments only."
    report.add("bad-character", span.at(offset), f"the character {name} cannot stand here", remedy)


class _Fault(NamedTuple):
    """The arguments of a SyntaxFaultError."""

    offset: int
    found: str
    expected: Collection[str]


class Parser:
    """The parser of one grammar in `grammars/`. Its builder makes dataclasses during parsing."""

    def __init__(self, grammar: str, starts: list[str], builder: object) -> None:
        self._grammar, self._starts, self._builder = grammar, starts, builder
        self._cached_parse = lru_cache(maxsize=1024)(self._tree_or_fault)

    def parse(self, text: str, start: str) -> Any:
        """Parse `text`, beginning with the grammar rule `start`.

        Results are cached and so may be shared, since models repeat statements such as `stderr 1`.
        """
        parse = self._tree_or_fault if len(text) > _MAX_CACHED_LENGTH else self._cached_parse
        result = parse(text, start)
        if isinstance(result, _Fault):
            raise SyntaxFaultError(*result)
        return result

    def _tree_or_fault(self, text: str, start: str) -> Any:
        """Parse the text, and return a fault instead of raising it.

        The fault is then cached too, which helps a loop that meets it in each round.
        """
        try:
            return self._lark.parse(text, start=start)
        except lark.UnexpectedToken as fault:
            offset = fault.token.start_pos or 0
            if fault.token.type == "$END":
                offset = len(text.rstrip())
            return _Fault(offset, str(fault.token), fault.expected)
        except lark.UnexpectedCharacters as fault:
            offset = fault.pos_in_stream or 0
            return _Fault(offset, text[offset], fault.allowed)

    @cached_property
    def _lark(self) -> lark.Lark:
        grammar = read_packaged_file(f"grammars/{self._grammar}.lark")
        return lark.Lark(grammar, parser="lalr", start=self._starts, transformer=self._builder)
