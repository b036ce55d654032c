"""Read couples from a file of any kind. Its content tells its kind; its extension is not trusted."""

import bz2
import gzip
import io
import lzma
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from endogamy.checks import InputError
from endogamy.files import PathLike, as_path
from endogamy.observed import cross_tables, datasets, frames, records
from endogamy.observed.cells import quoted
from endogamy.observed.source import MAX_BYTES, Reading, Sheet, check_size, parsing
from endogamy.observed.text_files import text_sheets
from endogamy.observed.workbooks import workbook_sheets

PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}


def _content(path: Path) -> bytes:
    if path.is_dir() or not path.exists():
        raise InputError(f"There is no file {str(path)!r}. Give the path of a file of marriages.")
    check_size(path.stat().st_size, MAX_BYTES, "bytes")
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)  # a pipe states no size
    for start, module in PACKED.items():
        if data.startswith(start):
            with parsing("a compressed file"), module.open(io.BytesIO(data)) as file:
                data = file.read(MAX_BYTES + 1)
    check_size(len(data), MAX_BYTES, "bytes once unpacked")
    return data


def _locate(sheets: list[Sheet], find: Callable[[Sheet], Any], notes: list[str]) -> tuple[Sheet, Any]:
    """The one sheet in which `find` sees a header, and that header. Otherwise, why it saw none."""
    found, failures = [], []
    for sheet in sheets:
        try:
            if sheet.head:
                found.append((sheet, find(sheet)))
        except InputError as error:
            several = sheet.name and len(sheets) > 1
            failures.append(f"Sheet {quoted([sheet.name])}: {error}" if several else str(error))
        if found and sheet.separator:
            break
    if not found:
        raise InputError(" ".join(failures[: 1 if sheets[0].separator else 3]) or "The file is empty.")
    if len(found) > 1:
        names = quoted(sheet.name for sheet, _ in found)
        raise InputError(f"Several sheets hold such data: {names}. Choose one with --sheet.")
    if found[0][0].name and failures:
        notes.append(f"Read the sheet {quoted([found[0][0].name])}.")
    return found[0]


def read_file(path: PathLike, sheet: str | None, encoding: str | None, reading: Reading) -> pd.DataFrame:
    """The couples in a file."""
    data, names = _content(as_path(path)), list(reading.columns.values())
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        sheets = workbook_sheets(data, sheet)
    elif sheet is not None:
        raise InputError("This is not a workbook, so it has no sheets. Leave out --sheet.")
    elif read := next((read for start, read in datasets.READERS.items() if re.match(start, data)), None):
        return frames.read_frame(read(data, encoding, reading), reading)
    else:
        sheets = text_sheets(data, encoding, [*names, *reading.order], reading.notes)
    if names:
        found, header = _locate(sheets, lambda each: records.find_header(each, names), reading.notes)
        return records.read_records(found, header, reading)
    found, corner = _locate(sheets, cross_tables.find_corner, reading.notes)
    return cross_tables.read_table(found, corner, reading)
