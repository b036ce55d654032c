"""The warning of classes that are only chance. `benchmarks.chance_classes` has its error rates."""

import pytest

from benchmarks.chance_classes import LESSONS, last_classes, one_window, with_classes
from endogamy import paper_model
from endogamy.measures.small_societies import chance_warning, safe_sizes
from endogamy.model import PAPER_MODELS


def test_it_is_silent_at_the_papers_settings():
    for model in PAPER_MODELS.values():
        assert chance_warning(model) is None
        assert chance_warning(model.replace(epsilon=49)) is None


@pytest.mark.parametrize(("population", "epsilon"), [(1_000, 4), (200, 9), (10_000, 1), (70_000, 1)])
def test_it_warns_where_m3_shows_classes_and_its_advice_cures_that(population, epsilon):
    small = one_window("M3", population=population, epsilon=epsilon)
    assert with_classes(small, 10) >= 50
    assert "Chance alone gives classes" in chance_warning(small)
    agents, couples = safe_sizes(small.levels, epsilon)
    large = one_window("M3", max(couples, 10_000), population=agents, epsilon=epsilon)
    assert chance_warning(large) is None
    assert f"at least {agents:,} agents." in chance_warning(large.replace(population=agents - 1))
    assert with_classes(large, 10) <= 20


def test_a_short_last_window_counts():
    assert chance_warning(paper_model("M3", epsilon=4)) is None
    assert "8,000 marriages in each window" in chance_warning(paper_model("M3", epsilon=4, marriages=12_000))


def test_classes_that_the_rules_make_are_not_put_down_to_chance():
    assert chance_warning(paper_model("M3", epsilon=0, population=500)) is None


@pytest.mark.parametrize("settings", LESSONS.values(), ids=LESSONS)
def test_a_lesson_is_safe_and_tells_the_papers_story(settings):
    m1, m3, m6 = (paper_model(name, **settings) for name in ("M1", "M3", "M6"))
    assert chance_warning(m3) is None
    assert (last_classes(m1, 5) == m1.levels / (m1.epsilon + 1)).all()
    assert with_classes(m3, 10) <= 20
    assert (last_classes(m6, 5) > 1).all()
