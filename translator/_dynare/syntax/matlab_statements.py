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

_MAX_LENGTH = 5_000  # longer expressions are data, not calibration
_MATRIX_ITEM = re.compile(
    r"""(?P<sign>[+-]?)
        (?: (?P<number>(?:\d+\.?\d*|\.\d+)(?:[ed][+-]?\d+)?) | (?P<name>[a-z]\w*) )""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
# The start of a plain assignment, such as `x =`, `s.x =` or `x(1, i) =`.
_ASSIGNMENT = re.compile(r"(?P<target>[A-Za-z_][\w.]*+(?:\([\w\s,]{1,80}\))?)\s*+=(?!=)", re.ASCII)
_LOOP_VARIABLE = re.compile(r"(?P<parenthesis>\(\s*+)?(?P<name>[A-Za-z_]\w*+)\s*+=", re.ASCII)

# The keywords that an expression follows, and those that stand alone.
_WITH_HEAD = ("if", "elseif", "while", "switch", "case", "for", "parfor")
_BARE = ("else", "otherwise", "try", "catch", "end", "break", "continue", "return", "function")
# Maps Octave's own keywords to MATLAB's. A do-until loop counts as a loop that cannot be decided.
_OCTAVE = {
    **dict.fromkeys(("endif", "endfor", "endparfor", "endwhile", "endswitch", "until"), "end"),
    **dict.fromkeys(("end_try_catch", "endfunction", "end_unwind_protect"), "end"),
    **{"do": "while", "unwind_protect": "try", "unwind_protect_cleanup": "catch"},
}
_ANY_KEYWORD = "|".join((*_WITH_HEAD, *_OCTAVE, *_BARE))
# A word that is assigned, as in `do = 1`, is a variable.
_KEYWORD = re.compile(rf"(?P<word>{_ANY_KEYWORD})\b(?!\s*+=(?!=))\s*")
_TRAILING_END = re.compile(r"(?<=[\s)])end\Z")


@tree
class MatrixLiteral(Expression):
    """A matrix written out. `rows` is None unless each item is a plain number or name."""

    rows: tuple[tuple[Expression, ...], ...] | None


class _Builder(ExpressionBuilder):
    """Builds the trees of grammars/matlab.lark."""

    def string(self, parts: list[Any]) -> Expression:
        return Constant(string_value(parts[0]))

    def transpose(self, parts: list[Any]) -> Expression:
        operand, _ = parts
        return Unary("'", operand)

    def binary(self, parts: list[Any]) -> Expression:
        left, operator, right = parts
        # For single numbers, .* is the same as *.
        return Binary(left, operator.lstrip(".").replace("~=", "!="), right)

    def table(self, parts: list[Any]) -> Expression:
        (text,) = parts
        rows = []
        for line in re.split("[;\n]", text[1:-1]):
            words = line.replace(",", " ").split()
            row = [item for item in map(_MATRIX_ITEM.fullmatch, words) if item]
            if len(row) < len(words):
                return MatrixLiteral(None)
            if row:
                rows.append(tuple(map(_matrix_item, row)))
        is_rectangle = len({len(row) for row in rows}) == 1
        return MatrixLiteral(tuple(rows) if is_rectangle else None)


def _matrix_item(item: re.Match[str]) -> Expression:
    sign = item["sign"] or "+"
    if item["number"]:
        return Unary(sign, Constant(read_number(item["number"])))
    return Unary(sign, Name(item["name"], offset=0))


_PARSER = Parser("matlab", ["expression"], _Builder())


def leading_keywords(code: str) -> tuple[list[str], str]:
    """Return a statement's control-flow keywords, in MATLAB's spelling, and its remaining code."""
    words = []
    while keyword := _KEYWORD.match(code):
        word = keyword["word"]
        words.append(_OCTAVE.get(word, word))
        code = code[keyword.end() :]
    closing = _TRAILING_END.search(without_strings(code))
    if closing:
        words.append("end")
        code = code[: closing.start()].rstrip()
    return words, code


class MatlabReader:
    """Reads MATLAB statements. Past a limit on parsed characters, it leaves values unknown."""

    def __init__(self) -> None:
        self._characters_left = limits.PARSED_CHARACTERS // 4

    def read(self, span: Span, code: str) -> Iterator[Statement]:
        """Yield the keywords and statements in `code`.

        There is usually one, but MATLAB allows `if x y = 1 end` without commas.
        """
        closing = _TRAILING_END.search(without_strings(code))
        if closing and not code.startswith("function"):
            code = code[: closing.start()].rstrip()
        for _ in range(limits.CONTROL_DEPTH):
            found = _KEYWORD.match(code)
            if not found:
                break
            word = found["word"]
            rest = code[found.end() :]
            if word in _WITH_HEAD:
                keyword, code = self._keyword_with_head(span, word, rest)
                yield keyword
            else:
                yield Keyword(span, _OCTAVE.get(word, word))
                code = _statement_after(word, rest)
        if code:
            for simple in _split_chained_assignment(code):
                yield self._statement(span, simple)
        if closing:
            yield Keyword(span, "end")

    def _keyword_with_head(self, span: Span, word: str, code: str) -> tuple[Keyword, str]:
        """Return a keyword with its condition or range, and the code that is left after it."""
        variable = None
        if word in ("for", "parfor"):
            word = "for"
            loop = _LOOP_VARIABLE.match(code)
            if loop:
                variable = loop["name"]
                code = code[loop.end() :]
                if loop["parenthesis"]:  # as in for (i = 1:3)
                    code = f"({code}"
        head, rest = self._head_and_rest(code)
        return Keyword(span, word, value=head, name=variable), rest

    def _head_and_rest(self, code: str) -> tuple[Expression | None, str]:
        try:
            return self._parse(code), ""
        except SyntaxFaultError as fault:
            # In `if x y = 1`, the parser stops where the next statement begins.
            rest = code[fault.offset :]
            if rest[:1].isalpha():
                head = self.readable(code[: fault.offset])
                if head:
                    return head, rest
        # The head is unknown, but it is still searched for what it may change. A bare name gets
        # parentheses, so that it does not look like a call.
        if code.isidentifier():
            return None, f"({code})"
        return None, code

    def _statement(self, span: Span, code: str) -> MatlabStatement:
        assignment = _ASSIGNMENT.match(code)
        if assignment:
            value = self.readable(code[assignment.end() :])
            return MatlabStatement(span, code, name=assignment["target"], value=value)
        if code.startswith("set_"):  # such as set_param_value, whose arguments are needed
            return MatlabStatement(span, code, value=self.readable(code))
        return MatlabStatement(span, code)

    def readable(self, code: str) -> Expression | None:
        """Parse an expression, or return None if it does not parse."""
        try:
            return self._parse(code)
        except SyntaxFaultError:
            return None

    def _parse(self, code: str) -> Expression:
        if len(code) > min(_MAX_LENGTH, self._characters_left):
            raise SyntaxFaultError(0, "")
        self._characters_left -= len(code)
        expression: Expression = _PARSER.parse(code, "expression")
        return expression


def _statement_after(word: str, rest: str) -> str:
    """Rewrite the code after a keyword that takes no condition as a statement of its own."""
    if word == "function":
        return ""
    if word == "until":  # the rest is a condition
        return f"({rest})"
    if word == "catch" and rest.isidentifier():  # `catch problem` assigns that variable
        return f"{rest} = lasterr"
    return rest


def _split_chained_assignment(code: str) -> list[str]:
    """Split Octave's a = b = 1 into b = 1 and then a = b. Leave other statements unchanged."""
    outer_assignments = []
    while outer := _ASSIGNMENT.match(code):
        right_side = code[outer.end() :].lstrip()
        inner = _ASSIGNMENT.match(right_side)
        if not inner:
            break
        outer_assignments.append(f"{outer['target']} = {inner['target']}")
        code = right_side
    return [code, *reversed(outer_assignments)]
