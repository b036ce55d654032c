"""Pictures of one moment in a simulation: the five panels, and histograms of status.

Their margins are fixed, in inches. Fitting them to the labels would double the time to draw.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter
from matplotlib.transforms import ScaledTranslation
from numpy.typing import ArrayLike

from endogamy.measures import hypergamy
from endogamy.model import Model
from endogamy.plots.selection import counted, full_name, model_of, run_of, time_of, wrap
from endogamy.plots.single_panels import (
    histogram,
    hypergamy_lines,
    hypergamy_rows,
    level_comb,
    marriage_table,
    round_ticks,
    square_root_scale,
)
from endogamy.plots.style import BLUE, INK, PALE, new_figure, place, styled, titled_figure

COMB_NOTE = "Line: mean with the adjacent levels"
TANGLED = 0.35  # a standard deviation of h between runs, above which their lines cannot be told apart


def has_comb(model: Model, census: ArrayLike) -> bool:
    """Whether rounding to even has made even levels so much fuller than odd ones as to hide the peaks.

    The census has a row for each sex.
    """
    rounds_to_even = model.inheritance == "average" and model.rounding == "even"
    if not rounds_to_even or model.achieved_sd:
        return False
    counts = np.sum(census, axis=0)
    mostly_even = counts[::2].sum() > 0.6 * counts.sum()
    few_empty_levels = (counts > 0).mean() > 0.85
    return bool(mostly_even and few_empty_levels and len(counts) >= 20)


def runs_disagree(h: np.ndarray) -> bool:
    """Whether hypergamy (run, status) differs so much between runs that their lines would be a tangle."""
    married_somewhere = ~np.isnan(h).all(axis=0)
    if len(h) <= 3 or not married_somewhere.any():
        return False
    return bool(np.nanstd(h[:, married_somewhere], axis=0).mean() > TANGLED)


def _pin_labels(ax: Axes, digits: int) -> None:
    """Put the axis labels beyond tick labels of so many digits, which saves measuring those."""
    inches = ax.figure.dpi_scale_trans
    below = ScaledTranslation(0, -0.29, inches)
    beside = ScaledTranslation(-0.17 - 0.082 * digits, 0, inches)
    ax.xaxis.set_label_coords(0.5, 0, ax.transAxes + below)
    ax.yaxis.set_label_coords(0, 0.5, ax.transAxes + beside)


def _sexes(axes: list[Axes], model: Model, census: xr.DataArray, letters: str, run: int) -> None:
    """A histogram for each sex, on one scale."""
    comb = has_comb(model, census)
    most = max(int(census.max()), 1)
    headroom = 1.15 if comb else 1.05
    axes[1].sharey(axes[0])
    for ax, counts, letter, name in zip(axes, census.values, letters, ("Females", "Males"), strict=True):
        histogram(ax, counts, PALE if comb else BLUE)
        if comb:
            ax.plot(level_comb(counts), "-", color=INK)
        ax.set(title=f"({letter}) {name}, run {run}", ylim=(0, headroom * most))
        ax.locator_params(axis="y", integer=True, nbins=5, steps=[1, 2, 2.5, 5, 10])
        _pin_labels(ax, 3 if most < 850 else 4)
        if most >= 8500:
            ax.yaxis.set_major_formatter(EngFormatter(sep=""))
    if comb:
        axes[0].text(0.03, 1, COMB_NOTE, transform=axes[0].transAxes, va="top", fontsize=8)


def _figure(width: float, height: float, model: Model, sample: xr.Dataset) -> Figure:
    """An empty figure, titled with the model and the time of one run's sample."""
    t, reached = int(sample["t"]), int(sample["completed"])
    title = f"{full_name(model)}, t = {t:,} marriages"
    if reached < t:
        title += f"; run {int(sample['run'])} stalled at {reached:,}"
    return titled_figure(width, height, wrap(title, int(10.5 * width)))


def _window(couples: int) -> str:
    if couples == 0:
        return "No marriages"
    if couples == 1:
        return "The last marriage"
    return f"The last {couples:,} marriages"


