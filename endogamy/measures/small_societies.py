"""Whether a society is so small that chance alone gives it classes."""

from endogamy.model import Model

FEWEST_AGENTS = 350


def chance_warning(model: Model) -> str | None:
    """A caution for whoever counts this model's classes, or None if its society is large enough."""
    stretches = model.levels / (model.epsilon + 1)
    if model.epsilon == 0 or stretches < 3 or model.population / stretches >= FEWEST_AGENTS:
        return None
    return "Chance alone gives classes in a society this small: so does M3, which has none in a large one."
