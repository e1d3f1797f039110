"""The statement Sigma_e = [...], which up to Dynare 5 gives a triangle of the covariance matrix."""

import re
from itertools import combinations_with_replacement

from translator._base.diagnostics import Report
from translator._dynare.releases import Release
from translator._dynare.syntax.matlab_text import bracket_items
from translator._dynare.syntax.mod_trees import value_in
from translator._dynare.syntax.statements import (
    MatlabStatement,
    ShockLine,
    ShocksBlock,
    Statement,
    Target,
)
from translator._dynare.syntax.symbols import Symbols
from translator._dynare.text.positions import Span

_STATEMENT = re.compile(r"Sigma_e\s*+=\s*+\[(?P<rows>.*)", re.DOTALL)


def read_covariance_statement(
    span: Span, code: str, symbols: Symbols, release: Release, report: Report
) -> list[Statement]:
    """Read the statement Sigma_e = [...] as a shocks block.

    The list is empty if the code is another statement, or if the release treats it as MATLAB code.
    """
    found = _STATEMENT.match(code)
    if not found:
        return []
    what = "Sigma_e = [...] sets the covariances of the shocks up to Dynare 5, and nothing from 6"
    release.warn(report, span.at(), what, read_as=None if release.name else "Dynare 5")
    if release.name and not release.has_sigma_e:
        return []

    rows = [bracket_items(f"[{row}]") for row in found["rows"].removesuffix("]").split(";")]
    row_lengths = [len(row) for row in rows if row]
    pairs = _pairs_of_triangle(symbols.named("varexo"), row_lengths)
    if pairs is None:
        # This assignment cannot be followed, and so it makes the whole matrix unknown.
        return [MatlabStatement(span, code="M_.Sigma_e = []", name="M_.Sigma_e")]
    items = [item for row in rows for item in row]
    lines = []
    for (first, second), item in zip(pairs, items, strict=True):
        target = Target("stderr", (first,)) if first == second else Target("corr", (first, second))
        lines.append(ShockLine(span, target, value_in(item), squared=True))
    return [ShocksBlock(span, overwrite=False, lines=tuple(lines))]


def _pairs_of_triangle(shocks: list[str], row_lengths: list[int]) -> list[tuple[str, str]] | None:
    """Return the two shocks of each item, row by row.

    Return None if the rows do not form a triangle with one row for each shock.
    """
    rising = list(range(1, len(shocks) + 1))
    if row_lengths == rising[::-1]:  # the upper triangle
        return list(combinations_with_replacement(shocks, 2))
    if row_lengths == rising:  # the lower triangle
        return [(first, second) for row, second in enumerate(shocks) for first in shocks[: row + 1]]
    return None
