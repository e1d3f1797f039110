"""The command that brings a workbook up to date, as the remedy for a difference."""

from pathlib import Path

from translator._api.library.commands import convert_command, option_words
from translator._api.repository.inventory import WorkItem
from translator._api.repository.pairing import ComparisonTarget
from translator._base.options import Options
from translator._base.shell import our_command, with_command
from translator._yada.workbook.output import can_be_rewritten

_SAVE_AS_XLSX = "First save the workbook as .xlsx, and remove the .xls file."


def remedy_for(
    model: WorkItem, workbook: ComparisonTarget, options: Options, force: bool, advice: str = ""
) -> str:
    """Return the remedy for an outdated workbook: `advice`, then the command that updates it."""
    if workbook.rival:
        return (
            f"{workbook.rival} claims this sheet too, so no update suits both. "
            "Give each model a workbook or a sheet of its own."
        )
    flags = ["--force"] if force else []
    advice = f"{advice} {advice_before_update(workbook)}".strip()
    return with_command(advice, update_command(model, workbook, options, *flags))


def advice_before_update(workbook: ComparisonTarget) -> str:
    """Return what the user has to do before running `update_command`, or "" if nothing."""
    return _SAVE_AS_XLSX if _is_xls(workbook.path) else ""


def update_command(
    model: WorkItem, workbook: ComparisonTarget, options: Options, *flags: str, into: bool = False
) -> str:
    """Return the `convert` command that updates the workbook with exactly these options.

    With `into`, the command always uses --into, and so never writes the file anew.
    """
    path, choices = workbook.path, model.choices
    sheet = ["--sheet", workbook.sheet] if workbook.sheet else []
    words: list[str | Path] = [*flags]
    if _is_xls(path):
        is_paired = choices.is_paired_with(path)
        if is_paired and "--save" not in flags:  # the settings must name the new file
            words.append("--save")
        words += ["--into", path.with_suffix(".xlsx"), *sheet]
    elif into or not can_be_rewritten(path):
        words += ["--into", path, *sheet]
    elif path != model.default_workbook:
        words += ["-o", path]
    overridden = choices.in_settings.stored()
    return convert_command(model.path, options, words, overridden, choices.config)


def fix_command(model: WorkItem, workbook: ComparisonTarget) -> str:
    """Return the current `check` command, with --fix and with this workbook named."""
    typed = Options.of(model.choices.from_caller)
    flags = option_words(model.path, typed, sorted(typed.given), model.choices.config)
    return our_command("check", "--fix", workbook.path, *flags)


def _is_xls(workbook: Path) -> bool:
    return workbook.suffix.lower() == ".xls"
