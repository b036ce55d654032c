"""Whether a society is so small that chance alone gives it classes.

Among few founders some statuses are thinly held, and in a short window some cuts happen to be seldom
crossed. `find_classes` then counts classes even in M3, whose rules make none. The limits here are
measured, and `benchmarks.chance_classes` checks them.

A *span* is the `epsilon + 1` levels that an agent will marry down into. The more spans a ladder has,
the more places chance has for a boundary.
"""

import math

from endogamy.model import Model

AGENTS = 25  # times the square of the number of spans
COUPLES = 400  # in a window, for each span of a long ladder
SHORT_LADDER = 2  # with no more spans than this, chance has no room for a boundary
LONG_LADDER = 10  # with more, or with an epsilon of 1, the window matters too


def safe_sizes(levels: int, epsilon: int) -> tuple[int, int]:
    """The fewest agents, and marriages in a window, with which M3 seldom shows classes.

    Both are 0 if `epsilon` is 0, since each level is then a class by the rules and not by chance.
    """
    span = epsilon + 1
    if epsilon == 0 or levels <= SHORT_LADDER * span:
        return 0, 0
    agents = math.ceil(AGENTS * levels**2 / span**2)
    if levels > LONG_LADDER * span or epsilon == 1:
        return agents, math.ceil(COUPLES * levels / span)
    return agents, 0


def chance_warning(model: Model) -> str | None:
    """A caution for whoever counts this model's classes, or None if its society is large enough."""
    agents, couples = safe_sizes(model.levels, model.epsilon)
    last_window = model.marriages % model.sample_every or model.sample_every
    needs = []
    if model.population < agents:
        needs.append(f"{agents:,} agents")
    if last_window < couples:
        needs.append(f"{couples:,} marriages in each window")
    if not needs:
        return None
    small = "society" if model.population < agents else "sample"
    return (
        f"Chance alone gives classes in a {small} this small, even in some runs of M3, whose rules make "
        f"none. With {model.levels:,} levels and epsilon {model.epsilon:,}, use at least "
        f"{' and '.join(needs)}."
    )
