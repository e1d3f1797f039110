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
class Collection(Expression):
    kind: str
    items: tuple[Expression, ...]


@tree
class Index(Expression):
    subject: Name
    positions: tuple[Expression, ...]


@tree
class Loop:
    names: tuple[str, ...]
    items: Expression
    condition: Expression | None = None


@tree
class Comprehension(Expression):
    result: Expression | None  # None keeps the item itself
    loop: Loop


@tree
class Definition:
    name: str
    value: Expression | None
    parameters: tuple[str, ...] | None = None


@dataclass(slots=True)
class Directive:
    """One directive, or an @{...} under the keyword "paste". Plain text is a bare Span."""

    keyword: str
    span: Span
    argument: Any = None
    argument_offset: int = 0
    body: list["Directive | Span"] = field(default_factory=list)
    alternatives: list["Directive"] = field(default_factory=list)  # elseif and else


_WORDS = {"true": True, "false": False, "inf": math.inf, "nan": math.nan}


class _Builder(ExpressionBuilder):
    def number(self, parts: list[Any]) -> Expression:
        return misread(number_from(parts[0]))

    def name(self, parts: list[Any]) -> Expression:
        word = parts[0].lower()
        return Constant(_WORDS[word]) if word in _WORDS else super().name(parts)

    def string(self, parts: list[Any]) -> Expression:
        return Constant(parts[0].strip('"'))

    def index(self, parts: list[Any]) -> Expression:
        name, *positions = parts
        return Index(Name(name.value, name.start_pos), tuple(positions))

    def tuple_of(self, items: list[Any]) -> Expression:
        return Collection("tuple", tuple(items))

    def array_of(self, items: list[Any]) -> Expression:
        return Collection("array", tuple(items))

    def comprehension(self, parts: list[Any]) -> Expression:
        return Comprehension(*parts)

    def selection(self, parts: list[Any]) -> Expression:
        head, condition = parts
        if isinstance(head, Binary) and head.operator == "in":
            items = head.left.items if isinstance(head.left, Collection) else (head.left,)
            names = tuple(item.name for item in items if isinstance(item, Name))
            if len(names) == len(items):
                return Comprehension(None, Loop(names, head.right, condition))
        raise SyntaxFaultError(0, "when")

    def names(self, names: list[Any]) -> tuple[str, ...]:
        return tuple(map(str, names))

    def pattern(self, parts: list[Any]) -> tuple[str, ...]:
        (names,) = parts
        return names if isinstance(names, tuple) else (str(names),)

    def loop(self, parts: list[Any]) -> Loop:
        names, _, items, *condition = parts
        return Loop(names, items, *condition)

    def variable_definition(self, parts: list[Any]) -> Definition:
        name, *value = parts
        return Definition(str(name), value[0] if value else None)

    def function_definition(self, parts: list[Any]) -> Definition:
        name, *parameters, value = parts
        return Definition(str(name), value, parameters[0] if parameters else ())


PARSER = Parser("macro", ["definition", "loop", "expression"], _Builder())

# What follows each keyword: a start symbol of the grammar, or a pattern.
_NOTHING = re.compile(r"\s*(//.*)?")
_ARGUMENTS: dict[str, str | re.Pattern[str]] = {
    **dict.fromkeys(("if", "ifdef", "ifndef", "elseif", "paste"), "expression"),
    **dict.fromkeys(("include", "includepath", "echo", "error"), "expression"),
    **dict.fromkeys(("else", "endif", "endfor"), _NOTHING),
    "define": "definition",
    "for": "loop",
    "echomacrovars": re.compile(r"\s*(\(\s*save\s*\))?[\w\s,]*(//.*)?", re.IGNORECASE),
    "line": re.compile(r'\s*"[^"]*"\s*\d+\s*(//.*)?'),
}
_KEYWORDS = sorted(_ARGUMENTS.keys() - {"paste"}, key=len, reverse=True)
_CLOSER = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "for": "endfor"}
_MACRO = re.compile(
    rf"""^[ \t]*+(?P<directive>@\#)[ \t]*(?P<keyword>{"|".join(_KEYWORDS)}|\w*)
         (?P<rest>(?:"[^"\n]*"|\\\\[ \t]*(?://[^\n]*)?\n|//[^\n]*|[^\n])*+)\n?
       | @\{{(?P<pasted>(?:"[^"]*"|[^}}])*+)(?P<closed>\}})?""",
    re.VERBOSE | re.MULTILINE | re.IGNORECASE | re.ASCII,
)
_NO_BRACES = "Inside a macro expression, write a macro variable by its bare name, without @{ }."
_REMEDY = "Fix the macro expression. Only a // comment may follow a directive, and no semicolon."


