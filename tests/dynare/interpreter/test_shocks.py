"""Sizes and correlations, as Dynare's two matrices give them. Figures follow from its rules."""

import pytest
from pytest import approx
from support import PRIOR, codes, model, rows, run, save, told, translated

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
def test_calibrated_correlation_follows_dynares_rules(lines, priors, options, value):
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
def test_unknown_stderrs_and_correlations_are_named_in_the_warning(lines, priors, words):
    assert words in told(translated(priors, lines), "unknown-calibration").message


def test_measurement_errors_and_skews_set_in_matlab_become_rows():
    found = rows(translated(before="M_.H(2, 2) = 0.25;\nset_shock_skew_value('u', 0.1);"))
    assert (found["stderr_z"].initial_value, found["skew_u"].initial_value) == (0.5, 0.1)


def test_sigma_e_statement_is_ignored_with_a_warning_in_dynare_6():
    result = translated(before="Sigma_e = [4; 1, 1];", dynare="6")
    assert ([*rows(result)], codes(result)) == (["a", "b", "c"], ["version-sensitive"])


def test_shocks_block_overwrites_stderrs_only_if_learnt_in_period_1():
    for period, kept in ((1, False), (2, True)):
        later = f"shocks(learnt_in={period}, overwrite); var e; periods 2; values 1; end;"
        assert ("stderr_u" in rows(translated(before=CORRELATED + later))) == kept


@pytest.mark.parametrize(
    ("line", "target"),
    [
        ("var e; stderr a;", "stderr e"),
        ("var e, u = a*0.02;", "corr e, u"),
        ("corr e, u = a;", "corr e, u"),
    ],
)
def test_dynare_refuses_an_estimated_parameter_in_a_shocks_block(line, target):
    result = translated(ESTIMATED, SIZES.format("") + f"shocks; {line} end;", dynare="5.3")
    found = told(result, "refused-by-dynare")
    assert "estimated a" in found.message and f"prior on {target}" in found.remedy
    assert {"frozen-calibration", "unknown-calibration"}.isdisjoint(codes(result))


def test_dynare_4_3_freezes_an_estimated_parameter_in_a_shocks_block():
    result = translated(before="shocks; var e; stderr a; end;", dynare="4.3")
    assert codes(result) == ["frozen-calibration"]


def test_fixed_covariance_beside_an_estimated_stderr_is_quoted_in_the_remedy():
    result = translated(ESTIMATED, SIZES.format("var e, u = 0.01;"), dynare="5.3")
    remedy = told(result, "unknown-calibration").remedy
    assert "var e, u = 0.01" in remedy and "--set" not in remedy


@pytest.mark.parametrize(
    ("line", "is_told"),
    [
        ("set_param_value('e', 0.7);", True),
        ("set_param_value('cc', rand);", True),
        ("set_param_value('c', 0.7);", False),
        ("try\nset_param_value('cc', 0.7);\nend", False),
    ],
)
def test_set_param_value_of_a_non_parameter_is_reported(line, is_told):
    assert codes(translated(before=line)) == ["refused-by-dynare"] * is_told


def test_convert_says_which_rows_are_measurement_errors():
    save("m.mod", model("stderr y, gamma_pdf, 1, 0.5;", "shocks; var e = 1; var z = 1; end;"))
    result = run("convert", "m.mod", "--strict")
    assert result.exit_code == 0
    assert "measurement equation: stderr_y and stderr_z." in result.output
