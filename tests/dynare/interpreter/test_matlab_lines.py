"""MATLAB lines: what is certain is followed, and nothing else is ever stale."""

import random
from pathlib import Path

import pytest
from outside import run_dynare, with_dynare
from pytest import approx
from support import block, codes, error, errors_of, model, rows, save, told, translated

from translator import translate, translate_text

USES_C = "a, normal_pdf, c, 1;"
# Each leaves the parameter c at the value given. The last test holds them against Dynare.
CERTAIN = [
    ("m = 3; c = 7;", 2),
    ("c = 7; m = 3;", 7),
    ("m = 1 + ...\n  2\nc = m;", 3),
    ("m = 1 ...\n\n + 2;\nc = m;", 3),
    ("m = 1 ...\n% a comment\n + 2;\nc = m;", 1),
    ("m = 1 ... why\n% a comment\n + 2;\nc = m;", 3),
    ("disp('50% done; end;')\nm = [1 2; 3 4]';\nc = m(2, 1);", 2),
    ("m = 2^3^2 - -2^2 + mod(-1, 3) + rem(-1, 3) + round(-2.5);\nc = m;", 66),
    ("m = mod(5.5, 2)*nthroot(16, 4)*factorial(3) + atan2(0, 1);\nc = m;", 18),
    ("m = c*2; /* one\nc = 9; */\nc = m;", 4),
    ("%{\nc = 9;\n%}", 9),
    ("verbatim;\nc = 7;\n%{\nm = 1;\n%}\nm = c + 1;\nend;\nc = m + c;", 10),
    ("set_param_value('c', 7)\nm = c;\nc = c + m;", 14),
    ("n = 'c';\nset_param_value(n, get_param_by_name('b'))", 0.25),
    ("M_.params(3) = 8;", 8),
    ("s.m = 4;\nm = s.m;\nc = m;", 4),
    ("m = 2;\nif m == 1\nc = 10;\nelseif m ~= 2 || 0\nc = 20;\nelse\nc = 30;\nend;", 30),
    ("if 1 m = 5; else m = 6; end\nc = m;", 5),
    ("if 0 && nowhere\nc = 9;\nend", 2),
    ("m = 'us';\nswitch m\ncase 'ea'\nc = 3;\ncase 'us'\nc = 4;\notherwise\nc = 5;\nend", 4),
    ("m = 'us';\nif strcmp(m, 'us')\nc = 4;\nend", 4),
    ("for k = 1:3\nc = c*k;\nend", 12),
    ("for k = [5 7]\nif k > 5, break, end\nc = k;\nend", 5),
    ("k = 0;\nwhile k < 3\nk = k + 1;\nif k == 2, continue; end\nc = c + k;\nend", 6),
    ("m = 1;\n#k = 2; m = 3;\nc = m;", 1),
    ("m = 1; # k; m = 3;\n#{\nc = 9;\nif\n#}\nc = c + m;", 3),
    ("k = m = 3;\nc = k + m;", 6),
    ("m = [1 2 3];\nk = m(end - 1);\nc = k + 1;", 3),
    ("n = ['' 'c'];\nset_param_value(sprintf('%s', n), 4)", 4),
    ("k = 3;\nM_.params(k) = 8;", 8),
    ("M_.params = [1; 2; 3];", 3),
    ("m = 3;\nfor k = 1:2\neval(['n' num2str(k) ' = 1;']);\nend\nc = m;", 3),
    ("m = 3;\neval('k = 1;');\nclose all\ntic\nc = m;", 3),
]


@pytest.mark.parametrize(("lines", "value"), CERTAIN)
def test_what_is_certain(lines, value):
    result = translated(USES_C, lines)
    assert result.rows[0].parameter_1 == value
    assert not result.diagnostics


@pytest.mark.needs("octave", "dynare")
def test_dynare_agrees_on_what_is_certain():
    answers = run_dynare([model(USES_C, lines) for lines, _ in CERTAIN])
    assert [parameters["c"] for _, parameters in answers] == [value for _, value in CERTAIN]


