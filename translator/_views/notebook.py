"""Results as a notebook shows them."""

from collections.abc import Sequence
from html import escape

from translator._base.diagnostics import Diagnostic, counted
from translator._views.reports import shortened, worst_first

_MOST_DIAGNOSTICS = 20


def tally(diagnostics: Sequence[Diagnostic]) -> str:
    errors = sum(each.severity == "error" for each in diagnostics)
    warnings = counted(len(diagnostics) - errors, "warning")
    return f"{counted(errors, 'error')}, {warnings}" if errors else warnings


def as_html(title: str, cells: Sequence[Sequence[str]], diagnostics: Sequence[Diagnostic]) -> str:
    """`cells` begin with their header."""
    shown = sorted(worst_first(diagnostics), key=lambda each: each.severity)[:_MOST_DIAGNOSTICS]
    found = [[f"{d.file}:{d.line}", f"{d.severity}[{d.code}]", shortened(d.message)] for d in shown]
    tables = _table(cells) + _table(found and [["where", "what", "message"], *found])
    return f"<p>{_text(title.strip('<>'))}</p>{tables}"


def _table(cells: Sequence[Sequence[str]]) -> str:
    rows = (
        "".join(f"<t{'d' if at else 'h'}>{_text(cell)}</t{'d' if at else 'h'}>" for cell in row)
        for at, row in enumerate(cells)
    )
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>" if cells else ""


def _text(text: str) -> str:
    return escape(text).replace("$", "<span>$</span>")  # a pair of them would be typeset
