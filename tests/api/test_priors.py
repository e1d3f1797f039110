"""The priors as objects, and as a frame that can be edited and translated."""

import math
import pickle

import mpmath
import numpy as np
import pandas as pd
import pytest
from laws import LAWS, cut_normal
from pytest import approx
from scipy import stats
from support import (
    codes,
    edit_cells,
    errors_of,
    fixture,
    model,
    rows,
    run,
    save,
    told,
    translated,
    workbook,
)

from translator import check, convert, read_workbook, translate, translate_frame

LEVELS = np.array([0.01, 0.3, 0.5, 0.95])


def moments_by_mpmath(law, low, high):
    inside = [x for x in law.ppf([0.01, 0.5, 0.99]) if low < x < high]
    density = lambda x: math.exp(law.logpdf(float(x)))  # noqa: E731
    mass, first, second = (
        mpmath.quad(lambda x, k=k: (x - low) ** k * density(x), [low, *inside, high])
        for k in range(3)
    )
    return float(low + first / mass), float(mpmath.sqrt(second / mass - (first / mass) ** 2))


@pytest.mark.parametrize("masses", [None, (0.2, 0.9), (0.999, 0.9999)])
@pytest.mark.parametrize("name", LAWS)
def test_prior_distributions_match_scipy_and_mpmath(name, masses):
    fields, law = LAWS[name]
    first, last = masses or (0, 1)
    if masses and law.ppf(first) > 1 - 1e-9 > law.ppf(0.5) and law.ppf(1) == 1:
        first, last = 0.91, 0.95  # doubles cannot tell the points further out apart
    low, high, start = (float(law.ppf(level)) for level in (first, last, (first + last) / 2))
    head = f"{start!r}, {low!r}, {high!r}" if masses else f"{start!r}"
    result = translated(f"a, {head}, {fields};", bounds="enforce")
    for prior in (result.priors["a"], read_workbook(result.write("w.xlsx").workbook).priors["a"]):
        x = law.ppf(first + LEVELS * (last - first))
        assert prior.ppf(LEVELS) == approx(x, rel=1e-8)
        assert prior.cdf(list(x)) == approx(LEVELS, rel=1e-5)
        assert prior.pdf(x) == approx(np.exp(law.logpdf(x)) / (last - first), rel=1e-6)
        assert (prior.start, prior.median, *prior.bounds) == approx(
            (start, start, low, high), rel=1e-8
        )
        if masses:
            mean, sd = moments_by_mpmath(law, low, high)
            assert (prior.mean, prior.sd) == approx((mean, sd), rel=1e-6)


@pytest.mark.parametrize(
    ("fields", "law"),
    [
        ("normal_pdf, 1, 2", cut_normal(0.25, np.inf, 1, 2)),
        ("gamma_pdf, 2, 1, 1", stats.expon(1.5)),
        ("weibull_pdf, 1, 1", stats.expon(1.5)),
    ],
)
def test_moments_of_a_prior_truncated_from_below_match_the_reference(fields, law):
    prior = translated(f"a, 2, 1.5, inf, {fields};", bounds="enforce").priors["a"]
    assert (prior.mean, prior.sd) == approx((law.mean(), law.std()), rel=1e-10)


@pytest.mark.parametrize("sd", [0.2, 2, math.inf])
def test_moments_of_a_heavy_tailed_prior_truncated_from_below_match_mpmath(sd):
    prior = translated(f"a, 2, 1.5, inf, inv_gamma2_pdf, 1, {sd};", bounds="enforce").priors["a"]
    shape, scale = 2 + 1 / sd**2, 1 + 1 / sd**2
    mass, first, second = (
        scale**k * mpmath.gammainc(shape - k, 0, scale / 1.5) if shape > k else mpmath.inf
        for k in range(3)
    )
    assert (prior.mean, prior.sd) == approx(
        (float(first / mass), float(mpmath.sqrt(second / mass - (first / mass) ** 2)))
    )


