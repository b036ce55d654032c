"""What keeps machine code in step with the Python that it came from. `endogamy.jit` is the way in.

numba freezes a function's helpers and constants when it compiles it, and never looks at them again.

- `fingerprints` tells whether any of that has changed
- `cache` keeps the package's own machine code on disk, under its fingerprint
- `copies` makes users' functions new to numba, so that it reads them again
"""
