"""What each file is, whose it is, and how its path is spelt."""

import os
import shutil
from pathlib import Path

import pytest
from support import (
    CHANGED,
    ROWS,
    codes,
    edit_cells,
    fixture,
    model,
    pasted,
    run,
    run_json,
    save,
    team_workbook,
    told,
    values,
    workbook,
)

from translator import check, convert, translate


@pytest.fixture(autouse=True)
def _in_a_repository(_in_an_empty_folder):
    os.mkdir(".git")


def pair(pattern, book="team.xlsx", more=""):
    save("dynare2yada.toml", f"[models.{pattern}]\nworkbook = {book!r}\n{more}")


@pytest.mark.parametrize("marked_by", [".gitmodules", ".git"])
def test_settings_above_a_submodule_apply_inside_it(marked_by):
    save("models/m.mod", CHANGED), workbook(ROWS), pair('"models/m.mod"')
    if marked_by == ".git":
        save("models/.git", "gitdir: ../.git/modules/models\n")
    else:
        os.mkdir("models/.git"), save(".gitmodules", '[submodule "m"]\r\n\tpath = models\r\n')
    os.chdir("models")
    assert codes(check()) == ["changed-prior"]


def test_settings_above_a_worktree_do_not_apply_inside_it():
    save("other/m.mod", model()), save("dynare2yada.toml", "require_workbook = true")
    save("other/.git", "gitdir: ../.git/worktrees/other\n")
    assert check("other").ok


@pytest.mark.parametrize(
    "settings",
    [
        r"""[models.'nk\m.mod']""" + "\n" + r"workbook = 'yada\team.xlsx'",
        r'[models."nk\\m.mod"]' + "\n" + r'workbook = "yada\team.xlsx"',
        '[models."NK/M.mod"]\nworkbook = "Yada/TEAM.xlsx"',
    ],
    ids=["literal strings", "a backslash that TOML takes for a tab", "another letter case"],
)
def test_settings_accept_backslashes_and_any_letter_case_in_paths(settings):
    save("nk/m.mod", CHANGED), os.mkdir("yada"), workbook(ROWS, "yada/team.xlsx")
    save("dynare2yada.toml", settings)
    assert (codes(check()), check().workbooks) == (["changed-prior"], (Path("yada/team.xlsx"),))


def test_include_dirs_in_settings_are_relative_to_the_settings_file():
    save("nk/m.mod", '@#include "mean.inc"\n' + model("a, beta_pdf, @{mean}, 0.1;"))
    save("common/texts/mean.inc", "@#define mean = 0.5")
    save("dynare2yada.toml", "[models.'m.mod']\ninclude_dirs = ['common\\texts']")
    os.chdir("nk")
    assert convert().ok
    os.chdir("../common")
    assert check("..", require_workbook=True).diagnostics == ()


def test_a_toml_error_from_a_backslash_suggests_a_slash():
    save("m.mod", model()), save("dynare2yada.toml", 'exclude = ["old\\models"]')
    with pytest.raises(ValueError, match="write / in paths"):
        check()


@pytest.mark.needs("any letter case")
def test_paths_take_the_letter_case_that_they_have_on_disk():
    save("Models/NK.mod", model("a, weibull_pdf, 1, 0.5;"))
    save("dynare2yada.toml", '[models."Models/N*.mod"]\nrename = { b = "bb" }')
    assert convert("models/nk.mod").ok and convert("MODELS").ok
    assert sorted(os.listdir("Models")) == ["NK.mod", "NK_prior.xlsx", "NKpriorUpdate.m"]
    assert values("Models/NK_prior.xlsx", 1)[1][1] == "NK.mod"
    assert values("Models/NK_prior.xlsx")[2][0] == "bb"
    os.chdir("models")
    found = run_json("check", "nk_PRIOR.xlsx")[1]
    assert (found["models"], found["workbooks"]) == (["NK.mod"], ["NK_prior.xlsx"])


def test_workbook_name_matches_its_model_in_any_letter_case():
    translate(save("nk.mod", model())).write("nk_prior.xlsx")
    os.remove("nk.mod"), save("NK.mod", CHANGED)
    assert codes(check()) == ["changed-prior"]
    assert convert().ok and sorted(os.listdir()) == [".git", "NK.mod", "nk_prior.xlsx"]


