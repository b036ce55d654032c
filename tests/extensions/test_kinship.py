"""Kinship and genealogical distance, against textbook values and plain recursions."""

import functools
import itertools
import math

import networkx as nx
import numpy as np
import pytest

from endogamy import InputError, paper_model, simulate
from endogamy.extensions import Pedigree, class_kinship, degrees, kinship
from endogamy.extensions.lineages import kinship_matrix

# Each child with its mother and father. Women's names are in lower case.
FAMILY = {
    **dict.fromkeys("aBcDEFg", "??"),
    **dict.fromkeys("hI", "aB"),
    **dict.fromkeys("jK", "cD"),
    **{"l": "aE", "m": "hK", "N": "jI", "O": "gI", "p": "hF", "q": "pO", "r": "hI", "s": "a?", "t": "a?"},
}
SMALL = {"population": 40, "levels": 9, "epsilon": 3, "marriages": 90}
DEATHS = [{"mortality": 0.1}, {"mortality": 0.1, "heirs": "siblings"}, {"fertility_decline": 0.3}]
# Deaths in a pedigree need a loop of their own, which is slow to compile.
each_kind_of_death = pytest.mark.parametrize("deaths", DEATHS, ids=["twins", "siblings", "childless"])


def recorded(name, **changes):
    return Pedigree.from_runs(simulate(paper_model(name, pedigree=True, **changes), 1))


def plain_kinship(mother, father):
    """The textbook recursion, for people listed after their parents."""

    @functools.cache
    def between(a, b):
        if a < b:
            return between(b, a)
        if b < 0:
            return 0
        if a == b:
            return (1 + between(mother[a], father[a])) / 2
        return (between(mother[a], b) + between(father[a], b)) / 2

    return between


def plain_degrees(mother, father, one):
    """The shortest way up from `one` and from each other person to the same ancestor."""
    ascent = nx.DiGraph((c, p) for c in range(len(mother)) for p in (mother[c], father[c]))
    ascent.remove_node(-1)
    up = dict(nx.all_pairs_shortest_path_length(ascent))
    return [min(n + up[b].get(x, math.inf) for x, n in up[one].items()) for b in range(len(mother))]


@pytest.mark.parametrize(
    ("pair", "coefficient", "degree"),
    [
        pytest.param("aB", 0, math.inf, id="spouses"),
        pytest.param("aa", 1 / 2, 0, id="self"),
        pytest.param("ah", 1 / 4, 1, id="parent and child"),
        pytest.param("hI", 1 / 4, 2, id="siblings"),
        pytest.param("hl", 1 / 8, 2, id="half siblings"),
        pytest.param("st", 1 / 8, 2, id="unknown fathers"),
        pytest.param("am", 1 / 8, 2, id="grandparent"),
        pytest.param("hO", 1 / 8, 3, id="aunt"),
        pytest.param("pO", 1 / 16, 4, id="first cousins"),
        pytest.param("mN", 1 / 8, 4, id="double first cousins"),
        pytest.param("qq", (1 + 1 / 16) / 2, 0, id="child of cousins"),
        pytest.param("rr", (1 + 1 / 4) / 2, 0, id="child of siblings"),
    ],
)
def test_known_relationships(pair, coefficient, degree):
    number = {name: i for i, name in enumerate(FAMILY)} | {"?": -1}
    family = Pedigree(*([number[parents[side]] for parents in FAMILY.values()] for side in (0, 1)))
    a, b = map(number.get, pair)
    assert kinship(family)[a, b] == kinship(family, [b, a])[0, 1] == coefficient
    assert degrees(family, a)[b] == degrees(family, b)[a] == degree


def test_repeated_sib_mating_follows_the_fibonacci_numbers():
    mother = np.repeat([-1, *range(0, 40, 2)], 2)
    inbreeding = 2 * kinship(Pedigree(mother, np.where(mother < 0, -1, mother + 1))).diagonal()[2::2] - 1
    fibonacci = [1, 2]
    while len(fibonacci) < 21:
        fibonacci.append(sum(fibonacci[-2:]))
    assert inbreeding[:5].tolist() == [0, 1 / 4, 3 / 8, 1 / 2, 19 / 32]
    assert inbreeding.tolist() == [1 - fibonacci[g] / 2**g for g in range(1, 21)]


@pytest.mark.parametrize("seed", range(25))
def test_tangled_pedigrees_in_any_order_match_the_plain_recursion(seed, monkeypatch):
    monkeypatch.setattr(kinship_matrix, "STRETCH", 30)
    rng, size = np.random.default_rng(seed), 40
    mother = [int(rng.choice([-1, *range(0, i, 2)][-4:])) for i in range(size)]
    father = [int(rng.choice([-1, *range(1, i, 2)][-3:])) if rng.random() < 0.8 else -1 for i in range(size)]
    place = np.append(rng.permutation(size) if seed % 2 else np.arange(size), -1)
    family = Pedigree(*(place[parents][np.argsort(place[:-1])] for parents in (mother, father)))
    between = plain_kinship(mother, father)
    for people in (range(size), rng.integers(size, size=4).tolist()):
        expected = [[between(a, b) for b in people] for a in people]
        np.testing.assert_allclose(kinship(family, place[list(people)]), expected, rtol=1e-13)

    one = int(rng.integers(size))
    assert degrees(family, place[one])[place[:-1]].tolist() == plain_degrees(mother, father, one)


