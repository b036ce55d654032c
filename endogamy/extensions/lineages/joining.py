"""Joining two pedigrees, so that the survivors of one are the founders of the next."""

from typing import TYPE_CHECKING

import numpy as np

from endogamy.checks import InputError
from endogamy.extensions.lineages.validation import UNKNOWN

if TYPE_CHECKING:
    from endogamy.extensions.lineages.pedigree import Pedigree

SEX_CODES = 3  # unknown, female and male


def joined_lists(earlier: "Pedigree", later: "Pedigree") -> dict[str, np.ndarray]:
    """The arguments of `Pedigree` for one pedigree after another. See `Pedigree.after`."""
    survivors = _by_sex_and_status(earlier, earlier.alive())
    founders, copies = _founders_and_copies(later, len(survivors))
    founders = _by_sex_and_status(later, founders)
    if not np.array_equal(later.sex[founders], earlier.sex[survivors]):
        raise InputError(
            "The founders and the earlier survivors differ in their numbers of each sex. "
            "Make the earlier run with clones, and the same seed, population and achieved_sd."
        )

    # Each founder takes a survivor's number, and the others follow all the earlier people.
    others = np.delete(np.arange(len(later)), founders)
    new_number = np.full(len(later) + 1, UNKNOWN)  # the spare last place maps UNKNOWN to itself
    new_number[founders] = survivors
    new_number[others] = len(earlier) + np.arange(len(others))

    mother = new_number[later.mother]
    father = new_number[later.father]
    if len(copies):
        originals = new_number[_alike(later, copies, founders)]
        mother[copies] = earlier.mother[originals]
        father[copies] = earlier.father[originals]

    last_birth = earlier.born.max()
    lists = {
        "mother": np.concatenate([earlier.mother, mother[others]]),
        "father": np.concatenate([earlier.father, father[others]]),
        "sex": np.concatenate([earlier.sex, later.sex[others]]),
        "status": np.concatenate([earlier.status, later.status[others]]),
        "born": np.concatenate([earlier.born - last_birth, later.born[others]]),
        "died": np.concatenate([earlier.died - last_birth, later.died[others]]),
    }
    lists["status"][survivors] = later.status[founders]
    lists["died"][survivors] = later.died[founders]
    return lists


def _founders_and_copies(pedigree: "Pedigree", survivors: int) -> tuple[np.ndarray, np.ndarray]:
    """Those without parents are founders. If they outnumber the survivors, the later born are copies."""
    parentless = np.flatnonzero((pedigree.mother == UNKNOWN) & (pedigree.father == UNKNOWN))
    is_copy = np.zeros(len(parentless), bool)
    if len(parentless) > survivors:
        is_copy = pedigree.born[parentless] > pedigree.born.min()
    return parentless[~is_copy], parentless[is_copy]


def _by_sex_and_status(pedigree: "Pedigree", people: np.ndarray) -> np.ndarray:
    return people[np.lexsort((pedigree.status[people], pedigree.sex[people]))]


def _alike(pedigree: "Pedigree", people: np.ndarray, others: np.ndarray) -> np.ndarray:
    """For each person, one of the `others` of that status and sex, or else the next in that order."""
    _, status_rank = np.unique(pedigree.status, return_inverse=True)
    kind = SEX_CODES * status_rank + pedigree.sex
    others = others[np.argsort(kind[others], kind="stable")]
    first = np.searchsorted(kind[others], kind[people], side="left")
    end = np.searchsorted(kind[others], kind[people], side="right")
    choices = (end - first).clip(min=1)
    return others.take(first + people % choices, mode="clip")  # a person's number shares them out
