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
# # When learning works, and why it blurs toward the bottom
#
# A rational agent works out the best suitor who would have it, and accepts anyone at most $\varepsilon$
# levels below that *aspiration*. A learner uses experience instead. Everyone of one sex and status shares
# a list of their last $m$ encounters, and aspires to the best suitor on it who was willing.
#
# In model M2 of Belding (2004), [learners form classes](../02_cloning.ipynb) that are sharp at the top
# and fade lower down. **Why do the boundaries blur, and when does learning work at all?**
#
# Children are *clones* here: each copies a parent's status. So the distribution of status never changes,
# and only beliefs do.

# %% tags=["parameters"]
epsilon = 9  # how many levels below its aspiration an agent will marry
memory = 200  # encounters on a list
population = 10000
marriages = 100000
memories = [25, 100, 200, 400, 1600, 6400]
populations = [1000, 10000, 100000]
runs = 20
seed = 0

# %%
import math
from functools import cache

import numpy as np
import pandas as pd

from endogamy import find_barriers, find_classes, paper_model, plots, simulate, theory
from endogamy.measures import robustness
from endogamy.notebook import Page, estimate, means_over
from endogamy.notebook.counts import how_many
from endogamy.plots.style import GREY, INK, RED

page = Page("learning")
STATUS, CUTS = np.arange(100), np.arange(1, 100)


def m2(**changes):
    """The paper's learners. We measure the second half of each run."""
    model = paper_model("M2", epsilon=epsilon, memory=memory, population=population, marriages=marriages)
    return model.replace(sample_every=math.ceil(marriages / 2)).replace(**changes)


@cache
def played(model, runs, seed):
    """The last window of each run."""
    return simulate(model, runs, seed).isel(t=-1)


# %% [markdown]
# ## A small mistake, handed down
#
# 1. **The top class forgets.** Its members should all aspire to the highest status, but they must have
#    met it. If a share $f$ of suitors is at each level, a list misses the best level with chance
#    $\rho = (1 - f)^m \approx e^{-mf}$. While that lasts, its owners accept someone just below their class.
# 2. **Those just below are misled.** They meet the top class $(\varepsilon + 1)\,f$ of the time, and
#    *one* willing noble on a list is enough to raise its aspiration. That has a chance of about
#    $1 - e^{-(\varepsilon + 1)\,mf\rho}$. Remembering the best makes a rare mistake into a common one.
# 3. **The second class loses its top.** The misled refuse its lower members, who must aspire to someone
#    less. So its floor, $\varepsilon$ below its top, moves about with whoever is misled just now.
# 4. **The third class inherits that,** and adds lapses of its own, and so on down. Only the first class
#    is measured from something fixed, the end of the scale.
#
# The same reasoning gives an equation for every list at once. Let $W_{vs}$ be the chance that status $v$
# accepts status $s$. An agent at $s$ aspires to less than $u$ if its list has no willing suitor of $u$
# or more:
#
# $$\Pr(\text{aspiration of } s < u) = \Bigl(1 - \sum_{v \ge u} f_v\,W_{vs}\Bigr)^m,
# \qquad
# W_{vs} = \Pr(\text{aspiration of } v \le s + \varepsilon).$$
#
# Each half feeds the other, so we repeat them until nothing changes. Wife $i$ and husband $j$ then marry
# at a rate $f_i f_j W_{ij} W_{ji}$. Nothing is fitted: the theory is given only each run's founders.


# %%
def predicted(model, census):
    """The theory's table for half a run of marriages."""
    chances = theory.learned_marriages(model, census).values
    return chances / chances.sum() * marriages / 2


def crossing(table):
    """The percentage of marriages with one spouse on each side of each cut."""
    across = [table[:cut, cut:].sum() + table[cut:, :cut].sum() for cut in CUTS]
    return 100 * np.array(across) / table.sum()


