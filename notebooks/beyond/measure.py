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
# # Barriers and gaps
#
# Belding (2004) gives two ways for classes to form. People may refuse to marry across a line, which we
# call a *barrier*. Or inheritance may gather them into clumps, until so few live near a line that hardly
# anyone could marry across it. We call that a *gap*. The paper judges its plots by eye, and ends by asking
# for an objective measure. **Given only a table of who married whom, can we tell what made a society's
# classes?** Not with our measures. Choice makes barriers, but so do inheritance, pooling and selective
# recording.
#
# The paper's nine models make the test, because we know how their agents choose. *Rational* agents hold
# out for the best spouse that they can get, and *learning* agents find out by trial whom they can get. We
# call both *choice*. *Interval* agents only refuse anyone whose status is more than `epsilon` below their
# own, so no line is special to them. The models also differ in the status that children get, and we speak
# of *inheritance* where that is an average:
#
# | A child's status is | Rational (S1) | Learning (S2) | Interval (S3) |
# |---|---|---|---|
# | a copy of a parent's (*cloned*) | M1 | M2 | M3 |
# | the parents' average (*inherited*) | M4 | M5 | M6 |
# | that average plus some luck (*with luck*) | M7 | M8 | M9 |

# %% tags=["parameters"]
epsilon = 9  # how far below its aspiration an agent will marry; the blind test draws its own
runs = 20
societies = 32  # in the blind test, for each of its four mechanisms
couples = 2000  # in each record of the blind test, at most 10,000
seed = 0

# %%
import functools

import numpy as np
import pandas as pd

from endogamy import find_barriers, find_classes, find_gaps, paper_model, plots, simulate, usual_figures
from endogamy.measures import crossing_profile
from endogamy.measures.blind import FOUNDERS, MECHANISMS, observe, random_society, share_of_societies
from endogamy.measures.records import Record
from endogamy.measures.registers import favouring_the_elite, village
from endogamy.measures.spouses import hypergamy_swing
from endogamy.model import describe
from endogamy.notebook import Page
from endogamy.notebook.counts import how_many
from endogamy.plots import style

page = Page("measure")


def model(name, **changes):
    return paper_model(name, **{"epsilon": epsilon} | changes)


simulated = functools.cache(simulate)  # several sections use the same runs


def last_marriages(name, **changes):
    """The table of the last 10,000 marriages of each run that lasted to its end."""
    tables = simulated(model(name, **changes), runs, seed)["marriages"].values[:, -1]
    return [table for table in tables if table.sum() == 10_000]


def spouses(table):
    """The wives and husbands at each level."""
    return table.sum(axis=0) + table.sum(axis=1)


# %% [markdown]
# ## Three societies that look alike
#
# Studies of marriage often report the correlation between spouses' statuses. It says how close spouses
# are, but not whether anything divides them. A class needs a place on the scale that marriages do not
# cross, so we cut the scale at each point and count the marriages with one spouse on each side. That is the
# *crossing profile*. `find_classes` puts a boundary in each valley that is at most half as high as the
# peaks beside it, and too deep to be noise. Its *index* runs from 0, for no valleys, to 1, for closed
# classes.

# %%
examples = {
    "M3, interval": last_marriages("M3", marriages=10_000)[0],
    "M1, rational": last_marriages("M1", marriages=10_000)[0],
    "M6, interval, inheriting": simulated(model("M6"), runs, seed)["marriages"].sel(run=0, t=50_000).values,
}

figure, axes = plots.grid(3, 3, height=2.1, sharey="row", height_ratios=[2, 1, 1])
for (top, middle, bottom), (name, table) in zip(axes.T, examples.items(), strict=True):
    classes, profile = find_classes(table), crossing_profile(table)
    plots.marriage_table(top, table, colourbar=False)
    top.set(title=name, aspect="auto")
    middle.plot(profile["wife"] - 0.5, 100 * profile["crossing"], linewidth=1)
    for boundary in classes.boundaries:
        middle.axvline(boundary - 0.5, color=style.RED, linestyle="--", linewidth=1)
    middle.set(title=f"Classes: {classes.count}; index {classes.index:.2f}", xlim=top.get_xlim())
    plots.histogram(bottom, spouses(table))
    bottom.set(ylabel="")
