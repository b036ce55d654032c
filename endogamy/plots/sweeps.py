"""A sweep's table as a picture: means and intervals against what was varied."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from endogamy import checks
from endogamy.checks import InputError
from endogamy.measures import mean_interval
from endogamy.plots.selection import wrap
from endogamy.plots.style import COLOURS, DASHES, INK, MARKERS, new_figure, styled

# The label and the possible range of each measure that a sweep records. Any other column is a user's own.
MEASURES = {
    "classes": ("Classes", (1, np.inf)),
    "index": ("Endogamy index", (0, 1)),
    "correlation": ("Spouses' correlation", (-1, 1)),
    "gap": ("Levels between spouses", (0, np.inf)),
    "couples": ("Marriages in the window", (0, np.inf)),
    "encounters": ("Encounters in the window", (0, np.inf)),
    "alive": ("Agents alive", (0, np.inf)),
    "status_mean": ("Mean status", (0, np.inf)),
    "status_sd": ("Standard deviation of status", (0, np.inf)),
    "stalled": ("Share of runs that stalled", (0, 1)),
    "completed": ("Marriages reached", (0, np.inf)),
}
USUAL = ["classes", "index", "gap"]
MOST_LINES, MOST_PANELS, MOST_WORDS = 20, 36, 30


@styled()
def sweep(
    table: pd.DataFrame, measures: Sequence[str] | None = None, against: str | None = None, title: str = ""
) -> Figure:
    """A panel for each measure in the table from `endogamy.sweep`: the mean over runs and its 95% interval.

    `measures` names columns: by default classes, index, gap and any of your own. `against` is a varied
    parameter or "t". By default it is "t" if the table has every sample, and otherwise the parameter
    with the most values. The other parameters give a line each. Where they would give more than 20
    lines, as a random sample of settings does, each measure is drawn against each parameter in turn.
    """
    varied, measures = _columns(table, measures)
    table = table.assign(**{name: _values(table[name]) for name in varied})
    windows = table.duplicated(["setting", "run"]).any()
    if against is not None:
        checks.choice("What to draw against", against, [*varied, "t"])
    elif windows and table["setting"].nunique() <= MOST_LINES:
        against = "t"
    if against != "t":
        table = table.sort_values("t", kind="stable").drop_duplicates(["setting", "run"], keep="last")
    x = against or max(varied, key=lambda name: (_is_number(table[name]), table[name].nunique()), default="t")
    others = [name for name in varied if name != x and table[name].nunique() > 1]
    lines = list(table.groupby(others, observed=True)) if _few(table, others) else []
    across = [x] if lines or not others or against else [x, *others]

    count = len(measures) * len(across)
    if count > MOST_PANELS:
        raise InputError(
            f"That would be {count} panels, and the limit is {MOST_PANELS}. Choose fewer with --measures "
            "or --against (measures= and against= in Python)."
        )
    columns = len(across) if len(across) > 1 else 2 if count == 4 else min(count, 3)
    rows, width = -(-count // columns), max(6.5, 3.3 * columns)
    figure = new_figure(width, 2.7 * rows + 1.1 + 0.1 * len(lines))
    for k, (measure, name) in enumerate((measure, name) for measure in measures for name in across):
        ax = figure.add_subplot(rows, columns, k + 1)
        for (values, part), look in zip(lines or [((), table)], _looks(len(lines) or 1), strict=True):
            label = ", ".join(f"{key} = {_word(value)}" for key, value in zip(others, values, strict=False))
            _means(
                ax,
                part,
                name,
                measure,
                bool(lines or not others),
                len(lines) or 1,
                label=_plain(label),
                **look,
            )
        _label(ax, table[name], measure)

    runs = table["run"].nunique()
    summary = f"Means of {runs:,} runs, with 95% intervals" if runs > 1 else "Single runs, so no intervals"
    summary += "" if x == "t" else ", in the last window"
    heading = f"{wrap(title, int(10.5 * width))}\n{summary}".strip()
    figure.suptitle(heading, x=0.01, ha="left", fontweight="bold", fontsize=10.5, parse_math=False)
    _legend(figure, width)
    return figure


def _columns(table: pd.DataFrame, measures: Sequence[str] | None) -> tuple[list[str], list[str]]:
    """The names of the varied parameters, and of the measures to draw."""
    names = list(table.columns) if isinstance(table, pd.DataFrame) else []
    if not (
        {"setting", "run", "t"} <= set(names)
        and len(table)
        and all(_is_number(table[name]) and table[name].notna().all() for name in ("setting", "run", "t"))
    ):
        raise InputError(
            "This is not a sweep's table, which has rows of numbers under the columns setting, run and t. "
            "Make one with `endogamy sweep --out`; for real marriages, use `endogamy measure --plot`."
        )
    numeric = [name for name in names[names.index("t") + 1 :] if _is_number(table[name])]
    if measures is None:
        measures = [name for name in numeric if name in USUAL or name not in MEASURES]
    measures = [measures] if isinstance(measures, str) else list(dict.fromkeys(measures))
    if not measures:
        raise InputError(f"There is no measure to draw. The table's measures are {numeric}.")
    checked = [checks.choice("A measure", name, numeric) for name in measures]
    return names[names.index("setting") + 1 : names.index("run")], checked


def _is_number(column: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(column)


def _values(column: pd.Series) -> pd.Series:
    """A parameter as numbers, or as short words in the order in which they were given."""
    if _is_number(column) and column.dtype != bool and column.notna().all():
        return column
    codes, values = pd.factorize(column, use_na_sentinel=False)
    words = ["not set" if pd.isna(value) is True else _word(value) for value in values]
    if len(set(words)) < len(words) or max(map(len, words)) > 24:  # such as lists of weights
        words = [f"{number}: {word[:16]}{'…' * (len(word) > 16)}" for number, word in enumerate(words, 1)]
    return pd.Series(pd.Categorical.from_codes(codes, words), column.index)


def _word(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _plain(text: str) -> str:
    """Text that matplotlib will not take for a formula."""
    return text.replace("$", r"\$")


def _few(table: pd.DataFrame, others: list[str]) -> bool:
    """Whether the other parameters divide the settings into few enough lines."""
    return bool(others) and len(table[others].drop_duplicates()) <= MOST_LINES


def _looks(count: int) -> list[dict[str, Any]]:
    """A look for each line. Past the style's six colours, they run from light to dark."""
    colours: Sequence[Any] = COLOURS
    if count > len(COLOURS):
        import seaborn as sns

        colours = sns.color_palette("crest", count)
    return [
        {"color": colours[k], "linestyle": DASHES[k % len(DASHES)], "marker": MARKERS[k % len(MARKERS)]}
        for k in range(count)
    ]