def test_prior_methods_take_scalars_and_arrays_and_draw_reproducibly():
    prior = translated("a, gamma_pdf, 2, 1;").priors["a"]
    assert all(type(f(1)) is float for f in (prior.pdf, prior.logpdf, prior.cdf, prior.ppf))
    assert np.isnan(prior.ppf([-0.1, 1.1])).all() and (prior.pdf(-1), prior.ppf(0)) == (0, 0)
    assert prior.interval() == approx(stats.gamma(4, scale=0.5).interval(0.9))
    draws = prior.rvs(2000, random_state=1)
    assert stats.kstest(draws, stats.gamma(4, scale=0.5).cdf).pvalue > 0.01
    assert (draws == prior.rvs(2000, np.random.default_rng(1))).all()
    assert (type(prior.rvs()), prior.rvs((2, 3), np.random.RandomState(0)).shape) == (float, (2, 3))
    with pytest.raises(AttributeError):
        prior.start = 1


def test_priors_are_looked_up_by_target_not_by_row_name():
    priors = translated(
        "b, normal_pdf, 0, 1; corr e, u, normal_pdf, 0, .1;", rename={"b": "k"}
    ).priors
    assert (list(priors), "corr u,e" in priors, "k" in priors) == (["b", "corr e, u"], True, False)
    team = read_workbook(
        workbook([["stderr_e", "estimated", 1, "invgamma", 1, 1], ["k", "calibrated", 1]])
    )
    assert (team.priors["stderr e"].mean, len(team.priors)) == (math.inf, 1)
    assert errors_of(translate_frame, team.priors.to_frame())[0].code == "bad-cell"


@pytest.mark.parametrize(
    "options", [{}, {"bounds": "enforce"}, {"shifts": "native"}, {"dynare": "5"}]
)
@pytest.mark.parametrize("name", ["every_prior.mod", "yada_run_2011.mod"])
def test_priors_round_trip_through_a_frame(name, options):
    result = translate(fixture(name), calibrated=False, **options)
    for source in (result, read_workbook(result.write("w.xlsx").workbook)):
        again = translate_frame(source.priors.to_frame(), **options)
        pd.testing.assert_frame_equal(again.to_frame(), result.to_frame(), rtol=1e-9)


def test_translate_frame_reads_a_table_as_printed_in_a_paper():
    table = pd.DataFrame(
        [
            ["stderr e", "Inv. Gamma", "0.15", "\u221e", None, None],
            ["rho", "beta_pdf", 0.5, 0.2, -1, "-"],
            ["var", "IG type II", 1, 1, pd.NA, None],
            ["top", "U", None, None, 0, 2],
        ],
        columns=["Target", "Shape", "Mean", "SD", "p3", "p4"],
    ).set_index("Target")
    found = rows(translate_frame(table))
    assert found["stderr_e"].parameter_1 == approx(0.084628437532163)  # Strid's note
    assert (
        found["rho"].lower_bound,
        found["var_base"].parameter_2,
        found["top"].initial_value,
    ) == (-1, 6, 1)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"sd": 0.6}, "impossible-prior"),
        ({"sd": None}, "bad-cell"),
        ({"mean": "0,5"}, "bad-cell"),
        ({"mean": True}, "bad-cell"),
        ({"start": 2}, "start-outside-support"),
        ({"shape": "no such law"}, "unknown-shape"),
        ({"shape": "uniform", "p3": 0, "p4": 1}, "impossible-prior"),
        ({"target": "a"}, "duplicate"),
        ({"target": "k; @#error 1"}, "bad-target"),
    ],
)
def test_translate_frame_error_names_its_row(change, code):
    good = {"target": "a", "shape": "beta", "mean": 0.5, "sd": 0.1}
    (found,) = errors_of(
        translate_frame, pd.DataFrame([good, good | {"target": "b"} | change], ["x", "y"])
    )
    assert (found.code, found.line, found.message[:7]) == (code, 2, "row y: ")


