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
# # Several kinds of status: do differing tastes hinder classes?
#
# In Belding's (2004) models everyone is ranked on one scale. Real suitors have rank, wealth and looks,
# and people disagree about which matters most. The paper guesses that this would hinder classes, much
# as noise would. **Does it?**
#
# 1. Each agent has several *traits*, each drawn evenly from 0 to 99. Its *status* is their mean.
# 2. Each has its own weights for the traits: equal ones, mixed with a share `disagreement` of random ones.
# 3. A random woman meets a random man, and each scores the other by its own weights.
# 4. They marry if neither score is more than `epsilon` levels below the scorer's *aspiration*.
# 5. Two children replace them. They are *clones*, who copy their parents, or inherit their parents' average
#    in each trait.
#
# Aspirations follow from status, as in the paper. *Rational* agents aspire to the best status that
# would have them if all agreed, and *interval* agents to their own status. Agents who learn what to aspire to
# are in [the table of disturbances](breaking_claims.ipynb).
#
# The paper gives no rules for this, so these are ours. One child takes the mother's weights and the other
# the father's. Rational agents count their classes down from the top of the scale, not from the best
# agent alive, who is here a rare outlier. Averaging in several dimensions has been studied in models of
# opinion, as by Lorenz (2007; see [the references](../../docs/references.md)).

# %% tags=["parameters"]
traits = 3
disagreements = [0.0, 0.2, 0.5, 0.7, 1.0]  # from equal weights to wholly random ones
trait_correlation = 0.0  # between a founder's traits
epsilon = 9  # how many levels below its aspiration an agent will marry
population = 10000
marriages = 100000
runs = 5  # for each mean in the control and the figure
trial_runs = 20  # for each check of a conclusion
seed = 0

# %%
from functools import cache

import numpy as np
import pandas as pd

from endogamy import find_classes, paper_model, plots, simulate
from endogamy.measures.robustness import count_barriers, ending, pyramid, tally
from endogamy.notebook import Page, estimate, last_window, means_over
from endogamy.notebook.counts import tallied

page = Page("several_statuses")

# %% [markdown]
# ## What we measure
#
# Among clones, classes come from choice alone. There we count *barriers*: lines that people avoid marrying
# across, whatever the numbers on each side. We look for them with the statuses pooled in pairs. The
# *endogamy index* is 1 for closed classes and 0 where no boundary stands out.
# [Both measures](measure.ipynb) have a notebook.


# %%
def society(name, **changes):
    """A model with one status, sampled only at its end."""
    settings = {"epsilon": epsilon, "population": population, "marriages": marriages, "boundaries": "fixed"}
    return ending(paper_model(name, **settings | changes))


def tastes(disagreement):
    """The changes that give a model several traits."""
    return {"traits": traits, "trait_correlation": trait_correlation, "disagreement": disagreement}


@cache
def barriers(model, count, seed):
    """The number of barriers at the end of each of `count` runs."""
    return count_barriers(last_window(model, count, seed)["marriages"], pool=2)


# %% [markdown]
# ## The right control
#
# It is tempting to compare this society with the paper's. But few people are high or low in every trait,
# so the mean of several is bell-shaped, and that alone may change the classes. We go in three steps:
#
# - from the paper's flat scale to **one status with the same bell shape**;
# - from there to **several traits with shared weights**;
# - from there to **several traits with weights of one's own**.
#
# Only the last step tests differing tastes. The middle step should change nothing but the random draws,
# which checks the control.

# %%
founders = simulate(paper_model("M1", **tastes(0.0), population=population, marriages=1), trial_runs, seed)
bell = founders["census"].isel(t=0).sum(("run", "sex")).values.tolist()
steps = {
    "One status, flat": {},
    "One status, spread like the traits' mean": {"female_distribution": bell, "male_distribution": bell},
    "Shared weights": tastes(0.0),
    "The most disagreement": tastes(max(disagreements)),
}
rows = {}
for step, changes in steps.items():
    model = society("M1", **changes)
    rows[step] = {
        "Disagreement": changes.get("disagreement", 0.0),
        "Barriers": tallied(barriers(model, runs, seed)),
        "Mean index": last_window(model, runs, seed)["index"].mean().item(),
    }
page.table(pd.DataFrame(rows).T.rename_axis("Rational clones (M1)"), name="control")
page.caution(society("M1"))

# %% [markdown]
# At the published values the bell shape alone hides a line or two, at the ends of the scale where hardly
# anyone lives. The classes stay closed until people disagree, so the last step confirms the paper's guess.
#
# ## How much disagreement does it take?
#
# Two people's scores for a suitor differ by some levels. That should matter more when classes are narrow, and
# less when someone who is high in one trait tends to be high in the others. So we also give rational clones
# wider classes, and traits that are correlated.


# %%
def clones_with(disagreement, width, correlation):
    return society("M1", **tastes(disagreement)).replace(epsilon=width, trait_correlation=correlation)


# %%
societies = [(epsilon, trait_correlation), (epsilon, 0.5), (19, trait_correlation)]
figure, (left, right) = plots.grid(2, sharex=True)
for width, correlation in societies:
    label = f"Epsilon {width}, traits correlate at {correlation:g}"
    models = [clones_with(share, width, correlation) for share in disagreements]
    found = np.transpose([barriers(model, runs, seed) for model in models])
    plots.band(left, disagreements, found, within=(0, np.nanmax(found, initial=0)))
    index = np.transpose([last_window(model, runs, seed)["index"] for model in models])
    plots.band(right, disagreements, index, label, within=(0, 1))
