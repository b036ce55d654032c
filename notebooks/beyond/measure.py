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
# for an objective measure. **Given only a table of who married whom, can we tell whether a society has
# barriers, gaps, both or neither?**
#
# The paper's nine models make the test, because we know how their agents choose. *Rational* agents hold
# out for the best spouse that they can get, and so keep barriers. *Learning* agents find out by trial whom
# they can get. *Interval* agents only refuse anyone more than `epsilon` levels below themselves, so no line
# is special to them. The models also differ in the status that children get:
#
# | A child's status is | Rational | Learning | Interval |
# |---|---|---|---|
# | a copy of a parent's (*cloned*) | M1 | M2 | M3 |
# | the parents' average (*inherited*) | M4 | M5 | M6 |
# | that average plus some luck (*also achieved*) | M7 | M8 | M9 |

# %% tags=["parameters"]
epsilon = 9  # how many levels below its aspiration an agent will marry
runs = 10
slow_runs = 2  # for the two tables that try other settings
sizes = [100, 300, 1000, 3000, 10000]  # couples in a sample, at most 10,000
seed = 0

# %%
from functools import cache

import numpy as np
import pandas as pd

from endogamy import find_barriers, find_classes, paper_model, plots, simulate, usual_figures
from endogamy.measures import crossing_profile, group_endogamy
from endogamy.measures.robustness import TRIALS
from endogamy.notebook import Page
from endogamy.plots import style

page = Page("measure")
NAMES = [f"M{number}" for number in range(1, 10)]


def marriages(name, runs=runs, **changes):
    """The tables of marriages, by run and window. A window holds 10,000 marriages unless that is changed."""
    model = paper_model(name, **{"epsilon": epsilon} | changes)
    return simulate(model, runs, seed)["marriages"].values[:, 1:]


def people(table):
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
rational, interval = marriages("M1", marriages=10_000)[:, -1], marriages("M3", marriages=10_000)[:, -1]
clumped = marriages("M6", marriages=50_000)[:, -1]
examples = {"M3, interval": interval[0], "M1, rational": rational[0], "M6, interval, inheriting": clumped[0]}

figure, axes = plots.grid(3, 3, height=2.1, sharey="row", height_ratios=[2, 1, 1])
for (top, middle, bottom), (name, table) in zip(axes.T, examples.items(), strict=True):
    classes, profile = find_classes(table), crossing_profile(table)
    plots.marriage_table(top, table, colourbar=False)
    top.set(title=name, aspect="auto")
    middle.plot(profile["wife"] - 0.5, 100 * profile["crossing"], linewidth=1)
    for boundary in classes.boundaries:
        middle.axvline(boundary - 0.5, color=style.RED, linestyle="--", linewidth=1)
    middle.set(title=f"Classes: {classes.count}; index {classes.index:.2f}", xlim=top.get_xlim())
    plots.histogram(bottom, people(table))
    bottom.set(ylabel="")
axes[1, 0].set(ylabel="Crossing (%)", ylim=(0, None))
axes[2, 0].set(ylabel="Spouses")
correlations = ", ".join(f"{usual_figures(table).correlation:.3f}" for table in examples.values())
caption = (
    "From the top: 10,000 marriages (darker is more), their crossing profile with the boundaries dashed, "
    f"and the people at each status. M6 is shown after 50,000 marriages. The correlations are {correlations}."
)
page.show(figure, "measure_profile", caption)

# %% [markdown]
# At the default parameters the correlation is nearly the same in all three, and the profile does separate
# the smooth band of M3 from the other two. But its valleys have different causes. In M1 as many people live
# beside a line as anywhere, and they refuse each other. In M6 the agents choose exactly as in M3, and the
# valleys lie where few of them live. (Its even levels are fuller because children's averages are rounded to
# even numbers.)
#
# ## Two signatures
#
# **Barriers.** `find_barriers` first fits what the numbers at each status and a general liking for a
# similar spouse would give. It then looks for lines that still fewer marriages cross. A line counts if it
# multiplies the odds of a marriage by 0.65 or less. Where it finds no line, its verdict is "none" if the
# table rules out a factor of 0.5 everywhere but at the very ends, and "cannot tell" if it does not.
#
# The idea is not ours. A factor for each line is the *crossings model* of Goodman (1972), and sociologists
# such as Schwartz and Mare (2005) study the odds of marrying across levels of schooling. We
# add the smooth liking and the search for the lines. [The references](../../docs/references.md) say how
# much of each work we could read.
#
# **Gaps** need only a count of people. We say that a table has a gap if some stretch of four levels holds
# at most half as many people as a stretch on each side of it, by a margin too large for noise.


