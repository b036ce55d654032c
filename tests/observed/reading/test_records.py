"""A row for each couple or cell: numbers, missing values, stray rows and DataFrames."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from observed.samples import CELLS, LEVELS, SHAPES, assert_is_the_sample, read, text, workbook

from endogamy.checks import InputError
from endogamy.observed import measure
from endogamy.observed.reading.cells import numbers

PAIRS = "".join(f"{i % 3},{i % 4}\n" for i in range(24))  # the columns add up to 24 and 36


@given(st.lists(st.integers(-(10**11), 10**11), min_size=1), st.sampled_from(["", " ", "\xa0", "'", "mark"]))
def test_numbers_survive_either_convention(cents, group):
    for point, mark in (".,", ",."):
        style = str.maketrans({".": point, ",": mark if group == "mark" else group})
        written = [f"{x / 100:,.2f}".translate(style) for x in cents]
        assert numbers(written, str, None, None, "").tolist() == [x / 100 for x in cents]


@pytest.mark.parametrize(
    ("rows", "options", "levels"),
    [
        ("1,5;2\n2,25;2", {}, (1.5, 2, 2.25)),
        ("1.234;2\n0.125;2", {}, (0.125, 1.234, 2)),
        ("1.234;2\n1.234.567;2", {}, (2, 1234, 1234567)),
        ("1.234;2", {"decimal": ","}, (2, 1234)),
        ("1.234;2", {"decimal": "."}, (1.234, 2)),
        ("1,23,456;−2e1", {}, (-20, 123456)),
        ("12.0;12\n012;１３", {}, (12, 13)),
        ("3;1\n1;2", {"order": [3, 1, 2]}, ("3", "1", "2")),
    ],
)
def test_spellings_of_numbers(tmp_path, rows, options, levels):
    assert read(tmp_path, f"wife;husband\n{rows}\n", **options).levels == levels


@pytest.mark.parametrize(
    "blank", ["", " ", "NA", "n/a", "NaN", ".", "-", "?", "#N/A", "NULL", "None", "99.0", ".a", "Don't know"]
)
def test_missing_statuses_are_counted(tmp_path, blank):
    result = read(tmp_path, f"wife,husband\n1,{blank}\n{PAIRS}{blank},2\n", missing=[99])
    assert (result.couples, result.missing, result.levels) == (24, 2, (0, 1, 2, 3))
    assert "rows 2, 27" in result.notes[0]


def test_a_label_in_the_order_is_never_missing_or_a_total(tmp_path):
    result = read(tmp_path, "wife,husband\nNone,NA\nNA,all\nall,\n", order=["none", "NA", "all"])
    assert (result.couples, result.missing) == (2, 1)


def test_missing_cells_count_by_their_weight(tmp_path):
    result = read(tmp_path, "wife,husband,n\n1,1,30\n2,2,40\n1,NA,7\nNA,2,\n", weight="n")
    assert (result.couples, result.missing) == (70, 7)


def test_likely_missing_codes_are_pointed_out(tmp_path):
    assert "--missing -9 99" in read(tmp_path, f"wife,husband\n{PAIRS}99,-9\n").notes[0]


@pytest.mark.parametrize(
    "content",
    [
        f"wife,husband\n{PAIRS}Total,36\n",
        f"wife,husband\n{PAIRS}24,36\n",
        f"wife,husband\n24,36\n{PAIRS}",
        f"wife,husband\n{PAIRS[:40]}Wife,Husband\n{PAIRS[40:]}",
        "id,wife,husband\n" + "".join(f"7,{line}\n" for line in PAIRS.split()) + "Sum,24,36\nMean,1,1.5\n",
    ],
)
def test_totals_and_repeated_headers_are_skipped_with_a_note(tmp_path, content):
    result = read(tmp_path, content)
    assert (result.couples, result.missing, result.levels) == (24, 0, (0, 1, 2, 3))
    assert result.notes[0].startswith("Skipped")


@pytest.mark.parametrize("extra", ["Total,,588", ",,588", "Serf,Total,213\nTOTAL,Serf,208\nAll,All,588"])
def test_totals_among_cells(tmp_path, extra):
    rows, options = SHAPES["cells"]
    assert_is_the_sample(read(tmp_path, text(rows) + extra, **options))


def test_cells_without_their_weight_are_pointed_out(tmp_path):
    assert "--weight" in read(tmp_path, text(SHAPES["cells"][0]), order=LEVELS).notes[0]
    assert not read(tmp_path, text(SHAPES["couples"][0]), order=LEVELS).notes


def test_a_total_in_another_column_is_pointed_out(tmp_path):
    result = read(tmp_path, "wife,husband,area,n\n1,2,North,5\n1,2,All,5\n", weight="n")
    assert "row 3, marked 'Total' or 'All'" in result.notes[0]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("wife,husband\n", {}, "no couples"),
        ("wife,husbnd\n1,2", {}, "no column 'husband'. Did you mean 'husbnd'"),
        ("wife,husband,Wife\n1,2,3", {}, "Row 1 has more than one column called 'wife'"),
        ("1,2\nwife,husband\n3,4", {}, "Row 1 looks like a couple above"),
        ("wife,husband\n1,2\n\n1,5,2\n3,3", {}, "Row 4 has 3 cells"),
        ("wife,husband,note\n1,2,\n1,5,2,\n3,3,", {}, "Row 3 has 4 cells"),
        ("id,wife,husband\n1,1,2\n2,1\n3,3,3", {}, "Row 3 has 2 cells"),
        ("id,wife,husband\n1,1,2\nSubtotal,1,2\n3,3,3", {}, "Row 3 looks like a total"),
        ("wife,husband\n1,2\n2,about 3", {}, "Row 3, column 'husband': 'about 3' is not a number"),
        ("wife,husband\n1,2\n2,3²", {}, "Row 3.*not a number"),
        ("wife,husband\n1,2\n2,inf", {}, "Row 3.*not a number"),
        ("wife,husband\n1,2\n2,1e999", {}, "Row 3.*not a number"),
        ("wife,husband\n1,2\n2,01/02/2024", {}, "Row 3.*not a number"),
        ("wife,husband\nlow,high\nmid,low", {}, "Row 2.*--order.*'low', 'high', 'mid'.*--unordered"),
        ("wife,husband\nlow,low\nlow,hihg", {"order": ["low", "high"]}, "Row 3.*Did you mean 'high'"),
        ("wife;husband\n1;2\n1.234;2", {}, "Row 3.*--decimal"),
        ('wife,husband\n1,2\n"1,234",2', {}, "Row 3.*--decimal"),
        ("wife;husband\n1.5;2\n1,5;2", {}, "Row 3.*another decimal mark than Row 2"),
        ("wife;husband\n1.5;2", {"decimal": ","}, "Row 2.*does not fit"),
        ("wife,husband,n\n1,1,5\n1,2,-1", {"weight": "n"}, "Row 3, column 'n'.*negative"),
        ("wife,husband,n\n1,1,5\n1,2,", {"weight": "n"}, "Row 3, column 'n'.*must be given"),
        ("wife,husband,n\n1,2,0", {"weight": "n"}, "No couple"),
        ("wife,husband\n1,\nNA,2", {}, "No couple"),
        ("wife,husband\n1,1\n1,1", {}, "same status"),
        ("wife,husband\n1,2", {"husband": "WIFE"}, "different column"),
        ("wife,husband\n1,2", {"order": "1,2"}, "list of labels"),
        ("wife,husband\n1,2", {"order": ["a", "A"]}, "repeated"),
        ("wife,husband\n1,2", {"order": [1, 2], "bins": 2}, "Only numbers"),
        ("wife,husband\n1,2", {"weight_kind": "survey"}, "both or neither"),
    ],
)
def test_what_is_ambiguous_names_its_row_and_cause(tmp_path, content, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, **options)


def test_data_frames():
    frame = pd.DataFrame(CELLS, columns=["Wife ", "Husband", "n"])
    before = frame.copy()
    ordered = frame.astype(dict.fromkeys(["Wife ", "Husband"], pd.CategoricalDtype(LEVELS, ordered=True)))
    assert_is_the_sample(measure(frame, weight="n", order=LEVELS, resamples=2))
    assert_is_the_sample(measure(ordered, weight="n", resamples=2))
    assert_is_the_sample(measure(ordered.set_index(["Wife ", "Husband"]), weight="n", resamples=2))
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize("dtype", ["float32", "Int64", "object", "string", "category"])
def test_missing_values_of_each_dtype(dtype):
    frame = pd.DataFrame({"wife": [1, 2, None], "husband": [1, 1, 2]}).astype(dtype)
    result = measure(frame, resamples=2)
    assert (result.couples, result.missing, result.levels) == (2, 1, (1, 2))


@pytest.mark.parametrize("column", [pd.to_datetime(["2020", "2021"]), [True, False], [np.inf, 1], [[1], [2]]])
def test_data_frame_values_that_are_not_statuses(column):
    with pytest.raises(InputError, match="Row a, column 'wife'"):
        measure(pd.DataFrame({"wife": column, "husband": [1, 2]}, index=["a", "b"]))


def test_couples_with_neither_status_are_counted_but_spacers_and_padding_are_not(tmp_path):
    rows = [["wife", "husband"], ["", ""], [1, 1], ["", ""], ["", ""], [2, ""], [2, 1], ["", ""]]
    for content in (text(rows), text(rows, "\t", "\r\n"), text(rows, ";", "\n\n"), workbook(Data=rows)):
        result = read(tmp_path, content)
        assert (result.couples, result.missing) == (2, 4)
    assert read(tmp_path, "id,wife,husband\n1,1,1\n,,\n2,,\n3,2,1\n").missing == 1
