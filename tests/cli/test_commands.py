"""convert, show and plot as a user meets them."""

import csv
import os
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support import (
    ROWS,
    block,
    fixture,
    model,
    run,
    run_json,
    save,
    start_python,
    translated,
    workbook,
)

import translator
from translator._views.drawing import grid_figure
from translator._views.summaries import of_items


def test_convert_prints_rows_and_log_prior_as_json():
    save("m.mod", model("stderr e, inv_gamma_pdf, 0.15, inf;"))
    status, found = run_json("convert", "m.mod", "--no-calibrated")
    assert (status, found["diagnostics"], found["workbook"]) == (0, [], "m_prior.xlsx")
    assert found["rows"] == [
        {
            **{"name": "stderr_e", "target": "stderr e", "status": "estimated"},
            **{"initial_value": 0.15, "prior_type": "invgamma", "parameter_2": 2},
            **{"lower_bound": 0, "upper_bound": None, "parameter_3": None},
            "parameter_1": approx(0.084628437532163),
        }
    ]
    assert found["log_prior"] == approx(np.log(2 / np.pi / 0.15) - 1 / np.pi)


def test_a_faulty_model_writes_nothing():
    save("m.mod", model("a, betta_pdf, 0.5, 0.1;"))
    result = run("convert", "m.mod")
    assert (result.exit_code, result.stdout, os.listdir()) == (1, "", ["m.mod"])
    assert result.stderr.splitlines()[:3] == [
        "m.mod:7:4: error[unknown-shape] betta_pdf is not a prior shape",
        "     7 | a, betta_pdf, 0.5, 0.1;",
        "       |    ^",
    ]
    status, found = run_json("convert", "m.mod")
    assert (status, found["rows"], found["diagnostics"][0]["column"]) == (1, [], 4)


def test_warnings_of_one_kind_are_grouped_and_strict_writes_nothing():
    save("m.mod", model("a, beta_pdf, .1, .2;\nb, beta_pdf, .1, .2;\nc, beta_pdf, .1, .2;"))
    assert (run("convert", "m.mod", "--strict").exit_code, os.listdir()) == (1, ["m.mod"])
    errors = run("convert", "m.mod").stderr
    assert (errors.count("warning"), errors.count("m.mod:"), errors.count("\n")) == (1, 3, 4)


def test_convert_summary_shows_the_update_function_call_and_the_mass_kept():
    result = run("convert", fixture("every_prior.mod"), "--bounds", "enforce")
    assert "ModelParameters = everypriorpriorUpdate(ModelParameters);" in result.stdout
    kept = [stats.beta(14, 6).cdf([0.6, 0.99]), stats.invgamma(6, scale=2.5).cdf([0.3, 2])]
    kept += [[0.1, 0.8], stats.norm(0.2, 0.15).cdf([0, np.inf])]
    assert f"log masses kept: {np.log(np.diff(kept)).sum():.6f}" in result.stdout


@pytest.mark.parametrize(
    "words",
    [
        "convert missing.mod",
        "convert m.mod -o missing/w.xlsx",
        "convert m.mod -o w.csv",
        "convert m.mod --dynare 3",
        "convert m.mod --set a",
        "convert m.mod --set a=x",
        "convert m.mod --estimation 0",
        "convert m.mod n.mod -o w.xlsx",
        "convert m.mod m.dyn",
        "convert . --into team.xlsx",
        "convert team.xlsx",
        "show missing.xlsx",
        "show team.xlsx --bounds enforce",
        "plot m.mod -o p.gif",
        "reverse .",
        "check --against team.xlsx",
    ],
)
def test_usage_and_file_errors_exit_with_status_2_and_write_nothing(words):
    for name in ("m.mod", "n.mod", "m.dyn"):
        save(name, model())
    workbook(ROWS, "team.xlsx")
    content = Path("team.xlsx").read_bytes()
    result = run(*words.split())
    assert (result.exit_code, result.stdout, len(os.listdir())) == (2, "", 4)
    assert Path("team.xlsx").read_bytes() == content


def test_convert_writes_the_valid_model_when_another_fails():
    os.mkdir("out")
    paths = [save("bad.mod", model("a, beta_pdf, 2, 1;")), save("in/good.mod", model())]
    status, found = run_json("convert", *paths, "-o", "out")
    assert (status, os.listdir("out")) == (1, ["good_prior.xlsx"])
    assert [len(outcome["diagnostics"]) for outcome in found["models"]] == [1, 0]


def test_help_and_convert_do_not_import_unneeded_packages():
    script = "import sys, atexit; atexit.register(lambda: print(*sys.modules))\n"
    script += "from translator._cli.main import main; main()"
    for words, needless in (
        (["--help"], {"numpy", "lark", "openpyxl"}),
        (["convert", fixture("small_nk.mod")], {"pandas", "rich", "scipy.stats", "scipy.optimize"}),
    ):
        loaded = start_python("-c", script, *words, text=True).communicate()[0].split()
        assert "click" in loaded and not needless & set(loaded)


def test_public_api_is_documented_and_prints_nothing(capsys):
    assert all(getattr(translator, name).__doc__ for name in translator.__all__)
    translator.translate(fixture("every_prior.mod")).write("w.xlsx")
    assert capsys.readouterr() == ("", "")
    with pytest.raises(AttributeError):
        translator.transmute  # noqa: B018