# %%
def has_gap(table):
    stretch = np.convolve(people(table), np.ones(4), "valid")
    rim = np.minimum(np.maximum.accumulate(stretch), np.maximum.accumulate(stretch[::-1])[::-1])
    noise = np.sqrt(2 * (rim + stretch))  # spouses come in pairs, which can double the variance of a count
    return bool(((stretch <= rim / 2) & (rim - stretch > 3 * noise)).any())


# %%
figure, axes = plots.grid(3, 3, height=2.6, sharex=True, sharey=True)
look = {"origin": "lower", "aspect": "auto", "interpolation": "none", "extent": (0, 100, -0.5, 99.5)}
for ax, name in zip(axes.flat, NAMES, strict=True):
    (tables,) = marriages(name, runs=1)
    shares = [people(table) / people(tables[0]).mean() for table in tables]
    image = ax.imshow(np.transpose(shares), cmap="Blues", vmin=0, vmax=3, **look)
    for start, table in zip(range(0, 100, 10), tables, strict=True):
        if not table.any():
            ax.text(start + 1, 50, "stalled", rotation=90, va="center", fontsize=8)
            break
        found = find_barriers(table)
        ax.hlines(np.array(found.boundaries) - 0.5, start + 1, start + 9, style.RED, linewidth=2)
        marks = "G" * has_gap(table) + "?" * (found.verdict == "cannot tell")
        ax.text(start + 5, 101, marks, ha="center", va="bottom", fontsize=8)
    ax.set(title=f"{name}, {paper_model(name).strategy}", ylim=(-0.5, 110))
    ax.spines["left"].set_bounds(-0.5, 99.5)
for ax, children in zip(axes[:, 0], ["cloned", "inherited", "also achieved"], strict=True):
    ax.set(ylabel=f"Status ({children})")
for ax in axes[-1]:
    ax.set(xlabel="Marriages (thousands)")
figure.colorbar(image, ax=axes, shrink=0.4, extend="max", label="People at a level, relative to the mean")
caption = (
    "One run of each model, in windows of 10,000 marriages. Orange lines are barriers. G marks a window "
    "with a gap, and ? one that cannot tell whether there are barriers. Children copy a parent's status in "
    "the top row, take their parents' average in the middle, and add some luck to it in the bottom row."
)
page.show(figure, "measure_signatures", caption)

# %% [markdown]
# At the default parameters, barriers follow the columns and gaps follow the rows. Rational and learning
# agents show barriers, and interval agents do not. Gaps open only where children inherit their parents'
# average status. [The manual](../../docs/measure.md#error-rates) repeats the search for barriers in 100 runs
# of each model.
#
# The middle row holds a warning. The agents of M4 keep their barriers to the end, and move them down as the
# highest living status falls. But inheritance draws each class to a point, and then nobody is left to be
# refused by a near neighbour. The last marriages of M4 look like those of M6, whose agents have no barriers.
# Luck, in the bottom row, keeps some people near the lines, so the barriers stay in view.
#
# ### At other settings
#
# We now try `epsilon` 49, which gives the paper's nobles and commoners; a pyramid, with a hundred founders
# at the bottom for each one at the top; and a run ten times as long.


# %%
def signature(table):
    if not table.any():
        return "stalled"
    words = {"barriers": "barriers", "none": "no barriers", "cannot tell": "cannot tell"}
    return words[find_barriers(table).verdict] + ", gaps" * has_gap(table)


def tally(answers):
    return " / ".join(sorted(set(answers)))


