"""Open a file of either kind, and find the sheet and the separator that hold the data."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from endogamy.checks import InputError
from endogamy.files import PathLike
from endogamy.observed.cells import quoted
from endogamy.observed.source import MAX_BYTES, Sheet
from endogamy.observed.text_files import text_sheets
from endogamy.observed.workbooks import workbook_sheets

Header = TypeVar("Header")


def open_sheets(
    path: PathLike, sheet: str | None, encoding: str | None, words: Sequence[str], notes: list[str]
) -> list[Sheet]:
    """Every way to read the file. Its content tells its kind; its extension is not trusted."""
    path = Path(path).expanduser()
    if path.is_dir() or not path.exists():
        raise InputError(f"There is no file {str(path)!r}. Give the path of a CSV, TSV or xlsx file.")
    with path.open("rb") as file:  # a pipe states no size
        data = None if path.stat().st_size > MAX_BYTES else file.read(MAX_BYTES + 1)
    if data is None or len(data) > MAX_BYTES:
        raise InputError(
            f"The file is over the limit of {MAX_BYTES / 1e6:,.0f} MB. Keep only the columns that you need, "
            "or count the couples in each cell and use --weight."
        )
    if data.startswith(b"PK\3\4"):
        return workbook_sheets(data, sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("This is an old .xls workbook, or one with a password. Save it as xlsx or CSV.")
    if sheet is not None:
        raise InputError("This is not an xlsx workbook, so it has no sheets. Leave out --sheet.")
    return text_sheets(data, encoding, words, notes)


def locate(sheets: list[Sheet], find: Callable[[Sheet], Header], notes: list[str]) -> tuple[Sheet, Header]:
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
