"""A green check means that everything was compared."""

import json
import os
import shutil
from pathlib import Path

import pytest
from support import (
    CHANGED,
    HEAD,
    LFS_POINTER,
    ROWS,
    block,
    codes,
    model,
    run,
    run_json,
    save,
    team_workbook,
    told,
    workbook,
)

from translator import check, convert, translate


@pytest.fixture(autouse=True)
def _in_a_repository(_in_an_empty_folder):
    for folder in (".git", "nk", "yada"):
        os.mkdir(folder)
    save("nk/m.mod", model())


def pairing(model="nk/m.mod", book="yada/team.xlsx", file="dynare2yada.toml"):
    save(file, f'[models."{model}"]\nworkbook = "{book}"\n')


@pytest.mark.parametrize("by_record", [True, False])
@pytest.mark.parametrize(
    ("folder", "path"),
    [
        (".", "nk/m.mod"),
        (".", "yada"),
        ("nk", "."),
        ("nk", "m.mod"),
        ("yada", "team.xlsx"),
        ("yada", "../nk"),
    ],
)
def test_model_and_workbook_are_paired_from_any_folder_and_path(folder, path, by_record):
    if by_record:
        translate("nk/m.mod").write("yada/team.xlsx")
    else:
        pairing(book=workbook(ROWS, "yada/team.xlsx").as_posix())
    changed = Path("nk/m.mod").absolute()
    os.chdir(folder)
    assert (check(path).diagnostics, len(check(path).workbooks)) == ((), 1)
    changed.write_text(CHANGED)
    assert codes(check(path)) == ["changed-prior"]


def test_workbook_given_alone_is_compared_with_the_model_of_the_same_name():
    save("nk/m.mod", CHANGED)
    assert codes(check(workbook(ROWS, "nk/m_prior.xlsx"))) == ["changed-prior"]


def test_sheet_setting_applies_only_to_the_workbook_in_the_settings():
    team_workbook("yada/team.xlsx", Other=[], Mine=ROWS)
    save("dynare2yada.toml", '[models."m.mod"]\nworkbook = "yada/team.xlsx"\nsheet = "Mine"')
    convert("nk/m.mod")
    assert (check().diagnostics, len(check().workbooks)) == ((), 2)


@pytest.mark.parametrize("path", [".", "nk", "yada/team.xlsx"])
def test_pairing_hidden_by_nearer_settings_is_reported(path):
    pairing(book=workbook(ROWS, "yada/team.xlsx").as_posix())
    save("nk/dynare2yada.toml", "")
    found = told(check(path), "hidden-pairing")
    assert (found.file, found.line) == ("dynare2yada.toml", 1)


def test_pairing_in_a_sibling_folder_or_invalid_parent_settings_is_reported():
    workbook(ROWS, "yada/team.xlsx")
    pairing("../nk/m.mod", "team.xlsx", "yada/dynare2yada.toml")
    assert codes(check("nk")) == ["hidden-pairing", "unpaired-workbook"]
    os.remove("yada/team.xlsx")
    save("yada/dynare2yada.toml", "[")
    assert codes(check("nk")) == []
    save("nk/dynare2yada.toml", ""), save("dynare2yada.toml", "[")
    assert codes(check("nk")) == ["hidden-pairing"]


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ('[models."old.mod"]\nworkbook = "yada/team.xlsx"', "missing-model"),
        ('[models."nk/m.mod"]\nworkbook = "gone.xlsx"', "file-error"),
        ('[models."other.mod"]\nworkbook = "gone.xlsx"', "file-error"),
        ('[models."nl/*.mod"]\ndynare = 5', "unused-setting"),
    ],
)
def test_settings_that_refer_to_missing_files_are_reported(settings, code):
    workbook(ROWS, "yada/team.xlsx"), save("other.mod", model())
    save("dynare2yada.toml", settings)
    assert codes(check("nk", ignore=["unpaired-workbook"])) == [code]


@pytest.mark.parametrize(
    ("name", "text", "code"),
    [
        ("notes.txt", "words", "no-block"),
        ("plain.mod", HEAD, "no-block"),
        ("ml.mod", model("a, 0.5;"), "maximum-likelihood"),
        ("film.mod", "film\0\1" * 9, "not-text"),
        ("draft.mod", model("a, beta_pdf, 2, 1;"), "impossible-prior"),
        ("w.ods", "PK", "bad-workbook"),
    ],
)
def test_a_file_that_is_named_is_never_skipped(name, text, code):
    save("dynare2yada.toml", 'exclude = ["draft.mod"]')
    save(name, text)
    assert check().ok
    assert codes(check("nk/m.mod", name)) == [code]


