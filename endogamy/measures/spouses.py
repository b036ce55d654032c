"""Simple measures of marriage tables. Each keeps any leading dimensions, such as run and t."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from endogamy.checks import InputError
from endogamy.measures.selections import ONE_TABLE, TABLES, refuse_other_parts

COUPLE = ("wife", "husband")


def _tables(marriages: ArrayLike) -> xr.DataArray:
    """Square tables of counts, with wife and husband as the last dimensions."""
    refuse_other_parts(marriages, TABLES, axes=2)
    if isinstance(marriages, xr.DataArray) and set(COUPLE) <= set(marriages.dims):
        tables = marriages.transpose(..., *COUPLE)
    else:
        try:
            counts = np.asarray(marriages, dtype=float)
        except (TypeError, ValueError) as error:
            raise InputError(f"A marriage table holds numbers, in rows of equal length: {error}.") from error
        leading = [f"dim_{axis}" for axis in range(counts.ndim - 2)]
        tables = xr.DataArray(counts, dims=[*leading, *COUPLE[: counts.ndim]])
    if tables.ndim < 2 or tables.shape[-1] != tables.shape[-2] or tables.size == 0:
        raise InputError(f"A marriage table is square, wives by husbands. This has shape {tables.shape}.")
    if not (tables.values.min() >= 0 and np.isfinite(tables.values.max())):
        raise InputError("A marriage table holds counts. Remove negative, infinite and NaN values.")
    return tables


def ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    """One over the other, or NaN where there is nothing to divide by."""
    return np.divide(above, below, out=np.full(np.shape(above), np.nan), where=below > 0)


def hypergamy(marriages: ArrayLike) -> xr.DataArray:
    """The paper's h for each status: the share who married up, less the share who married down.

    Parameters
    ----------
    marriages : array_like or xarray.DataArray
        Square tables of counts, wives by husbands, with any leading dimensions.

    Returns
    -------
    xarray.DataArray
        h along `status`, for both sexes together. It runs from -1 to 1, and is NaN for a status at
        which nobody married.
    """
    tables = _tables(marriages)
    counts = tables.values
    scale = np.arange(tables.shape[-1])
    wife_goes_up = np.sign(scale - scale[:, None])  # 1 where the wife marries up, -1 where the husband does
    wives_up = np.einsum("...wh,wh->...w", counts, wife_goes_up)
    husbands_down = np.einsum("...wh,wh->...h", counts, wife_goes_up)
    people = counts.sum(-1) + counts.sum(-2)
    h = ratio(wives_up - husbands_down, people)
    like = tables.isel(husband=0, drop=True).rename(wife="status")
    return xr.DataArray(h, like.coords, like.dims, name="hypergamy")


def hypergamy_swing(table: ArrayLike) -> float:
    """The measure that the paper proposes: the mean distance between hypergamy's minima and maxima.

    We read the distance as the difference in h between a local minimum and the maximum next to it.
    Statuses at which nobody married are skipped, and the two ends count as turning points.
    The result runs from 0, if h is the same everywhere, to 2. It is NaN for a table without marriages.
    """
    refuse_other_parts(table, ONE_TABLE, axes=2)
    h = hypergamy(table).values
    if h.ndim != 1:
        raise InputError(f"Give {ONE_TABLE}.")
    h = h[~np.isnan(h)]
    if len(h) == 0:
        return np.nan
    steps = np.diff(h)
    directions = np.sign(steps[steps != 0])
    swings = 1 + np.count_nonzero(np.diff(directions))  # each is an unbroken rise or fall
    return float(np.abs(steps).sum() / swings)


def spouse_gap(marriages: ArrayLike) -> xr.DataArray:
    """The mean number of levels between spouses.

    Parameters
    ----------
    marriages : array_like or xarray.DataArray
        Square tables of counts, wives by husbands, with any leading dimensions.

    Returns
    -------
    xarray.DataArray
        A value for each table, or NaN for one without marriages.
    """
    tables = _tables(marriages)
    scale = np.arange(tables.shape[-1])
    distance = np.abs(scale - scale[:, None])
    total_distance = np.einsum("...wh,wh->...", tables.values, distance)
    mean = ratio(total_distance, tables.values.sum((-2, -1)))
    like = tables.isel(wife=0, husband=0, drop=True)
    return xr.DataArray(mean, like.coords, like.dims, name="spouse_gap")
