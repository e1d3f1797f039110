"""check --against RUN compares both ways. Real Dynare makes the runs."""

from pathlib import Path

import pytest
from outside import preprocess, with_dynare
from pytest import approx
from support import codes, rows, save

from translator import check, translate

pytestmark = pytest.mark.needs("octave", "dynare")

MODEL = """
var y z; varexo e u v; parameters a b c d w;
a = 0.5; b = 0.25; c = 1; d = 0.3; w = 1;
model(linear); y = a*y(-1) + d*z + c*w*e; z = b*z(-1) + u + v; end;
varobs y z;
shocks;
var e; stderr 0.5; var u; stderr 0.3;
corr e, u = 0.4;
var v; stderr 0.2; var e, v = 0.01;
var y; stderr 0.1;
end;
estimated_params; a, beta_pdf, 0.3, 0.1; end;
estimation(datafile='d.csv', mode_compute=0, mh_replic=0, nograph);
a = 0.55;
estimated_params;
a, uniform_pdf, 0.35, 0.7/sqrt(12);
c, weibull_pdf, 2, 1.8;
stderr e, inv_gamma_pdf, 0.5, 2;
end;
estimated_params_init(use_calibration); end;
identification(nograph, no_identification_strength, no_identification_spectrum);
a = 0.6;
estimation(datafile='d.csv', mode_compute=4, optim=('MaxIter', 2), cova_compute=0, mh_replic=0,
           nograph, endogenous_prior);
w = 2;
b = a/2;
estimated_params_bounds; a, 0.1, 0.69; end;
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("run"))
        lines = (f"{(n * 7 % 11 - 5) / 9},{(n * 5 % 13 - 6) / 19}\n" for n in range(30))
        save("d.csv", "y,z\n" + "".join(lines))
        assert preprocess(MODEL, name="m")
        with_dynare("m.driver")
        return Path("m/Output/m_results.mat").absolute()


def checked(results, text=MODEL, **options):
    ignore = [
        "further-prior",
        "version-sensitive",
        "bounds-cut-mass",
        "manual-wiring",
        "helper-parameter",
        "unknown-calibration",
    ]
    return check(save("m.mod", text), against=results, dynare="5.3", ignore=ignore, **options)


def test_unchanged_model_matches_its_run_and_notes_say_what_was_compared(results):
    result = checked(results)
    assert result.diagnostics == ()
    last, unconfirmed = result.notes
    assert (
        "number 2 is compared" in last
        and "confirm the prior of a, corr e, v, b and w:" in unconfirmed
    )


def test_starting_at_the_mode_is_no_difference(results):
    assert checked(results, start_from=results).diagnostics == ()
    moved = MODEL.replace("c = 1;", "c = 1.1;")
    assert codes(checked(results, moved, start_from=results)) == ["changed-start"]


CHANGES = {
    "correlation only in the run": ("corr e, u = 0.4;", "", "end-of-run", "corr e, u"),
    "covariance beside an estimated size": ("= 0.01;", "= 0.011;", "end-of-run", "var e, v"),
    "covariance only in the run": ("var e, v = 0.01;", "", "end-of-run", "var e, v"),
    "error only in the run": ("var y; stderr 0.1;", "", "end-of-run", "stderr y"),
    "error only in the model": ("var y;", "var z; stderr 1; var y;", "end-of-run", "stderr z"),
    "value only in the run": (" d = 0.3;", "", "end-of-run", "d is"),
    "value after the estimation": ("w = 2;", "w = 3;", "end-of-run", "w is 3"),
    "further prior only in the run": (", endogenous_prior", "", "changed-prior", "endogenous"),
    "further prior only in the model": (
        "varobs y z;",
        "varobs y z; irf_calibration; y, e, +; end;",
        "changed-prior",
        "restrictions",
    ),
    "start from the calibration": ("c = 1;", "c = 0.9;", "changed-start", "of c is 0.9"),
    "end of a uniform": ("0.35, 0.7/", "0.3501, 0.7/", "changed-prior", "low of a"),
}


@pytest.mark.parametrize(("old", "new", "code", "words"), CHANGES.values(), ids=CHANGES)
def test_difference_between_model_and_run_is_reported_in_both_directions(
    results, old, new, code, words
):
    found = checked(results, MODEL.replace(old, new)).diagnostics
    assert any(diagnostic.code == code and words in diagnostic.message for diagnostic in found)


def test_the_run_converts_to_the_rows_of_its_model(results):
    bounds = "estimated_params_bounds; a, 0.1, 0.69; end;"  # a run holds the last state
    text = MODEL.replace("w = 1;", "w = 2;").replace("a = 0.6;", bounds)
    ours = rows(translate(save("m.mod", text), dynare="5.3", estimation=2, bounds="enforce"))
    theirs = rows(translate(results, bounds="enforce"))
    assert ours.keys() == theirs.keys() and ours["c_base"].prior_type == "uniform"
    del ours["b"]  # its last value depends on the estimate
    for name, row in ours.items():
        assert theirs[name].initial_value == approx(row.initial_value)
        assert theirs[name].parameter_2 == approx(row.parameter_2)
    assert theirs["corr_e_u"].initial_value == approx(0.4)


def test_no_calibrated_says_that_the_calibration_is_not_compared(results):
    assert "--no-calibrated" in checked(results, calibrated=False).notes[-1]
