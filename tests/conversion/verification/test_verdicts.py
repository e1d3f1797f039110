"""The function that `verify` writes, run in real Dynare on right ports and on wrong ones."""

import re
from pathlib import Path

import pytest
from outside import octave
from support import edit_cells, save, workbook

from translator import convert, verify

pytestmark = pytest.mark.needs("octave", "dynare")

PRIORS = "rho, beta_pdf, 0.6, 0.1; stderr e, inv_gamma_pdf, 0.1, inf;"
ESTIMATION = "estimation(datafile='absent.csv', mh_replic=100000000);\n"
CUT = "rho, 0.6, 0.55, 0.9, beta_pdf, 0.6, 0.1; share, weibull_pdf, 0.25, 0.1;"
BLOCK = "steady_state_model; chi = rho/share; y = chi; z = 0; end;"
FILE = "function [ys, params, check] = m_steadystate(ys, exo, M_, options_)\n%s\nend\n"
SOLVES = "check = 0; params = M_.params; %s; ys = [params(3); 0];"
NAMES = ("rho", "share", "chi", "stderr_e", "stderr_u", "stderr_y", "corr_e_u")
RUN = "try, %s; disp('PASSED'); catch problem, disp(['FAILED ' problem.message]); end"


def model(priors=PRIORS, middle="", last=ESTIMATION, folder=".", head=""):
    text = f"""{head}var y z; varexo e u; parameters rho share chi;
rho = 0.5; share = 0.25; chi = 1;
model; y = (1 - rho)*chi + rho*y(-1) + share*e; z = u; end;
shocks; var e; stderr 0.1; var u; stderr 0.2; end;
varobs y z;
{middle}
estimated_params; {priors} end;
{last}"""
    return save(f"{folder}/m.mod", text)


def port(path="m.mod", **options):
    assert convert(path, dynare="5.3", force=True, **options).ok
    verify(path)


def passes(call="m_verify"):
    printed = octave(RUN % call)
    assert "PASSED" in printed, printed
    return printed


def error_message(call="m_verify"):
    printed = octave(RUN % call)
    assert "FAILED" in printed, printed
    return printed.partition("FAILED")[2]


def blamed():
    message = error_message()
    return [name for name in NAMES if re.search(rf"\b{name}\b", message)]


@pytest.mark.parametrize(
    ("parts", "options"),
    [
        pytest.param({"last": ""}, {}, id="no estimation"),
        pytest.param({"priors": CUT}, {"bounds": "enforce"}, id="helpers"),
        pytest.param({"middle": BLOCK}, {"derived": True, "rename": {"chi": "k"}}, id="derived"),
        pytest.param(
            {"priors": "rho, 0.5, 0.2, 0.8, uniform_pdf, , , 0, 1;"},
            {"bounds": "enforce"},
            id="a uniform that stands for a cut one",
        ),
        pytest.param({"priors": "rho, 0.5, 0.2, 0.8;"}, {"flat_priors": True}, id="flat"),
        pytest.param(
            {"priors": "stderr y, normal_pdf, 0.1, 0.2; corr u, e, 0.1, normal_pdf, 0, 0.3;"},
            {},
            id="measurement error and correlation",
        ),
        pytest.param(
            {
                "head": "@#ifndef R\n@#define R = 0.6\n@#endif\n",
                "priors": "rho, beta_pdf, @{R}, .1;",
            },
            {"defines": {"R": 0.7}},
            id="macro variable",
        ),
        pytest.param(
            {"last": ESTIMATION + "estimated_params; rho, beta_pdf, 0.7, 0.1; end;" + ESTIMATION},
            {"estimation": 2},
            id="second estimation",
        ),
        pytest.param(
            {"last": f"try\n{ESTIMATION}catch\nend\nchi = 7;"},
            {"estimation": 1},
            id="estimation inside try",
        ),
        pytest.param(
            {"last": "matched_moments; y*y; end; method_of_moments(mom_method=GMM, datafile=d);"},
            {},
            id="method of moments",
        ),
    ],
)
def test_correct_workbook_passes_and_no_results_are_saved(parts, options):
    port(model(**parts), **options)
    assert "agrees with what Dynare" in passes()
    assert list(Path().rglob("*.mat")) == []


