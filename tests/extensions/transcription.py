"""Every extension at once in plain Python, from their descriptions. No code is shared with them."""

import random
from collections import defaultdict, deque
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from endogamy import simulate
from endogamy.model import parameters

DEFAULTS = {name: field.default for name, field in parameters().items()} | {"villages": 1, "offices": 0}
SEXES = ("female", "male")


@dataclass(eq=False)
class Agent:
    sex: int
    traits: list
    weights: list
    home: int
    removed: float = np.inf  # at birth: generations from the nearest ancestor who held office
    holder: bool = False
    age: int = 0

    @cached_property
    def status(self):
        return int(sum(self.traits) / len(self.traits) + 0.5)


class Plain:
    """Knows the default options and network, uniform founders and equal common weights."""

    def __init__(self, model, seed):
        vars(self).update(DEFAULTS | vars(model))
        self.random = random.Random(seed)
        self.find = cache(self.find)
        self.statuses = cache(self.statuses)
        self.alive = [self.founder(number % self.villages) for number in range(self.population)]
        half = self.population // self.villages // 2
        self.latest = {
            (home, sex): deque([replace(a) for a in (self.find(home, sex) * half)[:half]], half)
            for home in range(self.villages)
            for sex in (0, 1)
        }
        for home in list(range(self.villages)) * self.offices:
            self.claimant(home).holder = True
        self.lists = defaultdict(lambda: deque(maxlen=self.memory))
        self.couples, self.ages, self.encounters, self.deaths, self.between = [], [], 0, 0, 0
        while len(self.couples) < self.marriages:
            if self.encounters and self.encounters % round(self.meetings * self.population / 2) == 0:
                self.end_year()
                self.forget()
            self.encounters += 1
            if pair := self.draw():
                self.meet(*pair)

    def blur(self, status, sd):
        return min(max(status + round(self.random.gauss(0, sd)), 0), self.levels - 1) if sd else status

    def founder(self, home):
        def draw():
            return self.blur(self.random.randrange(self.levels), self.achieved_sd)

        first, d = draw(), self.disagreement
        traits = [
            first if self.random.random() < self.trait_correlation**0.5 else draw()
            for _ in range(self.traits)
        ]
        traits = [int(trait * (self.outlying_scale if home else 1)) for trait in traits]
        own = [self.random.expovariate(1) for _ in traits]
        weights = [(1 - d) / self.traits + d * w / sum(own) for w in own]
        return Agent(self.random.randrange(2), traits, weights, home)

    def find(self, home, sex):
        return [agent for agent in self.alive if agent.home == home and agent.sex == sex]

    def statuses(self, sex):
        return {agent.status for agent in self.alive if agent.sex == sex}

    def forget(self):
        """People have come or gone."""
        self.find.cache_clear()
        self.statuses.cache_clear()

    def ranking(self, agent):
        return agent.holder or agent.removed <= self.claim_generations

    def neighbour(self, home):
        return (home + self.random.choice([-1, 1])) % self.villages

    def draw(self):
        seeker = self.random.choice(self.alive)
        if self.ranking(seeker) and self.random.random() < self.visiting:
            hosts = list(filter(self.ranking, self.find(self.neighbour(seeker.home), 1 - seeker.sex)))
        else:
            hosts = self.find(seeker.home, 1 - seeker.sex)
        return hosts and sorted([seeker, self.random.choice(hosts)], key=lambda agent: agent.sex)

    def claim(self, agent):
        return self.ranking(agent), agent.status

    def claimant(self, home):
        free = [agent for agent in self.alive if agent.home == home and not agent.holder]
        return max(free, key=lambda agent: (self.claim(agent), self.random.random()))

    def fill_office(self, home):
        winner, rival = self.claimant(home), self.claimant(self.neighbour(home))
        if self.claim(rival) > self.claim(winner):
            winner.home, rival.home, winner = rival.home, home, rival
        winner.holder = True
        winner.traits = [min(trait + self.office_bonus, self.levels - 1) for trait in winner.traits]
        del winner.status

    def aspiration(self, sex, status):
        if self.strategy == "rational":
            left = [self.statuses(0), self.statuses(1)]
            while left[1 - sex]:
                if status >= max(left[sex]) - self.epsilon:
                    return max(left[1 - sex])
                left = [levels.intersection(range(max(levels) - self.epsilon)) for levels in left]
            return -1
        seen = self.lists[sex, status]
        if self.strategy == "interval" or len(seen) < self.memory:
            return status
        return max((suitor for suitor, willing in seen if willing), default=status)

    def willing(self, agent, suitor):
        aspiration = max(self.aspiration(agent.sex, agent.status) - int(self.impatience * agent.age), 0)
        if self.accept:
            return self.random.random() < self.accept.function(SEXES[agent.sex], aspiration, suitor)
        return suitor >= aspiration - self.epsilon

    def meet(self, *pair):
        seen, willing = [], []
        for agent, suitor in (pair, pair[::-1]):
            worth = int(sum(w * x for w, x in zip(agent.weights, suitor.traits, strict=True)) + 0.5)
            seen.append(self.blur(worth, self.misperception))
            willing.append(self.willing(agent, seen[-1]) or self.random.random() < self.love)
        for sex, agent in enumerate(pair):
            self.lists[sex, agent.status].append((seen[sex], willing[1 - sex]))
        if all(willing):
            self.marry(*pair)
            self.forget()

    def inherited(self, sex, mother, father):
        if self.inherit:
            return round(self.inherit.function(SEXES[sex], mother, father))
        return (mother, father)[sex] if self.inheritance == "clone" else round((mother + father) / 2)

    def twin(self, home, sex):
        return replace(self.random.choice(self.latest[home, sex]))

    def marry(self, wife, husband):
        self.couples.append((wife.status, husband.status, wife.traits[0], husband.traits[0]))
        self.ages.append(wife.age)
        self.between += wife.home != husband.home
        fertile = self.random.random() < 1 - self.fertility_decline * wife.age
        removed = 1 + min(0 if parent.holder else parent.removed for parent in (wife, husband))
        for parent in (wife, husband):
            sex = parent.sex if self.inheritance == "clone" else self.random.randrange(2)
            traits = [self.inherited(sex, *both) for both in zip(wife.traits, husband.traits, strict=True)]
            traits = [self.blur(trait, self.achieved_sd) for trait in traits]
            child = Agent(sex, traits, parent.weights, parent.home, removed)
            if fertile:
                self.latest[parent.home, sex].append(replace(child))
            self.alive[self.alive.index(parent)] = child if fertile else self.twin(parent.home, sex)
        for parent in (wife, husband):
            if parent.holder:
                self.fill_office(parent.home)

    def end_year(self):
        for agent in self.alive[:]:
            if self.random.random() < self.mortality * (1 + self.senescence) ** agent.age:
                self.deaths += 1
                sex = self.random.randrange(2) if self.inheritance == "average" else agent.sex
                sibling = replace(agent, age=0, holder=False)
                heir = sibling if self.heirs == "siblings" else self.twin(agent.home, sex)
                self.alive[self.alive.index(agent)] = heir
                if agent.holder:
                    self.fill_office(agent.home)
            agent.age += 1

    def figures(self):
        wife, husband, her_first, his_first = np.array(self.couples).T
        return {
            "encounters": self.encounters,
            "gap": np.abs(wife - husband).mean(),
            "wife": wife.mean(),
            "spread": np.std([a.status for a in self.alive]),
            "first gap": np.abs(her_first - his_first).mean(),
            "deaths": self.deaths,
            "bride's age": np.mean(self.ages),
            "between": self.between,
            "holders": sum(a.status for a in self.alive if a.holder),
        }


