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
from pytest import approx
from scipy import stats
from support import (
    HEADERS,
    codes,
    edit_cells,
    errors_of,
    excel_workbook,
    model,
    parts,
    run,
    run_json,
    save,
    second_sheet,
    team_workbook,
    told,
    translated,
    values,
    workbook,
)

from translator import check, read_workbook, reverse, translate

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
        rules = [formatting.rules for formatting in sheet.conditional_formatting]
        found[sheet.title] = repr((extras, sizes[0], sizes[1][:2], rules, book.defined_names))
    return found


def test_update_keeps_formatting_and_unrelated_content():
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


def test_update_uses_the_teams_spellings_and_adds_a_missing_column():
    decorated()
    translated("a, inv_gamma_pdf, 1, inf; b, beta_pdf, 2, .3, 1, 4;").update("team.xlsx")
    lines = values("team.xlsx")
    assert (lines[1][8], lines[2][3]) == ("Upper Bound", "Inverted Gamma")
    assert lines[4] == ["Estimated", "b", None, "Beta", 2, 2, 0.3, 1, 4]


def test_nothing_is_written_when_nothing_differs():
    before = workbook([*ROWS, ["c", "calibrated", 2]]).read_bytes()
    assert translated().update("team.xlsx").changes == ()
    assert Path("team.xlsx").read_bytes() == before


def test_convert_into_lists_changes_and_warns_of_leftover_rows():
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


def test_update_refreshes_the_second_sheet_and_keeps_remarks():
    translate(save("m.mod", model())).write("w.xlsx")
    edit_cells("w.xlsx", 1, S8="my remark")
    translate(save("m.mod", model(LINES)), dynare="5").update("w.xlsx")
    assert second_sheet("w.xlsx")["stderr_e"]["nu"] == 2
    assert values("w.xlsx", 1)[7][18] == "my remark"
    assert check().diagnostics == ()


def test_update_refuses_to_change_a_merged_cell():
    book = openpyxl.load_workbook(workbook([["a", "calibrated", 0.5, "none"]]))
    book.active.merge_cells("D2:F2")
    book.save("team.xlsx")
    assert {error.code for error in errors_of(translated().update, "team.xlsx")} == {"cannot-keep"}


@pytest.mark.needs("libreoffice")
def test_files_saved_by_libreoffice_are_updated_but_an_xls_needs_a_new_file():
    decorated()
    edit_cells(workbook(ROWS, "formula.xlsx"), C3="=1/4")
    plain, formula = save_again(["team.xlsx", "formula.xlsx"], "xlsx", "again")
    assert len(translated(LINES).update(plain).changes) == 4
    translated().update(formula)
    assert values(formula)[2][2] == "=1/4"
    (old,) = save_again([plain], "xls", "again")
    assert errors_of(translated().update, old)[0].code == "cannot-keep"
    translated().update(old, output="from old.xlsx")
    assert read_workbook("from old.xlsx").rows[0].initial_value == 0.5


def test_overwriting_a_formula_needs_a_new_file_or_force():
    before = team_workbook(P=[ROWS[0], ["b", "calibrated", ("=1/5", 0.2)]]).read_bytes()
    for output in (None, "./team.xlsx"):
        (found,) = errors_of(translated().update, "team.xlsx", output=output)
        assert (found.code, "P!C3" in found.message) == ("cannot-keep", True)
    assert codes(translated().update("team.xlsx", output="new.xlsx")) == ["content-lost"]
    assert (Path("team.xlsx").read_bytes(), values("new.xlsx")[2][2]) == (before, 0.25)
    with pytest.raises(FileExistsError):
        translated(LINES).update("team.xlsx", output="new.xlsx")
    assert codes(translated().update("team.xlsx", force=True)) == ["content-lost"]
    assert values("team.xlsx")[2][2] == 0.25


def test_update_refuses_a_signed_workbook():
    with zipfile.ZipFile(workbook(ROWS), "a") as archive:
        archive.writestr("_xmlsignatures/sig1.xml", "<Signature/>")
    assert "signature" in errors_of(translated().update, "team.xlsx")[0].message