@pytest.mark.parametrize(
    ("parts", "name"),
    [
        ({"priors": PRIORS.replace("0.6, 0.1", "0.6, 0.101")}, "rho"),
        ({"priors": PRIORS.replace("inv_gamma", "inv_gamma2")}, "stderr_e"),
        ({"priors": PRIORS.partition(";")[2]}, "rho"),
        ({"priors": PRIORS + "share, gamma_pdf, 1, 0.5;"}, "share"),
        ({"middle": "share = 0.25000001;"}, "share"),
        ({"middle": "shocks; var u; stderr 0.21; end;"}, "stderr_u"),
        ({"middle": BLOCK.replace("rho/share", "rho/0.6")}, "chi"),
    ],
)
def test_changed_model_fails_and_the_error_names_the_parameter(parts, name):
    port(model())
    model(**parts)
    assert blamed() == [name]


def test_the_error_has_both_values_and_the_likely_cause():
    port(model(), set_values={"share": 0.5})
    assert re.search(r"share is 0\.5 in the workbook, and 0\.25 in Dynare\. --set", error_message())


@pytest.mark.parametrize(
    ("priors", "options", "cause"),
    [
        ("stderr e, inv_gamma_pdf, 0.1, 0.05;", {"integer_dof": True}, "--integer-dof"),
        ("stderr e, inv_gamma_pdf, 1, 0.0002;", {}, "solver"),
        ("stderr e, inv_gamma_pdf, 1, 0.5, 0.4;", {}, "--dynare 5.3"),
        ("rho, normal_pdf, 0.5, 0.3, 0.2;", {}, "--dynare 5.3"),
    ],
)
def test_error_names_the_likely_cause_of_a_different_prior(priors, options, cause):
    convert(model(priors), **options)
    verify("m.mod")
    assert cause in error_message()


@pytest.mark.parametrize("bounds", ["0.5, 0.9", "0.55, 0.85"])
def test_a_cut_prior_must_end_at_dynares_bounds(bounds):
    port(model(CUT), bounds="enforce")
    model(CUT.replace("0.55, 0.9", bounds))
    assert blamed() == ["rho"]


def test_priordens_in_the_models_folder_is_used_in_the_comparison():
    port(model())
    save("priordens.m", "function value = priordens(x, varargin)\nvalue = -sum(x);\nend\n")
    assert blamed() == ["rho", "stderr_e"]


def test_the_stored_update_function_is_called():
    port(model(CUT, BLOCK), derived=True)
    function = Path("mpriorUpdate.m")
    save(function, function.read_text().replace("ModelParameters.rho/", "0.6/"))
    assert blamed() == ["chi"]
    function.unlink()
    assert "mpriorUpdate.m is missing" in error_message()


def test_workbook_edit_fails_as_changed_and_is_compared_after_a_new_verify():
    port(model())
    edit_cells("m_prior.xlsx", F2=0.2)
    assert "has changed" in error_message()
    verify("m.mod")
    assert blamed() == ["rho"]


def test_hand_typed_workbook_passes_with_rtol_and_unmatched_rows_are_listed():
    model()
    rows = [
        ["persistence", "estimated", 0.6, "beta", 0.6, 0.1],
        ["stderr_e", "estimated", 0.1, "invgamma", 0.05642, 2],  # 0.1/sqrt(pi), to four digits
        ["own", "calibrated", 3],
    ]
    options = {"against": workbook(rows), "rename": {"rho": "persistence"}}
    verify("m.mod", **options)
    assert blamed() == ["stderr_e"]
    verify("m.mod", rtol=1e-3, **options)
    printed = passes()
    assert "lacks: share; chi; stderr u" in printed and "the model lacks: own" in printed


