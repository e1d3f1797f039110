"""Editing in place: what must stay, what must grow, and what goes out of date."""

import re
import struct
import zipfile
from pathlib import Path

import openpyxl
import pytest
from outside import octave, save_again
from support import (
    HEADERS,
    codes,
    edit_parts,
    errors_of,
    excel_workbook,
    parts,
    replace_xml,
    team_workbook,
    told,
    translated,
    values,
    workbook,
)

from translator import read_workbook

ROWS = [["a", "estimated", 0.4, "beta", 0.5, 0.1, 0, 1], ["b", "calibrated", 0.25]]
SHEET = "xl/worksheets/sheet1.xml"


def changed_by_updating(result=None, **options):
    before = parts("team.xlsx")
    (result or translated()).update("team.xlsx", **options)
    after = parts("team.xlsx")
    return {name for name in before | after if before.get(name) != after.get(name)}


def rich_workbook():
    with excel_workbook(
        {"Priors": [HEADERS, *ROWS], "Data": [[1, ("=A1*2", 2), 'a "b"\r\n']]}
    ) as book:
        priors, data = book.worksheets()
        data.write_number("D1", 20240331, book.add_format({"num_format": "yyyy-mm-dd"}))
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Data!$A$1:$B$1"})
        priors.insert_chart("K2", chart)
        priors.write_comment("C2", "from the paper")
        priors.add_sparkline("J2", {"range": "Data!A1:B1"})
        book.set_custom_property("MSIP_Label", "internal")


def test_update_changes_only_the_sheet_and_appends_shared_strings():
    rich_workbook()
    before = parts("team.xlsx")
    assert changed_by_updating() == {SHEET, "xl/sharedStrings.xml"}
    after = parts("team.xlsx")
    old, new = (
        re.findall(rb"(?s)<si>.*?</si>", p["xl/sharedStrings.xml"]) for p in (before, after)
    )
    assert new[: len(old)] == old
    assert after[SHEET].partition(b"</sheetData>")[2] == before[SHEET].partition(b"</sheetData>")[2]
    assert b'<dimension ref="A1:H4"/>' in after[SHEET]


@pytest.mark.needs("octave", "libreoffice")
@pytest.mark.filterwarnings("ignore::UserWarning")  # openpyxl's, of the date and the sparkline
def test_libreoffice_and_octave_read_the_updated_workbook():
    rich_workbook()
    translated().update("team.xlsx")
    (again,) = save_again(["team.xlsx"], "xlsx", "again")
    assert values(again)[3][:3] == values("team.xlsx")[3][:3] == ["c", "calibrated", 2]
    code = (
        "pkg load io; [~, ~, x] = xlsread('team.xlsx'); printf('%s %g %g', x{4,1}, x{4,3}, x{2,3})"
    )
    assert octave(code).endswith("c 2 0.5")


def test_a_table_grows_by_rows_and_columns():
    with excel_workbook({"Priors": [[], ROWS[1]]}) as book:
        book.worksheets()[0].add_table("A1:G2", {"columns": [{"header": h} for h in HEADERS[:7]]})
    translated("a, beta_pdf, 2, 0.3, 1, 4;").update("team.xlsx")
    (table,) = openpyxl.load_workbook("team.xlsx").active.tables.values()
    assert (table.ref, table.autoFilter.ref, table.column_names) == ("A1:H4", "A1:H4", HEADERS)


def test_filter_and_its_defined_name_grow_and_a_footnote_is_kept():
    with excel_workbook({"My priors": [HEADERS, ROWS[1], [], ["Source: a paper"]]}) as book:
        book.worksheets()[0].autofilter("A1:H2")
    translated().update("team.xlsx")
    assert [line[0] for line in values("team.xlsx")[1:]] == ["b", "a", "Source: a paper", "c"]
    assert b'<autoFilter ref="A1:H3"' in parts("team.xlsx")[SHEET]
    assert b"'My priors'!$A$1:$H$3<" in parts("team.xlsx")["xl/workbook.xml"]


@pytest.mark.parametrize(
    ("formula", "stale"),
    [
        *((formula, True) for formula in ("Priors!C2", "SUM(priors!$C:$C)", "SUM('Priors'!A4:H9)")),
        *(
            (formula, True)
            for formula in ("start*2", "twice", 'INDIRECT("x")', "SUM(Priors:Data!C2)")
        ),
        *(
            (formula, False)
            for formula in ("Priors!C3", "C2", '"Priors!C2"', "LOG10(Priors!D2:E3)")
        ),
    ],
)
def test_only_formulas_that_may_depend_on_a_changed_cell_are_reported_as_stale(formula, stale):
    with excel_workbook({"Priors": [HEADERS, *ROWS], "Data": [[(f"={formula}", 7)]]}) as book:
        book.define_name("start", "=Priors!$C$2")
        book.define_name("twice", "=2*start")
    replace_xml("team.xlsx", b'<calcPr calcId="124519" fullCalcOnLoad="1"/>', b"")
    assert codes(translated().update("team.xlsx")) == ["stale-formula"] * stale
    assert (b'fullCalcOnLoad="1"/></workbook>' in parts("team.xlsx")["xl/workbook.xml"]) == stale
    assert openpyxl.load_workbook("team.xlsx", data_only=True)["Data"]["A1"].value == 7