def test_macros_stay_unless_the_new_file_cannot_hold_them():
    with excel_workbook({"Priors": [HEADERS, *ROWS]}, "team.xlsm") as book:
        book.add_vba_project(str(save("vbaProject.bin", "macros")))
    translated().update("team.xlsm")
    assert parts("team.xlsm")["xl/vbaProject.bin"] == b"macros"
    assert (
        "macros" in told(translated().update("team.xlsm", output="n.xlsx"), "content-lost").message
    )
    assert not [
        name for name, data in parts("n.xlsx").items() if b"macroEn" in data or "vba" in name
    ]
    with pytest.raises(ValueError, match="must end in"):
        translated().update("n.xlsx", output="n.xlsm")


def test_log_prior_after_an_update_includes_the_teams_own_rows():
    save("m.mod", model())
    workbook([["theirs", "estimated", 1, "normal", 0, 2]])
    wanted = stats.beta(12, 12).logpdf(0.5) + stats.norm(0, 2).logpdf(1)
    assert run_json("convert", "m.mod", "--into", "team.xlsx")[1]["log_prior"] == approx(wanted)
    workbook([["theirs", "estimated", 1, "cauchy", 0, 2]])
    assert "No log prior" in run("convert", "m.mod", "--into", "team.xlsx").stdout


def test_reverse_recognizes_a_helper_from_an_unedited_update_function():
    function = translated("stderr e, weibull_pdf, 1, 0.5;").update(workbook([])).update_function
    result = reverse("team.xlsx")
    assert ("stderr e, 1, weibull_pdf, 1, 0.5;" in result.text, result.diagnostics) == (True, ())
    save(function, function.read_text().replace("_base^", "_base^2*"))
    assert codes(reverse("team.xlsx")) == ["helper-parameter"]


@pytest.mark.parametrize("names", [("Base", "Loose"), ("基准", "宽松"), ("a b", "ab")])
def test_each_sheet_has_its_own_update_function(names):
    team_workbook(Plain=[], **{name: [] for name in names})
    results = [translated(f"a, weibull_pdf, {mean}, 0.5;") for mean in (1, 2)]
    for _ in range(2):
        first, second = (
            r.update("team.xlsx", sheet=n) for r, n in zip(results, names, strict=True)
        )
        assert translated().update("team.xlsx", sheet="Plain").deleted is None
        assert len({first.update_function, second.update_function, *Path().glob("*.m")}) == 2
    for mean, name in enumerate(names, 1):
        assert f"weibull_pdf, {mean}, 0.5;" in reverse("team.xlsx", sheet=name).text
    assert translated().update("team.xlsx", sheet=names[0]).deleted == first.update_function
    assert list(Path().glob("*.m")) == [second.update_function]


@pytest.mark.parametrize("version", [1, 2])
def test_updating_a_copied_sheet_keeps_the_originals_record_and_function(version):
    path = save("m.mod", model("a, weibull_pdf, 1, 0.5;"))
    function = translate(path, rename={"b": "k"}).write("w.xlsx").update_function
    book, before = openpyxl.load_workbook("w.xlsx"), function.read_text()
    book.copy_worksheet(book["Priors"]).title = "Loose"
    if version == 1:
        book["dynare2yada"]["B1"] = 1
        book["dynare2yada"]["A6"] = book["dynare2yada"]["B6"] = None
    book.save("w.xlsx")
    loose = save("loose.mod", model("a, weibull_pdf, 2, 0.5;"))
    translate(loose).update("w.xlsx", sheet="Loose")
    assert function.read_text() == before
    assert check("m.mod").ok and check(loose, against="w.xlsx", sheet="Loose").ok


def test_check_accepts_an_older_update_function_that_is_not_per_sheet():
    path = save("m.mod", model("a, weibull_pdf, 2, 0.5;"))
    translate(path).write("w.xlsx")
    lines = values("w.xlsx")[1:]
    team_workbook("w.xlsx", First=lines, Second=lines)
    assert check(path, against="w.xlsx", sheet="Second").ok


def test_second_sheet_is_refreshed_after_rows_and_columns_are_inserted():
    translate(save("m.mod", model())).write("w.xlsx")
    book = openpyxl.load_workbook("w.xlsx")
    book["dynare2yada"].insert_rows(1)
    book["dynare2yada"].insert_cols(3)
    book["dynare2yada"]["A1"], book["dynare2yada"]["C8"] = "our title", "our column"
    book.save("w.xlsx")
    translate(save("m.mod", model(LINES)), dynare="5").update("w.xlsx")
    lines = values("w.xlsx", 1)
    assert (lines[0][0], lines[3][1], lines[7][2]) == ("our title", '{"dynare": "5"}', "our column")
    assert check().diagnostics == ()