def _means(ax: Axes, rows: pd.DataFrame, x: str, measure: str, joined: bool, lines: int, **look: Any) -> None:
    """One line; or unless it is `joined`, a point for each setting. Points with stalled runs are marked."""
    point = rows.groupby([x, "setting"], observed=True).ngroup().to_numpy()
    places = np.zeros(point.max() + 1)
    places[point] = rows[x] if _is_number(rows[x]) else rows[x].cat.codes
    replicate = rows.groupby(point).cumcount().to_numpy()
    values = np.full((replicate.max() + 1, len(places)), np.nan)
    values[replicate, point] = rows[measure].astype(float).replace([np.inf, -np.inf], np.nan)
    mean, low, high = mean_interval(values, within=MEASURES.get(measure, ("", (-np.inf, np.inf)))[1])

    if not _is_number(rows[x]):  # words have no order, so nothing joins them, and lines stand side by side
        joined, places = (
            False,
            places + min(0.1, 0.4 / lines) * (-1) ** len(ax.containers) * ((len(ax.containers) + 1) // 2),
        )
    if joined and len(places) > 25:
        look["marker"] = ""
        ax.plot(places, mean, **look)
        ax.fill_between(places, low, high, color=look["color"], alpha=0.2, linewidth=0)
    else:
        look |= {"markersize": 4 if len(places) <= 100 else 2} | ({} if joined else {"linestyle": ""})
        ax.errorbar(places, mean, np.abs([mean - low, high - mean]), elinewidth=0.8, **look)

    if "completed" in rows and _is_number(rows["completed"]):
        stalled = np.bincount(point, rows["completed"] < rows["t"]) > 0
        if (some := stalled & ~np.isnan(mean)).any():
            ax.scatter(places[some], mean[some], 90, "none", edgecolors=INK, label="Some runs had stalled")
        if (lost := stalled & np.isnan(mean)).any():
            floor: dict[str, Any] = {
                "transform": ax.get_xaxis_transform(),
                "color": look["color"],
                "label": "No value: the runs had stalled",
            }
            ax.plot(places[lost], np.full(lost.sum(), 0.03), "X", **floor)


def _label(ax: Axes, x: pd.Series, measure: str) -> None:
    """Name the axes, and give the horizontal one a log scale if its values grow by factors."""
    name = "Marriages" if x.name == "t" else str(x.name)
    ax.set(xlabel=_plain(name), ylabel=_plain(wrap(MEASURES.get(measure, [measure])[0], 30)))
    if measure in ("index", "stalled"):
        ax.set_ylim(-0.06, 1.06)
    ax.ticklabel_format(axis="y", useOffset=False)
    if not _is_number(x):
        words = [_plain(word) for word in x.cat.categories]
        step, slant = -(-len(words) // MOST_WORDS), sum(map(len, words)) > 28
        turn: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if slant else {}
        ax.set_xticks(range(0, len(words), step), words[::step], **turn)
        ax.set_xlim(-0.5, len(words) - 0.5)
        return
    values = np.unique(x)
    positive = values[values > 0]
    if (
        len(positive) >= 3
        and values[0] >= 0
        and positive[-1] >= max(30 * positive[0], 5 * np.median(positive))
    ):
        if values[0]:
            ax.set_xscale("log")
        else:
            ax.set_xscale("symlog", linthresh=10 ** np.floor(np.log10(positive[0])), linscale=0.5)
        ax.autoscale(axis="x")
    else:
        ax.locator_params(axis="x", nbins=4, integer=bool((values % 1 == 0).all()), min_n_ticks=1)
    ax.xaxis.set_major_formatter("{x:,.10g}")


def _legend(figure: Figure, width: float) -> None:
    """One legend for all panels, with the marks for stalls last."""
    keys = {
        label: handle
        for ax in figure.axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    if labels := sorted(keys, key=lambda label: label.endswith("had stalled")):
        columns = max(int(12 * width) // (max(map(len, labels)) + 8), 1)
        figure.legend([keys[label] for label in labels], labels, loc="outside lower center", ncols=columns)
