"""--call-external. Real Dynare, or a closed form, judges what Octave gets from the function."""

import math
import re
from pathlib import Path

import pytest
from outside import octave, preprocess, with_dynare
from pytest import approx
from support import codes, run, run_json, save, team_workbook, told

from translator import check, convert, read_workbook, translate
from translator._base.matlab_names import TAKEN_BY_UPDATE_FUNCTION
from translator._dynare.interpreter.solver_inputs import DEFAULT_OPTIONS
from translator._dynare.priors.derived.dynare_state import STRUCTURAL_FIELDS
from translator._yada.parameters.update_function import local_functions

needs_octave = pytest.mark.needs("octave")
needs_dynare = pytest.mark.needs("octave", "dynare")
RHO = "rho, beta_pdf, 0.6, 0.1;"
NEW_FORM = """function [ys, params, check] = m_steadystate(ys, exo, M_, options_)
for i = 1:M_.param_nbr, eval([M_.param_names{i} ' = M_.params(i);']); end
check = 0; y = 1;
%s
params = NaN(M_.param_nbr, 1);
for i = 1:M_.param_nbr, eval(['params(i) = ' M_.param_names{i} ';']); end
ys(1) = y;
end
"""
OLD_FORM = """function [ys, check] = m_steadystate(ys, exo)
global M_ options_
for i = 1:M_.param_nbr, eval([deblank(M_.param_names(i, :)) ' = M_.params(i);']); end
check = 0; y = 1;
%s
for i = 1:M_.param_nbr, eval(['M_.params(i) = ' M_.param_names(i, :) ';']); end
ys(1) = y;
end
"""
both_forms = pytest.mark.parametrize("form", [NEW_FORM, OLD_FORM], ids=["new form", "old form"])


def model(more="", local_variables="", priors=RHO):
    return f"""var y z; varexo e u; parameters rho share chi;
rho = 0.5; share = 0.25; chi = 1;
model; {local_variables} y = rho*y(-1) + chi*share + e; z = u; end;
varobs y;
{more}
estimated_params; {priors} end;
"""


def called(text=None, name="m.mod", **options):
    return translate(save(name, text or model()), derived=True, call_external=True, **options)


def with_file(code, text=None, form=NEW_FORM, **options):
    save("m_steadystate.m", form % code)
    return called(text, **options)


def updating(result, **draw):
    """Octave code that leaves the updated parameters in P."""
    values = {row.name: row.initial_value for row in result.rows} | draw
    function = result.write("w.xlsx", force=True).update_function.stem
    return (
        "".join(f"P.{name} = {value!r};" for name, value in values.items()) + f"P = {function}(P);"
    )


def numbers(printed):
    return [float(number) for number in re.findall(r"@(\S+)", printed)]


def fields(result, *names, runner=octave, **draw):
    printing = "".join(f"printf('@%.17g\\n', P.{name});" for name in names)
    return numbers(runner(updating(result, **draw) + printing))


def chi_in_dynare(text, draws):
    """As an estimation computes it; the command `steady` would first set Sigma_e to 0.

    What Dynare generates is then moved away, so that it cannot help the update function.
    """
    steps = "".join(
        f"\nrho = {draw};"
        "\n[~, values] = evaluate_steady_state(oo_.steady_state, M_, options_, oo_, false);"
        "\nprintf('@%.17g\\n', values(3));"
        for draw in draws
    )
    assert preprocess(text + steps, name="m")
    driver = Path("+m/driver.m")
    driver.write_text(driver.read_text().partition("oo_.time = toc")[0])
    theirs = numbers(with_dynare("m.driver"))
    Path("+m").rename("generated")
    return theirs


READS_EVERYTHING = """function [level, values, bad] = m_steadystate(level, shocks, model, choices)
global oo_ my_scale
values = model.params; bad = 0;
root = dynare_solve(@(x) x^3 - values(1)/values(2), 1, setfield(choices, 'jacobian_flag', false));
values(3) = my_scale*root + level(2) + 2*shocks(2) + 3*shocks(3) + oo_.exo_steady_state(2) ...
    + model.Sigma_e(1, 1) + 5*model.Sigma_e(1, 2) + model.Correlation_matrix(2, 1) + model.H(1) ...
    + model.exo_nbr + model.exo_det_nbr + model.orig_endo_nbr + numel(model.fname) ...
    + choices.my.weight + model.my_offset(2) + numel(choices.my_label) + choices.steady.maxit ...
    + choices.solve_tolf + numel(choices.varobs) + strcmp(model.exo_names{2}, 'u');
"""
SETS_EVERYTHING = """varexo_det d;
initval; z = 7*share; u = 0.3; d = 0.01; end;
shocks; var e; stderr 0.2; var u = 9; corr e, u = 0.4; var y; stderr 0.6; end;
global my_scale
my_scale = 11;
options_.my.weight = 13;
options_.my_label = 'it''s ...';
M_.my_offset = [1, 17];
steady(nocheck, maxit=70, tolf=1e-12);
"""


