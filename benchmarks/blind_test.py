"""The blind test at full size: for which records does a barrier mean choice?

Run `python -m benchmarks.blind_test`, which writes `blind_test.json` beside this file. One set of
societies maps the records and chooses those that can be trusted. A fresh set then tests that choice.
"""

import itertools
import json
import re
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from endogamy.measures.blind import MECHANISMS, Society, observe, random_society, share_of_societies
from endogamy.measures.records import BINS, Record

SEED = 1
FIRST = range(450)  # the numbers of the societies that make the map
FRESH = range(450, 2_250)  # and of those that test it
LEVELS = (6, 10, 20, 30, 50)
ERRORS = (0, 2, 5, 10)
SIZES = (300, 1_000, 3_000, 10_000)
RECORDS = [Record(*each) for each in itertools.product(LEVELS, BINS, ERRORS)]
RECORDS += [Record(100, "equal width", error) for error in ERRORS]  # each status is then a level
WITH_CHOICE = ("choice", "both")
RECORDS_WITH_CHOICE = 10  # false barriers matter most, so the other societies are recorded in every way
MOST_FALSE = 0.05
RESULT = Path(__file__).with_suffix(".json")

# Records to compare with the trusted ones.
OTHER_KINDS = {
    "fine_with_error": [each for each in RECORDS if each.levels >= 50 and each.error > 0],
    "exact_unequal_widths": [
        each for each in RECORDS if each.levels >= 20 and each.error == 0 and each.bins != "equal width"
    ],
    "coarse_with_error": [each for each in RECORDS if each.levels in (10, 20) and each.error > 0],
}
ABOUT = {
    "command": "python -m benchmarks.blind_test",
    "societies": "Equally many of M1 to M9, with random epsilon, founders and length. Half are disturbed.",
    "mechanisms": "neither: M3. inheritance: M6, M9. choice: M1, M2. both: M4, M5, M7, M8.",
    "rates": "A rate is a percentage of societies, with its 95% interval and their number.",
    "error": "The standard deviation of a normal error in each status. Statuses run from 0 to 99.",
    "trusted": "The records chosen on the first societies: a barrier in at most 5% of those without choice.",
    "fine_with_error": "50 or 100 levels, in bins of any kind, with an error of 2, 5 or 10.",
    "exact_unequal_widths": "20 to 50 levels that are not of equal width, with no error.",
    "coarse_with_error": "10 or 20 levels, in bins of any kind, with an error of 2, 5 or 10.",
    "barriers": "Fresh societies that show a barrier. Each has one record of each kind, drawn at random.",
    "gaps_among_the_living": "Fresh societies that show a gap. For this the levels are all of equal width.",
    "map": "The percentage of the first societies that show a barrier, at each of `errors`.",
}


def draw_society(number: int) -> tuple[Society, np.random.Generator]:
    """A society, and the random numbers for its records. Its number decides both."""
    random = np.random.default_rng([SEED, number])
    name = list(MECHANISMS)[number % len(MECHANISMS)]
    return random_society(name, random), random


def first_rows(number: int) -> list[dict[str, Any]]:
    """What one society shows in each of many records."""
    society, random = draw_society(number)
    chosen = random.permutation(len(RECORDS))
    if society.truth["mechanism"] in WITH_CHOICE:
        chosen = chosen[:RECORDS_WITH_CHOICE]
    rows = []
    for k in chosen:
        size = int(random.choice(SIZES))
        rows.append({"society": number} | observe(society, RECORDS[k], size, random))
    return rows


def fresh_rows(number: int, kinds: dict[str, list[Record]]) -> list[dict[str, Any]]:
    """What one society shows in one record of each kind."""
    society, random = draw_society(number)
    rows = []
    for kind, records in kinds.items():
        record = records[random.integers(len(records))]
        size = int(random.choice(SIZES))
        rows.append({"society": number, "kind": kind} | observe(society, record, size, random))
    return rows