@pytest.mark.parametrize(
    "lines",
    [
        "m = 1;\nm = mine(2);\nc = m;",
        "m = 1;\n[k, m] = size(x);\nc = m;",
        "m = [1 2];\nm(2) = 5;\nc = m(2);",
        "m = [1 - 2];\nc = m(1);",
        "m = 1;\nm += 1;\nc = m;",
        "m = 1;\nm++\nc = m;",
        "m = 1;\nglobal m\nc = m;",
        "m = 1;\nload results\nc = m;",
        "m = 1;\nload('f.mat', 'm')\nc = m;",
        "m = 1;\neval('m = 2;')\nc = m;",
        "m = 1;\neval([name ' = 2;'])\nc = m;",
        "m = 1;\nsome_script\nc = m;",
        "s.m = 1;\ns = mine();\nm = s.m;\nc = m;",
        "load calibration\nset_param_value('c', eps)",
        "pi = 3;\nload calibration\nc = pi;",
        "m = (-8)^(1/3);\nc = m;",
        "if exist('f.mat')\nc = 3;\nend",
        "if mine{1} == 2\nelse\nc = 3;\nend",
        "try\nc = 3;\ncatch\nend",
        "for k = 1:n\nset_param_value('c', 1)\nend",
        "for k = 1:1e9\nc = 3;\nend",
        "while 1\nc = c + 1;\nend",
        "m = 0;\nfor k = 1:n\nif m\nc = 3;\nend\nm = 1;\nend",
        "for k = 1:3\nif rand > 0.5\nbreak\nend\nc = k;\nend",
        "m = foo(1, [2\nset_param_value('c', k)",
        "set_param_value(names{1}, 3)",
        "set_param_value(names{1}, 3)\nm = b;\nc = m;",
        "M_.params = draw;",
        "M_.params(strmatch('c', M_.param_names, 'exact')) = 3;",
        "M_ = set_all_parameters(x, estim_params_, M_);",
        "eval(['M_.params(' num2str(k) ') = 1;'])",
        "eval(command)",
        "eval(sprintf('M_.params(%d) = %f;', k, x))",
        "load model_results.mat",
        "load_params_and_steady_state('f.txt');",
        "steady_state_model; c = 3; y = 0; end;\nsteady;",
        "resid\nsteady_state_model; [y, c] = mine(a); end;",
        "osr_params c;\nosr;",
        "steady;\nc = y;",
        "m = 1;\nk = (m = 2) + 1;\nc = m;",
        "m = 1;\nk = m++;\nc = m;",
        "m = 1;\ndo\nm = 2*m;\nuntil m > 9\nc = m;",
        "m = 1;\ntry\nk = 1;\ncatch m\nend\nc = m;",
        "m = 1;\nsyms m\nc = m;",
        "m1 = 1;\neval(['m' num2str(rand) ' = 2;'])\nc = m1;",
        "y_e = 1;\nstoch_simul;\nc = y_e;",
        "M_.params(strcmp(M_.param_names, ['c' suffix])) = 3;",
        "M_.params(~strcmp(M_.param_names, 'b')) = 3;",
        "M_.(field) = 3;",
        "feval(name)",
        "feval('set_param_value', 'c', 3)",
        "f = @() set_param_value('c', 3);\nc = 1;\nf();",
        "n = 'b';\nf = @(n) set_param_value(n, 3);\nf('c');",
        "cellfun(@eval, lines)",
        "if set_param_value('c', 3)\nend",
        "save saved\nload saved",
        "load(name)",
        "heterogeneity_compute_steady_state;",
    ],
)
def test_what_may_have_changed_is_unknown(lines):
    found = error(USES_C, lines)
    assert (found.code, "with --set c=VALUE." in found.remedy) == ("unknown-value", True)
    left_out = translated(before=lines)
    assert "c" not in rows(left_out)
    assert "c" in told(left_out, "unknown-calibration").message
    assert translated(USES_C, lines, set_values={"c": 5}).rows[0].parameter_1 == 5


def test_only_the_values_in_doubt_are_left_out():
    result = translated(before="if k\nb = 1;\nend\nM_.Sigma_e(k, k) = 2;")
    assert [*rows(result)] == ["a", "c"]
    assert "4 calibrated values" in told(result, "unknown-calibration").message


