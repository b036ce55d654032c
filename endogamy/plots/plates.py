"""The paper's twenty figures, by number."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from endogamy import checks
from endogamy.measures import find_classes, spouse_gap
from endogamy.model import Model, describe, paper_model
from endogamy.plots.runs import has_comb, histograms, panels
from endogamy.plots.selection import model_of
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


def plate(number: int, runs: xr.Dataset) -> Plate:
    """Figure 2 to 20, drawn from the first run of `runs` and, in panel (c), from all."""
    name, sample = SHOWN[checks.whole("The figure's number", number, 2, 20)]
    t = int(runs["t"][min(sample, runs.sizes["t"] - 1)])
    file = f"fig{number:02}_{name.lower()}_" + (f"{t // 1000}k" if t and t % 1000 == 0 else str(t))
    model, first = model_of(runs), runs.sel(t=t).isel(run=0)
    caption = f"**Figure {number}.** {describe(model)}"
    if t == 0:
        females, males = first["census"].sum("status").values
        caption += f" at the start: {females:,} females and {males:,} males."
        return Plate(histograms(runs, t), file, caption)
    return Plate(panels(runs, t), file, caption + _findings(model, first))


def _findings(model: Model, shown: xr.Dataset) -> str:
    """The rest of a caption: what one run shows at one time, and what could mislead."""
    t, reached, couples = int(shown["t"]), int(shown["completed"]), int(shown["marriages"].sum())
    if not couples:
        return f". The run shown stalled after {reached:,} marriages, before this window."
    classes = find_classes(shown["marriages"])
    text = (
        f" after {min(t, reached):,} marriages. In the run shown we measure {classes.count} "
        f"class{'es' * (classes.count != 1)} and an endogamy index of {classes.index:.2f}; "
        f"spouses are {float(spouse_gap(shown['marriages'])):.2f} levels apart on average."
    )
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
    """The statuses of the females and of the males in figure 1: `agents` of each, from 0 to 100."""
    rng = np.random.default_rng(checks.whole("seed", seed, 0, 2**63 - 1))
    females, males = 100 * rng.random((2, checks.whole("agents", agents, 1, 10_000)))
    return females, males


@styled()
def diagram(classes: Partition) -> Plate:
    """Figure 1: how the best woman and the best man still free mark out each class."""
    figure, ax = grid(height=6)
    sides = (classes.females, classes.males)
    floor = min(side.status.min() for side in sides)
    for rank in range(classes.count):
        members = [side.status[side.rank == rank] for side in sides]
        tops = [group.max() for group in members]
        bars = [max(side.threshold[side.rank == rank][0], floor) for side in sides[::-1]]
        ax.fill_between([0, 1], bars, tops, color=BLUE, alpha=0.25 if rank % 2 else 0.12, linewidth=0)
        ax.plot([0, 1], bars, "-", color=INK, linewidth=1.2)
        for sex in (0, 1):
            label = "Whom they accept: from the best to the bar" if rank == sex == 0 else None
            ends = [tops[1 - sex], tops[sex], bars[1 - sex]]
            ax.plot([1 - sex, sex, 1 - sex], ends, "--", color=INK, linewidth=0.6, label=label)
        label = {0: "Best female and male of all", 1: "Best of those still free"}.get(rank)
        ax.plot([0, 1], tops, "o", color=INK, mfc="white" if rank else INK, ms=8, zorder=3, label=label)
        if classes.count <= 20:
            ax.text(1.07, (tops[1] + bars[1]) / 2, f"Class {rank + 1}", va="center")
    for sex, side in enumerate(sides):
        placed, left = side.status[side.rank >= 0], side.status[side.rank < 0]
        ax.plot(
            np.full(len(placed), sex), placed, ".", color=GREY, ms=7, label=None if sex else "Other agents"
        )
        if len(left):
            ax.plot(
                np.full(len(left), sex), left, "x", color=RED, mew=1.5, label="Left over: nobody marries them"
            )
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
    """All twenty figures. With the defaults, they are the ones that the notebooks draw."""
    for name in dict.fromkeys(name for name, _ in SHOWN.values()):
        results = simulate(paper_model(name), runs, seed, workers)
        if name == "M1":  # by now the arguments have been checked
            yield diagram(partition(*village(seed=seed), selectivity=20, male_selectivity=14))
        yield from (plate(number, results) for number, (model, _) in SHOWN.items() if model == name)
