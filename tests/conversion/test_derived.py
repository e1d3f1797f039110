"""Derived parameters in the update function. Real Dynare and Octave judge the numbers."""

import math
import random
import re
from pathlib import Path

import pytest
from outside import octave, preprocess, with_dynare
from pytest import approx
from support import codes, error, fixture, model, rows, run, save, told, translated

from translator import check, convert, translate


def locals_(*lines):
    return "model;\n" + "".join(f"# {line};\n" for line in lines) + "end;"


def code_of(result):
    text = result.write("w.xlsx", force=True).update_function.read_text()
    return re.sub(r"(?m)^%.*|ModelParameters\.", "", text)


def in_octave(result, names, **draw):
    values = {row.name: row.initial_value for row in result.rows} | draw
    function = result.write("w.xlsx", force=True).update_function.stem
    code = (
        "".join(f"P.{name} = {value!r};" for name, value in values.items()) + f"P = {function}(P);"
    )
    return [*map(float, octave(code + "".join(f"printf('%.17g ', P.{n});" for n in names)).split())]


HARD = """
var y z; varexo e; parameters a b gamma beta pi p q r s;
b = 0.25; gamma = 2; pi = 3; beta = 0.9;
model; y = a*y(-1) + e + p + q + r + s; z = beta; end;
initval; e = 0.5; end;
steady_state_model;
  erfc_ = -a^2 + 2^-a*4 - (b - a) - -b;
  unused = 1/a;
  p = ln(gamma + a)/cbrt(-8*a)/(pi*b) + (a^2)^3 + (-a)^2 + a^(-b^2);
  erfc_ = erfc_*normcdf(a) + normcdf(a, b, gamma) + normpdf(a) + normpdf(b, a, pi - 1);
  q = erfc_ + (a > 0.5) - (a <= b) + ((a < 0.7) == 1) + (a < (b == b));
  q = q + (a != b) + max(a, 0.6)*sign(-a) + e;
  z = beta;
  r = abs(z - p)*SQRT(a) + log10(a) + erf(a) + atan(a);
  r = r/2;
  s = 0;
  y = (e + p + q + r + s)/(1 - a);
end;
estimated_params; a, beta_pdf, 0.5, 0.1; end;
"""


@pytest.mark.needs("octave", "dynare")
@pytest.mark.parametrize(
    ("text", "drawn", "names"),
    [(HARD, "a", ["p", "q", "r", "s"]), (None, "alpha", ["chi"])],
    ids=["hard", "growth"],
)
def test_derived_parameters_match_dynares_steady_at_several_draws(text, drawn, names):
    text = (text or fixture("growth.mod").read_text()).partition("\nestimation(")[0]
    result, draws = translate(save("m.mod", text), derived=True), (0.2, 0.55, 0.8)
    printing = "".join(f"printf('@%.17g\\n', get_param_by_name('{name}'));" for name in names)
    steps = "".join(f"\n{drawn} = {draw}; r_ = 4; steady;\n{printing}" for draw in draws)
    assert preprocess(text.replace("rho = 0.9;", "rho = 0.9; r_annual = 4;") + steps)
    theirs = re.findall(r"@(\S+)", with_dynare("probe.driver"))
    ours = [value for draw in draws for value in in_octave(result, names, **{drawn: draw})]
    assert ours == approx([*map(float, theirs)], rel=1e-13)
    assert "unused" not in code_of(result) and not result.diagnostics


@pytest.mark.needs("octave")
def test_model_locals_come_after_helpers_and_obey_rename():
    lines = locals_(
        "k = a(+1)*c", "moving = y/2", "if = k + steady_state(moving(-1) + e)", "n = if*2"
    )
    lines += "steady_state_model; y = 4*b; z = 0; end;"
    result = translated(
        "a, weibull_pdf, 1, 1;", lines, derived=True, rename={"k": "kappa", "c": "cc"}
    )
    assert result.derived == ("kappa", "if_", "n")
    assert in_octave(result, result.derived, a_base=3) == approx([6, 6.5, 13])


