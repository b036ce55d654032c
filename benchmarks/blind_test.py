"""The blind test at full size: how often do random societies show a barrier, with choice and without?

Run `python -m benchmarks.blind_test`, which writes `blind_test.json` beside this file. Its rates are
averages over settings. `benchmarks.barriers_without_choice` has the cases that they hide.
"""

import itertools
import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from endogamy.measures.blind import MECHANISMS, observe, random_society, share_of_societies
from endogamy.measures.records import BINS, Record

SEED = 1
SOCIETIES = 1_800
ERRORS = (2, 5, 10)
SIZES = (300, 1_000, 3_000, 10_000)
WITH_CHOICE = ("choice", "both")
RESULT = Path(__file__).with_suffix(".json")

UNEQUAL = [bins for bins in BINS if bins != "equal width"]
KINDS = {
    "exact_equal_widths": [Record(levels) for levels in (20, 30, 50, 100)],
    "exact_unequal_widths": [Record(*each) for each in itertools.product((20, 30, 50), UNEQUAL)],
    "fine_with_error": [Record(*each) for each in itertools.product([50], BINS, ERRORS)],
    "coarse_with_error": [Record(*each) for each in itertools.product((10, 20), BINS, ERRORS)],
}
ABOUT = {
    "command": "python -m benchmarks.blind_test",
    "societies": "Equally many of M1 to M9, with random epsilon, founders and length. Half are disturbed.",
    "records": "Each society has one record of each kind, drawn at random, with a random number of couples.",
    "rates": "A rate is a percentage of societies, with its 95% interval and their number.",
    "worst": "The model and number of couples with the most barriers without choice, or the fewest with it.",
    "errors": "The standard deviation of a normal error in each status. Statuses run from 0 to 99.",
    "exact_equal_widths": "20 to 100 levels of equal width, with no error.",
    "exact_unequal_widths": "20 to 50 levels that are not of equal width, with no error.",
    "fine_with_error": "50 levels, in bins of any kind, with an error.",
    "coarse_with_error": "10 or 20 levels, in bins of any kind, with an error.",
    "gaps_among_the_living": "Societies of each model that show a gap in an exact record of equal widths.",
}


def records_of(number: int) -> list[dict[str, Any]]:
    """What one society shows in one record of each kind. Its number decides all that is random."""
    random = np.random.default_rng([SEED, number])
    name = list(MECHANISMS)[number % len(MECHANISMS)]
    society = random_society(name, random)
    rows = []
    for kind, records in KINDS.items():
        record = records[random.integers(len(records))]
        size = int(random.choice(SIZES))
        rows.append({"society": number, "kind": kind} | observe(society, record, size, random))
    return rows


def rate(rows: pd.DataFrame, outcome: str) -> dict[str, Any]:
    """The percentage of societies that show an outcome."""
    share, low, high = (round(100 * each, 1) for each in share_of_societies(rows, outcome))
    return {"percent": share, "low": low, "high": high, "societies": rows["society"].nunique()}


def barrier_rates(rows: pd.DataFrame) -> dict[str, Any]:
    """The rate of barriers without choice and with it, each beside that of its worst setting."""
    has_choice = rows["mechanism"].isin(WITH_CHOICE)
    rates = {}
    for name, group, worst_of in [
        ("without_choice", rows[~has_choice], max),
        ("with_choice", rows[has_choice], min),
    ]:
        settings = []
        for (model, size), setting in group.groupby(["model", "size"]):
            settings.append({"model": model, "couples": int(size)} | rate(setting, "barrier"))
        worst = worst_of(settings, key=lambda setting: setting["percent"])
        rates[name] = {"average": rate(group, "barrier"), "worst": worst}
    return rates


def summary(rows: pd.DataFrame) -> dict[str, Any]:
    """Everything that the result file holds."""
    exact = rows[rows["kind"] == "exact_equal_widths"]
    return {
        "about": ABOUT,
        "societies": rows["society"].nunique(),
        "couples": SIZES,
        "errors": ERRORS,
        "barriers": {kind: barrier_rates(group) for kind, group in rows.groupby("kind", sort=False)},
        "gaps_among_the_living": {model: rate(group, "gap") for model, group in exact.groupby("model")},
    }


def main() -> None:
    """Run the societies, and write the result."""
    rows = pd.DataFrame([row for number in tqdm(range(SOCIETIES)) for row in records_of(number)])
    RESULT.write_text(json.dumps(summary(rows), indent=2) + "\n", encoding="utf-8")
    print(f"Wrote {RESULT}.")


if __name__ == "__main__":
    main()
