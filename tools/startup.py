"""What a kernel runs first under `make` and `make test`, through PYTHONSTARTUP."""

import atexit
import gc

# Importing, compiling and drawing make many small objects that last. Searching them for garbage
# less often, and not at all on the way out, saves about a fifth of a short notebook's time.
gc.set_threshold(1_000_000)
atexit.register(gc.freeze)