# %%
last = played(m2(), runs, seed)
simulated = last["marriages"].values
by_theory = np.array([predicted(m2(), census) for census in last["census"]])
seen = np.array([crossing(table) for table in simulated])
expected = np.array([crossing(table) for table in by_theory])

figure, ax = plots.grid()
ax.plot(CUTS - 0.5, expected.mean(axis=0), label="Theory")
plots.band(ax, CUTS - 0.5, seen, "Simulated", within=(0, 100), linestyle="", marker="o", markersize=2.5)
ax.set(xlabel="Status at the cut", ylabel="Marriages that cross it (%)", ylim=(0, None))
figure.legend(loc="outside lower center", ncols=2)
caption = f"Marriages across each cut. A boundary between classes shows as a dip. {means_over(runs)}"
page.show(figure, "learning_blur", caption)

columns = {}
for name, tables in {"simulated": simulated, "by theory": by_theory}.items():
    pooled = find_classes(tables.sum(axis=0), strength=0.2, couples=tables.sum())
    columns[f"boundary, {name}"] = pd.Series(pooled.boundaries[::-1], dtype=object)
    columns[f"strength, {name}"] = pd.Series(pooled.strengths[::-1], dtype=float)
page.table(pd.DataFrame(columns), name="boundaries")
error = abs((seen - expected).mean(axis=0)).mean()
page.say(
    "The table pools the runs. A boundary with a [strength](measure.ipynb) of 1 is never crossed. The "
    f"theory's curve is out by {error:.2f} percentage points on average. A list misses the best level with "
    f"chance ρ = {(1 - 1 / len(STATUS)) ** memory:.2f}."
)
page.caution(m2())

# %% [markdown]
# At the published values the theory puts the boundaries in the right places, about a level further
# apart than rational agents do, because each class loses its top. It makes the lower ones too sharp: it
# treats encounters as independent, when mistakes really come in spells.
#
# ## Memory and population size
#
# A longer list makes $\rho$ exponentially smaller. By step 2, few are misled once
# $(\varepsilon + 1)\,mf\,e^{-mf}$ is well under 1. For classes of ten levels, each level must be on a
# list five or six times. The paper's memory has it there twice.
#
# But a long list is slow. With $L$ levels, renewing all the lists takes $mL$ encounters. The top class
# is right after one such turnover. The second is right once it has forgotten the nobles who were willing
# until then, a turnover later, and so on. With $C$ classes a marriage takes $C$ encounters, so the $C$
# turnovers take about **$mL$ marriages**.
#
# The population $N$ appears in none of this. A level with ten agents learns as fast as one with a
# thousand, if its *share* is the same. So a small society needs as many marriages as a large one, which
# is [more generations](chiefdoms.ipynb).
#
# The tables give the number of classes and the [endogamy index](measure.ipynb), which is 0 where there is no
# boundary and 1 where all marry within closed classes. Both are for the second half of each run. From here on
# we solve the theory once for each setting, for the founders' expected numbers.


# %%
def measured(tables):
    """The number of classes and the index in each table. A run that has stopped has neither."""
    found = [find_classes(table, couples=table.sum()) for table in tables if table.any()]
    return pd.DataFrame({"classes": [each.count for each in found], "index": [each.index for each in found]})


def scan(heading, models, name):
    """Show a table for some models, and return what the runs and the theory give for each."""
    rows, in_runs, in_theory = {}, [], []
    for label, model in models.items():
        seen = measured(played(model, runs, seed)["marriages"].values)
        expected = measured([predicted(model, census=None)]).iloc[0]
        rows[label] = {
            "classes": estimate(seen["classes"], 1, (1, len(STATUS))),
            "classes by theory": int(expected["classes"]),
            "index": estimate(seen["index"], 2, (0, 1)),
            "index by theory": expected["index"],
        }
        in_runs.append(seen)
        in_theory.append(expected)
    page.table(pd.DataFrame(rows).T.rename_axis(heading), name=name)
    page.caution(*models.values())
    return in_runs, in_theory


