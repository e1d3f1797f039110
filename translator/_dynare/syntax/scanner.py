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
from translator._dynare.syntax.keywords import BLOCKS, COMMANDS, KEYWORDS, NAME_LISTS, words
from translator._dynare.syntax.matlab_text import STRING, blank_unless_string
from translator._dynare.text.positions import Source, Span

_COMMENT = r"(?://|%)[^\n]*+|/\*(?s:.*?)(?:\*/|\Z)"
_QUOTED = r"""'[^']*+'|"[^"\n]*+"|\$[^$]*+\$"""  # a declaration has TeX names between dollar signs
_NEXT_WORD = re.compile(rf"(?:\s++|{_COMMENT})*+(?P<word>[A-Za-z_][A-Za-z0-9_]*+|)")
# A semicolon in a comment or between quotes ends nothing.
_TO_SEMICOLON = re.compile(rf"""(?:[^;'"$/%]++|{_COMMENT}|{_QUOTED}|[^;])*+;?""")
# Three dots continue a line of MATLAB, also across empty lines and comment lines.
_CONTINUATION = r"\.\.\.[ \t]*+(?:(?://|%).*+)?\n(?:\s|(?://|%).*+)*+"
_MATLAB_LINE = re.compile(rf"""(?:[^'"/%.\n]++|{STRING}|{_COMMENT}|{_CONTINUATION}|.)*+""")
_QUOTED_OR_COMMENT = re.compile(rf"(?P<string>{_QUOTED})|{_COMMENT}")
_PARENTHESIS = re.compile(rf"{_QUOTED}|[()]")
# The start of a statement such as a.prior(...).
_DOTTED = re.compile(
    r"""(?: (?:std|corr) \s* \([\w\s,]{1,200}\)    # std(e) or corr(e, u)
          | \[[\w\s,]{1,2000}\]                    # [a, b]
          | \w++
        )
        (?:\.\w++)?                                # the name of a subsample
        \.(?:prior|options|subsamples) \s*+ [(=]""",
    re.VERBOSE | re.IGNORECASE,
)
_ASSIGNED = re.compile(r"\s*+(?:=(?!=)|\.\w)")  # after a name: `= ...`, or a field
_LINE_START = re.compile(r"\n[ \t]*+(?P<word>[A-Za-z_]\w*+)(?P<assigned>[ \t]*+=(?!=))?")
# At the start of a line, these words show that the statement before has ended.
_MATLAB_WORDS = words("if elseif else end for while switch try load eval set_param_value")
_ENDS_WITH_END = re.compile(r"\bend\s*+;\Z", re.IGNORECASE)
# Dynare ends a verbatim block even inside a word, as at `backend;`.
_VERBATIM_END = re.compile(r"end\s*+;", re.IGNORECASE)


class Piece(NamedTuple):
    """A statement that is cut out, but not parsed yet.

    `word` is its keyword in lower case, or the name that it assigns. `options` is what stands in
    the parentheses after a keyword. A command has the rest as its `body`, and a block has `lines`.
    """

    kind: Literal["command", "block", "assignment", "dotted", "matlab", "verbatim"]
    span: Span
    word: str = ""
    options: str = ""
    body: Span | None = None
    lines: tuple[Span, ...] = ()


def uncommented(text: str) -> str:
    """Replace the comments in a Dynare statement with blanks, so that offsets stay the same."""
    if "/" not in text and "%" not in text:
        return text
    return _QUOTED_OR_COMMENT.sub(blank_unless_string, text)


