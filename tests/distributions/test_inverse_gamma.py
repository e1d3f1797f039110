import itertools
import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from laws import exact_type1
from pytest import approx
from scipy import integrate
from support import run, run_json

from translator import InverseGamma1, InverseGamma2

FORMS = {
    ("mean", "sd"): lambda family: family.from_moments,
    ("s", "nu"): lambda family: family,
    ("yada_s", "yada_q"): lambda family: family.from_yada,
    ("shape", "scale"): lambda family: family.from_shape_scale,
    ("mode", "nu"): lambda family: family.from_mode,
}
families = st.sampled_from([InverseGamma1, InverseGamma2])


def test_type_1_solver_reproduces_the_example_in_strids_note():
    law = InverseGamma1.from_moments(mean=0.15, sd=math.inf)
    assert (law.s, law.yada_s) == approx((0.014323944878271, 0.084628437532163), abs=1e-15)
    assert law.nu == law.yada_q == 2
    assert law.mode == approx(0.069098829894267, abs=1e-15)


@pytest.mark.parametrize("mean", [0.001, 1, 250])
def test_type_1_solver_matches_mpmath_over_the_whole_range(mean):
    for ratio in [*np.geomspace(1e-6, 3e6, 101), 1e-15, 1e-10, 1e10, 1e15]:
        law = InverseGamma1.from_moments(mean, mean * ratio)
        wanted = exact_type1(mean, mean * ratio)
        assert (law.s, law.nu, law.yada_s) == approx(wanted, rel=2e-15, abs=0), ratio


def test_type_1_solver_handles_extremely_wide_and_tight_priors():
    wide, tight = InverseGamma1.from_moments(1, 1e300), InverseGamma1.from_moments(1, 1e-100)
    assert (wide.s, wide.nu, wide.sd) == approx((2 / math.pi, 2, 1e300), rel=1e-15)
    assert (tight.nu, tight.yada_s) == approx((5e199, 1), rel=1e-15)


def test_log_density_of_a_very_tight_prior_matches_mpmath():
    law = InverseGamma1.from_moments(1, 1e-6)
    with mpmath.workdps(60):
        a, x = mpmath.mpf(law.nu) / 2, mpmath.mpf(1.000001)
        z = law.s / (2 * x * x)
        wanted = a * mpmath.log(z) - z - mpmath.loggamma(a) + mpmath.log(2 / x)
    assert law.logpdf(1.000001) == approx(float(wanted), abs=1e-8)


@pytest.mark.parametrize(
    ("mean", "sd"),
    [
        pytest.param(0, 1, id="zero mean"),
        pytest.param(-1, 1, id="negative mean"),
        pytest.param(1, 0, id="zero sd"),
        pytest.param(1, -1, id="negative sd"),
        pytest.param(math.inf, 1, id="infinite mean"),
        pytest.param(1, math.nan, id="sd is NaN"),
        pytest.param(1, 1e-200, id="too tight for a float"),
    ],
)
def test_impossible_moments_are_refused(mean, sd):
    with pytest.raises(ValueError, match=r"mean|sd"):
        InverseGamma1.from_moments(mean, sd)


@given(families, st.floats(1e-6, 1e6), st.floats(0.01, 1e6))
def test_each_pair_of_parameterizations_round_trips(family, s, above_least):
    law = family(s, (2 if family is InverseGamma1 else 4) + above_least)
    for first, second in itertools.permutations(FORMS, 2):
        start = [getattr(law, name) for name in first]
        there = FORMS[first](family)(*start)
        back = FORMS[second](family)(*(getattr(there, name) for name in second))
        assert [getattr(back, name) for name in first] == approx(start, rel=1e-12, abs=0)


@settings(max_examples=25)
@given(families, st.floats(0.01, 100), st.floats(6, 60), st.floats(0.02, 0.98))
def test_integrated_density_matches_quantiles_and_moments(family, s, nu, mass):
    law = family(s, nu)

    def integral(power, top):
        # On a log scale the tail is short.
        middle = math.log(law.median)
        return integrate.quad(
            lambda y: math.exp((power + 1) * y + law.logpdf(math.exp(y))),
            middle - 6,
            min(math.log(top), middle + 40),
            points=[middle - 1, min(middle + 1, math.log(top) - 1e-3)],
            epsabs=0,
            limit=200,
        )[0]

    assert integral(0, math.inf) == approx(1, rel=1e-7)
    assert integral(0, law.ppf(mass)) == approx(mass, rel=1e-7)
    assert integral(1, math.inf) == approx(law.mean, rel=1e-7)
    assert integral(2, math.inf) == approx(law.sd**2 + law.mean**2, rel=1e-6)


def test_prior_on_the_sd_converts_to_an_equivalent_prior_on_the_variance():
    root = InverseGamma1(3, 5)
    assert root.squared().square_root() == root != root.squared()
    assert root.cdf(0.8) == approx(root.squared().cdf(0.64), rel=1e-14)
    assert root.cdf(0.8) == approx(root.variance_distribution().cdf(0.64), rel=1e-14)


def test_moments_that_do_not_exist_are_infinite():
    assert (InverseGamma1(1, 1).mean, InverseGamma2(1, 2).mean) == (math.inf, math.inf)
    assert (InverseGamma1(1, 1.5).sd, InverseGamma2(1, 3).sd) == (math.inf, math.inf)
    wanted = math.sqrt(0.5) * math.gamma(0.25) / math.gamma(0.75)
    assert InverseGamma1(1, 1.5).mean == approx(wanted, rel=1e-14)


@pytest.mark.parametrize(
    "flags",
    [
        pytest.param("--mean 2 --sd 1", id="moments"),
        pytest.param("--s 20 --nu 12", id="standard"),
        pytest.param(f"--yada-s {math.sqrt(20 / 12)} --yada-q 12", id="YADA"),
        pytest.param("--shape 6 --scale 10", id="shape and scale"),
        pytest.param(f"--mode {10 / 7} --nu 12", id="mode"),
    ],
)
def test_invgamma_command_accepts_every_parameterization(flags):
    status, found = run_json("invgamma", "--type", "2", *flags.split())
    assert status == 0
    assert [found[key] for key in ("mean", "sd", "s", "nu")] == approx([2, 1, 20, 12])
    assert found["dynare_line"] == "NAME, inv_gamma2_pdf, 2, 1;"
    assert found["equivalent"]["mean"] == approx(math.sqrt(10) * math.gamma(5.5) / 120)


def test_invgamma_command_reports_moments_that_do_not_exist():
    assert "sd does not exist" in run("invgamma", "--mean", 0.15, "--sd", "inf").stdout
    _, found = run_json("invgamma", "--s", 1, "--nu", 1)
    assert (found["mean"], found["sd"], found["dynare_line"]) == (None, None, None)


@pytest.mark.parametrize("flags", ["", "--mean 1", "--mean 1 --sd 1 --nu 3", "--mean -1 --sd 1"])
def test_invgamma_command_exits_with_2_on_bad_arguments(flags):
    assert run("invgamma", *flags.split()).exit_code == 2
