"""Called code that depends on a state which Dynare has, and the update function may lack."""

import math

import pytest
from outside import octave
from support import codes, save, told

from translator import translate

FILE = """function [ys, params, check] = m_steadystate(ys, exo, M_, options_)
for i = 1:M_.param_nbr, eval([M_.param_names{i} ' = M_.params(i);']); end
check = 0; params = M_.params;
%s
for i = 1:M_.param_nbr, eval(['params(i) = ' M_.param_names{i} ';']); end
end
"""
OLD_FILE = "function [ys, check] = m_steadystate(ys, exo)\nglobal M_ options_\ncheck = 0;\n%s\nend"
BLOCK = "steady_state_model; chi = helper(share); y = %s; end;"


def called(more="", **options):
    text = f"""var y; varexo e; parameters rho share chi;
rho = 0.5; share = 0.25; chi = 1;
model; y = rho*y(-1) + chi*share + e; end;
varobs y;
{more}
estimated_params; rho, beta_pdf, 0.6, 0.1; stderr e, gamma_pdf, 1, 0.5; end;
"""
    return translate(save("m.mod", text), derived=True, call_external=True, **options)


def with_file(code, more="", form=FILE, **options):
    save("m_steadystate.m", form % code)
    return called(more, **options)


def chi_of(result):
    values = "".join(f"P.{row.name} = {row.initial_value};" for row in result.rows)
    function = result.write("w.xlsx", force=True).update_function.stem
    return float(octave(f"{values} P = {function}(P); disp(P.chi);"))


@pytest.mark.parametrize(
    ("code", "keeps_state"),
    [
        ("if isnan(chi), chi = rho; end", True),
        ("if options_.order == 1, chi = rho; end", True),
        ("chi = chi + rho;", True),
        ("if rho > 0.5, return; end\nchi = rho;", True),
        ("switch 1\ncase 1\nchi = rho;\nend", True),
        ("if rho > 0.5, calibrate; end", True),
        ("chi = rho;", False),
        ("gap = 1;\nwhile gap > 0, chi = rho; gap = 0; end", False),
        ("chi = M_.params(3);\nchi = rho; ys = chi;", False),
        ("if rho > 0.5, chi = 1; elseif rho > 0, chi = 2; else chi = 3; end\nys = chi;", False),
        ("switch 1\ncase 1\nchi = rho;\notherwise\nchi = 2;\nend", False),
        ("if rho > 0.9, check = 1; return; end\nchi = rho;", False),
        ("try, chi = rho; catch, error('no'); end", False),
        ("calibrate; ys = chi;", False),
    ],
)
def test_parameter_kept_from_an_earlier_steady_command_is_reported(code, keeps_state):
    save("calibrate.m", "chi = rho/share;")
    assert codes(with_file(code, "steady;")) == ["unsupplied-input"] * keeps_state
    assert codes(with_file(code)) == []
    assert codes(with_file(code, "steady; chi = 2;")) == []  # as the remedy says


def test_earlier_parameter_value_read_through_a_struct_is_reported():
    code = "p = cell2struct(num2cell(M_.params), M_.param_names);\nif isnan(p.chi), p.chi = 2; end"
    code += "\nM_.params(3) = p.chi;"
    assert "of chi" in told(with_file(code, "steady;", OLD_FILE), "unsupplied-input").message


def test_earlier_parameter_value_read_by_a_computed_index_is_reported():
    code = "k = find(strcmp('chi', M_.param_names));\nif isnan(params(k)), params(k) = 1; end"
    assert told(with_file(code, "steady;"), "unsupplied-input").line == 5


def test_dynare_check_command_leaves_no_parameter_value_to_report():
    assert codes(with_file("if isnan(chi), chi = rho; end", "check;")) == []


def test_parameter_returned_only_conditionally_is_reported():
    code = "chi = rho;\nif options_.order == 1, M_.params(3) = chi; end"
    assert told(with_file(code, "steady;", OLD_FILE), "unsupplied-input").line == 5


