"""`translate(model, priors=frame)`, and updates that would lose a formula."""

import os
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import (
    FIXTURES,
    ROWS,
    codes,
    errors_of,
    model,
    rows,
    save,
    second_sheet,
    told,
    values,
    workbook,
)

from translator import check, convert, translate, translate_frame, translate_text

COLUMNS = ["target", "shape", "mean", "sd", "start", "lb", "ub"]
CALIBRATION = {"rho": 0.5, "r": 0.4, "c": 0.3, "stderr e": 0.2, "stderr u": 0.1}
PRIORS = {
    "rho": "rho, 0.6, 0.4, 0.9, beta_pdf, 0.7, 0.1;",
    "r": "r, weibull_pdf, 0.4, 0.1;",
    "stderr e": "stderr e, inv_gamma_pdf, 0.1, inf;",
}


def growth(calibration=CALIBRATION, priors=PRIORS):
    return f"""var y z; varexo e u; parameters rho r c twice steady;
rho = {calibration["rho"]}; r = {calibration["r"]}; c = {calibration["c"]};
twice = 2*c;
model; # beta = 1/(1 + c*r); y = beta*rho*y(-1) + twice*steady*e; z = u; end;
steady_state_model; steady = rho + c; y = 0; z = 0; end;
shocks; var e; stderr {calibration["stderr e"]}; var u; stderr {calibration["stderr u"]}; end;
estimated_params; {" ".join(priors.values())} end;
"""


def frame(*lines):
    return pd.DataFrame([dict(zip(COLUMNS, line, strict=False)) for line in lines], columns=COLUMNS)


def function_of(translation):
    path = translation.write("w.xlsx").update_function
    return path and path.read_text()


CHANGES = st.dictionaries(
    st.sampled_from(list(CALIBRATION)),
    st.tuples(
        st.sampled_from(["calibrated", "beta", "gamma", "normal", "inv_gamma", "weibull"]),
        st.floats(0.3, 0.7),
        st.floats(0.05, 0.2),
        st.sampled_from([(), (0.45,), (0.45, 0.35, 0.8)]),
    ),
    min_size=1,
    max_size=2,  # so that a prior is left
)


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(CHANGES, st.sampled_from(["report", "enforce"]))
def test_priors_from_a_frame_give_the_same_result_as_editing_the_model(changes, bounds):
    calibration, priors, lines = dict(CALIBRATION), dict(PRIORS), []
    for target, (shape, mean, sd, head) in changes.items():
        lines.append([target, shape, mean, sd, *head])
        if shape == "calibrated":
            calibration[target] = mean
            priors.pop(target, None)
        else:
            priors[target] = ", ".join(map(str, [target, *head, f"{shape}_pdf", mean, sd])) + ";"
    options = {"derived": True, "bounds": bounds}
    typed = translate_text(growth(calibration, priors), **options)
    changed = translate_text(growth(), priors=frame(*lines), **options)
    assert (changed.rows, function_of(changed)) == (typed.rows, function_of(typed))
    assert sorted(codes(changed)) == sorted(codes(typed))


@pytest.mark.parametrize("name", ["every_prior.mod", "growth.mod", "small_nk.mod"])
@pytest.mark.parametrize("options", [{}, {"bounds": "enforce", "derived": True}, {"dynare": "4.4"}])
def test_models_own_priors_frame_round_trips(name, options):
    if name == "every_prior.mod" and "dynare" in options:
        options = {"dynare": "5"}
    first = translate(FIXTURES / name, **options)
    again = translate(FIXTURES / name, priors=first.priors.to_frame(), **options)
    pd.testing.assert_frame_equal(again.to_frame(), first.to_frame(), rtol=1e-11)
    assert again.derived == first.derived


def test_dynare_release_quirks_apply_to_model_priors_but_not_frame_priors():
    line = "{}, inv_gamma_pdf, 1, 0.5, 0.4;"
    text = model(line.format("a") + line.format("b"))
    table = pd.DataFrame([{"target": "b", "shape": "IG", "mean": 1, "sd": 0.5, "p3": 0.4}])
    mixed = translate_text(text, priors=table, dynare="5.3").priors
    assert mixed["a"] == translate_text(text, dynare="5.3").priors["a"]
    assert mixed["b"].mean == pytest.approx(1) != mixed["a"].mean


def test_init_and_bounds_blocks_fill_only_empty_cells_of_a_frame_row():
    after = "estimated_params_init; a, 0.3; end; estimated_params_bounds; a, 0.2, 0.9; end;"
    result = translate_text(model(after=after), priors=frame(["a", "beta", 0.5, 0.2, 0.4]))
    assert result.priors.to_frame().loc[0, ["start", "lb", "ub"]].tolist() == [0.4, 0.2, 0.9]


