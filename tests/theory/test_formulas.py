"""The variance law and the growth of ripples, against closed forms and the large-population equation."""

import numpy as np
import pytest

from endogamy import InputError, find_classes, paper_model, simulate
from endogamy.theory import (
    class_variance,
    critical_spread,
    fastest_ripple,
    large_population,
    ripple_growth,
    variance_added,
)


def variance(census):
    shares = census.sum("sex") / census.sum(("sex", "status"))
    return (shares * census.status**2).sum("status") - (shares * census.status).sum("status") ** 2


def one_class(**changes):
    """Random marriage, with the founders far from the edges."""
    middle = [0] * 45 + [1] * 10 + [0] * 45
    return paper_model("M4", epsilon=99, female_distribution=middle, male_distribution=middle, **changes)


def test_variance_added():
    assert variance_added(paper_model("M1")) == 0
    assert variance_added(paper_model("M4")) == 1 / 8
    assert variance_added(paper_model("M4", mother_weight=0.123457)) == pytest.approx(1 / 12)
    assert variance_added(paper_model("M7")) == pytest.approx(4 + 1 / 12 + 1 / 8)
    assert variance_added(paper_model("M1", achieved_sd=0.05)) < 1e-20


@pytest.mark.parametrize(
    "changes",
    [
        {"rounding": "random"},
        {"achieved_sd": 2},
        {"achieved_sd": 2, "rounding": "floor"},
        {"achieved_sd": 2, "mother_weight": 0.75},
        {"achieved_sd": 1, "mother_weight": 1},
    ],
)
def test_the_variance_law_solves_the_equation(changes):
    model = one_class(**changes)
    exact = variance(large_population(model).census)
    np.testing.assert_allclose(class_variance(model, exact[0], exact.t), exact, rtol=1e-4)


def test_the_variance_law_matches_simulation():
    model = one_class(achieved_sd=1, marriages=50_000)
    simulated = variance(simulate(model, runs=10).census).mean("run")
    np.testing.assert_allclose(class_variance(model, simulated[0], simulated.t), simulated, rtol=0.02)


@pytest.mark.parametrize("wavelength", [8, 20, 40])
@pytest.mark.parametrize(
    "changes", [{"rounding": "random"}, {"achieved_sd": 2}, {"rounding": "floor", "mother_weight": 0.7}]
)
def test_ripples_grow_in_the_equation_at_the_stated_rate(wavelength, changes):
    wave = np.exp(2j * np.pi * np.arange(200) / wavelength)
    model = paper_model("M6", levels=200, marriages=100, sample_every=100, **changes)
    rippled = 1 + 1e-4 * wave.real
    limit = large_population(model.replace(female_distribution=rippled, male_distribution=rippled))
    height = abs((limit.census.values * wave)[:, 0, 80:120].sum(1))
    # The edges lack partners, which speeds up everyone else.
    speed = 200 * 19 / (200 * 19 - 9 * 10)
    measured = np.log(height[1] / height[0]) / 0.01
    assert measured == pytest.approx(speed * ripple_growth(model, wavelength), rel=0.01)


@pytest.mark.parametrize("epsilon", [4, 9, 30])
def test_critical_spread_has_a_closed_form(epsilon):
    odd = np.mean(np.arange(-epsilon, epsilon + 1) % 2)
    expected = np.sqrt(epsilon * (epsilon + 1) / 12 - odd / 4 - 1 / 12)
    assert critical_spread(paper_model("M9", epsilon=epsilon)) == pytest.approx(expected)


@pytest.mark.parametrize("epsilon", [2, 3, 9, 30])
@pytest.mark.parametrize("weight", [0.5, 0.7])
def test_ripples_grow_below_the_critical_spread_and_none_above(epsilon, weight):
    model = paper_model("M9", epsilon=epsilon, mother_weight=weight)
    below, above = (model.replace(achieved_sd=factor * critical_spread(model)) for factor in (0.98, 1.02))
    lengths = np.geomspace(2, 5000, 3000)
    rates = ripple_growth(below, lengths)
    assert rates.max() > 0 > ripple_growth(above, lengths).max()
    assert fastest_ripple(below) == pytest.approx((lengths[rates.argmax()], rates.max()), rel=0.005)
    assert fastest_ripple(above) == (np.inf, 0)


@pytest.mark.parametrize(("factor", "classes"), [(0.9, 2), (1.1, 1)])
def test_classes_that_already_exist_last_only_below_the_critical_spread(factor, classes):
    peaks = np.isin(np.arange(100), (25, 74)).astype(float)
    model = paper_model("M9", female_distribution=peaks, male_distribution=peaks, marriages=1_000_000)
    limit = large_population(model.replace(achieved_sd=factor * critical_spread(model)))
    assert find_classes(limit.marriages[1]).count == 2
    assert find_classes(limit.marriages[-1]).count == classes


@pytest.mark.parametrize("changes", [{"epsilon": 0}, {"epsilon": 1}, {"mother_weight": 1}])
def test_nothing_grows_if_children_only_repeat_a_parent(changes):
    assert critical_spread(paper_model("M6", **changes)) == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: critical_spread(paper_model("M7")), "strategy 'interval'"),
        (lambda: fastest_ripple(paper_model("M3")), "inheritance 'average'"),
        (lambda: ripple_growth(paper_model("M9"), [20, 1]), "wavelength"),
        (lambda: ripple_growth(paper_model("M9"), "20"), "wavelength"),
        (lambda: class_variance(paper_model("M4"), np.nan, 0), "start"),
        (lambda: class_variance(paper_model("M4"), 1, [[1], [1, 2]]), "t must"),
        (lambda: variance_added(paper_model("M7", achieved_sd=1e9)), "up to 1,000"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
