"""`check --fix`, and options that a conversion is about to drop."""

import re
from pathlib import Path

import pytest
from support import codes, edit_cells, model, run, save, values, workbook

from translator import check, convert

WEIBULL = model("a, weibull_pdf, 1, 0.5;")


@pytest.mark.parametrize("edited", [False, True])
def test_fix_keeps_the_options_and_says_what_changed(edited):
    convert(save("m.mod", model()), rename={"a": "rho"})
    if edited:
        edit_cells("m_prior.xlsx", K1="remark")
    save("m.mod", model("a, 0.6, beta_pdf, 0.5, 0.1; stderr e, weibull_pdf, 1, .5;"))
    result = run("check", "--fix")
    assert result.exit_code == 0
    for words in ("initial value of rho: 0.5 -> 0.6", "added stderr_e_base", "mpriorUpdate.m"):
        assert words in result.stdout
    assert (check().ok, check(fix=True).fixed) == (True, ())
    assert ("remark" in values("m_prior.xlsx")[0]) == edited


def test_a_cell_in_a_new_column_is_listed_at_its_own_address():
    convert(save("m.mod", model("a, gamma_pdf, 0.5, 0.1;")))
    save("m.mod", model("a, beta_pdf, 0.5, 0.1;"))
    (fix,) = check(fix=True).fixed
    assert [change.cell for change in fix.changes if change.column == "upper bound"] == [
        "Priors!H2"
    ]
    assert values("m_prior.xlsx")[1][7] == 1


@pytest.mark.parametrize("words", [["check", "--fix"], ["convert", "m.mod"]])
def test_deleted_update_function_is_named_in_the_output(words):
    convert(save("m.mod", WEIBULL))
    save("m.mod", model())
    assert "eleted mpriorUpdate.m" in run(*words).stdout
    assert check().ok and not Path("mpriorUpdate.m").exists()


def test_fix_does_not_overwrite_an_edited_update_function():
    convert(save("m.mod", WEIBULL))
    function = save(
        "mpriorUpdate.m", Path("mpriorUpdate.m").read_text().replace("\nend", "\nx=1\nend")
    )
    before = function.read_bytes()
    assert "file-error" in codes(check(fix=True))
    assert function.read_bytes() == before


@pytest.mark.parametrize(
    ("options", "words"),
    [({"ignore": "changed-start"}, "differences that you ignore"), ({"strict": True}, "--strict")],
)
def test_fix_is_refused_with_ignored_differences_or_strict_warnings(options, words):
    before = convert(save("m.mod", model())).models[0].workbook.read_bytes()
    save("m.mod", model("a, 0.6, beta_pdf, 0.5, 0.4;"))
    result = check(fix=True, **options)
    assert (result.ok, words in result.notes[0]) == (False, True)
    assert Path("m_prior.xlsx").read_bytes() == before


def test_a_workbook_of_two_models_is_not_fixed():
    save("a.mod", model()), save("b.mod", WEIBULL)
    before = workbook([]).read_bytes()
    save("dynare2yada.toml", '[models."*.mod"]\nworkbook = "team.xlsx"')
    assert "more than one model" in check("a.mod", fix=True).notes[0]
    assert Path("team.xlsx").read_bytes() == before


@pytest.mark.parametrize("how", [[], ["--into", "m_prior.xlsx"]])
def test_dropped_options_are_warned_of(how):
    save("m.mod", model("stderr e, gamma_pdf, 1, 1;"))
    run("convert", "m.mod", "--rename", "stderr e=sigma", "--set", "b=3")
    before = Path("m_prior.xlsx").read_bytes()
    result = run("convert", "m.mod", "--set", "b=4", "--strict", *how)
    assert re.search("made with --rename .stderr e=sigma., which", result.stderr)
    assert "stderr_e, b" in result.stderr and re.search('were: --set "?b=3.0', result.stderr)
    assert (result.exit_code, Path("m_prior.xlsx").read_bytes()) == (1, before)
    assert run("convert", "m.mod", *how).exit_code == 0
    assert "stderr_e" in [line[0] for line in values("m_prior.xlsx")]


@pytest.mark.parametrize(
    "options",
    [{"force": True}, {"bounds": "report", "calibrated": True, "rename": {"corr u,e": "k"}}],
)
def test_overriding_an_option_or_forcing_gives_no_dropped_option_warning(options):
    save("m.mod", model("corr e, u, normal_pdf, 0, .1;"))
    convert("m.mod", bounds="enforce", calibrated=False, rename={"corr e, u": "r"})
    assert codes(convert("m.mod", **options).models[0]) == ["manual-wiring"]