def test_a_long_formula_is_wrapped():
    result = translated(before=locals_("k = " + " + ".join(["a*b"] * 300)), derived=True)
    assert max(map(len, result.write("w.xlsx").update_function.read_text().splitlines())) < 110
    assert code_of(result).count("a*b") == 300
    product = translated(before=locals_("k = " + "*".join("a" * 30)), derived=True)
    text = product.write("w.xlsx").update_function.read_text()
    assert text.count("ModelParameters.a") == 30  # no name is split


def test_formula_is_wrapped_at_outermost_operators_below_a_comment_with_its_source():
    terms = [f"(a + {number})*(b - c/{number})" for number in range(1, 6)]
    formula = " - ".join(terms)
    lines = f"model;\n# k = {formula} /* ');\n!rm % */;\nend;"
    result = translated(before=lines, derived=True, rename={"a": "alpha"})
    text = result.write("w.xlsx").update_function.read_text()
    comment, *code = text.split("\n\n")[1].replace("\n%   ", " ").splitlines()
    assert comment == f"% k = {formula}"
    assert [line.count("(") - line.count(")") for line in code] == [0] * 5
    assert all(line.startswith("    - (ModelParameters.alpha") for line in code[1:])


@pytest.mark.needs("octave")
@pytest.mark.parametrize("seed", range(3))
def test_breaking_lines_changes_no_value(seed):
    choose = random.Random(seed).choice

    def formula(depth):
        if not depth:
            return choose(["a", "b", "c", "1e-3", "(-a)"])
        left, right = formula(depth - 1), formula(choose(range(depth)))
        return choose(
            ["({} + {})", "{} - {}", "{}*{}", "max({}, {})", "sin({})/exp(-sin({}))"]
        ).format(left, right)

    formulas = {f"k{index}": formula(12) for index in range(5)}
    result = translated(before=locals_(*map(" = ".join, formulas.items())), derived=True)
    names = {"a": 0.5, "b": 0.25, "c": 2, "sin": math.sin, "exp": math.exp}
    expected = [eval(text, names) for text in formulas.values()]  # noqa: S307
    assert in_octave(result, formulas) == approx(expected, rel=1e-9)
    assert all(re.search(r"\w", line) for line in code_of(result).splitlines() if line.strip())


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        (locals_("k = mine(a)"), "the external function mine"),
        (locals_("k = steady_state(y)"), "the steady state of y"),
        ("parameters p;" + locals_("k = p"), "p, which has no finite value"),
        ("c = rand;\n" + locals_("k = c"), "c, which depends on rand"),
        ("parameters k; steady_state_model; [k, y] = mine(a); end;", "the external function mine"),
        ("parameters k; k = 1; steady_state_model; k = 2*k; end;", "k, before the block sets"),
        ("parameters k; steady_state_model; k = a; k = mine(k); end;", "the external function"),
    ],
)
def test_uncomputable_parameter_is_reported_with_its_dependents_and_the_reason(lines, reason):
    result = translated(before=lines + locals_("n = 2*k", "good = a"), derived=True)
    assert f": k, n (each needs {reason}" in told(result, "not-derived").message
    assert result.derived == ("good",)


def test_comparisons_that_dynare_regroups_are_not_computed():
    result = translated(before=locals_("k = 1 == (a < 0.7)"), derived=True)
    assert "group differently" in told(result, "not-derived").message


def test_a_steady_state_file_is_not_translated():
    save("m_steadystate.m", "function [ys, params] = m_steadystate(ys, exo, M_)\nparams(3) = 1;")
    result = translate(save("m.mod", model()), derived=True)
    assert "c (it needs m_steadystate.m" in told(result, "not-derived").message


def test_top_level_calibration_and_set_value_stay_rows():
    lines = "c = 2*a; steady_state_model; b = a; end;" + locals_("k = c + b")
    result = translated(before=lines, derived=True, set_values={"b": 3})
    assert (rows(result)["c"].initial_value, rows(result)["b"].initial_value) == (1, 3)
    assert (result.derived, "k = c + b;" in code_of(result)) == (("k",), True)


