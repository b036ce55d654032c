"""A sweep's recipe, which is all that its table depends on, and finding a saved sweep's runs in a new one."""

import copy
import json
import warnings
import zlib
from collections import defaultdict, deque
from collections.abc import Mapping
from typing import Any, TypeAlias

from endogamy._internal.releases import VERSION
from endogamy.checks import InputError
from endogamy.model import Model, as_json
from endogamy.sweeps.fingerprints import Fingerprint, fingerprint
from endogamy.sweeps.labels import Labelled, rules_by_label
from endogamy.sweeps.plan import Plan

# A model and seed give the same run in every release, so the package's version may differ on resuming.
# A change to the columns, or to what they measure, must raise the format's version.
FORMAT, FORMAT_VERSION = "endogamy sweep", 1
SHALLOW_RELEASE = "1.1.0"  # whose recipes hold shallow fingerprints
RELEASES_WITHOUT_OWN_CODE = ("1.0.0", "1.1.0")

Recipe: TypeAlias = dict[str, Any]


def recipe_of(plan: Plan) -> Recipe:
    """The recipe, as it reads back from JSON.

    It has "labels", "measures", "own_code" and "rules" only if there is something to put in them.
    """
    recipe = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "endogamy_version": VERSION,
        "model": json.loads(plan.model.to_json()),
        "runs": plan.runs,
        "seed": plan.seed,
        "every_sample": plan.every_sample,
        "settings": json.loads(as_json(plan.settings)),
    }
    if any(plan.rule_labels):
        recipe["labels"] = plan.rule_labels
    if plan.measures:
        recipe["measures"] = _lasting(plan.measures, plan.fingerprints)
    if plan.own_code:
        recipe["own_code"] = _lasting(plan.own_code, plan.own_fingerprints)
    if rules := _rules_at_more_levels(plan):
        recipe["rules"] = rules
    return recipe


def as_attributes(recipe: Recipe) -> dict[str, Any]:
    """A recipe as a table's `attrs`. They are flat, since pandas copies them at every step."""
    attributes = {}
    for name, value in recipe.items():
        attributes[name] = json.dumps(value) if isinstance(value, dict | list) else value
    return attributes


def _lasting(code: Mapping[str, Any], at_first: dict[str, Fingerprint]) -> dict[str, Fingerprint]:
    """Fingerprints, without what the code has itself changed since they were taken.

    Such a value, as a cache or a count of calls, is no part of its definition.
    """
    lasting = {}
    for name, definition in code.items():
        now = fingerprint(definition)
        parts = sorted(at_first[name].items())
        lasting[name] = {part: digest for part, digest in parts if now.get(part) == digest}
    return lasting


def _rules_at_more_levels(plan: Plan) -> dict[str, int]:
    """Checksums of own rules where a setting adds levels, for which the model's table has no answers."""
    checksums = {}
    for model, setting in zip(plan.models, plan.settings, strict=True):
        if model.levels <= plan.model.levels:
            continue
        for role in ("accept", "inherit"):
            rule = getattr(model, role, None)
            if rule is not None and role not in setting:
                checksums[f"{role} at {model.levels} levels"] = zlib.crc32(rule.answers)
    return checksums


def locate(recipe: Recipe, plan: Plan, refusal: str) -> tuple[Plan, list[int]]:
    """Find a saved sweep's settings in a new plan, which may add runs and settings but nothing else.

    Gives the saved recipe's plan, and the number that each of its settings has in the new one.
    `refusal` is the message for any other difference, with "{}" where that is to be named.
    """
    try:
        old = _saved_plan(recipe, plan.model)
        _check_measures(recipe, plan)
        _check_labels(old, plan)
        places = _places(old, plan)
        _check_rules(recipe, old)
        _check_own_code(recipe, old)
        return old, places
    except InputError as error:
        raise InputError(refusal.replace("{}", str(error).rstrip("."))) from None
    except (LookupError, TypeError, AttributeError) as error:
        raise InputError(refusal.replace("{}", "its recipe is damaged")) from error


