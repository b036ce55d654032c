"""Each sentence of a report's opening is rare where it is false, and usual where it is plainly true.

`python -m benchmarks.report_errors` gives the rates on more samples.
"""

import re

import numpy as np
import pytest

from benchmarks.report_errors import appearances, pattern, sampled
from benchmarks.report_societies import SOCIETIES, at_random, clans
from endogamy.observed.reporting.headline import conclusions
from endogamy.observed.reporting.in_marriage import clear_groups
from endogamy.observed.reporting.sentences import Sentence

EACH_SENTENCE = pytest.mark.parametrize("name", [sentence.name for sentence in Sentence])


def test_every_sentence_has_a_society_of_which_it_is_true_and_one_of_which_it_is_false():
    assert set().union(*(society.true for society in SOCIETIES)) == set(Sentence)
    assert set().union(*(society.false for society in SOCIETIES)) == set(Sentence)


@pytest.mark.slow
def test_an_opening_draws_no_conclusion_that_is_not_listed():
    listed = re.compile("|".join(map(pattern, Sentence)))
    random = np.random.default_rng(0)
    for society in SOCIETIES:
        for sentence in re.split(r"(?<=\.) ", conclusions(sampled(society, society.sizes[0], random))):
            assert listed.fullmatch(sentence)


@pytest.fixture(scope="module")
def found():
    return appearances(SOCIETIES, 5, seed=0)


@pytest.mark.slow
@EACH_SENTENCE
def test_a_sentence_is_rare_where_it_is_false(found, name):
    said = found["said"][(found["sentence"] == name) & ~found["is true"]]
    assert said.mean() <= 5
    assert said.max() < 50


@pytest.mark.slow
@EACH_SENTENCE
def test_a_sentence_is_usual_where_it_is_true(found, name):
    said = found["said"][(found["sentence"] == name) & found["is true"]]
    assert said.mean() >= 80


@pytest.mark.parametrize(("count", "couples"), [(3, 30), (20, 200), (120, 1_500), (350, 10_000)])
def test_no_clan_stands_out_under_random_marriage(count, couples):
    random = np.random.default_rng(0)
    claims = 0
    for _ in range(60):
        table = random.multinomial(couples, at_random(clans(count)).ravel()).reshape(count, count)
        claims += bool(clear_groups([table.astype(float)]))
    assert claims <= 0.05 * 60
