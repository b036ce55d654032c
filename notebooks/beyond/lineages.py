# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Lineages: when do commoners stop being the king's kin?
#
# Marcus and Flannery, as Belding (2004) quotes them, contrast two kinds of society. In a chiefdom everyone
# is some kind of cousin to the chief. In an early state there is a *genealogical gap*: lesser nobles are
# the king's kin, and commoners are not. **Does marriage within classes open it, and how fast?** This is a
# break in kinship, and not the empty stretch of the ladder that our other notebooks call a gap.
#
# The paper's founders are strangers to each other, so a gap between their descendants would have been
# there from the start. We therefore give them a past, by rules that are ours:
#
# 1. For `past` generations, people refuse only suitors more than `epsilon` levels below themselves, and
#    children copy their parents' status. This is the paper's model M3. It has differences of status but no
#    classes, and stands for the chiefdom. A *generation* is as many births as there are people.
# 2. The survivors become the founders of one of the societies below, at generation 0.
# 3. *Nobles* are the people above the highest [class boundary](measure.ipynb) in the run's last marriages,
#    and the rest are *commoners*. If there is no boundary, nobles are the top `epsilon + 1` levels.
# 4. The model has no king, so we let four nobles from the top 1% by status stand for one. His *kin* are the
#    living within `reach` steps, up to a common ancestor and down again. Third cousins are 8 steps apart.
# 5. The genealogical gap is *open* once commoners are less than a share `rare` of the king's kin, and stay
#    so until the run ends.
#
# | Society | Who accepts whom | A child's status |
# |---|---|---|
# | rational (M1) | anyone at most `epsilon` levels below the best suitor one can get | a parent's |
# | learning (M2) | the same, but that best suitor is learned from experience | a parent's |
# | averaging (M6) | as in the chiefdom | the parents' average |
# | mobile (M7) | as in M1 | the parents' average, plus *luck*, a random gain or loss |
# | chiefdom (M3), the control | as before | a parent's |

# %% tags=["parameters"]
past = 10  # generations as a chiefdom
generations = 20  # generations after that
reach = 8  # steps within which people count as kin
rare = 0.01  # the share of commoners among the king's kin below which the genealogical gap is open
epsilon = 9
population = 4000
small_population = 500  # for kinship coefficients, whose cost grows as its square
runs = 20
seed = 0

# %%
from functools import lru_cache

import numpy as np
import pandas as pd

from endogamy import find_classes, paper_model, plots, simulate
from endogamy.extensions import Pedigree, class_kinship, degrees
from endogamy.measures import robustness
from endogamy.notebook import Cell, Page, estimate, means_over
from endogamy.notebook.counts import how_many
from endogamy.plots.style import GREY, INK, RED

page = Page("lineages")
SOCIETIES = {"M1": "rational", "M2": "learning", "M6": "averaging", "M7": "mobile"}
PER_CENT = (0, 100)


def society(name, **changes):
    return paper_model(name, epsilon=epsilon, population=population, pedigree=True).replace(**changes)


