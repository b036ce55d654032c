"""Mathematics for the paper's models: what a simulation will do, without running it.

Each function takes a `Model`. The notebook named in brackets derives the formula, and measures its
error against simulation.

- `class_variance`, `variance_added`: how fast a closed class narrows (regression)
- `large_population`: how the distribution of status changes when chance averages out (large_population)
- `critical_spread`, `ripple_growth`, `fastest_ripple`: how much luck prevents classes (critical_spread)
- `learned_aspirations`, `learned_marriages`: what learners come to believe (learning)
"""

from endogamy.theory.learning import learned_aspirations, learned_marriages
from endogamy.theory.population import large_population
from endogamy.theory.regression import class_variance, variance_added
from endogamy.theory.ripples import critical_spread, fastest_ripple, ripple_growth

__all__ = [
    "class_variance",
    "critical_spread",
    "fastest_ripple",
    "large_population",
    "learned_aspirations",
    "learned_marriages",
    "ripple_growth",
    "variance_added",
]
