"""After a correction of a spelling or convention, stored workbooks read right and are reported."""

import json
import re
import shutil
from dataclasses import astuple, replace

import pytest
from pytest import approx
from support import (
    FIXTURES,
    HEADERS,
    ROOT,
    codes,
    edit_cells,
    fixture,
    model,
    run,
    save,
    values,
    workbook,
)

from translator import check, convert, read_workbook, reverse
from translator._yada.parameters.dialects import DIALECTS, current_dialect, current_version

WORDS = ["estimated", "calibrated", "normal", "uniform", "gamma", "beta", "invgamma", "truncnormal"]
FIRST = {
    "headers": [*HEADERS, "prior parameter 3"],
    "words": WORDS,
    "gamma_mean_includes_shift": True,
    "beta_moments_are_stretched": True,
}
# What each format version has written. These never change.
RELEASED = {1: FIRST, 2: FIRST}

pytestmark = pytest.mark.newest_format


@pytest.mark.parametrize("version", DIALECTS)
def test_each_version_is_as_it_was_released_and_has_a_stored_workbook(version):
    dialect = DIALECTS[version]
    spellings = {"headers": [*dialect.headers.values()], "words": [*dialect.words.values()]}
    assert vars(dialect) | spellings == RELEASED[version]
    (stored,) = (FIXTURES / f"format_{version}").glob("*.xlsx")
    assert values(stored, 1)[0][:2] == ["format version", version]


def test_the_manual_states_the_current_format_version_and_spellings():
    manual = (ROOT / "docs/workbook.md").read_text(encoding="utf-8")
    assert f"has format version {current_version()}." in manual
    for spelling in (*current_dialect().headers.values(), *current_dialect().words.values()):
        assert f"`{spelling}`" in manual


@pytest.mark.parametrize("folder", sorted(FIXTURES.glob("format_*")), ids=lambda path: path.name)
def test_stored_workbook_opens_and_is_fixed_without_a_change_of_meaning(folder):
    shutil.copytree(folder, "stored")
    rows = read_workbook("stored/stored_prior.xlsx").rows
    assert set(codes(check("stored"))) <= {"outdated-format"}
    assert codes(check("stored", fix=True)) == []
    for old, new in zip(rows, read_workbook("stored/stored_prior.xlsx").rows, strict=True):
        assert astuple(new) == approx(astuple(old))


@pytest.mark.parametrize("shifts", ["auto", "native"])
def test_every_prior_survives_the_newest_format(shifts):
    (converted,) = convert(fixture("every_prior.mod"), shifts=shifts, bounds="enforce").models
    assert values(converted.workbook, 1)[0][1] == current_version()
    stored = read_workbook(converted.workbook)
    for written, read in zip(converted.translation.rows, stored.rows, strict=True):
        assert astuple(read) == approx(astuple(written))
    assert check().ok and "estimated_params;" in reverse(converted.workbook).text


LINES = "a, beta_pdf, 0.5, 0.2, -1, 3; c, gamma_pdf, 3, 0.5, 1; stderr e, inv_gamma_pdf, 1, 0.5;"


def correct_the_dialect(monkeypatch):
    old = current_dialect()
    corrected = replace(
        old,
        headers={**old.headers, "initial_value": "theta zero"},
        words={**old.words, "invgamma": "inverted gamma"},
        gamma_mean_includes_shift=not old.gamma_mean_includes_shift,
        beta_moments_are_stretched=not old.beta_moments_are_stretched,
    )
    monkeypatch.setitem(DIALECTS, current_version() + 1, corrected)


def differences(**options):
    return codes(check(ignore=["recalled-convention", "unmatched-row"], **options))


@pytest.mark.parametrize("is_edited", [False, True])
def test_workbook_in_an_old_dialect_is_read_reported_and_fixed(monkeypatch, is_edited):
    monkeypatch.setitem(DIALECTS, current_version(), DIALECTS[1])
    path = convert(save("m.mod", model(LINES)), shifts="native").models[0].workbook
    if is_edited:
        edit_cells(path, A9="own", B9="estimated", C9=3, D9="gamma", E9=3, F9=0.5, G9=1)
    rows = read_workbook(path).rows

    correct_the_dialect(monkeypatch)
    assert read_workbook(path).rows == rows and read_workbook(path).priors["c"].mean == 3
    assert differences().count("outdated-format") == 5 + is_edited
    (fix,) = check(fix=True).fixed
    assert ("invgamma", "inverted gamma") in [(change.old, change.new) for change in fix.changes]

    header, beta, gamma, inverse_gamma, *others = values(path)
    assert (header[2], inverse_gamma[3]) == ("theta zero", "inverted gamma")
    assert (beta[4:6], gamma[4]) == ([0.375, approx(0.05)], 2)
    assert others[-1][4] == (2 if is_edited else None)
    assert "outdated-format" not in differences()
    assert [prior.mean for prior in read_workbook(path).priors.values()][:2] == approx([0.5, 3])


def test_workbook_without_a_record_is_read_in_the_current_dialect(monkeypatch):
    monkeypatch.setitem(DIALECTS, current_version(), DIALECTS[1])
    path = convert(save("m.mod", model(LINES)), into=workbook([], "m_prior.xlsx"), shifts="native")
    correct_the_dialect(monkeypatch)
    assert read_workbook(path.models[0].workbook).priors["c"].mean == 4
    assert set(differences(shifts="native")) == {"changed-prior", "outdated-format"}
    assert differences(shifts="native", fix=True) == []


def test_show_prints_cells_in_the_dialect_of_the_workbook(monkeypatch):
    monkeypatch.setitem(DIALECTS, current_version(), DIALECTS[1])
    convert(save("m.mod", model(LINES)), shifts="native", output="old.xlsx")
    correct_the_dialect(monkeypatch)
    convert("m.mod", shifts="native")
    for shown in (["m.mod", "--shifts=native"], ["m_prior.xlsx"]):
        table = run("show", *shown).stdout
        assert "inverted gamma(0.807, 4.175)" in table and "gamma(2, 0.5, 1)" in table
        rows = json.loads(run("show", *shown, "--format=json").stdout)["rows"]
        cells = [[row["prior_type"], row["parameter_1"]] for row in rows[:3]]
        assert cells == [row[3:5] for row in values("m_prior.xlsx")[1:4]]
    old_table = run("show", "old.xlsx").stdout
    assert "invgamma(0.807, 4.175)" in old_table and "gamma(3, 0.5, 1)" in old_table


def test_check_quotes_differing_cells_in_the_dialect_of_the_workbook(monkeypatch):
    monkeypatch.setitem(DIALECTS, current_version(), DIALECTS[1])
    correct_the_dialect(monkeypatch)
    convert(save("m.mod", model(LINES)), shifts="native")
    changed = LINES.replace("gamma_pdf, 3,", "gamma_pdf, 7,").replace("inv_gamma", "gamma")
    save("m.mod", model(changed))
    messages = " ".join(found.message for found in check().diagnostics)
    assert "inverted gamma(" in messages
    assert re.search(r"prior parameter 1 of c is 2\b.* 6\b", messages)
