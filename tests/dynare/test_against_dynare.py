"""Real Dynare 5.3 as the judge of fixtures, reversed blocks and random blocks."""

import random
import re

import numpy as np
import pytest
from outside import parsed_priors, run_dynare
from pytest import approx
from support import FIXTURES, HEAD, block, codes, model

from translator import TranslationError, reverse, translate_text
from translator._views.summaries import of_items

pytestmark = pytest.mark.needs("octave", "dynare")
MODELS = [(FIXTURES / name).read_text() for name in ("small_nk.mod", "every_prior.mod")]


def assert_same(text, answer):
    """Assert that the log densities, starts and calibrations match Dynare's answer."""
    priors, parameters = answer
    result = translate_text(text, dynare="5")
    ours = {
        summary.label: summary for summary in of_items(result._conversion.items) if summary.yada_law
    }
    assert ours.keys() == priors.keys(), text
    for target, (points, log_densities) in priors.items():
        assert ours[target].start == approx(points[0], rel=1e-12), text
        found = ours[target].yada_law.logpdf(np.array(points))
        assert found == approx(log_densities, abs=1e-7), (target, text)
    for row in result.rows:
        if row.status == "calibrated" and row.target in parameters:
            assert row.initial_value == approx(parameters[row.target], rel=1e-14)


def test_log_densities_of_the_fixtures_match_dynare():
    for text, answer in zip(MODELS, run_dynare(MODELS), strict=True):
        assert_same(text, answer)


def test_fortran_exponents_are_folded_as_in_dynare():
    means = ["1d-1", "-1d-1", "b*1d-1", "2*1d-1", "-2d-1 + 1", "exp(1D-1)", "max(0, 3d-1)"]
    means += ["floor(15d-1)", "(1 + 1)*2d-1", "b + 1 + 2d-1"]
    texts = [model(f"a, normal_pdf, {mean}, 1;") for mean in means]
    for text, answer in zip(texts, run_dynare(texts), strict=True):
        assert_same(text, answer)
    result = translate_text(texts[3])
    assert (result.rows[0].parameter_1, codes(result)) == (0.2, ["dynare-bug"])


def test_reversed_blocks_give_the_original_priors_in_dynare():
    shifted = model("a, 1.2, inv_gamma_pdf, 1, .5, .4; b, 1, inv_gamma2_pdf, 1, .5, .4;")
    originals, reversals = [*MODELS, shifted], []
    for text in originals:
        translate_text(text, dynare="5").write("w.xlsx")
        without_priors = re.sub(r"(?s)(estimated_params|shocks);.*?end;", "", text)
        reversals.append(without_priors + reverse("w.xlsx").text)
    for text, answer in zip(originals, run_dynare(reversals), strict=True):
        assert_same(text, answer)


def spelt(dice, value):
    """Return the number in one of the ways that people write it."""
    forms = ["{v}", "{v:.4e}", "({v})", "{v}*2^-1*2", "m*{v}/3", "{v} + 0*c", "LN(exp({v}))"]
    forms += ["-(-{v})", "{v}*(1 < 2)", "max({v}, -9)", "{v} /* , */", "{v}*c^2/4"]
    text = dice.choice(forms).format(v=round(value, 3))
    return text.replace("e-", dice.choice(["d-", "E-"]))


def random_line(dice, target):
    mean, sd, shift = dice.uniform(0.4, 0.6), dice.uniform(0.05, 0.2), dice.uniform(0.05, 0.2)
    shape = dice.choice(
        ["beta", "gamma", "normal", "inv_gamma", "inv_gamma1", "inv_gamma2"] * 2
        + ["weibull", "uniform"] * 2
    )
    tail = [mean, sd, *dice.choice([[], [None], [shift], [shift, 2], [None, None, 0.3]])]
    if shape == "uniform":
        tail = dice.choice([[mean, sd], [None, None, shift, 1]])
    elif shape == "weibull":
        tail = [mean, sd]  # with a shift, Dynare's density is not that of its sampler
    elif shape.startswith("inv") and dice.random() < 0.3:
        tail[1] = "Inf"
    start = dice.choice([None, mean + 0.01])
    head = dice.choice([[], [start], [start, 0.01, 5], [start, None, "inf"]])
    name = dice.choice([str.lower, str.upper])(f"{shape}_pdf")
    fields = (
        spelt(dice, f) if isinstance(f, float) else str(f or "") for f in (*head, name, *tail)
    )
    return dice.choice([", ", ",", " ,\n"]).join([target, *fields]) + ";"


def test_priors_of_random_blocks_match_dynare():
    dice, texts = random.Random(2), []
    for _ in range(40):
        targets = dice.sample(["a", "b", "stderr e", "STDERR u", "stderr y", "corr e, u"], 4)
        after = dice.choice(["", "estimated_params_init; stderr e, 0.45; end;", "c = 1/3;"])
        texts.append(model("\n".join(random_line(dice, t) for t in targets), "m = 3;", after))
    for text, answer in zip(texts, run_dynare(texts), strict=True):
        assert_same(text, answer)


def test_damaged_lines_are_refused_as_the_preprocessor_refuses_them():
    dice, refused = random.Random(3), 0
    for _ in range(300):
        line = random_line(dice, dice.choice(["a", "stderr e", "corr e, u"]))
        words = re.findall(r"/\*.*?\*/|[\w.]+|\S", line)
        at = dice.randrange(len(words))
        words[at : at + dice.randrange(2)] = dice.choice([[], [","], ["1"], ["^"], [";"], ["a"]])
        text = HEAD + "m = 3;\n" + block(" ".join(words))
        parsed = parsed_priors(text)
        try:
            result = translate_text(text, dynare="5")
            assert parsed is not None, text
            assert sum(row.prior_type is not None for row in result.rows) == len(parsed)
        except TranslationError as error:
            refused += 1
            grammatical = {"syntax", "bad-fields"} & {
                diagnostic.code for diagnostic in error.diagnostics
            }
            assert parsed is None or not grammatical, text
    assert 100 < refused < 280
