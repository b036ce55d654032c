"""The paper's twenty figures, by number."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from endogamy import checks
from endogamy.measures import find_classes, hypergamy, spouse_gap
from endogamy.measures.small_societies import chance_warning
from endogamy.model import Model, paper_model
from endogamy.plots.runs import has_comb, histograms, panels, runs_disagree
from endogamy.plots.selection import counted, model_of, short_name
from endogamy.plots.single_panels import grid
from endogamy.plots.style import BLUE, GREY, INK, RED, styled
from endogamy.proof import Partition, partition
from endogamy.simulation import simulate

LAST = -1
# Each figure's model, and its sample: in the paper, sample k is at t = 10,000 k.
SHOWN = {
    2: ("M1", 0), 3: ("M1", 1), 4: ("M2", 1), 5: ("M2", 2), 6: ("M3", LAST),
    7: ("M4", 1), 8: ("M4", 2), 9: ("M4", LAST),
    10: ("M5", 1), 11: ("M5", 2), 12: ("M5", 3), 13: ("M5", LAST),
    14: ("M6", 1), 15: ("M6", 2), 16: ("M6", 3), 17: ("M6", LAST),
    18: ("M7", LAST), 19: ("M8", LAST), 20: ("M9", LAST),
}  # fmt: skip


class Plate(NamedTuple):
    """A figure with its file name and a caption that is true of its data."""

    figure: Figure
    name: str
    caption: str


def _file_name(number: int, model_name: str, t: int) -> str:
    time = f"{t // 1000}k" if t > 0 and t % 1000 == 0 else str(t)
    return f"fig{number:02}_{model_name.lower()}_{time}"


def plate(number: int, runs: xr.Dataset) -> Plate:
    """Draw one of the paper's figures 2 to 20, whose number sets the sample of `runs` to be shown.

    Panel (c) shows all the runs, and the other panels the first.
    """
    model_name, sample = SHOWN[checks.whole("The figure's number", number, 2, 20)]
    t = int(runs["t"][min(sample, runs.sizes["t"] - 1)])
    file = _file_name(number, model_name, t)
    model, now = model_of(runs), runs.sel(t=t)
    first = now.isel(run=0)
    caption = f"**Figure {number}.** {short_name(model)}"
    if t == 0:
        females, males = first["census"].sum("status").values
        caption += f" at the start: {females:,} females and {males:,} males."
        return Plate(histograms(runs, t), file, caption)
    caption += _findings(model, first)
    if runs_disagree(hypergamy(now["marriages"]).values):
        caption += (
            " The runs differ too much to overlay, so (c) gives each a row, white where nobody married."
        )
    return Plate(panels(runs, t), file, caption)


def _findings(model: Model, shown: xr.Dataset) -> str:
    """The rest of a caption: what one run shows at one time, and what could mislead."""
    t, reached, couples = int(shown["t"]), int(shown["completed"]), int(shown["marriages"].sum())
    if not couples:
        return f". The run shown stalled after {reached:,} marriages, before this window."
    classes = find_classes(shown["marriages"])
    text = (
        f" after {min(t, reached):,} marriages. In the run shown we measure "
        f"{counted(classes.count, 'class', 'classes')} and an endogamy index of {classes.index:.2f}; "
        f"spouses are {float(spouse_gap(shown['marriages'])):.2f} levels apart on average."
    )
    if chance_warning(model):
        text += " In a society this small, chance alone gives classes."
    if reached < t:
        text += " It stalled there: no marriage was possible any more."
    if couples < model.sample_every:
        text += (
            f" This window is short, {couples:,} marriages instead of {model.sample_every:,}, "
            "which changes the count and the index."
        )
    if has_comb(model, shown["census"]):
        text += " Even levels are fuller than odd ones because an average ending in .5 is rounded to even."
    return text


def village(agents: int = 30, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """The statuses of the females and the males in figure 1: so many of each, drawn evenly from 0 to 100."""
    rng = np.random.default_rng(checks.whole("seed", seed, 0, 2**63 - 1))
    agents = checks.whole("agents", agents, 1, 10_000)
    females, males = 100 * rng.random((2, agents))
    return females, males


def _draw_class(ax: Axes, classes: Partition, number: int) -> None:
    """The class with this number, from 0 at the top. Females stand at x = 0, and males at x = 1."""
    females, males = classes.females, classes.males
    lowest = min(females.status.min(), males.status.min())
    tops = [side.status[side.rank == number].max() for side in (females, males)]
    # The bar that one sex must clear is the threshold of the other.
    bars = [max(side.threshold[side.rank == number][0], lowest) for side in (males, females)]
    ax.fill_between([0, 1], bars, tops, color=BLUE, alpha=0.25 if number % 2 else 0.12, linewidth=0)
    ax.plot([0, 1], bars, "-", color=INK, linewidth=1.2)

    for sex, other in [(0, 1), (1, 0)]:
        is_first = number == 0 and sex == 0
        label = "Whom they accept: from the best to the bar" if is_first else None
        heights = [tops[other], tops[sex], bars[other]]
        ax.plot([other, sex, other], heights, "--", color=INK, linewidth=0.6, label=label)

    label = {0: "Best female and male of all", 1: "Best of those still free"}.get(number)
    fill = INK if number == 0 else "white"
    ax.plot([0, 1], tops, "o", color=INK, mfc=fill, ms=8, zorder=3, label=label)
    if classes.count <= 20:
        ax.text(1.07, (tops[1] + bars[1]) / 2, f"Class {number + 1}", va="center")


@styled()
def diagram(classes: Partition) -> Plate:
    """Draw figure 1: how the best woman and the best man still free mark out each class."""
    figure, ax = grid(height=6)
    sides = (classes.females, classes.males)
    for number in range(classes.count):
        _draw_class(ax, classes, number)
    for sex, side in enumerate(sides):
        placed, left = side.status[side.rank >= 0], side.status[side.rank < 0]
        label = "Other agents" if sex == 0 else None
        ax.plot(np.full(len(placed), sex), placed, ".", color=GREY, ms=7, label=label)
        if len(left):
            label = "Left over: nobody marries them"
            ax.plot(np.full(len(left), sex), left, "x", color=RED, mew=1.5, label=label)
    ax.set(xticks=[0, 1], xticklabels=["Females", "Males"], xlim=(-0.1, 1.25), ylabel="Status")
    ax.set_title("Classes form from the top down", fontweight="bold")
    figure.legend(loc="outside lower center", ncols=2)
    left_over = sum(int((side.rank < 0).sum()) for side in sides)
    caption = (
        f"**Figure 1.** The proof's procedure on {len(sides[0].status):,} females and "
        f"{len(sides[1].status):,} males. Classes: {classes.count}. Agents left over: {left_over}. "
        "A solid line joins the two bars of a class."
    )
    return Plate(figure, "fig01_class_formation", caption)


def plates(runs: int = 50, seed: int = 0, workers: int | None = None) -> Iterator[Plate]:
    """Simulate the nine models and draw the twenty figures in order. The defaults give the notebooks' own."""
    model_names = dict.fromkeys(name for name, _ in SHOWN.values())
    for name in model_names:
        results = simulate(paper_model(name), runs, seed, workers)
        if name == "M1":  # by now the arguments have been checked
            females, males = village(seed=seed)
            yield diagram(partition(females, males, selectivity=20, male_selectivity=14))
        for number, (shown, _) in SHOWN.items():
            if shown == name:
                yield plate(number, results)
