"""What the equations declare, and what removing some of them does to the declarations."""

import re
from typing import NamedTuple

from translator._dynare.syntax.matlab_text import bracket_items
from translator._dynare.syntax.scanner import uncommented
from translator._dynare.syntax.symbols import Symbols, names_used
from translator._dynare.text.positions import Span

_KINDS = {"e": "var", "x": "varexo", "p": "parameters"}
_STRING = r"""'[^']*+'|"[^"]*+\""""
# Matches a declaration inside an equation, such as a|p. It also matches strings, to skip them.
_ON_THE_FLY = re.compile(rf"{_STRING}|\b(?P<name>[A-Za-z_]\w*+)\s*+\|(?P<letter>[expEXP])\b")
# The tags before an equation, such as [name='law', endogenous='y'], and one of them.
_TAGS = re.compile(rf"\s*+\[(?P<tags>(?:{_STRING}|[^\]])*+)\]")
_TAG = re.compile(rf"(?:(?P<key>\w++)\s*+=\s*+)?(?P<value>{_STRING})")


class _Equation(NamedTuple):
    tags: dict[str, str]
    text: str

    @property
    def variables(self) -> list[str]:
        """The variables that this equation may define: from its tag, or else from its left side."""
        if "endogenous" in self.tags:
            return [self.tags["endogenous"]]
        left_side, _, _ = self.text.partition("=")
        return re.findall(r"[A-Za-z_]\w*", left_side)

    def has_tags(self, wanted: dict[str, str]) -> bool:
        return wanted.items() <= self.tags.items()


def declare_on_the_fly(line: Span, symbols: Symbols) -> None:
    """Declare the names that an equation marks, as in a|p or [endogenous='y'].

    On a name that is declared already, Dynare lets these change its type.
    """
    if "|" in line.text:
        for found in _ON_THE_FLY.finditer(uncommented(line.text)):
            if found["name"]:
                span = line._replace(start=line.start + found.start())
                _declare(found["name"], _KINDS[found["letter"].lower()], span, symbols)
    if "endogenous" in line.text.lower():
        name = _read_equation(line).tags.get("endogenous")
        if name:
            _declare(name, "var", line, symbols)


def _declare(name: str, kind: str, span: Span, symbols: Symbols) -> None:
    symbols.declare(name, kind, span)
    symbols.kinds[name] = kind  # even if it was declared with another kind


def remove_equations(selectors: str, symbols: Symbols, with_variables: bool) -> None:
    """Remove the equations that the options of model_remove or model_replace select.

    With `with_variables`, a variable that loses its equation becomes a shock if it is still used,
    and else is no longer declared.
    """
    selected_tags = [_read_tags(selector) for selector in bracket_items(f"({selectors})")]
    kept = []
    orphans = []
    for line in symbols.equations:
        equation = _read_equation(line)
        if any(equation.has_tags(tags) for tags in selected_tags if tags):
            orphans += equation.variables
        else:
            kept.append(line)
    symbols.equations = kept
    if not with_variables:
        return
    used = names_used(kept)
    for name in orphans:
        if symbols.kinds.get(name) != "var":
            continue
        if name in used:
            _declare(name, "varexo", symbols.places[name], symbols)
        else:
            del symbols.kinds[name]


def _read_equation(line: Span) -> _Equation:
    text = uncommented(line.text)
    found = _TAGS.match(text)
    if not found:
        return _Equation({}, text)
    return _Equation(_read_tags(found["tags"]), text[found.end() :])


def _read_tags(text: str) -> dict[str, str]:
    tags = {}
    for tag in _TAG.finditer(text):
        key = tag["key"] or "name"  # Dynare takes a bare string for the equation's name
        tags[key.lower()] = tag["value"][1:-1]
    return tags
