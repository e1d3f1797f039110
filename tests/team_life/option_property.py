"""An option is never lost without a warning, and following the printed advice never loses one."""

from typing import NamedTuple

from team_life.belonging import pairs_in
from team_life.options import lost_options
from team_life.prior_sheets import record_of
from team_life.repository import real
from team_life.spreadsheets import open_workbook


class Stock(NamedTuple):
    """Where the options stand at one moment."""

    recorded: dict  # by the real path of each workbook
    in_settings: dict  # by the place of each model
    pairs: list


def take_stock(team):
    repository = team.look()
    recorded = {}
    for workbook in map(real, repository.workbooks):
        record = record_of(open_workbook(workbook))
        recorded[workbook] = record.options if record else {}
    in_settings = {model: repository.table_for(model) for model in repository.models}
    return Stock(recorded, in_settings, pairs_in(repository))


def require_a_warning_of_losses(team, before, diagnostics, given):
    """After a `convert` without force or a `--fix`, in its working directory.

    `given` lists the options that it had from the command line and from the settings.
    """
    warnings = [each for each in diagnostics if each.code == "dropped-option"]
    for workbook, flags in _lost_from_records(before, take_stock(team), given).items():
        said = " ".join(each.message for each in warnings if real(each.file) == workbook)
        unquoted = said.replace("'", "").replace('"', "")
        if not all(flag in unquoted for flag in flags):
            team.fail("an option is lost without a warning", f"{workbook} loses {flags}: {said}")
        team.counts["options lost with a warning"] += 1


def require_no_losses(team, before, given):
    """After a printed command. `given` lists the options of the command that printed it."""
    after = take_stock(team)
    for workbook, flags in _lost_from_records(before, after, given).items():
        team.fail("advice loses an option", f"{workbook} loses {flags}")
    for old, new in same_pairs(before, after):
        losses = [
            lost_options(was, now, given)
            for was in old.possible_options
            for now in new.possible_options
        ]
        if all(losses):
            team.fail("advice loses an option", f"check drops {losses[0]} for {new}")
    if before.recorded != after.recorded:
        team.counts["advice followed: changed the options of a record"] += 1


def require_them_back(team, before_the_loss, given):
    """After the command that a `dropped-option` warning has printed."""
    for workbook, flags in _lost_from_records(before_the_loss, take_stock(team), given).items():
        team.fail("advice does not bring an option back", f"{workbook} lacks {flags}")


def same_pairs(before, after):
    """Each pair that `check` compares at both moments, as it was and as it is."""
    for old in before.pairs:
        for new in after.pairs:
            is_same = (old.model, old.workbook, old.sheet) == (new.model, new.workbook, new.sheet)
            if is_same and not old.is_excluded:
                yield old, new


def _lost_from_records(before, after, given):
    """By workbook. It is no loss if the user or the settings of its model give another value."""
    losses = {}
    for workbook, options in before.recorded.items():
        models = [pair.model for pair in after.pairs if pair.workbook == workbook]
        overriding = [*given, *(before.in_settings[model] for model in models)]
        if flags := lost_options(options, after.recorded.get(workbook, {}), overriding):
            losses[workbook] = flags
    return losses
