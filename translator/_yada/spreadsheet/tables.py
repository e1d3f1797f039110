"""Excel's tables: named areas of a sheet, each described in a part of its own."""

from dataclasses import dataclass

from translator._yada.spreadsheet.archive import Element
from translator._yada.spreadsheet.cells import unescaped
from translator._yada.spreadsheet.ranges import Area
from translator._yada.spreadsheet.xlsx import Xlsx


@dataclass(frozen=True)
class Table:
    """A table, read from the XML `root` of its `part`."""

    sheet: str
    part: str
    root: Element

    @property
    def name(self) -> str:
        """The name by which formulas refer to the table."""
        return str(self.root.get("displayName", ""))

    @property
    def area(self) -> Area:
        """All cells of the table, including the rows of headers and of totals."""
        return Area.from_text(self.root.get("ref") or "A1")

    @property
    def column_names(self) -> list[str]:
        columns = self.root.iterfind("{*}tableColumns/{*}tableColumn")
        return [unescaped(column.get("name", "")) for column in columns]

    @property
    def has_totals_row(self) -> bool:
        return bool(self.root.get("totalsRowCount", "0") != "0")


def tables_on(xlsx: Xlsx, sheet: str) -> list[Table]:
    relations = xlsx.archive.relations(xlsx.parts[sheet]).values()
    parts = [relation.part for relation in relations if relation.kind == "table"]
    return [Table(sheet, part, xlsx.archive.tree(part)) for part in parts]
