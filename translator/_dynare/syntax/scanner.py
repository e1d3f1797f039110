"""Cutting a model into statements, by Dynare's rule.

A keyword or a declared name starts a Dynare statement, which runs to its semicolon. Anything else
is MATLAB to the end of the line.
"""

import re
from collections.abc import Container, Iterator
from typing import Literal, NamedTuple

from translator._base import limits
from translator._base.diagnostics import Report
from translator._dynare.expressions.parser import report_character
from translator._dynare.syntax.keywords import BLOCKS, COMMANDS, KEYWORDS, NAME_LISTS
from translator._dynare.syntax.matlab_text import STRING
from translator._dynare.text.positions import Source, Span

_COMMENT = r"(?://|%)[^\n]*+|/\*(?s:.*?)(?:\*/|\Z)"
_QUOTED = r"""'[^']*+'|"[^"\n]*+"|\$[^$]*+\$"""
_NEXT_WORD = re.compile(rf"(?:\s++|{_COMMENT})*+([A-Za-z_][A-Za-z0-9_]*+|)")
_TO_SEMICOLON = re.compile(rf"""(?:[^;'"$/%]++|{_COMMENT}|{_QUOTED}|[^;])*+;?""")
_MATLAB_LINE = re.compile(
    rf"""(?:[^'"/%.\n]++|{STRING}|{_COMMENT}|\.\.\.[ \t]*+(?:(?://|%).*+)?\n(?:\s|(?://|%).*+)*+|.)*+"""
)
_QUOTED_OR_COMMENT = re.compile(rf"({_QUOTED})|{_COMMENT}")
_PARENTHESIS = re.compile(rf"{_QUOTED}|[()]")
_DOTTED = re.compile(
    r"(?:(?:std|corr)\s*\([\w\s,]{1,200}\)|\[[\w\s,]{1,2000}\]|\w++)(?:\.\w++)?"
    r"\.(prior|options|subsamples)\s*+[(=]",
    re.IGNORECASE,
)
_ASSIGNED = re.compile(r"\s*+(?:=(?!=)|\.\w)")
_LINE_START = re.compile(r"\n[ \t]*+([A-Za-z_]\w*+)([ \t]*+=(?!=))?")
_MATLAB_WORD = re.compile("if|elseif|else|end|for|while|switch|try|load|eval|set_param_value")
_ENDS_WITH_END = re.compile(r"\bend\s*+;\Z", re.IGNORECASE)
_VERBATIM_END = re.compile(r"end\s*+;", re.IGNORECASE)


class Piece(NamedTuple):
    """A statement not yet parsed. `body` is what follows a keyword and its options."""

    kind: Literal["command", "block", "assignment", "dotted", "matlab", "verbatim"]
    span: Span
    word: str = ""
    options: str = ""
    body: Span | None = None
    lines: tuple[Span, ...] = ()


def uncommented(text: str) -> str:
    """A Dynare statement with blanks for its comments, so that offsets still hold."""
    if "/" not in text and "%" not in text:
        return text
    return _QUOTED_OR_COMMENT.sub(lambda found: found[1] or " " * len(found[0]), text)


