"""A few histories of a team's repository. tests/tools/team_histories.py plays as many as asked."""

from collections import Counter

from team_life.machine import play

HISTORIES = 30
# Far below the usual counts. The properties say nothing unless these things happen.
LEAST_COUNTS = {
    "checks of the repository: green": 40,
    "checks of one model: green": 80,
    "verdicts compared": 80,
    "workbooks fixed: edited": 5,
    "workbooks fixed: untouched": 3,
    "remedies run: removed the error": 5,
}


def test_check_and_fix_keep_their_promises_in_the_life_of_a_team():
    counts = Counter()
    play(HISTORIES, seed=0, counts=counts)
    for event, least in LEAST_COUNTS.items():
        assert counts[event] >= least, f"too few of {event!r} in {counts}"
