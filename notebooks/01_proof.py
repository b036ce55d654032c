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
# # The proof: why choosiness makes classes
#
# *Sections 2 and 3 of Belding (2004), figure 1.*
#
# In a chiefdom, status runs smoothly from the chief to his humblest cousin. In an early state there are
# nobles and commoners, who are not kin and marry only among themselves. That is *class endogamy*.
# **How can a smooth ladder break into closed classes, when nobody sets out to found one?**
#
# The archaeologists Joyce Marcus and Kent Flannery (1996) suggested an answer. A chief secures his children's
# succession by marrying as high as he can. Where everyone of rank competes in this way, distant relatives
# become useless as spouses, and in the end are not counted as relatives at all. They point to Hawaii, where
# humble families seem to have lost their ties to the chiefs shortly before a state arose.
#
# That is an argument in words. Belding wrote his paper to turn it into models that can be run, to see
# whether classes really follow, and to ask how stupid the people in them can be.
#
# ## The argument
#
# Suppose that everyone agrees on who outranks whom, and follows one rule:
#
# > Find the best suitor who would have you. Accept anyone who is not much worse.
#
# "Not much worse" is a number of status points, the *selectivity*. The rule mentions no class. Yet:
#
# 1. Every man would marry the best woman, so she sets her bar a fixed distance below the best man.
# 2. A man who clears her bar clears every woman's. He has the same choice as the best man, so he sets
#    the same bar as the best man does.
# 3. Likewise, every woman who clears that bar sets the same bar as the best woman.
# 4. These women and men accept each other and nobody else. They are a class.
# 5. For everyone else they might as well not exist. Remove them, and go back to step 1.
#
# Try it by hand on three women of status 90, 72 and 68 and three men of 85, 70 and 60, with a selectivity
# of 20.
#
# | Round | Best woman | Best man | Women's bar | Men's bar | The class |
# | --- | --- | --- | --- | --- | --- |
# | 1 | 90 | 85 | 85 − 20 = 65 | 90 − 20 = 70 | women 90 and 72, men 85 and 70 |
# | 2 | 68 | 60 | 60 − 20 = 40 | 68 − 20 = 48 | woman 68, man 60 |
#
# The man at 70 refuses the woman at 68, almost his equal, because the woman at 90 would have him. So a line
# runs between them, although neither of them drew it.

# %% tags=["parameters"]
agents = 30  # of each sex, in the diagram
selectivity = 20.0  # of females
male_selectivity = 14.0
patience = 100.0  # for Burdett and Coles's agents: meetings in the time it takes a payoff to fall by 63%
seed = 0

# %%
import numpy as np
import pandas as pd

from endogamy import burdett_coles, find_classes, partition
from endogamy.notebook import Page
from endogamy.plots.plates import diagram, village

page = Page("01_proof")

# %% [markdown]
# ## The proof in plain Python


# %%
def plain_classes(women, men, her_selectivity, his_selectivity):
    classes = []
    while women and men:
        her_bar = max(men) - her_selectivity
        his_bar = max(women) - his_selectivity
        top_women = [woman for woman in women if woman >= his_bar]
        top_men = [man for man in men if man >= her_bar]
        classes.append((top_women, top_men))
        women = [woman for woman in women if woman < his_bar]
        men = [man for man in men if man < her_bar]
    return classes


plain_classes([90, 72, 68], [85, 70, 60], 20, 20)

# %% [markdown]
# ## A village
#
# The library's `partition` does the same. We give it women and men with random statuses between 0 and 100.

# %%
females, males = village(agents, seed)
classes = partition(females, males, selectivity, male_selectivity)
page.show(*diagram(classes))

# %% [markdown]
# The sexes need not be equally choosy, so a class can cover different statuses on the two sides. If
# one sex runs out first, the rest of the other are left over: nobody will marry them.
#
# Now two checks. Does the plain code find the library's classes? And if we forget the classes, keep only each
# agent's bar, and ask every woman and every man whether they would have each other, do the classes come back?

