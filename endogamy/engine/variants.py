"""A compiled loop for each set of parts, and a new one whenever users change their code."""

import threading
from typing import Any, NamedTuple

from endogamy._internal.compiling.fingerprints import Fingerprint
from endogamy.engine.amending import amended_steps, has_users_code
from endogamy.engine.steps import Run
from endogamy.jit import Function, compiled


class Variant(NamedTuple):
    """The loop for one set of parts."""

    loop: Function
    run_class: type[Run]  # what the loop must be given
    fingerprint: Fingerprint | None  # of users' code, if there is any


_variants: dict[tuple[Any, ...], Variant] = {}
_lock = threading.Lock()  # the threads of one simulation must end up with one loop


def variant_of(loop: Any, kinds: tuple[type, ...]) -> Variant:
    """The loop for parts whose states have these classes, with their amendments as they stand.

    `loop` is a Python function that takes a `Run` first. It is compiled, or read from the cache, when the
    variant's loop is first called.
    """
    with _lock:
        if any(has_users_code(kind) for kind in kinds):
            return _users_variant(loop, kinds)
        if (loop, kinds) not in _variants:
            _variants[loop, kinds] = Variant(compiled(loop, amended_steps(kinds)), Run, None)
        return _variants[loop, kinds]


def _users_variant(loop: Any, kinds: tuple[type, ...]) -> Variant:
    """Users may have edited anything that their amendments read, so we look each time."""
    fingerprint = Fingerprint(loop, amended_steps(kinds))
    key = (loop, kinds, fingerprint.digest)
    if key not in _variants:
        # numba remembers each step that it has compiled by the types of its arguments, and tells some
        # classes apart by name alone. To a run of a new class with a new name, none of that applies.
        # The class is not the package's, which keeps this loop off the disk.
        run_class = type(f"Run{len(_variants)}", (Run,), {"__module__": "__main__"})
        _variants[key] = Variant(compiled(loop), run_class, fingerprint)
    return _variants[key]