def parse_file(file: File, budget: MacroBudget, report: Report) -> list[Directive | Span]:
    """Nest a file's directives. Branches that will not run must parse too, as in Dynare."""
    top: list[Directive | Span] = []
    opened: list[Directive] = []
    for node in _pieces(file, budget, report):
        body = (opened[-1].alternatives or opened)[-1].body if opened else top
        if isinstance(node, Span) or node.keyword not in ("elseif", "else", "endif", "endfor"):
            body.append(node)
            if isinstance(node, Directive) and node.keyword in _CLOSER:
                opened.append(node)
                if len(opened) > limits.CONTROL_DEPTH:
                    what = f"directives nested more than {limits.CONTROL_DEPTH} deep"
                    report.exceed(node.span.at(), what, "Nest them less deeply.")
        elif not opened or not _may_follow(node.keyword, opened[-1]):
            message = f"this @#{node.keyword} belongs to no open directive"
            report.add("syntax", node.span.at(), message, "Remove it, or add what it belongs to.")
        elif node.keyword.startswith("end"):
            opened.pop()
        else:
            opened[-1].alternatives.append(node)
    for node in opened:
        message = f"this @#{node.keyword} is never closed"
        report.add("syntax", node.span.at(), message, f"Add @#{_CLOSER[node.keyword]}.")
    report.raise_errors()
    return top


def _may_follow(keyword: str, opener: Directive) -> bool:
    if keyword.startswith("end"):
        return keyword == _CLOSER[opener.keyword]
    return (opener.alternatives or [opener])[-1].keyword not in ("for", "else")


def _pieces(file: File, budget: MacroBudget, report: Report) -> Iterator[Directive | Span]:
    parsed: dict[tuple[str, str], Any] = {}  # most files paste the same few names
    position = 0
    for found in _MACRO.finditer(file.text):
        if found.start() > position:
            yield Span(file, position, found.start())
        position = found.end()
        if found["directive"]:
            keyword, part, start = found["keyword"].lower(), "rest", found.start("directive")
        else:
            keyword, part, start = "paste", "pasted", found.start()
        span, text = Span(file, start, position), found[part]
        budget.span = span
        if (keyword, text) in parsed:
            budget.spend(Cost.DIRECTIVE_SEEN_BEFORE)
        else:
            budget.spend(Cost.DIRECTIVE_PARSED + Cost.CHARACTER_PARSED * len(text))
        if found["directive"] and keyword not in _KEYWORDS:
            remedy = suggest(keyword, _KEYWORDS, f"The directives are {', '.join(_KEYWORDS)}.")
            report.add("syntax", span.at(), f"unknown directive @#{keyword}", remedy)
            continue
        if keyword == "paste" and not found["closed"]:
            remedy = "Close it with }. Dynare expands macros in comments too."
            report.stop("syntax", span.at(), "this @{ is never closed", remedy)
        try:
            if (keyword, text) not in parsed:
                parsed[keyword, text] = _parse_argument(keyword, text)
        except SyntaxFaultError as fault:
            fault.add_to(
                report, Span(file, *found.span(part)), _NO_BRACES if "@{" in text else _REMEDY
            )
        yield Directive(keyword, span, parsed.get((keyword, text)), found.start(part) - start)
    if position < len(file.text):
        yield Span(file, position, len(file.text))


def _parse_argument(keyword: str, text: str) -> Any:
    form = _ARGUMENTS[keyword]
    if isinstance(form, str):
        return PARSER.parse(text, form)
    if not form.fullmatch(text):
        raise SyntaxFaultError(len(text) - len(text.lstrip()), text.strip()[:1])
    return None
