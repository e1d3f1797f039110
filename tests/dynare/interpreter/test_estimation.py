"""Commands, blocks and options outside `estimated_params` that affect the prior."""

import re

import pytest
from outside import dynare_folder
from pytest import approx
from support import HEAD, block, codes, error, run, save, told, translated

from translator._dynare.interpreter.estimation_options import HARMLESS_OPTIONS, OPTIONS_THAT_MATTER
from translator._dynare.interpreter.matlab import known_functions as known
from translator._dynare.syntax.keywords import KEYWORDS


@pytest.mark.parametrize(
    ("option", "value", "code"),
    [
        ("endogenous_prior", "", "further-prior"),
        ("estimate_initial_states_endogenous_prior", "", "further-prior"),
        ("dsge_var", "0.8", "further-prior"),
        ("mode_file", "'m_mode'", "mode-file"),
        ("prior_trunc", "0.05", "bounds-cut-mass"),
    ],
)
def test_option_has_the_same_effect_in_estimation_and_in_the_options_struct(option, value, code):
    setting = f"options_.{option} = {value or 'true'};\n"
    for after in (
        f"estimation(optim=('a,b', 1), {option.upper()}{value and '='}{value});",
        setting,
    ):
        assert codes(translated(after=after)) == [code]
    assert not translated(after=f"{setting}options_.{option} = 0;\nestimation;").diagnostics
    assert not translated(after=f"estimation;\n{setting}").diagnostics
    (undecided,) = translated(after=f"if k\n{setting}end").diagnostics
    assert option in undecided.message


@pytest.mark.parametrize(
    ("after", "code", "words"),
    [
        pytest.param(
            "irf_calibration; y(2), e, [0, 1]; end;",
            "further-prior",
            "irf_calibration",
            id="irf_calibration",
        ),
        pytest.param(
            "moment_calibration; y, z, +; end;",
            "further-prior",
            "moment_calibration",
            id="moment_calibration",
        ),
        pytest.param(
            "options_.prior_restrictions.status = 1;",
            "further-prior",
            "prior_restrictions",
            id="prior_restrictions",
        ),
        pytest.param(
            "heteroskedastic_shocks; var e; periods 5; scales 9; end;",
            "manual-wiring",
            "sizes",
            id="heteroskedastic_shocks",
        ),
        pytest.param(
            "steady_state_model; a = 0.9; end;",
            "overwritten-parameter",
            "steady_state_model",
            id="overwritten parameter",
        ),
        pytest.param(
            "estimation(shrink_priors=2);", "unknown-option", "shrink_priors", id="unknown option"
        ),
        pytest.param(
            "method_of_moments(mom_method=GMM, penalized_estimator);",
            "further-prior",
            "normal",
            id="penalized_estimator",
        ),
        pytest.param("options_ = struct();", "outside-code", "options_", id="options_ replaced"),
        pytest.param(
            "if exist('f')\nestimation;\nend\nestimation;",
            "undecided-block",
            "--estimation",
            id="undecided estimation",
        ),
    ],
)
def test_construct_that_may_affect_the_estimation_gets_one_warning(after, code, words):
    (found,) = translated(after=after).diagnostics
    assert (found.code, words in found.message + found.remedy) == (code, True)


def test_options_set_the_start_to_the_prior_mode_or_the_calibration():
    line, mode = (
        "c, 3, gamma_pdf, 4, 2; b, uniform_pdf, , , 0, 1;",
        "initialize_estimated_parameters_with_the_prior_mode",
    )
    at_mode = translated(line.replace("3,", "5,"), after=f"options_.{mode} = 1;")
    assert [row.initial_value for row in at_mode.rows[:2]] == [approx(4 - 2**2 / 4), 0.5]
    calibrated = translated(line, after="options_.use_calibration_initialization = 1;")
    assert [row.initial_value for row in calibrated.rows[:2]] == [3, 0.25]


def test_method_of_moments_counts_as_an_estimation():
    second = block("a, beta_pdf, 0.3, 0.1;").replace("params;", "params(overwrite);")
    after = f"method_of_moments(prior_trunc=0.1);\n{second}estimation;"
    assert codes(translated(after=after)) == ["bounds-cut-mass", "later-estimation"]
    result = translated(after=after, estimation=2)
    assert (result.rows[0].parameter_1, result.diagnostics) == (0.3, ())


def test_start_beyond_the_prior_trunc_limits_is_reported():
    """Dynare 5.3 gives this beta the limits [0.0471, 0.9529]."""
    line = "a, 0.99, beta_pdf, 0.5, 0.1;"
    assert re.search(r"0.047\d+, 0.952\d+", told(translated(line), "start-outside-bounds").message)
    assert not translated(line.replace("0.99", "0.95")).diagnostics
    assert not translated(line, after="estimation(prior_trunc=0);").diagnostics
    assert not translated(line, dynare="7").diagnostics


