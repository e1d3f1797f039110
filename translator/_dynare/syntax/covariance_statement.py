"""The statement Sigma_e = [...], which up to Dynare 5 gives a triangle of the covariance matrix."""

import re
from itertools import combinations_with_replacement

from translator._base.diagnostics import Report
from translator._dynare.releases import Release
from translator._dynare.syntax.matlab_text import bracketed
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

_STATEMENT = re.compile(r"Sigma_e\s*+=\s*+\[(.*)", re.DOTALL)


def read_covariance_statement(
    span: Span, code: str, symbols: Symbols, release: Release, report: Report
) -> list[Statement]:
    """Nothing if the code is another statement, or if the release takes it for MATLAB's."""
    if not (found := _STATEMENT.match(code)):
        return []
    what = "Sigma_e = [...] sets the covariances of the shocks up to Dynare 5, and nothing from 6"
    release.warn(report, span.at(), what, read_as=None if release.name else "Dynare 5")
    if release.name and not release.has_sigma_e:
        return []
    rows = [bracketed(f"[{row}]", 0)[0] for row in found[1].removesuffix("]").split(";")]
    names, lengths = symbols.named("varexo"), [len(row) for row in rows if row]
    if lengths == [*range(len(names), 0, -1)]:
        pairs = list(combinations_with_replacement(names, 2))
    elif lengths == [*range(1, len(names) + 1)]:
        pairs = [(first, second) for at, second in enumerate(names) for first in names[: at + 1]]
    else:
        return [MatlabStatement(span, "M_.Sigma_e = []", "M_.Sigma_e")]
    lines = (
        ShockLine(
            span, Target("stderr", (a,)) if a == b else Target("corr", (a, b)), value_in(item), True
        )
        for (a, b), item in zip(pairs, (item for row in rows for item in row), strict=True)
    )
    return [ShocksBlock(span, False, tuple(lines))]