@pytest.mark.parametrize("path", [".", "new.mod"])
def test_workbook_left_behind_by_a_rename_is_reported_unless_excluded(path):
    save("new.mod", model()), workbook(ROWS, "old_prior.xlsx")
    assert told(check(path), "unpaired-workbook").file == "old_prior.xlsx"
    save("dynare2yada.toml", 'exclude = ["old_*"]')
    assert check(path).diagnostics == ()


def test_workbook_named_after_two_models_is_not_fixed_until_one_is_converted():
    save("m.mod", CHANGED), save("m.dyn", model())
    before = workbook(ROWS, "m_prior.xlsx").read_bytes()
    assert "m.dyn or to m.mod" in told(check(fix=True), "ambiguous-workbook").message
    assert Path("m_prior.xlsx").read_bytes() == before
    convert("m.dyn", force=True)
    assert (check().diagnostics, check().without_workbook) == ((), (Path("m.mod"),))


def test_models_whose_stems_differ_only_in_case_make_a_workbook_ambiguous():
    save("M.mod", CHANGED), save("m.dyn", model())
    before = workbook(ROWS, "M_prior.xlsx").read_bytes()
    assert "ambiguous-workbook" in codes(check(fix=True))
    assert Path("M_prior.xlsx").read_bytes() == before
    convert("m.dyn", force=True)
    assert (check().diagnostics, check().without_workbook) == ((), (Path("M.mod"),))


def test_pairing_with_a_third_model_leaves_the_workbook_ambiguous():
    save("m.mod", model()), save("m.dyn", CHANGED), save("third.mod", model())
    workbook(ROWS, "m_prior.xlsx")
    save("dynare2yada.toml", '[models."third.mod"]\nworkbook = "m_prior.xlsx"')
    assert codes(check()) == ["ambiguous-workbook"]


def test_fix_does_not_write_the_original_models_priors_into_a_copied_workbook():
    convert(save("m.mod", model()))
    shutil.copy("m.mod", "n.mod"), shutil.copy("m_prior.xlsx", "n_prior.xlsx")
    save("m.mod", CHANGED)
    result = check(fix=True)
    assert sorted(codes(result)) == ["ambiguous-workbook", "changed-prior"]
    assert "Run:" not in told(result, "changed-prior").remedy
    assert values("n_prior.xlsx")[1][5] == 0.1
    assert convert("n.mod").ok and check().diagnostics == ()


@pytest.mark.parametrize("sheet", ["Base", "base"])
def test_sheet_shared_by_two_models_is_not_fixed_in_any_letter_case(sheet):
    save("a.mod", model()), save("b.mod", CHANGED)
    before = team_workbook(Base=ROWS).read_bytes()
    pair('"*.mod"', more=f'[models."b.mod"]\nsheet = "{sheet}"')
    assert not check(fix=True).ok and Path("team.xlsx").read_bytes() == before


@pytest.mark.parametrize("paths", [["."], ["m.mod"], ["copies"]])
def test_an_edited_copy_is_fixed_only_when_named(paths):
    result = translate(save("m.mod", model()))
    os.mkdir("copies"), result.write("second.xlsx")
    edit_cells(result.write("copies/my copy.xlsx").workbook, F2=0.3)
    outcome = check(*paths, fix=True)
    assert not outcome.ok and values("copies/my copy.xlsx")[1][5] == 0.3
    assert run(*pasted(outcome.notes[0])).exit_code == 0 and check().ok


def test_only_workbook_of_a_model_is_fixed_even_if_edited():
    edit_cells(translate(save("m.mod", model())).write("priors.xlsx").workbook, F2=0.3)
    assert check(fix=True).ok


def test_macroexp_and_excel_lock_files_are_skipped_in_folders_and_wildcards():
    convert(save("m.mod", model()))
    save("m-macroexp.mod", model()), save("m_macroexp.mod", model()), save("~$m_prior.xlsx", "x")
    for paths in (["."], sorted(set(os.listdir()) - {".git"})):
        result = check(*paths, require_workbook=True)
        assert (result.diagnostics, result.passed_over) == ((), 2)
    os.remove("~$m_prior.xlsx")
    assert len(convert("m.mod", "m-macroexp.mod").models) == 1
    assert convert("m-macroexp.mod").ok and len(check().models) == 2


@pytest.mark.parametrize("earlier", ["", '[models."./m.mod"]\nsheet = "Gone"\n'])
def test_the_printed_pairing_fits_one_model(earlier):
    save("m.mod", model()), save("old/m.mod", CHANGED), workbook(ROWS)
    save("dynare2yada.toml", earlier)
    hint = convert("m.mod", into="team.xlsx").models[0].pairing
    save(hint.file, earlier + "\n".join(hint.lines))
    assert (check().diagnostics, check().without_workbook) == ((), (Path("old/m.mod"),))