# %%
lengths = sorted(set(memories))
in_runs, in_theory = scan("list length", {length: m2(memory=length) for length in lengths}, "memory")
scan("people", {size: m2(population=size) for size in sorted(set(populations))}, "population")

smallest = m2(population=min(populations), strategy="interval")
by_chance = measured(played(smallest, runs, seed)["marriages"].values).mean()
page.say(
    f"Among {smallest.population:,} people, M3's mean number of classes is {by_chance['classes']:.1f}, and "
    f"its mean index is {by_chance['index']:.2f}."
)

figure, axes = plots.grid(2, height=3.5)
for ax, name, possible in zip(axes, ("classes", "index"), [(1, len(STATUS)), (0, 1)], strict=True):
    ax.plot(lengths, [each[name] for each in in_theory], label="Theory of the steady state")
    values = pd.concat([each[name] for each in in_runs], axis=1)
    plots.band(ax, lengths, values, "Simulated", within=possible, linestyle=":")
    ax.axvline(marriages / 2 / len(STATUS), color=GREY, linestyle="--", label="$mL$ = half of the run")
    ax.set(xlabel="Memory $m$", ylabel=name.capitalize(), xscale="log", ylim=(0, None))
    ax.xaxis.set_major_formatter("{x:,.0f}")
figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)
page.show(figure, "learning_memory", f"Classes against memory. {means_over(runs)}")

# %% [markdown]
# At the published values, a short memory blurs the classes and a long one delays them: beyond the
# dashed line, learning is not over when we start to measure, and the steady state no longer applies.
# Population size matters little, from a thousand people up, and even there the learners' classes are far more
# than chance gives M3.
#
# ## The shape of society
#
# Everything hangs from the top, and the top is remembered only if $mf$ is large for the highest levels.
# Where nobles are rare, even the first boundary should be blurred. We try four distributions of status,
# among them a *pyramid*, whose numbers fall evenly from the bottom of the scale to the top.

# %%
SHAPES = {
    "flat": np.ones(100),
    "top-heavy": STATUS + 1,
    "pyramid": 100 - STATUS,
    "bell": np.exp(-0.5 * ((STATUS - STATUS.mean()) / 20) ** 2),
}


def shaped(name, **changes):
    if name == "flat":
        return m2(**changes)
    return m2(female_distribution=SHAPES[name], male_distribution=SHAPES[name], **changes)


# %%
figure, axes = plots.grid(4, 2, height=2.1, sharex=True, sharey="row")
for (top, bottom), (name, weights) in zip(axes.T, SHAPES.items(), strict=True):
    plots.histogram(top, memory * weights / weights.sum())
    top.set(title=name.capitalize(), xlabel="", ylabel="")
    run = played(shaped(name), runs, seed).isel(run=0)
    seen, expected = crossing(run["marriages"].values), crossing(predicted(shaped(name), run["census"]))
    bottom.plot(CUTS - 0.5, seen, "o", color=RED, markersize=2, label="Simulated")
    bottom.plot(CUTS - 0.5, expected, "-", color=INK, linewidth=0.9, label="Theory")
    bottom.set(xlabel="Status")
axes[0, 0].set(ylabel="Times on a list, $mf$")
axes[1, 0].set(ylabel="Marriages that cross (%)")
figure.legend(*bottom.get_legend_handles_labels(), loc="outside lower center", ncols=2)
page.show(figure, "learning_shape", "Four distributions of status, and what one run learns in each.")
scan("shape", {name: shaped(name) for name in SHAPES}, "shapes")
page.say(means_over(runs))

# %% [markdown]
# At the published values the pyramid and the bell show no classes over half a run. The bell's middle is
# well remembered, but has no fixed line above it to hang from.
#
# That need not mean that the learners draw no lines. A *barrier* is a line that people avoid marrying across,
# however many live near it. We [look for barriers](measure.ipynb) in each tenth of one run.