axes[1, 0].set(ylabel="Crossing (%)", ylim=(0, None))
axes[2, 0].set(ylabel="Spouses")
correlations = ", ".join(f"{usual_figures(table).correlation:.3f}" for table in examples.values())
caption = (
    f"One run of each, with epsilon {epsilon}. From the top: 10,000 marriages (darker is more), their "
    "crossing profile with the boundaries dashed, and the spouses at each status. "
    "M6 is shown after 50,000 marriages. "
    f"The correlations are {correlations}."
)
page.show(figure, "measure_profile", caption)
page.caution(model("M3"))

# %% [markdown]
# At the default parameters the correlation is nearly the same in all three, and the profile does separate
# the smooth band of M3 from the other two. But its valleys have different causes. In M1 as many people live
# beside a line as anywhere, and they refuse each other. In M6 the agents choose exactly as in M3, and the
# valleys lie where few of them live. (Its even statuses are fuller because children's averages are rounded to
# even numbers.)
#
# ## Two signatures
#
# **Barriers.** `find_barriers` first fits what the numbers at each status and a general liking for a
# similar spouse would give. It then looks for lines that still fewer marriages cross. A line counts if it
# multiplies the odds of a marriage by 0.65 or less, even among spouses of different levels. Where it finds
# no line, its verdict is "none" if the table rules out a factor of 0.5 everywhere but at the very ends, and
# "cannot tell" if it does not.
#
# The idea is not ours. A factor for each line is the *crossings model* of Goodman (1972), and sociologists
# such as Schwartz and Mare (2005) study the odds of marrying across levels of schooling. We
# add the smooth liking and the search for the lines. [The references](../../docs/references.md) say how
# much of each work we could read.
#
# **Gaps** need only the numbers at each status. `find_gaps` looks for a stretch of the scale that holds at
# most a tenth as many people as a stretch on each side of it, by a margin too large for noise. We count the
# living, and say so where we count the married instead.

# %%
figure, axes = plots.grid(3, 3, height=2.6, sharex=True, sharey=True)
look = {"origin": "lower", "aspect": "auto", "interpolation": "none", "extent": (0, 100, -0.5, 99.5)}
for ax, name in zip(axes.flat, MECHANISMS, strict=True):
    run = simulate(model(name), 1, seed).isel(run=0, t=slice(1, None))
    living = run["census"].sum("sex").values
    image = ax.imshow(living.T / living[0].mean(), cmap="Blues", vmin=0, vmax=3, **look)
    for start, table, census in zip(range(0, 100, 10), run["marriages"].values, living, strict=True):
        if not table.any():
            ax.text(start + 1, 50, "stalled", rotation=90, va="center", fontsize=8)
            break
        found = find_barriers(table)
        ax.hlines(np.array(found.boundaries) - 0.5, start + 1, start + 9, style.RED, linewidth=2)
        marks = ""
        if find_gaps(census).count > 0:
            marks += "G"
        if found.verdict == "cannot tell":
            marks += "?"
        ax.text(start + 5, 101, marks, ha="center", va="bottom", fontsize=8)
    ax.set(title=f"{name}, {paper_model(name).strategy}", ylim=(-0.5, 110))
    ax.spines["left"].set_bounds(-0.5, 99.5)
for ax, children in zip(axes[:, 0], ["cloned", "inherited", "with luck"], strict=True):
    ax.set(ylabel=f"Status ({children})")
for ax in axes[-1]:
    ax.set(xlabel="Marriages (thousands)")
figure.colorbar(image, ax=axes, shrink=0.4, extend="max", label="The living, relative to an even spread")
caption = (
    f"One run of each model with epsilon {epsilon}, in windows of 10,000 marriages, with a level for every "
    "status. Orange lines are barriers. G marks a window that ends with a gap among the living, and ? one "
    "that cannot tell whether there are barriers."
)
page.show(figure, "measure_signatures", caption)

