"""From couples on a scale to the figures of a `Measurement`, with positions turned into labels."""

import math
from dataclasses import replace
from typing import Any

import pandas as pd

from endogamy.measures.bootstrap import bootstrap_classes
from endogamy.measures.classes import find_classes
from endogamy.measures.homogamy import usual_figures
from endogamy.observed.levels import Levels, correlation

NO_INTERVAL = (math.nan, math.nan)
NO_LINES: dict[str, Any] = {"boundaries": (), "husband_boundaries": (), "strengths": ()}


def _without_order(figures: dict[str, Any]) -> dict[str, Any]:
    """Blank whatever would change with the order of the levels."""
    blank: dict[str, Any] = dict.fromkeys(["count", "index", "correlation"], NO_INTERVAL)
    spread = replace(figures["intervals"], support=(), **NO_LINES, **blank)
    undefined = dict.fromkeys(["index", "correlation", "marrying_up", "marrying_down"], math.nan)
    return figures | NO_LINES | undefined | {"classes": None, "intervals": spread}


def figures_for(levels: Levels, ranked: bool, resamples: int, seed: int, **options: Any) -> dict[str, Any]:
    """The fields that come from the table. `options` are those of `find_classes`."""
    if levels.binned and not options["separate_scales"]:
        levels = levels.aligned(find_classes(levels.table(), **options).boundaries)
    table, labels, values = levels.table(), levels.labels(), levels.values[levels.starts]
    found, usual = find_classes(table, **options), usual_figures(table, values)
    spread = bootstrap_classes(table, resamples=resamples, seed=seed, values=values, **options)
    if levels.binned:
        r, interval = correlation(levels, options["couples"])
        usual, spread = replace(usual, correlation=r), replace(spread, correlation=interval)

    def named(intervals: tuple[tuple[int, int], ...]) -> Any:
        wider = int(levels.binned)  # resamples share the bin edges, so they cannot see within a bin
        return tuple(
            (labels[max(a - wider, 0)], labels[min(b + wider, len(labels) - 1)]) for a, b in intervals
        )

    figures = vars(usual) | {
        "classes": found.count,
        "boundaries": tuple(labels[k] for k in found.boundaries),
        "husband_boundaries": tuple(labels[k] for k in found.husband_boundaries),
        "strengths": found.strengths,
        "index": found.index,
        "intervals": replace(
            spread, boundaries=named(spread.boundaries), husband_boundaries=named(spread.husband_boundaries)
        ),
        "marrying_up": float(levels.weight[levels.wife < levels.husband].sum() / table.sum()),
        "marrying_down": float(levels.weight[levels.wife > levels.husband].sum() / table.sum()),
        "separate_scales": options["separate_scales"],
        "binned": levels.binned,
        "levels": labels,
        "table": pd.DataFrame(table, pd.Index(labels, name="wife"), pd.Index(labels, name="husband")),
    }
    return figures if ranked else _without_order(figures)
