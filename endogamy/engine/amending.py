"""How an extension changes a step of the loop.

A run carries a tuple of `parts`: a NamedTuple of state for each extension in use. When the loop is
compiled for those parts, each step is put together from the paper's version and their amendments.
So an extension that is not in use costs nothing.
"""

import functools
import warnings
from collections import defaultdict
from typing import Any, NamedTuple

from numba.extending import overload

from endogamy._internal.compiling.copies import fresh_copy
from endogamy._internal.compiling.fingerprints import is_ours
from endogamy.jit import INLINE, Function, inlined


class Amendment(NamedTuple):
    """One part's change to one step."""

    paper: Function  # the paper's version of the step
    how: str  # "instead" or "then"
    function: Function


# By the class of the part's state, in the order in which they were made.
_amendments: dict[type, list[Amendment]] = defaultdict(list)


def step(paper: Function) -> Any:
    """Make a function a step of the loop, which extensions can amend.

    Parameters
    ----------
    paper : function
        The step as the paper has it, `paper(run, ...)`. If it returns nothing, annotate it `-> None`.

    Returns
    -------
    function
        The step, with two decorators. For a part whose state is of class `Kind`:

        - `@the_step.instead(Kind)` on `f(part, run, ...)` takes the paper's place.
        - `@the_step.then(Kind)` on `f(part, run, result, ...)` revises the result so far. If the step
          returns nothing, there is no `result`. Parts take their turns in order.

    Notes
    -----
    You can amend one of the package's parts too. Your `then` follows the package's, and your `instead`
    takes its place. Of your own amendments to one step and class, only the latest of each sort counts,
    so that a notebook's cell can be edited and run again.
    """

    @functools.wraps(paper)
    def the_step(run: Any, *args: Any) -> Any:
        kinds: tuple[type, ...] = tuple(type(part) for part in run.parts)
        return _assemble_for_python(paper, kinds)(run, *args)

    @overload(the_step, jit_options=INLINE, strict=False)
    def compile_the_step(run: Any, *args: Any) -> Function:
        parts = run[run.fields.index("parts")]  # here `run` is numba's type for a run
        kinds = tuple(part.instance_class for part in parts)
        return _assemble(paper, kinds, prepare=lambda function: fresh_copy(function, inlined))

    vars(the_step).update(
        paper=inlined(paper),
        inlined=True,
        instead=functools.partial(_decorator, paper, "instead"),
        then=functools.partial(_decorator, paper, "then"),
    )
    return the_step


def amended_steps(kinds: tuple[type, ...]) -> tuple[Function, ...]:
    """Each step that parts of these classes change, put together as it now stands."""
    papers = []
    for kind in kinds:
        papers += [amendment.paper for amendment in _amendments[kind]]
    return tuple(_assemble_for_python(paper, kinds) for paper in dict.fromkeys(papers))


def has_users_code(kind: type) -> bool:
    """Whether a user wrote this class of part, or has amended it."""
    return not is_ours(kind) or not all(is_ours(amendment.function) for amendment in _amendments[kind])


def users_amendments() -> dict[type, list[Amendment]]:
    """The amendments that users have made, by the class of the part's state."""
    found = defaultdict(list)
    for kind, amendments in _amendments.items():
        for amendment in amendments:
            if not is_ours(amendment.function):
                found[kind].append(amendment)
    return dict(found)


def _decorator(paper: Function, how: str, kind: type) -> Function:
    """The decorator that `the_step.instead(kind)` or `the_step.then(kind)` stands for."""
    if not (isinstance(kind, type) and hasattr(kind, "_fields")):
        raise TypeError(
            f"{paper.__name__}.{how} needs the NamedTuple class of a part's state, as in "
            f"@steps.{paper.__name__}.{how}(Veto), not {kind!r:.60}."
        )

    def register(function: Function) -> Function:
        for old in _amendments[kind].copy():
            if (old.paper, old.how) == (paper, how) and is_ours(old.function) == is_ours(function):
                _amendments[kind].remove(old)
                if old.function.__name__ != function.__name__:
                    warnings.warn(
                        f"{function.__name__} replaces {old.function.__name__} as "
                        f"{paper.__name__}.{how}({kind.__name__}). To have both, join them in one function.",
                        stacklevel=2,
                    )
        _amendments[kind].append(Amendment(paper, how, inlined(function)))
        _assemble_for_python.cache_clear()
        return function

    return register


def _assemble(paper: Function, kinds: tuple[type, ...], prepare: Function) -> Function:
    """A step with the amendments of these parts. Each piece goes through `prepare` first."""
    whole = prepare(paper)
    for position, function in _found(paper, "instead", kinds):
        whole = _in_place_of_paper(prepare(function), position)
    for position, function in _found(paper, "then", kinds):
        if _returns_nothing(paper):
            whole = _following(whole, prepare(function), position)
        else:
            whole = _revising(whole, prepare(function), position)
    return whole


@functools.cache
def _assemble_for_python(paper: Function, kinds: tuple[type, ...]) -> Function:
    return _assemble(paper, kinds, prepare=lambda function: function)


def _found(paper: Function, how: str, kinds: tuple[type, ...]) -> list[tuple[int, Function]]:
    """The amendments of one sort to a step, in order, each with the position of its part."""
    found = []
    for position, kind in enumerate(kinds):
        for amendment in _amendments[kind]:
            if (amendment.paper, amendment.how) == (paper, how):
                found.append((position, amendment.function))
    return found


def _returns_nothing(paper: Function) -> bool:
    return paper.__annotations__.get("return", "something") in (None, "None")


def _in_place_of_paper(amendment: Function, position: int) -> Function:
    def replaced(run: Any, *args: Any) -> Any:
        return amendment(run.parts[position], run, *args)

    return inlined(replaced)


def _revising(before: Function, amendment: Function, position: int) -> Function:
    def revised(run: Any, *args: Any) -> Any:
        result = before(run, *args)
        return amendment(run.parts[position], run, result, *args)

    return inlined(revised)


def _following(before: Function, amendment: Function, position: int) -> Function:
    def followed(run: Any, *args: Any) -> None:
        before(run, *args)
        amendment(run.parts[position], run, *args)

    return inlined(followed)