def test_convert_without_derived_suggests_the_option_and_writes_no_function():
    result = run(
        "convert", save("m.mod", model(before=locals_("k = a", "n = k", "m = y"))), "--strict"
    )
    assert (result.exit_code, "2 derived parameters, which --derived" in result.stdout) == (0, True)
    assert not list(Path().glob("*.m"))


def test_check_reports_a_changed_formula_and_a_wrong_order_of_formulas():
    convert(save("m.mod", model(before=locals_("k = 2*a", "n = k + 1", "p = b"))), derived=True)
    save("m.mod", model(before=locals_("p = b", "k = 2*a", "n = k + 1")))
    assert check().ok
    save("m.mod", model(before=locals_("p = b", "k = 3*a", "n = k + 1")))
    found = told(check(), "stale-update-function")
    assert ("computes k as 2*a, but the model gives 3*a" in found.message, found.in_model.line) == (
        True,
        8,
    )
    assert check(fix=True).ok
    lines = Path("mpriorUpdate.m").read_text().splitlines()
    k, n = (lines.index(f"% {line}") + 1 for line in ("k = 3*a", "n = k + 1"))
    lines[k], lines[n] = lines[n], lines[k]
    save("mpriorUpdate.m", "\n".join(lines))
    assert codes(check()) == ["stale-update-function"]


def test_rename_cannot_take_the_field_that_a_formula_reads():
    lines = "a, beta_pdf, 0.5, 0.1; stderr e, gamma_pdf, 1, 1;"
    options = {"before": locals_("k = a/c"), "derived": True, "calibrated": False}
    for rename in ({"stderr e": "c"}, {"a": "c"}, {"c": "a"}, {"k": "c"}):
        assert error(lines, rename=rename, **options).code == "bad-rename"
    assert translated(lines, rename={"stderr e": "b"}, **options).derived == ("k",)


def test_a_parameter_that_a_formula_reads_and_that_has_no_row_is_named():
    result = translated(before=locals_("k = a/c"), derived=True, calibrated=False)
    assert told(result, "unsupplied-parameter").target == "c"
    assert not translated(before=locals_("k = a/c"), derived=True).diagnostics


@pytest.mark.needs("octave")
def test_a_value_that_is_overwritten_by_an_unknown_one_gets_no_field():
    steady = "steady_state_model; c = a; b = 2*c; c = solve_it(c); end;"
    result = translated(before=steady, derived=True)
    assert (result.derived, in_octave(result, ["b"], a=0.25)) == (("b",), [0.5])
    assert "ModelParameters.c" not in Path("wUpdate.m").read_text()


STEADY_STATE_FILES = {
    "usual names": ("params", "M_", "params = M_.params; params(3) = 7;"),
    "another result": ("pars", "M_", "pars = M_.params; pars(3) = 7;"),
    "another model": ("p", "M", "M.params(3) = 7; p = M.params;"),
    "params of its own": ("p", "M", "params(2) = 1; p = M.params; p(3) = params(2);"),
    "handed back": (
        "out",
        "M",
        """for i = 1:M.param_nbr, eval([M.param_names{i} ' = M.params(i);']); end
        c = 7;
        for i = 1:M.param_nbr, eval(['out(i) = ' M.param_names{i} ';']); end""",
    ),
}


def with_steady_state_file(result, model_input, code):
    header = f"function [ys, {result}, check] = m_steadystate(~, ~, {model_input}, ~)"
    save("m_steadystate.m", f"{header}\ncheck = 0; ys = [0; 0];\n{code}\nend\n")
    return translate(save("m.mod", model()))


@pytest.mark.parametrize("file", STEADY_STATE_FILES.values(), ids=STEADY_STATE_FILES)
def test_second_output_of_a_steady_state_file_holds_the_parameters_under_any_name(file):
    result = with_steady_state_file(*file)
    assert (list(rows(result)), result.derived_count) == (["a", "b"], 1)


def test_script_may_set_the_second_output_of_a_steady_state_file():
    save("solve.m", "pars(2) = 7;")
    assert list(rows(with_steady_state_file("pars", "M_", "pars = M_.params; solve;"))) == ["a"]
