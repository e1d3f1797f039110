"""Draws whose covariance matrix is not positive definite. The shares come from closed forms."""

import math
import re
from itertools import pairwise

import pytest
from outside import preprocess, with_dynare
from pytest import approx
from scipy import stats
from support import codes, rows, save, told

from translator import translate, translate_text

HEAD = """var x y z; varexo e u v w; parameters a;
a = 0.5;
model; x = a*x(-1) + e; y = u + w; z = v; end;
varobs x y z;
"""
SHOCK_SIZES = "var e; stderr 0.1; var u; stderr 0.2; var v; stderr 0.1; var w; stderr 1;"
ERROR_SIZES = "var x; stderr 0.1; var y; stderr 0.2; var z; stderr 0.1;"
FLAT = "uniform_pdf, , , -1, 1"
SIZE_OF_E = "stderr e, gamma_pdf, 0.1, 0.05;"
GAMMA = stats.gamma(4, scale=0.025)
ELLIPTOPE = math.pi**2 / 16  # the share of the cube of three correlations that is possible


def text(priors, shocks="", last=""):
    calibration = f"shocks; {SHOCK_SIZES} {ERROR_SIZES} {shocks} end;"
    return f"{HEAD}{calibration}\nestimated_params;\n{priors}\nend;\n{last}"


def translated(priors, shocks="", last="", dynare="5.3", **options):
    return translate_text(text(priors, shocks, last), dynare=dynare, **options)


def correlations(*pairs, start=0.1, shape=FLAT):
    return "\n".join(f"corr {pair[0]}, {pair[1]}, {start}, {shape};" for pair in pairs)


def warnings(result):
    return [code for code in codes(result) if code != "manual-wiring"]


def shares(result):
    message = told(result, "further-prior").message
    return [float(figure) / 100 for figure in re.findall(r"([\d.]+)%", message)]


@pytest.mark.parametrize(
    ("priors", "shocks", "share"),
    [
        pytest.param(correlations("eu", "ev", "uv"), "", 1 - ELLIPTOPE, id="three shocks"),
        pytest.param(correlations("xy", "xz", "yz"), "", 1 - ELLIPTOPE, id="three errors"),
        pytest.param(correlations("eu", "ev"), "", 1 - math.pi / 4, id="two of three: a disc"),
        pytest.param(correlations("eu"), "corr e, v = 0.6;", 0.2, id="a calibrated correlation"),
        pytest.param(correlations("eu"), "var e, v = 0.006;", 0.2, id="a calibrated covariance"),
        pytest.param(SIZE_OF_E, "var e, u = 0.01;", GAMMA.cdf(0.05), id="a size"),
        pytest.param(
            SIZE_OF_E.replace("e,", "x,"),
            "var x, y = -0.01;",
            GAMMA.cdf(0.05),
            id="an error's size",
        ),
        pytest.param(
            "stderr e, normal_pdf, 0.1, 0.1;",
            "var e, u = 0.01;",
            stats.norm.cdf(-0.5) - stats.norm.cdf(-1.5),
            id="a size that may be negative",
        ),
        pytest.param(
            correlations("eu", "ev", "ew", "uv", "uw", "vw"),
            "",
            1 - (32 * math.pi**2 / 27) / 64,  # Böhm and Hornik (2014) give this volume
            id="four shocks",
        ),
    ],
)
def test_share_of_rejected_draws_matches_the_closed_form(priors, shocks, share):
    result = translated(priors, shocks)
    assert shares(result) == [approx(share, abs=0.01)]
    assert "YADA model must reject" in told(result, "further-prior").remedy
    assert shares(translated(priors, shocks)) == shares(result)


def test_warning_of_rejected_draws_names_the_targets():
    message = told(translated(correlations("eu") + SIZE_OF_E, "var e, v = 0.005;"), "further-prior")
    assert all(name in message.message for name in ("corr e, u", "stderr e", "var e, v"))


def test_share_of_rejected_draws_is_also_given_within_the_bounds():
    lines = "stderr e, 0.1, 0.04, 9, gamma_pdf, 0.1, 0.05;", "var e, u = 0.01;"
    result = translated(*lines)
    within_bounds = (GAMMA.cdf(0.05) - GAMMA.cdf(0.04)) / GAMMA.sf(0.04)
    assert shares(result) == approx([GAMMA.cdf(0.05), within_bounds], abs=0.01)
    assert shares(translated(*lines, bounds="enforce")) == approx([within_bounds], abs=0.01)


@pytest.mark.parametrize(
    ("priors", "shocks"),
    [
        (correlations("eu") + SIZE_OF_E, ""),
        (correlations("eu", shape="normal_pdf, 0, 0.3"), ""),
        (correlations("eu", "vw", "xy"), ""),
        (correlations("eu", "ev", "uv", shape="uniform_pdf, , , -0.4, 0.4"), ""),
        (SIZE_OF_E, "corr e, u = 0.9; corr e, v = 0.3;"),
        ("stderr e, uniform_pdf, , , 0.06, 1;", "var e, u = 0.01;"),
        ("a, beta_pdf, 0.5, 0.1;", "corr e, u = 1; corr e, v = 1; corr u, v = 1;"),
    ],
)
def test_prior_without_rejected_draws_gets_no_warning_of_them(priors, shocks):
    moves = ["unknown-calibration"] if shocks.startswith("var") else []
    assert warnings(translated(priors, shocks)) == moves


