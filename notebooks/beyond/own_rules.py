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
# # Your own rules: marrying up, and ranks that are not averaged
#
# In the paper both sexes choose alike, and a child has the average of its parents' ranks. Many societies
# do otherwise. **Do classes survive when women may only marry up, or when a child takes the lower parent's
# rank, or the father's?** Each of these is one line of plain Python.
#
# We try them on the paper's two sources of classes. In M4, *rational* agents work out the best match open
# to them, and so choose their classes. In M6, agents only refuse anyone more than `epsilon` below
# themselves, and the classes come from averaging.

# %% tags=["parameters"]
epsilon = 9  # how many levels below its aspiration an agent will marry
population = 10000
marriages = 100000
mortality = 0.03  # the yearly chance of dying single, in the rows with death
runs = 2  # for each entry in a table
seed = 0

# %%
import warnings

import pandas as pd

from endogamy import StalledWarning, paper_model, plots, simulate
from endogamy.measures.robustness import TRIALS, outcome
from endogamy.notebook import Page

page = Page("own_rules")
warnings.simplefilter("ignore", StalledWarning)  # the figures and tables say where a run stalls
settings = {"epsilon": epsilon, "population": population, "marriages": marriages}

# %% [markdown]
# ## Women who may only marry up
#
# `accept` says whether an agent is willing, given its sex, its aspiration and the suitor's rank. In M6 the
# aspiration is the agent's own rank. Here women refuse anyone lower. Men go down twice as far as before,
# so that the range of possible spouses is as wide as in the paper.


# %%
def marrying_up(epsilon):
    return lambda sex, aspiration, suitor: suitor >= aspiration - (0 if sex == "female" else 2 * epsilon)


up = simulate(paper_model("M6", **settings, accept=marrying_up(epsilon)), 1, seed)
page.show(plots.histograms(up), "own_rules_marrying_up", "Who is left single when women may only marry up.")

# %% [markdown]
# High women have few men above them, and low men few women below. They wait, while those who can marry are
# replaced by children, some of whom are stranded in turn. Nobody dies single in these models, so the pool
# fills with the stranded, and a run may *stall*: no marriage is possible any more.
#
# ## Ranks that are not averaged
#
# `inherit` gives a child's rank, from its sex and its parents' ranks.

# %%
inheritance = {
    "the average": None,
    "the lower parent's rank": lambda sex, mother, father: min(mother, father),
    "the father's rank": lambda sex, mother, father: father,
}
ends = {
    name: [simulate(paper_model(name, **settings, inherit=rule), 1, seed) for rule in inheritance.values()]
    for name in ("M4", "M6")
}
caption = "Ranks at the end of one run, under three rules for a child's rank."
page.show(plots.distributions(ends, list(inheritance)), "own_rules_inheritance", caption)

# %% [markdown]
# ## Does it hold elsewhere?
#
# Each column changes one of the paper's settings. A *class* is a range of ranks that few marriages leave,
# and the *index* runs from 0 for a smooth band to 1 for closed classes. A *barrier* is a line that people
# avoid marrying across, however many live near it. [The notebook on measures](measure.ipynb) explains both.
#
# Own rules combine with the extensions, so we can also let the stranded [die](ageing.ipynb) and be replaced.


# %%
def variants(changes):
    for suffix, death in (("", {}), (", with death", {"mortality": mortality})):
        model = paper_model("M6", **changes, **death)
        yield f"M6{suffix}", model
        yield f"M6, women marry up{suffix}", model.replace(accept=marrying_up(model.epsilon))
    for label in list(inheritance)[1:]:
        for name in ("M6", "M4"):
            yield f"{name}, {label}", paper_model(name, **changes, inherit=inheritance[label])


outcomes = {
    trial: {label: outcome(model, runs, seed) for label, model in variants(settings | changes)}
    for trial, changes in TRIALS.items()
}
page.table(pd.DataFrame(outcomes).rename_axis("Rules"))
page.say(f"Each entry describes the last window of marriages. Runs for each: {runs}.")

# %% [markdown]
# ## What this shows
#
# These statements are for the published parameters.
#
# - **Strict marrying up undoes the classes that averaging makes.** M6 stalls or has one class in every trial.
#   Death ends the stalls but brings no classes back. With death, though, the paper's own rule also loses its
#   classes within a million marriages.
# - **The lower parent's rank makes classes of its own.** Children collect at the bottom, then just out of
#   the bottom's reach, and so on up. In M6 that gives two classes even at `epsilon` = 49, where averaging
#   gives one. It wears down chosen classes, since the top that rational agents count from keeps sinking.
# - **The father's rank keeps chosen classes and makes none in a run of the paper's length.** M4 keeps its
#   barriers in every trial. M6 shows no barrier, and only loose classes after a million marriages, when many
#   ranks have died out by chance.
#
# [The manual](../../docs/extensions.md#your-own-rules) says what a rule may do.