outcomes = {
    trial: [tally(map(signature, marriages(name, slow_runs, **changes)[:, -1])) for name in NAMES]
    for trial, changes in TRIALS.items()
    if changes
}
page.table(pd.DataFrame(outcomes, pd.Index(NAMES, name="Model")))
page.say(f"The last window of each run. Runs for each cell: {slow_runs}. A slash divides runs that differ.")

# %% [markdown]
# At the default parameters, the signatures keep their meaning in all three trials: no interval agents show a
# barrier, and no clones show a gap. But a mechanism need not leave its signature. At `epsilon` 49, M6 and M9
# gather into a single clump, so inheritance opens no gap. In the pyramid, M8 and M9 show no gap either.
# And in the long run the gaps of M9 grow so deep that barriers can no longer be ruled out.
#
# ## How many couples does it take?
#
# A historian seldom has 10,000 marriages. We draw a sample from one window of each run, and enlarge it until
# 90% of the runs give the right answer.

# %%
pyramid = TRIALS["A pyramid"]
societies = {
    "M1": rational,
    "M1, epsilon 49": marriages("M1", marriages=10_000, epsilon=49)[:, -1],
    "M1, pyramid": marriages("M1", marriages=10_000, **pyramid)[:, -1],
    "M2": marriages("M2")[:, -1],
    "M3": interval,
    "M6": clumped,
    "M6, pyramid": marriages("M6", marriages=50_000, **pyramid)[:, -1],
}
random = np.random.default_rng(seed)
BARRIER, GAP, NO_BARRIER = "a barrier is found", "a gap is found", "barriers are ruled out"


@cache
def answers(society, couples):
    """The share of runs in which a sample of this many couples gives each answer."""
    samples = [
        random.multivariate_hypergeometric(t.ravel(), couples).reshape(t.shape) for t in societies[society]
    ]
    verdicts = np.array([find_barriers(sample).verdict for sample in samples])
    gaps = [has_gap(sample) for sample in samples]
    return {
        BARRIER: np.mean(verdicts == "barriers"),
        GAP: np.mean(gaps),
        NO_BARRIER: np.mean(verdicts == "none"),
    }


def needed(society, answer):
    enough = (couples for couples in sorted(sizes) if answers(society, couples)[answer] >= 0.9)
    return next(enough, f"more than {max(sizes):,}")


# %%
questions = {
    BARRIER: ["M1", "M1, epsilon 49", "M1, pyramid", "M2"],
    GAP: ["M6", "M6, pyramid"],
    NO_BARRIER: ["M3", "M6"],
}
rows = [(answer, name, needed(name, answer)) for answer, names in questions.items() for name in names]
page.table(pd.DataFrame(rows, columns=["Answer", "Society", "Couples that suffice"]))
false_barriers = np.mean([answers(name, couples)[BARRIER] for name in ("M3", "M6") for couples in sizes])
false_gaps = np.mean([answers("M3", couples)[GAP] for couples in sizes])
page.say(
    f"The sizes tried are {'; '.join(f'{couples:,}' for couples in sizes)}. M6 is sampled after 50,000 "
    f"marriages. As controls, {false_barriers:.0%} of the samples from M3 and M6 "
    f"show a false barrier, and {false_gaps:.0%} of those from M3 show a false gap."
)

# %% [markdown]
# ### If status is recorded coarsely
#
# So far every status was known exactly, but real records give a few ranks or occupations. We keep all 10,000
# couples, merge neighbouring levels into equal ranks, and count the runs that show a barrier.


# %%
def merged(table, ranks):
    starts = np.arange(ranks) * len(table) // ranks
    return np.add.reduceat(np.add.reduceat(table, starts, axis=0), starts, axis=1)


coarse = {
    f"{ranks} ranks": {
        name: sum(find_barriers(merged(table, ranks)).count > 0 for table in societies[name])
        for name in ("M1", "M1, epsilon 49", "M3", "M6")
    }
    for ranks in (50, 20, 10)
}
page.table(pd.DataFrame(coarse).rename_axis(f"Runs with a barrier, out of {runs}"))

