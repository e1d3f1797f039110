"""Damage the sample files at random. The product must give a result or a diagnostic.

    python tests/tools/fuzz.py TARGET SECONDS

The test suite runs a short seeded round of each. Give a .xls as a third argument to damage it too.
"""

import contextlib
import functools
import io
import re
import sys
import tempfile
import time
import warnings
import zipfile
from pathlib import Path

import scipy.io
import xlsxwriter
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import translator
from translator._views import summaries, tables

FIXTURES = Path(__file__).resolve().parents[2] / "fixtures"
MATLAB = """m = [1 2; 3 4]'; s.k = 2^-1;
for k = 1:3\nif k > 1 && m(k) ~= 2, break, else\nrho = rho/k;\nend\nend
switch 'a'\ncase 'a'\nset_param_value('wait', max(1, s.k))\nend
verbatim;\nn = mode_and_variance_to_mean(1, 0.5, 3);\nend;\neval(['n' '= 1;']);
estimated_params_init(use_calibration); stderr u, 0.1; end;\nestimation(prior_trunc=0.001) y;
"""
MACROS = """// --+ options: -Dn=2 +--
@#define f(x, y) = x/10 + mod(y, 3)^2 - length("ab" + s)
@#define v = [(i, (string)j) for (i, j) in (1:n)*[3, 4] when !(i in [2] | [5])]
@#define s = "text"\n@#define g(x) = sum([x, 1d-1, asin(0.5)]) - (real)(bool)length(s[1])
estimated_params;\n@#for (i, j) in v when defined(n) && i >= 1 || false
@#ifdef s
p@{i}@{j}, normal_pdf, @{f(i, 2) + g(3)}, @{max(length(1:2:9), n)};
@#elseif n\n@#error s\n@#endif
@#endfor\nend;
"""
WORDS = [
    *",;()[]'\"%$^-*/:=}\né\u201301",
    *re.findall(
        r"\S+",
        """
    // /* */ ... @{ @#if @#endif @#for -1 1e308 1e-308 1e-9 1e9 inf nan end if for while stderr corr
    var weibull_pdf beta_pdf inv_gamma_pdf uniform_pdf gamma_pdf shocks estimated_params steady
    M_.params true []
""",
    ),
]
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "dynare": st.sampled_from(["4.4", "5", "6.1"]),
        "bounds": st.just("enforce"),
        "shifts": st.sampled_from(["helper", "native"]),
        "integer_dof": st.just(True),
        "flat_priors": st.just(True),
    },
)


def damaged(dice, text, words=WORDS):
    tokens = re.findall(r"[\w.]+|\s+|.", text)
    numbers = [at for at, token in enumerate(tokens) if re.fullmatch(r"[\d.]+", token)]
    for _ in range(dice.choice([1, 1, 2, 3, 8])):
        at = dice.randrange(len(tokens))
        if numbers and dice.random() < 0.4:  # keeps the syntax, and so reaches the mathematics
            size = 10 ** dice.uniform(*dice.choice([(-2, 2), (-20, 20), (-320, 308)]))
            tokens[dice.choice(numbers)] = repr(size * dice.choice([1, 1, -1]))
        else:
            tokens[at] = dice.choice(["", dice.choice(words), dice.choice(tokens), tokens[at] * 2])
    return "".join(tokens)


def _try_model(text, options):
    with contextlib.suppress(translator.TranslationError):
        result = translator.translate_text(text, **options)
        assert abs(result.log_prior) < float("inf")
        tables.cells(summaries.of_items(result._conversion.items))
        result.priors.to_frame()
        written = result.write("fuzzed.xlsx", force=True).workbook
        try:
            assert translator.read_workbook(written).rows == result.rows
        except translator.TranslationError as error:
            raise AssertionError(f"its own workbook is refused: {error}") from None
        translator.reverse(written)


def model(dice, options):
    text = (FIXTURES / dice.choice(["every_prior.mod", "small_nk.mod"])).read_text()
    _try_model(damaged(dice, text + MATLAB * ("wait" in text and dice.random() < 0.5)), options)


