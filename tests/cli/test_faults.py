"""Whatever goes wrong while writing, the old workbook and update function stay whole."""

import errno
import os
import subprocess
from pathlib import Path

import pytest
from support import fixture, model, run, save, start_python

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")
FILES = ("m_prior.xlsx", "mpriorUpdate.m")


@pytest.fixture
def old():
    """The files of an earlier conversion; the model has changed since."""
    save("m.mod", model("a, weibull_pdf, 1, 0.5;"))
    assert run("convert", "m.mod").exit_code == 0
    save("m.mod", model("a, weibull_pdf, 2, 0.5;"))
    return contents()


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.suffix != ".mod"}


def convert_after(code):
    script = f"import os, signal\n{code}\nfrom translator._cli.main import main\nmain()"
    process = start_python("-B", "-c", script, "convert", "m.mod", text=True)
    _, errors = process.communicate()
    assert "Traceback" not in errors
    return process.returncode, errors


@pytest.mark.parametrize("step", [("fsync", 1), ("fsync", 4), ("replace", 1), ("replace", 2)])
@pytest.mark.parametrize(
    ("problem", "status"), [(OSError(errno.ENOSPC, "No space left"), 2), (KeyboardInterrupt(), 130)]
)
def test_full_disk_or_ctrl_c_at_any_step_keeps_the_old_files(
    old, monkeypatch, step, problem, status
):
    (name, failing_call), calls = step, []
    real = getattr(os, name)

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == failing_call:
            raise problem
        return real(*arguments)

    monkeypatch.setattr(os, name, failing)
    assert run("convert", "m.mod").exit_code == status
    assert contents() == old


@posix_only
def test_write_stopped_by_a_file_size_limit_keeps_the_old_files(old):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))"
    assert convert_after(limit)[0] == 2
    assert contents() == old


@posix_only
def test_read_only_folder_gives_an_error_and_keeps_the_old_files(old):
    # Root may write anywhere, so it becomes nobody once all is imported.
    code = """
import translator
for _ in range(2): translator.translate("m.mod").write("warm.xlsx")
import translator._cli.main, translator._cli.commands, translator._cli.run.convert
for name in ("warm.xlsx", "warmUpdate.m"): os.remove(name)
os.chmod(".", 0o555)
if os.geteuid() == 0: os.seteuid(65534)
os.path.realpath = lambda path, **_: path  # nobody may not look at the folders above
"""
    status, errors = convert_after(code)
    os.chmod(".", 0o755)
    assert (status, "Permission denied" in errors) == (2, True)
    assert contents() == old


@posix_only
@pytest.mark.parametrize(("name", "status"), [("SIGKILL", -9), ("SIGINT", 130), ("SIGTERM", 143)])
def test_signal_during_a_write_keeps_the_old_files(old, name, status):
    code = "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    code += f"os.fsync = lambda _: os.kill(os.getpid(), signal.{name})"
    assert convert_after(code)[0] == status
    assert all(contents()[file] == old[file] for file in FILES)
    assert run("convert", "m.mod").exit_code == 0


@posix_only
@pytest.mark.newest_format  # as in the process that it starts
def test_kill_between_writing_workbook_and_update_function_is_found_by_check(old):
    code = "real = os.replace\n"
    code += "os.replace = lambda a, b: (real(a, b), os.kill(os.getpid(), signal.SIGKILL))"
    assert convert_after(code)[0] == -9
    assert contents()[FILES[1]] == old[FILES[1]]
    assert "stale-update-function" in run("check").stderr


@pytest.mark.parametrize("words", [["show", "--format", "json"], ["show"], ["convert"]])
def test_a_closed_pipe_ends_quietly(words):
    reading, writing = os.pipe()
    os.close(reading)
    process = start_python("-m", "translator", *words, fixture("yada_run_2011.mod"), stdout=writing)
    os.close(writing)
    assert (process.communicate()[1], process.returncode) == (b"", 0)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_output_to_a_full_disk_is_a_failure():
    with open("/dev/full", "w") as full:
        words = ("-m", "translator", "invgamma", "--s", "1", "--nu", "3")
        process = start_python(*words, stdout=full, stderr=subprocess.PIPE)
    assert b"could not be written" in process.communicate()[1]
    assert process.returncode == 2
