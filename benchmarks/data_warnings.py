"""How often `measure` warns about clean couples and faulty ones: `python -m benchmarks.data_warnings`.

Each file has two normal scores for a couple, cut into levels. Its size, its levels and the correlation
are drawn at random. Both sexes have the same distribution, so the table is symmetric but for chance,
which is the hardest case for the warning about a row for each spouse.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from endogamy.observed import diagnostics, missing_codes, repeats
from endogamy.observed.levels import on_scale

FILES = 2_000
SIZES = (50, 200, 1_000, 5_000)
LEVELS = (2, 3, 4, 6, 10, 30, 100)
HIGHEST_CORRELATION = 0.95
LOST_SHARE = 0.01  # of the rows of a doubled file
CODED_SHARE = 0.05  # of the couples, which get a code for a missing status


def clean_couples(random: np.random.Generator) -> pd.DataFrame:
    """Independent couples on levels of uneven size."""
    r = random.uniform(0, HIGHEST_CORRELATION)
    scores = random.multivariate_normal([0, 0], [[1, r], [r, 1]], random.choice(SIZES))
    shares = random.dirichlet(np.full(random.choice(LEVELS), 5.0))
    statuses = np.searchsorted(np.cumsum(shares)[:-1], ndtr(scores))
    return pd.DataFrame(statuses, columns=["wife", "husband"], dtype=float).assign(weight=1.0)


def nearly_doubled(couples: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """A row for each spouse, in any order, with a few rows lost."""
    swapped = couples.rename(columns={"wife": "husband", "husband": "wife"})
    both = pd.concat([couples, swapped], ignore_index=True)
    return both.sample(frac=1 - LOST_SHARE, random_state=random)


def titled_by_sex(couples: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Each sex has a label of its own for every level but the lowest."""
    return couples.assign(wife=-couples["wife"])


def with_closed_code(couples: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """A few couples both have the number next above the highest level."""
    coded = couples.copy()
    code = couples[["wife", "husband"]].to_numpy().max() + 1
    coded.loc[random.random(len(coded)) < CODED_SHARE, ["wife", "husband"]] = code
    return coded


def warns_of_doubling(couples: pd.DataFrame) -> bool:
    """Whether the file is said to have a row for each spouse."""
    return repeats.doubt_about_rows(couples, weighted=False) == repeats.MIRRORED


def warns_of_one_sex(couples: pd.DataFrame) -> bool:
    """Whether most labels are said to belong to one sex."""
    return any(diagnostics.labels_of_one_sex(on_scale(couples, (), None, True), len(couples)))


def warns_of_closed_end(couples: pd.DataFrame) -> bool:
    """Whether an end level is said to marry nobody else."""
    return bool(missing_codes.closed_ends(on_scale(couples, (), None, False), len(couples)).any())


class Check(NamedTuple):
    """A warning, and a way to plant the fault that it is about."""

    warns: Callable[[pd.DataFrame], bool]
    plant: Callable[[pd.DataFrame, np.random.Generator], pd.DataFrame]


CHECKS = {
    "a row for each spouse": Check(warns_of_doubling, nearly_doubled),
    "labels of one sex": Check(warns_of_one_sex, titled_by_sex),
    "a closed end level": Check(warns_of_closed_end, with_closed_code),
}


def trials(files: int, seed: int = 0) -> pd.DataFrame:
    """A row for each file and warning: whether it is given on the clean file, and on the faulty one."""
    random = np.random.default_rng(seed)
    rows = []
    for _ in range(files):
        couples = clean_couples(random)
        levels = len(np.unique(couples[["wife", "husband"]]))
        for name, check in CHECKS.items():
            faulty = check.plant(couples, random)
            rows.append((name, len(couples), levels, check.warns(couples), check.warns(faulty)))
    return pd.DataFrame(rows, columns=["warning", "couples", "levels", "false alarms", "faults found"])


def main() -> None:
    """Print the rates in percent: in all, by the number of couples, and by the number of levels."""
    results = trials(FILES)
    results["levels"] = pd.cut(results["levels"], [1, *LEVELS])
    for groups in (["warning"], ["warning", "couples"], ["warning", "levels"]):
        rates = results.groupby(groups, observed=True)[["false alarms", "faults found"]].mean()
        print((100 * rates).round(1), end="\n\n")


if __name__ == "__main__":
    main()
