"""Each prior as both programs have it, for tables and pictures."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from translator._conversion.backward import parameter_law
from translator._conversion.forward import Item
from translator._distributions.law import WHOLE_LINE, Family, Interval, Law, Truncated
from translator._dynare.priors.shapes import fields_for, usual_spelling
from translator._dynare.releases import Release
from translator._yada.parameters.links import Link
from translator._yada.parameters.rows import Row, law_of
from translator._yada.parameters.source import RowSource


@dataclass(frozen=True)
class Summary:
    """`yada_law` is rebuilt from the row. It and `start` are the parameter's, not its helper's."""

    row: Row
    label: str
    start: float
    in_dynare: str | None = None
    yada_law: Law | None = None
    dynare_law: Law | None = None
    bounds: Interval = WHOLE_LINE
    mass_cut: float | None = None


def of_items(items: Iterable[Item]) -> list[Summary]:
    summaries = []
    for item in items:
        row, prior = item.row, item.prior
        label = row.target or row.name
        if prior is None:
            summaries.append(Summary(row, label, row.initial_value))
            continue
        law, _ = parameter_law(row, item.link)
        text = "no prior" if prior.is_flat else _in_dynare(prior.law)
        sides = (law, prior.law, prior.bounds, item.mass_cut)
        summaries.append(Summary(row, label, prior.start, text, *sides))
    return summaries


def of_contents(contents: RowSource) -> list[Summary]:
    links = contents.links
    return [_of_row(row, links.get(name)) for name, row in contents.rows.items()]


def _of_row(row: Row, link: Link | None) -> Summary:
    with suppress(ValueError):
        law, start = parameter_law(row, link)
        label = link.name if link else row.name
        return Summary(row, label, start, _in_dynare(law), law)
    return Summary(row, row.name, row.initial_value, yada_law=law_of(row))


def _in_dynare(law: Law) -> str | None:
    """Such as 'beta(0.5, 0.2)', with the true mean and sd; None if Dynare has no such prior."""
    family = law.base if isinstance(law, Truncated) else law
    assert isinstance(family, Family)
    try:
        mean, sd, p3, p4 = fields_for(family, Release())
    except ValueError:
        return None
    shape = usual_spelling(family)
    text = shape if mean is None else f"{shape}({mean:.4g}, {sd:.4g})"
    if isinstance(law, Truncated) or p3 is not None or p4 is not None:
        text += " on [{:.4g}, {:.4g}]".format(*law.support)
    return text
