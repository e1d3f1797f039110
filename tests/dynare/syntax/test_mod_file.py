"""Declarations, prior blocks and expressions. Values follow Dynare's manual."""

import math

import pytest
from pytest import approx
from support import HEAD, PRIOR, block, codes, error, errors_of, model, rows, told, translated

from translator import translate_text


def cells(row):
    return row.initial_value, row.prior_type, row.parameter_1, row.parameter_2


@pytest.mark.parametrize(
    ("line", "start"),
    [
        pytest.param("a, beta_pdf, .5, .2;", 0.5, id="no start"),
        pytest.param("a, 0.3, BETA_PDF, 5d-1, 2.E-1;", 0.3, id="start and exponents"),
        pytest.param("a, , beta_pdf, .5, .2, , ;", 0.5, id="empty fields"),
        pytest.param("a, NaN, , , Beta_Pdf, .5, .2, 0, 1, 0.3;", 0.5, id="all fields"),
        pytest.param(
            "a,\n 0.3, // the start; end;\n -Inf, /* ub */ inf, % next\n beta_pdf, .5, .2,;",
            0.3,
            id="comments between fields",
        ),
    ],
)
def test_each_form_of_a_prior_line_is_read(line, start):
    result = translated(line)
    assert cells(result.rows[0]) == (start, "beta", 0.5, 0.2)
    assert not result.diagnostics


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        pytest.param("-2^2", -4, id="power before sign"),
        pytest.param("2^-1*4", 2, id="sign in an exponent"),
        pytest.param("2^-3^2", 2**-9, id="power in a signed exponent"),
        pytest.param("--1 + 010 + 2.^2", 15, id="odd numbers"),
        pytest.param("8/4/2 - 1 - 1", -1, id="left to right"),
        pytest.param("1 < 2 == 1", 1, id="comparisons"),
        pytest.param("0*inf", 0, id="zero times infinity"),
        pytest.param("LN(EXP(2)) + Max(b, c) + cbrt(8)", 6, id="letter case of functions"),
        pytest.param(
            "normcdf(0) + normpdf(1, 1, 1)", 0.5 + 1 / math.sqrt(2 * math.pi), id="normal law"
        ),
        pytest.param("floor(2.5)*gamma(3)*pi", 4 * math.pi, id="MATLAB functions"),
        pytest.param("M_.params(2) + y", 0.25, id="stored values"),
        pytest.param("+".join(["1"] * 3000), 3000, id="long sum"),
    ],
)
def test_expression_in_a_prior_field_is_evaluated(expression, value):
    assert translated(f"a, normal_pdf, {expression}, 1;").rows[0].parameter_1 == approx(value)


def test_fields_are_evaluated_where_the_block_stands():
    result = translated("a, normal_pdf, b, z;", "initval; z = 3*c; end;", "b = 0.9;")
    assert cells(result.rows[0]) == (0.25, "normal", 0.25, 6)
    assert rows(result)["b"].initial_value == 0.9


def test_unusual_declarations_and_equations_do_not_hide_the_priors():
    text = """var(log) y ${y_{\\%;}}$ (long_name='100% (real); end;'), check
        forecast; varexo e; parameters Rho, rho $\\rho$ (long_name="x", unit='it') pi skew;
        Rho = 0.7; rho = 0.3; pi = 3; skew = 2*pi;
        model(linear); # k = rho; [name='end; of it'] y = e; check = y; forecast = y; end ;
        /* estimated_params; rho, normal_pdf, 9, 9; end; */ //* no block comment
        ESTIMATED_PARAMS; skew, normal_pdf, Rho, rho; STDERR e, gamma_pdf, pi, 1; END;"""
    result = rows(translate_text(text))
    assert cells(result["skew"]) == (0.7, "normal", 0.7, 0.3)
    assert result["stderr_e"].parameter_1 == 3


