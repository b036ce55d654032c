import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from endogamy import InputError, burdett_coles, partition

statuses = st.lists(st.integers(0, 30) | st.floats(-50, 50, width=16), min_size=1, max_size=12)
selectivities = st.integers(0, 20) | st.floats(0, 20, width=16) | st.sampled_from([np.ptp, np.std, len])


def settle(females, males, rules):
    """Brute force, with no notion of class: everyone revises their bar until nobody wants to."""
    groups = [females, males]
    bars = [[-np.inf] * len(group) for group in groups]
    for _ in range(100):
        revised, best = [[], []], [[], []]
        for sex, rule in enumerate(rules):
            for status in groups[sex]:
                willing = sorted(
                    s for s, bar in zip(groups[1 - sex], bars[1 - sex], strict=True) if status >= bar
                )
                reach = rule(np.array(willing, float)) if callable(rule) and willing else rule
                revised[sex].append(willing[-1] - reach if willing else -np.inf)
                best[sex].append(willing[-1] if willing else np.nan)
        if revised == bars:
            return bars, best
        bars = revised
    raise AssertionError("the bars never settled")


@given(statuses, statuses, selectivities, selectivities)
def test_mutual_acceptance_is_the_same_as_sharing_a_class(females, males, her_rule, his_rule):
    classes = partition(females, males, her_rule, his_rule)
    bars, best = settle(females, males, [her_rule, his_rule])
    for i, her in enumerate(females):
        for j, his in enumerate(males):
            classmates = classes.females.rank[i] == classes.males.rank[j] >= 0
            assert classmates == (his >= bars[0][i] and her >= bars[1][j])
    np.testing.assert_array_equal(classes.females.best_suitor, best[0])
    np.testing.assert_array_equal(classes.males.best_suitor, best[1])
    np.testing.assert_array_equal(classes.males.threshold, bars[1])


@given(statuses, selectivities)
def test_with_one_sex_nobody_is_left_over(agents, rule):
    side = partition(agents, selectivity=rule).females
    accepts = np.array(agents) >= np.array(settle(agents, agents, [rule, rule])[0][0])[:, None]
    np.testing.assert_array_equal(accepts & accepts.T, side.rank[:, None] == side.rank)
    assert side.rank.min() == 0


def test_the_left_over_class():
    classes = partition([10, 1, 9.5], [7], selectivity=1)
    assert (classes.count, classes.females.rank.tolist()) == (1, [0, -1, 0])
    assert partition([], [3, 4]).males.rank.tolist() == [-1, -1]


def test_burdett_and_coles_thresholds_on_a_uniform_scale():
    ladder = (np.arange(20_000) + 0.5) / 20_000
    bars = np.unique(partition(ladder, ladder, burdett_coles(100, 20_000)).males.threshold)[::-1]
    np.testing.assert_allclose(bars[:4], [0.8682, 0.7461, 0.6335, 0.5305], atol=1e-4)


@given(st.lists(st.floats(0, 100), min_size=1, max_size=20), st.floats(0, 1000))
def test_a_burdett_and_coles_threshold_is_the_value_of_waiting(suitors, patience):
    suitors = np.sort(suitors)
    bar = suitors[-1] - burdett_coles(patience, 20)(suitors)
    assert bar == pytest.approx(patience * np.maximum(suitors - bar, 0).sum() / 20, abs=1e-8)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, np.nan], [1]), "females"),
        (([1], ["a"]), "males"),
        (([[1], [1, 2]], [1]), "flat list"),
        (([1], [1], -1), "selectivity"),
        (([1], [1], lambda _: np.nan), "selectivity"),
        (([1], None, 1, 2), "needs males"),
        (([-1], [-1], burdett_coles(1, 1)), "0 or more"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        partition(*arguments)
