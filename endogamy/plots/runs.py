"""Pictures of one moment in a simulation: the five panels, and histograms of status.

Their margins are fixed, in inches. Fitting them to the labels would double the time to draw.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter
from matplotlib.transforms import ScaledTranslation
from numpy.typing import ArrayLike

from endogamy.measures import hypergamy
from endogamy.model import Model
from endogamy.plots.selection import full_name, model_of, run_of, time_of, wrap
from endogamy.plots.single_panels import histogram, hypergamy_lines, level_comb, marriage_table
from endogamy.plots.style import BLUE, INK, PALE, new_figure, place, styled, titled_figure

COMB_NOTE = "Line: mean with the adjacent levels"


def has_comb(model: Model, census: ArrayLike) -> bool:
    """Whether rounding to even has made even levels so much fuller than odd ones as to hide the peaks.

    The census has a row for each sex.
    """
    if (model.inheritance, model.rounding, model.achieved_sd) != ("average", "even", 0):
        return False
    counts = np.sum(census, axis=0)
    return bool(counts[::2].sum() > 0.6 * counts.sum() and (counts > 0).mean() > 0.85 and len(counts) >= 20)


def _pin_labels(ax: Axes, digits: int) -> None:
    """Put the axis labels beyond tick labels of so many digits, which saves measuring those."""
    inches = ax.figure.dpi_scale_trans
    ax.xaxis.set_label_coords(0.5, 0, ax.transAxes + ScaledTranslation(0, -0.29, inches))
    ax.yaxis.set_label_coords(0, 0.5, ax.transAxes + ScaledTranslation(-0.17 - 0.082 * digits, 0, inches))


def _sexes(axes: list[Axes], model: Model, census: xr.DataArray, letters: str, run: int) -> None:
    comb, most = has_comb(model, census), max(int(census.max()), 1)
    axes[1].sharey(axes[0])
    for ax, counts, letter, name in zip(axes, census.values, letters, ("Females", "Males"), strict=True):
        histogram(ax, counts, PALE if comb else BLUE)
        if comb:
            ax.plot(level_comb(counts), "-", color=INK)
        ax.set(title=f"({letter}) {name}, run {run}", ylim=(0, (1.15 if comb else 1.05) * most))
        ax.locator_params(axis="y", integer=True, nbins=5, steps=[1, 2, 2.5, 5, 10])
        _pin_labels(ax, 3 if most < 850 else 4)
        if most >= 8500:
            ax.yaxis.set_major_formatter(EngFormatter(sep=""))
    if comb:
        axes[0].text(0.03, 1, COMB_NOTE, transform=axes[0].transAxes, va="top", fontsize=8)


def _figure(width: float, height: float, model: Model, now: xr.Dataset) -> Figure:
    t, reached = int(now["t"]), int(now["completed"])
    stall = f"; run {int(now['run'])} stalled at {reached:,}" if reached < t else ""
    title = f"{full_name(model)}, t = {t:,} marriages{stall}"
    return titled_figure(width, height, wrap(title, int(10.5 * width)))


@styled()
def panels(runs: xr.Dataset, t: int | None = None, run: int | None = None) -> Figure:
    """The paper's five panels at sample time `t`. By default the last sample, and the first run."""
    model, t, run = model_of(runs), time_of(runs, t), run_of(runs, run)
    now = runs.sel(t=t)
    one, h = now.sel(run=run), hypergamy(now["marriages"])
    figure = _figure(10.5, 4.05, model, one)
    table = place(figure, 0.67, 0.48, 3.3, 3.3)
    single, every = (place(figure, 5.35, bottom, 2.12, 1.28) for bottom in (2.5, 0.48))
    sexes = [place(figure, 8.27, bottom, 2.12, 1.28) for bottom in (2.5, 0.48)]
    couples = int(one["marriages"].sum())
    marriage_table(table, one["marriages"], colourbar=couples > 0)
    hypergamy_lines(single, h.sel(run=[run]).values)
    hypergamy_lines(every, h.values)
    _sexes(sexes, model, one["census"], "de", run)
    for ax, digits in [(table, len(str(model.levels - 1))), (single, 2), (every, 2)]:
        _pin_labels(ax, digits)
    window = {0: "No marriages", 1: "The last marriage"}.get(couples, f"The last {couples:,} marriages")
    table.set(title=f"(a) {window}, run {run}")
    single.set(title=f"(b) Hypergamy, run {run}")
    every.set(title=f"(c) Hypergamy, {len(h):,} run{'s' * (len(h) > 1)}")
    return figure


@styled()
def histograms(runs: xr.Dataset, t: int | None = None, run: int | None = None) -> Figure:
    """The status of females and of males in one run."""
    model, t, run = model_of(runs), time_of(runs, t), run_of(runs, run)
    one = runs.sel(t=t, run=run)
    figure = _figure(9, 2.55, model, one)
    _sexes([place(figure, left, 0.48, 3.7, 1.8) for left in (0.7, 5.2)], model, one["census"], "ab", run)
    return figure


@styled()
def distributions(rows: Mapping[str, Sequence[xr.Dataset]], columns: Sequence[str]) -> Figure:
    """The last census of the first run of each dataset, in named rows and columns, all on one scale.

    The scale ends at four times an even spread, so that low hills show. A note gives a taller peak.
    """
    figure = new_figure(9, 1.55 * len(rows) + 0.35, fitted=False)
    ends = [[runs.isel(run=0, t=-1) for runs in row] for row in rows.values()]
    top = 4 * max(end["census"].values.sum(0).mean() for row in ends for end in row)
    width, box = 8.3 / len(columns), {"facecolor": "white", "linewidth": 0, "pad": 1.5}
    for up, (label, row) in enumerate(zip(reversed(list(rows)), reversed(ends), strict=True)):
        for across, (column, end) in enumerate(zip(columns, row, strict=True)):
            ax = place(figure, 0.7 + across * width, 0.5 + 1.55 * up, width - 0.15, 1.15)
            counts = end["census"].values.sum(0)
            histogram(ax, counts)
            ax.set(xlim=(-0.04 * len(counts), 1.03 * len(counts)))  # so that a pile at either end shows
            ax.set(ylim=(0, top), xlabel="" if up else "Status", ylabel="" if across else "Agents")
            ax.set_title(f"{label}, {column}", fontsize=9.5, parse_math=False)
            ax.tick_params(labelleft=not across, labelbottom=not up)
            ax.locator_params(integer=True, nbins=3, steps=[1, 2, 5, 10])
            notes = [f"↑ up to {counts.max():,}"] if counts.max() > top else []
            notes += [f"stalled at {int(end['completed']):,}"] if end["completed"] < end["t"] else []
            if note := "\n".join(notes):
                ax.text(0.5, 0.97, note, transform=ax.transAxes, ha="center", va="top", fontsize=8, bbox=box)
    return figure
