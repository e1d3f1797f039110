"""The sheet that a workbook records is the one that is read, compared and fixed."""

from contextlib import contextmanager
from pathlib import Path

import openpyxl
import pytest
from support import codes, errors_of, model, run, save, told

from translator import check, convert, read_workbook, reverse, translate

FILE = "m_prior.xlsx"
NEW_MEAN = "a, 0.5, beta_pdf, 0.6, 0.1;"


@contextmanager
def editing():
    book = openpyxl.load_workbook(FILE)
    yield book
    book.save(FILE)


def made(lines="a, 0.5, beta_pdf, 0.5, 0.1;", version=2, **options):
    convert(save("m.mod", model(lines)), **options)
    if version == 1:
        with editing() as book:
            record = book["dynare2yada"]
            record["B1"], record["A6"], record["B6"] = 1, None, None


def rename(old, new):
    with editing() as book:
        book[old].title = "in between"  # openpyxl takes another letter case for a duplicate
        book["in between"].title = new


def copy_first(origin, title, **cells):
    with editing() as book:
        copy = book.copy_worksheet(book[origin])
        copy.title = title
        for cell, value in cells.items():
            copy[cell] = value
        book.move_sheet(copy, -book.index(copy))


def cell(sheet, address):
    return openpyxl.load_workbook(FILE)[sheet][address].value


def assert_fix_asks_for_the_sheet():
    before = Path(FILE).read_bytes()
    result = check(fix=True)
    assert not result.ok and "--sheet" in told(result, "bad-workbook").remedy
    assert "--sheet" in errors_of(translate("m.mod").update, FILE, force=True)[0].remedy
    assert Path(FILE).read_bytes() == before


@pytest.mark.parametrize("rival", ["Experiment", "Priors"])
def test_recorded_sheet_is_read_checked_and_fixed_instead_of_the_first(rival):
    made()
    rename("Priors", "Baseline")
    translate("m.mod").update(FILE)
    assert cell("dynare2yada", "B6") == "Baseline"
    copy_first("Baseline", rival, F2=0.2)
    assert (read_workbook(FILE).sheet, check().diagnostics) == ("Baseline", ())
    assert "beta_pdf, 0.5, 0.1;" in reverse(FILE).text
    for words in (["check"], ["show", FILE]):
        assert f"YADA probably reads the first, {rival}" in run(*words).stdout
    save("m.mod", model(NEW_MEAN))
    assert check(fix=True).ok
    assert (cell("Baseline", "E2"), cell(rival, "E2"), cell(rival, "F2")) == (0.6, 0.5, 0.2)
    assert read_workbook(FILE, sheet=rival).rows[0].parameter_2 == 0.2


def test_recorded_sheet_name_is_matched_in_any_letter_case():
    made(rename={"a": "rho"})
    rename("Priors", "PRIORS")
    copy_first("PRIORS", "Experiment", F2=0.2)
    assert check().diagnostics == ()


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("change", [("0.5, 0.1;", "0.6, 0.1;"), ("b = 0.25", "b = 0.3")])
def test_renamed_sheet_is_recognized_by_its_priors(version, change):
    made(version=version)
    rename("Priors", "Baseline")
    save("m.mod", Path("m.mod").read_text().replace(*change))
    assert check(fix=True).ok
    assert cell("dynare2yada", "B6") == "Baseline"


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("edit", [{"F2": 0.2}, {"C3": 0.9}], ids=["prior", "calibration"])
def test_fix_does_not_overwrite_an_edited_copy_of_a_deleted_sheet(version, edit):
    made(version=version)
    copy_first("Priors", "Experiment", **edit)
    with editing() as book:
        del book["Priors"]
    assert_fix_asks_for_the_sheet()
    assert check(fix=True, sheet="Experiment").ok and check().ok


@pytest.mark.parametrize("version", [1, 2])
def test_fix_asks_for_the_sheet_if_a_renamed_one_is_among_others(version):
    made(version=version)
    rename("Priors", "Baseline")
    copy_first("Baseline", "Experiment", F2=0.2)
    save("m.mod", model(NEW_MEAN))
    assert_fix_asks_for_the_sheet()
    assert check(fix=True, sheet="Baseline").ok and check().ok
    assert (cell("Experiment", "E2"), cell("dynare2yada", "B6")) == (0.5, "Baseline")


def test_fix_asks_for_the_sheet_in_format_1_if_priors_is_not_the_first():
    made(version=1)
    copy_first("Priors", "Experiment", F2=0.2)
    assert_fix_asks_for_the_sheet()


def test_a_recorded_sheet_without_headers_is_not_replaced_by_another():
    made()
    copy_first("Priors", "Experiment", F2=0.2)
    with editing() as book:
        book["Priors"].delete_rows(1)
    assert_fix_asks_for_the_sheet()


def test_recorded_options_apply_to_the_renamed_and_edited_sheet():
    made(rename={"a": "rho"})
    rename("Priors", "Baseline")
    copy_first("Baseline", "Backup")
    with editing() as book:
        book["Baseline"]["F2"] = 0.2
    assert codes(check(sheet="Baseline")) == ["changed-prior"]
    assert check(fix=True, sheet="Baseline").ok
    assert (read_workbook(FILE).sheet, cell("Baseline", "A2")) == ("Baseline", "rho")


def test_another_model_takes_neither_the_record_nor_its_options():
    made(rename={"b": "k"})
    rename("Priors", "Baseline")
    copy_first("Baseline", "Loose", F2=0.2, A3="b")
    other = save("other/loose.mod", model(NEW_MEAN))
    assert check(other, against=FILE, sheet="Loose", fix=True).diagnostics == ()
    assert [cell("dynare2yada", address) for address in ("B2", "B6")] == ["m.mod", "Priors"]


def test_the_update_function_stays_with_the_recorded_sheet():
    made("a, weibull_pdf, 1, 0.5;")
    copy_first("Priors", "Experiment")
    assert check().ok
    save("m.mod", model("a, weibull_pdf, 2, 0.5;"))
    assert check(fix=True).ok
    (function,) = Path().glob("*.m")
    assert function.name == "mpriorUpdate.m" and 'sheet "Priors"' in function.read_text()
    rename("Priors", "Baseline")
    translate("m.mod").update(FILE, sheet="Baseline")
    assert list(Path().glob("*.m")) == [function] and 'sheet "Baseline"' in function.read_text()


def test_renamed_sheet_beside_an_edited_copy_is_chosen_with_a_warning():
    path = convert(save("m.mod", model())).models[0].workbook
    book = openpyxl.load_workbook(path)
    book["Priors"].title = "Baseline"
    experiment = book.copy_worksheet(book["Baseline"])
    experiment["F2"] = 0.2
    book.move_sheet(experiment, -2), book.save(path)
    assert read_workbook(path).sheet == "Baseline"
    # Baseline might as well be an old copy, and the other the renamed sheet.
    assert codes(check()) == ["assumed-sheet"]
    assert codes(check(sheet="Baseline")) == []
