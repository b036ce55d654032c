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
# # Noise: do classes survive mistakes and love?
#
# In Belding's (2004) models a random woman meets a random man, and they marry if each finds the other's
# status high enough. Nobody ever misjudges a suitor or makes an exception. The paper suggests adding
# noise, but does not try it. **How much of the class structure survives?**
#
# An agent accepts anyone at most `epsilon` levels below its *aspiration*. For *rational* agents that
# is the best status that would have them. For *learners* it is the best that lately would have had
# someone like them, and for *interval* agents it is their own. We change each encounter:
#
# 1. Each agent sees the suitor's status plus a normal error, with standard deviation `misperception`.
# 2. It is willing if what it sees is high enough.
# 3. With probability `love` it is willing anyway.
# 4. They marry if both are willing, and are replaced by two children.
#
# These choices are ours. An error is drawn afresh at each encounter, so nobody has a lasting false
# reputation. Love strikes one side at a time. Rational agents make no allowance for noise. Learners
# remember what they saw, and cannot tell why a suitor was willing.

# %% tags=["parameters"]
misperceptions = [0.0, 1.0, 2.0, 3.0, 5.0]  # standard deviations of the error, on a scale of 100 levels
loves = [0.0, 0.001, 0.01, 0.03, 0.1]  # chances of accepting a suitor regardless of status
status = 45  # of the women who meet the generous noble
epsilon = 9  # how many levels below its aspiration an agent will marry
memory = 200  # encounters that learners remember
population = 10000
marriages = 100000
runs = 4
trial_runs = 2  # runs for each check of a conclusion
seed = 0

# %%
import functools

import numpy as np
import pandas as pd

from endogamy import find_barriers, paper_model, plots, simulate, summarise
from endogamy.extensions import generous_noble
from endogamy.measures.robustness import TRIALS, outcome
from endogamy.notebook import Page, last_window, with_interval
from endogamy.plots.style import COLOURS, DASHES, GREY

