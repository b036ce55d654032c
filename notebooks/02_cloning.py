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
# The paper calls the three strategies S1 to S3.
#
# | Model | Strategy | Aspiration |
# | --- | --- | --- |
# | M1 | S1, rational | the best status that would have you, worked out from the proof |
# | M2 | S2, learning | the best status that lately would have had someone like you |
# | M3 | S3, interval | your own status |

# %% tags=["parameters"]
epsilon = 9  # how many levels below its aspiration an agent will marry
lax_epsilon = 49  # the same, in the section on nobles and commoners
memory = 200  # encounters that learners remember
population = 10000
marriages = 100000
sample_every = 10000  # marriages in each window that is measured
runs = 50
plain_repeats = 20  # runs of the model in plain Python
strategy_repeats = 4  # the same, for its rational agents and learners, who are slower
trial_runs = 20  # runs for each entry of the last table
seed = 0

# %%
import functools
import random
from collections import defaultdict, deque

import pandas as pd

from endogamy import paper_model, plots, simulate, summarise
from endogamy.agreement import Comparison
from endogamy.notebook import Page, estimate, means_over
from endogamy.notebook.trials import endings, two_trials
from endogamy.plots.plates import plate
from endogamy.plots.selection import short_name

page = Page("02_cloning")

# %% [markdown]
# ## The model in plain Python
#
# Here is the whole of M3, the simplest of the three. An agent is nothing but a status in the list of women
# or of men. Four small functions hold the rules, and the fifth is the loop. The strategy, `interval`, says
# whether two people agree to marry.


# %%
def founder():
    return random.choice(["women", "men"]), random.randrange(100)


def accepts(aspiration, suitor):
    return suitor >= aspiration - epsilon


def interval(woman, man, single):
    return accepts(woman, man) and accepts(man, woman)


def children(mother, father):
    return [("women", mother), ("men", father)]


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


# %% [markdown]
# We run it with 1,000 agents, and ask the library for the same. The two draw different random numbers, so
# they should agree on average, and not marriage for marriage. Try a rule of your own in the cell above,
# such as `abs(suitor - aspiration) <= 3` in `accepts`, and see them part. Afterwards `make reset` keeps
# your version and brings back ours.

# %%
random.seed(seed)
plain_runs = [plain_run(1000, 2000, interval) for _ in range(plain_repeats)]
both = Comparison(plain_runs, paper_model("M3", epsilon=epsilon, population=1000, marriages=2000), seed)
page.ignoring("population", "marriages", "sample_every", "runs")
page.show(both.figure(), "plain_cloning", f"{both.caption()} One run of each; darker cells hold more.")
page.table(both.table(), name="plain_m3")
page.say(means_over(plain_repeats))

# %% [markdown]
# ### Making them rational
#
# For M1, agents run [the proof](01_proof.ipynb) on the statuses of the living, and aspire to the best of the
# other sex in their class. Anyone who is left over aspires to nothing.


# %%
@functools.cache  # the answer changes only when a status appears or dies out
def best_matches(women, men, epsilon):
    hers, his = {}, {}
    while women and men:
        best_woman, best_man = max(women), max(men)
        top_women = {woman for woman in women if woman >= best_woman - epsilon}
        top_men = {man for man in men if man >= best_man - epsilon}
        hers |= dict.fromkeys(top_women, best_man)
        his |= dict.fromkeys(top_men, best_woman)
        women, men = women - top_women, men - top_men
    return hers, his


def rational(woman, man, single):
    hers, his = best_matches(frozenset(single["women"]), frozenset(single["men"]), epsilon)
    return accepts(hers.get(woman, 0), man) and accepts(his.get(man, 0), woman)


random.seed(seed)
plain_runs = [plain_run(1000, 800, rational) for _ in range(strategy_repeats)]
both = Comparison(plain_runs, paper_model("M1", epsilon=epsilon, population=1000, marriages=800), seed)
page.ignoring("population", "marriages", "sample_every", "runs", "plain_repeats")
page.table(both.table(), name="plain_m1")
page.say(f"{both.caption()} {means_over(strategy_repeats)}")

# %% [markdown]
# ### Making them learn
#
# For M2 they go by gossip. Each sex and status has a list of its last `memory` encounters, which notes the
# suitor's status if the suitor was willing, and −1 if not. An agent aspires to the best on its list. Until
# the list is full, or if nobody on it was willing, it aspires to its own status.


# %%
def learners():
    gossip = defaultdict(lambda: deque(maxlen=memory))  # each run starts with empty lists

    def aspiration(sex, status):
        heard = gossip[sex, status]
        best = max(heard) if len(heard) == memory else -1
        return status if best == -1 else best

    def learning(woman, man, single):
        she_would = accepts(aspiration("women", woman), man)
        he_would = accepts(aspiration("men", man), woman)
        gossip["women", woman].append(man if he_would else -1)
        gossip["men", man].append(woman if she_would else -1)
        return she_would and he_would

    return learning