def test_corr_skew_stderr_and_dsge_prior_weight_targets_get_rows():
    lines = "corr u, e, normal_pdf, 0, .1; skew e, normal_pdf, 0, .1;\n"
    lines += "stderr y, gamma_pdf, 1, 1; DSGE_PRIOR_WEIGHT, uniform_pdf, , , 0, 2;"
    result = translated(lines, after="estimated_params_init; corr e, u, 0.2; end;")
    assert [*rows(result)][:4] == ["corr_u_e", "skew_e", "stderr_y", "dsge_prior_weight"]
    assert (result.rows[0].target, result.rows[0].initial_value) == ("corr u, e", 0.2)
    assert codes(result) == ["manual-wiring"] * 3


def test_init_and_bounds_blocks_override_the_prior_line():
    after = "estimated_params_init; a, 0.6; b, 1; end;\nestimated_params_bounds; a, .5, 1; end;"
    result = translated("a, 0.4, 0, 1, beta_pdf, 0.5, 0.1;", after=after)
    assert result.rows[0].initial_value == 0.6
    assert "50.0%" in told(result, "bounds-cut-mass").message
    assert told(result, "not-estimated").line == 9


def test_use_calibration_takes_the_values_at_the_estimation():
    lines = "a, 0.4, beta_pdf, .5, .1; b, beta_pdf, .5, .2; stderr e, inv_gamma_pdf, .1, inf;"
    lines += "stderr u, inv_gamma_pdf, .3, inf; dsge_prior_weight, uniform_pdf, , , 0, 2;"
    after = "estimated_params_init(use_calibration); end; b = 0.35; estimation; b = 0.9;"
    result = translated(lines, "shocks; var e = 0.04; end;", after)
    assert [row.initial_value for row in result.rows[:5]] == [0.4, 0.35, 0.2, 0.3, 1]


def test_calibrated_parameters_and_shocks_get_rows_unless_turned_off():
    shocks = "shocks; var e, u = 0.03; var e; stderr -0.2; var u = 0.09; corr y, z = 0.4;"
    result = translated(before=shocks + " var y; periods 1:2; values (1+1); end;")
    calibrated = {row.name: row.initial_value for row in result.rows[1:]}
    wanted = {"b": 0.25, "c": 2, "stderr_e": 0.2, "stderr_u": 0.3, "corr_e_u": 0.5, "corr_y_z": 0.4}
    assert calibrated == approx(wanted)
    assert len(translated(before=shocks + "end;", calibrated=False).rows) == 1


def test_overwritten_shocks_and_a_correlation_that_varies_get_no_row():
    first = "shocks; var e = 1; var u = 1; var e, u = 0.5; end;"
    result = translated(before=first + "shocks(overwrite); var u = 4; end;")
    assert [*rows(result)] == ["a", "b", "c", "stderr_u"]
    result = translated("stderr e, gamma_pdf, 1, 1;", first)
    assert "corr_e_u" not in rows(result)
    assert "covariance" in told(result, "unknown-calibration").message


def test_undeclared_shocks_are_accepted_as_under_nostrict():
    before = "model; [name='w'] y = v; end; shocks; var v = 4; var w = 1; end;"
    result = translated("corr e, v, normal_pdf, 0, .1;", before)
    assert [*rows(result)] == ["corr_e_v", "a", "b", "c", "stderr_v"]
    assert codes(result) == ["unchecked-names", "unknown-calibration", "manual-wiring"]


def test_change_type_makes_a_variable_an_estimable_parameter():
    result = translated("w, normal_pdf, 0, 1;", "var w; change_type(parameters) w;")
    assert result.rows[0].name == "w"


