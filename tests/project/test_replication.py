"""The claims table matches the code, and its verdicts can go every way."""

from pathlib import Path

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


def test_a_wrong_proof_would_be_caught(monkeypatch):
    right = markets.partition
    monkeypatch.setattr(markets, "partition", lambda women, men, hers, his: right(women, men, his, hers))
    assert markets.trials.__wrapped__(5, 0, "flat", "unequal")[0].all()