def _saved_plan(recipe: Recipe, new_model: Model) -> Plan:
    if recipe["format_version"] != FORMAT_VERSION:
        raise InputError(f"its format version is {recipe['format_version']!r:.20}, not {FORMAT_VERSION}")
    model = Model.from_json(json.dumps(recipe["model"]))
    if model == new_model:
        model = new_model  # which has the functions of any own rules
    settings = copy.deepcopy(recipe["settings"])
    for number, labels in enumerate(recipe.get("labels", [])):
        for name, label in labels.items():
            settings[number][name] = Labelled(label, settings[number][name])
    return Plan(model, settings, recipe["runs"], recipe["seed"], recipe["every_sample"])


def _check_labels(old: Plan, plan: Plan) -> None:
    """A rule may take a new label, but a label may not pass to another rule."""
    now = rules_by_label(plan.models, plan.rule_labels)
    for key, rule in rules_by_label(old.models, old.rule_labels).items():
        if now.get(key, rule) != rule:
            name, label, _levels = key
            raise InputError(f"the rule for {name} with the label {label!r:.60} has changed")


def _check_measures(recipe: Recipe, plan: Plan) -> None:
    saved = recipe.get("measures", {})
    _check_same("the list of measures", list(saved), list(plan.measures))
    is_shallow = recipe.get("endogamy_version") == SHALLOW_RELEASE
    for name, parts in saved.items():
        _check_unchanged(f"the measure {name!r}", parts, plan.measures[name], is_shallow)
        if not is_shallow:
            continue
        recorded = fingerprint(plan.measures[name], shallow=True)
        unrecorded = [part for part in plan.fingerprints[name] if part not in recorded]
        if unrecorded:
            _warn_unchecked(recipe, f"all of the measure {name!r}, such as {unrecorded[0]!r}")


def _check_own_code(recipe: Recipe, old: Plan) -> None:
    """`old` has the saved settings, and the code that they would run in this process."""
    if recipe.get("endogamy_version") in RELEASES_WITHOUT_OWN_CODE:
        if old.own_code:
            _warn_unchecked(recipe, f"your code in {', '.join(old.own_code)}")
        return
    saved = recipe.get("own_code", {})
    _check_same("the list of your classes and amendments", sorted(saved), sorted(old.own_code))
    for name, parts in saved.items():
        _check_unchanged(f"your code in {name}", parts, old.own_code[name])


def _check_unchanged(what: str, saved: Fingerprint, code: Any, shallow: bool = False) -> None:
    now = fingerprint(code, shallow)
    changed = [part for part, digest in saved.items() if now.get(part) != digest]
    if changed and not saved.items() <= fingerprint(code, shallow, with_lines=True).items():
        raise InputError(f"{what} has changed, in {changed[0]!r}")


def _warn_unchecked(recipe: Recipe, what: str) -> None:
    warnings.warn(
        f"This sweep was saved by release {recipe['endogamy_version']}, which did not record {what}. "
        "The saved runs are kept. If you have changed it since, start afresh under another name.",
        stacklevel=1,
    )


def _check_rules(recipe: Recipe, old: Plan) -> None:
    now = _rules_at_more_levels(old)
    for rule, checksum in recipe.get("rules", {}).items():
        if rule in now and now[rule] != checksum:
            raise InputError(f"the rule {rule} has changed")


def _places(old: Plan, plan: Plan) -> list[int]:
    """Settings match if they give equal models, however they were written and in whatever order."""
    _check_same("seed", old.seed, plan.seed)
    _check_same("every_sample", old.every_sample, plan.every_sample)
    if plan.runs < old.runs:
        raise InputError(f"runs was {old.runs:,} and is now {plan.runs:,}, which is fewer")

    free_places: dict[Model, deque[int]] = defaultdict(deque)
    for number, model in enumerate(plan.models):
        free_places[model].append(number)
    places = []
    for number, model in enumerate(old.models):
        if not free_places[model]:
            _check_same_model(old.model, plan.model)  # the likelier cause, if they differ
            raise InputError(f"setting {number} was {old.settings[number]!r:.80} and is now left out")
        places.append(free_places[model].popleft())
    return places


def _check_same_model(before: Model, after: Model) -> None:
    _check_same("the kind of model", type(before).__name__, type(after).__name__)
    for name, value in vars(before).items():
        _check_same(name, value, vars(after).get(name))


def _check_same(name: str, before: Any, after: Any) -> None:
    if before != after:
        raise InputError(f"{name} was {before!r:.80} and is now {after!r:.80}")
