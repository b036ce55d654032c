"""Declaring a model's parameters, and checking their values."""

import dataclasses
import sys
from typing import Any

from endogamy import checks
from endogamy.checks import InputError

MOST_LEVELS = 10_000


def parameter(
    default: Any,
    help: str,
    *,
    between: tuple[float, float] | None = None,
    among: tuple[str, ...] = (),
    kind: str = "value",
    active: bool = False,
) -> Any:
    """Declare a field of a model. Its checks, its command-line flag and its help all come from here.

    Parameters
    ----------
    default : str, bool, int, float, tuple or None
        It also gives the parameter's type. A tuple or None stands for a list of numbers.
    help : str
        What the parameter means.
    between : (float, float), optional
        The least and the most that a number, or each number of a list, may be.
    among : tuple of str, optional
        The words to choose from.
    kind : {"value", "rule"}
        A rule is a function, which its extension checks.
    active : bool
        Whether even the default departs from the paper, so that a description must always give it.

    Returns
    -------
    dataclasses.Field
    """
    metadata = {
        "help": help,
        "between": between,
        "among": among,
        "kind": kind,
        "active": active,
        "type": type(default),
    }
    return dataclasses.field(default=default, metadata=metadata)


def keep_declarations(kind: Any) -> None:
    """Let a subclass give a parameter a new default, as in `epsilon: int = 49`, and keep its checks."""
    for name, inherited in _inherited_fields(kind).items():
        if name not in vars(kind):
            continue
        new = vars(kind)[name]
        if not isinstance(new, dataclasses.Field):
            setattr(kind, name, dataclasses.field(default=new, metadata=inherited.metadata))
        elif not new.metadata:
            new.metadata = inherited.metadata


def _inherited_fields(kind: type) -> dict[str, dataclasses.Field[Any]]:
    fields = {}
    for base in reversed(kind.__mro__[1:]):
        fields.update(vars(base).get("__dataclass_fields__", {}))
    return {name: field for name, field in fields.items() if field.metadata}


def gather_fields(kind: type) -> None:
    """Make a class a dataclass if it is not one yet, and has parameters that its first base lacks."""
    if "__dataclass_fields__" in vars(kind):
        return
    declares_some = any(isinstance(value, dataclasses.Field) for value in vars(kind).values())
    if declares_some or len(kind.__bases__) > 1:
        dataclasses.dataclass(frozen=True, kw_only=True, repr=False)(kind)


def checked(field: dataclasses.Field[Any], value: Any) -> Any:
    """A user's value for a parameter, checked and in its plain form: str, bool, int, float, tuple or None.

    Of a field that was not declared with `parameter`, only its default's type is known.
    """
    if field.metadata.get("kind") == "rule":
        return value
    expected = field.metadata.get("type", type(field.default))
    between = field.metadata.get("between")
    if issubclass(expected, str):
        return _word(field.name, value, field.metadata.get("among"))
    if issubclass(expected, bool):
        return checks.flag(field.name, value)
    if issubclass(expected, int):
        low, high = between or (-sys.maxsize, sys.maxsize)
        return checks.whole(field.name, value, low, high)
    if issubclass(expected, float):
        low, high = between or (-sys.float_info.max, sys.float_info.max)
        return checks.real(field.name, value, low, high)
    if value is None and expected is type(None):
        return None
    low, high = between or (0, 1e100)
    return _numbers(field.name, value, low, high)


def _word(name: str, value: Any, among: tuple[str, ...] | None) -> str:
    if among:
        return checks.choice(name, value, among)
    if not isinstance(value, str):
        raise InputError(f"{name} must be text, not {value!r:.60}.")
    return value


def _numbers(name: str, value: Any, low: float, high: float) -> tuple[float, ...]:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple | range) or len(value) > MOST_LEVELS:
        raise InputError(f"{name} must be a list of at most {MOST_LEVELS:,} numbers, not {value!r:.60}.")
    return tuple(checks.real(f"{name}[{i}]", item, low, high) for i, item in enumerate(value))
