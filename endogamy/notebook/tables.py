"""Results as Markdown, in which no row is hidden from the reader or from nbval."""

import functools
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from endogamy.measures import mean_interval, summarise
from endogamy.model import Model
from endogamy.notebook.numbers import Cell
from endogamy.simulation import simulate


@functools.cache
def last_window(model: Model, runs: int, seed: int) -> xr.Dataset:
    """The variables of `simulate` and the measures of `summarise` in each run's last window, without `t`.

    Each setting is simulated only once.
    """
    last = simulate(model, runs, seed).isel(t=[-1])
    return last.assign(summarise(last)).squeeze("t")


def with_interval(values: ArrayLike, digits: int = 2, within: tuple[float, float] = (-np.inf, np.inf)) -> str:
    """The mean over runs and its 95% interval, cut to lie `within` a range, as in "3.30 (3.29 to 3.31)".

    It is the mean alone if the runs agree or there is only one.
    """
    return estimate(values, digits, within).text


def estimate(values: ArrayLike, digits: int = 2, within: tuple[float, float] = (-np.inf, np.inf)) -> Cell:
    """A table's cell that shows what `with_interval` writes, and saves the mean, `low` and `high`."""
    mean, low, high = map(float, mean_interval(values, within=within))
    text, lowest, highest = (_cell(number, digits) for number in (mean, low, high))
    if lowest not in (highest, "n/a"):
        text += f" ({lowest} to {highest})"
    return Cell(text, value=mean, low=low, high=high)


def means_over(runs: int) -> str:
    """A caption's sentence such as "Means over 20 runs, with 95% intervals." One run gives no interval."""
    if runs == 1:
        return "A single run, so there are no intervals."
    return f"Means over {runs} runs, with 95% intervals."


def markdown_table(frame: pd.DataFrame, digits: int = 2) -> str:
    """A table in Markdown, with its index if that has a name. `digits` does not apply to whole numbers."""
    if any(frame.index.names):
        frame = frame.reset_index()
    rule = ["---"] * len(frame.columns)
    rows = [frame.columns, rule, *frame.itertuples(index=False)]
    return "\n".join(_row(row, digits) for row in rows)


def summary_table(runs: xr.Dataset) -> pd.DataFrame:
    """The main measures at the first three samples and the last."""
    last = runs.sizes["t"] - 1
    samples = sorted({min(sample, last) for sample in (1, 2, 3, last)})
    measures = summarise(runs.isel(t=samples))
    levels = runs.sizes["wife"]
    possible = {"classes": (1, levels), "index": (0, 1), "gap": (0, levels - 1), "search": (1, np.inf)}

    table = pd.DataFrame({"marriages so far": measures["t"].values})
    for name, measure in measures.items():
        within = possible.get(str(name), (0, np.inf))
        table[measure.long_name] = [estimate(values, within=within) for values in measure.values.T]
    return table


def summary_notes(runs: xr.Dataset) -> Iterator[str]:
    """What a reader must know of a summary: how many runs it rests on, stalls, and a short last window."""
    count = runs.sizes["run"]
    stalled = int((runs["completed"] < runs["t"][-1]).sum())
    if count == 1:
        yield "These numbers come from a single run, so they have no intervals."
        if stalled:
            yield f"It stalled after {runs['completed'].item():,} marriages."
    else:
        yield f"Means over {count} runs, with 95% intervals where runs differ."
        if stalled:
            yield f"{stalled} of them stalled, and a run counts only while it lasted."
    windows = np.diff(runs["t"].values)
    if len(windows) > 1 and windows[-1] < windows[-2]:
        yield (
            f"The last row rests on a window of only {windows[-1]:,} of the usual {windows[-2]:,} marriages, "
            "so its classes and index cannot be compared with those above."
        )


def _row(values: Iterable[object], digits: int) -> str:
    cells = [_cell(value, digits) for value in values]
    return "| " + " | ".join(cells) + " |"


def _cell(value: object, digits: int) -> str:
    if isinstance(value, float | np.floating):
        return "n/a" if np.isnan(value) else f"{value:z,.{digits}f}"
    if type(value) is int:  # True is an instance of int too
        return f"{value:,}"
    return str(value).replace("|", r"\|")
