"""Reading YADA's report. The tests write reports in the layout of 2011, with scipy's numbers."""

import math
import re
from dataclasses import replace

import pytest
from laws import cut_normal
from pytest import approx
from scipy import stats
from support import codes, fixture, model, run, save, told

from translator import check, convert, read_workbook, reverse, translate
from translator._yada.parameters.dialects import DIALECTS, current_dialect, current_version

LINES = """a, 0.6, beta_pdf, 0.5, 0.1; b, 1.234567891, normal_pdf, 1.5, 0.25; c, 3, gamma_pdf, 2, 1;
stderr e, 1, uniform_pdf, , , 0, 5;"""
ENTRIES = [
    ("a", 0.7, 0.6, "beta", 0.5, 0.1, 0, 1),
    ("b", -1.4, 1.234567891, "normal", 1.5, 0.25),
    ("c", 2.5, 3, "gamma", 2, 1, 0),
    ("stderr_e", 0.3, 1, "uniform", 0, 5),
]
LOG_PRIOR = stats.beta(12, 12).logpdf(0.6) + stats.norm(1.5, 0.25).logpdf(1.234567891)
LOG_PRIOR += stats.gamma(4, scale=0.5).logpdf(3) - math.log(5)
LOG_JACOBIAN = math.log(0.6 * 0.4 * 3 * (1 * 4 / 5))


def report(entries=ENTRIES, log_prior=LOG_PRIOR, log_jacobian=LOG_JACOBIAN):
    lines = [
        f"|  Value of the log prior density at theta mode: {-1:20.6f}  |",
        f"|  Initial value of the log prior density of theta: {log_prior:17.6f}  |",
        f"|  Initial value of the log Jacobian (dtheta/dphi): {log_jacobian:17.6f}  |",
        f"Number of parameters to estimate: {len(entries)}",
        "=" * 76,
        "Original Parameters".center(76),
        "      parameter          theta mode        st dev         init val",
        "     (prior dist        parameter 1     parameter 2     parameter 3",
        "parameter 4)".rjust(68),
    ]
    for name, mode, start, kind, *numbers in entries:
        cells = [f"{number:16.6f}" for number in numbers]
        last = f"\n{cells[3]:>68}" if cells[3:] else ""
        lines += ["-" * 76, f"{name:>18}{mode:18.6f}{0.1:16.6f}{start:16.6f}", f"{0.09:52.6f}"]
        lines.append(f"{'(' + kind:>20}{''.join(cells[:3])}{last})")
    return "\n".join([*lines, "=" * 76, "", "NOTE: further tables follow."])


def checked(text, lines=LINES, **options):
    return check(save("m.mod", model(lines)), against=save("r.txt", text), **options)


@pytest.mark.parametrize(
    "form",
    [
        str,
        lambda t: re.sub(" +", "\t", t),
        lambda t: t.replace("\n", " \r\n\r\n"),
        lambda t: t.encode("utf-16"),
    ],
)
def test_matching_report_passes_with_any_spacing_or_encoding(form):
    result = checked(form(report()))
    assert (result.diagnostics, result.notes) == (
        (),
        ("r.txt: 4 rows, the log prior and the log Jacobian agree.",),
    )


def test_small_change_to_a_start_prior_or_log_density_in_a_report_is_found():
    for at, entry in enumerate(ENTRIES):
        for place in (2, *range(4, len(entry))):
            changed = (*entry[:place], entry[place] * 1.001 or 0.001, *entry[place + 1 :])
            (found,) = checked(report([*ENTRIES[:at], changed, *ENTRIES[at + 1 :]])).diagnostics
            assert f" of {entry[0]} is" in found.message
            assert found.code == ("changed-start" if place == 2 else "changed-prior")
    for changed in (report(log_prior=LOG_PRIOR + 3e-6), report(log_jacobian=LOG_JACOBIAN + 3e-6)):
        assert codes(checked(changed)) == ["changed-log-prior"]


@pytest.mark.parametrize("printed", [1.234567, 1.234568])
def test_log_jacobian_of_a_uniform_agrees_with_the_start_rounded_either_way(printed):
    entries = [("a", 2, printed, "uniform", 1, 3)]
    text = report(entries, -math.log(2), math.log(0.2345675 * 1.7654325 / 2))
    (note,) = checked(text, "a, 1.2345675, uniform_pdf, , , 1, 3;").notes
    assert "the log Jacobian agree" in note


def test_changed_type_and_renamed_row_in_a_report_are_found():
    entries = [("a", 0.7, 0.6, "normal", 0.5, 0.1), ("k", *ENTRIES[1][1:]), *ENTRIES[2:]]
    assert sorted(codes(checked(report(entries)))) == ["changed-prior", "extra-row", "missing-row"]
    convert("m.mod", rename={"b": "k"})
    assert codes(checked(report(entries))) == ["changed-prior"]


def root_of_inverse_gamma(s, q, x):
    return stats.invgamma(q / 2, scale=q * s * s / 2).logpdf(x * x) + math.log(2 * x)


S_TILDE = math.sqrt(2.718907048288858 / 4.175125638631086)  # mean 1 and sd 0.5, by mpmath
CUT = cut_normal(-1, math.inf, 1, 1)