@pytest.mark.parametrize(
    ("line", "code", "column", "words"),
    [
        pytest.param(
            "a, betta_pdf, 0.5, 0.1;",
            "unknown-shape",
            4,
            "Did you mean beta_pdf?",
            id="misspelt shape",
        ),
        pytest.param(
            "a, 1, 0, 2, normal, 0.5, 0.1;",
            "unknown-shape",
            13,
            "Did you mean normal_pdf?",
            id="shape without _pdf",
        ),
        pytest.param(
            "stderr ee, gamma_pdf, 1, 1;", "unknown-name", 8, "Did you mean e?", id="misspelt shock"
        ),
        pytest.param(
            "A, gamma_pdf, 1, 1;", "unknown-name", 1, "Did you mean a?", id="wrong letter case"
        ),
        pytest.param(
            "stderr a, gamma_pdf, 1, 1;",
            "bad-target",
            8,
            "a is a parameter",
            id="stderr of a parameter",
        ),
        pytest.param(
            "e, gamma_pdf, 1, 1;", "bad-target", 1, "e is a shock", id="shock without stderr"
        ),
        pytest.param(
            "corr e, y, normal_pdf, 0, .1;",
            "bad-target",
            1,
            "two different shocks",
            id="corr of shock and variable",
        ),
        pytest.param(
            "corr e, e, normal_pdf, 0, .1;",
            "bad-target",
            1,
            "two different shocks",
            id="corr of one shock",
        ),
        pytest.param(
            "a, beta_pdf, 0.5, 0.6;", "impossible-prior", 1, "below 0.5", id="beta too wide"
        ),
        pytest.param(
            "a, beta_pdf, 0.2, 0.4;", "impossible-prior", 1, "below 0.4", id="beta at its widest"
        ),
        pytest.param(
            "a, beta_pdf, 2, 0.1;", "impossible-prior", 1, "outside (0, 1)", id="beta mean outside"
        ),
        pytest.param(
            "a, gamma_pdf, 1, 1, 1;", "impossible-prior", 1, "above 1", id="gamma mean at its shift"
        ),
        pytest.param(
            "a, gamma_pdf, 1, inf;", "impossible-prior", 1, "finite", id="gamma with infinite sd"
        ),
        pytest.param("a, normal_pdf, 0, 0;", "impossible-prior", 1, "positive", id="zero sd"),
        pytest.param("a, normal_pdf, 0, -1;", "impossible-prior", 1, "positive", id="negative sd"),
        pytest.param(
            "a, normal_pdf, , 1;", "impossible-prior", 1, "mean is empty", id="empty mean"
        ),
        pytest.param(
            "a, normal_pdf, 0, 1, 2, 1;",
            "impossible-prior",
            1,
            "none of the mass",
            id="normal with reversed ends",
        ),
        pytest.param(
            "a, .5, 0, 1, uniform_pdf, , ;",
            "impossible-prior",
            1,
            "both ends",
            id="uniform without ends",
        ),
        pytest.param(
            "a, uniform_pdf, , , 1, 0;",
            "impossible-prior",
            1,
            "rising",
            id="uniform with reversed ends",
        ),
        pytest.param(
            "a, 0.9, uniform_pdf, 0.5, 0.1;",
            "start-outside-support",
            1,
            "not its ends",
            id="start outside a uniform",
        ),
        pytest.param(
            "a, 0, inv_gamma_pdf, 1, 1;",
            "start-outside-support",
            1,
            "from 0 to inf",
            id="start at zero",
        ),
        pytest.param(
            "a, 0.1, 0.9, beta_pdf, 0.5, 0.1;",
            "bad-fields",
            1,
            "0, 1 or 3",
            id="two fields before the shape",
        ),
        pytest.param(
            "a, beta_pdf, 0.5;", "bad-fields", 1, "2 to 5", id="one field after the shape"
        ),
        pytest.param("a, beta_pdf, .5, .1, , , ;", "bad-fields", 1, "jscale", id="empty jscale"),
        pytest.param(
            "a, normal_pdf, 2^3^2, 1;", "syntax", 19, "parentheses", id="power of a power"
        ),
        pytest.param("a, normal_pdf, 2**3, 1;", "syntax", 18, "'*'", id="two stars"),
        pytest.param("a normal_pdf, 0, 1;", "syntax", 3, "missing comma", id="missing comma"),
        pytest.param("a, normal_pdf, 0, 1", "syntax", 20, "no semicolon", id="missing semicolon"),
        pytest.param(
            "a, a, normal_pdf, 0, 1;",
            "self-reference",
            4,
            "use_calibration",
            id="field uses its own target",
        ),
        pytest.param(
            "a, normal_pdf, 1 + nowhere, 1;",
            "unknown-value",
            20,
            "--set nowhere=VALUE",
            id="unknown name",
        ),
        pytest.param(
            "a, normal_pdf, mine(1), 1;", "unknown-value", 16, "mine(...)", id="unknown function"
        ),
        pytest.param(
            "a, normal_pdf, sqrt(-1), 1;",
            "unknown-value",
            1,
            "not a real number",
            id="complex value",
        ),
        pytest.param(
            "a, normal_pdf, b == 0 < c, 1;",
            "unknown-value",
            1,
            "group differently",
            id="comparisons of two ranks",
        ),
        pytest.param(
            "a, normal_pdf, b < (0 < c), 1;",
            "unknown-value",
            1,
            "group differently",
            id="comparison in parentheses",
        ),
        pytest.param(
            "a, normal_pdf, 0, 1/0;", "unknown-value", 1, "division by zero", id="division by zero"
        ),
        pytest.param(
            f"{PRIOR} a, beta_pdf, 0.4, 0.1;",
            "duplicate",
            24,
            "first at <text>:7",
            id="target twice",
        ),
        pytest.param(
            f"{PRIOR} stderr e, 1;",
            "missing-prior",
            24,
            "--flat-priors",
            id="one line without a prior",
        ),
        pytest.param(
            "a, 0.5; b;", "maximum-likelihood", 1, "--flat-priors", id="no line with a prior"
        ),
    ],
)
def test_a_faulty_line_gets_its_place_cause_and_remedy(line, code, column, words):
    found = error(line)
    assert (found.code, found.line, found.column, found.source) == (code, 7, column, line)
    assert words in f"{found.message} {found.remedy}"
    assert found.remedy


