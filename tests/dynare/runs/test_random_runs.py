"""Random models against their runs in real Dynare. tests/tools/dynare_runs.py tries more seeds."""

import contextlib

import pytest
from random_runs.covariance_property import CUT_MODELS, UNCUT_MODELS
from random_runs.drawing import SHAPES, draw_model
from random_runs.judging import REFUSED, judge, run_dynare
from random_runs.models import SteadyState, names_in
from random_runs.rejections import Matrix
from random_runs.verify_property import VERIFICATIONS

# Few and quick, and chosen to differ as much as they can.
SEEDS = (55, 106, 345, 347)
DRAW_COUNT = 1000


@pytest.fixture(scope="module")
def verdicts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    run_dynare(SEEDS, folder)
    with contextlib.chdir(tmp_path_factory.mktemp("empty")):
        return {seed: judge(seed, folder, DRAW_COUNT) for seed in SEEDS}


@pytest.mark.needs("octave", "dynare")
@pytest.mark.parametrize("seed", SEEDS)
def test_random_model_agrees_with_its_runs_in_dynare(seed, verdicts):
    verdict = verdicts[seed]
    assert not verdict.counts[REFUSED]
    assert not verdict.findings, "\n".join(map(str, verdict.findings))


@pytest.mark.needs("octave", "dynare")
@pytest.mark.parametrize(
    "event", [CUT_MODELS[Matrix.SHOCKS], CUT_MODELS[Matrix.MEASUREMENT_ERRORS], UNCUT_MODELS]
)
def test_the_seeds_include_a_cut_of_each_matrix_and_an_uncut_model(event, verdicts):
    assert any(verdict.counts[event] for verdict in verdicts.values())


@pytest.mark.needs("octave", "dynare")
@pytest.mark.parametrize("event", VERIFICATIONS.values())
def test_the_seeds_run_verify_unchanged_and_after_each_kind_of_change(event, verdicts):
    assert any(verdict.counts[event] for verdict in verdicts.values())


def has_covariance_beside_estimated_size(model):
    covariances = [target for target in model.calibration if target.startswith("var")]
    sizes = {f"stderr {name}" for covariance in covariances for name in names_in(covariance)}
    return not sizes.isdisjoint(model.targets_at(model.last))


def test_the_seeds_include_a_covariance_beside_an_estimated_size():
    assert any(has_covariance_beside_estimated_size(draw_model(seed)) for seed in SEEDS)


def test_the_seeds_include_three_estimated_correlations_of_one_matrix():
    shock_correlations = {"corr e, u", "corr e, v", "corr u, v"}
    error_correlations = {"corr y, z", "corr y, w", "corr z, w"}
    models = [draw_model(seed) for seed in SEEDS]
    blocks = [set(model.targets_at(model.last)) for model in models]
    assert any(shock_correlations <= block or error_correlations <= block for block in blocks)


def test_the_seeds_cover_every_shape_and_steady_state():
    """Any edit of the drawing gives a seed another model, which might test less."""
    models = [draw_model(seed) for seed in SEEDS]
    estimations = [estimation for model in models for estimation in model.estimations]
    shapes = {prior.shape for estimation in estimations for prior in estimation.priors}
    assert shapes == set(SHAPES)
    assert {model.steady_state for model in models} == set(SteadyState)
    assert {model.last for model in models} == {1, 2}


def test_the_seeds_include_a_samplers_mode_that_must_give_a_log_likelihood():
    models = [draw_model(seed) for seed in SEEDS]
    assert any(model.is_plain and model.estimations[0].sampler.draws for model in models)
