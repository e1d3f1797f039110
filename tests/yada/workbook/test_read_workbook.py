"""Reading workbooks, including those that users have laid out or edited by hand."""

import datetime
import shutil
import struct
import zipfile
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from outside import save_again
from pytest import approx
from scipy import stats
from support import (
    FIXTURES,
    HEADERS,
    LFS_POINTER,
    codes,
    edit_cells,
    errors_of,
    excel_workbook,
    fixture,
    replace_xml,
    run,
    save,
    team_workbook,
    told,
    translated,
    workbook,
)

from translator import Row, check, read_workbook, reverse, translate
from translator._base import limits

RHO = ["rho", "estimated", 0.8, "beta", 0.5, 0.2, 0, 1]
FIXED = ["beta", "calibrated", 0.99]
WANTED = (Row("rho", None, *RHO[1:]), Row("beta", None, *FIXED[1:]))


def test_written_workbook_reads_back_with_the_same_rows():
    result = translate(fixture("every_prior.mod"), bounds="enforce")
    found = read_workbook(result.write("w.xlsx").workbook)
    assert (found.rows, found.diagnostics, found.sheet) == (result.rows, (), "Priors")
    assert found.log_prior == approx(result.log_prior, rel=1e-13)
    assert found.to_frame().equals(result.to_frame())


def test_format_version_1_is_still_read_whole():
    folder = FIXTURES / "format_1"
    found = {row.name: row for row in read_workbook(folder / "stored_prior.xlsx").rows}
    assert (found["sigma_e"].target, found["sigma_e"].parameter_2) == ("stderr e", 2)
    assert found["sigma_e"].parameter_1 == approx(0.084628437532163)
    text = reverse(folder / "stored_prior.xlsx").text
    assert "rho, 0.8, 0.6, 0.99, beta_pdf, 0.7, 0.1;" in text
    assert "wait, 2, weibull_pdf, 2, 0.8;" in text
    result = check(folder)
    assert (result.diagnostics, len(result.workbooks)) == ((), 1)


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("ramsey_model(planner_discount=0.99);", "unmatched-row"),
        ("parameters new; new = 1;", "missing-row"),
    ],
)
def test_a_value_that_version_1_could_not_hold_is_only_a_warning(line, code):
    path = shutil.copytree(FIXTURES / "format_1", Path("stored")) / "stored.mod"
    path.write_text(path.read_text().replace("varobs", f"{line}\nvarobs"))
    assert codes(check(path)) == [code]


def test_format_version_2_is_still_read_whole():
    folder = shutil.copytree(FIXTURES / "format_2", Path("stored"))
    priors = read_workbook(folder / "stored_prior.xlsx").priors
    assert (priors["r_annual"].bounds, priors["stderr e"].sd) == ((3, 6), approx(0.5))
    result = check(folder)
    assert (result.diagnostics, len(result.workbooks)) == ((), 1)
    (folder / "dynare2yada.toml").unlink()  # the workbook records the same options
    assert check(folder, ignore="helper-parameter").diagnostics == ()


def test_table_is_read_despite_column_order_letter_case_and_surrounding_text():
    headers = ["notes", " Upper Bound", "STATUS ", "Model\u00a0Parameter", "Prior_Type"]
    headers += ["prior parameter 2", "Prior\nParameter 1", "initial value", "lower  bound"]
    lines = [["Priors of the model"], [], [None, *headers], []]
    lines += [[None, "x", 1, " Estimated", " rho ", "BETA ", 0.2, 0.5, 0.8, 0], []]
    lines += [[None, None, None, None, "Fixed ones:"], [None, *headers]]
    lines += [[None, None, "-", "CALIBRATED", "beta", "n/a", "-", "-", 0.99], ["Source: a paper"]]
    found = read_workbook(workbook(lines, headers=None))
    assert (found.rows, found.diagnostics) == (WANTED, ())
    assert found.log_prior == approx(stats.beta(2.625, 2.625).logpdf(0.8))


@pytest.mark.parametrize(
    ("typed", "neighbour", "value"),
    [
        *((" 1.5 ", 1, 1.5), ("1,5", 1, 1.5), ("\u22121,5e-1", 1, -0.15), ("0,125", 1, 0.125)),
        *(("1,250", "0,5", 1.25), ("1.250", 1, 1.25), ("1.250", "0.5", 1.25)),
    ],
)
def test_numbers_stored_as_text_are_read_with_a_warning(typed, neighbour, value):
    found = read_workbook(workbook([["a", "estimated", 0, "normal", typed, neighbour]]))
    assert found.rows[0].parameter_1 == value
    assert set(codes(found)) == {"number-as-text"}


