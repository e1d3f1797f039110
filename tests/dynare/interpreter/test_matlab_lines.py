"""MATLAB lines in a model: decidable code is evaluated, and other code makes values unknown."""

import random
from pathlib import Path

import pytest
from outside import run_dynare, with_dynare
from pytest import approx
from support import block, codes, error, errors_of, model, rows, save, told, translated

from translator import translate, translate_text

USES_C = "a, normal_pdf, c, 1;"
# Each leaves the parameter c at the value given. A test below compares them with Dynare.
CERTAIN = {
    "parameter after MATLAB code": ("m = 3; c = 7;", 2),
    "MATLAB code after a parameter": ("c = 7; m = 3;", 7),
    "continued line": ("m = 1 + ...\n  2\nc = m;", 3),
    "continued over a blank line": ("m = 1 ...\n\n + 2;\nc = m;", 3),
    "continued into a comment": ("m = 1 ...\n% a comment\n + 2;\nc = m;", 1),
    "continued with a remark": ("m = 1 ... why\n% a comment\n + 2;\nc = m;", 3),
    "transpose after a string": ("disp('50% done; end;')\nm = [1 2; 3 4]';\nc = m(2, 1);", 2),
    "precedence and rounding": (
        "m = 2^3^2 - -2^2 + mod(-1, 3) + rem(-1, 3) + round(-2.5);\nc = m;",
        66,
    ),
    "functions of numbers": (
        "m = mod(5.5, 2)*nthroot(16, 4)*factorial(3) + atan2(0, 1);\nc = m;",
        18,
    ),
    "C comment": ("m = c*2; /* one\nc = 9; */\nc = m;", 4),
    "MATLAB block comment": ("%{\nc = 9;\n%}", 9),
    "verbatim": ("verbatim;\nc = 7;\n%{\nm = 1;\n%}\nm = c + 1;\nend;\nc = m + c;", 10),
    "set_param_value": ("set_param_value('c', 7)\nm = c;\nc = c + m;", 14),
    "get_param_by_name": ("n = 'c';\nset_param_value(n, get_param_by_name('b'))", 0.25),
    "M_.params by number": ("M_.params(3) = 8;", 8),
    "field": ("s.m = 4;\nm = s.m;\nc = m;", 4),
    "elseif": ("m = 2;\nif m == 1\nc = 10;\nelseif m ~= 2 || 0\nc = 20;\nelse\nc = 30;\nend;", 30),
    "if on one line": ("if 1 m = 5; else m = 6; end\nc = m;", 5),
    "short circuit": ("if 0 && nowhere\nc = 9;\nend", 2),
    "switch": (
        "m = 'us';\nswitch m\ncase 'ea'\nc = 3;\ncase 'us'\nc = 4;\notherwise\nc = 5;\nend",
        4,
    ),
    "strcmp": ("m = 'us';\nif strcmp(m, 'us')\nc = 4;\nend", 4),
    "strcmp minds the case": ("m = strcmp('US', 'us');\nc = m;", 0),
    "strcmpi ignores the case": ("m = strcmpi('US', 'us');\nc = m;", 1),
    "strcmpi of other texts": ("m = strcmpi('US', 'ea');\nc = m;", 0),
    "numel of a matrix": ("m = [1 2 3; 4 5 6];\nk = numel(m);\nc = k;", 6),
    "numel of an empty range": ("k = numel(1:0);\nc = k;", 0),
    "length of a wide matrix": ("m = [1 2 3; 4 5 6];\nk = length(m);\nc = k;", 3),
    "length of a tall matrix": ("m = [1 2; 3 4; 5 6];\nk = length(m);\nc = k;", 3),
    "length of a range": ("k = length(2:5);\nc = k;", 4),
    "for": ("for k = 1:3\nc = c*k;\nend", 12),
    "break": ("for k = [5 7]\nif k > 5, break, end\nc = k;\nend", 5),
    "while with continue": (
        "k = 0;\nwhile k < 3\nk = k + 1;\nif k == 2, continue; end\nc = c + k;\nend",
        6,
    ),
    "Octave comment": ("m = 1;\n#k = 2; m = 3;\nc = m;", 1),
    "Octave block comment": ("m = 1; # k; m = 3;\n#{\nc = 9;\nif\n#}\nc = c + m;", 3),
    "chained assignment": ("k = m = 3;\nc = k + m;", 6),
    "end in an index": ("m = [1 2 3];\nk = m(end - 1);\nc = k + 1;", 3),
    "name that is built": ("n = ['' 'c'];\nset_param_value(sprintf('%s', n), 4)", 4),
    "M_.params by a variable": ("k = 3;\nM_.params(k) = 8;", 8),
    "all of M_.params": ("M_.params = [1; 2; 3];", 3),
    "eval of other names": ("m = 3;\nfor k = 1:2\neval(['n' num2str(k) ' = 1;']);\nend\nc = m;", 3),
    "harmless calls": ("m = 3;\neval('k = 1;');\nclose all\ntic\nc = m;", 3),
}