@lru_cache(maxsize=2)  # pedigrees are large, so we keep only the latest
def play(model, length, runs, seed):
    """The pedigree of each run of `length` generations, and each run's last table of marriages."""
    model = model.replace(marriages=length * (model.population // 2))
    result = simulate(robustness.ending(model), runs, seed)
    families = [Pedigree.from_runs(result, run) for run in range(runs)]
    return families, result["marriages"].values[:, -1]


def chiefdom(model):
    return model.replace(strategy="interval", inheritance="clone")


def with_past(model, length):
    """For each run, the pedigree back to the start of the chiefdom, and the last table of marriages."""
    earlier, _ = play(chiefdom(model), past, runs, seed)
    later, tables = play(model, length, runs, seed)
    for before, family, table in zip(earlier, later, tables, strict=True):
        yield family.after(before), table


# %% [markdown]
# ## The king's kin
#
# How many of the king's kin are commoners depends on where the line is drawn. So we compare each run with a
# chiefdom that simply goes on, divided at that run's own line. The mobile society's chiefdom has luck too.


# %%
def lowest_noble(model, table):
    boundaries = find_classes(table).boundaries if table.any() else ()
    return max(boundaries, default=model.levels - 1 - model.epsilon)


def kings_kin(family, generation, reach):
    """The mean number of a king's living kin at each status."""
    marriages_so_far = generation * (len(family.alive()) // 2)
    alive = family.alive(marriages_so_far)
    status = family.status[alive].astype(int)
    highest = alive[status >= np.quantile(status, 0.99, method="higher")]
    kings = np.random.default_rng(seed).permutation(highest)[:4]
    steps = np.array([degrees(family, king)[alive] for king in kings])
    is_kin = (steps > 0) & (steps <= reach)
    return np.bincount(status, is_kin.mean(axis=0), minlength=100)


def commoners(kin, line):
    """Commoners, who are below `line`, as a percentage of the king's kin."""
    return 100 * kin[:line].sum() / kin.sum() if kin.any() else np.nan


def risen(family, line):
    """The percentage of nobles born in the last two generations who have a commoner for a parent."""
    young = np.arange(len(family))[-2 * len(family.alive()) :]
    nobles = young[family.status[young] >= line]
    lower_parent = np.minimum(family.status[family.mother[nobles]], family.status[family.father[nobles]])
    return 100 * np.mean(lower_parent < line) if len(nobles) else np.nan


def opening(shares, times):
    """The first of `times` from which commoners stay rare among the king's kin, or NaN if there is none."""
    opened = np.nan
    for share, time in zip(shares[::-1], times[::-1], strict=True):
        if not share < 100 * rare:
            break
        opened = time
    return opened


def when(times):
    """How many runs open the genealogical gap, and after how many generations."""
    opened = pd.Series(times).dropna()
    words = f"{len(opened)} of {len(times)}"
    if len(opened):
        words += f", after {opened.median():.0f} ({opened.min():.0f} to {opened.max():.0f})"
    numbers = {"median": opened.median(), "earliest": opened.min(), "latest": opened.max()}
    return Cell(words, value=len(opened), of=len(times), **numbers)


# %%
def looks():
    """We look at every generation up to the eighth, and then at every fourth."""
    return sorted({*range(min(generations, 8)), *range(8, generations, 4), generations})


def follow(model):
    """A row for each run: its line, the king's kin at each look, and the nobles who have risen."""
    rows = []
    for family, table in with_past(model, generations):
        line = lowest_noble(model, table)
        kin = [kings_kin(family, generation, reach) for generation in looks()]
        rows.append({"line": line, "kin": kin, "risen": risen(family, line)})
    return pd.DataFrame(rows)


def shares_below(found, lines):
    """As (run, look): the commoners' percentage of the king's kin, with a line for each run."""
    pairs = zip(found["kin"], lines, strict=True)
    return np.array([[commoners(kin, line) for kin in history] for history, line in pairs])


found = {name: follow(society(name)) for name in SOCIETIES}
controls = dict.fromkeys(("M1", "M2", "M6"), follow(society("M3")))
controls["M7"] = follow(chiefdom(society("M7")))

# %%
figure, axes = plots.grid(4, height=3.3, sharey=True)
table = pd.DataFrame().rename_axis("society")
for ax, (name, result) in zip(axes, found.items(), strict=True):
    label, lines = f"{SOCIETIES[name]} ({name})", result["line"]
    shares, in_chiefdom = shares_below(result, lines), shares_below(controls[name], lines)
    plots.band(ax, looks(), shares, "This society", within=PER_CENT, color=RED, linestyle="-", marker="")
    plots.band(
        ax,
        looks(),
        in_chiefdom,
        "A chiefdom, at the same line",
        within=PER_CENT,
        color=GREY,
        linestyle="--",
        marker="",
    )
    ax.set(title=f"{SOCIETIES[name].capitalize()} ({name})\nNobles from {lines.median():.0f} up")
    ax.set(xlabel="Generations")
    ax.locator_params(integer=True, steps=[1, 2, 5, 10])
    table.loc[label, "nobles with a commoner parent (%)"] = estimate(result["risen"], 1, PER_CENT)
    table.loc[label, "commoner kin at the end (%)"] = estimate(shares[:, -1], 1, PER_CENT)
    table.loc[label, "in the chiefdom (%)"] = estimate(in_chiefdom[:, -1], 1, PER_CENT)
    table.loc[label, "runs that open it, and when"] = when([opening(run, looks()) for run in shares])
axes[0].set(ylabel="Commoners among the kin (%)", ylim=(0, None))
figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=2)
caption = f"The king's commoner kin. {means_over(runs)} Titles give the median line."
page.show(figure, "lineages_gap", caption)
page.table(table, name="opening")
page.say("The last column gives the median generation of opening, with the earliest and the latest.")
page.caution(robustness.ending(society("M1", marriages=generations * (population // 2))))

# %% [markdown]
# At the published values the genealogical gap opens where hardly any noble has a commoner parent. Rational
# agents close their line at once, and the king's commoner kin then pass out of reckoning. Averaging gets
# there too, but at no regular time. Its top class is so wide that few of the king's kin would be
# commoners in a chiefdom either.
#
# A [barrier](measure.ipynb), a line that people avoid marrying across, is not enough. Learners let a few
# marriages across theirs. In the mobile society nobody marries across, but luck carries children over. Both
# thin the king's ties to commoners, and seldom cut them.

# %%
figure, ax = plots.grid()
upper = np.arange(max(0, 97 - 3 * epsilon), 100)
for label, result, colour in [("Chiefdom (M3)", controls["M1"], INK), ("Rational (M1)", found["M1"], RED)]:
    last_kin = np.stack(result["kin"])[:, -1]
    plots.band(ax, upper, last_kin[:, upper], label, within=(0, np.inf), color=colour, marker="")
ax.set(xlabel="Status", ylabel="The king's kin at a level")
ax.legend(loc="upper left")
caption = f"The kin of a chief and of a king, by status, at generation {generations}. {means_over(runs)}"
page.show(figure, "lineages_cliff", caption)

# %% [markdown]
# ## Trying to break it
#
# First we try the paper's two classes of nobles and commoners (ε = 49), where a line has few people near it
# for the size of the class.

# %%
table = pd.DataFrame().rename_axis("society")
for name in ("M2", "M7"):
    model, ends, rises = society(name, epsilon=49), [], []
    for family, marriages in with_past(model, generations):
        line = lowest_noble(model, marriages)
        ends.append(commoners(kings_kin(family, generations, reach), line))
        rises.append(risen(family, line))
    label = f"{SOCIETIES[name]} ({name})"
    table.loc[label, "nobles with a commoner parent (%)"] = estimate(rises, 2, PER_CENT)
    table.loc[label, "commoner kin at the end (%)"] = estimate(ends, 1, PER_CENT)
    table.loc[label, "runs that end with it open"] = how_many(np.array(ends) < 100 * rare)
page.table(table, name="wide_classes")
page.say(f"In this table ε is 49, whatever `epsilon` is. {means_over(runs)}")

# %% [markdown]
# At the published values, wide classes open the genealogical gap for learners and for the mobile society
# too. Few people cross such a line, and the king stands far above those who do.
#
# Next we ask what sets the time, among rational agents. We vary `reach`, and try founders in a pyramid,
# whose numbers fall evenly from the bottom of the scale to the top. The line is fixed below the top
# `epsilon + 1` levels.


# %%
def timed(model, times, reach):
    """For each run, the first of `times` from which the genealogical gap stays open."""
    line = model.levels - 1 - model.epsilon
    opened = []
    for family, _ in with_past(model, times[-1]):
        shares = [commoners(kings_kin(family, time, reach), line) for time in times]
        opened.append(opening(shares, times))
    return opened


rational = society("M1", boundaries="fixed")
early = range(1, 2 * reach + 1)
late = range(generations // 2, 3 * generations + 1, max(generations // 2, 1))
cases = [
    ("even", rational, early[:reach], reach // 2),
    ("even", rational, early, reach * 3 // 2),
    ("pyramid", robustness.pyramid(rational), late, reach),
]
rows = []
for founders, model, looked_at, steps in cases:
    row = {"founders": founders, "steps of kinship": steps, "last generation": looked_at[-1]}
    row["generations between looks"] = looked_at.step
    row["runs that open it, and when"] = when(timed(model, looked_at, steps))
    rows.append(row)
page.table(pd.DataFrame(rows), name="timing")

# %% [markdown]
# At the published values the genealogical gap opens when the last shared ancestors pass out of reckoning, so
# its timing reflects how far people trace descent. In a pyramid the few nobles seldom meet, and nobody dies
# unmarried, so one noble lifetime spans many generations of commoners. That delay comes from the model's
# random meetings, and we would not expect it of real nobles.
#
# ## A break in memory, or in blood?
#
# The *kinship coefficient* forgets no ancestor. It is the chance that a gene drawn from each of two people is
# a copy of one ancestral gene: 1/4 for siblings, and 1/16 for first cousins. We compute it exactly, in a
# small population with the line fixed below the top `epsilon + 1` levels.


# %%
def coefficients(name, times):
    """In thousandths, as (run, time): mean kinship among nobles, and between nobles and commoners."""
    model = society(name, population=small_population, boundaries="fixed")
    line = model.levels - 1 - epsilon
    means = []
    for family, _ in with_past(model, generations):
        means.append(class_kinship(family, [line], times * (small_population // 2)))
    thousandths = 1000 * np.array(means)  # [run, time, class, class], and nobles are class 1
    return thousandths[:, :, 1, 1], thousandths[:, :, 1, 0]


times = np.unique(np.linspace(0, generations, 11).round())
figure, axes = plots.grid(2, sharey=True)
table = pd.DataFrame().rename_axis("kinship in thousandths")
for ax, (name, title) in zip(axes, {"M1": "Rational (M1)", "M3": "Chiefdom (M3)"}.items(), strict=True):
    among, between = coefficients(name, times)
    plots.band(ax, times, among, "Among nobles", within=(0, 1000))
    plots.band(ax, times, between, "Nobles with commoners", within=(0, 1000))
    ax.set(title=title, xlabel="Generations")
    ax.locator_params(axis="x", integer=True, steps=[1, 2, 5, 10])
    table.loc[title, "among nobles, at the end"] = estimate(among[:, -1], 0, (0, 1000))
    table.loc[title, "with commoners, at first"] = estimate(between[:, 0], 2, (0, 1000))
    table.loc[title, "with commoners, at the end"] = estimate(between[:, -1], 2, (0, 1000))
axes[0].set(ylabel="Mean kinship (thousandths)")
axes[-1].legend()
caption = f"Kinship among {small_population:,} people, ignoring `population` and `reach`. {means_over(runs)}"
page.show(figure, "lineages_kinship", caption)
page.table(table, name="kinship")

# %% [markdown]
# A closed class keeps exactly the mean kinship with outsiders that it began with, because each couple's two
# children hand on just what their parents had. At the published values nobles are closer to each other
# than to commoners in the chiefdom too, so that contrast is no evidence of classes.
#
# ## What this shows
#
# These sentences describe the published values and evenly spread founders, and the tables above have the
# counts of runs.
#
# **A king loses his commoner kin if nobody crosses the class line, by marriage or by luck.** Below a narrow
# class a small leak prevents that: when two or three nobles in a hundred have a commoner parent, several in a
# hundred of his kin remain commoners. A wide class can leak and still cut him off.
#
# **Among rational clones, who close their line at once, it takes about six generations if kin are counted to
# third cousins.** It takes longer if people trace descent further, and much longer in this model if nobles
# are rare. Under averaging alone the line closes gradually, and there is no typical time.
#
# **The break is in remembered kin, and not in descent.** Closing a class leaves its mean kinship with
# commoners as it was.

# %% [markdown]
# Every couple here has two children, and nothing forbids marrying a sibling. Real pedigrees differ in both.
# The paper proposes tracing lineages but does not do it, so these results are ours. We know Marcus and
# Flannery [only through the paper](../../docs/references.md).
#
# Next: [does a network of chiefdoms make such a nobility?](chiefdoms.ipynb)
