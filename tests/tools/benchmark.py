"""Measure the speed targets of docs/performance.md, as medians of alternating runs.

    python tests/tools/benchmark.py [--model FILE] [--models FOLDER] [--rival SCRIPT] [PART...]

Needs a POSIX system with dynare-preprocessor and Octave. `--rival` is a Python script that gets a
model's priors from Dynare itself. `--models` holds different models for the part "repository", and
is not changed; without it they are generated. The parts are model, repository, neighbours (one
model among many), settings (many sheets and tables), growth, function (the update function) and
limits (how soon a file past each limit is refused); by default all.
"""

import argparse
import contextlib
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path
from statistics import median

import openpyxl
from excesses import EXCESSES

import translator

COMMAND = [sys.executable, "-m", "translator"]
IMPORTS = [sys.executable, "-c", "import lark, openpyxl, scipy.special"]
PREPROCESSOR = "dynare-preprocessor"
GENERATED_MODELS = 200
_PRIORS = ["BETA_PDF, 0.5, 0.2", "NORMAL_PDF, 0.5, 0.25", "GAMMA_PDF, 0.6, 0.1", "BETA_PDF, .7, .1"]
# Reports the largest resident size among the processes of a command, in kB. A child starts with
# the size of its parent, which must therefore be small.
_MEASURE = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def model(priors=36, equations=40, iterations=0):
    """By default as large as Smets and Wouters' model: 20 kB, with labels and comments."""
    shocks, estimated = priors // 5, priors - priors // 5
    count = estimated + 20

    def declared(keyword, letter, count):
        lines = (
            f"  {letter}{i} ${{\\{letter}_{{{i}}}}}$ (long_name='what {letter}{i} stands for here')"
            for i in range(count)
        )
        return [keyword, *lines, ";"]

    lines = [
        "/*",
        *[" * Where the model comes from, and how it differs from the paper."] * 75,
        "*/",
    ]
    lines += declared("var", "y", equations) + declared("varexo", "e", shocks)
    lines += declared("parameters", "p", count)
    lines += [f"p{i} = 0.{i + 101}; // from the paper" for i in range(count - 8)]
    lines += [f"p{i} = 1/(1 + p{estimated}/100)^2;" for i in range(count - 8, count)]
    lines.append("model(linear);")
    for i in range(equations):
        p, q, other = f"p{i % count}", f"p{(i + 7) % count}", f"y{(i + 1) % equations}"
        lines.append(f"[name='the law of motion of variable number {i}']")
        lines.append(
            f"  y{i} = ({p}/(1 + {q}))*y{i}(-1) + (1/(1 + {p}*{q}))*{other}(+1)"
            f" - (1 - {p})*{other} + e{i % shocks};"
        )
    lines += ["end;", "shocks;", *(f"var e{i}; stderr 0.4618;" for i in range(shocks)), "end;"]
    lines.append("estimated_params;")
    lines += [f"stderr e{i}, 0.46, 0.01, 3, INV_GAMMA_PDF, 0.1, {2 + i};" for i in range(shocks)]
    lines += [f"p{i}, 0.6, 0.{i % 3}1, 0.9999, {_PRIORS[i % 4]};" for i in range(estimated)]
    lines += ["end;", "varobs y0 y1;", "estimation(datafile=data, mh_replic=0);"]
    if iterations:
        lines += [f"@#for i in 1:{iterations}", "// @{i*2 + 1}", "@#endfor"]
    return "\n".join([*lines, ""])


def different_model(seed):
    """It shares no name and hardly a number with the model of another seed."""
    dice = random.Random(seed)
    text = model(priors=dice.randint(10, 50), equations=dice.randint(10, 60))
    text = re.sub(r"\b[pye]\d+\b", lambda name: f"{name[0]}_{seed}", text)
    return re.sub(r"\.\d+", lambda digits: f"{digits[0]}0{dice.randrange(1000)}", text)


def process(*words, cwd=None, may_fail=False):
    return lambda: subprocess.run(words, capture_output=True, check=not may_fail, cwd=cwd)


def medians(rounds, *jobs):
    times = [[] for _ in jobs]
    for _ in range(rounds + 1):
        for job, taken in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            taken.append(time.perf_counter() - start)
    return [median(taken[1:]) for taken in times]  # the first round fills the caches


