"""Working out kinship birth by birth.

For a child c of m and f, and anyone x who is neither c nor descended from c, the kinship K is

    K(c, x) = (K(m, x) + K(f, x)) / 2        K(c, c) = (1 + K(m, f)) / 2

We carry this forward in a matrix with a row for each person who is still needed. In a run those are the
living, and any dead parents whose child will yet be copied to fill a vacancy. So a birth costs time in
proportion to the population. A *step* is a position in `Pedigree.order`.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from endogamy import checks
from endogamy.checks import InputError
from endogamy.extensions.lineages.pedigree import Pedigree
from endogamy.extensions.lineages.validation import UNKNOWN
from endogamy.jit import compiled, inlined

MOST_ROWS = 12_000  # people held at once: 1.2 GB
MOST_WORK = 10**10  # coefficients worked out or added up
STRETCH = 2**24  # coefficients between chances to press Ctrl-C
NEVER = -1


class Matrix(NamedTuple):
    """Kinship among those who have a row. Only the younger of two holds their value: columns are slow."""

    values: np.ndarray  # [row, row]
    since: np.ndarray  # [row]: the step at which its person was born, or NEVER
    row: np.ndarray  # [person]: NEVER for those who are not needed


def carry(
    pedigree: Pedigree, wanted: Callable[[int], np.ndarray], samples: int, spare_bytes: int = 0
) -> Iterator[tuple[int, Matrix]]:
    """Carry the matrix through a pedigree, and pause wherever it holds the people of a sample.

    `wanted` gives the people of each of the `samples`, and a sample of nobody is left out. `spare_bytes` is
    memory that the caller needs besides. Each sample's number is yielded with the same matrix: read it before
    asking for the next.
    """
    size = len(pedigree)
    step_of = np.empty(size, np.int64)
    step_of[pedigree.order] = np.arange(size)

    until = np.full(size, NEVER)  # [person]: the first step that does not need them
    pauses = []
    work = 0
    for sample in range(samples):
        people = wanted(sample)
        if len(people) == 0:
            continue
        work += len(people) ** 2 // 2
        check_size(len(people), work)
        all_born = int(step_of[people].max()) + 1
        until[people] = np.maximum(until[people], all_born)
        pauses.append((all_born, sample))
    _keep_parents(pedigree.mother, pedigree.father, pedigree.order, until)

    matrix = _blank_matrix(pedigree, until, work, spare_bytes)
    done = 0
    for pause, sample in sorted(pauses):
        births_a_stretch = STRETCH // len(matrix.values) + 1
        while done < pause:
            stop = min(pause, done + births_a_stretch)
            _births(pedigree.mother, pedigree.father, pedigree.order, matrix, done, stop)
            done = stop
        yield sample, matrix


def check_size(rows: int, work: int) -> None:
    """Refuse to hold too many people at once, or to work out too many coefficients."""
    fix = "Use a smaller population, or degrees(), which has no limit."
    if rows > MOST_ROWS:
        raise InputError(f"Kinship can hold {MOST_ROWS:,} people at once, and this needs {rows:,}. {fix}")
    if work > MOST_WORK:
        raise InputError(
            f"This needs over {MOST_WORK:,} kinship coefficients. Ask for fewer, earlier times. {fix}"
        )


def _blank_matrix(pedigree: Pedigree, until: np.ndarray, work: int, spare_bytes: int) -> Matrix:
    """A matrix with as few rows as will hold everyone for as long as they are needed."""
    needed = np.flatnonzero(until != NEVER)
    leaving = needed[np.argsort(until[needed], kind="stable")]
    row = np.full(len(pedigree), NEVER)
    free = np.empty(len(pedigree), np.int64)
    rows = _give_rows(pedigree.order, until, leaving, row, free)
    check_size(rows, work + rows * len(needed))
    checks.fits_in_memory(8 * rows**2 + spare_bytes, "Use a smaller population, or ask about fewer people.")
    return Matrix(values=np.zeros((rows, rows)), since=np.full(rows, NEVER), row=row)


@compiled
def _keep_parents(mother: np.ndarray, father: np.ndarray, order: np.ndarray, until: np.ndarray) -> None:
    """Extend each parent's `until` past the birth of each child who is needed."""
    for step in range(len(order) - 1, -1, -1):
        child = order[step]
        if until[child] == NEVER:
            continue
        for parent in (mother[child], father[child]):
            if parent != UNKNOWN:
                until[parent] = max(until[parent], step + 1)


