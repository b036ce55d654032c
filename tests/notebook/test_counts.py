"""Cells that count runs show words, and save the numbers behind them."""

import numpy as np

from endogamy.notebook.counts import how_many, tallied


def test_how_many_counts_the_true_runs():
    cell = how_many([True, False, True])
    assert (cell.text, cell.numbers) == ("2 of 3", {"value": 2, "of": 3})


def test_a_tally_leaves_stalled_runs_out_of_its_numbers():
    cell = tallied([4, 7, 7, np.nan])
    assert cell.text == "4 to 7 (7 in 2 of 3 runs); another 1 of 4 stalled"
    assert cell.numbers == {"value": 6, "least": 4, "most": 7, "runs": 3}


def test_runs_that_all_stall_have_no_mean():
    cell = tallied([np.nan, np.nan])
    assert (cell.text, cell.numbers["runs"]) == ("stalled", 0)
    assert np.isnan(cell.numbers["value"])
