"""A command that a remedy prints, when run, removes that error or says why it cannot."""

from support import pasted, run

_COMMAND_MARK = ": dynare2yada "


def follow_some_remedy(team):
    ci_run = team.ci_run()
    found, typed = ci_run.diagnostics, ci_run.typed
    curable = [each for each in found if _COMMAND_MARK in each.remedy]
    if not curable:
        return
    error = team.dice.choice(curable)
    team.note(f"(in {ci_run.folder}) check {typed} finds {error.code}. {error.remedy}")
    before = team.look().contents()
    with team.working_in(ci_run.folder):
        outcome = run(*pasted(error.remedy))
        team.counts["remedies run"] += 1

        if outcome.exit_code != 0:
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
    """Neither a crash nor a complaint about the command itself is one."""
    if "error[" not in outcome.output or "internal-error" in outcome.output:
        team.fail("a remedy fails without a reason", outcome.output)
    if has_written:
        team.fail("a remedy fails and yet writes", outcome.output)