# %% [markdown]
# At the default parameters, these runs show barriers only in the two columns with choice, and gaps only in
# the middle row, which has inheritance without luck.
#
# The middle row holds a warning. The agents of M4 keep their barriers to the end. But inheritance draws each
# class to a point, and then nobody is left to be refused by a near neighbour. The last marriages of M4 look
# like those of M6, whose agents have no barriers. Luck, in the bottom row, keeps some people near the lines,
# so the dips stay too shallow to be gaps, and the barriers stay in view.
#
# ## Barriers without choice
#
# It is tempting to conclude that a barrier means choice. **It does not, even if every status is recorded
# exactly.** Nobody in this section keeps a line: all are interval agents. We only write their marriages down
# as a clerk might, grouping the hundred statuses into 20 *levels* of equal width.
#
# ### Inheritance
#
# First we follow M6 through time.

# %%
random = np.random.default_rng(seed)


def with_a_barrier(tables, levels=20):
    """How many of these tables show a barrier, in an exact record of at most 10,000 couples."""
    tables = [table for table in tables if table.any()]
    shown = []
    for table in tables:
        size = min(int(table.sum()), 10_000)
        recorded = Record(levels).of_marriages(table, size, random)
        shown.append(find_barriers(recorded, couples=size).count > 0)
    return how_many(shown)


m6 = simulated(model("M6"), runs, seed)["marriages"]
over_time = {}
for t in (20_000, 40_000, 60_000, 80_000, 100_000):
    over_time[f"the 10,000 up to {t:,}"] = with_a_barrier(m6.sel(t=t).values)
over_time["10,000 from the whole run, on 50 levels"] = with_a_barrier(m6.sum("t").values, levels=50)
page.say(f"{describe(model('M6'))}, recorded exactly:")
page.table(
    pd.Series(over_time, name="Runs with a barrier").rename_axis("Marriages").to_frame(),
    name="inheritance_over_time",
)

# %% [markdown]
# At the default parameters most runs show a barrier at 60,000 marriages, while the clumps are parting. A
# level hides where its people live within it. If they crowd to its far side, they are further from the next
# level than the record says, and marry into it less than expected. The last row stands for a register that
# covers many generations, and it misleads on finer levels too.
#
# ### Pooling and selective recording
#
# Next we take M3, which has no classes at all. The paper imagines a chief's seat, whose people have every
# status, and an outlying village, where none is above 49. We let each marry among its own, and pool the two
# registers. We also try a clerk who always records a couple if both are at 80 or above, and otherwise one
# couple in three.

# %%
m3 = model("M3", marriages=10_000)
seat = simulated(m3, runs, seed)["marriages"].values[:, -1]
outlying = simulate(village(m3, 0, 49), runs, seed)["marriages"].values[:, -1]
registers = {
    "the chief's seat": seat,
    "the outlying village": outlying,
    "the two pooled": seat + outlying,
    "the seat, favouring the elite": [favouring_the_elite(table, 80, 3, random) for table in seat],
}
shown = {name: with_a_barrier(tables) for name, tables in registers.items()}
page.say(f"{describe(model('M3'))}, recorded exactly:")
page.table(pd.Series(shown, name="Runs with a barrier").rename_axis("Register").to_frame(), name="registers")

# %% [markdown]
# At the default parameters neither place has a barrier, and their pooled register usually does. Villagers
# of status 49 never meet the seat's people of status 50, and the table cannot tell that from refusing them.
# The selective clerk makes a barrier too, since couples across the elite's line are scarcer in the register
# than in life. [The manual](../../docs/measure.md#what-makes-a-barrier) repeats all this on more runs, and on
# random villages and elites.
#
# ## A blind test
#
# Real records also have errors and unequal levels, and we picked the settings above. So we draw societies at
# random. Each has an `epsilon` from 6 to 49, one of four shapes of founders, and a history of 6 to 24
# generations. Half also have one disturbance: love, mistakes about status, impatience, death or differing
# tastes. We sample the last marriages of each, and record them in six ways. A record may add a normal *error*
# to each person's status before it groups them. `find_barriers` sees only that table.

