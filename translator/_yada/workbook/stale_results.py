"""Making sure that no prior keeps a formula's old result after the cells that it reads changed.

We cannot calculate formulas, and a mark in the file would not do: LibreOffice saves a file with the
old results even if it asks to be recalculated. But every spreadsheet program calculates a formula
that has no stored result, and until then no reader, ours included, gets a number from it.
"""

from translator._base.diagnostics import Report, counted
from translator._yada.spreadsheet.editor import Editor
from translator._yada.spreadsheet.precedents import CellFormula
from translator._yada.workbook.changes import STORED_RESULT, Change, cell_listing
from translator._yada.workbook.layout import prior_areas
from translator._yada.workbook.reader import Contents


def drop_stale_results(editor: Editor, contents: Contents, report: Report) -> list[Change]:
    """Remove the stale results that bear on any sheet of priors, and warn of all stale results."""
    stale = editor.stale_formulas(prior_areas(contents.book))
    if not stale.direct:
        return []
    editor.request_recalculation()
    changes = []
    for formula in stale.vital:
        for position, result in editor.sheet(formula.sheet).drop_results(formula.area).items():
            changes.append(Change("", position.on(formula.sheet), STORED_RESULT, result, new=None))

    if stale.vital:
        effect = "so priors that depend on one have no value until they are calculated again"
    else:
        effect = "so stored results may be out of date"
    cells = [_cell_of(formula) for formula in dict.fromkeys(stale.vital + stale.direct)]
    report.add(
        "stale-formula",
        contents.layout.where(contents.layout.header_row),
        f"{counted(len(cells), 'formula')} may depend on a changed cell ({cell_listing(cells)}), "
        f"{effect}",
        "Open the file in Excel, which will recalculate them, and save it.",
    )
    return changes


def _cell_of(formula: CellFormula) -> str:
    return formula.area.top_left.on(formula.sheet)
