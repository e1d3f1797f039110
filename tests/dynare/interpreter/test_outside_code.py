"""Calls are resolved as MATLAB resolves them, and whatever they can reach becomes unknown."""

import random
import re

import pytest
from outside import dynare_folder, run_dynare
from pytest import approx
from support import HEAD, block, codes, fixture, model, rows, save, told, translated

from translator import check, translate
from translator._dynare.interpreter.matlab import known_functions as known

SETS_C = "set_param_value('c', 7);"


def function(name, code, inputs=""):
    return f"function r = {name}({inputs})\nr = 0;\n{code}\nend\n"


def left_out(call, files):
    """Return which of b and c get no row after the call, and the result. b is set from m."""
    for name, code in files.items():
        save(name, code)
    result = translate(save("m.mod", model(before=f"m = 1;\n{call}\nb = m;")))
    return "".join(name for name in "bc" if name not in rows(result)), result


@pytest.mark.parametrize(
    ("call", "files", "lost"),
    [
        pytest.param(
            "k = f(1);",
            {"f.m": function("f", "m = 2; c = 3; M_.params(3) = 1;")},
            "",
            id="local variables",
        ),
        pytest.param(
            "addpath('one'); k = f() + g() + f();",
            {
                "one/f.m": function("f", ""),
                "g.m": function("g", "addpath('two');"),
                "two/f.m": function("f", SETS_C),
            },
            "c",
            id="path that changes within a statement",
        ),
        pytest.param(
            "name = 'f'; k = g() + feval(name);",
            {
                "f.m": function("f", ""),
                "g.m": function("g", "assignin('base', 'name', 'h');"),
                "h.m": function("h", SETS_C),
            },
            "bc",
            id="text that changes within a statement",
        ),
        pytest.param("k = f;", {"f.m": function("f", SETS_C)}, "c", id="call without parentheses"),
        pytest.param("a = f(1);", {"f.m": function("f", SETS_C)}, "c", id="call for a parameter"),
        pytest.param("if f(1)\nend", {"f.m": function("f", SETS_C)}, "c", id="call in a condition"),
        pytest.param("f US", {"f.m": function("f", SETS_C)}, "c", id="command syntax"),
        pytest.param(
            "f;",
            {"f.m": function("f", "g(1);"), "private/g.m": function("g", SETS_C)},
            "c",
            id="private folder",
        ),
        pytest.param("p.q.f(1);", {"+p/+q/f.m": function("f", SETS_C)}, "c", id="package"),
        pytest.param("k = T();", {"@T/T.m": function("T", SETS_C)}, "c", id="class folder"),
        pytest.param("addpath lib\nf(1);", {"lib/f.m": function("f", SETS_C)}, "c", id="addpath"),
        pytest.param(
            "addpath(genpath(fullfile(pwd, 'lib')));\nf;",
            {"lib/x/f.m": function("f", SETS_C)},
            "c",
            id="genpath",
        ),
        pytest.param("cd lib\nf;\ncd ..", {"lib/f.m": function("f", SETS_C)}, "c", id="cd"),
        pytest.param(
            "s;\nf;",
            {"s.m": "addpath('lib');", "lib/f.m": function("f", SETS_C)},
            "c",
            id="addpath in a script",
        ),
        pytest.param(
            "n = 'US';\nfeval(['f_' n]);",
            {"f_US.m": function("f_US", SETS_C)},
            "c",
            id="feval of a built name",
        ),
        pytest.param(
            "run(['lib' filesep 's.m'])",
            {"lib/s.m": "t", "lib/t.m": "m = 2;"},
            "b",
            id="run of a built path",
        ),
        pytest.param("k = fzero('f', 1);", {"f.m": function("f", SETS_C)}, "c", id="fzero"),
        pytest.param(
            "g('f');",
            {"g.m": function("g", "feval(h);", "h"), "f.m": function("f", SETS_C)},
            "c",
            id="function given by name",
        ),
        pytest.param(
            "f;", {"f.m": function("f", "g;") + function("g", SETS_C)}, "c", id="local function"
        ),
        pytest.param(
            "f;",
            {"f.m": function("f", "") + function("g", SETS_C)},
            "",
            id="local function not called",
        ),
        pytest.param(
            "f;",
            {"f.m": function("f", "g;"), "g.m": function("g", f"f; {SETS_C}")},
            "c",
            id="recursion",
        ),
        pytest.param(
            "f;", {"f.m": function("f", "global M_\nM_.params(3) = 1;")}, "c", id="global M_"
        ),
        pytest.param(
            "global m\nm = 1;\nf;",
            {"f.m": function("f", "global m\nm = 2;")},
            "b",
            id="global variable",
        ),
        pytest.param(
            "f;", {"f.m": function("f", "assignin('caller', 'm', 2);")}, "b", id="assignin caller"
        ),
        pytest.param(
            "f;",
            {"f.m": function("f", "g;") + function("g", "assignin('caller', 'm', 2);")},
            "",
            id="assignin to a function",
        ),
        pytest.param(
            "f;",
            {"f.m": function("f", "g;") + function("g", "evalin('base', 'm = 2;');")},
            "b",
            id="evalin base",
        ),
        pytest.param(
            "f;",
            {"f.m": function("f", "assignin('base', name(), 2);")},
            "bc",
            id="assignin of an unknown name",
        ),
        pytest.param(
            "f;", {"f.m": function("f", "s"), "s.m": "m = 2;"}, "", id="script in a function"
        ),
        pytest.param(
            "f;\ns;",
            {"f.m": function("f", "s = 1;"), "s.m": "m = 2;"},
            "b",
            id="script named like a local variable",
        ),
        pytest.param(
            "s;",
            {"s.m": "1;\n" + function("g", "if r, r = 1; end") + "m = 2;"},
            "b",
            id="script with a function",
        ),
        pytest.param(
            "s;", {"s.m": f"%{{\n%{{\n%}}\nm = 2;\n%}}\n# {SETS_C}"}, "", id="comments in a script"
        ),
        pytest.param(
            "m = sqrt(4);", {"sqrt.m": function("sqrt", "")}, "b", id="file that hides sqrt"
        ),
        pytest.param(
            "k = fopen('s.m', 'w');\ns", {"s.m": ""}, "bc", id="script that the model writes"
        ),
    ],
)
def test_call_makes_only_the_values_that_it_can_change_unknown(call, files, lost):
    found, result = left_out(call, files)
    assert found == lost
    assert lost or not result.diagnostics


