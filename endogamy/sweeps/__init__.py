"""Running a model under many settings, into one tidy table.

`running` holds `sweep`. It checks its `settings` into a `plan`, plays the runs here or on a `cluster`, and
gathers their `results`. `saving`, `journal` and `recipes` keep a sweep on disk so that it can be resumed,
and `reading` reads it for a picture. Own rules can have `labels`.

Two checks guard against mixing two versions of the user's code. `fingerprints` reads the code, with the
help of `libraries` and `own_code`. `rechecking` runs it, with the help of `sampling` and `repeating`.
`same_code` compares it with that on a cluster's workers.
"""

from endogamy._internal.releases import moved_modules_of
from endogamy.sweeps.running import sweep

__all__ = ["sweep"]

__getattr__ = moved_modules_of(__name__)
