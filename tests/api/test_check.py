import json
import os
import re
import shutil
from pathlib import Path

import openpyxl
import pytest
from outside import save_again
from support import (
    CHANGED,
    HEAD,
    block,
    codes,
    edit_cells,
    fixture,
    model,
    pasted,
    run,
    run_json,
    save,
    start_python,
    told,
    values,
    workbook,
)

from translator import check, convert, translate
from translator._api.jobs import inspection
from translator._yada.workbook import ownership

POLE = model("a, beta_pdf, 0.1, 0.2;")
BROKEN = model("a, beta_pdf, 2, 0.2;")


def converted(text=None, *flags):
    assert run("convert", save("m.mod", text or model()), *flags).exit_code == 0


def failures(result):
    return [diagnostic for diagnostic in result.diagnostics if diagnostic.severity == "error"]


def test_folder_search_finds_models_with_priors_and_skips_other_files():
    save("a/full.MOD", model())
    save("b/main.dyn", HEAD + '@#define m = 1\n@#include "outer.mod"')
    save("b/outer.mod", '@#include "inner.mod"')
    save("b/inner.mod", "shocks; var e; stderr 1; end;" + block("a, normal_pdf, @{m}, 1;"))
    save(
        "b/unused.mod",
        "shocks;\nvar e;\nstderr 1;\nvar u = 1; end;" + block("a, normal_pdf, @{m}, 1;"),
    )
    save("simulation.mod", HEAD + "// estimated_params;\nb = 1 +;")
    save("likelihood.mod", model("a, 0.5;"))
    save("go.mod", "module example.org/x\n\ngo 1.22\n")
    save("fortran.mod", b"\x1f\x8b\x08\x00\x00 and so on")
    save(".git/hidden.mod", BROKEN)
    workbook([[1990, 1]], "data.xlsx", ["year", "gdp"]), save("data.xls", "year\tgdp")
    result = check()
    assert (result.models, result.passed_over) == ((Path("a/full.MOD"), Path("b/main.dyn")), 7)
    assert result.diagnostics == ()
    assert check("b/main.dyn", "b/outer.mod", "b/inner.mod").ok
    assert run("convert", ".").stdout.count("Wrote") == 2


def test_model_with_only_dotted_priors_is_reported_not_skipped():
    save("m.mod", HEAD + "a.prior(shape=beta, mean=0.5, stdev=0.1);")
    assert sorted(codes(check())) == ["dotted-prior", "no-block"]


def test_faulty_file_does_not_stop_the_check_of_other_files(monkeypatch):
    for name, text in (
        ("a", '@#include "a.mod"'),
        ("b", BROKEN),
        ("c", POLE),
        ("d", POLE),
        ("e", POLE),
    ):
        save(f"{name}.mod", text)
    save("c_prior.xlsx", "corrupt")
    real = inspection.open_source
    monkeypatch.setattr(
        inspection,
        "open_source",
        lambda path, *rest: real(path, *rest) if path.stem != "d" else 1 / 0,
    )
    assert codes(check(".", "missing.mod")) == [
        *("include-error", "impossible-prior", "density-pole", "bad-workbook"),
        *("internal-error", "density-pole", "file-error"),
    ]
    assert run("check", ".", "missing.mod").exit_code == 2


@pytest.mark.parametrize(
    ("text", "flags", "status"),
    [
        (POLE, "", 0),
        (POLE, "--strict", 1),
        (POLE, "--strict --ignore density-pole", 0),
        (POLE, "--ignore density-pool", 2),
        (BROKEN, "--ignore impossible-prior", 1),
        (HEAD, "", 1),
        (POLE, "--rtol -1", 2),
    ],
)
def test_check_exit_status_follows_severity_strict_and_ignore(text, flags, status):
    save("m.mod", text)
    assert run("check", *flags.split()).exit_code == status
    assert os.listdir() == ["m.mod"]


def test_workbooks_are_paired_by_name_or_record_and_use_their_recorded_options():
    os.mkdir("yada")
    text = model("stderr e, 1, .9, 2, gamma_pdf, @{m}, .5;")
    converted(text, "-Dm=1", "--rename", "stderr e=sig", "--bounds", "enforce", "-o", "yada/x.xlsx")
    converted(text, "-Dm=2", "--no-calibrated", "--set", "b=inf")
    for paths in ((), ("m.mod", "yada"), ("yada/x.xlsx", "m_prior.xlsx")):
        result = check(*paths)
        assert (result.ok, len(result.models), len(result.workbooks)) == (True, 1, 2)
    assert not check(defines={"m": 1.5}).ok
    os.rename("m.mod", "moved.mod")
    assert codes(check("yada")) == ["missing-model"]


