"""Put a `Measurement` together from couples that have been read and placed on a scale."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from endogamy.observed import weights
from endogamy.observed.levels import Levels
from endogamy.observed.reading.cells import Label
from endogamy.observed.reporting.report import Measurement
from endogamy.observed.table_measures import measures_of


@dataclass(frozen=True)
class Settings:
    """How to measure. `order` is as in `Measurement`, and the rest are arguments of `measure`."""

    order: str | None
    couples: float | None
    strength: float
    separate_scales: bool
    resamples: int
    seed: int


def _tidy(number: float) -> float:
    """An integer if the number is whole but for rounding."""
    if abs(number - round(number)) < 1e-6:
        return round(number)
    return float(number)


def _has_both_statuses(couples: pd.DataFrame) -> pd.Series:
    return couples["wife"].notna() & couples["husband"].notna()


def _measured(couples: pd.DataFrame, scale: Levels, kind: str | None, settings: Settings) -> Measurement:
    """The figures for all the couples or a part of them, with their weights taken as `kind`."""
    complete = _has_both_statuses(couples)
    count, effective = weights.sample_size(couples[complete], kind, settings.couples)
    effective = max(effective, 1)
    if kind == "counts":
        couples_per_count = count / couples["weight"][complete].sum()  # 1, unless the sample was stated
        missing = couples["weight"][~complete].sum() * couples_per_count
    else:
        missing = (~complete).sum()
    figures = measures_of(
        scale.holding(couples[complete]),
        ranked=settings.order is not None,
        resamples=settings.resamples,
        seed=settings.seed,
        survey=kind == "survey",
        couples=effective,
        strength=settings.strength,
        separate_scales=settings.separate_scales,
    )
    return Measurement(
        couples=_tidy(count),
        missing=_tidy(missing),
        effective_couples=_tidy(effective),
        weights=kind,
        notes=(),
        order=settings.order,
        **figures,
    )


def _measured_parts(
    couples: pd.DataFrame,
    scale: Levels,
    kind: str | None,
    settings: Settings,
    parts: Mapping[Label, np.ndarray],
) -> dict[Label, Measurement]:
    """Each part on the levels of the whole. A stated sample is shared out as the couples are."""
    used = _has_both_statuses(couples) & (couples["weight"] > 0)
    amounts = couples["weight"] * used if kind == "counts" else used
    measured = {}
    for name, rows in parts.items():
        own_settings = settings
        if settings.couples is not None:
            share = amounts[rows].sum() / amounts.sum()
            own_settings = replace(settings, couples=settings.couples * share)
        measured[name] = _measured(couples[rows], scale, kind, own_settings)
    return measured


def assemble(
    couples: pd.DataFrame,
    scale: Levels,
    settings: Settings,
    kinds: Sequence[str | None],
    by_column: str | None,
    parts: Mapping[Label, np.ndarray],
) -> Measurement:
    """Measure the couples as a whole and in parts, all on one scale. The notes are left empty.

    `couples` has the columns wife, husband and weight, with NaN for a missing status. `kinds` has the kind
    of the weights, and then the other kind if that is as good a reading. `parts` has a mask of the rows for
    each value of `by_column`, and each must mark a couple with both statuses.
    """

    def measured_as(kind: str | None) -> Measurement:
        whole = _measured(couples, scale, kind, settings)
        return replace(
            whole, by_column=by_column, parts=_measured_parts(couples, scale, kind, settings, parts)
        )

    alternative = measured_as(kinds[1]) if len(kinds) > 1 else None
    return replace(measured_as(kinds[0]), alternative=alternative)
