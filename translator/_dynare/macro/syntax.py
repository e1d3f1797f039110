"""A file's directives and @{...} as a tree."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from translator._base import limits
from translator._base.budget import Cost
from translator._base.diagnostics import Report, suggest
from translator._dynare.expressions.parser import Parser, SyntaxFaultError
from translator._dynare.expressions.trees import (
    Binary,
    Constant,
    Expression,
    ExpressionBuilder,
    Name,
    misread,
    number_from,
    tree,
)
from translator._dynare.macro.values import MacroBudget
from translator._dynare.text.positions import File, Span


@tree
class GroupLiteral(Expression):
    """An array [a, b] or a tuple (a, b), as `kind` says."""

    kind: str
    items: tuple[Expression, ...]


@tree
class Index(Expression):
    """An indexed variable, such as v[2] or v[1, 3:4]."""

    subject: Name
    positions: tuple[Expression, ...]


@tree
class LoopHeader:
    """What follows a `for`: `names in items when condition`."""

    names: tuple[str, ...]
    items: Expression
    condition: Expression | None = None


@tree
class Comprehension(Expression):
    """`[element for loop]`. Without an element, the loop's own items are kept."""

    element: Expression | None
    loop: LoopHeader


@tree
class Definition:
    """What follows @#define. Only a function has `parameters`; a variable may lack a value."""

    name: str
    value: Expression | None
    parameters: tuple[str, ...] | None = None


@dataclass(slots=True)
class Directive:
    """One directive, or an @{...} under the keyword "paste".

    `argument` is the tree of what follows the keyword, and stands `argument_offset` characters
    after the start of the span.
    """

    keyword: str
    span: Span
    argument: Any = None
    argument_offset: int = 0
    body: list["MacroNode"] = field(default_factory=list)
    alternatives: list["Directive"] = field(default_factory=list)  # elseif and else

    @property
    def last_branch(self) -> "Directive":
        return self.alternatives[-1] if self.alternatives else self


MacroNode = Directive | Span  # a Span is plain text

_CONSTANTS = {"true": True, "false": False, "inf": math.inf, "nan": math.nan}


class _Builder(ExpressionBuilder):
    """Builds the trees of grammars/macro.lark."""

    def number(self, parts: list[Any]) -> Expression:
        # In a macro, Dynare always drops a Fortran exponent: 1d-3 is 1.
        return misread(number_from(parts[0]))

    def name(self, parts: list[Any]) -> Expression:
        word = parts[0].lower()
        if word in _CONSTANTS:
            return Constant(_CONSTANTS[word])
        return super().name(parts)

    def string(self, parts: list[Any]) -> Expression:
        return Constant(parts[0].strip('"'))

    def index(self, parts: list[Any]) -> Expression:
        name, *positions = parts
        return Index(Name(name.value, name.start_pos), tuple(positions))

    def tuple_of(self, items: list[Any]) -> Expression:
        return GroupLiteral("tuple", tuple(items))

    def array_of(self, items: list[Any]) -> Expression:
        return GroupLiteral("array", tuple(items))

    def comprehension(self, parts: list[Any]) -> Expression:
        return Comprehension(*parts)

    def selection(self, parts: list[Any]) -> Expression:
        """`[i in items when condition]`, whose head the grammar reads as a test with `in`."""
        head, condition = parts
        if isinstance(head, Binary) and head.operator == "in":
            items = head.left.items if isinstance(head.left, GroupLiteral) else (head.left,)
            names = tuple(item.name for item in items if isinstance(item, Name))
            if len(names) == len(items):
                return Comprehension(None, LoopHeader(names, head.right, condition))
        raise SyntaxFaultError(0, "when")

    def names(self, names: list[Any]) -> tuple[str, ...]:
        return tuple(map(str, names))

    def pattern(self, parts: list[Any]) -> tuple[str, ...]:
        (names,) = parts
        return names if isinstance(names, tuple) else (str(names),)

    def loop(self, parts: list[Any]) -> LoopHeader:
        names, _, items, *condition = parts
        return LoopHeader(names, items, *condition)

    def variable_definition(self, parts: list[Any]) -> Definition:
        if len(parts) == 1:
            return Definition(str(parts[0]), value=None)
        name, value = parts
        return Definition(str(name), value)

    def function_definition(self, parts: list[Any]) -> Definition:
        if len(parts) == 2:
            name, value = parts
            return Definition(str(name), value, parameters=())
        name, parameters, value = parts
        return Definition(str(name), value, parameters)


PARSER = Parser("macro", ["definition", "loop", "expression"], _Builder())

# What follows each keyword: a start symbol of the grammar, or a pattern.
_NO_ARGUMENT = re.compile(r"\s*(//.*)?")
_ARGUMENTS: dict[str, str | re.Pattern[str]] = {
    **dict.fromkeys(("if", "ifdef", "ifndef", "elseif", "paste"), "expression"),
    **dict.fromkeys(("include", "includepath", "echo", "error"), "expression"),
    **dict.fromkeys(("else", "endif", "endfor"), _NO_ARGUMENT),
    "define": "definition",
    "for": "loop",
    "echomacrovars": re.compile(r"\s*(\(\s*save\s*\))?[\w\s,]*(//.*)?", re.IGNORECASE),
    "line": re.compile(r'\s*"[^"]*"\s*\d+\s*(//.*)?'),
}
# The longest come first, so that `ifdef` is not taken for `if`.
_KEYWORDS = sorted(_ARGUMENTS.keys() - {"paste"}, key=len, reverse=True)
_CLOSER_OF = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "for": "endfor"}
_CLOSERS = ("endif", "endfor")
_ALTERNATIVES = ("elseif", "else")
# The macro processor knows nothing of a model's comments, so this matches inside them too.
_MACRO = re.compile(
    rf"""^[ \t]*+ (?P<directive>@\#) [ \t]* (?P<keyword>{"|".join(_KEYWORDS)}|\w*)
         (?P<rest>(?:
             "[^"\n]*"                      # a string
           | \\\\[ \t]*(?://[^\n]*)?\n      # two backslashes continue the line
           | //[^\n]*                       # a comment
           | [^\n]
         )*+) \n?
       | @\{{ (?P<pasted>(?:"[^"]*"|[^}}])*+) (?P<closed>\}})?""",
    re.VERBOSE | re.MULTILINE | re.IGNORECASE | re.ASCII,
)
_NESTED_BRACES_REMEDY = (
    "Inside a macro expression, write a macro variable by its bare name, without @{ }."
)
_REMEDY = "Fix the macro expression. Only a // comment may follow a directive, and no semicolon."