@pytest.mark.parametrize(
    "blocks",
    [
        "",
        "estimated_params; a, 0.5; end;",
        "estimated_params; a, 0.5; end; estimated_params; b, beta_pdf, 0.5, 0.1; end;",
        "estimated_params; b, beta_pdf, 0.5, 0.1; end; estimated_params_remove; b; end;",
    ],
)
def test_frame_priors_apply_whatever_blocks_the_model_has(blocks):
    table = frame(["a", "gamma", 1, 0.3], ["b", "gamma", 2, 0.3])
    result = translate_text(f"parameters a b; {blocks}", priors=table)
    assert [(row.name, row.parameter_1) for row in sorted(result.rows, key=str)] == [
        ("a", 1),
        ("b", 2),
    ]


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        (["rh0", "beta", 0.5, 0.1], "unknown-name", "Did you mean rho?"),
        (["rh0", "calibrated", 0.5], "unknown-name", "Did you mean rho?"),
        (["stderr y", "gamma", 0.5, 0.1], "bad-target", "varobs"),
        (["beta", "gamma", 0.5, 0.1], "unknown-name", "computed from"),
        (["c", "calibrated"], "bad-cell", "under mean"),
        (["c", "beta", 0.5, 3], "impossible-prior", "After the shape"),
    ],
)
def test_error_in_a_priors_frame_names_its_row(line, code, words):
    table = frame(["r", "gamma", 1, 0.1], line).set_axis(["first", "second"])
    (error,) = errors_of(translate_text, growth(), priors=table)
    assert (error.code, error.file, error.message[:11]) == (code, "<frame>", "row second:")
    assert words in error.remedy


def test_priors_argument_is_refused_for_a_saved_run():
    with pytest.raises(ValueError, match=r"needs a \.mod file"):
        translate(FIXTURES / "growth_results.mat", priors=frame(["rho", "beta", 0.5, 0.1]))


def test_workbook_with_frame_priors_is_checked_only_if_paired_with_a_model():
    os.mkdir(".git"), save("nk/m.mod", model())
    variant = translate("nk/m.mod", priors=frame(["a", "beta", 0.5, 0.2]))
    variant.write("wide.xlsx")
    assert "nk/m.mod" in values("wide.xlsx", 1)[0]
    assert second_sheet("wide.xlsx")["a"]["file and line"] == "<frame>:1"
    result = check(fix=True)
    assert (result.diagnostics, result.workbooks, result.fixed) == ((), (), ())
    variant.write("nk/m_prior.xlsx")
    assert codes(check()) == ["changed-prior"]


@pytest.mark.parametrize("option", [{"derived": True}, {"set_values": {"a": 1}}])
def test_translate_frame_warns_of_an_option_that_needs_a_model(option):
    (warning,) = translate_frame(frame(["a", "beta", 0.5, 0.2]), **option).diagnostics
    assert next(iter(option)) in warning.message and "priors=frame" in warning.remedy


@pytest.mark.parametrize(
    ("make", "lost"),
    [
        (lambda table: translate_frame(table), "r, steady and beta"),
        (lambda table: translate("m.mod", priors=table), "steady and beta"),
    ],
    ids=["table", "variant"],
)
def test_update_refuses_to_drop_needed_formulas_unless_forced(make, lost):
    function = translate(save("m.mod", growth()), derived=True).write("w.xlsx").update_function
    before, translation = function.read_text(), make(frame(["rho", "beta", 0.5, 0.1]))
    (error,) = errors_of(translation.update, "w.xlsx")
    assert f"formulas of {lost} in" in error.message and function.read_text() == before
    translation.update("w.xlsx", force=True)
    assert not function.exists() or "beta" not in function.read_text()


def test_update_with_frame_priors_and_the_same_options_keeps_the_formulas():
    translate(save("m.mod", growth()), derived=True).write("w.xlsx")
    variant = translate("m.mod", priors=frame(["c", "gamma", 0.3, 0.1]), derived=True)
    assert "beta" in variant.update("w.xlsx").update_function.read_text()
    assert rows(variant)["c"].status == "estimated"


def test_a_workbook_without_a_record_keeps_its_formulas_unless_they_are_turned_off():
    save("m.mod", model().replace("model;", "model; # k = 1 - a;")), workbook(ROWS)
    convert("m.mod", into="team.xlsx", derived=True)
    assert "of k in" in told(convert("m.mod", into="team.xlsx").models[0], "cannot-keep").message
    assert convert("m.mod", into="team.xlsx", derived=False).ok
    assert not Path("teamUpdate.m").exists()


def test_a_warning_names_the_formulas_that_go_with_a_dropped_option():
    translate(save("m.mod", growth()), derived=True).write("w.xlsx")
    warning = told(translate("m.mod").update("w.xlsx"), "dropped-option")
    assert "loses steady, beta" in warning.message and "--derived" in warning.remedy


@pytest.mark.parametrize("method", ["write", "update"])
def test_writing_frame_priors_over_a_models_workbook_warns_that_it_is_unpaired(method):
    translate(save("m.mod", model())).write("w.xlsx")
    variant = translate("m.mod", priors=frame(["a", "beta", 0.5, 0.2]))
    assert codes(getattr(variant, method)("w.xlsx")) == ["unpaired-workbook"]


def test_calibrated_frame_row_warns_if_steady_state_or_set_also_gives_a_value():
    table = frame(["steady", "calibrated", 0.9], ["c", "calibrated", 0.2])
    result = translate_text(growth(), priors=table, set_values={"c": 7})
    assert told(result, "overwritten-parameter").target == "steady"
    assert (told(result, "unused-setting").target, rows(result)["c"].initial_value) == ("c", 0.2)


def test_uniform_with_a_changed_sd_gets_the_advice_to_empty_p3_and_p4():
    table = translate_text(model("a, uniform_pdf, , , 0, 1;")).priors.to_frame()
    (error,) = errors_of(translate_text, model(), priors=table.assign(sd=table.sd / 2))
    assert "Empty p3 and p4" in error.remedy