def test_all_errors_are_reported_in_one_run():
    lines = "a, bta_pdf, .5, .1;\nb, beta_pdf, .5, .9;\nc normal_pdf;\nd, normal_pdf, 0, 1;"
    found = errors_of(translated, lines, after="b = 1 +;")
    assert [(diagnostic.line, diagnostic.code) for diagnostic in found] == [
        (7, "unknown-shape"),
        (8, "impossible-prior"),
        (9, "syntax"),
        (10, "unknown-name"),
        (12, "syntax"),
    ]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        pytest.param("", "no-block", id="empty file"),
        pytest.param(HEAD, "no-block", id="no block"),
        pytest.param(HEAD + "estimated_params;\n" + PRIOR, "syntax", id="block never closed"),
        pytest.param(
            HEAD + "estimated_params;\n" + PRIOR + "\nend\nestimation;",
            "syntax",
            id="end without semicolon",
        ),
        pytest.param(HEAD + "shocks; var e = 1;\n" + block(), "syntax", id="shocks never closed"),
        pytest.param(HEAD + "b = 3\n" + block(), "syntax", id="assignment without semicolon"),
        pytest.param(
            HEAD + "shocks; var ; stderr 1; end;" + block(), "syntax", id="var without a name"
        ),
        pytest.param(HEAD + "estimated_params; end;", "syntax", id="empty block"),
        pytest.param(
            HEAD + "estimated_params_init; a, 1; end;" + block(),
            "misplaced-block",
            id="init before the priors",
        ),
        pytest.param(
            HEAD + "estimation;" + block(), "no-priors-in-force", id="estimation before the priors"
        ),
        pytest.param(
            HEAD + block("a, 1;") + "estimation;" + block("b, gamma_pdf, 1, 1;"),
            "no-priors-in-force",
            id="estimation without priors",
        ),
        pytest.param(
            model("stderr y, gamma_pdf, 1, 1;").replace("varobs y z", "varobs z"),
            "bad-target",
            id="error of an unobserved variable",
        ),
        pytest.param(
            model(after="estimated_params_remove; b; end;"),
            "bad-target",
            id="removing what is not estimated",
        ),
    ],
)
def test_faulty_file_gets_exactly_one_error_with_the_right_code(text, code):
    assert [diagnostic.code for diagnostic in errors_of(translate_text, text)] == [code]


