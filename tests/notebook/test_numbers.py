"""The rows that a table is saved as."""

import json

import numpy as np
import pandas as pd
import xarray as xr

from endogamy.notebook import Cell, estimate
from endogamy.notebook.numbers import tidy


def test_a_row_holds_unrounded_numbers_and_every_parameter():
    frame = pd.DataFrame({"share": [Cell("33%", value=1 / 3, of=3)]}, pd.Index(["M1"], name="model"))
    rows = tidy(frame, "shares", {"epsilon": 4, "spreads": [0.0, 1.0]})
    shared = {"table": "shares", "epsilon": 4, "spreads": "[0.0, 1.0]"}
    assert rows == [{"model": "M1", "share": 1 / 3, "share of": 3} | shared]


def test_an_estimate_saves_students_interval():
    (row,) = tidy(pd.DataFrame({"x": [estimate([3, 5])]}), "x", {})
    half_width = np.tan(0.475 * np.pi)  # with one degree of freedom, t is Cauchy's distribution
    np.testing.assert_allclose([row["x"], row["x low"], row["x high"]], [4, 4 - half_width, 4 + half_width])


def test_a_column_never_hides_a_parameter_of_the_same_name():
    (row,) = tidy(pd.DataFrame({"epsilon": [49]}), "x", {"epsilon": 9})
    assert (row["epsilon"], row["epsilon (table)"]) == (9, 49)


def test_any_value_can_be_kept_in_a_notebook():
    values = [np.nan, np.inf, np.int64(3), np.True_, xr.DataArray(0.5), pd.NA, "text"]
    frame = pd.DataFrame({"x": [Cell("", value=value) for value in values]})
    kept = json.loads(json.dumps(tidy(frame, "x", {}), allow_nan=False))
    assert [row["x"] for row in kept] == [None, "inf", 3, True, 0.5, None, "text"]
