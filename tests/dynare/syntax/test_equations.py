"""Names that are declared by equations and commands instead of by declarations."""

import pytest
from support import error, rows, translated

USES_C = "a, normal_pdf, c, 1;"


def test_a_name_that_an_equation_declares_starts_a_dynare_statement():
    result = rows(translated(USES_C, "model; [name='k|e'] z = k|p*w|x; end;\nk = 0.3; c = 7;"))
    assert (result["a"].parameter_1, result["k"].initial_value) == (7, 0.3)


@pytest.mark.parametrize(
    "equation", ["w|e = 1;", "[ENDOGENOUS='w'] w = 1;", "[endogenous='u'] w|E = u;"]
)
def test_variable_declared_in_an_equation_is_endogenous(equation):
    assert (
        "varobs lacks w" in error("stderr w, gamma_pdf, 1, 1;", f"model; {equation} end;").message
    )


@pytest.mark.parametrize("selector", ["'law'", "group = 'x'", "'other', [name='law', group='x']"])
def test_a_variable_that_loses_its_equation_becomes_a_shock(selector):
    lines = "var w v;\nmodel; [name='law', group='x'] w = v; v = w(-1); end;\n"
    lines += f"model_remove({selector});"
    assert translated("stderr w, gamma_pdf, 1, 1;", lines).rows[0].name == "stderr_w"
    assert error("stderr w, gamma_pdf, 1, 1;", lines.replace("w(-1)", "1")).code == "unknown-name"


@pytest.mark.parametrize("command", ["ramsey_model", "ramsey_policy", "discretionary_policy"])
def test_planner_discount_becomes_a_calibrated_row(command):
    result = translated(before=f"{command}(instruments=(y, z), planner_discount=max(b, 0)*2);")
    assert rows(result)["optimal_policy_discount_factor"].initial_value == 0.5


def test_a_period_called_end_closes_no_block():
    lines = "if 0\nshock_paths; var e; periods 1, 2:end; values 1, 0; end;\nb = 9;\nend"
    assert rows(translated(before=lines))["b"].initial_value == 0.25
