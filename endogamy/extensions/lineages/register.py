"""The steps that enter each birth and death in a run's register."""

from typing import NamedTuple

import numpy as np

from endogamy.engine import steps
from endogamy.engine.rules import FEMALE, MALE
from endogamy.engine.steps import Person, Run
from endogamy.extensions import slots

# The variables along a dataset's person axis, each with its type and description.
RECORDED = {
    "mother": ("i4", "the mother's position on the person axis; -1 for founders and the unborn"),
    "father": ("i4", "the father's position on the person axis; -1 for founders and the unborn"),
    "person_sex": ("i1", "0 for female, 1 for male; -1 if the run ended before this birth"),
    "person_status": ("i2", "status, achieved status included; -1 if the run ended before this birth"),
}
TIMES = {  # recorded only with death or childlessness: otherwise they follow from the order of birth
    "person_born": ("f8", "marriages so far at birth, and a half if between two; -1 for the unborn"),
    "person_died": ("f8", "the same at marriage or death; inf for the living, -1 for the unborn"),
}


class Register(NamedTuple):
    """Everyone who has lived, numbered in order of birth."""

    mother: np.ndarray
    father: np.ndarray
    person_sex: np.ndarray
    person_status: np.ndarray
    person_born: np.ndarray  # empty unless it is recorded
    person_died: np.ndarray
    number: np.ndarray  # [slot]: who is there
    parents: np.ndarray  # [slot, parent's sex]: their numbers
    people: np.ndarray  # [0]: how many have been born
    now: np.ndarray  # [0]: the time


@steps.on_wedding.then(Register)
def _name_the_parents(register: Register, run: Run, wife: Person, husband: Person) -> None:
    register.now[0] = np.floor(register.now[0]) + 1
    for slot in (wife.slot, husband.slot):
        register.parents[slot, FEMALE] = register.number[wife.slot]
        register.parents[slot, MALE] = register.number[husband.slot]


@slots.on_death.then(Register)
def _note_the_time(register: Register, run: Run, person: Person) -> None:
    register.now[0] = np.floor(register.now[0]) + 0.5


@steps.on_joining.then(Register)
def _enter(register: Register, run: Run, person: Person) -> None:
    replaced = register.number[person.slot]
    new = register.people[0]
    register.people[0] = new + 1
    register.number[person.slot] = new

    register.mother[new] = register.parents[person.slot, FEMALE]
    register.father[new] = register.parents[person.slot, MALE]
    register.person_sex[new] = person.sex
    register.person_status[new] = person.status
    if len(register.person_born):
        register.person_died[replaced] = register.now[0]
        register.person_born[new] = register.now[0]
        register.person_died[new] = np.inf


@slots.promote.then(Register)
def _correct(register: Register, run: Run, status: int, person: Person, levels: int) -> int:
    number = register.number[person.slot]
    register.person_status[number] = status
    return status
