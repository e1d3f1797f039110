"""The data files that a model loads."""

import numpy as np
import pytest
import scipy.io
from outside import run_dynare
from support import codes, model, rows, save, told

from translator import translate

LOADS = {
    "whole file": ("load data\nc = k;", 3),
    "some variables": (
        "k = 1; n = 5;\nload('data.mat', 'n', 'v')\nc = k + n + v(2, 1);",
        1 + 4 + 7,
    ),
    "nested fields": ("load data.mat\nm = s.inner.k*v(end);\nc = m;", 16),
    "into a structure": ("d = load(['da' 'ta']);\nm = d.v(3) + d.s.inner.k;\nc = m;", 8),
    "other variables stay": ("m = 1;\nload data\nc = m;", 1),
    "text file": ("load table.txt\nc = table(2, 1);", 3),
    "load_params_and_steady_state": ("load_params_and_steady_state('values.txt');\nc = c + y;", 11),
}


@pytest.fixture(autouse=True)
def _files(_in_an_empty_folder):
    data = {"k": 3.0, "n": 4.0, "v": [[5.0, 6], [7, 8]], "s": {"inner": {"k": 2.0}}}
    scipy.io.savemat("data.mat", data | {"whole": np.int32(7), "z": 1j})
    save("table.txt", "1 2 % first\n3 4\n"), save("values.txt", "c 9\ny 2\n")


def loaded(lines):
    return translate(save("m.mod", model(before=lines)))


@pytest.mark.parametrize(("lines", "value"), LOADS.values(), ids=LOADS)
def test_values_loaded_from_a_data_file_reach_the_calibration(lines, value):
    result = loaded(lines)
    assert (rows(result)["c"].initial_value, result.diagnostics) == (value, ())


@pytest.mark.needs("octave", "dynare")
def test_dynare_agrees_on_the_loaded_values():
    answers = run_dynare([model(before=lines) for lines, _ in LOADS.values()])
    assert [parameters["c"] for _, parameters in answers] == [value for _, value in LOADS.values()]


@pytest.mark.parametrize(
    "lines",
    [
        "load data\nc = whole/2;",
        "load data z\nm = z;\nc = m;",
        "if k\nload data\nend\nc = n;",
        "save data\nload data\nc = k;",
    ],
)
def test_uncertain_or_unsupported_loaded_value_stays_unknown(lines):
    assert "c" not in rows(loaded(lines))


@pytest.mark.parametrize(
    ("names", "found"), [("abc", {"b": 2, "c": 3, "stderr_u": 0.5}), ("acb", {})]
)
def test_loaded_model_struct_is_used_only_if_its_names_match(names, found):
    held = {"param_names": np.array([*names], object), "exo_names": np.array(["e", "u"], object)}
    held |= {"params": [1.0, 2, 3], "Sigma_e": np.diag([0, 0.25]), "Correlation_matrix": np.eye(2)}
    scipy.io.savemat("saved.mat", {"M_": held | {"H": 0.0, "Correlation_matrix_ME": np.eye(2)}})
    result = loaded("load saved")
    assert {row.name: row.initial_value for row in result.rows[1:]} == found
    assert codes(result) == ([] if found else ["unknown-calibration"])


def test_loaded_options_struct_takes_effect():
    scipy.io.savemat("saved.mat", {"options_": {"endogenous_prior": 1.0, "mode_file": ""}})
    assert codes(loaded("load saved")) == ["further-prior"]


def test_missing_data_file_warns_and_unreadable_one_makes_values_unknown():
    absent = loaded("load absent")
    assert "the file absent" in told(absent, "outside-code").message and "c" in rows(absent)
    save("broken.mat", "something else")
    assert "c" not in rows(loaded("load broken"))
