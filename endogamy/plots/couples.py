"""Draw a `Measurement` in the user's own labels."""

from typing import Protocol

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from endogamy.measures.barriers import Barriers
from endogamy.measures.classes import crossing_profile
from endogamy.plots.single_panels import grid, marriage_table
from endogamy.plots.style import BLUE, GREY, INK, RED, styled
from endogamy.plots.ticks import Label, name_ticks


class Measured(Protocol):
    """What the pictures need of a `Measurement`."""

    @property
    def table(self) -> pd.DataFrame: ...
    @property
    def couples(self) -> float: ...
    @property
    def levels(self) -> tuple[Label, ...]: ...
    @property
    def binned(self) -> bool: ...
    @property
    def order(self) -> str | None: ...
    @property
    def same_status(self) -> float: ...
    @property
    def same_status_by_chance(self) -> float: ...
    @property
    def groups(self) -> pd.DataFrame: ...
    @property
    def barriers(self) -> Barriers | None: ...
    @property
    def boundaries(self) -> tuple[Label, ...]: ...
    @property
    def husband_boundaries(self) -> tuple[Label, ...]: ...


def _cuts(result: Measured, boundaries: tuple[Label, ...]) -> list[int]:
    return [result.levels.index(boundary) for boundary in boundaries]


def table_panel(ax: Axes, result: Measured) -> None:
    """The marriage table with its boundaries. Weights are scaled to add up to the number of couples."""
    table = result.table.to_numpy()
    marriage_table(ax, table * (result.couples / table.sum()))
    for line, boundaries in ((ax.axhline, result.boundaries), (ax.axvline, result.husband_boundaries)):
        for cut in _cuts(result, boundaries):
            line(cut - 0.5, color=RED, linewidth=1, linestyle="--")
    name_ticks(ax.xaxis, result.levels)
    name_ticks(ax.yaxis, result.levels)
    if result.order is None:
        ax.set(xlabel="Husband's group", ylabel="Wife's group")


def profile_panel(ax: Axes, result: Measured) -> None:
    """The share of marriages that cross each cut of the status order. Boundaries are its valleys."""
    profile, rank = crossing_profile(result.table.to_numpy()), np.linspace(0, 1, 101)
    ax.plot(100 * profile["rank"], 100 * profile["crossing"], label="Observed")
    ax.plot(100 * rank, 200 * rank * (1 - rank), color=GREY, linestyle=":", label="Random marriage")
    wives, husbands = (np.cumsum(result.table.to_numpy().sum(axis=axis)) for axis in (1, 0))
    cuts = zip(_cuts(result, result.boundaries), _cuts(result, result.husband_boundaries), strict=True)
    for k, (wife, husband) in enumerate(cuts):
        below = 50 * (wives[wife - 1] + husbands[husband - 1]) / wives[-1]
        ax.axvline(below, color=RED, linewidth=1, linestyle="--", label=None if k else "Boundary")
    ax.set(xlabel="People below the cut (%)", ylabel="Marriages that cross it (%)", xlim=(0, 100))
    ax.set_ylim(0, 104 * max(0.5, profile["crossing"].max()))


def groups_panel(ax: Axes, result: Measured) -> None:
    """Each group's log odds ratio of in-marriage, with its interval if that has two ends."""
    at, groups = np.arange(len(result.levels)), result.groups
    ax.hlines(at, *groups[["low", "high"]].replace([-np.inf, np.inf], np.nan).to_numpy().T, color=INK)
    ax.plot(groups["log_odds_ratio"], at, "o", color=INK, markersize=4, label="Observed, with 95% interval")
    ax.axvline(0, color=GREY, linestyle=":", label="Random marriage")
    ax.set(xlabel="Log odds ratio of in-marriage", ylim=(-0.5, len(at) - 0.5))
    name_ticks(ax.yaxis, result.levels)


def _mark_barriers(ax: Axes, result: Measured) -> None:
    """A triangle at the foot of the profile, at the share of people below each barrier."""
    if result.barriers and result.barriers.count:
        people = result.groups["people"].cumsum().to_numpy()
        below = 100 * people[np.array(_cuts(result, result.barriers.boundaries)) - 1] / people[-1]
        ax.plot(below, 0 * below, "^", color=BLUE, clip_on=False, zorder=3, label="Barrier")


@styled()
def draw(result: Measured) -> Figure:
    """The table beside its crossing profile, or beside its groups if they have no order or are very few."""
    figure, (left, right) = grid(2, height=4.6)
    table_panel(left, result)
    left.set_title("(a) Marriages" + ", in bins" * result.binned)
    if result.order is None or (len(result.levels) <= 3 and not result.boundaries):
        groups_panel(right, result)
        right.set_title("(b) Each group against the rest")
    else:
        profile_panel(right, result)
        _mark_barriers(right, result)
        right.set_title("(b) Crossing profile")
    figure.legend(loc="outside lower right", ncols=4)
    unit = "bin" if result.binned else "status" if result.order else "group"
    title = f"{result.couples:,.0f} couples: {result.same_status:.1%} in the same {unit}"
    title += f" ({result.same_status_by_chance:.1%} by chance)"
    title += f", {len(result.boundaries) + 1} classes" * bool(result.boundaries)
    figure.suptitle(title, x=0.01, ha="left", fontweight="bold")
    return figure
