"""Estimate random models in real Dynare, and hold the product against what Dynare saves.

    python tests/tools/dynare_runs.py COUNT [--first-seed N] [--draws N] [--keep FOLDER]

The test suite runs a few seeds. A kept folder has each seed's model and output, and is reused.
Each model is also converted, and `verify` is run on it before and after random changes.

For each file that Dynare saves, a printed log likelihood must equal one that is computed
independently. The model must agree with its run, and no longer after any one change to a prior, a
start, a bound or a calibration. The share of draws that Dynare rejects for their covariance matrix
must be the one that a warning tells.
"""

import argparse
import contextlib
import sys
import tempfile
import traceback
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from random_runs.findings import Verdict
from random_runs.judging import judge, run_dynare

SEEDS_PER_PROCESS = 20


def read_arguments():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("count", type=int, help="how many models")
    parser.add_argument("--first-seed", type=int, default=0, metavar="N")
    parser.add_argument(
        "--draws", type=int, default=5000, metavar="N", help="from the priors, for each share"
    )
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="for Dynare's output")
    return parser.parse_args()


def verdicts_of(seeds, folder, draw_count):
    for offset in range(0, len(seeds), SEEDS_PER_PROCESS):
        batch = seeds[offset : offset + SEEDS_PER_PROCESS]
        run_dynare(batch, folder)
        for seed in batch:
            yield judge_or_report_crash(seed, folder, draw_count)


def judge_or_report_crash(seed, folder, draw_count):
    """One crash must not hide the other seeds."""
    try:
        return judge(seed, folder, draw_count)
    except Exception as error:
        verdict = Verdict(seed)
        verdict.find(f"a crash with {type(error).__name__}", traceback.format_exc())
        return verdict


def report(verdicts):
    """Prints each finding as it comes, and then the totals. Returns whether there was any."""
    counts = Counter()
    share_gaps = []
    seeds_by_kind = {}
    for verdict in verdicts:
        counts += verdict.counts
        share_gaps += verdict.share_gaps
        for finding in verdict.findings:
            print(finding, flush=True)
            seeds_by_kind.setdefault(finding.kind, set()).add(finding.seed)

    print()
    for event, count in sorted(counts.items()):
        print(f"{count:6} {event}")
    largest_gap = max(share_gaps, default=0)
    print(f"{100 * largest_gap:6.2f} points at most between a told share and Dynare's")
    print(f"{len(seeds_by_kind):6} kinds of finding")
    for kind, seeds in sorted(seeds_by_kind.items()):
        print(f"{len(seeds):6} models, first seed {min(seeds)}: {kind}")
    return bool(seeds_by_kind)


def main():
    arguments = read_arguments()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.count)
    with tempfile.TemporaryDirectory() as scratch:
        folder = (arguments.keep or Path(scratch)).absolute()
        # The product may search the working folder, which is slow if that is a large one.
        with contextlib.chdir(scratch):
            return report(verdicts_of(seeds, folder, arguments.draws))


if __name__ == "__main__":
    sys.exit(main())
