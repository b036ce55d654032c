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
# Belding (2004) gives two ways for classes to form, and each leaves its own mark.
#
# - **Choice makes barriers.** Agents who hold out for the best spouse they can get refuse to marry across
#   certain lines. *Rational* agents (the paper's model M1) work those lines out, and *learners* (M2) find
#   them by trial. In both models children copy their parents' status.
# - **Inheritance makes gaps.** In M6 agents only refuse anyone far below themselves, so no line is special to
#   them. But children take their parents' average status, and people gather into clumps with gaps between.
#
# The paper's agents never err, fall in love, age or disagree. **Which mechanism still works when they do?**

# %% tags=["parameters"]
runs = 2  # for each disturbance and trial
long_runs = 1  # but for the trial of a million marriages
budget = 20  # settings that one search may try
fresh_runs = 12  # for testing what a search finds
seed = 0

# %%
import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from scipy.signal import find_peaks

from endogamy import find_barriers, paper_model, plots, simulate
from endogamy.extensions import break_claim
from endogamy.measures.robustness import TRIALS
from endogamy.notebook import Page
from endogamy.plots import style

page = Page("breaking_claims")

# %% [markdown]
# ## The disturbances
#
# Status runs from 0 to 99. Luck is the paper's achieved status. The other disturbances follow rules of our
# own, which the notebooks on [noise](noise.ipynb), [age](ageing.ipynb) and
# [several statuses](several_statuses.ipynb) explain. Their sizes are illustrations, fitted to no society.
# Where tastes differ, status is the mean of three traits. That makes its extremes rare, which by itself
# costs some lines.

# %%
death = {"mortality": 0.01, "senescence": 0.08}
disturbances = {
    "None": {},
    "Mistakes of about 5 levels": {"misperception": 5},
    "Love for 1 suitor in 100": {"love": 0.01},
    "Love for 1 suitor in 10": {"love": 0.1},
    "Standards that fall with age": {"impatience": 0.5},
    "Death that favours no status": death | {"heirs": "siblings"},
    "Death that favours quick marriers": death,
    "Tastes that differ a little": {"traits": 3, "disagreement": 0.2},
    "Tastes that differ at random": {"traits": 3, "disagreement": 1.0},
    "Luck of about 2 levels": {"achieved_sd": 2},
    "Luck of about 4 levels": {"achieved_sd": 4},
}

# %% [markdown]
# We put each disturbance through four trials. `epsilon` is the number of levels by which an agent will
# marry below its aim.
#
# | Trial | Setting |
# | --- | --- |
# | standard | As in the paper: even founders, 100,000 marriages, and an `epsilon` of 9. |
# | tolerant | `epsilon` is 49, at which rational agents divide into nobles and commoners. |
# | pyramid | There are a hundred founders at the bottom for each one at the top. |
# | long | The run lasts a million marriages, or 200 generations. |
#
# Rational agents count their classes down from the top of the scale, whoever is alive.

# %%
trials = dict(zip(["standard", "tolerant", "pyramid", "long"], TRIALS.values(), strict=True))


def last_marriages(name, changes):
    """For each run, a table of its last 10,000 marriages."""
    model = paper_model(name, boundaries="fixed", **changes)
    return simulate(model, long_runs if "marriages" in changes else runs, seed)["marriages"].values[:, -1]


# %% [markdown]
# ## The two marks
#
# A [barrier](measure.ipynb) is a line that cuts the odds of a marriage by a third or more, after allowing for
# the numbers at each status and for a general liking for near equals. We pool the levels in pairs, which
# makes the search for barriers faster.
#
# A *gap* lies between two clumps. A clump is a stretch of four levels that holds at least 1% of the
# spouses, and is parted from any fuller stretch by one that is at most half as full.


# %%
def barriers(table):
    return find_barriers(table.reshape(50, 2, 50, 2).sum(axis=(1, 3))).count


def gaps(table):
    spouses = table.sum(axis=0) + table.sum(axis=1)
    stretches = np.convolve(spouses, np.ones(4))
    stretches += np.linspace(0, 0.1, len(stretches))  # so that no two peaks tie
    _, peaks = find_peaks(np.pad(stretches, 1), height=0.01 * spouses.sum(), prominence=0)
    return int(np.sum(peaks["prominences"] >= peaks["peak_heights"] / 2)) - 1


mechanisms = {
    "Barriers of rational agents (M1)": ("M1", barriers),
    "Barriers of learners (M2)": ("M2", barriers),
    "Gaps from inheritance (M6)": ("M6", gaps),
}


# %% [markdown]
# ## What survives
#
# Each cell names the trials in which every run ends with at least one barrier, or at least one gap. Where no
# barrier is found, there may still be one too weak to see, or one that nobody lives near any more.


# %%
def count(name, mark):
    """The fewest and the most marks in a run, by disturbance and trial."""
    extremes = np.zeros((len(disturbances), len(trials), 2), int)
    for row, disturbance in enumerate(disturbances.values()):
        for column, trial in enumerate(trials.values()):
            marks = [mark(table) for table in last_marriages(name, disturbance | trial)]
            extremes[row, column] = min(marks), max(marks)
    return extremes


