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
trial_runs = 2  # runs for each entry of the last table
seed = 0

# %%
from endogamy import paper_model, plots, simulate
from endogamy.measures.robustness import trials
from endogamy.notebook import Page
from endogamy.plots.plates import plate

page = Page("02_cloning")


def experiment(name, epsilon=epsilon):
    size = {"population": population, "marriages": marriages, "sample_every": sample_every}
    return simulate(paper_model(name, epsilon=epsilon, memory=memory, **size), runs, seed)


# %% [markdown]
# ## Rational agents
#
# The founders' statuses are drawn evenly. There is no trace of class in who they are.

# %%
m1 = experiment("M1")
page.show(*plate(2, m1))

# %% [markdown]
# Now see whom they marry. Panel (a) counts the marriages of the latest *window*, the time since the
# previous sample, by the spouses' statuses. Panels (b) and (c) show *hypergamy*: of those who married at
# each status, the share who married up less the share who married down. The lowest members of a closed
# class cannot marry down and the highest cannot marry up, so a boundary between wide classes is a jump.
# Panels (d) and (e) count the living.

# %%
page.show(*plate(3, m1))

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
page.summary(m1)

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
m2 = experiment("M2")
page.show(*plate(4, m2))

# %%
page.show(*plate(5, m2))

# %%
page.summary(m2)

# %% [markdown]
# At the paper's settings the top class appears first, as in the proof, and others follow. Each line is
# learnt from the behaviour of the class above, so errors add up and the lines blur toward the bottom.
# How many classes there are then depends on how sharp you ask a line to be.
# [When learning works](beyond/learning.ipynb) takes this further.
#
# ## The simplest agents
#
# In M3 agents know nothing of their prospects. They only refuse to marry far below themselves.

# %%
m3 = experiment("M3")
page.show(*plate(6, m3))

# %%
page.summary(m3)

# %% [markdown]
# At the paper's settings like still marries like, but along one unbroken band. Everyone's circle overlaps
# their neighbour's. Hypergamy departs from zero only at the ends of the scale, where there is one way to go.
#
# Here are the three histories side by side. Clones keep the founders' statuses for ever, so only the
# boundaries can change.

# %%
page.show(plots.history(m1, m2, m3), "history_cloning", "Status and class boundaries over time.")

# %% [markdown]
# ## Does it hold elsewhere?
#
# Whatever parameters you chose above, we now go back to the paper's settings and change one at a time.
# In the *pyramid*, founders grow steadily rarer toward the top. Beside classes we count *barriers*: lines
# that people avoid marrying across, after allowing for the numbers at each status and for a liking for
# near equals. [The notebook on the measures](beyond/measure.ipynb) explains both.

# %%
page.table(trials("M1", "M2", "M3", runs=trial_runs, seed=seed))
page.say(f"Each entry describes the last window. Runs for each: {trial_runs}.")

# %% [markdown]
# ## What this shows
#
# In every trial rational agents form classes, and agents who look only at their own status form none,
# although they marry their like. **Similar spouses are not the same thing as classes.**
#
# Agents need not reason, for learners draw lines too. They find the single line at `epsilon` = 49, and
# most of the lines at 9 if the top of the ladder is well filled. On a pyramid at 9 some barriers still
# show, but the classes are few and weak.
#
# Next: [inheritance](03_inheritance.ipynb), where even the simplest agents get another chance.
