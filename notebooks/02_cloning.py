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
# # Cloning: how little must agents know?
#
# *Section 4.1 of Belding (2004), figures 2 to 6.*
#
# [The proof](01_proof.ipynb) says that classes form if people judge suitors against the best match open
# to them. **Must they be clever for that, or will a rule of thumb do?**
#
# Picture a society of women and men, each with a status from 0 to 99. Then repeat:
#
# 1. A random woman meets a random man.
# 2. Each accepts the other if the other is no more than `epsilon` levels below their *aspiration*.
# 3. If both accept, they marry and are replaced by two children.
#
# Time, $t$, counts marriages. In this notebook the children are clones, a daughter like her mother and a
# son like his father, so the society's make-up never changes. We vary only where the aspiration comes from.
#
# | Model | Strategy | Aspiration |
# | --- | --- | --- |
# | M1 | rational | the best status that would have you, worked out from the proof |
# | M2 | learning | the best status that lately would have had someone like you |
# | M3 | interval | your own status |

# %% tags=["parameters"]
epsilon = 9  # how many levels below its aspiration an agent will marry
lax_epsilon = 49  # the same, in the section on nobles and commoners
memory = 200  # encounters that learners remember
population = 10000
marriages = 100000
sample_every = 10000  # marriages in each window that is measured
runs = 50
plain_repeats = 20  # runs of the model in plain Python
trial_runs = 20  # runs for each entry of the last table
seed = 0

# %%
import functools
import random

import pandas as pd

from endogamy import paper_model, plots, simulate, summarise
from endogamy.agreement import side_by_side
from endogamy.measures.robustness import class_trials
from endogamy.notebook import Page, with_interval
from endogamy.plots.plates import plate

page = Page("02_cloning")

# %% [markdown]
# ## The model in plain Python
#
# Here is the whole of M3, the simplest of the three. An agent is nothing but a status in the list of women
# or of men. Three small functions hold the rules, and the fourth is the loop.


# %%
def founder():
    return random.choice(["women", "men"]), random.randrange(100)


def accepts(chooser, suitor):
    return suitor >= chooser - epsilon


def children(mother, father):
    return [("women", mother), ("men", father)]


def plain_run(agents, weddings):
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
        if accepts(woman, man) and accepts(man, woman):
            couples.append((woman, man))
            single["women"].remove(woman)
            single["men"].remove(man)
            for sex, status in children(woman, man):
                single[sex].append(status)
    return couples


# %% [markdown]
# We run it with 1,000 agents, and ask the library for the same. The two draw different random numbers, so
# they should agree on average, and not marriage for marriage. Try a rule of your own in the cell above, such
# as `abs(suitor - chooser) <= 3` in `accepts`, and see them part.

# %%
random.seed(seed)
plain_runs = [plain_run(agents=1000, weddings=2000) for _ in range(plain_repeats)]
small = paper_model("M3", epsilon=epsilon, population=1000, marriages=2000)
figure, table = side_by_side(plain_runs, small, seed)
page.show(figure, "plain_cloning", "The last 500 marriages of one run of each. Darker cells hold more.")
page.table(table)

# %% [markdown]
# The library's loop is this one, compiled for speed, and we use it from here on. `experiment` reads the
# parameters whenever it is called, and simulates each setting only once.

# %%
simulate_once = functools.cache(simulate)


def experiment(name, **changes):
    size = {"population": population, "marriages": marriages, "sample_every": sample_every}
    model = paper_model(name, epsilon=epsilon, memory=memory, **size)
    return simulate_once(model.replace(**changes), runs, seed)


# %% [markdown]
# ## Rational agents
#
# The founders' statuses are drawn evenly. There is no trace of class in who they are.

# %%
page.show(*plate(2, experiment("M1")))

# %% [markdown]
# Now see whom they marry. Panel (a) counts the marriages of the latest *window*, the time since the
# previous sample, by the spouses' statuses. Panels (b) and (c) show *hypergamy*: of those who married at
# each status, the share who married up less the share who married down. The lowest members of a closed
# class cannot marry down and the highest cannot marry up, so a boundary between wide classes is a jump.
# Panels (d) and (e) count the living.

# %%
page.show(*plate(3, experiment("M1")))

