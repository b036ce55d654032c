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
#   We call this luck, and its standard deviation the *spread*.
#
# The new status is what suitors see and what children inherit. It is rounded to a whole level. The paper
# does not say what happens beyond the ends of the scale; `edges` chooses.

# %% tags=["parameters"]
achieved_sd = 2.0  # the spread of achieved status
spreads = [0.0, 1.0, 2.0, 3.0, 4.0]  # the spreads compared side by side
epsilon = 9  # how many levels below its aspiration an agent will marry
memory = 200  # encounters that learners remember
edges = "clip"  # "clip" or "redraw"
population = 10000
marriages = 100000
sample_every = 10000  # marriages in each window that is measured
runs = 50
trial_runs = 2  # runs for each check of a conclusion
seed = 0

# %%
import numpy as np
import pandas as pd

from endogamy import paper_model, plots, simulate, summarise
from endogamy.measures.robustness import outcome, trials
from endogamy.notebook import Page, with_interval
from endogamy.plots.plates import plate

page = Page("04_achieved_status")


def experiment(name, achieved_sd=achieved_sd):
    size = {"population": population, "marriages": marriages, "sample_every": sample_every}
    rules = {"achieved_sd": achieved_sd, "epsilon": epsilon, "memory": memory, "edges": edges}
    return simulate(paper_model(name, **size, **rules), runs, seed)


# %% [markdown]
# ## Rational agents and learners
#
# In M7 agents work out the best match open to them, and in M8 they learn it. In each figure, (a) counts
# marriages by the spouses' statuses; (b) and (c) show *hypergamy*, from +1 where everyone marries up to
# −1 where everyone marries down; (d) and (e) count the living.

# %%
m7 = experiment("M7")
page.show(*plate(18, m7))
page.summary(m7)

# %%
m8 = experiment("M8")
page.show(*plate(19, m8))
page.summary(m8)

# %% [markdown]
# At the paper's settings the spikes and gaps of pure inheritance have become gentle hills. The classes
# survive, because here they come from choice: a lucky child crosses a line, and then marries on its
# new side. A class can be closed to marriage and still be open to mobility.
#
# ## The simplest agents
#
# In M9 agents only refuse to marry far below themselves. Without achieved status, their classes
# at the paper's settings depend wholly on gaps in the distribution.

# %%
m9 = experiment("M9")
page.show(*plate(20, m9))
page.summary(m9)

# %%
page.show(plots.history(m7, m8, m9), "history_achieved_status", "Status and class boundaries over time.")

# %% [markdown]
# At the paper's settings luck has filled the gaps, and what remains is a lumpy band with a few weak
# classes. Look at the history, though: the lumps are still growing when the run ends.
#
# ## How much luck is too much?
#
# Averaging narrows a peak and luck widens it. We vary the spread, and look at the end of the run.

# %%
done = {"M7": m7, "M8": m8, "M9": m9}
names = {"rational": "M7", "learning": "M8", "interval": "M9"}
ends = {
    label: [(done[name] if sd == achieved_sd else experiment(name, sd)).isel(t=[-1]) for sd in spreads]
    for label, name in names.items()
}
index = {label: np.hstack([summarise(end)["index"] for end in ends[label]]) for label in names}

# %%
page.show(
    plots.distributions(ends, [f"spread {sd:g}" for sd in spreads]),
    "spread_distributions",
    "The final status distribution in one run, for each strategy and spread. All panels have the same scale.",
)

# %%
figure, ax = plots.grid()
for label in names:
    plots.band(ax, spreads, index[label], label, within=(0, 1))
ax.set(xlabel="Spread of achieved status (sd, in levels)", ylabel="Endogamy index", ylim=(-0.03, 1.03))
ax.legend(title="Strategy")
basis = f"the mean and 95% interval of {runs} runs" if runs > 1 else "a single run"
window = marriages % sample_every or sample_every
caption = f"Endogamy in the last {window:,} marriages: {basis}. Runs that stalled earlier are left out."
page.show(figure, "spread_endogamy", caption)

cells = {label: [with_interval(values, within=(0, 1)) for values in index[label].T] for label in names}
page.table(pd.DataFrame({"spread": spreads} | cells))

# %% [markdown]
# With `edges = "clip"`, a large spread piles agents on the two end levels. That helps learners, who
# [need a well-filled top](beyond/learning.ipynb), and is why their index can rise again. Set
# `edges = "redraw"` to see it without the piles.
#
# ## Does it hold elsewhere?
#
# These are the trials of [the second notebook](02_cloning.ipynb), each one change away from the paper's
# settings, which have a spread of 2. A *barrier* is a line that people avoid marrying across, whatever
# the numbers on each side.

# %%
page.table(trials("M7", "M8", "M9", runs=trial_runs, seed=seed))
luckier = outcome(paper_model("M9", achieved_sd=3, marriages=1_000_000), trial_runs, seed)
page.say(
    f"Each entry describes the last window. Runs for each: {trial_runs}. "
    f"With a spread of 3, M9 ends a million marriages with {luckier}."
)

# %% [markdown]
# ## What this shows
#
# Rational agents keep their barriers and classes in every trial. Learners keep most of theirs at
# `epsilon` = 9 on an even ladder. On a pyramid their classes are weaker and differ much from run to run.
# At 49 they end as one class, although a barrier may be left on its fringe.
#
# **At the paper's settings, luck delays the classes that rest on inheritance alone, but does not prevent
# them.** They are weak when the paper stops, and on a pyramid weaker still. After a million marriages on
# the even ladder they are all but closed, though fewer than without luck. With a spread of 3 they have not
# formed even then, and at `epsilon` = 49 there are none, with luck or without.
# [The critical spread](beyond/critical_spread.ipynb) works out where the tipping point lies.
#
# That is the end of the paper. [The claims table](../docs/replication.md) says which of its statements hold.
