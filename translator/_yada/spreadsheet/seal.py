"""A checksum among a workbook's properties, by which an edit is noticed."""

import hashlib
from collections.abc import Mapping

from translator._yada.spreadsheet.archive import DECLARATION, SCHEMAS, Archive

CORE = "docProps/core.xml"


def is_sealed(archive: Archive) -> bool:
    """Whether the workbook is as this tool wrote it."""
    archive.require_small()
    parts = {name: archive.read(name) for name in archive.names}
    return parts.get(CORE) == sealed_properties(parts)


def sealed_properties(parts: Mapping[str, bytes]) -> bytes:
    """The part CORE, with a checksum of all the other parts as the document's identifier."""
    digest = hashlib.sha256()
    for name in sorted(parts.keys() - {CORE}):
        digest.update(name.encode() + hashlib.sha256(parts[name]).digest())
    return _properties(digest.hexdigest())


def unsealed_properties() -> bytes:
    """The part CORE without a checksum."""
    return _properties(identifier="")


def _properties(identifier: str) -> bytes:
    properties = (
        f'<cp:coreProperties xmlns:cp="{SCHEMAS}/package/2006/metadata/core-properties" '
        'xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:creator>dynare2yada</dc:creator>'
        f"<dc:identifier>{identifier}</dc:identifier></cp:coreProperties>"
    )
    return DECLARATION + properties.encode()
