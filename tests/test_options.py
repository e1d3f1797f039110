"""An option is declared once. These tests fail if one of the few other steps is left out."""

import json
import re
from dataclasses import fields
from pathlib import Path

import pytest
from support import ROOT, codes, edit_cells, model, save

import translator
from translator._base.option_kinds import Choice, Switch
from translator._base.options import OPTIONS, OptionKeywords, Options
from translator._cli.commands import command
from translator._cli.options import library_arguments

# A value other than the default, for each option that is neither a switch nor a choice.
EXAMPLES = {
    "defines": {"n": "2", "bare": None, "words": '"a b"'},
    "include_dirs": ["one", "with space"],
    "dynare": "4.5",
    "set_values": {"stderr e": 0.5, "top": float("inf")},
    "estimation": 2,
    "rename": {"corr e, u": "rho"},
    "cut_above": 0.001,
    "start_from": "m_mode.mat",
}


def with_another_value(name):
    option, default = OPTIONS[name], getattr(Options(), name)
    if isinstance(option, Switch):
        return Options.of({name: not default})
    if isinstance(option, Choice):
        return Options.of({name: next(choice for choice in option.choices if choice != default)})
    return Options.of({name: EXAMPLES[name]})


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_options_fields_match_the_declared_options_and_typed_keywords():
    assert {field.name for field in fields(Options)} - {"given"} == set(OPTIONS)
    assert set(OptionKeywords.__annotations__) == set(OPTIONS)


@pytest.mark.parametrize("name", OPTIONS)
def test_option_is_read_back_from_its_stored_form(name):
    options = with_another_value(name)
    stored = json.dumps(options.stored(), allow_nan=False)
    assert Options.of(json.loads(stored)) == options != Options()


@pytest.mark.parametrize("subcommand", ["convert", "check", "show", "plot"])
@pytest.mark.parametrize("name", OPTIONS)
def test_option_is_read_back_from_its_printed_flags(name, subcommand):
    options = with_another_value(name)
    context = command.commands[subcommand].make_context(subcommand, ["m.mod", *options.flags()])
    typed = {
        key: value for key, value in library_arguments(context.params).items() if key in OPTIONS
    }
    assert list(typed) == [name]
    assert Options.of(typed) == options


@pytest.mark.parametrize("name", OPTIONS)
def test_option_is_documented_for_the_command_line_and_the_library(name):
    table_of_flags = "".join(re.findall(r"(?m)^\| `-.*", page("commands.md")))
    assert f"`{OPTIONS[name].flag}" in table_of_flags
    assert f"`{name}`" in page("library.md").partition("## Options")[2].partition("## Results")[0]
    assert f"`{name}`" in translator.translate.__doc__


def test_a_workbook_with_an_option_of_a_later_release_says_to_upgrade():
    translator.convert(save("m.mod", model()))
    edit_cells(Path("m_prior.xlsx"), sheet=1, B3='{"from_the_future": true}')
    result = translator.check("m.mod")
    assert codes(result) == ["bad-workbook"]
    assert "from_the_future" in result.diagnostics[0].message
    assert result.diagnostics[0].remedy == "Upgrade dynare2yada."