def test_calls_that_are_not_found_get_one_warning():
    result = translated(before="tune(1);\nk = other(2) + zeros(1);\nb = 1;\ntune(3);\nclose all")
    assert told(result, "outside-code").message.endswith(": tune (<text>:6), other (<text>:7)")
    assert [*rows(result)] == ["a", "b", "c"]


TAKE = (
    "for i = 1:3\nname = M_.param_names{i};\neval([name ' = M_.params(' int2str(i) ');']);\nend\n"
)
GIVE = "\nfor i = 1:3\neval(['params(' num2str(i) ') = ' M_.param_names{i} ';']);\nend"


@pytest.mark.parametrize(
    ("code", "lost"),
    [
        pytest.param(TAKE + "c = 2*b;" + GIVE, "c", id="handed back"),
        pytest.param(TAKE + "c = 2*b;", "", id="not handed back"),
        pytest.param(TAKE + "s" + GIVE, "b", id="set by a script"),
        pytest.param("params = M_.params;\nparams(3) = 1;", "c", id="one element"),
        pytest.param("params = M_.params;\nparams(k) = 1;", "bc", id="unknown element"),
        pytest.param("params = [1; 2; 3];", "bc", id="whole vector"),
    ],
)
def test_steady_state_file_makes_the_parameters_that_it_changes_unknown(code, lost):
    head = "function [ys, params] = m_steadystate(ys, exo, M_)\n"
    assert left_out("", {"m_steadystate.m": head + code, "s.m": "b = 1;"})[0] == lost


