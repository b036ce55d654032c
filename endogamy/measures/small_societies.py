"""Whether a society is so small that chance alone gives it classes.

Among few founders some statuses are thinly held, and few marriages cross them. `find_classes` then
counts classes even in M3, whose rules make none. `benchmarks.chance_classes` measures where.
"""

import math

from endogamy.model import Model

# A span is the `epsilon + 1` levels that an agent will marry down into. Each span needs this many agents
# for every span on the ladder, since a longer ladder has more places at which to be thin.
AGENTS = 25
FEWEST_SPANS = 2  # a ladder no longer than this leaves chance no room for a boundary


def safe_population(levels: int, epsilon: int) -> int:
    """The fewest agents among whom M3 seldom shows classes, if its founders are evenly spread.

    It is 0 if `epsilon` is 0, since each level is then a class by the rules and not by chance.
    """
    span = epsilon + 1
    if epsilon == 0 or levels <= FEWEST_SPANS * span:
        return 0
    return math.ceil(AGENTS * levels**2 / span**2)


def chance_warning(model: Model) -> str | None:
    """A caution for whoever counts this model's classes, or None if its society is large enough."""
    enough = safe_population(model.levels, model.epsilon)
    if model.population >= enough:
        return None
    return (
        "Chance alone gives classes in a society this small, even in some runs of M3, whose rules make none. "
        f"With {model.levels:,} levels and epsilon {model.epsilon:,}, use at least {enough:,} agents."
    )
