"""Mathematics for the paper's models: what a simulation will do, without running it.

Each function takes a `Model`. The notebooks regression, large_population, critical_spread and
learning derive the formulas, and measure their errors against simulation.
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
