"""Who lives in which village, and who meets whom.

Each village owns a block of rows in one table of people, and a child takes a parent's row.
"""

from typing import NamedTuple

import numpy as np

from endogamy.engine import steps
from endogamy.engine.random import pair
from endogamy.engine.rules import FEMALE, MALE, PARTS
from endogamy.engine.steps import Person, Run
from endogamy.jit import inlined

# The columns of the table of people. CLAIM counts down the generations for which a claim to office
# has yet to last: it is 1 for the last descendant who has one. The last two belong to the row.
COLUMNS = STATUS, SEX, CLAIM, OFFICE, BIRTHPLACE, HOME, GROUP = range(7)
GROUPS = 4  # in each village: women without a claim, women with one, men without, men with
NONE = -1  # in place of a row or a village
SEAT = 0  # the paramount's village


class Network(NamedTuple):
    """The villages, their people and their customs."""

    people: np.ndarray  # [row, column]
    slot: np.ndarray  # [row]: who is there
    row: np.ndarray  # [slot]
    order: np.ndarray  # the rows, sorted by village and group, so that a group can be drawn from
    place: np.ndarray  # [row]: where it is in `order`
    bounds: np.ndarray  # [GROUPS * village + group]: where that group starts in `order`
    market_place: np.ndarray  # `Slots.place`
    home: np.ndarray  # `Slots.home`
    born_claim: np.ndarray  # [slot]: the CLAIM that an agent was born with
    vacancies: np.ndarray  # the villages of up to two offices that are to be filled, or NONE
    shortlist: np.ndarray  # room for the rows of one village's best claimants
    neighbours: np.ndarray  # [village, k]: the first degree[village] are in use
    degree: np.ndarray
    between: np.ndarray  # [wife, husband]: marriages between villages since the last sample
    arranged: np.ndarray  # [0]: alliances proposed so far
    alliances: int
    visiting: int  # in millionths
    all_visit: bool
    succession: int
    claim: int  # what a holder's CLAIM is set to
    bonus: int
    foreign_claims: bool


@steps.draw.instead(Network)
def _draw(net: Network, run: Run) -> tuple[int, int, bool]:
    arranged = net.arranged[0] < net.alliances
    if arranged:
        her_row, his_row = _arrange(net)
    else:
        her_row, his_row = _visit(net, run.rng)
    if min(her_row, his_row) < 0:
        return -1, -1, False  # nobody meets
    if not arranged:
        pair(run.rng, 1, 1)  # the result is not needed, but published seeds depend on this draw
    return place_of(net, her_row), place_of(net, his_row), arranged


@steps.on_wedding.then(Network)
def _join_families(net: Network, run: Run, wife: Person, husband: Person) -> None:
    her = net.people[net.row[wife.slot]]
    him = net.people[net.row[husband.slot]]
    if her[HOME] != him[HOME]:
        net.between[wife.status, husband.status] += 1
    better_claim = max(her[CLAIM], him[CLAIM])
    childrens_claim = max(better_claim - 1, 0)
    net.born_claim[wife.slot] = childrens_claim
    net.born_claim[husband.slot] = childrens_claim


@steps.on_joining.then(Network)
def _settle(net: Network, run: Run, person: Person) -> None:
    """A newcomer takes the row of the agent whom it replaces, but not that agent's office."""
    row = net.row[person.slot]
    entry = net.people[row]
    if entry[OFFICE]:
        first_free = 0 if net.vacancies[0] == NONE else 1
        net.vacancies[first_free] = entry[HOME]
    entry[STATUS] = person.status
    entry[SEX] = person.sex
    entry[CLAIM] = net.born_claim[person.slot]
    entry[OFFICE] = 0
    entry[BIRTHPLACE] = entry[HOME]
    regroup(net, row)


@inlined
def _visit(net: Network, rng: np.ndarray) -> tuple[int, int]:
    """Someone meets one of the other sex, at home or next door. Returns her row and his, or a NONE."""
    drawn, ticket = pair(rng, len(net.people), PARTS)
    village = np.int64(net.people[drawn, HOME])
    sex = np.int64(net.people[drawn, SEX])
    may_visit = net.all_visit | (net.people[drawn, CLAIM] > 0)
    wants_to_visit = np.int64(ticket) < net.visiting

    # The hosts are the two groups of the other sex, or only the second, which has claims.
    groups_left_out = 0
    if may_visit & wants_to_visit:
        village = neighbour(net, rng, village)
        groups_left_out = 0 if net.all_visit else 1
    first_group = GROUPS * village + 2 * (1 - sex)
    start = net.bounds[first_group + groups_left_out]
    end = net.bounds[first_group + 2]

    seeker = int(np.int64(drawn))
    host = NONE
    if end > start:
        offset, _ = pair(rng, end - start, 1)
        host = int(net.order[np.uint64(start) + offset])
    # The seeker is a woman if `sex` is 0. The processor would guess wrong at an `if` half of the time.
    woman = seeker + sex * (host - seeker)
    man = seeker + host - woman
    return int(woman), int(man)


@inlined
def _arrange(net: Network) -> tuple[int, int]:
    """The highest woman of the seat, and the highest man of the next outlying village."""
    outlying_villages = len(net.degree) - 1
    village = 1 + net.arranged[0] % outlying_villages
    net.arranged[0] += 1
    return _highest(net, SEAT, FEMALE), _highest(net, village, MALE)


@inlined
def _highest(net: Network, village: np.int64, sex: int) -> int:
    """The first row of a village's highest of one sex, or NONE."""
    start = net.bounds[GROUPS * village]
    end = net.bounds[GROUPS * (village + 1)]
    best = NONE
    highest = -1
    for row in range(start, end):
        if net.people[row, SEX] == sex and net.people[row, STATUS] > highest:
            best = row
            highest = net.people[row, STATUS]
    return best


@inlined
def place_of(net: Network, row: int) -> int:
    """The place in `Agents` of whoever is in a row."""
    slot = net.slot[row]
    return int(np.int64(net.market_place[slot]))


@inlined
def neighbour(net: Network, rng: np.ndarray, village: np.int64) -> np.int64:
    """One of a village's neighbours, at random."""
    which, _ = pair(rng, net.degree[village], 1)
    return np.int64(net.neighbours[village, which])


@inlined
def regroup(net: Network, row: int) -> None:
    """Move a row that has changed to its proper group in `order`, across one bound at a time."""
    people = net.people
    has_claim = people[row, CLAIM] > 0
    proper_group = 2 * people[row, SEX] + has_claim
    first_group = GROUPS * people[row, HOME]
    while people[row, GROUP] < proper_group:  # become the last of the group, and so the first of the next
        upper_bound = first_group + people[row, GROUP] + 1
        net.bounds[upper_bound] -= 1
        _move(net, row, net.bounds[upper_bound])
        people[row, GROUP] += 1
    while people[row, GROUP] > proper_group:  # become its first, and so the last of the one before
        lower_bound = first_group + people[row, GROUP]
        _move(net, row, net.bounds[lower_bound])
        net.bounds[lower_bound] += 1
        people[row, GROUP] -= 1


@inlined
def _move(net: Network, row: int, there: int) -> None:
    """Put a row at a place in `order`, by exchange with the row that is there."""
    here = net.place[row]
    other = net.order[there]
    net.order[here] = other
    net.place[other] = here
    net.order[there] = row
    net.place[row] = there
