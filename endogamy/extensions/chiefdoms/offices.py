"""Who succeeds to an office."""

import numpy as np

from endogamy.engine import steps
from endogamy.engine.random import pair
from endogamy.engine.rules import deduce
from endogamy.engine.steps import Run
from endogamy.extensions import slots
from endogamy.extensions.chiefdoms.network import (
    CLAIM,
    GROUPS,
    HOME,
    NONE,
    OFFICE,
    SEX,
    STATUS,
    Network,
    neighbour,
    place_of,
    regroup,
)
from endogamy.jit import compiled, inlined

SUCCESSIONS = ("descent", "rank", "lot")
DESCENT, RANK, LOT = range(3)


@compiled
def open_offices(net: Network, rng: np.ndarray, offices: int) -> None:
    """Appoint the first holders, so many in each village. They keep a founder's status."""
    for village in range(len(net.degree)):
        for _ in range(offices):
            _appoint(net, rng, village)


@steps.after_change.then(Network)
def _fill_vacancies(net: Network, run: Run) -> None:
    """Appoint a holder to each vacant office, and raise the holder's status."""
    for vacancy in range(2):
        village = net.vacancies[vacancy]
        if village == NONE:
            break
        net.vacancies[vacancy] = NONE
        holder = _appoint(net, run.rng, village)
        _raise_status(net, run, holder)


@inlined
def _raise_status(net: Network, run: Run, row: int) -> None:
    """Give a new holder the gain from office, in every table that holds its status."""
    sex = np.int64(net.people[row, SEX])
    place = place_of(net, row)
    holder = steps.identify(run, sex, place)
    raised = slots.promote(run, holder, net.bonus)
    net.people[row, STATUS] = raised
    run.agents.status[sex, place] = raised

    census = run.agents.census
    census[sex, holder.status] -= 1
    census[sex, raised] += 1
    classes_may_move = census[sex, holder.status] == 0 or census[sex, raised] == 1
    if run.rules.living and classes_may_move:
        deduce(run.beliefs.aspiration, census, run.rules.reach)


@inlined
def _appoint(net: Network, rng: np.ndarray, village: np.int64) -> int:
    """Fill one office, and return the holder's row. A stronger rival from next door swaps with the loser."""
    row, strength = _claimant(net, rng, village)
    if net.foreign_claims:
        next_door = neighbour(net, rng, village)
        rivals_row, rivals_strength = _claimant(net, rng, next_door)
        if rivals_strength > strength:
            _change_places(net, row, rivals_row)
            regroup(net, rivals_row)
    net.people[row, OFFICE] = 1
    net.people[row, CLAIM] = net.claim
    regroup(net, row)
    return row


@inlined
def _change_places(net: Network, one: int, other: int) -> None:
    """Exchange the people in two rows, each of whom then lives in the other's village."""
    people = net.people
    for column in range(HOME):  # those that belong to the person
        people[one, column], people[other, column] = people[other, column], people[one, column]
    net.slot[one], net.slot[other] = net.slot[other], net.slot[one]
    for row in (one, other):
        slot = net.slot[row]
        net.row[slot] = row
        net.home[slot] = people[row, HOME]


@inlined
def _claimant(net: Network, rng: np.ndarray, village: np.int64) -> tuple[int, int]:
    """The row of a village's best claimant, and the claim's strength. Any heir beats all who are not."""
    if net.succession == DESCENT:
        row, status = _best(net, rng, village, heirs_only=True)
        if row != NONE:
            levels = len(net.between)
            return row, int(status) + levels
    return _best(net, rng, village, heirs_only=False)


@inlined
def _best(net: Network, rng: np.ndarray, village: np.int64, heirs_only: bool) -> tuple[int, int]:
    """The row and status of the highest out of office, drawn by lot among equals. The row may be NONE."""
    first_group = GROUPS * village
    if heirs_only:  # every second group has a claim
        groups = range(first_group + 1, first_group + GROUPS, 2)
    else:
        groups = range(first_group, first_group + GROUPS, 1)

    highest = 0
    ties = 0
    for group in groups:
        members = net.order[net.bounds[group] : net.bounds[group + 1]]
        for row in members:
            status = net.people[np.uint32(row), STATUS]  # unsigned, to spare the test for a negative index
            if net.succession == LOT:
                status = 0
            if status < highest or net.people[row, OFFICE]:
                continue
            if status > highest:
                highest = status
                ties = 0
            net.shortlist[ties] = row
            ties += 1

    if ties == 0:
        return NONE, highest
    winner, _ = pair(rng, ties, 1)
    return int(net.shortlist[winner]), highest