def macro(dice, options):
    _try_model(damaged(dice, MACROS), options)


@functools.cache
def _samples():
    result = translator.translate(FIXTURES / "every_prior.mod", bounds="enforce")
    with tempfile.TemporaryDirectory() as folder:
        return result, result.write(Path(folder, "w.xlsx")).workbook.read_bytes()


def _with_a_damaged_part(dice, sample):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(sample)) as old, zipfile.ZipFile(packed, "w") as new:
        names = old.namelist()
        victim = dice.choice(
            names + [n for n in names if re.search("sheet|Strings|table|workbook", n)] * 4
        )
        for name in names:
            text = old.read(name).decode()
            words = [
                "0",
                "1e999",
                "nan",
                "XFD1048576",
                "b",
                "e",
                "d",
                "f",
                "cauchy",
                "null",
                "shared",
                "array",
                "A:A",
            ]
            new.writestr(name, damaged(dice, text, words) if name == victim else text)
    return packed.getvalue()


def workbook(dice, _options, others=()):
    result, sample = _samples()
    if dice.random() < (0.5 if others else 0.1):
        data = bytearray(dice.choice([sample, *others]))
        for _ in range(dice.choice([1, 3, 20])):
            data[dice.randrange(len(data))] = dice.randrange(256)
    else:
        data = _with_a_damaged_part(dice, sample)
    path = Path("fuzzed.xlsx")
    path.write_bytes(data)
    with contextlib.suppress(translator.TranslationError):
        tables.cells(summaries.of_contents(translator.read_workbook(path)._contents))
    with contextlib.suppress(translator.TranslationError):
        translator.reverse(path)
    _no_internal_error(FIXTURES / "every_prior.mod", path)
    with contextlib.suppress(translator.TranslationError):
        result.update(path, force=True)


@functools.cache
def _team_workbook():
    """With all that the editor must mind: a table, a filter, merged cells, formulas and names."""
    packed = io.BytesIO()
    headers = ["model parameter", "status", "initial value", "prior type"]
    headers += ["prior parameter 1", "prior parameter 2", "lower bound"]
    with xlsxwriter.Workbook(packed, {"in_memory": True}) as book:
        priors, other = book.add_worksheet("Priors"), book.add_worksheet("Other")
        lines = [["rho", "estimated", 0.5, "beta", 0.5, 0.1, 0], ["fixed", "calibrated", 1]]
        priors.add_table("A1:G3", {"data": lines, "columns": [{"header": h} for h in headers]})
        priors.write_formula("C3", "=C2*2", None, 1)
        priors.merge_range("A7:D7", "Source: a paper")
        other.write_array_formula("A1:A2", "{=Priors!C2:C3*start}")
        other.autofilter("A1:A2")
        book.define_name("start", "=Priors!$C$2")
    return packed.getvalue()


def editor(dice, _options):
    """An update either leaves the file alone, or gives one that has the model's rows."""
    (result, _), path = _samples(), Path("team.xlsx")
    data = _with_a_damaged_part(dice, _team_workbook())
    path.write_bytes(data)
    try:
        result.update(path, force=True)
    except translator.TranslationError:
        assert path.read_bytes() == data
    else:
        found = translator.check(FIXTURES / "every_prior.mod", against=path, bounds="enforce")
        assert {
            diagnostic.code for diagnostic in found.diagnostics if diagnostic.severity == "error"
        } <= {"extra-row"}


@functools.cache
def _unpacked_run():
    """Without compression, whose checksum would stop nearly all damage at the door."""
    saved, packed = scipy.io.loadmat(FIXTURES / "growth_results.mat"), io.BytesIO()
    scipy.io.savemat(packed, {k: v for k, v in saved.items() if k[0] != "_"}, long_field_names=True)
    return packed.getvalue()