def test_the_steady_state_sets_a_calibration_but_not_an_earlier_field():
    result = translated(USES_C, "steady_state_model; c = 3; end;")
    assert result.rows[0].parameter_1 == 2
    assert "c" not in rows(result)


def test_set_decides_a_branch_and_gives_a_shock_its_size():
    lines = "if regime == 1\nc = 10;\nelse\nc = 20;\nend"
    result = translated(USES_C, lines, set_values={"regime": 1, "stderr e": 0.3, "regmie": 1})
    assert (result.rows[0].parameter_1, rows(result)["stderr_e"].initial_value) == (10, 0.3)
    assert "regmie" in told(result, "unused-setting").message


def test_blocks_under_a_condition():
    after = f"if tight\n{block('b, normal_pdf, 0, 1;')}else\n{block('b, normal_pdf, 0, 9;')}end"
    after = after.replace("estimated_params", "estimated_params(overwrite)")
    result = translated(after=after)
    assert result.rows[0].parameter_2 == 1
    assert codes(result) == ["undecided-block"] * 2
    assert "--set tight=" in result.diagnostics[0].remedy
    decided = translated(after=after, set_values={"tight": 0})
    assert (decided.rows[0].parameter_2, decided.diagnostics) == (9, ())


def test_a_block_that_is_switched_off():
    text = model(before="estimating = 0;\nif estimating == 1", after="estimation;\nend")
    (found,) = errors_of(translate_text, text)
    assert (found.code, found.line, "--set estimating=" in found.remedy) == ("no-block", 8, True)
    assert translate_text(text, set_values={"estimating": 1}).rows


def test_eval_that_cannot_touch_a_parameter():
    assert not translated(USES_C, "eval(['addpath ' folder '; ']);").diagnostics
    assert "eval" in told(translated(before="eval([script ';']);"), "outside-code").message


def test_nothing_counts_after_a_return_or_in_a_dead_branch():
    assert (
        rows(translated(after="if 0\nestimation;\nend\nb = 1;\nreturn\nb = 2;"))["b"].initial_value
        == 1
    )


@pytest.mark.parametrize(
    ("after", "code"),
    [
        ("estim_params_.param_vals(1, 6) = 0.7;", "matlab-edits-priors"),
        ("[x, bayestopt_] = deal(1, 2);", "matlab-edits-priors"),
        ("run('other/calibrate.m')", "outside-code"),
        ("m = 2*a;\nb = m;", "frozen-calibration"),
        ("identification;\nestimated_params_init(use_calibration); end;", "outside-code"),
    ],
)
def test_warnings_before_the_estimation_only(after, code):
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


def test_prior_restrictions_beside_the_model():
    save("m_prior_restrictions.m", "function p = m_prior_restrictions()\np = 0;")
    assert codes(translate(save("m.mod", model()))) == ["further-prior"]


@pytest.mark.needs("octave", "dynare")
def test_mode_and_variance_to_mean_against_dynare():
    arguments = ["2, .25, 1", "2, .25, 1, 1", ".5, .1, 2", ".5, Inf, 2", "1, .3, 2, .2"]
    arguments += [".5, .1, 3", ".5, Inf, 3", "1, .05, 3, .2", ".7, .01, 4", "1.5, .04, 4, 1, 3"]
    calls = [f"mode_and_variance_to_mean({each})" for each in arguments]
    wanted = with_dynare("".join(f"printf('%.17g\\n', {call});" for call in calls)).split()
    ours = [translated(f"a, normal_pdf, {call}, 1;").rows[0].parameter_1 for call in calls]
    assert ours == approx([*map(float, wanted[-len(calls) :])], rel=1e-10)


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
def test_no_value_of_a_random_program_is_stale():
    dice = random.Random(4)
    texts = [model(before=f"m = 1; n = 2;\n{random_statements(dice, 2)}") for _ in range(60)]
    written = 0
    for text, (_, parameters) in zip(texts, run_dynare(texts), strict=True):
        for row in translate_text(text).rows[1:]:
            assert row.initial_value == parameters[row.name], text
            written += 1
    assert 60 < written < 120
