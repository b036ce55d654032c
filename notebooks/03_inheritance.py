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
# # Inheritance: classes without anyone aiming at them
#
# *Section 4.2 of Belding (2004), figures 7 to 17.*
#
# With [clones](02_cloning.ipynb), classes needed agents who know or learn the best match open to
# them. But real children have two parents. **Can the blending of their statuses make classes by itself?**
#
# The society is the same: random women and men meet, and marry if each finds the other's status high
# enough. Only birth changes.
#
# 1. Both children get the average of their parents' statuses.
# 2. Each is a daughter or a son with equal chance.
#
# Statuses are whole numbers, so an average ending in .5 must be rounded. The paper does not say how;
# `rounding` chooses. Our default sends it to the even neighbour, so that status does not drift up or
# down. Even levels then fill at the expense of odd ones, which makes a comb in the histograms and a plaid
# in the marriage tables. Where the comb would hide the peaks, a line averages each level with its neighbours.

# %% tags=["parameters"]
epsilon = 9  # how many levels below its aspiration an agent will marry
memory = 200  # encounters that learners remember
rounding = "even"  # "even", "floor" or "random"
boundaries = "living"  # rational classes start at the best agent alive, or are "fixed" to the scale
mother_weight = 0.5  # the mother's share in the average
population = 10000
marriages = 100000
sample_every = 10000  # marriages in each window that is measured
runs = 50
plain_repeats = 20  # runs of the model in plain Python
trial_runs = 20  # runs for each check of a conclusion
seed = 0

# %%
import functools
import random

import pandas as pd

from endogamy import find_gaps, paper_model, plots, simulate
from endogamy.agreement import Comparison
from endogamy.notebook import Page, means_over
from endogamy.notebook.counts import how_many
from endogamy.notebook.trials import endings, two_trials
from endogamy.plots.ladders import rules_in_words
from endogamy.plots.plates import plate
from endogamy.plots.selection import short_name

page = Page("03_inheritance")

# %% [markdown]
# ## What changes in the code
#
# One function of [the plain model](02_cloning.ipynb) changes. It turns M3 into M6, and with the
# strategies `rational` (S1) and `learning` (S2) in place of `interval` (S3), M1 and M2 into M4 and M5.


# %%
def children(mother, father):
    average = mother_weight * mother + (1 - mother_weight) * father
    status = round(average)  # Python rounds a half to the even number
    return [(random.choice(["women", "men"]), status) for _ in range(2)]


# %% [markdown]
# The rest is as before. We run it small, beside the library.


# %% tags=["hide-input"]
def founder():
    return random.choice(["women", "men"]), random.randrange(100)


def accepts(aspiration, suitor):
    return suitor >= aspiration - epsilon


def interval(woman, man, single):
    return accepts(woman, man) and accepts(man, woman)


def plain_run(agents, weddings, agree):
    single = {"women": [], "men": []}
    for _ in range(agents):
        sex, status = founder()
        single[sex].append(status)

    couples = []
    for _ in range(200 * weddings):  # a limit, in case nobody can marry any more
        if len(couples) == weddings or not single["women"] or not single["men"]:
            break
        woman = random.choice(single["women"])
        man = random.choice(single["men"])
        if agree(woman, man, single):
            couples.append((woman, man))
            single["women"].remove(woman)
            single["men"].remove(man)
            for sex, status in children(woman, man):
                single[sex].append(status)
    return couples


# %%
random.seed(seed)
plain_runs = [plain_run(1000, 4000, interval) for _ in range(plain_repeats)]
small = paper_model("M6", epsilon=epsilon, mother_weight=mother_weight, population=1000, marriages=4000)
both = Comparison(plain_runs, small, seed)
page.ignoring("rounding", "population", "marriages", "sample_every", "runs")
page.show(both.figure(), "plain_inheritance", f"{both.caption()} One run of each; darker cells hold more.")
page.table(both.table(), name="plain_m6")
page.say(means_over(plain_repeats))

# %% [markdown]
# At the paper's settings the band has begun to break up. Now for the library, at the paper's size.

# %%
simulate_once = functools.cache(simulate)


def model_named(name):
    size = {"population": population, "marriages": marriages, "sample_every": sample_every}
    choice = {"epsilon": epsilon, "memory": memory, "boundaries": boundaries}
    birth = {"rounding": rounding, "mother_weight": mother_weight}
    return paper_model(name, **size, **choice, **birth)


def experiment(name):
    return simulate_once(model_named(name), runs, seed)


# %% [markdown]
# ## Rational agents
#
# In M4 agents work out their class and marry inside it. A child lies between its parents, so the
# extremes of a class are seldom replaced, and the class narrows.
#
# In each figure, (a) counts marriages by the spouses' statuses; (b) and (c) show *hypergamy*, from +1
# where everyone marries up to −1 where everyone marries down; (d) and (e) count the living.

# %%
page.show(*plate(7, experiment("M4")))

# %%
page.show(*plate(8, experiment("M4")))

# %%
page.show(*plate(9, experiment("M4")))