random.seed(seed)
plain_runs = [plain_run(1000, 6000, learners()) for _ in range(strategy_repeats)]
small = paper_model("M2", epsilon=epsilon, memory=memory, population=1000, marriages=6000)
both = Comparison(plain_runs, small, seed)
page.ignoring("population", "marriages", "sample_every", "runs", "plain_repeats")
page.table(both.table(), name="plain_m2")
page.say(f"{both.caption()} {means_over(strategy_repeats)}")

# %% [markdown]
# The library's loop is this one, compiled for speed, and we use it from here on. `experiment` reads the
# parameters whenever it is called, and simulates each setting only once.

# %%
simulate_once = functools.cache(simulate)


def model_named(name):
    size = {"population": population, "marriages": marriages, "sample_every": sample_every}
    return paper_model(name, epsilon=epsilon, memory=memory, **size)


def experiment(name):
    return simulate_once(model_named(name), runs, seed)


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
# A very short window misses real classes, so compare only windows of one size. A small society shows false
# ones, and the notebook then says so. [The manual](../docs/measure.md#small-societies) has safe sizes for a
# lesson.

# %%
page.summary(experiment("M1"), name="summary_m1")

# %% [markdown]
# ### Nobles and commoners
#
# A rational class spans up to `epsilon` + 1 levels, so a wider tolerance gives fewer classes. The paper
# proposes `epsilon` = 49 to get the two classes of an early state.

# %%
tolerant = model_named("M1").replace(epsilon=lax_epsilon)
lax = simulate_once(tolerant, runs, seed)
page.ignoring("epsilon")
page.show(plots.panels(lax), "nobles_and_commoners", f"Rational agents: {short_name(tolerant)}.")
page.summary(lax, name="summary_lax")

# %% [markdown]
# ## Learners
#
# Rational agents all but assume the result, since they compute their class before they marry. Can gossip do
# the same work?

# %%
page.show(*plate(4, experiment("M2")))

# %%
page.show(*plate(5, experiment("M2")))

# %%
page.summary(experiment("M2"), name="summary_m2")

# %% [markdown]
# At the paper's settings the top class appears first, as in the proof, and others follow. Each line is
# learnt from the behaviour of the class above, so errors add up and the lines blur toward the bottom.
# How many classes there are then depends on how sharp you ask a line to be. Our measure gives each line a
# *strength*, which is 1 if no marriage crosses it. The summary above counts lines of strength 0.5 or more.

# %%
end = experiment("M2").isel(t=[-1])
strengths = [0.3, 0.5, 0.7, 0.8, 0.9]
counts = [summarise(end, strength)["classes"].values.ravel() for strength in strengths]
means = [estimate(count, digits=1, within=(1, 100)) for count in counts]
page.table(pd.DataFrame({"least strength": strengths, "classes at the end": means}), 1, name="strengths")
page.caution(model_named("M2"))

# %% [markdown]
# The paper sees about five clear classes, which at its settings lies within this range. It judged by eye,
# with the help of the jumps in hypergamy. Those are noisier than the table of marriages and hide the weaker
# lines, so [the claims table](../docs/replication.md#claim-7), which counts jumps, finds fewer classes than
# we do here. [When learning works](beyond/learning.ipynb) takes this further.
#
# ## The simplest agents
#
# In M3 agents know nothing of their prospects. They only refuse to marry far below themselves.

# %%
page.show(*plate(6, experiment("M3")))

# %%
page.summary(experiment("M3"), name="summary_m3")

# %% [markdown]
# At the paper's settings like still marries like, but along one unbroken band. Everyone's circle overlaps
# their neighbour's. Hypergamy departs from zero only at the ends of the scale, where there is one way to go.
#
# Here are the three histories side by side. Clones keep the founders' statuses for ever, so only the
# boundaries can change.

# %%
history = plots.history(experiment("M1"), experiment("M2"), experiment("M3"))
page.show(history, "history_cloning", "Status and class boundaries over time.")
page.caution(model_named("M3"))

# %% [markdown]
# ## Does it hold elsewhere?
#
# We change one thing at a time: the tolerance, and then the founders. In the *pyramid* they grow steadily
# rarer toward the top.

# %%
models = two_trials({name: model_named(name) for name in ("M1", "M2", "M3")})
page.ignoring("sample_every")
page.table(endings(models, ["trial", "model"], trial_runs, seed), name="trials")
page.caution(*models.values())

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
