"""A copy of a workbook is fixed only when it is named, by "Fixing" in docs/ci.md."""

from team_life.belonging import pairs_in
from team_life.repository import real
from team_life.spreadsheets import was_saved_by_the_team

_NOTE_OF_A_COPY = " is not fixed: it was written as "


def require_permission_for_a_copy(team, pair, pairs, contents, named):
    """The pair has been fixed. `pairs` and the `contents` of the files are from before that."""
    if not _is_a_further_workbook(pair, [other for other in pairs if not other.is_excluded]):
        return
    is_edited = was_saved_by_the_team(contents[pair.workbook])
    if not (is_edited or pair.was_written_elsewhere):
        team.counts["workbooks fixed: a second one made with -o"] += 1
        return
    if named != pair.workbook:
        team.fail(f"--fix writes into an {'edited' if is_edited else 'unedited'} copy", str(pair))
    for now in pairs_in(team.look()):
        is_same = (now.model, now.workbook) == (pair.model, pair.workbook)
        if is_same and pair.was_written_elsewhere and not now.was_written_elsewhere:
            team.fail("a copy does not stay one after a fix", str(pair))


def require_only_copies_left(team, notes, pairs):
    """A second workbook made with -o is no copy, nor is a model's only workbook after a move."""
    for note in notes:
        path, is_about_a_copy, _ = note.partition(_NOTE_OF_A_COPY)
        if not is_about_a_copy:
            continue
        own = [pair for pair in pairs if pair.workbook == real(path)]
        if not any(_may_be_taken_for_a_copy(team, own_pair, pairs) for own_pair in own):
            team.fail("--fix takes a workbook for a copy", f"{note}; {own}")
        if not was_saved_by_the_team(real(path).read_bytes()):
            team.counts["unedited copies left alone"] += 1


def _may_be_taken_for_a_copy(team, pair, pairs):
    """The workbook that the settings name is the model's too, even while it is missing."""
    is_one_named = "workbook" in team.look().table_for(pair.model)
    stands_in = is_one_named and pair.grounds == {"record"}
    return pair.was_written_elsewhere and (stands_in or _is_a_further_workbook(pair, pairs))


def _is_a_further_workbook(pair, pairs):
    """Whether the workbook is paired only by its record, and its model has another workbook."""
    has_others = any(other.model == pair.model and other is not pair for other in pairs)
    return has_others and pair.grounds == {"record"}
