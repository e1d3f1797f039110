"""The table of priors, as data and as CSV, Markdown and LaTeX."""

import csv
import math
from collections.abc import Sequence
from dataclasses import asdict
from io import StringIO
from typing import Any

from translator._base.diagnostics import percent
from translator._conversion.naming import default_name
from translator._dynare.syntax.statements import Target
from translator._views import escaping
from translator._views.summaries import Summary

_TEXT_TITLES = ("parameter", "Dynare", "YADA")
_NUMBER_TITLES = ("start", "mode", "90% interval", "cut")
TEXT_COLUMNS = len(_TEXT_TITLES)
COLUMN_DROP_ORDER = ("mode", "start", "90% interval", "YADA", "cut")


def records(summaries: Sequence[Summary]) -> list[dict[str, Any]]:
    """Return every row as a dictionary, with unrounded numbers."""
    return [_record(summary) for summary in summaries]


def _record(summary: Summary) -> dict[str, Any]:
    law = summary.yada_law
    mode = low = high = None
    if law:
        mode = law.mode
        low, high = law.interval()
    return asdict(summary.dialect.as_shown(summary.row)) | {
        "dynare": summary.in_dynare,
        "start": summary.start,
        "mode": mode,
        "interval_low": low,
        "interval_high": high,
        "mass_cut": summary.mass_cut,
    }


def cells(summaries: Sequence[Summary]) -> list[list[str]]:
    """Return a table of the estimated rows as text, with the header as its first line."""
    estimated = [summary for summary in summaries if summary.row.prior_type]
    table = [[*_TEXT_TITLES, *_NUMBER_TITLES], *map(_row_cells, estimated)]
    if all(summary.mass_cut is None for summary in estimated):
        return [line[:-1] for line in table]  # without the column of cuts
    return table


def _row_cells(summary: Summary) -> list[str]:
    dynare = summary.in_dynare or "-"
    yada = summary.dialect.describe(summary.row, digits=4)
    if summary.row.name != default_name(Target.from_text(summary.label)):
        yada = f"{summary.row.name}: {yada}"
    mode = interval = "-"
    law = summary.yada_law
    if law:
        mode = _short(law.mode)
        interval = " to ".join(map(_short, law.interval()))
    cut = _share(summary.mass_cut)
    return [summary.label, dynare, yada, _short(summary.start), mode, interval, cut]


def _short(number: float | None) -> str:
    if number is None or math.isnan(number):
        return "-"
    return f"{number:.3g}"


def _share(mass: float | None) -> str:
    if mass is None or not mass > 1e-6:
        return "-"
    return percent(mass) if mass >= 0.001 else "<0.1%"


def as_csv(summaries: Sequence[Summary]) -> str:
    stream = StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    rows = records(summaries)
    if rows:
        header = rows[0].keys()
        writer.writerow(header)
    for row in rows:
        writer.writerow(map(_csv_field, row.values()))
    return stream.getvalue()


def _csv_field(value: object) -> object:
    return escaping.spreadsheet(value) if isinstance(value, str) else value


def as_markdown(summaries: Sequence[Summary]) -> str:
    header, *body = cells(summaries)
    rule = ["---"] * TEXT_COLUMNS + ["---:"] * (len(header) - TEXT_COLUMNS)
    return "".join(map(_markdown_line, [header, rule, *body]))


def _markdown_line(line: list[str]) -> str:
    return f"| {' | '.join(map(escaping.markdown, line))} |\n"


def as_latex(summaries: Sequence[Summary]) -> str:
    """A plain tabular, which needs no package."""
    header, *body = cells(summaries)
    alignment = "l" * TEXT_COLUMNS + "r" * (len(header) - TEXT_COLUMNS)
    lines = [
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\hline",
        _latex_line(header),
        r"\hline",
        *map(_latex_line, body),
        r"\hline",
        r"\end{tabular}",
    ]
    return "".join(f"{line}\n" for line in lines)


def _latex_line(line: list[str]) -> str:
    return " & ".join(map(escaping.latex, line)) + r" \\"
