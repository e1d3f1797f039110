"""Updating a workbook that a team already uses."""

import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.formatting.rule import CellIsRule
from openpyxl.styles import Font, PatternFill
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.datavalidation import DataValidation
from outside import save_again
from support import (
    codes,
    edit_cells,
    errors_of,
    model,
    run,
    save,
    second_sheet,
    translated,
    values,
    workbook,
)

from translator import check, read_workbook, translate

LINES = "a, 0.6, beta_pdf, 0.5, 0.1; stderr e, inv_gamma_pdf, 0.15, inf; stderr u, gamma_pdf, 1, 1;"
ROWS = [["a", "estimated", 0.5, "beta", 0.5, 0.1, 0, 1], ["b", "calibrated", 0.25]]


def decorated():
    book = openpyxl.Workbook()
    sheet = book.active
    headers = ["Status", "Model Parameter", "Owner", "Prior Type", "Initial Value"]
    for line in (
        ["Priors, second round"],
        [*headers, "Prior Parameter 1", "Prior Parameter 2", "Lower Bound"],
        ["Estimated", "a", "=1+1", "Beta", 0.5, 0.5, "0,1"],
        ["Estimated", "stderr_e", None, "Inverted Gamma", 0.15, 0.15, 2, 0],
        ["Calibrated", "b", None, "Normal", 0.25, 0, 1],
        ["Calibrated", "theirs", None, None, 7],
    ):
        sheet.append(line)
    sheet.merge_cells("A1:D1")
    sheet["E3"].fill, sheet["E3"].number_format = PatternFill("solid", "FFFF00"), "0.000"
    sheet["E3"].comment = Comment("from the paper", "team", height=200, width=320)
    sheet["B6"].font, sheet["B6"].hyperlink = Font(italic=True), "https://example.org/"
    sheet.freeze_panes, sheet.auto_filter.ref = "C3", "A2:H6"
    sheet.column_dimensions["C"].hidden, sheet.row_dimensions[2].height = True, 30
    sheet.conditional_formatting.add("E3:E6", CellIsRule("lessThan", ["0"], font=Font(b=True)))
    sheet.add_data_validation(DataValidation(type="list", formula1='"A,B"', sqref="C3:C6"))
    other = book.create_sheet("History")
    other["A1"] = CellRichText("plain ", TextBlock(InlineFont(b=True), "bold"))
    other["A2"], other["A3"] = "0.30000000000000004", "=SUM(A2:A2)"
    other["A2"].data_type = "n"
    book.defined_names["start"] = DefinedName("start", attr_text="Sheet!$E$3")
    book.save("team.xlsx")


def everything():
    book, found = openpyxl.load_workbook("team.xlsx", rich_text=True), {}
    for sheet in book:
        for cell in (cell for line in sheet.iter_rows() for cell in line):
            if cell.value is not None:
                found[sheet.title, cell.coordinate] = cell.value
                look = (cell.font, cell.fill, cell.number_format, cell.comment, cell.hyperlink)
                found[sheet.title, cell.coordinate, "look"] = repr(look)
        extras = (sheet.merged_cells, sheet.freeze_panes, sheet.data_validations.dataValidation)
        sizes = [[*map(dict, d.values())] for d in (sheet.column_dimensions, sheet.row_dimensions)]
        rules = [each.rules for each in sheet.conditional_formatting]
        found[sheet.title] = repr((extras, sizes[0], sizes[1][:2], rules, book.defined_names))
    return found


def test_a_decorated_workbook_keeps_everything_else():
    decorated()
    before = everything()
    written = translated(LINES).update("team.xlsx")
    after = everything()
    assert [key for key in before if before[key] != after[key]] == [
        ("Sheet", "E3"),
        ("Sheet", "F4"),
    ]
    assert [change.cell[6:] for change in written.changes] == ["E3", "F4", "B7", "B8"]
    assert values("team.xlsx")[6:] == [
        ["Estimated", "stderr_u", None, "Gamma", 1, 1, 1, 0],
        ["Calibrated", "c", None, None, 2, None, None, None],
    ]
    sheet = openpyxl.load_workbook("team.xlsx").active
    assert (sheet["B8"].font.i, sheet.auto_filter.ref) == (True, "A2:H8")
    with zipfile.ZipFile("team.xlsx") as archive:
        (drawing,) = (name for name in archive.namelist() if name.endswith(".vml"))
        assert b"width:320px;height:200px" in archive.read(drawing)


