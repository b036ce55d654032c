"""The crossing profile: how many marriages cross each cut of the status order.

A cut is a point `(x, y)`: wives below level `x` and husbands below level `y` are on its lower
side. It may fall inside a level, whose members are then taken to be evenly spread. A block
`(i0, j0, i1, j1)` holds wives of levels `i0` to `i1 - 1` and husbands of `j0` to `j1 - 1`.
Everything is read from `below`, the table's cumulative sums, in constant time.
"""

import numpy as np

from endogamy.jit import allocating

Block = tuple[int, int, int, int]
RANK, X, Y, HEIGHT = range(4)  # the columns of a profile


@allocating
def cumulate(cells: np.ndarray) -> np.ndarray:
    """`below[i, j]`: the couples with a wife below level `i` and a husband below level `j`."""
    n = len(cells)
    below = np.zeros((n + 1, n + 1))
    for i in range(n):
        row = 0.0
        for j in range(n):
            row += cells[i, j]
            below[i + 1, j + 1] = below[i, j + 1] + row
    return below


@allocating
def inside(below: np.ndarray, i0: int, j0: int, i1: int, j1: int) -> float:
    """The couples in a block."""
    return (below[i1, j1] - below[i0, j1]) - (below[i1, j0] - below[i0, j0])


@allocating
def _level_and_part(below: np.ndarray, position: float) -> tuple[int, float]:
    """The level in which a position on the scale falls, and the part of that level that is below it."""
    level = min(int(position), len(below) - 2)
    return level, position - level


@allocating
def under(below: np.ndarray, x: float, y: float) -> float:
    """`below` between whole levels, by linear interpolation."""
    i, wife_part = _level_and_part(below, x)
    j, husband_part = _level_and_part(below, y)
    without_row = (1 - husband_part) * below[i, j] + husband_part * below[i, j + 1]
    with_row = (1 - husband_part) * below[i + 1, j] + husband_part * below[i + 1, j + 1]
    return (1 - wife_part) * without_row + wife_part * with_row


@allocating
def unseen(below: np.ndarray, x: float, y: float) -> float:
    """The crossings inside a cell that are not credited to a cut through it.

    A table cannot show whether couples in one cell are matched at random or finely sorted. The
    larger the cell, the more sorting it can hide, so the crossings that random matching would add
    are discounted by the cell's share of all couples.
    """
    i, wife_part = _level_and_part(below, x)
    j, husband_part = _level_and_part(below, y)
    cell = inside(below, i, j, i + 1, j + 1)
    added_by_random_matching = 2 * min(wife_part, husband_part) * (1 - max(wife_part, husband_part)) * cell
    return added_by_random_matching * (cell / below[-1, -1])


@allocating
def crossing(below: np.ndarray, block: Block, x: float, y: float) -> float:
    """The marriages of a block that have one spouse on each side of a cut."""
    i0, j0, i1, j1 = block
    i, j = min(int(x), i1 - 1), min(int(y), j1 - 1)
    # The couples of the block with the wife below the cut, with the husband below it, and with both.
    wives = inside(below, i0, j0, i, j1) + (x - i) * inside(below, i, j0, i + 1, j1)
    husbands = inside(below, i0, j0, i1, j) + (y - j) * inside(below, i0, j, i1, j + 1)
    both = under(below, x, y) - under(below, float(i0), y) - under(below, x, float(j0)) + below[i0, j0]
    return max(wives + husbands - 2 * both - unseen(below, x, y), 0.0)


@allocating
def trace(below: np.ndarray, block: Block) -> np.ndarray:
    """The profile of a block, along the cuts that leave as many wives as husbands below them.

    It has a row wherever a level of either sex ends, and one midway between those. The first and
    last rows are the block's corners, which nothing crosses.
    """
    i0, j0, i1, j1 = block
    profile = np.empty((2 * (i1 - i0 + j1 - j0) + 1, 4))
    profile[0] = (0.0, float(i0), float(j0), 0.0)
    rows = 1
    i, j = i0, j0  # the wives' level and the husbands' through which the cut is moving
    rank = 0.0  # couples below the cut
    wives = 0.0  # below level i
    husbands = 0.0  # below level j
    while i < i1 and j < j1:
        more_wives = inside(below, i0, j0, i + 1, j1)
        more_husbands = inside(below, i0, j0, i1, j + 1)
        end = min(more_wives, more_husbands)
        if end > rank:
            for at in ((rank + end) / 2, end):
                x = i + (at - wives) / (more_wives - wives)
                y = j + (at - husbands) / (more_husbands - husbands)
                profile[rows] = (at, x, y, crossing(below, block, x, y))
                rows += 1
            rank = end
        if more_wives <= more_husbands:
            i += 1
            wives = more_wives
        else:
            j += 1
            husbands = more_husbands
    profile[rows - 1, HEIGHT] = 0.0
    return profile[:rows]


@allocating
def summit(profile: np.ndarray, start: int, stop: int) -> int:
    """The highest of the rows from `start` to `stop - 1`."""
    best = start
    for row in range(start, stop):
        if profile[row, HEIGHT] > profile[best, HEIGHT]:
            best = row
    return best
