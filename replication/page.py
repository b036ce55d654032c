"""The claims, judged in every way, as the text of docs/replication.md."""

import dataclasses
import functools
import itertools
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from string import Template
from typing import Any, NamedTuple

import pandas as pd

from endogamy.measures.gaps import FULLNESS
from endogamy.model import parameters
from endogamy.notebook import markdown_table
from replication.claims import CLAIMS, Claim
from replication.evidence import Evidence
from replication.runs import END
from replication.thresholds import SPARSE, THRESHOLDS
from replication.verdicts import CANNOT_TELL, DOES_NOT, PARTLY, REPLICATES, Check, verdict

OPTIONS = ("rounding", "boundaries", "edges", "unwanted")
OTHER_SEEDS = (1, 2)
SETTINGS = {  # a field of Evidence: what it is, the claim that rests on it, and the values to try
    "weight": ("The mother's share in the average", "weighted_average", [k / 20 for k in range(11, 20)]),
    "small_sd": ("A small σ", "small_spread", [0.25, 0.5, 0.75, 1, 1.25, 1.5]),
    "large_sd": ("A large σ", "large_spread", [2, 2.5, 3, 3.5, 4]),
}
FEWER_RUNS = 20  # for each of those values
RUNS_FOR_A_READING = 400  # in place of `Evidence.many_runs`, which would take too long
NUMBERS = {claim.examine.__name__: number for number, claim in enumerate(CLAIMS, 1)}


class Judged(NamedTuple):
    number: int
    claim: Claim
    checks: list[Check]
    remarks: list[str]

    @property
    def verdict(self) -> str:
        return verdict(self.checks)

    @property
    def finding(self) -> str:
        """The first check's value in words: its range over the thresholds if that leaves the verdict open."""
        first = self.checks[0]
        return self.claim.number.format(first.span if self.verdict == CANNOT_TELL else first.typical)


def judge(evidence: Evidence, claims: Iterable[Claim] = CLAIMS, **changes: Any) -> list[Judged]:
    """The checks and remarks of each claim."""
    evidence = dataclasses.replace(evidence, **changes)
    judged = []
    for claim in claims:
        found = list(claim.examine(evidence))
        checks = [each for each in found if isinstance(each, Check)]
        remarks = [each for each in found if isinstance(each, str)]
        judged.append(Judged(NUMBERS[claim.examine.__name__], claim, checks, remarks))
    return judged


def headline(judged: list[Judged]) -> str:
    """One sentence, which the README repeats."""
    count = Counter(one.verdict for one in judged)

    def counted(word: str, verb: str) -> str:
        if count[word] > 1:
            return f"{count[word]} {verb}"
        return f"{count[word] or 'none'} {verb}s"

    return (
        f"Of {len(judged)} testable claims, {counted(REPLICATES, 'replicate')}, "
        f"{counted(PARTLY, 'hold')} in part, {count[CANNOT_TELL] or 'none'} cannot be decided, "
        f"and {counted(DOES_NOT, 'fail')}."
    )


def by_our_default(judged: list[Judged]) -> str:
    """The sentence beside the headline: which claims fail if a gap is what `find_gaps` calls one."""
    default = {str(SPARSE.name): round(100 * FULLNESS)}
    failing = [str(one.number) for one in judged if verdict(one.checks, **default) == DOES_NOT]
    if len(failing) > 1:
        return f"By our own default for a gap, claims {' and '.join(failing)} fail."
    if failing:
        return f"By our own default for a gap, claim {failing[0]} fails."
    return "None fails by our own default for a gap."


def summary(judged: list[Judged]) -> str:
    """A row for each claim, which links to its criteria."""
    rows = [
        [
            f"[{one.number}](#claim-{one.number}). {one.claim.text}",
            one.verdict if one.verdict == REPLICATES else f"**{one.verdict}**",
            one.finding,
        ]
        for one in judged
    ]
    return markdown_table(pd.DataFrame(rows, columns=["The paper's claim", "Verdict", "We find"]))


def _line(check: Check) -> str:
    return f"{check.outcome()} {check.criterion} It is {check.measured}."


def criteria(judged: list[Judged]) -> str:
    """A section for each claim."""
    parts = []
    for one in judged:
        parts.append(f"### Claim {one.number}")
        parts.append(f"**{one.claim.text}** (Section {one.claim.section}.) Verdict: {one.verdict}.")
        parts += ["\n".join(f"- {_line(check)}" for check in one.checks), *one.remarks]
    return "\n\n".join(parts)


def stretches(values: Iterable[float], verdicts: Iterable[str]) -> str:
    """Each verdict with the values over which it lasts."""
    parts = []
    for word, pairs in itertools.groupby(zip(values, verdicts, strict=True), key=lambda pair: pair[1]):
        first, *rest = (value for value, _ in pairs)
        parts.append(f"{word} from {first:g} to {rest[-1]:g}" if rest else f"{word} at {first:g}")
    return "; ".join(parts)


