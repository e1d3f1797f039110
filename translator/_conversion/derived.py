"""From a model's derived parameters to statements of the update function."""

from typing import NamedTuple

from translator._base.diagnostics import Location, Report, counted
from translator._conversion.formulas import Printer
from translator._conversion.naming import Names
from translator._dynare.model import Model
from translator._dynare.priors.derived import Derivation, Quantity
from translator._yada.parameters import format as fmt
from translator._yada.parameters.update_function import STRUCTURE

# With these, no local variable can hide a function or be one of MATLAB's keywords.
_PREFIXES = {"steady": "ss_", "temporary": "tmp_"}


class Formula(NamedTuple):
    """`result` is a field of the structure, or a local variable."""

    result: str
    code: str
    where: Location


def formulas_of(
    model: Model, derivation: Derivation, names: Names, report: Report
) -> list[Formula]:
    places = {step.result: step.where for step in derivation.steps}
    values = {each.target.key: each.value for each in model.calibrations}
    known: dict[Quantity, str | float] = {}

    def name_of(quantity: Quantity) -> str | float:
        if quantity not in known:
            kind, name = quantity
            if kind in _PREFIXES:
                local = _PREFIXES[kind] + name
                known[quantity] = local if not fmt.name_problem(local) else f"long{len(known)}"
            elif quantity in places:
                known[quantity] = f"{STRUCTURE}.{names.of_derived(name, places[quantity])}"
            elif fmt.name_problem(field := names.chosen(name)):
                known[quantity] = values.get(name, float("nan"))  # it has no row to come from
            else:
                known[quantity] = f"{STRUCTURE}.{field}"
        return known[quantity]

    _warn_of_failures(derivation, report)
    printer = Printer(name_of)
    return [
        Formula(str(name_of(step.result)), printer.text(step.expression), step.where)
        for step in derivation.steps
    ]


def _warn_of_failures(derivation: Derivation, report: Report) -> None:
    by_reason: dict[str, list[str]] = {}
    for name, (reason, _) in derivation.failures.items():
        by_reason.setdefault(reason, []).append(name)
    for reason, names in by_reason.items():
        report.add(
            "not-derived",
            derivation.failures[names[0]][1],
            f"{counted(len(names), 'derived parameter')} not computed: {', '.join(names)} "
            f"({'each' if names[1:] else 'it'} {reason})",
            "Compute that in your own update function. --set NAME=VALUE gives a missing value.",
        )
