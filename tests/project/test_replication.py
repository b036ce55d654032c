"""The claims table matches the code, and its verdicts can go every way."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from replication import markets, page
from replication.evidence import Evidence
from replication.verdicts import Check, above, below, exactly, verdict, within


def test_the_committed_table_and_the_readme_match_the_code(root):
    assert Path("docs/replication.md").read_text(encoding="utf-8") == page.page(), "run make"
    assert page.headline(page.judge(Evidence())) in " ".join(
        Path("README.md").read_text(encoding="utf-8").split()
    )


@pytest.mark.parametrize(
    ("wanted", "values", "outcome"),
    [
        (exactly(10), [10, 10, 10], "✓"),
        (exactly(10), [9, 10, 11], "?"),
        (exactly(10), [10, 10, np.nan], "?"),
        (above(0), [0, 0, 0], "✗"),
        (below(0), [-1.1, -1, -0.9], "✓"),
        (within(1, 5), [5.7, 5.9, 6.1], "?"),
        (within(1, 5), [7.9, 8, 8.1], "✗"),
    ],
)
def test_a_check_goes_by_the_whole_interval(wanted, values, outcome):
    assert Check("it", wanted, values).outcome == outcome


def test_the_interval_is_students():
    values = [3, 1, 4, 1, 5, 9]
    low, high = stats.ttest_1samp(values, 0).confidence_interval()
    assert Check("it", above(0), values).measured == f"3.83 ({low:.2f} to {high:.2f})"


def test_a_verdict_needs_every_check():
    met, missed, unclear = (Check("it", above(0), values) for values in ([1, 1], [-1, -1], [-1, 1]))
    assert [verdict(checks) for checks in ([met, met], [met, missed], [unclear], [missed, missed])] == [
        "replicates", "partly", "partly", "does not",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("levels", "agents", "inner", "whole"),
    [
        (np.r_[40:45], 20, (20, 0.8), (20, 0.8)),  # a dip in the middle
        (np.r_[:3, 97:100], 0, (100, 0), (0, 0)),  # empty ends
        (np.r_[:2, 98:100], 200, (100, 0), (100, 0.5)),  # piles on the ends
    ],
)
def test_the_ends_of_the_scale_count_only_on_request(levels, agents, inner, whole):
    census = np.full((1, 1, 100), 100)
    census[..., levels] = agents
    runs = SimpleNamespace(census=census)
    for evidence, (fewest, depth) in ((Evidence(), inner), (Evidence(ends=0), whole)):
        assert evidence.emptiest(runs).item() == pytest.approx(100 * fewest / census.mean())
        assert evidence.valley(runs).item() == pytest.approx(depth)


def test_a_wrong_proof_would_be_caught(monkeypatch):
    right = markets.partition
    monkeypatch.setattr(markets, "partition", lambda women, men, hers, his: right(women, men, his, hers))
    assert markets.trials.__wrapped__(5, 0, "flat", "unequal")[0].all()
