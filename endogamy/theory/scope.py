"""Which models each piece of theory covers."""

import numpy as np
from numpy.typing import ArrayLike

from endogamy import checks
from endogamy.checks import InputError
from endogamy.model import Model, describe

# The work grows with these, and nothing is learned from larger values.
LIMITS = {"levels": 500, "epsilon": 1000, "achieved_sd": 1000}


def require(model: Model, what: str, **allowed: tuple[str, ...]) -> None:
    """Refuse a model that `what` was not derived for. `allowed` lists the values that fields may have."""
    if type(model) is not Model:
        given = describe(model) if isinstance(model, Model) else f"{model!r:.60}"
        raise InputError(f"{what} needs a plain Model, such as paper_model('M6'), not {given}.")
    for name, values in allowed.items():
        value = getattr(model, name)
        if value not in values:
            choices = " or ".join(map(repr, values))
            raise InputError(
                f"{what} holds for {name} {choices}, not {value!r}. Change the model, or use simulate."
            )
    for name, most in LIMITS.items():
        value = getattr(model, name)
        if value > most:
            raise InputError(f"{what} takes {name} up to {most:,}, not {value:,}.")


def numbers(name: str, values: ArrayLike, least: float) -> np.ndarray:
    """Release 1.0.0's name for `checks.array`."""
    return checks.array(name, values, low=least)
