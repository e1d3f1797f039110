"""The team works to get its CI green again.

Without this, most histories would soon be red for good, and a red check proves nothing.
"""

from team_life.fix_property import fix
from team_life.model_steps import convert
from team_life.repository import canonical_path
from team_life.settings import SETTINGS_FILE
from team_life.spreadsheets import open_workbook, row_number, save_workbook

_ROUNDS = 2
_CURED_BY_A_FIX = (
    "changed-prior",
    "changed-start",
    "changed-status",
    "missing-row",
    "stale-update-function",
)
_ROW_TOO_MANY = ("extra-row", "unmatched-row")


def tidy_up(team):
    has_fixed = False
    for _ in range(_ROUNDS):
        ci_run = team.ci_run()
        found = ci_run.diagnostics
        if not found:
            return
        if not has_fixed and any(diagnostic.code in _CURED_BY_A_FIX for diagnostic in found):
            fix(team, team.root)
            has_fixed = True
            continue
        first_by_file = {
            canonical_path(ci_run.folder / diagnostic.file): diagnostic
            for diagnostic in reversed(found)
        }
        for file, diagnostic in first_by_file.items():
            _resolve_diagnostic(team, file, diagnostic)


def _resolve_diagnostic(team, file, diagnostic):
    with_tables = [settings for settings in team.look().settings_files if settings.tables]
    if diagnostic.code == "no-workbook" and file.exists():
        convert(team, team.dice.choice(team.look().paths[file]), force=True)
    elif file.name == SETTINGS_FILE and file.parent != team.root:
        team.note(f"delete {file}")
        file.unlink(missing_ok=True)
    elif file.name == SETTINGS_FILE or (with_tables and not file.exists() and file.suffix != ".m"):
        team.note("remove the tables of the settings")
        for settings in with_tables:
            settings.tables.clear()
            settings.save()
    elif file.suffix == ".xlsx" and file.exists() and _is_worth_saving(diagnostic):
        _mend_in_excel(team, file, diagnostic)
    elif file.is_symlink() or file.suffix in (".xlsx", ".m"):
        team.note(f"delete {file}")
        file.unlink(missing_ok=True)


def _is_worth_saving(diagnostic):
    return diagnostic.code in _ROW_TOO_MANY or "stored result" in diagnostic.message


def _mend_in_excel(team, workbook, diagnostic):
    sheets = open_workbook(workbook)
    if diagnostic.code in _ROW_TOO_MANY:
        sheet = diagnostic.message.partition("!")[0].strip("'")
        team.note(f"in {workbook}: clear row {diagnostic.line} of {sheet}")
        for address in list(sheets.get(sheet, ())):  # this round may have replaced the workbook
            if row_number(address) == diagnostic.line:
                del sheets[sheet][address]
    team.note(f"in {workbook}: recalculate and save")
    save_workbook(workbook, sheets)