@needs_dynare
def test_steady_state_file_gets_the_same_inputs_as_in_dynare():
    save("m_steadystate.m", READS_EVERYTHING)
    text, draws = model(SETS_EVERYTHING).replace("z = u;", "z = u + d;"), (0.2, 0.55, 0.8)
    text = text.replace("varexo_det d;", "").replace("parameters", "varexo_det d; parameters")
    theirs = chi_in_dynare(text, draws)
    result = called(text)
    ours = [fields(result, "chi", runner=with_dynare, rho=draw)[0] for draw in draws]
    assert ours == approx(theirs, rel=1e-12)
    assert codes(result) == ["manual-wiring"]


@needs_dynare
def test_default_solver_options_match_dynare():
    assert preprocess(model(), name="plain")
    driver = Path("+plain/driver.m")
    driver.write_text(driver.read_text().partition("oo_.time = toc")[0])
    printing = "".join(
        f"for x = {name}(:)', printf('@%.17g\\n', x); end\n"
        for name in DEFAULT_OPTIONS
        if DEFAULT_OPTIONS[name] != ()
    )
    ours = [
        number
        for value in DEFAULT_OPTIONS.values()
        for number in (sum(value, ()) if isinstance(value, tuple) else [value])
    ]
    assert ours == approx(numbers(with_dynare(f"plain.driver; global options_\n{printing}")))


@needs_dynare
def test_steady_state_block_wins_over_the_file_as_in_dynare():
    text = model("steady_state_model; chi = 3*rho; y = 1; z = 0; end;")
    save("m_steadystate.m", NEW_FORM % "chi = 100; share = 100;")
    theirs = chi_in_dynare(text, [0.2])
    result = called(text)
    assert fields(result, "chi", "share", rho=0.2) == approx([*theirs, 0.25])


@needs_octave
def test_every_structural_field_is_supplied_to_the_steady_state_file():
    reading = "global oo_\n" + "".join(f"x = {name};" for name in STRUCTURAL_FIELDS)
    result = with_file(reading + "chi = 2;")
    assert (fields(result, "chi"), result.diagnostics) == ([2], ())


@needs_octave
@both_forms
def test_steady_states_reach_the_local_variables(form):
    text = model(local_variables="# twice = 2*steady_state(y) + chi;")
    result = with_file("chi = chi + rho/share; y = 3*chi;", text, form)
    assert (result.derived, result.diagnostics) == (("chi", "twice"), ())
    assert fields(result, "chi", "twice", rho=0.75) == approx([4, 28])


FAILURES = {
    "a flag": "check = 1;",
    "an early return": "check = 1; return;",
    "an error": "error('no root');",
    "a NaN parameter": "chi = NaN;",
    "a complex parameter": "chi = sqrt(-rho);",
    "a NaN steady state": "y = NaN;",
    "a complex steady state": "y = log(-rho);",
}


@needs_octave
@both_forms
@pytest.mark.parametrize("failure", FAILURES.values(), ids=FAILURES)
def test_draw_without_a_steady_state_gives_nan_and_the_next_draw_works(form, failure):
    text = model(local_variables="# plain = 2*rho;").replace("chi = 1;", "")
    result = with_file(f"chi = 4*rho; if rho > 0.9, {failure} end", text, form)
    printing = "printf('@%g\\n', P.rho, P.chi, P.plain);"
    code = updating(result, rho=0.95) + printing + updating(result, rho=0.5) + printing
    assert numbers(octave(code)) == approx([0.95, math.nan, math.nan, 0.5, 2, 1], nan_ok=True)


@needs_octave
def test_steady_state_error_becomes_a_warning_but_a_missing_file_is_an_error():
    code = updating(with_file("chi = 2; error('no root');"))
    assert "no root" in octave(f"{code} disp(lastwarn)")
    Path("m_steadystate.m").unlink()
    assert "m_steadystate must be on the path" in octave(f"try, {code} catch, disp(lasterr), end")


@needs_octave
@both_forms
@pytest.mark.parametrize("ending", ["", "error('late');"])
def test_the_callers_globals_stay_as_they_were(form, ending):
    result = with_file(f"global names fresh; names = 2; fresh = 3; chi = 5; {ending}", form=form)
    before = "global M_ names; M_ = struct('mine', 1); names = 'kept';"
    after = "disp(jsonencode({sort(who('global')), M_, names}))"
    assert octave(before + updating(result) + after).strip() == '[["M_","names"],{"mine":1},"kept"]'


