"""A damaged file gives a result or a diagnostic, never anything else."""

import pytest
from tools import fuzz

from translator import translate_text


def test_fuzzing_samples_translate_before_they_are_damaged():
    assert len(translate_text(fuzz.MACROS).rows) == 2
    assert translate_text((fuzz.FIXTURES / "every_prior.mod").read_text() + fuzz.MATLAB).rows


@pytest.mark.parametrize("name", fuzz.TARGETS)
def test_short_fuzzing_run_finds_no_crash(name):
    fuzz.run(fuzz.TARGETS[name], examples=80, seeded=True)