def test_unknown_frame_column_is_a_warning_and_missing_column_is_an_error():
    table = pd.DataFrame(
        {"target": ["a"], "shape": "beta", "mean": 0.5, "sd": 0.1, "lower": 0.2, "note": "x"}
    )
    assert "'lower'" in told(translate_frame(table), "unread-column").message
    assert "for sd" in errors_of(translate_frame, table.drop(columns="sd"))[0].message


def test_results_have_short_reprs_and_escaped_html_and_can_be_pickled():
    result = translate(fixture("every_prior.mod"), include_dirs="lib")
    book = read_workbook(workbook([["<b>$", "estimated", 0, "normal", 0, 1]]))
    results = [result, result.priors, book, book.priors, check(ignore="mode-file"), convert()]
    assert (
        max(len(repr(shown)) for shown in (*results, result.priors["rho"], result.write("w.xlsx")))
        < 130
    )
    assert all(
        "<table>" in shown._repr_html_() and "<b>" not in shown._repr_html_() for shown in results
    )
    assert "9 estimated, 3 calibrated" in repr(translate(fixture("small_nk.mod")))
    assert pickle.loads(pickle.dumps(book)).priors == book.priors
    figure = result.plot()
    assert (len(figure.axes), figure._repr_png_()[:4]) == (len(result.priors), b"\x89PNG")


def test_edited_weibull_helper_row_changes_the_scale_of_the_prior():
    path = translated("a, weibull_pdf, sqrt(pi), sqrt(4 - pi);").write("w.xlsx").workbook
    edit_cells(path, E2=9, F2=9)
    assert read_workbook(path).priors["a"].median == approx(stats.weibull_min(2, 0, 6).median())


def test_cut_above_selects_priors_to_truncate_and_largest_cut_is_reported_first():
    lines = "a, .5, .2, 1, B; b, .5, .28, 1, B; c, .6, .5, 1, B;".replace("B", "beta_pdf, .5, .1")
    assert "--cut-above 0.001" in translated(lines, bounds="enforce").diagnostics[0].remedy
    assert [*rows(translated(lines, bounds="enforce", cut_above=0.001))] == [
        "a",
        "b_base",
        "c_base",
    ]
    assert "unused-setting" in codes(translated(lines, cut_above=0.001))
    save("m.mod", model(lines))
    assert "50.0% of the prior of c" in run("convert", "m.mod").stderr.splitlines()[0]


def paper_table(shape="Beta", mean=0.5, sd=0.2, **more_columns):
    columns = {"target": ["a", "b"], "shape": shape, "mean": mean, "sd": sd}
    return pd.DataFrame(columns | more_columns)


@pytest.mark.parametrize(
    "cells", [["-", "-1"], ["\u2014", 0.5], [None, "0,5"], ["[0, 1)", ""], ["-", "\u221e"]]
)
def test_unread_column_of_numbers_typed_as_text_is_reported(cells):
    assert "'range'" in told(translate_frame(paper_table(range=cells)), "unread-column").message


def test_extra_columns_of_words_dashes_or_booleans_give_no_warning():
    table = paper_table(source=["Table 1", "inflation"], empty=["-", None], fixed=[True, False])
    assert not translate_frame(table).diagnostics


@pytest.mark.parametrize("shape", ["N+", "|N|", "N\u207a", "Normal (+)", "-Gamma", "G-", "B*"])
def test_shape_name_with_a_sign_is_rejected_as_unknown(shape):
    assert errors_of(translate_frame, paper_table(shape))[0].code == "unknown-shape"


@pytest.mark.parametrize("shape", ["Inv.-Gamma", "inverse \u2013 gamma (type I)", "IG-1", "$IG$"])
def test_punctuation_in_a_shape_name_is_ignored(shape):
    assert translate_frame(paper_table(shape)).priors["a"].shape == "inv_gamma"


def test_uniform_given_by_mean_and_sd_gets_a_warning_with_its_ends():
    found = told(
        translate_frame(paper_table("U", 0, 1, p3=[0, -(3**0.5)], p4=[None, 3**0.5])),
        "uniform-ends",
    )
    assert found.message.startswith("row 0") and "from -1.732 to 1.732" in found.message