@needs_octave
def test_renamed_rows_and_helpers_reach_the_steady_state_file():
    priors = "rho, inv_gamma2_pdf, 0.5, 0.1; stderr e, inv_gamma2_pdf, 1, 1;"
    rename = {"rho": "share", "share": "rho", "chi": "x", "stderr e": "sigma"}
    result = with_file("chi = rho/share + M_.Sigma_e(1, 1);", model(priors=priors), rename=rename)
    assert fields(result, "x", share_base=3, sigma_base=2) == approx([9 / 0.25 + 4**2])


@needs_octave
def test_without_calibrated_rows_inputs_come_from_yada_or_else_the_model():
    result = with_file("chi = rho/share;", calibrated=False)
    assert "share" in told(result, "unsupplied-parameter").message
    assert fields(result, "chi") + fields(result, "chi", share=2) == approx([2.4, 0.3])


@needs_octave
def test_set_supplies_an_input_and_warns_if_the_steady_state_file_overwrites_it():
    text = model("share = rand;", local_variables="# level = steady_state(y);")
    refused = with_file("chi = rho/share; y = chi;", text)
    assert "it reads share" in told(refused, "not-derived").message
    assert fields(called(text, set_values={"share": 2}), "chi") == approx([0.3])
    held = called(text, set_values={"share": 2, "chi": 9})
    assert (held.derived, told(held, "overwritten-parameter").target) == (("level",), "chi")


@needs_octave
def test_steady_state_file_overwrites_an_estimated_parameter_in_yada_too():
    result = with_file("rho = rho/2; chi = rho;")
    assert codes(result) == ["overwritten-parameter"]
    assert fields(result, "rho", "chi", rho=0.8) == approx([0.4, 0.4])


@needs_octave
def test_steady_state_file_that_may_set_any_parameter_returns_all_parameters():
    header = "function [ys, params, check] = m_steadystate(ys, ~, M_, ~)"
    save("m_steadystate.m", f"{header}\ncheck = 0; params = doubled(M_.params);")
    save("doubled.m", "function x = doubled(x)\nx = 2*x;")
    result = called()
    assert result.derived == ("share", "chi")
    assert fields(result, "rho", "share", "chi", rho=0.3) == approx([0.6, 0.5, 2])


@pytest.mark.parametrize(
    ("code", "more", "lacking"),
    [
        ("chi = options_.first_obs + M_.maximum_lag;", "", "options_.first_obs and M_.maximum_lag"),
        ("chi = options_.weight;", "options_.weight = rand;", "options_.weight"),
        ("chi = options_.order;", "options_.order = rand;", "options_.order"),
        ("global weight\nchi = weight;", "global weight\nweight = rand;", "weight"),
        ("chi = ys(2);", "initval; z = rand; end;", "the initial value of z"),
        ("chi = M_.Sigma_e(1);", "shocks; var e = rand; end;", "stderr e"),
        ("chi = evalin('base', 'weight');", "weight = 2;", "variables through evalin"),
        ("chi = feval([M_.fname '.static'], ys);", "", "that Dynare generates for the model"),
        ("chi = evaluate_static_model(ys);", "", "that Dynare generates for the model"),
        ("chi = 2*chi;", "chi = rand;", "chi"),
        ("if isfield(M_, 'maximum_lag'), chi = 2; end", "", "M_.maximum_lag"),
        ("chi = isfield(options_, 'mine');", "options_.mine = rand;", "options_.mine"),
        ("global estim_params_\nchi = isempty(estim_params_);", "", "estim_params_"),
    ],
)
def test_unsupplied_input_of_the_steady_state_file_is_named(code, more, lacking):
    assert f" {lacking}," in told(with_file(code, model(more)), "unsupplied-input").message


@pytest.mark.parametrize(
    ("stem", "header", "more", "reason"),
    [
        ("my-model", "[ys, params, check] = f(ys, exo, M_, options_)", "", "a MATLAB name is"),
        ("x'); disp('", "[ys, params, check] = f(ys, exo, M_, options_)", "", "a MATLAB name is"),
        ("m", "[ys, params] = f(ys, exo, M_)", "", "its inputs and outputs"),
        ("m", "[ys, params, check] = f(ys, exo, M_, options_)", "ramsey_model;", "under a Ramsey"),
    ],
)
def test_uncallable_steady_state_file_is_reported_and_gets_no_update_function(
    stem, header, more, reason
):
    save(f"{stem}_steadystate.m", f"function {header}\nparams(3) = 1;")
    result = called(model(more), f"{stem}.mod")
    assert f"cannot be called: {reason}" in told(result, "not-derived").message
    assert result.write("w.xlsx").update_function is None


