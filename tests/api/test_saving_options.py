"""`convert --save` gives a model's options a home in dynare2yada.toml."""

import os
import stat
import tomllib
from pathlib import Path

import pytest
from support import CHANGED, ROWS, codes, model, pasted, run, save, team_workbook, values, workbook

from translator import check, convert

SETTINGS = Path("dynare2yada.toml")
RENAME = {"rename": {"a": "rho"}}


@pytest.fixture(autouse=True)
def _in_a_repository(_in_an_empty_folder):
    os.mkdir(".git")
    save("nk/m.mod", model())


def tables(file=SETTINGS):
    return tomllib.loads(Path(file).read_text(encoding="utf-8"))["models"]


def saved(path="nk/m.mod", **options):
    (converted,) = convert(path, save=True, **options).models
    return converted


def test_every_kind_of_option_is_saved_and_applies_to_later_runs():
    save("nk/lib/x.inc", "")
    options = {
        "defines": {"bare": None, "text": '"é"', "list": [1, 2]},
        "include_dirs": ["nk/lib"],
        "set_values": {"b": 3},
        "rename": {"a": "rho"},
        "dynare": 5,
        "calibrated": True,
        "cut_above": 0.01,
        "bounds": "enforce",
    }
    assert saved(ignore=["mode-file"], **options).saved == SETTINGS
    assert tables() == {
        "nk/m.mod": options
        | {
            "defines": {"bare": "true", "text": '"é"', "list": "[1, 2]"},
            "include_dirs": ["lib"],
            "dynare": "5",
            "ignore": ["mode-file"],
        }
    }
    once = SETTINGS.read_bytes()
    assert saved(ignore=["mode-file"], **options).saved and SETTINGS.read_bytes() == once
    (plain,) = convert("nk/m.mod").models
    assert (plain.diagnostics, plain.notes, plain.translation.rows[0].name) == ((), (), "rho")
    assert check().diagnostics == ()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_save_preserves_the_rest_of_the_settings_file(encoding, line_end):
    def file(own_lines, end=""):
        text = f"""# Décidé en mars
ignore = [ "mode-file" ]  # we start afresh

[models.'nk/m.mod']  # ours
{own_lines}

# The old one
[models."old.mod"]
dynare = 4.4{end}"""
        return text.replace("\n", line_end).encode(encoding)

    save("new.mod", model())
    save(SETTINGS, file("dynare = 5\nrename = { b = 'beta' }"))
    saved(dynare="5", derived=True, rename={"b": "beta"})
    own_lines = "dynare = 5\nrename = { b = 'beta' }\nderived = true"
    assert SETTINGS.read_bytes() == file(own_lines)
    saved("new.mod", derived=True)
    assert SETTINGS.read_bytes() == file(own_lines, '\n\n[models."./new.mod"]\nderived = true\n')


@pytest.mark.parametrize(
    "text",
    [
        '[models."nk/m.mod"]\nrename = { b = "beta" }\n',
        '[models."nk/m.mod".rename]\nb = "beta"\n',
        '[models."nk/m.mod"]\nrename.b = "beta"\n',
        '[models]\n"nk/m.mod" = { rename = { b = "beta" } }\n',
        'models = { "nk/m.mod" = { rename = { b = "beta" } } }\n',
        'models."nk/m.mod".rename.b = "beta"\n',
        '[models."nk/m.mod"]\n[models."x.mod"]\n[models."nk/m.mod".rename]\nb = "beta"\n',
    ],
)
def test_save_extends_a_model_table_in_any_toml_syntax(text):
    save(SETTINGS, text), save("new.mod", model())
    assert saved(derived=True, **RENAME).saved and saved("new.mod", derived=True).saved
    assert tables()["nk/m.mod"] == {"rename": {"b": "beta", "a": "rho"}, "derived": True}
    assert tables()["./new.mod"] == {"derived": True}


@pytest.mark.parametrize(("twin", "keys"), [("n", ["m.mod"]), ("m", ["m.mod", "nk/m.mod"])])
def test_save_reuses_a_bare_file_name_table_only_if_it_matches_no_other_model(twin, keys):
    save(SETTINGS, '[models."m.mod"]\ndynare = 5\n'), save(f"old/{twin}.mod", model())
    saved(derived=True)
    assert list(tables()) == keys and tables()[keys[-1]]["derived"]


def test_the_saved_value_wins_over_a_later_table():
    save(SETTINGS, '[models."nk/m.mod"]\ndynare = 6\n[models."*.mod"]\ndynare = 5\n')
    saved(dynare="4.4"), saved(dynare="4.5")
    wanted = {"nk/m.mod": {"dynare": 6}, "*.mod": {"dynare": 5}, "./nk/m.mod": {"dynare": "4.5"}}
    assert tables() == wanted


def test_save_is_refused_if_a_later_table_overrides_every_possible_key():
    keys = ("nk/m.mod", "./nk/m.mod", "/nk/m.mod", "*.mod")
    text = "".join(f'[models."{key}"]\ndynare = 5\n' for key in keys)
    save(SETTINGS, text)
    assert codes(saved(dynare="6")) == ["not-saved"] and SETTINGS.read_text() == text


