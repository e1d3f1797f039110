"""Random models against their runs in real Dynare. tests/tools/dynare_runs.py tries more seeds."""

import pytest
from random_runs.drawing import SHAPES, draw_model
from random_runs.judging import REFUSED, judge, run_dynare
from random_runs.models import SteadyState

# Few and quick, and chosen to differ as much as they can.
SEEDS = (26, 36, 71, 112, 183)


@pytest.fixture(scope="module")
def folder_of_runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    run_dynare(SEEDS, folder)
    return folder


@pytest.mark.needs("octave", "dynare")
@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_model_against_its_runs(seed, folder_of_runs):
    verdict = judge(seed, folder_of_runs)
    assert not verdict.counts[REFUSED]
    assert not verdict.findings, "\n".join(map(str, verdict.findings))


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
