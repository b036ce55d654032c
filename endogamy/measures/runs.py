"""Reducing a run to a few numbers, ours and the user's own, where it is computed."""

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from endogamy.checks import InputError
from endogamy.engine.random import run_seed
from endogamy.measures.classes import STRENGTH, classes_in
from endogamy.measures.homogamy import figures_of, level_values
from endogamy.model import Model, describe
from endogamy.simulation import allocate, one_run, play, sample_times

# `classes` is a float so that it can be NaN, as the measures beside it can.
COLUMNS = np.dtype(
    [
        ("t", "i8"),
        ("classes", "f8"),
        ("index", "f8"),
        ("correlation", "f8"),
        ("gap", "f8"),
        ("couples", "i8"),
        ("encounters", "i8"),
        ("alive", "i8"),
        ("status_mean", "f8"),
        ("status_sd", "f8"),
        ("stalled", "?"),
        ("completed", "i8"),
    ]
)

Rows: TypeAlias = list[tuple[float, ...]]
Measures: TypeAlias = Mapping[str, Callable[[xr.Dataset], Any]]


def summarise_run(
    model: Model, seed: int, number: int, every_sample: bool, measures: Measures, stopped: Callable[[], bool]
) -> Rows | None:
    """Play run `number` of a seed, and give `COLUMNS` and then `measures` for its last window or for each.

    Gives None if it was stopped.
    """
    times = sample_times(model).tolist()
    first_sample = 1 if every_sample else len(times) - 1
    seed_of_run = run_seed(seed, number)
    own_columns = []
    if measures:
        run = one_run(model, seed_of_run, stopped)
        if run is None:
            return None
        run = run.assign_coords(run=number).assign_attrs(seed=seed)
        out = {str(name): variable.values for name, variable in run.items()}
        where = f"In run {number} of {describe(model)}, whose seed is {seed_of_run}, the measure"
        for name, measure in measures.items():
            own_columns.append(_own(measure, run, times[first_sample:], f"{where} {name!r}"))
    else:  # a dataset would cost as much time as a short run
        out = {name: array[0, ...] for name, array in allocate(model, 1).items()}
        play(model, seed_of_run, out, stopped)

    completed = int(out["completed"])
    stalled = completed < model.marriages
    rows = []
    for sample in range(first_sample, len(times)):
        if stopped():
            return None
        marriages = _of_marriages(out["marriages"][sample])
        encounters = int(out["encounters"][sample])
        census = _of_census(out["census"][sample])
        own = [column[sample - first_sample] for column in own_columns]
        rows.append((times[sample], *marriages, encounters, *census, stalled, completed, *own))
    return rows


def _own(measure: Callable[[xr.Dataset], Any], run: xr.Dataset, times: list[int], who: str) -> list[float]:
    """A user's measure at each of `times`. It gets a copy of the run, so it cannot alter another column."""
    try:
        result = measure(run.copy(deep=True))
    except Exception as error:
        raise InputError(f"{who} raised {error!r}.") from error
    values = np.array(None)
    if isinstance(result, xr.DataArray) and result.dims == ("t",):
        missing = set(times) - set(result["t"].values.tolist())
        if missing:
            raise InputError(f"{who} gave no value for t = {min(missing):,}. Give NaN where there is none.")
        values = result.drop_duplicates("t").sel(t=times).values
    elif np.isscalar(result) or getattr(result, "ndim", None) == 0:
        values = np.ma.repeat(result, len(times))
    if values.dtype.kind not in "biuf":
        found = f"{result!r:.60}"
        if getattr(result, "dims", ()):
            found = f"values along {result.dims}"
        raise InputError(
            f"{who} gave {found}. It must give one number, or a DataArray of them along t alone."
        )
    return np.ma.filled(values.astype(float), np.nan).tolist()


def _of_marriages(table: np.ndarray) -> tuple[float, ...]:
    """Classes, index, correlation, gap and couples."""
    cells = np.flatnonzero(table != 0)
    if not len(cells):
        return math.nan, math.nan, math.nan, math.nan, 0
    counts = table.ravel()[cells]
    wife, husband = np.divmod(cells, len(table))
    couples = int(counts.sum())
    floats = table.astype(float)  # the loop's tables need no checking
    classes = classes_in(floats, float(couples), STRENGTH, separate_scales=False)
    usual = figures_of(floats, level_values(None, len(table)))
    gap = int(counts @ abs(wife - husband)) / couples
    return classes.count, classes.index, usual.correlation, gap, couples


def _of_census(census: np.ndarray) -> tuple[float, ...]:
    """Agents alive, and the mean and standard deviation of their status. The sums are exact."""
    counts = census.sum(axis=0)
    scale = np.arange(len(counts))
    alive = int(counts.sum())
    total = int(counts @ scale)
    squares = int(counts @ scale**2)
    if not alive:
        return 0, math.nan, math.nan
    return alive, total / alive, math.sqrt(alive * squares - total**2) / alive