@pytest.mark.slow
@each_kind_of_death
def test_pedigrees_with_deaths_match_the_plain_recursion(deaths):
    family = recorded("M8", **SMALL, **deaths)
    mother, father, everyone = family.mother.tolist(), family.father.tolist(), range(len(family))
    children = np.flatnonzero(family.mother >= 0)
    assert (family.born[children] > family.died[family.mother[children]]).any()  # some are late copies
    between = plain_kinship(mother, father)
    for people in (everyone, family.alive().tolist()):
        expected = [[between(a, b) for b in people] for a in people]
        np.testing.assert_allclose(kinship(family, people), expected, rtol=1e-13)
    assert degrees(family, everyone[-1]).tolist() == plain_degrees(mother, father, everyone[-1])


@pytest.mark.slow
@each_kind_of_death
def test_a_past_makes_a_founders_copy_the_sibling_of_such_a_founder(deaths):
    size = SMALL | {"population": 100}
    earlier, later = recorded("M3", **size | {"marriages": 1500}), recorded("M1", **size, **deaths)
    assert (later.mother[100:] == -1).any()
    both = later.after(earlier)
    people = list(zip(both.mother, both.father, both.sex, both.status, strict=True))
    founders = {people[one] for one in earlier.alive()}
    assert {people[len(earlier) + one] for one in np.flatnonzero(later.mother[100:] == -1)} <= founders
    assert (both.mother[len(earlier) :] >= 0).all()
    assert [len(both.alive(t)) for t in (-1, 0, 0.5, 45.5, 90)] == [100] * 5


@pytest.mark.parametrize(
    ("name", "deaths"),
    [("M3", {}), ("M8", {}), *(pytest.param("M8", each, marks=pytest.mark.slow) for each in DEATHS)],
)
def test_class_means_are_means_over_pairs_of_the_living(name, deaths):
    family, times = recorded(name, **SMALL, **deaths), [-1, 0, 1, 33, 60.5, 90, 99]
    between = plain_kinship(family.mother.tolist(), family.father.tolist())
    means = class_kinship(family, [3, 5, 50], times)
    group = [sum(status >= cut for cut in (3, 5, 50)) for status in family.status]
    for t, found in zip(times, means.values, strict=True):
        pairs = {cell: [] for cell in np.ndindex(4, 4)}
        for a, b in itertools.permutations(family.alive(t).tolist(), 2):
            pairs[group[a], group[b]].append(between(a, b))
        np.testing.assert_allclose(found.ravel(), [np.mean(p or np.nan) for p in pairs.values()], rtol=1e-12)
    everyone = kinship(family, family.alive())
    assert class_kinship(family, [], [90]).item() == pytest.approx(everyone[np.triu_indices(40, 1)].mean())


def test_closed_classes_are_unrelated_unless_they_share_a_past():
    size = {"population": 200, "epsilon": 49, "boundaries": "fixed", "marriages": 1000}
    later = recorded("M1", **size)
    alone = class_kinship(later, [50], [1000]).values[0]
    assert alone[0, 1] == 0 < alone.diagonal().min()
    with_past = class_kinship(later.after(recorded("M3", **size)), [50], [0, 1000]).values
    # Two children hand on just what their two parents had, so this mean cannot move.
    assert with_past[1, 0, 1] == pytest.approx(with_past[0, 0, 1], rel=1e-12)
    assert with_past[1].diagonal().min() > with_past[1, 0, 1] > 0


def test_bad_and_oversized_requests_are_refused(monkeypatch):
    family = Pedigree([-1, -1, 0], [-1, -1, 1])
    crowd = recorded("M3", population=13_000, marriages=10)
    for call, message in [
        (lambda: kinship([[-1], [-1]]), "Give a Pedigree"),
        (lambda: kinship(family, [3]), "from 0 to 2"),
        (lambda: kinship(family, [True, False]), "flat list"),
        (lambda: degrees(family, -1), "from 0 to 2"),
        (lambda: class_kinship(family, [5], [0]), "no status"),
        (lambda: class_kinship(family, 5, [0]), "flat list"),
        (lambda: class_kinship(crowd, [5, 5], [0]), "each above the last"),
        (lambda: class_kinship(crowd, [5], [np.nan]), "finite"),
        (lambda: class_kinship(crowd, [5], range(1001)), "at most 1,000"),
        (lambda: class_kinship(crowd, [5], [10]), "12,000 people at once"),
        (lambda: kinship(crowd), "12,000 people at once"),
    ]:
        with pytest.raises(InputError, match=message):
            call()
    assert kinship(crowd, [13_000, 13_001])[0, 1] == 1 / 4  # two siblings need only their own ancestors
    monkeypatch.setattr(kinship_matrix, "MOST_WORK", 5)
    with pytest.raises(InputError, match="coefficients"):
        kinship(family, [2])
    monkeypatch.setattr(kinship_matrix, "MOST_ROWS", 2)
    with pytest.raises(InputError, match="this needs 3"):
        kinship(family, [2])