# %% [markdown]
# At the paper's settings the classes end as spikes with almost nobody between them. Endogamy could hardly
# be stricter, yet the jumps in hypergamy have shrunk to half their height or vanished. People who marry
# their exact equals marry neither up nor down, and what is left of a jump comes from a few stragglers. That
# is why we count classes with [a measure of our own](beyond/measure.ipynb), which looks for statuses that
# few marriages cross.

# %%
page.summary(experiment("M4"), name="summary_m4")

# %% [markdown]
# Does a class keep its members? That depends on a point that the paper leaves open. If agents count down
# from the best agent *alive*, every line moves down as the top class narrows, and can cut through a class
# below. Lines that are fixed to the scale cannot. The paper's `epsilon` of 9 hides the difference, so we
# try M4 with narrower classes, and with two wide ones.

# %%
models = {}
for tolerance in (4, 55):
    for rule in ("fixed", "living"):
        models[tolerance, rule] = model_named("M4").replace(epsilon=tolerance, boundaries=rule)
page.ignoring("epsilon", "boundaries", "sample_every")
page.table(endings(models, ["tolerance", "lines"], trial_runs, seed), name="fixed_or_living")
page.caution(*models.values())

# %% [markdown]
# ## Learners
#
# In M5 agents go by the best suitor lately willing to marry someone like them. Wherever that makes a
# boundary, even a leaky one, the children on each side are born further from it.

# %%
page.show(*plate(10, experiment("M5")))

# %%
page.show(*plate(11, experiment("M5")))

# %%
page.show(*plate(12, experiment("M5")))

# %%
page.show(*plate(13, experiment("M5")))

# %%
page.summary(experiment("M5"), name="summary_m5")

# %% [markdown]
# At the paper's settings the upper classes separate first and the lower ones follow, including those
# that learning alone leaves blurred.
#
# ## The simplest agents
#
# In M6 agents only refuse anyone more than `epsilon` below themselves. Unless `epsilon` is 0, that
# rule draws no line anywhere. But people near a crowd marry into it, and their children are born closer to
# it, so a crowd drains its surroundings. The ends of the scale give this a start. Those at the top cannot
# marry up and those at the bottom cannot marry down, so their children gather some way in from each end.
#
# This is known elsewhere as the bounded-confidence model of opinions, as the paper notes. See
# [the references](../docs/references.md).

# %%
page.show(*plate(14, experiment("M6")))

# %%
page.show(*plate(15, experiment("M6")))

# %%
page.show(*plate(16, experiment("M6")))

# %%
page.show(*plate(17, experiment("M6")))

# %%
page.summary(experiment("M6"), name="summary_m6")

# %% [markdown]
# At the paper's settings a few peaks remain, too far apart to intermarry. Between them lie *gaps*: stretches
# of the ladder where hardly anyone lives. The paper reports gaps from about the time of figure 16. We look
# for them among the living with `find_gaps`, which [the measures](../docs/measure.md) describes.

# %%
living = experiment("M6")["census"].sum("sex")
times = living["t"].values[1:].tolist()
gapped = [how_many([find_gaps(counts).count > 0 for counts in living.sel(t=t).values]) for t in times]
page.table(pd.DataFrame({"marriages so far": times, "runs with a gap": gapped}), name="gaps")

# %% [markdown]
# Valleys deepen gradually, so the date depends on how empty a gap must be.
# [The claims table](../docs/replication.md#claim-12) tries other limits.
#
# ## The whole history
#
# The paper shows only snapshots. Here time runs to the right, and dark bands are crowded statuses, with
# each level averaged with its neighbours. A generation is as many marriages as there are couples.

# %%
model = model_named("M6")
ladder = plots.ladder(experiment("M6"), rules_in_words(model))
page.show(ladder, "ladder_to_classes", f"One run of {short_name(model)}, from the founders to the end.")
page.caution(model)

# %% [markdown]
# Now all three models, with the class boundaries found in each window's marriages. A boundary in an empty
# gap is drawn in the middle, so it jumps when a last straggler marries.

# %%
history = plots.history(experiment("M4"), experiment("M5"), experiment("M6"))
page.show(history, "history_inheritance", "Status and class boundaries over time.")
page.caution(model_named("M6"))

# %% [markdown]
# ## Does it hold elsewhere?
#
# These are the two trials of [the last notebook](02_cloning.ipynb).

# %%
models = two_trials({name: model_named(name) for name in ("M4", "M5", "M6")})
page.ignoring("sample_every")
page.table(endings(models, ["trial", "model"], trial_runs, seed), name="trials")
page.caution(*models.values())

# %% [markdown]
# ## What this shows
#
# Averaging is a second source of classes. It needs no knowledge of anyone's prospects, only a dislike of
# marrying far down. With the paper's other settings it works on even founders, and on a pyramid too.
#
# But from even founders it needs a ladder several times as long as the tolerance. **At `epsilon` = 49
# averaging gives no nobles and commoners.** It draws the simplest agents into one class, and learners too,
# who as clones form two. Only rational agents stay apart, and at 55 they too merge unless their lines are
# fixed.
#
# [Regression to the mean](beyond/regression.ipynb) derives how fast a class narrows,
# and [the claims table](../docs/replication.md) sets these results against the paper's.
#
# Next: [achieved status](04_achieved_status.ipynb).
