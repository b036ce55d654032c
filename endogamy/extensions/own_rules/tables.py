"""Turning a plain function into a checked table.

Statuses are whole numbers, so we ask a function all that it can be asked and keep the answers in a
table. The loop looks them up. A table, unlike a function, can be compared, saved and sent elsewhere.
"""

import base64
import dataclasses
import functools
import itertools
import numbers
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from endogamy.checks import InputError

MOST_LEVELS = 1_000
ROUNDING_ERROR = 1e-9
BYTES_A_PAIR = 16  # of levels: a float for each sex
SEXES = ("female", "male")
ARGUMENTS = {"accept": ("sex", "aspiration", "suitor"), "inherit": ("sex", "mother", "father")}


@dataclass(frozen=True, repr=False)
class Rule:
    """A function's answers for each sex and pair of levels. Rules that give the same answers are equal.

    Attributes
    ----------
    levels : int
        The number of status levels.
    answers : bytes
        The `table`, in a form that cannot be changed.
    name : str
        The function's name.
    function : callable or None
        Kept in case the number of levels changes. It is not saved, nor sent to another process.
    """

    levels: int
    answers: bytes
    name: str = dataclasses.field(compare=False)
    function: Callable[..., Any] | None = dataclasses.field(default=None, compare=False)

    @property
    def table(self) -> np.ndarray:
        """The answers as an array, indexed by the function's three arguments, with 0 for female."""
        return np.frombuffer(self.answers, "<f8").reshape(2, self.levels, self.levels)

    @property
    def label(self) -> str:
        """The function's name, and a checksum of its answers that tells apart rules of one name."""
        return f"{self.name}_{zlib.crc32(self.answers):08x}"

    def __repr__(self) -> str:
        return self.label

    def __reduce__(self) -> Any:
        return Rule, (self.levels, self.answers, self.name)

    def to_dict(self) -> dict[str, Any]:
        """For JSON: `name`, `levels`, and `table` as little-endian floats, compressed, in base 64."""
        return {"name": self.name, "levels": self.levels, "table": self._packed}

    @functools.cached_property
    def _packed(self) -> str:
        return base64.b64encode(zlib.compress(self.answers)).decode()


def rule_of(role: str, given: Any, levels: int) -> Rule:
    """The checked rule for a function, for another `Rule`, or for what `Rule.to_dict` gave.

    `role` is "accept" or "inherit", and `levels` is the model's. A function is asked afresh every time.
    """
    if levels > MOST_LEVELS:
        raise InputError(f"Own rules take at most {MOST_LEVELS:,} levels, not {levels:,}. Use fewer levels.")
    if isinstance(given, dict):
        rule = _unpack(role, given)
    elif isinstance(given, Rule):
        rule = given
    elif callable(given):
        rule = _tabulate(role, given, levels)
    else:
        raise InputError(f"{role} must be a function of ({', '.join(ARGUMENTS[role])}), not {given!r:.60}.")
    if rule.levels != levels:
        rule = _for_other_levels(role, rule, levels)
    _check_range(role, rule)
    return rule


def _tabulate(role: str, function: Callable[..., Any], levels: int) -> Rule:
    """Ask a function everything, twice."""
    answers = []
    for arguments in itertools.product(SEXES, range(levels), range(levels)):
        try:
            answer = function(*arguments)
            again = function(*arguments)
        except Exception as error:
            raise _fault(role, arguments, f"raised {type(error).__name__}: {error}", levels) from error
        if not _is_answer(role, answer):
            raise _fault(role, arguments, f"returned {answer!r:.60}", levels)
        if answer != again:
            raise _fault(role, arguments, f"returned first {answer} and then {again!r:.60}", levels)
        answers.append(answer)
    name = _name(getattr(function, "__name__", ""))
    return Rule(levels, np.array(answers, "<f8").tobytes(), name, function)