def in_words(extremes):
    survived = [trial for trial, (fewest, _) in zip(trials, extremes, strict=True) if fewest]
    failed = [trial for trial in trials if trial not in survived]
    if not failed:
        return "**all four**"
    if len(failed) == 1:
        return f"all but {failed[0]}"
    return f"only {' and '.join(survived)}" if survived else "*none*"


counts = {label: count(*mechanism) for label, mechanism in mechanisms.items()}
words = {label: list(map(in_words, found)) for label, found in counts.items()}
page.table(pd.DataFrame(words, pd.Index(disturbances, name="Disturbance")))

# %% [markdown]
# One line that is left of nine is a poor survival, so here are the counts behind the table.

# %%
figure, axes = plots.grid(3, height=4.6, sharey=True)
shades = ListedColormap(["white", "#e3eef6", style.PALE])
for ax, (label, found) in zip(axes, counts.items(), strict=True):
    shade = np.count_nonzero(found, axis=2)
    ax.pcolormesh(shade, cmap=shades, vmin=0, vmax=2, edgecolor="0.8", linewidth=0.4)
    for row, column in np.ndindex(shade.shape):
        fewest, most = found[row, column]
        text = f"{fewest}–{most}" if most > fewest else str(fewest)
        ax.text(column + 0.5, row + 0.5, text, ha="center", va="center")
    ax.set_xticks(np.arange(len(trials)) + 0.5, trials, rotation=35, ha="right", rotation_mode="anchor")
    ax.set(title=label.replace(" of ", " of\n").replace(" from ", " from\n"))
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
axes[0].set_yticks(np.arange(len(disturbances)) + 0.5, disturbances)
axes[0].invert_yaxis()
caption = (
    "The number of barriers or gaps found at the end of a run, from the fewest to the most. A cell is blue "
    "if every run has one, and pale if only some do. "
    f"Runs for each: {runs}, or {long_runs} in the long trial."
)
page.show(figure, "breaking_claims_survival", caption)

# %% [markdown]
# A disturbance might leave such marks by itself. As a control we apply each one to M3, which has neither
# mechanism: its agents choose as in M6, and its children copy their parents.

# %%
controls = [table for changes in disturbances.values() for table in last_marriages("M3", changes)]
page.say(
    f"Of {len(controls)} disturbed runs of M3 in the standard trial, "
    f"{np.count_nonzero(list(map(barriers, controls)))} show a barrier and "
    f"{np.count_nonzero(list(map(gaps, controls)))} show a gap."
)

# %% [markdown]
# ## The smallest change that breaks a mechanism
#
# We chose those disturbances ourselves. The paper suggests letting an optimiser hunt for weak points, as in
# Miller's (1996) *Active Nonlinear Tests*, which we know only from its account. `break_claim` does that
# among the paper's own parameters. We try it on the claim that inheritance opens a gap.
#
# 1. Each parameter gets a ladder of values. The *distance* of a setting is the number of rungs moved.
# 2. A claim is *broken* where the 95% interval for the share of runs that bear it out lies below one half.
# 3. The search moves each parameter alone, then several at once, and keeps the nearest break.
# 4. A search can be fooled by its own luck, so its answer is tested on seeds that it never saw.

# %%
ladders = {
    "epsilon": [2, 3, 4, 6, 9, 13, 18, 25, 36],
    "population": [2500, 3500, 5000, 7000, 10000, 14000, 20000],
    "marriages": [10000, 20000, 30000, 50000, 70000, 100000, 140000],
    "achieved_sd": [0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0],
}
search = break_claim(
    paper_model("M6"),
    lambda run: gaps(run["marriages"].values[-1]) > 0,
    ladders,
    budget=budget,
    fresh_runs=fresh_runs,
    seed=seed,
)
page.say(f"**The search for a break.** {search}")

# %% [markdown]
# A confirmed break is real, but a nearer one may lie between the rungs or among the settings not tried.
#
# ## What this shows
#
# Neither mechanism survives everything, and they fail in different ways. These statements are for the
# sizes of disturbance that we tried. A cell with few marks can change with the seed, so raise
# `runs` and `long_runs` before you rely on one.
#
# - **The barriers of rational agents are the sturdiest.** Most of them still show in every trial under
#   mistakes, love, falling standards, slightly differing tastes and luck, although all but luck make
#   them leak. Tastes that differ at random leave at most a few. Part of this strength is built in, since
#   these agents calculate their lines and never revise them.
# - **Learners keep one wide division better than many narrow ones.** Their single line between nobles and
#   commoners survives every disturbance for 100,000 marriages. Of their nine lines at the paper's tolerance,
#   most survive luck, but few survive mistakes, frequent love or falling standards.
# - **Gaps survive near misses, but not long leaps.** Mistakes and falling standards leave fewer gaps, which
#   then last. Rare love drains the outer clumps in the long run, and frequent love or much luck keeps gaps
#   from opening. On a pyramid a little luck is usually enough for that. With several traits, gaps
#   only [cut off small fringes](several_statuses.ipynb). Among tolerant agents inheritance opens no gap at
#   all, even undisturbed.
# - **Unequal numbers of heirs can undo both.** If those who marry quickly leave more heirs, one of
#   the narrow classes [tends to outbreed the rest](ageing.ipynb) within a million marriages.
