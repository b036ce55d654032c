"""jupytext runs this file whenever it reads a notebook. It changes none of jupytext's settings.

After `jupytext --sync` we note that the twins agree, or a later edit to one would look like an edit to both.
"""

import sys
from pathlib import Path

if {"--sync", "-s"} & set(sys.argv) and "jupytext" in sys.argv[0]:
    sys.path.insert(0, str(Path(__file__).parent))
    from tools import in_step

    in_step.note_on_exit(Path(__file__).with_name("notebooks"))
