import pytest
from support import error, errors_of, model, save, start_python, translated

from translator import translate

LINE = "stderr e, gamma_pdf, @{0.1}, 0.05;"
WESTERN_ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-32", "utf-16-le", "utf-16-be", "latin-1")


@pytest.mark.parametrize(
    ("encoding", "comment"),
    [
        *(pytest.param(name, "écart-type", id=name) for name in WESTERN_ENCODINGS),
        pytest.param("cp1252", "\u201cprior\u201d \u2013 5 \u20ac\u2026 next", id="cp1252"),
        pytest.param("cp932", "標準偏差の表\u3000{ ソ", id="Japanese"),
        pytest.param("cp932", "ァ{", id="second byte reads as @"),
        pytest.param("cp949", "표준편차 사전분포", id="Korean"),
        pytest.param("gbk", "标准差的先验分布，丂{", id="Chinese"),  # noqa: RUF001
    ],
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"], ids=["LF", "CRLF", "CR"])
def test_model_is_read_in_each_encoding_and_line_ending(encoding, comment, line_end):
    text = model(f"// {comment}\n{LINE} % {comment}\nb, beta_pdf, 0.1, 0.2;").strip()
    path = save("mon modèle.mod", text.replace("\n", line_end).encode(encoding))
    result = translate(path)
    assert [row.parameter_1 for row in result.rows[:2]] == [0.1, 0.1]
    assert result.diagnostics[0].line == 9


def test_file_with_mixed_encodings_is_read():
    data = model("// é\na, normal_pdf,\xa0\u22121, 1;").encode() + b"// \xe9\n\x1a"
    assert translate(save("m.mod", data)).rows[0].parameter_1 == -1


def test_unicode_spaces_and_minus_signs_are_accepted():
    result = translated("a,\u00a0normal_pdf,\u2009\u2212c, 1e\u22121;", "\u00a0\ufeffc = 3;")
    assert (result.rows[0].parameter_1, result.rows[0].parameter_2) == (-3, 0.1)


@pytest.mark.parametrize(
    ("lines", "before", "name"),
    [
        pytest.param("a, normal_pdf, \u20131, 1;", "", "U+2013 EN DASH", id="dash"),
        pytest.param(
            "a, normal_pdf, 0, 1;", "b = 2\u00d73;", "MULTIPLICATION SIGN", id="times sign"
        ),
        pytest.param(
            "a, normal_pdf, 0, 1;", "\u00c2 b = 3;", "A WITH CIRCUMFLEX", id="before a statement"
        ),
        pytest.param(
            "a, normal_pdf, 0, 1;", "parameters \u03b2;", "GREEK SMALL LETTER BETA", id="Greek name"
        ),
    ],
)
def test_unsupported_character_is_named_in_the_error(lines, before, name):
    found = error(lines, before)
    assert found.code == "bad-character"
    assert name in found.message


def test_misplaced_string_with_an_accent_is_a_syntax_error():
    found = error("a, normal_pdf, 0, 1;", '\n@#define x = 1 "\u00e9"\n')
    assert found.code == "syntax" and '"\u00e9"' in found.message


def test_a_binary_file_is_refused():
    assert errors_of(translate, save("m.mod", b"PK\x03\x04\x00 rest of it"))[0].code == "not-text"


def test_convert_prints_non_ascii_text_to_an_ascii_console_without_failing():
    save("模型.mod", model("a, beta_pdf, 0.1, 0.2; // 事前"))
    process = start_python(
        "-m", "translator", "convert", "模型.mod", env={"PYTHONIOENCODING": "ascii"}
    )
    output, errors = process.communicate()
    assert (process.returncode, b"Wrote" in output, b"density-pole" in errors) == (0, True, True)
