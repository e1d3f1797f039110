"""A check says what it has compared, and warns where it would pass without comparing."""

import os
import shutil
import zipfile
from pathlib import Path

import pytest
from support import (
    CHANGED,
    HEAD,
    ROWS,
    block,
    codes,
    edit_cells,
    model,
    parts,
    pasted,
    replace_xml,
    run,
    run_json,
    save,
    team_workbook,
    told,
    values,
    workbook,
)

from translator import check, convert

SETTINGS = "dynare2yada.toml"
OTHER_MODEL = "parameters p q;\n" + block("p, beta_pdf, 0.5, 0.1; q, beta_pdf, 0.5, 0.1;")


@pytest.fixture(autouse=True)
def _in_a_repository(_in_an_empty_folder):
    os.mkdir(".git")
    save("m.mod", model())


def test_verbose_lists_each_pair_with_the_sources_of_its_options():
    convert("m.mod", derived=True, set_values={"b": 1, "c": 1})
    save(SETTINGS, 'exclude = ["old"]\n[models."m.mod"]\nset_values = { b = 1 }\n')
    save("old/o.mod", model()), save("alone.mod", OTHER_MODEL), save("plain.mod", HEAD)
    save("m-macroexp.mod", model()), save("ml.mod", model("a, 0.5;"))
    save("main.mod", HEAD + '@#include "part.mod"\n'), save("part.mod", "parameters;" + block())
    workbook([], "data.xlsx", headers=["gdp"])
    _, result = run_json("check", "--dynare", "5")
    (pair,) = result["compared"]
    assert (pair["workbook"], pair["sheet"], pair["is_complete"]) == (
        "m_prior.xlsx",
        "Priors",
        True,
    )
    assert [(option["name"], option["value"], option["source"]) for option in pair["options"]] == [
        ("dynare", "5", "command line"),
        ("set_values", {"b": 1}, "settings"),
        ("set_values", {"c": 1}, "record"),
        ("derived", True, "record"),
    ]
    reasons = {Path(skipped["path"]).name: skipped["reason"] for skipped in result["skipped"]}
    words = {
        "o": "exclude",
        "m-macroexp": "copy",
        "plain": "priors",
        "ml": "maximum",
        "part": "part",
    }
    assert len(reasons) == result["passed_over"] == len(words)
    assert all(word in reasons[f"{stem}.mod"] for stem, word in words.items())
    printed = run("check", "--verbose").stdout
    assert "--derived, from the workbook's record" in printed and "from dynare2yada.toml" in printed
    assert "No workbook for alone.mod" in printed and "data.xlsx: it belongs to no model" in printed
    assert "Compared" not in run("check").stdout


def test_verbose_says_that_an_invalid_model_could_not_be_compared():
    convert("m.mod"), save("m.mod", model("a, beta_pdf, 7, 0.1;"))
    assert "Could not compare m.mod" in run("check", "--verbose").stdout


def test_a_copied_model_and_workbook_count_once():
    convert("m.mod"), shutil.copy("m.mod", "n.mod"), shutil.copy("m_prior.xlsx", "n_prior.xlsx")
    assert "2 models and 2 workbooks" in run("check").stdout


def test_unpaired_team_workbook_is_reported_with_a_command_that_pairs_it():
    team_workbook(Other=[["z", "estimated", 1, "gamma", 1, 1]], Ours=ROWS)
    save("m.mod", CHANGED), save("other.mod", OTHER_MODEL)
    for path in (".", "m.mod"):
        warning = told(check(path), "unpaired-workbook")
        assert "sheet Ours holds the parameters of m.mod," in warning.message
    assert codes(check("other.mod")) == []
    assert run(*pasted(warning.remedy)).exit_code == 0
    assert (codes(check()), values("team.xlsx", 1)[1][5]) == ([], 0.2)


def test_remedy_gives_no_command_that_would_lose_unrecorded_options():
    save("m.mod", model("a, beta_pdf, 0.5, 0.1; stderr e, gamma_pdf, 1, 1;"))
    convert("m.mod", into=workbook(ROWS), rename={"stderr e": "sigma"})
    remedy = told(check(), "unpaired-workbook").remedy
    assert "--save" in remedy and "dynare2yada convert" not in remedy