# %% [markdown]
# Every barrier in the last two rows is false. At the default parameters, **coarse records can make a gap pass
# for a barrier.** The people of a wide rank in M6 crowd to one side of it, far from the rank next door, and
# the table no longer shows that. Coarse records can also hide real barriers. On ten ranks each class of M1 is
# a single rank, and a dislike of any difference at all would give the same table.

# %% [markdown]
# ## Where the count of classes misleads
#
# `find_classes` asks only whether few marriages cross a line. Here are three societies in which that is the
# wrong question. In the first, interval agents are founded in numbers that ripple by 40% along the scale.
# In the second, rational agents fall in love with one suitor in ten, and then accept whatever the status.
# In the third, they fall in love with one in fifty, and the record says only who is in the top class.

# %%
ripple = 1 + 0.4 * np.cos(2 * np.pi * np.arange(100) / 25)
short = {"runs": slow_runs, "marriages": 10_000}
rippled = marriages("M3", female_distribution=ripple, male_distribution=ripple, **short)[:, -1]
noble = np.arange(100) >= 99 - epsilon
ranks = np.array([~noble, noble])
estates = ranks @ marriages("M1", love=0.02, **short)[:, -1] @ ranks.T
awkward = {
    "M3, rippled founders": rippled,
    "M1, love 0.1": marriages("M1", love=0.1, **short)[:, -1],
    "Two ranks": estates,
}


def measured(table):
    classes, barriers = find_classes(table), find_barriers(table)
    return {
        "classes": str(classes.count),
        "index": f"{classes.index:.1f}",
        "barriers": str(barriers.count or barriers.verdict),
        "their mean factor": f"{np.mean(barriers.odds):.2f}" if barriers.count else "",
    }


rows = {name: pd.DataFrame(map(measured, tables)).agg(tally) for name, tables in awkward.items()}
page.table(pd.DataFrame(rows).T.rename_axis("Society"))
nobles = group_endogamy(estates[0]).iloc[1]
page.say(
    f"In the first run with two ranks, {nobles['in_marriage']:.0%} of nobles marry nobles, against "
    f"{nobles['by_chance']:.0%} by chance. That is a log odds ratio of {nobles['log_odds_ratio']:.1f}."
)

# %% [markdown]
# At the default parameters:
#
# - With rippled founders the count finds classes that neither choice nor inheritance made. So a gap shows
#   that few people live near a line, and it takes a history to show that inheritance emptied it.
# - With love the count finds a single class, because the marriages for love cross every cut and fill the
#   valleys. All the barriers still stand, and their factor is about the chance of falling in love.
# - With two ranks the count is one class, although nearly everyone marries within their rank. Two levels
#   cannot tell a line from a narrow band, and `find_barriers` says so. Report the odds ratio instead.
#
# The index also depends on the *window*, the number of marriages in the table. Here it is for the same
# runs, measured over more and more of their last marriages.

# %%
indices = {}
for name in ["M1", "M2", "M3", "M9"]:
    late = marriages(name, sample_every=1_000)
    indices[name] = {
        f"last {1000 * k:,}": np.mean([find_classes(run[-k:].sum(axis=0)).index for run in late])
        for k in (1, 3, 10, 30)
    }
page.table(pd.DataFrame(indices).T.rename_axis("Mean index"))

# %% [markdown]
# At the default parameters, closed classes and a smooth band score much the same in any window. Leaky classes
# score higher in a short one, so compare indices only between tables of the same size.
#
# ## What this shows
#
# Similar spouses are no evidence of classes, and classes do not say what made them. In these models a
# barrier points to choice, and a gap that the founders lacked points to inheritance. At the default
# parameters, a few hundred couples can show a strong barrier or a deep gap, but it takes more than 3,000
# to rule barriers out.
#
# Two conditions limit this. Status must be recorded much more finely than the classes are wide. And some
# people must still live near a line: once inheritance has emptied those levels, the marriages can no longer
# say whether anyone would have crossed it.
#
# [The manual](../../docs/measure.md) has the exact definitions, the error rates, and how to treat weighted
# tables.
