"""The network of chiefdoms in plain Python, from its description. The paper's rules come from `plain`."""

import random
from dataclasses import dataclass

import numpy as np
import plain
from plain import F, M


@dataclass(eq=False)
class Person:
    sex: int
    status: int
    birthplace: int
    removed: float = np.inf  # generations from the nearest holder among self and ancestors
    holder: bool = False


def neighbours(model, village):
    count = model.villages
    if count == 1 or model.network == "none":
        return [village]
    if model.network == "ring":
        return sorted({(village - 1) % count, (village + 1) % count})
    if model.network == "star" and village:
        return [0]
    return [other for other in range(count) if other != village]


class Chiefdoms(plain.Plain):
    def __init__(self, model, seed):
        super().__init__(model, seed)
        self.random = random.Random(seed)
        founders = [(sex, status) for sex in (F, M) for status in self.agents[sex]]
        self.random.shuffle(founders)
        self.villages = [[] for _ in range(model.villages)]
        for number, (sex, status) in enumerate(founders):
            home = model.villages - 1 - number % model.villages
            self.villages[home].append(Person(sex, int(status * (model.outlying_scale if home else 1)), home))
        for home in range(model.villages):
            for _ in range(model.offices):
                self.install(self.claimant(home), bonus=0)
        self.couples, self.encounters = [], 0
        self.count()

    def count(self):
        self.everyone = [(person, home) for home, village in enumerate(self.villages) for person in village]
        self.agents = [{person.status for person, _ in self.everyone if person.sex == sex} for sex in (F, M)]

    def ranking(self, person):
        return person.removed <= self.model.claim_generations

    def visits(self, person):
        return self.model.visitors == "anyone" or self.ranking(person)

    def claim(self, person):
        rule = self.model.succession
        return (rule == "descent" and self.ranking(person), 0 if rule == "lot" else person.status)

    def claimant(self, home):
        free = [person for person in self.villages[home] if not person.holder]
        return max(free, key=lambda person: (self.claim(person), self.random.random()))

    def install(self, person, bonus):
        person.holder, person.removed = True, 0
        person.status = min(person.status + bonus, self.model.levels - 1)

    def replace(self, home, old, new):
        self.villages[home][self.villages[home].index(old)] = new

    def fill_office(self, home):
        winner, away = self.claimant(home), self.random.choice(neighbours(self.model, home))
        if self.model.foreign_claims and self.claim(rival := self.claimant(away)) > self.claim(winner):
            self.replace(home, winner, rival)
            self.replace(away, rival, winner)
            winner = rival
        self.install(winner, self.model.office_bonus)

    def wed(self, bride, groom):
        (wife, _), (husband, _) = bride, groom
        self.couples.append((wife.status, husband.status, bride[1] != groom[1]))
        children = self.children(wife.status, husband.status)
        for (parent, home), (sex, status) in zip((bride, groom), children, strict=True):
            child = Person(sex, self.achieve(status), home, min(wife.removed, husband.removed) + 1)
            self.replace(home, parent, child)
        for parent, home in (bride, groom):
            if parent.holder:
                self.fill_office(home)
        self.count()

    def meet(self):
        seeker, home = self.random.choice(self.everyone)
        away, hosts = home, self.villages[home]
        if self.visits(seeker) and self.random.random() < self.model.visiting:
            away = self.random.choice(neighbours(self.model, home))
            hosts = filter(self.visits, self.villages[away])
        if not (hosts := [person for person in hosts if person.sex != seeker.sex]):
            return
        bride, groom = sorted([(seeker, home), (self.random.choice(hosts), away)], key=lambda x: x[0].sex)
        her, his = bride[0].status, groom[0].status
        she_will, he_will = self.accepts(F, her, his), self.accepts(M, his, her)
        self.lists[F, her].append((his, he_will))
        self.lists[M, his].append((her, she_will))
        if she_will and he_will:
            self.wed(bride, groom)

    def highest(self, home, sex):
        return max((p for p in self.villages[home] if p.sex == sex), key=lambda p: p.status), home

    def play(self):
        """Some figures of one run, which must not stall."""
        while len(self.couples) < self.model.marriages:
            if self.encounters < self.model.alliances:
                self.wed(self.highest(0, F), self.highest(1 + self.encounters % (self.model.villages - 1), M))
            else:
                self.meet()
            self.encounters += 1
        wife, husband, between = np.array(self.couples).T
        holders = [(person, home) for person, home in self.everyone if person.holder]
        return {
            "encounters": self.encounters,
            "gap": abs(wife - husband).sum(),
            "wives": wife.sum(),
            "between": between.sum(),
            "wives between": wife @ between,
            "status": sum(person.status for person, _ in self.everyone),
            "seat": sum(person.status for person in self.villages[0]),
            "holders": sum(person.status for person, _ in holders),
            "foreign": sum(person.birthplace != home for person, home in holders),
        }
