"""What each row says of its parameter. Tables, pictures and the public `Prior` all show this."""

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from translator._conversion.backward import parameter_law
from translator._conversion.forward import Item
from translator._conversion.naming import guess_target
from translator._distributions.law import WHOLE_LINE, Interval, Law, Truncated, overlap, uncut
from translator._dynare.releases import Release
from translator._dynare.shapes.table import fields_for, shape_of
from translator._yada.parameters.dialects import Dialect, current_dialect
from translator._yada.parameters.rows import Row, law_of
from translator._yada.parameters.source import RowSource


class Summary(NamedTuple):
    """One row. Its laws and its start are those of the parameter itself, also behind a helper."""

    row: Row
    dialect: Dialect  # in which its cells are written
    label: str  # for a table or a picture
    target: str  # what the model calls the parameter, as far as that can be told
    start: float
    law: Law | None = None  # as YADA gets it; None if it is calibrated, or not known here
    yada_law: Law | None = None  # the same, rebuilt from the row's cells
    dynare_law: Law | None = None  # only where there is a model
    in_dynare: str | None = None  # such as "beta(0.5, 0.2)"
    bounds: Interval = WHOLE_LINE  # Dynare's lb and ub, whether they are enforced or not
    limits: Interval = WHOLE_LINE  # the cut that belongs to the prior
    mass_cut: float | None = None


def of_items(items: Iterable[Item]) -> list[Summary]:
    """The summaries of a model that has been converted."""
    return [_of_item(item) for item in items]


def of_contents(contents: RowSource) -> list[Summary]:
    """The summaries of a workbook or of YADA's report."""
    return [_of_row(row, contents) for row in contents.rows.values()]


def _of_item(item: Item) -> Summary:
    row, prior = item.row, item.prior
    target = row.target or row.name
    if prior is None:
        return Summary(row, current_dialect(), label=target, target=target, start=row.initial_value)
    return Summary(
        row,
        current_dialect(),
        label=target,
        target=target,
        start=prior.start,
        law=item.law,
        yada_law=parameter_law(row, item.link).law,
        dynare_law=prior.law,
        in_dynare="no prior" if prior.is_flat else _in_dynare(prior.law),
        bounds=prior.bounds,
        limits=prior.limits,
        mass_cut=item.mass_cut,
    )


def _of_row(row: Row, contents: RowSource) -> Summary:
    link = contents.links.get(row.name)
    try:
        law, start = parameter_law(row, link)
    except ValueError:
        return _summary_ignoring_link(row, contents.dialect)
    name = link.name if link else row.name
    limits = _limits(law)
    return Summary(
        row,
        contents.dialect,
        label=name,
        target=row.target or _likely_target(name, contents) or row.name,
        start=start,
        law=law,
        yada_law=law,
        in_dynare=_in_dynare(law),
        bounds=overlap(limits, contents.bounds.get(row.name, WHOLE_LINE)),
        limits=limits,
    )


def _summary_ignoring_link(row: Row, dialect: Dialect) -> Summary:
    """Summarise a row from its own cells, ignoring any link.

    This is for a row without a known density, or a helper that was given a prior of another family.
    """
    law = law_of(row)
    return Summary(
        row,
        dialect,
        label=row.name,
        target=row.name,
        start=row.initial_value,
        law=law,
        yada_law=law,
        bounds=_limits(law),
        limits=_limits(law),
    )


def _limits(law: Law | None) -> Interval:
    if isinstance(law, Truncated):
        return law.low, law.high
    return WHOLE_LINE


def _likely_target(name: str, contents: RowSource) -> str | None:
    with suppress(ValueError):
        return str(guess_target(name, contents.lines))
    return None


def _in_dynare(law: Law) -> str | None:
    """Describe a law in Dynare's terms, such as 'beta(0.5, 0.2)', with the true mean and sd.

    Returns None if Dynare has no such prior.
    """
    family = uncut(law)
    try:
        fields = fields_for(family, Release())
    except ValueError:
        return None
    text = shape_of(family).usual_spelling
    if fields.mean is not None:
        text += f"({fields.mean:.4g}, {fields.sd:.4g})"
    if isinstance(law, Truncated) or fields.p3 is not None or fields.p4 is not None:
        low, high = law.support
        text += f" on [{low:.4g}, {high:.4g}]"
    return text
