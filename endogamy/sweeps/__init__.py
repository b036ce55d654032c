"""Running a model under many settings, into one tidy table.

`running` holds `sweep`. It checks a `plan`, plays the runs here or on a `cluster`, and gathers their
`results`. `saving`, `journal` and `recipes` keep a sweep on disk so that it can be resumed, and
`fingerprints` and `libraries` tell whether the user's measures are still the same.
"""

from endogamy.releases import moved_modules_of
from endogamy.sweeps.running import sweep

__all__ = ["sweep"]

__getattr__ = moved_modules_of(__name__)
