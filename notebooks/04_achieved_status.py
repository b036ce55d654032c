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
# # Achieved status: luck against inheritance
#
# *Section 4.3 of Belding (2004), figures 18 to 20.*
#
# [Inheritance](03_inheritance.ipynb) can squeeze each class to a point. But people also win and lose
# standing by their own deeds. **Does that undo the classes?**
#
# As before, random women and men meet, marry if each finds the other's status high enough, and are
# replaced by two children who inherit their average status. We add one step:
#
# - Each agent's status then moves by a normal random amount, with standard deviation `achieved_sd`.
#   The paper calls this achieved status, and we call it *luck*.
#
# The new status is what suitors see and what children inherit. It is rounded to a whole level. The paper
# does not say what happens beyond the ends of the scale; `edges` chooses.

# %% tags=["parameters"]
achieved_sd = 2.0  # the standard deviation of luck, in levels
spreads = [0.0, 1.0, 2.0, 3.0, 4.0]  # the values of it that are compared side by side
epsilon = 9  # how many levels below its aspiration an agent will marry
memory = 200  # encounters that learners remember
edges = "clip"  # "clip" or "redraw"
population = 10000
marriages = 100000
sample_every = 10000  # marriages in each window that is measured
runs = 50
plain_repeats = 20  # runs of the model in plain Python
trial_runs = 20  # runs for each amount of luck, and for each check of a conclusion
seed = 0

# %%
import functools
import random

import numpy as np
import pandas as pd

from endogamy import paper_model, plots, simulate, summarise
from endogamy.agreement import Comparison
from endogamy.notebook import Page, estimate, means_over
from endogamy.notebook.trials import endings, two_trials
from endogamy.plots.plates import plate

page = Page("04_achieved_status")

# %% [markdown]
# ## What changes in the code
#
# In [the plain model](03_inheritance.ipynb), founders and children now pass through `with_luck`. That
# turns M4, M5 and M6 into M7, M8 and M9, and with it you have seen all nine models.


# %%
def with_luck(status):
    status += round(random.gauss(0, achieved_sd))
    return min(max(status, 0), 99)


def founder():
    return random.choice(["women", "men"]), with_luck(random.randrange(100))


def children(mother, father):
    status = round((mother + father) / 2)
    return [(random.choice(["women", "men"]), with_luck(status)) for _ in range(2)]


# %% [markdown]
# The rest is as before. We run it small, beside the library.


# %% tags=["hide-input"]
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
plain_runs = [plain_run(1000, 2000, interval) for _ in range(plain_repeats)]
small = paper_model("M9", epsilon=epsilon, achieved_sd=achieved_sd, population=1000, marriages=2000)
both = Comparison(plain_runs, small, seed)
page.ignoring("edges", "population", "marriages", "sample_every", "runs")
page.show(
    both.figure(), "plain_achieved_status", f"{both.caption()} One run of each; darker cells hold more."
)
page.table(both.table(), name="plain_m9")
page.say(means_over(plain_repeats))

# %% [markdown]
# Now for the library, at the paper's size.

# %%
simulate_once = functools.cache(simulate)


def model_named(name):
    size = {"population": population, "marriages": marriages, "sample_every": sample_every}
    rules = {"achieved_sd": achieved_sd, "epsilon": epsilon, "memory": memory, "edges": edges}
    return paper_model(name, **size, **rules)


def experiment(name):
    return simulate_once(model_named(name), runs, seed)


# %% [markdown]
# ## Rational agents and learners
#
# In M7 agents work out the best match open to them (S1), and in M8 they learn it (S2). In each figure, (a)
# counts marriages by the spouses' statuses; (b) and (c) show *hypergamy*, from +1 where everyone marries up
# to −1 where everyone marries down; (d) and (e) count the living.

# %%
page.show(*plate(18, experiment("M7")))
page.summary(experiment("M7"), name="summary_m7")

# %%
page.show(*plate(19, experiment("M8")))
page.summary(experiment("M8"), name="summary_m8")

# %% [markdown]
# At the paper's settings the spikes and gaps of pure inheritance have become gentle hills. The classes
# survive, because here they come from choice: a lucky child crosses a line, and then marries on its
# new side. A class can be closed to marriage and still be open to mobility.
#
# ## The simplest agents
#
# In M9 agents only refuse to marry far below themselves (S3). Without luck, their classes
# at the paper's settings depend wholly on gaps in the distribution.

