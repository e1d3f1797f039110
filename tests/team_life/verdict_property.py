"""The verdict on a model does not depend on the working directory or on how its path is typed."""

from pathlib import Path
from typing import NamedTuple

from team_life.green_property import is_green, require_equality
from team_life.repository import real


class Verdict(NamedTuple):
    findings: set[str]
    workbooks: set[Path]


def hold_for_some_model(team):
    repository = team.look()
    if not repository.models:
        return
    model = team.dice.choice(repository.models)
    first_command, first = _verdict_from_somewhere(team, repository, model)
    second_command, second = _verdict_from_somewhere(team, repository, model)
    team.counts["verdicts compared"] += 1
    if first != second:
        details = f"{first_command} gives {first}, but {second_command} gives {second}"
        team.fail("the verdict depends on the path", details)


def _verdict_from_somewhere(team, repository, model):
    folder = team.dice.choice([team.home, *repository.folders])
    with team.working_in(folder):
        typed = team.typed(team.some_path_to(repository, model))
        result = team.check(typed)
        findings = {
            f"{diagnostic.code} at {real(diagnostic.file)}:{diagnostic.line}"
            for diagnostic in result.diagnostics
        }
        verdict = Verdict(findings, workbooks={*map(real, result.workbooks)})

    command = f"(in {folder}) check {typed}"
    team.counts["checks of one model"] += 1
    if is_green(result):
        team.counts["checks of one model: green"] += 1
        require_equality(team, repository, [model], command)
    return command, verdict
