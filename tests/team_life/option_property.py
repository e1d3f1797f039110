"""An option is never lost without a warning, and following the printed advice never loses one."""

from typing import NamedTuple

from team_life.belonging import pairs_in
from team_life.options import lost_options
from team_life.prior_sheets import record_of
from team_life.repository import in_any_case, real
from team_life.spreadsheets import open_workbook


class OptionsSnapshot(NamedTuple):
    """Where the options stand at one moment."""

    recorded: dict  # by the real path of each workbook
    in_settings: dict  # by the place of each model
    pairs: list
    left_behind: dict  # those of a moved model's table, by its workbook, if that has no record


def take_stock(team):
    repository = team.look()
    recorded = {}
    for workbook in map(real, repository.workbooks):
        record = record_of(open_workbook(workbook))
        recorded[workbook] = record.options if record else {}
    in_settings = {model: repository.table_for(model) for model in repository.models}
    return OptionsSnapshot(recorded, in_settings, pairs_in(repository), _left_behind(repository))


def _left_behind(repository):
    tables = {}
    for settings in repository.settings_files:
        for pattern, table in settings.tables.items():
            if "workbook" not in table or in_any_case(settings.path(pattern)):
                continue
            workbook = in_any_case(settings.path(table["workbook"]))
            if workbook and record_of(open_workbook(workbook)) is None:
                tables[real(workbook)] = table
    return tables


def require_a_warning_of_losses(team, before, diagnostics, given):
    """Fail if a `--fix`, or a `convert` without force, has lost an option without a warning.

    Call this in the working directory of that command. `given` lists the options that the command
    had from the command line and from the settings.
    """
    warnings = [diagnostic for diagnostic in diagnostics if diagnostic.code == "dropped-option"]
    for workbook, flags in _lost_from_records(before, take_stock(team), given).items():
        said = " ".join(warning.message for warning in warnings if real(warning.file) == workbook)
        unquoted = said.replace("'", "").replace('"', "")
        if not all(flag in unquoted for flag in flags):
            team.fail("an option is lost without a warning", f"{workbook} loses {flags}: {said}")
        team.counts["options lost with a warning"] += 1


def require_no_losses(team, before, given):
    """Fail if running a printed command has lost an option.

    `given` lists the options of the command that printed it.
    """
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
    _require_options_kept_after_rename(team, before, after)
    if before.recorded != after.recorded:
        team.counts["advice followed: changed the options of a record"] += 1


def _require_options_kept_after_rename(team, before, after):
    """A workbook without a record keeps its options too, when a renamed model takes it over."""
    owned = {pair.workbook for pair in before.pairs}
    for pair in after.pairs:
        table = before.left_behind.get(pair.workbook)
        if table is None or pair.workbook in owned or table.get("sheet", pair.sheet) != pair.sheet:
            continue
        overriding = [before.in_settings[pair.model]]
        if flags := lost_options(table, after.in_settings[pair.model], overriding):
            team.fail("advice loses an option", f"{flags} stay in the former table, for {pair}")
        team.counts["advice followed: handed over a workbook without a record"] += 1


def require_them_back(team, before_the_loss, workbook, given):
    """Fail unless the remedy of a `dropped-option` warning has restored the workbook's options."""
    if flags := _lost_from_records(before_the_loss, take_stock(team), given).get(workbook):
        team.fail("advice does not bring an option back", f"{workbook} lacks {flags}")


def same_pairs(before, after):
    """Each pair that `check` compares at both moments, as it was and as it is."""
    for old in before.pairs:
        for new in after.pairs:
            is_same = (old.model, old.workbook, old.sheet) == (new.model, new.workbook, new.sheet)
            if is_same and not (old.is_excluded or _is_contested(old, before.pairs)):
                yield old, new


def _is_contested(pair, pairs):
    """Whether two models claim the pair's sheet. The manual leaves open whose options apply."""
    claims = [(other.workbook, other.sheet) for other in pairs]
    return claims.count((pair.workbook, pair.sheet)) > 1


def _lost_from_records(before, after, given):
    """Return the flags that each workbook's record has lost.

    It is no loss if the user or the settings of the workbook's model give another value.
    """
    losses = {}
    for workbook, options in before.recorded.items():
        models = [pair.model for pair in after.pairs if pair.workbook == workbook]
        overriding = [*given, *(before.in_settings[model] for model in models)]
        if flags := lost_options(options, after.recorded.get(workbook, {}), overriding):
            losses[workbook] = flags
    return losses
