"""The record's three optional facts, and the advice that keeps a workbook's options."""

import os
import shutil
from pathlib import Path

import openpyxl
import pytest
from support import (
    CHANGED,
    FIXTURES,
    codes,
    edit_cells,
    model,
    pasted,
    run,
    save,
    told,
    values,
)

from translator import check, convert

SETTINGS = "dynare2yada.toml"
RENAMING = '[models."m.mod"]\nrename = { a = "rho", b = "beta" }\n'
ONLY_RHO = RENAMING.replace(', b = "beta"', "")


@pytest.fixture(autouse=True)
def _in_a_repository(_in_an_empty_folder):
    os.mkdir(".git")
    save("m.mod", model())


def follow(advice, purpose):
    (line,) = (line for line in advice.split("\n") if line.startswith(f"To {purpose}"))
    result = run(*pasted(line))
    assert result.exit_code == 0 and "warning" not in result.output, result.output


def names(workbook="m_prior.xlsx"):
    return [line[0] for line in values(workbook)[1:]]


def sd_in(workbook):
    return values(workbook)[1][5]


@pytest.mark.parametrize(
    ("purpose", "rows"), [("drop it", ["rho", "b", "c"]), ("put it back", ["rho", "beta", "c"])]
)
def test_option_removed_from_the_settings_is_reported_with_working_remedies(purpose, rows):
    save(SETTINGS, RENAMING), convert("m.mod"), save(SETTINGS, ONLY_RHO)
    save("m.mod", CHANGED)
    warning = told(check(fix=True), "removed-option")
    assert "b=beta" in warning.message and "a=rho" not in warning.message
    follow(warning.remedy, purpose)
    assert (names(), check().diagnostics) == (rows, ())


def test_option_never_in_the_settings_or_given_again_is_not_reported_as_removed():
    save(SETTINGS, RENAMING), convert("m.mod", derived=True), save(SETTINGS, "")
    assert codes(check(rename={"a": "rho", "b": "beta"})) == []


def test_option_from_a_config_file_is_reported_as_removed_only_with_that_file():
    convert("m.mod", config=save("other.toml", RENAMING))
    assert codes(check()) == []
    assert codes(check(config=save("other.toml", ONLY_RHO))) == ["removed-option"]


@pytest.mark.parametrize(
    ("name", "before", "after", "words"),
    [
        ("c", "c = 0.3;", "c = 0.8;", "now gives it 0.8. When the workbook was made, the model"),
        ("c", "c = fetch_it();", "c = 0.8;", "the model gave it no known value"),
        ("c", "c = 0.8;", "c = fetch_it();", "now gives it no known value"),
        ("mu", "mu = 0.3;\nc = mu;", "mu = 0.8;\nc = mu;", "now gives it 0.8"),
        ("stderr u", "", "shocks; var u = 0.64; end;", "now gives it 0.8"),
        ("corr u, e", "", "shocks; var e = 1; var u = 1; corr e, u = 0.8; end;", "gives it 0.8"),
    ],
)
def test_changed_model_value_that_set_overrides_is_reported(name, before, after, words):
    save("m.mod", model(before=before)), convert("m.mod", set_values={name: 0.6})
    assert "overridden-value" not in codes(check())
    save("m.mod", model("a, beta_pdf, 0.5, 0.2;", before=after))
    warning = told(check(fix=True), "overridden-value")
    assert words in warning.message and "at 0.6" in warning.message
    assert run(*pasted(warning.remedy)).exit_code == 0
    assert "overridden-value" not in codes(check())


def test_remedy_to_follow_the_model_keeps_the_other_set_values():
    convert("m.mod", set_values={"b": 7, "c": 8}), save("m.mod", model(before="c = 3;"))
    follow(told(check(), "overridden-value").remedy, "follow the model")
    assert ([line[2] for line in values("m_prior.xlsx")[2:]], codes(check())) == ([7, 3], [])


def test_model_value_changed_to_equal_the_set_value_gives_no_warning():
    convert("m.mod", set_values={"c": 3}), save("m.mod", model(before="c = 3;"))
    assert codes(check()) == []


def test_a_copy_is_fixed_only_when_it_is_named_and_stays_a_copy():
    convert("m.mod"), convert("m.mod", output="second.xlsx")
    shutil.copy("m_prior.xlsx", "paper.xlsx"), save("m.mod", CHANGED)
    (note,) = check(fix=True).notes
    assert [*map(sd_in, ("m_prior.xlsx", "second.xlsx", "paper.xlsx"))] == [0.2, 0.2, 0.1]
    assert run(*pasted(note)).exit_code == 0 and sd_in("paper.xlsx") == 0.2
    save("m.mod", model()), check(fix=True)
    assert [*map(sd_in, ("m_prior.xlsx", "paper.xlsx"))] == [0.1, 0.2]


def test_moved_workbooks_are_fixed():
    os.mkdir("nk"), os.rename("m.mod", "nk/m.mod")
    convert("nk/m.mod", output="nk/first.xlsx"), os.rename("nk/first.xlsx", "nk/only.xlsx")
    save("nk/m.mod", CHANGED)
    assert check(fix=True).ok
    convert("nk/m.mod"), os.rename("nk", "moved"), save("moved/m.mod", model())
    assert len(check(fix=True).fixed) == 2


