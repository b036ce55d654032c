"""From couples on a scale to the figures of a `Measurement`, with positions turned into labels."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from endogamy.measures.bootstrap import bootstrap_classes
from endogamy.measures.classes import find_classes
from endogamy.measures.homogamy import usual_figures
from endogamy.observed.levels import Levels, correlation

NO_INTERVAL = (math.nan, math.nan)


def _without_order(figures: dict[str, Any]) -> dict[str, Any]:
    """Blank whatever would change with the order of the levels."""
    no_lines: dict[str, Any] = {"boundaries": (), "husband_boundaries": (), "strengths": ()}
    no_intervals: dict[str, Any] = dict.fromkeys(["count", "index", "correlation"], NO_INTERVAL)
    intervals = replace(figures["intervals"], support=(), **no_lines, **no_intervals)
    undefined = dict.fromkeys(["index", "correlation", "marrying_up", "marrying_down"], math.nan)
    return {**figures, **no_lines, **undefined, "classes": None, "intervals": intervals}


def _named(intervals: tuple[tuple[int, int], ...], levels: Levels) -> Any:
    """Intervals between positions, as intervals between labels."""
    labels = levels.labels()
    wider = 1 if levels.binned else 0  # resamples share the bin edges, so they cannot see within a bin
    named = []
    for low, high in intervals:
        named.append((labels[max(low - wider, 0)], labels[min(high + wider, len(labels) - 1)]))
    return tuple(named)


def measures_of(
    levels: Levels, ranked: bool, resamples: int, seed: int, *, survey: bool = False, **options: Any
) -> dict[str, Any]:
    """The fields of a `Measurement` that come from the table, by name.

    Unless the levels are `ranked`, those that need an order are blank. A `survey` needs the unweighted
    table too. `options` are those of `find_classes`, and must include `couples` and `separate_scales`.
    """
    if levels.binned and not options["separate_scales"]:
        levels = levels.aligned(find_classes(levels.table(), **options).boundaries)
    table, labels, values = levels.table(), levels.labels(), levels.values[levels.starts]
    classes = find_classes(table, **options)
    usual = usual_figures(table, values)
    intervals = bootstrap_classes(table, resamples=resamples, seed=seed, values=values, **options)
    intervals = replace(
        intervals,
        boundaries=_named(intervals.boundaries, levels),
        husband_boundaries=_named(intervals.husband_boundaries, levels),
    )
    if levels.binned:
        before_binning, interval = correlation(levels, options["couples"])
        usual = replace(usual, correlation=before_binning)
        intervals = replace(intervals, correlation=interval)

    figures = vars(usual) | {
        "classes": classes.count,
        "boundaries": tuple(labels[cut] for cut in classes.boundaries),
        "husband_boundaries": tuple(labels[cut] for cut in classes.husband_boundaries),
        "strengths": classes.strengths,
        "index": classes.index,
        "intervals": intervals,
        "marrying_up": float(levels.weight[levels.wife < levels.husband].sum() / table.sum()),
        "marrying_down": float(levels.weight[levels.wife > levels.husband].sum() / table.sum()),
        "separate_scales": options["separate_scales"],
        "binned": levels.binned,
        "levels": labels,
        "table": pd.DataFrame(table, pd.Index(labels, name="wife"), pd.Index(labels, name="husband")),
    }
    if survey:
        figures["unweighted"] = replace(levels, weight=np.ones(len(levels.weight))).table()
    return figures if ranked else _without_order(figures)
