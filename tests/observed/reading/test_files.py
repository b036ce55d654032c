"""Files as people save them give the clean file's result, or a message."""

import bz2
import gzip
import io
import lzma
import zipfile

import pytest
from observed.samples import LEVELS, SHAPES, assert_is_the_sample, edited, read, text, workbook

from endogamy.checks import InputError
from endogamy.observed import measure
from endogamy.observed.reading import archives, text_files, workbooks


def zipped(**members):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return saved.getvalue()


FORMS = {
    "clean": text,
    "byte-order mark": lambda rows: text(rows).encode("utf-8-sig"),
    "UTF-16 with tabs": lambda rows: text(rows, "\t", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda rows: text(rows).encode("utf-16-be"),
    "UTF-32": lambda rows: text(rows).encode("utf-32"),
    "Windows-1252 with semicolons": lambda rows: text(rows, ";").encode("cp1252"),
    "one stray byte": lambda rows: text(rows).encode().replace("é".encode(), b"\xe9", 1),
    "old Mac line ends": lambda rows: text(rows, end="\r"),
    "separate accents": lambda rows: text(rows).replace("é", "e\u0301", 1),
    "sep line": lambda rows: "sep=;\n" + text(rows, ";"),
    "capitals": lambda rows: text(rows[:1]).upper() + text(rows[1:]).lower(),
    "spaces": lambda rows: text(rows, " ,\xa0 ", " \n"),
    "quotes": lambda rows: text([[f'"{cell}"' for cell in row] for row in rows], " , "),
    "title": lambda rows: "Marriages, by rank, 1750\n\n" + text(rows, ";"),
    "empty rows": lambda rows: text(rows[:3]) + "\n,,\n  \n" + text(rows[3:]) + ",,\n\n",
    "trailing separators": lambda rows: text(rows[:1]) + text(rows[1:], end=",\n"),
    "footnotes": lambda rows: text(rows) + "\nSource: parish registers, 1750\n* First marriages only\n",
    "units": lambda rows: text([rows[0], ["(rank)"] * len(rows[0]), *rows[1:]]),
    "remarks": lambda rows: text([[*row, '"checked,\ntwice"'] for row in rows]),
    "spaces between": lambda rows: text([[f'"{cell}"' for cell in row] for row in rows], " "),
    "aligned by spaces": lambda rows: text(
        [[f'"{cell}"'.rjust(15) for cell in row] for row in rows], "", " \n"
    ),
    "gzip": lambda rows: gzip.compress(text(rows).encode("utf-16")),
    "bzip2": lambda rows: bz2.compress(text(rows).encode()),
    "xz": lambda rows: lzma.compress(text(rows).encode(), preset=0),
    "zip": lambda rows: zipped(**{"data/couples": text(rows), "__MACOSX/data/._couples": "x"}),
    "zip with a code book": lambda rows: zipped(**{"README.txt": "x", "a.xlsx": edited(workbook(Data=rows))}),
    "xlsx": lambda rows: workbook(Data=rows),
    "xlsx, offset": lambda rows: workbook(Data=[["Title"], [], *(["", *row] for row in rows), ["Our note"]]),
    "xlsx, later sheet": lambda rows: workbook(Notes=[["Read me"]], Empty=[], Data=rows),
    "xlsx, numbers as text": lambda rows: workbook(Data=[list(map(str, row)) for row in rows]),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("shape", ["cells", "table"])  # one reader serves rows of couples and of cells
def test_every_form_of_every_shape(tmp_path, shape, form):
    rows, options = SHAPES[shape]
    assert_is_the_sample(read(tmp_path, FORMS[form](rows), **options))


@pytest.mark.parametrize(
    ("page", "low", "high"),
    [
        ("cp1251", "смерд", "боярин"),
        ("cp1250", "chłop", "książę"),
        ("cp932", "平民", "貴族"),
        ("mac_roman", "métayer", "élite"),
    ],
)
def test_the_words_typed_reveal_the_code_page(tmp_path, page, low, high):
    content = f"wife,husband\n{low},{low}\n{high},{low}\n".encode(page)
    assert read(tmp_path, content, order=[low, high]).table.values.tolist() == [[1, 0], [1, 0]]


def test_a_guessed_code_page_is_noted_and_a_garbled_one_refused(tmp_path):
    table = ",{0},b\n{0},5,1\nb,1,5\n"
    assert "Windows-1252" in read(tmp_path, table.format("é").encode("cp1252"), table=True).notes[0]
    russian = table.format("смерд").encode("cp1251")
    with pytest.raises(InputError, match=r"Row 2.*--encoding"):
        read(tmp_path, russian, table=True)
    assert read(tmp_path, russian, table=True, encoding="cp1251").levels == ("смерд", "b")


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "empty"),
        (bytes(range(256)) * 9, {}, "not a CSV"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), {}, "damaged or has a password"),
        (gzip.compress(b"wife,husband\n1,2\n", mtime=0)[:-9], {}, "compressed file, or it is damaged"),
        (b"<stata_dta>cut short", {}, "Stata file, or it is damaged"),
        (b"$FL2@(#) cut short", {}, "SPSS file.*damaged"),
        (b"PAR1\x15 cut short", {}, "Parquet file, or it is damaged"),
        (gzip.compress(b"RDX3\nX\n" + b"\0\0\0\xd8" * 900, mtime=0), {}, r"RData.*write\.csv"),
        (b"X\n\0\0\0\3" + bytes(range(40)), {}, "RDS"),
        ("0 HEAD\n1 CHAR UTF-8\n0 @I1@ INDI\n", {}, "GEDCOM.*export a CSV"),
        ("0 HEAD\r\n1 CHAR UNICODE\r\n".encode("utf-16"), {"table": True}, "GEDCOM"),
        ('[{"wife": 1, "husband": 2}]', {}, "JSON"),
        ("<html><table><tr><td>wife</td></tr></table></html>", {}, "web page"),
        (b"\0\xd8\0\xd8" * 900 + b"\0", {}, "not a CSV"),
        (zipped(**{"a.csv": "x", "b.csv": "y"}), {}, "'a.csv', 'b.csv', and not a single table"),
        ("wife,husband," + "1,2," * 100, {}, "whole file is on one line"),
        pytest.param("wife,husband\n" + "1,2," * 600_000, {}, "Row 2 has 2,400,000 bytes", id="a long line"),
        ("wife husband\n1 2\n3\n4 5\n6 7", {}, "Row 3 has 1 cell"),
        (b"PK\3\4 cut short", {}, "damaged"),
        (b"wife,husband\n1,2\n\xff,3\n", {"encoding": "utf-8"}, "Row 3 is not valid utf-8"),
        ("wife,husband\n1,2\n", {"encoding": "klingon"}, "Unknown encoding"),
        ("wife,husband\n1,2\n", {"sheet": "A"}, "no sheets"),
        ('wife,husband,note\n1,2,"a\n3,4,b\n5,6,c\n', {}, "Row 2 has a quotation mark"),
        ('wife,husband,note\n1,2,"a\n3,4,b\n5,6,"c\n', {}, "Row 2 has a quotation mark"),
    ],
)
def test_unreadable_files(tmp_path, content, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, **options)


