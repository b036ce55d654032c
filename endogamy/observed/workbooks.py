"""Rows from the sheets of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

from endogamy.checks import InputError, suggestion
from endogamy.observed.cells import Cell, key, quoted
from endogamy.observed.source import MAX_BYTES, Row, Sheet

MAX_CELLS = 20_000_000  # counting the empty ones before the last cell of a row
LAST_ROW = 1_048_576
FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):\1(\d+)"')
UNCALCULATED = "=formula with no saved value"


@contextmanager
def _parsing() -> Iterator[None]:
    """openpyxl warns of styles that it drops, and reports damage with errors of many kinds."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError("This is not an xlsx workbook, or it is damaged. Save it as xlsx or CSV.") from error


def _cell(value: Any) -> Cell:
    return value if type(value) in (int, float) else "" if value is None else str(value)


def _rows(book: Any, name: str) -> Iterator[Row]:
    from openpyxl.utils import column_index_from_string

    def cells(data_only: bool, values_only: bool) -> Iterator[tuple[Any, ...]]:
        sheet = book(data_only)[name]
        sheet.reset_dimensions()  # some programs state them wrongly, which would hide rows
        return sheet.iter_rows(values_only=values_only)

    with _parsing():
        with book(True)[name]._get_source() as source:  # the streaming reader does not report merges
            xml = source.read()
        merges: dict[int, list[tuple[int, int]]] = {}
        for letters, top, bottom in MERGED_DOWN.findall(xml):
            merges.setdefault(int(top), []).append(
                (column_index_from_string(letters.decode()) - 1, int(bottom))
            )
        rows = cells(True, True)
        if FORMULA.search(xml):  # a formula that gave empty text has the type "str"
            rows = (
                tuple(
                    UNCALCULATED if f is not None and c.value is None and c.data_type != "str" else c.value
                    for c, f in zip(saved, formulas, strict=True)
                )
                for saved, formulas in zip(cells(True, False), cells(False, True), strict=True)
            )
    size = number = 0
    merged: dict[int, tuple[int, Cell]] = {}
    while True:
        with _parsing():  # left before each yield, so that the caller's warnings are not silenced
            block = [row for _, row in zip(range(200), rows, strict=False)]
        if not block:
            return
        for values in block:
            size, number = size + len(values), number + 1
            if size > MAX_CELLS or number > LAST_ROW:
                raise InputError(f"The limit is {MAX_CELLS:,} cells in {LAST_ROW:,} rows. Save it as CSV.")
            row = list(map(_cell, values))
            for column, bottom in merges.get(number, ()):
                merged[column] = bottom, row[column] if column < len(row) else ""
            for column, (bottom, value) in merged.items():
                if number <= bottom and column < len(row):
                    row[column] = value
            if any(not isinstance(cell, str) or cell.strip() for cell in row):
                yield number, row


def workbook_sheets(data: bytes, wanted: str | None) -> list[Sheet]:
    """The sheet called `wanted`, or else all that are visible. A cell merged downwards fills its rows."""
    import openpyxl

    @cache
    def book(data_only: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)

    with _parsing():
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if size > MAX_BYTES:
            raise InputError(
                f"The workbook unpacks to {size / 1e6:,.0f} MB and the limit is {MAX_BYTES / 1e6:,.0f} MB. "
                "Save the columns that you need as CSV."
            )
        visible = {sheet.title: sheet.sheet_state == "visible" for sheet in book(True).worksheets}
    names = [name for name in visible if (visible[name] if wanted is None else key(name) == key(wanted))]
    if not names:
        hint = suggestion(wanted, visible)
        raise InputError(f"Choose a --sheet from those in the workbook: {quoted(visible)}.{hint}")
    return [Sheet(partial(_rows, book, name), name) for name in names]
