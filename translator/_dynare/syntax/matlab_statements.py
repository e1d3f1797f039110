"""Reading one MATLAB statement: a word of control flow, a plain assignment, or anything else."""

import re
from collections.abc import Iterator
from typing import Any

from translator._base import limits
from translator._dynare.expressions.parser import Parser, SyntaxFaultError
from translator._dynare.expressions.trees import (
    Binary,
    Constant,
    Expression,
    ExpressionBuilder,
    Name,
    Unary,
    read_number,
    tree,
)
from translator._dynare.syntax.matlab_text import string_value, without_strings
from translator._dynare.syntax.statements import Keyword, MatlabStatement, Statement
from translator._dynare.text.positions import Span

_LONGEST = 5_000  # longer expressions are data, not calibration
_ITEM = re.compile(r"([+-]?)(?:((?:\d+\.?\d*|\.\d+)(?:[ed][+-]?\d+)?)|([a-z]\w*))", re.I | re.ASCII)
_PLAIN = re.compile(r"([A-Za-z_][\w.]*+(?:\([\w\s,]{1,80}\))?)\s*+=(?!=)", re.ASCII)
_FOR = re.compile(r"(\(\s*+)?([A-Za-z_]\w*+)\s*+=", re.ASCII)
_WITH_HEAD = ("if", "elseif", "while", "switch", "case", "for", "parfor")
_BARE = ("else", "otherwise", "try", "catch", "end", "break", "continue", "return", "function")
# Octave's own words. Its loop from do to until counts as one that cannot be decided.
_OCTAVE = {
    **dict.fromkeys(("endif", "endfor", "endparfor", "endwhile", "endswitch", "until"), "end"),
    **dict.fromkeys(("end_try_catch", "endfunction", "end_unwind_protect"), "end"),
    **{"do": "while", "unwind_protect": "try", "unwind_protect_cleanup": "catch"},
}
_KEYWORD = re.compile(rf"({'|'.join((*_WITH_HEAD, *_OCTAVE, *_BARE))})\b(?!\s*+=(?!=))\s*")
_TRAILING_END = re.compile(r"(?<=[\s)])end\Z")


@tree
class Table(Expression):
    """A matrix written out. `rows` is None unless each item is a plain number or name."""

    rows: tuple[tuple[Expression, ...], ...] | None


class _Builder(ExpressionBuilder):
    def string(self, parts: list[Any]) -> Expression:
        return Constant(string_value(parts[0]))

    def transpose(self, parts: list[Any]) -> Expression:
        operand, _ = parts
        return Unary("'", operand)

    def binary(self, parts: list[Any]) -> Expression:
        left, operator, right = parts
        return Binary(left, operator.lstrip(".").replace("~=", "!="), right)

    def table(self, parts: list[Any]) -> Expression:
        lines = (line.replace(",", " ").split() for line in re.split("[;\n]", parts[0][1:-1]))
        rows = [[_ITEM.fullmatch(item) for item in line] for line in lines if line]
        if not all(map(all, rows)) or len({len(row) for row in rows}) != 1:
            return Table(None)
        return Table(tuple(tuple(_item(*item.groups()) for item in row if item) for row in rows))


def _item(sign: str, number: str | None, name: str) -> Expression:
    return Unary(sign or "+", Constant(read_number(number)) if number else Name(name, 0))


_PARSER = Parser("matlab", ["expression"], _Builder())


def leading_keywords(code: str) -> tuple[list[str], str]:
    """The words of control flow in a statement, by MATLAB's names, and the rest of it."""
    words = []
    while found := _KEYWORD.match(code):
        words.append(_OCTAVE.get(found[1], found[1]))
        code = code[found.end() :]
    if closes := _TRAILING_END.search(without_strings(code)):
        return [*words, "end"], code[: closes.start()].rstrip()
    return words, code


class MatlabReader:
    def __init__(self) -> None:
        self._characters_left = limits.PARSED_CHARACTERS // 4  # past that, values are unknown

    def read(self, span: Span, code: str) -> Iterator[Statement]:
        """Usually one statement, but MATLAB allows `if x y = 1 end` without commas."""
        closes = len(code) > len("end") and _TRAILING_END.search(without_strings(code))
        if closes and not code.startswith("function"):
            code = code[: closes.start()].rstrip()
        for _ in range(limits.CONTROL_DEPTH):
            keyword = _KEYWORD.match(code)
            if not keyword:
                break
            word, code = keyword[1], code[keyword.end() :]
            if word in _WITH_HEAD:
                header, code = self._header(span, word, code)
                yield header
            else:
                yield Keyword(span, _OCTAVE.get(word, word))
                if word == "catch" and code.isidentifier():
                    code = f"{code} = lasterr"
                code = {"function": "", "until": f"({code})"}.get(word, code)
        # Octave's a = b = 1 is b = 1, and then a = b.
        outer = []
        while (first := _PLAIN.match(code)) and (
            second := _PLAIN.match(code[first.end() :].lstrip())
        ):
            outer.append(f"{first[1]} = {second[1]}")
            code = second.string
        for each in [code, *reversed(outer)] if code else ():
            yield self._statement(span, each)
        if closes:
            yield Keyword(span, "end")

    def _header(self, span: Span, word: str, code: str) -> tuple[Keyword, str]:
        name = None
        if word.endswith("for"):
            word = "for"
            if loop := _FOR.match(code):
                name, code = loop[2], ("(" if loop[1] else "") + code[loop.end() :]
        try:
            return Keyword(span, word, self._parse(code), name), ""
        except SyntaxFaultError as fault:
            head, rest = code[: fault.offset], code[fault.offset :]
            if rest[:1].isalpha() and (value := self.readable(head)):
                return Keyword(span, word, value, name), rest
        # Whatever else stands on the line is still searched for what it may change.
        return Keyword(span, word, None, name), f"({code})" if code.isidentifier() else code

    def _statement(self, span: Span, code: str) -> MatlabStatement:
        if plain := _PLAIN.match(code):
            return MatlabStatement(span, code, plain[1], self.readable(code[plain.end() :]))
        return MatlabStatement(
            span, code, None, self.readable(code) if code[:4] == "set_" else None
        )

    def readable(self, code: str) -> Expression | None:
        try:
            return self._parse(code)
        except SyntaxFaultError:
            return None

    def _parse(self, code: str) -> Expression:
        if len(code) > min(_LONGEST, self._characters_left):
            raise SyntaxFaultError(0, "")
        self._characters_left -= len(code)
        expression: Expression = _PARSER.parse(code, "expression")
        return expression
