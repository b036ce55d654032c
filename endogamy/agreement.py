"""Setting the plain models that the paper's notebooks write out beside the library's."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from endogamy import plots
from endogamy.measures import spouse_gap
from endogamy.model import Model
from endogamy.notebook import with_interval
from endogamy.simulation import simulate

Couples = Sequence[tuple[int, int]]  # the wife's and the husband's status, in order of marriage


def side_by_side(plain_runs: Sequence[Couples], model: Model, seed: int) -> tuple[Figure, pd.DataFrame]:
    """Compare the later marriages of a plain model with those of as many runs of the library.

    Parameters
    ----------
    plain_runs : list of list of (int, int)
        The couples of each run of the plain model.
    model : Model
        The library's version, of the same size. Only the last quarter of its marriages is compared.
    seed : int
        As for `simulate`.

    Returns
    -------
    figure : matplotlib.figure.Figure
        The table of marriages in the first run of each.
    table : pandas.DataFrame
        Means over the runs, with 95% intervals.
    """
    skipped = 3 * model.marriages // 4
    library_runs = simulate(model.replace(sample_every=skipped), len(plain_runs), seed)
    versions = {
        "Plain Python": np.array([count(couples[skipped:], model.levels) for couples in plain_runs]),
        "The library": library_runs["marriages"].values[:, -1],
    }

    figure, axes = plots.grid(2, height=3.8)
    rows = {}
    for ax, (version, tables) in zip(axes, versions.items(), strict=True):
        plots.marriage_table(ax, tables[0], colourbar=False)
        ax.set_title(version)
        rows[version] = {name: with_interval(values) for name, values in describe(tables).items()}
    return figure, pd.DataFrame(rows).rename_axis(f"Mean of {len(plain_runs)} runs (95% interval)")


def count(couples: Couples, levels: int) -> np.ndarray:
    """The table of marriages, with wives in rows."""
    table = np.zeros((levels, levels), int)
    for wife, husband in couples:
        table[wife, husband] += 1
    return table


def describe(tables: np.ndarray) -> dict[str, np.ndarray]:
    """Three numbers for each run's table, or NaN if the run had stalled."""
    married = tables.sum(axis=(1, 2)).astype(float)
    married[married == 0] = np.nan
    wives = tables.sum(axis=2)
    return {
        "Levels between spouses": np.asarray(spouse_gap(tables)),
        "Percentage who marry their exact equal": 100 * np.trace(tables, axis1=1, axis2=2) / married,
        "Levels at which women marry": np.where(np.isnan(married), np.nan, (wives > 0).sum(axis=1)),
    }
