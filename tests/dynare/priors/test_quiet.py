"""Harmless models get no false warning, and similar models with a real problem get one."""

import pytest
from support import block, codes, model, rows, run, save, told, translated

from translator import translate

SPARE = "parameters spare $spare$ (long_name='spare');\n"
HEADER = "function [ys, params, check] = m_steadystate(ys, exo, M_, options_)\n"
TAKE_IN = "for i = 1:M_.param_nbr, eval([M_.param_names{i} ' = M_.params(i);']); end\n"
STEADY_STATE_FILE = f"{HEADER}{TAKE_IN}check = 0; params = M_.params;\n"

NO_USES = {
    "nowhere": ("", {}),
    "in comments": ("// spare\n/* spare */ % spare\nx = 1; % spare", {}),
    "in a tag": ("var w; model; [name='spare'] w = 1; end;", {}),
    "in a longer name": ("spare_part = 1;", {}),
    "in a loop over all names": ("", {"m_steadystate.m": STEADY_STATE_FILE + "% spare"}),
}
USES = {
    "in an equation": ("var w; model; w = spare; end;", {}),
    "in a trend": ("trend_var(growth_factor=spare) A;", {}),
    "in a deflator": ("trend_var(growth_factor=a) A; var(deflator=A^spare) w;", {}),
    "in a complementarity condition": ("var w; model; [mcp='w>spare'] w = 1; end;", {}),
    "in a # variable": ("model; # k = 2*spare; end;", {}),
    "in steady_state_model": ("steady_state_model; y = spare; end;", {}),
    "in initval": ("initval; y = spare; end;", {}),
    "in a block that is skipped": ("observation_trends; y (spare); end;", {}),
    "in a command": ("planner_objective spare*y^2;", {}),
    "in a MATLAB line": ("disp(get_param_by_name('spare'));", {}),
    "in verbatim": ("verbatim;\nx = spare;\nend;", {}),
    "by its number": ("x = M_.params(4);", {}),
    "in a script": ("tell;", {"tell.m": "disp(spare)"}),
    "in the steady-state file": ("", {"m_steadystate.m": STEADY_STATE_FILE + "ys(1) = spare;"}),
    "in an external function": (
        "steady_state_model; y = level(a); end;",
        {"level.m": "function y = level(a)\ny = a*get_param_by_name('spare');"},
    ),
}


def with_spare(lines, files):
    for name, text in files.items():
        save(name, text)
    return translate(save("m.mod", model(before=SPARE + lines)))


@pytest.mark.parametrize("case", NO_USES.values(), ids=NO_USES)
def test_unassigned_parameter_that_is_unused_is_not_reported(case):
    assert not with_spare(*case).diagnostics


@pytest.mark.parametrize("case", USES.values(), ids=USES)
def test_unassigned_parameter_in_use_is_reported(case):
    assert "spare (it is never assigned)" in told(with_spare(*case), "unknown-calibration").message


def test_unassigned_parameter_is_reported_in_a_file_without_equations():
    result = translate(save("m.mod", "parameters a spare;" + block()))
    assert codes(result) == ["unknown-calibration"]


def test_a_few_unknown_calibrations_are_all_listed_with_their_reasons():
    names = [f"a_rather_long_parameter_name_{index}" for index in range(8)]
    lines = f"parameters {' '.join(names)};\nsteady_state_model;\n"
    lines += "".join(f"{name} = a;\n" for name in names[:4]) + "end;\n"
    lines += "".join(f"{name} = rand(1);\n" for name in names[4:])
    said = " ".join(
        run("check", save("a_long_folder/" * 4 + "m.mod", model(before=lines))).stderr.split()
    )
    assert f"{', '.join(names[:4])} (each is set by steady_state_model)" in said
    assert all(f"{name} (it depends on rand" in said for name in names[4:])


def test_setting_tex_names_is_not_reported_as_an_edit_of_the_priors():
    assert not translated(after="estim_params_.tex = strvcat('a', 'b');").diagnostics
    assert codes(translated(after="estim_params_.param_vals(1, 6) = 0.4;")) == [
        "matlab-edits-priors"
    ]


@pytest.mark.parametrize(
    ("lines", "expected"), [("a = a;", []), ("a = 1; a = a;", ["overwritten-parameter"])]
)
def test_assigning_an_estimated_parameter_to_itself_overwrites_nothing(lines, expected):
    assert codes(translated(before=f"steady_state_model; {lines} end;")) == expected


@pytest.mark.parametrize(
    ("saving", "is_quiet"),
    [
        ("save guess x0;", True),
        ("save('guess.mat', 'x0', '-v7');", True),
        ("save guess;", False),
        ("save guess x0 M_;", False),
        ("save guess x0 -append;", False),
        ("save guess; save guess x0;", False),
    ],
)
def test_load_after_save_affects_only_the_saved_variables(saving, is_quiet):
    result = translated(before=f"x0 = 2;\n{saving}\nload guess;")
    assert ("c" in rows(result), not result.diagnostics) == (is_quiet, is_quiet)


def test_frozen_calibration_is_reported_only_where_it_is_used():
    spare = "parameters spare; spare = 2*a;"
    assert not translated(before=spare).diagnostics
    assert told(translated(before=spare + "c = spare;"), "frozen-calibration").target == "c"


def test_frozen_calibration_with_very_many_sources_is_reported():
    names = [f"A{number}" for number in range(300)]
    values = "".join(f"{name} = 1;" for name in names)
    result = translated(before=f"parameters {' '.join(names)}; {values} c = a + {'+'.join(names)};")
    assert codes(result) == ["frozen-calibration"]


@pytest.mark.parametrize(
    ("commands", "runs"),
    [
        ("steady;", False),
        ("steady(homotopy_mode=0);", False),
        ("steady(homotopy_mode=1);", True),
        ("options_.homotopy_mode = 2;\nsteady;", True),
        ("steady(homotopy_mode=1); b = 0.3;", False),
    ],
)
def test_a_homotopy_changes_a_parameter_only_when_it_runs(commands, runs):
    result = translated(before=f"homotopy_setup; b, 0.8; end;\n{commands}")
    assert ("b" not in rows(result), bool(result.diagnostics)) == (runs, runs)
