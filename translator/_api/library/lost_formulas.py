"""What a conversion would take out of an update function, though it is still needed.

An update is then refused, with one exception. If the model itself is converted into a workbook
that records --derived, the warning `dropped-option` names the formulas and brings them back.
"""

from translator._base.diagnostics import Location, Report, listing
from translator._conversion.forward import Basis, Conversion
from translator._yada.parameters.function_code import FunctionCode
from translator._yada.workbook.function_file import FunctionFile
from translator._yada.workbook.reader import Contents

_REMEDIES = {
    Basis.MODEL: "Give --derived again. --no-derived or --force drops them.",
    Basis.RUN: "Update it from the .mod file, with --derived. --force drops them.",
    Basis.VARIANT: "Give the workbook's options, such as derived=True. force drops them.",
    Basis.TABLE: "Use translate(model, priors=frame), with the same options. force drops them.",
}


def lost_formulas(conversion: Conversion, old_function: FunctionFile) -> list[str]:
    """Return the parameters that the old function computes, and that now get no row or formula."""
    if not old_function.is_ours:  # someone else's function is replaced only by force
        return []
    supplied = conversion.function.computed | {row.name for row in conversion.rows}
    return [name for name in FunctionCode(old_function.text or "").results if name not in supplied]


def refuse_to_lose_formulas(conversion: Conversion, contents: Contents, report: Report) -> None:
    old_function = contents.function(contents.book.path)
    needed = lost_formulas(conversion, old_function)
    if conversion.basis is not Basis.TABLE:  # a table has no model, so all count as needed
        needed = _required_lost_formulas(needed, conversion, contents)
    if needed:
        file = old_function.path.name
        message = f"updating it would lose the formulas of {listing(needed)} in {file}"
        report.stop("cannot-keep", Location(contents.file), message, _REMEDIES[conversion.basis])


def _required_lost_formulas(
    lost: list[str], conversion: Conversion, contents: Contents
) -> list[str]:
    options = conversion.options
    is_turned_off = "derived" in options.given and not options.derived
    if is_turned_off:
        return []
    gets_dropped_option_warning = contents.has_own_record and conversion.basis is not Basis.VARIANT
    # Then no option is dropped, but the formulas would go all the same.
    asks_a_run_for_formulas = options.derived and conversion.basis is Basis.RUN
    if gets_dropped_option_warning and not asks_a_run_for_formulas:
        return []
    if conversion.basis is Basis.RUN:  # a saved run has every prior, but no equations
        from_helpers = {link.name for link in contents.links.values()}
        return [name for name in lost if name not in from_helpers]

    derived = {*conversion.derived_names.by_formula, *conversion.derived_names.by_file}
    # The function has them under the names that they were given then.
    renames = (contents.record.options.rename if contents.record else {}) | options.rename
    derived |= {new_name for name, new_name in renames.items() if name in derived}
    return [name for name in lost if name in derived]
