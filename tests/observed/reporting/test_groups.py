"""Each group against the rest, by the formula, by scipy and by simulation."""

import numpy as np
import pytest
from scipy.stats import chi2, fisher_exact, hypergeom
from scipy.stats.contingency import odds_ratio

from endogamy.measures import group_endogamy
from endogamy.measures.groups import chance_of_so_many


def test_the_figures_of_one_group():
    row = group_endogamy([[300, 40, 60], [50, 700, 90], [30, 80, 650]]).loc[0]
    assert row["people"] == pytest.approx(780)
    assert row["in_marriage"] == pytest.approx(600 / 780)
    assert row["by_chance"] == pytest.approx(2 * 400 * 380 / 2000 / 780)
    assert row["log_odds_ratio"] == pytest.approx(np.log(300 * 1520 / (100 * 80)))
    woolf = odds_ratio([[300, 100], [80, 1520]], kind="sample").confidence_interval()
    assert row[["low", "high"]].tolist() == pytest.approx(np.log(woolf), abs=0.002)


def test_a_limit_is_zero_where_pearsons_test_is_just_significant():
    statistic = 100 * (30 * 35 - 20 * 15) ** 2 / (50 * 50 * 45 * 55)
    row = group_endogamy([[30, 20], [15, 35]], confidence=chi2.cdf(statistic, 1)).loc[0]
    assert row["low"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    "table", [[[1, 2], [3, 900]], [[0, 7], [9, 50]], [[40, 0], [3, 25]], [[9, 80], [70, 600]]]
)
def test_a_small_count_gets_the_limits_that_invert_fishers_test(table):
    exact = odds_ratio(table, kind="conditional").confidence_interval()
    limits = group_endogamy(table).loc[0, ["low", "high"]]
    assert np.exp(limits).tolist() == pytest.approx(list(exact), rel=1e-6)


@pytest.mark.parametrize(
    "counts", [[1, 2, 3, 900], [0, 7, 9, 50], [30, 80, 70, 600], [60_500, *[60_000] * 3]]
)
def test_the_chance_of_so_many_in_marriages_is_fishers(counts):
    fisher = fisher_exact(np.reshape(counts, (2, 2)), alternative="greater").pvalue
    assert chance_of_so_many(np.array([counts], dtype=float)) == pytest.approx(fisher, rel=1e-3)


def test_the_chance_over_two_parts_is_that_of_the_sum_of_their_counts():
    first = hypergeom.pmf(range(6), 30, 5, 7)
    second = hypergeom.pmf(range(9), 20, 8, 10)
    both = np.array([[3.0, 2, 4, 21], [6, 2, 4, 8]])
    assert chance_of_so_many(both) == pytest.approx(np.convolve(first, second)[3 + 6 :].sum())


def test_the_ratio_ignores_the_size_of_a_group_and_the_interval_follows_the_sample():
    table = np.array([[50.0, 10], [5, 200]])
    plain, larger = group_endogamy(table), group_endogamy(table * [[7], [1]])
    assert larger["log_odds_ratio"].tolist() == pytest.approx(plain["log_odds_ratio"].tolist())
    np.testing.assert_allclose(group_endogamy(table * 1000, couples=265), plain)


def test_empty_cells():
    closed = group_endogamy([[40, 0], [0, 60]]).loc[0]
    assert closed["log_odds_ratio"] == pytest.approx(np.log(39.5 * 59.5 / 0.25))
    assert 0 < closed["low"] < closed["log_odds_ratio"] < closed["high"] == np.inf
    tiny = group_endogamy([[0, 1], [1, 5000]]).loc[0]  # adding a half to each cell would call this endogamy
    assert -np.inf == tiny["low"] < tiny["log_odds_ratio"] < 0 < tiny["high"]
    assert group_endogamy([[0, 0, 0], [3, 5, 1], [1, 2, 6]])["log_odds_ratio"].isna().tolist() == [
        True,
        False,
        False,
    ]


def test_the_interval_covers_the_truth():
    shares = np.array([0.04, 0.06, 0.05, 0.85])
    truth, samples = np.log(0.04 * 0.85 / 0.003), np.random.default_rng(0).multinomial(150, shares, 100)
    rows = [group_endogamy(sample.reshape(2, 2)).loc[0] for sample in samples]
    assert np.mean([row["low"] < truth < row["high"] for row in rows]) >= 0.95