def test_unpaired_workbooks_are_not_read_when_every_model_has_a_workbook(monkeypatch):
    workbook(ROWS), convert("m.mod")
    monkeypatch.setattr("translator._api.jobs.likely_owners.find_layouts", None)
    assert codes(check()) == []


@pytest.mark.parametrize("new_name", ["nk.mod", "moved/m.mod"])
@pytest.mark.parametrize("mean", ["0.5", "unknown"])
def test_a_renamed_model_gets_its_workbook_back_with_the_options(new_name, mean):
    text = model(f"a, weibull_pdf, {mean}, 0.1;")
    options = {"set_values": {"unknown": 0.5}} if mean == "unknown" else {}
    convert(save("m.mod", text), rename={"a": "rho"}, **options)
    os.remove("m.mod"), save(new_name, text), save("other.mod", OTHER_MODEL)
    save("variant.mod", model("a, weibull_pdf, 0.6, 0.1;") if mean == "0.5" else OTHER_MODEL)
    remedy = told(check(), "missing-model").remedy
    assert f"probably {Path(new_name)}." in remedy and run(*pasted(remedy)).exit_code == 0
    assert check(ignore=["helper-parameter"]).diagnostics == ()
    assert [path.name for path in Path().rglob("*.m")] == ["mpriorUpdate.m"]
    assert values("m_prior.xlsx")[1][0] == "rho_base"


def test_missing_model_is_not_guessed_with_two_equal_candidates_or_none():
    convert("m.mod", derived=True), os.rename("m.mod", "a.mod"), shutil.copy("a.mod", "b.mod")
    remedy = told(check(), "missing-model").remedy
    assert "a.mod or b.mod" in remedy and "--derived" in remedy and "dynare2yada" not in remedy
    os.remove("a.mod"), os.remove("b.mod")
    assert "--derived" in told(check(), "missing-model").remedy


def test_submodules_that_are_not_checked_out_are_reported():
    def listing(*paths):
        return "".join(f'[submodule "{path}"]\n\tpath = {path}\n\turl = x\n' for path in paths)

    save(".gitmodules", listing("empty", "gone", "there", "paper", "../outside"))
    os.mkdir("empty"), save("there/.gitmodules", listing("inner")), save("nk/n.mod", model())
    save(SETTINGS, 'exclude = ["paper"]')
    named = [Path(diagnostic.message.split()[2]).name for diagnostic in check().diagnostics]
    assert named == ["empty", "gone", "inner"]
    assert codes(check("nk")) == codes(check("m.mod")) == []


@pytest.mark.parametrize(
    ("outer", "inner", "arguments", "is_hidden"),
    [
        ("require_workbook = true", "", {}, True),
        ('[models."*.mod"]\nrequire_workbook = true', "", {}, True),
        ('[models."*.mod"]\nderived = true', "", {}, True),
        ('[models."*.mod"]\nrtol = 0', "", {}, True),
        ("require_workbook = true", "require_workbook = false", {}, False),
        ("require_workbook = true", "", {"require_workbook": True}, False),
        ("require_workbook = true", 'ignore = ["hidden-setting"]', {}, False),
        ('ignore = ["mode-file"]\n[models."*.mod"]\nrtol = 0.1', "", {}, False),
        ('[models."./m.mod"]\nrequire_workbook = true', "", {}, False),
    ],
)
def test_nearer_settings_file_that_hides_a_stricter_setting_is_reported(
    outer, inner, arguments, is_hidden
):
    save(SETTINGS, outer), save(f"a/{SETTINGS}", ""), save(f"a/b/{SETTINGS}", inner)
    convert(save("a/b/n.mod", model()))
    assert codes(check("a/b", **arguments)) == ["hidden-setting"] * is_hidden


