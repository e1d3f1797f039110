"""Dynare's saved runs: as a model, as a start, and as the judge of how a model is read."""

import os
import re
import shutil
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from laws import cut_normal
from outside import preprocess, with_dynare
from pytest import approx
from scipy import stats
from support import FIXTURES, LFS_POINTER, codes, errors_of, fixture, model, rows, run, save, told

from translator import check, convert, translate

LINES = """a, beta_pdf, 0.5, 0.1; corr e, u, normal_pdf, 0, 0.1; stderr y, gamma_pdf, 1, 1;
stderr e, uniform_pdf, , , 0, 5;"""


def mat(name, **variables):
    scipy.io.savemat(name, variables, do_compression=True)
    return Path(name)


def mode(names, values, **more):
    names = {"parameter_names": np.array(names, object)} if names else {}
    return mat("m_mode.mat", xparam1=values, **names, **more)


def starts(result):
    return [prior.start for prior in result.priors.values()]


def started(file, lines=LINES, **options):
    return translate(save("m.mod", model(lines, **options)), start_from=file)


@pytest.mark.needs("octave", "dynare")
def test_real_estimation_gives_dynares_mode_and_log_likelihood():
    fixture("growth_data.csv")
    assert preprocess(fixture("growth.mod").read_text(), name="growth")
    printed = with_dynare(
        "growth.driver; x = oo_.posterior.optimization.mode;"
        "likelihood = evaluate_likelihood(x, M_, estim_params_, oo_, options_, bayestopt_);"
        "printf('\\n@%.17g', x, likelihood);"
    )
    e, *others, likelihood = map(float, re.findall(r"@(\S+)", printed))
    for name in ("mode", "results"):
        result = translate("growth.mod", start_from=f"growth/Output/growth_{name}.mat")
        assert (starts(result), result.log_likelihood) == (
            [*others, e],
            approx(likelihood, abs=1e-8),
        )
    assert check("growth.mod", against="growth/Output/growth_results.mat").ok


@pytest.mark.needs("octave", "dynare")
def test_a_run_gives_the_rows_of_its_model_for_every_family():
    text = fixture("every_prior.mod").read_text()
    saving = "[~, estim_params_, bayestopt_, ~, ~, M_] = set_prior(estim_params_, M_, options_);"
    assert preprocess(text, name="every_prior")
    driver = Path("+every_prior/driver.m")
    driver.write_text(driver.read_text().partition("oo_.time = toc")[0])
    with_dynare(
        f"every_prior.driver; {saving} save -v7 run.mat M_ bayestopt_ estim_params_ options_"
    )
    for options in ({}, {"bounds": "enforce"}):
        theirs = rows(translate("run.mat", **options))
        ours = rows(translate("every_prior.mod", dynare="5", **options))
        assert theirs.keys() == ours.keys()
        for name, row in ours.items():
            numbers = [
                (r.initial_value, r.parameter_1 or 0, r.parameter_2 or 0, r.lower_bound or 0)
                for r in (row, theirs[name])
            ]
            assert numbers[0] == approx(numbers[1], rel=1e-6), name
    assert check("every_prior.mod", against="run.mat", dynare="5").ok


def test_saved_run_is_accepted_in_place_of_a_model():
    path = fixture("growth_results.mat")
    assert codes(convert(path).models[0]) == ["end-of-run"]
    assert (check().ok, check().models) == (True, (path,))
    assert "inv_gamma(0.7, 0.5)" in run("show", path).stdout
    assert run("plot", path).exit_code == 0
    result = translate(path, set_values={"delta": 1, "k": 1}, derived=True)
    assert (rows(result)["delta"].initial_value, codes(result).count("unused-setting")) == (1, 2)


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("4, 0.5", "4, 0.501", "changed-prior"),
        ("0.7, 0.5", "0.7, 0.501", "changed-prior"),
        ("rho, beta", "rho, normal", "changed-prior"),
        ("rho, beta", "rho, , 0.1, 1, beta", "changed-prior"),
        ("rho, beta", "rho, 0.5, beta", "changed-start"),
        ("rho, beta", "hours, beta", "missing-row"),
        ("rho, beta", "hours, beta", "extra-row"),
        ("delta = 0.025", "delta = 0.02", "end-of-run"),
    ],
)
def test_check_against_a_saved_run_reports_each_edit_of_the_model(old, new, code):
    path = fixture("growth.mod")
    assert code not in codes(check(path, against=FIXTURES / "growth_results.mat"))
    save(path, path.read_text().replace(old, new))
    assert code in codes(check(path, against=FIXTURES / "growth_results.mat"))


def one_prior(version, name, numbers, **options):
    """A single entry loses its dimension, and old releases pad their names."""
    fields = dict(
        zip(["pshape", *(f"p{n}" for n in range(1, 8))], map(float, numbers), strict=True)
    )
    names = {"param_names": np.array(["a  ", "rho"]), "exo_names": "e", "endo_names": "y"}
    held = names | {"params": [0.5, 0.9], "Sigma_e": 4.0, "dynare_version": version}
    line = [[1.0, np.nan, -np.inf, np.inf, *map(float, numbers[:5]), 0.2]]
    variables = {"bayestopt_": fields | {"name": name}, "estim_params_": {"param_vals": line}}
    return mat("r.mat", M_=held, options_=options or {"order": 1.0}, **variables)