# %% [markdown]
# At the paper's settings each class is a square, and no marriage falls outside one. Neighbours on either
# side of a line never marry, while people much further apart do.
#
# The paper counts classes by eye. We use [a measure](beyond/measure.ipynb) that looks for statuses which
# few marriages cross. Its *endogamy index* runs from 0, for no classes, to 1, for closed ones.
#
# The measure has two limits. A short window tends to miss blurred lines and to make the others look
# sharper, which gives fewer classes and a higher index, so compare only windows of one size. And it takes
# a line to lie at the same status for both sexes. Where it does not, as when some levels are empty, it
# understates the classes.

# %%
page.summary(experiment("M1"))

# %% [markdown]
# ### Nobles and commoners
#
# A rational class spans up to `epsilon` + 1 levels, so a wider tolerance gives fewer classes. The paper
# proposes `epsilon` = 49 to get the two classes of an early state.

# %%
lax = experiment("M1", epsilon=lax_epsilon)
page.show(plots.panels(lax), "nobles_and_commoners", f"Rational agents with epsilon = {lax_epsilon}.")
page.summary(lax)

# %% [markdown]
# ## Learners
#
# Rational agents all but assume the result, since they compute their class before they marry. In M2
# they go by gossip. For each sex and status there is a list of the last `memory` encounters, noting the
# suitor's status and whether the suitor was willing. An agent aspires to the best willing suitor on its
# list. Until the list is full, it aspires to its own status.

# %%
page.show(*plate(4, experiment("M2")))

# %%
page.show(*plate(5, experiment("M2")))

# %%
page.summary(experiment("M2"))

# %% [markdown]
# At the paper's settings the top class appears first, as in the proof, and others follow. Each line is
# learnt from the behaviour of the class above, so errors add up and the lines blur toward the bottom.
# How many classes there are then depends on how sharp you ask a line to be. Our measure gives each line a
# *strength*, which is 1 if no marriage crosses it. The summary above counts lines of strength 0.5 or more.

# %%
ending = experiment("M2").isel(t=[-1])
strengths = [0.3, 0.5, 0.7, 0.8, 0.9]
counts = [with_interval(summarise(ending, strength)["classes"].values.ravel(), 1) for strength in strengths]
page.table(pd.DataFrame({"least strength": strengths, "classes at the end": counts}), 1)

# %% [markdown]
# The paper sees about five clear classes, which lies within this range. It judged by eye, with the help of
# the jumps in hypergamy. Those are noisier than the table of marriages and hide the weaker lines, so
# [the claims table](../docs/replication.md#claim-7), which counts jumps, finds fewer classes than we do here.
# [When learning works](beyond/learning.ipynb) takes this further.
#
# ## The simplest agents
#
# In M3 agents know nothing of their prospects. They only refuse to marry far below themselves.

# %%
page.show(*plate(6, experiment("M3")))

# %%
page.summary(experiment("M3"))

# %% [markdown]
# At the paper's settings like still marries like, but along one unbroken band. Everyone's circle overlaps
# their neighbour's. Hypergamy departs from zero only at the ends of the scale, where there is one way to go.
#
# Here are the three histories side by side. Clones keep the founders' statuses for ever, so only the
# boundaries can change.

# %%
history = plots.history(experiment("M1"), experiment("M2"), experiment("M3"))
page.show(history, "history_cloning", "Status and class boundaries over time.")

# %% [markdown]
# ## Does it hold elsewhere?
#
# Whatever parameters you chose above, we now go back to the paper's settings and change one at a time.
# In the *pyramid*, founders grow steadily rarer toward the top.

# %%
page.table(class_trials("M1", "M2", "M3", runs=trial_runs, seed=seed))
page.say(f"Each entry describes the last 10,000 marriages of {trial_runs} runs.")

# %% [markdown]
# ## What this shows
#
# At the paper's settings and in both trials, rational agents form classes, and agents who look only at
# their own status form none, although they marry their like.
# **Similar spouses are not the same thing as classes.**
#
# Agents need not reason, for learners draw lines too. They find the single line at `epsilon` = 49, and
# most of the lines at 9 if the top of the ladder is well filled. On a pyramid at 9 their classes are few
# and weak. [What survives](beyond/breaking_claims.ipynb) tries harder disturbances.
#
# Next: [inheritance](03_inheritance.ipynb), where even the simplest agents get another chance.
