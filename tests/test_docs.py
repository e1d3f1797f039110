"""The examples of the README and the manual are run, and its lists are kept complete."""

import doctest
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from outside import dynare_folder, octave
from support import FIXTURES, ROOT, edit_cells, pasted, rows, run, save, told, values, workbook
from support import codes as codes_of

import translator
from translator._api.repository.settings import read_settings
from translator._base import codes, limits
from translator._base.diagnostics import Location, diagnose
from translator._cli.commands import command
from translator._views.annotations import as_sarif

PAGES = {path.name: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}

pytestmark = pytest.mark.newest_format


def text_of(page):
    return PAGES[page].read_text(encoding="utf-8")


def examples(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", text_of(page))


def pages_with(language):
    return [page for page in PAGES if examples(page, language)]


@pytest.fixture(autouse=True)
def _beside_the_fixtures(_in_an_empty_folder, monkeypatch):
    shutil.copytree(FIXTURES, "fixtures")
    monkeypatch.setenv("COLUMNS", "100")


@pytest.mark.parametrize("page", pages_with("console"))
def test_console_examples_print_what_the_page_shows(page):
    for example in re.split(r"(?m)^\$ dynare2yada ", "".join(examples(page, "console")))[1:]:
        words, _, wanted = example.partition("\n")
        result = run(*shlex.split(words))
        output = result.output.replace("\\", "/")
        assert result.exit_code == 0, output
        assert doctest.OutputChecker().check_output(wanted, output, doctest.ELLIPSIS), output


DECLARATIONS = """var y; varexo e u; parameters rho chi;
rho = 0.9; chi = 2;
model; y = rho*y(-1) + chi*e + u; end;
varobs y;
"""


def examples_of_diagnostics():
    pattern = r"(?s)### `([a-z-]+)`\n\n```dynare\n(.*?)```\n\n(.*?)\n\n"
    return re.findall(pattern, text_of("diagnostics.md"))


@pytest.mark.parametrize(("code", "lines", "advice"), examples_of_diagnostics())
def test_documented_example_triggers_its_diagnostic_until_fixed(code, lines, advice):
    shutil.copy(FIXTURES / "growth_mode.mat", ".")
    save("common/priors.inc", "estimated_params; rho, beta_pdf, 0.8, 0.1; end;")
    save("m.mod", DECLARATIONS + lines)
    assert f"[{code}]" in run("convert", "m.mod").output

    fix = re.findall(r"`(.*?)`", advice)[-1]
    flags = fix.split() if fix.startswith("-") else []
    if not flags:  # it gives other numbers for the prior
        save("m.mod", DECLARATIONS + re.sub(r"(?<=_pdf, ).*;", f"{fix};", lines))
    result = run("convert", "m.mod", "--force", *flags)
    assert result.exit_code == 0 and f"[{code}]" not in result.output


def test_every_example_of_a_diagnostic_is_run():
    assert len(examples_of_diagnostics()) == len(examples("diagnostics.md", "dynare")) > 0


@pytest.fixture
def recipes(tmp_path, monkeypatch):
    """Commits a port as git.md describes it, and gives that page's recipes."""
    program = save("bin/dynare2yada", f'#!/bin/sh\nexec "{sys.executable}" -m translator "$@"\n')
    os.chmod(program, 0o755)
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    os.mkdir("repository")
    monkeypatch.chdir("repository")
    shell("git init -b main; git config user.name test; git config user.email test@localhost")
    shutil.copy(FIXTURES / "growth.mod", ".")
    workbook([[1990, 1.5]], "data.xlsx", headers=["year", "y"])
    save(".gitattributes", *examples("git.md", "gitattributes"))
    save(".gitignore", *examples("git.md", "gitignore"))
    assert run("convert", "growth.mod", "--derived", "--save").exit_code == 0
    shell("git add .; git commit -m port")
    return dict(zip(("diff", "merge", "rename", "copy"), examples("git.md", "sh"), strict=True))


def shell(script):
    done = subprocess.run(["sh", "-ec", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def edit(file, old, new):
    text = Path(file).read_text()
    assert old in text
    save(file, text.replace(old, new))


def assert_check_passes():
    result = translator.check(require_workbook=True)
    assert (result.diagnostics, len(result.compared)) == ((), 1)


@pytest.mark.needs("git", "sh", "dynare", "octave")
def test_git_ignores_what_verify_and_dynare_write(recipes):
    run("verify", "growth.mod")
    assert "agrees" in octave(f"addpath('{dynare_folder()}'); growth_verify")
    assert Path("+growth").is_dir() and "growth" not in shell("git status --short")


@pytest.mark.needs("git", "sh")
def test_git_diff_shows_rows_and_spares_data(recipes):
    shell(recipes["diff"])
    edit("growth.mod", "delta = 0.025", "delta = 0.03")
    translator.check(fix=True)
    workbook([[1991, 2.5]], "data.xlsx", headers=["year", "y"])
    diff = shell("git diff")
    assert "\n-delta,delta,calibrated,0.025," in diff and "\n+delta,delta,calibrated,0.03," in diff
    assert "Binary files a/data.xlsx" in diff


@pytest.mark.needs("git", "sh")
@pytest.mark.parametrize("side", ["--ours", "--theirs"])
def test_git_merge_keeps_the_changes_of_both_branches(recipes, side):
    shell("git switch -c other")
    edit("growth.mod", "beta_pdf, 0.8", "beta_pdf, 0.7")
    edit("growth.mod", "100/steady_state", "50/steady_state")
    shell("dynare2yada check --fix; git commit -am theirs; git switch main")
    edit("growth.mod", "delta = 0.025", "delta = 0.03")
    edit("growth.mod", "rental = r_annual/400", "rental = r_annual/300")
    shell("dynare2yada check --fix; git commit -am ours")
    assert shell("git merge other || true").count("CONFLICT") == 2

    shell(recipes["merge"].replace("--ours", side))
    assert_check_passes()
    merged = rows(translator.read_workbook("growth_prior.xlsx"))
    assert (merged["rho"].parameter_1, merged["delta"].initial_value) == (0.7, 0.03)
    shell("git add .; git commit --no-edit")


@pytest.mark.needs("git", "sh")
@pytest.mark.parametrize("is_edited", [False, True])
def test_git_rename_of_a_model_with_its_workbook(recipes, is_edited):
    recipe = recipes["rename"]
    if is_edited:
        edit_cells("growth_prior.xlsx", K1="a remark")
        recipe = recipe.replace("convert rbc.mod", "convert rbc.mod --into rbc_prior.xlsx")
    edit("dynare2yada.toml", "growth.mod", "rbc.mod")
    shell(recipe)
    assert_check_passes()
    assert [path.name for path in Path().glob("*.m")] == ["rbcpriorUpdate.m"]
    assert shell("git commit -qm rename; git status --short") == ""
    assert values("rbc_prior.xlsx", 1)[1][:2] == ["model", "rbc.mod"]


@pytest.mark.needs("git", "sh")
def test_git_merge_of_a_removed_option_is_settled_by_the_printed_command(recipes):
    shell("git switch -c other")
    edit("dynare2yada.toml", "derived = true", "")
    shell("dynare2yada convert growth.mod; git commit -am theirs; git switch main")
    edit("growth.mod", "delta = 0.025", "delta = 0.03")
    shell("dynare2yada check --fix; git commit -am ours; git merge other || true")
    shell(recipes["merge"].replace(" growthpriorUpdate.m", ""))
    remedy = told(translator.check(), "removed-option").remedy
    assert run(*pasted(remedy.partition("To put it back")[0].strip())).exit_code == 0
    assert codes_of(translator.check()) == ["unknown-calibration"]


@pytest.mark.needs("git", "sh")
def test_git_move_of_a_model_with_its_files(recipes):
    edit("dynare2yada.toml", "./growth.mod", "models/growth.mod")
    shell("mkdir models; git mv growth* models")
    assert_check_passes()


@pytest.mark.needs("git", "sh")
def test_git_move_of_a_model_alone(recipes):
    shell("mkdir models; git mv growth.mod models/rbc.mod")
    edit("dynare2yada.toml", "./growth.mod", "models/rbc.mod")
    (lost,) = translator.check().diagnostics
    assert run(*pasted(lost.remedy)).exit_code == 0
    assert_check_passes()
    assert Path("growthpriorUpdate.m").exists()


@pytest.mark.needs("git", "sh")
def test_git_copy_for_a_paper_is_left_alone(recipes):
    shell(recipes["copy"])
    (exclusion,) = examples("git.md", "toml")
    save("dynare2yada.toml", exclusion + Path("dynare2yada.toml").read_text())
    before = Path("paper/growth_prior.xlsx").read_bytes()
    edit("growth.mod", "delta = 0.025", "delta = 0.03")
    assert len(translator.check(fix=True).fixed) == 1
    assert_check_passes()
    assert Path("paper/growth_prior.xlsx").read_bytes() == before


def test_no_page_defines_a_word_of_the_glossary_again():
    words = re.findall(r"(?m)^\| ([a-z][a-z ]+) \|", text_of("words.md"))
    manual = "".join(map(text_of, PAGES))
    assert "helper" in words
    assert [word for word in words if re.search(rf"(?<!\*)\*{word}s?\*", manual)] == []


@pytest.mark.parametrize("page", pages_with("pycon"))
def test_python_examples_print_what_the_page_shows(page):
    test = doctest.DocTestParser().get_doctest(
        "\n".join(examples(page, "pycon")), {}, page, page, 0
    )
    assert doctest.DocTestRunner().run(test).failed == 0


@pytest.mark.parametrize("name", translator.__all__)
def test_public_name_has_a_docstring_whose_examples_hold(name):
    names = {public: getattr(translator, public) for public in translator.__all__}
    assert names[name].__doc__
    test = doctest.DocTestParser().get_doctest(names[name].__doc__, names, name, None, 0)
    assert doctest.DocTestRunner().run(test).failed == 0


def test_example_settings_are_valid_and_example_comment_accepts_its_warning():
    (settings,), (model,) = examples("commands.md", "toml"), examples("ci.md", "dynare")
    assert read_settings(save("s.toml", settings)).exclude
    assert not translator.translate_text(model).diagnostics
    assert translator.translate_text(model.replace("ignore", "")).diagnostics


def test_readme_commands_work_and_ci_runs_the_test_command():
    convert, test = examples("README.md", "sh")
    assert run(*convert.partition("-m translator")[2].split()).exit_code == 0
    assert test.strip() in (ROOT / ".ci/run").read_text()


def described_codes(markdown):
    """The cause and the remedy in each row of a table, without links or padding."""
    text = re.sub(r"\[([^][]*)\]\([^()]*\)", r"\1", markdown)
    rows = re.findall(r"(?m)^\| *`([a-z-]+)` *\|(.*)\|(.*)\|$", text)
    return {code: (cause.strip(), remedy.strip()) for code, cause, remedy in rows}


def test_the_page_of_diagnostics_has_the_descriptions_in_codes_py():
    errors, _, warnings = text_of("diagnostics.md").partition("## Warnings")
    assert described_codes(errors) | described_codes(warnings) == codes.DESCRIPTIONS
    assert described_codes(warnings).keys() == codes.WARNINGS


def test_every_code_is_used():
    paths = (path for path in (ROOT / "translator").rglob("*.py") if path.name != "codes.py")
    source = "".join(path.read_text(encoding="utf-8") for path in paths)
    assert [code for code in codes.ALL if f'"{code}"' not in source] == []


def test_every_code_has_its_sarif_rule():
    found = [diagnose(code, Location("m.mod"), "", "") for code in codes.ALL]
    rules = json.loads(as_sarif(found))["runs"][0]["tool"]["driver"]["rules"]
    assert {rule["id"] for rule in rules if "Remedy: ." not in rule["help"]["text"]} == codes.ALL


def test_every_flag_export_and_limit_is_documented():
    manual = text_of("commands.md") + text_of("ci.md")
    parameters = (parameter for sub in command.commands.values() for parameter in sub.params)
    options = (option.opts for option in parameters if option.param_type_name == "option")
    assert [flags for flags in options if not any(flag in manual for flag in flags)] == []
    assert [name for name in translator.__all__ if f"`{name}" not in text_of("library.md")] == []
    stated = text_of("dynare.md") + text_of("workbook.md")
    for name, value in vars(limits).items():
        if name.isupper() and not name.endswith(("_STEPS", "_WORK")):  # units that no user sees
            assert (f"{value // 10**6} MB" if "BYTES" in name else f" {value:,}") in stated, name


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_a_file_and_a_heading(page):
    for target, anchor in re.findall(r"\]\(([\w./]*)(?:#([\w-]+))?\)", text_of(page)):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text(encoding="utf-8").lower())
            anchors = [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]
            assert anchor in anchors
