"""Choosing a few of a sweep's saved runs to stand for all that depend on the user's code."""

import numpy as np
import pandas as pd

from endogamy.sweeps.own_code import runs_own_code
from endogamy.sweeps.plan import Plan


def spread_jobs(plan: Plan, done: np.ndarray, most: int) -> list[int]:
    """At most so many of the jobs that are `done`, spread over the settings and from first run to last."""
    waiting = done.reshape(plan.runs, len(plan.models)).copy()  # [run, setting]
    if not waiting.any() or not (plan.measures or plan.own_code):
        return []
    if not plan.measures:
        waiting &= runs_own_code(plan.models)
    settings = _spread_settings(plan, np.flatnonzero(waiting.any(axis=0)), most)

    count = min(most, int(waiting[:, settings].sum()))
    jobs = []
    for turn, how_far in enumerate(np.linspace(0, 1, count)):
        with_runs_left = [setting for setting in settings if waiting[:, setting].any()]
        setting = with_runs_left[turn % len(with_runs_left)]
        runs = np.flatnonzero(waiting[:, setting])
        run = int(runs[round(how_far * (len(runs) - 1))])
        waiting[run, setting] = False
        jobs.append(run * len(plan.models) + setting)
    return jobs


def _spread_settings(plan: Plan, candidates: np.ndarray, most: int) -> list[int]:
    """Take next the setting whose values, each on its own, lie farthest from all those taken.

    In a full grid, that covers every value of each parameter that has no more than `most`.
    """
    if len(candidates) <= most:
        return candidates.tolist()
    table = plan.settings_table().iloc[candidates]
    places = np.column_stack([_places(table[name]) for name in table])  # [candidate, parameter]
    places[:, 0] *= 1e-6  # the setting's number only settles ties
    distances = np.ones_like(places)
    taken: list[int] = []
    for _ in range(most):
        total = distances.sum(axis=1)
        total[taken] = -1
        taken.append(int(total.argmax()))
        distances = np.minimum(distances, np.abs(places - places[taken[-1]]))
    return candidates[taken].tolist()


def _places(values: pd.Series) -> np.ndarray:
    """From 0 to 1: numbers by their rank, and other values in the order in which they come."""
    codes, _ = pd.factorize(values, sort=pd.api.types.is_numeric_dtype(values), use_na_sentinel=False)
    return codes / max(codes.max(), 1)
