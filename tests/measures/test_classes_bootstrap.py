"""Bootstrap intervals and the usual figures."""

import math

import numpy as np
import pytest

from benchmarks.class_errors import planted, samples
from endogamy.checks import InputError
from endogamy.measures import bootstrap_classes, find_classes, usual_figures

SHARES = planted((4, 7), at_random=0.15, levels=10)


def test_the_usual_figures_match_those_of_the_couples():
    random = np.random.default_rng(0)
    wives = random.integers(0, 5, 500)
    husbands = np.minimum(wives + random.integers(0, 3, 500), 4)
    table, years = np.histogram2d(wives, husbands, np.arange(6))[0], np.array([0, 6, 9, 12, 16])
    figures = usual_figures(table)
    assert figures.correlation == pytest.approx(np.corrcoef(wives, husbands)[0, 1])
    assert figures.same_status == pytest.approx(np.mean(wives == husbands))
    assert figures.same_status_by_chance == pytest.approx(np.mean(wives[:, None] == husbands))
    expected = np.corrcoef(years[wives], years[husbands])[0, 1]
    assert usual_figures(table / 500, years).correlation == pytest.approx(expected)


def test_there_is_no_correlation_when_a_sex_has_one_status():
    assert math.isnan(usual_figures([[3, 4], [0, 0]]).correlation)
    assert np.isnan(bootstrap_classes([[3, 4], [0, 0]], resamples=5).correlation).all()


@pytest.mark.parametrize("values", [[1, 2], [1, 2, np.nan], list("abc")])
def test_bad_values_are_refused(values):
    with pytest.raises(InputError, match="3 finite numbers"):
        usual_figures(np.eye(3), values)


@pytest.mark.parametrize("option", [{"resamples": 0}, {"seed": -1}, {"confidence": 95}])
def test_bad_options_are_refused(option):
    with pytest.raises(InputError, match=next(iter(option))):
        bootstrap_classes(np.eye(3), **option)


def test_closed_classes_leave_no_doubt():
    shares = planted((3, 6), husbands=(2, 8), levels=10)
    intervals = bootstrap_classes(shares, couples=2000, resamples=50, separate_scales=True)
    assert (intervals.count, intervals.index, intervals.support) == ((3, 3), (1, 1), (1, 1))
    assert intervals.boundaries == ((3, 3), (6, 6))
    assert intervals.husband_boundaries == ((2, 2), (8, 8))
    assert intervals.strengths == ((1, 1), (1, 1))


def test_a_boundary_at_the_threshold_is_in_doubt():
    shares = planted((5,), at_random=0.28, levels=10)
    assert find_classes(shares, couples=2000).strengths == pytest.approx((0.5,), abs=0.01)
    intervals = bootstrap_classes(shares, couples=2000, resamples=200)
    assert intervals.count == (1, 2)
    assert 0.2 < intervals.support[0] < 0.8
    assert intervals.strengths[0][0] < 0.5 < intervals.strengths[0][1]


def test_the_seed_decides_the_result():
    first, again, other = (
        bootstrap_classes(SHARES, couples=2000, resamples=20, seed=seed) for seed in (1, 1, 2)
    )
    assert first == again != other


def test_an_interval_has_the_binomial_width():
    low, high = bootstrap_classes(SHARES, couples=5000, resamples=1000).same_status
    share = SHARES.trace()
    assert high - low == pytest.approx(2 * 1.96 * math.sqrt(share * (1 - share) / 5000), rel=0.1)


def test_intervals_cover_the_truth():
    truth, figures = find_classes(SHARES, couples=1e9), usual_figures(SHARES)
    covered = []
    for seed, table in enumerate(samples(SHARES, 3000, 60, np.random.default_rng(0))):
        found = bootstrap_classes(table, resamples=100, seed=seed)
        lows, highs = np.transpose([found.index, found.strengths[0], found.correlation])
        values = [truth.index, truth.strengths[0], figures.correlation]
        covered.append((lows <= values) & (values <= highs))
    assert (np.mean(covered, axis=0) > 0.85).all()
