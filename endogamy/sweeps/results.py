"""Gathering the summaries of runs, in whatever order they finish, into a table."""

from collections.abc import Iterator
from functools import cached_property
from typing import Protocol

import numpy as np
import pandas as pd

from endogamy import checks
from endogamy.measures.runs import Rows
from endogamy.sweeps.plan import Plan, Task
from endogamy.sweeps.recipes import Recipe, as_attributes, recipe_of

COPIES = 4.5  # the table's labels, and the copies that pandas makes of it


class Work(Protocol):
    """Jobs for threads or a cluster to do: a sweep's missing runs, or the few that check its saved ones."""

    plan: Plan

    @property
    def left(self) -> int: ...

    def missing(self) -> Iterator[int]: ...

    def task(self, job: int) -> Task: ...

    def add(self, job: int, rows: Rows) -> None: ...


class Results:
    """The rows of a sweep so far. Threads may add different jobs at once.

    Attributes
    ----------
    rows : numpy.ndarray
        Records of `Plan.columns`, in the table's order.
    done : numpy.ndarray of bool
        For each job.
    """

    def __init__(self, plan: Plan) -> None:
        size = int(plan.rows * plan.columns.itemsize * COPIES)
        checks.fits_in_memory(size, "Ask for fewer settings, runs or sample times.")
        self.plan = plan
        self.rows = np.zeros(plan.rows, plan.columns)
        self.done = np.zeros(plan.jobs, bool)

    @cached_property
    def recipe(self) -> Recipe:
        """Made when first needed, which is after a run, so that it leaves out a measure's own cache."""
        return recipe_of(self.plan)

    @property
    def count(self) -> int:
        """How many jobs are done."""
        return int(np.count_nonzero(self.done))

    @property
    def left(self) -> int:
        """How many jobs are still to do."""
        return self.plan.jobs - self.count

    def missing(self) -> Iterator[int]:
        """The jobs still to do."""
        return (job for job in range(self.plan.jobs) if not self.done[job])

    def task(self, job: int) -> Task:
        """The task that does a job."""
        return self.plan.task(job)

    def add(self, job: int, rows: Rows) -> None:
        """Take in the summary of one job."""
        self.rows[self.plan.rows_of(job)] = [tuple(row) for row in rows]
        self.done[job] = True

    def table(self) -> pd.DataFrame:
        """The finished table."""
        table = pd.concat([self.plan.labels(), pd.DataFrame(self.rows)], axis="columns")
        table.attrs.update(as_attributes(self.recipe))
        return table
