"""The villages at the start of a run: their links, their founders and their first office-holders."""

from typing import TYPE_CHECKING

import numpy as np

from endogamy.engine.agents import Agents, found
from endogamy.engine.random import stream
from endogamy.engine.rules import FEMALE, MALE, PARTS
from endogamy.engine.society import founders_of
from endogamy.extensions.chiefdoms.network import (
    BIRTHPLACE,
    COLUMNS,
    GROUP,
    GROUPS,
    HOME,
    NONE,
    SEAT,
    SEX,
    STATUS,
    Network,
)
from endogamy.extensions.chiefdoms.offices import SUCCESSIONS, open_offices
from endogamy.extensions.parts import ExtendedSociety

if TYPE_CHECKING:
    from endogamy.extensions.chiefdoms.model import ChiefdomModel


def links_of(model: "ChiefdomModel") -> np.ndarray:
    """[village, village]: whether they are neighbours. A village that has no neighbour is its own."""
    one, other = np.ogrid[: model.villages, : model.villages]
    if model.network == "none" or model.villages == 1:
        return one == other
    if model.network == "ring":
        return np.isin(abs(one - other), (1, model.villages - 1))
    if model.network == "star":
        return (one == SEAT) != (other == SEAT)
    return one != other


def found_villages(model: "ChiefdomModel", society: ExtendedSociety, claims: np.ndarray) -> Network:
    """Settle a society's founders in villages, and appoint the first holders.

    The society is changed: its founders get homes, and those outside the seat get `outlying_scale`.
    `claims` [slot] is where to keep the claim that each agent is born with.
    """
    society.slots.home[:] = _homes(model, society)
    _scale_outlying(model, society)
    people, slot_of_row = _table_of_people(society)
    group_sizes = np.bincount(
        GROUPS * people[:, HOME].astype(int) + people[:, GROUP], minlength=GROUPS * model.villages
    )
    links = links_of(model)
    largest_village = model.population // model.villages + 1

    network = Network(
        people=people,
        slot=slot_of_row.astype(np.int32),
        row=np.argsort(slot_of_row).astype(np.int32),
        order=np.arange(model.population, dtype=np.int32),
        place=np.arange(model.population, dtype=np.int32),
        bounds=np.append(0, group_sizes.cumsum()),
        market_place=society.slots.place,
        home=society.slots.home,
        born_claim=claims,
        vacancies=np.full(2, NONE),
        shortlist=np.zeros(largest_village, np.int32),
        neighbours=np.argsort(~links, kind="stable"),  # the linked villages first
        degree=links.sum(axis=1),
        between=np.zeros((model.levels, model.levels), np.int32),
        arranged=np.zeros(1, np.int64),
        alliances=model.alliances,
        visiting=round(model.visiting * PARTS),
        all_visit=model.visitors == "anyone",
        succession=SUCCESSIONS.index(model.succession),
        claim=model.claim_generations + 1,
        bonus=model.office_bonus,
        foreign_claims=model.foreign_claims,
    )
    open_offices(network._replace(foreign_claims=False), society.rng, model.offices)
    return network


def _homes(model: "ChiefdomModel", society: ExtendedSociety) -> np.ndarray:
    """[slot]: each founder's village.

    Villages fill in the order in which the founders were drawn. The society does not keep that order, so
    we draw the same founders again, a village at a time, and count each sex.
    """
    again = Agents(*(np.zeros_like(array) for array in society.agents))
    rng = stream(society.seed)
    cumulative = founders_of(model)
    sizes = np.zeros((2, model.villages), int)  # [sex, village]
    for village in range(model.villages):
        villagers = (model.population + village) // model.villages  # the last villages take any remainder
        before = again.size.copy()
        found(society.rules, again, rng, cumulative, villagers)
        sizes[:, village] = again.size - before
    villages = np.arange(model.villages)
    return np.concatenate([villages.repeat(sizes[FEMALE]), villages.repeat(sizes[MALE])])


def _scale_outlying(model: "ChiefdomModel", society: ExtendedSociety) -> None:
    """Lower the statuses outside the seat, and let the parts that are already set up follow."""
    _, status, _ = society.living()
    in_seat = society.slots.home == SEAT
    scale = np.where(in_seat, PARTS, round(model.outlying_scale * PARTS))
    status = status * scale // PARTS
    for part in society.parts:
        status = part.scaled(status, scale)
    society.restate(status)


def _table_of_people(society: ExtendedSociety) -> tuple[np.ndarray, np.ndarray]:
    """`Network.people`, sorted by village and then by sex, and the slot of each row."""
    sex, status, _ = society.living()
    home = society.slots.home
    people = np.zeros((len(home), len(COLUMNS)), np.int16)
    people[:, STATUS] = status
    people[:, SEX] = sex
    people[:, GROUP] = 2 * sex  # nobody has a claim yet
    people[:, BIRTHPLACE] = home
    people[:, HOME] = home
    slot_of_row = np.lexsort((sex, home))
    return people[slot_of_row], slot_of_row
