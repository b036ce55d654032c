"""What the measures of a table accept, and what they refuse."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from benchmarks.class_errors import planted, samples
from endogamy.checks import InputError
from endogamy.measures import (
    bootstrap_classes,
    crossing_profile,
    find_barriers,
    find_classes,
    loglinear,
    usual_figures,
)

TABLE = np.array([[300, 200, 2, 0], [150, 250, 1, 3], [4, 0, 90, 60], [0, 1, 70, 80]])


@pytest.mark.filterwarnings("error")
def test_every_kind_of_table_gives_the_same_classes():
    expected = find_classes(TABLE)
    assert expected.boundaries == (2,)
    assert type(expected.boundaries[0]) is int
    for table in [
        TABLE.tolist(),
        TABLE.astype("uint16"),
        np.asfortranarray(TABLE, dtype="float32"),
        pd.DataFrame(TABLE, index=list("abcd"), columns=list("abcd")),
        pd.DataFrame(TABLE, columns=[1, 2, 3, 4], dtype="Int64"),
        xr.DataArray(TABLE, dims=("wife", "husband")),
    ]:
        assert find_classes(table) == expected


def test_named_dimensions_say_which_sex_is_which():
    table = xr.DataArray(planted((30,), husbands=(60,)).T, dims=("husband", "wife"))
    assert find_classes(table, couples=1000, separate_scales=True).wife_boundaries == (30,)


@pytest.mark.parametrize(
    "measure", [find_classes, bootstrap_classes, usual_figures, crossing_profile, find_barriers, loglinear]
)
@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([], "empty"),
        (np.zeros((0, 0)), "empty"),
        (np.zeros((3, 3)), "every cell is 0"),
        ([[5, -1], [0, 5]], "negative cell at row 0, column 1"),
        ([[5, 0], [np.nan, 5]], "NaN cell at row 1, column 0"),
        ([[5, 0], [0, np.inf]], "infinite"),
        ([[5, 0], [0, 10**400]], "enormous"),
        ([[5, "x"], [0, 5]], "row 0, column 1 .* holds 'x'"),
        ([[5, None], [0, 5]], "holds None"),
        (np.eye(2, dtype=bool), "must hold numbers"),
        (np.eye(2, dtype=complex), "must hold numbers"),
        (pd.DataFrame([[5, None], [0, 5]], dtype="Int64"), "row 0, column 1"),
        (np.ma.masked_equal(np.eye(2), 0), "masked"),
        (np.ones((2, 3)), "square, not 2 by 3"),
        ([[1, 2], [3]], "rows differ in length"),
        (np.ones((2, 2, 2)), "two dimensions"),
        ("table.csv", "two dimensions"),
        (np.broadcast_to(1, (50_000, 50_000)), "50,000 levels"),
    ],
)
def test_a_bad_table_is_refused(measure, table, message):
    with pytest.raises(InputError, match=message):
        measure(table)


@pytest.mark.parametrize("columns", [[2, 3, 4, 5], [4, 3, 2, 1]])
def test_rows_and_columns_that_do_not_line_up_are_refused(columns):
    table = pd.DataFrame(TABLE, index=[1, 2, 3, 4], columns=columns)
    with pytest.raises(InputError, match="reindex"):
        find_classes(table)
    assert find_classes(table, separate_scales=True).count == 2


@pytest.mark.parametrize("measure", [find_classes, bootstrap_classes])
@pytest.mark.parametrize(
    "option",
    [{"strength": 1.5}, {"strength": np.nan}, {"couples": 0}, {"couples": "9"}, {"separate_scales": "no"}],
)
def test_a_bad_option_is_refused(measure, option):
    with pytest.raises(InputError, match=next(iter(option))):
        measure(TABLE, **option)


def test_shares_need_the_size_of_the_sample():
    with pytest.raises(InputError, match="couples="):
        find_classes(TABLE / TABLE.sum())
    assert find_classes(TABLE / TABLE.sum(), couples=1000).count == 2
    assert find_classes(TABLE / TABLE.sum(), couples=10).count == 1


@pytest.mark.parametrize("table", [100 * TABLE / TABLE.sum(), TABLE / TABLE.sum(axis=1, keepdims=True)])
def test_percentages_draw_a_warning(table):
    with pytest.warns(UserWarning, match="couples="):
        find_classes(table)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("weight", [5000, 4999.5])
def test_a_small_sample_with_large_weights_draws_a_warning(weight):
    table = weight * next(samples(np.ones((50, 50)), 300, 1, np.random.default_rng(0)))
    with pytest.warns(UserWarning, match="large weights"):
        find_classes(table)
    assert find_classes(table, couples=300).count == 1


@pytest.mark.parametrize("measure", [find_barriers, loglinear])
def test_the_log_linear_measures_take_the_same_tables_and_couples(measure):
    table = next(samples(planted((4,), 0.2, levels=8), 2000, 1, np.random.default_rng(0)))
    for same in [table.tolist(), pd.DataFrame(table), xr.DataArray(table.T, dims=("husband", "wife"))]:
        assert repr(measure(same)) == repr(measure(table))
    assert repr(measure(table / 4096, couples=2000)) == repr(measure(table))
    for couples in (None, 0, "9"):
        with pytest.raises(InputError, match="couples"):
            measure(table / 2000, couples=couples)
    with pytest.raises(InputError, match="reindex"):
        measure(pd.DataFrame(TABLE, index=[1, 2, 3, 4], columns=[4, 3, 2, 1]))
    with pytest.warns(UserWarning, match="couples="):
        measure(table / 20)