def test_a_run_and_a_report_are_not_counted_as_workbooks():
    path, results, report = map(fixture, ["growth.mod", "growth_results.mat", "growth_report.txt"])
    assert "Checked 1 model and 1 run," in run("check", path, "--against", results).stdout
    assert "Checked 1 model and 1 report," in run("check", path, report).stdout
    found = run_json("check", path, "--against", results)[1]
    assert found["workbooks"] == found["runs"] == [str(results)]


@pytest.mark.parametrize(
    ("name", "flag"), [("growth_mode.mat", "--start-from"), ("growth_report.txt", "--against")]
)
@pytest.mark.parametrize("command", ["check", "convert"])
def test_mode_file_or_report_given_as_a_model_suggests_its_option(command, name, flag):
    result = run(command, fixture(name))
    assert result.exit_code == 1 and flag in result.stderr


def test_remedy_keeps_the_config_file_and_options_that_override_it():
    save("m.mod", model("a, 0.5, 0.45, 1, beta_pdf, 0.5, 0.1;"))
    save("dynare2yada.toml", '[models."m.mod"]\nset_values = { b = 9 }')
    save("other.toml", '[models."m.mod"]\nbounds = "enforce"\ncalibrated = false')
    options = {"config": "other.toml", "bounds": "report", "calibrated": True}
    convert("m.mod", **options)
    save("m.mod", model("a, 0.6, 0.45, 1, beta_pdf, 0.5, 0.1;"))
    assert run(*pasted(told(check(**options), "changed-start").remedy)).exit_code == 0
    assert check(**options).ok


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_settings_file_is_read_in_any_letter_case_and_unicode_encoding(encoding):
    save("m.mod", CHANGED), workbook(ROWS)
    settings = '[models."m.mod"]\r\nworkbook = "team.xlsx"\r\n'
    save("Dynare2Yada.toml", settings.encode(encoding))
    assert codes(check()) == ["changed-prior"]


def test_the_update_function_is_found_in_another_case():
    convert(save("nk.mod", model("a, weibull_pdf, 1, 0.5;")))
    os.rename("nk.mod", "NK.mod"), os.rename("nk_prior.xlsx", "NK_prior.xlsx")
    assert check().ok
    save("NK.mod", model("a, weibull_pdf, 2, 0.5;"))
    assert check(fix=True).ok and [path.name for path in Path().glob("*.m")] == ["nkpriorUpdate.m"]


def test_models_with_non_ascii_names_do_not_overwrite_each_others_update_function():
    first = convert(save("\u03b1.mod", model("a, weibull_pdf, 1, 0.5;"))).models[0].written
    before = first.update_function.read_bytes()
    assert "file-error" in codes(
        convert(save("\u03b2.mod", model("a, weibull_pdf, 2, 1;"))).models[0]
    )
    assert convert(save("\u03b2.mod", model())).ok and first.update_function.read_bytes() == before


def test_a_named_workbook_of_another_model_gets_a_note():
    translate(save("b.mod", CHANGED)).write("team.xlsx")
    assert "--against" in check(save("a.mod", model()), "team.xlsx").notes[0]


@pytest.mark.parametrize("is_in_git", [True, False])
@pytest.mark.parametrize("output", [".drafts/new/m_prior.xlsx", ".drafts/other.xlsx", "other.xlsx"])
def test_model_named_in_a_hidden_folder_is_compared_with_its_workbook(output, is_in_git):
    if not is_in_git:
        os.rmdir(".git")
    path = save(".drafts/new/m.mod", model())
    convert(path, output=output)
    save(path, CHANGED)
    result = check(path)
    assert [pair.workbook for pair in result.compared] == [Path(output)]
    assert "changed-prior" in codes(result)


def test_hidden_folder_is_not_searched_unless_a_named_path_leads_through_it():
    convert(save("m.mod", model()))
    convert("m.mod", output=".old/")
    assert [pair.workbook for pair in check("m.mod").compared] == [Path("m_prior.xlsx")]


def test_exclude_below_a_table_is_told_to_move_to_the_top():
    save("m.mod", model())
    save("dynare2yada.toml", '[models."m.mod"]\nderived = true\nexclude = ["paper"]\n')
    with pytest.raises(ValueError, match="above the first table"):
        check()
