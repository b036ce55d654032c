"""Rows from text files, whatever their encoding, line ends and separator."""

import codecs
import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from endogamy.checks import InputError
from endogamy.observed.reading.cells import key
from endogamy.observed.reading.source import MAX_LINE, MAX_ROWS, Row, Sheet, check_size

MARKS = {  # UTF-32's little-endian mark starts with UTF-16's, so it comes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"]
CODE_PAGES += ["mac_roman", "cp850", "cp866", "koi8_r", "iso8859_2", "cp932", "gb18030", "cp949", "cp950"]
SEPARATORS = "\t;,| "
DECLARED_SEPARATOR = re.compile(rb'"?sep=([,;\t|:^~ ])"?[,;\t]*[\r\n]', re.IGNORECASE)  # as Excel writes it
SAMPLE = 200_000  # bytes on which an encoding is tried
START = 2_000  # bytes or characters that show whether a file is text
LONGEST_LONE_HEADER = 200  # bytes; a longer line, with no other, is a table that has lost its line breaks
NOT_TEXT = "This is not a CSV file, nor any other kind that can be read. Save it as CSV."


def _code_page(sample: bytes, words: Sequence[str]) -> str | None:
    """The code page under which most of the words that the user typed appear in the file."""
    wanted = [key(word) for word in words if not word.isascii()]
    if not wanted:
        return None
    found = {}
    for page in ["utf-8", *CODE_PAGES]:
        text = key(sample.decode(page, "replace"))
        found[page] = sum(word in text for word in wanted)
    best = max(found, key=found.__getitem__)
    return None if best == "utf-8" else best


def _as_unmarked_utf16(data: bytes) -> str | None:
    """The text, if every other byte tends to be zero, as in UTF-16 without its mark."""
    start = data[:START]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) <= len(start) / 8:
        return None
    try:
        return data.decode("utf-16-be" if even > odd else "utf-16-le")
    except UnicodeDecodeError:
        raise InputError(NOT_TEXT) from None


def _as_windows_1252(data: bytes, notes: list[str]) -> str:
    """The text, with each byte that is not UTF-8 read as Windows-1252. No two bytes are read alike."""
    text = data.decode(errors="surrogateescape")
    first_stray = next(re.finditer("[\udc80-\udcff]", text)).start()
    row = text.count("\n", 0, first_stray) + 1
    notes.append(f"Row {row} is not UTF-8. Assumed Windows-1252: if labels look wrong, give --encoding.")
    for byte in range(128, 256):
        text = text.replace(chr(0xDC00 + byte), bytes([byte]).decode("cp1252", "backslashreplace"))
    return text


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        row = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(f"Row {row} is not valid {encoding}. Give the file's own --encoding.") from None
    except (LookupError, UnicodeError):
        raise InputError(f"Unknown encoding {encoding!r}. Try one such as cp1252 or shift_jis.") from None


def _text(data: bytes, encoding: str | None, words: Sequence[str], notes: list[str]) -> tuple[str, bool]:
    """The text, and whether its encoding had to be guessed."""
    for mark, marked_encoding in MARKS.items():
        if data.startswith(mark):
            return _decoded(data, marked_encoding), False
    if encoding is not None:
        return _decoded(data, encoding), False
    if text := _as_unmarked_utf16(data):
        return text, False
    with suppress(UnicodeDecodeError):
        return data.decode(), False
    _refuse_binary(data[:START].rstrip(b"\x1a\0").decode("latin-1"))
    if page := _code_page(data[:SAMPLE], words):
        return _decoded(data, page), False
    return _as_windows_1252(data, notes), True


def _refuse_binary(text: str) -> None:
    control_characters = re.findall("[\0-\x08]", text[:START])
    if len(control_characters) > 10:
        raise InputError(NOT_TEXT)


def _refuse_long_lines(lines: list[bytes]) -> None:
    longest = max(map(len, lines), default=0)
    is_on_one_line = len(lines) < 10 and sum(bool(line.strip()) for line in lines) == 1
    if is_on_one_line and longest > LONGEST_LONE_HEADER:
        raise InputError("The whole file is on one line. Save it with a line break after each row.")
    if longest > MAX_LINE:
        row = list(map(len, lines)).index(longest) + 1
        raise InputError(
            f"Row {row} has {longest:,} bytes on one line, and the limit is {MAX_LINE:,}. "
            "Save the file with a line break after each row, or with only the columns that you need."
        )


def _csv_reader(lines: list[bytes], separator: str, strict: bool) -> Any:
    texts: Iterator[str] = map(bytes.decode, lines)
    if separator == " ":  # any run of spaces and tabs is one separator
        texts = (text.replace("\t", " ").strip() for text in texts)
    return csv.reader(texts, delimiter=separator, skipinitialspace=True, strict=strict)


def _rows(lines: list[bytes], separator: str) -> Iterator[Row]:
    reader = _csv_reader(lines, separator, strict=False)
    done = 0
    try:
        for cells in reader:
            if reader.line_num > done + 1:  # a line break in a cell, or a stray quote swallowing rows
                list(_csv_reader(lines[done : reader.line_num], separator, strict=True))
            if cells and (cells[0].strip() or "".join(cells).strip()):
                yield done + 1, cells
            done = reader.line_num
    except csv.Error:
        raise InputError(
            f"Row {done + 1} has a quotation mark that is not closed, or an enormous cell. Correct it."
        ) from None


def _is_blank(lines: list[bytes], separator: str, number: int) -> bool:
    """A line without a separator has no cells."""
    line, mark = lines[number - 1], separator.encode()
    return mark in line and not line.strip(mark + b' "\r\n')


def _likeliest_first(lines: list[bytes]) -> list[str]:
    """The separators, by how many of the first lines have each."""
    lines_with = {mark: sum(mark.encode() in line for line in lines[:200]) for mark in SEPARATORS}
    lines_with[" "] //= 3  # labels and titles have spaces too
    return sorted(lines_with, key=lambda mark: -lines_with[mark])


def text_sheets(data: bytes, encoding: str | None, words: Sequence[str], notes: list[str]) -> list[Sheet]:
    """Decode a text file, and offer it split at each separator that it may use, the likeliest first.

    `words` are the names and labels that the user typed, by which a code page can be recognised.
    """
    text, guessed = _text(data, encoding, words, notes)
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    _refuse_binary(text)
    check_size(max(text.count("\n"), text.count("\r")) - 1, MAX_ROWS, "rows")
    lines = text.encode(errors="replace").splitlines(keepends=True)  # bytes split only at \r and \n
    _refuse_long_lines(lines)
    if lines and (declared := DECLARED_SEPARATOR.match(lines[0])):
        lines[0] = b"\n"
        separators = [declared[1].decode()]
    else:
        separators = _likeliest_first(lines)
    return [
        Sheet(partial(_rows, lines, mark), partial(_is_blank, lines, mark), "", mark, guessed)
        for mark in separators
    ]
