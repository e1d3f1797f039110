"""Adding a part to a workbook, and removing one.

A part is listed twice: among the workbook's relations, and among the archive's content types. Excel
takes the file for damaged if either list is wrong.
"""

import posixpath

from translator._yada.spreadsheet.archive import (
    CONTENT_TYPES,
    SPREADSHEET_TYPE,
    Archive,
    new_child,
    relations_part,
)
from translator._yada.spreadsheet.xlsx import Xlsx


def add_part(xlsx: Xlsx, kind: str, relation_id: str, content: bytes) -> str:
    """Add the part of a kind such as "sharedStrings", and return its name."""
    archive = xlsx.archive
    file_name = f"{kind}.xml"
    part = posixpath.join(posixpath.dirname(xlsx.main), file_name)
    _unlist(xlsx, kind, part)  # some programs list a part that they leave out

    relations = archive.tree(relations_part(xlsx.main))
    # Strict OOXML has another address for its types, so we follow that of a sheet.
    types = (relation.get("Type", "") for relation in relations)
    sheet_type = next(type_url for type_url in types if type_url.endswith("/worksheet"))
    own_type = sheet_type.replace("/worksheet", f"/{kind}")
    new_child(relations, "Relationship", Id=relation_id, Type=own_type, Target=file_name)
    archive.put_tree(relations_part(xlsx.main), relations)

    content_types = archive.tree(CONTENT_TYPES)
    content_type = f"{SPREADSHEET_TYPE}.{kind}+xml"
    new_child(content_types, "Override", PartName=f"/{part}", ContentType=content_type)
    archive.put_tree(CONTENT_TYPES, content_types)

    archive.put(part, content)
    return part


def remove_part(xlsx: Xlsx, kind: str) -> None:
    """Remove the part of a kind such as "calcChain", if there is one."""
    if part := xlsx.part_of(kind):
        _unlist(xlsx, kind, part)
        xlsx.archive.remove(part)
        xlsx.archive.remove(relations_part(part))


def _unlist(xlsx: Xlsx, kind: str, part: str) -> None:
    _remove_entries(xlsx.archive, relations_part(xlsx.main), attribute="Type", ending=f"/{kind}")
    _remove_entries(xlsx.archive, CONTENT_TYPES, attribute="PartName", ending=f"/{part}")


def _remove_entries(archive: Archive, listing: str, attribute: str, ending: str) -> None:
    root = archive.tree(listing)
    root[:] = [entry for entry in root if not entry.get(attribute, "").endswith(ending)]
    archive.put_tree(listing, root)
