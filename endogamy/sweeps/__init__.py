"""Running a model under many settings, into one tidy table.

`running` holds `sweep`. It checks its `settings` into a `plan`, plays the runs here or on a `cluster`, and
gathers their `results`. `saving`, `journal` and `recipes` keep a sweep on disk so that it can be resumed.
`fingerprints`, `libraries`, `own_code` and `same_code` see to it that two versions of the user's code are
never mixed.
"""

from endogamy.releases import moved_modules_of
from endogamy.sweeps.running import sweep

__all__ = ["sweep"]

__getattr__ = moved_modules_of(__name__)
