"""A few histories of a team's repository. tests/tools/team_histories.py plays as many as asked."""

from collections import Counter

from team_life.machine import play

HISTORIES_PER_SEED = 10
MOST_SEEDS = 20  # about six are needed
# The properties say nothing unless these things happen.
LEAST_COUNTS = {
    "checks of the repository: green": 40,
    "checks of one model: green": 80,
    "verdicts compared": 80,
    "workbooks fixed: edited": 5,
    "workbooks fixed: untouched": 3,
    "remedies run: removed the error": 5,
    "update functions found current": 20,
    "update functions fixed": 1,
    "saves": 10,
    "saves: with --into": 3,
    "saves: with -o": 1,
    "models found equal under nested settings": 3,
    "models renamed alone": 2,
    "unedited copies left alone": 1,
    "options lost with a warning": 1,
    "advice followed": 20,
    "advice followed: to get them back": 1,
}


def test_check_and_fix_hold_their_properties_in_random_team_histories():
    """The dice fall differently where there are no links, so it plays until it has seen enough."""
    counts = Counter()
    for seed in range(MOST_SEEDS):
        play(HISTORIES_PER_SEED, seed, counts)
        lacking = Counter(LEAST_COUNTS) - counts
        if not lacking:
            break
    assert not lacking, f"too few of {list(lacking)} in {counts}"
