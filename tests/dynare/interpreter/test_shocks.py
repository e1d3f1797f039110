"""Sizes and correlations, as Dynare's two matrices give them. Figures follow from its rules."""

import pytest
from pytest import approx
from support import PRIOR, codes, rows, told, translated

SIZES = "shocks; var e; stderr 0.1; var u; stderr 0.2; {} end;\n"
CORRELATED = SIZES.format("corr e, u = 0.5;")
RESIZED = CORRELATED + "shocks; var e; stderr 0.4; end;"
ESTIMATED = PRIOR + "stderr u, gamma_pdf, 1, 1;"


@pytest.mark.parametrize(
    ("lines", "priors", "options", "value"),
    [
        pytest.param(
            "shocks; corr e, u = 0.3; var e = 2; var u = 7; end;",
            PRIOR,
            {},
            0.3,
            id="before the sizes in one block",
        ),
        pytest.param(RESIZED, PRIOR, {}, 0.125, id="resized"),
        pytest.param(RESIZED, ESTIMATED, {}, 0.5, id="resized beside an estimated size"),
        pytest.param(
            "shocks; corr e, u = 0.5; end;" + SIZES.format(""),
            PRIOR,
            {},
            0,
            id="in a block before the sizes",
        ),
        pytest.param(
            CORRELATED + "set_shock_stderr_value('u', 0.4)",
            PRIOR,
            {},
            0.25,
            id="resized by a setter",
        ),
        pytest.param(
            SIZES.format("") + "M_.Sigma_e(1, 2) = 0.01; M_.Sigma_e(2, 1) = 0.01;",
            PRIOR,
            {},
            0.5,
            id="entries of M_.Sigma_e",
        ),
        pytest.param("M_.Sigma_e = [4 1; 1 1];", PRIOR, {}, 0.5, id="whole M_.Sigma_e"),
        pytest.param("Sigma_e = [4 (2*b);\n1];", PRIOR, {"dynare": "5"}, 0.25, id="upper triangle"),
        pytest.param("Sigma_e = [4; 1, 1];", PRIOR, {}, 0.5, id="lower triangle"),
        pytest.param(
            SIZES.format("var e, u = 0.01;"),
            PRIOR,
            {"set_values": {"corr u,e": 0.7}},
            0.7,
            id="set over a covariance",
        ),
        pytest.param(
            SIZES.format(""), PRIOR, {"set_values": {"corr e, u": 0.7}}, 0.7, id="set alone"
        ),
    ],
)
def test_a_calibrated_correlation(lines, priors, options, value):
    assert rows(translated(priors, lines, **options))["corr_e_u"].initial_value == approx(value)


@pytest.mark.parametrize(
    ("lines", "priors", "words"),
    [
        ("M_.Sigma_e = [4 1; 1 1];", ESTIMATED, "corr e, u (it is a covariance in M_.Sigma_e"),
        (SIZES.format("") + "M_.Sigma_e(1, 2) = 0.01;", PRIOR, "not symmetric"),
        ("M_.H = diag(v);", PRIOR, "stderr y, stderr z, corr of any two measurement errors"),
        ("Sigma_e = [1 2 3];", PRIOR, "stderr e, stderr u, corr of any two shocks"),
    ],
)
def test_what_is_not_known_is_named(lines, priors, words):
    assert words in told(translated(priors, lines), "unknown-calibration").message


def test_measurement_errors_and_skews_from_matlab():
    found = rows(translated(before="M_.H(2, 2) = 0.25;\nset_shock_skew_value('u', 0.1);"))
    assert (found["stderr_z"].initial_value, found["skew_u"].initial_value) == (0.5, 0.1)


def test_the_sigma_e_statement_is_gone_from_dynare_6():
    result = translated(before="Sigma_e = [4; 1, 1];", dynare="6")
    assert ([*rows(result)], codes(result)) == (["a", "b", "c"], ["version-sensitive"])


def test_what_is_learnt_in_period_1_is_an_ordinary_block():
    for period, kept in ((1, False), (2, True)):
        later = f"shocks(learnt_in={period}, overwrite); var e; periods 2; values 1; end;"
        assert ("stderr_u" in rows(translated(before=CORRELATED + later))) == kept
