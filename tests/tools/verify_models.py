"""Convert public models, and let real Dynare verify each port.

    python tests/tools/verify_models.py LIST

LIST has one path of a .mod file in each line. Their folders are written to, and the models' own
MATLAB lines run, so use a copy. A failure is printed with the warnings that `convert` gave.
The options are --dynare 5.3 --derived --call-external, and Dynare gets the argument nostrict.
"""

import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import translator

OPTIONS = {"dynare": "5.3", "derived": True, "call_external": True}
SECONDS = 240
MARK = "OUTCOME "
RUN = f"""
try
  pkg load io
  %s nostrict; disp('{MARK}passed');
catch problem
  disp(['{MARK}' strrep(problem.identifier, 'dynare2yada:', '') ' ' problem.message]);
end
"""


def verify_in_dynare(model):
    """Returns the kind of outcome, its message, and the codes of the model's warnings."""
    (converted,) = translator.convert(model, force=True, **OPTIONS).models
    codes = sorted({diagnostic.code for diagnostic in converted.diagnostics})
    if not converted.written:
        return "not converted", "", codes
    function = translator.verify(model, force=True).function
    try:
        done = subprocess.run(
            ["octave-cli", "--quiet", "--eval", RUN % function.stem],
            cwd=function.parent,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=SECONDS,
        )
    except subprocess.TimeoutExpired:
        return "timed out", "", codes
    outcome = done.stdout.decode(errors="replace").partition(MARK)[2].strip()
    kind, _, message = outcome.partition(" ")
    return kind or "no outcome", message, codes


def verify_folder(models):
    """Models in one folder may share files, so they take turns."""
    return [(model, *verify_in_dynare(model)) for model in models]


def main():
    by_folder = {}
    for line in Path(sys.argv[1]).read_text().splitlines():
        by_folder.setdefault(Path(line).parent, []).append(Path(line))
    counts = Counter()
    with ThreadPoolExecutor(2) as pool:
        for outcomes in pool.map(verify_folder, by_folder.values()):
            for model, kind, message, codes in outcomes:
                counts[kind] += 1
                if kind != "passed":
                    print(f"{kind}: {model} {codes}\n    {message[:700]}", flush=True)
    print(dict(counts))


if __name__ == "__main__":
    main()