def test_fix_blocked_by_a_foreign_update_function_prints_a_working_command():
    convert("m.mod", rename={"b": "beta"}), edit_cells("m_prior.xlsx", sheet=0, A9=None)
    save("m.mod", model("a, weibull_pdf, 1, 0.5;")), save("mpriorUpdate.m", "% ours")
    remedy = told(check(fix=True), "file-error").remedy
    assert run(*pasted(remedy)).exit_code == 0 and values("m_prior.xlsx")[2][0] == "beta"


def test_each_command_in_a_remedy_is_printed_on_its_own_line():
    save(SETTINGS, '[models."m.mod"]\nderived = true'), convert("m.mod"), save(SETTINGS, "")
    lines = run("check").stderr.splitlines()
    assert lines[1:] == [
        "  To drop it, run: dynare2yada convert m.mod --ignore dropped-option",
        "  To put it back, run: dynare2yada convert m.mod --derived --save",
    ]


def test_remedy_for_bounds_truncates_only_the_priors_in_the_warning():
    save("m.mod", model("a, 0.5, 0.4, 1, beta_pdf, 0.5, 0.1; b, 0.5, 0.2, 1, beta_pdf, 0.5, 0.1;"))
    remedy = told(check(), "bounds-cut-mass").remedy
    flags = remedy[remedy.index("--") :].split()[:4]
    assert "bounds-cut-mass" not in run("convert", "m.mod", *flags).output
    assert [line[0] for line in values("m_prior.xlsx")[1:3]] == ["a_base", "b"]


@pytest.mark.parametrize("line_ends", [(b"\n", b"\r\n"), (b"\r\n", b"\n")])
def test_workbook_damaged_by_line_ending_conversion_suggests_gitattributes(line_ends):
    with zipfile.ZipFile(workbook(ROWS, "m_prior.xlsx"), "a") as archive:
        archive.writestr("docProps/note.txt", "stored\r\nas it is\n")
    save("m_prior.xlsx", Path("m_prior.xlsx").read_bytes().replace(*line_ends))
    assert ".gitattributes" in told(check(), "bad-workbook").remedy
    save("m_prior.xlsx", "PK and no more")
    assert ".gitattributes" not in told(check(), "bad-workbook").remedy


def test_github_format_prints_errors_first_and_logs_all_of_many_warnings():
    for number in range(11):
        save(f"a{number}.mod", model("a, 0.5, 0.4, 1, beta_pdf, 0.5, 0.1;"))
    save("z.mod", model("a, beta_pdf, 7, 0.1;"))
    result = run("check", "--format", "github")
    assert result.stdout.startswith("::error file=z.mod")
    assert all(f"a{number}.mod:7:1: warning" in result.stderr for number in range(11))
    assert "warning[" not in run("check", "a1.mod", "--format", "github").stderr


def test_shared_strings_have_both_counts_or_neither():
    convert("m.mod")
    table = parts("m_prior.xlsx")["xl/sharedStrings.xml"]
    uses = sum(part.count(b't="s"') for part in parts("m_prior.xlsx").values())
    assert b'count="%d" uniqueCount="%d"' % (uses, table.count(b"<si>")) in table
    replace_xml("m_prior.xlsx", b' count="%d"' % uses, b"")
    convert("m.mod", into="m_prior.xlsx", rename={"a": "rho"})
    assert b"ount=" not in parts("m_prior.xlsx")["xl/sharedStrings.xml"]


def test_a_renamed_model_keeps_the_options_of_its_former_table():
    convert("m.mod", into=workbook(ROWS), set_values={"c": 8}, ignore=["mode-file"], save=True)
    os.rename("m.mod", "nk.mod")
    assert run(*pasted(told(check(), "unpaired-workbook").remedy)).exit_code == 0
    assert values("team.xlsx")[3][2] == 8 and Path(SETTINGS).read_text().count("mode-file") == 2


def test_remedy_pairs_a_renamed_model_with_the_original_workbook_not_a_copy():
    convert("m.mod"), shutil.copy("m_prior.xlsx", "a_copy.xlsx"), os.rename("m.mod", "nk.mod")
    copy, original = check().diagnostics
    assert "dynare2yada" not in copy.remedy and "m_prior.xlsx" in pasted(original.remedy)
