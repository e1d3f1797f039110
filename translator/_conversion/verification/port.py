"""The data about one workbook that the MATLAB function of `verify` holds.

None of the compared values comes from our reading of the model.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from translator._base.diagnostics import Location, Report, suggest
from translator._base.options import Options
from translator._conversion.backward import parameter_law
from translator._conversion.verification.points import PriorPoints, prior_points
from translator._distributions.inverse_gamma import InverseGamma, InverseGamma1
from translator._distributions.law import WHOLE_LINE, split_shift, uncut
from translator._dynare.syntax.statements import Target, by_target_key
from translator._yada.parameters import format as fmt
from translator._yada.parameters.links import Link
from translator._yada.parameters.rows import Row
from translator._yada.parameters.source import RowSource

VALUE_RTOL = 1e-9
SOLVER_RTOL = 1e-5  # for what the update function computes, if it calls a solver
_TIGHT_NU = 5_000  # from here on, Dynare's solver for an inverse gamma loses digits


@dataclass(frozen=True)
class PortRow:
    """One row, with what it takes to find and compare its counterpart in Dynare."""

    name: str
    field: str  # where YADA has the parameter itself, which for a helper is not its row
    target: str  # as the model calls it, or else a name such as stderr_e
    must_be_in_model: bool  # the record or --rename says that the model has this target
    value: float  # the parameter's initial or calibrated value
    row_value: float
    prior: PriorPoints | None
    cause: str  # why it is likely to differ, if there is a known reason


@dataclass(frozen=True)
class Port:
    """A workbook and its model. The paths count from the function's folder."""

    model_folder: str
    model: str
    workbook: str
    sheet: str  # empty unless several sheets hold priors
    checksum: int  # of the workbook's file
    update_function: str  # where it is if there is one; empty if that name is another's
    needs_update_function: bool
    options: Options
    rows: tuple[PortRow, ...]
    rtol: float  # for a workbook that was typed by hand
    # These two come from the model, and decide only a tolerance and a hint.
    calls_solver: bool
    depends_on_release: bool


def port_rows(
    contents: RowSource, options: Options, rtol: float, report: Report
) -> tuple[PortRow, ...]:
    """Describe each row. One whose prior cannot be compared is an error in the report."""
    targets_by_name = {name: str(Target.from_text(text)) for text, name in options.rename.items()}
    rows = []
    for row in contents.rows.values():
        link = contents.links.get(row.name)
        try:
            prior = None
            if name_problem := fmt.name_problem(row.name):
                raise ValueError(name_problem)
            if row.status == fmt.ESTIMATED:
                prior = prior_points(row, link, contents.bounds.get(row.name, WHOLE_LINE), rtol)
            value = link.parameter(row.initial_value) if link else row.initial_value
        except (ValueError, OverflowError) as problem:
            report.add(
                "not-expressible",
                contents.where(row.name),
                f"{contents.cell(row.name)}: {row.name[:80]} cannot be compared: {problem}",
                "Change the row. A function that left it out would confirm too little.",
            )
            continue
        field = link.name if link else row.name
        target = row.target or targets_by_name.get(field, field)
        rows.append(
            PortRow(
                name=row.name,
                field=field,
                target=str(Target.from_text(target)),
                must_be_in_model=bool(row.target) or field in targets_by_name,
                value=value,
                row_value=row.initial_value,
                prior=prior,
                cause=_likely_cause(row, link, target, options),
            )
        )
    return tuple(rows)


def check_renames(
    rename: Mapping[str, str], contents: RowSource, function_text: str, report: Report
) -> None:
    """Report each new name that is neither a row nor a result of the update function."""
    fields = {*contents.lines, *(link.name for link in contents.links.values())}
    for name in rename.values():
        if name not in fields and f".{name}" not in function_text:
            message = f"--rename names the row {name[:80]!r}, which the workbook lacks"
            remedy = suggest(name, fields, 'Write --rename "stderr e=sigma_e" for a row sigma_e.')
            report.add("bad-rename", Location(contents.file), message, remedy)


def _likely_cause(row: Row, link: Link | None, target: str, options: Options) -> str:
    """Return a known reason why the row may differ from Dynare's, or "".

    The texts name no parameter, so that an error names only those that differ.
    """
    if Target.from_text(target).key in by_target_key(options.set_values):
        return "--set holds it at that value on purpose."
    if row.status != fmt.ESTIMATED:
        return ""
    family, _ = split_shift(uncut(parameter_law(row, link).law))
    if isinstance(family, InverseGamma) and options.integer_dof:
        return "--integer-dof has rounded its degrees of freedom on purpose."
    if isinstance(family, InverseGamma1) and family.nu > _TIGHT_NU:
        return "Dynare's own solver is inexact for so tight an inverse gamma."
    return ""
