"""A prior's formula is never taken for right on a result from before an update."""

from pathlib import Path

import openpyxl
import pytest
from outside import save_again
from support import (
    HEADERS,
    codes,
    edit_cells,
    errors_of,
    excel_workbook,
    model,
    parts,
    replace_xml,
    run,
    save,
    team_workbook,
    translated,
)

from translator import check, convert, read_workbook

# The workbooks hold a mean of 0.5 in Priors!E2, which this changes to 0.6. The start stays.
NEW_MEAN = "a, 0.5, beta_pdf, 0.6, 0.1;"
ROW_A = ["a", "estimated", 0.5, "beta", 0.5, 0.1, 0, 1]

# Each gives 0.5 in Priors!C3 before the update, and 0.6 after it.
DEPENDENT = [
    *("E2", "$E$2", "priors!e2", "SUM(E:E)", "SUM(D2:E2)", "MAX(2:2)-0.5+E2-0.5"),
    *("'Anna''s \"sums\"'!A1", "'Anna''s \"sums\"'!A2", "SUM(Priors:Other!E2)"),
    *("mean0", "through_name", "to_the_right", 'INDIRECT("E"&2)', "OFFSET(C2,0,2)"),
    *("SUM(Listed[prior parameter 1])", "SUM(Listed[[prior type]:[prior parameter 1]])"),
    *("SUM(Sums[sum])", "SUM(D2:INDEX(F2:F2,1))-0.1", 'SUMIF(A1:A2,"a",E1)', "Other!B2"),
    *("xsi1", "XFE1+0", "a1048577"),  # names, since a sheet ends at XFD1048576
]
UNAFFECTED = [
    *("1/2", "C2", "F2*5", 'IF("E2"="",0,0.5)', "Other!E2+0.5", "'Anna''s \"sums\"'!A3"),
    *("start", "Other!mean0", "SUM(Listed[prior parameter 2])*5", "LOG10(10)/2", "[1]Priors!E2"),
    *("Listed[[#This Row],[prior parameter 1]]+0.5", "_xlfn.NORM.S.DIST(0,TRUE)"),
]


def linked_workbook(formula, name="team.xlsx"):
    sheets = {
        "Priors": [HEADERS, ROW_A, ["k", "calibrated", (f"={formula}", 0.5)]],
        "Other": [[0.5], [], [], [], ["sum"], [("=Priors!E2", 0.5)]],
        'Anna\'s "sums"': [[("=Priors!E2", 0.5)], [("=A1", 0.5)], [("=Priors!C2", 0.5)]],
    }
    with excel_workbook(sheets, name) as book:
        priors, other, _ = book.worksheets()
        priors.add_table("A1:H3", {"name": "Listed", "columns": [{"header": h} for h in HEADERS]})
        other.add_table("A5:A6", {"name": "Sums", "columns": [{"header": "sum"}]})
        other.write_array_formula("B1:B2", "{=Priors!E1:E2}", None, "prior parameter 1")
        other.write_number("B2", 0.5)
        book.define_name("mean0", "=Priors!$E$2")
        book.define_name("Other!mean0", "=Other!$A$1")
        book.define_name("through_name", "=1*mean0")
        book.define_name("to_the_right", "=Priors!C$2")  # as seen from A1
        for like_a_cell in ("xsi1", "XFE1", "a1048577"):  # define_name would refuse them
            book.defined_names.append([like_a_cell, -1, "Priors!$E$2", False])
        book.define_name("start", "=Priors!$C$2")
    return replace_xml(name, b' fullCalcOnLoad="1"', b"")


def update(path="team.xlsx", **options):
    return translated(NEW_MEAN, calibrated=False).update(path, **options)


def stored(path, cell, sheet="Priors"):
    return openpyxl.load_workbook(path, data_only=True)[sheet][cell].value


@pytest.mark.parametrize("formula", [*DEPENDENT, "MyMacro()"])
def test_a_dependent_prior_has_no_value_until_it_is_calculated(formula):
    written = update(linked_workbook(formula))
    assert (codes(written), written.log_prior) == (["stale-formula"], None)
    assert ("Priors!C3", 0.5, None) in [
        (change.cell, change.old, change.new) for change in written.changes
    ]
    assert openpyxl.load_workbook("team.xlsx")["Priors"]["C3"].value == f"={formula}"
    (found,) = errors_of(read_workbook, "team.xlsx")
    assert "Priors!C3" in found.message and "save it" in found.remedy


