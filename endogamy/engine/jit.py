"""Compilation with numba, under a cache that cannot go stale.

numba notices an edit only in the file that defines a function, not in the files that it calls
into. We add a digest of all those files to the name under which the machine code is cached.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.extending import is_jitted

Function = Callable[..., Any]


def _add_sources(function: Function, found: set[Path]) -> set[Path]:
    """Add the file of a function, and the files of the compiled functions that its module imports."""
    found.add(Path(function.__code__.co_filename))
    for value in list(function.__globals__.values()):
        if is_jitted(value) and Path(value.py_func.__code__.co_filename) not in found:
            _add_sources(value.py_func, found)
    return found


def _compile(function: Function, **options: Any) -> Function:
    sources = _add_sources(function, set()) | set(Path(__file__).parent.glob("*.py"))
    digest = hashlib.sha256(b"".join(sorted(path.read_bytes() for path in sources if path.is_file())))
    function.__qualname__ += "_" + digest.hexdigest()[:12]
    # Without the runtime (_nrt) there is no reference counting, which would dominate the loop.
    # The price is that compiled code cannot allocate: callers pass in every array.
    options["_nrt"] = False
    return numba.njit(nogil=True, error_model="numpy", **options)(function)


def compiled(function: Function) -> Function:
    """Compile a function that releases the GIL. It may not create or return arrays."""
    return _compile(function, cache=True)


def inlined(function: Function) -> Function:
    """Like `compiled`, for a small function that is called at every encounter or birth.

    It is cached only inside its callers. It has several signatures, whose files two processes that
    compile at once could confuse.
    """
    return _compile(function, forceinline=True)
