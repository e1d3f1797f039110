"""The text of `verify`'s function: the .m files of this folder, and the table of one workbook."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from translator._conversion.verification.points import PriorPoints
from translator._conversion.verification.port import SOLVER_RTOL, VALUE_RTOL, Port, PortRow
from translator._dynare.syntax.statements import Target
from translator._yada.parameters.outside_calls import quoted
from translator._yada.parameters.update_function import is_sealed, sealed
from translator._yada.spreadsheet.cells import number_text

# The first file has the main function, which is called like that file.
_PARTS = (
    *("model_verify", "save_session", "load_model", "dynare_priors", "quantities_of"),
    *("compare_priors", "compare_draws", "compare_values"),
)
_TABLE_HEADER = "function port = stored_port()"
_LEGEND = """\
% Written by dynare2yada from the workbook. The paths count from this file's folder.
%
% A row's "name" is that in the workbook, and "field" is where YADA has the parameter itself. They
% differ for a helper, from whose "row_value" the update function computes the parameter's "value".
% "target" is what the model calls it. match_rows adds "quantity", its number among Dynare's.
% "prior" is empty for a calibrated row."""
_CALLED_NAME = re.compile(r"(?<![\w.'])([A-Za-z]\w*)\(|@(\w+)")


def function_text(name: str, port: Port) -> str:
    """The whole file of the function `name`."""
    code = _fixed_code().replace(f"function {_PARTS[0]}(", f"function {name}(", 1)
    return sealed("\n".join([code, *_table(port), ""]))


def is_untouched_function(text: str) -> bool:
    """Whether the text is a function of `verify`, just as this tool wrote it."""
    return _TABLE_HEADER in text and is_sealed(text)


def names_in_use() -> set[str]:
    """The names that the function calls, and so cannot have itself."""
    found = _CALLED_NAME.findall(_fixed_code())
    return {called or handled for called, handled in found} - {_PARTS[0]}


def _fixed_code() -> str:
    files = (Path(__file__).with_name(f"{part}.m") for part in _PARTS)
    return "\n".join(file.read_text("ascii") for file in files)


def _table(port: Port) -> Iterator[str]:
    options = port.options
    arguments = [
        f"-D{name}" if value is None else f"-D{name}={value}"
        for name, value in options.defines.items()
    ]
    arguments += [f"-I{folder}" for folder in options.include_dirs]
    renamed = [
        _cells([str(Target.from_text(target)), name]) for target, name in options.rename.items()
    ]
    derived_rtol = SOLVER_RTOL if port.calls_solver else VALUE_RTOL
    facts = {
        "model_folder": quoted(port.model_folder),
        "model": quoted(port.model),
        "arguments": _cells(arguments),
        "estimation": str(options.estimation or 1),
        "workbook": quoted(port.workbook),
        "sheet": quoted(port.sheet),
        "checksum": str(port.checksum),
        "update_function": quoted(port.update_function),
        "needs_update_function": _boolean(port.needs_update_function),
        "renamed": f"[{'; '.join(['cell(0, 2)', *renamed])}]",
        "derived_rtol": _number(max(derived_rtol, port.rtol)),
        "enforces_bounds": _boolean(options.bounds == "enforce"),
        "has_set_values": _boolean(bool(options.set_values)),
        "release": quoted(options.dynare or ""),
        "depends_on_release": _boolean(port.depends_on_release),
    }
    yield _TABLE_HEADER
    yield _LEGEND
    for field, code in facts.items():
        yield f"port.{field} = {code};"
    for number, row in enumerate(port.rows, start=1):
        yield ""
        yield from _row_lines(row, max(VALUE_RTOL, port.rtol))
        yield f"port.rows({number}) = row;"
    yield "end"


def _row_lines(row: PortRow, rtol: float) -> Iterator[str]:
    facts = {
        "name": quoted(row.name),
        "field": quoted(row.field),
        "target": quoted(row.target),
        "must_be_in_model": _boolean(row.must_be_in_model),
        "is_helper": _boolean(row.field != row.name),
        "value": _number(row.value),
        "row_value": _number(row.row_value),
        "rtol": _number(rtol),
        "cause": quoted(row.cause),
        "prior": "[]",
    }
    for field, code in facts.items():
        yield f"row.{field} = {code};"
    if row.prior:
        yield from _prior_lines(row.prior)


def _prior_lines(prior: PriorPoints) -> Iterator[str]:
    near_low, near_high = prior.near_ends
    yield f"row.prior.is_cut = {_boolean(prior.is_cut)};"
    yield f"row.prior.is_uniform = {_boolean(prior.is_uniform)};"
    yield f"row.prior.ends = [{_numbers(prior.ends)}];"
    yield f"row.prior.near_ends = [{_numbers(near_low)}; {_numbers(near_high)}];"
    yield f"row.prior.sd_range = [{_numbers(prior.sd_range)}];"
    yield "row.prior = with_points(row.prior, ["
    for point in prior.points:
        numbers = (point.value, point.row_value, point.log_density, point.tolerance, point.is_drawn)
        yield f"    {_numbers(numbers)}"
    yield "    ]);"


def _number(value: float) -> str:
    return number_text(float(value)).replace("inf", "Inf")


def _numbers(values: Iterable[float]) -> str:
    return ", ".join(map(_number, values))


def _boolean(value: bool) -> str:
    return "true" if value else "false"


def _cells(texts: Iterable[str]) -> str:
    return "{" + ", ".join(map(quoted, texts)) + "}"
