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
# # Your own rules: marrying up, and status that is not averaged
#
# In the paper both sexes choose alike, and a child has the average of its parents' statuses. Many societies
# do otherwise. **Do classes survive when women may only marry up, or when a child takes the lower parent's
# status, or the father's?** Each of these is a few lines of plain Python.
#
# We try them on the paper's two sources of classes. In M4, *rational* agents work out the best match open
# to them, and so choose their classes, which they count down from the top of the scale. In M6, agents only
# refuse anyone more than `epsilon` below themselves, and the classes come from averaging.

# %% tags=["parameters"]
epsilon = 9  # how many levels below its aspiration an agent will marry
population = 10000
marriages = 100000
mortality = 0.03  # the yearly chance of dying single, in the rows with death
runs = 20  # for each entry in a table
seed = 0

# %%
import warnings

import pandas as pd

from endogamy import StalledWarning, paper_model, plots, simulate
from endogamy.measures.robustness import ending, pyramid
from endogamy.notebook import Page, last_window
from endogamy.notebook.counts import tallied

page = Page("own_rules")
warnings.simplefilter("ignore", StalledWarning)  # the figures and tables say where a run stalls

# %% [markdown]
# ## Women who may only marry up
#
# `accept` says whether an agent is willing, given its sex, its aspiration and the suitor's status. In M6 the
# aspiration is the agent's own status. Here women refuse anyone lower. Men go down twice as far as before,
# so that the range of possible spouses is as wide as in the paper.


# %%
def society(name, **changes):
    settings = {"epsilon": epsilon, "population": population, "marriages": marriages, "boundaries": "fixed"}
    return paper_model(name, **settings | changes)


def marrying_up(model):
    def only_up(sex, aspiration, suitor):
        if sex == "female":
            return suitor >= aspiration
        return suitor >= aspiration - 2 * model.epsilon

    return model.replace(accept=only_up)


# %%
figure = plots.histograms(simulate(marrying_up(society("M6")), 1, seed))
page.show(figure, "own_rules_marrying_up", "Who is left single when women may only marry up, in one run.")

# %% [markdown]
# High women have few men above them, and low men few women below. They wait, while those who can marry are
# replaced by children, some of whom are stranded in turn. Nobody dies single in these models, so at the
# published values the pool fills with the stranded, and a run may *stall*: no marriage is possible any more.
#
# To see how often that happens, we make more runs, and describe the last 10,000 marriages of each. A *class*
# is a range of statuses that few marriages leave, and the *index* runs from 0 for a smooth band to 1 for
# closed classes. [The notebook on measures](measure.ipynb) explains both.


# %%
def classes_of(model):
    """A table's row, for the classes that a model's runs end with."""
    last = last_window(ending(model), runs, seed)
    return {"Classes": tallied(last["classes"]), "Mean index": last["index"].mean().item()}


row = classes_of(marrying_up(society("M6")))
page.table(pd.DataFrame(row, pd.Index(["M6, women marry up"], name="Rules")), name="marrying_up")
page.caution(ending(society("M6")))

# %% [markdown]
# Perhaps it is only the stranded who keep classes from forming. Own rules combine with the extensions, so we
# can let them [die](ageing.ipynb) and be replaced. We also change one setting at a time. In the *pyramid*,
# founders grow steadily rarer toward the top.


# %%
def trials(model):
    return {"as above": model, "ε = 49": model.replace(epsilon=49), "a pyramid": pyramid(model)}


rows = {}
for trial, mortal in trials(society("M6", mortality=mortality)).items():
    rows[trial, "M6"] = classes_of(mortal)
    rows[trial, "M6, women marry up"] = classes_of(marrying_up(mortal))
page.table(pd.DataFrame(rows).T.rename_axis(["Trial", "Rules"]), name="with_death")
page.say(f"In this table alone, the yearly chance of dying single is {mortality:g}.")

# %% [markdown]
# ## Status that is not averaged
#
# `inherit` gives a child's status, from its sex and its parents' statuses.


# %%
def lower(sex, mother, father):
    return min(mother, father)


def fathers(sex, mother, father):
    return father


rules = {"the average": None, "the lower parent's status": lower, "the father's status": fathers}
ends = {}
for name in ("M4", "M6"):
    ends[name] = [simulate(society(name, inherit=rule), 1, seed) for rule in rules.values()]
caption = "The living at the end of one run, under three rules for a child's status."
page.show(plots.distributions(ends, list(rules)), "own_rules_inheritance", caption)

# %% [markdown]
# The table puts the two new rules through the same trials. It also tries rational agents whose lines can
# move, because they count their classes down from the highest status alive.

# %%
models = {
    "M4, the lower parent's status": society("M4", inherit=lower),
    "M4, the lower parent's, lines that can move": society("M4", inherit=lower, boundaries="living"),
    "M6, the lower parent's status": society("M6", inherit=lower),
    "M4, the father's status": society("M4", inherit=fathers),
    "M6, the father's status": society("M6", inherit=fathers),
}
rows = {}
for label, model in models.items():
    for trial, changed in trials(model).items():
        rows[label, trial] = classes_of(changed)
page.table(pd.DataFrame(rows).T.rename_axis(["Rules", "Trial"]), name="inheritance")
page.caution(ending(society("M6")))

# %% [markdown]
# ## What this shows
#
# These statements are for the published values, and each rests on 20 runs. Founders are evenly spread or in a
# pyramid.
#
# - **Strict marrying up undoes the classes that averaging makes in M6.** At the paper's settings most runs
#   stall, and the others have one class. Death ends the stalls, but brings no classes back in any trial.
# - **The lower parent's status makes classes of its own.** Children collect at the bottom, then just out of
#   the bottom's reach, and so on up. From even founders that gives M6 two classes at `epsilon` = 49, where
#   averaging gives one. The classes of rational agents stay closed if their lines are fixed. Lines that can
#   move sink with the highest status alive, and some classes are lost.
# - **The father's status keeps the classes of rational agents, and closes none of its own** in a run of the
#   paper's length. Some runs of M6 count as two classes, but the index shows how faint that division is.
#
# [The manual](../../docs/extensions.md#your-own-rules) says what a rule may do.
