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
# 5. Two children replace them. They are clones, or inherit their parents' average in each trait.
#
# Aspirations follow from status, as in the paper. *Rational* agents aspire to the best status that
# would have them if all agreed, *learners* to the best score lately willing, and *interval* agents to
# their own status.
#
# The paper gives no rules for this, so these are ours. One child takes the mother's weights and the other
# the father's. Rational agents count their classes down from the top of the scale, not from the best
# agent alive, who is here a rare outlier. Averaging in several dimensions has been studied in models of
# opinion, as by Lorenz (2007; see [the references](../../docs/references.md)).

# %% tags=["parameters"]
traits = 3
disagreements = [0.0, 0.1, 0.2, 0.5, 1.0]  # from equal weights to wholly random ones
trait_correlation = 0.0  # between a founder's traits
epsilon = 9  # how many levels below its aspiration an agent will marry
population = 10000
marriages = 100000
runs = 4
trial_runs = 2  # runs for each check of a conclusion
seed = 0

# %%
import numpy as np
import pandas as pd

from endogamy import find_barriers, find_classes, paper_model, plots, simulate
from endogamy.measures.robustness import TRIALS
from endogamy.notebook import Page, last_window

page = Page("several_statuses")
common = {"epsilon": epsilon, "population": population, "marriages": marriages, "boundaries": "fixed"}
common["sample_every"] = max(marriages // 10, 1)
several = {"traits": traits, "trait_correlation": trait_correlation}
names = {
    "M1": "rational, clones",
    "M2": "learning, clones",
    "M4": "rational, inheritance",
    "M5": "learning, inheritance",
    "M6": "interval, inheritance",
}


def end(name, **changes):
    """The last tenth of each run, with its measures."""
    return last_window(paper_model(name, **common, **changes), runs, seed)


# %% [markdown]
# ## Three measures
#
# In M1 and M2 children are clones, so classes come from choice alone. There we count *barriers*: lines that
# people avoid marrying across, whatever the numbers on each side. The other three models have inheritance,
# which leaves too few people near a line to show a barrier. For all five we give the *endogamy index*, which
# is 1 for closed classes and 0 where no boundary stands out ([both measures](measure.ipynb) have a notebook).
#
# A closed fringe of a few families is enough for a high index. So we also give the share of spouses in the
# largest class.


# %%
def barriers(table):
    return find_barriers(table).count


def index(table):
    return find_classes(table).index


def largest(table):
    spouses = table.sum(axis=0) + table.sum(axis=1)
    return np.add.reduceat(spouses, [0, *find_classes(table).boundaries]).max() / spouses.sum()


def each(measure, tables):
    return np.array([measure(table) if table.any() else np.nan for table in tables.values])


def in_words(name, tables):
    """The means over runs of the measures that suit a model."""
    tables = tables[tables.values.any(axis=(1, 2))]
    if not len(tables):
        return "stalled"
    text = f"index {each(index, tables).mean():.2f}"
    if paper_model(name).inheritance == "clone":
        return f"{text}, barriers {each(barriers, tables).mean():.1f}"
    return f"{text}, largest {each(largest, tables).mean():.0%}"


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
# Only the last step tests differing tastes. For clones the middle step should change nothing but the random
# draws, which checks the control.

# %%
founders = simulate(paper_model("M1", **several, population=population, marriages=1), runs, seed)
bell = tuple(founders["census"].isel(t=0).sum(("run", "sex")).values.tolist())
steps = {
    "One status, flat": {},
    "One status, bell": {"female_distribution": bell, "male_distribution": bell},
    "Shared weights": several | {"disagreement": 0.0},
    "Own weights": several | {"disagreement": max(disagreements)},
}
cells = {step: [in_words(name, end(name, **steps[step])["marriages"]) for name in names] for step in steps}
page.table(
    pd.DataFrame(cells, pd.Index([f"{label} ({name})" for name, label in names.items()], name="Model"))
)
page.say(f"The last tenth of a run. Runs for each mean: {runs}.")

# %% [markdown]
# At the default parameters the control matters. Learners with clones (M2) lose their classes, and about half
# their barriers, to the bell shape before anyone disagrees. Compared only with the paper's model, they would
# seem to confirm its guess. The bell also gathers most of M6 into one class. Rational agents with clones
# (M1) do confirm the guess.
#
# ## How much disagreement does it take?

# %%
figure, (left, middle, right) = plots.grid(3, sharex=True)
for name, label in names.items():
    tables = [end(name, **several, disagreement=share)["marriages"] for share in disagreements]
    for ax, measure in {middle: index, right: largest}.items():
        values = np.transpose([each(measure, last) for last in tables])
        plots.band(ax, disagreements, values, f"{label} ({name})", within=(0, 1))
    if name == "M1":
        plots.band(
            left, disagreements, np.transpose([each(barriers, last) for last in tables]), within=(0, 99)
        )
left.set(xlabel="Disagreement", ylabel="Barriers found in M1", ylim=(-0.2, None))
middle.set(xlabel="Disagreement", ylabel="Endogamy index", ylim=(-0.03, 1.03))
right.set(xlabel="Disagreement", ylabel="Share in the largest class", ylim=(-0.03, 1.03))
figure.legend(*right.get_legend_handles_labels(), loc="outside lower center", ncols=3)
basis = f"means and 95% intervals of {runs} runs" if runs > 1 else "a single run"
page.show(figure, "several_statuses_disagreement", f"The end of a run: {basis}.")

# %% [markdown]
# At the default parameters a little disagreement works on rational clones like [misperception](noise.ipynb).
# A suitor near a line is above it in some eyes and below it in others, so the index falls while the
# barriers stand. It takes a lot of disagreement to remove the barriers too.
#
# ## Does inheritance hold up elsewhere?
#
# We give the paper's three models with inheritance three traits and wholly random weights, and then change
# one setting at a time. In the *pyramid*, high values of each trait are rare among the founders.
# [The table of disturbances](breaking_claims.ipynb) puts clones through the same trials.


# %%
def trial_end(name, disagreement, changes):
    model = paper_model(name, boundaries="fixed", traits=3, disagreement=disagreement, **changes)
    return last_window(model, trial_runs, seed)


cells = {
    f"{names[name]} ({name})": [
        in_words(name, trial_end(name, 1.0, changes)["marriages"]) for changes in TRIALS.values()
    ]
    for name in ("M4", "M5", "M6")
}
page.table(pd.DataFrame(cells, pd.Index(TRIALS, name="Trial")))

# %% [markdown]
# Rational agents (M4) stay divided in every trial. At `epsilon` = 9, random tastes only delay the closing of
# the learners' classes (M5). But from even founders, they and the interval agents (M6) end with nearly
# everyone in one class, and only small fringes apart from it.
#
# ## Seen through one trait
#
# The paper's own reason for its guess is that people whom rank would keep apart could then marry. So suppose
# that an observer records only the first trait, as a genealogy might record only rank. We show this observer
# two societies of rational agents whose classes are closed.

# %%
observed = {"Clones with shared weights (M1)": ("M1", 0.0), "Inheritance with own weights (M4)": ("M4", 1.0)}
cells = {
    society: [
        in_words(name, trial_end(name, share, changes)["trait_marriages"]) for changes in TRIALS.values()
    ]
    for society, (name, share) in observed.items()
}
page.table(pd.DataFrame(cells, pd.Index(TRIALS, name="By one trait")))

# %% [markdown]
# Among clones this observer finds neither classes nor barriers. With inheritance the classes show in a single
# trait as well. Averaging pulls every trait toward its mean in the class, so that rank, wealth and looks come
# to agree, and little is left to disagree about.
#
# ## What this shows
#
# These findings are for the default parameters, with three traits that are unrelated among the founders.
#
# - **The paper's guess holds for classes that rest on choice alone.** Slightly differing tastes make the
#   barriers of rational clones leak, and wholly random tastes remove most of them.
# - **With inheritance, closed classes survive even random tastes,** but only rational agents keep a large
#   division in all four trials. Among the others one class usually holds over nine people in ten, and at
#   `epsilon` = 49 it holds everyone.
# - **Closed classes can be invisible in a record of one trait,** unless inheritance has aligned the traits.
