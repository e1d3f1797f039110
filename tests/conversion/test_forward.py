"""From priors to rows."""

import math

import laws
import pytest
from laws import cut_normal
from pytest import approx
from scipy import stats
from support import FIXTURES, codes, error, rows, second_sheet, told, translated

from translator import translate


def cells(row):
    return row.prior_type, row.parameter_1, row.parameter_2, row.lower_bound, row.upper_bound


@pytest.mark.parametrize(
    ("prior", "wanted"),
    [
        ("normal_pdf, 0.3, 0.1", ("normal", 0.3, 0.1, None, None)),
        ("gamma_pdf, 0.3, 0.1, , 7", ("gamma", 0.3, 0.1, 0, None)),
        ("beta_pdf, 0.3, 0.1", ("beta", 0.3, 0.1, 0, 1)),
        ("beta_pdf, 0.3, 0.1, -1", ("beta", 0.3, 0.1, -1, 1)),
        ("uniform_pdf, 0, 1", ("uniform", -math.sqrt(3), math.sqrt(3), None, None)),
        ("uniform_pdf, 0, 1, 5", ("uniform", -math.sqrt(3), math.sqrt(3), None, None)),
        ("uniform_pdf, , , 0, 1", ("uniform", 0, 1, None, None)),
        ("inv_gamma_pdf, 0.15, inf", ("invgamma", approx(0.084628437532163), 2, 0, None)),
        ("inv_gamma1_pdf, 0.15, ", ("invgamma", approx(0.084628437532163), 2, 0, None)),
    ],
)
def test_priors_that_yada_supports_become_native_rows(prior, wanted):
    assert cells(translated(f"a, {prior};").rows[0]) == wanted


def test_log_prior_matches_the_value_that_yada_printed():
    result = translate(FIXTURES / "yada_run_2011.mod")
    assert len(result.rows) == 39
    assert result.log_prior == approx(-26.306384, abs=5e-7)


@pytest.mark.parametrize("options", [{}, {"bounds": "enforce"}, {"shifts": "native"}])
def test_log_prior_is_the_sum_of_the_log_densities_of_the_rows(options):
    result = translate(FIXTURES / "every_prior.mod", **options)
    terms = [laws.of_row(row).logpdf(row.initial_value) for row in result.rows if row.prior_type]
    assert result.log_prior == approx(sum(terms), rel=1e-12)


@pytest.mark.parametrize(
    ("shifts", "names", "recalled"),
    [
        ("auto", ["a", "b_base", "c_base"], 1),
        ("helper", ["a_base", "b_base", "c_base"], 0),
        ("native", ["a", "b", "c_base"], 2),
    ],
)
def test_shifts_option_chooses_between_native_and_helper_rows(shifts, names, recalled):
    lines = "a, beta_pdf, 2, .3, 1, 4; b, gamma_pdf, 2, .3, 1; c, inv_gamma2_pdf, 2, .3;"
    result = translated(lines, shifts=shifts)
    assert [*rows(result)] == names
    assert codes(result).count("recalled-convention") == recalled
    if shifts == "native":
        assert cells(result.rows[1]) == ("gamma", 2, 0.3, 1, None)


def test_bounds_that_cut_at_least_one_percent_are_reported():
    assert not translated("a, 0, -2.4, inf, normal_pdf, 0, 1;").diagnostics
    assert "2.3%" in told(translated("a, 0, -2, , normal_pdf, 0, 1;"), "bounds-cut-mass").message
    assert "4.6%" in told(translated("corr e, u, normal_pdf, 0, .5;"), "bounds-cut-mass").message


def test_bounds_that_cut_at_least_a_millionth_are_enforced():
    lines = "a, .5, .25, 9, uniform_pdf, , , 0, 1; b, 1, 0, inf, normal_pdf, 0, 1;"
    result = translated(lines + "c, 0, -5, 5, normal_pdf, 0, 1;", bounds="enforce")
    assert [*map(cells, result.rows)] == [
        ("uniform", 0.25, 1, None, None),
        ("truncnormal", 0, 1, 0, None),
        ("normal", 0, 1, None, None),
    ]
    assert result.log_mass_kept == approx(math.log(0.75 * 0.5))
    assert codes(result) == ["recalled-convention"]