def figures(model, runs, seed=0):
    """The same figures from the library, as far as the model records them. Each has a value for each run."""
    data = simulate(model, runs, seed, workers=1)
    wife, husband, status = data["wife"], data["husband"], data["status"]
    everything = ("t", "wife", "husband")
    census = data["census"].isel(t=-1).sum("sex") / model.population
    found = {
        "encounters": data["encounters"].sum("t"),
        "gap": (data["marriages"] * abs(wife - husband)).sum(everything) / model.marriages,
        "wife": (data["marriages"] * wife).sum(everything) / model.marriages,
        "spread": np.sqrt((census * status**2).sum("status") - (census * status).sum("status") ** 2),
    }
    if "trait_marriages" in data:
        found["first gap"] = (data["trait_marriages"] * abs(wife - husband)).sum(everything) / model.marriages
    if "deaths" in data:
        found["deaths"] = data["deaths"].sum(("t", "sex", "status"))
        found["bride's age"] = data["years_single"].sel(sex="female").sum(("t", "status")) / model.marriages
    if "holders" in data:
        found["between"] = data["between_villages"].sum(everything)
        found["holders"] = (data["holders"].isel(t=-1) * status).sum("status")
    return {name: values.values for name, values in found.items()}


def assert_alike(ours, theirs):
    """The means of the figures that both have differ by less than four standard errors."""
    for name in ours.keys() & theirs.keys():
        a, b = ours[name], theirs[name]
        error = np.sqrt(np.var(a, ddof=1) / len(a) + np.var(b, ddof=1) / len(b))
        assert abs(np.mean(a) - np.mean(b)) <= 4 * error, (name, np.mean(a), np.mean(b), error)


def assert_matches_plain_python(model, runs=25):
    plain = [Plain(model, seed).figures() for seed in range(runs)]
    assert_alike(figures(model, 8 * runs), {name: [run[name] for run in plain] for name in plain[0]})