@pytest.mark.parametrize(
    ("prior", "entry", "density", "words", "option"),
    [
        (
            "0.2, beta_pdf, 0.5, 0.1, -1, 1",
            ("beta", 0.5, 0.1, -1, 1),
            stats.beta(12, 12, -1, 2).logpdf(0.2),
            "those on (0, 1)",
            "--shifts helper",
        ),
        (
            "2.5, gamma_pdf, 2, 1, 1",
            ("gamma", 2, 1, 1),
            stats.gamma(4, 1, 0.5).logpdf(2.5),
            "leaves out the shift",
            "--shifts helper",
        ),
        (
            "0.8, inv_gamma_pdf, 1, 0.5",
            ("invgamma", S_TILDE, 4.17512564, 0),
            root_of_inverse_gamma(S_TILDE, 4, 0.8),
            "q~ is rounded",
            "--integer-dof",
        ),
        (
            "2, 0, inf, normal_pdf, 1, 1",
            ("truncnormal", 1, 1, 0),
            stats.norm(1, 1).logpdf(2),
            "not renormalised",
            "--bounds report",
        ),
        (
            f"2, 0, inf, normal_pdf, {CUT.mean()}, {CUT.std()}",
            ("truncnormal", CUT.mean(), CUT.std(), 0),
            CUT.logpdf(2),
            "after truncation",
            "--bounds report",
        ),
        ("2, normal_pdf, 1, 1", ("normal", 1, 1), 7, "rows agree", "No other reading"),
    ],
)
def test_differing_log_prior_names_the_convention_that_explains_it(
    prior, entry, density, words, option
):
    text = report([("a", 1, float(prior.partition(",")[0]), *entry)], density)
    found = told(
        checked(text, f"a, {prior};", shifts="native", bounds="enforce"), "changed-log-prior"
    )
    assert words in found.message and option in found.remedy


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("Original", "Other", "no section"),
        ("Initial value of the log prior", "", "no initial log prior"),
        ("estimate: 4", "estimate: 5", "4 parameters are listed"),
        ("=" * 76 + "\n\n", "", "breaks off"),
        ("st dev         init val", "init val  st dev", "other columns"),
        ("(gamma", "(lognormal", "'lognormal' is not known"),
        ("0.250000)", "0.250000 1)", "expected to have 2 numbers"),
        ("0.250000)", "0,250000)", "not laid out"),
        ("    c    ", "    b    ", "listed twice"),
    ],
)
def test_report_that_cannot_be_read_in_full_is_refused(old, new, words):
    (found,) = checked(report().replace(old, new)).diagnostics
    assert (found.code, words in found.message) == ("bad-report", True)


@pytest.mark.parametrize("spelling", ["shifted gamma", "gamma3"])
def test_a_report_is_read_in_the_current_dialect(monkeypatch, spelling):
    old = current_dialect()
    corrected = replace(
        old,
        words={**old.words, "gamma": spelling},
        gamma_mean_includes_shift=False,
        beta_moments_are_stretched=False,
    )
    monkeypatch.setitem(DIALECTS, current_version() + 1, corrected)
    lines = "a, 0.2, beta_pdf, 0, 0.2, -1, 1; c, 3.5, gamma_pdf, 3, 1, 1;"
    beta, gamma = ("a", 0.3, 0.2, "beta", 0.5, 0.1, -1, 1), ("c", 3, 3.5, spelling, 2, 1, 1)
    density = stats.beta(12, 12, -1, 2).logpdf(0.2) + stats.gamma(4, 1, 0.5).logpdf(3.5)
    options = {"shifts": "native", "ignore": ["recalled-convention"]}

    result = checked(report([beta, gamma], density), lines, **options)
    assert (result.diagnostics, result.notes) == ((), ("r.txt: 2 rows and the log prior agree.",))
    assert [prior.mean for prior in read_workbook("r.txt").priors.values()] == approx([0, 3])

    gamma_with_shift_in_mean = ("c", 3, 3.5, spelling, 3, 1, 1)
    result = checked(report([beta, gamma_with_shift_in_mean], density), lines, **options)
    (found,) = result.diagnostics
    assert found.message == "the prior parameter 1 of c is 3, but the model gives 2"


def test_report_is_accepted_by_read_workbook_reverse_show_and_plot():
    path = save("r.txt", report())
    assert read_workbook(path).log_prior == approx(LOG_PRIOR, abs=1e-5)
    assert "stderr e, 1, uniform_pdf, , , 0, 5;" in reverse(path).text
    assert "gamma(2, 1)" in run("show", path).stdout
    assert (run("plot", path).exit_code, run("reverse", path).exit_code) == (0, 0)


def test_start_from_a_report_uses_its_mode_also_for_helper_parameters():
    save("r.txt", report([("k_base", 0.75, 1, "gamma", 1, 1, 0), ENTRIES[3]]))
    lines = "a, gamma_pdf, 3, 1, 2; stderr e, uniform_pdf, , , 0, 5;"
    result = translate(save("m.mod", model(lines)), start_from="r.txt", rename={"a": "k"})
    assert [prior.start for prior in result.priors.values()] == [2.75, 0.3]


def test_a_damaged_report_is_not_taken_for_a_model():
    path, report = fixture("growth.mod"), fixture("growth_report.txt")
    save(report, b"\0" * 99 + report.read_bytes()[99:])
    for words in (["check", path, "--against", report], ["show", report], ["reverse", report]):
        said = run(*words).stderr
        assert "YADA's report" in said and "Dynare model" not in said
