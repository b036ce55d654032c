"""The compiled loop of a network of chiefdoms. `chiefdoms` describes the model.

Each village is a block of rows in one table of people, women first. Two people who meet are
copied into an `Agents` of their own, so that the paper's `meet` and `succeed` decide whether they
marry and what children they have.
"""

from typing import NamedTuple

import numpy as np

from endogamy.engine.jit import compiled, inlined
from endogamy.engine.loop import Agents, meet, succeed
from endogamy.engine.random import pair
from endogamy.engine.rules import FEMALE, MALE, PARTS, Beliefs, Rules, deduce

# The columns of the table of people. CLAIM counts down the generations for which a claim to office
# has yet to last: it is 1 for the last descendant who has one.
COLUMNS = STATUS, SEX, CLAIM, OFFICE, BIRTHPLACE, HOME = range(6)
DESCENT, RANK, LOT = 0, 1, 2
SEAT = 0  # the paramount's village


class Network(NamedTuple):
    """The villages, their people and their customs."""

    people: np.ndarray  # [row, column], with two spare rows at the end for people on the move
    bounds: np.ndarray  # village v has women from row bounds[2v], then men from bounds[2v + 1]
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


@compiled
def encounters(
    rules: Rules,
    couple: Agents,
    beliefs: Beliefs,
    rng: np.ndarray,
    net: Network,
    table: np.ndarray,
    wanted: int,
    limit: int,
) -> tuple[int, int]:
    """The paper's loop, but people meet in villages, and a holder who marries leaves an office."""
    people = net.people
    married = met = 0
    for encounter in range(1, limit + 1):
        if married == wanted:
            break
        arranged = net.arranged[0] < net.alliances
        i, j = _arrange(net) if arranged else _visit(net, rng)
        if min(i, j) < 0:
            continue
        her, his = people[i, STATUS], people[j, STATUS]
        couple.status[FEMALE, 0], couple.status[MALE, 0] = her, his
        couple.size[FEMALE] = couple.size[MALE] = 1
        if arranged or meet(rules, couple, beliefs, rng)[2]:
            table[her, his] += 1
            net.between[her, his] += people[i, HOME] != people[j, HOME]
            married, met = married + 1, encounter
            _wed(rules, couple, beliefs, rng, net, i, j)
    return married, met


@inlined
def _visit(net: Network, rng: np.ndarray) -> tuple[int, int]:
    """Someone meets one of the other sex, at home or next door. Returns her row and his, or a -1."""
    seeker, ticket = pair(rng, len(net.people) - 2, PARTS)
    village, sex = np.int64(net.people[seeker, HOME]), net.people[seeker, SEX]
    if (np.int64(ticket) < net.visiting) & (net.all_visit | (net.people[seeker, CLAIM] > 0)):
        village = _neighbour(net, rng, village)
    first, end = net.bounds[2 * village + 1 - sex], net.bounds[2 * village + 2 - sex]
    one = int(np.int64(seeker))
    other = int(first + np.int64(pair(rng, end - first, 1)[0])) if end > first else -1
    woman = one + sex * (other - one)  # a branch here would be mispredicted half of the time
    return woman, one + other - woman


@inlined
def _neighbour(net: Network, rng: np.ndarray, village: np.int64) -> np.int64:
    return np.int64(net.neighbours[village, pair(rng, net.degree[village], 1)[0]])


@compiled
def _arrange(net: Network) -> tuple[int, int]:
    """The highest woman of the seat, and the highest man of the next outlying village."""
    village = 1 + net.arranged[0] % (len(net.degree) - 1)
    net.arranged[0] += 1
    return _highest(net, 2 * SEAT + FEMALE), _highest(net, 2 * village + MALE)


@inlined
def _highest(net: Network, block: int) -> int:
    best = -1
    for row in range(net.bounds[block], net.bounds[block + 1]):
        if best < 0 or net.people[row, STATUS] > net.people[best, STATUS]:
            best = row
    return best


@inlined
def _wed(
    rules: Rules, couple: Agents, beliefs: Beliefs, rng: np.ndarray, net: Network, i: int, j: int
) -> None:
    """Put one child in each parent's village, then fill any office that the parents held."""
    people, spare = net.people, len(net.people) - 2
    claim = max(people[i, CLAIM] - 1, people[j, CLAIM] - 1, 0)
    homes, vacant = (people[i, HOME], people[j, HOME]), (people[i, OFFICE], people[j, OFFICE])
    sexes = succeed(rules, couple, beliefs, rng, 0, 0)
    for child in range(2):
        sex = sexes[child]
        people[spare, STATUS] = couple.status[sex, child * (sexes[0] == sexes[1])]
        people[spare, SEX], people[spare, CLAIM] = sex, claim
        people[spare, OFFICE], people[spare, BIRTHPLACE] = 0, homes[child]
        _settle(net, spare, j if child else i)
    for parent in range(2):
        if vacant[parent]:
            appoint(rules, couple.census, beliefs, rng, net, homes[parent])


@inlined
def _copy(people: np.ndarray, source: int, target: int) -> None:
    """Copy a person. HOME, the last column, belongs to the row."""
    for column in range(HOME):
        people[target, column] = people[source, column]


@inlined
def _settle(net: Network, source: int, row: int) -> int:
    """Put a newcomer in the place of whoever is in `row`, keeping women first. Returns the new row."""
    sex, divide = net.people[source, SEX], 2 * net.people[row, HOME] + 1
    if sex != net.people[row, SEX]:
        edge = net.bounds[divide] - sex  # the last woman, or the first man
        net.bounds[divide] += 1 - 2 * sex
        _copy(net.people, edge, row)
        row = edge
    _copy(net.people, source, row)
    return row


@inlined
def _claimant(rules: Rules, rng: np.ndarray, net: Network, village: np.int64) -> tuple[int, int]:
    """The row of a village's best claimant, drawn by lot among equals, and the claim's strength."""
    best, strongest, equals = -1, -1, 0
    for row in range(net.bounds[2 * village], net.bounds[2 * village + 2]):
        heir = (net.succession == DESCENT) & (net.people[row, CLAIM] > 0)
        strength = net.people[row, STATUS] * (net.succession != LOT) + rules.levels * heir
        if strength >= strongest and not net.people[row, OFFICE]:
            equals = equals + 1 if strength == strongest else 1
            if equals == 1 or pair(rng, equals, 1)[0] == 0:
                best, strongest = row, strength
    return best, strongest


@compiled
def appoint(
    rules: Rules, census: np.ndarray, beliefs: Beliefs, rng: np.ndarray, net: Network, village: int
) -> None:
    """Fill one office. A stronger claimant from next door takes it, and changes places with the loser."""
    people, spare = net.people, len(net.people) - 2
    row, strength = _claimant(rules, rng, net, np.int64(village))
    if net.foreign_claims:
        rival, challenge = _claimant(rules, rng, net, _neighbour(net, rng, np.int64(village)))
        if challenge > strength:
            _copy(people, row, spare)
            _copy(people, rival, spare + 1)
            _settle(net, spare, rival)
            row = _settle(net, spare + 1, row)
    sex, status = people[row, SEX], people[row, STATUS]
    raised = min(status + net.bonus, rules.levels - 1)
    people[row, STATUS], people[row, OFFICE], people[row, CLAIM] = raised, 1, net.claim
    census[sex, status] -= 1
    census[sex, raised] += 1
    if rules.living:
        deduce(beliefs.aspiration, census, rules.epsilon)
