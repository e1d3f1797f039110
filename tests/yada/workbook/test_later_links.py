"""Links that today's shapes do not produce, but a later release with a new shape would."""

import json
from pathlib import Path

import pytest
from support import edit_cells, model, run, save, values, workbook

from translator import convert, read_workbook, reverse
from translator._distributions.families import Weibull
from translator._distributions.law import Truncated
from translator._yada.parameters.links import QuantileLink

CUT_GAMMA = model("a, 1, 0.5, 2, gamma_pdf, 1, 0.5;")
LINK_CELL = "Q8"
COMMANDS = ("check", "show", "reverse")


def converted_link():
    convert(save("m.mod", CUT_GAMMA), bounds="enforce")
    return json.loads(values("m_prior.xlsx", 1)[7][16])


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("key", ["family", "kind"])
def test_unknown_link_in_the_record_asks_for_an_upgrade(command, key):
    link = converted_link() | {key: "no such law"}
    edit_cells("m_prior.xlsx", 1, **{LINK_CELL: json.dumps(link)})
    result = run(command, "m_prior.xlsx")
    assert result.exit_code == 1 and "KeyError" not in result.output
    assert "'no such law', which this release lacks" in result.output
    assert "Upgrade dynare2yada." in result.output


@pytest.mark.parametrize("command", ["show", "reverse"])
def test_unknown_link_in_the_update_function_asks_for_an_upgrade(command):
    convert(save("m.mod", CUT_GAMMA), bounds="enforce", into=workbook([], "team.xlsx"))
    function = Path("teamUpdate.m")
    function.write_text(function.read_text().replace('"gamma"', '"no such law"'))
    result = run(command, "team.xlsx")
    assert result.exit_code == 1 and "Upgrade dynare2yada." in result.output


def test_link_with_a_missing_key_is_reported_without_asking_for_an_upgrade():
    link = converted_link()
    del link["family"]
    edit_cells("m_prior.xlsx", 1, **{LINK_CELL: json.dumps(link)})
    output = run("show", "m_prior.xlsx").output
    assert "its link lacks 'family'" in output and "Upgrade" not in output


def test_quantile_link_over_the_whole_support_gives_an_uncut_law():
    family = Weibull(2, 1)
    whole = QuantileLink("a", family, *family.support, from_above=False)
    cut = QuantileLink("a", family, 0, 3, from_above=False)
    assert whole.law(whole.helper_law) == family
    assert cut.law(cut.helper_law) == Truncated(family, 0, 3)


def test_reverse_gives_no_warning_for_a_link_that_cuts_nothing():
    converted = converted_link() | {"cut": [0, None]}
    edit_cells("m_prior.xlsx", 1, **{LINK_CELL: json.dumps(converted)})
    edit_cells("m_prior.xlsx", E2=0, F2=1)
    assert read_workbook("m_prior.xlsx").priors["a"].sd == pytest.approx(0.5)
    assert [found.code for found in reverse("m_prior.xlsx").diagnostics] == []
