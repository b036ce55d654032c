"""Draw the main figures of real marriages for each cohort, region or other part."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from endogamy.plots.estimates import intervals
from endogamy.plots.selection import counted
from endogamy.plots.single_panels import grid
from endogamy.plots.style import COLOURS, GREY, MARKERS, styled
from endogamy.plots.ticks import legible, name_ticks


def _with_interval(by: pd.DataFrame, name: str) -> pd.DataFrame:
    return by[[name, f"{name}_low", f"{name}_high"]]


def _in_marriage(ax: Axes, x: np.ndarray, by: pd.DataFrame) -> None:
    intervals(ax, x, 100 * _with_interval(by, "same_status"), label="Observed")
    by_chance = 100 * by["same_status_by_chance"]
    ax.plot(x, by_chance, "_", color=GREY, markersize=10, mew=2, label="By chance")
    ax.set(title="(a) Marriages within", ylabel="Couples (%)", ylim=(0, None))


def _correlations(ax: Axes, x: np.ndarray, by: pd.DataFrame) -> None:
    intervals(ax, x, _with_interval(by, "correlation"))
    ax.axhline(0, color=GREY, linestyle=":")
    ax.set(title="(b) Likeness of spouses", ylabel="Correlation")


def _barriers(ax: Axes, x: np.ndarray, by: pd.DataFrame) -> None:
    """The strongest barrier of each part. Its place, or else the verdict, is written above it."""
    intervals(ax, x, _with_interval(by, "odds"))
    ax.axhline(1, color=GREY, linestyle=":")
    ax.set(ylim=(-0.03, 1.03), ylabel="Factor on the odds of crossing")
    if len(x) > 20:
        return
    ax.set(ylim=(-0.03, 1.5), yticks=np.linspace(0, 1, 6))
    for place, verdict, line in zip(x, by["verdict"], by["strongest"], strict=True):
        text, fonts = verdict, ["DejaVu Sans"]
        if verdict == "barriers":
            (name,), fonts = legible([line if isinstance(line, str) else f"{line:.6g}"])
            text = f"below {name}"
        look = {"color": ".35", "size": "small", "fontfamily": fonts, "parse_math": False}
        ax.text(place, 1.5, text, look, rotation=90, ha="center", va="top")


def _groups(ax: Axes, x: np.ndarray, groups: pd.DataFrame) -> None:
    """The largest groups' log odds ratios, side by side at each part."""
    people = groups.groupby(level=1, sort=False)["people"].sum()
    largest = people.nlargest(len(COLOURS)).index
    room = np.diff(x).min() if len(x) > 1 else 1
    points = []
    for k, group in enumerate(largest):
        odds = groups.xs(group, level=1)[["log_odds_ratio", "low", "high"]]
        sidestep = 0.08 * room * (k - (len(largest) - 1) / 2)
        points.append(intervals(ax, x + sidestep, odds, color=COLOURS[k], marker=MARKERS[k]))
    names, fonts = legible(list(largest))
    legend = ax.legend(points, names, prop={"family": fonts}, loc="upper left", bbox_to_anchor=(1, 1))
    for text in legend.get_texts():
        text.set_parse_math(False)
    ax.axhline(0, color=GREY, linestyle=":")
    ax.set(ylabel="Log odds ratio of in-marriage")


@styled()
def draw(by: pd.DataFrame, groups: pd.DataFrame, ranked: bool) -> Figure:
    """Draw in-marriage, the correlation, and the strongest barrier or the largest groups, part by part.

    `by` is that table of a `Measurement`, and `groups` those of its parts, stacked.
    """
    figure, axes = grid(3 if ranked else 2, height=3.6, sharex=True)
    on_a_number_line = by.index.dtype.kind in "if" and len(by) > 8
    x = by.index.to_numpy(dtype=float) if on_a_number_line else np.arange(len(by), dtype=float)
    _in_marriage(axes[0], x, by)
    if ranked:
        _correlations(axes[1], x, by)
    letter = "c" if ranked else "b"
    if "odds" in by and by["odds"].notna().any():
        _barriers(axes[-1], x, by)
        axes[-1].set_title(f"({letter}) Strongest barrier")
    else:
        _groups(axes[-1], x, groups)
        axes[-1].set_title(f"({letter}) Largest groups")

    (column,), fonts = legible([by.index.name])
    for ax in axes:
        ax.set_xlabel(column, fontfamily=fonts, parse_math=False)
        if not on_a_number_line:
            name_ticks(ax.xaxis, list(map(str, by.index)), level="part")
            ax.set_xlim(-0.5, len(by) - 0.5)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower left", ncols=2)
    couples = counted(round(by["couples"].sum()), "couple", "couples")
    title = f"{couples}, with 95% intervals"
    figure.suptitle(title, x=0.01, ha="left", weight="bold")
    return figure
