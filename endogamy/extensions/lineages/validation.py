"""Checking the lists that a pedigree is made of."""

import graphlib
from typing import Any

import numpy as np

from endogamy import checks
from endogamy.checks import InputError
from endogamy.engine.rules import FEMALE, MALE

UNKNOWN = -1
MOST_UNSORTED = 10**6


def for_each_person(name: str, values: Any, size: int, default: float | None = None) -> np.ndarray:
    """A float for each of `size` people. If none are given, all get the default."""
    if values is None and default is not None:
        return np.full(size, default, float)
    array = checks.array(name, values, flat=True)
    if len(array) != size:
        raise InputError(f"{name} needs a value for each of {size:,} people, and has {len(array):,}.")
    return array


def whole_numbers(name: str, array: np.ndarray, low: int, high: int) -> np.ndarray:
    """Some floats as integers. Each must be whole, and from `low` to `high`."""
    in_range = (low <= array) & (array <= high)
    is_whole = array == np.floor(array)
    wrong = np.flatnonzero(~(in_range & is_whole))
    if len(wrong):
        first = wrong[0]
        hint = " Write -1 for unknown." if low == UNKNOWN else ""
        raise InputError(
            f"{name}[{first}] must be a whole number from {low} to {high:,}, not {array[first]:.15g}.{hint}"
        )
    return array.astype(np.int64)


def check_lives(born: np.ndarray, died: np.ndarray) -> None:
    """Refuse a death before birth, and a time that is NaN."""
    in_order = born <= died
    wrong = np.flatnonzero(~in_order)
    if len(wrong):
        person = wrong[0]
        raise InputError(
            f"Person {person} is born at {born[person]:g} and dies at {died[person]:g}. "
            "Give a birth no later than the death, and inf as the death of the living."
        )


def fill_in_sex(sex: np.ndarray, mother: np.ndarray, father: np.ndarray) -> None:
    """Mark mothers as female and fathers as male, in place. Refuse anyone who would be both."""
    roles = [
        (mother, FEMALE, "a mother, but also male or a father"),
        (father, MALE, "a father, but also female or a mother"),
    ]
    for parents, their_sex, clash in roles:
        known = parents[parents != UNKNOWN]
        other_sex = 1 - their_sex
        wrong = known[sex[known] == other_sex]
        if len(wrong):
            raise InputError(
                f"Person {wrong[0]} is {clash}. "
                "Check the parents, and that sex is 0 for female and 1 for male."
            )
        sex[known] = their_sex


def parents_first(mother: np.ndarray, father: np.ndarray) -> np.ndarray:
    """Everyone's number, in an order in which each comes after their parents."""
    people = np.arange(len(mother))
    too_early = np.flatnonzero(np.maximum(mother, father) >= people)
    if len(too_early) == 0:
        return people
    if len(people) > MOST_UNSORTED:
        raise InputError(
            f"Person {too_early[0]} does not come after both parents. "
            f"In a pedigree of over {MOST_UNSORTED:,} people, list parents before their children."
        )
    couples = zip(mother.tolist(), father.tolist(), strict=True)
    sorter = graphlib.TopologicalSorter(dict(enumerate(couples)))
    try:
        return np.array([person for person in sorter.static_order() if person != UNKNOWN])
    except graphlib.CycleError as error:
        line = error.args[1]
        raise InputError(
            f"Person {line[0]} is their own ancestor: {line!r:.80}. Check the parents."
        ) from None