def test_diagnostics_for_common_mistakes_name_the_cause():
    assert "is estimated" in told(translated(set_values={"a": 1}), "unused-setting").message
    assert codes(translated("a, normal_pdf, mode_and_variance_to_mean(1, Inf, 2), 1;")) == [
        "dynare-bug"
    ]
    assert "model-local" in error("k, normal_pdf, 0, 1;", "model; #k = 2*a; end;").message
    assert "gamma_pdf is a shape" in error("a, 1, 0, 2, gamma_pdf(1);").message
    assert "without @{ }" in error(before="@#define n = 1\n@#define k = 1:@{n}").remedy


@pytest.mark.parametrize(
    ("lines", "warned"),
    [
        ("@#define m = 1", True),
        ("@#define m = 2", False),
        ("@#define m = m + 1", False),
        ("@#ifndef m\n@#define m = 1\n@#endif", False),
    ],
)
def test_define_in_the_file_is_reported_if_it_discards_the_given_define(lines, warned):
    assert codes(translated(before=lines, defines={"m": 2})) == ["unused-setting"] * warned


@pytest.mark.needs("dynare")
def test_commands_and_estimation_options_in_dynares_manual_are_classified():
    manual, *_ = (dynare_folder().parents[2] / "share/doc/dynare").glob(
        "*/_sources/the-model-file*"
    )
    text = manual.read_text()
    listed = {word.lower() for word in re.findall(r"\.\. (?:command|block):: (\w+)", text)}
    classed = (
        KEYWORDS | known.HARMLESS | known.SOLVERS | known.ESTIMATORS | known.DYNARE_WRITERS.keys()
    )
    assert len(listed) > 80 and listed - classed == {"sigma_e"} & listed
    for command in ("estimation", "method_of_moments"):
        section = re.split(
            r"\n *\.\. (?:command|block)::", text.partition(f".. command:: {command}")[2]
        )[0]
        options = {word.lower() for word in re.findall(r"\.\. option:: (\w+)", section)}
        assert len(options) > 30 and options - HARMLESS_OPTIONS - set(OPTIONS_THAT_MATTER) == set()


def test_an_overridden_define_is_shown_with_the_error_that_it_explains():
    text = f"@#define mcmc = 0\n{HEAD}@#if mcmc\n{block()}@#endif\n"
    said = run("convert", save("m.mod", text), "-Dmcmc=1").stderr
    assert "-Dmcmc=1 is overridden" in said and "error[no-block]" in said
    assert "use -D" not in said
    assert "-Dmcmc=1 is overridden" in run("check", ".", "-Dmcmc=1").stderr


USE_CALIBRATION = "estimated_params_init(use_calibration); end;\n"


def test_identification_gives_no_warning_once_the_starts_are_fixed():
    by_calibration = translated("b, beta_pdf, 0.5, 0.1;", after=f"{USE_CALIBRATION}identification;")
    assert (by_calibration.rows[0].initial_value, by_calibration.diagnostics) == (0.25, ())
    written = translated("b, 0.4, beta_pdf, 0.5, 0.1;", after=f"identification;{USE_CALIBRATION}")
    assert (written.rows[0].initial_value, written.diagnostics) == (0.4, ())


@pytest.mark.parametrize(("dynare", "start"), [("5.3", 0.5), ("6.1", 0.6)])
def test_start_recalibrated_after_identification_depends_on_the_release(dynare, start):
    result = translated(after=f"{USE_CALIBRATION}identification; a = 0.6;", dynare=dynare)
    assert (result.rows[0].initial_value, codes(result)) == (start, ["version-sensitive"])


def test_a_second_estimation_keeps_the_calibrated_starts_of_the_first():
    result = translated(after=f"a = 0.4; {USE_CALIBRATION}estimation; estimation;", estimation=2)
    assert result.rows[0].initial_value == 0.4


@pytest.mark.parametrize("command", ["a = rand; identification;", "if k\nidentification;\nend\n"])
def test_a_start_that_may_have_been_fixed_at_another_value_is_unknown(command):
    after = f"{USE_CALIBRATION}{command} a = 0.6;"
    assert error(after=after, dynare="5.3").code == "unknown-value"


@pytest.mark.parametrize(
    ("method", "is_told"), [("GMM", True), ("smm", True), ("IRF_MATCHING", False)]
)
def test_gmm_and_smm_make_every_prior_normal(method, is_told):
    result = translated(after=f"method_of_moments(mom_method={method});")
    assert ["normal" in warning.message for warning in result.diagnostics] == [True] * is_told


def test_method_of_moments_ignores_prior_trunc_in_the_options_struct():
    command = "method_of_moments(mom_method=IRF_MATCHING%s);"
    assert not translated(after="options_.prior_trunc = 0.3;\n" + command % "").diagnostics
    assert "60.0%" in translated(after=command % ", prior_trunc=0.3").diagnostics[0].message


def test_method_of_moments_cuts_a_stderr_prior_at_zero():
    command = "method_of_moments(mom_method=IRF_MATCHING);"
    result = translated("stderr e, normal_pdf, 1, 1;", after=command)
    assert "15.9%" in result.diagnostics[0].message
