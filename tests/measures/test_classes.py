"""The class measure on tables whose truth is known."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import endogamy
from benchmarks.class_errors import LEVELS, PLANTED, close, margins, planted, samples, smooth
from endogamy.measures import crossing_profile, find_classes

TENS = tuple(range(10, 100, 10))


@pytest.fixture
def random():
    return np.random.default_rng(0)


def last_tables(name, runs, **changes):
    model = endogamy.paper_model(name, **changes)
    return endogamy.simulate(model, runs=runs, seed=0, workers=1)["marriages"].isel(t=-1)


@pytest.mark.parametrize("name", ["M1", "M4", "M7"])
def test_rational_agents_form_ten_classes(name):
    for found in map(find_classes, last_tables(name, 10)):
        assert found.count == 10
        assert found.index > 0.99
        assert np.abs(np.subtract(found.boundaries, TENS)).max() <= (2 if name == "M4" else 0)


def test_a_wide_interval_gives_nobles_and_commoners():
    assert {find_classes(table).boundaries for table in last_tables("M1", 10, epsilon=49)} == {(50,)}


def test_a_band_is_one_class_in_99_percent_of_runs():
    found = [find_classes(table) for table in last_tables("M3", 200, marriages=10_000)]
    assert sum(each.count > 1 for each in found) <= 2
    assert np.mean([each.index for each in found]) < 0.05


def test_chance_gaps_in_a_small_sample_of_a_band_are_seldom_classes(random):
    band = 1.0 * (np.abs(np.subtract.outer(np.arange(100), np.arange(100))) <= 9)
    assert sum(find_classes(table).count > 1 for table in samples(band, 500, 200, random)) <= 10


@pytest.mark.parametrize("levels", LEVELS)
def test_random_marriage_has_no_classes_whatever_the_margins(levels, random):
    for wives, husbands in itertools.product(margins(levels).values(), repeat=2):
        for couples, apart in itertools.product((200, 100_000), (False, True)):
            found = find_classes(
                next(samples(np.outer(wives, husbands), couples, 1, random)), separate_scales=apart
            )
            assert (found.count, found.index) == (1, 0)


@pytest.mark.parametrize("levels", LEVELS)
def test_smooth_correlation_has_no_classes(levels, random):
    shapes = list(margins(levels).values())
    small = []
    for pair in [*zip(shapes, shapes, strict=True), *itertools.pairwise(shapes)]:
        for correlation, couples in [(0.5, 200), (0.8, 200), (0.9, 2_000), (0.9, 100_000)]:
            assert find_classes(next(samples(smooth(correlation, *pair), couples, 1, random))).count == 1
        small += [find_classes(table).count > 1 for table in samples(smooth(0.9, *pair), 200, 20, random)]
    assert np.mean(small) < 0.015  # the hardest corner: see docs/measure.md


@pytest.mark.parametrize("at_random", [0, 0.05])
@pytest.mark.parametrize("truth", PLANTED.values(), ids=PLANTED)
def test_planted_boundaries_are_found(truth, at_random, random):
    tables = samples(planted(truth, at_random), 3_000, 100, random)
    assert sum(close(find_classes(table).boundaries, truth) for table in tables) >= 97


@pytest.mark.parametrize("at_random", [0, 0.05])
@pytest.mark.parametrize(
    ("wives", "husbands"), [((30, 60, 90), (20, 70, 95)), ((50,), (80,)), ((98,), (90,))]
)
def test_boundaries_may_differ_between_the_sexes(wives, husbands, at_random, random):
    table = next(samples(planted(wives, at_random, husbands), 5_000, 1, random))
    found = find_classes(table, separate_scales=True)
    assert (found.wife_boundaries, found.husband_boundaries) == (wives, husbands)
    shared = find_classes(table)
    assert shared.boundaries == shared.husband_boundaries
    assert shared.index < found.index


@pytest.mark.parametrize("levels", [2, 4, 100])
def test_each_level_can_be_a_class(levels):
    found = find_classes(np.eye(levels) * 50)
    assert (found.boundaries, found.strengths, found.index) == (
        tuple(range(1, levels)),
        (1,) * (levels - 1),
        1,
    )


def test_closed_classes_count_whatever_happens_inside_them():
    flat = margins(20)["flat"]
    found = find_classes(np.kron(np.eye(3), smooth(0.8, flat, flat)), couples=5_000)
    assert (found.boundaries, found.strengths, found.index) == ((20, 40), (1, 1), 1)


@pytest.mark.parametrize("apart", [False, True])
def test_a_boundary_in_an_empty_gap_is_in_its_middle(apart):
    found = find_classes(np.diag([0, 0, 500, 0, 0, 0, 0, 500, 0]), separate_scales=apart)
    assert found.boundaries == found.husband_boundaries == (5,)


def test_a_stray_couple_in_a_gap_is_not_a_class():
    assert find_classes(np.diag([500, 0, 1, 0, 500])).count == 2


@pytest.mark.parametrize("share", [0.02, 0.1, 0.2])
def test_two_equal_classes_match_the_closed_form(share):
    """Half the random marriages cross the boundary, 3/8 a quartile; so do 1/4 of the others."""
    strength = 1 - (share / 2) / (3 * share / 8 + (1 - share) / 4)
    found = find_classes(planted((50,), share), couples=1e6)
    assert found.strengths == pytest.approx((strength,))
    assert found.index == pytest.approx((1 - share) * strength**2)


def test_the_index_falls_steadily_as_more_marry_at_random():
    indices = [find_classes(planted(TENS, share), couples=1e5).index for share in np.linspace(0, 1, 51)]
    assert (indices[0], indices[-1]) == (1, 0)
    assert np.diff(indices).max() <= 0
    assert np.diff(indices[:18]).min() > -0.04  # it drops faster later, when valleys fill up altogether


def test_the_profile_counts_the_marriages_across_each_cut(random):
    """Against couples spread evenly inside their cells, counted one cell at a time."""
    table = random.integers(0, 9, (7, 7)) * (random.random((7, 7)) < 0.7)
    shares = table / table.sum()
    for cut in crossing_profile(table).itertuples():
        wives, husbands = (np.clip(at - np.arange(7), 0, 1) for at in (cut.wife, cut.husband))
        assert wives @ shares.sum(axis=1) == pytest.approx(cut.rank)
        assert husbands @ shares.sum(axis=0) == pytest.approx(cut.rank)
        expected = 0
        for (i, j), share in np.ndenumerate(shares):
            forced, mixed = abs(wives[i] - husbands[j]), wives[i] + husbands[j] - 2 * wives[i] * husbands[j]
            expected += share * (forced + (mixed - forced) * (1 - share))
        assert cut.crossing == pytest.approx(expected, abs=1e-12)


counts = st.integers(1, 8).flatmap(
    lambda n: st.tuples(
        arrays(int, (n, n), elements=st.integers(0, 9)),
        arrays(int, n, elements=st.sampled_from([1, 30, 500])),
    ).map(lambda parts: parts[0] + np.diag(parts[1]))
)


@settings(max_examples=200, deadline=None)
@given(counts, st.booleans(), st.floats(0, 1))
def test_the_threshold_only_selects_among_the_same_boundaries(table, apart, least):
    options = {"couples": table.sum(), "separate_scales": apart}
    every, some = find_classes(table, strength=0, **options), find_classes(table, strength=least, **options)
    for boundaries in (every.boundaries, every.husband_boundaries):
        assert (np.diff([0, *boundaries, len(table)]) > 0).all()
    assert all(0 < strength <= 1 for strength in every.strengths)
    assert 0 <= every.index == some.index <= 1
    kept = [pair for pair in zip(every.boundaries, every.strengths, strict=True) if pair[1] >= least]
    assert list(zip(some.boundaries, some.strengths, strict=True)) == kept
    assert some.count == len(kept) + 1


def test_units_empty_levels_and_the_order_of_the_sexes_do_not_matter(random):
    table = next(samples(planted((40, 70, 90), 0.2), 10_000, 1, random))
    found = find_classes(table)
    assert found.boundaries == (40, 70, 90)
    for other, boundaries in [
        (table.T, (40, 70, 90)),
        (table / table.sum(), (40, 70, 90)),
        (table * 1234.567, (40, 70, 90)),
        (np.pad(table, 3), (43, 73, 93)),
        (table[::-1, ::-1], (10, 30, 60)),
    ]:
        again = find_classes(other, couples=10_000)
        assert again.boundaries == boundaries
        assert sorted(again.strengths) == pytest.approx(sorted(found.strengths))
        assert again.index == pytest.approx(found.index)
