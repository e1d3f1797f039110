import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

from translator._yada.parameters.dialects import DIALECTS

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")

_PROGRAMS = {
    "git": "git",
    "sh": "sh",
    "octave": "octave-cli",
    "dynare": "dynare-preprocessor",
    "libreoffice": "soffice",
}
_VERSION_OF_TYPED_CELLS = 2


def pytest_configure(config):
    config.addinivalue_line("markers", "needs(*what): a key of _PROGRAMS, links or any letter case")
    config.addinivalue_line("markers", "newest_format: runs with all format versions")


def pytest_runtest_setup(item):
    for marker in item.iter_markers("needs"):
        for needed in marker.args:
            if needed == "links":
                if os.name != "posix":
                    pytest.skip("needs POSIX links")
            elif needed == "any letter case":
                if not os.path.exists(__file__.upper()):
                    pytest.skip("needs a disk that ignores letter case")
            elif not shutil.which(_PROGRAMS[needed]):
                # The project's own CI installs them, so there a missing one is a failure.
                give_up = pytest.fail if os.environ.get("DYNARE2YADA_NO_SKIP") else pytest.skip
                give_up(f"{_PROGRAMS[needed]} is not installed")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")


@pytest.fixture(autouse=True)
def _in_the_format_of_typed_cells(request, monkeypatch):
    """Hide later format versions, so that a corrected spelling breaks no unrelated test.

    Hundreds of tests type or expect cells in the spellings of version 2. Those that are about the
    format itself are marked `newest_format`.
    """
    if not request.node.get_closest_marker("newest_format"):
        for version in [version for version in DIALECTS if version > _VERSION_OF_TYPED_CELLS]:
            monkeypatch.delitem(DIALECTS, version)