@pytest.mark.parametrize(("lines", "value"), CERTAIN.values(), ids=CERTAIN)
def test_decidable_matlab_code_is_evaluated_without_warnings(lines, value):
    result = translated(USES_C, lines)
    assert result.rows[0].parameter_1 == value
    assert not result.diagnostics


@pytest.mark.needs("octave", "dynare")
def test_dynare_agrees_on_the_values_of_decidable_matlab_code():
    answers = run_dynare([model(USES_C, lines) for lines, _ in CERTAIN.values()])
    assert [parameters["c"] for _, parameters in answers] == [
        value for _, value in CERTAIN.values()
    ]


@pytest.mark.parametrize(
    "lines",
    [
        pytest.param("m = 1;\nm = mine(2);\nc = m;", id="unknown function"),
        pytest.param("m = 1;\n[k, m] = size(x);\nc = m;", id="several results"),
        pytest.param("m = [1 2];\nm(2) = 5;\nc = m(2);", id="one element"),
        pytest.param("m = [1 - 2];\nc = m(1);", id="difference in brackets"),
        pytest.param("m = 1;\nm += 1;\nc = m;", id="plus-equals"),
        pytest.param("m = 1;\nm++\nc = m;", id="increment"),
        pytest.param("m = 1;\nglobal m\nc = m;", id="global"),
        pytest.param("m = 1;\nload results\nc = m;", id="absent file"),
        pytest.param("m = 1;\nload('f.mat', 'm')\nc = m;", id="load by name"),
        pytest.param("m = 1;\neval('m = 2;')\nc = m;", id="eval"),
        pytest.param("m = 1;\neval([name ' = 2;'])\nc = m;", id="eval of an unknown name"),
        pytest.param("m = 1;\nsome_script\nc = m;", id="absent script"),
        pytest.param("s.m = 1;\ns = mine();\nm = s.m;\nc = m;", id="structure replaced"),
        pytest.param("load calibration\nset_param_value('c', eps)", id="eps after a load"),
        pytest.param("pi = 3;\nload calibration\nc = pi;", id="pi after a load"),
        pytest.param("m = (-8)^(1/3);\nc = m;", id="complex number"),
        pytest.param("if exist('f.mat')\nc = 3;\nend", id="undecided if"),
        pytest.param("if mine{1} == 2\nelse\nc = 3;\nend", id="undecided else"),
        pytest.param("try\nc = 3;\ncatch\nend", id="try"),
        pytest.param("for k = 1:n\nset_param_value('c', 1)\nend", id="loop of unknown length"),
        pytest.param("for k = 1:1e9\nc = 3;\nend", id="very long loop"),
        pytest.param("while 1\nc = c + 1;\nend", id="endless loop"),
        pytest.param("m = 0;\nfor k = 1:n\nif m\nc = 3;\nend\nm = 1;\nend", id="later round"),
        pytest.param("for k = 1:3\nif rand > 0.5\nbreak\nend\nc = k;\nend", id="undecided break"),
        pytest.param("m = foo(1, [2\nset_param_value('c', k)", id="open bracket"),
        pytest.param("set_param_value(names{1}, 3)", id="unknown parameter set"),
        pytest.param(
            "set_param_value(names{1}, 3)\nm = b;\nc = m;", id="variable of an unknown parameter"
        ),
        pytest.param("M_.params = draw;", id="all of M_.params"),
        pytest.param(
            "M_.params(strmatch('c', M_.param_names, 'exact')) = 3;", id="M_.params by strmatch"
        ),
        pytest.param("M_ = set_all_parameters(x, estim_params_, M_);", id="set_all_parameters"),
        pytest.param("eval(['M_.params(' num2str(k) ') = 1;'])", id="eval of an unknown index"),
        pytest.param("eval(command)", id="eval of an unknown text"),
        pytest.param("eval(sprintf('M_.params(%d) = %f;', k, x))", id="eval of sprintf"),
        pytest.param("load model_results.mat", id="results file"),
        pytest.param("load_params_and_steady_state('f.txt');", id="absent file of values"),
        pytest.param("steady_state_model; c = 3; y = 0; end;\nsteady;", id="steady_state_model"),
        pytest.param(
            "resid\nsteady_state_model; [y, c] = mine(a); end;",
            id="several results in steady_state_model",
        ),
        pytest.param("osr_params c;\nosr;", id="osr"),
        pytest.param("steady;\nc = y;", id="level after steady"),
        pytest.param("m = 1;\nk = (m = 2) + 1;\nc = m;", id="assignment in an expression"),
        pytest.param("m = 1;\nk = m++;\nc = m;", id="increment in an expression"),
        pytest.param("m = 1;\ndo\nm = 2*m;\nuntil m > 9\nc = m;", id="do until"),
        pytest.param("m = 1;\ntry\nk = 1;\ncatch m\nend\nc = m;", id="catch"),
        pytest.param("m = 1;\nsyms m\nc = m;", id="syms"),
        pytest.param("m1 = 1;\neval(['m' num2str(rand) ' = 2;'])\nc = m1;", id="eval of a pattern"),
        pytest.param("y_e = 1;\nstoch_simul;\nc = y_e;", id="impulse response"),
        pytest.param(
            "M_.params(strcmp(M_.param_names, ['c' suffix])) = 3;",
            id="M_.params by an unknown name",
        ),
        pytest.param("M_.params(~strcmp(M_.param_names, 'b')) = 3;", id="M_.params by a negation"),
        pytest.param("M_.(field) = 3;", id="dynamic field"),
        pytest.param("feval(name)", id="feval of an unknown name"),
        pytest.param("feval('set_param_value', 'c', 3)", id="feval of a setter"),
        pytest.param("f = @() set_param_value('c', 3);\nc = 1;\nf();", id="handle called later"),
        pytest.param("n = 'b';\nf = @(n) set_param_value(n, 3);\nf('c');", id="input of a handle"),
        pytest.param("cellfun(@eval, lines)", id="handle to eval"),
        pytest.param("if set_param_value('c', 3)\nend", id="call in a condition"),
        pytest.param("save saved\nload saved", id="file that the model saves"),
        pytest.param("load(name)", id="load of an unknown file"),
        pytest.param("heterogeneity_compute_steady_state;", id="heterogeneity"),
    ],
)
def test_value_that_matlab_code_may_have_changed_is_unknown(lines):
    found = error(USES_C, lines)
    assert (found.code, "with --set c=VALUE." in found.remedy) == ("unknown-value", True)
    left_out = translated(before=lines)
    assert "c" not in rows(left_out)
    assert "c" in told(left_out, "unknown-calibration").message
    assert translated(USES_C, lines, set_values={"c": 5}).rows[0].parameter_1 == 5