@pytest.mark.parametrize(("width", "terminal"), [(60, False), (95, True), (200, True)])
def test_show_never_wraps_a_row(width, terminal, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(width))
    monkeypatch.setattr("click.testing._NamedTextIOWrapper.isatty", lambda _: terminal)
    table = (
        run("show", fixture("every_prior.mod")).stdout.partition("Dynare's numbers")[0].splitlines()
    )
    dropped = table[-1].startswith("Left out to fit the terminal: mode")
    assert (dropped, "mode" in table[0]) == (width == 95, width != 95)
    assert len(table) - dropped == 1 + len(translator.translate("every_prior.mod").priors)
    assert max(map(len, table)) <= width or not terminal


def test_show_gives_statistics_of_the_parameter_not_of_its_helper():
    run("convert", save("m.mod", model("c, 2, 1, 9, inv_gamma2_pdf, 2, 1;")))
    law = stats.invgamma(6, scale=10)
    for file in ("m.mod", "m_prior.xlsx"):
        row = run_json("show", file)[1]["rows"][0]
        found = [row[key] for key in ("start", "mode", "interval_low", "interval_high")]
        assert found == approx([2, 10 / 7, *law.interval(0.9)])
    row = next(csv.DictReader(run("show", "m.mod", "--format", "csv").stdout.splitlines()))
    assert float(row["mass_cut"]) == approx(law.cdf(1) + law.sf(9))


@pytest.mark.parametrize(
    ("style", "wanted"),
    [
        ("latex", r"@\textbackslash{}input\{x\_y\}\textbar{}\%{[}b{]} &"),
        ("markdown", r"| @\\input{x\_y}\|%\[b\] |"),
        ("csv", "\n'@\\input{x_y}|%[b],"),
        ("text", "\n@\\input{x_y}|%[b] "),
    ],
)
def test_names_are_escaped_for_each_format(style, wanted):
    workbook([["@\\input{x_y}|%[b]", "estimated", 0, "normal", 0, 1]])
    assert wanted in run("show", "team.xlsx", "--format", style).stdout


def test_plot_writes_pdf_png_and_svg():
    names = [f"p{index}" for index in range(13)]
    lines = "".join(f"{name}, gamma_pdf, 1, 0.5;" for name in names)
    save("m.mod", model(lines, f"parameters {' '.join(names)};"))
    assert run("plot", "m.mod", "-o", "p.pdf").exit_code == 0
    assert len(re.findall(rb"/Type /Page\b", Path("p.pdf").read_bytes())) == 2
    workbook([["$\\bad{$", "estimated", 0, "cauchy", 0, 1], ["k", "estimated", 9, "normal", 0, 1]])
    assert run("plot", "team.xlsx").exit_code == 0
    assert Path("team.png").read_bytes().startswith(b"\x89PNG")
    translator.read_workbook("team.xlsx").plot("p.svg")
    translated().plot("q.svg")
    assert "not drawn" in Path("p.svg").read_text() and "Dynare" in Path("q.svg").read_text()


@pytest.mark.parametrize(
    "prior",
    [
        "inv_gamma_pdf, 0.1, inf",
        "500, inv_gamma_pdf, 0.1, 2",
        "beta_pdf, 0.5, 0.4",
        "gamma_pdf, 1, 2",
    ],
)
def test_heavy_tails_and_poles_give_a_readable_panel(prior):
    (axes,) = grid_figure(of_items(translated(f"a, {prior};")._conversion.items)[:1], 1, 1).axes
    dynare, yada = axes.lines[:2]
    assert yada.get_ydata() == approx(dynare.get_ydata(), rel=1e-9)
    assert np.mean(yada.get_ydata() > 0.05 * axes.get_ylim()[1]) > 0.2


def test_plot_without_matplotlib_names_the_extra_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.delitem(sys.modules, "translator._views.drawing")
    monkeypatch.delattr(translator._views, "drawing")
    result = run("plot", save("m.mod", model()))
    assert (result.exit_code, "dynare2yada[plot]" in result.stderr) == (2, True)


def test_long_lines_are_shortened_in_text_and_whole_in_json():
    names = [f"unset{n}" for n in range(300)]
    save("m.mod", model(before=f"parameters {' '.join(names)}; model; {'+'.join(names)}; end;"))
    assert max(map(len, run("convert", "m.mod").stderr.splitlines())) <= 300
    message = run_json("convert", "m.mod")[1]["diagnostics"][0]["message"]
    assert message.count("unset") == 300


def test_warnings_that_differ_only_in_their_target_share_a_line():
    save("m.mod", model("a, weibull_pdf, 1, 0.5; b, weibull_pdf, 1, 0.5;"))
    assert re.search(r"(?m)^  also: b \(line \d+\)$", run("convert", "m.mod").stderr)


def test_plot_of_too_many_priors_for_one_image_suggests_pdf():
    save("m.mod", block("".join(f"p{index}, normal_pdf, 0, 1;" for index in range(201))))
    assert "name a .pdf file" in run("plot", "m.mod").stderr


def test_json_gives_the_place_in_the_model_as_an_object():
    run("convert", save("m.mod", model()))
    save("m.mod", model("a, 0.5, beta_pdf, 0.5, 0.2;"))
    _, output = run_json("check")
    (difference,) = output["diagnostics"]
    source = "a, 0.5, beta_pdf, 0.5, 0.2;"
    assert difference["in_model"] == {"file": "m.mod", "line": 7, "column": 1, "source": source}
