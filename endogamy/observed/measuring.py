"""From a file or a DataFrame to a `Measurement`."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from endogamy import checks
from endogamy.checks import InputError
from endogamy.files import PathLike
from endogamy.measures.classes import STRENGTH
from endogamy.observed import diagnostics, weights
from endogamy.observed.assembly import Settings, assemble
from endogamy.observed.cells import key, label, quoted
from endogamy.observed.file_formats import read_file
from endogamy.observed.frames import read_frame
from endogamy.observed.labels import is_alphabetical
from endogamy.observed.levels import Label, on_scale
from endogamy.observed.report import Measurement
from endogamy.observed.source import MAX_LEVELS, Reading
from endogamy.observed.subgroups import parts_of


def _listed(name: str, value: Any) -> tuple[str, ...]:
    if value is None:
        return ()
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        raise InputError(f"{name} must be a list of labels, not {value!r}.")
    if name == "order" and isinstance(value, set | frozenset):
        raise InputError("order must be a list: a set has no order.")
    return tuple(map(label, value))


def _columns(table: bool, only: Mapping[str, Any], ids: Any, **named: str | None) -> dict[str, str]:
    """The name of the column for each role."""
    columns = {role: label(name) for role, name in named.items() if name is not None}
    columns |= {f"only{i}": label(name) for i, name in enumerate(only)}
    ids = _listed("couple_id", [ids] if isinstance(ids, str) else ids)
    columns |= {f"id{i}": name for i, name in enumerate(ids)}
    if checks.flag("table", table):
        if columns:
            raise InputError(
                "A cross-table has no columns to name. Leave out --table, or else --wife, --husband, "
                "--weight, --by, --only and --couple-id."
            )
        return {}
    columns = {"wife": "wife", "husband": "husband"} | columns
    main = [columns[role] for role in ("wife", "husband", "weight") if role in columns]
    if len(set(map(key, main))) < len(main):
        raise InputError(f"Name a different column for each role, not {quoted(main)}.")
    return columns


def _parts(couples: pd.DataFrame, reading: Reading) -> dict[Label, np.ndarray]:
    """The rows of each part that has a couple to measure."""
    if "by" not in reading.columns:
        return {}
    used = couples["wife"].notna() & couples["husband"].notna() & (couples["weight"] > 0)
    parts = {}
    for name, rows in parts_of(couples, reading).items():
        if used[rows].any():
            parts[name] = rows
        else:
            reading.notes.append(f"{quoted([name])} has no couple with both statuses, so it has no row.")
    return parts


def _kind(used: pd.DataFrame, told: str | None, stated: float | None, reading: Reading) -> list[str | None]:
    """The kind of weights, and then the other kind if that is as good a reading."""
    if reading.columns and "weight" not in reading.columns:
        return [None]
    kind, clear = told or "counts", True
    if reading.columns and not told:
        kind, clear = weights.guess_kind(used, reading.columns["weight"])
        reading.notes.append(weights.GUESSES[kind])
    if kind == "counts":
        weights.check_counts(used, told is not None, stated, reading.notes)
    if not clear and not (used["weight"] == 1).all():
        with suppress(InputError):
            weights.check_counts(used, False, stated, [])
            return [kind, "survey" if kind == "counts" else "counts"]
    return [kind]


def _order(given: bool, reading: Reading) -> str | None:
    """What ranks the statuses."""
    if reading.unordered:
        return None
    if given or not reading.order:
        return "given" if given else "numbers"
    if not is_alphabetical(reading.order):
        return "file"
    reading.notes.append(
        "The labels are in alphabetical order, which was taken for their rank. If status runs otherwise, "
        "give --order. For castes, religions or ethnic groups, give --unordered."
    )
    return "alphabetical"


def measure(
    data: PathLike | pd.DataFrame,
    wife: str | None = None,
    husband: str | None = None,
    weight: str | None = None,
    *,
    table: bool = False,
    order: Iterable[Any] | None = None,
    unordered: bool = False,
    by: str | None = None,
    only: Mapping[str, Any] | None = None,
    couple_id: str | Iterable[str] | None = None,
    missing: Iterable[Any] | None = None,
    bins: int | None = None,
    weight_kind: str | None = None,
    couples: float | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    strength: float = STRENGTH,
    separate_scales: bool = False,
    resamples: int = 500,
    seed: int = 0,
) -> Measurement:
    """Measure endogamy in real marriages, from a DataFrame or a text, spreadsheet or statistical file.

    `wife` and `husband` name the columns of status, by default "wife" and "husband". `weight` names
    a column of counts of couples or of survey weights; `weight_kind`, "counts" or "survey", says which,
    if the pattern of the rows should not decide. With `table=True` the data are a cross-table, wives in
    rows. `couples` gives the size of the sample behind percentages or population totals.

    Text statuses need an `order`, lowest first, unless they are ordered categoricals, value labels or
    the labels of a cross-table. For groups with no rank, give `unordered=True`. Numbers with more than
    150 distinct values go into 100 `bins` of about equal weight. `missing` lists codes for a missing
    status, beyond the usual spellings.

    `by` names a column, such as a cohort, for each of whose values the figures are also given. `only`
    keeps the rows with given values, as in `{"sex": "female"}`. Rows that agree in the column or
    columns `couple_id` count once.

    `sheet`, `encoding` and `decimal` ("." or ",") are needed only where a file is ambiguous. `strength`,
    `separate_scales`, `resamples` and `seed` are passed to `find_classes` and `bootstrap_classes`.

    What cannot be read with confidence raises `InputError`, with the row and the cause.
    """
    if not isinstance(data, str | os.PathLike | pd.DataFrame):
        raise InputError(
            f"data must be a path or a DataFrame, not {type(data).__name__}. For an array, use find_classes."
        )
    if not isinstance(only := {} if only is None else only, Mapping):
        raise InputError(f"only must give a value for each column, as in {{'sex': 'female'}}, not {only!r}.")
    if weight_kind is not None:
        checks.choice("weight_kind", weight_kind, ["counts"] if table else weights.KINDS)
        if weight is None and not table:
            raise InputError("--weight-kind describes the --weight column. Give both or neither.")
    if checks.flag("unordered", unordered) and (bins is not None or separate_scales):
        raise InputError("--bins and --separate-scales need an order. Leave them out, or --unordered.")
    bins = None if bins is None else checks.whole("bins", bins, 2, MAX_LEVELS)
    couples = None if couples is None else checks.real("couples", couples, 1, 1e15)
    reading = Reading(
        columns=_columns(table, only, couple_id, wife=wife, husband=husband, weight=weight, by=by),
        only={f"only{i}": value for i, value in enumerate(only.values())},
        missing=_listed("missing", missing),
        decimal=None if decimal is None else checks.choice("decimal", decimal, (".", ",")),
        unordered=unordered,
    )
    reading.set_order(given := _listed("order", order))

    read = (
        read_frame(data, reading)
        if isinstance(data, pd.DataFrame)
        else read_file(data, sheet, encoding, reading)
    )
    wanted = "both statuses" + " and a weight above 0" * ("weight" in read)
    read = read.reset_index(drop=True).assign(**{} if "weight" in read else {"weight": 1.0})
    used = read.dropna(subset=["wife", "husband"])
    if not used["weight"].any():
        raise InputError(" ".join([f"No couple has {wanted}.", *reading.notes]))
    kinds = _kind(used, weight_kind, couples, reading)
    scale = on_scale(used, reading.order, bins, unordered)
    settings = Settings(_order(bool(given), reading), couples, strength, separate_scales, resamples, seed)
    found = assemble(read, scale, settings, kinds, reading.columns.get("by"), _parts(read, reading))
    codes = diagnostics.note_all(used, scale, found, reading)
    return replace(found, likely_missing=codes, notes=tuple(reading.notes))
