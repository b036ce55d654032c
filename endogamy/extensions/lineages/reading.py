"""Reading the lists of a pedigree from a simulation's dataset."""

from typing import Any

import numpy as np
import xarray as xr

from endogamy import checks
from endogamy.checks import InputError
from endogamy.extensions.lineages.part import count_people
from endogamy.extensions.lineages.register import RECORDED, TIMES
from endogamy.extensions.lineages.validation import UNKNOWN
from endogamy.model import saved_model

CUT = "Some people were cut from this dataset. Keep the whole of its person axis."


def lists_of_run(runs: xr.Dataset, run: int | None) -> dict[str, np.ndarray]:
    """The arguments of `Pedigree` for one run. See `Pedigree.from_runs`."""
    if not _has_pedigree(runs):
        raise InputError("There is no pedigree here. Give simulate(paper_model('M1', pedigree=True)).")
    one = _choose(runs, run)
    model = saved_model(runs.attrs["model"])

    if set(TIMES) <= set(one):
        was_born = one["person_sex"].values != UNKNOWN
        born = one["person_born"].values[was_born]
        died = one["person_died"].values[was_born]
        if np.count_nonzero(died == np.inf) != model.population:
            raise InputError(CUT)
    else:
        if one["mother"].size != count_people(model):
            raise InputError(CUT)
        born, died = _times_from_order(one, model.population)

    everyone = slice(len(born))  # a run that stalled leaves blanks after them
    return {
        "mother": one["mother"].values[everyone],
        "father": one["father"].values[everyone],
        "sex": one["person_sex"].values[everyone],
        "status": one["person_status"].values[everyone],
        "born": born,
        "died": died,
    }


def _has_pedigree(runs: Any) -> bool:
    if not isinstance(runs, xr.Dataset):
        return False
    return {*RECORDED, "completed"} <= set(runs) and "model" in runs.attrs


def _choose(runs: xr.Dataset, run: int | None) -> xr.Dataset:
    """One run of a dataset, which may itself be a single run."""
    present = np.atleast_1d(runs["run"]).tolist()
    if run is None and present:
        run = present[0]
    run = checks.whole("run", run, 0, 2**63)
    if run not in present:
        raise InputError(f"There is no run {run} in this dataset. Choose one of {present!r:.80}.")
    return runs.sel(run=run) if "run" in runs.dims else runs


def _times_from_order(one: xr.Dataset, founders: int) -> tuple[np.ndarray, np.ndarray]:
    """Births and deaths in a run where the k-th marriage replaces a couple by their children at time k."""
    marriages = np.arange(1, int(one["completed"]) + 1)
    born = np.concatenate([np.zeros(founders), marriages.repeat(2)])
    died = np.full(len(born), np.inf)
    children = slice(founders, len(born))
    for role in ("mother", "father"):
        parents = one[role].values[children]
        died[parents] = born[children]
    return born, died
