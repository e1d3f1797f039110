"""DYNARE2YADA_DEBUG, and the traceback of a fault of our own."""

import pytest
from support import model, save, start_python

# On Windows each worker imports this file anew, and so gets the fault too.
FAULTY_CHECK = """from translator._api.jobs import inspection
from translator._api.repository import matching
from translator._cli.main import main
def the_faulty_function(*_):
    return 1 / 0
{} = the_faulty_function
if __name__ == "__main__":
    main()
"""


def check_with_a_fault(replaced, *words, debug):
    script = save("faulty.py", FAULTY_CHECK.format(replaced))
    process = start_python(script, "check", *words, env={"DYNARE2YADA_DEBUG": debug})
    output, errors = process.communicate()
    assert process.returncode == 1
    return output.decode(), errors.decode()


def save_models(count):
    for number in range(count):
        save(f"m{number}.mod", model())


@pytest.mark.parametrize("debug", ["", "0"])
def test_internal_error_names_the_debug_variable_and_prints_no_traceback(debug):
    save_models(1)
    _, errors = check_with_a_fault("inspection.conversion_of", debug=debug)
    assert "internal-error" in errors and "DYNARE2YADA_DEBUG=1" in errors
    assert "Traceback" not in errors


@pytest.mark.parametrize(("count", "jobs"), [(1, "-j1"), (48, "-j2")])
def test_debug_variable_prints_each_traceback_on_standard_error(count, jobs):
    save_models(count)
    output, errors = check_with_a_fault("inspection.conversion_of", jobs, debug="1")
    assert errors.count("in the_faulty_function") == count and "Traceback" not in output


def test_uncaught_fault_in_a_worker_keeps_its_traceback():
    save_models(48)
    for number in range(48):
        save(f"m{number}_prior.xlsx", "")
    _, errors = check_with_a_fault("matching.recorded_model", "-j2", debug="")
    assert "In a worker process" in errors and "in the_faulty_function" in errors