# %%
page.show(*plate(20, experiment("M9")))
page.summary(experiment("M9"), name="summary_m9")

# %%
history = plots.history(experiment("M7"), experiment("M8"), experiment("M9"))
page.show(history, "history_achieved_status", "Status and class boundaries over time.")
page.caution(model_named("M9"))

# %% [markdown]
# At the paper's settings luck has filled the gaps, and what remains is a lumpy band with a few weak
# classes. Look at the history, though: the lumps are still growing when the run ends.
#
# ## How much luck is too much?
#
# Averaging narrows a peak and luck widens it. We vary its standard deviation, and look at the end of the run.

# %%
STRATEGIES = {"rational": "M7", "learning": "M8", "interval": "M9"}


def with_spread(name, sd):
    if sd == achieved_sd and trial_runs <= runs:  # we have these runs already
        return experiment(name).isel(run=slice(trial_runs))
    return simulate_once(model_named(name).replace(achieved_sd=sd), trial_runs, seed)


def last_windows(name):
    return [with_spread(name, sd).isel(t=[-1]) for sd in spreads]


ends = {strategy: last_windows(name) for strategy, name in STRATEGIES.items()}
page.ignoring("achieved_sd")
page.show(
    plots.distributions(ends, [f"luck {sd:g}" for sd in spreads]),
    "spread_distributions",
    "The living at the end of one run, for each strategy and amount of luck. All panels have one scale, "
    "which follows the square root of the count so that both spikes and low hills show.",
)

# %%
figure, ax = plots.grid()
columns = {"luck": spreads}
for strategy, name in STRATEGIES.items():
    index = np.hstack([summarise(end)["index"] for end in last_windows(name)])
    plots.band(ax, spreads, index, strategy, within=(0, 1))
    columns[strategy] = [estimate(values, within=(0, 1)) for values in index.T]
ax.set(xlabel="Luck (standard deviation, in levels)", ylabel="Endogamy index", ylim=(-0.03, 1.03))
ax.legend(title="Strategy")

basis = f"the mean and 95% interval of {trial_runs} runs" if trial_runs > 1 else "a single run"
window = marriages % sample_every or sample_every
caption = f"Endogamy in the last {window:,} marriages: {basis}. Runs that stalled earlier are left out."
page.ignoring("achieved_sd")
page.show(figure, "spread_endogamy", caption)
page.table(pd.DataFrame(columns), name="index_by_luck")
page.caution(model_named("M9"))

# %% [markdown]
# At the paper's settings, with `edges = "clip"`, much luck piles agents on the two end levels. That helps
# learners, who [need a well-filled top](beyond/learning.ipynb), and is why their index can rise again. Set
# `edges = "redraw"` to see it without the piles.
#
# ## Does it hold elsewhere?
#
# These are the two trials of [the second notebook](02_cloning.ipynb).

# %%
models = two_trials({name: model_named(name) for name in ("M7", "M8", "M9")})
page.ignoring("sample_every")
page.table(endings(models, ["trial", "model"], trial_runs, seed), name="trials")
page.caution(*models.values())

# %% [markdown]
# ## What this shows
#
# With the paper's other settings, rational agents keep their classes in both trials. Learners keep most of
# theirs at `epsilon` = 9 on an even ladder. On a pyramid their classes are weaker and differ much from run
# to run. At 49 they end as one class.
#
# **Luck works against the classes that rest on inheritance alone.** At the paper's settings they are weak
# when the run stops, and at `epsilon` = 49 there are none, with luck or without. But M9 is not at rest
# then. [A notebook beyond the paper](beyond/critical_spread.ipynb) runs it for longer, and works out how much
# luck prevents classes and does not merely delay them.
#
# ## How stupid can they be?
#
# That is the question behind the paper's title, *Nobility and Stupidity*, and its answer is: rather stupid.
# Marcus and Flannery's competition for good marriages can make classes, and it needs no calculation. Gossip
# about who would have whom is enough (S2). Even people who only refuse to marry far below themselves (S3)
# can end up in classes, if their children take the parents' average, the ladder is long and luck is small.
#
# These are ways in which classes *could* arise. The paper leaves it to archaeologists and historians to say
# whether any society took them. [The claims table](../docs/replication.md) says which of its statements
# hold.