def test_unpaired_workbook_is_validated_and_damaged_record_is_reported():
    assert codes(check(workbook([["k", "estimated", 2, "uniform", 0, 1]]))) == [
        "unpaired-workbook",
        "start-outside-support",
    ]
    converted(None, "-o", "w.xlsx")
    edit_cells("w.xlsx", 1, B3="{")
    assert codes(check()) == ["bad-workbook"]


def test_workbook_copied_with_its_model_is_compared_with_the_copied_model():
    converted()
    shutil.copy("m_prior.xlsx", "n_prior.xlsx")
    save("n.mod", model("a, beta_pdf, 0.5, 0.2;"))
    assert told(check(), "changed-prior").file == "n_prior.xlsx"


@pytest.mark.needs("libreoffice")
@pytest.mark.parametrize("suffix", ["xlsx", "xls"])
def test_workbook_saved_by_libreoffice_passes_until_the_model_changes(suffix):
    path = fixture("every_prior.mod")
    fresh = translate(path, bounds="enforce").write("w.xlsx").workbook
    (again,) = save_again([fresh], suffix, "again")
    fresh.unlink()
    again.rename(again.name)
    assert (check().ok, check().workbooks) == (True, (Path(again.name),))
    save(path, path.read_text().replace("0.15, inf", "0.15015, inf"))
    assert all("stderr_e" in diagnostic.message for diagnostic in failures(check()))
    assert not check().ok


@pytest.mark.needs("libreoffice")
def test_the_advice_of_a_fix_for_an_xls_file_works():
    fresh = translate(save("m.mod", model()), rename={"b": "beta"}).write("w.xlsx").workbook
    (old,) = save_again([fresh], "xls", "again")
    old.rename("w.xls"), save("m.mod", CHANGED), fresh.rename("again/kept")
    save("dynare2yada.toml", '[models."m.mod"]\nworkbook = "w.xls"')
    remedy = told(check(fix=True), "cannot-keep").remedy
    assert "save the workbook as .xlsx" in remedy and " -o" not in remedy
    Path("again/kept").rename("w.xlsx"), Path("w.xls").unlink()
    assert run(*pasted(remedy)).exit_code == 0 and check().diagnostics == ()


@pytest.mark.parametrize("factor", [1.001, 0.999])
def test_any_changed_number_in_the_workbook_is_reported_at_its_cell(factor):
    converted(fixture("every_prior.mod").read_text())
    fresh, tried = Path("m_prior.xlsx").read_bytes(), 0
    for line, row in enumerate(values("m_prior.xlsx"), 1):
        for column, value in zip("ABCDEFGH", row, strict=True):
            if isinstance(value, int | float) and value:
                edit_cells(save("m_prior.xlsx", fresh), **{f"{column}{line}": value * factor})
                (found,) = failures(check("m.mod"))
                assert f"!{column}{line}: " in found.message and f" {row[0]} " in found.message
                tried += 1
    assert tried > 30


@pytest.mark.parametrize("changed", range(8))
def test_any_changed_number_in_the_model_is_reported_with_its_row_name(changed):
    numbers = [0.2, 0.1, 20, 1.5, 2, 0.5, 1, 3]
    template = "stderr e, {}, inv_gamma_pdf, {}, {};\nc, {}, weibull_pdf, {}, {}, {};\nend;b = {};"
    converted(HEAD + "estimated_params;" + template.format(*numbers))
    numbers[changed] *= 1.001
    save("m.mod", HEAD + "estimated_params;" + template.format(*numbers))
    name = ["stderr_e", "c", "b"][(changed > 2) + (changed > 6)]
    assert any(
        f" {name} " in diagnostic.message.replace("_base", "") for diagnostic in failures(check())
    )


