"""Read couples from a file of any kind. Its content tells its kind; its extension is not trusted."""

import re
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import pandas as pd

from endogamy.checks import InputError
from endogamy.files import PathLike, as_path
from endogamy.observed.reading import archives, corners, cross_tables, headers, records, stata_spss_parquet
from endogamy.observed.reading.cells import quoted
from endogamy.observed.reading.source import HEAD, Doubt, Reading, Sheet
from endogamy.observed.reading.text_files import text_sheets
from endogamy.observed.reading.workbooks import workbook_sheets

Found = TypeVar("Found")

XLS = b"\xd0\xcf\x11\xe0"
WORKBOOKS = (archives.ZIP, XLS)
MOST_FAILURES_SHOWN = 3  # one for each sheet of a workbook

# These are tried only once reading has failed, since a table could start with the same letters.
AS_CSV = "Export the table as CSV."
FROM_R = "In R, export the table with write.csv(table, 'couples.csv', row.names = FALSE)."
OTHER_FORMATS = {
    rb"RD[XAB][23]\n": f"an RData file, which cannot be read. {FROM_R}",
    rb"X\n\0\0\0[\2\3]": f"an RDS file, which cannot be read. {FROM_R}",
    rb"\s*0 HEAD\s": (
        "a GEDCOM family tree, which cannot be read. From your genealogy program, export a CSV with a row "
        "for each marriage and a column for each spouse's status."
    ),
    rb"""\s*(\[\s*[\[{]|\{\s*")""": f"a JSON file, which cannot be read. {AS_CSV}",
    rb"(?i)\s*<(\?xml|!doctype|html|table)": f"a web page or an XML file, which cannot be read. {AS_CSV}",
    rb"%PDF-": "a PDF, which cannot be read. Copy the table into a spreadsheet, and save it as CSV.",
    rb"SQLite format 3|\0\x01\0\0Standard (Jet|ACE)": f"a database, which cannot be read. {AS_CSV}",
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": f"a SAS file, which cannot be read. {AS_CSV}",
    rb"ARROW1|FEA1": "a Feather file, which cannot be read. Export the table as Parquet or CSV.",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "a 7z, RAR or zstd archive. Unpack it first.",
    rb"(?s).{257}ustar": "a tar archive. Unpack it first.",
}


def _refuse_other_formats(data: bytes) -> None:
    start = data[:1000]
    if start.startswith((b"\xff\xfe", b"\xfe\xff")):
        start = start.decode("utf-16", "replace").encode()
    start = start.removeprefix(b"\xef\xbb\xbf")
    for signature, description in OTHER_FORMATS.items():
        if re.match(signature, start):
            raise InputError(f"This is {description}") from None


def _why_not_found(
    failures: list[tuple[Sheet, InputError]], several: bool, find_late: Callable[[Sheet], int | None]
) -> str:
    """The message for a file in none of whose sheets there is a header."""
    if not failures:
        return "The file is empty."
    messages = []
    for sheet, error in failures:
        place = f"Sheet {quoted([sheet.name])}: " if several and sheet.name else ""
        if not isinstance(error, headers.HeaderNotFoundError) or len(sheet.head) < HEAD:
            messages.append(f"{place}{error}")
        elif late := find_late(sheet):
            return (
                f"{place}The header is in row {late}, but it must be among the first {HEAD} rows that are "
                "not empty. Delete the rows above it."
            )
        else:
            messages.append(f"{place}{error} The header must be among the first {HEAD} rows.")
    is_text = failures[0][0].separator is not None  # then the first is split at the likeliest separator
    return " ".join(messages[: 1 if is_text else MOST_FAILURES_SHOWN])


def _locate(
    sheets: list[Sheet],
    find: Callable[[Sheet], Found],
    find_late: Callable[[Sheet], int | None],
    notes: list[str],
) -> tuple[Sheet, Found]:
    """The one sheet in which `find` sees a header, and that header."""
    found, failures = [], []
    for sheet in sheets:
        try:
            if sheet.head:
                found.append((sheet, find(sheet)))
        except InputError as error:
            failures.append((sheet, error))
        if found and sheet.separator:
            break
    if not found:
        raise InputError(_why_not_found(failures, len(sheets) > 1, find_late))
    if len(found) > 1:
        names = quoted(sheet.name for sheet, _ in found)
        raise InputError(f"Several sheets hold such data: {names}. Choose one with --sheet.")
    sheet, header = found[0]
    if sheet.name and failures:
        notes.append(f"Read the sheet {quoted([sheet.name])}.")
    if sheet.doubt:
        notes.append(Doubt(sheet.doubt))
    return sheet, header


def _read_sheets(sheets: list[Sheet], reading: Reading) -> pd.DataFrame:
    if reading.columns:
        names = list(reading.columns.values())
        find_header = partial(headers.find_header, names=names)
        sheet, header = _locate(sheets, find_header, partial(headers.late_header, names=names), reading.notes)
        return records.read_records(sheet, header, reading)
    find_corner = partial(corners.find_corner, reading=reading)
    sheet, corner = _locate(sheets, find_corner, partial(corners.late_corner, reading=reading), reading.notes)
    return cross_tables.read_table(sheet, corner, reading)


def read_file(path: PathLike, sheet: str | None, encoding: str | None, reading: Reading) -> pd.DataFrame:
    """The couples in a text file, a workbook, or a Stata, SPSS or Parquet file, perhaps compressed."""
    data = archives.content(as_path(path), reading.notes)
    if data.startswith(WORKBOOKS):
        reading.hides_errors = data.startswith(XLS)
        return _read_sheets(workbook_sheets(data, sheet), reading)
    if sheet is not None:
        raise InputError("This is not a workbook, so it has no sheets. Leave out --sheet.")
    for signature, read_dataset in stata_spss_parquet.READERS.items():
        if re.match(signature, data):
            return read_dataset(data, encoding, reading)
    typed = [*reading.columns.values(), *reading.order, *reading.recode.old_labels]
    try:
        return _read_sheets(text_sheets(data, encoding, typed, reading.notes), reading)
    except InputError:
        _refuse_other_formats(data)
        raise
