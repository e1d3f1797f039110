"""The log likelihood at a saved mode is right, or left out with the reason."""

import numpy as np
import pytest
import scipy.io
from pytest import approx
from scipy import stats
from support import block, fixture, model, run, save

from translator import translate

MODE = 0.6
LOG_PRIOR = stats.beta(12, 12).logpdf(MODE)  # of the beta with mean 0.5 and sd 0.1
OTHER_PRIOR = block("a, beta_pdf, 0.7, 0.1;").replace("params;", "params(overwrite);")


def mode_file(name):
    path = save(name, "")
    names = np.array(["a"], object)
    scipy.io.savemat(path, {"xparam1": [MODE], "parameter_names": names, "fval": 3.0})
    return path


def started(file_name="m_mode.mat", model_name="m.mod", after="", **options):
    path = save(model_name, model(after=after))
    return translate(path, start_from=mode_file(file_name), **options)


@pytest.mark.parametrize(
    ("model_name", "file_name", "log_posterior"),
    [
        ("m.mod", "m_mode.mat", -3),
        ("m.mod", "m_mode (1).mat", -3),
        ("m.mod", "m_mh_mode.mat", 3),
        ("m.mod", "M_MH_MODE - Copy.mat", 3),
        ("m.mod", "hssmc_mode.mat", 3),
        ("m_mh.mod", "m_mh_mode.mat", -3),
        ("m_mh.mod", "m_mh_mh_mode.mat", 3),
        ("hmh.mod", "hmh_mode.mat", -3),
    ],
)
def test_mode_file_name_sets_the_sign_of_the_log_posterior(model_name, file_name, log_posterior):
    result = started(file_name, model_name)
    assert result.log_posterior == log_posterior
    assert result.log_likelihood == approx(log_posterior - LOG_PRIOR)


@pytest.mark.parametrize(
    "file_name", ["best.mat", "m_model.mat", "m_mh_mode.mat", "m_mode_mh.mat", "m_mcmc_mode.mat"]
)
def test_ambiguous_mode_file_name_gives_no_log_likelihood(file_name):
    save("m_mh.mod", model())  # its optimiser and the sampler of m.mod save under one name
    result = started(file_name)
    assert (result.log_posterior, result.log_likelihood) == (None, None)
    assert "opposite signs" in result.log_likelihood_note
    assert result.priors["a"].start == MODE


def test_log_likelihood_caveat_is_printed_for_a_mode_file_and_not_for_a_run():
    path = fixture("growth.mod")
    from_mode = run("convert", path, "--start-from", fixture("growth_mode.mat")).stdout
    from_run = run("convert", path, "--start-from", fixture("growth_results.mat")).stdout
    assert "only if" in from_mode and "same priors" in from_mode and "_results.mat" in from_mode
    assert "Log likelihood" in from_run and "only if" not in from_run


DIFFERENT_POSTERIORS = {
    "prior": f"estimation;\n{OTHER_PRIOR}estimation;",
    "sample": "estimation; estimation(nobs=50);",
    "data file": "estimation(datafile=a); estimation(datafile=b);",
    "order": "estimation(order=2); estimation;",
    "further prior": "estimation; estimation(endogenous_prior);",
    "restriction": "estimation; irf_calibration; y, e, +; end; estimation;",
    "option in MATLAB": "estimation;\noptions_.presample = 4;\nestimation;",
    "data command": "estimation; data(file='b.csv'); estimation;",
    "calibration": "estimation; b = 0.3; estimation;",
    "shock": "estimation; shocks; var e; stderr 2; end; estimation;",
    "unknown option": "estimation; estimation(something_new);",
}
SAME_POSTERIORS = {
    "sampler": "estimation(nobs=50, mh_replic=0); estimation(mode_compute=0, mh_replic=900);",
    "mode file": "estimation; estimation(mode_file=m_mode, smoother);",
    "start": "estimation; estimated_params_init; a, 0.4; end; estimation;",
    "option in MATLAB": "estimation;\noptions_.nograph = 1;\nestimation;",
}


@pytest.mark.parametrize("after", DIFFERENT_POSTERIORS.values(), ids=DIFFERENT_POSTERIORS)
def test_differing_estimations_give_no_log_likelihood_until_one_is_chosen(after):
    result = started(after=after)
    assert result.log_likelihood is None and "--estimation" in result.log_likelihood_note
    assert started(after=after, estimation=1).log_likelihood == approx(-3 - LOG_PRIOR)


@pytest.mark.parametrize("after", SAME_POSTERIORS.values(), ids=SAME_POSTERIORS)
def test_estimations_with_the_same_posterior_give_a_log_likelihood(after):
    assert started(after=after).log_likelihood == approx(-3 - LOG_PRIOR)


def test_saved_run_gives_a_log_likelihood_only_for_the_last_estimation():
    path, results = fixture("growth.mod"), fixture("growth_results.mat")
    save(path, path.read_text() + "estimation(nobs=40);")
    assert translate(path, start_from=results).log_likelihood is None
    assert translate(path, start_from=results, estimation=2).log_likelihood is not None


def test_saved_run_with_another_calibration_gives_no_log_likelihood():
    path, results = fixture("growth.mod"), fixture("growth_results.mat")
    result = translate(path, start_from=results, set_values={"delta": 0.03})
    assert result.log_likelihood is None and "delta has another value" in result.log_likelihood_note


def test_mode_file_that_may_have_been_renamed_gets_a_caveat():
    assert "name that Dynare gave it" in started("best_mode.mat").log_likelihood_note
    assert (
        "name that Dynare gave it" not in started("best/Output/best_mode.mat").log_likelihood_note
    )


def test_priors_changed_after_the_estimation_give_no_log_likelihood():
    path, results = fixture("growth.mod"), fixture("growth_results.mat")
    save(path, path.read_text() + "estimated_params(overwrite); rho, beta_pdf, 0.2, 0.1; end;")
    result = translate(path, start_from=results)
    assert result.log_likelihood is None and "after the estimation" in result.log_likelihood_note
