"""Totals are known by their arithmetic, under any word and in any shape of file."""

import numpy as np
import pandas as pd
import pytest
from observed.samples import COUNTS, LEVELS, quickly, read


def with_margins(counts, word="Overall", sides="both"):
    names = LEVELS[: len(counts)]
    table = pd.DataFrame(counts, names, names)
    if sides != "column":
        table.loc[word] = table.sum()
    if sides != "row":
        table[word] = table.sum(axis=1)
    return table


def as_cells(table):
    return table.stack().dropna().rename_axis(["wife", "husband"]).reset_index(name="n")


def in_each_shape(folder, table):
    yield read(folder, table.to_csv(), table=True, unordered=True)
    yield quickly(as_cells(table), weight="n", unordered=True)
    shouted = as_cells(table)
    shouted.loc[8, "wife"] = shouted.loc[8, "wife"].upper()
    yield quickly(shouted, weight="n", unordered=True)
    yield quickly(as_cells(table).sort_values(["wife", "husband"]), weight="n", unordered=True)


@pytest.mark.parametrize("word", ["Overall", "I alt", "計"])
@pytest.mark.parametrize("layout", ["both", "row", "column", "first", "no grand total"])
def test_margins_that_add_up_are_skipped(tmp_path, word, layout):
    counts = COUNTS * [[9], [1], [1], [1]]  # a row that outweighs a margin with no grand total
    table = with_margins(counts, word, layout)
    if layout == "first":
        table = table.iloc[[4, 0, 1, 2, 3], [4, 0, 1, 2, 3]]
    if layout == "no grand total":
        table = table.astype(object)
        table.iloc[-1, -1] = None
    for result in in_each_shape(tmp_path, table):
        np.testing.assert_array_equal(result.table.loc[LEVELS, LEVELS], counts)
        assert (result.couples, result.doubts) == (counts.sum(), ())


@pytest.mark.parametrize("decimals", [0, 1, 2])
def test_margins_of_rounded_cells(decimals):
    table = with_margins(COUNTS * 1.37).round(decimals)
    assert list(quickly(table, table=True).levels) == LEVELS


def test_two_levels_and_their_margins_could_be_three_levels():
    table = with_margins(COUNTS[:2, :2])
    result = quickly(table, table=True)
    assert (result.couples, "list all three in --order" in result.lead) == (435, True)
    told = quickly(table, table=True, order=list(table))
    assert (told.couples, told.doubts) == (4 * 435, ())
    first = quickly(table.iloc[::-1, ::-1], table=True)
    assert (first.couples, "--recode Overall=Total" in first.lead) == (4 * 435, True)


def test_half_the_people_marrying_at_random_are_a_level():
    names = ["serf", "free", "gentry", "noble"]
    table = pd.DataFrame(np.outer([10, 5, 3, 2], [10, 5, 3, 2]), names, names)
    assert quickly(table, table=True).couples == 400


def test_margins_with_a_slip_are_doubted(tmp_path):
    table = with_margins(COUNTS)
    table.iloc[1, 2] += 30
    for result in in_each_shape(tmp_path, table):
        assert "--recode Overall=Total" in result.lead


def test_a_lone_grand_total_is_doubted():
    cells = as_cells(pd.DataFrame(COUNTS, LEVELS, LEVELS))
    cells.loc[len(cells)] = ["Overall", "Overall", 588]
    assert "--recode Overall=Total" in quickly(cells, weight="n", unordered=True).lead
    assert quickly(cells, weight="n", unordered=True, recode={"Overall": "Total"}).couples == 588


def test_a_part_that_adds_up_the_others_is_skipped():
    tables = {"North": COUNTS, "South": COUNTS.T + 1, "Whole country": COUNTS + COUNTS.T + 1}
    parts = [as_cells(pd.DataFrame(table)).assign(area=name) for name, table in tables.items()]
    result = quickly(pd.concat(parts), weight="n", by="area")
    assert result.by["couples"].to_dict() == {"North": 588, "South": 604}
