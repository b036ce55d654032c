"""The decorators that compile a function with numba.

The package's own machine code is kept on disk, and users' never is. `_internal.compiling` sees to it that
neither goes stale. With `NUMBA_DISABLE_JIT=1` everything runs as Python, with the same results.
"""

import contextlib
from collections.abc import Callable
from typing import Any

import numba
from numba.core import registry
from numba.extending import register_jitable

from endogamy._internal.compiling.cache import Cache
from endogamy._internal.compiling.fingerprints import is_compiled, is_ours

Function = Callable[..., Any]

# No C code calls our functions, and a wrapper for it would take as long to compile as the function.
RELEASING_THE_GIL = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}

# Without numba's runtime there is no reference counting, which would make the loop nine times slower. The
# price is that such code cannot allocate. The switch is private: if it goes, we do without, and a test fails.
LEAN = dict(RELEASING_THE_GIL)
if hasattr(registry.cpu_target.options, "_nrt"):
    LEAN["_nrt"] = False

INLINE: Any = LEAN | {"forceinline": True}


def compiled(function: Function, depends_on: tuple[Any, ...] = ()) -> Function:
    """Compile a function that neither creates nor returns arrays. It releases the GIL.

    It is compiled when it is first called. `depends_on` lists the inlined functions that it comes to call
    without naming them, as the loop does amendments.
    """
    return _compile(function, LEAN, depends_on)


def allocating(function: Function) -> Function:
    """Compile a function that may create arrays. It releases the GIL."""
    return _compile(function, RELEASING_THE_GIL, ())


def inlined(function: Function) -> Function:
    """Compile a helper into each step or compiled function that calls it. It may not create arrays.

    It stays the same function. Called from Python, it runs as Python.
    """
    vars(function)["inlined"] = True
    return register_jitable(**INLINE)(function)


def _compile(function: Function, options: dict[str, Any], depends_on: tuple[Any, ...]) -> Function:
    dispatcher: Any = numba.njit(**options)(function)
    if is_compiled(dispatcher) and is_ours(function):
        all_options = (*options.items(), *INLINE.items())
        with contextlib.suppress(RuntimeError):  # no folder can be written to, as in some containers
            dispatcher._cache = Cache(function, (all_options, depends_on))
    return dispatcher
