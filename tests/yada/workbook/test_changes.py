"""Every cell that is overwritten or dropped is listed with what it held."""

import datetime
from pathlib import Path

import openpyxl
import pytest
from openpyxl.comments import Comment
from outside import save_again
from support import (
    HEADERS,
    edit_cells,
    errors_of,
    model,
    replace_xml,
    run,
    save,
    team_workbook,
    translated,
    values,
    workbook,
)

from translator import check, convert, translate

OTHER_MEAN = "a, 0.5, beta_pdf, 0.6, 0.1;"


def listed(changes):
    return {change.cell: (change.old, change.new) for change in changes}


def updated(lines="a, beta_pdf, 0.5, 0.1;", file="team.xlsx", **options):
    return listed(translated(lines, calibrated=False).update(file, **options).changes)


def all_cells(path):
    cells = (cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row)
    return {f"{cell.parent.title}!{cell.coordinate}": cell.value for cell in cells}


@pytest.mark.parametrize(
    ("typed", "held"),
    [
        *((value, value) for value in (0.7, 0, "0,7", "ask Anna", "#N/A", "=1/3")),
        (True, "TRUE"),
        (datetime.date(2020, 5, 1), "2020-05-01"),
    ],
)
def test_overwritten_cell_that_the_old_status_did_not_use_is_listed(typed, held):
    workbook([["a", "Calibrated", 0.5, "Beta", typed, 0.1]])
    assert updated(force=True) == {
        "Sheet!B2": ("Calibrated", "Estimated"),
        "Sheet!E2": (held, 0.5),
        "Sheet!G2": (None, 0),
        "Sheet!H2": (None, 1),
    }


def test_cleared_cell_that_neither_prior_type_uses_is_listed():
    workbook([["a", "estimated", 0.5, "uniform", "0,5", 0.1, "-", 9]])
    found = updated("a, normal_pdf, 0.5, 0.1;")
    assert (found["Sheet!G2"], found["Sheet!H2"]) == (("-", None), (9, None))


def test_empty_bound_is_listed_as_empty_and_not_as_its_default():
    workbook([["a", "estimated", 0.5, "beta", 0.5, 0.1]], headers=HEADERS[:7])
    assert updated("a, beta_pdf, 0.5, 0.1, -1, 2;") == {
        "Sheet!G2": (None, -1),
        "Sheet!H1": (None, "upper bound"),
        "Sheet!H2": (None, 2),
    }


def test_formula_with_the_right_result_in_an_unused_cell_is_kept():
    team_workbook(P=[["a", "calibrated", 0.5, "beta", ("=1/2", 0.5), 0.1, 0, 1]])
    assert updated() == {"P!B2": ("calibrated", "estimated")}


def test_overwritten_copy_of_a_shared_formula_is_listed_with_its_own_text():
    team_workbook(P=[["k", "calibrated", ("=J2+1", 1)], ["b", "calibrated", ("=J3+1", 1)]])
    replace_xml("team.xlsx", b"<f>J2+1</f>", b'<f t="shared" ref="C2:C3" si="0">J2+1</f>')
    replace_xml("team.xlsx", b"<f>J3+1</f>", b'<f t="shared" si="0"/>')
    assert listed(translated().update("team.xlsx", force=True).changes)["P!C3"] == ("=J3+1", 0.25)


def test_removed_row_is_listed_with_all_its_digits():
    gone = "stderr e, 0.31234567891234, gamma_pdf, 0.123456789012345, 0.1;"
    convert(save("m.mod", model(OTHER_MEAN + gone)))
    save("m.mod", model(OTHER_MEAN))
    (change,) = check(fix=True).fixed[0].changes
    assert change.old == "gamma(0.123456789012345, 0.1, 0) from 0.31234567891234"


def fixed_after(**cells):
    """The output of --fix, after the second sheet was edited and the mean of a has changed."""
    convert(save("m.mod", model()))
    edit_cells("m_prior.xlsx", 1, **cells)
    save("m.mod", "\n" + model(OTHER_MEAN))
    result = run("check", "--fix")
    assert result.exit_code == 0
    return result.stdout


@pytest.mark.parametrize("cell", ["C1", "C3", "B5", "I8", "K8", "N8", "O8", "F9", "R8", "A12"])
def test_fix_keeps_a_users_remark_on_the_second_sheet(cell):
    fixed_after(**{cell: "Ask Anna"})
    assert all_cells("m_prior.xlsx")[f"dynare2yada!{cell}"] == "Ask Anna"


