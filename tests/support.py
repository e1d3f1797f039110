"""Small models, and ways to run the product on them."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import zipfile
from contextlib import contextmanager
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from click.testing import CliRunner

import translator
from translator._cli.commands import command

ROOT = Path(__file__).parents[1]
FIXTURES = ROOT / "fixtures"
HEADERS = [
    *("model parameter", "status", "initial value", "prior type"),
    *("prior parameter 1", "prior parameter 2", "lower bound", "upper bound"),
]
# Five lines, so that what a test adds begins on line 6.
HEAD = """var y z; varexo e u;
parameters a b c;
a = 0.5; b = 0.25; c = 2;
model; y = a*y(-1) + c*z + e; z = b*z(-1) + u; end;
varobs y z;
"""
LFS_POINTER = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n"
PRIOR = "a, beta_pdf, 0.5, 0.1;"


def block(lines=PRIOR):
    return f"estimated_params;\n{lines}\nend;\n"


def model(lines=PRIOR, before="", after=""):
    """Without `before`, the first of `lines` is line 7."""
    return HEAD + (before and before + "\n") + block(lines) + after


# The rows of `model()`, and a model that no longer agrees with them.
ROWS = [
    ["a", "estimated", 0.5, "beta", 0.5, 0.1],
    ["b", "calibrated", 0.25],
    ["c", "calibrated", 2],
]
CHANGED = model("a, 0.5, beta_pdf, 0.5, 0.2;")


def translated(lines=PRIOR, before="", after="", **options):
    return translator.translate_text(model(lines, before, after), **options)


def rows(result):
    return {row.name: row for row in result.rows}


def codes(result):
    return [diagnostic.code for diagnostic in result.diagnostics]


def told(result, code):
    (found,) = (diagnostic for diagnostic in result.diagnostics if diagnostic.code == code)
    return found


def errors_of(function, *arguments, **options):
    with pytest.raises(translator.TranslationError) as caught:
        function(*arguments, **options)
    return [diagnostic for diagnostic in caught.value.diagnostics if diagnostic.severity == "error"]


def error(lines=PRIOR, before="", after="", **options):
    (only,) = errors_of(translated, lines, before, after, **options)
    return only


def save(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def fixture(name):
    return Path(shutil.copy(FIXTURES / name, name))


def run(*words):
    return CliRunner().invoke(command, [*map(str, words)], catch_exceptions=False)


def run_json(*words):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    result = run(*words, "--format", "json")
    return result.exit_code, json.loads(result.stdout, parse_constant=refuse)


def pasted(advice):
    """The words that this system's shell would pass to the command at the end of some advice."""
    line = advice.rpartition(": dynare2yada ")[2]
    if os.name == "posix":
        return shlex.split(line)
    words = re.findall(r'(?:"[^"]*"|[^\s"])+', line)
    return [re.sub(r'"("?)', r"\1", word) for word in words if word != "--%"]


def start_python(*words, env=(), **options):
    """Start Python in a new process that imports this checkout's code."""
    environment = {**os.environ, "PYTHONPATH": str(ROOT), **dict(env)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.Popen([sys.executable, *words], env=environment, **pipes)


def workbook(lines, name="team.xlsx", headers=HEADERS):
    book = openpyxl.Workbook()
    for line in [headers, *lines] if headers else lines:
        book.active.append(line)
    book.save(name)
    return Path(name)


def edit_cells(path, sheet=0, **cells):
    book = openpyxl.load_workbook(path)
    for cell, value in cells.items():
        book.worksheets[sheet][cell] = value
    book.save(path)


def values(path, sheet=0):
    return [list(line) for line in openpyxl.load_workbook(path).worksheets[sheet].values]


def second_sheet(path):
    """Return the rows of a workbook's second sheet by name, each as a dict by column header."""
    header, *lines = values(path, 1)[6:]
    return {line[0]: dict(zip(header, line, strict=True)) for line in lines}


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def edit_parts(path, edit):
    """`edit` gets each part's name and bytes, and returns its new bytes."""
    old = parts(path)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in old.items():
            archive.writestr(name, edit(name, content))
    return Path(path)


def replace_xml(path, old, new):
    assert any(old in content for content in parts(path).values())
    return edit_parts(path, lambda _, content: content.replace(old, new))


@contextmanager
def excel_workbook(sheets, name="team.xlsx"):
    """Write a workbook as Excel lays it out. A tuple is a formula with its stored result."""
    with xlsxwriter.Workbook(name) as book:
        for title, lines in sheets.items():
            sheet = book.add_worksheet(title)
            for row, line in enumerate(lines):
                for column, value in enumerate(line):
                    if isinstance(value, tuple):
                        sheet.write_formula(row, column, value[0], None, value[1])
                    else:
                        sheet.write(row, column, value)
        yield book


def team_workbook(name="team.xlsx", **sheets):
    with excel_workbook({title: [HEADERS, *lines] for title, lines in sheets.items()}, name):
        return Path(name)
