"""The runs, files and sweeps that pin what was new in release 1.1.0. They are never made again.

They were written by `python -m released.v1_1_0.cases`, run in `tests` with the package as it stood at
commit 8b66ecd. Each set of extensions has a loop of its own to compile, so the combinations all name
every extension, and differ in which are switched on.
"""

import contextlib
import itertools
import json
import sys
import warnings
from pathlib import Path
from unittest import mock

from released.cases import DYING, NAMES, OTHER, SMALL, digest, quietly

import endogamy

HERE = Path(__file__).parent
KEPT = 3  # runs in each journal
# A sweep knows a measure by its bytecode, which differs between versions of Python.
PYTHON = (3, 11)


def marry_up(sex, aspiration, suitor):
    return suitor >= aspiration - (0 if sex == "female" else 5)


def waver(sex, aspiration, suitor):
    return 1 if suitor >= aspiration - 2 else 0.05


def lower(sex, mother, father):
    return min(mother, father)


def by_sex(sex, mother, father):
    return (mother + father) / 2 if sex == "female" else 0.25 * mother + 0.75 * father


OWN_RULES = {
    "marry up": {"accept": marry_up},
    "waver": {"accept": waver},
    "lower": {"inherit": lower},
    "marry up, by sex": {"accept": marry_up, "inherit": by_sex},
}
OFF = {"love": 0, "mortality": 0, "traits": 1, "villages": 1, "offices": 0, "accept": None, "discount": 0}
ON = {
    "noise": {"love": 0.05, "misperception": 1.5},
    "ageing": {"mortality": 0.1, "senescence": 0.2, "fertility_decline": 0.15, "impatience": 0.5},
    "traits": {"traits": 3, "disagreement": 0.7, "trait_correlation": 0.3},
    "chiefdoms": {"villages": 3, "offices": 3, "office_bonus": 2, "outlying_scale": 0.75},
    "own": {"accept": marry_up, "inherit": by_sex},
    "discounting": {"discount": 0.05},
    "siblings": {"mortality": 0.3, "heirs": "siblings"},
}


def combination(*switched_on):
    changes = OFF | {"pedigree": True, "marriages": 400}
    for extension in switched_on:
        changes |= ON[extension]
    return changes


def settings(kind):
    """The changes to the paper's models, by a name that says how they are made."""
    if kind == "own_rules":
        for rules, changes in OWN_RULES.items():
            for size, others in (("small", {}), ("other", OTHER), ("dying", DYING)):
                yield f"{rules} {size}", others | changes
    else:
        for subset in [*itertools.combinations(ON, 2), tuple(ON)[:-1]]:
            yield "+".join(subset), combination(*subset)


def digests(kind):
    """The digest of every model of one kind that the release accepts."""
    found = {}
    for label, changes in settings(kind):
        for name in NAMES if kind == "own_rules" else ["M1", "M6", "M8"]:
            with contextlib.suppress(endogamy.InputError):
                found[f"{label} {name}"] = digest(quietly(endogamy.paper_model(name, **SMALL | changes), 2))
    return found


SAVED = {"own_rules": OWN_RULES["marry up, by sex"], "combined": combination(*tuple(ON)[:-1])}


def saved_model(kind):
    """The model in the saved file of each kind."""
    return endogamy.paper_model("M8", **SMALL | SAVED[kind] | {"population": 60, "marriages": 40})


TOP = 15


def women_at_the_top(run):
    return run["census"].sel(sex="female", status=slice(TOP, None)).sum("status")


def share_at_the_top(run):
    return women_at_the_top(run) / run["census"].sum(["sex", "status"])


MEASURES = {"top": share_at_the_top, "waited": lambda run: int(run["encounters"].sum())}
SWEEPS = {
    "measures": {"settings": {"epsilon": [2, 5, 8]}, "measures": MEASURES, "every_sample": True},
    "rules": {"settings": {"inherit": [None, lower, by_sex]}, "seed": 2004},
}


def sweep(case, out, runs=2):
    model = endogamy.paper_model("M6", **SMALL)
    with warnings.catch_warnings(action="ignore", category=endogamy.StalledWarning):
        return endogamy.sweep(model, **SWEEPS[case], runs=runs, workers=1, out=out)


def interrupt(case, out):
    """Press Ctrl-C after `KEPT` runs."""
    steps = [mock.DEFAULT] * KEPT + [KeyboardInterrupt]
    real = endogamy.sweeps.summarise_run
    with (
        mock.patch("endogamy.sweeps.summarise_run", wraps=real, side_effect=steps),
        contextlib.suppress(KeyboardInterrupt),
    ):
        sweep(case, out)


if __name__ == "__main__":
    assert (endogamy.__version__, sys.version_info[:2]) == ("1.1.0", PYTHON)
    (HERE / "digests.json").write_text(json.dumps({kind: digests(kind) for kind in SAVED}, indent=0) + "\n")
    for kind in SAVED:
        endogamy.save(quietly(saved_model(kind), 2), HERE / f"{kind}.nc")
    for case in SWEEPS:
        sweep(case, HERE / "sweeps" / f"{case}.csv")
        interrupt(case, HERE / "sweeps" / f"{case}-interrupted.csv")
