from dataclasses import astuple

import pytest
from pytest import approx
from support import FIXTURES, codes, edit_cells, errors_of, run, translated, workbook

from translator import reverse, translate, translate_text


def estimated(result):
    return [cell for row in result.rows if row.prior_type for cell in astuple(row)]


@pytest.mark.parametrize("name", ["small_nk.mod", "every_prior.mod", "yada_run_2011.mod"])
@pytest.mark.parametrize(
    "options", [{}, {"bounds": "enforce"}, {"shifts": "helper"}, {"shifts": "native"}]
)
def test_priors_round_trip_through_workbook_and_reverse(name, options):
    first = translate(FIXTURES / name, **options)
    again = translate_text(reverse(first.write("w.xlsx").workbook).text, **options)
    wanted = [approx(x, rel=1e-11) if isinstance(x, float) else x for x in estimated(first)]
    assert estimated(again) == wanted


@pytest.mark.parametrize("release", [None, "4.4", "5", "6.1"])
def test_shifted_inverse_gammas_are_written_for_the_recorded_release(release):
    lines = ["a, 1.2, inv_gamma_pdf, 1, 0.5, 0.4;", "b, 1, inv_gamma2_pdf, 1, 0.5, 0.4;"]
    result = reverse(translated("".join(lines), dynare=release).write("w.xlsx").workbook)
    assert all(line in result.text for line in lines)
    assert codes(result) == ["version-sensitive"] * 2


def test_reverse_converts_a_workbook_without_a_record():
    lines = [
        ["stderr_e_a", "estimated", 0.1, "invgamma", 0.0846284375321634, 2],
        ["sig", "estimated", 1, "invgamma", 0.80697932071380536, 4.1751256386310863, 0],
        ["corr_e_a_e_b", "estimated", 0, "uniform", -1, 1],
        ["k", "estimated", 1, "truncnormal", 0, 2, 0.5],
        ["stderr_e_b", "calibrated", 0.3],
        ["delta", "calibrated", 0.025],
    ]
    assert reverse(workbook(lines), rename={"stderr u": "sig"}).text == (
        "delta = 0.025;\n\nshocks;\nvar e_b; stderr 0.3;\nend;\n\nestimated_params;\n"
        "stderr e_a, 0.1, inv_gamma_pdf, 0.15, inf;\n"
        "stderr u, 1, inv_gamma_pdf, 1, 0.5;\n"
        "corr e_a, e_b, 0, uniform_pdf, , , -1, 1;\n"
        "k, 1, 0.5, inf, normal_pdf, 0, 2, 0.5;\nend;\n"
    )
    assert "truncation-as-bounds" in codes(reverse("team.xlsx", dynare="5"))
    assert errors_of(reverse, "team.xlsx", rename={"stderr u": "sgi"})[0].code == "bad-rename"


def test_a_narrowed_uniform_helper_narrows_the_bounds():
    translated("a, 0, -1, 2, normal_pdf, 0, 1;", bounds="enforce").write("w.xlsx")
    edit_cells("w.xlsx", E2=0.5, F2=0.841344746068543)
    assert "a, 0, 0, 1, normal_pdf, 0, 1, 0, 1;" in reverse("w.xlsx").text
    edit_cells("w.xlsx", E2=0.01)  # beyond what the update function lets through
    assert errors_of(reverse, "w.xlsx")[0].code == "not-expressible"


def test_reverse_uses_an_edited_helper_row_but_refuses_another_shape():
    translated("a, 1.5, gamma_pdf, 2, 0.5, 1;").write("w.xlsx")
    edit_cells("w.xlsx", E2=3)
    assert "a, 1.5, gamma_pdf, 4, 0.5, 1;" in reverse("w.xlsx").text
    edit_cells("w.xlsx", D2="normal")
    assert errors_of(reverse, "w.xlsx")[0].code == "not-expressible"


@pytest.mark.parametrize(
    "line",
    [
        ["k", "estimated", 1, "invgamma", 1, 1.5],
        ["k", "estimated", 1, "cauchy", 0, 1],
        ["corr_a_b_c", "estimated", 0, "normal", 0, 0.1],
        ["k = 1; quit", "calibrated", 1],
    ],
)
def test_reverse_reports_a_row_that_dynare_cannot_state(line):
    result = run("reverse", workbook([["fine", "estimated", 0, "normal", 0, 1], line]))
    assert result.exit_code == 1
    assert "team.xlsx:3:1: error[not-expressible]" in result.stderr
    assert result.stdout.splitlines()[1:3] == [
        "fine, 0, normal_pdf, 0, 1;",
        "// Row 3 is missing: see the errors.",
    ]


def test_reverse_restores_the_recorded_bounds():
    lines = "a, 1.5, 1.4, 3, normal_pdf, 1.5, .25; b, 1, 0.5, inf, weibull_pdf, 1, .5;"
    text = reverse(
        translated(lines + "corr e, u, normal_pdf, 0, .1;").write("w.xlsx").workbook
    ).text
    assert "a, 1.5, 1.4, 3, normal_pdf" in text and "b, 1, 0.5, inf, weibull_pdf" in text
    assert "corr e, u, 0, normal_pdf" in text
    edit_cells("w.xlsx", C2=1)
    assert codes(reverse("w.xlsx")) == ["start-outside-bounds"]


def test_a_recorded_bound_may_be_typed_as_text():
    translated("a, 0.5, 0.2, 0.9, beta_pdf, 0.5, 0.1;").write("m.xlsx")
    edit_cells("m.xlsx", sheet=1, K8="0.3", L8="to be decided")
    assert "a, 0.5, 0.3, inf, beta_pdf" in reverse("m.xlsx").text
