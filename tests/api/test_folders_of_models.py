"""Batch jobs on a folder: namesakes, priors that are switched off, and very many differences."""

from pathlib import Path

import pytest
from support import HEAD, block, codes, model, run, run_json, save, values

from translator import check, convert


def test_only_models_with_the_same_name_get_output_subfolders():
    save("a/m.mod", model()), save("b/deep/M.mod", model("a, beta_pdf, 0.6, 0.1;"))
    save("a/n.mod", model()), save("b/n.mod", HEAD)
    assert convert("a", "b", output="out/").ok
    written = {path.as_posix(): values(path)[1][4] for path in Path("out").rglob("*.xlsx")}
    assert written == {
        "out/a/m_prior.xlsx": 0.5,
        "out/b/deep/M_prior.xlsx": 0.6,
        "out/n_prior.xlsx": 0.5,
    }


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        (f"RUN = 0;\nif RUN\n{block()}end\n", "--set RUN=VALUE"),
        (f"@#ifdef RUN\n{block()}@#endif\n", "-DRUN=VALUE"),
        ('@#if 1\n@#endif\n@#if defined(RUN)\n@#include "p.inc"\n@#endif\n', "-DRUN=VALUE"),
        (f"@#if 1\n/*\n{block()}*/\n@#endif\n", None),
    ],
)
def test_a_model_whose_priors_are_switched_off_is_named_without_a_warning(text, flag):
    save("m.mod", model()), save("off.mod", HEAD + text), save("p.inc", block())
    for words in (["convert", "."], ["check"]):
        result = run(*words, "--strict")
        assert (result.exit_code, result.stderr) == (0, "")
        assert ("off.mod" in result.stdout) == bool(flag) and (flag or "") in result.stdout
    (skipped,) = convert(".").skipped
    assert skipped == check().skipped[0] and (flag or "no Dynare model") in skipped.reason
    assert run_json("convert", ".")[1]["skipped"] == [{"path": "off.mod", "reason": skipped.reason}]


def test_error_limit_shortens_the_report_but_does_not_affect_ignore_or_fix(monkeypatch):
    monkeypatch.setattr("translator._base.limits.ERRORS", 1)
    convert(save("m.mod", model()))
    save("m.mod", model("a, beta_pdf, 0.6, 0.2;"))
    assert "limit-exceeded" in codes(check())
    assert check(ignore=["changed-prior", "changed-start"]).ok
    assert check(fix=True).ok and values("m_prior.xlsx")[1][4] == 0.6
