"""Steady-state code that rejects draws by setting a flag, and so cuts the prior."""

from translator._base.diagnostics import Location, Report
from translator._dynare.interpreter.failure_flag import failure_flag_of, may_signal_failure
from translator._dynare.interpreter.snapshot import Snapshot
from translator._dynare.priors.derived.steps import Derivation
from translator._dynare.syntax.scanner import uncommented
from translator._dynare.syntax.symbols import Symbols

_BLOCK_FAILURE_FLAG = "info"  # in steady_state_model


def warn_of_rejecting_steady_state(
    symbols: Symbols, snapshot: Snapshot, derivation: Derivation | None, report: Report
) -> None:
    """Warn if the steady-state code may reject draws.

    There is no warning if the update function runs the same code, and so rejects the same draws.
    """
    # The update function rejects a draw by setting the derived parameters to NaN, so it needs one.
    calls = derivation.outside if derivation and derivation.names else None
    if symbols.steady_state_lines:  # Dynare then runs the block, even if there is a file too
        if not (calls and calls.must_be_zero):
            _warn_of_block(symbols, report)
    elif not (calls and calls.file_form):
        _warn_of_file(snapshot, report)


def _warn_of_block(symbols: Symbols, report: Report) -> None:
    line = symbols.set_by_block.get(_BLOCK_FAILURE_FLAG)
    if line is None or _BLOCK_FAILURE_FLAG in symbols.kinds:
        return
    code = uncommented(line.text).removesuffix(";").strip()
    if may_signal_failure(code, _BLOCK_FAILURE_FLAG):
        _warn("steady_state_model", _BLOCK_FAILURE_FLAG, line.at(), report)


def _warn_of_file(snapshot: Snapshot, report: Report) -> None:
    file, outside = snapshot.whole_file.steady_state_file, snapshot.outside_code
    if file is None:
        return
    function = outside.function(file.function)
    flag = failure_flag_of(function.body)
    for path, body in outside.bodies_in(function.files):
        is_script = not body.name
        if body is not function.body and not is_script:  # it has variables of its own
            continue
        for line in body.lines:
            if flag and may_signal_failure(line.code, flag):
                _warn(file.name, flag, outside.locate(path, line), report)
                return


def _warn(code_name: str, flag: str, where: Location, report: Report) -> None:
    report.add(
        "further-prior",
        where,
        f"Dynare rejects each draw at which {code_name} gives {flag} a value other than 0, "
        "and so cuts the prior",
        "Your YADA model must reject those draws too. With --derived --call-external the update "
        "function does so, if a derived parameter needs that code.",
    )
