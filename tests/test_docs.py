"""The examples of the README and the manual are run, and its lists are kept complete."""

import doctest
import json
import re
import shlex
import shutil

import pytest
from support import FIXTURES, ROOT, run, save

import translator
from translator._api.repository.settings import read_settings
from translator._base import codes, limits
from translator._base.diagnostics import Location, diagnose
from translator._cli.main import command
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
def test_commands(page):
    for example in re.split(r"(?m)^\$ dynare2yada ", "".join(examples(page, "console")))[1:]:
        words, _, wanted = example.partition("\n")
        result = run(*shlex.split(words))
        output = result.output.replace("\\", "/")
        assert result.exit_code == 0, output
        assert doctest.OutputChecker().check_output(wanted, output, doctest.ELLIPSIS), output


def test_the_guides_recovery_from_an_error():
    (block,) = examples("guide.md", "dynare")
    original = (FIXTURES / "growth.mod").read_text()
    save("my_model.mod", re.sub(r"(?ms)^estimated_params;.*?^end;\n", block, original))
    for example, status in zip(examples("guide.md", "text"), (1, 0), strict=True):
        words, _, wanted = example.removeprefix("$ dynare2yada ").partition("\n")
        result = run(*shlex.split(words))
        assert result.exit_code == status
        assert doctest.OutputChecker().check_output(wanted, result.output, doctest.ELLIPSIS)


@pytest.mark.parametrize("page", pages_with("pycon"))
def test_python(page):
    test = doctest.DocTestParser().get_doctest(
        "\n".join(examples(page, "pycon")), {}, page, page, 0
    )
    assert doctest.DocTestRunner().run(test).failed == 0


@pytest.mark.parametrize("name", translator.__all__)
def test_docstrings(name):
    names = {each: getattr(translator, each) for each in translator.__all__}
    assert names[name].__doc__
    test = doctest.DocTestParser().get_doctest(names[name].__doc__, names, name, None, 0)
    assert doctest.DocTestRunner().run(test).failed == 0


def test_the_settings_and_the_accepting_comment():
    (settings,), (model,) = examples("ci.md", "toml"), examples("ci.md", "dynare")
    assert read_settings(save("s.toml", settings)).exclude
    assert not translator.translate_text(model).diagnostics
    assert translator.translate_text(model.replace("ignore", "")).diagnostics


def test_the_readmes_first_commands():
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
    parameters = (each for sub in command.commands.values() for each in sub.params)
    options = (each.opts for each in parameters if each.param_type_name == "option")
    assert [flags for flags in options if not any(flag in manual for flag in flags)] == []
    assert [name for name in translator.__all__ if f"`{name}" not in text_of("library.md")] == []
    stated = text_of("dynare.md") + text_of("workbook.md")
    for name, value in vars(limits).items():
        if name.isupper():
            assert (f"{value // 10**6} MB" if "BYTES" in name else f" {value:,}") in stated, name


@pytest.mark.parametrize("page", PAGES)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([\w./]+)(?:#([\w-]+))?\)", text_of(page)):
        path = PAGES[page].parent / target
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text(encoding="utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