@pytest.mark.parametrize("formula", UNAFFECTED)
def test_formula_that_the_update_does_not_affect_keeps_its_result(formula):
    before = parts(linked_workbook(formula))
    assert [change.cell for change in update().changes] == ["Priors!E2"]
    found = read_workbook("team.xlsx")
    assert (found.rows[1].initial_value, found.diagnostics) == (0.5, ())
    assert all(parts("team.xlsx")[name] == before[name] for name in before if "sheet3" in name)


@pytest.mark.needs("libreoffice")
def test_libreoffice_recalculates_the_dropped_formula_results():
    paths = [linked_workbook(formula, f"{n}.xlsx") for n, formula in enumerate(DEPENDENT)]
    for path in paths:
        update(path)
    for formula, path in zip(DEPENDENT, save_again(paths, "xlsx", "again"), strict=True):
        found = read_workbook(path)
        assert (found.rows[1].initial_value, found.diagnostics) == (pytest.approx(0.6), ()), formula


def test_an_unaffected_zero_is_not_taken_for_uncalculated():
    with excel_workbook({"P": [HEADERS, [*ROW_A[:6], ("=1-1", 0)]], "D": [[("=P!E2", 0.5)]]}):
        pass
    update(replace_xml("team.xlsx", b' fullCalcOnLoad="1"', b""))
    assert read_workbook("team.xlsx").diagnostics == ()


def test_only_the_dependent_copy_of_a_shared_formula_loses_its_result():
    copies = [[name, "calibrated", (f"=P!E{row}", 0.5)] for row, name in enumerate("xyz", 1)]
    team_workbook(P=[ROW_A], Q=copies)
    replace_xml("team.xlsx", b"<f>P!E1</f>", b'<f t="shared" ref="C2:C4" si="0">P!E1</f>')
    for copy in (b"<f>P!E2</f>", b"<f>P!E3</f>"):
        replace_xml("team.xlsx", copy, b'<f t="shared" si="0"/>')
    update()
    assert [stored("team.xlsx", f"C{row}", "Q") for row in (2, 3, 4)] == [0.5, None, 0.5]


def test_stale_bound_from_an_array_formula_is_not_read_as_empty():
    other = [["remark", "upper bound", *HEADERS[:7]], [None, None, *ROW_A[:7]]]
    with excel_workbook({"P": [HEADERS, ROW_A], "Q": other}) as book:
        book.worksheets()[1].write_array_formula("A2:B2", "{=P!D2:E2}", None, "beta")
    update()
    assert "Q!B2" in errors_of(read_workbook, "team.xlsx", sheet="Q")[0].message


def test_formula_that_mirrors_a_new_row_is_refused_as_stale():
    mirror = [[(f'=IF(P!{column}3="","",P!{column}3)', "x") for column in "ABC"]]
    team_workbook(P=[ROW_A], Q=[ROW_A, *mirror])
    replace_xml("team.xlsx", b"<v>x</v>", b"<v></v>")
    assert len(read_workbook("team.xlsx", sheet="Q").rows) == 1
    translated().update("team.xlsx")
    assert "Q!A3" in errors_of(read_workbook, "team.xlsx", sheet="Q")[0].message


@pytest.mark.needs("libreoffice")
def test_the_sheet_of_another_model_fails_until_it_is_calculated():
    team_workbook(Base=[ROW_A], Loose=[[*ROW_A[:4], ("=Base!E2", 0.5), 0.2]])
    save("base.mod", model(NEW_MEAN))
    save("loose.mod", model("a, 0.5, beta_pdf, 0.6, 0.2;"))
    loose = {"against": "team.xlsx", "sheet": "Loose", "calibrated": False}
    assert check("base.mod", against="team.xlsx", calibrated=False, fix=True).ok
    assert codes(check("loose.mod", **loose)) == ["bad-cell"]
    (again,) = save_again(["team.xlsx"], "xlsx", "again")
    assert check("loose.mod", **loose | {"against": again}).diagnostics == ()


@pytest.mark.needs("libreoffice")
def test_start_that_refers_to_the_second_sheet_fails_check_after_a_fix():
    convert(save("m.mod", model()))
    edit_cells("m_prior.xlsx", C2="=dynare2yada!F8")
    (calculated,) = save_again(["m_prior.xlsx"], "xlsx", "again")
    calculated.replace("m_prior.xlsx")
    assert check().diagnostics == ()
    save("m.mod", model(NEW_MEAN))
    assert run("check", "--fix").exit_code == 1
    fixed = Path("m_prior.xlsx").read_bytes()
    assert (check(fix=True).ok, Path("m_prior.xlsx").read_bytes()) == (False, fixed)
    save_again(["m_prior.xlsx"], "xlsx", "again")[0].replace("m_prior.xlsx")
    assert codes(check()) == ["changed-start"]
