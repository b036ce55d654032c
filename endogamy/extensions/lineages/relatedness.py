"""How closely the people of a pedigree are related."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from endogamy import checks
from endogamy.checks import InputError
from endogamy.extensions.lineages.kinship_matrix import add_pairs, carry, check_size, gather
from endogamy.extensions.lineages.pedigree import Pedigree, require
from endogamy.extensions.lineages.validation import UNKNOWN, whole_numbers
from endogamy.jit import compiled

MOST_TIMES, MOST_CLASSES = 1_000, 100


def kinship(pedigree: Pedigree, people: ArrayLike | None = None) -> np.ndarray:
    """Work out the kinship coefficients among some people.

    The kinship of two people is the chance that a gene drawn from each is a copy of one ancestral gene.
    It is 1/4 for siblings and 1/16 for first cousins. With oneself it is (1 + F) / 2, where F is the
    inbreeding coefficient.

    Parameters
    ----------
    pedigree : Pedigree
    people : array_like of int, optional
        Their numbers. By default, everyone.

    Returns
    -------
    numpy.ndarray
        A symmetric matrix, with a row for each of the people.

    Notes
    -----
    At most 12,000 people can be held at once: those asked for, and their ancestors for as long as they
    have children to come. That takes 8 bytes for each pair of them, and a time in proportion to their
    number for each birth. At most 10¹⁰ coefficients are worked out.

    Examples
    --------
    >>> family = Pedigree(mother=[-1, -1, 0, 0], father=[-1, -1, 1, 1])
    >>> kinship(family, [2, 3]).tolist()
    [[0.5, 0.25], [0.25, 0.5]]
    """
    size = len(require(pedigree))
    if people is None:
        chosen = np.arange(size)
    else:
        listed = checks.array("people", people, flat=True, may_be_empty=False)
        chosen = whole_numbers("people", listed, 0, size - 1)
    check_size(rows=len(chosen), work=0)
    _, matrix = next(carry(pedigree, lambda sample: chosen, samples=1, spare_bytes=8 * len(chosen) ** 2))
    among = np.empty((len(chosen), len(chosen)))
    gather(matrix, matrix.row[chosen], among)
    return among


def class_kinship(pedigree: Pedigree, boundaries: ArrayLike, times: ArrayLike) -> xr.DataArray:
    """Work out the mean kinship within and between classes, among those alive at each time.

    Parameters
    ----------
    pedigree : Pedigree
        Its population can be at most 12,000 or so, and less in a run with deaths: see `kinship`.
    boundaries : array_like
        The lowest status of each class but the lowest, as `find_classes` gives it, for up to 100 classes.
    times : array_like
        Up to 1,000, in ascending order.

    Returns
    -------
    xarray.DataArray
        With dimensions (t, one, other). Classes are numbered from 0 upwards. Nobody is paired with
        themselves, and a mean over no pairs is NaN.
    """
    boundaries = checks.array("boundaries", boundaries, flat=True)
    when = checks.array("times", times, flat=True, may_be_empty=False)
    _check_ascending("boundaries", boundaries, MOST_CLASSES - 1)
    _check_ascending("times", when, MOST_TIMES)
    class_of = _classes(require(pedigree), boundaries)
    classes = len(boundaries) + 1

    def alive_at(sample: int) -> np.ndarray:
        return pedigree.alive(when[sample])

    means = np.full((len(when), classes, classes), np.nan)
    for sample, matrix in carry(pedigree, alive_at, samples=len(when)):
        people = alive_at(sample)
        birth_step = matrix.since[matrix.row[people]]
        eldest_first = people[np.argsort(birth_step)]
        sums = np.zeros((classes, classes))
        add_pairs(matrix.values, matrix.row[eldest_first], class_of[eldest_first], sums)

        sizes = np.bincount(class_of[people], minlength=classes)
        pairs = np.outer(sizes, sizes) - np.diag(sizes)  # in either order
        np.divide(sums + sums.T, pairs, out=means[sample], where=pairs > 0)
    coords = {"t": when, "one": np.arange(classes), "other": np.arange(classes)}
    return xr.DataArray(means, coords, ("t", "one", "other"), name="kinship")


def degrees(pedigree: Pedigree, person: int) -> np.ndarray:
    """Count everyone's genealogical distance from one person: the fewest steps up to an ancestor and down.

    Parameters
    ----------
    pedigree : Pedigree
        Of any size: the cost is in proportion to its length.
    person : int
        That person's number.

    Returns
    -------
    numpy.ndarray
        For each person: 1 for a parent, 2 for a sibling, 4 for a first cousin, and inf for someone with
        no ancestor in common.

    Examples
    --------
    >>> family = Pedigree(mother=[-1, -1, 0, 0], father=[-1, -1, 1, 1])
    >>> degrees(family, 2).tolist()
    [1.0, 1.0, 0.0, 2.0]
    """
    size = len(require(pedigree))
    person = checks.whole("person", person, 0, size - 1)
    steps = np.full(size + 1, np.inf)  # the spare last place is every unknown parent's
    steps[person] = 0
    _climb_and_descend(pedigree.mother, pedigree.father, pedigree.order, steps)
    return steps[:size]


def _check_ascending(name: str, values: np.ndarray, most: int) -> None:
    is_ascending = np.isfinite(values).all() and (np.diff(values) > 0).all()
    if len(values) > most or not is_ascending:
        raise InputError(f"{name} must be at most {most:,} finite numbers, each above the last.")


def _classes(pedigree: Pedigree, boundaries: np.ndarray) -> np.ndarray:
    """Each person's class."""
    without_status = np.flatnonzero(np.isnan(pedigree.status))
    if len(boundaries) and len(without_status):
        raise InputError(
            f"Person {without_status[0]} has no status, and so no class. Give Pedigree everyone's status."
        )
    return np.searchsorted(boundaries, pedigree.status, side="right")


@compiled
def _climb_and_descend(mother: np.ndarray, father: np.ndarray, order: np.ndarray, steps: np.ndarray) -> None:
    """Count the steps up to each ancestor, and then down from those to everyone."""
    for child in order[::-1]:
        if steps[child] < np.inf:
            for parent in (mother[child], father[child]):
                steps[parent] = min(steps[parent], steps[child] + 1)
    steps[UNKNOWN] = np.inf
    for child in order:
        to_nearer_parent = min(steps[mother[child]], steps[father[child]])
        steps[child] = min(steps[child], to_nearer_parent + 1)
