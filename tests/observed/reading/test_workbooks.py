"""Workbooks: sheets, merged cells, formulas and errors, in xlsx, xls and ods."""

import datetime
import io

import pandas as pd
import pytest
import xlwt
from observed.samples import CELLS, SHAPES, assert_is_the_sample, edited, read, workbook

from endogamy.checks import InputError

UNSAVED = b"</f><v />" if b"</f><v />" in edited(workbook(Data=[["=1"]])) else b"</f><v></v>"


def ods(rows, **options):
    pd.DataFrame(rows).to_excel(
        saved := io.BytesIO(), engine="odf", **{"header": False, "index": False} | options
    )
    return saved.getvalue()


def xls(rows, merges=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data", cell_overwrite_ok=True)
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    for top, bottom in merges:
        sheet.write_merge(top, bottom, 0, 0, rows[top][0])
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def strict(rows):
    old, new = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
    parts = [b"spreadsheetml/2006/main", b"officeDocument/2006/relationships"]
    return edited(workbook(Data=rows), *((old + part, new + part.replace(b"/2006", b"")) for part in parts))


@pytest.mark.parametrize("write", [ods, xls, strict])
@pytest.mark.parametrize("shape", ["cells", "table"])
def test_other_kinds_of_workbook(tmp_path, shape, write):
    rows, options = SHAPES[shape]
    assert_is_the_sample(read(tmp_path, write(rows), **options))


def test_several_sheets_need_a_choice_unless_hidden(tmp_path):
    rows, options = SHAPES["cells"]
    book = workbook(North=rows[:9], South=rows)
    with pytest.raises(InputError, match=r"'North', 'South'.*--sheet"):
        read(tmp_path, book, **options)
    with pytest.raises(InputError, match="Did you mean 'South'"):
        read(tmp_path, book, sheet="Suoth", **options)
    assert_is_the_sample(read(tmp_path, book, sheet="south", **options))
    book.active, book["North"].sheet_state = 1, "hidden"
    assert_is_the_sample(read(tmp_path, book, **options))


def test_merged_cells_fill_their_rows(tmp_path):
    rows, options = SHAPES["cells"]
    book = workbook(Data=rows)
    for top in range(2, 18, 4):
        book["Data"].merge_cells(f"A{top}:A{top + 3}")
    assert_is_the_sample(read(tmp_path, book, **options))


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("=1+1", "formula with no saved"),
        (datetime.date(2020, 1, 2), "a date"),
        (True, "True"),
        ("#REF!", "REF"),
    ],
)
def test_workbook_cells_that_are_not_numbers(tmp_path, cell, message):
    with pytest.raises(InputError, match=f"Row 3, column 'wife'.*{message}"):
        read(tmp_path, workbook(Data=[["wife", "husband"], [1, 2], [cell, 2], [2, 2]]))


def test_uncalculated_totals_do_no_harm(tmp_path):
    header, *body = SHAPES["table"][0]
    rows = [[*header, "Total"], *([*row, "=SUM(B2:E2)"] for row in body), ["Total", *["=SUM(B2:B5)"] * 5]]
    assert_is_the_sample(read(tmp_path, workbook(Data=rows), table=True))


def test_merged_cells_in_the_last_column(tmp_path):
    book = workbook(Data=[["wife", "husband"], [1, 2], [2, ""], [2, 1], [1, ""]])
    for cells in ("B2:B3", "B4:B5"):
        book["Data"].merge_cells(cells)
    assert read(tmp_path, book).table.values.tolist() == [[1, 1], [1, 1]]


def test_merged_cells_in_xls_and_ods(tmp_path):
    rows, options = SHAPES["cells"]
    nested = pd.DataFrame(CELLS, columns=rows[0]).set_index(["wife", "husband"])  # pandas merges the wives
    for content in (
        xls(rows, [(top, top + 3) for top in (1, 5, 9, 13)]),
        ods(nested, header=True, index=True),
    ):
        assert_is_the_sample(read(tmp_path, content, **options))


def test_saved_formula_values_are_used_and_stated_dimensions_are_not(tmp_path):
    book = workbook(Data=[["wife", "husband"], [1, 1], ["=1+1", 2]])
    content = edited(book, (UNSAVED, b"</f><v>2</v>"), (b'ref="A1:B3"', b'ref="A1:A1"'))
    assert read(tmp_path, content).table.values.tolist() == [[1, 0], [0, 1]]


def test_a_formulas_zero_counts_only_in_a_calculated_workbook(tmp_path):
    book, zero = workbook(Data=[["", "b", "a"], ["b", 7, "=1-1"], ["a", 0, 5]]), (UNSAVED, b"</f><v>0</v>")
    with pytest.raises(InputError, match=r"Row 2, column 'a'.*uncalculated"):
        read(tmp_path, edited(book, zero), table=True)
    assert read(tmp_path, edited(book, zero, (b' fullCalcOnLoad="1"', b"")), table=True).couples == 12


def test_an_error_in_ods_is_not_an_empty_cell(tmp_path):
    cell = b'<table:table-cell office:value-type="string" office:string-value="" calcext:value-type="error">'
    cell += b"<text:p>#REF!</text:p></table:table-cell>"
    content = edited(
        ods([["wife", "husband"], [1, 2]]),
        (b"<office:document-content ", b'<office:document-content xmlns:calcext="urn:calcext" '),
        (b"</table:table>", b"<table:table-row>%b</table:table-row></table:table>" % (2 * cell)),
    )
    with pytest.raises(InputError, match=r"Row 3, column 'wife'.*REF"):
        read(tmp_path, content)