def edges(judged: list[Judged]) -> str:
    """For each threshold, the values at which a verdict changes."""
    parts = []
    for name, threshold in THRESHOLDS.items():
        values, (low, high), lines = threshold.values, threshold.attrs["reasonable"], []
        for one in judged:
            if any(name in check.score.dims for check in one.checks):
                verdicts = [verdict(one.checks, **{name: value}) for value in values]
                if len(set(verdicts)) > 1:
                    lines.append(f"- Claim {one.number}: {stretches(values, verdicts)}.")
        parts.append(
            f"**{name.capitalize()}.** {threshold.attrs['meaning']} We take {low:g} to {high:g} as "
            f"reasonable, and tried {values[0]:g} to {values[-1]:g} in steps of {threshold.attrs['step']:g}."
            + ("\n\n" + "\n".join(lines) if lines else " No verdict changes.")
        )
    return "\n\n".join(parts)


def settings(evidence: Evidence) -> str:
    """For each setting that the paper does not give, the verdict at other values."""
    lines = []
    for field, (meaning, name, values) in SETTINGS.items():
        claim = CLAIMS[NUMBERS[name] - 1]
        verdicts = [judge(evidence, [claim], runs=FEWER_RUNS, **{field: x})[0].verdict for x in values]
        lines.append(
            f"- **{meaning}** is {getattr(evidence, field):g} in claim {NUMBERS[name]}. In steps of "
            f"{values[1] - values[0]:.2g}: {stretches(values, verdicts)}."
        )
    return "\n".join(lines)


def moves(main: list[Judged], others: dict[str, list[Judged]]) -> str:
    """Each verdict that another reading or seed changes, with the checks behind the change."""
    lines = []
    for name, judged in others.items():
        for new in judged:
            old = main[new.number - 1]
            if new.verdict != old.verdict:
                pairs = zip(old.checks, new.checks, strict=True)
                why = " ".join(_line(now) for before, now in pairs if now.outcome() != before.outcome())
                lines.append(f"- With {name}, claim {new.number} becomes *{new.verdict}*. {why}")
    return "\n".join(lines) or "No verdict changes."


def unsteady(main: list[Judged], others: Iterable[list[Judged]]) -> str:
    """The claims whose verdict changes under any of the others."""
    changed = {
        one.number for judged in others for one in judged if one.verdict != main[one.number - 1].verdict
    }
    moved = [str(number) for number in sorted(changed)]
    if not moved:
        return "no claim"
    noun = "claims" if len(moved) > 1 else "claim"
    return f"{noun} {' and '.join(moved)}"


def other_readings(evidence: Evidence) -> dict[str, list[Judged]]:
    """Every claim judged again, under each other value of each rule that the paper leaves open."""
    readings = {}
    for option in OPTIONS:
        # Only rounding affects the model that needs many runs. The other readings share its runs.
        many_runs = RUNS_FOR_A_READING if option == "rounding" else evidence.many_runs
        for value in parameters()[option].metadata["among"]:
            if value != getattr(evidence, option):
                changes: dict[str, Any] = {option: value, "many_runs": many_runs}
                readings[f'`{option}="{value}"`'] = judge(evidence, **changes)
    return readings


class Judgements(NamedTuple):
    """The claims under our reading of the paper, and under each other reading and seed by its name."""

    main: list[Judged]
    readings: dict[str, list[Judged]]
    seeds: dict[str, list[Judged]]


@functools.cache
def judge_every_way(evidence: Evidence) -> Judgements:
    """Judge the claims once, for the page and for results.json."""
    cheap = [claim for claim in CLAIMS if claim.examine.__name__ != "five_classes"]
    seeds = {f"seed {seed}": judge(evidence, cheap, seed=seed) for seed in OTHER_SEEDS}
    return Judgements(judge(evidence), other_readings(evidence), seeds)


def page(runs: int = 50) -> str:
    """The whole page. In the template, a claim's number goes by the name of its function."""
    evidence = Evidence(runs)
    main, readings, seeds = judge_every_way(evidence)
    closed_boundaries = evidence("M1").strength.sel(t=END) == 1
    closed_jump = evidence("M1").rise.sel(t=END).where(closed_boundaries).mean()
    template = Template(Path(__file__).with_name("template.md").read_text(encoding="utf-8"))
    return template.substitute(
        NUMBERS,
        runs=runs,
        fewer_runs=FEWER_RUNS,
        runs_for_a_reading=f"{RUNS_FOR_A_READING:,}",
        headline=headline(main),
        by_our_default=by_our_default(main),
        summary=summary(main),
        criteria=criteria(main),
        edges=edges(main),
        settings=settings(evidence),
        readings=moves(main, readings),
        seeds=moves(main, seeds),
        by_reading=unsteady(main, readings.values()),
        by_seed=unsteady(main, seeds.values()),
        noise=f"{evidence('M3').rise.max():.2f}",
        closed=f"{closed_jump:.1f}",
    )
