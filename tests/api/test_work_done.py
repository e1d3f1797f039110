"""Counts of the work that a check does. tests/tools/benchmark.py measures its time."""

import gc
import multiprocessing
import os
from collections import Counter
from pathlib import Path

import pytest
from support import ROWS, fixture, model, save, start_python, team_workbook

from translator import check, convert
from translator._api.repository.patterns import SeenPath
from translator._yada.spreadsheet.xlsx import Xlsx

UNNEEDED = (
    *("openpyxl", "pandas", "matplotlib", "xlrd", "rich", "tomlkit", "filelock"),
    *("multiprocessing", "scipy.optimize", "scipy.stats", "scipy.io"),
    *("translator._yada.spreadsheet.editor", "translator._yada.spreadsheet.new_file"),
    *("translator._api.library.saving", "translator._api.library.translation"),
    *("translator._yada.report", "tomllib"),
)
LISTS_ITS_MODULES = """import atexit, sys
atexit.register(lambda: print(*sys.modules))
from translator._cli.main import main
main()
"""


@pytest.fixture
def calls(monkeypatch):
    """Counts the calls of a function under its name, once `calls.watch` has been given it."""
    counter = Counter()

    def watch(owner, name):
        original = getattr(owner, name)

        def counting(*arguments):
            counter[name] += 1
            return original(*arguments)

        monkeypatch.setattr(owner, name, counting)

    counter.watch = watch
    os.mkdir(".git")
    return counter


def paired_models(count, lines):
    for number in range(count):
        save(f"m{number}.mod", model())
    tables = (f'[models."./m{n}.mod"]\n{lines.format(n)}\n' for n in range(count))
    save("dynare2yada.toml", "".join(tables))


def test_a_shared_workbook_is_not_read_once_for_each_model(calls):
    paired_models(12, 'workbook = "team.xlsx"\nsheet = "s{}"')
    team_workbook(**{f"s{number}": ROWS for number in range(12)})
    calls.watch(Xlsx, "__init__"), calls.watch(Xlsx, "rows")
    assert len(check().compared) == 12
    assert calls["__init__"] <= 2 and calls["rows"] <= 2 * 12


def test_model_is_not_matched_against_every_settings_table(calls):
    paired_models(30, "dynare = 5")
    calls.watch(SeenPath, "fits")
    assert check().diagnostics == () and 30 <= calls["fits"] <= 10 * 30


def test_naming_one_model_reads_no_record_of_another(calls):
    paired_models(12, 'workbook = "m{}_prior.xlsx"'), convert()
    calls.watch(Xlsx, "rows")
    assert check("m3.mod").ok and calls["rows"] <= 4


def test_one_set_of_workers_reads_the_records_and_checks_the_models(calls):
    for number in range(48):
        save(f"m{number}.mod", model())
    convert()
    os.rename("m0_prior.xlsx", "m1_prior.xlsm")  # it records another model than its name says
    save("m2_prior.xlsx", "damaged")
    alone = check(jobs=1)
    assert {found.code for found in alone.diagnostics} == {"ambiguous-workbook", "bad-workbook"}

    calls.watch(multiprocessing.Process, "start"), calls.watch(Xlsx, "rows")
    assert check(jobs=2) == alone
    assert calls["start"] == 2 and calls["rows"] <= 2  # of the one that two models claim


def test_file_system_is_not_queried_for_each_name_in_matlab_code(calls):
    total = " + ".join(f"v{number}" for number in range(200))
    save("m.mod", f"total = sum({total});\n{model()}")
    calls.watch(os.path, "isfile")
    assert check("m.mod").ok and 0 < calls["isfile"] < 50


@pytest.mark.newest_format  # as in the process that it starts
def test_a_check_of_an_ordinary_model_imports_nothing_that_it_does_not_need():
    convert(fixture("small_nk.mod"), derived=True)
    mean_from_mode = "mode_and_variance_to_mean(0.3, 0.01, 3)"
    convert(save("solved.mod", model(f"a, weibull_pdf, {mean_from_mode}, 0.1;")))
    home = {"XDG_CACHE_HOME": "cache", "LOCALAPPDATA": "cache"}
    process = start_python("-c", LISTS_ITS_MODULES, "check", env=home)
    imported = process.communicate()[0].decode().split()
    assert process.returncode == 0 and "lark" in imported
    assert [name for name in UNNEEDED if name in imported] == []
    assert not Path("cache").exists()


def test_workers_leave_the_garbage_collector_of_the_caller_alone():
    for number in range(48):
        save(f"m{number}.mod", model())
    before = gc.get_threshold(), gc.get_freeze_count(), gc.isenabled()
    assert len(check(jobs=2).models) == 48
    assert (gc.get_threshold(), gc.get_freeze_count(), gc.isenabled()) == before