def test_only_uncertain_calibrated_values_are_left_out():
    result = translated(before="if k\nb = 1;\nend\nM_.Sigma_e(k, k) = 2;")
    assert [*rows(result)] == ["a", "c"]
    assert "4 calibrated values" in told(result, "unknown-calibration").message


def test_steady_state_model_changes_a_calibration_but_not_an_earlier_prior_field():
    result = translated(USES_C, "steady_state_model; c = 3; end;")
    assert result.rows[0].parameter_1 == 2
    assert "c" not in rows(result)


def test_set_values_decides_a_branch_sets_a_stderr_and_reports_unused_names():
    lines = "if regime == 1\nc = 10;\nelse\nc = 20;\nend"
    result = translated(USES_C, lines, set_values={"regime": 1, "stderr e": 0.3, "regmie": 1})
    assert (result.rows[0].parameter_1, rows(result)["stderr_e"].initial_value) == (10, 0.3)
    assert "regmie" in told(result, "unused-setting").message


def test_prior_blocks_under_an_unknown_condition_warn_until_it_is_set():
    after = f"if tight\n{block('b, normal_pdf, 0, 1;')}else\n{block('b, normal_pdf, 0, 9;')}end"
    after = after.replace("estimated_params", "estimated_params(overwrite)")
    result = translated(after=after)
    assert result.rows[0].parameter_2 == 1
    assert codes(result) == ["undecided-block"] * 2
    assert "--set tight=" in result.diagnostics[0].remedy
    decided = translated(after=after, set_values={"tight": 0})
    assert (decided.rows[0].parameter_2, decided.diagnostics) == (9, ())


