import math

import laws
import mpmath
import numpy as np
import pytest
from laws import cut_normal
from pytest import approx
from scipy import stats

from translator import InverseGamma1, InverseGamma2
from translator._distributions.families import Beta, Gamma, Normal, Uniform, Weibull
from translator._distributions.law import Shifted, Truncated, largest_gap, mass_outside

LEVELS = np.array([1e-9, 0.05, 0.5, 0.95])
PAIRS = [
    pytest.param(Normal(1, 2), stats.norm(1, 2), id="normal"),
    pytest.param(Uniform(-1, 3), stats.uniform(-1, 4), id="uniform"),
    pytest.param(Beta(0.7, 0.1), stats.beta(14, 6), id="beta"),
    pytest.param(Beta(2, 0.3, 1, 4), laws.beta(2, 0.3, 1, 4), id="stretched beta"),
    pytest.param(Gamma(3, math.sqrt(6)), stats.chi2(3), id="chi-squared"),
    pytest.param(Gamma(2, 2), stats.expon(scale=2), id="exponential"),
    pytest.param(Gamma(1, 0.01), stats.gamma(1e4, scale=1e-4), id="tight gamma"),
    pytest.param(Shifted(Gamma(1, 0.5), 2), stats.gamma(4, 2, 0.25), id="shifted gamma"),
    pytest.param(Weibull(1.7, 3), stats.weibull_min(1.7, scale=3), id="Weibull"),
    pytest.param(InverseGamma2(3, 9), stats.invgamma(4.5, scale=1.5), id="inverse gamma 2"),
    pytest.param(
        InverseGamma1(3, 5), laws.Root(stats.invgamma(2.5, scale=1.5)), id="inverse gamma 1"
    ),
    pytest.param(Truncated(Normal(0, 1), -1, 2), cut_normal(-1, 2), id="cut normal"),
    pytest.param(
        Truncated(Normal(0, 1), 10, math.inf), cut_normal(10, np.inf), id="far tail of a normal"
    ),
]


@pytest.mark.parametrize(("ours", "theirs"), PAIRS)
def test_law_agrees_with_scipy(ours, theirs):
    x = theirs.ppf(LEVELS)
    assert ours.ppf(LEVELS) == approx(x, rel=1e-9)
    assert ours.isf(LEVELS[1:]) == approx(theirs.isf(LEVELS[1:]), rel=1e-9)
    assert ours.logpdf(x) == approx(theirs.logpdf(x), rel=1e-9)
    assert ours.cdf(x) == approx(LEVELS, rel=1e-7)
    assert ours.sf(x) == approx(1 - LEVELS, rel=1e-7)
    assert isinstance(ours.cdf(float(x[1])), float)
    if hasattr(ours, "mean") and hasattr(theirs, "mean"):
        assert (ours.mean, ours.sd) == approx((theirs.mean(), theirs.std()), rel=1e-12)
    if ours.mode is not None:
        grid = np.linspace(x[0], x[-1], 20001)
        top = grid[np.argmax(theirs.logpdf(grid))]
        assert ours.mode == approx(top, abs=grid[1] - grid[0])


def test_law_has_no_mass_outside_its_support():
    law = InverseGamma1(1, 3)
    assert law.logpdf([-1, 0]).tolist() == [-math.inf, -math.inf]
    assert (law.cdf(-1.0), law.cdf(math.inf), law.ppf(0.0), law.ppf(1.0)) == (0, 1, 0, math.inf)


@pytest.mark.parametrize(
    ("law", "poles", "mode"),
    [
        pytest.param(Beta(0.1, 0.2), (0,), 0, id="beta with a pole at 0"),
        pytest.param(Beta(0.9, 0.2), (1,), 1, id="beta with a pole at 1"),
        pytest.param(Beta(0.5, 0.4), (0, 1), None, id="beta with two poles"),
        pytest.param(Beta(0.5, math.sqrt(1 / 12)), (), None, id="flat beta"),
        pytest.param(Gamma(0.1, 0.1), (), 0, id="exponential"),
        pytest.param(Shifted(Gamma(1, 2), 3), (3,), 3, id="shifted gamma"),
        pytest.param(Weibull(0.5, 1), (0,), 0, id="Weibull"),
    ],
)
def test_law_reports_its_poles_and_its_mode(law, poles, mode):
    assert (law.poles, law.mode) == (poles, mode)


@pytest.mark.parametrize("ratio", [1e-7, 1e-3, 0.06, 0.07, 0.5, 1, 4, 1e3])
def test_weibull_fit_has_the_requested_moments_according_to_mpmath(ratio):
    law = Weibull.from_moments(2, 2 * ratio)
    with mpmath.workdps(60):
        first, second = (mpmath.gamma(1 + n / mpmath.mpf(law.shape)) for n in (1, 2))
        assert float(law.scale * first) == approx(2, rel=1e-13)
        assert float(mpmath.sqrt(second / first**2 - 1)) == approx(ratio, rel=1e-12)


def test_mass_outside_and_largest_gap_match_known_values():
    assert mass_outside(Normal(0, 1), (-1.959963984540054, math.inf)) == approx(0.025)
    assert mass_outside(Normal(0, 1), (1, -1)) == 1
    assert largest_gap(Normal(0, 1), Normal(1, 1)) == approx(2 * stats.norm.cdf(0.5) - 1, rel=1e-5)
