"""Results as a notebook shows them."""

from collections.abc import Sequence
from html import escape

from translator._base.diagnostics import Diagnostic, counted
from translator._views.reports import errors_first, shortened, worst_first

_MOST_DIAGNOSTICS = 20


def tally(diagnostics: Sequence[Diagnostic]) -> str:
    """Count the diagnostics in words, such as "1 error, 2 warnings"."""
    errors = [diagnostic for diagnostic in diagnostics if diagnostic.severity == "error"]
    warnings = counted(len(diagnostics) - len(errors), "warning")
    if not errors:
        return warnings
    return f"{counted(len(errors), 'error')}, {warnings}"


def as_html(title: str, cells: Sequence[Sequence[str]], diagnostics: Sequence[Diagnostic]) -> str:
    """A title, a table and the worst diagnostics. `cells` begin with their header."""
    html = f"<p>{_text(title.strip('<>'))}</p>"
    if cells:
        html += _table(header=cells[0], rows=cells[1:])
    ordered = errors_first(worst_first(diagnostics))
    rows = [_diagnostic_row(diagnostic) for diagnostic in ordered[:_MOST_DIAGNOSTICS]]
    if rows:
        html += _table(["where", "what", "message"], rows)
    return html


def _diagnostic_row(diagnostic: Diagnostic) -> list[str]:
    where = f"{diagnostic.file}:{diagnostic.line}"
    what = f"{diagnostic.severity}[{diagnostic.code}]"
    return [where, what, shortened(diagnostic.message)]


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    body = "".join(_row(row, "td") for row in rows)
    return f"<table>{_row(header, 'th')}{body}</table>"


def _row(cells: Sequence[str], tag: str) -> str:
    inside = "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in cells)
    return f"<tr>{inside}</tr>"


def _text(text: str) -> str:
    # A notebook would typeset what stands between two dollar signs as mathematics.
    return escape(text).replace("$", "<span>$</span>")
