"""Running a model under many settings, into one tidy table."""

import json
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
import pandas as pd

from endogamy import checks
from endogamy.checks import InputError
from endogamy.files import PathLike
from endogamy.model import Model
from endogamy.simulation import StalledWarning
from endogamy.sweeps.plan import Plan, Settings
from endogamy.sweeps.results import Results
from endogamy.sweeps.summary import summarise
from endogamy.workers import count_workers, progress_bar, spread

__all__ = ["sweep"]


def sweep(
    model: Model,
    settings: Settings,
    runs: int = 50,
    seed: int = 0,
    workers: int | None = None,
    *,
    every_sample: bool = False,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Run a model `runs` times under each setting, and return a row for each run."""
    threads = count_workers(workers)
    plan = Plan(model, settings, runs, seed, every_sample, threads)
    results = Results(plan)

    def play_job(job: int, stopped: Callable[[], bool]) -> None:
        if rows := summarise(*plan.task(job), plan.every_sample, stopped):
            results.add(job, rows)

    with progress_bar(plan.jobs, " runs", progress) as bar:
        spread(
            play_job, results.missing(), min(threads, plan.jobs), lambda: bar.update(results.count - bar.n)
        )
    table = results.table()
    _warn_of_stalls(table, plan)
    return table


def _warn_of_stalls(table: pd.DataFrame, plan: Plan) -> None:
    stalled = table.loc[table["stalled"], ["setting", "run"]].drop_duplicates()
    if len(stalled):
        warnings.warn(
            f"{len(stalled):,} of {plan.jobs:,} runs, in {stalled['setting'].nunique():,} of "
            f"{len(plan.models):,} settings, ended early because no marriage was possible any more. "
            "See 'stalled' and 'completed'; a window without marriages has no classes or index.",
            StalledWarning,
            stacklevel=3,
        )