class Scanner:
    """Cuts a text into pieces.

    `declared` holds the names declared so far. The caller adds to it between the pieces.
    """

    def __init__(self, source: Source, declared: Container[str], report: Report) -> None:
        self._source = source
        self._text = source.text
        self._declared = declared
        self._report = report
        self._position = 0
        self._count = 0
        # Text is scanned a second time only after a missing semicolon or end.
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
                self._advance_past_semicolon()
                if kind == "assignment":
                    self._stop_at_next_statement(start)  # the parser will miss the semicolon
                yield Piece(kind, self._span_from(start), word)

    def count(self, offset: int, statements: int = 1) -> None:
        """Count statements towards the limit. An error will point at `offset`."""
        self._count += statements
        if self._count > limits.STATEMENTS:
            what = f"more than {limits.STATEMENTS:,} statements"
            self._report.exceed(self._source.locate(offset), what, "Keep data in files of its own.")

    def _next_word(self) -> str | None:
        """Move to the next statement, and return its first word.

        Return "" if the statement does not start with a word, and None at the end of the text.
        """
        found = _NEXT_WORD.match(self._text, self._position)
        assert found
        self._position = found.start("word")
        if self._position == len(self._text):
            return None
        self.count(self._position)
        return found["word"]

    def _kind(self, word: str) -> Literal["keyword", "assignment", "dotted", "matlab"]:
        after = self._position + len(word)
        # `data = ...` is MATLAB in the releases that have no such command.
        if word.lower() in KEYWORDS and not _ASSIGNED.match(self._text, after):
            return "keyword"
        may_be_dotted = word in self._declared or word.lower() in ("", "std", "corr")
        if may_be_dotted and _DOTTED.match(self._text, self._position):
            return "dotted"
        return "assignment" if word in self._declared else "matlab"

    def _span_from(self, start: int) -> Span:
        return Span(self._source, start, self._position)

    def _advance_past_semicolon(self) -> None:
        found = _TO_SEMICOLON.match(self._text, self._position)
        assert found
        self._characters_left -= found.end() - self._position
        if self._characters_left < 0:
            where = self._source.locate(self._position)
            self._report.exceed(where, "too many statements lack a semicolon", "Add them.")
        self._position = found.end()

    def _stop_at_next_statement(self, start: int) -> bool:
        """Move back if another statement begins after `start`, and return whether one does.

        A statement that lacks its semicolon must not swallow the next one unseen.
        """
        text = self._text[start : self._position]
        if "\n" not in text:
            return False
        for line in _LINE_START.finditer(uncommented(text)):
            word = line["word"]
            is_keyword = word.lower() in KEYWORDS or word in _MATLAB_WORDS
            if line["assigned"] or (is_keyword and word not in self._declared):
                self._position = start + line.start()
                return True
        return False

    def _matlab_lines(self) -> Piece:
        """Read consecutive lines of MATLAB as one piece, since a matrix may span several lines."""
        start = self._position
        while True:
            line = _MATLAB_LINE.match(self._text, self._position)
            assert line
            if _has_stray_first_character(line[0]):
                report_character(self._report, Span(self._source, *line.span()), offset=0)
            self._position = line.end()
            word = self._next_word()
            if word is None or self._kind(word) != "matlab":
                return Piece("matlab", Span(self._source, start, line.end()))

    def _keyword_statement(self, keyword: str) -> Piece:
        start = self._position
        self._advance_past_semicolon()
        after_keyword = start + len(keyword)
        in_parentheses = _leading_options(self._text[after_keyword : self._position])
        options = in_parentheses.strip()[1:-1]
        body_start = after_keyword + len(in_parentheses)
        if keyword not in NAME_LISTS:  # a variable may well be called `check` or `forecast`
            lacks_semicolon = self._stop_at_next_statement(body_start)
            # Many commands were MATLAB functions in older releases, and needed no semicolon.
            if lacks_semicolon and keyword in BLOCKS:
                message = "this statement has no semicolon before the next one begins"
                where = self._source.locate(body_start)
                self._report.add("syntax", where, message, "End it with a semicolon.")
        span = self._span_from(start)
        body = self._span_from(body_start)
        if keyword in COMMANDS:
            return Piece("command", span, keyword, options, body)
        if keyword == "verbatim":
            return self._verbatim()
        stray = uncommented(body.text).strip("; \t\n")
        if stray:
            message = f"unexpected {stray[:40]!r} after {keyword}"
            self._report.add("syntax", span.at(), message, f"Write {keyword}; with a semicolon.")
        return Piece("block", span, keyword, options, lines=tuple(self._block_lines(span)))

    def _verbatim(self) -> Piece:
        start = self._position
        closing = _VERBATIM_END.search(self._text, start)
        if not closing:  # the end of the file closes the block too
            self._position = len(self._text)
            return Piece("verbatim", self._span_from(start))
        self._position = closing.end()
        return Piece("verbatim", Span(self._source, start, closing.start()))

    def _block_lines(self, opening: Span) -> Iterator[Span]:
        while (word := self._next_word()) is not None:
            start = self._position
            keyword = word.lower()
            self._advance_past_semicolon()
            line = self._span_from(start)
            if keyword == "end":
                if uncommented(line.text)[len(word) :].strip() != ";":
                    self._report.add("syntax", line.at(), "end has no semicolon", "Write end;")
                    self._position = start + len(word)
                return
            if word not in self._declared and _starts_new_statement(keyword, line.text):
                self._position = start
                break
            closing = _swallowed_end(keyword, line.text)
            if closing:
                yield Span(self._source, start, start + closing.start())
                self._position = start + closing.end()
                return
            yield line
        self._report.add("syntax", opening.at(), "this block is never closed", "Add end; to it.")


def _has_stray_first_character(line: str) -> bool:
    """Whether a line looks like a statement with a non-ASCII or control character before it.

    Such a character makes a Dynare statement look like a line of MATLAB.
    """
    is_visible_ascii = " " < line[0] <= "~"
    return not is_visible_ascii and ("=" in line or ";" in line)


def _swallowed_end(keyword: str, text: str) -> re.Match[str] | None:
    """Find the block's `end;` at the end of a line that lacks its own semicolon."""
    if keyword == "periods":  # in `periods 2:end;` it means the last period
        return None
    if "end" not in text.lower():
        return None
    return _ENDS_WITH_END.search(uncommented(text))


def _starts_new_statement(keyword: str, text: str) -> bool:
    """Whether a line in a block must be a new statement, so that the block's `end;` is missing."""
    if keyword in ("estimation", "varobs"):
        return not _ASSIGNED.match(text, len(keyword))
    if keyword not in BLOCKS:
        return False
    rest = text[len(keyword) :]
    after_options = rest[len(_leading_options(rest)) :]
    return after_options.strip() == ";"


def _leading_options(text: str) -> str:
    """Return the text up to the end of a leading (...), with blanks for comments, or else ""."""
    first = _NEXT_WORD.match(text)
    if not first or not text.startswith("(", first.start("word")):
        return ""
    text = uncommented(text)
    depth = 0
    for found in _PARENTHESIS.finditer(text):
        if found[0] == "(":
            depth += 1
        elif found[0] == ")":
            depth -= 1
        if depth == 0:
            return text[: found.end()]
    return ""