def _for_other_levels(role: str, rule: Rule, levels: int) -> Rule:
    """Ask a rule's function again. It must not have changed, or a sweep would mix two versions of it."""
    if rule.function is None:
        raise InputError(
            f"{role} was saved as a table for {rule.levels} levels. To use {levels}, give the function again."
        )
    remade = _tabulate(role, rule.function, levels)
    shared = slice(min(levels, rule.levels))
    if not np.array_equal(remade.table[:, shared, shared], rule.table[:, shared, shared]):
        raise InputError(
            f"{role} no longer gives the answers that it gave when the model was made: a variable that it "
            f"reads may have changed. To use {levels} levels, give the function again."
        )
    return remade


def _check_range(role: str, rule: Rule) -> None:
    highest = 1 if role == "accept" else rule.levels - 1
    in_range = (rule.table >= 0) & (rule.table <= highest + ROUNDING_ERROR)  # which NaN is not
    if not in_range.all():
        sex, one, other = np.argwhere(~in_range)[0].tolist()
        answer = rule.table[sex, one, other]
        raise _fault(role, (SEXES[sex], one, other), f"returned {answer:g}", rule.levels)


def _is_answer(role: str, answer: Any) -> bool:
    """Any number that a float can hold. True and False say whether to accept, but are no status."""
    if isinstance(answer, bool | np.bool_):
        return role == "accept"
    is_real = isinstance(answer, numbers.Real)
    return is_real and abs(answer) < 1e300


def _fault(role: str, arguments: tuple[str, int, int], what: str, levels: int) -> InputError:
    call = ", ".join(f"{name}={value!r}" for name, value in zip(ARGUMENTS[role], arguments, strict=True))
    wanted = "True, False or a probability" if role == "accept" else f"a status from 0 to {levels - 1}"
    return InputError(
        f"{role}({call}) {what.rstrip('.')}. It must take these three arguments and return {wanted}, "
        "the same every time."
    )


def _name(name: Any) -> str:
    """A function's name, if it is fit for a label. A lambda's is not."""
    if isinstance(name, str) and name.isidentifier():
        return name[:40]
    return "rule"


def _unpack(role: str, saved: dict[str, Any]) -> Rule:
    """The rule that `Rule.to_dict` wrote."""
    damaged = InputError(f"The saved table of {role} is damaged. Give a function, or copy the file again.")
    try:
        levels = saved["levels"]
        packed = base64.b64decode(saved["table"])
        answers = zlib.decompressobj().decompress(packed, max_length=BYTES_A_PAIR * MOST_LEVELS**2 + 1)
    except (KeyError, TypeError, ValueError, zlib.error):
        raise damaged from None
    if type(levels) is not int or levels <= 0 or len(answers) != BYTES_A_PAIR * levels**2:
        raise damaged
    return Rule(levels, answers, _name(saved.get("name")))


def reach_of(accept: Rule) -> np.ndarray:
    """[sex, aspiration]: how many levels below it a threshold rule accepts. Any other rule is refused.

    This is `Rules.reach`. Under the paper's rule each is `epsilon`, or the aspiration if less.
    """
    scale = np.arange(accept.levels)
    levels_accepted = (accept.table > 0).sum(axis=-1)  # [sex, aspiration]
    threshold = np.minimum(accept.levels - levels_accepted, scale)  # at most the aspiration itself
    as_threshold_rule = scale >= threshold[:, :, None]  # [sex, aspiration, suitor]
    departures = np.argwhere(accept.table != as_threshold_rule)
    if len(departures):
        sex, aspiration, suitor = departures[0]
        raise InputError(
            "Rational agents need a threshold rule, as the proof does: one that is sure to accept a suitor "
            "at the aspiration and everyone above some threshold, and nobody below. This one is not, at "
            f"sex={SEXES[sex]!r} and aspiration={aspiration} (see suitor={suitor}). "
            "Change it, or use the learning or the interval strategy."
        )
    return scale - threshold
