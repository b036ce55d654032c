"""Noise, ageing and several traits in plain Python, from their descriptions. No code is shared with them."""

import random
from collections import defaultdict, deque
from dataclasses import dataclass

import numpy as np

from endogamy import simulate
from endogamy.model import parameters

DEFAULTS = {name: field.default for name, field in parameters().items()}


@dataclass(eq=False)
class Agent:
    traits: list
    weights: list
    age: int = 0

    @property
    def status(self):
        return int(sum(self.traits) / len(self.traits) + 0.5)


class Plain:
    """Knows the paper's default options, uniform founders and equal common weights."""

    def __init__(self, model, seed):
        vars(self).update(DEFAULTS | vars(model))
        self.random = random.Random(seed)
        self.alive = [[], []]
        for _ in range(self.population):
            self.alive[self.random.randrange(2)].append(self.founder())
        half = self.population // 2
        self.latest = [deque([a.status for a in (sex * half)[:half]], half) for sex in self.alive]
        self.lists = defaultdict(lambda: deque(maxlen=self.memory))
        self.couples, self.ages, self.encounters, self.deaths = [], [], 0, 0
        while len(self.couples) < self.marriages and all(self.alive):
            if self.encounters and self.encounters % round(self.meetings * self.population / 2) == 0:
                self.end_year()
            self.encounters += 1
            self.meet(*(self.random.choice(sex) for sex in self.alive))

    def blur(self, status, sd):
        return min(max(status + round(self.random.gauss(0, sd)), 0), self.levels - 1) if sd else status

    def founder(self):
        def draw():
            return self.blur(self.random.randrange(self.levels), self.achieved_sd)

        first, d = draw(), self.disagreement
        traits = [
            first if self.random.random() < self.trait_correlation**0.5 else draw()
            for _ in range(self.traits)
        ]
        own = [self.random.expovariate(1) for _ in traits]
        return Agent(traits, [(1 - d) / self.traits + d * w / sum(own) for w in own])

    def aspiration(self, sex, status):
        if self.strategy == "rational":
            left = [{a.status for a in agents} for agents in self.alive]
            while left[1 - sex]:
                if status >= max(left[sex]) - self.epsilon:
                    return max(left[1 - sex])
                left = [{s for s in levels if s < max(levels) - self.epsilon} for levels in left]
            return -1
        seen = self.lists[sex, status]
        if self.strategy == "interval" or len(seen) < self.memory:
            return status
        return max((suitor for suitor, willing in seen if willing), default=status)

    def meet(self, *pair):
        seen, willing = [], []
        for sex, (agent, suitor) in enumerate((pair, pair[::-1])):
            worth = int(sum(w * x for w, x in zip(agent.weights, suitor.traits, strict=True)) + 0.5)
            seen.append(self.blur(worth, self.misperception))
            bar = self.aspiration(sex, agent.status) - self.epsilon - self.impatience * agent.age
            willing.append(seen[sex] >= bar or self.random.random() < self.love)
        for sex, agent in enumerate(pair):
            self.lists[sex, agent.status].append((seen[sex], willing[1 - sex]))
        if all(willing):
            self.marry(*pair)

    def marry(self, wife, husband):
        self.couples.append((wife.status, husband.status, wife.traits[0], husband.traits[0]))
        self.ages.append(wife.age)
        self.alive[0].remove(wife)
        self.alive[1].remove(husband)
        fertile = self.random.random() < 1 - self.fertility_decline * wife.age
        for sex, parent in enumerate((wife, husband)):
            traits = parent.traits
            if self.inheritance == "average":
                sex = self.random.randrange(2)
                traits = [round((x + y) / 2) for x, y in zip(wife.traits, husband.traits, strict=True)]
            child = Agent([self.blur(x, self.achieved_sd) for x in traits], parent.weights)
            if fertile:
                self.latest[sex].append(child.status)
            else:
                child = Agent([self.random.choice(self.latest[sex])], [1])
            self.alive[sex].append(child)

    def end_year(self):
        everyone = [(sex, agent) for sex in (0, 1) for agent in self.alive[sex]]
        for sex, agent in everyone:
            if self.random.random() < self.mortality * (1 + self.senescence) ** agent.age:
                self.alive[sex].remove(agent)
                self.deaths += 1
                by_chance = self.heirs == "children" and self.inheritance == "average"
                heir = self.random.randrange(2) if by_chance else sex
                status = agent.status if self.heirs == "siblings" else self.random.choice(self.latest[heir])
                self.alive[heir].append(Agent([status], [1]))
            agent.age += 1

    def figures(self):
        wife, husband, her_first, his_first = np.array(self.couples).T
        return {
            "encounters": self.encounters,
            "gap": np.abs(wife - husband).mean(),
            "wife": wife.mean(),
            "spread": np.std([a.status for sex in self.alive for a in sex]),
            "first gap": np.abs(her_first - his_first).mean(),
            "deaths": self.deaths,
            "bride's age": np.mean(self.ages),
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
