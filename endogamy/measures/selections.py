"""Telling users which part of a simulation's result a measure wants."""

from typing import Any

import xarray as xr

from endogamy.checks import InputError

ONE_TABLE = 'one table of marriages, such as runs["marriages"].isel(run=0, t=-1)'
TABLES = 'tables of marriages, such as runs["marriages"]'
ONE_CENSUS = 'one census, such as runs["census"].isel(run=0, t=-1).sum("sex")'
NOT_LEVELS = {"run", "t", "sex"}


def refuse_other_parts(given: Any, wanted: str, axes: int) -> None:
    """Refuse a whole dataset, or a variable with fewer than `axes` dimensions that could be levels."""
    if isinstance(given, xr.Dataset):
        raise InputError(f"Give {wanted}, not the whole dataset.")
    if not isinstance(given, xr.DataArray):
        return
    could_be_levels = set(given.dims) - NOT_LEVELS
    if len(could_be_levels) < axes:
        dimensions = ", ".join(map(str, given.dims)) or "no dimension"
        raise InputError(f"Give {wanted}, not an array along {dimensions}.")
