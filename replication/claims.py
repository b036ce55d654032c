"""Each checkable claim of Belding (2004), in our words, with the checks that decide it."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from endogamy import paper_model, simulate
from replication.evidence import END, Evidence
from replication.markets import SHAPES, trials
from replication.verdicts import Check, above, below, exactly, within

Checks = Iterator[Check]


class Claim(NamedTuple):
    section: str
    text: str
    checks: Callable[[Evidence], Checks]


CLAIMS: list[Claim] = []


def claim(section: str, text: str) -> Callable[[Callable[[Evidence], Checks]], None]:
    return lambda checks: CLAIMS.append(Claim(section, text, checks))


@claim("3.1", "The proof gives the classes for any distribution of status.")
def any_distribution(e: Evidence) -> Checks:
    wrong = sum(trials(e.runs, e.seed, shape)[0] for shape in SHAPES)
    yield Check(f"couples mispredicted ({', '.join(SHAPES)})", exactly(0), wrong)


@claim("3.1", "It holds if the sexes differ in selectivity, for optimising agents, and with one sex.")
def any_selectivity(e: Evidence) -> Checks:
    for rules in ("unequal", "optimal"):
        yield Check(f"mispredicted, {rules} bars", exactly(0), trials(e.runs, e.seed, "flat", rules)[0])
    yield Check("mispredicted, one sex", exactly(0), trials(e.runs, e.seed, "flat", sexes=1)[0])


@claim("3.1", "One sex may have a lowest class that nobody marries.")
def left_over(e: Evidence) -> Checks:
    sexes = trials(e.runs, e.seed, "flat", "unequal")[1]
    yield Check("share of populations with one such sex", above(0), sexes == 1)
    yield Check("with two", exactly(0), (sexes == 2).astype(int))


@claim("4.1", "With clones, the distributions of sex and status never change.")
def constant_census(e: Evidence) -> Checks:
    moved = sum(abs(np.diff(e(name).by_sex, axis=1)).sum((1, 2, 3)) for name in ("M1", "M2", "M3"))
    yield Check("total change in M1 to M3", exactly(0), moved)


@claim("4.1.1", "Rational agents form ten classes at once, and keep them.")
def ten_classes(e: Evidence) -> Checks:
    yield Check("classes in M1's first 2,000 marriages", exactly(10), e.classes("M1", marriages=2000))
    yield Check("classes at the end", exactly(10), e.classes("M1"))


@claim("4.1.1", "Jumps in hypergamy mark the class boundaries.")
def hypergamy_jumps(e: Evidence) -> Checks:
    differ = e.jumps(e("M1"), 1) != e.lines(e("M1"))[:, 1]
    yield Check("M1's levels with a jump or a boundary but not both", exactly(0), differ.sum(1))


@claim("4.1.1", "ε = 49 gives nobles and commoners.")
def two_classes(e: Evidence) -> Checks:
    yield Check("classes in M1", exactly(2), e.classes("M1", epsilon=49, marriages=10_000))


@claim("4.1.1", "ε = 100/n − 1 gives n classes.")
def n_classes(e: Evidence) -> Checks:
    counts = (4, 5, 20, 25, 50, 100)
    error = sum(abs(e.classes("M1", epsilon=100 // n - 1, marriages=10_000) - n) for n in counts)
    yield Check(f"total error for n = {', '.join(map(str, counts))}", exactly(0), error)


@claim("4.1.2", "Learners form the top class by 10,000 marriages, and lower ones by 20,000.")
def top_down(e: Evidence) -> Checks:
    lines = e.lines(e("M2"))
    yield Check("share of M2 runs with a boundary at 90 ± 1 by 10,000", above(0.5), lines[:, 1, 89:92].any(1))
    yield Check("boundaries below that by 10,000", below(0.5), lines[:, 1, :89].sum(1))
    yield Check("by 20,000", above(1), lines[:, 2, :89].sum(1))


@claim("4.1.2", "Learning stagnates after 20,000 marriages.")
def stagnation(e: Evidence) -> Checks:
    for sample, window in ((2, "ending"), (3, "starting")):
        gained = e.classes("M2") - e.classes("M2", sample)
        yield Check(f"classes gained after the window {window} at 20,000", within(e.about, 0), gained)


@claim("4.1.2", "Learners end with only about five clear classes.")
def five_learnt(e: Evidence) -> Checks:
    yield Check("classes in M2", within(e.about, 5), e.classes("M2"))
    yield Check("classes in M2 less those in M1", below(0), e.classes("M2") - e.classes("M1"))


@claim("4.1.3", "The interval strategy alone makes spouses alike, but makes no classes.")
def band_only(e: Evidence) -> Checks:
    yield Check("spouses' correlation in M3", above(0.9), e("M3").correlation)
    yield Check("classes", exactly(1), e.classes("M3"))


@claim("4.2", "Averaging makes peaks, and in time gaps, under every strategy.")
def peaks_and_gaps(e: Evidence) -> Checks:
    for name in ("M4", "M5", "M6"):
        yield Check(f"{name}'s emptiest level (%)", below(e.sparse), e.emptiest(e(name))[:, END])


@claim("4.2", "Classes contract toward their middles.")
def regression(e: Evidence) -> Checks:
    runs, from_middle = e("M4"), np.arange(100) % 10 - 4.5
    yield Check("sd in M4's classes, 30,000 less 10,000", below(0), e.width(runs, 3) - e.width(runs, 1))
    offset = (runs.census[:, 3] * from_middle).sum(1) / runs.census[:, 3].sum(1)
    yield Check("mean status above their middles", within(e.slack, 0), offset)


@claim("4.2", "With averaging, even the interval strategy makes classes.")
def averaging_alone(e: Evidence) -> Checks:
    yield Check("share of M6 runs with classes", above(0.5), e.classes("M6") > 1)


@claim("4.2", "In M6, gaps appear after about 30,000 marriages.")
def timing_of_gaps(e: Evidence) -> Checks:
    sparse = e.emptiest(e("M6")) < e.sparse
    sparse[:, END] = True  # a run without a gap counts as if one came at its end
    yield Check("first sample with a gap (thousands)", within(10 * e.about, 30), 10 * sparse.argmax(1))


@claim("4.2", "M6's gaps are driven by the ends of the scale.")
def driven_by_ends(e: Evidence) -> Checks:
    census = e("M6").census[:, 3]
    middle, outer = census[:, 30:70], np.hstack([census[:, 10:30], census[:, 70:90]])
    yield Check("unevenness at 30,000, outer levels over middle", above(1), outer.std(1) / middle.std(1))
    lines = e.lines(e("M6"))
    first = lines[np.arange(e.runs), lines.any(2).argmax(1)]
    outside = first[:, :33].any(1) | first[:, 68:].any(1)
    yield Check("share of runs with a first boundary in an outer third", above(2 / 3), outside)


@claim("4.2", "M6 tends to end with five classes.")
def five_classes(e: Evidence) -> Checks:
    yield Check("classes", within(e.slack, 5), e.classes("M6"))
    yield Check("share of runs with exactly five", above(0.5), e.classes("M6") == 5)


@claim("4.2", "In general it ends with ⌊100 / (2ε + 2)⌋ classes: the 1/(2d) rule.")
def rule_for_epsilon(e: Evidence) -> Checks:
    for epsilon in (4, 14, 19, 24):
        predicted = within(e.slack, 100 // (2 * (epsilon + 1)))
        yield Check(f"classes for ε = {epsilon}", predicted, e.classes("M6", epsilon=epsilon))


@claim("4.2", "Averaging raises endogamy under every strategy.")
def raises_endogamy(e: Evidence) -> Checks:
    for averaged, cloned in (("M4", "M1"), ("M5", "M2"), ("M6", "M3")):
        rise = e(averaged).index[:, END] - e(cloned).index[:, END]
        yield Check(f"index of {averaged} less {cloned}'s", above(0), rise)


@claim("4.2", "A weighted average does so too, but less.")
def weighted_average(e: Evidence) -> Checks:
    index = e("M6", mother_weight=e.weight).index[:, END]
    yield Check("index of weighted M6 less M3's", above(0), index - e("M3").index[:, END])
    yield Check("less plain M6's", below(0), index - e("M6").index[:, END])


@claim("4.2", "Hypergamy fails as a measure when peaks are narrow, though endogamy is high.")
def hypergamy_fails(e: Evidence) -> Checks:
    found = e.jumps(e("M4"), END).sum(1) / (e.classes("M4") - 1)
    yield Check("jumps for each boundary in M4", below(0.5), found)
    yield Check("index", above(0.9), e("M4").index[:, END])


@claim("4.3", "Achieved status fills the gaps.")
def fills_gaps(e: Evidence) -> Checks:
    for name in ("M7", "M8", "M9"):
        yield Check(f"{name}'s emptiest level (%)", above(e.sparse), e.emptiest(e(name))[:, END])


@claim("4.3", "Gaps remain if its spread is small.")
def small_spread(e: Evidence) -> Checks:
    for name in ("M7", "M8", "M9"):
        emptiest = e.emptiest(e(name, achieved_sd=e.small_sd))[:, END]
        yield Check(f"{name}'s emptiest level (%)", below(e.sparse), emptiest)


@claim("4.3", "Peaks stop narrowing, at a width set by the spread.")
def bounded_width(e: Evidence) -> Checks:
    narrow = e("M7", achieved_sd=e.small_sd)
    before, last, wide = e.width(narrow, 7), e.width(narrow, END), e.width(e("M7"), END)
    yield Check("sd in M7's classes (small spread), end over 70,000", within(0.05, 1), last / before)
    yield Check("sd with spread 2 over that with the small spread", above(1), wide / last)


@claim("4.3", "If the spread is large enough, the distribution stays smooth.")
def large_spread(e: Evidence) -> Checks:
    for name in ("M7", "M8", "M9"):
        yield Check(f"{name}'s deepest valley", below(e.deep), e.valley(e(name, achieved_sd=e.large_sd)))


@claim("6", "Parents of status 99 and 49 have children of 79, who outrank the father's village.")
def thought_experiment(e: Evidence) -> Checks:
    only = np.eye(100)
    sexes = {"female_distribution": only[99], "male_distribution": only[49]}
    model = paper_model("M6", epsilon=50, marriages=1, rounding=e.rounding, **sexes)
    born = simulate(model, e.runs, e.seed)["census"].sum("sex").diff("t").argmax("status")[:, 0]
    yield Check("their status", exactly(79), born)
    yield Check("their status", above(49), born)
