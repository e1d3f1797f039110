"""A missing semicolon is reported where it belongs, and hides nothing that follows it."""

import pytest
from support import HEAD, PRIOR, block, errors_of

from translator import translate_text
from translator._base import limits

FROM_THE_PARSER = "this statement has no semicolon"
FROM_THE_SCANNER = "this statement has no semicolon before the next one begins"


def errors_in(text):
    """The text begins on line 6."""
    return errors_of(translate_text, HEAD + text)


@pytest.mark.parametrize(
    ("text", "line", "column"),
    [
        pytest.param("b = 3\n" + block(), 6, 6, id="assignment before a block"),
        pytest.param("b = 3\nc = 4;\n" + block(), 6, 6, id="assignment before another"),
        pytest.param("b = 3\nif c\nend\n" + block(), 6, 6, id="assignment before MATLAB's if"),
        pytest.param(block() + "b = 3", 9, 6, id="assignment at the end of the file"),
        pytest.param(block() + "parameters k", 9, 13, id="declaration at the end of the file"),
        pytest.param(block("a, beta_pdf, 0.5, 0.1"), 7, 22, id="last prior of a block"),
        pytest.param("shocks;\nvar e = 1\nend;\n" + block(), 7, 10, id="last shock of a block"),
    ],
)
def test_missing_semicolon_is_reported_at_the_end_of_the_statement(text, line, column):
    (found,) = errors_in(text)
    assert (found.code, found.line, found.column) == ("syntax", line, column)
    assert (found.message, found.remedy) == (FROM_THE_PARSER, "End it with one.")


@pytest.mark.parametrize(
    ("text", "column"),
    [
        pytest.param("shocks\nvar e = 1;\nend;\n", 7, id="before a keyword"),
        pytest.param("model(linear)\ny = e;\nend;\n", 14, id="with options, before an equation"),
    ],
)
def test_missing_semicolon_after_a_block_opening_is_reported(text, column):
    (found,) = errors_in(text + block())
    assert (found.code, found.line, found.column) == ("syntax", 6, column)
    assert (found.message, found.remedy) == (FROM_THE_SCANNER, "End it with a semicolon.")


def test_missing_semicolon_after_estimated_params_is_reported():
    found = errors_in(f"estimated_params\n{PRIOR}\nend;")[0]
    assert found.message == "unexpected 'a, beta_pdf, 0.5, 0.1' after estimated_params"
    assert (found.line, found.remedy) == (6, "Write estimated_params; with a semicolon.")


def test_missing_semicolon_after_end_is_reported():
    (found,) = errors_in(f"estimated_params;\n{PRIOR}\nend\nestimation;")
    assert (found.line, found.message, found.remedy) == (8, "end has no semicolon", "Write end;")


def test_missing_semicolon_between_priors_is_reported_at_the_second():
    (found,) = errors_in(block("a, beta_pdf, 0.5, 0.1\nb, normal_pdf, 0, 1;"))
    assert (found.code, found.line, found.column) == ("syntax", 8, 1)
    assert found.remedy.startswith("Look for a missing comma or semicolon.")


def test_the_statement_after_a_missing_semicolon_is_still_read():
    found = errors_in("b = 3\nc = 4 +;\n" + block())
    assert [(diagnostic.line, diagnostic.message) for diagnostic in found] == [
        (6, FROM_THE_PARSER),
        (7, "unexpected ';'"),
    ]


def test_too_many_missing_semicolons_exceed_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "MODEL_BYTES", 10_000)
    (found,) = errors_in("check\n" * 200)
    assert found.message == "past the limit: too many statements lack a semicolon"