def test_passing_verify_lists_what_it_has_not_confirmed():
    save("m_steadystate.m", FILE % SOLVES % "check = params(1) < 0.65")
    priors = "rho, 0.7, 0.5, 0.9, beta_pdf, 0.6, 0.1;"
    port(model(priors, last="estimation(datafile=d, endogenous_prior);"))
    printed = passes()
    assert "does not enforce: rho" in printed and "further priors: endogenous_prior" in printed
    assert re.search(r"\d+ of \d+ draws, which Dynare rejects", printed)


def test_solver_results_are_compared_with_a_wider_tolerance():
    solver = "params(3) = fzero(@(x) x - params(1), 1)*(1 + %s)"
    save("m_steadystate.m", FILE % SOLVES % (solver % "1e-7*isfield(M_, 'lead_lag_incidence')"))
    port(model(), derived=True, call_external=True)
    passes()
    save("m_steadystate.m", Path("m_steadystate.m").read_text().replace("1e-7", "1e-4"))
    assert blamed() == ["chi"]


def test_verification_fails_when_it_cannot_compare():
    port(model())
    assert "no code" in error_message("m_verify onlymacro")
    assert "not on the path" in error_message("rmpath(fileparts(which('dynare'))); m_verify")
    save("m_steadystate.m", FILE % SOLVES % "check = 1")
    assert "rejects all 200 draws" in error_message()
    save("m.m", "% as Dynare 4 has left it")
    assert "m.m hides" in error_message()
    save("m.mod", "var y; this is no model")
    assert "Dynare refuses m.mod" in error_message()


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        ("own();", "function own()\ndynare_estimation({});\nend"),
        ("own;", "try, dynare_estimation({}); catch, end"),
        ("own;", "addpath(fileparts(which('dynare'))); dynare_estimation({});"),
        (
            "own();",
            "function own()\naddpath(fileparts(which('dynare')));\ndynare_estimation({});\nend",
        ),
        ("own;", "dynare m noclearall"),
        ("own;", "exit"),
    ],
)
def test_model_code_that_calls_estimation_dynare_or_exit_is_stopped(lines, code):
    port(model())
    save("own.m", code + "\n")
    model(last=lines + "\n")
    assert "must not run" in error_message()
    assert not list(Path().rglob("*.mat")) + list(Path().rglob("*.log"))


def test_exit_ends_the_model_and_not_the_comparison():
    port(model())
    model(middle="share = 0.3;", last="exit;\nshare = 0.25;\n")
    assert blamed() == ["share"]


def test_nothing_is_saved_after_an_estimation_that_is_skipped():
    between = "save_params_and_steady_state('posterior.txt');\nsave('own.mat', 'M_');\n"
    port(model(last=ESTIMATION + between + ESTIMATION), estimation=2)
    save("posterior.txt", "of a real run")
    passes()
    assert Path("posterior.txt").read_text() == "of a real run" and not Path("own.mat").exists()
    model(last=ESTIMATION + "oo_.MarginalDensity\n" + ESTIMATION)
    assert "estimations are skipped" in error_message()


def test_draws_vary_a_parameter_whose_bounds_keep_little_prior_mass():
    model("rho, 0.6, 0.55, 0.65, normal_pdf, 0.6, 5;", BLOCK)
    rows = [["rho", "estimated", 0.6, "normal", 0.6, 5], ["chi", "calibrated", 0.6 / 0.25]]
    verify("m.mod", against=workbook(rows))
    assert blamed() == ["chi"]


