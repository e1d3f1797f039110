"""New rows and columns, and the tables, filters and merged cells around them."""

import openpyxl
import pytest
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import Table
from support import HEADERS, translated

from translator import read_workbook

ROW = ["a", "estimated", 0.5, "beta", 0.5, 0.1, 0]
NEW_ROW = "a, beta_pdf, 0.5, 0.1; b, normal_pdf, 1, 2;"
NEW_COLUMN = "a, beta_pdf, 2, 0.3, 1, 4;"


def updated(lines, tables=(), sheet_filter=None, merged=None, width=7, **cells):
    """The sheet after an update. Before it, the priors fill A1:G2."""
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append(HEADERS[:width]), sheet.append(ROW[:width])
    for cell, value in cells.items():
        sheet[cell] = value
    for number, area in enumerate(tables):
        sheet.add_table(Table(displayName=f"Table_{number}", ref=area))
    sheet.auto_filter.ref = sheet_filter
    if merged:
        sheet.merge_cells(merged)
    book.save("team.xlsx")
    result = translated(lines, calibrated=False)
    result.update("team.xlsx")
    assert [row.name for row in read_workbook("team.xlsx").rows] == [r.name for r in result.rows]
    return openpyxl.load_workbook("team.xlsx").active


def areas(sheet):
    return [table.ref for table in sheet.tables.values()]


@pytest.mark.parametrize(
    ("surroundings", "wanted"),
    [
        pytest.param({}, "A1:H12", id="nothing"),
        pytest.param({"merged": "H10:J11"}, "A1:G12", id="merged cells"),
        pytest.param({"H10": "a remark"}, "A1:G12", id="a remark"),
        pytest.param({"H10": ArrayFormula("H10:H11", "=K1:K2")}, "A1:G12", id="an array"),
        pytest.param({"sheet_filter": "H10:I14"}, "A1:G12", id="a filter"),
    ],
)
def test_a_table_widens_only_over_free_cells(surroundings, wanted):
    sheet = updated(NEW_COLUMN, ["A1:G12"], **surroundings)
    assert areas(sheet) == [wanted]
    assert 4 in (sheet["H2"].value, sheet["I2"].value)


def test_a_table_does_not_widen_into_another():
    sheet = updated(NEW_COLUMN, ["A1:G12", "H10:H14"], H10="Sources")
    assert areas(sheet) == ["A1:G12", "H10:H14"]


def test_new_column_is_placed_after_a_table_beside_the_priors():
    sheet = updated(NEW_COLUMN, ["A1:G2", "H1:H4"], H1="Sources")
    assert (areas(sheet), sheet["I2"].value) == (["A1:G2", "H1:H4"], 4)


def test_a_longer_table_beside_the_priors_does_not_push_a_new_row_down():
    sheet = updated(NEW_ROW, ["A1:G2", "H1:H4"], H1="Sources", H3="A paper")
    assert (areas(sheet), sheet["A3"].value) == (["A1:G3", "H1:H4"], "b")


def test_table_widens_by_two_new_columns():
    assert areas(updated(NEW_COLUMN, ["A1:F2"], width=6)) == ["A1:H2"]


@pytest.mark.parametrize("last_entry", ["A paper", None])
def test_a_new_row_stays_out_of_the_table_below(last_entry):
    sheet = updated(NEW_ROW, ["A1:G2", "A3:A5"], A3="Sources used", A5=last_entry)
    assert (areas(sheet), sheet["A6"].value) == (["A1:G2", "A3:A5"], "b")


def test_a_new_row_stays_out_of_the_filter_below():
    sheet = updated(NEW_ROW, ["A1:G2"], "A3:A5", A3="Sources used")
    assert (areas(sheet), sheet.auto_filter.ref, sheet["A6"].value) == (["A1:G2"], "A3:A5", "b")


@pytest.mark.parametrize(
    ("lines", "area", "merged"), [(NEW_ROW, "A1:K2", "J3:K3"), (NEW_COLUMN, "A1:G12", "H10:J11")]
)
def test_a_filter_does_not_grow_over_merged_cells(lines, area, merged):
    assert updated(lines, sheet_filter=area, merged=merged).auto_filter.ref == area


def test_a_filter_does_not_grow_into_a_table():
    sheet = updated(NEW_COLUMN, ["H10:H14"], "A1:G12", H10="Sources")
    assert sheet.auto_filter.ref == "A1:G12"
