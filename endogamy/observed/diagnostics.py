"""Signs that data which read without fault are not what they seem. Each becomes a note."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from endogamy.observed.cells import key, quoted
from endogamy.observed.findings import Findings
from endogamy.observed.labels import unaccented
from endogamy.observed.levels import Label, Levels
from endogamy.observed.source import Reading

ODD_CODES = {-1, -2, -7, -8, -9, -88, -98, -99, -999, -9999}
ODD_CODES |= {10**digits - less for digits in range(2, 9) for less in (1, 2, 3)}
MOST_CODES = 3  # as in 7, 8 and 9 for three kinds of missing


def _is_closed(levels: Levels, members: np.ndarray) -> bool:
    """Whether four fifths of those at these values marry each other, in at least five marriages."""
    hers, his = members[levels.wife], members[levels.husband]
    within = levels.weight[hers & his]
    enough = max(len(within), within.sum()) >= 5
    return enough and 2 * within.sum() >= 0.8 * (levels.weight[hers].sum() + levels.weight[his].sum())


def _missing_codes(levels: Levels, reading: Reading) -> np.ndarray:
    """Which of the distinct statuses look like codes for a missing one."""
    codes = levels.values
    if levels.names:
        known = reading.codes.get(key(reading.columns.get("wife", "")), {})
        codes = np.array([known.get(key(levels.names[int(x)]), np.nan) for x in codes])
    odd = np.zeros(len(codes), dtype=bool)
    if len(ordinary := codes[~np.isin(codes, list(ODD_CODES))]) > 1:
        odd = ((codes < 0) & (ordinary[0] >= 0)) | (codes > ordinary[-1] + np.ptp(ordinary))
        odd &= np.isin(codes, list(ODD_CODES))
    position = np.arange(len(codes))
    for count in range(1, min(MOST_CODES, (len(codes) - 1) // 2) + 1):
        for end in (position < count, position >= len(codes) - count):
            gap = abs(codes[end, None] - codes[~end]).min()
            apart = gap > 1.5 * np.diff(codes[~end & ~odd]).max(initial=0) and not (codes[end] % 1).any()
            usual = count == 1 and codes[end][0] in {0, 9, *ODD_CODES} and len(codes) > 3
            if (apart or usual) and _is_closed(levels, end):
                others = levels.weight[~end[levels.wife]].sum()
                same = levels.weight[~end[levels.wife] & (levels.wife == levels.husband)].sum()
                odd |= end & (apart or same < 0.6 * others)
    return odd


def _looks_like_cells(couples: pd.DataFrame, repeats: pd.Series) -> bool:
    """Whether the rows list nearly every pair of statuses equally often, as cells do and couples do not."""
    grid = couples["wife"].nunique() * couples["husband"].nunique()
    return grid >= 4 and (repeats == repeats.max()).sum() >= 0.75 * grid


def _is_mirrored(repeats: pd.Series) -> bool:
    """Whether every mixed marriage has its opposite, as when each spouse has a row."""
    mixed = repeats[repeats.index.get_level_values(0) != repeats.index.get_level_values(1)]
    opposite = mixed.reindex(mixed.index.swaplevel()).to_numpy()
    return mixed.sum() >= 40 and bool((mixed.to_numpy() == opposite).all())


def _has_runs(couples: pd.DataFrame, repeats: pd.Series) -> bool:
    """Whether rows repeat the one above far more often than by chance, and not because they are sorted."""
    pairs = couples[["wife", "husband"]].to_numpy()
    changes = (pairs[1:] != pairs[:-1]).any(axis=1).sum()
    chance = len(pairs) * (1 - ((repeats / len(pairs)) ** 2).sum())
    rises = (pairs[1:] > pairs[:-1]).sum(axis=0), (pairs[1:] < pairs[:-1]).sum(axis=0)
    return np.min(rises) >= max(20, changes / 5) and changes < 0.7 * chance


def _row_doubts(couples: pd.DataFrame, kind: str | None, reading: Reading) -> Iterator[str]:
    """Signs that the rows are not one for each couple."""
    if kind == "counts" or "id0" in reading.columns:
        return
    repeats = couples.groupby(["wife", "husband"]).size()
    if kind is None and _looks_like_cells(couples, repeats):
        yield "Pairs of statuses come equally often. If each row is a cell, name its count with --weight."
    elif _is_mirrored(repeats):
        yield (
            "Every mixed marriage has its exact opposite. If each spouse has a row, every couple counts "
            "twice: keep the wives' rows, as with --only sex=female."
        )
    elif _has_runs(couples, repeats) or (len(repeats) >= 12 and not (repeats % 2).any()):
        yield (
            "Rows repeat far more than by chance. If a couple has a row for each spouse or each child, "
            "count it once with --couple-id."
        )


def _spellings(names: tuple[Label, ...]) -> Iterator[str]:
    """With no list of groups to check against, a second spelling would pass for a group of its own."""
    alike = defaultdict(list)
    for name in names:
        if isinstance(name, str):
            alike[re.sub(r"[\s.,;:'’?*_-]", "", unaccented(name))].append(name)
    if twins := [name for spellings in alike.values() if len(spellings) > 1 for name in spellings]:
        yield f"Took {quoted(twins)} for different groups. If they are spellings of one, make them agree."


def note_all(couples: pd.DataFrame, levels: Levels, found: Findings, reading: Reading) -> tuple[Label, ...]:
    """Add every doubt to the notes, and return the statuses that look like codes for missing."""
    reading.notes.extend(_row_doubts(couples, found.weights, reading))
    if found.order is None:
        reading.notes.extend(_spellings(found.levels))
        return ()
    if codes := levels.named(levels.values[_missing_codes(levels, reading)]):
        typed = quoted(codes).replace("', ", "' ") if levels.names else " ".join(map(str, codes))
        reading.notes.append(
            f"Used {typed} as status, but that looks like a missing code. If it is, give --missing {typed}."
        )
    if not found.separate_scales and levels.sexes_apart():
        reading.notes.append(
            "Wives' and husbands' statuses hardly overlap. Check that they are in the same units; "
            "if they are not meant to be, give --separate-scales."
        )
    if (size := found.effective_couples) < 200:
        reading.notes.append(f"With a sample of only {size:,.0f}, real classes and barriers may go unseen.")
    return codes
