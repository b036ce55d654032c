"""The parameters of a model with several kinds of status."""

from dataclasses import dataclass

from endogamy.checks import InputError
from endogamy.extensions.parts import ExtendedSociety
from endogamy.extensions.traits.part import TraitsPart
from endogamy.model import Model, parameter


@dataclass(frozen=True, kw_only=True, repr=False)
class TraitsModel(Model):
    """A model in which status has several traits, such as birth, wealth and looks.

    Parameters
    ----------
    traits : int
        How many there are. Each is inherited, with its own luck, as status is in the paper.
    disagreement : float
        Each agent judges a suitor by ``(1 - disagreement) * common + disagreement * own`` weights, where
        its own are drawn uniformly from all that sum to one. One child takes the mother's weights and
        the other the father's.
    trait_correlation : float
        The correlation between any two of a founder's traits.
    trait_weights : sequence of float, optional
        The common weights, which are equal by default. An agent's *status* is the mean of its traits
        under these. The dataset records this status.

    Notes
    -----
    The other parameters are those of `Model`. Aspirations follow from status as in the paper. So rational
    agents act as if everyone agreed, and learners of one status share a list whatever their weights.

    Runs also record `trait_marriages` (run, t, wife, husband), by the first trait alone.
    """

    traits: int = parameter(1, "number of kinds of status", between=(1, 20))
    disagreement: float = parameter(
        0.0, "how far each agent's weights are its own, and not the common ones", between=(0, 1)
    )
    trait_correlation: float = parameter(0.0, "correlation between a founder's traits", between=(0, 1))
    trait_weights: tuple[float, ...] | None = parameter(
        None, "the common weight of each trait; equal if not given"
    )

    _society = ExtendedSociety
    _part = TraitsPart

    def __post_init__(self) -> None:
        super().__post_init__()
        weights = self.trait_weights
        if weights is not None and (len(weights) != self.traits or not any(weights)):
            raise InputError(
                f"trait_weights needs a weight for each of the {self.traits} traits, not all of them zero. "
                f"It has {len(weights)}, which sum to {sum(weights):g}."
            )
        tastes_differ = self.traits > 1 and self.disagreement > 0
        if tastes_differ and self.strategy == "learning" and self.memory == 1:
            raise InputError(
                "Learners who disagree need a memory of at least 2. "
                "With 1, two of them can take turns at being willing for ever."
            )