@compiled
def _give_rows(
    order: np.ndarray, until: np.ndarray, leaving: np.ndarray, row: np.ndarray, free: np.ndarray
) -> int:
    """Give each needed person a row, reusing those of people who have left. Returns how many there are.

    `leaving` lists the needed people by their `until`, and `free` is room for a stack of vacant rows.
    """
    rows = 0
    vacant = 0
    left = 0
    for step, person in enumerate(order):
        while left < len(leaving) and until[leaving[left]] <= step:
            free[vacant] = row[leaving[left]]
            vacant += 1
            left += 1
        if until[person] == NEVER:
            continue
        if vacant:
            vacant -= 1
            row[person] = free[vacant]
        else:
            row[person] = rows
            rows += 1
    return rows


@compiled
def _births(
    mother: np.ndarray, father: np.ndarray, order: np.ndarray, matrix: Matrix, start: int, stop: int
) -> None:
    """Fill the row of each needed child who is born in these steps."""
    for step in range(start, stop):
        child = order[step]
        own = matrix.row[child]
        if own == NEVER:
            continue
        parents = (mother[child], father[child])
        inbreeding = 0.0
        if father[child] != UNKNOWN:
            inbreeding = _with_parent(matrix, mother[child], matrix.row[father[child]])

        previous = order[max(step - 1, 0)]
        follows_sibling = step > 0 and (mother[previous], father[previous]) == parents
        if follows_sibling and matrix.row[previous] != NEVER:
            _copy_from_sibling(matrix, own, matrix.row[previous], parents)
        else:
            _average_of_parents(matrix, own, parents)
        matrix.values[own, own] = (1 + inbreeding) / 2
        matrix.since[own] = step


@inlined
def _average_of_parents(matrix: Matrix, own: int, parents: tuple[int, int]) -> None:
    mother, father = parents
    for other in range(len(matrix.since)):
        through_mother = _with_parent(matrix, mother, other)
        through_father = _with_parent(matrix, father, other)
        matrix.values[own, other] = (through_mother + through_father) / 2


@inlined
def _copy_from_sibling(matrix: Matrix, own: int, sibling: int, parents: tuple[int, int]) -> None:
    """The row of a sibling just born serves for everyone but that sibling. It halves the work of a run."""
    with_sibling = 0.0
    for parent in parents:
        if parent != UNKNOWN:
            with_sibling += matrix.values[sibling, matrix.row[parent]] / 2
    for other in range(len(matrix.since)):
        matrix.values[own, other] = matrix.values[sibling, other]
    matrix.values[own, sibling] = with_sibling


@inlined
def _with_parent(matrix: Matrix, parent: int, other: int) -> float:
    """The kinship of a parent, who may be unknown, with the person in a row."""
    if parent == UNKNOWN:
        return 0.0
    return _between(matrix, matrix.row[parent], other)


@inlined
def _between(matrix: Matrix, one: int, other: int) -> float:
    """The kinship of the people in two rows."""
    if matrix.since[one] >= matrix.since[other]:
        younger, elder = one, other
    else:
        younger, elder = other, one
    # With unsigned indices, numba leaves out the test for a negative one.
    return matrix.values[np.uint64(younger), np.uint64(elder)]


@compiled
def gather(matrix: Matrix, rows: np.ndarray, among: np.ndarray) -> None:
    """Fill `among` with the kinship between each two of some rows."""
    for i, one in enumerate(rows):
        for j, other in enumerate(rows):
            among[i, j] = _between(matrix, one, other)


@compiled
def add_pairs(values: np.ndarray, rows: np.ndarray, group: np.ndarray, sums: np.ndarray) -> None:
    """Add the kinship of each pair, once, to `sums` [group, group]. `rows` runs from eldest to youngest."""
    for younger in range(len(rows)):
        for elder in range(younger):
            sums[group[younger], group[elder]] += values[rows[younger], rows[elder]]