def parse_file(file: File, budget: MacroBudget, report: Report) -> list[MacroNode]:
    """Nest a file's directives. Branches that will not run must parse too, as in Dynare."""
    top: list[MacroNode] = []
    opened: list[Directive] = []
    for node in _NodeReader(file, budget, report).nodes():
        body = opened[-1].last_branch.body if opened else top
        if isinstance(node, Span):
            body.append(node)
        elif node.keyword in _CLOSERS or node.keyword in _ALTERNATIVES:
            _continue_or_close(node, opened, report)
        else:
            body.append(node)
            if node.keyword in _CLOSER_OF:
                opened.append(node)
            if len(opened) > limits.CONTROL_DEPTH:
                what = f"directives nested more than {limits.CONTROL_DEPTH} deep"
                report.exceed(node.span.at(), what, "Nest them less deeply.")
    for node in opened:
        message = f"this @#{node.keyword} is never closed"
        report.add("syntax", node.span.at(), message, f"Add @#{_CLOSER_OF[node.keyword]}.")
    report.raise_errors()
    return top


def _continue_or_close(node: Directive, opened: list[Directive], report: Report) -> None:
    if not opened or not _may_follow(node.keyword, opened[-1]):
        message = f"this @#{node.keyword} belongs to no open directive"
        report.add("syntax", node.span.at(), message, "Remove it, or add what it belongs to.")
    elif node.keyword in _CLOSERS:
        opened.pop()
    else:
        opened[-1].alternatives.append(node)


def _may_follow(keyword: str, opener: Directive) -> bool:
    if keyword in _CLOSERS:
        return keyword == _CLOSER_OF[opener.keyword]
    return opener.last_branch.keyword not in ("for", "else")


class _NodeReader:
    """Cuts a file into plain text and directives, which are not nested yet."""

    def __init__(self, file: File, budget: MacroBudget, report: Report) -> None:
        self._file = file
        self._budget = budget
        self._report = report
        # The trees of the arguments, by keyword and text. Most files paste the same few names.
        self._arguments: dict[tuple[str, str], Any] = {}

    def nodes(self) -> Iterator[MacroNode]:
        file = self._file
        position = 0
        for found in _MACRO.finditer(file.text):
            if found.start() > position:
                yield Span(file, position, found.start())
            position = found.end()
            directive = self._directive(found) if found["directive"] else self._paste(found)
            if directive:
                yield directive
        if position < len(file.text):
            yield Span(file, position, len(file.text))

    def _directive(self, found: re.Match[str]) -> Directive | None:
        keyword = found["keyword"].lower()
        span = Span(self._file, found.start("directive"), found.end())
        self._charge(keyword, found["rest"], span)
        if keyword not in _KEYWORDS:
            remedy = suggest(keyword, _KEYWORDS, f"The directives are {', '.join(_KEYWORDS)}.")
            self._report.add("syntax", span.at(), f"unknown directive @#{keyword}", remedy)
            return None
        return self._build_directive(keyword, span, found["rest"], found.start("rest"))

    def _paste(self, found: re.Match[str]) -> Directive:
        span = Span(self._file, found.start(), found.end())
        self._charge("paste", found["pasted"], span)
        if not found["closed"]:
            remedy = "Close it with }. Dynare expands macros in comments too."
            self._report.stop("syntax", span.at(), "this @{ is never closed", remedy)
        return self._build_directive("paste", span, found["pasted"], found.start("pasted"))

    def _charge(self, keyword: str, text: str, span: Span) -> None:
        self._budget.span = span
        if (keyword, text) in self._arguments:
            self._budget.spend(Cost.DIRECTIVE_SEEN_BEFORE)
        else:
            self._budget.spend(Cost.DIRECTIVE_PARSED + Cost.CHARACTER_PARSED * len(text))

    def _build_directive(self, keyword: str, span: Span, text: str, text_start: int) -> Directive:
        """Build a directive with its parsed argument.

        A faulty argument is reported, and the directive is kept so that the nesting stays right.
        """
        if (keyword, text) not in self._arguments:
            try:
                self._arguments[keyword, text] = _parse_argument(keyword, text)
            except SyntaxFaultError as fault:
                remedy = _NESTED_BRACES_REMEDY if "@{" in text else _REMEDY
                text_span = Span(self._file, text_start, text_start + len(text))
                fault.add_to(self._report, text_span, remedy)
        argument = self._arguments.get((keyword, text))
        return Directive(keyword, span, argument, argument_offset=text_start - span.start)


def _parse_argument(keyword: str, text: str) -> Any:
    form = _ARGUMENTS[keyword]
    if isinstance(form, str):
        return PARSER.parse(text, form)
    if not form.fullmatch(text):
        leading_blanks = len(text) - len(text.lstrip())
        raise SyntaxFaultError(leading_blanks, found=text.strip()[:1])
    return None
