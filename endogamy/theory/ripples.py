"""Whether a flat status distribution is stable under the interval strategy with averaging.

The method is the linear stability analysis that Pineda, Toral and Hernández-García (2009, 2011) apply to
noisy bounded-confidence models. docs/references.md has the sources.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from endogamy import checks
from endogamy.model import Model
from endogamy.theory.births import achieved_steps, achieved_variance, inherited
from endogamy.theory.scope import require

SHORTEST_WAVE = 2  # levels: whole levels cannot carry a shorter one


class _Families(NamedTuple):
    """Every kind of family in a flat distribution. Levels are counted from the mother's, before luck."""

    father: np.ndarray
    child: np.ndarray
    chance: np.ndarray


def _families(model: Model, what: str) -> _Families:
    """Each father whom a mother may marry comes twice: with the child rounded down, and rounded up."""
    require(model, what, strategy=("interval",), inheritance=("average",))
    if model.rounding == "even":  # over odd and even mothers together, it goes up half of the time
        model = model.replace(rounding="random")
    father = np.arange(-model.epsilon, model.epsilon + 1)
    level, chance_up = inherited(model, np.zeros_like(father), father)
    return _Families(
        father=np.concatenate([father, father]),
        child=np.concatenate([level, level + 1]),
        chance=np.concatenate([1 - chance_up, chance_up]) / len(father),
    )


def ripple_growth(model: Model, wavelength: ArrayLike) -> np.ndarray:
    """The rate at which a small ripple on a flat distribution grows, far from the ends of the scale.

    Parameters
    ----------
    model : Model
        The interval strategy with averaging, such as M6 or M9.
    wavelength : array_like
        Distances between crests, in levels, from 2 up.

    Returns
    -------
    numpy.ndarray
        A rate for each wavelength. In t marriages the ripple's height is multiplied by
        `exp(rate * t / population)`, so a negative rate means that it dies away.

    Notes
    -----
    With `k = 2 pi / wavelength`, and E an average over the families of a flat distribution::

        rate = 2 (E cos k(child - mother) + E cos k(child - father) - 1 - E cos k(father - mother))

    The first two terms are the children born, and the last two the parents removed. Rounding to
    even is treated as rounding at random, which leaves out the excess of even levels that it makes.
    The method follows Pineda, Toral and Hernández-García (2009, 2011).
    """
    father, child, chance = _families(model, "ripple_growth")
    k = 2 * np.pi / checks.array("wavelength", wavelength, low=SHORTEST_WAVE)[..., np.newaxis]

    def mean_cos(distance: np.ndarray, weight: np.ndarray) -> np.ndarray:
        return (weight * np.cos(k * distance)).sum(axis=-1)

    luck, chance_of_luck = achieved_steps(model.achieved_sd)
    from_mother = mean_cos(child, chance)
    from_father = mean_cos(child - father, chance)
    born = mean_cos(luck, chance_of_luck) * (from_mother + from_father)
    removed = 1 + mean_cos(father, chance)
    return 2 * (born - removed)


def fastest_ripple(model: Model) -> tuple[float, float]:
    """The ripple with the highest `ripple_growth`. Its length is about the distance between new classes.

    Parameters
    ----------
    model : Model
        The interval strategy with averaging, such as M6 or M9.

    Returns
    -------
    wavelength : float
        In levels; infinite if no ripple grows.
    rate : float
        Its rate of growth; 0 if no ripple grows.

    Examples
    --------
    >>> from endogamy import paper_model
    >>> wavelength, rate = fastest_ripple(paper_model("M6"))
    >>> round(wavelength, 1)
    21.4
    """
    from scipy.optimize import minimize_scalar

    if critical_spread(model) <= model.achieved_sd:
        return np.inf, 0.0
    # The rate has several local peaks, so we find the highest on a grid before refining it.
    lengths = np.geomspace(SHORTEST_WAVE, 1000 * model.epsilon, 200)
    best = np.argmax(ripple_growth(model, lengths)).clip(1, len(lengths) - 2)
    neighbours = lengths[best - 1], lengths[best + 1]
    found = minimize_scalar(lambda length: -ripple_growth(model, length), bounds=neighbours)
    return float(found.x), float(-found.fun)


def critical_spread(model: Model) -> float:
    """The critical luck: the `achieved_sd` above which no ripple grows.

    Parameters
    ----------
    model : Model
        The interval strategy with averaging, such as M6 or M9. Its own `achieved_sd` is ignored.

    Returns
    -------
    float
        A standard deviation, in levels; 0 if no ripple grows even without luck.

    Notes
    -----
    Long ripples are the last to die. They grow while averaging takes more variance out of a
    family than rounding and luck put back. With equal weights that is nearly::

        achieved_sd**2 < epsilon (epsilon + 1) / 12 - 1/8 - 1/12

    This is for an endless scale and an infinite population. A scale without room for two classes
    has none below the critical luck either, and in a small population chance makes weak classes above it.

    Examples
    --------
    >>> from endogamy import paper_model
    >>> round(critical_spread(paper_model("M9")), 2)
    2.7
    """
    from scipy.optimize import brentq

    father, child, chance = _families(model, "critical_spread")
    # Variances about the parents' midpoint: the parents' own, less the child's before luck.
    variance_lost = (chance * (father**2 - child**2 - (child - father) ** 2)).sum() / 2
    if variance_lost <= 1e-9:
        return 0.0
    too_much_luck = 1 + variance_lost**0.5
    return float(brentq(lambda sd: achieved_variance(sd) - variance_lost, 0, too_much_luck))