# %%
records = {
    "50 of equal width, no error": Record(50),
    "50 of equal width, error 5": Record(50, error=5),
    "20 of equal numbers, no error": Record(20, "equal numbers"),
    "20 of uneven width, error 2": Record(20, "uneven width", error=2),
    "20 along the class lines, error 5": Record(20, "class lines", error=5),
    "10 of equal width, error 2": Record(10, error=2),
}
models_with = {}
for name, mechanism in MECHANISMS.items():
    models_with.setdefault(mechanism, []).append(name)

random = np.random.default_rng(seed)
rows = []
for names in models_with.values():
    for number in range(societies):
        society = random_society(names[number % len(names)], random)
        for label, record in records.items():
            rows.append({"society": number, "record": label} | observe(society, record, couples, random))
blind = pd.DataFrame(rows)

figure, axes = plots.grid(4, 1, height=3.1, sharex=True, sharey=True)
for ax, mechanism in zip(axes, ["choice", "both", "inheritance", "neither"], strict=True):
    has_choice = mechanism in ("choice", "both")
    colour = style.BLUE if has_choice else style.RED
    for label, shown in blind[blind["mechanism"] == mechanism].groupby("record", sort=False):
        share, low, high = 100 * np.array(share_of_societies(shown, "barrier"))
        ax.barh(label, share, height=0.6, color=colour, alpha=0.75)
        ax.hlines(label, low, high, style.INK, linewidth=1)
        by_model = 100 * shown.groupby("model")["barrier"].mean()
        worst = by_model.min() if has_choice else by_model.max()
        ax.plot(worst, label, "x", color=style.INK, markersize=4, clip_on=False)
    ax.set(title=f"{mechanism.capitalize()}\n{', '.join(models_with[mechanism])}", xlim=(0, 100))
for ax in axes[:2]:
    ax.set(xlabel="True barrier (%)")
for ax in axes[2:]:
    ax.set(xlabel="False barrier (%)")
axes[0].set(ylabel="Levels in the record", xticks=[0, 50, 100])
axes[0].invert_yaxis()
caption = (
    "The percentage of random societies that show a barrier, with 95% intervals, and a cross for the worst "
    f"model. Each panel has {societies} societies, and each record {couples:,} couples. An error is a "
    "standard deviation, on a scale from 0 to 99. The agents of the two right panels keep no barriers. "
    "Each society draws its own epsilon, so this figure ignores the parameters `epsilon` and `runs`."
)
page.show(figure, "measure_blind_test", caption)

# %% [markdown]
# At the default parameters, a third or more of the societies with inheritance alone show a barrier in four of
# these records, and the last record misses most true ones. The first looks safe, but an average over random
# settings hides the bad ones, such as the whole run of M6 above.
#
# An error scatters each clump over the levels around it, so that a gap looks inhabited. Yet those who seem to
# be neighbours there come from different clumps, and do not marry. Unequal levels do the same, by putting
# people side by side who are far apart. [The large version](../../docs/measure.md#the-blind-test) has 1,800
# societies.
#
# ## Does a gap mean inheritance?
#
# Not always, even with exact statuses. We count the runs that end with a gap, and those with
# at least a *valley*: a stretch half as full as its sides, where a gap is a tenth as full. The founders have
# neither. With death, about 1% of the youngest singles die each year, and more of the old.

# %%
death = {"mortality": 0.01, "senescence": 0.08}
bell = {"female_distribution": FOUNDERS["bell"], "male_distribution": FOUNDERS["bell"]}
settings = {
    "M3": model("M3"),
    "M6": model("M6"),
    "M6, founders in a bell": model("M6", **bell),
    "M1 with death": model("M1", **death),
    "M2 with death": model("M2", **death),
    "M1 with death, three times as long": model("M1", marriages=300_000, **death),
    "M2, epsilon 49, misperception 5": model("M2", epsilon=49, misperception=5),
}


