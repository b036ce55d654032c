"""How often `measure` warns about clean couples and faulty ones: `python -m benchmarks.data_warnings`.

Each file has two normal scores for a couple, cut into levels of uneven size, with a correlation drawn at
random. A setting is a number of couples, a number of levels, and how far the husbands' mean lies above the
wives'. Equal means are hardest for the warnings about symmetry, and unequal ones for that about one sex.
"""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from endogamy.observed import missing_codes, one_sex, repeats
from endogamy.observed.levels import on_scale
from endogamy.observed.reading.source import Reading
from endogamy.observed.reading.sums import total_row

FILES = 100  # for each setting
SIZES = (20, 50, 200, 1_000, 5_000)
LEVELS = (2, 3, 4, 6, 10, 30, 100)
SHIFTS = (0, 0.5, 1)  # standard deviations
HIGHEST_CORRELATION = 0.95
LOST_SHARE = 0.01  # of the rows of a doubled file
CODED_SHARE = 0.05  # of the couples, or of each sex, which get a code for a missing status


def clean_couples(size: int, levels: int, shift: float, random: np.random.Generator) -> pd.DataFrame:
    """Independent couples, on at least two levels."""
    r = random.uniform(0, HIGHEST_CORRELATION)
    scores = random.multivariate_normal([-shift / 2, shift / 2], [[1, r], [r, 1]], size)
    shares = random.dirichlet(np.full(levels, 5.0))
    statuses = np.searchsorted(np.cumsum(shares)[:-1], ndtr(scores))
    if np.ptp(statuses) == 0:
        return clean_couples(size, levels, shift, random)
    return pd.DataFrame(statuses, columns=["wife", "husband"], dtype=float).assign(weight=1.0)


def doubled(couples: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Each couple counted once for each spouse."""
    swapped = couples.rename(columns={"wife": "husband", "husband": "wife"})
    return pd.concat([couples, swapped], ignore_index=True)


def nearly_doubled(couples: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """A row for each spouse, in any order, with a few rows lost."""
    return doubled(couples, random).sample(frac=1 - LOST_SHARE, random_state=random)


def reworded(couples: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """The husbands' commonest level has another name."""
    return couples.replace({"husband": {couples["husband"].mode()[0]: -1}})


def with_stray_codes(couples: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """A few people have 7 or 8 in place of a status from 0 to 4, and likewise on other scales."""
    statuses = couples[["wife", "husband"]].to_numpy()
    codes = statuses.max() + random.integers(3, 5, statuses.shape)
    wives, husbands = np.where(random.random(statuses.shape) < CODED_SHARE, codes, statuses).T
    return couples.assign(wife=wives, husband=husbands)


def with_margins(couples: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Totals for each sex, as one more level."""
    last = couples[["wife", "husband"]].to_numpy().max() + 1
    margins = [
        couples.assign(wife=last),
        couples.assign(husband=last),
        couples.assign(wife=last, husband=last),
    ]
    return pd.concat([couples, *margins], ignore_index=True)


def with_closed_code(couples: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """A few couples both have the number next above the highest level."""
    coded = couples.copy()
    code = couples[["wife", "husband"]].to_numpy().max() + 1
    coded.loc[random.random(len(coded)) < CODED_SHARE, ["wife", "husband"]] = code
    return coded


def warns_of_doubling(couples: pd.DataFrame) -> bool:
    """Whether the file is said to have a row for each spouse."""
    return repeats.doubt_about_rows(couples, weighted=False) == repeats.MIRRORED


def warns_of_symmetry(couples: pd.DataFrame) -> bool:
    """Whether the table of counts is said to count each couple twice."""
    return repeats.doubt_about_counts(couples) is not None


def warns_of_one_sex(couples: pd.DataFrame) -> bool:
    """Whether some level is said to belong to one sex."""
    hers, his = one_sex.levels_of_one_sex(on_scale(couples, (), None, False), len(couples))
    return len(hers) + len(his) > 0


def _no_options() -> Reading:
    return Reading(columns={}, only={}, missing=(), decimal=None, unordered=False)


def warns_of_code(couples: pd.DataFrame) -> bool:
    """Whether some level is said to look like a missing code."""
    levels = on_scale(couples, (), None, False)
    return bool(missing_codes.likely_missing(levels, len(couples), _no_options()).any())


def finds_totals(couples: pd.DataFrame) -> bool:
    """Whether a row or column of the cross-table is skipped or doubted as a total."""
    table, reading = on_scale(couples, (), None, False).table(), _no_options()
    names = [f"level {k}" for k in range(len(table))]
    skipped = [total_row(side, names, names, reading) for side in (table, table.T)]
    return skipped != [None, None] or bool(reading.notes)


class Check(NamedTuple):
    """A warning, and a way to plant the fault that it is about."""

    warns: Callable[[pd.DataFrame], bool]
    plant: Callable[[pd.DataFrame, np.random.Generator], pd.DataFrame]


CHECKS = {
    "a row for each spouse": Check(warns_of_doubling, nearly_doubled),
    "a table of persons": Check(warns_of_symmetry, doubled),
    "a level of one sex": Check(warns_of_one_sex, reworded),
    "a closed code": Check(warns_of_code, with_closed_code),
    "codes after a hole": Check(warns_of_code, with_stray_codes),
    "totals": Check(finds_totals, with_margins),
}
SETTING = ["couples", "levels", "shift"]
RATES = ["false alarms", "faults found"]


def trials(settings: list[tuple[int, int, float]], files: int, seed: int = 0) -> pd.DataFrame:
    """A row for each file and warning: whether it is given on the clean file, and on the faulty one."""
    random = np.random.default_rng(seed)
    rows = []
    for setting, _ in product(settings, range(files)):
        couples = clean_couples(*setting, random)
        for name, check in CHECKS.items():
            rows.append((name, *setting, check.warns(couples), check.warns(check.plant(couples, random))))
    return pd.DataFrame(rows, columns=["warning", *SETTING, *RATES])


def main() -> None:
    """Print the rates in percent: in all, by each part of the setting, and in the worst settings."""
    results = trials(list(product(SIZES, LEVELS, SHIFTS)), FILES)
    results[RATES] *= 100
    for groups in (["warning"], *(["warning", part] for part in SETTING)):
        print(results.groupby(groups)[RATES].mean().round(1).to_string(), end="\n\n")
    rates = results.groupby(["warning", *SETTING], as_index=False)[RATES].mean()
    most_alarms = rates.groupby(["warning", "shift"])["false alarms"].idxmax()
    fewest_found = rates.groupby(["warning", "couples"])["faults found"].idxmin()
    for title, worst in [("Most false alarms", most_alarms), ("Fewest faults found", fewest_found)]:
        print(title, rates.loc[worst].to_string(index=False), sep="\n", end="\n\n")


if __name__ == "__main__":
    main()
