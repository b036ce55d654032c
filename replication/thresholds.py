"""The numbers that we put to the paper's words, such as "clear" and "very few".

Each is an array with a dimension of its own. So a claim that compares something with a threshold is
judged at every value of it at once, and at every combination if it uses several.
"""

import numpy as np
import xarray as xr

THRESHOLDS: dict[str, xr.DataArray] = {}


def threshold(
    name: str, meaning: str, reasonable: tuple[float, float], tried: tuple[float, float, float]
) -> xr.DataArray:
    """Verdicts rest on the `reasonable` range. `tried` is the first value, the last, and the step."""
    first, last, step = tried
    values = np.arange(first, last + step / 2, step).round(9)
    about = {"meaning": meaning, "reasonable": reasonable, "step": step}
    THRESHOLDS[name] = xr.DataArray(values, {name: values}, name=name, attrs=about)
    return THRESHOLDS[name]


def reasonable(array: xr.DataArray) -> xr.DataArray:
    """The part of an array in which every threshold is in its reasonable range."""
    return array.sel({name: slice(*THRESHOLDS[str(name)].attrs["reasonable"]) for name in array.dims})


FAINT = threshold(
    "the faintest jump",
    "A class is evident, or forming, if hypergamy rises by more than this at its lower edge. It need only "
    "stand out, so our range runs from about the tallest jump that chance gives to half as much again.",
    reasonable=(0.4, 0.6),
    tried=(0.2, 1.8, 0.01),
)
CLEAR = threshold(
    "a clear jump",
    "A class is clearly defined if hypergamy rises by more than this at its lower edge.",
    reasonable=(0.4, 1.2),
    tried=(0.2, 1.8, 0.01),
)
STRENGTH = threshold(
    "the least strength",
    "A boundary in a table of marriages counts if it has at least this strength.",
    reasonable=(0.3, 0.9),
    tried=(0.05, 1, 0.01),
)
HIGH = threshold(
    "a high value",
    "A correlation is strong, and an endogamy index very high, above this.",
    reasonable=(0.7, 0.95),
    tried=(0.5, 0.99, 0.01),
)
SPARSE = threshold(
    "the limit for a gap",
    "A stretch of levels is a gap if it holds at most this percentage of the people on each of its rims. "
    "It is the `fullness` of `find_gaps`, whose default is 10.",
    reasonable=(1, 25),
    tried=(1, 58, 3),
)
ENDS = threshold(
    "the margin",
    "Valleys are not sought among this percentage of agents at each end of the scale.",
    reasonable=(5, 20),
    tried=(0, 25, 1),
)
DEEP = threshold(
    "the limit for smoothness",
    "A distribution is smooth if no valley lies this far below its rims, as a percentage of their height.",
    reasonable=(30, 60),
    tried=(10, 90, 1),
)
ABOUT = threshold(
    "the slack",
    '"About" allows this many classes either way, or this many samples of 10,000 marriages.',
    reasonable=(0.5, 1.5),
    tried=(0.1, 3, 0.1),
)
STEADY = threshold(
    "a negligible change",
    "A peak has stopped narrowing if its width changes by no more than this percentage.",
    reasonable=(2, 10),
    tried=(0.5, 20, 0.5),
)
