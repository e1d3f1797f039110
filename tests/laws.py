"""Reference laws from scipy and mpmath, which share no code with the product."""

import math

import mpmath
import numpy as np
from scipy import stats


class Root:
    """The law of shift + sqrt(Y)."""

    def __init__(self, square, shift=0):
        self.square, self.shift = square, shift

    def logpdf(self, x):
        y = np.asarray(x) - self.shift
        return self.square.logpdf(y * y) + np.log(2 * y)

    def cdf(self, x):
        return self.square.cdf((np.asarray(x) - self.shift) ** 2)

    def sf(self, x):
        return self.square.sf((np.asarray(x) - self.shift) ** 2)

    def ppf(self, mass):
        return self.shift + np.sqrt(self.square.ppf(mass))

    def isf(self, mass):
        return self.shift + np.sqrt(self.square.isf(mass))


class _CutNormal(stats.rv_continuous):
    """The standard normal on [a, b]. scipy's truncnorm needs complex functions that Wine lacks."""

    def _mass(self, low, high):
        """Return the mass between two points, computed from the nearer tail for precision."""
        if self.a > 0:
            return stats.norm.sf(low) - stats.norm.sf(high)
        return stats.norm.cdf(high) - stats.norm.cdf(low)

    def _pdf(self, x):
        return stats.norm.pdf(x) / self._mass(self.a, self.b)

    def _cdf(self, x):
        return self._mass(self.a, x) / self._mass(self.a, self.b)

    def _ppf(self, level):
        mass = level * self._mass(self.a, self.b)
        if self.a > 0:
            return stats.norm.isf(stats.norm.sf(self.a) - mass)
        return stats.norm.ppf(stats.norm.cdf(self.a) + mass)

    def _munp(self, order):
        moment = mpmath.quad(lambda x: x**order * mpmath.npdf(x), [self.a, self.b])
        return float(moment) / self._mass(self.a, self.b)


def cut_normal(low, high, mean=0, sd=1):
    """As scipy's truncnorm: the ends count in standard deviations from the mean."""
    return _CutNormal(a=low, b=high)(loc=mean, scale=sd)


def beta(mean, sd, low=0, high=1):
    size = (mean - low) * (high - mean) / sd**2 - 1
    share = (mean - low) / (high - low)
    return stats.beta(share * size, (1 - share) * size, low, high - low)


def gamma(mean, sd, shift=0):
    return stats.gamma(((mean - shift) / sd) ** 2, shift, sd**2 / (mean - shift))


def type2(s, nu, shift=0):
    return stats.invgamma(nu / 2, shift, s / 2)


def of_row(row):
    a, b, low = row.parameter_1, row.parameter_2, row.lower_bound
    return {
        "normal": lambda: stats.norm(a, b),
        "uniform": lambda: stats.uniform(a, b - a),
        "beta": lambda: beta(a, b, low, row.upper_bound),
        "gamma": lambda: gamma(a, b, low),
        "invgamma": lambda: Root(type2(b * a * a, b), low),
        "truncnormal": lambda: cut_normal((low - a) / b, np.inf, a, b),
    }[row.prior_type]()


def exact_type1(mean, sd):
    """(s, nu, s~) from the moment equations, with digits to spare."""
    with mpmath.workdps(120):
        mean, sd = mpmath.mpf(mean), mpmath.mpf(sd)

        def miss(log_t):
            t = mpmath.exp(log_t)
            ratio = 2 * (mpmath.loggamma(t + 1) - mpmath.loggamma(t + 0.5)) - log_t
            return mpmath.log(ratio / mpmath.log1p((sd / mean) ** 2))

        guess = mpmath.log((mean / sd) ** 2 / 4)
        t = mpmath.exp(mpmath.findroot(miss, (guess, guess + 0.3), tol=1e-60))
        s, nu = 2 * t * (sd**2 + mean**2), 2 + 2 * t
        return float(s), float(nu), float(mpmath.sqrt(s / nu))


TYPE_1 = type2(2.7189070482888578, 4.1751256386310863)  # (s, nu) from an 80-digit solution
# Each family as Dynare states it, and as scipy does.
LAWS = {
    "normal": ("normal_pdf, 1, 2", stats.norm(1, 2)),
    "beta": ("beta_pdf, 0.5, 0.1", stats.beta(12, 12)),
    "skewed beta": ("beta_pdf, 0.99, 0.02", beta(0.99, 0.02)),
    "stretched beta": ("beta_pdf, 2, 0.3, -1, 4", beta(2, 0.3, -1, 4)),
    "tight gamma": ("gamma_pdf, 1, 0.1", stats.gamma(100, scale=0.01)),
    "shifted gamma": ("gamma_pdf, 1, 0.5, -1", stats.gamma(16, -1, 0.125)),
    "type 1": ("inv_gamma_pdf, 1, 0.5", Root(TYPE_1)),
    "wide type 1": ("inv_gamma_pdf, 1, inf", Root(type2(2 / math.pi, 2))),
    "shifted type 1": ("inv_gamma_pdf, 3, 0.5, 2", Root(TYPE_1, 2)),
    "type 2": ("inv_gamma2_pdf, 2, 1", type2(20, 12)),
    "shifted type 2": ("inv_gamma2_pdf, 3, 1, 1", type2(20, 12, 1)),
    "weibull": ("weibull_pdf, sqrt(pi), sqrt(4 - pi)", stats.weibull_min(2, scale=2)),
    "shifted weibull": ("weibull_pdf, 3, 2, 1", stats.expon(1, 2)),
}