@pytest.mark.parametrize(
    ("version", "name", "numbers", "law"),
    [
        ("5.3", "e", (6, 1, 0.5, 0.4, np.inf, 0, 10, 12), stats.invgamma(6, 0.4, 5)),
        ("7.1", "stderr e", (8, 2, 1, 1, np.inf, 0, 2, 3), stats.weibull_min(2, 1, 3)),
        ("6.1", "a", (3, 0, 1, -1, 2, 0, 0, 1), cut_normal(-1, 2)),
        ("4.5.7", "a", (3, 0, 1, -1, 2, 0, 0, 1), stats.norm()),
        ("5.3", "a", (1, 0, 0.1, -1, 1, 0, 2, 3), stats.beta(2, 3, -1, 2)),
    ],
)
def test_priors_of_a_saved_run_are_built_from_the_natural_parameters(version, name, numbers, law):
    (prior,) = translate(one_prior(version, name, numbers)).priors.values()
    assert prior.target in (name, "stderr e")
    assert prior.ppf([0.1, 0.5, 0.9]) == approx(law.ppf([0.1, 0.5, 0.9]))


def test_unknown_shape_code_in_a_saved_run_is_refused():
    (found,) = errors_of(translate, one_prior("7.1", "a", (99, 2, 1, 0, np.inf, 0, 2, 3)))
    assert "the shape code 99 is not known" in found.message


def test_options_and_calibration_of_a_saved_run_are_read():
    numbers = (3, 0, 1, -np.inf, np.inf, 0, 0, 1)
    result = translate(one_prior("5.3", "a", numbers, endogenous_prior=1.0, prior_trunc=0.05))
    assert sorted(codes(result)) == ["bounds-cut-mass", "end-of-run", "further-prior"]
    assert [(row.name, row.initial_value) for row in result.rows[1:]] == [
        ("rho", 0.9),
        ("stderr_e", 2),
    ]
    assert (
        errors_of(translate, one_prior("5.3", "a", (0, *numbers[1:])))[0].code
        == "maximum-likelihood"
    )


@pytest.mark.parametrize(
    "names", [["e", "y", "corr u, e", "a"], ["stderr e", "SE_EOBS_y", "CC_e_u", "a"], None]
)
def test_mode_file_values_are_matched_by_name_or_in_dynares_order(names):
    result = started(mode(names, [3, 2, 0.1, 0.6]))
    assert starts(result) == [0.6, 0.1, 2, 3]
    assert ("unmatched-start" in codes(result)) == (names is None)


@pytest.mark.parametrize(
    ("names", "values", "code", "words"),
    [
        (None, [1, 2], "bad-start-file", "2 values and no names"),
        (["k"], [1], "bad-start-file", "none of the parameters"),
        (None, [0.6, 0.1, 2, 3], "start-outside-support", "no density"),
        (["a"], [1], "start-outside-support", "on the edge"),
        (["a"], [np.nan], "start-outside-support", "nan"),
    ],
)
def test_unusable_mode_file_is_refused_with_the_reason(names, values, code, words):
    (found,) = errors_of(started, mode(names, np.array(values, float)))
    assert (found.code, words in found.message) == (code, True)


def test_missing_extra_and_on_edge_values_of_a_mode_file_are_reported():
    result = started(mode(["a", "k", "e"], [0.6, 1, 5 - 5e-10], fval=3.0))
    assert starts(result)[:3] == [0.6, 0, 1] and result.log_posterior is None
    messages = " ".join(diagnostic.message for diagnostic in result.diagnostics)
    assert "lacks corr e, u, stderr y" in messages and "also has k" in messages
    assert told(result, "start-on-edge").target == "stderr e"


def test_log_likelihood_uses_the_uncut_prior_and_is_omitted_with_a_further_prior():
    file, line = mode(["a"], [0.6], fval=3.0), "a, 0.7, 0.55, 1, beta_pdf, 0.5, 0.1;"
    result = translate(save("m.mod", model(line)), start_from=file, bounds="enforce")
    assert result.log_likelihood == approx(-3 - stats.beta(12, 12).logpdf(0.6))
    assert (
        "Initial value of the log likelihood"
        in run("convert", "m.mod", "--start-from", file).stdout
    )
    further = started(file, line, after="estimation(endogenous_prior);")
    assert (further.log_posterior, further.log_likelihood) == (-3, None)


def test_mode_file_is_named_in_the_remedy_and_recorded_relative_to_the_model():
    save("nk/m.mod", model(after="estimation(mode_file=m_mode);"))
    shutil.move(mode(["a"], [0.6]), "nk")
    words = told(translate("nk/m.mod"), "mode-file").remedy.partition("use ")[2].split()
    assert run("convert", "nk/m.mod", *words, "--strict").exit_code == 0
    os.chdir("nk")
    assert check().diagnostics == ()
    mode(["a"], [0.7])
    os.chdir("..")
    assert " ".join(words) in told(check(), "changed-start").remedy


def bomb():
    packer = zlib.compressobj()
    packed = packer.compress(struct.pack("<II", 14, 2**31) + bytes(10_000)) + packer.flush()
    return b"MATLAB 5.0".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(packed)) + packed


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda _: b"MATLAB 7.3".ljust(124) + b"\0\2IM" + bytes(400), "version 7.3"),
        (lambda _: LFS_POINTER, "Git LFS"),
        (lambda data: data[:-40], "truncated"),
        (lambda _: b"", "empty"),
        (lambda _: b"# Created by Octave\n" * 20, "no MAT file"),
        (lambda data: data[:300] + bytes(20) + data[320:], "damaged"),
        (lambda _: bomb(), "more than 250 MB"),
        (lambda _: (FIXTURES / "growth_mode.mat").read_bytes(), "no run with priors"),
    ],
)
def test_unusable_mat_file_is_refused_with_the_reason(spoil, words):
    path = save("r.mat", spoil((FIXTURES / "growth_results.mat").read_bytes()))
    assert words in errors_of(translate, path)[0].message
