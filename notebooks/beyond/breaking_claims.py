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
# # Breaking the claims: which mechanism survives what?
#
# Belding (2004) gives two ways for classes to form.
#
# - **Choice.** Agents who hold out for the best spouse they can get refuse to marry across certain lines.
#   *Rational* agents (the paper's model M1) work those lines out, and *learners* (M2) find them by trial. In
#   both models children are *clones*: they copy their parents' status.
# - **Inheritance.** In M6 agents only refuse anyone far below themselves, so no line is special to them. But
#   children take their parents' average status, and people gather into clumps.
#
# M7 has both: its agents are rational, and their children take the average, with a little luck.
#
# The paper's agents never err, fall in love, age or disagree. **Which mechanism still works when they do?**

# %% tags=["parameters"]
runs = 5  # with which a cell of the table starts
long_runs = 5  # the same, in the trial of a million marriages
settling_runs = 20  # in all, for a cell whose first runs disagree
budget = 20  # settings that one search may try
fresh_runs = 12  # for testing what a search finds
seed = 0

# %%
import numpy as np
import pandas as pd
import seaborn as sns

from endogamy import find_gaps, paper_model, plots, simulate
from endogamy.extensions import break_claim
from endogamy.measures.robustness import SHORT_TRIALS, TRIALS, count_barriers, count_gaps, ending
from endogamy.notebook import Cell, Page
from endogamy.notebook.counts import how_many

page = Page("breaking_claims")

# %% [markdown]
# ## The disturbances
#
# Status runs from 0 to 99. *Luck* is the random part of a child's status, which the paper calls achieved.
# The other disturbances follow rules of our own. Their sizes are illustrations, fitted to no society.
#
# - [*Mistakes*](noise.ipynb): an agent misjudges each suitor's status, typically by 5 levels.
# - [*Love*](noise.ipynb): at 1% or 10% of its encounters, an agent accepts the suitor whatever the status.
# - [*Falling standards*](ageing.ipynb): for each year single, an agent accepts half a level less.
# - [*Death*](ageing.ipynb): agents may die single, so those who marry quickly leave more heirs.
# - [*Random tastes*](several_statuses.ipynb): status is the mean of three traits, and each agent weighs them
#   in its own way. A mean is seldom extreme, which by itself costs some lines.

# %%
disturbances = {
    "None": {},
    "Mistakes": {"misperception": 5},
    "Love, 1%": {"love": 0.01},
    "Love, 10%": {"love": 0.1},
    "Falling standards": {"impatience": 0.5},
    "Death": {"mortality": 0.01, "senescence": 0.08},
    "Random tastes": {"traits": 3, "disagreement": 1.0},
    "Luck of 4 levels": {"achieved_sd": 4},
}

# %% [markdown]
# We put each disturbance through up to four trials. `epsilon` is the number of levels by which an agent will
# marry below its aim.
#
# | Trial | Setting |
# | --- | --- |
# | standard | As in the paper: 10,000 evenly spread founders, 100,000 marriages, and an `epsilon` of 9. |
# | tolerant | `epsilon` is 49, at which rational agents divide into nobles and commoners. |
# | pyramid | There are a hundred founders at the bottom for each one at the top. |
# | long | The run lasts a million marriages, or 200 generations. |
#
# Only the models with inheritance get the long trial. Among clones the numbers at each status stay as they
# are, unless agents die single, and [the notebook on age](ageing.ipynb) follows that case. Rational agents
# count their classes down from the top of the scale, whoever is alive.
#
# ## What we count
#
# Where agents choose their classes we count *barriers*, in a run's last 10,000 marriages. A barrier is a line
# that cuts the odds of a marriage by a third or more, after allowing for the numbers at each status and for a
# general liking for near equals. We pool the statuses in pairs, which makes the search faster.
#
# In M6 we count *gaps* among the living: nearly empty stretches of the scale between populated ones.
#
# Here we know each mechanism. A historian does not, and [cannot work back](measure.ipynb) from such marks to
# their cause.


# %%
def barriers(played):
    return count_barriers(played["marriages"].values[:, -1], pool=2)


def gaps(played):
    return count_gaps(played["census"].values[:, -1])


