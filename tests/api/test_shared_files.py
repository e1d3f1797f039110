"""Files that several people and jobs use: through links, at the same time, and with owners."""

import os
import subprocess
from pathlib import Path

import filelock
import pytest
from support import (
    CHANGED,
    ROWS,
    codes,
    edit_cells,
    model,
    save,
    start_python,
    team_workbook,
    told,
    values,
)

from translator import check, convert

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and owners")
as_root = pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="needs root")
LOCK = ".dynare2yada.lock"
# It says when it has read the workbook, and writes once it is told to.
WAITING_UPDATE = """import sys, translator
def wait(*_): print("read", flush=True); input()
name = sys.argv[1]
result = translator.convert(f"{name}.mod", into="team.xlsx", sheet=name, save=True, progress=wait)
sys.exit(not result.ok)
"""
LOCK_HOLDER = """from pathlib import Path
from translator._base.locks import write_lock
with write_lock([Path("team.xlsx")]): print("held", flush=True); input()
"""


def weibull(mean):
    return save("m.mod", model(f"a, weibull_pdf, {mean}, 0.5;"))


def test_concurrent_updates_of_different_sheets_are_all_kept():
    names = ["first", "second", "third"]
    os.mkdir(".git"), team_workbook(**dict.fromkeys(names, ROWS))
    processes = []
    for name in names:
        save(f"{name}.mod", CHANGED)
        processes.append(start_python("-c", WAITING_UPDATE, name, stdin=subprocess.PIPE))
    assert [process.stdout.readline().strip() for process in processes] == [b"read"] * 3
    for process in processes:
        process.stdin.write(b"\n"), process.stdin.flush()
    assert [(process.communicate()[1], process.returncode) for process in processes] == [
        (b"", 0)
    ] * 3
    assert [values("team.xlsx", sheet)[1][5] for sheet in range(3)] == [0.2] * 3
    assert (len(check().compared), codes(check()), Path(LOCK).exists()) == (3, [], False)


def test_the_lock_excludes_others_and_does_not_outlast_a_crash():
    team_workbook(Priors=ROWS), save("m.mod", CHANGED)
    holder = start_python("-c", LOCK_HOLDER, stdin=subprocess.PIPE)
    assert holder.stdout.readline().strip() == b"held"
    with pytest.raises(filelock.Timeout):
        filelock.FileLock(LOCK).acquire(blocking=False)
    holder.kill(), holder.communicate()
    assert convert("m.mod", into="team.xlsx").ok and not Path(LOCK).exists()


@pytest.mark.parametrize(("sheet", "is_updated"), [(0, False), (1, True)])
def test_workbook_edit_between_reading_and_writing_is_kept(sheet, is_updated):
    team_workbook(Priors=ROWS, Other=ROWS), save("m.mod", CHANGED)

    def someone_saves(*_):
        edit_cells("team.xlsx", sheet, F2=0.3)

    result = convert("m.mod", into="team.xlsx", sheet="Priors", force=True, progress=someone_saves)
    assert (result.ok, values("team.xlsx", sheet)[1][5]) == (is_updated, 0.3)
    assert values("team.xlsx")[1][5] == (0.2 if is_updated else 0.3)


def test_workbook_edit_while_the_new_file_is_being_written_is_kept(monkeypatch):
    convert(save("m.mod", model())), save("m.mod", CHANGED)
    monkeypatch.setattr(os, "fsync", lambda _: edit_cells("m_prior.xlsx", F2=0.3))
    assert "has changed it" in told(check(fix=True), "file-error").message
    assert values("m_prior.xlsx")[1][5] == 0.3


@posix_only
def test_update_function_of_a_linked_workbook_is_written_beside_the_real_file():
    os.mkdir(".git"), convert(weibull(1), output="yada/")
    os.rename("yada/m_prior.xlsx", "yada/real.xlsx"), os.remove("yada/mpriorUpdate.m")
    os.symlink("yada/real.xlsx", "m_prior.xlsx")
    assert convert(weibull(2)).models[0].written.update_function == Path("yada/realUpdate.m")
    assert check().ok and check("m.mod", against="yada/real.xlsx").ok
    assert list(Path().glob("*.m")) == []


@posix_only
def test_update_function_beside_a_link_is_accepted_alone_but_stale_as_a_duplicate():
    convert(weibull(1)), os.mkdir("yada")
    os.rename("m_prior.xlsx", "yada/m_prior.xlsx"), os.symlink("yada/m_prior.xlsx", "m_prior.xlsx")
    assert check("m.mod", against="m_prior.xlsx").ok
    convert(weibull(2), output="yada")
    error = told(check("m.mod", against="m_prior.xlsx"), "stale-update-function")
    assert error.file == "mpriorUpdate.m"


@posix_only
def test_breaking_a_hard_link_is_reported():
    convert(weibull(1)), os.link("m_prior.xlsx", "kept"), os.link("mpriorUpdate.m", "also")
    assert codes(convert("m.mod", ignore=["helper-parameter"]).models[0]) == []
    (converted,) = convert(weibull(2), ignore=["helper-parameter"], strict=True).models
    assert (codes(converted), converted.written) == (["parted-link"] * 2, None)


@as_root
def test_fix_keeps_the_owner_and_group_of_the_workbook():
    convert(save("m.mod", model())), os.chown("m_prior.xlsx", 1234, 2345)
    save("m.mod", CHANGED), check(fix=True)
    status = os.stat("m_prior.xlsx")
    assert (status.st_uid, status.st_gid, values("m_prior.xlsx")[1][5]) == (1234, 2345, 0.2)


def test_a_file_that_the_caller_may_not_write_is_refused(monkeypatch):
    convert(save("m.mod", model())), save("m.mod", CHANGED)
    monkeypatch.setattr(os, "access", lambda *_, **__: False)  # the tests may run as root
    assert "may not write" in told(convert("m.mod").models[0], "file-error").message


@posix_only
def test_deleting_a_linked_update_function_keeps_the_link_target():
    convert(weibull(1)), os.rename("mpriorUpdate.m", "kept.m")
    os.symlink("kept.m", "mpriorUpdate.m"), convert(save("m.mod", model()))
    assert [path.name for path in Path().glob("*.m")] == ["kept.m"]


@posix_only
def test_linked_update_function_of_another_workbook_is_not_overwritten():
    convert(weibull(1)), save("old/m.mod", model("a, weibull_pdf, 2, 0.5;"))
    os.symlink("../mpriorUpdate.m", "old/mpriorUpdate.m")
    assert "serves another" in told(convert("old/m.mod").models[0], "file-error").message
    assert check("m.mod").ok
