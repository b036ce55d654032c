"""`find_barriers` on tables whose truth is known. `benchmarks.barrier_errors` has the full error rates."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.genmod import families
from statsmodels.genmod.generalized_linear_model import GLM

from benchmarks.barrier_errors import MODELS, barred, bins, false_barriers
from benchmarks.class_errors import planted, samples, smooth
from endogamy import InputError, find_barriers, find_classes, loglinear, paper_model, simulate

TENS = tuple(range(10, 100, 10))
EVEN = bins(20)["quantiles"]
SMOOTH = smooth(0.6, EVEN, EVEN)
HALVED = barred(SMOOTH, 10, 0.5)
BY_DISTANCE = 0.85 ** abs(np.arange(20) - np.arange(20)[:, None])


def sample(shares, couples):
    return next(samples(shares, couples, 1, np.random.default_rng(0)))


def at_the_end(label):
    name, changes = MODELS[label]
    return [find_barriers(table) for table in simulate(paper_model(name, **changes), 2)["marriages"][:, -1]]


@pytest.mark.parametrize(("label", "odds"), [("M1", 0), ("M7", 0), ("M1, love 0.1", 0.1)])
def test_rational_agents_keep_nine_barriers(label, odds):
    """A marriage across a line needs the higher spouse to fall in love, so the factor is that chance."""
    for found in at_the_end(label):
        assert (found.boundaries, found.count, found.verdict) == (TENS, 9, "barriers")
        assert np.mean(found.odds) == pytest.approx(odds, rel=0.15)


@pytest.mark.parametrize(
    "label",
    ["M3", "M3, epsilon 1", "M3, epsilon 49", "M3, rippled", "M3, pyramid", "M6 at 50,000", "M6", "M9"],
)
def test_interval_agents_keep_none(label):
    assert [found.count for found in at_the_end(label)] == [0, 0]


def test_the_learners_blurred_lines_count_once():
    for found in at_the_end("M2"):
        assert 7 <= found.count <= 9
        assert min(np.diff(found.boundaries)) >= 5


def test_a_line_spread_over_three_cuts_has_their_whole_factor():
    shares = np.ones((100, 100))
    for cut in (49, 50, 51):
        shares = barred(shares, cut, 0.5)
    found = find_barriers(shares, couples=1e6)
    assert found.boundaries == (50,)
    assert found.odds == pytest.approx([0.5**3], rel=0.01)


def test_the_two_lines_of_a_narrow_closed_class_stay_apart():
    assert find_barriers(planted((25, 27), levels=50), couples=10_000).boundaries == (25, 27)


@pytest.mark.parametrize("factor", [0.01, 0.3, 0.6])
def test_the_factor_does_not_depend_on_the_numbers_at_each_level(factor):
    shares, numbers = barred(BY_DISTANCE, 7, factor), np.random.default_rng(0).uniform(0.1, 1, (2, 20))
    for table in (shares, shares * np.outer(*numbers)):
        found = find_barriers(table, couples=1e6)
        assert found.boundaries == (7,)
        assert found.odds == pytest.approx([factor], rel=1e-3)


def test_a_slight_line_is_no_barrier_however_many_couples_show_it():
    assert find_barriers(barred(SMOOTH, 10, 0.8), couples=1e7).verdict == "none"


def test_the_factor_and_its_interval_are_those_of_statsmodels():
    table, (wife, husband) = sample(barred(BY_DISTANCE, 10, 0.4), 50_000), np.indices((20, 20)).reshape(2, -1)
    distances = [wife - husband == k for k in range(-19, 18)]  # the margins stand in for the last two
    margins = [*(wife == k for k in range(20)), *(husband == k for k in range(1, 20))]
    own = [(wife == k) & (husband == k) for k in range(1, 20)]  # the distance of 0 stands in for the first
    design = np.transpose([*margins, *distances, *own, (wife < 10) != (husband < 10)]).astype(float)
    fit = GLM(table.ravel(), design, families.Poisson()).fit()
    half = 1.96 * fit.bse[-1] * math.sqrt(max(fit.deviance / fit.df_resid, 1))
    found = find_barriers(table, baseline="distance")
    assert found.boundaries == (10,)
    expected = np.exp(fit.params[-1] + np.array([0, -half, half]))
    assert [*found.odds, *found.intervals[0]] == pytest.approx(expected.tolist(), abs=0.02 * half)


def test_a_closed_lines_interval_shrinks_in_step_with_the_sample():
    few, many = (find_barriers(planted((10,), levels=20), couples=couples) for couples in (1_000, 10_000))
    assert few.odds == many.odds == (0,)
    assert few.intervals[0] == pytest.approx((0, 10 * many.intervals[0][1]), rel=0.01)


@pytest.mark.parametrize("levels", [(0,), (19,), (7,), (8, 9), (0, 1, 2, 12, 19)])
def test_levels_that_marry_within_are_no_barrier(levels):
    table = BY_DISTANCE.copy()
    table[levels, levels] *= 8
    found = find_barriers(table, couples=100_000)
    assert found.count == 0


def test_a_line_around_one_level_is_left_undecided():
    found = find_barriers(barred(SMOOTH, 19, 0.3), couples=100_000)
    assert (found.verdict, found.undecided) == ("cannot tell", (19,))


@pytest.mark.parametrize(("classes", "width"), [(10, 2), (4, 3), (4, 4)])
def test_the_lines_of_narrow_closed_classes_are_found_or_left_undecided(classes, width):
    table = np.kron(np.eye(classes), np.full((width, width), 800))
    lines = tuple(range(width, classes * width, width))
    found = find_barriers(table)
    assert set(found.boundaries) <= set(lines) <= {*found.boundaries, *found.undecided}
    assert found.verdict != "none"
    assert find_classes(table).boundaries == lines
    if width >= 4:
        assert found.boundaries == lines


def test_in_marriage_beside_a_line_does_not_change_its_factor():
    table = barred(BY_DISTANCE, 10, 0.4)
    table[(9, 10), (9, 10)] *= 3
    found = find_barriers(table, couples=1e6, baseline="distance")
    assert found.boundaries == (10,)
    assert found.odds == pytest.approx([0.4], rel=1e-3)


def test_smooth_tables_seldom_show_a_barrier():
    cases = itertools.product((0.5, 0.9), (6, 20), bins(6), (1_000, 100_000))
    assert false_barriers(cases, 3, np.random.default_rng(0))["wrong"].mean() <= 5


def test_distance_alone_mistakes_quantile_bins_for_barriers():
    table = smooth(0.9, EVEN, EVEN)
    assert find_barriers(table, couples=100_000, baseline="distance").count > 0
    assert find_barriers(table, couples=100_000).verdict == "none"


def test_a_line_that_halves_the_marriages_is_found_in_5000_couples():
    found = [find_barriers(table) for table in samples(HALVED, 5_000, 40, np.random.default_rng(0))]
    intervals = [each.intervals[0] for each in found if each.boundaries == (10,)]
    assert len(intervals) >= 36
    assert np.mean([low <= 0.5 <= high for low, high in intervals]) >= 0.85


@pytest.mark.parametrize(
    ("table", "cut"),
    [
        ([[490, 10], [10, 490]], 1),
        (1000 * np.eye(5) + 1, 3),
        (sample(SMOOTH, 60), 10),
        (500 * np.eye(12), 6),
        (np.kron(np.diag([1, 0, 0, 1]), np.full((3, 3), 500)), 6),
    ],
    ids=["two levels", "five levels", "few couples", "nobody leaves their level", "nobody near the line"],
)
def test_a_table_that_cannot_tell_says_so(table, cut):
    found = find_barriers(table)
    assert (found.verdict, found.count) == ("cannot tell", 0)
    assert cut in found.undecided


def test_a_large_smooth_table_says_none():
    found = find_barriers(sample(SMOOTH, 50_000))
    assert (found.verdict, found.undecided) == ("none", ())


def test_empty_levels_only_move_the_boundaries():
    table = sample(HALVED, 20_000)
    found, padded = find_barriers(table), find_barriers(np.pad(table, (3, 30)))
    assert (found.boundaries, padded.boundaries) == ((10,), (13,))
    assert padded.odds == pytest.approx(found.odds)


def test_a_barrier_in_an_empty_gap_is_put_in_its_middle():
    people = np.r_[np.ones(14), np.zeros(2), np.ones(14)]
    table = planted((14,), levels=30) * np.outer(people, people)
    assert find_barriers(table, couples=10_000).boundaries == (15,)


def test_neither_sex_nor_direction_matters():
    table = sample(barred(SMOOTH, 7, 0.3), 20_000)
    found = [find_barriers(each) for each in (table, table.T, table[::-1, ::-1])]
    assert [each.boundaries for each in found] == [(7,), (7,), (13,)]
    assert [each.odds[0] for each in found] == pytest.approx([found[0].odds[0]] * 3, rel=1e-3)


def test_the_evidence_comes_from_the_couples_and_not_from_the_weights():
    assert find_barriers(HALVED, couples=20_000).boundaries == (10,)
    assert find_barriers(1e9 * HALVED, couples=100).verdict == "cannot tell"


def test_pooled_levels_keep_a_boundary_exact():
    scale = np.arange(250)
    shares = barred(abs(scale - scale[:, None]) <= 20, 101, 0.05)
    assert find_barriers(shares, couples=100_000).boundaries == (101,)


def test_an_unknown_baseline_is_refused():
    with pytest.raises(InputError, match=r"baseline.*distance"):
        find_barriers(SMOOTH, couples=1000, baseline="none")


@pytest.mark.filterwarnings("error", "ignore:The table")
@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(0, 9), st.integers(-3, 3), st.integers(1, 10**6)), min_size=1))
def test_any_table_gets_a_consistent_answer(cells):
    table = np.zeros((10, 10))
    for wife, distance, count in cells:
        table[wife, (wife + distance) % 10] += count
    found = find_barriers(table)
    assert (found.verdict == "barriers") == (found.count > 0)
    assert found.boundaries == tuple(sorted(set(found.boundaries) - set(found.undecided)))
    for odds, (low, high) in zip(found.odds, found.intervals, strict=True):
        assert 0 <= low <= odds <= high <= 1
    deviances = loglinear(table)["deviance"]
    assert 0 <= deviances.min() <= deviances.max() <= deviances["independence"] + 1e-4