panels = {
    "Rational clones\n(M1): barriers": ("M1", barriers, SHORT_TRIALS),
    "Learning clones\n(M2): barriers": ("M2", barriers, SHORT_TRIALS),
    "Both mechanisms\n(M7): barriers": ("M7", barriers, TRIALS),
    "Inheritance\n(M6): gaps": ("M6", gaps, TRIALS),
}
short_names = dict(zip(TRIALS, ["standard", "tolerant", "pyramid", "long"], strict=True))

# %% [markdown]
# ## How many runs?
#
# Twenty runs for every cell would take minutes, so at the published values each starts with five. We stop
# there if all five give the same count, or if each keeps at least two lines. Any other cell gets twenty runs,
# so the rule covers every cell in which some of the first runs keep a line and others do not.
#
# Five runs that agree do not show that all would. An outcome that comes in one run of five is absent from
# five runs a third of the time, and one that comes in every second run 3% of the time. So read "5/5" as
# "most runs", and "0/5" as "few". Set `runs` and `long_runs` to 20 to give every cell twenty.


# %%
def settled(counts):
    return counts.min() == counts.max() or counts.min() >= 2


def count_cell(name, count, changes):
    """The number of barriers or gaps in each run of one cell."""
    model = ending(paper_model(name, boundaries="fixed", **changes))
    first_runs = long_runs if "marriages" in changes else runs
    counts = count(simulate(model, first_runs, seed))
    if settled(counts) or first_runs >= settling_runs:
        return counts
    more = count(simulate(model, settling_runs - first_runs, seed + 1))
    return np.concatenate([counts, more])


def count_panel(name, count, trials):
    """A table with a row for each disturbance and a column for each trial. A cell holds its runs' counts."""
    columns = {}
    for trial, setting in trials.items():
        cells = [count_cell(name, count, changes | setting) for changes in disturbances.values()]
        columns[short_names[trial]] = cells
    return pd.DataFrame(columns, index=list(disturbances))


# %% [markdown]
# ## What survives
#
# One line left of nine is a poor survival, so we shade a cell by the share of the lines that it keeps.


# %%
def in_figures(counts):
    return f"{counts.mean():.1f}\n{np.sum(counts > 0)}/{len(counts)}"


def draw_panel(ax, cells):
    means = cells.map(np.mean)
    undisturbed = means.loc["None"].clip(lower=1)
    kept = (means / undisturbed).clip(upper=1)
    shades = sns.light_palette("#5aa5d6", as_cmap=True)  # light enough to bear black figures
    look = {"cmap": shades, "vmin": 0, "vmax": 1, "linecolor": "white", "linewidths": 0.6, "cbar": False}
    text = {"color": "black", "size": 9.5}
    sns.heatmap(kept, annot=cells.map(in_figures), fmt="", annot_kws=text, ax=ax, **look)
    ax.set_xticks(ax.get_xticks(), cells.columns, rotation=35, ha="right")
    ax.tick_params(length=0, labelleft=ax.get_subplotspec().is_first_col())


# %%
counted = {title: count_panel(*panel) for title, panel in panels.items()}

figure, axes = plots.grid(4, height=5.4, width_ratios=[3, 3, 4, 4])
for ax, (title, cells) in zip(axes, counted.items(), strict=True):
    draw_panel(ax, cells)
    ax.set_title(title)
key = "Lines found, as a share of those with no disturbance"
mesh = ax.collections[0]
figure.colorbar(mesh, ax=axes, location="bottom", shrink=0.5, aspect=35, format="{x:.0%}", label=key)
caption = (
    "What survives. Each cell gives the mean number of barriers, or of gaps among the living, at the end of "
    "a run. Below it are the runs that have at least one, out of all the runs made."
)
page.show(figure, "breaking_claims_survival", caption)

# %% [markdown]
# A mean can hide a bad run, so here are the fewest and the most lines that any run keeps.


# %%
def extremes(counts):
    least, most = counts.min(), counts.max()
    text = f"{least:.0f}" if least == most else f"{least:.0f} to {most:.0f}"
    return Cell(text, value=counts.mean(), least=least, most=most, runs=len(counts))


