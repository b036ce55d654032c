"""The picture that opens the README: a ladder of rank splitting into classes."""

import itertools

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from endogamy.measures import find_classes
from endogamy.plots.histories import STEPS, census_scale, draw_census, mark_stall
from endogamy.plots.selection import in_steps, model_of, run_of
from endogamy.plots.single_panels import level_comb
from endogamy.plots.style import BLUE, INK, PALE, new_figure, place, styled

FADING = LinearSegmentedColormap.from_list(
    "fading", [(0, "white"), (0.22, PALE), (0.55, BLUE), (1, "#05101c")]
)


def _rungs(ax: Axes, counts: np.ndarray, title: str) -> None:
    """A census as the rungs of a ladder, each as wide as the number of agents on it."""
    each = -(-len(counts) // 50)
    starts = np.arange(0, len(counts), each)
    agents = np.add.reduceat(counts, starts)
    ax.hlines(starts + (each - 1) / 2, -agents, agents, BLUE, "-", linewidth=2.8, capstyle="butt", snap=False)
    ax.set(ylim=(-0.5, len(counts) - 0.5))
    ax.set_title(title, loc="center", fontweight="bold")
    ax.set_axis_off()


@styled()
def ladder(runs: xr.Dataset, rules: str = "", run: int | None = None) -> Figure:
    """One run for a newcomer: the founders' ranks, their history, and the classes at the end.

    `rules` is a sentence to put under the headline. Each level is averaged with its neighbours, and time
    is in generations: a generation is as many marriages as there are couples.
    """
    model, run = model_of(runs), run_of(runs, run)
    one, steps = runs.sel(run=run), in_steps(runs, run, STEPS)
    census, generation = level_comb(steps["census"].values.sum(1)), model.population / 2
    figure = new_figure(9, 4.8, fitted=False)
    first, flow, last = (place(figure, x, 0.5, w, 3.05) for x, w in [(0.75, 0.7), (1.65, 5.2), (7.0, 1.1)])

    draw_census(flow, steps["t"].values / generation, census, census_scale([census]), FADING)
    mark_stall(flow, steps, generation)
    flow.set(xlabel="Generations", yticks=[])
    flow.set_title("Darker means more people of that rank", loc="center", color=".35")
    flow.spines["left"].set_visible(False)
    flow.locator_params(axis="x", integer=True, nbins=5, steps=[1, 2, 5, 10])

    _rungs(first, steps["census"].values[0].sum(0), "At first")
    _rungs(last, steps["census"].values[-1].sum(0), "In the end")
    for height, word, side in [(0, "Low\nrank", "bottom"), (1, "High\nrank", "top")]:
        first.text(-0.45, height, word, transform=first.transAxes, ha="center", va=side)
    arrow = {"arrowstyle": "->", "color": INK}
    first.annotate("", (-0.45, 0.86), (-0.45, 0.14), "axes fraction", arrowprops=arrow)

    table = one["marriages"].values[-1]
    edges = [0, *find_classes(table).boundaries, model.levels] if table.any() else []
    classes = [slice(low, high) for low, high in itertools.pairwise(edges)]
    for number, levels in enumerate(classes[::-1] if 1 < len(classes) <= 12 else [], 1):
        middle = np.average(np.arange(model.levels)[levels], weights=(table + table.T).sum(0)[levels])
        last.text(1.08, middle, f"Class {number}", transform=last.get_yaxis_transform(), va="center")
    if len(classes) > 1:
        within = sum(table[levels, levels].sum() for levels in classes) / table.sum()
        headline = f"A smooth ladder of rank splits into {len(classes)} classes"
        detail = f"In the end {np.floor(1000 * within) / 10:g}% of marriages are within a class."
    elif classes:
        headline, detail = "This ladder of rank has not split into classes", ""
    else:
        headline, detail = "This society stalled", "No marriage was possible any more."
    figure.text(0.015, 0.975, headline, va="top", fontsize=15, fontweight="bold")
    figure.text(
        0.015, 0.895, f"{rules}\n{detail}".strip(), va="top", fontsize=10, linespacing=1.4, parse_math=False
    )
    return figure
