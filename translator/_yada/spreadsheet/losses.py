"""What openpyxl would lose of a workbook by loading and saving it."""

import re
import warnings
from io import BytesIO

import openpyxl
from openpyxl import Workbook

from translator._yada.spreadsheet.book import Book
from translator._yada.spreadsheet.cells import put
from translator._yada.spreadsheet.packing import unpack

# Kept, or made anew by Excel. Any other part counts as lost, so that nothing goes unseen.
_SAFE = re.compile(
    r""".*\.rels | .*/ | \[Content_Types\]\.xml | docProps/.*
    | xl/(workbook|styles|sharedStrings|calcChain|comments\d*|comments/\w+|persons/\w+)\.xml
    | xl/(worksheets|theme|tables|externalLinks|printerSettings)/[^/]+ | xl/drawings/\w+\.vml""",
    re.VERBOSE,
)
_NAMES = {
    "vbaProject": "macros",
    "xl/media": "pictures",
    "xl/chart": "charts",
    "xl/drawings": "drawings",
    "xl/pivot": "pivot tables",
    "xl/threadedComments": "threaded comments",
    "xl/ctrlProps": "form controls",
    "customXml": "document metadata",
}
_COMMENT_BOX = re.compile(
    rb"width:\s*([\d.]+)(pt|px);\s*height:\s*([\d.]+)(?:pt|px)"
    rb"(?:(?!width:).){0,3000}?:Row>(\d+)<.{0,50}?:Column>(\d+)<",
    re.DOTALL,
)


def load_for_editing(source: Book) -> tuple[Workbook, list[str]]:
    """The workbook, and the names of what it would lose."""
    if source.is_xls:
        return _values_only(source), ["the formats, formulas and comments of an .xls file"]
    parts = unpack(source.data)
    lost = [
        next((noun for mark, noun in _NAMES.items() if mark in name), name)
        for name, content in parts.items()
        if not _SAFE.fullmatch(name) and not (name.startswith("xl/drawings") and _is_blank(content))
    ]
    with warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        book = openpyxl.load_workbook(BytesIO(source.data), rich_text=True)
    for complaint in map(str, (each.message for each in complaints)):
        if "extension is not supported" in complaint:
            lost.append(complaint.partition(" is not")[0].lower())
    _restore_comment_sizes(book, parts)
    return book, list(dict.fromkeys(lost))


def _values_only(source: Book) -> Workbook:
    book = Workbook()
    book.remove(book.worksheets[0])
    for name in source.names:
        sheet = book.create_sheet(name)
        for row, cells in source.grid(name).items():
            for column, value in cells.items():
                put(sheet, row, column, value if isinstance(value, str | int | float) else None)
    return book


def _is_blank(drawing: bytes) -> bool:
    return b"Anchor" not in drawing


def _restore_comment_sizes(book: Workbook, parts: dict[str, bytes]) -> None:
    """openpyxl does not read them. A drawing belongs to the sheet with comments in its cells."""
    drawings = [
        {
            (int(row) + 1, int(column) + 1): [
                round(float(size) * (4 / 3 if unit == b"pt" else 1)) for size in (width, height)
            ]
            for width, unit, height, row, column in _COMMENT_BOX.findall(content)
        }
        for name, content in parts.items()
        if name.endswith(".vml")
    ]
    for sheet in book.worksheets:
        comments = {at: cell.comment for at, cell in sheet._cells.items() if cell.comment}
        if sizes := next((each for each in drawings if each.keys() == comments.keys()), None):
            drawings.remove(sizes)
            for at, comment in comments.items():
                comment.width, comment.height = sizes[at]
