"""Checks on what users pass in.

Each returns a clean value, or raises an error that calls the value by its `name` and says what to change.
"""

import difflib
import importlib
import math
import numbers
from collections.abc import Collection, Iterable
from types import ModuleType
from typing import TYPE_CHECKING, Any

from endogamy._internal import limits

if TYPE_CHECKING:
    import numpy as np


class InputError(ValueError, TypeError):
    """A value, a name or a file that cannot be used. The message gives the cause and the fix."""


class StalledWarning(UserWarning):
    """Some runs ended early because no marriage was possible any more."""


def _plain(value: Any) -> Any:
    """Take a single value out of its NumPy or xarray wrapping, as in `runs["run_seed"][3]`."""
    is_single = getattr(value, "shape", None) == () and hasattr(value, "dtype")
    if is_single and value.dtype.kind not in "mM":  # times would come out as whole numbers
        return value.item()
    return value


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def whole(name: str, value: Any, low: int, high: int) -> int:
    """Check a whole number from `low` to `high`, both included. `1e5` is one; `True` and `"3"` are not."""
    value = _plain(value)
    in_range = _is_number(value) and low <= value <= high
    if not in_range or value != int(value):
        raise InputError(f"{name} must be a whole number from {low:,} to {high:,}, not {value!r}.")
    return int(value)


def real(name: str, value: Any, low: float, high: float) -> float:
    """Check a finite number from `low` to `high`, both included."""
    value = _plain(value)
    in_range = _is_number(value) and low <= value <= high
    if not in_range or abs(value) == math.inf:
        raise InputError(f"{name} must be a finite number from {low:g} to {high:g}, not {value!r}.")
    return float(value)


def array(
    name: str, value: Any, *, flat: bool = False, low: float | None = None, may_be_empty: bool = True
) -> "np.ndarray":
    """Check a number or an array of numbers, and return a new array of floats.

    A `flat` one has exactly one dimension. If `low` is given, each number must be finite and at least that.
    Minus infinity asks only for finite numbers.
    """
    import numpy as np  # not at the top, so that `endogamy --help` need not wait for it

    wanted = "numbers" if low is None else "finite numbers"
    if low is not None and low > -math.inf:
        wanted += f" of at least {low:g}"
    if flat:
        wanted = f"a flat list of {wanted}"

    try:
        given = np.asarray(value)
    except ValueError:  # rows of unequal length
        given = np.asarray(None)
    is_numeric = given.dtype.kind in "iuf"
    has_its_shape = (given.ndim == 1 or not flat) and (given.size > 0 or may_be_empty)
    in_range = is_numeric and (low is None or np.all(np.isfinite(given) & (given >= low)))
    if not (has_its_shape and in_range):
        raise InputError(f"{name} must be {wanted}, not {value!r:.60}.")
    return given.astype(float)


def flag(name: str, value: Any) -> bool:
    """Check for `True` or `False`. The string "false" is neither."""
    value = _plain(value)
    if not isinstance(value, bool):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return value


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """Check for one of a few words."""
    value = _plain(value)
    if not isinstance(value, str) or value not in options:
        listed = ", ".join(map(repr, options))
        raise InputError(f"{name} must be one of {listed}, not {value!r}.{suggestion(value, options)}")
    return str(value)


def suggestion(word: object, options: Iterable[str]) -> str:
    """A sentence, beginning with a space, that offers the option nearest to a misspelled word, if any is."""
    by_lower_case = {option.lower(): option for option in options}
    near = difflib.get_close_matches(str(word).lower(), by_lower_case, n=1)
    if not near:
        return ""
    return f" Did you mean {by_lower_case[near[0]]!r}?"


def known(names: Iterable[str], options: Collection[str], what: str = "parameter") -> None:
    """Refuse the first name that is not among the options. The error calls it a `what`."""
    for name in names:
        if name not in options:
            hint = suggestion(name, options) or f" Choose from: {', '.join(options)}."
            raise InputError(f"Unknown {what} {name!r}.{hint}")


def fits_in_memory(size: int, fix: str) -> None:
    """Refuse work of `size` bytes if that is over four fifths of the free memory, within a job's limits.

    `fix` is a sentence that says how to need less.
    """
    spare = 0.8 * limits.free_memory()
    if size <= spare:
        return
    unit, name = 1e6, "MB"
    if size >= 1e9:
        unit, name = 1e9, "GB"
    raise InputError(
        f"This needs {size / unit:,.1f} {name} of memory, and {spare / unit:,.1f} {name} can be spared. {fix}"
    )


def optional(module: str, extra: str) -> ModuleType:
    """Import a module that comes with one of the package's extras, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{module} is not installed. It comes with the {extra!r} extra, endogamy[{extra}]: "
            f'in a clone of the project, run pip install ".[{extra}]".'
        ) from error
