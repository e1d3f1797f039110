"""What an update would take out of an update function, though it is still needed."""

from translator._base.diagnostics import Location, Report, listing
from translator._conversion.forward import Basis, Conversion
from translator._yada.parameters.function_code import FunctionCode
from translator._yada.workbook.reader import Contents


def refuse_to_lose_formulas(conversion: Conversion, contents: Contents, report: Report) -> None:
    old_function = contents.function(contents.book.path)
    if not old_function.is_ours:  # no other is replaced unless that is forced
        return
    supplied = conversion.function.computed | {row.name for row in conversion.rows}
    lost = [name for name in FunctionCode(old_function.text or "").results if name not in supplied]
    needed = [name for name in lost if _is_needed(name, conversion, contents)]
    if not needed:
        return
    remedy = "Give --derived again. --no-derived or --force drops them."
    if conversion.basis is Basis.TABLE:
        remedy = (
            "Use translate(model, priors=frame), with the workbook's options. force drops them."
        )
    elif conversion.basis is Basis.VARIANT:
        remedy = "Give the workbook's options, such as derived=True. force drops them."
    elif conversion.basis is Basis.RUN:
        remedy = "Update it from the .mod file, with --derived. --force drops them."
    message = (
        f"updating it would lose the formulas of {listing(needed)} in {old_function.path.name}"
    )
    report.stop("cannot-keep", Location(contents.file), message, remedy)


def _is_needed(name: str, conversion: Conversion, contents: Contents) -> bool:
    """A model knows what it needs. A table does not, so for that all counts as needed."""
    basis, options = conversion.basis, conversion.options
    if name in {link.name for link in contents.links.values()}:
        return basis is Basis.TABLE  # its helper stays, as an update removes no row
    is_derived_given = "derived" in options.given
    if basis is Basis.TABLE or (basis is Basis.RUN and options.derived):
        return True
    if is_derived_given and not options.derived:
        return False
    if basis is not Basis.VARIANT and contents.has_own_record:
        return False  # the warning of a dropped option tells how to get them back
    if basis is Basis.RUN:
        return True
    derived = conversion.derived_names
    old_rename = contents.record.options.rename if contents.record else {}
    names = {*derived.by_formula, *derived.by_file}
    names |= {new for old, new in (old_rename | options.rename).items() if old in names}
    return name in names
