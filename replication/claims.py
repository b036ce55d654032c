"""Each claim of Belding (2004) that a run could contradict, in our words, with the checks that decide it.

A claim yields its checks, the first of which gives its number in the summary, and then any remarks.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from replication.evidence import Evidence
from replication.markets import AGENTS, SHAPES, trials
from replication.runs import END
from replication.thresholds import ABOUT, CLEAR, DEEP, FAINT, HIGH, SPARSE, STEADY, STRENGTH, reasonable
from replication.verdicts import DIFFERENCE_OF_SHARES, PERCENT, SHARE, Check, above, below, exactly, within

Findings = Iterator[Check | str]


class Claim(NamedTuple):
    section: str
    text: str
    number: str  # how the summary words the first check's value
    examine: Callable[[Evidence], Findings]


CLAIMS: list[Claim] = []


def claim(section: str, text: str, number: str) -> Callable[[Callable[[Evidence], Findings]], None]:
    return lambda examine: CLAIMS.append(Claim(section, text, number, examine))


@claim("3.1", "The proof finds the classes, whatever the distribution of status.", "{} couples misjudged")
def any_distribution(e: Evidence) -> Findings:
    wrong = sum(trials(e.runs, e.seed, shape)[0] for shape in SHAPES)
    yield Check("The number of couples that the proof gets wrong", exactly(0), wrong, 0)
    yield (
        f"In random populations of {AGENTS} women and {AGENTS} men, agents with no idea of class revise whom "
        "they accept until nobody changes. We then ask of every woman and man whether the proof says rightly "
        f"if they would marry. The distributions of status are of {len(SHAPES)} shapes: {', '.join(SHAPES)}."
    )


@claim(
    "3.1",
    "The proof holds if one sex is choosier, if agents optimise, and with one sex.",
    "{} couples misjudged",
)
def any_selectivity(e: Evidence) -> Findings:
    for rules, sexes, when in (
        ("unequal", 2, "one sex is choosier"),
        ("optimal", 2, "agents optimise as Burdett and Coles's do"),
        ("equal", 1, "there is one sex"),
    ):
        wrong = trials(e.runs, e.seed, "flat", rules, sexes)[0]
        yield Check(f"The number of couples that it gets wrong when {when}", exactly(0), wrong, 0)


@claim("3.1", "One sex can have a lowest class that nobody marries.", "seen in {}% of populations")
def left_over(e: Evidence) -> Findings:
    sexes = trials(e.runs, e.seed, "flat", "unequal")[1]
    yield Check("The percentage of populations in which one sex has such a class", above(0), sexes == 1)
    yield "In these populations one sex is choosier than the other."


@claim("4.1.1", "Jumps in hypergamy (marrying up) mark class boundaries.", "{}% of jumps are at a boundary")
def hypergamy_jumps(e: Evidence) -> Findings:
    jumps, line = e("M2").jumps(CLEAR), e("M2").strength.sel(t=END) > 0
    near = line | line.shift(status=1, fill_value=False) | line.shift(status=-1, fill_value=False)
    # Some runs have no jump, so we divide by the mean number. The mean of the result is the pooled share.
    usual = jumps.sum("status").mean("run").clip(min=1 / e.runs)
    stray = 100 * (jumps & ~near).sum("status") / usual
    quantity = "The percentage of M2's jumps that lie within a level of a boundary"
    yield Check(quantity, above(50), 100 - stray, 0, PERCENT)
    differ = e("M1").jumps(CLEAR, 10_000) != (e("M1").strength.sel(t=10_000) > 0)
    quantity = "The number of M1's levels that have a jump or a boundary but not both"
    yield Check(quantity, exactly(0), differ.sum("status"), 0)


@claim(
    "4.1.2",
    "Agents who learn whom they can get form the top class by 10,000 marriages, and others by 20,000.",
    "the top class by then in {}% of runs",
)
def top_down(e: Evidence) -> Findings:
    top, lower = {"status": slice(89, 92)}, {"status": slice(89)}
    early = e("M2").rise.sel(t=10_000)
    tallest = early[top].max("status")
    quantity = "The percentage of M2's runs with a jump at status 89, 90 or 91 by 10,000 marriages"
    yield Check(quantity, above(50), tallest > FAINT)
    first = tallest > early[lower].max("status")
    yield Check("The percentage in which that jump is then the tallest", above(50), first)
    later = e("M2").jumps(FAINT, 20_000)[lower].sum("status")
    yield Check("The number of lower jumps by 20,000 marriages", above(1), later)
    yield (
        f"The top jump is still faint at 10,000 marriages. It averages {tallest.mean():.2f}, so this verdict "
        "is near an edge: a reader who asks for a sharper jump than we do "
        "[would leave it open](#appendix-the-thresholds)."
    )


@claim("4.1.2", "Learning stagnates after 20,000 marriages.", "the number of classes then changes by {}")
def stagnation(e: Evidence) -> Findings:
    gained = e("M2").jumps(CLEAR).sum("status") - e("M2").jumps(CLEAR, 30_000).sum("status")
    quantity = "The number of jumps that M2 gains between marriages 20,000 to 30,000 and its last 10,000"
    yield Check(quantity, within(1, 0), gained)


@claim("4.1.2", "Learning gives only about five clear classes.", "{} classes")
def five_learnt(e: Evidence) -> Findings:
    classes = 1 + e("M2").jumps(CLEAR).sum("status")
    yield Check("The number of classes that M2's jumps mark out", within(ABOUT, 5), classes)
    yield Check("To be fewer than rational agents form, it", below(10), classes)
    ours = reasonable(e("M2").classes().mean("run"))
    yield (
        "Learners' boundaries fade toward the bottom of the scale, so the count depends on how sharp a line "
        f"must be. Jumps of over 0.5 give {classes.sel({CLEAR.name: 0.5}).mean():.1f} classes, and jumps of "
        f"over 1 give {classes.sel({CLEAR.name: 1}).mean():.1f}. The table of marriages shows weak lines "
        f"better, and gives {ours.min():.1f} to {ours.max():.1f}, depending on *the least strength*; the "
        f"notebook's count, at 0.5, is {ours.sel({STRENGTH.name: 0.5}):.1f}. Only the paper's images could "
        "show what its author called clear."
    )


@claim("4.1.3", "Marrying near one's own status does not by itself make classes.", "classes in {}% of runs")
def band_only(e: Evidence) -> Findings:
    ever = (e("M3").classes(slice(None)) > 1).any("t")
    yield Check("The percentage of M3's runs that have classes at any sample", below(50), ever)
    yield Check("The percentage that end with a jump", below(50), e("M3").jumps(CLEAR).any("status"))
    yield Check("The correlation between spouses", above(HIGH), e("M3").correlation, 2, (-1, 1))


@claim(
    "4.2",
    "Averaging (children get their parents' mean status) opens gaps on the scale.",
    "gaps in {}% of runs",
)
def gaps(e: Evidence) -> Findings:
    for name in ("M6", "M5", "M4"):
        yield Check(f"The percentage of {name}'s runs that end with a gap", above(50), e(name).gapped())


@claim("4.2", "Averaging makes each class contract.", "classes shrink to {}% of their width")
def regression(e: Evidence) -> Findings:
    m4 = e("M4")
    for early, late in ((10_000, END), (10_000, 20_000)):
        quantity = f"The width of M4's classes at {late:,} marriages, as a percentage of that at {early:,},"
        yield Check(quantity, below(100), 100 * m4.width(late) / m4.width(early), 0)
    yield "A class's width is the standard deviation of its members' statuses."


@claim(
    "4.2",
    "Averaging makes classes even if agents only marry near their own status.",
    "classes in {}% of runs",
)
def averaging_alone(e: Evidence) -> Findings:
    yield Check("The percentage of M6's runs that end with classes", above(50), e("M6").classes() > 1)


@claim("4.2", "In that model (M6), gaps appear after about 30,000 marriages.", "after {} thousand marriages")
def timing_of_gaps(e: Evidence) -> Findings:
    wanted = within(10 * ABOUT, 30)._replace(text="30, give or take ten times *the slack*")
    quantity = "The first sample of M6 with a gap, in thousands of marriages,"
    yield Check(quantity, wanted, 10 * e("M6").first_gap, 0)
    dates = 10 * e("M6").first_gap.mean("run").sel({SPARSE.name: [25, 10, 1]}).values
    yield (
        "Valleys deepen gradually, so the date depends on how empty a gap must be. One first holds a quarter "
        f"as many people as its rims at {dates[0]:.0f} thousand marriages, a tenth at {dates[1]:.0f}, and a "
        f"hundredth at {dates[2]:.0f}. The paper speaks of very few agents or none, and only its images "
        "could show what it means."
    )


@claim(
    "4.2",
    "M6's gaps seem driven by the ends of the scale.",
    "without ends, gaps come {} thousand marriages later",
)
def driven_by_ends(e: Evidence) -> Findings:
    delay = 10 * (e.ring.first_gap - e("M6").first_gap)
    yield Check("The delay of the first gap on a ring, in thousands of marriages,", above(0), delay, 0)
    quantity = "The distance of M6's first gap from the nearer end, for which a random place would give 25,"
    yield Check(quantity, below(25), e("M6").first_gap_from_end(limit=10))
    on_ring = 100 * e.ring.gapped().sel({SPARSE.name: 10}).mean()
    yield (
        "The control is M6 on a scale closed into a ring, so that nobody is at the top or the bottom "
        "([ring.py](../replication/ring.py)). The paper says that the ends suffice to start gaps, and they "
        "do so even [in a model without chance](../notebooks/beyond/large_population.ipynb). It does not say "
        f"that they are needed, and they are not: {on_ring:.0f}% of runs on the ring end with a gap, because "
        "[a flat distribution is unstable](../notebooks/beyond/critical_spread.ipynb)."
    )


@claim("4.2", "M6 tends to end with five classes.", "five in {}% of runs")
def five_classes(e: Evidence) -> Findings:
    classes = e.endings("M6", e.many_runs).classes
    yield Check("The percentage of M6's runs that end with five classes", above(50), classes == 5)
    fours = 100 * reasonable((classes == 4).mean("run"))
    yield (
        f"Nearly all the others, {fours.min():.0f} to {fours.max():.0f}%, end with four, so we use "
        f"{classes.sizes['run']:,} runs here. One boundary is often still closing when a run ends. Five is "
        "what the rule of Weisbuch and others (2002) predicts. The paper tries that rule only at ε = 9, and "
        "[we try other values](../notebooks/beyond/large_population.ipynb) elsewhere."
    )


@claim(
    "4.2",
    "In general, averaging raises endogamy under all three strategies.",
    "the index changes by {} for rational agents, whose classes are closed already",
)
def raises_endogamy(e: Evidence) -> Findings:
    for averaged, cloned in (("M4", "M1"), ("M5", "M2"), ("M6", "M3")):
        rise = (e(averaged).index - e(cloned).index).sel(t=END)
        quantity = f"The endogamy index of {averaged}, less that of {cloned},"
        yield Check(quantity, above(0), rise, 2, DIFFERENCE_OF_SHARES)
    m1, m4 = (e(name).rise.sel(t=10_000).max("status").mean() for name in ("M1", "M4"))
    yield (
        'Rational clones never marry outside their class, so averaging has nothing to add. If "in general" '
        "allows this exception, the claim holds. The paper's proxy does rise at first: at 10,000 marriages "
        f"the tallest jump is {m1:.2f} in M1 and {m4:.2f} in M4."
    )


@claim("4.2", "A weighted average does so too, but less strongly.", "the index is lower by {}")
def weighted_average(e: Evidence) -> Findings:
    weighted, plain, cloned = (
        runs.index.sel(t=slice(1, None)).mean("t")
        for runs in (e("M6", mother_weight=e.weight), e("M6"), e("M3"))
    )
    for quantity, difference in (
        ("The index of M6, less that with a weighted average,", plain - weighted),
        ("The index with a weighted average, less that of M3,", weighted - cloned),
    ):
        yield Check(quantity, above(0), difference, 2, DIFFERENCE_OF_SHARES)
    yield (
        f"The paper does not run this case. We give the mother a share of {e.weight}, and average the index "
        "over the whole run, because by the end it is near its ceiling either way."
    )


@claim(
    "4.2", "Hypergamy fails as a measure once classes are very narrow.", "jumps shrink to {}% of their height"
)
def hypergamy_fails(e: Evidence) -> Findings:
    m1, m4 = (np.sort(e(name).rise.sel(t=END))[:, -9:].mean(1) for name in ("M1", "M4"))
    quantity = "The size of M4's nine tallest jumps, as a percentage of M1's,"
    yield Check(quantity, below(100), 100 * m4 / m1, 0)
    was, now = (100 * (e(name).hypergamy.sel(t=END).fillna(0) == 0).mean("status") for name in ("M1", "M4"))
    quantity = "The percentage of levels where hypergamy is 0 or undefined, M4's less M1's,"
    yield Check(quantity, above(0), now - was, 0, (-100, 100))
    yield Check("M4's endogamy index", above(HIGH), e("M4").index.sel(t=END), 2, SHARE)
    over = e("M4").jumps(xr.DataArray([1, 1.02], dims="least")).sum("status").mean("run").values
    yield (
        "We measure the size of the jumps, which is what the paper speaks of. A count would sit on a knife "
        f"edge: {over[0]:.1f} jumps in a run exceed 1.00, and {over[1]:.1f} exceed 1.02. They come from a "
        "few stragglers beside a peak, who always marry up or always marry down."
    )


@claim("4.3", "Luck (status gained or lost in life) fills the gaps.", "gaps in {}% of runs")
def fills_gaps(e: Evidence) -> Findings:
    valleys = []
    for name, runs in (("M7", e("M7")), ("M8", e.census("M8")), ("M9", e.census("M9"))):
        yield Check(f"The percentage of {name}'s runs that end with a gap", below(50), runs.gapped())
        valleys.append(float(reasonable(runs.valley().mean("run")).mean()))
    yield (
        f"Valleys remain, with {100 - max(valleys):.0f} to {100 - min(valleys):.0f}% as many people as their "
        "rims. M9 is not at rest after the paper's 100,000 marriages, and "
        "[goes on to form classes](../notebooks/beyond/critical_spread.ipynb)."
    )


@claim("4.3", "Gaps remain if there is little luck.", "gaps in {}% of runs")
def small_spread(e: Evidence) -> Findings:
    for name, make in (("M7", e), ("M8", e.census), ("M9", e.census)):
        quantity = f"With σ = {e.small_sd:g}, the percentage of {name}'s runs that end with a gap"
        yield Check(quantity, above(50), make(name, achieved_sd=e.small_sd).gapped())


@claim(
    "4.3", "Peaks stop narrowing, at a width set by luck.", "the width changes by {}% in a run's second half"
)
def bounded_width(e: Evidence) -> Findings:
    width = e("M7").width()
    quantity = "The percentage change in the width of M7's classes after 50,000 marriages"
    yield Check(quantity, within(STEADY, 0), 100 * (width / e("M7").width(50_000) - 1))
    wider = width / e("M7", achieved_sd=e.small_sd).width()
    yield Check(f"That width, divided by the width with σ = {e.small_sd:g},", above(1), wider)


@claim("4.3", "With enough luck, the distribution stays smooth.", "the deepest valley is {}% below its rims")
def large_spread(e: Evidence) -> Findings:
    for name in ("M7", "M8", "M9"):
        valley = e.census(name, achieved_sd=e.large_sd).valley()
        quantity = f"With σ = {e.large_sd:g}, the depth of {name}'s deepest valley"
        yield Check(quantity, below(DEEP), valley, 0, PERCENT)
    chance = reasonable(e("M1").valley(0).mean("run")).mean()
    yield (
        f"Depths are percentages, and chance alone gives the founders valleys {chance:.0f}% deep. A large σ "
        "also piles agents on the two end levels, but that comes from our choice to stop status there, so we "
        "do not hold it against the paper."
    )
