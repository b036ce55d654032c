"""Rules of acceptance and inheritance given as plain functions."""

import json
import pickle
import random
import subprocess
import sys

import numpy as np
import pytest
from extensions.transcription import assert_matches_plain_python
from hypothesis import given
from hypothesis import strategies as st
from released.cases import OTHER, SMALL, digest, quietly
from scipy import stats

import endogamy
from endogamy import InputError, Model, StalledWarning, paper_model, partition, simulate


def up_for_women(sex, aspiration, suitor):
    return suitor >= aspiration - (0 if sex == "female" else 5)


def lower(sex, mother, father):
    return min(mother, father)


@pytest.mark.parametrize("options", [{}, OTHER, {"rounding": "floor"}, {"population": 6, "memory": 2}])
@pytest.mark.parametrize("name", [f"M{n}" for n in range(1, 10)])
def test_restating_the_papers_rules_gives_the_papers_bits(name, options):
    model = paper_model(name, **SMALL | options)
    accept = {"accept": lambda sex, aspiration, suitor: suitor >= aspiration - 3, "epsilon": 0}
    if model.inheritance == "clone":
        inherit = {"inherit": lambda sex, mother, father: mother if sex == "female" else father}
    else:
        inherit = {"inherit": lambda sex, mother, father: (mother + father) / 2}
    papers = digest(quietly(model))
    for own in (accept, inherit, accept | inherit):
        assert digest(quietly(model.replace(**own))) == papers


def test_a_weighted_average_is_rounded_as_the_papers_is():
    model = paper_model("M6", **SMALL, rounding="random")
    own = model.replace(inherit=lambda sex, mother, father: 0.3 * mother + 0.7 * father)
    assert digest(quietly(own)) == digest(quietly(model.replace(mother_weight=0.3)))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["M3", "M5", "M9"])
def test_own_rules_match_plain_python(name):
    def fathers_for_sons(sex, mother, father):
        return father if sex == "male" else min(mother, father)

    size = SMALL | {"population": 150, "marriages": 150}
    assert_matches_plain_python(paper_model(name, **size, accept=up_for_women, inherit=fathers_for_sons))


def test_couples_marry_in_proportion_to_the_product_of_their_chances():
    def chance(sex, aspiration, suitor):
        return (1 + suitor) / 5 if sex == "female" else 0.5 ** abs(aspiration - suitor)

    run = simulate(paper_model("M3", levels=4, accept=chance, marriages=20_000), 1).isel(run=0)
    wife, husband = np.indices((4, 4))
    odds = (
        np.outer(*run["census"][0].values) * chance("female", wife, husband) * chance("male", husband, wife)
    )
    table = run["marriages"].sum("t").values
    assert stats.chisquare(table.ravel(), 20_000 * odds.ravel() / odds.sum()).pvalue > 1e-3


