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
# 3. With probability `love` it is willing anyway. So "love of 10%" means that at one encounter in ten an
#    agent accepts the suitor whatever the status.
# 4. They marry if both are willing, and are replaced by two children.
#
# These choices are ours. An error is drawn afresh at each encounter, so nobody has a lasting false
# reputation. Love strikes one side at a time. Rational agents make no allowance for noise. Learners
# remember what they saw, and cannot tell why a suitor was willing.

# %% tags=["parameters"]
misperceptions = [0.0, 2.0, 5.0]  # standard deviations of the error, on a scale of 100 levels
loves = [0.0, 0.001, 0.01, 0.1]  # chances of accepting a suitor regardless of status
status = 45  # of the women who meet the generous noble
epsilon = 9  # how many levels below its aspiration an agent will marry
memory = 200  # encounters that learners remember
population = 10000
marriages = 100000
runs = 6  # for each mean
trial_runs = 20  # where runs differ more: under frequent love, and with the generous noble
seed = 0

# %%
from functools import cache

import numpy as np
import pandas as pd

from endogamy import paper_model, plots, simulate
from endogamy.extensions import generous_noble
from endogamy.measures.robustness import count_barriers, ending, pyramid
from endogamy.notebook import Page, estimate, last_window, means_over
from endogamy.notebook.counts import tallied
from endogamy.plots.style import COLOURS, DASHES, GREY, MARKERS

page = Page("noise")

# %% [markdown]
# ## Mistakes and love
#
# We take four of the paper's models. In M1 and M2 children are *clones* of their parents, so classes come
# from choice alone. In M6 they inherit their parents' average status, which gathers people into clumps. M7
# has both choice and inheritance, with a little *luck*: a random part in each child's status.
#
# We use [two measures](measure.ipynb). A *barrier* is a line that people avoid marrying across, whatever
# the numbers on each side. We look for it with the statuses pooled in pairs. The *endogamy index* says how
# closed the classes are, from 0 when no boundary stands out among the marriages to 1 when none is crossed.

# %%
labels = {
    "M1": "rational, clones (M1)",
    "M2": "learning, clones (M2)",
    "M7": "rational, inheritance, luck (M7)",
    "M6": "interval, inheritance (M6)",
}


def society(name, **changes):
    model = paper_model(name, epsilon=epsilon, memory=memory, population=population, marriages=marriages)
    return model.replace(misperception=0.0, love=0.0).replace(**changes)


@cache
def barriers(model, count, seed):
    """The number of barriers at the end of each of `count` runs."""
    return count_barriers(last_window(model, count, seed)["marriages"], pool=2)


def draw_noise(top, bottom, noise, amounts):
    """Draw each model's barriers and index against the amount of one kind of noise."""
    for number, (name, label) in enumerate(labels.items()):
        look = {"color": COLOURS[number], "linestyle": DASHES[number], "marker": MARKERS[number]}
        models = [ending(society(name, **{noise: amount})) for amount in amounts]
        index = np.transpose([last_window(model, runs, seed)["index"] for model in models])
        plots.band(bottom, amounts, index, label, within=(0, 1), **look)
        if name != "M6":
            found = np.transpose([barriers(model, runs, seed) for model in models])
            plots.band(top, amounts, found, within=(0, np.nanmax(found, initial=0)), **look)