TWO_RESULTS = "function [a, b] = %s(r, s)\nassert(r < 0.9); a = sqrt(r - 0.1); b = a/s;\nend\n"
BLOCK = "steady_state_model; [root, chi] = solve_it(rho, share); y = chi + root; z = 0; end;"


@needs_dynare
def test_external_function_results_match_dynare():
    save("solve_it.m", TWO_RESULTS % "solve_it")
    save("+tools/pick.m", "function x = pick(values, k)\nx = values(k);")
    save("ss_y.m", "function x = ss_y(a)\nx = [a, a^2];")
    block = """external_function(name=tools.pick, nargs=2);
    steady_state_model; [y, chi] = solve_it(rho, share); both = ss_y(y);
    chi = chi + tools.pick(both, 2) + atan2(y, 2); z = 0; end;"""
    draws = (0.2, 0.55, 0.8)
    theirs = chi_in_dynare(model(block), draws)
    result = called(model(block))
    assert [fields(result, "chi", rho=draw)[0] for draw in draws] == approx(theirs, rel=1e-14)
    assert (result.called_functions, result.diagnostics) == (
        ("solve_it", "ss_y", "atan2", "tools.pick"),
        (),
    )


@needs_octave
@pytest.mark.parametrize("draw", [0.95, 0.05, 0.7], ids=["an error", "complex", "info"])
def test_a_block_without_a_steady_state_gives_nan(draw):
    save("solve_it.m", TWO_RESULTS % "solve_it")
    result = called(model(BLOCK.replace("z = 0;", "info = (rho == 0.7);"), "# plain = rho;"))
    assert fields(result, "chi", "plain", rho=draw) == approx([math.nan] * 2, nan_ok=True)


@needs_octave
def test_an_external_function_in_a_local_variable_may_read_the_global_model():
    save("scaled.m", "function x = scaled(k)\nglobal M_\nx = k*M_.params(1)/M_.params(2);")
    result = called(model(local_variables="# k = 1 + scaled(2);"))
    assert fields(result, "k", rho=0.75) == approx([7])


@needs_octave
def test_set_value_wins_over_the_result_of_an_external_function():
    save("solve_it.m", TWO_RESULTS % "solve_it")
    result = called(model(BLOCK, "# level = steady_state(y);"), set_values={"chi": 5})
    assert fields(result, "chi", "level", rho=0.35) == approx([5, 5.5])


@pytest.mark.parametrize(
    "name", ["end", "_f", "pack.if", "f" * 64, "ModelParameters.rho", "logodds", "setglobal"]
)
def test_invalid_or_reserved_function_name_is_not_written_to_the_update_function(name):
    result = called(model(local_variables=f"# k = {name}(rho); # plain = share;"))
    assert "cannot be called" in told(result, "not-derived").message
    assert f"{name}(" not in result.write("w.xlsx").update_function.read_text()


def test_names_used_by_the_update_function_are_all_reserved():
    text = with_file("chi = 2;").write("w.xlsx").update_function.read_text()
    assert {*local_functions(), *re.findall(r"\bdynare_\w+", text)} <= TAKEN_BY_UPDATE_FUNCTION


def test_global_filled_by_other_code_is_reported_as_unsupplied():
    save(
        "solve_it.m", "function [a, b] = solve_it(r, s)\nglobal cache\na = cache(1); b = cache(2);"
    )
    assert " needs cache," in told(called(model(BLOCK)), "unsupplied-input").message


def test_declared_but_unused_dynare_global_is_not_reported():
    assert "unsupplied-input" not in codes(with_file("global estim_params_\nchi = rho;"))


@pytest.mark.parametrize(
    ("read", "is_warned_of"),
    [
        ("get_param_by_name('share')", False),
        ("M_.params(2)", False),
        ("M_.params(3)", True),
        ("get_param_by_name('chi')", True),
        ("M_.params(end)", True),
    ],
)
def test_external_function_reading_a_parameter_set_by_the_block_is_reported(read, is_warned_of):
    save("solve_it.m", f"function [a, b] = solve_it(r, s)\nglobal M_\na = r; b = {read};")
    assert ("unsupplied-input" in codes(called(model(BLOCK)))) == is_warned_of


DECLARATIONS_OF_GLOBALS = {
    "by name": "global rho chi",
    "by a loop": "for k = {'rho', 'chi'}, eval(['global ' char(k)]); end",
}


