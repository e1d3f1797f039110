"""How often a covariance matrix with random entries is not positive definite."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from translator._distributions.law import Array, Law

Entry = Law | float  # a number stays fixed, and each law is drawn independently
Pair = tuple[str, str]

# The standard error of a share is then at most a quarter of a percentage point.
DRAWS = 40_000
_QUANTILES = 2_000  # of each law. They are slow to compute, so each one is used for several draws


class RandomCovariance(NamedTuple):
    """A covariance matrix. A pair that has neither a correlation nor a covariance has 0."""

    names: tuple[str, ...]
    correlations: Mapping[Pair, Entry]
    covariances: Mapping[Pair, float]
    sizes: Mapping[str, Entry]  # the standard deviations of the names in `covariances`

    def share_not_positive_definite(self, tolerance: float = 0.0) -> float:
        """Estimate the share by Latin hypercube sampling. The result is the same on every run.

        With a small positive `tolerance`, a matrix that is only singular passes.
        """
        entries = [*self.correlations.values(), *self.sizes.values()]
        is_random = any(isinstance(entry, Law) for entry in entries)
        failures = 0
        batches = DRAWS // _QUANTILES if is_random else 1
        sampler = _Sampler()
        for _ in range(batches):
            matrices = self._correlation_matrices(sampler, tolerance)
            failures += int(np.count_nonzero(~_is_positive_definite(matrices)))
        return failures / (batches * _QUANTILES)

    def _correlation_matrices(self, sampler: "_Sampler", tolerance: float) -> Array:
        """One batch of draws, indexed by row, column and draw."""
        sizes = {name: np.abs(sampler.draw(size)) for name, size in self.sizes.items()}
        correlations = {pair: sampler.draw(entry) for pair, entry in self.correlations.items()}
        with np.errstate(all="ignore"):  # a size of 0 gives an infinite correlation
            for (first, second), covariance in self.covariances.items():
                correlations[first, second] = covariance / (sizes[first] * sizes[second])

        count = len(self.names)
        matrices = np.zeros((count, count, _QUANTILES))
        matrices[range(count), range(count)] = 1 + tolerance
        for pair, draws in correlations.items():
            row, column = map(self.names.index, pair)
            matrices[row, column] = draws
            matrices[column, row] = draws
        return matrices


class _Sampler:
    """Draws a batch from a law, as its quantiles in a random order."""

    def __init__(self) -> None:
        # Unlike numpy's newer generators, this one gives the same numbers in every release.
        self._random = np.random.RandomState(seed=0)
        self._quantiles: dict[Law, Array] = {}

    def draw(self, entry: Entry) -> Array:
        if not isinstance(entry, Law):
            return np.full(_QUANTILES, entry)
        if entry not in self._quantiles:
            levels = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
            self._quantiles[entry] = entry.ppf(levels)
        return self._random.permutation(self._quantiles[entry])


def _is_positive_definite(matrices: Array) -> NDArray[np.bool_]:
    """Test each draw by Gaussian elimination, in which every pivot must be positive.

    numpy's Cholesky factorisation does not tell which matrix of a batch has failed.
    """
    is_positive = np.ones(matrices.shape[-1], dtype=bool)
    with np.errstate(all="ignore"):  # what follows a failed pivot does not matter
        while len(matrices):
            pivots = matrices[0, 0]
            is_positive &= pivots > 0
            factors = matrices[1:, :1] / pivots
            matrices = matrices[1:, 1:] - factors * matrices[:1, 1:]
    return is_positive