def test_rational_agents_with_a_threshold_rule_marry_as_the_proof_says():
    def accept(sex, aspiration, suitor):
        return suitor >= aspiration - (aspiration // 4 if sex == "female" else 7)

    run = simulate(paper_model("M1", population=80, accept=accept), 1).isel(run=0)
    statuses = (np.repeat(np.arange(100), counts) for counts in run["census"][0].values)
    classes = partition(*statuses, lambda suitors: suitors[-1] // 4, 7)
    she, he = classes.females, classes.males
    i, j = np.nonzero((she.rank[:, None] == he.rank) & (he.rank >= 0))
    married = zip(*np.nonzero(run["marriages"].sum("t").values), strict=True)
    assert set(married) == set(zip(she.status[i], he.status[j], strict=True))


@given(
    name=st.sampled_from(["M2", "M3"]),
    population=st.integers(2, 4),
    unwanted=st.sampled_from(["interval", "anyone"]),
    seed=st.integers(0, 10**6),
)
def test_a_stall_is_declared_only_when_no_marriage_ever_comes(name, population, unwanted, seed):
    table = np.random.default_rng(seed).choice([0, 0.5, 1], (2, 4, 4), p=[0.6, 0.2, 0.2])
    rules = {"levels": 4, "population": population, "memory": 2, "unwanted": unwanted}
    model = paper_model(name, **rules, accept=lambda sex, a, b: table[int(sex == "male"), a, b])
    for run in range(8):
        society, declared = model._society(model, seed + run), False
        for _ in range(4):
            declared |= society.stalled()
            if married := society.advance(np.zeros((4, 4), np.int32), 1, 1000)[0]:
                break
        assert not (declared and married)
        assert declared or married or name == "M2"  # what learners might come to want is only bounded


@pytest.mark.parametrize("name", ["M2", "M3"])
@pytest.mark.parametrize(
    "accept", [lambda sex, aspiration, suitor: sex == "male", lambda sex, aspiration, suitor: suitor > 100]
)
def test_a_rule_that_allows_no_marriage_stalls_at_once(name, accept):
    with pytest.warns(StalledWarning, match="no marriage was possible") as caught:
        assert simulate(paper_model(name, accept=accept), 1)["completed"] == 0
    assert len(caught) == 1


@pytest.mark.slow
def test_a_result_opens_and_reruns_in_a_process_without_the_function(tmp_path):
    endogamy.save(
        quietly(paper_model("M9", **SMALL, accept=up_for_women, inherit=lower)), tmp_path / "own.nc"
    )
    code = (
        "import endogamy as e; saved = e.load('own.nc'); model = e.Model.from_json(saved.attrs['model']); "
        "assert e.simulate(model, 3, saved.attrs['seed']).identical(saved)"
    )
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)


def test_a_rule_is_a_value_that_follows_the_number_of_levels_while_it_has_its_function():
    model = paper_model("M6", inherit=lower)
    copies = [pickle.loads(pickle.dumps(model)), Model.from_json(model.to_json())]
    assert {model, *copies, paper_model("M6", inherit=lambda sex, a, b: min(a, b))} == {model}
    assert model.replace(levels=7) == paper_model("M6", levels=7, inherit=lower)
    with pytest.raises(InputError, match="give the function again"):
        copies[1].replace(levels=7)


def test_a_model_made_again_has_the_rule_as_it_now_stands():
    least = 3

    def floored(sex, mother, father):
        return max(mother, least)

    before = paper_model("M6", levels=10, inherit=floored)
    least = 5
    for after in (paper_model("M6", levels=10, inherit=floored), before.replace(inherit=floored)):
        assert (before.inherit.table.min(), after.inherit.table.min()) == (3, 5)
    with pytest.raises(InputError, match="no longer gives the answers"):  # or a sweep would mix the two
        before.replace(levels=20)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"accept": lambda sex, a, b: 1 / (b - 7) > 0},
            r"sex='female', aspiration=0, suitor=7\) raised Zero",
        ),
        ({"accept": lambda a, b: True}, r"aspiration=0, suitor=0\) raised TypeError.*three arguments"),
        ({"accept": lambda sex, a, b: None if sex == "male" else 1}, r"sex='male'.* returned None"),
        ({"accept": lambda sex, a, b: "yes"}, "returned 'yes'"),
        ({"accept": lambda sex, a, b: b}, r"suitor=2\) returned 2.*probability"),
        ({"accept": lambda sex, a, b: float("nan")}, "returned nan"),
        ({"accept": lambda sex, a, b: np.ones(2)}, "returned array"),
        ({"accept": lambda sex, a, b: random.random()}, "the same every time"),
        ({"accept": "suitor > 3"}, "must be a function of"),
        ({"inherit": lambda sex, a, b: a + b}, r"mother=1, father=99\) returned 100.*from 0 to 99"),
        ({"inherit": lambda sex, a, b: a > b}, "returned False"),
        ({"inherit": lambda sex, a, b: 10**400}, "returned 1000"),
        ({"inherit": lower, "levels": 1001}, "at most 1,000 levels"),
        ({"strategy": "rational", "accept": lambda sex, a, b: abs(a - b) < 9}, "threshold rule"),
        ({"strategy": "rational", "accept": lambda sex, a, b: b > a}, "threshold rule"),
        ({"strategy": "rational", "accept": lambda sex, a, b: 1 if b >= a else 0.1}, "threshold rule"),
    ],
)
def test_a_bad_rule_is_refused_with_the_arguments_at_which_it_failed(changes, message):
    with pytest.raises(InputError, match=message):
        paper_model("M6", **changes)


@pytest.mark.parametrize("damage", [{"table": "AAAA"}, {"table": 3}, {"levels": 99}, {"levels": "x"}])
def test_a_damaged_table_is_refused(damage):
    saved = json.loads(paper_model("M6", inherit=lower).to_json())
    saved["inherit"] |= damage
    with pytest.raises(InputError, match="damaged"):
        Model.from_json(json.dumps(saved))
