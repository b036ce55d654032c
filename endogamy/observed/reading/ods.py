"""Look over the XML of an ods workbook, in which calamine sees no errors and no merged cells."""

import io
import re
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, iterparse

from endogamy.observed.reading.xlsx import Place

Merge = tuple[Place, Place]  # its first and last cells

TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_SHEET = re.compile(rb"(<table:table\s[^>]*)(?:/>|(?<!/)>.*?</table:table>)", re.S)


@dataclass
class Outline:
    """A sheet's cells that are merged downwards, and the filled cells furthest down and furthest right."""

    merges: list[Merge] = field(default_factory=list)
    lowest: Place = (0, 0)
    rightmost: Place = (0, 0)

    @property
    def size(self) -> int:
        """The number of cells in the rectangle that holds the values."""
        return (self.lowest[0] + 1) * (self.rightmost[1] + 1)


def _count(element: Element, attribute: str) -> int:
    return int(element.get(TABLE + attribute, 1))


def _add_row(outline: Outline, element: Element, row: int) -> None:
    last_row = row + _count(element, "number-rows-repeated") - 1
    column = 0
    for cell in element:
        if (height := _count(cell, "number-rows-spanned")) > 1:
            outline.merges.append(((row, column), (row + height - 1, column)))
        column += _count(cell, "number-columns-repeated")
        if len(cell) or any(name.endswith("value-type") for name in cell.attrib):
            outline.lowest = (last_row, column - 1)
            if column - 1 > outline.rightmost[1]:
                outline.rightmost = (row, column - 1)


def outlines(xml: bytes) -> dict[str, Outline]:
    """The outline of each sheet in order, by its name."""
    found = {}
    outline, row = Outline(), 0
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag == TABLE + "table-row":
            _add_row(outline, element, row)
            row += _count(element, "number-rows-repeated")
            element.clear()
        elif element.tag == TABLE + "table":
            found[element.get(TABLE + "name", "")] = outline
            outline, row = Outline(), 0
    return found


def mended(xml: bytes, emptied: list[bool]) -> bytes:
    """A content.xml with errors as text, and nothing in the sheets that `emptied` marks, in their order."""
    xml = xml.replace(b' office:string-value="" calcext:value-type="error"', b"")
    if not any(emptied):
        return xml
    marks = iter(emptied)
    return _SHEET.sub(lambda sheet: sheet[1] + b"></table:table>" if next(marks) else sheet[0], xml)