@pytest.mark.parametrize("edited", [False, True])
@pytest.mark.parametrize(
    ("text", "code"),
    [
        (model("a, 0.4, beta_pdf, 0.5, 0.1;"), "changed-start"),
        (model("a, normal_pdf, 0.5, 0.1;"), "changed-prior"),
        (model("a, beta_pdf, 0.5, 0.1; b, normal_pdf, 0, 1;"), "changed-status"),
        (model("a, beta_pdf, 0.5, 0.1; stderr e, weibull_pdf, 1, .5;"), "missing-row"),
    ],
)
def test_remedy_command_for_a_changed_model_makes_the_check_pass(text, code, edited):
    converted(None, "--rename", "c=my_c", "--set", "stderr u=2", "-o", "my w.xlsx")
    if edited:
        edit_cells("my w.xlsx", K1="remark")
    save("m.mod", text)
    words = pasted(told(check(), code).remedy)
    assert ("--into" in words, run(*words).exit_code, check().ok) == (edited, 0, True)


def test_extra_rows_are_reported_and_can_be_ignored():
    converted(model("stderr e, gamma_pdf, 1, 1;", "shocks; var u = 1; end;"))
    save("m.mod", model("stderr y, gamma_pdf, 1, 1;"))
    assert sorted(codes(check())) == ["extra-row", "extra-row", "missing-row"]
    assert codes(check(ignore=["extra-row"])) == ["missing-row"]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda path: path.unlink(),
        lambda path: save(path, path.read_text().replace("= 1 +", "= 1.001 +")),
        lambda path: save(path, path.read_text().replace("\n\n", "\nreturn\n", 1)),
        *(
            lambda path, form=form: save(path, re.sub(r"(?m)^Model.*", form, path.read_text()))
            for form in (
                *(r"%{\n\g<0>\n%}", r"%{\n%{\n%}\n\g<0>\n%}", r"... \g<0>", r"end\n\g<0>"),
                *(r"if false, \g<0> end", r"\g<0>\nModelParameters.a = 1;", r"return, \g<0>"),
            )
        ),
    ],
)
def test_changed_or_missing_update_function_is_reported_as_stale(spoil):
    converted(model("a, gamma_pdf, 2, 0.5, 1;"))
    function = Path("mpriorUpdate.m")
    save(function, function.read_text().replace("\n", " % read\r\n").replace("+", "+ ...\n"))
    assert check().ok
    converted(model("a, gamma_pdf, 2, 0.5, 1;"), "--force")
    spoil(function)
    assert [diagnostic.code for diagnostic in failures(check())] == ["stale-update-function"]


@pytest.mark.parametrize(
    ("prior", "typed", "words"),
    [
        ("inv_gamma_pdf, 0.1, 2", ["invgamma", 0.1, 2], "mean and sd were typed"),
        ("inv_gamma_pdf, 0.1, inf", ["invgamma", 0.1, "Inf"], "mean and sd were typed"),
        ("inv_gamma_pdf, 0.1, 2", ["invgamma", 0.00638, 2.002], "s was typed for s~"),
        ("uniform_pdf, 0.1, 0.05", ["uniform", 0.1, 0.05], "typed as its ends"),
    ],
)
def test_common_mistakes_in_typed_priors_are_reported_as_manual_slips(prior, typed, words):
    save("m.mod", model(f"a, {prior};"))
    (found,) = failures(check("m.mod", against=workbook([["a", "estimated", 0.1, *typed]])))
    assert (found.code, words in found.message) == ("manual-slip", True)


def test_workbook_typed_with_four_digits_passes_only_with_a_larger_rtol():
    save("m.mod", model("a, inv_gamma_pdf, 0.1, 2;"))
    workbook([["a", "estimated", 0.1, "invgamma", 0.05646, 2.002], ["own", "calibrated", 1]])
    assert {diagnostic.code for diagnostic in failures(check("m.mod", against="team.xlsx"))} == {
        "changed-prior"
    }
    assert codes(check("m.mod", "team.xlsx", rtol=1e-3)) == ["unmatched-row"] * 3
    assert not check("m.mod", against="team.xlsx", rtol=1e-3, calibrated=False).diagnostics