def test_argument_of_an_anonymous_function_is_not_taken_for_a_call():
    lost, result = left_out("g = @(tune) 2*tune(1);", {"tune.m": function("tune", SETS_C, "x")})
    assert (lost, codes(result)) == ("", [])


def test_unresolved_call_in_a_steady_state_file_is_reported_with_that_file():
    _, result = left_out("", {"m_steadystate.m": function("m_steadystate", "gone(1);")})
    assert "gone (m_steadystate.m)" in told(result, "outside-code").message


def test_stderr_set_by_a_steady_state_file_is_left_out():
    save("m_steadystate.m", function("m_steadystate", "set_shock_stderr_value('e', 1);"))
    assert "stderr_e" not in rows(translate(save("m.mod", model(before="shocks; var e = 4; end;"))))


def test_identification_makes_estimated_parameters_unknown():
    assert "b" not in rows(translated(after="identification;\nb = a;"))


@pytest.mark.needs("dynare")
def test_no_dynare_function_that_changes_values_is_listed_as_harmless():
    """A writer sets a base variable or the global M_ or estim_params_, or calls one."""
    texts = {}
    for path in dynare_folder().rglob("*.m"):
        if not any(part[0] in "+@" or part == "missing" for part in path.parts):
            texts[path.stem] = re.sub(r"%.*", "", path.read_text(errors="replace"))
    structures = r"(?:M_\.(?:params|Sigma_e|H|Correlation_matrix\w*)|M_|estim_params_(?:\.\w+)*)"
    assigns = re.compile(
        rf"(?m)(?:^|;)\s*(?:\[[^\]\n]*\b)?({structures})(?![.\w])(?:\(.*\))?(?:[\w, ~]*\])?\s*=[^=]"
    )
    writers = set()
    for name, text in texts.items():
        shared = " ".join(re.findall(r"(?m)^\s*global (.*)", text)).split()
        if re.search(r"assignin\(\s*'base'|evalin\(\s*'base'[^\n]*=[^=]", text) or any(
            found.partition(".")[0] in shared for found in assigns.findall(text)
        ):
            writers.add(name)
    assert {
        "set_param_value",
        "set_parameters",
        "dyn2vec",
        "dynare_estimation_1",
        "steady",
    } <= writers
    calls = {name: set(re.findall(r"(?<![\w.'])(\w+)\(", text)) for name, text in texts.items()}
    while more := {name for name in texts if calls[name] & writers} - writers:
        writers |= more
    assert writers & known.HARMLESS == set()


def random_code(dice, callable_names, in_model):
    """Lines that may set m, n, b or c, from a model or from a file."""
    number, variable, parameter = dice.randint(1, 9), dice.choice("mn"), dice.choice("bc")
    forms = [
        f"{variable} = {number};",
        f"set_param_value('{parameter}', {number});",
        f"k = '{parameter}'; set_param_value(k, {number});",
        f"M_.params({dice.randint(2, 3)}) = {number};",
        f"M_.Sigma_e(2, 2) = {number};",
        f"M_.H(1, 1) = {number};",
        f"set_shock_stderr_value('e', {number});",
        f"eval(['{variable}' ' = {number};']);",
        *[f"local = {number};"] * 6,
    ]
    if in_model:
        forms += [f"{parameter} = {variable};"] * 4 + [random_shocks(dice) for _ in range(8)]
    else:
        forms += [f"assignin('{dice.choice(['base', 'caller'])}', '{variable}', {number});"]
        forms += [f"evalin('base', '{variable} = {number};');"]
    for name in callable_names:
        forms += [
            f"{name};",
            f"feval(['{name[0]}' '{name[1:]}']);" if name[0] == "f" else f"run {name}",
        ]
    return "\n".join(dice.choices(forms, k=7 if in_model else 2))


def random_shocks(dice):
    first, second = dice.choice([("e", "u"), ("y", "z")])
    lines = [f"var {first}; stderr {dice.randint(1, 4)};", f"var {second} = {dice.randint(1, 4)};"]
    lines.append(dice.choice([f"corr {first}, {second} = 0.5;", f"var {second}, {first} = 0.2;"]))
    option = "(overwrite)" if dice.random() < 0.15 else ""
    return f"shocks{option}; {' '.join(dice.sample(lines, dice.randint(1, 3)))} end;"


