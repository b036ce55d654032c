"""Record a simulated society as a historian might: a sample, with errors, on a few levels."""

from dataclasses import dataclass

import numpy as np

from endogamy import checks
from endogamy.measures.classes import find_classes

BINS = ("equal width", "equal numbers", "uneven width", "class lines")


@dataclass(frozen=True)
class Record:
    """A way to write down people's status.

    Parameters
    ----------
    levels : int
        The number of categories, from 2 to 100. Some may stay empty.
    bins : {"equal width", "equal numbers", "uneven width", "class lines"}
        How the statuses are cut into levels. Uneven cuts fall at random. With "class lines" the society's
        own classes are the levels, as its titles would be, and the widest are halved until there are enough.
    error : float
        The standard deviation of a normal error in each person's status, which runs from 0 to 99.
    """

    levels: int
    bins: str = "equal width"
    error: float = 0

    def __post_init__(self) -> None:
        checks.whole("levels", self.levels, 2, 100)
        checks.choice("bins", self.bins, BINS)
        checks.real("error", self.error, 0, 100)

    def of_marriages(self, marriages: np.ndarray, couples: int, random: np.random.Generator) -> np.ndarray:
        """A sample of couples, drawn without replacement, as a table of wives' levels by husbands'."""
        seen = self._seen(marriages, couples, random)
        wives, husbands = np.digitize(seen, self._cuts(marriages, seen, random))
        table = np.zeros((self.levels, self.levels), dtype=int)
        np.add.at(table, (wives, husbands), 1)
        return table

    def of_people(self, census: np.ndarray, people: int, random: np.random.Generator) -> np.ndarray:
        """The number at each level in a sample of people, drawn without replacement.

        The levels are of equal width whatever `bins` says, since `find_gaps` can use no others.
        """
        (seen,) = self._seen(census, people, random)
        levels = np.digitize(seen, _equal_width(len(census), self.levels))
        return np.bincount(levels, minlength=self.levels)

    def _seen(self, counts: np.ndarray, size: int, random: np.random.Generator) -> np.ndarray:
        """The statuses of a sample, with their errors: a row for each axis of the counts."""
        everyone = np.repeat(np.arange(counts.size), counts.ravel())
        size = checks.whole("The size of the sample", size, 1, len(everyone))
        chosen = random.choice(everyone, size, replace=False)
        statuses = np.array(np.unravel_index(chosen, counts.shape))
        return np.rint(statuses + random.normal(0, self.error, statuses.shape))

    def _cuts(self, marriages: np.ndarray, seen: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """The lowest status of each level but the first."""
        statuses = len(marriages)
        if self.bins == "equal width":
            return _equal_width(statuses, self.levels)
        if self.bins == "uneven width":
            return np.sort(random.choice(np.arange(1, statuses), self.levels - 1, replace=False))
        if self.bins == "class lines":
            return _along_classes(marriages, self.levels)
        shares = np.arange(1, self.levels) / self.levels
        highest_of_each = np.quantile(seen, shares, method="inverted_cdf")
        return np.unique(highest_of_each) + 1  # people who tie stay together, so there may be fewer levels


def _equal_width(statuses: int, levels: int) -> np.ndarray:
    return np.arange(1, levels) * statuses // levels


def _along_classes(marriages: np.ndarray, levels: int) -> np.ndarray:
    """Cuts at the strongest boundaries between classes, and then through the middle of the widest levels."""
    classes = find_classes(marriages, couples=marriages.sum())
    strongest_first = np.argsort(classes.strengths, kind="stable")[::-1]
    boundaries = [classes.boundaries[k] for k in strongest_first[: levels - 1]]
    edges = sorted([0, *boundaries, len(marriages)])
    while len(edges) <= levels:
        widest = int(np.diff(edges).argmax())
        edges.insert(widest + 1, (edges[widest] + edges[widest + 1]) // 2)
    return np.array(edges[1:-1])
