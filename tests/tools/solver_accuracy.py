"""Print the worst relative error of our type 1 solver and of Dynare's, against mpmath.

python tests/tools/solver_accuracy.py
"""

import contextlib
import itertools
import math
import sys
import tempfile
from pathlib import Path

import numpy as np

from translator import InverseGamma1

MEANS = (0.001, 0.1, 1, 100)
EDGES = (1e-6, 1e-4, 1e-3, 1e-2, 0.1, 10, 1e3, 1e4, 3e6)


def worst(found, wanted):
    return np.nanmax(np.abs(np.array(found) / wanted - 1), initial=0)


def main():
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
    from laws import exact_type1
    from outside import with_dynare

    for low, high in itertools.pairwise(EDGES):
        cases = [(m, m * ratio) for m in MEANS for ratio in np.geomspace(low, high, 25).tolist()]
        wanted = np.array([exact_type1(*case) for case in cases])
        ours = [
            (law.s, law.nu, law.yada_s)
            for law in itertools.starmap(InverseGamma1.from_moments, cases)
        ]
        calls = (
            f"try, [s, nu] = inverse_gamma_specification({mean!r}, {sd!r}^2, 0, 1, false, 'x');"
            "catch, s = NaN; nu = NaN; end; printf('>%.17g %.17g\\n', s, nu);"
            for mean, sd in cases
        )
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            lines = with_dynare("\n".join(calls)).splitlines()
        theirs = [[*map(float, line[1:].split())] for line in lines if line.startswith(">")]
        failures = sum(math.isnan(s) for s, _ in theirs)
        print(
            f"sd/mean {low:g} to {high:g}: ours {worst(ours, wanted):.1e}, "
            f"Dynare {worst(theirs, wanted[:, :2]):.1e} and {failures} of {len(cases)} refused"
        )


if __name__ == "__main__":
    main()