def shared_formulas():
    team_workbook(P=[["c", "calibrated", ("=J2+1", 1)], ["b", "calibrated", ("=J3+1", 0.25)]])
    replace_xml("team.xlsx", b"<f>J2+1</f>", b'<f t="shared" ref="C2:C3" si="0">J2+1</f>')
    replace_xml("team.xlsx", b"<f>J3+1</f>", b'<f t="shared" si="0"/>')


def test_replacing_a_shared_formula_keeps_its_copies_and_drops_the_calculation_chain():
    shared_formulas()
    relation = b'<Relationship Id="c" Type="http://x/calcChain" Target="calcChain.xml"/></Rel'
    edit_parts(
        "team.xlsx", lambda n, x: x.replace(b"</Rel", relation) if "workbook.xml.r" in n else x
    )
    with zipfile.ZipFile("team.xlsx", "a") as archive:
        archive.writestr("xl/calcChain.xml", '<calcChain><c r="C2" i="1"/></calcChain>')
    translated().update("team.xlsx", force=True)
    assert [line[2] for line in values("team.xlsx")[1:3]] == [2, "=J3+1"]
    assert not [name for name, xml in parts("team.xlsx").items() if b"calcChain" in xml]


def test_the_copy_of_a_shared_formula_goes_stale():
    with excel_workbook({"P": [HEADERS, *ROWS], "D": [[("=P!C1", 1)], [("=P!C2", 1)]]}):
        pass
    replace_xml("team.xlsx", b"<f>P!C1</f>", b'<f t="shared" ref="A1:A2" si="0">P!C1</f>')
    replace_xml("team.xlsx", b"<f>P!C2</f>", b'<f t="shared" si="0"/>')
    assert "D!A2" in told(translated().update("team.xlsx"), "stale-formula").message


def test_part_of_an_array_formula_is_never_replaced():
    with excel_workbook({"P": [HEADERS, *ROWS]}) as book:
        book.worksheets()[0].write_array_formula("C2:C3", "{=J2:J3}", None, 0.4)
    assert "array formula" in errors_of(translated().update, "team.xlsx", force=True)[0].message


def test_number_written_into_a_date_formatted_cell_stays_a_number():
    with excel_workbook({"P": [HEADERS, ROWS[0]]}) as book:
        book.worksheets()[0].write_blank("C3", None, book.add_format({"num_format": 14}))
    translated().update("team.xlsx")
    assert values("team.xlsx")[2][2] == 0.25


def prefixed(name, xml):
    if name in (SHEET, "xl/sharedStrings.xml", "xl/workbook.xml"):
        xml = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")
    return xml


def strict(_, xml):
    for usual, other in (
        ("spreadsheetml/2006/", "spreadsheetml/"),
        ("officeDocument/2006/", "officeDocument/"),
    ):
        xml = xml.replace(
            f"schemas.openxmlformats.org/{usual}".encode(), f"purl.oclc.org/ooxml/{other}".encode()
        )
    return xml


@pytest.mark.parametrize(
    "dialect",
    [
        prefixed,
        strict,
        lambda _, xml: xml.replace(b"<sheetData>", b'<sheetPr synchVertical="1"/><sheetData>'),
        lambda _, xml: re.sub(rb'(<c|<row) r="\w+"', rb"\1", xml),
        lambda _, xml: xml.decode().replace("UTF-8", "UTF-16").encode("utf-16"),
    ],
)
def test_update_works_on_each_variant_of_the_xlsx_format(dialect):
    edit_parts(team_workbook(P=ROWS), dialect)
    translated().update("team.xlsx")
    found = [(row.name, row.initial_value) for row in read_workbook("team.xlsx").rows]
    assert found == [("a", 0.5), ("b", 0.25), ("c", 2)]


@pytest.mark.parametrize(
    "part", [SHEET, "xl/sharedStrings.xml", "xl/workbook.xml", "xl/styles.xml"]
)
def test_xml_entities_are_refused(part):
    declaration = b'?><!DOCTYPE x [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>'
    edit_parts(
        team_workbook(P=ROWS), lambda n, x: x.replace(b"?>", declaration) if n == part else x
    )
    before = Path("team.xlsx").read_bytes()
    assert "entities" in errors_of(translated().update, "team.xlsx")[0].message
    assert Path("team.xlsx").read_bytes() == before


@pytest.mark.parametrize("place", [b"</sheetData>", b"</styleSheet>"])
def test_too_many_xml_elements_are_refused(place):
    replace_xml(team_workbook(P=ROWS), place, b"<a/>" * 1_100_000 + place)
    assert errors_of(translated().update, "team.xlsx")[0].code == "limit-exceeded"


@pytest.mark.parametrize(("stated", "code"), [(None, "limit-exceeded"), (100, "bad-workbook")])
def test_a_zip_bomb_is_refused_whatever_size_it_states(stated, code):
    with zipfile.ZipFile(workbook(ROWS), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/bomb.bin", bytes(60_000_000))
    data = Path("team.xlsx").read_bytes()
    sizes = (struct.pack("<I", size) for size in (60_000_000, stated or 60_000_000))
    Path("team.xlsx").write_bytes(data.replace(*sizes))
    assert errors_of(translated().update, "team.xlsx")[0].code == code
