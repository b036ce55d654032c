"""The compiled simulation. It knows nothing of files, datasets, plots or any extension.

Start with `loop`, the paper's encounter loop. `steps` has its steps, and `rules` the strategies.
"""

from endogamy._internal.releases import moved_modules_of

__getattr__ = moved_modules_of(__name__)
