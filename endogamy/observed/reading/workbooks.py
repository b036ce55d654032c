"""Rows from the sheets of an xlsx, xls or ods workbook. Calamine reads the cells."""

import io
import os
import zipfile
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import chain
from operator import itemgetter
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from endogamy.checks import InputError, suggestion
from endogamy.observed.reading import ods, xlsx
from endogamy.observed.reading.cells import Cell, key, quoted
from endogamy.observed.reading.source import MAX_BYTES, MAX_CELLS, Row, Sheet, check_size, parsing

KIND = "an xlsx, xls or ods workbook"
TRUSTED_ZEROS = (
    "Took formulas at their saved values, of which some are 0. If those are out of date, open the workbook, "
    "recalculate it and save it."
)

Grid = dict[int, list[Any]]  # a sheet's rows, by their positions from 0


@dataclass
class Layout:
    """What a sheet's XML tells, and calamine does not."""

    merges: list[ods.Merge] = field(default_factory=list)
    places: list[xlsx.Place] | None = None  # where its cells belong, if they were moved together
    too_far: list[xlsx.Place] = field(default_factory=list)  # the cells that put it over the limit
    doubt: str = ""


def _mend_ods(parts: dict[str, bytes]) -> dict[str, Layout]:
    layouts = {}
    for name, outline in ods.outlines(parts["content.xml"]).items():
        layouts[name] = Layout(outline.merges)
        if outline.size > MAX_CELLS:
            layouts[name].too_far = [outline.rightmost, outline.lowest]
    emptied = [bool(layout.too_far) for layout in layouts.values()]
    parts["content.xml"] = ods.mended(parts["content.xml"], emptied)
    return layouts


def _mend_xlsx(parts: dict[str, bytes], wanted: str | None) -> dict[str, Layout]:
    paths = xlsx.sheet_paths(parts)
    in_doubt = xlsx.asks_for_calculation(parts)
    never_calculated = in_doubt and not xlsx.has_calculated_formula(parts[path] for path in paths.values())
    layouts = {}
    for name, path in paths.items():
        if wanted is not None and key(name) != key(wanted):
            continue
        layouts[name] = layout = Layout()
        parts[path] = xlsx.mended(parts[path], zero_is_uncalculated=never_calculated)
        if in_doubt and not never_calculated and xlsx.has_zero_formula(parts[path]):
            layout.doubt = TRUSTED_ZEROS
        if xlsx.is_sparse(parts[path], MAX_CELLS):
            parts[path], layout.places = xlsx.packed(parts[path])
    return layouts


def _mended(data: bytes, wanted: str | None) -> tuple[bytes, dict[str, Layout]]:
    """A zipped workbook as calamine should see it, and the layout of each sheet."""
    with zipfile.ZipFile(io.BytesIO(data)) as old:
        check_size(sum(part.file_size for part in old.infolist()), MAX_BYTES, "bytes once unpacked")
        if "xl/workbook.bin" in old.namelist():
            raise InputError(
                "This is a binary workbook (xlsb), which cannot be read. Save it as xlsx or CSV."
            )
        parts = {name: old.read(name) for name in old.namelist() if not name.endswith(".bin")}
    layouts = _mend_ods(parts) if "content.xml" in parts else _mend_xlsx(parts, wanted)
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as new:
        for name, part in parts.items():
            new.writestr(name, part)
    return saved.getvalue(), layouts


@contextmanager
def _standard_error_silenced() -> Iterator[None]:
    """Rust prints a failure, perhaps with a backtrace, straight to the terminal before Python sees it."""
    try:
        terminal = os.dup(2)
    except OSError:  # the program has no standard error
        yield
        return
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(terminal, 2)
        os.close(terminal)