@pytest.mark.parametrize(
    ("prior", "right", "wrong"),
    [
        ("uniform_pdf, , , 1.02, 2.02", [1.5, "uniform", 1.02, 2.02], [1.5, "uniform", 1, 2]),
        ("beta_pdf, 0.99, 0.002", [0.99, "beta", 0.99, 0.002], [0.99, "beta", 0.99, 0.0022]),
    ],
)
def test_rtol_hides_no_larger_error(prior, right, wrong):
    model(f"share, {prior};")
    verify("m.mod", against=workbook([["share", "estimated", *right]]), rtol=1e-3)
    passes()
    verify("m.mod", against=workbook([["share", "estimated", *wrong]]), rtol=1e-3)
    assert blamed() == ["share"]


def test_missing_or_newly_added_update_function_fails_the_verification():
    port(model(middle=BLOCK), derived=True)
    Path("mpriorUpdate.m").unlink()
    verify("m.mod")
    assert "mpriorUpdate.m is missing" in error_message()
    port(model())
    save("mpriorUpdate.m", "function p = mpriorUpdate(p)\nown = p.YADA; p.chi = 9;\nend\n")
    assert blamed() == ["chi"]


def test_a_renamed_row_must_be_in_the_model():
    model("rho, beta_pdf, 0.6, 0.1;")
    rows = [["rho", "estimated", 0.6, "beta", 0.6, 0.1], ["sigma", "calibrated", 0.2]]
    verify("m.mod", against=workbook(rows), rename={"stderr typo": "sigma"})
    assert "sigma (stderr typo) is in the workbook, and not in the model" in error_message()


def test_no_temporary_folder_is_left_when_the_model_changes_directory():
    port(model(middle="cd ..", folder="v[2]/nk"))
    assert "rejects all" in error_message("cd('v[2]/nk'); m_verify")  # Dynare has lost its code
    assert not list(Path().rglob("dynare2yada_*"))


def test_verification_works_in_a_moved_repository_with_special_characters_in_paths():
    model(folder="first/it's nk", head="/* \xe9 */\n")
    Path("first/y\xe4da").mkdir()
    Path("first/tests").mkdir()
    convert("first/it's nk/m.mod", output="first/y\xe4da/50% m.xlsx", bounds="enforce")
    verify(
        "first/it's nk/m.mod", output="first/tests/confirm.m", against="first/y\xe4da/50% m.xlsx"
    )
    Path("first").rename("clone")
    passes("addpath('clone/tests'); confirm")


@pytest.mark.parametrize("middle", ["addpath('lib');\nglobal OWN\nOWN = 2;", "error('stop');"])
def test_the_session_and_the_files_stay_as_they_were(middle):
    def files():
        generated = {"+m", "model", "checksum"}
        own = (path for path in Path().rglob("*") if generated.isdisjoint(path.parts))
        return {path: path.is_file() and path.read_bytes() for path in own}

    Path("lib").mkdir()
    port(model())
    model(middle=middle)
    for name in ("m.log", "m/Output/m_results.mat", "m/prior/definition.mat"):
        save(name, "of an earlier run")
    state = (
        "{M_, OWN, rho, m, who('global'), path, pwd, rand('state'), randn('state'), pause('query')}"
    )
    code = f"""global M_ OWN
M_.mine = 1; OWN = 1; rho = 9; m = 3; rand(2);
before = {state};
try, m_verify; catch, end
assert(isequal(before, {state}));
assert(~exist('share', 'var'));"""
    save("script.m", code)
    before = files()
    octave(code)
    assert files() == before


def test_dynare_runs_afterwards_and_an_earlier_run_keeps_its_priordens():
    save("d.csv", "y,z\n" + "".join(f"{1 + n % 3 / 9},{n % 2 / 9}\n" for n in range(9)))
    port(model(last="estimation(datafile='d.csv', mode_compute=0, mh_replic=0, plot_priors=0);"))
    density = "priordens([0.1; 0.6], b.pshape, b.p6, b.p7, b.p3, b.p4)"
    octave(f"m_verify; dynare m; b = bayestopt_; d = {density}; m_verify; assert(d == {density});")