def test_prior_block_in_a_false_branch_is_an_error_that_suggests_set():
    text = model(before="estimating = 0;\nif estimating == 1", after="estimation;\nend")
    (found,) = errors_of(translate_text, text)
    assert (found.code, found.line, "--set estimating=" in found.remedy) == ("no-block", 8, True)
    assert translate_text(text, set_values={"estimating": 1}).rows


def test_eval_is_reported_only_if_it_can_change_a_parameter():
    assert not translated(USES_C, "eval(['addpath ' folder '; ']);").diagnostics
    assert "eval" in told(translated(before="eval([script ';']);"), "outside-code").message


def test_code_after_a_return_or_in_a_dead_branch_is_ignored():
    assert (
        rows(translated(after="if 0\nestimation;\nend\nb = 1;\nreturn\nb = 2;"))["b"].initial_value
        == 1
    )


@pytest.mark.parametrize(
    ("after", "code"),
    [
        pytest.param(
            "estim_params_.param_vals(1, 6) = 0.7;", "matlab-edits-priors", id="estim_params_"
        ),
        pytest.param("[x, bayestopt_] = deal(1, 2);", "matlab-edits-priors", id="bayestopt_"),
        pytest.param("run('other/calibrate.m')", "outside-code", id="absent script"),
        pytest.param("m = 2*a;\nb = m;", "frozen-calibration", id="frozen calibration"),
        pytest.param(
            "identification;\nestimated_params_init(use_calibration); end;",
            "outside-code",
            id="identification",
        ),
    ],
)
def test_risky_code_is_reported_only_before_the_estimation(after, code):
    assert codes(translated(after=after)) == [code]
    assert code not in codes(translated(after="estimation;\n" + after))


@pytest.mark.parametrize(
    ("name", "code", "call"),
    [
        ("calibrate.m", "if x\n set_param_value('c', 3);\nend", "calibrate;"),
        ("tune.m", "function k = tune(x)\nglobal M_\nset_param_value('c', x);", "k = tune(1);"),
        ("m_steadystate.m", "function ys = m_steadystate(ys)\nglobal M_\nM_.params(3) = 1;", ""),
    ],
)
def test_files_beside_the_model_are_read_and_not_run(name, code, call):
    save(name, code)
    result = translate(save("m.mod", model(before=call)))
    assert [*rows(result)] == ["a", "b"]
    assert Path(name).stem in told(result, "outside-code").message


def test_prior_restrictions_file_is_reported_as_a_further_prior():
    save("m_prior_restrictions.m", "function p = m_prior_restrictions()\np = 0;")
    assert codes(translate(save("m.mod", model()))) == ["further-prior"]