@pytest.mark.parametrize(
    ("line", "after", "code"),
    [
        pytest.param("a, beta_pdf, 0.1, 0.2;", "", "density-pole", id="pole"),
        pytest.param(
            "a, 0.9, 0, 0.8, beta_pdf, 0.5, 0.1;",
            "",
            "start-outside-bounds",
            id="start outside bounds",
        ),
        pytest.param("a, gamma_pdf, 1, -0.5;", "", "odd-field", id="negative sd"),
        pytest.param(
            PRIOR, "b, beta_pdf, 0.5, 0.1;\nend;", "stray-prior", id="prior after the end"
        ),
        pytest.param(PRIOR, "estimation(mode_file = m) y;", "mode-file", id="mode file"),
        pytest.param(
            PRIOR,
            "estimation(datafile='mode_file)', endogenous_prior);",
            "further-prior",
            id="endogenous prior",
        ),
        pytest.param(
            PRIOR, "estimation(prior_trunc=0.02);", "bounds-cut-mass", id="prior_trunc as an option"
        ),
        pytest.param(
            PRIOR, "options_.prior_trunc = 0.02;", "bounds-cut-mass", id="prior_trunc in options_"
        ),
        pytest.param(
            PRIOR,
            "b.prior(shape=beta, mean=0.5,\n stdev=0.1);",
            "dotted-prior",
            id="dotted parameter",
        ),
        pytest.param(
            PRIOR, "std(e).prior(shape=gamma, mean=1, stdev=1);", "dotted-prior", id="dotted std"
        ),
        pytest.param(
            PRIOR,
            "[b, c].prior(shape=normal, mean=[0 0], variance=[[1 0], [0 1]]);",
            "dotted-prior",
            id="dotted joint prior",
        ),
    ],
)
def test_doubtful_prior_or_statement_gets_exactly_one_warning(line, after, code):
    assert codes(translated(line, after=after)) == [code]


def test_a_parameter_without_a_value_makes_an_empty_field():
    result = translated("a, d, beta_pdf, 0.5, 0.1;", "parameters d;")
    assert result.rows[0].initial_value == 0.5
    assert codes(result) == ["unknown-calibration", "odd-field"]


def test_prior_block_without_declarations_converts_with_a_warning():
    result = translate_text("m = 2;\n" + block("k, normal_pdf, m, 1; stderr v, gamma_pdf, 1, 1;"))
    assert [row.parameter_1 for row in result.rows] == [2, 1]
    assert codes(result) == ["unchecked-names"]


@pytest.mark.parametrize(
    "old",
    [
        pytest.param("periods 2100;\nunit_root_vars y;", id="periods and unit roots"),
        pytest.param("Sigma_e = [0.1 0;\n 0 0.2];", id="Sigma_e"),
        pytest.param("calib_var; y = 1; end;\nresid(1)\ncheck", id="commands without semicolons"),
        pytest.param(
            "model_diagnostics(M_, options_, oo_)\nif 0\nc = 9;\nend", id="command as a function"
        ),
        pytest.param("data = xlsread('d.xls')", id="keyword as a variable"),
        pytest.param("olr(irf=0)\nb = results.beta';", id="removed command"),
    ],
)
def test_old_syntax_is_skipped(old):
    assert translated("a, normal_pdf, c, 1;", old).rows[0].parameter_1 == 2


def test_first_estimation_is_used_unless_another_is_chosen():
    after = "estimation;\nestimated_params(overwrite); b, normal_pdf, 7, 1; end;\nestimation;"
    first, second = translated(after=after), translated(after=after, estimation=2)
    assert (first.rows[0].name, second.rows[0].name) == ("a", "b")
    assert told(first, "later-estimation").line == 11
    assert "a" not in rows(second)  # the first estimation has changed it
    assert error(after=after, estimation=3).code == "no-priors-in-force"
    again = f"estimation; estimated_params(overwrite); {PRIOR} end; estimation;"
    assert not translated(after=again).diagnostics


def test_estimated_params_remove_drops_a_prior_from_a_priors_block():
    text = HEAD + "priors; a, normal_pdf, 0, 1; corr e, u, normal_pdf, 0, .1; end;"
    result = translate_text(text + "estimated_params_remove; corr u, e; end;")
    assert [row.status for row in result.rows] == ["estimated", "calibrated", "calibrated"]


def test_ignore_comment_silences_a_warning_on_its_line_but_no_error():
    lines = "a, beta_pdf, .1, .2; // dynare2yada: ignore density-pole\nb, beta_pdf, .1, .2;"
    assert told(translated(lines), "density-pole").line == 8
    assert error("a, beta_pdf, 2, 1; % dynare2yada: ignore impossible-prior").line == 7
