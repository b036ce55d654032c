"""A model's parameters, and the paper's nine models."""

import dataclasses
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from endogamy import checks
from endogamy._internal import combining, fields
from endogamy._internal.fields import MOST_LEVELS, parameter
from endogamy.checks import InputError


@dataclass(frozen=True, kw_only=True, repr=False)
class Model:
    """Everything that defines a simulation but its seed. The defaults are the paper's model M1.

    A model is checked when it is made and cannot be changed: `replace` gives a variant.

    Parameters
    ----------
    strategy : {"rational", "learning", "interval"}
        How agents judge a suitor: the paper's S1, S2 or S3.
    inheritance : {"clone", "average"}
        Children copy their parents, or get their average status and a random sex.
    achieved_sd : float
        The standard deviation of luck, which the paper calls achieved status.
    epsilon : int
        How many levels below its aspiration an agent will marry.
    memory : int
        The encounters that learners remember, for each sex and status.
    levels : int
        Statuses run from 0 to `levels - 1`.
    population : int
        The number of agents.
    marriages : int
        The length of a run.
    sample_every : int
        The marriages between samples.
    rounding : {"even", "floor", "random"}
        Where an average ending in .5 goes.
    boundaries : {"living", "fixed"}
        Rational agents count down from the best agent alive, or from the top of the scale.
    edges : {"clip", "redraw"}
        What happens when luck would take a status off the scale.
    unwanted : {"interval", "anyone"}
        Whom learners accept when nobody on their list was willing.
    mother_weight : float
        The mother's share in the average, to six decimals.
    female_distribution, male_distribution : sequence of float, optional
        The founders' inherited status, as a weight for each level. It is uniform if not given.

    Examples
    --------
    >>> Model(strategy="interval", inheritance="average") == paper_model("M6")
    True
    """

    strategy: str = parameter(
        "rational",
        "how agents judge a suitor: the paper's S1, S2 or S3",
        among=("rational", "learning", "interval"),
    )
    inheritance: str = parameter(
        "clone",
        "children copy their parents, or get their average status and a random sex",
        among=("clone", "average"),
    )
    achieved_sd: float = parameter(
        0.0, "standard deviation of the status gained or lost in a life", between=(0, 1e9)
    )
    epsilon: int = parameter(
        9, "how many levels below its aspiration an agent will marry", between=(0, 10**9)
    )
    memory: int = parameter(
        200, "encounters that learners remember, for each sex and status", between=(1, 10**9)
    )
    levels: int = parameter(100, "number of status levels, counted from 0", between=(1, MOST_LEVELS))
    population: int = parameter(10_000, "number of agents", between=(2, 10**8))
    marriages: int = parameter(100_000, "length of a run", between=(1, 10**12))
    sample_every: int = parameter(10_000, "marriages between samples", between=(1, 2 * 10**9))
    rounding: str = parameter("even", "where an average ending in .5 goes", among=("even", "floor", "random"))
    boundaries: str = parameter(
        "living",
        "rational agents count down from the best agent alive, or the top of the scale",
        among=("living", "fixed"),
    )
    edges: str = parameter(
        "clip", "what becomes of achieved status that leaves the scale", among=("clip", "redraw")
    )
    unwanted: str = parameter(
        "interval", "whom learners accept when nobody on their list was willing", among=("interval", "anyone")
    )
    mother_weight: float = parameter(
        0.5, "the mother's share in the average, to six decimals", between=(0, 1)
    )
    female_distribution: tuple[float, ...] | None = parameter(
        None, "female founders' inherited status, as a weight for each level; uniform if not given"
    )
    male_distribution: tuple[float, ...] | None = parameter(None, "the same for male founders")

    _society: ClassVar[Any] = None  # the `Society` that plays it, if not the paper's
    _stand_in: ClassVar[bool] = False  # see `saved_model`

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        fields.keep_declarations(cls)
        combining.register(cls)

    def __new__(cls, *unnamed: Any, **named: Any) -> Self:
        if unnamed:
            raise InputError(
                "Name each parameter, as in Model(strategy='interval'), or use paper_model('M3')."
            )
        fields.gather_fields(cls)
        checks.known(named, [field.name for field in dataclasses.fields(cls)])
        return super().__new__(cls)

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            value = fields.checked(field, getattr(self, field.name))
            object.__setattr__(self, field.name, value)
        self._check_society()
        self._check_distribution("female_distribution")
        self._check_distribution("male_distribution")
        if self.inheritance == "clone" and self.mother_weight != 0.5:
            raise InputError("mother_weight has no effect on clones. Set inheritance='average' as well.")

    def _check_society(self) -> None:
        for kind in type(self).__mro__:
            society = vars(kind).get("_society")
            if society and not issubclass(self._society, society):
                raise InputError(
                    f"{type(self).__name__} would ignore the rules of {kind.__name__}, since a model has "
                    "only one Society. Write your rules as a Part: see 'Adding your own' in CONTRIBUTING.md."
                )

    def _check_distribution(self, name: str) -> None:
        weights = getattr(self, name)
        if weights is None:
            return
        if len(weights) != self.levels or not any(weights):
            raise InputError(
                f"{name} needs a weight for each of the {self.levels} levels, not all of them zero. "
                f"It has {len(weights)}, which sum to {sum(weights):g}."
            )

    def __repr__(self) -> str:
        shown = []
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            if field.name in ("strategy", "inheritance") or _worth_saying(field, value, field.default):
                shown.append(f"{field.name}={value!r}")
        return f"{type(self).__name__}({', '.join(shown)})"

    def __reduce__(self) -> Any:
        """A combination's class has no name that pickle could import, so it travels as text."""
        if combining.is_combination(type(self)):
            return Model.from_json, (self.to_json(),)
        return super().__reduce__()

    def replace(self, /, **changes: Any) -> "Model":
        """Make a copy with some parameters changed.

        Parameters
        ----------
        **changes
            The new values. Naming an extension's parameter adds that extension, with its defaults.

        Returns
        -------
        Model

        Examples
        --------
        >>> paper_model("M3").replace(love=0.01)
        NoisyModel(strategy='interval', inheritance='clone', love=0.01)
        """
        kind = combining.with_parameters(Model, type(self), list(changes))
        return kind(**vars(self) | changes)

    def to_json(self) -> str:
        """Write the model as text, which is how a dataset's `model` attribute holds it.

        Returns
        -------
        str
        """
        return as_json({"kind": type(self).__name__} | vars(self))

    @staticmethod
    def from_json(text: str) -> "Model":
        """Read a model, extensions included.

        Parameters
        ----------
        text : str
            What `to_json` wrote, such as `runs.attrs["model"]`.

        Returns
        -------
        Model
        """
        names, values = _parse(text)
        kinds = combining.kinds_called(Model, names)
        for name in names:
            checks.choice("The kind of model", name, kinds)
        kind = combining.combine([kinds[name] for name in names])
        return kind(**values)


