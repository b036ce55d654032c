"""Couples from a Stata, SPSS or Parquet file. Only the columns that are needed are read."""

import io
import warnings
from collections.abc import Sequence
from typing import Any

import pandas as pd

from endogamy import checks
from endogamy.observed.reading import frames, value_labels
from endogamy.observed.reading.headers import positions
from endogamy.observed.reading.source import MAX_BYTES, MAX_ROWS, SPOUSES, Reading, check_size, parsing
from endogamy.observed.reading.value_labels import Book


def _wanted(header: Sequence[str], reading: Reading) -> list[str]:
    """The file's own names for the columns to read, which for a cross-table are all."""
    at = positions(header, list(reading.columns.values()), "The file")
    return [header[i] for i in dict.fromkeys(at)] or list(header)


def _read_labelled(frame: pd.DataFrame, books: dict[str, Book], reading: Reading) -> pd.DataFrame:
    """The couples in a frame of codes. `books` has the value labels of each column that has any."""
    frame = frame.set_axis(range(1, len(frame) + 1))
    if not reading.columns or frame.empty:
        first = frame.columns[0]
        frame[first] = value_labels.named(frame[first], books.get(first, {}))
        return frames.read_frame(frame, reading)

    names = frame.columns[positions(list(frame.columns), list(reading.columns.values()), "The file")]
    by_role = {role: books.get(name, {}) for role, name in zip(reading.columns, names, strict=True)}
    columns = frame[names].set_axis(list(reading.columns), axis=1)
    spouses = value_labels.named_spouses(columns[SPOUSES], by_role["wife"], by_role["husband"], reading)
    columns = columns.assign(wife=spouses["wife"], husband=spouses["husband"])
    if "by" in columns:
        columns["by"] = value_labels.named(columns["by"], by_role["by"])
    for role in reading.only:
        reading.codes[role] = by_role[role]
    return frames.read_roles(columns, reading)


def _stata_books(
    file: Any, set_names: dict[str, str], frame: pd.DataFrame, reading: Reading
) -> dict[str, Book]:
    """Each column's labels. Stata shares a set among many columns, so only the codes that occur count."""
    sets = file.value_labels()
    spouses = list(frame.columns[:2]) if reading.columns else []
    books = {}
    for name in frame:
        book = sets.get(set_names[name], {})
        columns = spouses if name in spouses else [name]
        used = set().union(*(value_labels.codes_in(frame[column]) for column in columns)) if book else set()
        books[name] = {float(code): text for code, text in book.items() if code in used}
    return books


def _stata(data: bytes, encoding: str | None, reading: Reading) -> pd.DataFrame:
    with (
        parsing("a Stata file"),
        warnings.catch_warnings(action="ignore"),  # of labels that are not UTF-8
        pd.read_stata(io.BytesIO(data), iterator=True) as file,
    ):
        header = list(file.variable_labels())
        # pandas refuses to apply labels that repeat, and has no public way to say which set a column uses.
        set_names = dict(zip(header, file._lbllist, strict=True))
        try:
            frame = file.read(MAX_ROWS + 1, columns=_wanted(header, reading), convert_categoricals=False)
        except StopIteration:
            raise checks.InputError("There are no couples: the file has no rows.") from None
        check_size(len(frame), MAX_ROWS, "rows")
        books = _stata_books(file, set_names, frame, reading)
    return _read_labelled(frame, books, reading)


def _spss(data: bytes, encoding: str | None, reading: Reading) -> pd.DataFrame:
    read = checks.optional("pyreadstat", "files").read_sav
    with parsing("an SPSS file in the encoding assumed"):
        about = read(io.BytesIO(data), metadataonly=True, encoding=encoding)[1]
        names = _wanted(about.column_names, reading)
        rows = about.number_rows or 0
        check_size(rows, MAX_ROWS, "rows")
        check_size(rows * sum(about.variable_storage_width[name] for name in names), MAX_BYTES, "bytes")
        frame = read(io.BytesIO(data), usecols=names, row_limit=MAX_ROWS + 1, encoding=encoding)[0]
    check_size(len(frame), MAX_ROWS, "rows")  # a file need not state its length
    return _read_labelled(frame[names], about.variable_value_labels, reading)


def _unpacked_size(about: Any, names: list[str]) -> int:
    """The bytes that some columns of a Parquet file take in memory."""
    stated = 0
    for group in about.to_dict()["row_groups"]:
        for chunk in group["columns"]:
            if chunk["path_in_schema"] in names:
                stated += chunk["total_uncompressed_size"]
    return int(max(stated, 8 * about.num_rows * len(names)))


def _parquet(data: bytes, encoding: str | None, reading: Reading) -> pd.DataFrame:
    parquet = checks.optional("pyarrow.parquet", "files")
    with parsing("a Parquet file"):
        file = parquet.ParquetFile(io.BytesIO(data))
        names = _wanted(file.schema_arrow.names, reading)
        check_size(file.metadata.num_rows, MAX_ROWS, "rows")
        check_size(_unpacked_size(file.metadata, names), MAX_BYTES, "bytes once unpacked")
        texts = [name for name in names if str(file.schema_arrow.field(name).type).endswith("string")]
        frame = parquet.ParquetFile(io.BytesIO(data), read_dictionary=texts).read(names).to_pandas()
    return frames.read_frame(frame, reading)


# Each kind is known by its first bytes, among them some that no header of a text file would have.
READERS = {
    rb"<stata_dta>|[f-s][\x01\x02]\x01": _stata,
    rb"(?s)\$FL[23](@\(#\)|.{60}[\0\2\3])": _spss,
    rb"PAR1\x15": _parquet,
}