@pytest.mark.needs("octave", "dynare")
def test_values_from_random_files_match_dynare_or_are_reported_as_unknown():
    dice, texts = random.Random(5), []
    for index in range(80):
        names = []
        for name in dice.sample([f"f{index}a", f"f{index}b", f"s{index}a", f"s{index}b"], 3):
            code = random_code(dice, names, in_model=False)
            shared = dice.choice(["global M_\n", ""])
            save(f"{name}.m", f"function {name}\n{shared}{code}\n" if name[0] == "f" else code)
            names.append(name)
        start = "m = 1; n = 2;\nshocks; var e = 1; var u = 2; var y = 3; var z = 4; end;\n"
        priors = "a, beta_pdf, 0.5, 0.1;" + dice.choice(
            ["", "stderr e, gamma_pdf, 7, 1;", "stderr y, gamma_pdf, 7, 1;"]
        )
        texts.append(HEAD + start + random_code(dice, names, in_model=True) + "\n" + block(priors))
    written = unknown = 0
    for text, (_, theirs) in zip(texts, run_dynare(texts, with_shocks=True), strict=True):
        result = translate(save("ours.mod", text), dynare="5")
        if "dynare-bug" in codes(result):
            continue
        ours = {row.target: row.initial_value for row in result.rows}
        ours |= {re.sub(r"(\w), (\w)", r"\2, \1", target): value for target, value in ours.items()}
        said = " ".join(
            diagnostic.message
            for diagnostic in result.diagnostics
            if diagnostic.code == "unknown-calibration"
        )
        for target, value in theirs.items():
            if target in ours:
                assert ours[target] == approx(value, rel=1e-12), (target, text)
                written += 1
            elif value:
                swapped = re.sub(r"(\w), (\w)", r"\2, \1", target)
                assert re.search(
                    rf" ({target}|{swapped})[,; ]|(?={target[:4]})corr of any two", said + " "
                ), (target, text)
                unknown += 1
    assert written > 3 * unknown > 100


@pytest.mark.parametrize("opener", ["arguments", "arguments (Repeating)", "spmd", "spmd (2)"])
def test_the_end_of_another_block_does_not_close_a_function(opener):
    files = {"f.m": function("f", f"{opener}\nx\nend\n{SETS_C}", inputs="x")}
    assert left_out("k = f(1);", files)[0] == "c"


STEADY_STATE = "function [ys, params, check] = m_steadystate(ys, exo, M_, options_)\n%s\nend\n"
HARMLESS_FILE = "check = 0; params = M_.params;\n"


def with_steady_state_file(code, before="", **options):
    save("m_steadystate.m", STEADY_STATE % (HARMLESS_FILE + code))
    return translate(save("m.mod", model(before=before)), **options)


@pytest.mark.parametrize(
    "code",
    [
        "function inner()\nparams(3) = 7;\nend\ninner();",
        "spmd\nx = 1;\nend\nparams(3) = 7;",
        "later_block (x)\nx = 1;\nend\nparams(3) = 7;",
    ],
    ids=["nested function", "spmd", "unknown block"],
)
def test_an_unknown_construct_hides_no_assignment(code):
    assert [*rows(with_steady_state_file(code))] == ["a", "b"]


def test_harmless_nested_function_gives_no_warning():
    code = "v = [1 2];\nfunction r = gap(x)\nr = x(1) - v(2);\nend\nys(1) = fzero(@gap, 1);"
    assert not with_steady_state_file(code).diagnostics


@pytest.mark.parametrize("block_word", ["spmd", "later_block"])
def test_unmatched_end_after_an_unknown_block_is_reported(block_word):
    result = translated(before=f"if 0\n{block_word}\nx = 1;\nend\nc = 7;\nend")
    assert told(result, "undecided-block").line == 11


def test_lone_end_gives_no_warning():
    assert not translated(before="end").diagnostics


