"""Draw the main figures of real marriages for each cohort, region or other part."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from endogamy.plots.single_panels import grid
from endogamy.plots.style import COLOURS, GREY, INK, MARKERS, styled
from endogamy.plots.ticks import legible, name_ticks


def _points(ax: Axes, x: np.ndarray, figures: pd.DataFrame, **look: object) -> None:
    """Points with their intervals, from three columns. An interval with no end is left out."""
    middle, low, high = figures.to_numpy(dtype=float).T
    bounded = np.isfinite(low + high)
    (drawn,) = ax.plot(x, middle, **{"color": INK, "marker": "o", "markersize": 4, "linestyle": "", **look})  # type: ignore[arg-type]
    ax.vlines(x[bounded], low[bounded], high[bounded], color=drawn.get_color(), linewidth=1)


def _with_interval(by: pd.DataFrame, name: str) -> pd.DataFrame:
    return by[[name, f"{name}_low", f"{name}_high"]]


def _barriers(ax: Axes, x: np.ndarray, by: pd.DataFrame) -> None:
    _points(ax, x, _with_interval(by, "odds"))
    ax.axhline(1, color=GREY, linestyle=":")
    if len(x) <= 20:
        for place, verdict, line in zip(x, by["verdict"], by["strongest"], strict=True):
            (name,), fonts = legible([line if isinstance(line, str) else f"{line or 0:.6g}"])
            text = f"below {name}" if verdict == "barriers" else verdict
            look = {"color": GREY, "size": "small", "fontfamily": fonts, "parse_math": False}
            ax.text(place, 0.97, text, look, rotation=90, ha="center", va="top")
    ax.set(ylim=(-0.03, 1.03), ylabel="Factor on the odds of crossing")


def _groups(ax: Axes, x: np.ndarray, groups: pd.DataFrame) -> None:
    largest = groups.groupby(level=1, sort=False)["people"].sum().nlargest(len(COLOURS)).index
    names, fonts = legible(list(largest))
    room = np.diff(x).min() if len(x) > 1 else 1
    for k, group in enumerate(largest):
        odds = groups.xs(group, level=1)[["log_odds_ratio", "low", "high"]]
        _points(ax, x + room * 0.08 * (k - (len(largest) - 1) / 2), odds, color=COLOURS[k], marker=MARKERS[k])
    legend = ax.legend(ax.lines, names, prop={"family": fonts}, loc="upper left", bbox_to_anchor=(1, 1))
    for text in legend.get_texts():
        text.set_parse_math(False)
    ax.axhline(0, color=GREY, linestyle=":")
    ax.set(ylabel="Log odds ratio of in-marriage")


@styled()
def draw(by: pd.DataFrame, groups: pd.DataFrame, ranked: bool) -> Figure:
    """In-marriage, the correlation, and the strongest barrier or the largest groups, part by part.

    `by` is that of a `Measurement`, and `groups` stacks those of its parts.
    """
    figure, axes = grid(2 + ranked, height=3.6, sharex=True)
    numeric = by.index.dtype.kind in "if" and len(by) > 8
    x = by.index.to_numpy(dtype=float) if numeric else np.arange(len(by), dtype=float)
    _points(axes[0], x, 100 * _with_interval(by, "same_status"), label="Observed")
    axes[0].plot(
        x, 100 * by["same_status_by_chance"], "_", color=GREY, markersize=10, mew=2, label="By chance"
    )
    axes[0].set(title="(a) Marriages within", ylabel="Couples (%)", ylim=(0, None))
    if ranked:
        _points(axes[1], x, _with_interval(by, "correlation"))
        axes[1].axhline(0, color=GREY, linestyle=":")
        axes[1].set(title="(b) Likeness of spouses", ylabel="Correlation")
    barriers = "odds" in by and by["odds"].notna().any()
    if barriers:
        _barriers(axes[-1], x, by)
    else:
        _groups(axes[-1], x, groups)
    axes[-1].set_title(f"({'bc'[ranked]}) {'Strongest barrier' if barriers else 'Largest groups'}")
    (column,), fonts = legible([by.index.name])
    for ax in axes:
        ax.set_xlabel(column, fontfamily=fonts, parse_math=False)
        if not numeric:
            name_ticks(ax.xaxis, list(map(str, by.index)), level="part")
            ax.set_xlim(-0.5, len(by) - 0.5)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower left", ncols=2)
    figure.suptitle(
        f"{by['couples'].sum():,.0f} couples, with 95% intervals", x=0.01, ha="left", weight="bold"
    )
    return figure
