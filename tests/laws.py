"""Reference laws from scipy and mpmath, which share no code with the product."""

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
        "truncnormal": lambda: stats.truncnorm((low - a) / b, np.inf, a, b),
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
