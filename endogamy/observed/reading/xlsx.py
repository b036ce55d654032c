"""Look over the XML of an xlsx workbook, and mend what calamine would misread.

Calamine shows errors and uncalculated formulas as empty cells, fails on a huge number that is formatted as
a date, and takes memory for the whole rectangle between a sheet's first and last cells.
"""

import re
from collections.abc import Iterable, Iterator
from string import ascii_uppercase
from xml.etree.ElementTree import fromstring

from endogamy.observed.reading.cells import UNCALCULATED

Place = tuple[int, int]  # a cell's row and column, from 0

SMALL_RECTANGLE = 1_000_000  # cells, which cost little however few are filled
SPARSE = 10  # cells in the rectangle for each one that is filled

_PREFIX = rb"(?:\w+:)?"  # some writers put a namespace before each tag
_FORMULA = rb"<%bf\b[^>]*(?:/>|>[^<]*</[\w:]+>)" % _PREFIX
_VALUE = rb"<%bv>" % _PREFIX
_CALCULATED = re.compile(_FORMULA + _VALUE + rb"(?!0?<)")
_STYLE_OF_HUGE_NUMBER = re.compile(
    rb' s="\d+"(?=[^>]*>(?:%b)?%b-?(?:\d{9}|[\d.]+[eE]\+?\d))' % (_FORMULA, _VALUE)
)
_CELL_WITHOUT_ADDRESS = re.compile(rb'<%bc(?=[\s>])(?![^>]* r=")' % _PREFIX)
_ROW_OR_CELL = re.compile(rb"<%b(?:row\b([^>]*)>|c\b([^>]*?)(?:/>|>(.*?)</%bc>))" % (_PREFIX, _PREFIX), re.S)
_ADDRESS = re.compile(rb"""\sr=["']([A-Z]*)(\d+)["']""")
_SHEET_DATA = re.compile(rb"(<%bsheetData\b[^>]*>).*(</%bsheetData>)" % (_PREFIX, _PREFIX), re.S)


def address(place: Place) -> str:
    """A cell's name in a spreadsheet, such as B7."""
    row, column = place
    letters = ""
    while column >= 0:
        column, last = divmod(column, 26)
        letters = ascii_uppercase[last] + letters
        column -= 1
    return f"{letters}{row + 1}"


def _column_number(letters: bytes) -> int:
    """1 for A, 26 for Z and 27 for AA."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def sheet_paths(parts: dict[str, bytes]) -> dict[str, str]:
    """Where in the archive each sheet is, by its name."""
    by_lower_case = {path.lower(): path for path in parts}
    book = next(path for path in by_lower_case if path.endswith("workbook.xml"))
    folder = book.removesuffix("workbook.xml")
    targets = {}
    for link in fromstring(parts[by_lower_case[f"{folder}_rels/workbook.xml.rels"]]):
        target = link.attrib["Target"].lower().removeprefix("/").removeprefix(folder)
        targets[link.attrib["Id"]] = by_lower_case.get(folder + target)
    paths = {}
    for sheet in fromstring(parts[by_lower_case[book]]).iterfind(".//{*}sheets/{*}sheet"):
        for attribute, value in sheet.attrib.items():
            if attribute.endswith("}id") and (path := targets.get(value)):
                paths[sheet.attrib["name"]] = path
    return paths


def asks_for_calculation(parts: dict[str, bytes]) -> bool:
    """Whether the workbook was written by a library, which may store 0 for each formula's value."""
    return bool(re.search(rb'fullCalcOnLoad="(1|true)"', parts.get("xl/workbook.xml", b"")))


def has_calculated_formula(sheets: Iterable[bytes]) -> bool:
    """Whether any formula has a saved value other than 0."""
    return any(map(_CALCULATED.search, sheets))


def has_zero_formula(xml: bytes) -> bool:
    """Whether any formula of a sheet has the saved value 0."""
    return bool(re.search(_FORMULA + _VALUE + b"0<", xml))


def mended(xml: bytes, zero_is_uncalculated: bool) -> bytes:
    """A worksheet with errors and uncalculated formulas as text, and huge numbers as plain numbers.

    `zero_is_uncalculated` says that a formula's saved 0 is only a placeholder.
    """
    if re.search(rb"[<:]f[ >]", xml):
        placeholder = b"0?" if zero_is_uncalculated else b""
        no_value = rb"(?:<%bv ?/>|%b%b</[\w:]+>)?" % (_PREFIX, _VALUE, placeholder)
        start = rb'<%bc\b(?![^>]*t="str")(?=[^>]*?( r="\w+")|)[^>]*>' % _PREFIX
        uncalculated = start + _FORMULA + no_value + rb"</%bc>" % _PREFIX
        xml = re.sub(uncalculated, rb'<c\1 t="str"><v>%b</v></c>' % UNCALCULATED.encode(), xml)
    xml = _STYLE_OF_HUGE_NUMBER.sub(b"", xml)
    return xml.replace(b' t="e"', b' t="str"')


def _filled_cells(xml: bytes) -> Iterator[tuple[Place, bytes, bytes]]:
    """Each cell's place, other attributes and content. One with no address follows the one before."""
    row = column = 0
    for match in _ROW_OR_CELL.finditer(xml):
        row_attributes, attributes, content = match.groups()
        if row_attributes is not None:
            stated = _ADDRESS.search(row_attributes)
            row = int(stated[2]) if stated else row + 1
            column = 0
            continue
        column += 1
        if stated := _ADDRESS.search(attributes):
            row, column = int(stated[2]), _column_number(stated[1])
        if content:
            yield (row - 1, column - 1), _ADDRESS.sub(b"", attributes), content


def _extent(xml: bytes) -> tuple[int, int, int]:
    """The last row and column that a sheet fills, and how many cells it fills."""
    if _CELL_WITHOUT_ADDRESS.search(xml):
        rows = columns = filled = 0
        for (row, column), _, _ in _filled_cells(xml):
            rows, columns = max(rows, row + 1), max(columns, column + 1)
            filled += 1
        return rows, columns, filled
    letters = re.findall(rb' r="([A-Z]+)\d+"[^>/]*>', xml)  # a search is much quicker than the walk above
    digits = set(re.findall(rb' r="[A-Z]+(\d+)"[^>/]*>', xml))
    return max(map(int, digits), default=0), max(map(_column_number, set(letters)), default=0), len(letters)


def is_sparse(xml: bytes, most_cells: int) -> bool:
    """Whether a sheet's rectangle is over the limit, or large and nearly empty, as a stray cell makes it."""
    rows, columns, filled = _extent(xml)
    return rows * columns > min(most_cells, max(SMALL_RECTANGLE, SPARSE * filled))


def packed(xml: bytes, width: int = 100) -> tuple[bytes, list[Place]]:
    """The sheet with its filled cells moved together into rows of `width`, and each one's old place."""
    places: list[Place] = []
    pieces = []
    for place, attributes, content in _filled_cells(xml):
        if places and len(places) % width == 0:
            pieces.append(b"</row><row>")
        pieces.append(b"<c%b>%b</c>" % (attributes, content))
        places.append(place)
    rows = b"<row>%b</row>" % b"".join(pieces)
    return _SHEET_DATA.sub(lambda match: match[1] + rows + match[2], xml), places