def test_origin_fields_are_added_after_a_remark_and_only_with_another_change():
    folder = shutil.copytree(FIXTURES / "format_2", Path("old"))
    path = folder / "stored_prior.xlsx"
    edit_cells(path, sheet=1, D1="ask before editing")
    before = path.read_bytes()
    assert convert(folder / "stored.mod", into=path).ok and path.read_bytes() == before
    assert convert(folder / "stored.mod", into=path, dynare=6).ok
    first_row = [cell.value for cell in openpyxl.load_workbook(path).worksheets[1][1]]
    assert first_row[1:6] == [2, None, "ask before editing", "written as", "stored_prior.xlsx"]


@pytest.mark.parametrize("text", ["see above", '{"derived": 7}', "[]", None])
def test_unreadable_origin_field_is_treated_as_missing(text):
    convert("m.mod", set_values={"c": 3})
    edit_cells("m_prior.xlsx", sheet=1, F1=text, H1=text)
    assert codes(check()) == []


def test_origin_fields_of_a_stored_workbook_reveal_changed_values_and_options():
    shutil.copytree(FIXTURES / "format_2_with_origin", "stored")
    assert codes(check("stored")) == []
    os.remove("stored/dynare2yada.toml")
    save("stored/stored.mod", Path("stored/stored.mod").read_text().replace("= 2;", "= 4;"))
    assert sorted(codes(check("stored"))) == ["overridden-value", "removed-option"]


@pytest.mark.parametrize("destination", [{}, {"output": "w.xlsx"}, {"into": "m_prior.xlsx"}])
def test_the_advice_brings_dropped_options_back(destination):
    path = destination.get("output", "m_prior.xlsx")
    save("m.mod", model("a, weibull_pdf, 1, 0.5;"))
    convert("m.mod", output=path, set_values={"b": 7}, shifts="helper")
    (converted,) = convert("m.mod", set_values={"c": 8}, **destination).models
    assert run(*pasted(told(converted, "dropped-option").remedy)).exit_code == 0
    (pair,) = check().compared
    assert [option.value for option in pair.options] == [{"b": 7}, {"c": 8}, "helper"]
    assert [line[2] for line in values(path)[2:]] == [7, 8]


def test_convert_warns_when_a_saved_set_overrides_a_changed_model_value():
    convert("m.mod", set_values={"c": 8}, save=True), save("m.mod", model(before="c = 3;"))
    (converted,) = convert("m.mod", strict=True).models
    follow(told(converted, "overridden-value").remedy, "keep your value")
    assert codes(convert("m.mod").models[0]) == []


def test_copied_workbook_stays_a_copy_after_its_remedy_is_run():
    convert("m.mod"), shutil.copy("m_prior.xlsx", "paper.xlsx"), save("m.mod", CHANGED)
    run(*pasted(told(check(fix=True), "changed-prior").remedy))
    save("m.mod", model()), check(fix=True)
    assert sd_in("paper.xlsx") == 0.2


def test_into_with_output_warns_of_options_dropped_from_the_replaced_workbook():
    convert("m.mod"), convert("m.mod", output="t.xlsx", set_values={"c": 8})
    assert codes(convert("m.mod", into="m_prior.xlsx", output="t.xlsx").models[0]) == [
        "dropped-option"
    ]


def test_advice_after_a_refused_copy_leaves_the_file_in_its_way_alone():
    convert("m.mod", set_values={"c": 8})
    save("other.mod", CHANGED)
    convert("other.mod")
    edit_cells("other_prior.xlsx", Z1="a colleague's note")
    before = Path("other_prior.xlsx").read_bytes()
    (refused,) = convert("m.mod", into="m_prior.xlsx", output="other_prior.xlsx").models
    outcome = run(*pasted(told(refused, "dropped-option").remedy))
    assert "it has been edited since" in outcome.output
    assert Path("other_prior.xlsx").read_bytes() == before


@pytest.mark.parametrize("replaces_a_workbook", [False, True])
def test_the_advice_brings_dropped_options_back_to_a_copy(replaces_a_workbook):
    convert("m.mod", set_values={"c": 8})
    if replaces_a_workbook:
        convert("m.mod", output="copy.xlsx")
    (converted,) = convert("m.mod", into="m_prior.xlsx", output="copy.xlsx").models
    assert run(*pasted(told(converted, "dropped-option").remedy)).exit_code == 0
    assert values("copy.xlsx") == values("m_prior.xlsx")


@pytest.mark.parametrize("obstacle", ["strict", "open in Excel"])
def test_advice_after_an_unwritten_copy_makes_that_copy(obstacle):
    convert("m.mod", set_values={"c": 8})
    convert("m.mod", output="copy.xlsx", rename={"a": "rho"})
    mark_of_excel = Path("~$copy.xlsx")
    if obstacle == "open in Excel":
        mark_of_excel.touch()
    result = convert("m.mod", into="m_prior.xlsx", output="copy.xlsx", strict=obstacle == "strict")
    mark_of_excel.unlink(missing_ok=True)
    (unwritten,) = result.models
    (warning,) = [found for found in unwritten.diagnostics if found.file == "m_prior.xlsx"]
    assert run(*pasted(warning.remedy)).exit_code == 0
    assert values("copy.xlsx") == values("m_prior.xlsx")


def test_a_copy_that_replaces_another_models_workbook_is_warned_of():
    convert("m.mod")
    save("other.mod", CHANGED)
    convert("other.mod", output="theirs.xlsx")
    (converted,) = convert("m.mod", into="m_prior.xlsx", output="theirs.xlsx").models
    assert "other.mod" in told(converted, "ambiguous-workbook").message
