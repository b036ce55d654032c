"""A few numbers for each run and window of a simulation."""

import numpy as np
import xarray as xr

from endogamy.checks import InputError
from endogamy.measures.classes import STRENGTH, find_classes
from endogamy.measures.spouses import COUPLE, spouse_gap


def summarise(runs: xr.Dataset, strength: float = STRENGTH) -> xr.Dataset:
    """Measure each marriage table in a dataset.

    Parameters
    ----------
    runs : xarray.Dataset
        The result of `simulate`, or a selection from it.
    strength : float, default 0.5
        The weakest boundary between classes that counts.

    Returns
    -------
    xarray.Dataset
        `classes` and `index`, from `find_classes`; `gap`, the mean distance between spouses; and
        `search`, the encounters that a marriage takes. All four are NaN for an empty window.
    """
    _check_runs(runs)
    tables = runs["marriages"].transpose(..., "wife", "husband")
    married = tables.sum(("wife", "husband"))
    count = np.full(married.shape, np.nan)
    index = np.full(married.shape, np.nan)
    for where in np.ndindex(married.shape):
        if married.values[where]:
            classes = find_classes(tables.values[where], strength=strength)
            count[where] = classes.count
            index[where] = classes.index
    search = runs["encounters"] / married.where(married > 0)
    return xr.Dataset(
        {
            "classes": married.copy(data=count).assign_attrs(long_name="classes"),
            "index": married.copy(data=index).assign_attrs(long_name="endogamy index"),
            "gap": spouse_gap(tables).assign_attrs(long_name="levels between spouses"),
            "search": search.assign_attrs(long_name="encounters a marriage"),
        }
    )


def _check_runs(runs: object) -> None:
    if not isinstance(runs, xr.Dataset):
        raise InputError(
            f"summarise needs the whole dataset that simulate returns, not this {type(runs).__name__}. "
            "Pass summarise(runs) or summarise(runs.isel(t=-1)). For a single table, use find_classes."
        )
    complete = {"marriages", "encounters"} <= set(runs) and set(COUPLE) <= set(runs["marriages"].dims)
    if not complete:
        raise InputError(
            "summarise needs a dataset with encounters, and with marriages by wife and husband. "
            "Pass what simulate returns, and select from it only runs or times."
        )