def test_settings_file_applies_to_check_and_convert():
    save("old/x.mod", BROKEN)
    save("models/draft_1.mod", BROKEN)
    save("models/m.mod", model("a, beta_pdf, @{m}, 0.2;"))
    book = openpyxl.load_workbook(workbook([["k", "estimated", 0.1, "beta", 0.10001, 0.2]]))
    book.active.title = "Mine"
    book.save("team.xlsx")
    settings = """exclude = ["old", "draft_*"]\nignore = ["density-pole"]
        [models."models/*"]\ndefines = { m = 0.1 }\ncalibrated = false
        [models."m.mod"]\nrename = { a = "k" }\nworkbook = "team.xlsx"\nsheet = "Mine"
        rtol = 1e-3"""
    save("dynare2yada.toml", "\ufeff" + settings)
    result = check()
    assert (result.diagnostics, result.workbooks, result.passed_over) == (
        (),
        (Path("team.xlsx"),),
        2,
    )
    os.chdir("models")
    status, found = run_json("convert", "m.mod", "--strict", "-Dm=0.15")
    assert (status, [(r["name"], r["parameter_1"]) for r in found["rows"]]) == (0, [("k", 0.15)])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("exclud = []", "Did you mean exclude?"),
        ('[models."m.mod"]\ndefine = {}', "Did you mean defines?"),
        ("[models.m.mod]\ndynare = 5", "in quotes"),
        ('[models."other.mod"]\nbounds = "yes"', "report or enforce"),
        ('ignore = ["pole"]', "unknown diagnostic code"),
        ('exclude = "old"', "list of strings"),
        ("exclude = [", "dynare2yada.toml"),
    ],
)
def test_invalid_settings_exit_with_status_2_and_an_explanation(settings, words):
    save("m.mod", model())
    save("dynare2yada.toml", settings)
    result = run("check")
    assert (result.exit_code, words in result.stderr) == (2, True)


def test_output_formats_escape_special_characters_in_messages_and_paths():
    save(
        "a,b %.mod",
        '@#define s = "::error::%0A ##[error] [x](y) {0}\x1b[2J"\n@#error s\n' + model(),
    )
    (line,) = run("check", "--format", "github").stdout.splitlines()
    assert line.startswith("::error file=a%2Cb %25.mod,line=2,col=1,title=macro-error::")
    assert "%250A" in line
    text = run("check").stderr
    assert "\x1b" not in text + line and "##[" not in text + line
    (result,) = json.loads(run("check", "--format", "sarif").stdout)["runs"][0]["results"]
    place = result["locations"][0]["physicalLocation"]
    assert (place["artifactLocation"]["uri"], place["region"]["startLine"]) == (
        "a%2Cb%20%25.mod",
        2,
    )
    assert "[x] (y) {{0}}" in result["message"]["text"]
    assert run_json("check")[1]["diagnostics"][0]["code"] == result["ruleId"] == "macro-error"


def test_parallel_check_keeps_the_order_of_the_files():
    names = [str(save(f"{index:02}.mod", POLE)) for index in range(50)]
    process = start_python("-m", "translator", "check", "--jobs", "2", "--format", "json")
    output, errors = process.communicate()
    assert ([diagnostic["file"] for diagnostic in json.loads(output)["diagnostics"]], errors) == (
        names,
        b"",
    )


def test_a_few_files_start_no_workers(monkeypatch):
    monkeypatch.setattr("multiprocessing.Process", None)
    calls = []
    for index in range(3):
        save(f"{index}.mod", model())
    assert check(jobs=8, progress=lambda *done: calls.append(done)).ok
    assert calls == [(1, 3), (2, 3), (3, 3)]


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar():
    save("m.mod", model())
    ours, theirs = os.openpty()
    process = start_python("-m", "translator", "check", stderr=theirs, env={"TERM": "xterm"})
    assert b"Checked 1 model" in process.communicate()[0]
    os.close(theirs)
    assert b"Checking" in os.read(ours, 10_000)
    os.close(ours)


def test_checking_one_model_reads_no_other_models_record(monkeypatch):
    for name in "abcde":
        translate(save(f"{name}.mod", model())).write(f"{name}_prior.xlsx")
    read, real = [], ownership.read_record
    monkeypatch.setattr(
        ownership,
        "read_record",
        lambda book, *a, **k: read.append(book.path) or real(book, *a, **k),
    )
    assert check("a.mod").ok and read == [Path("a_prior.xlsx")]


def test_convert_takes_the_named_models_first():
    save("folder/a.mod", model()), save("z.mod", model())
    assert [outcome.model.name for outcome in convert("folder", "z.mod").models] == [
        "z.mod",
        "a.mod",
    ]


@pytest.mark.parametrize("style", ["github", "sarif"])
def test_fatal_error_is_printed_in_github_and_sarif_formats(style, monkeypatch):
    def fail(*_, **__):
        raise PermissionError(13, "Permission denied", "models")

    monkeypatch.setattr("translator._cli.run.check.check", fail)
    result = run("check", "--format", style)
    assert result.exit_code == 2 and "Permission denied" in result.stderr
