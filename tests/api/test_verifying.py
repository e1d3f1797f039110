"""Which files `verify` takes and writes. What its function does is tested in Dynare elsewhere."""

import subprocess
import sys
from pathlib import Path

import pytest
from support import HEADERS, ROWS, errors_of, model, run, run_json, save, team_workbook, workbook

import translator
from translator import convert, verify

TEMPLATES = Path(translator.__file__).parent / "_conversion" / "verification"


@pytest.fixture
def converted():
    convert(save("m.mod", model()))


def test_verify_writes_the_function_and_says_that_nothing_is_compared_yet(converted):
    result = run("verify", "m.mod")
    assert (result.exit_code, "Nothing is compared yet" in result.output) == (0, True)
    assert Path("m_verify.m").read_text().startswith("function m_verify(varargin)")
    status, answer = run_json("verify", "m.mod", "-o", "other.m")
    assert (status, answer["function"], answer["workbook"]) == (0, "other.m", "m_prior.xlsx")


def test_verify_writes_the_same_function_from_any_folder(monkeypatch):
    convert(save("nk/m.mod", model()))
    text = verify("nk/m.mod").function.read_bytes()
    assert verify(Path("nk/m.mod").absolute()).function.read_bytes() == text
    monkeypatch.chdir("nk")
    assert verify("m.mod").function.read_bytes() == text


@pytest.mark.parametrize("edit", [lambda _: "disp(1)\n", lambda text: text.replace("0.5", "0.6")])
def test_verify_does_not_overwrite_a_foreign_or_edited_file_unless_forced(converted, edit):
    function = verify("m.mod").function
    text = edit(function.read_text())
    save(function, text)
    assert run("verify", "m.mod").exit_code == 2
    assert function.read_text() == text
    assert run("verify", "m.mod", "--force").exit_code == 0


def test_verify_replaces_its_own_file_even_with_converted_line_endings(converted):
    function = verify("m.mod").function
    save(function, function.read_bytes().replace(b"\n", b"\r\n"))
    assert b"\r" not in verify("m.mod").function.read_bytes()


def test_verify_does_not_overwrite_an_update_function():
    written = convert(save("m.mod", model("a, weibull_pdf, 1, 0.5;"))).models[0].written
    copy = save("copy.m", written.update_function.read_bytes())
    with pytest.raises(FileExistsError):
        verify("m.mod", output=copy)
    with pytest.raises(ValueError, match="needs that name"):
        verify("m.mod", output=written.update_function, force=True)


@pytest.mark.parametrize("name", ["m.m", "dynare.m", "set_prior.m", "1st.m", "a b.m", "v.txt"])
def test_a_name_that_matlab_cannot_take_is_refused(converted, name):
    assert run("verify", "m.mod", "-o", name).exit_code == 2
    assert not Path(name).exists()


def test_a_model_without_a_workbook_is_an_error():
    (error,) = errors_of(verify, save("m.mod", model()))
    assert error.code == "no-workbook"
    assert run("verify", "absent.mod").exit_code == 2


def test_verify_uses_the_default_workbook_or_asks_for_against(converted):
    convert("m.mod", output="one.xlsx")
    convert("m.mod", output="two.xlsx")
    assert verify("m.mod").workbook == Path("m_prior.xlsx")
    Path("m_prior.xlsx").unlink()
    assert "--against" in run("verify", "m.mod").output
    assert verify("m.mod", against="two.xlsx").workbook == Path("two.xlsx")


def test_the_settings_choose_a_teams_workbook_and_sheet():
    team_workbook(Old=ROWS, New=ROWS)
    save("dynare2yada.toml", '[models."m.mod"]\nworkbook = "team.xlsx"\nsheet = "New"\n')
    result = verify(save("m.mod", model()))
    assert (result.workbook, result.sheet) == (Path("team.xlsx"), "New")


def test_a_row_that_cannot_be_compared_is_an_error():
    workbook([["a", "estimated", 0.5, "cauchy", 0.5, 0.1]], headers=HEADERS)
    (error,) = errors_of(verify, save("m.mod", model()), against="team.xlsx")
    assert error.code == "not-expressible"
    assert not Path("m_verify.m").exists()


def test_a_misspelt_rename_is_an_error():
    workbook(ROWS)
    (error,) = errors_of(verify, save("m.mod", model()), against="team.xlsx", rename={"b": "bb"})
    assert error.code == "bad-rename"


def test_verify_accepts_a_model_that_the_translator_cannot_evaluate(converted):
    save("m.mod", model("a, beta_pdf, mystery(1), 0.1;"))
    assert verify("m.mod").function.exists()


def test_verification_code_passes_the_matlab_linter(converted):
    """MISS_HIT reads the code by MATLAB's rules, and so refuses what only Octave has."""
    files = [verify("m.mod").function, *TEMPLATES.glob("*.m")]
    words = [sys.executable, "-m", "miss_hit.mh_lint", "--single", "--matlab=2017b", *files]
    done = subprocess.run(words, capture_output=True, text=True)
    assert "everything seems fine" in done.stdout, done.stdout + done.stderr
