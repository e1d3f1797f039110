"""The warning that a conversion leaves out options that its workbook records."""

from collections.abc import Sequence
from pathlib import Path

from translator._api.library.commands import convert_command
from translator._api.library.lost_formulas import lost_formulas
from translator._base.diagnostics import Diagnostic, Location, counted, diagnose
from translator._base.options import Options
from translator._base.paths import from_here
from translator._base.shell import with_command
from translator._conversion.forward import Conversion
from translator._conversion.option_entries import dropped_options
from translator._yada.workbook.changes import Change
from translator._yada.workbook.origin import Origin
from translator._yada.workbook.reader import Contents


def dropped_option(
    conversion: Conversion,
    workbook: Path,
    old: Contents,
    changes: Sequence[Change],
    destination: Sequence[str | Path],
    origin: Origin | None,
) -> Diagnostic:
    """Return the warning that the workbook records options that are not given now.

    `destination` has the arguments that make `convert` write the same file again.
    """
    model, options = conversion.owner, conversion.options
    assert old.any_record
    old_options = old.any_record.options
    dropped = dropped_options(old_options, options)
    names = list(dict.fromkeys(change.name for change in changes if change.name))
    effect = "no row changes"
    if names:
        effect = f"this changes {counted(len(names), 'row')}: {', '.join(names)}"
    if formulas := lost_formulas(conversion, old.function(old.book.path)):
        effect += f"; the update function loses {', '.join(formulas)}"
    message = f"it was made with {dropped.as_typed()}, which is not given now; {effect}"

    remedy = f"The former options were: {old_options.as_typed()}. --force drops them quietly."
    if model:
        config = None
        if origin and origin.config:
            config = from_here(model.parent / origin.config)
        restored = Options.of(dropped.stored(), options.stored())
        command = convert_command(model, restored, destination, sorted(options.given), config)
        remedy = with_command(remedy, command, "get them back")
    return diagnose("dropped-option", Location(str(workbook)), message, remedy)