def runs_with_gaps(counts, fullness):
    # Spouses are alike, so a window's 20,000 spouses weigh as 10,000 people.
    return sum(find_gaps(each, fullness=fullness, people=10_000).count > 0 for each in counts if each.any())


rows = {}
for name, setting in settings.items():
    end = simulated(setting, runs, seed).isel(t=-1)
    living = end["census"].sum("sex").values
    married = [spouses(table) for table in end["marriages"].values]
    rows[name] = {
        "gap, living": runs_with_gaps(living, 0.1),
        "gap, married": runs_with_gaps(married, 0.1),
        "valley, living": runs_with_gaps(living, 0.5),
        "valley, married": runs_with_gaps(married, 0.5),
    }
page.say(f"Runs out of {runs}. Epsilon is {epsilon}, except in the last row, which ignores that parameter.")
page.table(pd.DataFrame(rows).T.rename_axis("Model"), name="gaps_and_valleys")

# %% [markdown]
# At the default parameters, clones open valleys once they can die single, and in time gaps. Those who wait
# longest for a spouse die most often, and their statuses thin out. The last row has valleys among the
# married and none among the living: some statuses marry slowly, and so are scarce in a register of weddings.
#
# ## The measure that the paper proposes
#
# The paper's *hypergamy* is the share of a status who marry up, less the share who marry down. It jumps at
# each class line, and the paper suggests the mean distance between its local minima and maxima as a measure
# of endogamy. We take that distance in hypergamy, from 0 to 2, and call it the *swing*. Here it is beside the
# index of `find_classes`, in exact samples of three sizes. At the default parameters the first two rows
# have no classes, M1's are closed, M2's leak, and M4's have shrunk to points.

# %%
compared = {
    "marriage at random": last_marriages("M3", epsilon=99, marriages=10_000),
    "M3, interval": last_marriages("M3", marriages=10_000),
    "M1, rational": last_marriages("M1"),
    "M1, epsilon 49": last_marriages("M1", epsilon=49, marriages=10_000),
    "M2, learning": last_marriages("M2"),
    "M4, rational, inheriting": last_marriages("M4"),
}
random = np.random.default_rng(seed)
swings, indices = {}, {}
for name, tables in compared.items():
    swings[name], indices[name] = {}, {}
    for size in (300, 1_000, 10_000):
        recorded = [Record(100).of_marriages(table, size, random) for table in tables]
        swings[name][f"swing, {size:,}"] = np.mean([hypergamy_swing(table) for table in recorded])
        indices[name][f"index, {size:,}"] = np.mean([find_classes(table).index for table in recorded])
means = pd.concat([pd.DataFrame(swings), pd.DataFrame(indices)]).T
page.say(f'Epsilon is {epsilon}. The rows "marriage at random" and "M1, epsilon 49" ignore that parameter.')
page.table(means.rename_axis("Mean, by couples"), name="swing_and_index")
page.caution(model("M3"))

# %% [markdown]
# At the default parameters the swing does well on the paper's own example: in 10,000 couples it sets M1 far
# above M3. But noise makes minima and maxima too. Without any classes the swing is large in a small sample,
# and where classes are wide, the many small wiggles inside them swamp the one jump between. The index stays
# near 0 without classes, and near 1 for closed ones. It too depends on the size of the sample where classes
# leak, so compare only tables of the same size. Neither measure says what made the classes.
#
# ## What this shows
#
# Similar spouses are no evidence of classes, and classes do not say what made them. Choice makes barriers,
# but so do inheritance, pooling and selective recording, however exact the ranks. So **our barriers cannot
# say what made a society's classes**. Nor can a gap among the living: inheritance opens one, but so can
# death.
#
# [What to look for](../../docs/what-to-look-for.md) turns this into advice for those who have real records.