# %%
tenth = math.ceil(marriages / 10)
figure, axes = plots.grid(2, sharey=True)
for ax, name in zip(axes, ("flat", "pyramid"), strict=True):
    windows = simulate(shaped(name, sample_every=tenth), 1, seed)["marriages"][0]
    t = windows["t"].values / 1000
    for start, end, table in zip(t[:-1], t[1:], windows.values[1:], strict=True):
        if table.any():
            ax.hlines(np.array(find_barriers(table).boundaries) - 0.5, start, end, color=RED)
    ax.set(title=name.capitalize(), xlabel="Marriages (thousands)", xlim=(0, t[-1]), ylim=(0, len(STATUS)))
axes[0].set(ylabel="Status at a barrier")
page.show(figure, "learning_barriers", "The barriers found in each tenth of one run.")

last_tenths = played(shaped("pyramid", sample_every=marriages - tenth), runs, seed)["marriages"]
page.say(f"Barriers on the pyramid, in the last tenth of a run: {robustness.barriers(last_tenths)}.")

# %% [markdown]
# At the published values the pyramid has barriers too, but they do not stay in place. The best remembered
# suitor keeps changing, and every line below moves with that. A long record adds the positions together, and
# the classes vanish from it.
#
# ## Trying to break it
#
# We try both shapes with the paper's two classes of nobles and commoners (ε = 49), and the flat one for three
# times as long. If the trouble on the pyramid is that its top is forgotten, two changes should cure it. One
# is a much longer memory, with time to fill it. The other is to give children their parents' average status,
# as in the paper's model M5, which gathers the few highest people on to fewer levels.

# %%
longer = {"marriages": 3 * marriages, "sample_every": 3 * marriages - marriages // 2}
cases = [
    ("flat", {"epsilon": 49}),
    ("flat", longer),
    ("pyramid", {"epsilon": 49}),
    ("pyramid", {"memory": 8 * memory, **longer}),
    ("pyramid", {"inheritance": "average"}),
]
rows = []
for shape, changes in cases:
    model = shaped(shape, **changes)
    found = measured(played(model, runs, seed)["marriages"].values)
    row = {"shape": shape, "ε": model.epsilon, "list length": model.memory, "run length": model.marriages}
    row["children"] = model.inheritance
    row["runs with classes"] = how_many(found["classes"] > 1)
    row["classes"] = estimate(found["classes"], 1, (1, len(STATUS)))
    row["index"] = estimate(found["index"], 2, (0, 1))
    rows.append(row)
page.table(pd.DataFrame(rows), name="trials")
page.caution(m2())
page.say(f"The last {marriages // 2:,} marriages of each run. {means_over(runs)}")

# %% [markdown]
# ## What this shows
#
# These sentences describe the published values, and the tables above have the counts of runs.
#
# **Learning clones blur their classes because the top forgets its best suitor, and waiting does not cure
# it.** From even founders, a theory with nothing fitted gives the places of their boundaries, and about how
# closed they are.
#
# **On a pyramid, where the highest people are rare, their lines wander,** so that a long record shows no
# classes. Two wide classes, a long memory or averaging of status bring them back there.
#
# ## What is known, and what is ours
#
# Economists call the rational agents' classes *block segregation*. Burdett and Coles (1997) found them in a
# market of impatient searchers, Smith (2006) gives the payoffs under which they arise, and Chade, Eeckhout
# and Smith (2017) survey the field. We have read only [the abstracts](../../docs/references.md) of these.
# The learners are Belding's, and the theory of their beliefs is ours.
#
# That theory takes the distribution of single people as fixed, and so does
# [our version of Burdett and Coles's agents](../01_proof.ipynb). In their own model it depends on who marries
# whom, which allows several steady states. Neither of our calculations can give those.
