"""Setting the plain models that the paper's notebooks write out beside the library's."""

import itertools
from collections.abc import Sequence
from numbers import Real

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from endogamy import plots
from endogamy.checks import InputError
from endogamy.measures import spouse_gap
from endogamy.model import Model
from endogamy.notebook import estimate
from endogamy.plots.selection import short_name
from endogamy.simulation import simulate

Couples = Sequence[tuple[int, int]]  # the wife's and the husband's status, in order of marriage


class Comparison:
    """The last quarter of a plain model's marriages, beside those of as many runs of the library.

    `plain_runs` holds the couples of each run, and `model` is the library's version, of the same size.
    """

    def __init__(self, plain_runs: Sequence[Couples], model: Model, seed: int) -> None:
        for couples in plain_runs:
            _check_statuses(couples, model.levels)
        skipped = 3 * model.marriages // 4
        library_runs = simulate(model.replace(sample_every=skipped), len(plain_runs), seed)
        self._model = model
        self._couples = model.marriages - skipped
        self._tables = {
            "Plain Python": np.array([count(couples[skipped:], model.levels) for couples in plain_runs]),
            "The library": library_runs["marriages"].values[:, -1],
        }

    def figure(self) -> Figure:
        """The table of marriages in the first run of each."""
        figure, axes = plots.grid(2, height=3.8)
        for ax, (version, tables) in zip(axes, self._tables.items(), strict=True):
            plots.marriage_table(ax, tables[0], colourbar=False)
            ax.set_title(version)
        return figure

    def table(self) -> pd.DataFrame:
        """A row for each version, of means over the runs with their 95% intervals."""
        levels = self._model.levels
        possible = [(0, levels - 1), (0, 100), (1, levels)]
        rows = {}
        for version, tables in self._tables.items():
            measures = zip(describe(tables).items(), possible, strict=True)
            rows[version] = {name: estimate(values, within=within) for (name, values), within in measures}
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Version")

    def caption(self) -> str:
        """What is compared."""
        return f"The last {self._couples:,} marriages of the plain model and of {short_name(self._model)}."


def side_by_side(plain_runs: Sequence[Couples], model: Model, seed: int) -> tuple[Figure, pd.DataFrame]:
    """The figure of a `Comparison`, and its table as text, with a column for each version."""
    comparison = Comparison(plain_runs, model, seed)
    table = comparison.table().map(str).T
    return comparison.figure(), table.rename_axis(f"Mean of {len(plain_runs)} runs (95% interval)")


def count(couples: Couples, levels: int) -> np.ndarray:
    """The table of marriages, with wives in rows."""
    _check_statuses(couples, levels)
    table = np.zeros((levels, levels), int)
    for wife, husband in couples:
        table[int(wife), int(husband)] += 1
    return table


def _check_statuses(couples: Couples, levels: int) -> None:
    for status in set(itertools.chain.from_iterable(couples)):
        if not isinstance(status, Real) or not float(status).is_integer():
            raise InputError(
                f"Someone in the plain model has the status {status!r}, but statuses are whole numbers. "
                "Round it where it is made, as in `round((mother + father) / 2)`."
            )
        if not 0 <= float(status) < levels:
            raise InputError(
                f"Someone in the plain model has the status {status}, but the ladder runs from 0 to "
                f"{levels - 1}. Keep it there where it is made, as in `min(max(status, 0), {levels - 1})`."
            )


def describe(tables: np.ndarray) -> dict[str, np.ndarray]:
    """Three numbers for each run's table, or NaN if the run had stalled."""
    married = tables.sum(axis=(1, 2)).astype(float)
    married[married == 0] = np.nan
    wives = tables.sum(axis=2)
    return {
        "Levels between spouses": np.asarray(spouse_gap(tables)),
        "Percentage who marry their exact equal": 100 * np.trace(tables, axis1=1, axis2=2) / married,
        "Number of different statuses among wives": np.where(
            np.isnan(married), np.nan, (wives > 0).sum(axis=1)
        ),
    }
