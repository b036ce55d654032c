"""The paper's nine models as a Mesa user would write them, to time the library against.

It takes two precautions that a profiler would suggest: agents are drawn from plain lists, since
indexing an AgentSet copies it, and the classes are worked out again only when they can have moved.
"""

from collections import Counter, defaultdict, deque

import mesa

from endogamy import Model


class Person(mesa.Agent):
    """Someone with a sex (0 is female) and a status."""

    def __init__(self, model: "Chiefdom", sex: int, inherited: int) -> None:
        super().__init__(model)
        achieved = round(self.random.gauss(0, model.p.achieved_sd)) if model.p.achieved_sd else 0
        self.sex, self.status = sex, min(max(inherited + achieved, 0), model.p.levels - 1)
        model.single[sex].append(self)
        model.count(self, +1)

    def accepts(self, suitor: "Person") -> bool:
        model, aspiration = self.model, self.status
        if model.p.strategy == "rational":
            aspiration = model.best_suitors()[self.sex, self.status]
        elif model.p.strategy == "learning":
            gossip = model.gossip[self.sex, self.status]
            if len(gossip) == model.p.memory and (best := max(gossip)) >= 0:
                aspiration = best
        return suitor.status >= aspiration - model.p.epsilon


class Chiefdom(mesa.Model):
    """A step is one encounter."""

    def __init__(self, p: Model, seed: int) -> None:
        super().__init__(seed=seed)
        self.p, self.married = p, 0
        self.single: tuple[list[Person], list[Person]] = ([], [])
        self.gossip: dict[tuple[int, int], deque[int]] = defaultdict(lambda: deque(maxlen=p.memory))
        self.census: Counter[tuple[int, int]] = Counter()
        self.window: Counter[tuple[int, int]] = Counter()
        self.best: dict[tuple[int, int], int] = {}
        for _ in range(p.population):
            Person(self, self.random.randrange(2), self.random.randrange(p.levels))
        self.datacollector = mesa.DataCollector({"marriages": "window", "census": "census"})
        self.datacollector.collect(self)

    def count(self, person: Person, change: int) -> None:
        before = self.census[person.sex, person.status]
        self.census[person.sex, person.status] += change
        if 0 in (before, before + change):
            self.best = {}

    def best_suitors(self) -> dict[tuple[int, int], int]:
        if not self.best:
            free = [sorted(status for s, status in +self.census if s == sex) for sex in (0, 1)]
            while any(free):
                tops = [levels[-1] if levels else -1 for levels in free]
                for sex, levels in enumerate(free):
                    while levels and levels[-1] >= tops[sex] - self.p.epsilon:
                        self.best[sex, levels.pop()] = tops[1 - sex]
        return self.best

    def step(self) -> None:
        places = [self.random.randrange(len(group)) for group in self.single]
        woman, man = self.single[0][places[0]], self.single[1][places[1]]
        she_will, he_will = woman.accepts(man), man.accepts(woman)
        if self.p.strategy == "learning":
            self.gossip[0, woman.status].append(man.status if he_will else -1)
            self.gossip[1, man.status].append(woman.status if she_will else -1)
        if she_will and he_will:
            self.marry(woman, man, places)

    def marry(self, woman: Person, man: Person, places: list[int]) -> None:
        self.window[woman.status, man.status] += 1
        for parent, group, place in zip((woman, man), self.single, places, strict=True):
            group[place] = group[-1]
            group.pop()
            self.count(parent, -1)
            parent.remove()
        for parent in (woman, man):
            if self.p.inheritance == "clone":
                Person(self, parent.sex, parent.status)
            else:
                Person(self, self.random.randrange(2), round((woman.status + man.status) / 2))
        self.married += 1
        self.running = self.married < self.p.marriages
        if self.married % self.p.sample_every == 0:
            self.datacollector.collect(self)
            self.window = Counter()


def run(model: Model, seed: int = 0) -> tuple[float, float]:
    """Play one run. Returns the encounters a marriage, and the gap between spouses in the last window."""
    chiefdom = Chiefdom(model, seed)
    chiefdom.run_model()
    last = chiefdom.datacollector.model_vars["marriages"][-1]
    gap = sum(abs(wife - husband) * couples for (wife, husband), couples in last.items()) / last.total()
    return chiefdom.steps / model.marriages, gap
