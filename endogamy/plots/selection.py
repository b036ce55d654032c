"""Which run and which moments a picture shows, and what to call them."""

import textwrap
import warnings

import numpy as np
import xarray as xr

from endogamy import checks
from endogamy.checks import InputError, StalledWarning
from endogamy.model import Model, describe, saved_model
from endogamy.simulation import simulate

# A run is played again for finer steps only if that takes about a second and little memory.
MOST_ENCOUNTERS, MOST_AGENTS, MOST_LEVELS = 10**8, 10**6, 500


def model_of(runs: xr.Dataset) -> Model:
    """The model that made a dataset, for describing it."""
    if not (isinstance(runs, xr.Dataset) and "model" in runs.attrs and {"run", "t"} <= set(runs.dims)):
        raise InputError(
            "This picture needs the dataset that simulate returned. To draw a part of it, select with "
            "lists, as in runs.sel(run=[0])."
        )
    return saved_model(runs.attrs["model"])


def run_of(runs: xr.Dataset, run: int | None) -> int:
    """The run asked for, by default the first."""
    present = runs["run"].values.tolist()
    if run is not None and checks.whole("run", run, 0, max(present)) not in present:
        raise InputError(f"There is no run {run} in this dataset. Choose one of {present!r:.80}.")
    return present[0] if run is None else run


def time_of(runs: xr.Dataset, t: int | None) -> int:
    """The sample time asked for, by default the last."""
    times = runs["t"].values.tolist()
    if t is not None and t not in times:
        listed = times if len(times) <= 12 else [*times[:3], "…", times[-1]]
        raise InputError(f"There is no sample at t = {t}. Choose one of {', '.join(map(str, listed))}.")
    return times[-1] if t is None else int(t)


def in_steps(runs: xr.Dataset, run: int, steps: int) -> xr.Dataset:
    """One run, with about `steps` samples if it has fewer. It is played again from its seed to get them.

    A run that stalled is followed for half as long again as it lasted. A run keeps its own samples if
    it is very large, if it is a part of a longer run, or if playing it again does not end in the very
    census that it recorded.
    """
    model, one = model_of(runs), runs.sel(run=run)
    whole = one["t"].values[[0, -1]].tolist() == [0, model.marriages] and "run_seed" in one.coords
    small = model.population <= MOST_AGENTS and model.levels <= MOST_LEVELS
    enough = (one["t"] <= one["completed"]).sum() > steps / 2
    if enough or not (whole and small) or one["encounters"].sum() > MOST_ENCOUNTERS:
        return one
    try:
        with warnings.catch_warnings(action="ignore", category=StalledWarning):  # it has warned before
            length = min(model.marriages, 3 * int(one["completed"]) // 2 + 1)
            finer = model.replace(marriages=length, sample_every=-(-length // steps))
            again = simulate(finer, 1, int(one["run_seed"]), progress=False).isel(run=0)
    except InputError:  # the model's class is not defined here, or memory is short
        return one
    return again if np.array_equal(again["census"][-1], one["census"][-1]) else one


def full_name(model: Model) -> str:
    """A model's name, with its rules in words."""
    children = "clones" if model.inheritance == "clone" else "averaged status"
    if getattr(model, "inherit", None):  # your own rule replaces both
        children = "inherited status"
    achieved = ", achieved status" if model.achieved_sd else ""
    return f"{describe(model)} ({model.strategy} strategy, {children}{achieved})"


def wrap(title: str, width: int) -> str:
    """A title that starts with a model's name, in lines of at most `width` characters."""
    kinds, space, rest = title.partition(" ")
    text = (kinds.replace("+", " + ") if len(kinds) > width else kinds) + space + rest
    joined = text.replace(" = ", "\xa0=\xa0").replace(" run ", " run\xa0")  # no line breaks at these spaces
    return textwrap.fill(joined if max(map(len, joined.split(" "))) <= width else text, width).replace(
        "\xa0", " "
    )
