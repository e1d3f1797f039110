"""What the second sheet says about each row."""

from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

from translator._base.diagnostics import Diagnostic
from translator._base.paths import path_from, relative
from translator._conversion.forward import Basis, Conversion, Item
from translator._distributions.inverse_gamma import InverseGamma
from translator._distributions.law import WHOLE_LINE, split_shift
from translator._yada.spreadsheet.cells import CellValue
from translator._yada.workbook.origin import Origin
from translator._yada.workbook.record import Note, Record


def origin_of(conversion: Conversion, workbook: Path) -> Origin:
    """Build the origin for a workbook. It lacks the settings, which only the caller knows."""
    model = conversion.model
    if model and conversion.basis is Basis.VARIANT:
        return Origin(variant_of=path_from(workbook.parent, model))
    own_path = path_from(model.parent, workbook) if model else ""
    return Origin(own_path, overridden=conversion.overridden)


def record_for(conversion: Conversion, workbook: Path, origin: Origin | None = None) -> Record:
    """The second sheet of a workbook at this path."""
    model, warnings = conversion.model, conversion.warnings
    return Record(
        model=path_from(workbook.parent, conversion.owner) if conversion.owner else "",
        options=conversion.options,
        notes=_notes(conversion.items, warnings, model.parent if model else Path()),
        log_prior=conversion.log_prior,
        warnings=_listed(warning for warning in warnings if not warning.target),
        origin=origin or origin_of(conversion, workbook),
    )


def _notes(items: Sequence[Item], warnings: Sequence[Diagnostic], folder: Path) -> list[Note]:
    """Build the note for each row.

    File paths are relative to the model's `folder`, so they do not depend on the working directory.
    """
    by_target: dict[str | None, list[Diagnostic]] = {}
    for warning in warnings:
        by_target.setdefault(warning.target, []).append(warning)
    with_paths_from_model = cache(
        lambda file: file if _is_pseudo_file(file) else relative(file, folder)
    )

    notes = []
    for item in items:
        facts = _facts(item)
        facts["file and line"] = f"{with_paths_from_model(item.where.file)}:{item.where.line}"
        facts["warnings"] = _listed(by_target.get(item.row.target, ()))
        bounds = item.prior.bounds if item.prior else WHOLE_LINE
        notes.append(Note(item.row.name, item.row.target or "", item.link, bounds, facts))
    return notes


def _is_pseudo_file(name: str) -> bool:
    return name.startswith("<") and name.endswith(">")  # such as <frame>


def _listed(warnings: Iterable[Diagnostic]) -> str:
    return "; ".join(f"[{warning.code}] {warning.message}" for warning in warnings)


def _facts(item: Item) -> dict[str, CellValue]:
    """Return what the second sheet says about a row, by the headings of its columns."""
    prior = item.prior
    if prior is None:
        return {"line": item.where.source.strip()[:500]}
    facts: dict[str, CellValue] = {
        "line": prior.text,
        "prior": prior.shape.name,
        "mean": prior.family.mean,
        "sd": prior.family.sd,
        "mode": prior.law.mode,
        "mass cut": item.mass_cut,
        "choice": item.choice,
    }
    base, _ = split_shift(prior.family)
    if isinstance(base, InverseGamma):
        facts |= {"s": base.s, "nu": base.nu}
    return facts
