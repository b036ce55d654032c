"""The claims page matches the code, its verdicts can go every way, and its controls are sound."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from scipy import stats

from endogamy import find_classes, paper_model, simulate
from replication import markets, page, results
from replication.evidence import Evidence
from replication.ring import ring_census
from replication.runs import Census, Endings, RingCensus, Runs
from replication.thresholds import ENDS, SPARSE, STRENGTH, THRESHOLDS
from replication.verdicts import PERCENT, Check, above, below, exactly, verdict, within


@pytest.mark.slow
def test_the_committed_page_matches_the_code(root):
    assert Path("docs/replication.md").read_text(encoding="utf-8") == page.page(), "run make"
    assert Path("replication/results.json").read_text(encoding="utf-8") == results.results(), "run make"


def test_the_readme_repeats_the_pages_headline(root):
    headline = Path("docs/replication.md").read_text(encoding="utf-8").split("**")[1]
    assert "testable claims" in headline
    readme = " ".join(Path("README.md").read_text(encoding="utf-8").split())
    assert headline in readme
    beside_it = json.loads(Path("replication/results.json").read_text(encoding="utf-8"))["by_our_default"]
    assert beside_it.removesuffix(".") in readme


@pytest.mark.parametrize(
    ("values", "said"),
    [([5], "None fails"), ([5, 12], "claim 2 fails"), ([12, 5, 30], "claims 1 and 3 fail")],
)
def test_a_claim_that_fails_by_the_default_for_a_gap_is_named(values, said):
    checks = [Check("It", below(SPARSE), [value, value]) for value in values]
    judged = [page.Judged(number, None, [check], []) for number, check in enumerate(checks, 1)]
    assert said in page.by_our_default(judged)


def test_no_interval_for_a_percentage_passes_100(root):
    assert Check("It", above(50), [100, 100, 90], 0, PERCENT).measured == "97 (82 to 100)"
    text = Path("docs/replication.md").read_text(encoding="utf-8")
    upper_ends = re.findall(r"The percentage .* It is .*\(.* to ([\d.]+)\)", text)
    assert max(map(float, upper_ends)) == 100


@pytest.mark.parametrize(
    ("wanted", "values", "outcome"),
    [
        (exactly(10), [10, 10, 10], "✓"),
        (exactly(10), [9, 10, 11], "?"),
        (above(0), [0, 0, 0], "✗"),
        (below(0), [-1.1, -1, -0.9], "✓"),
        (within(1, 5), [5.7, 5.9, 6.1], "?"),
        (within(1, 5), [7.9, 8, 8.1], "✗"),
    ],
)
def test_a_check_goes_by_the_whole_interval(wanted, values, outcome):
    assert Check("It", wanted, values).outcome() == outcome


def test_a_run_without_a_value_is_not_passed_over():
    with pytest.raises(ValueError, match="undefined"):
        Check("It", exactly(10), [10, 10, np.nan])


def test_the_intervals_are_students_and_wilsons():
    values = [3, 1, 4, 1, 5, 9]
    low, high = stats.ttest_1samp(values, 0).confidence_interval()
    assert Check("It", above(0), values, 2).measured == f"3.83 ({low:.2f} to {high:.2f})"
    share = Check("It", above(0), np.arange(50) < 7)
    low, high = stats.binomtest(7, 50).proportion_ci(method="wilson")
    assert (share.mean, share.low, share.high) == pytest.approx((14, 100 * low, 100 * high))
    assert Check("It", above(0), [0, 0, 3], 0).measured == "1 (0 to 5)"


def test_a_verdict_needs_every_check():
    met, missed, unclear = (Check("It", above(0), values) for values in ([1, 1], [-1, -1], [-1, 1]))
    cases = [met, met], [met, unclear], [met, missed], [met, missed, unclear], [missed, unclear], [missed]
    assert [verdict(checks) for checks in cases] == [
        "replicates", "cannot tell", "partly", "partly", "does not", "does not",
    ]  # fmt: skip


@pytest.mark.parametrize(("value", "word"), [(0.5, "replicates"), (12.5, "cannot tell"), (25.5, "does not")])
def test_we_cannot_tell_where_reasonable_thresholds_disagree(value, word):
    assert verdict([Check("It", below(SPARSE), [value, value])]) == word


def test_a_knife_edge_is_found_to_within_a_step():
    checks = [Check("It", below(SPARSE), [12.5, 12.5])]
    verdicts = [verdict(checks, **{SPARSE.name: limit}) for limit in SPARSE.values]
    assert page.stretches(SPARSE.values, verdicts) == "does not from 1 to 10; replicates from 13 to 58"


def test_every_threshold_is_tried_on_both_sides_of_a_range_that_is_on_its_grid():
    for threshold in THRESHOLDS.values():
        low, high = threshold.attrs["reasonable"]
        assert {low, high} <= set(threshold.values)
        assert threshold.values[0] <= low < high < threshold.values[-1]


@pytest.mark.parametrize(
    ("levels", "agents", "inner", "whole"),
    [
        (np.r_[40:45], 20, 80, 80),  # a dip in the middle
        (np.r_[:3, 97:100], 0, 0, 0),  # empty ends
        (np.r_[:2, 98:100], 200, 0, 50),  # piles on the ends
    ],
)
def test_the_ends_of_the_scale_count_only_without_a_margin(levels, agents, inner, whole):
    counts = np.full((1, 2, 100), 100)
    counts[..., levels] = agents
    for margin, depth in (({ENDS.name: 10}, inner), ({ENDS.name: 0}, whole)):
        assert Census(counts).valley().sel(margin).item() == pytest.approx(depth)


def test_a_run_that_never_has_a_gap_counts_as_later_than_any_that_does():
    counts = np.full((2, 11, 100), 100)
    counts[0, 4:, 70:80] = 0
    assert Census(counts).first_gap.sel({SPARSE.name: 10}).values.tolist() == [4, 11]
    assert Census(counts).first_gap_from_end(limit=10) == [25]


def test_a_gap_counts_at_every_limit_from_its_own_fullness_up():
    counts = np.full((1, 2, 100), 100)
    counts[..., 40:50] = 15
    assert Census(counts).gapped().values.ravel().tolist() == (SPARSE.values >= 15).tolist()


def test_a_gap_across_the_join_counts_on_a_ring_and_not_on_a_line():
    counts = np.full((1, 2, 100), 100)
    counts[..., np.r_[:3, 97:100]] = 0
    assert RingCensus(counts).gapped().all()
    assert not Census(counts).gapped().any()


def test_endings_count_classes_as_the_library_does():
    runs = simulate(paper_model("M2", marriages=20_000), 3)
    for strength in (0.3, 0.5, 0.9):
        expected = [find_classes(table, strength=strength).count for table in runs["marriages"][:, -1]]
        assert Endings(runs).classes.sel({STRENGTH.name: strength}).values.tolist() == expected


def test_a_blurred_jump_counts_once_and_a_gap_does_not_hide_one():
    runs = object.__new__(Runs)
    h = [[[0.9, -0.8, 0, 0.8, -0.9, np.nan, 0.9, 0]]]
    runs.hypergamy = xr.DataArray(h, {"t": [100_000]}, ("run", "t", "status"))
    assert np.flatnonzero(runs.jumps(0.5)).tolist() == [3, 6]


def test_rational_classes_have_the_width_of_ten_even_levels():
    assert Evidence(runs=2)("M1").width() == pytest.approx(np.sqrt(99 / 12), rel=0.02)


def test_a_wrong_proof_would_be_caught(monkeypatch):
    right = markets.partition
    monkeypatch.setattr(markets, "partition", lambda women, men, hers, his: right(women, men, his, hers))
    assert markets.trials.__wrapped__(5, 0, "flat", "unequal")[0].all()


@pytest.mark.slow
@pytest.mark.parametrize("rounding", ["even", "floor", "random"])
def test_the_ring_cut_open_is_the_librarys_m6(rounding):
    model = paper_model("M6", rounding=rounding, marriages=20_000)
    theirs = simulate(model, 20)["census"].values.sum(2)[:, -1]
    ours = ring_census(model, 20, 0, closed=False)[:, -1]
    assert (ours.sum(1) == model.population).all()
    assert stats.ttest_ind(ours, theirs).pvalue.min() > 1e-5


@pytest.mark.slow
def test_the_ring_has_no_ends():
    census = ring_census(paper_model("M6", rounding="random", marriages=20_000), 20, 0)[:, -1]
    assert stats.ttest_1samp(census, 100).pvalue.min() > 1e-5


@pytest.mark.parametrize("n", [2, 4, 5, 10, 20, 25, 50, 100])
def test_by_construction_rational_agents_form_n_classes_at_once(n):
    model = paper_model("M1", epsilon=100 // n - 1, marriages=10_000 if n > 10 else 2000)
    assert find_classes(simulate(model, 1)["marriages"][0, 1]).count == n


@pytest.mark.parametrize("name", ["M1", "M2", "M3"])
def test_by_construction_clones_keep_the_census(name):
    assert not simulate(paper_model(name, marriages=20_000), 1)["census"].diff("t").any()


def test_by_construction_a_closed_class_keeps_its_mean():
    census = simulate(paper_model("M4", boundaries="fixed", marriages=30_000), 4)["census"].values.sum((0, 2))
    np.testing.assert_allclose(census @ (np.arange(100) % 10) / census.sum(1), 4.5, atol=0.3)


def test_the_slip_of_arithmetic():
    only = np.eye(100)
    model = paper_model(
        "M6", epsilon=50, marriages=1, female_distribution=only[99], male_distribution=only[49]
    )
    assert simulate(model, 1)["census"].values.sum(2)[0, -1, 74] == 2
