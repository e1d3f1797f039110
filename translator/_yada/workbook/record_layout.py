"""Where things stand on the second sheet: labelled facts on top, and a table of notes below.

They are found by their labels, so that a row or a column that is put in by hand does no harm.
"""

from translator._yada.spreadsheet.book import Grid
from translator._yada.spreadsheet.cells import cell_text
from translator._yada.spreadsheet.ranges import Position

FACTS = ("format version", "model", "options", "log prior", "warnings", "sheet")
HEADER_ROW = 7
NAME_COLUMN, TARGET_COLUMN = "model parameter", "in the model"
COLUMNS = (
    *(NAME_COLUMN, TARGET_COLUMN, "file and line", "line", "prior", "mean", "sd", "mode"),
    *("s", "nu", "lb", "ub", "mass cut", "choice", "warnings", "update function", "link"),
)


class RecordLayout:
    """The positions of the labels on the second sheet. An empty sheet gets the default ones.

    `facts` gives the cell of each fact's label. `header_row` is 0 if the table is missing.
    """

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.facts: dict[str, Position] = {}
        self.header_row = 0
        self.columns = {label: column for column, label in enumerate(COLUMNS, 1)}
        if grid:
            self._find_labels()
            self._place_sheet_fact()
        else:
            self.facts = {label: Position(row, 1) for row, label in enumerate(FACTS, 1)}
            self.header_row = HEADER_ROW

    def _find_labels(self) -> None:
        for row, cells in self._grid.items():
            first_column = min(cells)
            label = cell_text(cells[first_column]).lower()
            if label == NAME_COLUMN:
                self.header_row = row
                self.columns = {}
                for column, header in cells.items():
                    self.columns.setdefault(cell_text(header).lower(), column)
                return
            self.facts.setdefault(label, Position(row, first_column))

    def _place_sheet_fact(self) -> None:
        """Place the fact "sheet", which version 1 lacks, in the empty row above the table."""
        row = self.header_row - 1
        if row >= 1 and row not in self._grid:
            self.facts.setdefault("sheet", Position(row, self.columns[NAME_COLUMN]))

    def cells_after(self, label: str) -> dict[Position, object]:
        """The filled cells to the right of a fact's label. The first holds the fact."""
        if label not in self.facts:
            return {}
        row, label_column = self.facts[label]
        cells = self._grid.get(row, {})
        return {Position(row, column): cells[column] for column in cells if column > label_column}

    def fact(self, label: str) -> object:
        """Return the value of the fact with this label, or None if it is missing or empty."""
        return next(iter(self.cells_after(label).values()), None)

    def table_rows(self) -> dict[int, dict[str, object]]:
        """The rows below the header, each with its cells by their labels."""
        return {
            row: {label: cells.get(column) for label, column in self.columns.items()}
            for row, cells in self._grid.items()
            if row > self.header_row
        }