def trusted_records(first: pd.DataFrame) -> list[Record]:
    """The records that seldom show a false barrier, nor would with more levels, and often show a true one.

    The last condition leaves out those that are never wrong because they show nothing.
    """
    has_choice = first["mechanism"].isin(WITH_CHOICE)
    false = first[~has_choice].groupby(["bins", "error", "levels"])["barrier"].mean()
    true = first[has_choice].groupby(["bins", "error", "levels"])["barrier"].mean()
    trusted = []
    for record in RECORDS:
        with_these_levels_or_more = false[record.bins, record.error].loc[record.levels :]
        seldom_false = with_these_levels_or_more.max() <= MOST_FALSE
        if seldom_false and true.get((record.bins, record.error, record.levels), 0) >= 0.5:
            trusted.append(record)
    return trusted


def rate(rows: pd.DataFrame, outcome: str) -> dict[str, float]:
    """The percentage of societies that show an outcome."""
    share, low, high = (round(100 * each, 1) for each in share_of_societies(rows, outcome))
    return {"percent": share, "low": low, "high": high, "societies": rows["society"].nunique()}


def rates_by(rows: pd.DataFrame, column: str, outcome: str) -> dict[str, Any]:
    """That rate for each value of a column."""
    return {str(value): rate(group, outcome) for value, group in rows.groupby(column)}


def barrier_rates(rows: pd.DataFrame) -> dict[str, Any]:
    """The rate of barriers under each mechanism, and the share of all the barriers that are false."""
    rows = rows.assign(false=~rows["mechanism"].isin(WITH_CHOICE))
    return {
        "without_choice": rate(rows[rows["false"]], "barrier"),
        "with_choice": rate(rows[~rows["false"]], "barrier"),
        **rates_by(rows, "mechanism", "barrier"),
        "false_among_barriers": rate(rows[rows["barrier"]], "false"),
    }


def barrier_map(rows: pd.DataFrame) -> dict[str, Any]:
    """For each kind of bins and number of levels, the percentages with a barrier at each error."""
    shares = rows.pivot_table("barrier", ["bins", "levels"], "error")
    percentages = (100 * shares).round().astype(int)
    return {f"{bins}, {levels} levels": row.tolist() for (bins, levels), row in percentages.iterrows()}


def summary(first: pd.DataFrame, fresh: pd.DataFrame) -> dict[str, Any]:
    """Everything that the result file holds."""
    by_kind = dict(list(fresh.groupby("kind", sort=False)))
    trusted = by_kind["trusted"]
    has_choice = trusted["mechanism"].isin(WITH_CHOICE)
    first_has_choice = first["mechanism"].isin(WITH_CHOICE)
    return {
        "about": ABOUT,
        "societies": {"first": first["society"].nunique(), "fresh": fresh["society"].nunique()},
        "couples": SIZES,
        "errors": ERRORS,
        "trusted": [asdict(record) for record in trusted_records(first)],
        "barriers": {kind: barrier_rates(rows) for kind, rows in by_kind.items()},
        "trusted_without_choice": {
            column: rates_by(trusted[~has_choice], column, "barrier")
            for column in ("model", "disturbance", "levels", "size")
        },
        "trusted_with_choice": {"size": rates_by(trusted[has_choice], "size", "barrier")},
        "gaps_among_the_living": {kind: rates_by(rows, "mechanism", "gap") for kind, rows in by_kind.items()},
        "map": {
            "without_choice": barrier_map(first[~first_has_choice]),
            "with_choice": barrier_map(first[first_has_choice]),
        },
    }


def as_json(result: dict[str, Any]) -> str:
    """Indented JSON in which each rate, record and list of numbers takes one line."""

    def on_one_line(match: re.Match) -> str:
        return json.dumps(json.loads(match[0]))

    innermost = r'\{\s+"(percent|levels)": \d[^{}]*\}|\[[\s\d,]+\]'
    return re.sub(innermost, on_one_line, json.dumps(result, indent=2)) + "\n"


def main() -> None:
    """Run both sets of societies, and write the result."""
    first = pd.DataFrame([row for number in tqdm(FIRST) for row in first_rows(number)])
    kinds = {"trusted": trusted_records(first)} | OTHER_KINDS
    if not kinds["trusted"]:
        raise SystemExit("No record can be trusted, so there is nothing to test on fresh societies.")
    fresh = pd.DataFrame([row for number in tqdm(FRESH) for row in fresh_rows(number, kinds)])
    RESULT.write_text(as_json(summary(first, fresh)), encoding="utf-8")
    print(f"Wrote {RESULT}.")


if __name__ == "__main__":
    main()
