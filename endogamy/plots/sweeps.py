"""A sweep's table as a picture: means and intervals against what was varied."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from endogamy import checks
from endogamy.checks import InputError
from endogamy.measures import mean_interval
from endogamy.measures.small_settings import chance_warning_for_sweep
from endogamy.plots.selection import wrap
from endogamy.plots.single_panels import MOST_MARKERS
from endogamy.plots.style import COLOURS, DASHES, INK, MARKERS, new_figure, styled
from endogamy.plots.ticks import SLANTED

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
OF_CLASSES = {"classes", "index"}
USUAL = ["classes", "index", "gap"]
MOST_LINES, MOST_PANELS, MOST_WORDS = 20, 36, 30


@styled()
def sweep(
    table: pd.DataFrame, measures: Sequence[str] | None = None, against: str | None = None, title: str = ""
) -> Figure:
    """Draw a panel for each measure of a sweep: the mean over runs and its 95% interval.

    The parameters that are not along the horizontal axis give a line each. Where they would give more
    than 20 lines, as a random sample of settings does, each measure is drawn against each parameter
    in turn. A picture of classes says so if a setting is so small that chance alone gives some.

    Parameters
    ----------
    table : pandas.DataFrame
        A result of `endogamy.sweep`.
    measures : sequence of str, optional
        The columns to draw: by default classes, index, gap and any of your own.
    against : str, optional
        A varied parameter, or "t". By default it is "t" if the table has every sample, and otherwise
        the parameter with the most values.
    title : str
        A line to put above the panels.

    Returns
    -------
    matplotlib.figure.Figure
    """
    varied, measures = _columns(table, measures)
    caution = None if OF_CLASSES.isdisjoint(measures) else chance_warning_for_sweep(table)
    table = table.assign(**{name: _values(table[name]) for name in varied})
    has_every_sample = table.duplicated(["setting", "run"]).any()
    if against is not None:
        checks.choice("What to draw against", against, [*varied, "t"])
    elif has_every_sample and table["setting"].nunique() <= MOST_LINES:
        against = "t"
    if against != "t":
        table = table.sort_values("t", kind="stable").drop_duplicates(["setting", "run"], keep="last")

    x = against or _most_varied(table, varied)
    others = [name for name in varied if name != x and table[name].nunique() > 1]
    lines = _lines(table, others)
    scattered = bool(others) and not lines
    across = [x, *others] if scattered and not against else [x]

    rows, columns = _shape(len(measures), len(across))
    width = max(6.5, 3.3 * columns)
    caution_lines = textwrap.wrap(caution or "", int(13 * width))
    figure = new_figure(width, 2.7 * rows + 1.1 + 0.1 * len(lines) + 0.18 * len(caution_lines))
    lines = lines or [("", table)]
    for measure in measures:
        for name in across:
            ax = figure.add_subplot(rows, columns, len(figure.axes) + 1)
            for (label, part), look in zip(lines, _looks(len(lines)), strict=True):
                _means(ax, part, name, measure, joined=not scattered, lines=len(lines), label=label, **look)
            _label(ax, table[name], measure)

    heading = f"{wrap(title, int(10.5 * width))}\n{_summary(table, x)}".strip()
    figure.suptitle(heading, x=0.01, ha="left", fontweight="bold", fontsize=10.5, parse_math=False)
    _legend(figure, width, "\n".join(caution_lines))
    return figure


def _most_varied(table: pd.DataFrame, varied: list[str]) -> str:
    """The parameter with the most values, by preference a number, or "t" if nothing was varied."""
    numeric = [name for name in varied if _is_number(table[name])]
    return max(numeric or varied, key=lambda name: table[name].nunique(), default="t")


def _lines(table: pd.DataFrame, others: list[str]) -> list[tuple[str, pd.DataFrame]]:
    """A label and the rows for each combination of the other parameters, unless there are too many."""
    if not others or len(table[others].drop_duplicates()) > MOST_LINES:
        return []
    lines = []
    for values, rows in table.groupby(others, observed=True):
        settings = [f"{name} = {_word(value)}" for name, value in zip(others, values, strict=True)]
        lines.append((_plain(", ".join(settings)), rows))
    return lines


def _shape(measures: int, parameters: int) -> tuple[int, int]:
    """The rows and columns of panels for so many measures, each drawn against so many parameters."""
    count = measures * parameters
    if count > MOST_PANELS:
        raise InputError(
            f"That would be {count} panels, and the limit is {MOST_PANELS}. Choose fewer with --measures "
            "or --against (measures= and against= in Python)."
        )
    if parameters > 1:
        columns = parameters
    elif count == 4:
        columns = 2
    else:
        columns = min(count, 3)
    return math.ceil(count / columns), columns


def _summary(table: pd.DataFrame, x: str) -> str:
    runs = table["run"].nunique()
    summary = f"Means of {runs:,} runs, with 95% intervals" if runs > 1 else "Single runs, so no intervals"
    return summary if x == "t" else f"{summary}, in the last window"


def _is_sweep(table: Any) -> bool:
    if not isinstance(table, pd.DataFrame) or table.empty:
        return False
    for name in ("setting", "run", "t"):
        if name not in table or not _is_number(table[name]) or table[name].isna().any():
            return False
    return True


def _columns(table: pd.DataFrame, measures: Sequence[str] | None) -> tuple[list[str], list[str]]:
    """The names of the varied parameters, and of the measures to draw."""
    if not _is_sweep(table):
        raise InputError(
            "This is not a sweep's table, which has rows of numbers under the columns setting, run and t. "
            "Make one with `endogamy sweep --out`; for real marriages, use `endogamy measure --plot`."
        )
    names = list(table.columns)
    varied = names[names.index("setting") + 1 : names.index("run")]
    measured = [name for name in names[names.index("t") + 1 :] if _is_number(table[name])]
    if measures is None:
        measures = [name for name in measured if name in USUAL or name not in MEASURES]
    elif isinstance(measures, str):
        measures = [measures]
    chosen = [checks.choice("A measure", name, measured) for name in dict.fromkeys(measures)]
    if not chosen:
        raise InputError(f"There is no measure to draw. The table's measures are {measured}.")
    return varied, chosen


def _is_number(column: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(column)


def _values(column: pd.Series) -> pd.Series:
    """A parameter as numbers, or as words in the order in which they were given."""
    if _is_number(column) and column.dtype != bool and column.notna().all():
        return column
    codes, values = pd.factorize(column, use_na_sentinel=False)
    words = ["not set" if pd.isna(value) is True else _word(value) for value in values]
    if len(set(words)) < len(words) or any(map(_is_too_long, words)):
        words = [f"{number}: {_start(word)}" for number, word in enumerate(words, start=1)]
    return pd.Series(pd.Categorical.from_codes(codes, words), column.index)


def _is_too_long(word: str) -> bool:
    """A label that the user wrote gets more room than a list of weights."""
    is_list = set(word) <= set("0123456789.e+-(), ")
    return len(word) > (24 if is_list else 60)


def _start(word: str) -> str:
    return word if len(word) <= 16 else f"{word[:16]}…"


def _word(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _plain(text: str) -> str:
    """Text that matplotlib will not take for a formula."""
    return text.replace("$", r"\$")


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


def _runs_by_point(rows: pd.DataFrame, point: np.ndarray, measure: str) -> np.ndarray:
    """A measure with a row for each run and a column for each point, and NaN where it has no value."""
    run = rows.groupby(point).cumcount().to_numpy()
    values = np.full((run.max() + 1, point.max() + 1), np.nan)
    values[run, point] = rows[measure].astype(float).replace([np.inf, -np.inf], np.nan)
    return values


def _sidestep(drawn: int, lines: int) -> float:
    """How far the next of several lines stands from the middle: on it, then left and right by turns."""
    steps = math.ceil(drawn / 2)
    direction = -1 if drawn % 2 else 1
    return direction * steps * min(0.1, 0.4 / lines)


def _means(ax: Axes, rows: pd.DataFrame, x: str, measure: str, joined: bool, lines: int, **look: Any) -> None:
    """One line; or unless it is `joined`, a point for each setting. Points with stalled runs are marked."""
    point = rows.groupby([x, "setting"], observed=True).ngroup().to_numpy()
    places = np.zeros(point.max() + 1)
    if _is_number(rows[x]):
        places[point] = rows[x]
    else:  # words have no order, so nothing joins them, and lines stand side by side
        places[point] = rows[x].cat.codes + _sidestep(len(ax.containers), lines)
        joined = False
    _, possible = MEASURES.get(measure, (measure, (-np.inf, np.inf)))
    mean, low, high = mean_interval(_runs_by_point(rows, point, measure), within=possible)

    if joined and len(places) > MOST_MARKERS:
        look["marker"] = ""
        ax.plot(places, mean, **look)
        ax.fill_between(places, low, high, color=look["color"], alpha=0.2, linewidth=0)
    else:
        look["markersize"] = 4 if len(places) <= 100 else 2
        if not joined:
            look["linestyle"] = ""
        ax.errorbar(places, mean, np.abs([mean - low, high - mean]), elinewidth=0.8, **look)

    if "completed" in rows and _is_number(rows["completed"]):
        stalled = np.bincount(point, rows["completed"] < rows["t"]) > 0
        _mark_stalls(ax, places[stalled], mean[stalled], look["color"])


def _mark_stalls(ax: Axes, places: np.ndarray, means: np.ndarray, colour: Any) -> None:
    """Ring these points, and put a cross at the foot of the panel for those that have no value."""
    known = ~np.isnan(means)
    if known.any():
        ax.scatter(places[known], means[known], 90, "none", edgecolors=INK, label="Some runs had stalled")
    if not known.all():
        foot = np.full((~known).sum(), 0.03)
        label = "No value: the runs had stalled"
        ax.plot(places[~known], foot, "X", transform=ax.get_xaxis_transform(), color=colour, label=label)


def _label(ax: Axes, x: pd.Series, measure: str) -> None:
    """Name the axes, and mark the values along the horizontal one."""
    x_name = "Marriages" if x.name == "t" else str(x.name)
    y_name = MEASURES[measure][0] if measure in MEASURES else measure
    ax.set(xlabel=_plain(x_name), ylabel=_plain(wrap(y_name, 30)))
    if measure in ("index", "stalled"):
        ax.set_ylim(-0.06, 1.06)
    ax.ticklabel_format(axis="y", useOffset=False)
    if _is_number(x):
        _mark_numbers(ax, np.unique(x))
    else:
        _mark_words(ax, [_plain(textwrap.fill(word, 24)) for word in x.cat.categories])


def _mark_words(ax: Axes, words: list[str]) -> None:
    step = math.ceil(len(words) / MOST_WORDS)
    look = SLANTED if len("".join(words)) > 28 else {}
    ax.set_xticks(range(0, len(words), step), words[::step], **look)
    ax.set_xlim(-0.5, len(words) - 0.5)


def _grow_by_factors(values: np.ndarray) -> bool:
    """Whether ascending values would crowd at the left of a linear scale."""
    positive = values[values > 0]
    if len(positive) < 3 or values[0] < 0:
        return False
    return bool(positive[-1] >= 30 * positive[0] and positive[-1] >= 5 * np.median(positive))


def _mark_numbers(ax: Axes, values: np.ndarray) -> None:
    """Mark ascending values, on a log scale if they grow by factors."""
    if not _grow_by_factors(values):
        ax.locator_params(axis="x", nbins=4, integer=bool((values % 1 == 0).all()), min_n_ticks=1)
    elif values[0] > 0:
        ax.set_xscale("log")
    else:  # linear from 0 to the power of ten below the next value
        ax.set_xscale("symlog", linthresh=10 ** np.floor(np.log10(values[1])), linscale=0.5)
    ax.autoscale(axis="x")
    ax.xaxis.set_major_formatter("{x:,.10g}")


def _legend(figure: Figure, width: float, caution: str) -> None:
    """One legend for all panels, under any caution, with the marks for stalls last."""
    keys: dict[str, Artist] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        keys.update(zip(labels, handles, strict=True))
    if not keys and not caution:
        return
    labels = sorted(keys, key=lambda label: label.endswith("had stalled"))
    letters_in_a_line = int(12 * width)
    letters_in_a_key = max(map(len, labels), default=0) + 8
    columns = max(letters_in_a_line // letters_in_a_key, 1)
    in_order = [keys[label] for label in labels]
    figure.legend(
        in_order, labels, loc="outside lower center", ncols=columns, title=caution, title_fontsize=9
    )
