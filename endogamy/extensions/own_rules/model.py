"""The parameters of a model with own rules."""

from dataclasses import dataclass

from endogamy.extensions.own_rules.part import OwnRulesPart
from endogamy.extensions.own_rules.tables import ARGUMENTS, Rule, reach_of, rule_of
from endogamy.extensions.parts import ExtendedSociety
from endogamy.model import Model, parameter


@dataclass(frozen=True, kw_only=True, repr=False)
class OwnRulesModel(Model):
    """A model with your own rule of acceptance, of inheritance, or both.

    Parameters
    ----------
    accept : callable, optional
        ``accept(sex, aspiration, suitor)`` returns whether an agent of that `sex`, "female" or "male", is
        willing, or the probability that it is. It takes the place of `epsilon`. The aspiration comes from
        the strategy. Rational agents need a threshold rule, as the proof does.
    inherit : callable, optional
        ``inherit(sex, mother, father)`` returns the status of a child of that sex, which is rounded to the
        nearest level as `rounding` says. It takes the place of `mother_weight`. `inheritance` still says
        whether a couple have a daughter and a son ("clone") or children of random sex ("average").

    Notes
    -----
    The other parameters are those of `Model`. There may be at most 1,000 levels.

    Each function is called for every sex and pair of levels when the model is made, and its answers are
    kept as a `Rule`. Like any other parameter, they then stay as they are: after you edit a function or
    a variable that it reads, make the model again.

    Examples
    --------
    >>> model = paper_model("M6", inherit=lambda sex, mother, father: min(mother, father))
    >>> float(model.inherit.table[0, 30, 20])
    20.0
    """

    accept: Rule | None = parameter(None, "function(sex, aspiration, suitor): willingness", kind="rule")  # noqa: RUF009
    inherit: Rule | None = parameter(None, "function(sex, mother, father): a child's status", kind="rule")  # noqa: RUF009

    _society = ExtendedSociety
    _part = OwnRulesPart

    def __post_init__(self) -> None:
        super().__post_init__()
        for role in ARGUMENTS:
            given = getattr(self, role)
            if given is not None:
                object.__setattr__(self, role, rule_of(role, given, self.levels))
        if self.accept and self.strategy == "rational":
            reach_of(self.accept)  # which refuses any but a threshold rule
