"""Pictures of a whole run, with time along the horizontal axis."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, QuadMesh
from matplotlib.colors import Colormap, PowerNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import StrMethodFormatter

from endogamy.checks import InputError
from endogamy.measures import find_classes
from endogamy.plots.selection import in_steps, model_of, run_of, short_name, wrap
from endogamy.plots.single_panels import round_ticks
from endogamy.plots.style import GREY, RED, SHADES, new_figure, place, styled

STEPS = 200
MOST_LINES = 25  # more boundaries than this would hide the agents, so they are drawn as short marks
EVEN_SHADE = 0.22  # how dark a level is, from 0 to 1, if the agents are spread evenly


def census_scale(censuses: list[np.ndarray]) -> PowerNorm:
    """A colour scale on which an even spread of agents is light, however tall the peaks grow."""
    founders_per_level = np.mean([census[0].mean() for census in censuses])
    even = max(founders_per_level, 1e-9)
    tallest = max(census.max() for census in censuses)
    darkest = max(2 * even, tallest)
    power = np.log(EVEN_SHADE) / np.log(even / darkest)
    return PowerNorm(power, 0, darkest)


def draw_census(
    ax: Axes, t: np.ndarray, census: np.ndarray, scale: PowerNorm, shades: Colormap = SHADES
) -> QuadMesh:
    """Draw a census (t, status). Each sample fills the times that are nearest to it."""
    between_samples = (t[:-1] + t[1:]) / 2
    times = np.concatenate([t[:1], between_samples, t[-1:]])
    levels = np.arange(census.shape[1] + 1) - 0.5
    shown = np.ma.masked_equal(census.T, 0)
    return ax.pcolormesh(times, levels, shown, cmap=shades, norm=scale, rasterized=True)


def mark_stall(ax: Axes, one: xr.Dataset, unit: float) -> None:
    """Cover the time after a stall, when nothing changes only because nobody can marry."""
    reached = int(one["completed"])
    start, end = one["t"].values[[0, -1]]
    if reached >= end:
        return
    since = max(reached, start)
    ax.axvspan(
        since / unit, end / unit, facecolor="#f2f2f2", edgecolor=GREY, hatch="//", linewidth=0, zorder=2.4
    )
    middle = ((since + end) / 2 - start) / (end - start)
    box = {"facecolor": "white", "edgecolor": GREY, "pad": 3}
    look: dict[str, Any] = {"ha": "center", "va": "center", "rotation": 90, "fontsize": 8.5, "bbox": box}
    ax.text(min(middle, 0.94), 0.5, f"Stalled after {reached:,} marriages", transform=ax.transAxes, **look)


def _boundaries(ax: Axes, one: xr.Dataset, unit: float) -> None:
    """Draw the class boundaries of each window across that window."""
    t = np.minimum(one["t"].values, int(one["completed"])) / unit
    lines, marks = [], []
    for start, end, table in zip(t[:-1], t[1:], one["marriages"].values[1:], strict=True):
        if not table.any():
            continue
        cuts = np.array(find_classes(table).boundaries) - 0.5
        if len(cuts) <= MOST_LINES:
            lines += [[(start, cut), (end, cut)] for cut in cuts]
        else:
            near_the_end = end - 0.15 * (end - start)
            marks += [[(near_the_end, cut), (end, cut)] for cut in cuts]
    ax.add_collection(LineCollection(lines, colors="white", linewidths=2.2), autolim=False)
    ax.add_collection(LineCollection(lines, colors=RED, linewidths=1.2), autolim=False)
    ax.add_collection(LineCollection(marks, colors=RED, linewidths=0.6), autolim=False)


def _unit_of_time(marriages: int) -> tuple[int, str]:
    if marriages > 2 * 10**6:
        return 10**6, "millions"
    return 1000, "thousands"


def _title(runs: xr.Dataset, run: int | None, inches: float) -> str:
    model = model_of(runs)
    name = f"{short_name(model)} ({model.strategy}), run {run_of(runs, run)}"
    return wrap(name, max(int(11.5 * inches), 8))


@styled()
def history(*datasets: xr.Dataset, run: int | None = None) -> Figure:
    """Draw the distribution of status over time, with the class boundaries of each window's marriages.

    For the distribution, a run with few samples is played again from its seed in 200 steps, unless it
    is very large. A stall is marked.

    Parameters
    ----------
    *datasets : xarray.Dataset
        Results of `simulate`, to be drawn side by side on one scale of shades.
    run : int, optional
        The run to show from each, by default the first.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if not datasets:
        raise InputError("history needs at least one dataset from simulate.")
    width = 9.0 if len(datasets) > 1 else 6.5
    column_width = (width - 1.15) / len(datasets)
    panel_width = column_width - 0.5
    titles = [_title(runs, run, panel_width) for runs in datasets]
    if any(runs.sizes["t"] < 2 for runs in datasets):
        raise InputError("A history needs at least two sample times. Give it the whole result.")
    extra_lines = max(title.count("\n") for title in titles)
    figure = new_figure(width, 4.2 + 0.17 * extra_lines, fitted=False)

    replays = [in_steps(runs, run_of(runs, run), STEPS) for runs in datasets]
    censuses = [steps["census"].values.sum(axis=1) for steps in replays]
    scale = census_scale(censuses)
    for k, (runs, steps, census) in enumerate(zip(datasets, replays, censuses, strict=True)):
        ax = place(figure, 0.65 + k * column_width, 0.8, panel_width, 3.1)
        unit, unit_name = _unit_of_time(int(steps["t"][-1]))
        mesh = draw_census(ax, steps["t"].values / unit, census, scale)
        _boundaries(ax, runs.sel(run=run_of(runs, run)), unit)
        mark_stall(ax, steps, unit)
        ax.set_title(titles[k], parse_math=False)
        ax.set(xlabel=f"Marriages ({unit_name})", ylabel="Status" if k == 0 else "")
        ax.locator_params(axis="y", integer=True, nbins=5, steps=[1, 2, 5, 10])

    figure.colorbar(
        mesh,
        cax=place(figure, width - 0.88, 0.8, 0.13, 3.1),
        ticks=round_ticks(scale),
        format=StrMethodFormatter("{x:,.0f}" if scale(10_000) > 1 else "{x:.0e}"),
        label="Agents at a level (white is none)",
    )
    key = "Class boundary, found in the marriages of that window"
    figure.legend([Line2D([], [], color=RED, linestyle="-")], [key], loc="lower right")
    return figure
