"""Past a limit there is a clear error. `tools/benchmark.py limits` measures how soon."""

import os

import pytest
from support import errors_of, model, rows, save, translated
from tools.excesses import EXCESSES

from translator import translate
from translator._base import limits
from translator._base.budget import call_with_large_frame


@pytest.mark.parametrize("name", EXCESSES)
def test_file_past_a_limit_is_refused(name, monkeypatch):
    monkeypatch.setattr(limits, "MACRO_STEPS", limits.MACRO_STEPS // 10)  # to be quick
    assert errors_of(translate, save("m.mod", EXCESSES[name]()))[-1].code == "limit-exceeded"


def test_too_many_include_paths_exceed_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "MACRO_STEPS", 100_000)
    for number in range(200):
        save(f"p{number}/empty.inc", "")
    paths = '@#for i in 0:199\n@#includepath "p" + (string)i\n@#endfor'
    assert errors_of(translate, save("m.mod", model(before=paths)))[-1].code == "limit-exceeded"


def test_deeply_nested_includes_exceed_the_limit():
    for depth in range(60):
        save(f"{depth}.inc", f'@#include "{depth + 1}.inc"')
    assert errors_of(translate, "0.inc")[-1].code == "limit-exceeded"


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes on this system")
def test_named_pipe_is_refused_without_blocking():
    os.mkfifo("pipe")
    (found,) = errors_of(translate, save("m.mod", '@#include "pipe"'))
    assert "not a regular file" in found.message
    with pytest.raises(OSError, match="not a regular file"):
        translate("pipe")


def test_the_deepest_nesting_allowed_fits_pythons_stack():
    deep = "@#if 1\n" * 49 + f"b = @{{{'floor(' * 98}1{')' * 98}}};\n" + "@#endif\n" * 49
    deep += "for k = 1\n" * 49 + f"c = {'abs(' * 99}3{')' * 99};\n" + "end\n" * 49
    result = rows(translated(before=deep))
    assert (result["b"].initial_value, result["c"].initial_value) == (1, 3)


def test_call_with_large_frame_avoids_page_faults_in_deep_recursion():
    resource = pytest.importorskip("resource")

    def descend(depth):
        if depth:
            for _ in range(100):
                descend(0)
            descend(depth - 1)

    def page_faults():
        before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
        descend(600)
        return resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before

    # Without the large frame, each call at the end of a stack block touches a new page.
    assert min(call_with_large_frame(page_faults) for _ in range(3)) < 100


def test_large_multi_sector_model_stays_within_the_limits():
    sectors = "@#for i in 1:150\n@#for j in 1:150\nx_@{i} = w_@{i}_@{j}*x_@{j};\n@#endfor\n@#endfor"
    assert translate(save("m.mod", model(before=f"model;\n{sectors}\nend;"))).rows[0].name == "a"


def test_huge_nested_matlab_loops_are_abandoned_and_leave_values_unknown():
    assert "b" not in rows(translated(before="for k = 1:999\n" * 8 + "b = k;\n" + "end\n" * 8))


def test_many_includes_on_many_paths_stay_within_the_limits():
    for number in range(1000):
        save(f"p{number % 10}/{number}.inc", "c = c + 1;")
    paths = "".join(f'@#includepath "p{number}"\n' for number in range(10))
    includes = '@#for i in 0:999\n@#include (string)i + ".inc"\n@#endfor'
    assert rows(translate(save("m.mod", model(before=paths + includes))))["c"].initial_value == 1002


def test_macro_array_grown_item_by_item_stays_within_the_limits():
    growing = (
        '@#define v = []\n@#for i in 1:20000\n@#define v = v + ["x"]\n@#endfor\nc = @{length(v)};'
    )
    assert rows(translated(before=growing))["c"].initial_value == 20000


def test_short_loop_is_still_followed_after_long_loops():
    long = "for i = 1:999\nfor j = 1:999\nW(i, j) = 0;\nend\nend\n" * 10
    assert rows(translated(before=long + "for k = 1:3\nc = 2*c;\nend"))["c"].initial_value == 16