@pytest.mark.needs("octave", "dynare")
def test_mode_and_variance_to_mean_matches_dynare():
    arguments = ["2, .25, 1", "2, .25, 1, 1", ".5, .1, 2", ".5, Inf, 2", "1, .3, 2, .2"]
    arguments += [".5, .1, 3", ".5, Inf, 3", "1, .05, 3, .2", ".7, .01, 4", "1.5, .04, 4, 1, 3"]
    calls = [f"mode_and_variance_to_mean({argument_list})" for argument_list in arguments]
    wanted = with_dynare("".join(f"printf('%.17g\\n', {call});" for call in calls)).split()
    ours = [translated(f"a, normal_pdf, {call}, 1;").rows[0].parameter_1 for call in calls]
    assert ours == approx([*map(float, wanted[-len(calls) :])], rel=1e-10)


@pytest.mark.needs("octave", "dynare")
@pytest.mark.parametrize("arguments", [".9, .01, 3", "5, 1, 3", "1.5, .002, 3, 1", "1, 1e-4, 3"])
def test_capped_search_of_mode_and_variance_to_mean_is_reported_and_reproduced(arguments):
    call = f"mode_and_variance_to_mean({arguments})"
    in_dynare = float(with_dynare(f"printf('%.17g\\n', {call});").split()[-1])
    documented = translated(f"a, normal_pdf, {call}, 1;")
    as_released = translated(f"a, normal_pdf, {call}, 1;", dynare="5")
    assert codes(documented) == codes(as_released) == ["dynare-bug"]
    assert as_released.rows[0].parameter_1 == approx(in_dynare, rel=1e-10)
    assert documented.rows[0].parameter_1 < in_dynare - 1e-3


def test_mean_that_overflows_in_dynare_is_unknown_for_a_named_release():
    line = "a, normal_pdf, mode_and_variance_to_mean(0.5, 1e-5, 3), 1;"  # Dynare 5.3 gives NaN
    assert "it gets nan" in told(translated(line), "dynare-bug").message
    assert error(line, dynare="5").code == "unknown-value"


def random_statements(dice, depth, in_loop=False):
    """`nnz` stands for whatever cannot be known from the text."""

    def value():
        operands = ["1", "2", "0", "3", "m", "n", "b", "c", "m", "n", "nnz(m)"]
        return f"{dice.choice(operands)} {dice.choice('+-*<>')} {dice.choice(operands)}"

    def body(looping=in_loop):
        return random_statements(dice, depth - 1, looping)

    forms = [
        lambda: f"{dice.choice('mnbc')} = {value()};",
        lambda: f"{dice.choice('mn')} = {value()}; {dice.choice('mnbc')} = {value()};",
        lambda: f"set_param_value('{dice.choice('bc')}', {value()})",
        lambda: f"M_.params(3) = {value()};",
    ]
    if in_loop:
        forms.append(lambda: f"if {value()}, {dice.choice(['break', 'continue'])}, end")
    if depth:
        last = dice.choice(["2", "3", "nnz(1)"])
        forms += [
            lambda: f"if {value()}\n{body()}\nelseif {value()}\n{body()}\nelse\n{body()}\nend",
            lambda: f"for {dice.choice('mn')} = 1:{last}\n{body(True)}\nend",
            lambda: f"switch m\ncase 1\n{body()}\notherwise\n{body()}\nend",
        ]
    return "\n".join(dice.choice(forms)() for _ in range(dice.randint(1, 3)))


@pytest.mark.needs("octave", "dynare")
def test_values_from_random_matlab_programs_match_dynare():
    dice = random.Random(4)
    texts = [model(before=f"m = 1; n = 2;\n{random_statements(dice, 2)}") for _ in range(60)]
    written = 0
    for text, (_, parameters) in zip(texts, run_dynare(texts), strict=True):
        for row in translate_text(text).rows[1:]:
            assert row.initial_value == parameters[row.name], text
            written += 1
    assert 60 < written < 120
