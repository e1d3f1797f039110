"""Finding a root by bisection."""

import math

import pytest

from translator._distributions.bisection import root_between


@pytest.mark.parametrize(
    ("function", "low", "high", "root"),
    [
        (lambda x: x * x - 2, 0, 2, math.sqrt(2)),
        (math.cos, 0, 3, math.pi / 2),
        (lambda x: math.log(x) + 60, 1e-30, 1, math.exp(-60)),
        (lambda x: math.inf if x < 1 else 3 - x, 0, 10, 3),
        (lambda x: x - 1, 1, 2, 1),
        (lambda x: x - 2, 1, 2, 2),
    ],
)
def test_root_is_found_to_the_last_digits(function, low, high, root):
    assert root_between(function, low, high) == pytest.approx(root, rel=1e-14, abs=0)


@pytest.mark.parametrize("function", [math.exp, lambda x: -1, lambda x: math.nan])
def test_interval_without_a_change_of_sign_is_refused(function):
    with pytest.raises(ValueError, match="does not change its sign"):
        root_between(function, 0, 1)