PAPER_MODELS: Mapping[str, Model] = {
    "M1": Model(strategy="rational"),
    "M2": Model(strategy="learning"),
    "M3": Model(strategy="interval"),
    "M4": Model(strategy="rational", inheritance="average"),
    "M5": Model(strategy="learning", inheritance="average"),
    "M6": Model(strategy="interval", inheritance="average"),
    "M7": Model(strategy="rational", inheritance="average", achieved_sd=2.0),
    "M8": Model(strategy="learning", inheritance="average", achieved_sd=2.0),
    "M9": Model(strategy="interval", inheritance="average", achieved_sd=2.0),
}


def paper_model(name: str, /, **changes: Any) -> Model:
    """Give one of the paper's models, with any parameters changed.

    ==================== ======== ======== ========
    children             rational learning interval
    ==================== ======== ======== ========
    clones               M1       M2       M3
    the parents' average M4       M5       M6
    the same, plus luck  M7       M8       M9
    ==================== ======== ======== ========

    Parameters
    ----------
    name : str
        "M1" to "M9".
    **changes
        Parameters of `Model`, or of any extensions.

    Returns
    -------
    Model

    Examples
    --------
    >>> paper_model("M6", epsilon=4)
    Model(strategy='interval', inheritance='average', epsilon=4)
    """
    if isinstance(name, str):
        name = name.upper()
    name = checks.choice("The model", name, PAPER_MODELS)
    return PAPER_MODELS[name].replace(**changes)


def describe(model: Model) -> str:
    """Name a model by the nearest of the paper's, and all that was changed or added.

    >>> describe(paper_model("M9", achieved_sd=0, epsilon=4))
    'M6 with epsilon = 4'
    """
    name = _nearest_paper_model(model)
    in_the_paper = vars(PAPER_MODELS[name])
    changes = []
    for field in dataclasses.fields(model):
        value = getattr(model, field.name)
        usual = in_the_paper.get(field.name, combining.packages_default(type(model), field.name))
        if not _worth_saying(field, value, usual):
            continue
        if isinstance(value, str | int | float | None):
            changes.append(f"{field.name} = {value}")
        else:
            changes.append(f"own {field.name}")

    if type(model) is not Model:
        name = f"{type(model).__name__} {name}"
    if changes:
        return f"{name} with {', '.join(changes)}"
    return name


def _nearest_paper_model(model: Model) -> str:
    column = ["rational", "learning", "interval"].index(model.strategy)
    if model.inheritance == "clone":
        row = 0
    elif model.achieved_sd == 0:
        row = 1
    else:
        row = 2
    return f"M{3 * row + column + 1}"


def _worth_saying(field: dataclasses.Field[Any], value: Any, usual: Any) -> bool:
    return value != usual or field.metadata.get("active", False)


def model_kinds() -> dict[str, type[Model]]:
    """`Model` and its subclasses by name: the extensions, which this loads, and users' own."""
    return combining.kinds_by_name(Model)


def parameters() -> dict[str, dataclasses.Field[Any]]:
    """Every parameter by name, the extensions' included. `metadata` holds what `parameter` was told."""
    return combining.all_parameters(Model)


def as_json(values: Any) -> str:
    """Parameters as JSON, in which an own rule is its table."""
    return json.dumps(values, default=lambda rule: rule.to_dict())


def saved_model(text: str) -> Model:
    """Read what `Model.to_json` wrote, even if the model's class is not defined here.

    Such a model gets a stand-in, with the class's name and the paper's parameters. That describes a
    result, and cannot be run.
    """
    names, values = _parse(text)
    all_defined = set(names) <= set(combining.kinds_called(Model, names))
    could_be_classes = all(name.isidentifier() for name in names)
    if all_defined or not could_be_classes:
        return Model.from_json(text)
    of_the_paper = {name: value for name, value in values.items() if name in Model.__dataclass_fields__}
    return combining.stand_in(Model, names)(**of_the_paper)


def _parse(text: str) -> tuple[list[str], dict[str, Any]]:
    """The names of the classes that a model's text combines, and its parameters."""
    try:
        values = {**json.loads(text)}
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"This is not a model written by Model.to_json: {error}.") from error
    kind = str(values.pop("kind", "Model"))
    return kind.split("+"), values
