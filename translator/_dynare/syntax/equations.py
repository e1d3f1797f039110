"""What the equations declare, and what removing some of them does to the declarations."""

import re

from translator._dynare.syntax.matlab_text import bracketed
from translator._dynare.syntax.scanner import uncommented
from translator._dynare.syntax.symbols import Symbols, names_used
from translator._dynare.text.positions import Span

_KINDS = {"e": "var", "x": "varexo", "p": "parameters"}
_ON_THE_FLY = re.compile(r"""'[^']*+'|"[^"]*+"|\b([A-Za-z_]\w*+)\s*+\|([expEXP])\b""")
_TAGS = re.compile(r"""\s*+\[((?:'[^']*+'|"[^"]*+"|[^\]])*+)\]""")
_TAG = re.compile(r"""(?:(\w++)\s*+=\s*+)?(?:'([^']*+)'|"([^"]*+)")""")


def declare_on_the_fly(line: Span, symbols: Symbols) -> None:
    """As in a|p or [endogenous='y']. On a name that is declared, these change its type."""
    if "|" in line.text:
        for found in _ON_THE_FLY.finditer(uncommented(line.text)):
            if found[1]:
                _declare(
                    found[1],
                    _KINDS[found[2].lower()],
                    line._replace(start=line.start + found.start()),
                    symbols,
                )
    if "endogenous" in line.text.lower() and (name := _split(line)[0].get("endogenous")):
        _declare(name, "var", line, symbols)


def _declare(name: str, kind: str, place: Span, symbols: Symbols) -> None:
    symbols.declare(name, kind, place)
    symbols.kinds[name] = kind


def remove_equations(selectors: str, symbols: Symbols, with_variables: bool) -> None:
    """A variable that loses its equation becomes a shock if it is still used, and else is gone."""
    wanted = [_tags(each) for each in bracketed(f"({selectors})", 0)[0]]
    kept, orphans = [], list[str]()
    for line in symbols.equations:
        tags, equation = _split(line)
        if any(each and each.items() <= tags.items() for each in wanted):
            left = re.findall(r"[A-Za-z_]\w*", equation.partition("=")[0])
            orphans += [tags["endogenous"]] if "endogenous" in tags else left
        else:
            kept.append(line)
    symbols.equations = kept
    used = names_used(kept)
    for name in orphans if with_variables else ():
        if symbols.kinds.get(name) == "var":
            if name in used:
                _declare(name, "varexo", symbols.places[name], symbols)
            else:
                del symbols.kinds[name]


def _split(line: Span) -> tuple[dict[str, str], str]:
    text = uncommented(line.text)
    found = _TAGS.match(text)
    return (_tags(found[1]), text[found.end() :]) if found else ({}, text)


def _tags(text: str) -> dict[str, str]:
    """A bare string is a name."""
    return {key.lower() or "name": one or other for key, one, other in _TAG.findall(text)}