def test_normal_prior_is_truncated_at_p3_and_p4_without_enforcing_bounds():
    result = translated("a, 0.5, 0, 9, normal_pdf, 0, 1, -1, 2;")
    assert cells(result.rows[0])[:3] == ("uniform", *map(approx, stats.norm.cdf([-1, 2])))
    cut = cut_normal(-1, 2).cdf(0)
    assert f"{cut:.1%}" in told(result, "bounds-cut-mass").message


@pytest.mark.parametrize(
    "line", ["a, 2, 0, 1, normal_pdf, 0, 1;", "a, 60, 50, 70, normal_pdf, 0, 1;"]
)
def test_bounds_that_cannot_be_enforced_are_an_error(line):
    assert error(line, bounds="enforce").code == "start-outside-support"


def test_integer_dof_keeps_the_mean():
    lines = "a, inv_gamma_pdf, .1, 2; b, inv_gamma_pdf, 1, .3; c, inv_gamma2_pdf, 1, .7;"
    result = translated(lines + "stderr e, inv_gamma_pdf, 1, inf;", integer_dof=True)
    assert [row.parameter_2 for row in result.rows] == [2, 8, 8, 2]
    (s1, q1), (s2, q2) = ((row.parameter_1, row.parameter_2) for row in result.rows[1:3])
    assert s1 * math.sqrt(q1 / 2) * math.gamma((q1 - 1) / 2) / math.gamma(q1 / 2) == approx(1)
    assert q2 * s2**2 / (q2 - 2) == approx(1)
    assert codes(result).count("dof-rounded") == 3
    result.write("w.xlsx")
    assert "--integer-dof" in second_sheet("w.xlsx")["b"]["choice"]


def test_flat_priors_option_turns_finite_bounds_into_uniform_priors():
    result = translated("a, 0.3, 0, 1; b, , -1, 3; c, gamma_pdf, 1, 1;", flat_priors=True)
    assert [(row.initial_value, *cells(row)[:3]) for row in result.rows[:2]] == [
        (0.3, "uniform", 0, 1),
        (1, "uniform", -1, 3),
    ]
    assert codes(result) == ["flat-prior"] * 2
    result.write("w.xlsx")
    assert second_sheet("w.xlsx")["a"]["choice"] == "--flat-priors"
    assert error("a, 0.3, 0, inf;", flat_priors=True).code == "missing-prior"


def test_rename_changes_row_names_and_keeps_targets():
    lines = "stderr e, inv_gamma2_pdf, 1, 1; corr e, u, normal_pdf, 0, .1; a, normal_pdf, 0, 1;"
    rename = {"STDERR  e": "sigma", "corr u,e": "rho", "a": "b", "b": "a"}
    assert [(row.name, row.target) for row in translated(lines, rename=rename).rows] == [
        ("sigma_base", "stderr e"),
        ("rho", "corr e, u"),
        ("b", "a"),
        ("a", "b"),
        ("c", "c"),
    ]


@pytest.mark.parametrize("rename", [{"aa": "x"}, {"a": "b"}, {"a": "x; quit"}, {"a": "YADA"}])
def test_invalid_rename_is_an_error(rename):
    assert error(rename=rename).code == "bad-rename"


def test_generated_row_name_changes_if_a_declared_parameter_has_it():
    before = "parameters stderr_e stderr_e_ a_base; stderr_e = 1; stderr_e_ = 1; a_base = 1;"
    result = translated("stderr e, gamma_pdf, 1, 1; a, weibull_pdf, 1, .5;", before)
    assert [*rows(result)][:2] == ["stderr_e__", "a_base_"]
    assert codes(result).count("name-changed") == 2


@pytest.mark.parametrize("name", ["_x", "x" * 64, "UserVariables"])
def test_name_that_yada_cannot_use_is_reported_unless_renamed(name):
    before = f"parameters {name}; {name} = 1;"
    assert error(f"{name}, weibull_pdf, 1, 1;", before).code == "bad-row-name"
    assert codes(translated(before=before)) == ["unknown-calibration"]
    assert "fine" in rows(translated(before=before, rename={name: "fine"}))


def test_to_frame_lists_all_rows_with_nan_for_empty_numbers():
    frame = translated().to_frame()
    assert frame["name"].tolist() == ["a", "b", "c"]
    assert frame["parameter_1"].isna().tolist() == [False, True, True]
    assert frame["parameter_3"].dtype == float


@pytest.mark.parametrize(
    "options",
    [{"bound": "enforce"}, {"bounds": "yes"}, {"estimation": 0}, {"set_values": {"a": "x"}}],
)
def test_invalid_option_raises_a_value_error_that_names_it(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        translated(**options)
