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
from translator._yada.parameters.rows import describe

TEXT_COLUMNS = 3  # the others hold numbers


def records(summaries: Sequence[Summary]) -> list[dict[str, Any]]:
    """Every row, with all its digits."""
    found = []
    for each in summaries:
        law = each.yada_law
        low, high = law.interval() if law else (None, None)
        extras = {"dynare": each.in_dynare, "start": each.start, "mode": law and law.mode}
        extras |= {"interval_low": low, "interval_high": high, "mass_cut": each.mass_cut}
        found.append(asdict(each.row) | extras)
    return found


def _short(number: float | None) -> str:
    return "-" if number is None or math.isnan(number) else f"{number:.3g}"


def cells(summaries: Sequence[Summary]) -> list[list[str]]:
    """The estimated rows for a reader, under their header."""
    estimated = [each for each in summaries if each.row.prior_type]
    with_cut = any(each.mass_cut is not None for each in estimated)
    table = [["parameter", "Dynare", "YADA", "start", "mode", "90% interval", "cut"]]
    for each in estimated:
        law, cut = each.yada_law, each.mass_cut or 0
        yada = describe(each.row, digits=4)
        renamed = each.row.name != default_name(Target.from_text(each.label))
        table.append(
            [
                each.label,
                each.in_dynare or "-",
                f"{each.row.name}: {yada}" if renamed else yada,
                _short(each.start),
                _short(law.mode if law else None),
                " to ".join(map(_short, law.interval())) if law else "-",
                percent(cut) if cut >= 0.001 else "<0.1%" if cut > 1e-6 else "-",
            ]
        )
    return [line if with_cut else line[:-1] for line in table]


def as_csv(summaries: Sequence[Summary]) -> str:
    stream = StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    rows = records(summaries)
    writer.writerows(map(list, rows[:1]))
    for row in rows:
        writer.writerow(escaping.spreadsheet(v) if isinstance(v, str) else v for v in row.values())
    return stream.getvalue()


def as_markdown(summaries: Sequence[Summary]) -> str:
    header, *body = ([*map(escaping.markdown, line)] for line in cells(summaries))
    rule = ["---"] * TEXT_COLUMNS + ["---:"] * (len(header) - TEXT_COLUMNS)
    return "".join(f"| {' | '.join(line)} |\n" for line in (header, rule, *body))


def as_latex(summaries: Sequence[Summary]) -> str:
    """A plain tabular, which needs no package."""
    table = cells(summaries)
    header, *body = (" & ".join(map(escaping.latex, line)) + r" \\" for line in table)
    alignment = "l" * TEXT_COLUMNS + "r" * (len(table[0]) - TEXT_COLUMNS)
    rule = r"\hline"
    lines = [rf"\begin{{tabular}}{{{alignment}}}", rule, header, rule, *body, rule]
    return "\n".join([*lines, r"\end{tabular}", ""])
