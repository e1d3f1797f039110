"""A command that we print can be pasted, and Windows gets the same words and bytes as Linux."""

import json
import os
import subprocess
import sys

import pytest
from support import model, run, save, start_python, told

from translator import check, convert
from translator._base.shell import command_line, windows_line

AWKWARD = [
    *("-Dx=0.5", "R&D.mod", "a b", "a,b;c", "(x)", "it's", "@x", "a^b", "a|b", "<a>", "{1}", "#"),
    *('-Ds="a & b"', "$x", "a`b", "%PATH%", "50%", "my folder\\", "", "mod\u00e8le"),
]
PRINT_WORDS = "import json; from translator._cli.arguments import command_line_arguments as t; "
PRINT_WORDS += "print(json.dumps(t()))"


def test_quoted_arguments_round_trip_through_the_system_shell():
    save("words.py", PRINT_WORDS)
    line = f'"{sys.executable}" words.py {command_line(AWKWARD)}'
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(line, shell=True, capture_output=True, env=environment)
    assert json.loads(done.stdout) == AWKWARD


@pytest.mark.parametrize(
    ("words", "line"),
    [
        (["convert", r"nk\m.mod", "--no-calibrated", "-o"], r"convert nk\m.mod --no-calibrated -o"),
        (["-Dx=0.5", r"-I..\inc", "a,b", "@x"], r'"-Dx=0.5" "-I..\inc" "a,b" "@x"'),
        (["check", "$x.mod", "a b"], 'check --% "$x.mod" "a b"'),
        (['-Ds="a"'], '--% "-Ds=""a"""'),
    ],
    ids=["plain", "split by PowerShell", "expanded by PowerShell", "a quote"],
)
def test_windows_command_line_is_quoted_for_powershell(words, line):
    """The cases follow PowerShell's manual on arguments and on the stop-parsing token --%."""
    assert windows_line(words) == line


def test_a_long_remedy_stays_on_one_line():
    options = {"defines": {f"switch_number_{n}": n for n in range(30)}}
    convert(save("-m.mod", model()), **options)
    save("-m.mod", model("a, beta_pdf, 0.5, 0.2;"))
    remedy = told(check(), "changed-prior").remedy
    assert f"convert .{os.sep}-m.mod" in remedy and f"  {remedy}\n" in run("check").stderr


def test_annotations_are_utf8_whatever_the_code_page():
    save("mod\u00e8le.mod", model("a, beta_pdf, 2, 1;"))
    words = ("-m", "translator", "check", "--format", "github")
    output, _ = start_python(*words, env={"PYTHONIOENCODING": "cp1252"}).communicate()
    assert "file=mod\u00e8le.mod".encode() in output


@pytest.mark.skipif(os.name != "nt", reason="a POSIX shell expands wildcards itself")
def test_windows_wildcards_are_expanded_but_brackets_are_literal():
    save("m1.mod", model()), save("m[1].mod", model()), save("m-macroexp.mod", model())
    for typed, found in (("*.mod", ["m1.mod", "m[1].mod"]), ("m[1].mod", ["m[1].mod"])):
        output, _ = start_python(
            "-m", "translator", "check", typed, "--format", "json"
        ).communicate()
        assert json.loads(output)["models"] == found