# %%
females, males = village(agents, seed)
classes = partition(females, males, selectivity, male_selectivity)
she, he = classes.females, classes.males

plain = plain_classes(list(females), list(males), selectivity, male_selectivity)
library = [(list(females[she.rank == rank]), list(males[he.rank == rank])) for rank in range(classes.count)]
page.say(f"The plain code and the library find {'the same' if plain == library else 'different'} classes.")

willing = (males >= she.threshold[:, None]) & (females[:, None] >= he.threshold)
classmates = (she.rank[:, None] == he.rank) & (he.rank >= 0)
verdict = "exactly" if (willing == classmates).all() else "not"
page.say(
    f"Couples who accept each other: {willing.sum():,} of {willing.size:,}. "
    f"They are {verdict} the couples who share a class."
)

# %% [markdown]
# ## Any distribution will do
#
# The argument never used the shape of the status distribution, nor even that there are two sexes. Below
# are populations of 2,000, of one sex. For each we list all willing couples, and give that table to
# `find_classes`, [our measure](beyond/measure.ipynb), which knows nothing of the proof. It can overlook
# a class with very few members. The last column tries a selectivity of 49, which the paper proposes for
# nobles and commoners.

# %%
rng = np.random.default_rng(seed)
shapes = {
    "flat": 100 * rng.random(2000),
    "pyramid": rng.triangular(0, 0, 100, 2000),
    "bell": 100 * rng.random((3, 2000)).mean(0),
}


def counts(statuses):
    statuses = statuses.astype(int)
    found = partition(statuses, selectivity=selectivity)
    accepts = statuses >= found.females.threshold[:, None]
    one, other = np.nonzero(accepts & accepts.T)
    couples = np.zeros((100, 100))
    np.add.at(couples, (statuses[one], statuses[other]), 1.0)
    smallest = np.bincount(found.females.rank).min()
    return found.count, smallest, find_classes(couples).count, partition(statuses, selectivity=49).count


columns = ["classes by the proof", "agents in the smallest", "classes measured", "by the proof at 49"]
table = pd.DataFrame(map(counts, shapes.values()), pd.Index(shapes, name="shape"), columns)
page.ignoring("agents", "male_selectivity")
page.table(table, name="shapes")

# %% [markdown]
# ## The economists' version
#
# The paper generalises a result of Burdett and Coles (1997), whose agents work out the best bar: they
# accept anyone who is worth more than waiting. If suitors' statuses have distribution $F$, and the class
# above ends at $y_{n-1}$, the bar $y_n$ solves
#
# $$y_n = \text{patience} \times \int_{y_n}^{y_{n-1}} (x - y_n)\,dF(x).$$
#
# (This is our own derivation. It holds $F$ fixed, whereas in their model $F$ depends on who has already
# married.) The bar is just a selectivity that depends on who is willing, so the same
# procedure applies. For statuses that lie evenly from 0 to 1 the equation is a quadratic, which gives us
# a check.

# %%
ladder = (np.arange(100_000) + 0.5) / 100_000
rational = partition(ladder, ladder, burdett_coles(patience, total=len(ladder)))
bars = np.unique(rational.females.threshold)[::-1][:5]

exact = [1.0]
for _ in bars:
    top = exact[-1]
    width = 2 * top / (1 + np.sqrt(1 + 2 * patience * top))
    exact.append(top - width)
table = pd.DataFrame({"class": range(1, len(bars) + 1), "bar": bars, "from the quadratic": exact[1:]})
page.ignoring("agents", "selectivity", "male_selectivity")
page.table(table, digits=4, name="bars")

# %% [markdown]
# ## What this shows
#
# Where everyone agrees on status, two things are enough for classes: a top to the ladder, and judging
# suitors against the best you can get. There is more than one class if the ladder is longer than the
# selectivity. Optimising is not needed. But these agents know who would have them, which is nearly to
# know their class already. The [next notebook](02_cloning.ipynb) sets them in motion and takes that
# knowledge away.
#
# ---
# The works named here are in [the references](../docs/references.md). We know Marcus and Flannery's
# account only as Belding quotes it.
