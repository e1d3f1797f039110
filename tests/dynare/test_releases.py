"""Constructs whose meaning depends on the Dynare release."""

import math

import laws
import pytest
from pytest import approx
from scipy import stats
from support import block, codes, error, rows, told, translated

# (s, nu) for a mean of 1, an sd of 0.5 and a shift of 0.4. Those marked were run in Dynare 5.3.
TYPE_1 = {"right": (0.5071739412, 2.8314326905), "5.3": (2.718907048, 4.175125639)}
TYPE_2 = {"right": (2.928, 6.88), "5.3": (10, 12), "6": (4.88, 6.88)}


@pytest.mark.parametrize(
    ("shape", "release", "wanted"),
    [
        *(("inv_gamma", release, TYPE_1["right"]) for release in (None, "4.4", "6", "7")),
        *(("inv_gamma", release, TYPE_1["5.3"]) for release in ("4.5", "5", "5.5")),
        *(("inv_gamma2", release, TYPE_2["right"]) for release in (None, "4.4.3")),
        ("inv_gamma2", 5, TYPE_2["5.3"]),
        *(("inv_gamma2", release, TYPE_2["6"]) for release in ("6.1", "7")),
    ],
)
def test_shifted_inverse_gamma_is_fitted_as_in_each_release(shape, release, wanted):
    result = translated(f"c, {shape}_pdf, 1, 0.5, 0.4;", dynare=release)
    row = result.rows[0]
    assert (row.parameter_2 * row.parameter_1**2, row.parameter_2) == approx(wanted, rel=1e-9)
    assert row.initial_value == approx(0.6 if shape == "inv_gamma" else math.sqrt(0.6))
    assert ("Name the release" in told(result, "version-sensitive").remedy) == (release is None)


@pytest.mark.parametrize(
    ("release", "names"), [(None, ["a", "b"]), ("6", ["a", "b"]), ("5", ["b"])]
)
def test_second_prior_block_adds_in_dynare_6_and_replaces_in_dynare_5(release, names):
    result = translated(after=block("b, normal_pdf, 0, 1;"), dynare=release)
    assert [row.name for row in result.rows if row.prior_type] == names
    assert codes(result) == ["version-sensitive"]


def test_target_in_two_blocks_is_an_error_unless_dynare_5_is_named():
    again = block("a, normal_pdf, 0, 1;")
    result = translated(after=again, dynare="5")
    assert (result.rows[0].prior_type, codes(result)) == ("normal", ["version-sensitive"])
    assert "--dynare 5" in error(after=again).remedy


def test_normal_with_p3_is_truncated_by_default_but_not_in_dynare_5():
    line = "a, normal_pdf, 1, 1, 0;"
    assert translated(line).rows[0].prior_type == "truncnormal"
    assert translated(line, dynare="5").rows[0].prior_type == "normal"
    assert codes(translated(line, dynare="5")) == ["version-sensitive"]


def test_uniform_with_both_moments_and_ends_is_accepted_only_before_4_6():
    line = "a, uniform_pdf, 9, 9, 0, 2;"
    row = translated(line, dynare="4.5").rows[0]
    assert (row.initial_value, row.parameter_1, row.parameter_2) == (1, 0, 2)
    assert "--dynare 4.5" in error(line).message == error(line, dynare="4.6").message


def test_weibull_bugs_are_reproduced_for_dynare_5_and_not_by_default():
    line = "c, weibull_pdf, 3, 2, 1;"  # an exponential of mean 2, shifted by 1
    assert rows(translated(line))["c_base"].initial_value == approx(1)
    helper = laws.of_row(translated(line, dynare="5").rows[0])
    assert helper.support() == approx((1 - math.exp(-1 / 2), 1))
    swapped = translated("c, weibull_pdf, 50, 2;", dynare="5")
    assert "[19.9" in told(swapped, "bounds-cut-mass").message
    assert codes(translated("c, weibull_pdf, 50, 2;")) == ["version-sensitive", "helper-parameter"]


@pytest.mark.parametrize(
    ("lines", "after", "release"),
    [
        ("a, weibull_pdf, 1, 1;", "", "4.4"),
        ("skew e, normal_pdf, 0, 1;", "", "6.1"),
        ("a, normal_pdf, 0, 1;", "estimated_params(overwrite); b, normal_pdf, 0, 1; end;", "5"),
        ("a, normal_pdf, 0, 1;", "estimated_params_init(use_calibration); end;", "4.3"),
    ],
)
def test_feature_that_the_release_lacks_is_an_error(lines, after, release):
    assert error(lines, after=after, dynare=release).code == "wrong-release"


def test_dynare_4_lets_a_field_use_an_estimated_parameter():
    assert translated("a, a, normal_pdf, 0, 1;", dynare="4.4").rows[0].initial_value == 0.5


@pytest.mark.parametrize("release", ["4", "4.0", "8", "five"])
def test_an_unknown_release_is_refused(release):
    with pytest.raises(ValueError, match=r"4\.1 to 7"):
        translated(dynare=release)


@pytest.mark.parametrize("release", ["4.3", "4.5", "6.1"])
def test_folded_fortran_exponent_is_dropped_when_a_release_is_named(release):
    assert translated("a, normal_pdf, 2*1d-3, 1;", dynare=release).rows[0].parameter_1 == 2


def test_an_init_block_may_use_its_own_parameter_before_5_only():
    after = "estimated_params_init; b, b; end;"
    assert (
        translated("b, normal_pdf, 0, 1;", after=after, dynare="4.6").rows[0].initial_value == 0.25
    )
    assert error("b, normal_pdf, 0, 1;", after=after).code == "self-reference"


def test_unreproduced_bugs_of_old_releases_are_reported():
    """For this prior the solver of 4.1 stops at 28.566, and the right nu is 52.246."""
    tight = "a, inv_gamma_pdf, 1, 0.1;"
    assert "28.566" in told(translated(tight, dynare="4.1"), "dynare-bug").message
    assert not translated(tight, dynare="4.2.3").diagnostics
    ranked = translated(before="@#if 0 == 0 < 2\n@#endif", dynare="4.5")
    assert "read as in Dynare 4.6 and later" in told(ranked, "version-sensitive").message


def test_the_end_of_the_file_closes_verbatim():
    assert not translated(after="verbatim;\nk = 1", dynare="6.1").diagnostics


def test_dynare_6_fits_inv_gamma2_nu_with_the_shift_and_s_without():
    nu = 2 * (2 + (3 - 1) ** 2 / 0.5**2)
    prior = translated("a, inv_gamma2_pdf, 3, 0.5, 1;", dynare="6.1").priors["a"]
    assert prior.median == approx(stats.invgamma(nu / 2, 1, 3 * (nu - 2) / 2).median())
