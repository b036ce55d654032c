"""An experiment on learners: one noble is willing, once, to marry a commoner."""

import copy

import numpy as np
import xarray as xr

from endogamy import checks
from endogamy.checks import InputError
from endogamy.engine.random import run_seed
from endogamy.engine.rules import FEMALE, remember
from endogamy.engine.society import Society
from endogamy.model import Model, describe
from endogamy.simulation import MOST_SEED, STRETCH

STEPS_IN_A_MEMORY, MEMORIES = 10, 3
CASES = ["control", "generous"]


def generous_noble(model: Model, status: int, runs: int = 50, seed: int = 0) -> xr.Dataset:
    """Measure what one willing noble does to the women of one status.

    Each run is played to its end and then copied. In the copy, a man of the top status is entered
    on the women's list as willing, and nothing else is changed. Both go on, with the same random
    numbers, for about three times as long as the list remembers.

    Parameters
    ----------
    model : Model
        One of the paper's learning models, with no extension.
    status : int
        The women's status.
    runs, seed : int
        As for `simulate`.

    Returns
    -------
    xarray.Dataset
        For each `run`, `case` ("control" or "generous") and `time` (in encounters of those women,
        as expected from their number):

        - `aspiration`: the status that those women aspire to
        - `brides`: how many of them have married since the entry
    """
    if type(model) is not Model or model.strategy != "learning":
        given = describe(model) if isinstance(model, Model) else f"{model!r:.60}"
        raise InputError(f"generous_noble needs one of the paper's learning models, such as M2, not {given}.")
    status = checks.whole("status", status, 0, model.levels - 1)
    runs = checks.whole("runs", runs, 1, 10**6)
    seed = checks.whole("seed", seed, 0, MOST_SEED)
    checks.fits_in_memory(
        2 * Society.working_bytes(model) + 8 * model.levels**2 + 1000 * runs,
        "Ask for fewer agents or levels.",
    )

    time = np.arange(STEPS_IN_A_MEMORY * MEMORIES + 1) * model.memory / STEPS_IN_A_MEMORY
    aspiration = np.zeros((runs, len(CASES), len(time)), np.int64)
    brides = np.zeros_like(aspiration)
    for run in range(runs):
        control = _play_to_end(model, status, seed, run)
        generous = copy.deepcopy(control)
        remember(generous.rules, generous.beliefs, FEMALE, status, suitor=model.levels - 1, willing=True)
        for case, society in enumerate((control, generous)):
            aspiration[run, case], brides[run, case] = _watch(society, status, time)

    dims = ("run", "case", "time")
    return xr.Dataset(
        {"aspiration": (dims, aspiration), "brides": (dims, brides)},
        coords={"run": np.arange(runs), "case": CASES, "time": time},
        attrs={"model": model.to_json(), "seed": seed, "status": status},
    )


def _play_to_end(model: Model, status: int, seed: int, run: int) -> Society:
    """The society at the end of a run, which must still have women of that status."""
    society = Society(model, run_seed(seed, run))
    table = np.zeros((model.levels, model.levels), np.int32)
    marriages_left = model.marriages
    while marriages_left and society.agents.size.all():
        married, _ = society.advance(table, marriages_left, STRETCH)
        marriages_left -= married
    if marriages_left or not society.agents.census[FEMALE, status]:
        cause = "one sex has died out" if marriages_left else f"no woman has status {status}"
        raise InputError(f"By the end of run {run}, {cause}. Use a larger population or fewer marriages.")
    return society


def _watch(society: Society, status: int, time: np.ndarray) -> tuple[list[int], list[int]]:
    """Play on, and give the aspiration of the women of a status and their marriages so far, at each time."""
    women = society.agents.census[FEMALE]
    encounters_of_everyone = np.round(time * women.sum() / women[status]).astype(int)
    table = np.zeros((len(women), len(women)), np.int32)
    aspiration, brides = [], []
    done = 0
    for due in encounters_of_everyone.tolist():
        while done < due:
            encounters = min(due - done, STRETCH)
            society.advance(table, STRETCH, encounters)
            done += encounters
        aspiration.append(society.beliefs.aspiration[FEMALE, status])
        brides.append(table[status].sum())
    return aspiration, brides
