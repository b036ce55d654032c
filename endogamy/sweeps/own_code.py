"""Finding the user's code that decides how a model runs: classes of models, and amendments to steps.

Own rules are not among it, since a model holds their answers as a parameter.
"""

from collections.abc import Iterable
from typing import Any

from endogamy.engine.amending import users_amendments
from endogamy.extensions.parts import ExtendedSociety, parts_of
from endogamy.model import Model
from endogamy.simulation import society_of
from endogamy.sweeps.libraries import is_users


def one_of_each_kind(models: Iterable[Model]) -> list[Model]:
    """A model for each class and set of parts. Those that are left out run the same code as one of these."""
    examples: dict[tuple[type, ...], Model] = {}
    for model in models:
        examples.setdefault(_kind_of(model), model)
    return list(examples.values())


def runs_own_code(models: list[Model]) -> list[bool]:
    """For each model, whether it runs any class or amendment of the user's."""
    by_kind = {_kind_of(model): bool(own_code([model])) for model in one_of_each_kind(models)}
    return [by_kind[_kind_of(model)] for model in models]


def _kind_of(model: Model) -> tuple[type, ...]:
    return (type(model), *parts_of(model))


def own_code(models: Iterable[Model]) -> dict[str, Any]:
    """The user's classes and amendments that some models run.

    Each has a name such as "VetoModel" or "decide.then(Veto)". A model's class leads on to its part and
    its society.
    """
    amendments = users_amendments()
    code: dict[str, Any] = {}
    for model in one_of_each_kind(models):
        for kind in type(model).__mro__:
            if is_users(kind):
                code[kind.__name__] = kind
        if not amendments:  # which spares us making a society
            continue
        for state in _classes_of_state(model):
            for amendment in amendments.get(state, []):
                name = f"{amendment.paper.__name__}.{amendment.how}({state.__name__})"
                code[name] = amendment.function
    return code


def _classes_of_state(model: Model) -> list[type]:
    """The classes whose amendments apply. A part tells its own only by making it."""
    society = society_of(model)(model, 0)
    if not isinstance(society, ExtendedSociety):
        return []
    return [type(state) for state in society.states()]