def test_the_teams_spellings_and_a_missing_column():
    decorated()
    translated("a, inv_gamma_pdf, 1, inf; b, beta_pdf, 2, .3, 1, 4;").update("team.xlsx")
    lines = values("team.xlsx")
    assert (lines[1][8], lines[2][3]) == ("Upper Bound", "Inverted Gamma")
    assert lines[4] == ["Estimated", "b", None, "Beta", 2, 2, 0.3, 1, 4]


def test_nothing_is_written_when_nothing_differs():
    before = workbook([*ROWS, ["c", "calibrated", 2]]).read_bytes()
    assert translated().update("team.xlsx").changes == ()
    assert Path("team.xlsx").read_bytes() == before


def test_the_command_lists_changes_and_warns_of_rows_left_over():
    save("m.mod", model("b, weibull_pdf, 1, 0.5;").replace("a = 0.5;", "a = 0.4;"))
    before = workbook(ROWS).read_bytes()
    words = ("convert", "m.mod", "--into", "team.xlsx", "--ignore", "helper-parameter")
    assert run(*words, "--strict").exit_code == 1
    assert Path("team.xlsx").read_bytes() == before
    result = run(*words)
    assert "Sheet!C2: initial value of a: 0.5 -> 0.4" in result.stdout
    assert "the row b is kept as calibrated, but the update function computes it" in result.stderr
    assert values("team.xlsx")[1] == ["a", "calibrated", 0.4, *[None] * 5]
    assert Path("teamUpdate.m").exists()


def test_our_own_second_sheet_is_kept_true():
    translate(save("m.mod", model())).write("w.xlsx")
    edit_cells("w.xlsx", 1, S8="my remark")
    translate(save("m.mod", model(LINES)), dynare="5").update("w.xlsx")
    assert second_sheet("w.xlsx")["stderr_e"]["nu"] == 2
    assert values("w.xlsx", 1)[7][18] == "my remark"
    assert check().diagnostics == ()


@pytest.mark.parametrize(
    ("part", "noun"), [("xl/vbaProject.bin", "macros"), ("xl/media/image1.png", "pictures")]
)
def test_what_would_be_lost_needs_a_new_file(part, noun):
    with zipfile.ZipFile(workbook(ROWS), "a") as archive:
        archive.writestr(part, "content")
    before = Path("team.xlsx").read_bytes()
    for output in (None, "./team.xlsx"):
        (found,) = errors_of(translated().update, "team.xlsx", output=output)
        assert (found.code, noun in found.message) == ("cannot-keep", True)
    assert codes(translated().update("team.xlsx", output="new.xlsx")) == ["content-lost"]
    assert (Path("team.xlsx").read_bytes(), values("new.xlsx")[3][0]) == (before, "c")
    with pytest.raises(FileExistsError):
        translated(LINES).update("team.xlsx", output="new.xlsx")


def test_a_merged_cell_that_must_change():
    book = openpyxl.load_workbook(workbook([["a", "calibrated", 0.5, "none"]]))
    book.active.merge_cells("D2:F2")
    book.save("team.xlsx")
    assert {each.code for each in errors_of(translated().update, "team.xlsx")} == {"cannot-keep"}


def test_an_extension_that_openpyxl_drops():
    sparklines = b'<extLst><ext uri="{05C60535-1F16-4fd2-B633-F4F36F0B64E0}"/></extLst></worksheet>'
    with zipfile.ZipFile(workbook(ROWS, "w.xlsx")) as old, zipfile.ZipFile("team.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</worksheet>", sparklines))
    assert "sparkline" in errors_of(translated().update, "team.xlsx")[0].message


@pytest.mark.needs("libreoffice")
def test_files_from_libreoffice():
    decorated()
    edit_cells(workbook(ROWS, "formula.xlsx"), C3="=1/4")
    plain, formula = save_again(["team.xlsx", "formula.xlsx"], "xlsx", "again")
    assert len(translated(LINES).update(plain).changes) == 4
    assert "Sheet!C3" in errors_of(translated().update, formula)[0].message
    translated().update(formula, output="new.xlsx")
    assert read_workbook("new.xlsx").rows[1].initial_value == 0.25
    (old,) = save_again([plain], "xls", "again")
    assert errors_of(translated().update, old)[0].code == "cannot-keep"
    translated().update(old, output="from old.xlsx")
    assert read_workbook("from old.xlsx").rows[0].initial_value == 0.5