# %%
figure, axes = plots.grid(2, 2, height=2.7, sharex="col", sharey="row")
draw_noise(axes[0, 0], axes[1, 0], "misperception", misperceptions)
draw_noise(axes[0, 1], axes[1, 1], "love", loves)
axes[0, 0].set(title="Mistakes", ylabel="Barriers found", ylim=(-0.3, None))
axes[0, 1].set(title="Love")
axes[1, 0].set(xlabel="Misperception (sd, in levels)", ylabel="Endogamy index", ylim=(-0.03, 1.03))
axes[1, 1].set_xscale("symlog", linthresh=0.001, linscale=0.5)
axes[1, 1].set_xticks(loves, [f"{100 * love:g}%" for love in loves])
axes[1, 1].set(xlabel="Chance of love (log scale above 0.1%)", xlim=(-0.0002, 1.3 * max(0.001, *loves)))
figure.legend(*axes[1, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
caption = (
    f"The end of a run. {means_over(runs)} No band goes above the most barriers that a run shows. For M6 we "
    "give only the index."
)
page.show(figure, "noise_endogamy", caption)
page.caution(ending(society("M6")))

# %% [markdown]
# At the published values the two measures disagree about rational clones, and both are right. Noise lets
# so many marriages cross each line that the index falls to nearly 0. Yet every line is still a barrier.
#
# At those values, only clones keep their barriers under frequent love. Here are the paper's three models with
# rational agents. M4 is M7 without luck. These agents count their classes down from the highest status alive.
# With lines fixed from the top of the scale, [M7 keeps about three](breaking_claims.ipynb).

# %%
rows = {}
for name in ("M1", "M4", "M7"):
    found = barriers(ending(society(name, love=0.1)), trial_runs, seed)
    rows[name] = {"Barriers found": tallied(found), "Mean": estimate(found, 1, within=(0, np.inf))}
page.table(pd.DataFrame(rows).T.rename_axis("Model"), name="frequent_love")
page.say("Love is 10% in this table, whatever `loves` is, and nobody makes mistakes.")

# %% [markdown]
# ## Love drains inherited classes
#
# Why does inheritance make the difference? The child of a love match is born between its parents' classes, so
# each such match moves two people toward each other. To see whether even rare love adds up, we run
# M4 and M6 for ten times as long, and follow the spread of status among the living.


# %%
def spread(played):
    """The standard deviation of status among the living, by run and time."""
    statuses = played["status"].astype(float)
    return statuses.weighted(played["census"].sum("sex")).std("status")


def in_the_middle(played):
    """The percentage of the living who end at statuses 35 to 64, by run."""
    living = played["census"].isel(t=-1).sum("sex")
    return 100 * living.sel(status=slice(35, 64)).sum("status") / living.sum("status")


# %%
figure, axes = plots.grid(2, sharey=True)
middles = {"M4": {}, "M6": {}}
for ax, name in zip(axes, middles, strict=True):
    for case, love in {"No love": 0.0, "Love of 0.1%": 0.001, "Love of 1%": 0.01}.items():
        model = society(name, love=love, marriages=10 * marriages, sample_every=max(marriages // 4, 1))
        played = simulate(model, runs, seed)
        plots.band(ax, played["t"] / 1000, spread(played), case, within=(0, np.inf))
        middles[name][case] = estimate(in_the_middle(played), 0, within=(0, 100))
    ax.set(title=f"{model.strategy}, inheritance ({name})", xlabel="Marriages (thousands)")
axes[0].set(ylabel="Spread of status (sd, in levels)", ylim=(0, None))
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
caption = f"The spread of status among the living, at these rates whatever `loves` is. {means_over(runs)}"
page.show(figure, "noise_long_run", caption)
page.table(pd.DataFrame(middles).rename_axis("People who end at statuses 35 to 64 (%)"), name="long_run")

# %% [markdown]
# At the published values the runs differ so little that the intervals hardly show. Love bridges any distance,
# and at 1% it draws nearly everyone to the middle of the scale. Any class that is left outside it is small.
# At 0.1% the same drain is under way, but slowly.
#
# ## One generous noble
#
# At the published values, love costs learners their barriers. To see why, we look at a single act of it.
#
# All learners of one sex and status share a list of their latest encounters, and aspire to the best
# willing suitor on it. We run M2 at the paper's size, without noise, and copy the society. In the copy,
# one man of the top status goes on one list of women as willing. Both then go on with the same
# random numbers.

# %%
noble = generous_noble(paper_model("M2", epsilon=epsilon, memory=memory), status, trial_runs, seed)
figure, (left, right) = plots.grid(2, sharex=True)
for case, legend in {"control": "Without the noble", "generous": "With him"}.items():
    plots.band(left, noble["time"], noble["aspiration"].sel(case=case), legend, within=(-1, 99))
    plots.band(right, noble["time"], noble["brides"].sel(case=case), legend, within=(0, np.inf))
for ax in (left, right):
    ax.axvline(memory, color=GREY, linewidth=0.7, linestyle=":")
    ax.set(xlabel=f"Encounters of women of status {status} (expected)")
left.set(ylabel="Status that the women aspire to")
right.set(ylabel="Their marriages since the meeting")
left.legend()
caption = (
    f"One willing noble, in a society of the paper's size whatever `population` and `marriages` are. "
    f"{means_over(trial_runs)} The dotted line marks the list's length."
)
page.show(figure, "noise_noble", caption)

# %%
rows = {}
for time in (memory, 3 * memory):
    brides = noble["brides"].sel(time=time)
    control, misled = brides.sel(case="control"), brides.sel(case="generous")
    rows[time] = {
        "Their marriages without the noble": estimate(control, 1, within=(0, np.inf)),
        "With him": estimate(misled, 1, within=(0, np.inf)),
        "Difference": estimate(control - misled, 1),
    }
page.table(pd.DataFrame(rows).T.rename_axis("The women's encounters (expected)"), name="noble")

# %% [markdown]
# ## Many generous nobles
#
# Call a list *misled* if its owners would refuse their own equals. One willing suitor from more than
# `epsilon` levels above is enough. Suppose that a share $q$ of suitors stand that high, and that only
# love makes them willing. A list of $m$ encounters is then misled with probability
#
# $$1 - (1 - q \cdot \text{love})^m.$$
#
# So love need not be common. It matters once it strikes about once in a memory. We test the formula on
# learners with love of 1%, and then change one setting at a time. In the *pyramid*, founders grow
# steadily rarer toward the top.


# %%
def misled_lists(model):
    """The share of the lists that are misled at the end of a run, and the share that the formula gives."""
    last = last_window(model, runs, seed)
    refuse_equals = last["aspiration"] - model.epsilon > last["status"]

    agents = last["census"].sum(("run", "sex"))
    at_or_below = agents.cumsum() / agents.sum()
    q = 1 - at_or_below.shift(status=-model.epsilon, fill_value=1)
    predicted = 1 - (1 - q * model.love) ** model.memory
    return {
        "Share of lists misled": estimate(refuse_equals.mean(("sex", "status")), within=(0, 1)),
        "By the formula": predicted.mean().item(),
    }


learners = society("M2", love=0.01)
models = {"As above": learners, "ε = 49": learners.replace(epsilon=49), "A pyramid": pyramid(learners)}
rows = {trial: misled_lists(ending(model)) for trial, model in models.items()}
page.table(pd.DataFrame(rows).T.rename_axis("Trial"), name="misled_lists")
page.say(f"Love is 1% in this table, whatever `loves` is. {means_over(runs)}")

# %% [markdown]
# At the published values the formula is close from even founders, and somewhat low on the pyramid.
#
# ## What this shows
#
# These findings are for the published values and evenly spread founders.
# [The table of disturbances](breaking_claims.ipynb) tries mistakes and love at `epsilon` = 49 and on a
# pyramid as well.
#
# - **Noise makes the barriers of rational clones leak, but does not remove them.** Under love of 10%, all
#   nine still stand in each of 20 runs, although the index no longer sees them.
# - **With inheritance, love draws the classes together.** Under love of 10%, M7 keeps one or two barriers of
#   its nine on average (20 runs). Even love of 1% gathers over nine people in ten in the middle of the scale
#   within a million marriages (6 runs each of M4 and M6).
# - **Mistakes of a few levels leave the classes of M6 nearly closed,** though there are
#   [fewer of them](breaking_claims.ipynb).
# - **Learners lose most of their nine lines to mistakes of 2 levels, or to love of 10%** (6 runs each). The
#   paper's rule trusts the single best offer on a list, so even rare love misleads them. A rule that ignored
#   rare offers might do better; we have not tried one.
#
# M6 is the bounded-confidence model of opinions, in which noise has been studied before (see
# [the references](../../docs/references.md)). In the studies that we opened, noise moves the opinions
# themselves, as luck moves status in the paper. Here it changes only who is accepted.
