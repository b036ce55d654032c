"""Cross-tables: finding the labels, matching the two sides, and removing totals."""

import numpy as np
import pandas as pd
import pytest
from observed.samples import COUNTS, LEVELS, SHAPES, assert_is_the_sample, quickly, read, text, workbook

from endogamy.checks import InputError
from endogamy.observed import measure

TABLE = pd.DataFrame(COUNTS, LEVELS, LEVELS)
HEADER, *BODY = SHAPES["table"][0]


def with_totals(row, column):
    table = TABLE.copy()
    if row is not None:
        table.loc[row] = table.sum()
    if column is not None:
        table[column] = table.sum(axis=1)
    return table


@pytest.mark.parametrize(
    "names",
    [("Total", "Total"), ("All", "Row total"), ("", ""), ("Yhteensä", "Yhteensä"), ("N", None), (None, "")],
)
def test_totals_with_any_label_or_none(tmp_path, names):
    table = with_totals(*names)
    for result in (read(tmp_path, table.to_csv(), table=True), measure(table, table=True, resamples=2)):
        assert_is_the_sample(result)
        assert len(result.notes) == sum(name is not None for name in names)


LAYOUTS = {
    "totals first": with_totals("Total", "Total").iloc[[4, 0, 1, 2, 3], [4, 0, 1, 2, 3]].to_csv(),
    "no grand total": with_totals("Total", "Total").to_csv().replace(",588", ","),
    "columns in another order": TABLE.iloc[:, [2, 0, 3, 1]].to_csv(),
    "no corner cell": text([LEVELS, *BODY]),
    "husbands in rows": TABLE.T.rename_axis("Husband \\ wife").to_csv(),
    "grooms in rows": TABLE.T.rename_axis("Groom/bride").to_csv(),
    "named axes": text([["husband", *LEVELS], ["wife", "", "", "", ""], *BODY]),
    "spanning headings": text([["", "", "Husband"], ["", *HEADER], ["Wife", *BODY[0]]])
    + text([["", *row] for row in BODY[1:]]),
    "empty for zero": TABLE.to_csv().replace(",0\n", ",\n"),
    "dash for zero": TABLE.to_csv().replace(",0\n", ",–\n"),
    "decimal commas": TABLE.astype(float).to_csv(sep=";", decimal=","),
    "a prefix for the sex": TABLE.add_prefix("F", axis=0).add_prefix("H").to_csv(),
    "a suffix for the sex": TABLE.add_suffix("_wife", axis=0)
    .add_suffix("_husband")
    .to_csv(index_label=False),
    "pivot table": workbook(
        Pivot=[["Count of id", "Column Labels"], ["Row Labels", *LEVELS, "Grand Total"]]
        + [[name, *(n or "" for n in row), sum(row)] for name, *row in BODY]
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    assert_is_the_sample(read(tmp_path, LAYOUTS[layout], table=True))


def test_a_given_order_replaces_the_tables_own(tmp_path):
    assert_is_the_sample(read(tmp_path, TABLE.iloc[::-1, ::-1].to_csv(), table=True, order=LEVELS))


def test_an_order_that_is_only_alphabetical_is_pointed_out():
    assert "alphabetical" in measure(TABLE.sort_index().sort_index(axis=1), table=True, resamples=2).notes[0]
    assert not measure(TABLE, table=True, resamples=2).notes


@pytest.mark.parametrize(
    ("labels", "order"),
    [
        (["Armenian", "Jewish", "Tatar", "other"], "alphabetical"),
        (["Armenian", "Jewish", "Tatar", "Other"], "alphabetical"),
        (["Artisan", "Écuyer", "farmer", "Serf"], "alphabetical"),
        (["commoner", "noble"], "alphabetical"),
        (["1-4 years", "12 years", "5-11 years"], "alphabetical"),
        (["1 serf", "2 free", "3 noble"], "file"),
    ],
)
def test_the_alphabet_is_never_taken_for_rank_in_silence(labels, order):
    table = pd.DataFrame(np.eye(len(labels)) * 200 + 3, labels, labels)
    result = quickly(table, table=True)
    assert result.order == order
    assert any("alphabetical" in note and "--unordered" in note for note in result.notes) == (order != "file")
    assert "--unordered" in result.summary()
    assert not quickly(table, table=True, order=labels).notes


ROW_SHARES = TABLE.div(TABLE.sum(axis=1), axis=0)


@pytest.mark.parametrize(
    "shares",
    [
        ROW_SHARES,
        (100 * ROW_SHARES).round(),
        (100 * ROW_SHARES).round(1).assign(Total=100),
        (100 * TABLE / TABLE.sum()).round(),
        ROW_SHARES.map("{:.0%}".format),
    ],
)
def test_percentages_of_rows_or_columns_lack_the_margins(shares):
    with pytest.raises(InputError, match=r"add up to 100%.*--couples cannot"):
        quickly(shares, table=True, couples=588)


def test_percentages_are_used_if_each_rows_size_is_given(tmp_path):
    percent, sizes = (100 * ROW_SHARES).round(2), TABLE.sum(axis=1)
    columns = (100 * TABLE / TABLE.sum()).round(2).T.assign(N=TABLE.sum()).T
    for table in (
        percent.assign(N=sizes),
        percent.assign(Total=sizes),
        percent.assign(Total=100, n=sizes),
        columns,
    ):
        result = read(tmp_path, table.to_csv(), table=True)
        assert result.couples == 588
        np.testing.assert_allclose(result.table, COUNTS, atol=0.02)


def test_counts_that_happen_to_add_up_to_a_hundred(tmp_path):
    assert read(tmp_path, ",b,a\nb,90,10\na,30,70\n", table=True, weight_kind="counts").couples == 200
    even = read(tmp_path, ",b,a\nb,98,2\na,2,98\n", table=True)
    assert (even.couples, "adds up to 100%" in even.notes[0]) == (200, True)
    assert "--couples" in read(tmp_path, ",b,a\nb,60,10\na,5,25\n", table=True).notes[0]


def test_numeric_labels_are_sorted_and_aligned(tmp_path):
    result = read(tmp_path, "wife,10,2,3\n10,5,1,0\n2,2,7,1\n", table=True)
    assert result.levels == (2, 3, 10)
    assert result.table.values.tolist() == [[7, 1, 2], [0, 0, 0], [1, 0, 5]]


def test_an_unknown_status_is_missing_but_none_is_a_level(tmp_path):
    content = ",None,Some,Unknown,Total\nNone,9,1,2,12\nSome,1,8,0,9\nUnknown,3,0,1,4\n"
    result = read(tmp_path, content, table=True)
    assert (result.couples, result.missing, result.levels) == (19, 6, ("None", "Some"))


def test_a_level_that_happens_to_equal_the_others_sum_is_kept(tmp_path):
    assert read(tmp_path, ",a,b,c\na,5,1,1\nb,1,5,2\nc,6,6,3\n", table=True).couples == 30


def test_data_frames(tmp_path):
    TABLE.to_csv(tmp_path / "table.csv")
    assert_is_the_sample(measure(pd.read_csv(tmp_path / "table.csv"), table=True, resamples=2))
    np.testing.assert_array_equal(measure(pd.DataFrame(COUNTS), table=True, resamples=2).table, COUNTS)


def test_shares_need_a_sample_size(tmp_path):
    for shares in (TABLE / 588, (TABLE / 5.88).round(1), (TABLE / 588).map("{:.1%}".format)):
        with pytest.raises(InputError, match="--couples"):
            read(tmp_path, shares.to_csv(), table=True)
    result = read(tmp_path, (TABLE / 588).to_csv(), table=True, couples=588)
    assert (result.couples, result.boundaries) == (588, ("Petit noble",))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text(COUNTS), "no cross-table"),
        ("1,2,3\n2,3,1\n3,1,2\n", "no cross-table"),
        (text(SHAPES["cells"][0]), "no cross-table"),
        (",a,b,c\na,1,2,3\nb,4,5,6\nd,7,8,1", "Row 4: 'd' is not among the labels along the top"),
        (",a,b,c\na,1,2,9\nb,4,5,6", "column 4: 'c' is not among the labels down the side"),
        (",a,b\na,1,2\nb,4,5\nA,7,8", "Row 4: the label 'a' comes twice"),
        (",a,b\na,1,2\nb,4,5\n,7,8", "Row 4 has counts but no label"),
        (",a,b\na,1,2\nb,4,5,6", "column 4 has counts but no label"),
        (",a,b\na,1,2\nb,4", "Row 3 has 1 cell for 2 columns"),
        (",a,b\na,1,2\nb,4,5\nTotal,5,8", "Row 4: a total is 8, but its cells add up to 7"),
        (",a,b\na,1,0\nb,,5", "Row 3, column 'a' is empty.*Forbidden cells.*not supported"),
        (",a,b\na,1,2\nb,NaN,5", "Row 3, column 'a': 'NaN' is not a number.*Forbidden cells.*not supp"),
        (",a,b\na,1,2\nb,-4,5", "Row 3, column 'a': '-4' is negative"),
        (",a,b\na,1.339,2\nb,4,5", "Row 2, column 'a'.*--decimal"),
        (",a,b\na,0,0\nb,0,0", "No couple"),
    ],
)
def test_what_is_ambiguous_names_its_row_and_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, table=True)


@pytest.mark.parametrize("blank", ["", "-"])
def test_a_blank_diagonal_may_be_forbidden(tmp_path, blank):
    content = ",a,b,c\na,_,5,7\nb,3,_,9\nc,4,6,_\n".replace("_", blank)
    result = read(tmp_path, content, table=True, unordered=True)
    assert (result.couples, "forbidden" in result.lead) == (34, True)
