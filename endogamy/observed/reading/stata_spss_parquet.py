"""Couples from a Stata, SPSS or Parquet file. Only the columns that are needed are read."""

import codecs
import io
import re
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from endogamy import checks
from endogamy.observed.reading import frames, value_labels
from endogamy.observed.reading.cells import quoted
from endogamy.observed.reading.headers import positions
from endogamy.observed.reading.source import MAX_BYTES, MAX_ROWS, SPOUSES, Reading, check_size, parsing
from endogamy.observed.reading.value_labels import Book

Decode = Callable[[str], str]

AS_BYTES = "ISO-8859-1"  # text read so has a letter for each byte, and can be decoded again
UNICODE_STATA = re.compile(rb"<stata_dta><header><release>(?!117)")  # from Stata 14


def _is_known(encoding: str) -> bool:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        return False
    return True


def _decoder(encoding: str | None) -> Decode:
    """A function that turns text read `AS_BYTES` into the user's encoding, however Python may spell that."""
    if encoding is None:
        return str
    if not _is_known(encoding):
        raise checks.InputError(f"Unknown encoding {encoding!r}. Try one such as cp1252 or shift_jis.")

    def decode(text: str) -> str:
        try:  # bit by bit, since a label may be cut short within a letter
            return codecs.getincrementaldecoder(encoding)().decode(text.encode(AS_BYTES))
        except UnicodeEncodeError:  # it was read as UTF-8 already
            return text
        except UnicodeError:
            raise checks.InputError(
                f"{quoted([text])} is not valid {encoding}. Give the file's own --encoding."
            ) from None

    return decode


def _decoded(
    frame: pd.DataFrame, books: dict[str, Book], decode: Decode
) -> tuple[pd.DataFrame, dict[str, Book]]:
    """The frame and its columns' labels, with every text decoded."""

    def if_text(cell: Any) -> Any:
        return decode(cell) if isinstance(cell, str) else cell

    new_books = {}
    for name in frame:
        new_books[decode(name)] = {if_text(code): decode(text) for code, text in books.get(name, {}).items()}
        if frame[name].dtype.kind == "O":
            frame[name] = frame[name].map({cell: if_text(cell) for cell in frame[name].unique()})
    return frame.rename(columns=decode), new_books


def _wanted(header: Sequence[str], reading: Reading, decode: Decode = str) -> list[str]:
    """The file's own names for the columns to read, which for a cross-table are all."""
    at = positions(list(map(decode, header)), list(reading.columns.values()), "The file")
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
    """pandas reads the text of older files as Latin-1, and so it does, with a warning, what is not UTF-8."""
    decode = _decoder(encoding)
    is_unicode = bool(UNICODE_STATA.match(data))
    with (
        parsing("a Stata file"),
        warnings.catch_warnings(record=True, action="always") as caught,
        pd.read_stata(io.BytesIO(data), iterator=True) as file,
    ):
        header = list(file.variable_labels())
        # pandas refuses to apply labels that repeat, and has no public way to say which set a column uses.
        set_names = dict(zip(header, file._lbllist, strict=True))
        names = _wanted(header, reading, str if is_unicode else decode)
        try:
            frame = file.read(MAX_ROWS + 1, columns=names, convert_categoricals=False)
        except StopIteration:
            raise checks.InputError("There are no couples: the file has no rows.") from None
        check_size(len(frame), MAX_ROWS, "rows")
        books = _stata_books(file, set_names, frame, reading)
    if is_unicode and not any(each.category is UnicodeWarning for each in caught):
        return _read_labelled(frame, books, reading)
    if encoding is None and not all(text.isascii() for book in books.values() for text in book.values()):
        reading.notes.append("Assumed that the labels are Latin-1: if they look wrong, give --encoding.")
    return _read_labelled(*_decoded(frame, books, decode), reading)


def _spss(data: bytes, encoding: str | None, reading: Reading) -> pd.DataFrame:
    """pyreadstat knows encodings by other names than Python's, so it gets only those that Python lacks."""
    read = checks.optional("pyreadstat", "files").read_sav
    decode: Decode = str
    if encoding is not None and _is_known(encoding):
        decode, encoding = _decoder(encoding), AS_BYTES
    assumed = "assumed" if encoding in (None, AS_BYTES) else f"{encoding!r}, which may be misspelt"
    with parsing(f"an SPSS file in the encoding {assumed}"):
        about = read(io.BytesIO(data), metadataonly=True, encoding=encoding)[1]
        names = _wanted(about.column_names, reading, decode)
        rows = about.number_rows or 0
        check_size(rows, MAX_ROWS, "rows")
        check_size(rows * sum(about.variable_storage_width[name] for name in names), MAX_BYTES, "bytes")
        frame = read(io.BytesIO(data), usecols=names, row_limit=MAX_ROWS + 1, encoding=encoding)[0]
    check_size(len(frame), MAX_ROWS, "rows")  # a file need not state its length
    return _read_labelled(*_decoded(frame[names].copy(), about.variable_value_labels, decode), reading)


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