def mat(dice, options):
    packed = (FIXTURES / "growth_results.mat").read_bytes()
    data = bytearray(
        dice.choice([_unpacked_run()] * 8 + [packed, (FIXTURES / "growth_mode.mat").read_bytes()])
    )
    for _ in range(dice.choice([1, 1, 2, 10])):
        at = dice.randrange(len(data) // 4) * 4
        number = dice.choice(
            [0, 1, 2, 5, 9, 14, 15, 2**16, 2**31 - 1, 2**32 - 1, dice.getrandbits(32)]
        )
        data[at : at + 4] = number.to_bytes(4, "little")
    Path("run.mat").write_bytes(data[: dice.randrange(len(data))] if dice.random() < 0.05 else data)
    text = (FIXTURES / "growth.mod").read_text()
    with contextlib.suppress(translator.TranslationError):
        translator.translate("run.mat", **options).write("fuzzed.xlsx", force=True)
    _try_model(text, options | {"start_from": "run.mat"})
    _try_model(text.replace("\nmodel;", "\nload run\nmodel;"), options)
    _no_internal_error(FIXTURES / "growth.mod", "run.mat")


def _no_internal_error(model, against):
    found = translator.check(model, against=against).diagnostics
    assert not [diagnostic for diagnostic in found if diagnostic.code == "internal-error"]


def report(dice, options):
    words = ["0", "-1", "inf", "nan", "1e999", "(", ")", "\n", "=" * 20, "-" * 20, "beta", "cauchy"]
    Path("report.txt").write_text(
        damaged(dice, (FIXTURES / "growth_report.txt").read_text(), words)
    )
    with contextlib.suppress(translator.TranslationError):
        translator.read_workbook("report.txt").priors.to_frame()
        translator.reverse("report.txt")
    _try_model((FIXTURES / "growth.mod").read_text(), options | {"start_from": "report.txt"})
    _no_internal_error(FIXTURES / "growth.mod", "report.txt")


OUTSIDE = {
    "f.m": """function [r, s] = f(x, g)\nglobal M_ m\n%{\nr = 1;\n%}
for i = 1:3, r(i).k{2} += x'; end
name = M_.param_names{1}; eval([name ' = M_.params(' int2str(i) ');']); s = feval(g, @(y) h(y));
function h(y)\nassignin('base', sprintf('%s%d', 'm', y), 1); evalin('caller', 'n = 2');""",
    "s.m": "addpath(genpath('.'));\nclear -global m\n"
    "set_param_value('rho', 1); load x.txt a\nf(1, 's')",
}
CALLS = "m = 1;\nf(m, 'h');\nrun(['s' '.m'])\nM_.Sigma_e(1, 1) = m;\noptions_.prior_trunc = 0.1;\n"


def outside(dice, options):
    """Neighbouring MATLAB files, and derived parameters."""
    files = OUTSIDE | {
        "m.mod": (FIXTURES / "growth.mod").read_text().replace("varobs", CALLS + "varobs")
    }
    victim = dice.choice([*files, "m.mod"])
    files[victim] = damaged(
        dice, files[victim], [*WORDS, *"@.#", "eval", "function", "steady_state"]
    )
    for name, text in files.items():
        Path(name).write_text(text)
    _try_model(files["m.mod"], options | {"derived": True})
    _try_model(files["m.mod"].replace(CALLS, ""), options | {"derived": True})


TARGETS = {
    target.__name__: target for target in (model, macro, outside, workbook, editor, mat, report)
}


def run(target, examples, seeded):
    @settings(
        max_examples=examples,
        derandomize=seeded,
        database=None,
        deadline=None if seeded else 30_000,
        suppress_health_check=list(HealthCheck),
    )
    @given(st.randoms(use_true_random=True), OPTIONS)
    def attempt(dice, options):
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)  # the library must not print
            target(dice, options)

    attempt()


def main(name, seconds, *others):
    target = TARGETS[name]
    if others:
        target = functools.partial(target, others=[Path(path).read_bytes() for path in others])
    started, rounds = time.monotonic(), 0
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        while time.monotonic() - started < float(seconds):
            run(target, 500, seeded=False)
            rounds += 1
    print(f"{name}: {500 * rounds} files in {time.monotonic() - started:.0f} s, no finding")


if __name__ == "__main__":
    main(*sys.argv[1:])
