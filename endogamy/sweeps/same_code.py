"""Checking that a cluster's worker would run the same code of the user's as the sweep that it works for.

A worker imports the user's modules for itself, and may hold an older copy. Nor does it have the amendments
that a script or notebook has made.
"""

from typing import Any, NamedTuple

from endogamy.measures.runs import Measures
from endogamy.model import Model
from endogamy.sweeps.fingerprints import Versions, code_versions
from endogamy.sweeps.own_code import one_of_each_kind, own_code
from endogamy.sweeps.plan import Plan


class Expected(NamedTuple):
    """What a sweep sends with its runs, for a worker to compare."""

    own_code: dict[str, Any]  # first, since unpickling it imports the modules that the models need
    models: list[Model]  # one of each kind
    measures: Measures
    versions: Versions


def expected_by(plan: Plan) -> Expected:
    """The user's code in a plan, as this process has it."""
    versions = code_versions([plan.measures, plan.own_code])
    return Expected(plan.own_code, one_of_each_kind(plan.models), plan.measures, versions)


def check_worker(expected: Expected, address: str) -> None:
    """Raise ImportError, naming the worker's address, if this process has other code than is expected."""
    found = own_code(expected.models)
    wanted, present = _amendments(expected.own_code), _amendments(found)
    if wanted - present:
        raise ImportError(
            f"The Dask worker at {address} lacks your amendment {min(wanted - present)}. "
            "Move your extension to a module that is installed on every worker, and restart them."
        )
    if present - wanted:
        raise ImportError(
            f"The Dask worker at {address} has an amendment {min(present - wanted)}, which this sweep "
            "does not. Restart the workers."
        )

    versions = code_versions([expected.measures, found])
    for function, digests in expected.versions.items():
        if function in versions and digests.isdisjoint(versions[function]):
            raise ImportError(
                f"The Dask worker at {address} has another version of {function}, which this sweep uses. "
                "Give every worker the same files, and restart them."
            )


def _amendments(code: dict[str, Any]) -> set[str]:
    return {name for name, definition in code.items() if not isinstance(definition, type)}
