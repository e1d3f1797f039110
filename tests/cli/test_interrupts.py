"""A run that is stopped ends with one line and leaves no process.

The output ends only once every process has closed it. So no test needs a clock.
"""

import os
import signal
import subprocess
from pathlib import Path

import pytest
from support import model, run, save, start_python

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
# Each worker says that it has begun, and never finishes. On Windows it imports this file anew.
ENDLESS_CHECK = """import os, signal, threading
from translator._api.jobs import inspection
from translator._cli.main import main
def work_for_ever(*_):
    os.write(1, b"%d\\n" % os.getpid())
    threading.Event().wait()
inspection.conversion_of = work_for_ever
if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    main()
"""


@pytest.fixture
def busy():
    """A check whose two workers have begun, and their process ids."""
    for index in range(50):
        save(f"m{index}.mod", model())
    script = save("endless.py", ENDLESS_CHECK)
    parent = start_python(script, "check", "-j2", start_new_session=os.name == "posix")
    yield parent, [int(parent.stdout.readline()) for _ in range(2)]
    parent.kill()


def ending(parent):
    return parent.communicate()[1].decode().splitlines(), parent.returncode


@posix_only
@pytest.mark.parametrize("times", [1, 50])
def test_ctrl_c_prints_one_line_and_exits_with_status_130(busy, times):
    parent, _ = busy
    for _ in range(times):
        os.killpg(parent.pid, signal.SIGINT)
    assert ending(parent) == (["Interrupted."], 130)


@posix_only
@pytest.mark.parametrize("send", ["kill", "killpg"])
def test_sigterm_prints_one_line_and_exits_with_status_143(busy, send):
    parent, _ = busy
    getattr(os, send)(parent.pid, signal.SIGTERM)
    assert ending(parent) == (["Terminated."], 143)


def test_the_workers_end_with_a_parent_that_is_killed(busy):
    parent, _ = busy
    parent.kill()
    assert ending(parent)[0] == []


def test_killed_worker_is_reported_with_status_2(busy):
    parent, workers = busy
    os.kill(workers[0], getattr(signal, "SIGKILL", signal.SIGTERM))
    (line,), status = ending(parent)
    assert "worker process has died" in line and status == 2


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("words", [["--help"], ["check", "--help"], ["--version"]])
def test_help_and_version_report_a_full_disk_with_status_2(words):
    with open("/dev/full", "w") as full:
        process = start_python("-m", "translator", *words, stdout=full, stderr=subprocess.PIPE)
    (line,), status = ending(process)
    assert "could not be written" in line and status == 2


@posix_only
def test_deleted_working_directory_fails_only_commands_with_relative_paths():
    home = Path.cwd()
    path = home / save("nk/m.mod", model("a, 1, 0.9, 3, weibull_pdf, 1, 0.5;"))
    os.mkdir("gone"), os.chdir("gone"), os.rmdir(home / "gone")
    for words in (
        ["convert", path, "--derived", "--save"],
        ["convert", path, "--into", path.with_name("m_prior.xlsx")],
        ["check", path.parent, "--format", "github"],
        ["show", path],
        ["verify", path],
        ["reverse", path.with_name("m_prior.xlsx")],
    ):
        result = run(*words)
        assert result.exit_code == 0, result.output
    for words in (["check"], ["convert", "m.mod"]):
        result = run(*words)
        assert result.exit_code == 2 and "working directory no longer exists" in result.stderr