def test_no_such_file(tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv"):
        with pytest.raises(InputError, match="no file"):
            measure(path)


@pytest.mark.parametrize("separator", " \t,")
def test_row_names_as_r_writes_them(tmp_path, separator):
    rows = [['"wife"', '"husband"'], ['"1"', 3, 1], ['"2"', 1, "NA"], ['"4"', 1, 1]]
    result = read(tmp_path, text(rows, separator))
    assert (result.levels, result.table.values.tolist(), result.missing) == ((1, 3), [[1, 0], [1, 0]], 1)


def test_a_decimal_comma_in_every_row_is_not_a_row_name(tmp_path):
    with pytest.raises(InputError, match="Row 2 has 3 cells"):
        read(tmp_path, "wife,husband\n12,5,14\n9,5,10\n")


@pytest.mark.parametrize(
    ("module", "limit", "value", "form"),
    [
        (archives, "MAX_BYTES", 1000, "clean"),
        (archives, "MAX_BYTES", 5000, "gzip"),  # once unpacked
        (archives, "MAX_BYTES", 5000, "zip"),
        (text_files, "MAX_ROWS", 100, "clean"),
        (workbooks, "MAX_BYTES", 50_000, "xlsx"),
        (workbooks, "MAX_CELLS", 1000, "xlsx"),
    ],
)
def test_size_limits(tmp_path, monkeypatch, module, limit, value, form):
    monkeypatch.setattr(module, limit, value)
    with pytest.raises(InputError, match="limit"):
        read(tmp_path, FORMS[form](SHAPES["couples"][0]), order=LEVELS)


@pytest.mark.parametrize(
    "name", ["BZh", "BZh9", "$FL2", "PK", "PAR1", "RDX2", "0 HEAD x", "%PDF-", "<table>"]
)
def test_a_header_may_start_as_another_kind_of_file_does(tmp_path, name):
    assert read(tmp_path, f"{name},wife,husband\n" + "0,1,2\n" * 60).couples == 60


@pytest.mark.parametrize("form", ["clean", "Windows-1252 with semicolons", "xlsx"])
@pytest.mark.parametrize("shape", ["cells", "table"])
def test_a_header_below_the_hundredth_row_is_named_as_the_cause(tmp_path, shape, form):
    rows, options = SHAPES[shape]
    preamble = [[f"Remark {i} on the sources"] for i in range(250)]
    with pytest.raises(InputError, match="header is in row 251, but it must be among the first 100"):
        read(tmp_path, FORMS[form](preamble + rows), **options)
    assert_is_the_sample(read(tmp_path, FORMS[form](preamble[:99] + rows), **options))