def test_shock_with_zero_stderr_causes_no_rejected_draws():
    without_v = text(correlations("eu", "ev", "uv")).replace("var v; stderr 0.1;", "")
    assert warnings(translate_text(without_v)) == []


def test_unknown_correlation_gives_a_warning_without_a_share():
    result = translated(correlations("eu"), "corr e, v = mystery;")
    assert "unknown" in told(result, "further-prior").message
    assert shares(result) == []


def test_very_many_correlated_shocks_are_reported_as_too_many_for_a_share():
    names = [f"e{number}" for number in range(60)]
    sizes = "".join(f"var {name} = 1;" for name in names)
    chain = correlations(*pairwise(names))
    result = translate_text(
        f"varexo {' '.join(names)}; shocks; {sizes} end; estimated_params; {chain} end;"
    )
    assert "too many" in told(result, "further-prior").message


@pytest.mark.parametrize(
    ("priors", "shocks", "words"),
    [
        (correlations("eu", "ev", "uv", start=-0.8), "", "start is impossible"),
        ("stderr e, 0.04, gamma_pdf, 0.1, 0.05;", "var e, u = 0.01;", "start is impossible"),
        (SIZE_OF_E, "var u, v = 0.05;", "corr u, v is 2.5"),
        (SIZE_OF_E, "corr x, y = -1.5;", "corr x, y is -1.5"),
        (SIZE_OF_E, "corr e, u = -0.8; corr e, v = -0.8; corr u, v = -0.8;", "semidefinite"),
    ],
)
def test_impossible_covariance_matrix_is_reported(priors, shocks, words):
    assert words in told(translated(priors, shocks), "impossible-covariance").message


@pytest.mark.parametrize(
    ("start", "shocks", "dynare", "expected"),
    [
        (0, "var e, u = 0.01;", None, ["version-sensitive"]),
        (0, "corr e, u = 0.5;", "4.4", ["dynare-bug"]),
        (0, "var e, u = 0.01;", "5.4", ["dynare-bug"]),
        (0, "var e, u = 0.01;", "5.5", []),
        (0, "var e, u = 0.01;", "4.3", []),
        (0.1, "var e, u = 0.01;", None, []),
        (0, "", None, []),
    ],
)
def test_warning_for_a_correlation_that_starts_at_zero_depends_on_the_release(
    start, shocks, dynare, expected
):
    assert warnings(translated(correlations("eu", start=start), shocks, dynare=dynare)) == expected


def test_use_calibration_does_not_avoid_the_bug_of_a_zero_correlation_start():
    last = "estimated_params_init(use_calibration); end;"
    assert warnings(translated(f"corr e, u, {FLAT};", "corr e, u = 0.5;", last)) == ["dynare-bug"]


def test_covariance_left_by_an_earlier_estimation_is_reported():
    result = translated(correlations("eu", start=0), last="estimation;\nestimation;", estimation=2)
    assert "may keep" in told(result, "dynare-bug").message


@pytest.mark.parametrize(
    ("priors", "shocks", "row", "up_to_5_4", "from_5_5"),
    [
        (SIZE_OF_E, "var u, v = 0.01;", "corr_u_v", 0.5, 0),
        (SIZE_OF_E + correlations("vw"), "corr e, u = 0.1;", "corr_e_u", 0.1, None),
        (SIZE_OF_E.replace("e,", "x,"), "corr x, y = 0.1;", "corr_x_y", 0.1, None),
    ],
)
def test_which_covariances_are_kept_depends_on_the_release(
    priors, shocks, row, up_to_5_4, from_5_5
):
    """As the code of Dynare 5.3 and 5.5 gives them. None is a correlation that moves."""
    for dynare, value in (
        (None, up_to_5_4),
        ("5", up_to_5_4),
        ("5.4", up_to_5_4),
        ("5.5", from_5_5),
    ):
        result = translated(priors, shocks, dynare=dynare)
        found = rows(result).get(row)
        assert (found and found.initial_value) == approx(value)
        assert ("version-sensitive" in codes(result)) == (dynare != "5.4")


@pytest.mark.needs("octave", "dynare")
def test_saved_run_reports_rejected_draws_and_keeps_its_log_likelihood():
    save("d.csv", "x,y,z\n" + "".join(f"{math.sin(n)},{math.cos(n)},{n % 3}\n" for n in range(9)))
    options = "datafile='d.csv', mh_replic=0, plot_priors=0, nograph, optim=('MaxIter', 1)"
    assert preprocess(text(correlations("eu", "ev"), last=f"estimation({options});"), name="m")
    with_dynare("m.driver")
    results = "m/Output/m_results.mat"
    assert shares(translate(results)) == [approx(1 - math.pi / 4, abs=0.01)]
    assert translate("m.mod", start_from=results).log_likelihood is not None
