"""The labels that a grid can give to own rules, as in {"accept": {"lax": f, "strict": g}}."""

import numbers
import warnings
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from endogamy.checks import InputError
from endogamy.model import Model, parameters

Label: TypeAlias = str | int | float
Labels: TypeAlias = dict[str, Label]  # of one setting, by parameter

LARGEST_LABEL = 1e18  # a column of whole numbers holds little more


@dataclass(frozen=True)
class Labelled:
    """An own rule, or None for the paper's, and what the table is to call it."""

    label: Label
    rule: Any

    def __repr__(self) -> str:
        return repr(self.label)


def takes_a_rule(name: object) -> bool:
    """Whether this is the name of a parameter whose value is an own rule."""
    field = parameters().get(str(name))
    return field is not None and field.metadata.get("kind") == "rule"


def labelled_rules(name: str, rules: Mapping[Any, Any]) -> list[Labelled]:
    """The rules of one parameter. Their labels are checked here, and the rules when models are made."""
    by_text: dict[str, Labelled] = {}
    for given, rule in rules.items():
        label = _checked(name, given)
        text = as_text(str(label))
        if text in by_text:
            raise InputError(
                f"The labels {by_text[text]!r:.60} and {label!r:.60} of {name} would look the same in "
                "the table. Change one of them."
            )
        by_text[text] = Labelled(label, rule)
    return list(by_text.values())


def _checked(name: str, label: Any) -> Label:
    if isinstance(label, str) and label.strip() and label.isprintable():
        return str(label)
    is_number = isinstance(label, numbers.Real) and not isinstance(label, bool)
    if is_number and abs(label) <= LARGEST_LABEL:  # which NaN is not
        return int(label) if isinstance(label, numbers.Integral) else float(label)
    raise InputError(
        f"A label of {name} must be one line of text, or a number of at most 18 digits, not {label!r:.60}. "
        f'Write {{"{name}": {{"lax": f, "strict": g}}}} or {{"{name}": {{0: f, 5: g}}}}.'
    )


def labels_in(setting: Mapping[str, Any]) -> Labels:
    """The label of each rule in a setting that has one."""
    return {name: value.label for name, value in setting.items() if isinstance(value, Labelled)}


def rules_by_label(models: list[Model], labels: list[Labels]) -> dict[tuple[str, Label, int], Any]:
    """The rule for each parameter, label and number of levels, from each setting's model and labels."""
    rules = {}
    for model, of_setting in zip(models, labels, strict=True):
        for name, label in of_setting.items():
            rules[name, label, model.levels] = getattr(model, name)
    return rules


def warn_if_all_alike(models: list[Model], labels: list[Labels]) -> None:
    """Lambdas made in a loop all read its last value, and their labels would then be false."""
    answers: dict[str, dict[Label, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for (name, label, _levels), rule in rules_by_label(models, labels).items():
        if rule is not None:
            answers[name][label].append(rule)
    for name, by_label in answers.items():
        first, *others = by_label.values()
        if others and all(other == first for other in others):
            warnings.warn(
                f"All {len(by_label):,} of your rules for {name} give the same answers. Functions written "
                "in a loop all read its last value: make each by calling a function that returns it.",
                stacklevel=3,
            )


def as_text(text: str) -> str:
    """Text for a CSV file, with an apostrophe in front if a spreadsheet would take it for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
