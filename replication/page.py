"""The claims, judged in every way, as the tables of docs/replication.md."""

import dataclasses
from collections import Counter
from pathlib import Path
from string import Template

import pandas as pd

from endogamy.model import parameters
from endogamy.notebook import markdown_table
from replication.claims import CLAIMS
from replication.evidence import Evidence
from replication.verdicts import DOES_NOT, PARTLY, REPLICATES, Check, verdict

Judged = list[list[Check]]
NAMES = [f"{k}&nbsp;{claim.checks.__name__.replace('_', ' ')}" for k, claim in enumerate(CLAIMS, 1)]
OPTIONS = ("rounding", "boundaries", "edges", "unwanted")
OTHER_SEEDS = (1, 2, 3)
THRESHOLDS = {
    "strength": ("The least strength of a class boundary", (0.3, 0.5, 0.7, 0.8, 0.9)),
    "about": ('"About": within so many classes, or tens of thousands of marriages', (0.5, 1, 2, 3)),
    "slack": ("A predicted number: within so many classes or levels", (0.25, 0.5, 1)),
    "sparse": ("A gap: a level with under this percentage of the mean level's agents", (1, 10, 25, 50)),
    "deep": ("Smooth: no valley this deep", (0.25, 0.5, 0.75)),
    "ends": ("The share of agents at each end left out of gaps and valleys", (0, 0.05, 0.1, 0.2)),
    "jump": ("A jump in hypergamy: a rise of more than", (0.5, 1, 1.5)),
    "weight": ("The mother's share in a weighted average", (0.6, 0.75, 0.9)),
    "small_sd": ("A small spread", (0.25, 0.5, 1)),
    "large_sd": ("A large spread", (2, 3, 4)),
}


def judge(evidence: Evidence, **changes: object) -> Judged:
    """Every claim's checks."""
    evidence = dataclasses.replace(evidence, **changes)  # type: ignore[arg-type]
    return [list(claim.checks(evidence)) for claim in CLAIMS]


def headline(judged: Judged) -> str:
    """One sentence, which the README repeats."""
    count = Counter(map(verdict, judged))
    return (
        f"Of {len(judged)} checkable claims, {count[REPLICATES]} replicate, {count[PARTLY]} partly replicate "
        f"and {count[DOES_NOT]} {'does' if count[DOES_NOT] == 1 else 'do'} not."
    )


def main_table(judged: Judged) -> str:
    """A row for each check, the first of which names its claim."""
    rows = []
    for number, (claim, checks) in enumerate(zip(CLAIMS, judged, strict=True), 1):
        word = verdict(checks)
        about = [str(number), claim.section, claim.text, word if word == REPLICATES else f"**{word}**"]
        for check in checks:
            unbroken = f"{check.outcome} {check.measured}".replace(" ", "\N{NO-BREAK SPACE}")
            rows.append([*about, check.criterion, unbroken])
            about = [""] * len(about)
    return markdown_table(pd.DataFrame(rows, columns=["#", "§", "Claim", "Verdict", "Criterion", "Measured"]))


def verdict_table(main: Judged, others: dict[str, Judged]) -> str:
    """Every verdict under every variant, in bold where it has moved."""
    columns = {"Claim": NAMES, "main": list(map(verdict, main))}
    for name, judged in others.items():
        pairs = zip(map(verdict, judged), columns["main"], strict=True)
        columns[name] = ["same" if word == usual else f"**{word}**" for word, usual in pairs]
    return markdown_table(pd.DataFrame(columns))


def moves_table(main: Judged, others: dict[str, Judged]) -> str:
    """The checks behind each verdict that moved."""
    rows = [
        [NAMES[k], name, new.criterion, f"{old.outcome} {old.measured}", f"{new.outcome} {new.measured}"]
        for k, checks in enumerate(main)
        for name, judged in others.items()
        for old, new in zip(checks, judged[k], strict=True)
        if verdict(checks) != verdict(judged[k]) and old.outcome != new.outcome
    ]
    return markdown_table(pd.DataFrame(rows, columns=["Claim", "Under", "Criterion", "Main", "There"]))


def threshold_tables(evidence: Evidence) -> str:
    """For each threshold, the claims whose verdict it can change."""
    parts = []
    for name, (meaning, values) in THRESHOLDS.items():
        tried = [judge(evidence, **{name: value}) for value in values]
        heads = [f"{value:g}" + " (main)" * (value == getattr(evidence, name)) for value in values]
        rows = [
            [NAMES[k], *(f"{verdict(one)} ({'; '.join(f'{c.mean:z.3g}' for c in one)})" for one in across)]
            for k, across in enumerate(zip(*tried, strict=True))
            if len(set(map(verdict, across))) > 1
        ]
        table = "\n\n" + markdown_table(pd.DataFrame(rows, columns=["Claim", *heads]))
        parts.append(f"**{meaning}.**" + (table if rows else f" No verdict changes over {', '.join(heads)}."))
    return "\n\n".join(parts)


def page(runs: int = 50) -> str:
    """The whole page. In the template, a claim's number goes by the name of its function."""
    evidence = Evidence(runs)
    main = judge(evidence)
    others = {
        f"{option} {value}": judge(evidence, **{option: value})
        for option in OPTIONS
        for value in parameters()[option].metadata["among"]
        if value != getattr(evidence, option)
    } | {f"seed {seed}": judge(evidence, seed=seed) for seed in OTHER_SEEDS}
    steady = sum(len(set(map(verdict, across))) == 1 for across in zip(main, *others.values(), strict=True))
    return Template(Path(__file__).with_name("template.md").read_text(encoding="utf-8")).substitute(
        {claim.checks.__name__: number for number, claim in enumerate(CLAIMS, 1)},
        runs=runs,
        headline=headline(main),
        steady=steady,
        main_table=main_table(main),
        verdict_table=verdict_table(main, others),
        moves_table=moves_table(main, others),
        threshold_tables=threshold_tables(evidence),
    )
