"""Each entry of the table of shapes is complete, from a model to a workbook and back."""

import pytest
from laws import LAWS
from outside import parsed_priors
from pytest import approx
from scipy import stats
from support import ROOT, error, model, translated

from translator import read_workbook, reverse, translate_frame, translate_text
from translator._dynare.shapes.shape import Shape
from translator._dynare.shapes.table import SHAPE_BY_KEYWORD, SHAPES

INSTALLED_DYNARE = (5, 3)
LEVELS = (0.01, 0.3, 0.5, 0.99)
# LAWS has no uniform, since that is the one family which needs no helper when it is cut.
EXAMPLES = [*LAWS.values(), ("uniform_pdf, , , 1, 3", stats.uniform(1, 2))]

every_shape = pytest.mark.parametrize("shape", SHAPES, ids=lambda shape: shape.name)


def example_of(shape):
    examples = [example for example in EXAMPLES if example[0].partition(",")[0] in shape.keywords]
    assert examples, f"add an example of {shape.keywords[0]} to LAWS in tests/laws.py"
    return examples[0]


def quantiles(law):
    return [law.ppf(level) for level in LEVELS]


@every_shape
def test_each_shape_round_trips_through_a_workbook(shape):
    fields, law = example_of(shape)
    translated(f"a, {fields};").write("m.xlsx")
    assert quantiles(read_workbook("m.xlsx").priors["a"]) == approx(quantiles(law))

    back = translate_text("parameters a;" + reverse("m.xlsx").text).priors["a"]
    assert back.shape == shape.usual_spelling
    assert quantiles(back) == approx(quantiles(law))


@every_shape
def test_each_shape_can_be_truncated_by_enforced_bounds(shape):
    fields, law = example_of(shape)
    low, start, high = (float(law.ppf(level)) for level in (0.2, 0.5, 0.6))
    translated(f"a, {start}, {low}, {high}, {fields};", bounds="enforce").write("m.xlsx")
    assert read_workbook("m.xlsx").priors["a"].cdf(start) == approx(0.75)


@every_shape
def test_each_spelling_means_its_own_shape(shape):
    fields, _ = example_of(shape)
    frame = translated(f"a, {fields};").priors.to_frame()
    for spelling in (*shape.keywords, *shape.spellings):
        table = frame.assign(shape=spelling)
        assert translate_frame(table).priors["a"].shape == shape.usual_spelling


@every_shape
def test_the_manual_gives_the_mathematics_of_a_shape(shape):
    manual = (ROOT / "docs/mathematics.md").read_text(encoding="utf-8")
    assert all(f"`{keyword}`" in manual for keyword in shape.keywords)


@pytest.mark.needs("dynare")
def test_shape_keywords_and_codes_match_dynare():
    installed = {k: s for k, s in SHAPE_BY_KEYWORD.items() if s.since <= INSTALLED_DYNARE}
    for keyword, shape in installed.items():
        (line,) = parsed_priors(model(f"a, {keyword}, 0.5, 0.1;"))
        assert line["prior_distribution"] == shape.code, keyword


@pytest.mark.parametrize("field", ["name", "code", "family"])
def test_shape_names_codes_and_families_are_unique(field):
    assert len({getattr(shape, field) for shape in SHAPES}) == len(SHAPES)


def test_unknown_shape_keyword_is_refused():
    assert error("a, no_such_pdf, 0.5, 0.1;").code == "unknown-shape"


def test_shape_without_its_abstract_methods_cannot_be_instantiated():
    class OnlyAKeyword(Shape):
        pass

    with pytest.raises(TypeError, match="abstract"):
        OnlyAKeyword(
            name="x", keywords=("x_pdf",), code=9, family=None, spellings=(), uses_p4=False
        )
