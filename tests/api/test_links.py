"""A model is the place where it is found, however its path is typed."""

import os
from pathlib import Path

import pytest
from support import CHANGED, PRIOR, ROWS, codes, model, run, save, told, values, workbook

from translator import check, convert, translate

pytestmark = pytest.mark.needs("links")


@pytest.fixture(autouse=True)
def _in_a_repository(_in_an_empty_folder):
    os.makedirs("repository/.git")
    os.chdir("repository")


def test_two_links_to_one_file_are_two_models():
    save("core/m.mod", '@#include "settings.inc"\n' + model("a, beta_pdf, @{mean}, 0.1;"))
    save("dynare2yada.toml", 'exclude = ["core"]')
    for folder in ("ea", "us"):
        save(f"{folder}/settings.inc", "@#define mean = 0.5")
        os.symlink("../core/m.mod", f"{folder}/m.mod")
    assert len(convert().models) == 2
    save("us/settings.inc", "@#define mean = 0.7")
    (fix,) = check(fix=True).fixed
    assert fix.workbook == Path("us/m_prior.xlsx")
    assert [values(f"{country}/m_prior.xlsx")[1][4] for country in ("ea", "us")] == [0.5, 0.7]


def test_two_links_to_one_workbook_are_one_workbook():
    before = workbook(ROWS, "shared.xlsx").read_bytes()
    for folder, text in (("ea", model()), ("us", CHANGED)):
        save(f"{folder}/m.mod", text)
        os.symlink("../shared.xlsx", f"{folder}/m_prior.xlsx")
    result = check("us", fix=True)
    assert "more than one model" in result.notes[0] and Path("shared.xlsx").read_bytes() == before
    assert "claims this sheet too" in told(result, "changed-prior").remedy


@pytest.mark.parametrize("target", ["drive", "../drive"])
def test_a_linked_folder_is_searched_once_and_no_loop_is_followed(target):
    convert(save(f"{target}/m.mod", model()))
    save(f"{target}/m.mod", CHANGED)
    for link, leads_to in (("nk", target), ("again", "."), ("up", ".."), ("self", "self")):
        os.symlink(leads_to, link)
    os.symlink(os.getcwd(), f"{target}/back")
    save("../elsewhere.mod", model("a, beta_pdf, 2, 1;"))
    assert codes(check()) == ["changed-prior"]


@pytest.mark.parametrize("in_settings", ["drive/m.mod", "nk/m.mod"])
@pytest.mark.parametrize(
    "typed", [".", "nk", "drive", "nk/m.mod", "drive/../nk/m.mod", "team.xlsx"]
)
def test_settings_may_name_a_model_by_its_real_or_linked_path(in_settings, typed):
    save("drive/m.mod", CHANGED), workbook(ROWS)
    os.symlink("drive", "nk")
    save("dynare2yada.toml", f'[models."{in_settings}"]\nworkbook = "team.xlsx"')
    assert codes(check(typed)) == ["changed-prior"]


def test_pwd_variable_finds_the_settings_above_a_linked_working_folder(monkeypatch):
    save("../drive/m.mod", CHANGED), workbook(ROWS)
    os.symlink("../drive", "nk")
    save("dynare2yada.toml", '[models."nk/m.mod"]\nworkbook = "team.xlsx"')
    monkeypatch.setenv("PWD", os.path.abspath("nk"))
    os.chdir("nk")
    assert codes(check("m.mod")) == ["changed-prior"]
    assert check(fix=True).ok and values("../repository/team.xlsx")[1][5] == 0.2


def test_an_excluded_link_is_not_followed():
    save("../drive/m.mod", model("a, beta_pdf, 2, 1;")), save("m.mod", model())
    os.symlink("../drive", "nk")
    save("dynare2yada.toml", 'exclude = ["nk"]')
    assert check().diagnostics == ()


@pytest.mark.parametrize(("place", "book"), [("nk/m.mod", "w.xlsx"), ("m.mod", "nk/w.xlsx")])
def test_recorded_model_path_resolves_through_a_linked_folder(place, book):
    os.makedirs("../far/drive")
    os.symlink("../far/drive", "nk")
    translate(save(place, model(PRIOR))).write(book)
    save(place, CHANGED)
    remedy = told(check(), "changed-prior").remedy
    assert run(*remedy.split()[2:]).exit_code == 0
    assert (check().diagnostics, len(check().workbooks)) == ((), 1)


def test_a_link_does_not_undo_an_exclusion():
    convert(save("archive/m.mod", model())), save("archive/m.mod", CHANGED), save("m.mod", model())
    os.symlink("archive", "old")
    save("dynare2yada.toml", 'exclude = ["archive"]')
    assert (check(fix=True).diagnostics, check().passed_over) == ((), 1)


@pytest.mark.skipif(os.name == "nt", reason="Windows removes .. before it follows a link")
def test_code_beside_a_model_is_found_through_the_parent_of_a_link():
    save("real/m.mod", model(before="setup"))
    save("real/setup.m", "set_param_value('c', 7);")
    os.makedirs("real/sub"), os.mkdir("project")
    os.symlink("../real/sub", "project/link")
    os.utime("real", (0, 0))  # the listing of a folder is cached only once it has settled
    assert "c" not in {row.name for row in translate("project/link/../m.mod").rows}


@pytest.mark.skipif(os.name == "nt", reason="Windows removes .. before it follows a link")
def test_addpath_leaves_a_linked_folder_by_its_real_parent():
    save("real/models/m.mod", model(before="addpath('../lib');\nsetup"))
    save("real/lib/setup.m", "set_param_value('c', 7);")
    os.symlink("real/models", "link")
    assert "c" not in {row.name for row in translate("link/m.mod").rows}
