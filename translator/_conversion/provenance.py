"""What the second sheet says about each row."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from translator._base.diagnostics import Diagnostic
from translator._base.paths import path_from, relative
from translator._conversion.forward import Conversion, Item
from translator._distributions.inverse_gamma import InverseGamma
from translator._distributions.law import WHOLE_LINE, split_shift
from translator._yada.spreadsheet.cells import Value
from translator._yada.workbook.record import Note, Record


def record_for(conversion: Conversion, workbook: Path) -> Record:
    model, warnings = conversion.model, conversion.warnings
    return Record(
        path_from(workbook.parent, model) if model else "",
        conversion.options,
        _notes(conversion.items, warnings, model.parent if model else Path()),
        log_prior=conversion.log_prior,
        warnings=_general_warnings(warnings),
    )


def _notes(items: Sequence[Item], diagnostics: Sequence[Diagnostic], folder: Path) -> list[Note]:
    """Files are named from the model's `folder`, so that the working directory leaves no trace."""
    warnings: dict[str | None, list[str]] = {}
    for each in diagnostics:
        warnings.setdefault(each.target, []).append(f"[{each.code}] {each.message}")
    seen_from_model = cache(lambda file: relative(file, folder))
    return [
        Note(
            item.row.name,
            item.row.target or "",
            item.link,
            item.prior.bounds if item.prior else WHOLE_LINE,
            {
                "file and line": f"{seen_from_model(item.where.file)}:{item.where.line}",
                "warnings": "; ".join(warnings.get(item.row.target, ())),
                **_facts(item),
            },
        )
        for item in items
    ]


def _general_warnings(diagnostics: Sequence[Diagnostic]) -> str:
    return "; ".join(f"[{each.code}] {each.message}" for each in diagnostics if not each.target)


def _facts(item: Item) -> dict[str, Value]:
    prior = item.prior
    if prior is None:
        return {"line": item.where.source.strip()[:500]}
    base, _ = split_shift(prior.family)
    return {
        "line": prior.text,
        "prior": prior.shape,
        "mean": prior.family.mean,
        "sd": prior.family.sd,
        "mode": prior.law.mode,
        **({"s": base.s, "nu": base.nu} if isinstance(base, InverseGamma) else {}),
        "mass cut": item.mass_cut,
        "choice": item.choice,
    }
