"""Which run and which moments a picture shows, and what to call them."""

import math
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

OWN_RULES = {
    "own accept": "its own rule for accepting suitors",
    "own inherit": "its own rule for a child's status",
}
UNBROKEN_SPACE = "\xa0"


def model_of(runs: xr.Dataset) -> Model:
    """The model that made a dataset, for describing it."""
    is_result = isinstance(runs, xr.Dataset) and "model" in runs.attrs
    if not is_result or "run" not in runs.dims or "t" not in runs.dims:
        raise InputError(
            "This picture needs the dataset that simulate returned. To draw a part of it, select with "
            "lists, as in runs.sel(run=[0])."
        )
    return saved_model(runs.attrs["model"])


def run_of(runs: xr.Dataset, run: int | None) -> int:
    """The run asked for, by default the first."""
    present = runs["run"].values.tolist()
    if run is None:
        return present[0]
    if checks.whole("run", run, 0, max(present)) not in present:
        raise InputError(f"There is no run {run} in this dataset. Choose one of {present!r:.80}.")
    return run


def time_of(runs: xr.Dataset, t: int | None) -> int:
    """The sample time asked for, by default the last."""
    times = runs["t"].values.tolist()
    if t is None:
        return times[-1]
    if t not in times:
        listed = times if len(times) <= 12 else [*times[:3], "…", times[-1]]
        raise InputError(f"There is no sample at t = {t}. Choose one of {', '.join(map(str, listed))}.")
    return int(t)


def _can_play_again(model: Model, one: xr.Dataset) -> bool:
    """Whether a run is whole, has its seed, and is small enough."""
    is_whole = one["t"].values[[0, -1]].tolist() == [0, model.marriages]
    if not is_whole or "run_seed" not in one.coords:
        return False
    is_small = model.population <= MOST_AGENTS and model.levels <= MOST_LEVELS
    return is_small and bool(one["encounters"].sum() <= MOST_ENCOUNTERS)


def in_steps(runs: xr.Dataset, run: int, steps: int) -> xr.Dataset:
    """One run, with about `steps` samples if it has fewer. It is played again from its seed to get them.

    A run that stalled is followed for half as long again as it lasted. A run keeps its own samples if
    it is very large, if it is a part of a longer run, or if playing it again does not end in the very
    census that it recorded.
    """
    model, one = model_of(runs), runs.sel(run=run)
    samples = (one["t"] <= one["completed"]).sum()
    if samples > steps / 2 or not _can_play_again(model, one):
        return one
    length = min(model.marriages, 3 * int(one["completed"]) // 2 + 1)
    try:
        with warnings.catch_warnings(action="ignore", category=StalledWarning):  # it has warned before
            finer = model.replace(marriages=length, sample_every=math.ceil(length / steps))
            again = simulate(finer, 1, int(one["run_seed"]), progress=False).isel(run=0)
    except InputError:  # the model's class is not defined here, or memory is short
        return one
    return again if np.array_equal(again["census"][-1], one["census"][-1]) else one


def counted(number: int, one: str, many: str) -> str:
    """A number with its noun, as in "1 class" and "2 classes"."""
    return f"{number:,} {one if number == 1 else many}"


def _is_built_in(model: Model) -> bool:
    """Whether a model's class is the package's own, or only combines such classes."""
    own_names = {kind.__name__ for kind in type(model).__mro__ if kind.__module__.startswith("endogamy.")}
    is_stand_in = getattr(model, "_stand_in", False)
    return not is_stand_in and own_names.issuperset(type(model).__name__.split("+"))


def short_name(model: Model) -> str:
    """What `describe` gives, in a reader's words: the settings already tell which extensions are in use."""
    name = describe(model)
    if _is_built_in(model) and " with " in name:
        name = name.removeprefix(f"{type(model).__name__} ")
    for code, words in OWN_RULES.items():
        name = name.replace(code, words)
    return name


def full_name(model: Model) -> str:
    """A model's name, with its rules in words."""
    rules = [f"{model.strategy} strategy"]
    if not getattr(model, "inherit", None):  # your own rule replaces both of these
        rules.append(_inheritance(model))
    if model.achieved_sd:
        rules.append("luck")
    return f"{short_name(model)} ({', '.join(rules)})"


def _inheritance(model: Model) -> str:
    if model.inheritance == "clone":
        return "clones"
    words = {0: "father's status", 0.5: "averaged status", 1: "mother's status"}
    return words.get(model.mother_weight, "weighted average")


def wrap(title: str, width: int) -> str:
    """A title that starts with a model's name, in lines of at most `width` characters."""
    kinds, space, rest = title.partition(" ")
    if len(kinds) > width:
        kinds = kinds.replace("+", " + ")
    text = kinds + space + rest
    joined = text.replace(" = ", f"{UNBROKEN_SPACE}={UNBROKEN_SPACE}")
    joined = joined.replace(" run ", f" run{UNBROKEN_SPACE}")
    longest = max(len(word) for word in joined.split(" "))
    lines = textwrap.fill(joined if longest <= width else text, width)
    return lines.replace(UNBROKEN_SPACE, " ")