@pytest.mark.parametrize(
    ("code", "more", "line"),
    [
        ("global G\nif isempty(G), G = 2; end\nchi = G;", "", 5),
        ("global G\nif isempty(G), G = 2; end\nchi = G;", "global G\nG = rand;", 5),
        ("global G\nif G, chi = rho; G = 0; end", "global G\nG = 1;\nsteady; chi = 2;", 5),
        ("chi = 1;\nif ~isfield(options_, 'k'), options_.k = 1; end\nchi = options_.k;", "", 5),
        ("chi = 1;\n\nchi = options_.k;", "", 6),
        ("chi = 2*ys(1);", "", 4),
        ("global oo_\nchi = oo_.steady_state(1);", "", 5),
        ("ys(1) = rho;\nchi = 2*ys(1);", "", None),
        ("chi = fzero(@(x) x - rho, ys(1));", "", None),
        ("chi = rho;\nchi = fzero(@absent, 1);", "", 5),
        ("persistent n\nchi = rho;", "", 4),
        ("global G\nG = rho;\nchi = G;", "", None),
        ("global G\nif rho > 0, G = 1; end\nchi = rho;", "", None),
    ],
)
def test_unsupplied_state_is_reported_at_its_line(code, more, line):
    places = [
        (diagnostic.file, diagnostic.line) for diagnostic in with_file(code, more).diagnostics
    ]
    assert places == ([("m_steadystate.m", line)] if line else [])


@pytest.mark.parametrize(
    ("code", "named"),
    [
        ("global M_\nx = M_.params(1);", "rho"),
        ("global M_\nM = M_;\nx = M.params(1);", "rho"),
        ("x = get_param_by_name('rho');", "rho"),
        ("global M_\nx = M_.Sigma_e(1);", "stderr e"),
        ("global M_\ni = 1;\nx = M_.params(2) + M_.params(i);", "rho"),
        ("n = 'rho';\nx = get_param_by_name('share') + get_param_by_name(n);", "rho"),
        ("global M_\nx = M_.params(strcmp(cellstr(M_.param_names), 'share'));", None),
        ("global M_\nx = M_.params(2);", None),
        ("global M_\nx = M_.endo_nbr;", None),
    ],
)
def test_external_function_that_reads_the_draw_from_a_global_is_reported(code, named):
    save("helper.m", f"function x = helper(unused)\n{code}\nend")
    found = called(BLOCK % "0", dynare="5.3").diagnostics
    found = [diagnostic for diagnostic in found if "may read chi" not in diagnostic.message]
    words = f"may read {named} from the global M_"
    assert [words in diagnostic.message for diagnostic in found] == [True] * bool(named)


@pytest.mark.parametrize(("dynare", "is_told"), [(None, True), ("6", True), ("5.5", False)])
def test_the_helper_of_a_steady_state_file_gets_the_draw_up_to_dynare_5(dynare, is_told):
    save("helper.m", "function x = helper()\nglobal M_\nx = M_.params(1);\nend")
    assert codes(with_file("chi = helper();", dynare=dynare)) == ["unsupplied-input"] * is_told


@pytest.mark.needs("octave")
@pytest.mark.parametrize(
    ("dynare", "fields", "total"),
    [
        ("4.3", ["solve_maxit", "solve_algo"], 502),
        ("6.1", ["trust_region_initial_step_bound_factor", "solve_randomize_initial_guess"], 2),
        (None, ["solve_maxit", "solve_randomize_initial_guess"], 501),
    ],
)
def test_the_solver_gets_the_options_of_its_release(dynare, fields, total):
    result = with_file("chi = dynare_solve(@sin, 1, options_);", dynare=dynare)
    # It stands in for Dynare's own, and so is not there while the model is converted.
    added = " + ".join(f"options.{field}" for field in fields)
    save("dynare_solve.m", f"function x = dynare_solve(f, x, options)\nx = {added};\nend")
    assert chi_of(result) == total


@pytest.mark.needs("octave")
@pytest.mark.parametrize(("dynare", "is_cell"), [("4.4", 0), ("4.5", 1)])
def test_varobs_is_a_cell_array_from_dynare_4_5(dynare, is_cell):
    code = "M_.params(3) = iscell(options_.varobs) + 2*iscell(M_.param_names);"
    assert chi_of(with_file(code, form=OLD_FILE, dynare=dynare)) == is_cell
    assert codes(with_file(code, form=OLD_FILE)) == ["version-sensitive"]


@pytest.mark.needs("octave")
@pytest.mark.parametrize(
    ("dynare", "square", "chi"), [("6", 1e-8, 3), ("6", 1e-6, math.nan), ("5", 1e-8, math.nan)]
)
def test_only_dynare_6_accepts_a_nearly_real_steady_state(dynare, square, chi):
    save("helper.m", "function x = helper(unused)\nx = 3;\nend")
    by_block = called(BLOCK % f"sqrt(-{square}*4*share)", dynare=dynare)
    assert chi_of(by_block) == pytest.approx(chi, nan_ok=True)
    by_file = with_file(f"chi = 3; ys = sqrt(-{square});", dynare=dynare)
    assert chi_of(by_file) == pytest.approx(chi, nan_ok=True)
