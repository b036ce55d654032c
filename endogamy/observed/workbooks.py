"""Rows from the sheets of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element, XMLPullParser

from endogamy.checks import InputError, suggestion
from endogamy.observed.cells import Cell, key, quoted
from endogamy.observed.source import MAX_BYTES, Row, Sheet

MAX_CELLS = 20_000_000  # counting the empty ones before the last cell of a row
PIECE = 1024  # bytes of XML parsed at a time
MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):\1(\d+)"')
UNCALCULATED = "=formula with no saved value"
XML = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
ROW, VALUE, FORMULA, TEXT = (XML + tag for tag in ("row", "v", "f", "t"))


@contextmanager
def _parsing() -> Iterator[None]:
    """A damaged workbook raises errors of many kinds."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError("This is not an xlsx workbook, or it is damaged. Save it as xlsx or CSV.") from error


def _cell(element: Element, strings: Sequence[str], date_styles: set[str]) -> Cell:
    kind, text = element.get("t", "n"), element.findtext(VALUE)
    if kind == "inlineStr":
        return "".join(part.text or "" for part in element.iter(TEXT))
    if not text:  # a formula that gave empty text has the kind "str"
        return UNCALCULATED if kind != "str" and element.find(FORMULA) is not None else ""
    if kind == "n":
        return f"a date or time, stored as {text}" if element.get("s") in date_styles else float(text)
    return strings[int(text)] if kind == "s" else str(text == "1") if kind == "b" else text


def _row_elements(xml: bytes) -> Iterator[Element]:
    """Parsed in small pieces, elements die before the garbage collector sees them, which saves time."""
    parser: Any = XMLPullParser()
    for start in range(0, len(xml) + PIECE, PIECE):
        if start < len(xml):
            parser.feed(xml[start : start + PIECE])
        else:
            parser.close()  # which may release rows that it held back
        for _, element in parser.read_events():
            if element.tag == ROW:
                yield element
                element.clear()


def _rows(sheet: Any) -> Iterator[Row]:
    """Walk the sheet's XML. openpyxl's own walk is slower, and hides merges and uncalculated formulas."""
    from openpyxl.utils import column_index_from_string as position

    with _parsing(), sheet._get_source() as source:
        xml = source.read()
        strings, date_styles = sheet._shared_strings, set(map(str, sheet.parent._date_formats))
        merges: dict[int, list[tuple[int, int]]] = {}
        for letters, top, bottom in MERGED_DOWN.findall(xml):
            merges.setdefault(int(top), []).append((position(letters.decode()) - 1, int(bottom)))
        merged: dict[int, tuple[int, Cell]] = {}
        size = number = 0
        for element in _row_elements(xml):
            number = int(element.get("r", number + 1))
            row: list[Cell] = []
            for cell in element:
                if place := cell.get("r"):  # empty cells are usually left out
                    row += [""] * (position(place.rstrip("0123456789")) - 1 - len(row))
                row.append(_cell(cell, strings, date_styles))
            if (size := size + len(row)) > MAX_CELLS:
                raise InputError(f"The limit is {MAX_CELLS:,} cells. Save the columns that you need as CSV.")
            for column, last in merges.get(number, ()):
                merged[column] = last, row[column] if column < len(row) else ""
            for column, (last, value) in merged.items():
                if number <= last and column < len(row):
                    row[column] = value
            if any(not isinstance(cell, str) or cell.strip() for cell in row):
                yield number, row


def workbook_sheets(data: bytes, wanted: str | None) -> list[Sheet]:
    """The sheet called `wanted`, or else all that are visible. A cell merged downwards fills its rows."""
    import openpyxl

    with _parsing(), warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles that it drops
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if size > MAX_BYTES:
            raise InputError(
                f"The workbook unpacks to {size / 1e6:,.0f} MB and the limit is {MAX_BYTES / 1e6:,.0f} MB. "
                "Save the columns that you need as CSV."
            )
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
    visible = {sheet.title: sheet.sheet_state == "visible" for sheet in book.worksheets}
    names = [name for name in visible if (visible[name] if wanted is None else key(name) == key(wanted))]
    if not names:
        hint = suggestion(wanted, visible)
        raise InputError(f"Choose a --sheet from those in the workbook: {quoted(visible)}.{hint}")
    return [Sheet(partial(_rows, book[name]), name) for name in names]