@pytest.mark.parametrize(
    ("cell", "value", "code", "words"),
    [
        ("E2", "1,250", "bad-cell", "thousands"),
        ("E2", "1,234.5", "bad-cell", "no number"),
        ("E2", "50%", "bad-cell", "no number"),
        ("E2", True, "bad-cell", "TRUE"),
        ("E2", datetime.date(2020, 5, 1), "bad-cell", "date"),
        ("E2", "#REF!", "bad-cell", "#REF!"),
        ("E2", "=1/2", "bad-cell", "formula without a stored result"),
        ("E2", 2, "impossible-prior", "outside (0, 1)"),
        ("E2", None, "impossible-prior", "empty"),
        ("C2", None, "bad-cell", "empty"),
        ("C2", 1.5, "start-outside-support", "no density"),
        ("D2", "betta", "bad-cell", "Did you mean beta?"),
        ("B2", "maybe", "bad-cell", "status"),
        ("A2", None, "bad-cell", "name"),
        ("A3", "rho", "duplicate", "row 2"),
        ("G1", "lower bnd", "bad-cell", "Did you mean 'lower bound'?"),
        ("I1", "status", "bad-cell", "two columns"),
    ],
)
def test_a_faulty_cell_is_named(cell, value, code, words):
    edit_cells(workbook([RHO, FIXED]), **{cell: value})
    (found,) = errors_of(read_workbook, "team.xlsx")
    assert (found.code, found.line) == (code, int(cell[1]))
    assert words in f"{found.message} {found.remedy}"
    assert f"Sheet!{cell}" in found.message or words == "two columns"


@pytest.mark.parametrize(
    ("headers", "lines", "words"),
    [
        (["year", "gdp"], [[1990, 1]], "no sheet"),
        (HEADERS, [], "no row"),
        (HEADERS[:5], [], "no column"),
    ],
)
def test_workbook_without_a_table_of_priors_is_refused(headers, lines, words):
    assert words in errors_of(read_workbook, workbook(lines, headers=headers))[0].message


def test_one_of_several_prior_sheets_must_be_chosen_by_name():
    book = openpyxl.load_workbook(workbook([["a title page"]], headers=None))
    for name, line in (("Loose", RHO), ("Tight", FIXED)):
        sheet = book.create_sheet(name)
        sheet.append(HEADERS)
        sheet.append(line)
    book.save("team.xlsx")
    assert "--sheet" in errors_of(read_workbook, "team.xlsx")[0].remedy
    assert read_workbook("team.xlsx", sheet="tight").rows == WANTED[1:]
    assert "Loose" in errors_of(read_workbook, "team.xlsx", sheet="none")[0].remedy


def test_types_that_dynare_lacks_are_read_and_named():
    lines = [["k", "estimated", 0, "Student-t", 0, 1, None, None, 5], ["Shocks"]]
    found = read_workbook(workbook(lines, headers=[*HEADERS, "prior parameter 3"]))
    assert (found.rows[0].prior_type, found.rows[0].parameter_3) == ("student", 5)
    assert (found.log_prior, codes(found)) == (None, ["foreign-type", "odd-row"])
    assert "student(0, 1, 5)" in run("show", "team.xlsx").stdout


@pytest.mark.needs("libreoffice")
@pytest.mark.parametrize("suffix", ["xlsx", "xls"])
def test_formulas_are_read_from_their_stored_results(suffix):
    edit_cells(workbook([RHO, FIXED]), E2="=1/2", D2='="be"&"ta"', C3="=E2+0.49", H3='=""')
    edit_cells(workbook([RHO], "broken.xlsx"), E2="=1/0", F2=datetime.date(2020, 5, 1))
    good, broken = save_again(["team.xlsx", "broken.xlsx"], suffix, "again")
    assert read_workbook(good).rows == (WANTED[0], replace(WANTED[1], initial_value=approx(0.99)))
    first, second = errors_of(read_workbook, broken)
    assert "#DIV/0!" in first.message and "date" in second.message


@pytest.mark.parametrize(
    "content", [b"", b"name;status", b"PK\x03\x04 cut", b"\xd0\xcf\x11\xe0" * 200]
)
def test_corrupt_workbook_is_refused(content):
    assert errors_of(read_workbook, save("w.xlsx", content))[0].code == "bad-workbook"


def test_xls_with_a_circular_sector_chain_is_refused():
    def sector(*numbers):
        return struct.pack(f"<{len(numbers)}i", *numbers).ljust(512, b"\xff")

    def entry(name, kind, child, first):
        title = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sHBB3i36xii4x", title, len(title), kind, 1, -1, -1, child, first, 64)

    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H10x9i", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, 2, 1, -2, 0, 0
    )
    directory = entry("Root Entry", 5, 1, 3) + entry("Workbook", 2, -1, 0) + bytes(256)
    parts = [header.ljust(512, b"\xff"), sector(-3, -2, -2, -2), directory, sector(0), bytes(512)]
    assert "circle" in errors_of(read_workbook, save("w.xls", b"".join(parts)))[0].message


