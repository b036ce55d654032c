"""Draw a `Measurement` in the user's own labels."""

import textwrap
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Annotation

from endogamy.measures.barriers import Barriers
from endogamy.measures.classes import crossing_profile
from endogamy.plots.estimates import intervals
from endogamy.plots.selection import counted
from endogamy.plots.single_panels import grid, marriage_table
from endogamy.plots.style import BLUE, GREY, RED, styled
from endogamy.plots.ticks import Label, fonts_for, name_ticks

BOUNDARY: dict[str, Any] = {"color": RED, "linewidth": 1, "linestyle": "--"}
LETTERS_PER_INCH, INCHES_PER_LINE = 12.5, 0.19  # of the text of a doubt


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
    @property
    def doubts(self) -> tuple[str, ...]: ...


def _cuts(result: Measured, boundaries: tuple[Label, ...]) -> list[int]:
    return [result.levels.index(boundary) for boundary in boundaries]


def _percent_below(table: np.ndarray, wife: int, husband: int) -> float:
    """The share of all spouses who are below a cut, given by its place on each sex's scale."""
    return 100 * (table[:wife].sum() + table[:, :husband].sum()) / (2 * table.sum())


def table_panel(ax: Axes, result: Measured) -> None:
    """The marriage table with its boundaries. Weights are scaled to add up to the number of couples."""
    table = result.table.to_numpy()
    marriage_table(ax, table * (result.couples / table.sum()))
    for cut in _cuts(result, result.boundaries):
        ax.axhline(cut - 0.5, **BOUNDARY)
    for cut in _cuts(result, result.husband_boundaries):
        ax.axvline(cut - 0.5, **BOUNDARY)
    name_ticks(ax.xaxis, result.levels)
    name_ticks(ax.yaxis, result.levels)
    if result.order is None:
        ax.set(xlabel="Husband's group", ylabel="Wife's group")


def profile_panel(ax: Axes, result: Measured) -> None:
    """The share of marriages that cross each cut of the status order. Boundaries are its valleys."""
    table = result.table.to_numpy()
    profile = crossing_profile(table)
    ax.plot(100 * profile["rank"], 100 * profile["crossing"], label="Observed")
    below = np.linspace(0, 1, 101)
    at_random = 2 * below * (1 - below)
    ax.plot(100 * below, 100 * at_random, color=GREY, linestyle=":", label="Random marriage")
    cuts = zip(_cuts(result, result.boundaries), _cuts(result, result.husband_boundaries), strict=True)
    for k, (wife, husband) in enumerate(cuts):
        ax.axvline(_percent_below(table, wife, husband), label="Boundary" if k == 0 else None, **BOUNDARY)
    ax.set(xlabel="People below the cut (%)", ylabel="Marriages that cross it (%)", xlim=(0, 100))
    ax.set_ylim(0, 104 * max(0.5, profile["crossing"].max()))


def groups_panel(ax: Axes, result: Measured) -> None:
    """Each group's log odds ratio of in-marriage, with its interval."""
    places, groups = np.arange(len(result.levels)), result.groups
    intervals(
        ax, places, groups[["log_odds_ratio", "low", "high"]], horizontal=True, label="With 95% interval"
    )
    ax.axvline(0, color=GREY, linestyle=":", label="Random marriage")
    ax.set(xlabel="Log odds ratio of in-marriage", ylim=(-0.5, len(places) - 0.5))
    name_ticks(ax.yaxis, result.levels)


def _mark_barriers(ax: Axes, result: Measured) -> None:
    """A triangle at the foot of the profile, at the share of people below each barrier."""
    if result.barriers and result.barriers.count:
        table = result.table.to_numpy()
        places = [_percent_below(table, cut, cut) for cut in _cuts(result, result.barriers.boundaries)]
        ax.plot(
            places,
            np.zeros(len(places)),
            "^",
            color=BLUE,
            clip_on=False,
            zorder=3,
            label="Barrier, gap or pooling",
        )


def _title(result: Measured) -> str:
    unit = "status" if result.order else "group"
    if result.binned:
        unit = "bin"
    couples = counted(round(result.couples), "couple", "couples")
    if result.same_status_by_chance == 0:
        return f"{couples}: the sexes share no {unit}"
    title = f"{couples}: {result.same_status:.1%} in the same {unit}"
    title += f" ({result.same_status_by_chance:.1%} by chance)"
    if result.boundaries:
        title += f", {len(result.boundaries) + 1} classes"
    return title


@styled()
def add_doubts(figure: Figure, doubts: Sequence[str]) -> None:
    """Write any doubts under a figure's title, and make the figure taller by as much."""
    if not doubts:
        return
    text = " ".join(["In doubt.", *doubts])
    fonts, lacking = fonts_for(text)
    text = text.translate(dict.fromkeys(map(ord, lacking), "?"))
    lines = textwrap.wrap(text, int(LETTERS_PER_INCH * figure.get_figwidth()), break_on_hyphens=False)
    # The layout leaves room only for the title, so that gets an empty line for each line of doubt.
    title = figure.suptitle(figure.get_suptitle() + "\n" * len(lines), x=0.01, ha="left", fontweight="bold")
    look: dict[str, Any] = {"color": RED, "fontsize": "medium", "fontfamily": fonts, "parse_math": False}
    figure.add_artist(Annotation("\n".join(lines), (0, 0), xycoords=title, va="bottom", **look))
    figure.set_figheight(figure.get_figheight() + INCHES_PER_LINE * len(lines))


@styled()
def draw(result: Measured) -> Figure:
    """Draw the table beside its crossing profile, or beside its groups if they are unordered or very few."""
    figure, (left, right) = grid(2, height=4.6)
    table_panel(left, result)
    left.set_title("(a) Marriages, in bins" if result.binned else "(a) Marriages")
    too_few_for_a_profile = len(result.levels) <= 3 and not result.boundaries
    if result.order is None or too_few_for_a_profile:
        groups_panel(right, result)
        right.set_title("(b) Each group against the rest")
    else:
        profile_panel(right, result)
        _mark_barriers(right, result)
        undecided = result.barriers is not None and result.barriers.verdict == "cannot tell"
        right.set_title(
            "(b) Crossing profile (barriers: cannot tell)" if undecided else "(b) Crossing profile"
        )
    figure.legend(loc="outside lower right", ncols=4)
    figure.suptitle(_title(result), x=0.01, ha="left", fontweight="bold")
    add_doubts(figure, result.doubts)
    return figure