page = Page("noise")
common = {"epsilon": epsilon, "memory": memory, "population": population, "marriages": marriages}
common["sample_every"] = max(marriages // 10, 1)
names = {
    "M1": "rational, clones",
    "M2": "learning, clones",
    "M4": "rational, inheritance",
    "M6": "interval, inheritance",
}
looks = {name: {"color": COLOURS[k], "linestyle": DASHES[k]} for k, name in enumerate(names)}


def basis(count):
    return f"means and 95% intervals of {count} runs" if count > 1 else "a single run"


# %% [markdown]
# ## Barriers leak, but stand
#
# We take four of the paper's models. In M1 and M2 children are *clones* of their parents, so classes come
# from choice alone. In M4 and M6 they inherit their parents' average status, which gathers people into
# clumps with gaps between them.
#
# We use [two measures](measure.ipynb). A *barrier* is a line that people avoid marrying across, whatever
# the numbers on each side. The *endogamy index* says how closed the classes are, from 0 when no boundary
# stands out among the marriages to 1 when none is ever crossed.


# %%
@functools.cache
def barriers(model):
    tables = last_window(model, runs, seed)["marriages"].values
    return [find_barriers(table).count if table.any() else np.nan for table in tables]


def index(model):
    return last_window(model, runs, seed)["index"]


def across(measure, name, noise, values):
    """A measure of the last tenth of each run, for each amount of noise."""
    quiet = paper_model(name, **common, love=0.0)
    return np.transpose([measure(quiet.replace(**{noise: value})) for value in values])


# %%
figure, axes = plots.grid(2, 2, height=2.7, sharex="col", sharey="row")
for (top, bottom), noise, values in zip(
    axes.T, ["misperception", "love"], [misperceptions, loves], strict=True
):
    for name in ("M1", "M2"):
        plots.band(top, values, across(barriers, name, noise, values), within=(0, 99), **looks[name])
    for name, label in names.items():
        found = across(index, name, noise, values)
        plots.band(bottom, values, found, f"{label} ({name})", within=(0, 1), **looks[name])
axes[0, 0].set(title="Mistakes", ylabel="Barriers found", ylim=(-0.3, None))
axes[0, 1].set(title="Love")
axes[1, 0].set(xlabel="Misperception (sd, in levels)", ylabel="Endogamy index", ylim=(-0.03, 1.03))
axes[1, 1].set_xscale("symlog", linthresh=0.001, linscale=0.5)
axes[1, 1].set_xticks(loves, [f"{100 * love:g}%" for love in loves])
axes[1, 1].set(xlabel="Chance of love (log scale above 0.1%)", xlim=(-0.0002, 1.3 * max(0.001, *loves)))
figure.legend(*axes[1, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
caption = f"The end of a run: {basis(runs)}. We look for barriers only among clones."
page.show(figure, "noise_endogamy", caption)

# %% [markdown]
# At the default parameters the two measures disagree about rational clones, and both are right. Noise lets
# so many marriages cross each line that the index falls to nearly 0. Yet every line is still a barrier.
# Learners do lose most of their barriers.
#
# How much a given chance of love hides depends on the number of classes, because a narrow class has many
# more suitors outside it than inside. Here are the paper's rational clones, in love with one suitor in ten.

# %%
for tolerance in (9, 24, 49):
    ending = outcome(paper_model("M1", love=0.1, epsilon=tolerance), trial_runs, seed)
    page.say(f"With `epsilon` = {tolerance}: {ending}.")

# %% [markdown]
# ## Love drains inherited classes
#
# Above, inherited classes seem to withstand both mistakes and a little love. But the child of a love match
# is born between its parents' classes, so each such match moves two people toward each other. To see whether
# that adds up, we go back to the paper's settings and run for ten times as long.

# %%
cases = {"No noise": {"love": 0.0}, "Misperception 2": {"misperception": 2}}
cases |= {"Love 0.1%": {"love": 0.001}, "Love 1%": {"love": 0.01}}
long = {"marriages": 1_000_000, "sample_every": 10_000}


def spread(played):
    """The standard deviation of status among the living."""
    status = played["status"].astype(float)
    return status.weighted(played["census"].sum("sex")).std("status")


figure, axes = plots.grid(2, sharey=True)
rows = {case: {} for case in cases}
for ax, name in zip(axes, ("M4", "M6"), strict=True):
    for case, noise in cases.items():
        played = simulate(paper_model(name, **long, **noise), trial_runs, seed)
        ax.plot(played["t"] / 1000, spread(played).mean("run"), label=case)
        for t, value in (
            summarise(played.sel(t=[100_000, 1_000_000]))["index"].mean("run").to_series().items()
        ):
            rows[case][f"{name} after {t:,}"] = value
    ax.set(title=f"{names[name]} ({name})", xlabel="Marriages (thousands)")
axes[0].set(ylabel="Spread of status (sd, in levels)", ylim=(0, None))
axes[0].legend()
page.show(figure, "noise_long_run", f"The spread of status over time. Runs for each mean: {trial_runs}.")
page.table(pd.DataFrame(rows).T.rename_axis("Mean endogamy index"))

# %% [markdown]
# A mistake of a few levels seldom bridges a gap, so those classes last. Love bridges any gap. At 1% it draws
# nearly everyone to the middle of the scale. At 0.1% the classes are still almost closed after a million
# marriages, but the same drain is under way.
#
# ## One generous noble
#
# Love costs learners their barriers. To see why, we look at a single act of it.
#
# All learners of one sex and status share a list of their latest encounters, and aspire to the best
# willing suitor on it. We run M2 at the paper's size, without noise, and copy the society. In the copy,
# one man of the top status goes on one list of women as willing. Both then go on with the same
# random numbers.

# %%
noble = generous_noble(paper_model("M2", epsilon=epsilon, memory=memory), status, 6 * runs, seed)
figure, axes = plots.grid(2, sharex=True)
labels = {"aspiration": "Status that the women aspire to", "brides": "Their marriages since the meeting"}
possible = {"aspiration": (-1, 99), "brides": (0, np.inf)}
for ax, (measure, label) in zip(axes, labels.items(), strict=True):
    for case, legend in {"control": "Without the noble", "generous": "With him"}.items():
        plots.band(ax, noble["time"], noble[measure].sel(case=case), legend, within=possible[measure])
    ax.axvline(memory, color=GREY, linewidth=0.7, linestyle=":")
    ax.set(xlabel=f"Encounters of women of status {status} (expected)", ylabel=label)
axes[0].legend()
page.show(
    figure,
    "noise_noble",
    f"One willing noble: {basis(6 * runs)}. The dotted line marks the list's length.",
)

# %%
control, misled = (noble["brides"].sel(case=case) for case in ("control", "generous"))
page.say(
    f"In the time that {memory} of their encounters take on average, these women make "
    f"{with_interval(misled.sel(time=memory), 1, (0, np.inf))} marriages, against "
    f"{with_interval(control.sel(time=memory), 1, (0, np.inf))} without him. "
    f"After three times as long they are {with_interval((control - misled).isel(time=-1), 1)} "
    "marriages behind."
)

# %% [markdown]
# ## Many generous nobles
#
# Call a list *misled* if its owners would refuse their own equals. One willing suitor from more than
# `epsilon` levels above is enough. Suppose that a share $q$ of suitors stand that high, and that only
# love makes them willing. A list of $m$ encounters is then misled with probability
#
# $$1 - (1 - q \cdot \text{love})^m.$$
#
# So love need not be common. It matters once it strikes about once in a memory. We test the formula on the
# paper's learners with love at 1%, and then change one setting at a time. In the *pyramid*, founders grow
# steadily rarer toward the top.

# %%
rows = {}
for trial, changes in TRIALS.items():
    model = paper_model("M2", love=0.01, **changes)
    last = last_window(model, trial_runs, seed)
    # q: for each status, the share of agents who stand more than epsilon above it
    level, agents = last["status"], last["census"].sum(("run", "sex"))
    q = 1 - agents.cumsum().shift(status=-model.epsilon, fill_value=agents.sum().item()) / agents.sum()
    rows[trial] = {
        "Share of lists misled": float((last["aspiration"] - model.epsilon > level).mean()),
        "By the formula": float((1 - (1 - q * model.love) ** model.memory).mean()),
    }
page.table(pd.DataFrame(rows).T.rename_axis("Trial"))

# %% [markdown]
# ## What this shows
#
# These findings are for the default parameters. [The table of disturbances](breaking_claims.ipynb) tries
# mistakes and love at `epsilon` = 49, on a pyramid and over a million marriages as well.
#
# - **Noise makes the barriers of rational agents leak, but does not remove them.** With love for one suitor
#   in ten, all nine still stand, although the count of classes no longer sees them.
# - **Inherited classes withstand mistakes, but not love.** Love for one suitor in a hundred draws them
#   together within a million marriages.
# - **Learners lose most of their nine lines to either kind of noise.** The paper's rule trusts the single
#   best offer on a list, so even rare love misleads them. A rule that ignored rare offers might do better;
#   we have not tried one.
#
# M6 is the bounded-confidence model of opinions, in which noise has been studied before (see
# [the references](../../docs/references.md)). In the studies that we opened, noise moves the opinions
# themselves, as the paper's achieved status does. Here it changes only who is accepted.
