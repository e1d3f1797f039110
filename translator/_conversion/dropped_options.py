"""Options that a workbook records, and that a new conversion is about to lose."""

from collections.abc import Sequence
from pathlib import Path

from translator._base.diagnostics import Location, Report, counted
from translator._base.options import Options
from translator._conversion.naming import default_name
from translator._dynare.syntax.statements import Target
from translator._yada.workbook.changes import Change


def dropped_options(old: Options, new: Options) -> Options | None:
    """Those of `old` that `new` does not give. One that is given another value is not dropped."""
    dropped: dict[str, object] = {}
    for option, value in old.stored().items():
        if not isinstance(value, dict):
            if option not in new.given:
                dropped[option] = value
            continue
        # A table such as --rename counts name by name.
        still_given = {_identity(name) for name in getattr(new, option)}
        lost = {name: each for name, each in value.items() if _identity(name) not in still_given}
        if lost:
            dropped[option] = lost
    return Options.of(dropped) if dropped else None


def _identity(name: str) -> str:
    """The same for "corr e, u", "corr u,e" and "corr_e_u"."""
    with_sorted_names = Target.from_text(name).key
    return default_name(Target.from_text(with_sorted_names))


def warn_of_dropped(
    workbook: Path, old: Options, dropped: Options, changes: Sequence[Change], report: Report
) -> None:
    names = list(dict.fromkeys(change.name for change in changes if change.name))
    effect = "no row changes"
    if names:
        effect = f"this changes {counted(len(names), 'row')}: {', '.join(names)}"
    report.add(
        "dropped-option",
        Location(str(workbook)),
        f"it was made with {dropped.as_typed()}, which is not given now; {effect}",
        f"The former options were: {old.as_typed()}. Give them again, or use check --fix, which "
        "keeps them. --force drops them without this warning.",
    )