@styled()
def panels(runs: xr.Dataset, t: int | None = None, run: int | None = None) -> Figure:
    """Draw the paper's five panels: the marriages, hypergamy in one run and in all, and each sex's status.

    The runs' hypergamy is overlaid, as in the paper. Where that would be a tangle, because their classes
    lie in different places, each run gets a coloured row.

    Parameters
    ----------
    runs : xarray.Dataset
        A result of `simulate`.
    t : int, optional
        One of the sample times, by default the last.
    run : int, optional
        The run to show in the panels of one run, by default the first.

    Returns
    -------
    matplotlib.figure.Figure
    """
    model, t, run = model_of(runs), time_of(runs, t), run_of(runs, run)
    now = runs.sel(t=t)
    shown = now.sel(run=run)
    h = hypergamy(now["marriages"])
    figure = _figure(10.5, 4.05, model, shown)

    ax = place(figure, 0.67, 0.48, 3.3, 3.3)
    couples = int(shown["marriages"].sum())
    marriage_table(ax, shown["marriages"], colourbar=couples > 0)
    ax.set(title=f"(a) {_window(couples)}, run {run}")
    _pin_labels(ax, len(str(model.levels - 1)))

    ax = place(figure, 5.35, 2.5, 2.12, 1.28)
    hypergamy_lines(ax, h.sel(run=[run]).values)
    ax.set(title=f"(b) Hypergamy, run {run}")
    _pin_labels(ax, 2)

    if runs_disagree(h.values):
        ax = place(figure, 5.05, 0.48, 2.12, 1.28)
        hypergamy_rows(ax, h.values)
        _pin_labels(ax, -1)  # it has no ticks either
    else:
        ax = place(figure, 5.35, 0.48, 2.12, 1.28)
        hypergamy_lines(ax, h.values)
        _pin_labels(ax, 2)
    ax.set(title=f"(c) Hypergamy, {counted(len(h), 'run', 'runs')}")

    sexes = [place(figure, 8.27, bottom, 2.12, 1.28) for bottom in (2.5, 0.48)]
    _sexes(sexes, model, shown["census"], "de", run)
    return figure


@styled()
def histograms(runs: xr.Dataset, t: int | None = None, run: int | None = None) -> Figure:
    """Draw the status of females and of males in one run.

    Parameters
    ----------
    runs : xarray.Dataset
        A result of `simulate`.
    t : int, optional
        One of the sample times, by default the last.
    run : int, optional
        The run to show, by default the first.

    Returns
    -------
    matplotlib.figure.Figure
    """
    model, t, run = model_of(runs), time_of(runs, t), run_of(runs, run)
    shown = runs.sel(t=t, run=run)
    figure = _figure(9, 2.55, model, shown)
    sexes = [place(figure, left, 0.48, 3.7, 1.8) for left in (0.7, 5.2)]
    _sexes(sexes, model, shown["census"], "ab", run)
    return figure


def _last_census(runs: xr.Dataset) -> np.ndarray:
    """The agents of both sexes at each level, at the end of the first run."""
    return runs["census"].isel(run=0, t=-1).values.sum(axis=0)


def _stall(runs: xr.Dataset) -> str:
    """Where the first run stalled, or nothing if it did not."""
    reached = int(runs["completed"][0])
    return f"stalled at {reached:,}" if reached < runs["t"][-1] else ""


@styled()
def distributions(rows: Mapping[str, Sequence[xr.Dataset]], columns: Sequence[str]) -> Figure:
    """Draw the last census of several simulations, in named rows and columns.

    All panels share a square-root scale that reaches the tallest bar, so that low hills show too.

    Parameters
    ----------
    rows : mapping of str to sequence of xarray.Dataset
        For each row's name, a result of `simulate` for each column. Its first run is drawn.
    columns : sequence of str
        The names of the columns.

    Returns
    -------
    matplotlib.figure.Figure
    """
    tallest, any_stalled = 1, False
    for row in rows.values():
        for runs in row:
            tallest = max(tallest, int(_last_census(runs).max()))
            any_stalled = any_stalled or bool(_stall(runs))
    ticks = round_ticks(PowerNorm(0.5, 0, tallest), apart=0.16)

    width, height = 8.2 / len(columns), 1.3
    row_height = height + (0.55 if any_stalled else 0.4)  # a stall takes a second line of the title
    figure = new_figure(9, row_height * len(rows) + 0.35, fitted=False)
    for down, (label, row) in enumerate(rows.items()):
        rows_below = len(rows) - 1 - down
        for across, (column, runs) in enumerate(zip(columns, row, strict=True)):
            ax = place(figure, 0.8 + across * width, 0.5 + row_height * rows_below, width - 0.25, height)
            counts = _last_census(runs)
            histogram(ax, counts)
            square_root_scale(ax, ticks, 1.05 * tallest)
            ax.set_xlim(-0.04 * len(counts), 1.03 * len(counts))  # so that a pile at either end shows
            ax.locator_params(axis="x", integer=True, nbins=3, steps=[1, 2, 5, 10])
            ax.set_title(f"{label}, {column}\n{_stall(runs)}".strip(), fontsize=9.5, parse_math=False)
            ax.set(xlabel="" if rows_below else "Status", ylabel="")
            ax.tick_params(labelleft=across == 0, labelbottom=rows_below == 0)
    figure.supylabel("Agents (square-root scale)", x=0.01, fontsize="medium")
    return figure
