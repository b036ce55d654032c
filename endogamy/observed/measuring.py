"""From a file or a DataFrame to a `Measurement`."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from endogamy import checks
from endogamy.checks import InputError
from endogamy.files import PathLike
from endogamy.measures.classes import STRENGTH
from endogamy.observed import diagnostics, weights
from endogamy.observed.assembly import Settings, assemble
from endogamy.observed.levels import on_scale
from endogamy.observed.reading.cells import key, label, quoted
from endogamy.observed.reading.file_formats import read_file
from endogamy.observed.reading.frames import read_frame
from endogamy.observed.reading.labels import is_alphabetical
from endogamy.observed.reading.recoding import Recoding
from endogamy.observed.reading.source import MAX_LEVELS, SPOUSES, Doubt, Reading, as_written
from endogamy.observed.reporting.report import Measurement
from endogamy.observed.subgroups import parts_of


def _listed(name: str, value: Any) -> tuple[str, ...]:
    if value is None:
        return ()
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        raise InputError(f"{name} must be a list of labels, not {value!r}.")
    if name == "order" and isinstance(value, set | frozenset):
        raise InputError("order must be a list: a set has no order.")
    return tuple(map(label, value))


def _conditions(only: Any) -> Mapping[str, Any]:
    if only is None:
        return {}
    if not isinstance(only, Mapping):
        raise InputError(f"only must give a value for each column, as in {{'sex': 'female'}}, not {only!r}.")
    return only


def _columns(table: bool, only: Mapping[str, Any], couple_id: Any, **named: str | None) -> dict[str, str]:
    """The name of the column for each role."""
    if isinstance(couple_id, str):
        couple_id = [couple_id]
    columns = {role: label(name) for role, name in named.items() if name is not None}
    columns |= {f"only{i}": label(name) for i, name in enumerate(only)}
    columns |= {f"id{i}": name for i, name in enumerate(_listed("couple_id", couple_id))}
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


def _check_weight_kind(weight_kind: str | None, weight: str | None, table: bool) -> None:
    if weight_kind is None:
        return
    checks.choice("weight_kind", weight_kind, ["counts"] if table else weights.KINDS)
    if weight is None and not table:
        raise InputError("--weight-kind describes the --weight column. Give both or neither.")


def _read(data: Any, sheet: str | None, encoding: str | None, reading: Reading) -> pd.DataFrame:
    """All the rows, each with a weight. At least one is a couple that can be measured."""
    if isinstance(data, pd.DataFrame):
        rows = read_frame(data, reading)
    elif isinstance(data, str | os.PathLike):
        rows = read_file(data, sheet, encoding, reading)
    else:
        raise InputError(
            f"data must be a path or a DataFrame, not {type(data).__name__}. For an array, use find_classes."
        )
    rows = rows.reset_index(drop=True)
    wanted = "both statuses and a weight above 0"
    if "weight" not in rows:
        rows["weight"] = 1.0
        wanted = "both statuses"
    if not rows.dropna(subset=SPOUSES)["weight"].any():
        raise InputError(" ".join([f"No couple has {wanted}.", *reading.notes]))
    return rows


def _kinds(used: pd.DataFrame, told: str | None, stated: float | None, reading: Reading) -> list[str | None]:
    """The kind of weights, and then the other kind if that is as good a reading."""
    is_table = not reading.columns
    if not is_table and "weight" not in reading.columns:
        return [None]
    if told or is_table:
        kind, is_clear = told or "counts", True
    else:
        kind, is_clear = weights.guess_kind(used, reading.columns["weight"])
    is_stated = stated is not None or reading.states_sizes
    kinds: list[str | None] = [kind]
    if not is_clear and not (used["weight"] == 1).all():
        with suppress(InputError):  # then they could not be counts
            weights.check_counts(used, False, is_stated, [])
            kinds.append("survey" if kind == "counts" else "counts")
    if not told and not is_table:
        guess = weights.GUESSES[kind]
        reading.notes.append(Doubt(guess) if len(kinds) > 1 else guess)
    if kind == "counts":
        weights.check_counts(used, told is not None, is_stated, reading.notes)
    return kinds


def _order(reading: Reading) -> str | None:
    """What ranks the statuses."""
    if reading.unordered:
        return None
    if reading.given_order:
        return "given"
    if not reading.order:
        return "numbers"
    if not is_alphabetical(reading.order):
        return "file"
    note = (
        "The labels are in alphabetical order, which was taken for their rank. If status runs otherwise, "
        "give --order. For castes, religions or ethnic groups, give --unordered."
    )
    reading.notes.append(Doubt(note) if len(reading.order) > 2 else note)  # either order of two opens alike
    return "alphabetical"


def _with_notes(found: Any, notes: list[str]) -> Any:
    """A measurement with its notes. The doubts also go to its parts and its alternative."""
    doubts: list[str] = [note for note in notes if isinstance(note, Doubt)]
    of_any_weights = [doubt for doubt in doubts if doubt not in weights.GUESSES.values()]
    return replace(
        found,
        notes=tuple(map(str, notes)),
        doubts=tuple(map(str, doubts)),
        parts={name: _with_notes(part, doubts) for name, part in found.parts.items()},
        alternative=found.alternative and _with_notes(found.alternative, of_any_weights),
    )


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
    recode: Mapping[Any, Any] | None = None,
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
    """Measure endogamy in real marriages.

    Only these options, what the file declares or proves, and the manual's short list of missing and total
    labels may drop, merge or reorder data. Anything else that looks wrong is a doubt, with which the
    report opens.

    Parameters
    ----------
    data : path or pandas.DataFrame
        A row for each couple, a row for each cell with a weight, or a cross-table. A file may be text, a
        workbook, or a Stata, SPSS or Parquet file.
    wife, husband : str, optional
        The columns of status, by default "wife" and "husband".
    weight : str, optional
        A column of counts of couples, or of survey weights.
    table : bool
        Whether the data are a cross-table, with wives in rows.
    order : list, optional
        The statuses, lowest first. Text needs this, unless it is an ordered categorical, value labels or
        the labels of a cross-table.
    unordered : bool
        Whether the statuses are groups with no rank.
    by : str, optional
        A column, such as a cohort, for each of whose values the figures are also given.
    only : dict, optional
        The value that a row must have in some columns, as in `{"sex": "female"}`.
    couple_id : str or list of str, optional
        Rows that agree in these columns count once.
    missing : list, optional
        Codes for a missing status, beyond the usual spellings.
    recode : dict, optional
        Statuses to read as others, as in `{"Duchess": "Duke"}`. `order` and `missing` name the new ones.
    bins : int, optional
        The number of bins of about equal weight. Numbers with more than 150 distinct values go into 100.
    weight_kind : {"counts", "survey"}, optional
        What the weights are, if their name and the pattern of the rows should not decide.
    couples : float, optional
        The size of the sample behind percentages, weighted counts or population totals.
    sheet, encoding, decimal : str, optional
        The worksheet, the code page, and the decimal mark ("." or ","), where a file is ambiguous.
    strength, separate_scales
        As for `find_classes`.
    resamples, seed
        As for `bootstrap_classes`.

    Returns
    -------
    Measurement
        The figures, and notes on what was skipped or assumed. Print it for a report.

    Raises
    ------
    InputError
        If the data cannot be read with confidence. The message gives the row and the cause.

    Examples
    --------
    >>> titles = pd.DataFrame({"wife": ["Duchess", "Countess"], "husband": ["Duke", "Duke"]})
    >>> measure(titles, recode={"Duchess": "Duke", "Countess": "Earl"}, order=["Earl", "Duke"]).same_status
    0.5
    """
    only = _conditions(only)
    _check_weight_kind(weight_kind, weight, table)
    if checks.flag("unordered", unordered) and (bins is not None or separate_scales):
        raise InputError("--bins and --separate-scales need an order. Leave them out, or --unordered.")
    if bins is not None:
        bins = checks.whole("bins", bins, 2, MAX_LEVELS)
    if couples is not None:
        couples = checks.real("couples", couples, 1, 1e15)
    if decimal is not None:
        checks.choice("decimal", decimal, (".", ","))
    reading = Reading(
        columns=_columns(table, only, couple_id, wife=wife, husband=husband, weight=weight, by=by),
        only={f"only{i}": value for i, value in enumerate(only.values())},
        missing=_listed("missing", missing),
        decimal=decimal,
        unordered=unordered,
        given_order=_listed("order", order),
        recode=Recoding(recode),
    )

    rows = _read(data, sheet, encoding, reading)
    used = rows.dropna(subset=SPOUSES)
    kinds = _kinds(as_written(used), weight_kind, couples, reading)
    scale = on_scale(used, reading.order, bins, unordered)
    settings = Settings(_order(reading), couples, strength, separate_scales, resamples, seed)
    parts = parts_of(rows, reading)
    found = assemble(rows, scale, settings, kinds, reading.columns.get("by"), parts)
    parts_on_scale = {name: scale.holding(rows[mask]) for name, mask in parts.items()}
    codes = diagnostics.note_all(used, scale, parts_on_scale, found, couples is not None, reading)
    return _with_notes(replace(found, likely_missing=codes), reading.notes)
