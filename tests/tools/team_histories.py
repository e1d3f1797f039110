"""Play random histories of a team's repository, and hold `check` and `--fix` to their promises.

    python tests/tools/team_histories.py COUNT [--seed N]

The test suite plays a few. Each fault is printed with its history, and the run goes on.

The team converts models, and edits, renames, moves, copies and links files, sheets and settings.
After each step it must hold that:

- a green `check --strict --require-workbook` means that each model equals its sheets, and that its
  update functions are there and current;
- `--fix` changes only what it lists, on the model's sheet, and a second one changes nothing;
- a copy of a workbook is fixed only when it is named, and stays a copy;
- a verdict depends neither on the working directory nor on how a path is typed;
- `--save` makes its options and its pairing count, and changes those of nothing else;
- no option is lost without a warning, and a printed command removes its error or says why not.

The histories have no helper parameters, .xls files, tables, submodules or --config.
"""

import argparse
import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from team_life.machine import play
from team_life.team import Fault

HISTORIES_PER_SEED = 10  # a fault ends the histories of its seed


def read_arguments():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("count", type=int, help="how many histories")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="the first seed")
    return parser.parse_args()


def main():
    arguments = read_arguments()
    counts, faults = Counter(), Counter()
    seed = arguments.seed
    while (remaining := arguments.count - counts["histories"]) > 0:
        try:
            play(min(remaining, HISTORIES_PER_SEED), seed, counts)
        except Fault as fault:
            faults[fault.kind] += 1
            print(f"With --seed {seed}, {fault}\n", flush=True)
        seed += 1

    for event, count in sorted(counts.items()):
        print(f"{count:8} {event}")
    for kind, count in faults.most_common():
        print(f"{count:8} FAULTS: {kind}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