def resident_megabytes(*words):
    done = subprocess.run([sys.executable, "-c", _MEASURE, *words], capture_output=True, check=True)
    return int(done.stdout) / 1024


def allocated_megabytes(job):
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def show(work, ours, reference, most, unit="s"):
    verdict = "met" if ours <= most * reference else "MISSED"
    figures = f"{ours:9.4g} {unit:2} /{reference:9.4g} {unit:2} = {ours / reference:5.2f}"
    print(f"{work:42}{figures}  at most {most:<5}{verdict}", flush=True)


def convert():
    Path("model_prior.xlsx").unlink(missing_ok=True)
    process(*COMMAND, "convert", "model.mod")()


def copies(name, count, text, converted=False):
    Path(name).mkdir()
    for index in range(count):
        Path(name, f"m{index}.mod").write_text(f"{text}// copy {index}\n")
    if converted:
        process(*COMMAND, "convert", name)()
    return name


def one_model(rival):
    others = (["check", "model.mod"], ["--help"], ["--version"])
    jobs = [process(*IMPORTS), convert, *(process(*COMMAND, *words) for words in others)]
    imports, converting, checking, helping, version = medians(25, *jobs)
    show("convert / the imports", converting, imports, 1.3)
    show("check / the imports", checking, imports, 1.1)
    show("--help / the imports", helping, imports, 0.25)
    show("--version / the imports", version, imports, 0.25)
    if rival:
        times = medians(15, convert, process(sys.executable, rival, "model.mod"))
        show("convert / the rival", *times, 0.9)


def different_models(source):
    """The models in the folder "many" that convert. Of equal files only one counts."""
    if source:
        shutil.copytree(source, "many", ignore=shutil.ignore_patterns(".git", "*_prior.xlsx"))
    else:
        Path("many").mkdir()
        for seed in range(GENERATED_MODELS):
            Path("many", f"m{seed}.mod").write_text(different_model(seed))
    files = [path for path in sorted(Path("many").rglob("*.mod")) if path.is_file()]
    by_content = {path.read_bytes(): path for path in files}
    process(*COMMAND, "convert", *by_content.values(), may_fail=True)()
    return [path for path in by_content.values() if workbook_of(path).exists()]


def workbook_of(model_file):
    return model_file.with_name(f"{model_file.stem}_prior.xlsx")


def repository(source):
    models = different_models(source)
    count = len(models)
    # Dynare writes a folder beside each model, which check would then have to search.
    shutil.copytree("many", "../for_dynare/many")

    def convert_all():
        for path in models:
            workbook_of(path).unlink()
        process(*COMMAND, "convert", *models)()

    def preprocess_all():
        for path in models:
            words = (PREPROCESSOR, path.name, "json=parse", "onlyjson")
            process(*words, cwd=Path("../for_dynare", path.parent), may_fail=True)()

    check_all = (*COMMAND, "check", "--require-workbook", *models)
    converting, checking, preprocessing = medians(
        7, convert_all, process(*check_all), preprocess_all
    )
    show(f"check on {count} / {count} preprocessor runs", checking, preprocessing, 1.3)
    show(f"convert on {count} / the same", converting, preprocessing, 1.4)
    show("largest process of check", resident_megabytes(*check_all), 300, 1, "MB")


def one_of_many(text):
    crowded = copies("crowded", 500, text, converted=True)
    alone = copies("alone", 1, text, converted=True)
    singles = [process(*COMMAND, "check", "m0.mod", cwd=folder) for folder in (crowded, alone)]
    show("check on one of 500 / on it alone", *medians(7, *singles), 2)


def shared_workbook(count):
    """A folder of models that are each paired with their own sheet of one workbook."""
    text = model(priors=30)
    folder = Path(copies(f"sheets{count}", count, text))
    first = translator.translate_text(text).write(folder / "team.xlsx").workbook
    book = openpyxl.load_workbook(first)
    del book["dynare2yada"]
    for index in range(count):
        book.copy_worksheet(book["Priors"]).title = f"m{index}"
    del book["Priors"]
    book.save(first)
    tables = (
        f'[models."m{n}.mod"]\nworkbook = "team.xlsx"\nsheet = "m{n}"\n' for n in range(count)
    )
    (folder / "dynare2yada.toml").write_text("".join(tables))
    return folder


