"""The encounter loop of the paper's section 4. Every model and every extension runs on it."""

from typing import Any

import numpy as np

from endogamy.engine import steps
from endogamy.engine.agents import Agents, add, found, remove
from endogamy.engine.random import coin
from endogamy.engine.rules import FEMALE, MALE, Beliefs, Rules, accepts, deduce, remember
from endogamy.engine.steps import Person, Run
from endogamy.engine.variants import Variant, variant_of
from endogamy.jit import compiled, inlined

__all__ = ["Agents", "add", "any_match", "encounters", "found", "meet", "remove", "succeed"]


def loop(run: Run, table: np.ndarray, wanted: int, limit: int) -> tuple[int, int]:
    """Run until `wanted` marriages or `limit` encounters, counting the marriages into `table`.

    Returns the number of marriages, and the number of encounters up to the last of them.
    """
    married = met = 0
    for encounter in range(1, limit + 1):
        if married == wanted or run.agents.size[FEMALE] == 0 or run.agents.size[MALE] == 0:
            break
        steps.before_encounter(run)
        i, j, arranged = steps.draw(run)
        if i < 0:
            continue
        woman = steps.identify(run, FEMALE, i)
        man = steps.identify(run, MALE, j)
        if arranged or court(run, woman, man):
            table[woman.status, man.status] += 1
            married += 1
            met = encounter
            marry(run, i, j, woman, man)
    return married, met


@inlined
def court(run: Run, woman: Person, man: Person) -> bool:
    """Whether both are willing. Learners remember the encounter either way."""
    she_sees = steps.perceive(run, woman, man)
    he_sees = steps.perceive(run, man, woman)
    she_will = steps.decide(run, woman, steps.aspire(run, woman), she_sees)
    he_will = steps.decide(run, man, steps.aspire(run, man), he_sees)
    if run.rules.learning:
        remember(run.rules, run.beliefs, FEMALE, woman.status, she_sees, he_will)
        remember(run.rules, run.beliefs, MALE, man.status, he_sees, she_will)
    return int(she_will) + int(he_will) == run.rules.consents


@inlined
def marry(run: Run, i: int, j: int, wife: Person, husband: Person) -> tuple[int, int]:
    """Replace the couple at places i and j by their two children. Returns the children's sexes."""
    steps.on_wedding(run, wife, husband)
    leave(run, FEMALE, i)
    leave(run, MALE, j)
    inherited = steps.bequeath(run, wife, husband)
    elder_sex, younger_sex = FEMALE, MALE
    if not run.rules.clone:
        elder_sex = coin(run.rng)
        younger_sex = coin(run.rng)
    elder = steps.grow_up(run, Person(elder_sex, inherited[elder_sex], wife.slot))
    younger = steps.grow_up(run, Person(younger_sex, inherited[younger_sex], husband.slot))
    elder, younger = steps.successors(run, elder, younger)
    like_elder = join(run, elder)
    like_younger = join(run, younger)

    # Classes can move only when a level gains its first agent or loses its last.
    census = run.agents.census
    gained = (like_elder == 1) | (like_younger == 1)
    lost = (census[FEMALE, wife.status] == 0) | (census[MALE, husband.status] == 0)
    if run.rules.living and (gained or lost):
        deduce(run.beliefs.aspiration, census, run.rules.reach)
    steps.after_change(run)
    return elder.sex, younger.sex


@inlined
def leave(run: Run, sex: int, place: int) -> None:
    """Take an agent out of the population."""
    remove(run.agents, sex, place)
    steps.on_leaving(run, sex, place)


@inlined
def join(run: Run, person: Person) -> int:
    """Put an agent into the population. Returns how many now share its sex and status."""
    alike = add(run.agents, person.sex, person.status)
    steps.on_joining(run, person)
    return alike


@compiled
def any_match(rules: Rules, census: np.ndarray, aspiration: np.ndarray) -> bool:
    """Whether some woman and some man alive can ever agree to marry. Both arrays are [sex, status].

    Among learners they always can. A pair who keep meeting fill both lists with each other, so
    the lower accepts the higher, who then has no better suitor to aspire to.
    """
    for her in range(rules.levels):
        if census[FEMALE, her] == 0:
            continue
        for his in range(rules.levels):
            if census[MALE, his] == 0:
                continue
            she_will = accepts(his, aspiration[FEMALE, her], rules.epsilon)
            he_will = accepts(her, aspiration[MALE, his], rules.epsilon)
            if rules.learning or (she_will and he_will):
                return True
    return False


def loop_for(parts: tuple[Any, ...]) -> Variant:
    """The compiled loop for the states of these parts."""
    return variant_of(loop, tuple(type(part) for part in parts))


def encounters(
    rules: Rules,
    agents: Agents,
    beliefs: Beliefs,
    rng: np.ndarray,
    table: np.ndarray,
    wanted: int,
    limit: int,
    parts: tuple[Any, ...] = (),
) -> tuple[int, int]:
    """Run the compiled `loop`, and return what it does. The run's state is changed in place.

    `table` is [wife, husband], and `parts` holds the state of each extension in use.
    """
    variant = loop_for(parts)
    run = variant.run_class(rules, agents, beliefs, rng, parts)
    return variant.loop(run, table, wanted, limit)


# The paper's two halves of an encounter, for a `Society` that has a loop of its own.


@inlined
def meet(rules: Rules, agents: Agents, beliefs: Beliefs, rng: np.ndarray) -> tuple[int, int, bool]:
    """Let a random woman meet a random man. Returns her place, his, and whether both are willing."""
    run = Run(rules, agents, beliefs, rng, ())
    i, j, _ = steps.draw(run)
    woman = steps.identify(run, FEMALE, i)
    man = steps.identify(run, MALE, j)
    return i, j, court(run, woman, man)


@inlined
def succeed(
    rules: Rules, agents: Agents, beliefs: Beliefs, rng: np.ndarray, i: int, j: int
) -> tuple[int, int]:
    """Replace the wife at place i and the husband at j by two children. Returns the children's sexes."""
    run = Run(rules, agents, beliefs, rng, ())
    wife = steps.identify(run, FEMALE, i)
    husband = steps.identify(run, MALE, j)
    return marry(run, i, j, wife, husband)