def test_saved_paths_are_relative_to_the_nearest_settings_file(monkeypatch):
    save(SETTINGS, ""), save("nk/dynare2yada.toml", ""), os.mkdir("yada")
    team_workbook("yada/team.xlsx", Other=[], Mine=ROWS)
    monkeypatch.chdir("yada")
    saved("../nk/m.mod", into="team.xlsx", sheet="Mine")
    monkeypatch.chdir("..")
    wanted = {"./m.mod": {"workbook": "../yada/team.xlsx", "sheet": "Mine"}}
    assert (tables("nk/dynare2yada.toml"), SETTINGS.read_text()) == (wanted, "")
    assert (check().diagnostics, check().compared[0].sheet) == ((), "Mine")


def test_several_models_get_a_table_each_and_a_new_folder():
    save("n[1].mod", model())
    assert run("convert", ".", "--derived", "-o", "yada/new/", "--save").exit_code == 0
    assert {key: table["workbook"] for key, table in tables().items()} == {
        "./n[[]1].mod": "yada/new/n[1]_prior.xlsx",
        "nk/m.mod": "yada/new/m_prior.xlsx",
    }
    assert check().diagnostics == ()


def test_nothing_is_saved_or_made_after_a_failure():
    save("nk/m_prior.xlsx", "someone's")
    assert codes(saved(derived=True)) == ["file-error"]
    save("nk/m.mod", model("a, beta_pdf, 7, 0.1;"))
    assert not saved(derived=True, output="yada/").written
    assert not (SETTINGS.exists() or Path("yada").exists())


def test_workbook_is_not_written_if_the_settings_file_is_read_only():
    save(SETTINGS, "").chmod(stat.S_IREAD)
    assert codes(saved(derived=True)) == ["file-error"] and not Path("nk/m_prior.xlsx").exists()


def test_without_options_there_is_nothing_to_save():
    assert "saved nothing" in run("convert", "nk/m.mod", "--save").stdout
    assert not SETTINGS.exists()


def test_save_is_refused_if_it_would_change_the_options_of_another_workbook():
    convert("nk/m.mod")
    result = convert("nk/m.mod", output="other.xlsx", save=True, **RENAME)
    (refusal,) = result.models[0].diagnostics
    assert refusal.code == "not-saved" and "m_prior.xlsx" in refusal.message
    assert not (result.ok or SETTINGS.exists())
    assert (check().diagnostics, len(check().workbooks)) == ((), 2)
    convert("nk/m.mod", **RENAME)
    assert saved(output="other.xlsx", **RENAME).saved


def test_a_workbook_that_loses_its_pairing_is_named():
    saved(into=workbook(ROWS, "first.xlsx"))
    (warning,) = saved(into=workbook(ROWS, "second.xlsx"), derived=True).diagnostics
    assert (warning.code, warning.file) == ("unpaired-workbook", "first.xlsx")


def test_convert_suggests_saving_only_what_the_settings_lack():
    assert "--save" not in run("convert", "nk/m.mod").stdout
    assert run("convert", "nk/m.mod", "--derived").stdout.count("--save") == 1
    assert "--save" not in run("convert", "nk/m.mod", "--dynare", "5", "-o", "second.xlsx").stdout
    os.remove("second.xlsx"), saved(derived=True)
    assert "--save" not in run("convert", "nk/m.mod", "--derived").stdout


def test_convert_prints_a_command_that_updates_the_paired_workbook_with_its_options():
    saved(output="team.xlsx")
    convert("nk/m.mod", output="team.xlsx", **RENAME)
    save("nk/m.mod", CHANGED)
    (note,) = convert("nk/m.mod").models[0].notes
    assert "--into" in note and run(*pasted(note)).exit_code == 0
    assert values("team.xlsx")[1][:6] == ["rho", "estimated", 0.5, "beta", 0.5, 0.2]


def test_into_uses_the_saved_sheet_and_warns_when_another_is_chosen():
    team_workbook(Paper=ROWS, Current=ROWS), saved(into="team.xlsx", sheet="Current")
    save("nk/m.mod", CHANGED)
    assert codes(saved(into="team.xlsx")) == []
    assert [values("team.xlsx", sheet)[1][5] for sheet in (0, 1)] == [0.1, 0.2]
    (warning,) = saved(into="team.xlsx", sheet="Paper").diagnostics
    assert "the sheet Current" in warning.message


def test_a_saved_option_can_be_changed_for_two_workbooks():
    saved(dynare="5"), convert("nk/m.mod", output="second.xlsx")
    assert codes(saved(dynare="6")) == ["not-saved"]
    convert("nk/m.mod", output="second.xlsx", dynare="6")
    assert saved(dynare="6").saved


def test_command_printed_after_a_refused_save_saves_the_options():
    saved(output="yada/")
    refused = saved(set_values={"c": 8})
    assert codes(refused) == ["not-saved"] and run(*pasted(refused.notes[0])).exit_code == 0
    assert tables()["nk/m.mod"]["set_values"] == {"c": 8} and codes(check()) == []


def test_saved_entry_is_inserted_above_the_comment_of_the_next_table():
    text = '[models."nk/m.mod".rename]\nb = "beta"\n%s\n# The old one\n[models."old.mod"]\n'
    save(SETTINGS, text % ""), saved(**RENAME)
    assert SETTINGS.read_text() == text % 'a = "rho"\n'


def test_overwriting_the_workbook_of_another_model_is_reported():
    convert("nk/m.mod", output="yada/")
    (converted,) = convert(save("old/m.mod", CHANGED), output="yada/").models
    assert codes(converted) == ["ambiguous-workbook"]