def test_fix_keeps_a_remark_row_that_begins_with_a_parameter_name():
    fixed_after(A12="a", F12="too high?")
    assert values("m_prior.xlsx", 1)[11][:6] == ["a", None, None, None, None, "too high?"]


@pytest.mark.parametrize(
    ("cell", "typed"),
    [
        *(("F8", "Ask Anna"), ("F8", 0.4321), ("F8", "=1/3"), ("K8", 0.4321), ("B4", "Ask Anna")),
        *(("D8", "a, beta_pdf, 0.5, 0.1; Ask Anna"), ("C8", "Ask Anna"), ("O8", "[x] Ask Anna")),
    ],
)
def test_fix_prints_what_it_overwrites_on_the_second_sheet(cell, typed):
    (line,) = (line for line in fixed_after(**{cell: typed}).splitlines() if str(typed) in line)
    assert cell in line


def test_fix_does_not_list_changed_line_numbers_one_by_one():
    said = fixed_after(R8="Ask Anna")
    assert "m.mod:" not in said.replace("from m.mod:", "")
    assert len(said.splitlines()) == 6


def test_update_lists_every_changed_cell_and_a_second_update_lists_none():
    translate(save("m.mod", model("a, weibull_pdf, 1, .5;")), dynare="5").write("w.xlsx")
    edit_cells("w.xlsx", 1, G8="Ask Anna")
    before = all_cells("w.xlsx")
    result = translate(save("m.mod", "\n" + model("a, weibull_pdf, 2, .5;")))
    changes = result.update("w.xlsx").changes
    after = all_cells("w.xlsx")
    differing = {cell: (before[cell], new) for cell, new in after.items() if before[cell] != new}
    found = listed(changes)
    assert found.keys() == differing.keys()
    assert all(found[cell] == pytest.approx(differing[cell]) for cell in found)
    assert result.update("w.xlsx").changes == ()


def test_merged_cells_on_the_second_sheet_are_not_written_into():
    book = openpyxl.load_workbook(translated().write("w.xlsx").workbook)
    book["dynare2yada"].merge_cells("E8:F8")
    book.save("w.xlsx")
    assert errors_of(translated().update, "w.xlsx")[0].code == "cannot-keep"


@pytest.mark.needs("libreoffice")
def test_content_lost_in_converting_an_xls_is_listed():
    book = openpyxl.load_workbook(workbook([["a", "calibrated", "=1/2", "beta", False, 0.1, 0, 1]]))
    notes = book.create_sheet("Notes")
    notes.append([datetime.datetime(2020, 5, 1, 12, 30), True, "#N/A", "=SUM(E1:F1)*2", 4, "text"])
    notes["E1"].comment, notes["F1"].hyperlink = Comment("Ask Anna", ""), "https://example.org/"
    book.save("team.xlsx")
    (old,) = save_again(["team.xlsx"], "xls", "old")
    before = old.read_bytes()
    changes = translated(calibrated=False).update(old, output="new.xlsx").changes
    assert {(change.cell, change.old, change.new) for change in changes} >= {
        ("Sheet!C2", "=1.0/2.0", 0.5),
        ("Notes!A1", "2020-05-01 12:30:00", None),
        ("Notes!B1", "TRUE", None),
        ("Notes!C1", "#N/A", None),
        ("Notes!D1", "=SUM(E1:F1)*2.0", 8),
        ("Notes!E1", "Ask Anna", None),
        ("Notes!F1", "https://example.org/", None),
    }
    assert not [change for change in changes if change.cell == "Sheet!E2" and change.old is None]
    assert Path(old).read_bytes() == before


@pytest.mark.needs("libreoffice")
def test_fix_keeps_user_content_in_a_workbook_converted_from_xls():
    edit_cells(workbook([["a", "estimated", 0.5, "beta", 0.5, 0.1, 0, 1]]), K1="Ask Anna")
    (old,) = save_again(["team.xlsx"], "xls", "old")
    translated(calibrated=False).update(old, output="m_prior.xlsx")
    assert check(save("m.mod", model(OTHER_MEAN)), fix=True).ok
    assert all_cells("m_prior.xlsx").get("Sheet!K1") == "Ask Anna"