@pytest.mark.parametrize(
    "declaration", DECLARATIONS_OF_GLOBALS.values(), ids=DECLARATIONS_OF_GLOBALS
)
@both_forms
def test_a_parameter_that_a_called_function_sets_as_a_global_is_derived(form, declaration):
    save("calibrate.m", f"function calibrate()\n{declaration}\nchi = 2*rho;")
    form = form.replace("\n", f"\n{declaration}\n", 1)
    assert "chi" in with_file("calibrate();", form=form).derived
    assert "chi" not in [row.name for row in translate("m.mod").rows]


def test_global_not_declared_in_the_steady_state_file_leaves_the_parameter_a_row():
    save("calibrate.m", "function calibrate()\nglobal chi\nchi = 2;")
    assert "chi" in [row.name for row in with_file("calibrate();").rows]


def test_eval_with_a_computed_name_gives_no_overwritten_parameter_warning():
    result = with_file("s.chi = 2; names = fieldnames(s); eval([names{1} ' = 2;']);")
    assert "chi" in result.derived and "overwritten-parameter" not in codes(result)


def test_derived_count_includes_all_parameters_set_by_the_steady_state_file():
    result = with_file("chi = 2; M_.params(2:3) = [1; 2];", form=OLD_FORM)
    assert result.derived_count == len(result.derived) == 2


def test_a_function_that_is_not_found_is_called_with_a_warning():
    result = called(model(BLOCK))
    assert result.derived == ("chi",)
    assert "solve_it" in told(result, "outside-code").message


def test_output_lists_called_files_and_warning_suggests_call_external():
    save("lib/inner.m", "function x = inner(x)\nx = 2*x;")
    with_file("chi = inner(rho);", model("addpath lib"))
    assert "--call-external" in told(translate("m.mod", derived=True), "not-derived").remedy
    assert "unused-setting" in codes(translate("m.mod", call_external=True))
    words = ("convert", "m.mod", "--derived", "--call-external", "--strict")
    said = run(*words).stdout.replace("\\", "/")
    assert "path: m_steadystate.m, lib/inner.m" in said and "Dynare must be on the path" in said
    assert run_json(*words)[1]["called_functions"] == ["m_steadystate"]


EDITS = {
    "another file": ("@m_steadystate", "@other_steadystate"),
    "another form": ("'arguments');", "'global');"),
    "another result": ("dynare_params(3)", "dynare_params(2)"),
    "results swapped": ("[dynare_ys, dynare_params]", "[dynare_params, dynare_ys]"),
    "another input": ("'chi', 1}", "'chi', 2}"),
    "no globals": ("    lendglobals(dynare_state);\n", ""),
    "no check": ("    requirereal(ModelParameters.chi);\n", ""),
    "an early return": ("\ntry\n", "\nreturn\ntry\n"),
    "a local function": ("requirezero(check);", ""),
}


@pytest.mark.parametrize(("old", "new"), EDITS.values(), ids=EDITS)
def test_check_sees_each_edit_of_the_call(old, new):
    with_file("chi = 2*rho;")
    convert("m.mod", derived=True, call_external=True)
    assert check(strict=True).ok
    text = Path("mpriorUpdate.m").read_text()
    assert old in text
    save("mpriorUpdate.m", text.replace(old, new, 1))
    assert set(codes(check())) == {"stale-update-function"}


def test_check_shows_the_entry_of_a_long_table_that_differs():
    with_file("global zz\nchi = zz*rho;", model("global zz\nzz = 0.3;"))
    convert("m.mod", derived=True, call_external=True)
    save("m.mod", model("global zz\nzz = 0.4;"))
    message = told(check(), "stale-update-function").message
    assert "'zz',0.3" in message and "'zz',0.4" in message


def test_check_compares_a_call_like_any_formula():
    save("solve_it.m", TWO_RESULTS % "solve_it")
    convert(save("m.mod", model(BLOCK)), derived=True, call_external=True)
    save("m.mod", model(BLOCK.replace("(rho, share)", "(share, rho)")))
    found = [
        diagnostic for diagnostic in check().diagnostics if "computes chi" in diagnostic.message
    ]
    assert "result 2 of 2 of solve_it(share,rho)" in found[0].message
    assert found[0].in_model.line == 5
    assert check(fix=True).ok and check().ok


def test_helpers_are_read_from_an_update_function_that_calls_external_code():
    result = with_file("chi = 2*rho;", model(priors="rho, inv_gamma2_pdf, 0.5, 0.1;"))
    result.update(team_workbook(Priors=[["share", "calibrated", 0.25]]))
    assert read_workbook("team.xlsx").priors["rho"].mean == approx(0.5)