def _over_the_limit(places: Iterable[xlsx.Place]) -> InputError:
    cells = " and ".join(dict.fromkeys(map(xlsx.address, places)))
    return InputError(
        f"The sheet reaches {cells}, which puts it over the limit of {MAX_CELLS:,} cells, empty ones "
        "included. Delete any stray cells there, or save the columns that you need as CSV."
    )


def _unpacked(rows: list[list[Any]], places: list[xlsx.Place]) -> Grid:
    """Put the cells of a packed sheet back in their places."""
    widths: dict[int, int] = defaultdict(int)
    for row, column in places:
        widths[row] = max(widths[row], column + 1)
    if sum(widths.values()) > MAX_CELLS:
        raise _over_the_limit([max(places, key=lambda place: place[::-1])])
    grid = {row: [""] * widths[row] for row in sorted(widths)}
    for (row, column), cell in zip(places, chain.from_iterable(rows), strict=False):
        grid[row][column] = cell
    return grid


def _fill_merged(grid: Grid, merge: ods.Merge) -> None:
    """Copy a merged cell down its first column, into the rows that have values of their own."""
    (top, column), (bottom, _) = merge
    if top == bottom or column >= len(grid.get(top, ())):
        return
    for position in range(top + 1, bottom + 1):
        row = grid.get(position, [])
        if row.count("") == len(row):
            continue
        row.extend([""] * (column + 1 - len(row)))
        if row[column] != "":  # some writers overstate a range
            return
        row[column] = grid[top][column]


def _as_cell(value: object) -> Cell:
    if type(value) in (str, float, int):
        return value
    if isinstance(value, bool):
        return str(value)
    return f"{value} (a date or time)"


def _tidied(row: list[Any]) -> list[Cell]:
    """A row of numbers and texts, without the empty cells at its end."""
    if not {str, float, int}.issuperset(map(type, row)):
        row = list(map(_as_cell, row))
    while row and isinstance(row[-1], str) and not row[-1].strip():
        row.pop()
    return row


def _rows(book: CalamineWorkbook, name: str, layout: Layout) -> list[Row]:
    if layout.too_far:
        raise _over_the_limit(layout.too_far)
    with parsing(KIND), _standard_error_silenced():
        sheet = book.get_sheet_by_name(name)
        cells = sheet.to_python(skip_empty_area=False)
        merges = sheet.merged_cell_ranges or layout.merges
    if layout.places is None:
        grid: Grid = dict(enumerate(cells))
    else:
        grid = _unpacked(cells, layout.places)
    last_row = max(grid, default=0)
    for first, (bottom, right) in merges:
        _fill_merged(grid, (first, (min(bottom, last_row), right)))
    rows = ((position + 1, _tidied(row)) for position, row in grid.items())
    return [(number, row) for number, row in rows if row]


def _is_blank(rows: Callable[[], list[Row]], number: int) -> bool:
    at = bisect_left(rows(), number, key=itemgetter(0))
    return at == len(rows()) or rows()[at][0] != number


def workbook_sheets(data: bytes, wanted: str | None) -> list[Sheet]:
    """The sheet called `wanted`, or else all that are visible. Each is read when its rows are asked for."""
    layouts: dict[str, Layout] = {}
    with parsing(KIND):
        if data.startswith(b"PK"):
            data, layouts = _mended(data, wanted)
        with _standard_error_silenced():
            book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    worksheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        names = [sheet.name for sheet in worksheets if sheet.visible == SheetVisibleEnum.Visible]
    else:
        names = [sheet.name for sheet in worksheets if key(sheet.name) == key(wanted)]
    if not names:
        every = [sheet.name for sheet in worksheets]
        hint = suggestion(wanted, every)
        raise InputError(f"Choose a --sheet from those in the workbook: {quoted(every)}.{hint}")
    sheets = []
    for name in names:
        layout = layouts.get(name, Layout())
        rows = cache(partial(_rows, book, name, layout))
        sheets.append(Sheet(rows, partial(_is_blank, rows), name, doubt=layout.doubt))
    return sheets