left.set(xlabel="Disagreement", ylabel="Barriers found", ylim=(-0.2, None))
right.set(xlabel="Disagreement", ylabel="Endogamy index", ylim=(-0.03, 1.03))
figure.legend(loc="outside lower center", ncols=3)
caption = (
    f"Rational clones at the end of a run. {means_over(runs)} No band goes above the most barriers that a "
    "run shows."
)
page.show(figure, "several_statuses_disagreement", caption)

# %% [markdown]
# At the published values a little disagreement works like [misperception](noise.ipynb). A suitor near a line
# is above it in some eyes and below it in others, so the index falls while the barriers stand. With narrow
# classes and unrelated traits, most have gone by a disagreement of 0.7. Here are wholly random tastes, with
# more runs.

# %%
rows = {}
for width, correlation in societies:
    found = barriers(clones_with(1.0, width, correlation), trial_runs, seed)
    shared = barriers(clones_with(0.0, width, correlation), runs, seed)
    rows[width, correlation] = {
        "Barriers with shared weights": tallied(shared),
        "With random weights": tallied(found),
        "Their mean": estimate(found, 1, within=(0, np.inf)),
    }
page.table(pd.DataFrame(rows).T.rename_axis(["ε", "Correlation"]), name="random_tastes")
page.say("From here on weights are either shared or wholly random, whatever `disagreements` is.")

# %% [markdown]
# ## Does inheritance hold up?
#
# We give wholly random weights to two of the paper's models with inheritance: rational agents (M4) and
# interval agents (M6). Then we change one setting at a time. In the *pyramid*, high values of each trait are
# rare among the founders. A closed fringe of a few families is enough for a high index, so we also give the
# share of the spouses who are in the largest class.


# %%
def largest_class(table, boundaries):
    spouses = table.sum(axis=0) + table.sum(axis=1)
    in_each_class = np.split(spouses, boundaries)
    return max(part.sum() for part in in_each_class) / spouses.sum()


def describe(tables):
    """A table's row. A run that has stalled has no measures."""
    found = pd.DataFrame(index=range(len(tables)), columns=["count", "index", "largest"], dtype=float)
    for run, table in enumerate(tables.values):
        if table.any():
            classes = find_classes(table)
            found.loc[run] = classes.count, classes.index, 100 * largest_class(table, classes.boundaries)
    return {
        "Classes": tallied(found["count"]),
        "Mean index": found["index"].mean(),
        "Largest class (%)": estimate(found["largest"], 0, within=(0, 100)),
    }


# %%
rows = {}
for name in ("M4", "M6"):
    model = society(name, **tastes(1.0))
    trials = {"As above": model, "Epsilon 49": model.replace(epsilon=49), "A pyramid": pyramid(model)}
    for trial, changed in trials.items():
        rows[name, trial] = describe(last_window(changed, trial_runs, seed)["marriages"])
page.table(pd.DataFrame(rows).T.rename_axis(["Model", "Trial"]), name="inheritance")
page.caution(society("M6"))

# %% [markdown]
# ## Seen through one trait
#
# The paper's own reason for its guess is that people whom rank would keep apart could then marry. So suppose
# that an observer records only the first trait, as a genealogy might record only rank. We show this observer
# two societies of rational agents whose classes are closed.

# %%
clones = last_window(society("M1", **tastes(0.0)), trial_runs, seed)
heirs = last_window(society("M4", **tastes(1.0)), trial_runs, seed)
rows = {
    "Clones with shared weights (M1), by status": describe(clones["marriages"]),
    "The same, by one trait": describe(clones["trait_marriages"]),
    "Inheritance with own weights (M4), by one trait": describe(heirs["trait_marriages"]),
}
page.table(pd.DataFrame(rows).T.rename_axis("Society and record"), name="one_trait")
page.say(f"Barriers among the clones, by one trait: {tally(count_barriers(clones['trait_marriages'], 2))}.")

# %% [markdown]
# At the published values this observer finds neither classes nor barriers among clones. With inheritance the
# classes show in a single trait as well. Averaging pulls every trait toward its mean in the class, so that
# rank, wealth and looks come to agree, and little is left to disagree about.
#
# ## What this shows
#
# These findings are for the published values and evenly spread traits. Each rests on 20 runs, unless it says
# otherwise.
#
# - **Differing tastes make the classes of rational clones leak, as the paper guessed.** If traits are
#   unrelated, random tastes bring their index down to 0 (5 runs).
# - **Strong disagreement removes most of their barriers, if classes are narrow and traits unrelated.** At
#   `epsilon` = 9, fewer than half of seven are left at a disagreement of 0.7 (5 runs), and about one with
#   wholly random tastes. At 19, or with traits that correlate at 0.5, nearly all are left even then.
# - **With inheritance, closed classes survive even random tastes,** but of M4 and M6 only the rational agents
#   keep a large division. In M6 one class holds over nine people in ten, and at `epsilon` = 49 it holds
#   everyone.
# - **The closed classes of rational clones can be invisible in a record of one trait,** if traits are
#   unrelated.