def test_missing_function_is_reported_after_an_eval_loop_over_parameter_names():
    loop = "for i = 1:3, eval([M_.param_names{i} ' = M_.params(i);']); end\n"
    assert not with_steady_state_file(loop + "ys = c; ys = b(1);").diagnostics
    result = with_steady_state_file(loop + "ys = solve_it(c);")
    assert "solve_it" in told(result, "outside-code").message


@pytest.mark.parametrize("call", ["ys = level(1);", "level;"])
def test_steady_state_file_finds_a_function_on_an_added_path(call):
    save("lib/level.m", function("level", ""))
    result = with_steady_state_file(call, before="addpath('lib');")
    assert ([*rows(result)], codes(result)) == (["a", "b", "c"], [])


@pytest.mark.parametrize(
    ("code", "is_told"),
    [
        ("if params(1) < 0.6, check = 1; end", True),
        ("check = params(1) < 0.6;", True),
        ("[ys, check] = my_solver(params);", True),
        ("restrictions;", True),
        ("[ys, check] = dynare_solve(@(x) x, 1, options_);", False),
        ("check = false;", False),
        ("ys = other(1);", False),
    ],
)
def test_steady_state_file_that_rejects_draws_is_reported(code, is_told):
    save("restrictions.m", "if params(1) > 0.9\ncheck = -1;\nend")
    save("my_solver.m", "function [x, failed] = my_solver(p)\nx = 0; failed = p(1) > 0.9;")
    save("other.m", function("other", "check = 1;"))
    assert codes(with_steady_state_file(code)) == ["further-prior"] * is_told


def test_rejected_draws_are_reported_at_their_line_unless_the_update_function_rejects_them():
    code = "params(3) = 2*params(1);\nif params(1) < 0.6, check = 1; end"
    found = told(with_steady_state_file(code), "further-prior")
    assert (found.file, found.line) == ("m_steadystate.m", 4)
    assert not with_steady_state_file(code, derived=True, call_external=True).diagnostics
    nothing_derived = with_steady_state_file("check = 1;", derived=True, call_external=True)
    assert codes(nothing_derived) == ["further-prior"]


def test_steady_state_block_that_rejects_draws_is_reported():
    steady_state = "steady_state_model; info = %s; y = 0; z = 0; end;"
    assert codes(translated(before=steady_state % "a < 0.6")) == ["further-prior"]
    assert codes(translated(before=steady_state % "0")) == []


@pytest.mark.parametrize(
    ("file", "before", "is_told"),
    [
        ("priordens.m", "", True),
        ("set_prior.p", "", True),
        ("lib/lpdfig1.m", "addpath('lib');", True),
        ("lib/deep/dsge_likelihood.m", "addpath(genpath('lib'));", True),
        ("lib/priordens.m", "", False),
        ("lib/priordens.m", "addpath('lib', '-end');", False),
        ("private/priordens.m", "", False),
    ],
)
def test_file_that_shadows_dynares_prior_code_is_reported(file, before, is_told):
    save(file, function("copy", ""))
    result = translate(save("m.mod", model(before=before)))
    assert [file in warning.message for warning in result.diagnostics] == [True] * is_told


def test_installed_dynare_on_an_absolute_path_is_not_reported_as_a_copy():
    save("dynare/matlab/dynare.m", function("dynare", ""))
    folder = save("dynare/matlab/priordens.m", function("priordens", "")).parent
    assert codes(translate(save("m.mod", model(before=f"addpath('{folder.absolute()}');")))) == []
    assert codes(translate(save("m.mod", model(before="addpath('dynare/matlab');")))) != []


def test_copy_of_dynares_prior_code_beside_a_saved_run_is_reported():
    growth, results = fixture("growth.mod"), fixture("growth_results.mat")
    save("set_prior.m", function("set_prior", ""))
    assert "replaced-dynare-code" in codes(check(growth, against=results))
    assert "replaced-dynare-code" in codes(translate(results))
    moved = save("growth/Output/growth_results.mat", results.read_bytes())
    assert "replaced-dynare-code" in codes(translate(moved))