FAR_IN_ODS = (
    b'<table:table-row table:number-rows-repeated="2000"><table:table-cell office:value-type="float" '
    b'office:value="1" table:number-columns-repeated="16000"/></table:table-row>'
)
TWO_COUPLES = [["wife", "husband"], [1, 2], [2, 1]]


@pytest.mark.parametrize("place", ["XFD1", "XFD2000", "Z1048576", "XFD1048576"])
def test_a_stray_cell_takes_no_memory_for_the_empty_ones_before_it(tmp_path, place):
    rows, options = SHAPES["couples"]
    book = workbook(Data=rows)
    book["Data"][place] = "stray remark"
    book["Data"]["A1500"] = "Source: our own"
    result = read(tmp_path, book, **options)
    assert_is_the_sample(result)
    assert "Skipped row 1500" in result.notes[0]


def test_a_sheet_with_a_stray_cell_keeps_its_merges_dates_and_row_numbers(tmp_path):
    book = workbook(Data=[["wife", "husband"], [1, 2], ["", 1], [], [2, 2]])
    book["Data"].merge_cells("A2:A3")
    book["Data"]["XFD9000"] = "stray remark"
    assert read(tmp_path, book).table.values.tolist() == [[1, 1], [0, 1]]
    book["Data"]["B5"] = datetime.date(2020, 1, 2)
    with pytest.raises(InputError, match=r"Row 5, column 'husband'.*a date"):
        read(tmp_path, book)


def test_a_far_cell_with_no_address(tmp_path):
    far = b'<row r="1048576">%b<c t="str"><v>stray remark</v></c></row></sheetData>' % (16383 * b"<c/>")
    result = read(tmp_path, edited(workbook(Data=TWO_COUPLES), (b"</sheetData>", far)))
    assert (result.couples, result.missing) == (2, 0)
    assert "Skipped row 1048576" in result.notes[0]


def test_a_sheet_over_the_limit_names_the_cell_and_spares_the_other_sheets(tmp_path):
    book = workbook(Data=TWO_COUPLES, Wide=TWO_COUPLES)
    for row in range(1, 1301):
        book["Wide"][f"XFD{row}"] = 0
    wide = b'</table:table><table:table table:name="Wide">%b</table:table>' % FAR_IN_ODS
    for content, name, cell in (
        (book, "Data", "XFD1300"),
        (edited(ods(TWO_COUPLES), (b"</table:table>", wide)), "Sheet1", "WQJ2000"),
    ):
        assert read(tmp_path, content, sheet=name).couples == 2
        with pytest.raises(InputError, match=f"{cell}.*limit of 20,000,000 cells"):
            read(tmp_path, content, sheet="Wide")


def test_a_formulas_zero_counts_where_other_formulas_have_values(tmp_path):
    book = workbook(Data=[["", "b", "a"], ["b", "=7", "=1-1"], ["a", 0, 5]])
    content = edited(book, (b"7" + UNSAVED, b"7</f><v>7</v>"), (UNSAVED, b"</f><v>0</v>"))
    result = read(tmp_path, content, table=True)
    assert result.table.values.tolist() == [[7, 0], [0, 5]]
    assert "recalculate" in result.notes[0]


def test_a_merged_block_fills_its_rows_but_makes_no_new_ones(tmp_path):
    book = workbook(Data=[["wife", "", "husband"], [1, "", 1], ["", "", 2], [2, "", 2]])
    for cells in ("A2:B3", "A4:B5", "C4:D5"):
        book["Data"].merge_cells(cells)
    assert read(tmp_path, book).table.values.tolist() == [[1, 1], [0, 1]]


@pytest.mark.parametrize("style", ["yyyy-mm-dd", "[h]:mm:ss"])
@pytest.mark.parametrize("value", [-(10**15), 10**9, -1e20])
def test_an_impossible_date_in_an_unused_column(tmp_path, style, value):
    book = workbook(Data=TWO_COUPLES)
    book["Data"]["C2"] = value
    book["Data"]["C2"].number_format = style
    assert read(tmp_path, book).couples == 2


def test_a_failure_in_the_compiled_reader_is_one_message(tmp_path, capfd):
    book = xlwt.Workbook()
    book.add_sheet("Data").write(0, 0, -1e20, xlwt.easyxf(num_format_str="yyyy-mm-dd"))
    book.save(saved := io.BytesIO())
    with pytest.raises(InputError, match="date far outside the calendar"):
        read(tmp_path, saved.getvalue())
    assert capfd.readouterr().err == ""


def test_an_empty_cell_of_an_xls_workbook_may_be_a_formula(tmp_path):
    table = [["", "b", "a"], ["b", 50, xlwt.Formula("1+2")], ["a", 12, 30]]
    couples = [["wife", "husband"], [1, 1], [2, xlwt.Formula("1+1")], [2, 1]]
    for rows, options in ((table, {"table": True}), (couples, {})):
        assert "formula with no saved value" in read(tmp_path, xls(rows), **options).lead
    table[1][2] = ""
    assert not read(tmp_path, workbook(Data=table), table=True).doubts
    table[1][2] = 3
    assert not read(tmp_path, xls(table), table=True).doubts
