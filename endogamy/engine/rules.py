"""Whom an agent accepts, and what status a child gets.

The three strategies share one rule: accept a suitor who is at most epsilon below your
*aspiration*. They differ in where the aspiration comes from.

- rational (S1): the best status that would have you, worked out from the proof (`deduce`)
- learning (S2): the best status that lately would have had someone like you (`remember`)
- interval (S3): your own status
"""

from typing import NamedTuple

import numpy as np

from endogamy.engine.random import coin, uniform
from endogamy.jit import compiled, inlined

FEMALE, MALE = 0, 1
NOBODY = -1  # a status below the scale: aspiring to it accepts anyone
EVEN, FLOOR, RANDOM = 0, 1, 2
PARTS = 1_000_000  # the mother's weight is counted in millionths, so that ties are exact
HALF = PARTS // 2


class Rules(NamedTuple):
    """A `Model`, in the form that compiled code can read."""

    levels: int
    epsilon: int
    memory: int
    learning: bool
    living: bool  # rational agents who count down from the best agent alive
    desperate: bool  # learners whom nobody wants accept anyone
    clone: bool
    mother_parts: int
    rounding: int
    achieving: bool  # whether there is luck
    redraw: bool
    within: np.ndarray  # [k]: the chance that luck is at most k levels either way
    reach: np.ndarray  # [sex, aspiration]: how far below it rational agents go; epsilon in the paper
    # A marriage takes two. Were this a constant, the compiler would test one partner and then the other,
    # and the processor's wrong guesses at the first test would cost up to a third of the time.
    consents: int = 2


class Beliefs(NamedTuple):
    """What agents go by, for each sex and status."""

    aspiration: np.ndarray
    met: np.ndarray  # encounters so far
    best: np.ndarray  # the best willing suitor on the list, or NOBODY
    last_willing: np.ndarray  # [sex, status, suitor]: the number of the last such encounter


@inlined
def accepts(suitor: int, aspiration: int, epsilon: int) -> bool:
    """The acceptance rule: a suitor's status may be at most epsilon below the chooser's aspiration."""
    return suitor >= aspiration - epsilon


@inlined
def _top(counts: np.ndarray, status: int) -> int:
    """The highest occupied level at or below `status`, or NOBODY."""
    while status >= 0 and counts[status] == 0:
        status -= 1
    return max(status, NOBODY)


@inlined
def _reach(epsilon: int | np.ndarray, sex: int, aspiration: int) -> int:
    """Epsilon is one number in the paper. Under your own rule it is a table, as `Rules.reach`."""
    if isinstance(epsilon, int):
        return epsilon
    return epsilon[sex, aspiration]


@compiled
def deduce(aspiration: np.ndarray, census: np.ndarray, epsilon: int | np.ndarray) -> None:
    """S1: peel classes off the top of a census. Each aspires to the other sex's best in its class.

    The result is written into `aspiration`, which like `census` is [sex, status]. `epsilon` is one
    number, or a table like `Rules.reach`.
    """
    her = his = census.shape[1] - 1  # the highest levels not yet in a class
    while her >= 0 or his >= 0:
        best_female = _top(census[FEMALE], her)
        best_male = _top(census[MALE], his)
        while her >= 0 and accepts(her, best_female, _reach(epsilon, MALE, best_female)):
            aspiration[FEMALE, her] = best_male
            her -= 1
        while his >= 0 and accepts(his, best_male, _reach(epsilon, FEMALE, best_male)):
            aspiration[MALE, his] = best_female
            his -= 1


@inlined
def remember(rules: Rules, beliefs: Beliefs, sex: int, status: int, suitor: int, willing: bool) -> None:
    """S2: add an encounter to the list for one sex and status, and update its aspiration.

    `suitor` is the suitor's status, and `willing` the suitor's answer.

    Only the best willing suitor on a list matters, so in place of the list we keep when each
    status was last willing. It is still on the list if that was under `memory` encounters ago.
    """
    now = beliefs.met[sex, status] + 1
    beliefs.met[sex, status] = now

    # These products are 0 and NOBODY if the suitor was unwilling, and then change nothing. The processor
    # would often guess wrong at an `if`.
    last_willing = beliefs.last_willing[sex, status]
    last_willing[suitor] = max(last_willing[suitor], now * willing)
    best = max(beliefs.best[sex, status], (suitor + 1) * willing - 1)

    forgotten = max(now - rules.memory, 0)  # this encounter, and all before it, are off the list
    while best >= 0 and last_willing[np.uint64(best)] <= forgotten:
        best -= 1
    beliefs.best[sex, status] = best

    if now >= rules.memory:
        if best == NOBODY and not rules.desperate:
            best = np.int64(status)
        beliefs.aspiration[sex, status] = best


@inlined
def pass_on(rules: Rules, rng: np.ndarray, mother: int, father: int) -> tuple[int, int]:
    """What a daughter and what a son inherit: the status of the parent of their sex, or the average."""
    if rules.clone:
        return mother, father
    midway = average(rules, rng, mother, father)
    return midway, midway


@inlined
def average(rules: Rules, rng: np.ndarray, mother: int, father: int) -> int:
    """The level nearest to `w * mother + (1 - w) * father`, where w is the mother's weight."""
    parts = rules.mother_parts * mother + (PARTS - rules.mother_parts) * father
    tie = parts % PARTS == HALF
    return nearest(rules, parts, toss(rules, rng, tie))


@inlined
def toss(rules: Rules, rng: np.ndarray, tie: bool) -> int:
    """A coin, if there is a tie and ties are settled at random. Otherwise 0."""
    if rules.rounding == RANDOM and tie:
        return coin(rng)
    return 0


@inlined
def nearest(rules: Rules, parts: int, tossed: int) -> int:
    """The level nearest to a status in millionths. A tie goes up if the coin or the rounding says so."""
    below, rest = divmod(parts, PARTS)
    # `and` and `or` would branch, and half of all averages are ties.
    even_is_above = (rules.rounding == EVEN) & (below % 2 == 1)
    tie_goes_up = (tossed == 1) | even_is_above
    goes_up = (rest > HALF) | ((rest == HALF) & tie_goes_up)
    return below + goes_up


@inlined
def achieve(rules: Rules, rng: np.ndarray, inherited: int) -> int:
    """Add luck, a rounded normal deviate, to an inherited status. The result is on the scale.

    The deviate comes from its inverse distribution function. Confining the draw to the part
    that lands on the scale is the same as redrawing, and takes one try however wide the spread.
    """
    if not rules.achieving:
        return inherited
    top = rules.levels - 1
    low, high = -1.0, 1.0
    if rules.redraw:
        low = -rules.within[inherited]
        high = rules.within[top - inherited]
    draw = low + (high - low) * uniform(rng)

    size = 0
    while size < top and abs(draw) > rules.within[size]:
        size += 1
    luck = size if draw > 0 else -size
    return min(max(inherited + luck, 0), top)
