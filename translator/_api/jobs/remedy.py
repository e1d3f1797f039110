"""The command that brings a workbook up to date, as the remedy for a difference."""

from dataclasses import replace
from pathlib import Path

from translator._api.library.saving import can_be_written_anew
from translator._api.repository.inventory import Subject
from translator._api.repository.pairing import Counterpart
from translator._base.options import OPTIONS, Options
from translator._base.paths import path_from
from translator._base.shell import our_command


def remedy_for(subject: Subject, workbook: Counterpart, options: Options, force: bool) -> str:
    """A command comes last, so that all after the colon can be pasted."""
    if workbook.rival:
        return (
            f"{workbook.rival} claims this sheet too, so no update suits both. "
            "Give each model a workbook or a sheet of its own."
        )
    words: list[str | Path] = ["convert", subject.path, *_flags(subject, options)]
    if force:
        words.append("--force")

    path, sheet = workbook.path, ["--sheet", workbook.sheet] if workbook.sheet else []
    if path.suffix.lower() == ".xls":
        command = our_command(*words, "--into", path.with_suffix(".xlsx"), *sheet)
        return f"Save the workbook as .xlsx, and remove the .xls file. Then run: {command}"
    if not can_be_written_anew(path):
        words += ["--into", path, *sheet]
    elif path != subject.default_workbook:
        words += ["-o", path]
    return f"Run: {our_command(*words)}"


def _flags(subject: Subject, options: Options) -> list[str | Path]:
    """Those that make `convert` read the model as this check has."""
    if options.start_from:  # it is recorded from the model's folder, and typed from the user's
        from_here = Path(path_from(Path(), subject.path.parent / options.start_from))
        options = replace(options, start_from=str(from_here))
    flags: list[str | Path] = [*options.flags()]
    # An option at its default has no flag, unless it must override the settings.
    for name in Options.of(*subject.choices.from_settings).stored():
        if name not in options.stored():
            flags += OPTIONS[name].words(getattr(options, name))
    if subject.choices.config:
        flags += ["--config", subject.choices.config]
    return flags
