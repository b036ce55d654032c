"""Finding extensions, and combining them into one class of model.

An extension is a subclass of `Model`, here called a *kind*. A model with the parameters of several kinds
belongs to a *combination*: a class that inherits from them all, named as in "AgeingModel+NoisyModel".
Saved files hold these names. `Model` builds on this module, so functions that need it take it as `root`.
"""

import dataclasses
import functools
import importlib
import itertools
import weakref
from typing import Any

from endogamy import checks

Kind = Any  # a subclass of `Model`, which cannot be imported here

_numbers = itertools.count()
_defined: weakref.WeakKeyDictionary[Kind, int] = weakref.WeakKeyDictionary()  # in order of definition


def register(kind: Kind) -> None:
    """Note that a subclass of `Model` has been defined."""
    _defined[kind] = next(_numbers)


def is_combination(kind: Kind) -> bool:
    """Whether `combine` made this class."""
    return "+" in kind.__name__


def is_users(kind: Kind) -> bool:
    """Whether a class was defined outside the package."""
    return kind.__module__.partition(".")[0] != "endogamy"


def kinds_by_name(root: Kind) -> dict[str, Kind]:
    """`root`, the package's extensions and users' own. Of two with one name, the later counts."""
    importlib.import_module("endogamy.extensions")
    kinds = {root.__name__: root}
    for kind in list(_defined):
        if not kind._stand_in and not is_combination(kind):
            kinds[kind.__name__] = kind
    return kinds


def kinds_called(root: Kind, names: list[str]) -> dict[str, Kind]:
    """The kinds among which to look up these names. The paper's models need no extension to be loaded."""
    if names == [root.__name__]:
        return {root.__name__: root}
    return kinds_by_name(root)


def all_parameters(root: Kind) -> dict[str, dataclasses.Field[Any]]:
    """The parameters of every kind, each as it was first declared."""
    parameters: dict[str, dataclasses.Field[Any]] = {}
    for kind in kinds_by_name(root).values():
        for field in dataclasses.fields(kind):
            parameters.setdefault(field.name, field)
    return parameters


def with_parameters(root: Kind, kind: Kind, names: list[str]) -> Kind:
    """A kind, combined with whatever extensions it needs to have these parameters."""
    kinds = [kind]
    for name in names:
        if not any(name in present.__dataclass_fields__ for present in kinds):
            kinds.append(_owner(root, name, wanted_by=kind))
    return combine(kinds)


def _owner(root: Kind, name: str, wanted_by: Kind) -> Kind:
    """The kind that declares a parameter."""
    checks.known([name], list(all_parameters(root)))
    having = [kind for kind in kinds_by_name(root).values() if name in kind.__dataclass_fields__]
    declaring = [kind for kind in having if set(kind.__bases__).isdisjoint(having)]

    def precedence(kind: Kind) -> tuple[bool, bool, int]:
        """One that extends the model comes first, then the package's own, then a user's latest."""
        return issubclass(kind, wanted_by), not is_users(kind), _defined.get(kind, 0)

    return max(declaring, key=precedence)


def combine(kinds: list[Kind]) -> Kind:
    """The class that has the parameters of all these, and no others."""
    singles: set[Kind] = set()
    for kind in kinds:
        if is_combination(kind):
            singles.update(kind.__bases__)
        else:
            singles.add(kind)

    ancestors = {ancestor for kind in singles for ancestor in kind.__mro__[1:]}
    needed = sorted(singles - ancestors, key=lambda kind: kind.__name__)
    if len(needed) == 1:
        return needed[0]
    return _combination(*needed)


@functools.cache
def _combination(*kinds: Kind) -> Kind:
    name = "+".join(kind.__name__ for kind in kinds)
    return type(name, kinds, {})


def stand_in(root: Kind, names: list[str]) -> Kind:
    """A class that has the name of kinds which are not defined here. Its models cannot be run."""
    return type("+".join(names), (root,), {"_stand_in": True})


def packages_default(kind: Kind, name: str) -> Any:
    """The default that the package gives a parameter, or `dataclasses.MISSING` if a user declared it."""
    for ancestor in kind.__mro__:
        declared = vars(ancestor).get("__dataclass_fields__", {})
        if name in declared and not is_users(ancestor) and not is_combination(ancestor):
            return declared[name].default
    return dataclasses.MISSING