by_model = {panels[title][0]: cells.map(extremes).T for title, cells in counted.items()}
page.table(pd.concat(by_model, names=["Model", "Trial"]), name="survival")

# %% [markdown]
# Where no barrier is found there may still be one that is too weak to see, or that nobody lives near. At the
# published values that is why tolerant M7 shows none even undisturbed: its two classes have drawn apart, and
# their line lies in a gap.
#
# A disturbance might also leave marks by itself. As a control we apply each one to M3, which has neither
# mechanism: its agents choose as in M6, and its children are clones.

# %%
tolerant_gaps = gaps(simulate(ending(paper_model("M7", epsilon=49)), settling_runs, seed))
page.say(f"Tolerant M7 has a gap among the living in {how_many(tolerant_gaps > 0)} runs.")

controls = [simulate(ending(paper_model("M3", **changes)), runs, seed) for changes in disturbances.values()]
marks = {}
for mark, count in {"With a barrier": barriers, "With a gap among the living": gaps}.items():
    marks[mark] = how_many(np.concatenate([count(played) for played in controls]) > 0)
page.table(pd.DataFrame(marks, pd.Index(["M3, standard trial"], name="Runs")), name="control")

# %% [markdown]
# ## The smallest change that breaks a mechanism
#
# We chose those disturbances ourselves. The paper suggests letting an optimiser hunt for weak points, as in
# Miller's (1996) *Active Nonlinear Tests*, which we know only from its account. `break_claim` does that
# among the paper's own parameters. We try it on the claim that inheritance opens a gap among the living.
#
# 1. Each parameter gets a ladder of values. The *distance* of a setting is the number of rungs moved.
# 2. A claim is *broken* where the 95% interval for the share of runs that bear it out lies below one half.
# 3. The search moves each parameter alone, then several at once, and keeps the nearest break.
# 4. A search can be fooled by chance, so its answer is tested on seeds that it never saw.


# %%
def has_gap(run):
    living = run["census"].isel(t=-1).sum("sex")
    return find_gaps(living).count > 0


ladders = {
    "epsilon": [2, 3, 4, 6, 9, 13, 18, 25, 36],
    "population": [2500, 3500, 5000, 7000, 10000, 14000, 20000],
    "marriages": [10000, 20000, 30000, 50000, 70000, 100000, 140000],
    "achieved_sd": [0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0],
}
search = break_claim(paper_model("M6"), has_gap, ladders, budget=budget, fresh_runs=fresh_runs, seed=seed)
page.say(f"**The search for a break.** {search}")

# %% [markdown]
# A confirmed break is real, but a nearer one may lie between the rungs or among the settings not tried.
#
# ## What this shows
#
# Neither mechanism survives everything, and they fail in different ways. These statements are for the
# published values, evenly spread founders and the sizes of disturbance that we tried. They rest on the five
# or twenty runs of each cell.
#
# - **The barriers of rational clones are the sturdiest.** In the standard trial all nine still show under
#   mistakes, love, falling standards, death and luck. Random tastes leave about one. On the pyramid mistakes,
#   falling standards and death hide some too. Part of this strength is built in: these agents calculate their
#   lines, and never revise them.
# - **With inheritance, those barriers wear away.** The child of a marriage across a line is born between its
#   parents, so a leak slowly empties the outer classes. M7 shows about a third of its lines under love of
#   10%. In the long trial, mistakes, love of 1% and death each leave about half of them or fewer.
# - **Learners keep one wide division better than many narrow ones.** Their line between nobles and commoners
#   survives every disturbance in nearly every run. Of their nine lines in the standard trial, most survive
#   death and luck, but few survive mistakes, falling standards, love of 10% or random tastes.
# - **The gaps of M6 survive near misses, but not long leaps.** Mistakes and falling standards leave fewer
#   gaps, which then last. Love of 10% or luck of 4 levels keeps any from opening. A gap that survives may
#   part only a small clump from the rest, as under [random tastes](several_statuses.ipynb) or after
#   [many generations of rare love](noise.ipynb).
# - **Inheritance alone does not divide tolerant agents.** At an `epsilon` of 49, M6 opens no gap, disturbed
#   or not.
