"""The root of a function of one variable, where the bracket is known."""

from collections.abc import Callable


def root_between(function: Callable[[float], float], low: float, high: float) -> float:
    """Find a root by halving the interval until its ends are neighbouring floats.

    The ends must be finite, with `low` below `high`. Raises ValueError unless the function has
    opposite signs there. scipy.optimize takes as long to import as hundreds of these searches.
    """
    at_low, at_high = function(low), function(high)
    if not (at_low <= 0 <= at_high or at_high <= 0 <= at_low):
        raise ValueError("the function does not change its sign between the ends")
    is_rising = at_low < at_high
    while low < (middle := (low + high) / 2) < high:
        value = function(middle)
        if value == 0:
            break
        if (value < 0) == is_rising:
            low = middle
        else:
            high = middle
    return middle