def own_tables(count):
    """A folder of small models with their workbooks, and with a table for each."""
    folder = Path(copies(f"tables{count}", count, model(priors=5, equations=2)))
    table = '[models."./m{0}.mod"]\ndynare = "5"\nworkbook = "m{0}_prior.xlsx"\n'
    (folder / "dynare2yada.toml").write_text("".join(map(table.format, range(count))))
    process(*COMMAND, "convert", folder)()
    return folder


def settings():
    def checks(folders, *words):
        check = (*COMMAND, "check", "-j1", "--require-workbook", *words)
        return (process(*check, cwd=folder) for folder in folders)

    sheets = [shared_workbook(30), shared_workbook(3)]
    show("check on 30 sheets of a workbook / on 3", *medians(5, *checks(sheets)), 4)
    tables = [own_tables(2000), own_tables(200)]
    show("check on 2,000 tables / on 200", *medians(3, *checks(tables)), 10)
    show("check on one of them: 2,000 / 200", *medians(9, *checks(tables, "m0.mod")), 4)


def growth():
    small = model(priors=5, equations=2)
    folders = [copies(f"small{count}", count, small) for count in (2500, 250)]
    checks = (process(*COMMAND, "check", cwd=folder) for folder in folders)
    show("ten times the models (250): time", *medians(3, *checks), 12)
    sizes = (resident_megabytes(*COMMAND, "check", folder) for folder in folders)
    show("ten times the models: memory", *sizes, 12, "MB")
    for name, size in (("priors", 360), ("equations", 1000), ("iterations", 5000)):
        texts = [model(**{name: size * 10}), model(**{name: size})]
        jobs = [lambda text=text: translator.translate_text(text) for text in texts]
        show(f"ten times the {name} ({size}): time", *medians(7, *jobs), 12)
        show(f"ten times the {name} ({size}): memory", *map(allocated_megabytes, jobs), 12, "MB")


def update_function(text):
    """YADA calls it at every draw."""
    tight = "parameters a; estimated_params; a, 100, 99.8, 100.1, gamma_pdf, 100, 0.1; end;"
    for name, model_text in (("the model", text), ("a cut gamma(100, 0.1)", tight)):
        result = translator.translate_text(model_text, bounds="enforce")
        call = f"{result.write('w.xlsx', force=True).update_function.stem}(P);"
        code = "".join(f"P.{row.name} = {row.initial_value!r};" for row in result.rows)
        code += f"for i = 1:101, tic; {call} t(i) = toc; end; disp(median(t))"
        taken = float(process("octave", "-qf", "--eval", code)().stdout)
        helpers = sum(row.name.endswith("_base") for row in result.rows)
        print(f"update function of {name}, helpers: {helpers}, {1000 * taken:.2g} ms in Octave")


def limits():
    for name, make in EXCESSES.items():
        Path("model.mod").write_text(make())
        start = time.perf_counter()
        size = resident_megabytes(*COMMAND, "convert", "model.mod")
        print(f"{name:24}{time.perf_counter() - start:6.2f} s {size:6.0f} MB", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", type=Path)
    parser.add_argument("--models", type=os.path.abspath)
    parser.add_argument("--rival", type=os.path.abspath)
    parser.add_argument("parts", nargs="*", metavar="PART")
    options = parser.parse_args()
    text = options.model.read_text(errors="replace") if options.model else model()
    with tempfile.TemporaryDirectory() as folder:
        print(f"{len(text)} bytes, {os.cpu_count()} cores, Python {sys.version.split()[0]}")
        parts = {
            "model": lambda: one_model(options.rival),
            "repository": lambda: repository(options.models),
            "neighbours": lambda: one_of_many(text),
            "settings": settings,
            "growth": growth,
            "function": lambda: update_function(text),
            "limits": limits,
        }
        for part in options.parts or parts:
            with contextlib.chdir(tempfile.mkdtemp(dir=folder)):  # check looks all around
                Path("model.mod").write_text(text)
                parts[part]()


if __name__ == "__main__":
    main()
