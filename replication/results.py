"""The verdicts and the nine models' endings as plain data, from which the article takes its numbers."""

import json

import numpy as np

from endogamy import find_gaps
from endogamy.measures.classes import STRENGTH as USUAL_STRENGTH
from endogamy.model import PAPER_MODELS
from replication.evidence import Evidence
from replication.page import by_our_default, headline, judge_every_way, unsteady
from replication.thresholds import STRENGTH


def ending_of(evidence: Evidence, name: str) -> dict[str, str]:
    """How the runs of one model end, as it is to be printed."""
    endings = evidence.endings(name, evidence.runs)
    classes = endings.classes.sel({STRENGTH.name: USUAL_STRENGTH}).values
    fewest, most = classes.min(), classes.max()
    with_gaps = sum(find_gaps(living).count > 0 for living in endings.living)
    return {
        "classes": str(fewest) if fewest == most else f"{fewest} to {most}",
        "commonest": str(np.bincount(classes).argmax()),
        "index": f"{endings.index.mean():.2f}",
        "runs_with_gaps": str(with_gaps),
    }


def results(runs: int = 50) -> str:
    """The text of results.json."""
    evidence = Evidence(runs)
    judged, readings, seeds = judge_every_way(evidence)
    claims = {
        one.claim.examine.__name__: {
            "number": one.number,
            "text": one.claim.text,
            "verdict": one.verdict,
            "finding": one.finding,
            "values": [check.span for check in one.checks],
        }
        for one in judged
    }
    models = {name: ending_of(evidence, name) for name in PAPER_MODELS}
    data = {
        "runs": runs,
        "many_runs": f"{evidence.many_runs:,}",
        "headline": headline(judged),
        "by_our_default": by_our_default(judged),
        "changed_by_a_reading": unsteady(judged, readings.values()),
        "changed_by_a_seed": unsteady(judged, seeds.values()),
        "models": models,
        "claims": claims,
    }
    return json.dumps(data, indent=1, ensure_ascii=False) + "\n"