class Scanner:
    """`declared` may grow between the pieces, as their reader takes in declarations."""

    def __init__(self, source: Source, declared: Container[str], report: Report) -> None:
        self._source, self._text = source, source.text
        self._declared, self._report = declared, report
        self._position = 0
        self._count = 0
        # Text is gone through again only after a missing semicolon or end.
        self._characters_left = len(self._text) + limits.MODEL_BYTES

    def pieces(self) -> Iterator[Piece]:
        while (word := self._next_word()) is not None:
            start = self._position
            kind = self._kind(word)
            if kind == "matlab":
                yield self._matlab_lines()
            elif kind == "keyword":
                yield self._keyword_statement(word.lower())
            else:
                self._to_semicolon()
                if kind == "assignment":
                    self._stop_at_next_statement(start, is_fault=False)  # its parser will tell
                yield Piece(kind, self._since(start), word)

    def count(self, offset: int, statements: int = 1) -> None:
        self._count += statements
        if self._count > limits.STATEMENTS:
            what = f"more than {limits.STATEMENTS:,} statements"
            self._report.exceed(self._source.locate(offset), what, "Keep data in files of its own.")

    def _next_word(self) -> str | None:
        """Move to the next statement. Its first word may be empty; at the end there is none."""
        found = _NEXT_WORD.match(self._text, self._position)
        assert found
        self._position = found.start(1)
        if self._position == len(self._text):
            return None
        self.count(self._position)
        return found[1]

    def _kind(self, word: str) -> Literal["keyword", "assignment", "dotted", "matlab"]:
        after = self._position + len(word)
        # `data = ...` is MATLAB in the releases that have no such command.
        if word.lower() in KEYWORDS and not _ASSIGNED.match(self._text, after):
            return "keyword"
        may_be_dotted = word in self._declared or word.lower() in ("", "std", "corr")
        if may_be_dotted and _DOTTED.match(self._text, self._position):
            return "dotted"
        return "assignment" if word in self._declared else "matlab"

    def _since(self, start: int) -> Span:
        return Span(self._source, start, self._position)

    def _to_semicolon(self) -> None:
        found = _TO_SEMICOLON.match(self._text, self._position)
        assert found
        self._characters_left -= found.end() - self._position
        if self._characters_left < 0:
            where = self._source.locate(self._position)
            self._report.exceed(where, "too many statements lack a semicolon", "Add them.")
        self._position = found.end()

    def _stop_at_next_statement(self, start: int, is_fault: bool) -> None:
        """A statement that lacks its semicolon must not swallow the next one unseen."""
        text = self._text[start : self._position]
        if "\n" not in text:
            return
        for found in _LINE_START.finditer(uncommented(text)):
            word = found[1]
            starts_one = word.lower() in KEYWORDS or _MATLAB_WORD.fullmatch(word)
            if found[2] or (starts_one and word not in self._declared):
                if is_fault:
                    message = "this statement has no semicolon before the next one begins"
                    remedy = "End it with a semicolon."
                    self._report.add("syntax", self._source.locate(start), message, remedy)
                self._position = start + found.start()
                return

    def _matlab_lines(self) -> Piece:
        """Neighbouring lines go together, since a matrix may span several."""
        start = self._position
        while True:
            line = _MATLAB_LINE.match(self._text, self._position)
            assert line
            if not " " < line[0][0] <= "~" and re.search("[=;]", line[0]):
                report_character(self._report, Span(self._source, *line.span()), 0)
            self._position = line.end()
            word = self._next_word()
            if word is None or self._kind(word) != "matlab":
                return Piece("matlab", Span(self._source, start, line.end()))

    def _keyword_statement(self, keyword: str) -> Piece:
        start = self._position
        self._to_semicolon()
        after = start + len(keyword)
        options = _leading_options(self._text[after : self._position])
        rest = after + len(options)
        if keyword not in NAME_LISTS:  # a variable may well be called `check` or `forecast`
            # Many commands were MATLAB functions in older releases, and needed no semicolon.
            self._stop_at_next_statement(rest, is_fault=keyword in BLOCKS)
        span, options = self._since(start), options.strip()[1:-1]
        if keyword in COMMANDS:
            return Piece("command", span, keyword, options, self._since(rest))
        if keyword == "verbatim":
            return self._verbatim()
        if stray := uncommented(self._since(rest).text).strip("; \t\n"):
            message = f"unexpected {stray[:40]!r} after {keyword}"
            self._report.add("syntax", span.at(), message, f"Write {keyword}; with a semicolon.")
        return Piece("block", span, keyword, options, lines=tuple(self._block_lines(span)))

    def _verbatim(self) -> Piece:
        """The end of the file closes it too."""
        start = self._position
        closing = _VERBATIM_END.search(self._text, start)
        end, self._position = closing.span() if closing else (len(self._text),) * 2
        return Piece("verbatim", Span(self._source, start, end))

    def _block_lines(self, opening: Span) -> Iterator[Span]:
        while (word := self._next_word()) is not None:
            start, keyword = self._position, word.lower()
            self._to_semicolon()
            line = self._since(start)
            if keyword == "end":
                if uncommented(line.text)[len(word) :].strip() != ";":
                    self._report.add("syntax", line.at(), "end has no semicolon", "Write end;")
                    self._position = start + len(word)
                return
            if word not in self._declared and _opens_a_statement(keyword, line.text):
                self._position = start
                break
            may_close = keyword != "periods" and "end" in line.text.lower()  # as in periods 2:end;
            if may_close and (closing := _ENDS_WITH_END.search(uncommented(line.text))):
                yield Span(self._source, start, start + closing.start())  # it has no semicolon
                self._position = start + closing.end()
                return
            yield line
        self._unclosed(opening)

    def _unclosed(self, opening: Span) -> None:
        self._report.add("syntax", opening.at(), "this block is never closed", "Add end; to it.")


def _opens_a_statement(keyword: str, text: str) -> bool:
    """Whether a line inside a block can only be what comes after that block's missing `end;`."""
    if keyword in ("estimation", "varobs"):
        return not _ASSIGNED.match(text, len(keyword))
    rest = text[len(keyword) :]
    return keyword in BLOCKS and rest[len(_leading_options(rest)) :].strip() == ";"


def _leading_options(text: str) -> str:
    """The text up to the end of a leading (...), without comments; else nothing."""
    depth, first = 0, _NEXT_WORD.match(text)
    if first and text.startswith("(", first.start(1)):
        text = uncommented(text)
        for found in _PARENTHESIS.finditer(text):
            depth += (found[0] == "(") - (found[0] == ")")
            if depth == 0:
                return text[: found.end()]
    return ""
