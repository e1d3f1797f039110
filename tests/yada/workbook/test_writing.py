"""The workbook as it is written."""

import json
import os
import zipfile
from pathlib import Path

import openpyxl
import pytest
from outside import octave
from pytest import approx
from support import HEADERS, edit_cells, fixture, model, save, second_sheet, translated, values

from translator import translate


def cells_of(row):
    numbers = (row.parameter_1, row.parameter_2, row.lower_bound, row.upper_bound)
    return [row.name, row.status, row.initial_value, row.prior_type, *numbers]


def test_numbers_read_back_exactly():
    result = translate(fixture("every_prior.mod"))
    assert any(float(f"{row.initial_value:.16g}") != row.initial_value for row in result.rows)
    assert values(result.write("w.xlsx").workbook) == [HEADERS, *map(cells_of, result.rows)]


def test_priors_sheet_has_a_bold_frozen_header_wide_columns_and_no_unused_column():
    translated("a, normal_pdf, 0, 1;").write("w.xlsx")
    sheet = openpyxl.load_workbook("w.xlsx").worksheets[0]
    assert (sheet.title, sheet.freeze_panes, sheet["A1"].font.b) == ("Priors", "A2", True)
    assert sheet.column_dimensions["E"].width > len("prior parameter 1")
    assert values("w.xlsx")[0] == HEADERS[:-1]  # no row has an upper bound


@pytest.mark.needs("octave")
@pytest.mark.parametrize("name", ["every_prior.mod", "yada_run_2011.mod"])
def test_octaves_xlsread_gets_numbers_and_text(name):
    result = translate(fixture(name))
    result.write("w.xlsx")
    printed = octave(
        "pkg load io; [~, ~, raw] = xlsread('w.xlsx'); raw = raw';"
        "for k = 1:numel(raw), if ischar(raw{k}), printf('\"%s\"\\n', raw{k});"
        "elseif isempty(raw{k}) || isnan(raw{k}), disp('null');"
        "else printf('%.17g\\n', raw{k}); end, end"
    )
    wanted = [cell for line in (HEADERS, *map(cells_of, result.rows)) for cell in line]
    assert [*map(json.loads, printed.splitlines()[-len(wanted) :])] == wanted


def test_xlsx_has_relative_targets_shared_strings_and_no_timestamps():
    with zipfile.ZipFile(translated().write("w.xlsx").workbook) as archive:
        assert b'Target="/' not in archive.read("xl/_rels/workbook.xml.rels")
        assert b"inlineStr" not in archive.read("xl/worksheets/sheet1.xml")
        assert b"<t>estimated</t>" in archive.read("xl/sharedStrings.xml")
        assert {part.date_time[0] for part in archive.infolist()} == {1980}
        assert b"created" not in archive.read("docProps/core.xml")


def test_second_sheet_records_the_model_options_and_details_of_each_prior():
    save("m/m.mod", model("stderr e, 1, 0.8, 9, inv_gamma_pdf, 1, 0.5; // why"))
    os.mkdir("out")
    translate("m/m.mod", dynare="5").write("out/w.xlsx")
    facts = {line[0]: line[1] for line in values("out/w.xlsx", 1)[:3]}
    assert facts == {"format version": 2, "model": "../m/m.mod", "options": '{"dynare": "5"}'}
    line = second_sheet("out/w.xlsx")["stderr_e"]
    assert line["file and line"] == "m.mod:7"
    assert line["line"] == "stderr e, 1, 0.8, 9, inv_gamma_pdf, 1, 0.5;"
    wanted = [1, 0.5, 0.72483095350878062, 2.7189070482888578, 4.1751256386310863, 0.8, 9]
    assert [line[key] for key in ("mean", "sd", "mode", "s", "nu", "lb", "ub")] == approx(wanted)
    assert f"{line['mass cut']:.1%}" in line["warnings"]


def test_text_that_looks_like_a_formula_or_xml_is_written_as_text():
    translate(save("=1+1.mod", model(before="b = 1; // \x01 </t> &amp;"))).write("w.xlsx")
    sheet = openpyxl.load_workbook("w.xlsx").worksheets[1]
    assert (sheet["B2"].value, sheet["B2"].data_type) == ("=1+1.mod", "s")
    assert second_sheet("w.xlsx")["b"]["line"] == "b = 1; // \ufffd </t> &amp;"


def test_the_same_input_gives_the_same_bytes_from_any_folder(monkeypatch):
    path = save("m/m.mod", fixture("every_prior.mod").read_text())
    first = translate(path.absolute()).write("m/w.xlsx")
    contents = [first.workbook.read_bytes(), first.update_function.read_bytes()]
    first.workbook.unlink()
    monkeypatch.chdir("m")
    second = translate("m.mod").write("w.xlsx")
    assert [second.workbook.read_bytes(), second.update_function.read_bytes()] == contents


def test_write_overwrites_only_its_own_unedited_workbook_unless_forced():
    translated().write("w.xlsx")
    translated("b, normal_pdf, 0, 1;").write("w.xlsx")
    edit_cells("w.xlsx", C2=0.4)
    for path in (Path("w.xlsx"), save("other.xlsx", "someone's work")):
        before = path.read_bytes()
        with pytest.raises(FileExistsError, match="--force"):
            translated().write(path)
        assert path.read_bytes() == before
        translated().write(path, force=True)
        assert values(path)[1][0] == "a"


def test_writing_a_workbook_that_is_open_in_excel_raises_a_clear_error(monkeypatch):
    translated().write("w.xlsx")
    changed, mark = translated("b, normal_pdf, 0, 1;"), save("~$w.xlsx", "")
    with pytest.raises(PermissionError, match="open in Excel"):
        changed.write("w.xlsx")
    mark.unlink()

    def as_on_windows(*_):
        problem = PermissionError(13, "Access is denied")
        problem.winerror = 5
        raise problem

    monkeypatch.setattr(os, "replace", as_on_windows)
    with pytest.raises(PermissionError, match="open in Excel"):
        changed.write("w.xlsx")


def test_output_name_without_the_xlsx_suffix_is_refused():
    with pytest.raises(ValueError, match=r"\.xlsx"):
        translated().write("m.mod", force=True)
