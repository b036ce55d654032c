"""The theory of learning, against closed forms, its own equation written plainly, and simulation."""

import numpy as np
import pytest

from endogamy import InputError, hypergamy, paper_model, simulate
from endogamy.engine.society import Society
from endogamy.theory import large_population, learned_aspirations, learned_marriages


def test_the_top_class_forgets_the_best_suitors_geometrically():
    chances = learned_aspirations(paper_model("M2")).sel(sex="female", status=95)
    for missed in (1, 2, 3):
        assert chances[: 100 - missed].sum() == pytest.approx((1 - missed / 100) ** 200, abs=1e-7)


def watch(model, looks):
    """[look, sex, status]: the engine's aspirations after each turnover of the lists."""
    society, turnover = Society(model, 0), model.memory * model.levels
    seen, table = [], np.zeros((model.levels, model.levels), "i4")
    for _ in range(looks):
        society.advance(table, turnover, turnover)
        seen.append(society.beliefs.aspiration.copy())
    return np.array(seen)


def test_simulated_nobles_forget_as_often_as_predicted():
    top_class = watch(paper_model("M2", population=1_000_000), 200)[5:, :, 90:]
    assert (top_class < 99).mean() == pytest.approx(0.99**200, abs=0.02)


def test_about_one_class_is_learned_in_each_turnover():
    rational = np.arange(100) // 10 * 10 + 9
    right = (watch(paper_model("M2", memory=1600), 14) == rational).mean((1, 2))
    np.testing.assert_allclose(right, np.minimum(np.arange(1, 15) / 10, 1), atol=0.15)


def test_a_long_memory_gives_the_rational_classes():
    rational = large_population(paper_model("M1", epsilon=6)).isel(t=1)
    learned = learned_marriages(paper_model("M2", epsilon=6, memory=10_000))
    np.testing.assert_allclose(learned, rational.marriages / rational.encounters, atol=1e-10)


@pytest.mark.parametrize("unwanted", ["interval", "anyone"])
def test_solves_its_equation_written_as_a_sum_over_lists(unwanted):
    census = np.array([[1, 2, 0, 4, 3], [5, 1, 1, 2, 1]])
    model = paper_model("M2", levels=5, epsilon=1, memory=3, unwanted=unwanted)
    chances = learned_aspirations(model, census).values
    for sex, status in np.ndindex(2, 5):
        entries = [census[1 - sex, v] / 10 * chances[1 - sex, v, : status + 2].sum() for v in range(5)]
        entries.append(1 - sum(entries))  # entry 5 is an unwilling suitor
        expected = np.zeros(5)
        for remembered in np.ndindex(6, 6, 6):
            best = max((v for v in remembered if v < 5), default=status if unwanted == "interval" else 0)
            expected[best] += np.prod([entries[v] for v in remembered])
        np.testing.assert_allclose(chances[sex, status], expected, atol=1e-6)


@pytest.mark.parametrize("men", [None, range(60, 20, -1)])
def test_predicts_a_simulated_table(men):
    model = paper_model("M2", levels=40, memory=60, male_distribution=men, marriages=400_000)
    run = simulate(model, runs=1).isel(run=0, t=slice(2, None))
    table, predicted = run.marriages.sum("t"), learned_marriages(model, run.census[0])
    assert abs(table / table.sum() - predicted / predicted.sum()).sum() / 2 < 0.06
    assert abs(hypergamy(table) - hypergamy(predicted)).mean() < 0.04
    assert float(table.sum() / run.encounters.sum()) == pytest.approx(float(predicted.sum()), rel=0.04)


@pytest.mark.parametrize(
    ("name", "census", "message"),
    [
        ("M1", None, "strategy 'learning'"),
        ("M5", None, "Give a census"),
        ("M2", np.ones((3, 2, 100)), "one run and one time"),
        ("M2", np.zeros((2, 100)), "someone of each sex"),
        ("M2", -np.ones((2, 100)), "at least 0"),
    ],
)
def test_bad_input(name, census, message):
    with pytest.raises(InputError, match=message):
        learned_marriages(paper_model(name), census)
