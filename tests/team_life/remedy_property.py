"""A command that a remedy prints, when run, removes that error or says why it cannot."""

from team_life.advice import commands_in, follow

_ONLY_A_LOOK = "see what would change"


def follow_some_remedy(team):
    ci_run = team.ci_run()
    found, typed = ci_run.diagnostics, ci_run.typed
    curable = [diagnostic for diagnostic in found if commands_in(diagnostic.remedy)]
    if not curable:
        return
    # The code is chosen first, so that rare codes get a turn.
    code = team.dice.choice(sorted({diagnostic.code for diagnostic in curable}))
    error = team.dice.choice([diagnostic for diagnostic in curable if diagnostic.code == code])
    team.note(f"(in {ci_run.folder}) check {typed} finds {error.code}: {error.message}")
    before = team.look().contents()
    with team.working_in(ci_run.folder):
        command = team.dice.choice(commands_in(error.remedy))
        outcome = follow(team, command)
        if command.purpose == _ONLY_A_LOOK:
            if team.look().contents() != before:
                team.fail("a command that only shows something writes", outcome.output)
            return
        team.counts["remedies run"] += 1

        # The exit status of a --fix that has done its work is that of the check which follows it.
        has_fixed = "dynare2yada check --fix" in command.line and team.look().contents() != before
        if outcome.exit_code != 0 and not has_fixed:
            _require_a_reason(team, outcome, has_written=team.look().contents() != before)
            team.counts["remedies run: said why not"] += 1
        elif _times_found(error, team.check(typed).diagnostics) < _times_found(error, found):
            team.counts["remedies run: removed the error"] += 1
        else:
            team.fail("a remedy leaves its error", f"{error}\n{outcome.output}")


def _times_found(error, diagnostics):
    """Two workbooks of one name can have an error in the same words."""
    return [*map(_wording, diagnostics)].count(_wording(error))


def _wording(diagnostic):
    return diagnostic.code, diagnostic.file, diagnostic.message


def _require_a_reason(team, outcome, has_written):
    """Fail unless a failed remedy has printed a diagnostic. A usage error does not count."""
    if "error[" not in outcome.output:
        team.fail("a remedy fails without a reason", outcome.output)
    if has_written and "error[not-saved]" not in outcome.output:  # which writes the workbook
        team.fail("a remedy fails and yet writes", outcome.output)