@pytest.mark.parametrize("name", ["yada/w.xlsx", "yada/w.xls"])
@pytest.mark.parametrize("spoil", [lambda data: data[:900], lambda _: LFS_POINTER])
def test_unreadable_workbook_is_reported_only_if_a_model_has_no_workbook(name, spoil):
    data = translate("nk/m.mod").write("w.xlsx").workbook.read_bytes()
    save(name, spoil(data))
    assert codes(check("nk")) == []
    os.remove("w.xlsx")
    assert codes(check("nk")) == ["unreadable-workbook"]
    save("dynare2yada.toml", 'exclude = ["yada"]')
    assert codes(check("nk")) == []


def test_workbook_of_a_moved_model_reports_a_missing_model():
    translate("nk/m.mod").write("yada/w.xlsx")
    shutil.move("nk", "new")
    assert codes(check("new")) == ["missing-model"]


@pytest.mark.parametrize(
    "settings", ["require_workbook = true", '[models."*"]\nrequire_workbook = true']
)
def test_models_without_a_workbook_are_counted_or_refused(settings):
    assert "1 model had no workbook" in run("check").stdout
    assert run_json("check")[1]["without_workbook"] == [str(Path("nk/m.mod"))]
    assert run("check", "--require-workbook").exit_code == 1
    save("dynare2yada.toml", settings)
    assert codes(check()) == ["no-workbook"]
    assert convert().ok and check().ok


@pytest.mark.parametrize(
    "words",
    [
        ["--into", "yada/team.xlsx", "--sheet", "Mine"],
        ["-o", ".hidden/w.xlsx"],
        ["-o", "../outside.xlsx"],
    ],
)
def test_printed_settings_lines_pair_the_model_with_its_workbook(words):
    team_workbook("yada/team.xlsx", Other=[], Mine=[]), os.mkdir(".hidden")
    save("nk/m.mod", model("@#ifdef x\nstderr e, gamma_pdf, @{m}, 1;\n@#endif"))
    words = [
        "convert",
        "nk/m.mod",
        *words,
        "-Dx",
        "-Dm=2",
        "--rename",
        "stderr e=s",
        "--set",
        "b=3",
    ]
    lines = run(*words).stdout.partition("dynare2yada.toml:\n")[2].partition("YADA prints")[0]
    save("dynare2yada.toml", lines)
    assert (check().diagnostics, len(check().workbooks)) == ((), 1)
    assert "dynare2yada.toml" not in run(*words).stdout


def test_no_settings_lines_are_printed_for_a_workbook_that_check_finds():
    assert "toml" not in run("convert", "nk/m.mod", "-o", "yada").stdout


@pytest.mark.parametrize("lines", ["a, a, 0, 1;", "k, 1; k, 1, 2;", "stderr zz, 1 2;"])
def test_maximum_likelihood_model_is_skipped_even_with_invalid_lines(lines):
    save("ml.mod", HEAD + block(lines))
    assert (check().diagnostics, check().passed_over) == ((), 1)


@pytest.mark.parametrize("line", ["a, beta, 0.5, 0.1;", "a beta_pdf, 0.5, 0.1;"])
def test_malformed_prior_is_not_skipped_as_maximum_likelihood(line):
    save("faulty.mod", model(line))
    assert not check().ok


def test_annotations_point_to_the_model_line_relative_to_the_repository_root():
    translate("nk/m.mod").write("yada/w.xlsx")
    save("nk/m.mod", CHANGED)
    os.chdir("yada")
    line = run("check", "--format", "github").stdout
    assert line.startswith("::error file=nk/m.mod,line=7,col=1,title=changed-prior::yada/w.xlsx: ")
    (found,) = json.loads(run("check", "--format", "sarif").stdout)["runs"]
    place = found["results"][0]["locations"][0]["physicalLocation"]
    assert (place["artifactLocation"]["uri"], place["region"]["startLine"]) == ("nk/m.mod", 7)
    assert "check --fix" in found["tool"]["driver"]["rules"][0]["help"]["text"]
