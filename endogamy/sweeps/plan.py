"""What a sweep is to run, all checked before any of it starts."""

import itertools
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from endogamy import checks
from endogamy.checks import InputError
from endogamy.engine.random import run_seed
from endogamy.measures.runs import COLUMNS, Measures
from endogamy.model import Model
from endogamy.simulation import MOST_SEED
from endogamy.sweeps.fingerprints import fingerprint
from endogamy.sweeps.labels import labels_in
from endogamy.sweeps.own_code import own_code
from endogamy.sweeps.settings import (
    MOST_SETTINGS,
    NAMED_FIELDS,
    Setting,
    Settings,
    check_count,
    list_settings,
    models_of,
)

__all__ = ["MOST_ROWS", "MOST_SETTINGS", "NAMED_FIELDS", "Plan", "Settings", "Task", "check_count"]

MOST_ROWS = 10_000_000


class Task(NamedTuple):
    """What `summarise_run` needs to do a job."""

    model: Model
    seed: int
    run: int
    every_sample: bool
    measures: Measures


class Plan:
    """A sweep's models and seeds, and the rows of its table that each run fills.

    A job is one run of one setting. Jobs are numbered through run 0 of every setting, then run 1 and
    so on: slow and quick settings are then mixed, which keeps the estimate of the time left true.

    As many runs as there are `workers` must fit in memory at once.

    Attributes
    ----------
    models, settings, rule_labels : list
        For each setting, its model, its checked values, and the labels that the user gave its rules.
    samples, starts : list of int
        For each setting, the rows that a run fills, and the first of its rows in the table.
    jobs, rows : int
        How many there are in all.
    varied : list of str
        The parameters that any setting names.
    columns : numpy.dtype
        What a run's summary holds.
    own_code : dict
        The user's classes and amendments that the models run, by name.
    fingerprints, own_fingerprints : dict
        Of each measure and each piece of `own_code`, before any run.
    """

    def __init__(
        self,
        model: Model,
        settings: Settings,
        runs: int,
        seed: int,
        every_sample: bool,
        workers: int = 1,
        measures: Measures | None = None,
    ) -> None:
        if not isinstance(model, Model):
            raise InputError(f"sweep needs a Model, such as paper_model('M6'), not {model!r:.60}.")
        self.model = model
        self.runs = checks.whole("runs", runs, 1, MOST_ROWS)
        self.seed = checks.whole("seed", seed, 0, MOST_SEED)
        self.every_sample = checks.flag("every_sample", every_sample)

        given = list_settings(settings)
        self.jobs = len(given) * self.runs
        _check_rows(self.jobs)
        self.models = models_of(model, given, min(workers, self.jobs))
        self.settings = [_as_checked(one, made) for one, made in zip(given, self.models, strict=True)]
        self.rule_labels = [labels_in(setting) for setting in given]
        self.varied = list(dict.fromkeys(itertools.chain.from_iterable(self.settings)))

        self.samples = [_count_windows(made) if every_sample else 1 for made in self.models]
        self.starts = [0, *itertools.accumulate(self.runs * samples for samples in self.samples)]
        self.rows = self.starts[-1]
        _check_rows(self.rows)

        names_taken = ["setting", *self.varied, "run", "seed", *(COLUMNS.names or ())]
        self.measures = _checked_measures(measures, names_taken)
        self.columns = np.dtype(COLUMNS.descr + [(name, "f8") for name in self.measures])
        self.fingerprints = {name: fingerprint(measure) for name, measure in self.measures.items()}
        self.own_code = own_code(self.models)
        self.own_fingerprints = {name: fingerprint(code) for name, code in self.own_code.items()}

    def task(self, job: int) -> Task:
        """The task that does a job."""
        run, setting = divmod(job, len(self.models))
        return Task(self.models[setting], self.seed, run, self.every_sample, self.measures)

    def rows_of(self, job: int) -> slice:
        """Where a job's rows go in the table."""
        run, setting = divmod(job, len(self.models))
        start = self.starts[setting] + run * self.samples[setting]
        return slice(start, start + self.samples[setting])

    def settings_table(self) -> pd.DataFrame:
        """A row for each setting: its number, and then each parameter that is varied."""
        settings = pd.DataFrame({"setting": range(len(self.models))})
        for name in self.varied:
            settings[name] = [self.value_of(name, setting) for setting in range(len(self.models))]
        return settings

    def labels(self) -> pd.DataFrame:
        """The columns that say which run each row describes."""
        settings = self.settings_table()
        setting_of_row = settings.index.repeat(np.diff(self.starts))
        run_of_row = np.concatenate([np.arange(self.runs).repeat(samples) for samples in self.samples])
        seeds = np.fromiter((run_seed(self.seed, run) for run in range(self.runs)), np.int64)
        table = settings.loc[setting_of_row].reset_index(drop=True)
        return table.assign(run=run_of_row, seed=seeds[run_of_row])

    def value_of(self, name: str, setting: int) -> Any:
        """What the table shows for a parameter in a setting, which need not name it."""
        if name in self.rule_labels[setting]:
            return self.rule_labels[setting][name]
        models_value = getattr(self.models[setting], name, None)
        value = self.settings[setting].get(name, models_value)
        return getattr(value, "label", value)  # an own rule makes one from its name


def _as_checked(setting: Setting, model: Model) -> dict[str, Any]:
    """A setting with the values that its model holds, so that 4.0 and 4 are one epsilon."""
    checked = {}
    for name, value in setting.items():
        checked[name] = value.upper() if name == "model" else getattr(model, name)
    return checked


def _count_windows(model: Model) -> int:
    """The last window may be short."""
    return len(range(0, model.marriages, model.sample_every))


def _checked_measures(measures: Measures | None, names_taken: list[str]) -> Measures:
    if measures is None:
        return {}
    if not isinstance(measures, Mapping):
        raise InputError(
            f'Give each measure a name, as in measures={{"top": function}}, not {measures!r:.60}.'
        )
    for name, measure in measures.items():
        is_one_line = isinstance(name, str) and name.strip() != "" and name.isprintable()
        if not is_one_line:
            raise InputError(f"The name of a measure must be one line of text, not {name!r:.60}.")
        if name in names_taken:
            raise InputError(f"The table already has a column {name!r}. Give the measure another name.")
        if not callable(measure):
            raise InputError(f"The measure {name!r} must be a function of one run, not {measure!r:.60}.")
    return dict(measures)


def _check_rows(count: int) -> None:
    if count > MOST_ROWS:
        raise InputError(
            f"This sweep's table would have {count:,} rows, and the limit is {MOST_ROWS:,}. "
            "Ask for fewer settings, runs or sample times, or split it up."
        )