def test_workbook_that_unpacks_past_the_limit_is_refused():
    with zipfile.ZipFile(workbook([RHO]), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(51_000_000))
    assert errors_of(read_workbook, "team.xlsx")[0].code == "limit-exceeded"


@pytest.mark.parametrize(
    ("cell", "value", "words"),
    [("B1", 99, "version 99"), ("B3", "{", "row 3"), ("Q8", "[]", "row 8")],
)
def test_damaged_or_too_new_second_sheet_is_refused(cell, value, words):
    edit_cells(translated("a, weibull_pdf, 1, .5;").write("w.xlsx").workbook, 1, **{cell: value})
    assert words in errors_of(read_workbook, "w.xlsx")[0].message


@pytest.mark.parametrize("bounds", [("LB", "UB"), ("Min", "Max"), ("lower limit", "upper limit")])
def test_bounds_are_read_under_alternative_headers(bounds):
    found = read_workbook(workbook([[*RHO[:6], -1, 1]], headers=[*HEADERS[:6], *bounds]))
    assert (found.rows[0].lower_bound, found.diagnostics) == (-1, ())


def test_data_sheet_with_min_and_max_columns_is_not_taken_for_priors():
    with excel_workbook({"Data": [["name", "min", "max"]], "Mine": [HEADERS, RHO]}):
        pass
    assert read_workbook("team.xlsx").sheet == "Mine"


@pytest.mark.parametrize(
    ("extra", "warned"),
    [([-1, None, "x"], True), (["-1", 0, 0], True), ([1, 2, 3], False), ("abc", False)],
)
def test_unknown_column_of_numbers_is_reported_unless_it_numbers_the_rows(extra, warned):
    lines = [[name, *RHO[1:], value] for name, value in zip("pqr", extra, strict=True)]
    found = read_workbook(workbook(lines, headers=[*HEADERS, "floor"]))
    assert codes(found) == ["unread-column"] * warned


@pytest.mark.parametrize(
    ("prior", "warned"),
    [
        (["normal", 1, 1, 0, None], True),
        (["gamma", 1, 1, 0, 5], True),
        (["uniform", 0, 2, 0.5, 2], True),
        (["uniform", 0, 2, 0, 3], False),
        (["normal", 1, 1, "-inf", "-"], False),
    ],
)
def test_bound_that_yada_ignores_is_reported(prior, warned):
    found = read_workbook(workbook([["k", "estimated", 1, *prior]]))
    assert codes(found) == ["ignored-bound"] * warned


def test_formula_that_was_never_calculated_is_reported_as_stale():
    team_workbook(P=[["k", "calibrated", ("=1/2", 0)], ["n", "calibrated", ("=1/2", 0.5)]])
    assert [(warning.code, warning.line) for warning in read_workbook("team.xlsx").diagnostics] == [
        ("stale-formula", 2)
    ]
    assert not read_workbook(replace_xml("team.xlsx", b' fullCalcOnLoad="1"', b"")).diagnostics


def test_hidden_sheet_gets_a_warning_and_the_sheet_that_was_read_is_named():
    replace_xml(team_workbook(Old=[RHO], New=[FIXED]), b'name="Old"', b'name="Old" state="hidden"')
    assert '--sheet "New"' in told(read_workbook("team.xlsx"), "hidden-sheet").remedy
    assert "read the sheet Old; New also" in run("show", "team.xlsx").stdout
    assert "read the sheet Old; New also" in run("check", "team.xlsx").stdout
    assert reverse("team.xlsx", sheet="New").text.startswith('// From the sheet "New".')


@pytest.mark.parametrize("spelling", ["igamma", "IG", "Inv. Gamma", "IG-1", "invgam"])
def test_alternative_spellings_of_the_inverse_gamma_are_accepted(spelling):
    found = read_workbook(workbook([["k", "estimated", 1, spelling, 1, 4]]))
    assert found.rows[0].prior_type == "invgamma"


@pytest.mark.parametrize("spelling", ["igamma2", "i-gama", "inv_gamma_pdf"])
def test_an_unknown_inverse_gamma_is_not_taken_for_a_gamma(spelling):
    (found,) = errors_of(read_workbook, workbook([["k", "estimated", 1, spelling, 1, 4]]))
    assert "only inverse gamma is invgamma" in found.remedy


def test_ods_file_and_lfs_pointer_are_refused_with_a_remedy():
    with zipfile.ZipFile("w.ods", "w") as archive:
        archive.writestr("content.xml", "<x/>")
    assert "Save As" in errors_of(read_workbook, "w.ods")[0].remedy
    assert "git lfs pull" in errors_of(read_workbook, save("w.xlsx", LFS_POINTER))[0].remedy


def test_row_with_too_many_xml_elements_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "XML_ELEMENTS", 30_000)
    path = translated().write("w.xlsx").workbook
    replace_xml(path, b"</row>", b"<x/>" * 40_000 + b"</row>")
    assert errors_of(read_workbook, path)[-1].code == "limit-exceeded"
