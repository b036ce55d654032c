"""The picture that opens the README: a ladder of status splitting into classes."""

import itertools
import math

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from endogamy.measures import find_classes
from endogamy.model import Model
from endogamy.plots.histories import STEPS, census_scale, draw_census, mark_stall
from endogamy.plots.selection import counted, in_steps, model_of, run_of
from endogamy.plots.single_panels import level_comb
from endogamy.plots.style import BLUE, INK, PALE, new_figure, place, styled

FADING = LinearSegmentedColormap.from_list(
    "fading", [(0, "white"), (0.22, PALE), (0.55, BLUE), (1, "#05101c")]
)


def _rungs(ax: Axes, counts: np.ndarray, title: str) -> None:
    """A census as the rungs of a ladder, each as wide as the number of agents on it."""
    levels_per_rung = math.ceil(len(counts) / 50)
    starts = np.arange(0, len(counts), levels_per_rung)
    agents = np.add.reduceat(counts, starts)
    heights = starts + (levels_per_rung - 1) / 2
    ax.hlines(heights, -agents, agents, BLUE, "-", linewidth=2.8, capstyle="butt", snap=False)
    ax.set(ylim=(-0.5, len(counts) - 0.5))
    ax.set_title(title, loc="center", fontweight="bold")
    ax.set_axis_off()


def _classes(table: np.ndarray) -> list[slice]:
    """The levels of each class in a table of marriages, lowest first. An empty table has none."""
    if not table.any():
        return []
    edges = [0, *find_classes(table).boundaries, len(table)]
    return [slice(low, high) for low, high in itertools.pairwise(edges)]


def _number_classes(ax: Axes, table: np.ndarray, classes: list[slice]) -> None:
    """Write each class's number, from the top down, at the mean status of its spouses."""
    statuses = np.arange(len(table))
    spouses = table.sum(axis=0) + table.sum(axis=1)
    for number, levels in enumerate(reversed(classes), start=1):
        middle = np.average(statuses[levels], weights=spouses[levels])
        ax.text(1.08, middle, f"Class {number}", transform=ax.get_yaxis_transform(), va="center")


def _outcome(table: np.ndarray, classes: list[slice]) -> tuple[str, str]:
    """A headline, and a sentence of detail."""
    if not classes:
        return "This society stalled", "No marriage was possible any more."
    if len(classes) == 1:
        return "This ladder of status has not split into classes", ""
    within = sum(table[levels, levels].sum() for levels in classes) / table.sum()
    percent = math.floor(1000 * within) / 10  # rounded down, so that 100% means all
    headline = f"A smooth ladder of status splits into {len(classes)} classes"
    return headline, f"In the end {percent:g}% of marriages are within a class."


def rules_in_words(model: Model) -> str:
    """Two sentences for a newcomer, on whom the agents of one of the paper's models marry and bear."""
    whose = "their own status" if model.strategy == "interval" else "the best match open to them"
    levels = counted(model.epsilon, "level", "levels")
    marriage = f"Nobody marries more than {levels} below {whose}, on a ladder of {model.levels}."
    weight = model.mother_weight
    if model.inheritance == "clone":
        birth = "Daughters take their mother's status, and sons their father's"
    elif weight in (0, 1):
        birth = f"Children take their {'mother' if weight else 'father'}'s status"
    elif weight == 0.5:
        birth = "Children take their parents' average"
    else:
        birth = f"Children take an average in which the mother counts for {100 * weight:g}%"
    luck = ", plus luck" if model.achieved_sd else ""
    return f"{marriage}\n{birth}{luck}."


@styled()
def ladder(runs: xr.Dataset, rules: str = "", run: int | None = None) -> Figure:
    """Draw one run for a newcomer: the founders' statuses, their history, and the classes at the end.

    Each level is averaged with its neighbours. Time is in generations, each of as many marriages as
    there are couples.

    Parameters
    ----------
    runs : xarray.Dataset
        A result of `simulate`.
    rules : str
        A sentence to put under the headline.
    run : int, optional
        The run to show, by default the first.

    Returns
    -------
    matplotlib.figure.Figure
    """
    model, run = model_of(runs), run_of(runs, run)
    steps = in_steps(runs, run, STEPS)
    census = steps["census"].values.sum(axis=1)
    smoothed = level_comb(census)
    generation = model.population / 2
    figure = new_figure(9, 4.8, fitted=False)
    first = place(figure, 0.75, 0.5, 0.7, 3.05)
    flow = place(figure, 1.65, 0.5, 5.2, 3.05)
    last = place(figure, 7.0, 0.5, 1.1, 3.05)

    draw_census(flow, steps["t"].values / generation, smoothed, census_scale([smoothed]), FADING)
    mark_stall(flow, steps, generation)
    flow.set(xlabel="Generations", yticks=[])
    flow.set_title("Darker means more people of that status", loc="center", color=".35")
    flow.spines["left"].set_visible(False)
    flow.locator_params(axis="x", integer=True, nbins=5, steps=[1, 2, 5, 10])

    _rungs(first, census[0], "At first")
    _rungs(last, census[-1], "In the end")
    first.text(-0.45, 0, "Low\nstatus", transform=first.transAxes, ha="center", va="bottom")
    first.text(-0.45, 1, "High\nstatus", transform=first.transAxes, ha="center", va="top")
    arrow = {"arrowstyle": "->", "color": INK}
    first.annotate("", (-0.45, 0.86), (-0.45, 0.14), "axes fraction", arrowprops=arrow)

    table = runs["marriages"].sel(run=run).values[-1]
    classes = _classes(table)
    if 1 < len(classes) <= 12:
        _number_classes(last, table, classes)
    headline, detail = _outcome(table, classes)
    separator = " " if "\n" in rules else "\n"  # there is room for two lines
    subtitle = f"{rules}{separator}{detail}".strip()
    figure.text(0.015, 0.975, headline, va="top", fontsize=15, fontweight="bold")
    figure.text(0.015, 0.895, subtitle, va="top", fontsize=10, linespacing=1.4, parse_math=False)
    return figure
