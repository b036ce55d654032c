"""A file's content, once it is taken out of any gzip, bzip2, xz or zip around it."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from pathlib import Path, PurePosixPath
from types import ModuleType

from endogamy.checks import InputError
from endogamy.observed.reading.cells import quoted
from endogamy.observed.reading.source import MAX_BYTES, check_size, parsing

ZIP = b"PK\3\4"
COMPRESSIONS: dict[bytes, ModuleType] = {
    rb"\x1f\x8b": gzip,
    rb"BZh[1-9](1AY&SY|\x17rE8P\x90)": bz2,  # the letters alone could start a header
    rb"\xfd7zXZ": lzma,
}
DOCUMENT_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}  # a workbook is a zip too
TABLES = {".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".dta", ".sav", ".zsav", ".parquet"}
MOST_LAYERS = 3


def _is_own_file(member: zipfile.ZipInfo) -> bool:
    """Whether a member of a zip is neither a folder nor one of the hidden files that a Mac adds."""
    return not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")


def _only_table(archive: zipfile.ZipFile, notes: list[str]) -> str:
    """The name of the one file in a zip, or of the one table beside such files as a code book."""
    names = [member.filename for member in archive.infolist() if _is_own_file(member)]
    if len(names) == 1:
        return names[0]
    tables = [name for name in names if PurePosixPath(name).suffix.lower() in TABLES]
    if len(tables) != 1:
        raise InputError(
            f"This zip holds {quoted(tables or names) or 'nothing'}, and not a single table. "
            "Unpack it, and give the file to measure."
        )
    notes.append(f"Read {quoted(tables)} from the zip.")
    return tables[0]


def _inside(data: bytes, notes: list[str]) -> bytes | None:
    """What a compressed file or a zip holds. None for any other file."""
    for start, module in COMPRESSIONS.items():
        if re.match(start, data):
            with parsing("a compressed file"), module.open(io.BytesIO(data)) as file:
                return bytes(file.read(MAX_BYTES + 1))
    if not data.startswith(ZIP):
        return None
    with parsing("a workbook or a zip"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if DOCUMENT_PARTS.intersection(archive.namelist()):
            return None
        name = _only_table(archive, notes)
        check_size(archive.getinfo(name).file_size, MAX_BYTES, "bytes once unpacked")
        with archive.open(name) as file:
            return file.read(MAX_BYTES + 1)


def content(path: Path, notes: list[str]) -> bytes:
    """A file's bytes, unpacked if they are packed, and within the limit on size."""
    if path.is_dir() or not path.exists():
        raise InputError(f"There is no file {str(path)!r}. Give the path of a file of marriages.")
    check_size(path.stat().st_size, MAX_BYTES, "bytes")
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)  # a pipe states no size
    check_size(len(data), MAX_BYTES, "bytes")
    for _ in range(MOST_LAYERS + 1):
        inside = _inside(data, notes)
        if inside is None:
            return data
        data = inside
        check_size(len(data), MAX_BYTES, "bytes once unpacked")
    raise InputError(f"The file is packed more than {MOST_LAYERS} times over. Unpack it first.")
