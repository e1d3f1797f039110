"""The generated update function: its results in Octave, and how its file is managed."""

from pathlib import Path

import laws
import mpmath
import numpy as np
import pytest
from laws import LAWS
from outside import octave
from pytest import approx
from support import block, translated

from translator import translate_text

LEVELS = np.array([0.001, 0.05, 0.5, 0.95, 0.999])


def quantiles_in_octave(lines, **options):
    """For each line: the parameter at its helper's start, and at its helper's quantiles."""
    text = block("\n".join(f"p{index}, {line};" for index, line in enumerate(lines)))
    result = translate_text(text, **options)
    function = result.write("m.xlsx").update_function
    assert all(row.name.endswith("_base") for row in result.rows)
    points = [[row.initial_value, *laws.of_row(row).ppf(LEVELS)] for row in result.rows]
    code = ""
    for column in np.transpose(points).tolist():
        code += "".join(f"P.p{index}_base = {value!r};" for index, value in enumerate(column))
        code += f"P = {function.stem}(P);"
        code += "".join(f"printf('%.17g ', P.p{index});" for index in range(len(lines)))
    found = np.array(octave(code).split(), dtype=float).reshape(-1, len(lines)).T
    return [(values[0], np.sort(values[1:])) for values in found]


@pytest.mark.needs("octave")
def test_update_function_gives_the_right_quantiles_for_every_kind_of_link():
    cases = [LAWS[name] for name in LAWS if name.startswith(("s", "type 2", "weibull"))]
    cases.remove(LAWS["skewed beta"])
    starts = [float(law.ppf(0.3)) for _, law in cases]
    lines = [f"{start!r}, {fields}" for start, (fields, _) in zip(starts, cases, strict=True)]
    found = quantiles_in_octave(lines, shifts="helper")
    for (start, quantiles), wanted, (fields, law) in zip(found, starts, cases, strict=True):
        assert start == approx(wanted, rel=1e-13), fields
        assert quantiles == approx(law.ppf(LEVELS), rel=1e-12), fields


@pytest.mark.needs("octave")
@pytest.mark.parametrize(
    ("side", "masses"),
    [("ppf", (0.2, 0.9)), ("ppf", (0, 0.5)), ("ppf", (1e-15, 1e-12)), ("isf", (1e-18, 1e-14))],
)
def test_update_function_gives_the_right_quantiles_for_every_cut_family(side, masses):
    # No float lies that close to this beta's pole at 1.
    cases = [case for name, case in LAWS.items() if (name, side) != ("skewed beta", "isf")]
    lines, wanted = [], []
    for fields, law in cases:
        point, mass = getattr(law, side), law.cdf if side == "ppf" else law.sf
        low, high = sorted(float(point(level)) for level in masses)
        start = float(point(sum(masses) / 2))
        lines.append(f"{start!r}, {low!r}, {high!r}, {fields}")
        first, last = sorted((mass(low), mass(high)))
        wanted.append((start, np.sort(point(first + LEVELS * (last - first)))))
    found = quantiles_in_octave(lines, bounds="enforce")
    for line, ours, theirs in zip(lines, found, wanted, strict=True):
        assert ours[0] == approx(theirs[0], rel=1e-10), line
        assert ours[1] == approx(theirs[1], rel=1e-10), line


@pytest.mark.needs("octave")
def test_update_function_is_accurate_for_tight_and_wide_cut_gammas():
    """The mass below each point is mpmath's, since scipy's fails for the largest shapes."""
    cases = [(100, 0.1, 99.5, 100.1), (100, 0.1, 99, 99.2), (1, 0.01, 1, 1.1), (1, 10, 1e-9, 50)]
    lines = [f"{(low + top) / 2}, {low}, {top}, gamma_pdf, {m}, {sd}" for m, sd, low, top in cases]
    found = quantiles_in_octave(lines, bounds="enforce")
    for (mean, sd, low, top), (_, points) in zip(cases, found, strict=True):
        with mpmath.workdps(60):
            shape, rate = mpmath.mpf(mean / sd) ** 2, mean / mpmath.mpf(sd) ** 2
            whole, *parts = (
                mpmath.gammainc(shape, low * rate) - mpmath.gammainc(shape, x * rate)
                for x in (top, *points)
            )
        assert [float(part / whole) for part in parts] == approx(LEVELS, rel=1e-6), (mean, sd)


HELPER = "c, weibull_pdf, 1, 0.5;"


@pytest.mark.parametrize(
    ("workbook", "function"),
    [
        ("my model_prior.xlsx", "mymodelpriorUpdate.m"),
        ("2007 é.xlsx", "prior2007eUpdate.m"),
        ("x" * 80 + ".xlsx", "x" * 57 + "Update.m"),
    ],
)
def test_update_function_gets_a_valid_matlab_name_from_the_workbook(workbook, function):
    assert translated(HELPER).write(workbook).update_function == Path(function)
    assert Path(function).read_text().startswith(f"function ModelParameters = {function[:-2]}(")


def test_user_text_cannot_inject_code_into_the_update_function():
    result = translated(HELPER + " // %}\n", rename={"c": "renamed"})
    text = result.write("w');quit;('\u2028x.xlsx").update_function.read_text("ascii")
    code = [line for line in text.splitlines() if line and not line.startswith("%")]
    assert len(code) == 3
    assert code[1].startswith("ModelParameters.renamed = ")


def test_unneeded_update_function_is_removed_unless_edited():
    function = translated(HELPER).write("w.xlsx").update_function
    ours = function.read_bytes()
    function.write_bytes(ours.replace(b"\n", b"\r\n"))  # as git may check it out
    assert translated().write("w.xlsx").update_function is None
    assert not function.exists()
    function.write_bytes(ours.replace(b"\nend", b"\nx = 1;\nend"))
    for result in (translated(), translated(HELPER)):
        with pytest.raises(FileExistsError, match="edited"):
            result.write("w.xlsx")
    translated(HELPER).write("w.xlsx", force=True)
    assert function.read_bytes() == ours


def test_users_file_with_the_update_functions_name_is_left_alone():
    Path("wUpdate.m").write_text("% mine")
    with pytest.raises(FileExistsError):
        translated(HELPER).write("w.xlsx")
    assert not Path("w.xlsx").exists()
    translated().write("w.xlsx", force=True)
    assert Path("wUpdate.m").read_text() == "% mine"


@pytest.mark.parametrize("owner", ["a_1.xlsx", "a_1.XLSX"])
def test_two_workbooks_cannot_share_an_update_function(owner):
    function = translated(HELPER).write(owner).update_function
    with pytest.raises(FileExistsError, match="another workbook"):
        translated(HELPER).write("a1.xlsx")
    translated().write("a1.xlsx")
    assert function.exists()
