"""--fill-starts. The expected points come from the priors as they are written, or from scipy."""

import pytest
from laws import cut_normal
from pytest import approx
from scipy import stats
from support import codes, error, model, rows, run, save, second_sheet, told, translated

from translator import check, convert

UNKNOWN = "best = max(rand(3));\n"
WAYS_TO_BE_UNKNOWN = {
    "in the line": ("a, best, beta_pdf, 0.6, 0.1;", ""),
    "in estimated_params_init": ("a, beta_pdf, 0.6, 0.1;", "estimated_params_init; a, best; end;"),
    "by use_calibration": (
        "a, beta_pdf, 0.6, 0.1;",
        "a = best; estimated_params_init(use_calibration); end;",
    ),
}


@pytest.mark.parametrize(("line", "after"), WAYS_TO_BE_UNKNOWN.values(), ids=WAYS_TO_BE_UNKNOWN)
def test_an_unknown_start_becomes_the_mean(line, after):
    lines = line + "b, 0.3, beta_pdf, 0.5, 0.1;"
    assert "--fill-starts" in error(lines, UNKNOWN, after).remedy
    result = translated(lines, UNKNOWN, after, fill_starts=True)
    assert [rows(result)[name].initial_value for name in "ab"] == [0.6, 0.3]
    assert codes(result) == ["filled-start"]
    assert told(result, "filled-start").message.endswith("mean is taken for a")


@pytest.mark.parametrize("bounds", ["0.9, 0.1", "2, 3"], ids=["swapped", "beside the support"])
def test_bounds_that_allow_no_start_are_reported(bounds):
    result = translated(f"a, best, {bounds}, beta_pdf, 0.6, 0.1;", UNKNOWN, fill_starts=True)
    assert "starts at 0.6, outside its bounds" in told(result, "start-outside-bounds").message
    assert "mean is taken" in told(result, "filled-start").message


MEANS_THAT_WILL_NOT_DO = {
    "below the bounds": ("1, 3, normal_pdf, 0, 1", cut_normal(1, 3).median()),
    "on a bound": ("0, inf, normal_pdf, 0, 1", stats.halfnorm.median()),
    "outside a cut normal": (", , normal_pdf, 0, 1, 2, 5", cut_normal(2, 5).median()),
    "outside a uniform's bounds": ("3, 9, uniform_pdf, , , 0, 4", 3.5),
}


@pytest.mark.parametrize(
    ("fields", "start"), MEANS_THAT_WILL_NOT_DO.values(), ids=MEANS_THAT_WILL_NOT_DO
)
@pytest.mark.parametrize("bounds", ["report", "enforce"])
def test_start_is_the_median_within_the_bounds_if_the_mean_is_outside(fields, start, bounds):
    result = translated(f"a, best, {fields};", UNKNOWN, fill_starts=True, bounds=bounds)
    assert result.priors["a"].start == approx(start)
    assert "not inside the bounds" in told(result, "filled-start").message
    assert "start-outside-bounds" not in codes(result)


@pytest.mark.parametrize(("low", "high"), [(50, 52), (50, float("inf")), (-float("inf"), -50)])
def test_bounds_without_mass_still_get_a_start(low, high):
    result = translated(f"a, best, {low}, {high}, normal_pdf, 0, 1;", UNKNOWN, fill_starts=True)
    assert low < rows(result)["a"].initial_value < high


@pytest.mark.parametrize("fields", ["beta_pdf, best, 0.1", "0.5, best, 1, beta_pdf, 0.5, 0.1"])
def test_fill_starts_does_not_fill_an_unknown_mean_or_bound(fields):
    found = error(f"a, {fields};", UNKNOWN, fill_starts=True)
    assert (found.code, "--fill-starts" in found.remedy) == ("unknown-value", False)


def test_fill_starts_gives_no_warning_if_the_starts_are_known():
    assert not translated(fill_starts=True).diagnostics


def test_fill_starts_is_recorded_in_the_workbook_and_can_be_turned_off():
    convert(save("m.mod", model("a, best, beta_pdf, 0.6, 0.1;", UNKNOWN)), fill_starts=True)
    assert second_sheet("m_prior.xlsx")["a"]["choice"] == "--fill-starts"
    assert check().ok
    assert run("check", "--no-fill-starts").exit_code == 1
