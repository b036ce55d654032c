"""Signs that the rows are not one for each couple. Each becomes a doubt."""

import numpy as np
import pandas as pd
from scipy.special import chdtr

from endogamy.observed.reading.source import SPOUSES, as_written

FEWEST_MIXED = 40  # marriages, below which opposites match by chance
BY_CHANCE = 0.01  # how seldom independent couples may be as symmetrical as a suspect file

CELLS = "Pairs of statuses come equally often. If each row is a cell, name its count with --weight."
MIRRORED = (
    "Every mixed marriage, or nearly every one, has its exact opposite. If each spouse has a row, every "
    "couple counts twice: keep the wives' rows, as with --only sex=female."
)
REPEATED = (
    "Rows repeat far more than by chance. If a couple has a row for each spouse or each child, "
    "count it once with --couple-id."
)


def _looks_like_cells(couples: pd.DataFrame) -> bool:
    """Whether the rows list nearly every pair of statuses equally often, as cells do and couples do not."""
    grid = couples["wife"].nunique() * couples["husband"].nunique()
    if not 4 <= grid <= 2 * len(couples):
        return False
    repeats = couples.groupby(SPOUSES).size()
    return bool((repeats == repeats.max()).sum() >= 0.75 * grid)


def _opposites(repeats: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """For each two statuses that marry, the rows in which the wife has the lower, and the higher."""
    wife, husband = repeats.index.to_frame().to_numpy().T
    rows = repeats.to_numpy()
    cells = pd.DataFrame({"up": rows * (wife < husband), "down": rows * (wife > husband)})
    pairs = cells.groupby([np.minimum(wife, husband), np.maximum(wife, husband)], sort=False).sum()
    up, down = pairs.to_numpy(dtype=float).T
    is_mixed = up + down > 0
    return up[is_mixed], down[is_mixed]


def _is_too_symmetrical(up: np.ndarray, down: np.ndarray) -> bool:
    """Whether opposite cells are more alike than independent couples make them, even in a symmetric society.

    Bowker's statistic, the sum of (up - down)² / (up + down), is then chi-squared with a degree of freedom
    for each pair of cells. Here a small value is suspect. Adding 1 to each difference allows for ties.
    """
    rows = up + down
    difference = abs(up - down)
    is_unlikely = chdtr(len(rows), ((difference + 1) ** 2 / rows).sum()) < BY_CHANCE
    is_half_as_uneven = (difference**2 / rows).mean() < 0.5  # many cells make any shortfall unlikely
    return bool(is_unlikely and is_half_as_uneven)


def _rare_pairs_have_opposites(up: np.ndarray, down: np.ndarray) -> bool:
    """Whether most opposite cells are exactly equal, in a table so sparse that few would by chance."""
    rows = up + down
    is_sparse = len(rows) >= FEWEST_MIXED and np.median(rows) <= 4
    return bool(is_sparse and np.mean(up == down) > 0.7)


def _opposites_are_neighbours(couples: pd.DataFrame, up: np.ndarray, down: np.ndarray) -> bool:
    """Whether a mixed marriage is followed by its opposite far more often than by chance, as in a census."""
    wife, husband = couples[SPOUSES].to_numpy().T
    followed = np.sum((wife[1:] == husband[:-1]) & (husband[1:] == wife[:-1]) & (wife[1:] != husband[1:]))
    by_chance = 2 * (up * down).sum() / len(couples)
    return bool(followed >= 0.4 * (up + down).sum() and followed > by_chance + 4 * np.sqrt(by_chance))


def _is_doubled(repeats: pd.Series) -> bool:
    """Whether a table is some other table plus its transpose, and too large to be so by chance."""
    up, down = _opposites(repeats)
    on_one_level = repeats[repeats.index.get_level_values(0) == repeats.index.get_level_values(1)]
    has_odd_count = (on_one_level % 2 == 1).any() and not (repeats % 1).any()
    return bool((up + down).sum() >= FEWEST_MIXED and np.allclose(up, down, rtol=1e-9) and not has_odd_count)


def _is_mirrored(couples: pd.DataFrame, repeats: pd.Series) -> bool:
    """Whether all or nearly all mixed marriages have their opposites, as when each spouse has a row."""
    up, down = _opposites(repeats)
    if (up + down).sum() < FEWEST_MIXED:
        return False
    if _is_doubled(repeats) or _is_too_symmetrical(up, down) or _rare_pairs_have_opposites(up, down):
        return True
    return _opposites_are_neighbours(couples, up, down)


def _has_runs(couples: pd.DataFrame, repeats: pd.Series) -> bool:
    """Whether rows repeat the one above far more often than by chance, and not because they are sorted."""
    pairs = couples[SPOUSES].to_numpy()
    changes = (pairs[1:] != pairs[:-1]).any(axis=1).sum()
    by_chance = len(pairs) * (1 - ((repeats / len(pairs)) ** 2).sum())
    rises = (pairs[1:] > pairs[:-1]).sum(axis=0)
    falls = (pairs[1:] < pairs[:-1]).sum(axis=0)
    is_unsorted = min(*rises, *falls) >= max(20, changes / 5)
    return bool(is_unsorted and changes < 0.7 * by_chance)


def doubt_about_rows(couples: pd.DataFrame, weighted: bool) -> str | None:
    """A doubt, if the complete rows, in the file's order, look like cells, spouses or copies."""
    if not weighted and _looks_like_cells(as_written(couples)):
        return CELLS
    repeats = couples.groupby(SPOUSES).size()
    if _is_mirrored(couples, repeats):
        return MIRRORED
    all_come_in_twos = len(repeats) >= 12 and not (repeats % 2).any()
    if all_come_in_twos or _has_runs(couples, repeats):
        return REPEATED
    return None


def doubt_about_counts(cells: pd.DataFrame) -> str | None:
    """A doubt, if the complete rows of a table of counts look like those of persons, not couples."""
    if not _is_doubled(cells.groupby(SPOUSES)["weight"].sum()):
        return None
    half = cells["weight"].sum() / 2
    return (
        "The table is exactly symmetric, so it probably counts each couple twice, once for each spouse. "
        f"If so, give --couples {half:.0f}; if not, --couples {2 * half:.0f}."
    )
