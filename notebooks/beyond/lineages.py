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
# # Lineages: when do commoners stop being the king's kin?
#
# Marcus and Flannery, as the paper quotes them, contrast two kinds of society. In a chiefdom everyone
# is some kind of cousin to the chief. In an early state there is a *genealogical gap*: lesser nobles are
# the king's kin, and commoners are not. **Does class endogamy open that gap, and how fast?**
#
# The paper's founders are strangers to each other, so a gap between their descendants would have been
# there from the start. We give them a past:
#
# 1. For `past` generations, people refuse only suitors far below themselves, and children copy their
#    parents' status. This is model M3, which has ranks but no classes: our chiefdom.
# 2. The survivors become the founders of one of the paper's models, at generation 0.
# 3. The model has no king, so anyone in the top 1% by status may stand for one. The king's *kin* are the
#    living within `reach` steps, up to a common ancestor and down again. Third cousins are 8 steps apart.
# 4. *Nobles* are the top class at the end of the run. With no classes, they are the top `epsilon + 1` levels.
#
# All four choices are ours. A generation is one birth for each person. Two societies without classes
# serve as controls: one stays a chiefdom, and in the other people marry at random.

# %% tags=["parameters"]
past = 10  # generations as a chiefdom
generations = 20  # generations after that
reach = 8  # steps within which people count as kin
rare = 0.01  # the gap is open once commoners stay below this share of the king's kin
epsilon = 9
population = 10000
small_population = 500  # for kinship coefficients, whose cost grows as its square
runs = 10
seed = 0

# %%
import functools
import warnings

import numpy as np
import pandas as pd

from endogamy import StalledWarning, find_classes, paper_model, plots, simulate, style
from endogamy.extensions import Pedigree, class_kinship, degrees
from endogamy.notebook import Page, with_interval

page = Page("lineages")
warnings.simplefilter("ignore", StalledWarning)  # stalls are counted below

societies = {
    "rational (M1)": paper_model("M1", epsilon=epsilon),
    "learning (M2)": paper_model("M2", epsilon=epsilon),
    "averaging (M6)": paper_model("M6", epsilon=epsilon),
    "rational, achieved status (M7)": paper_model("M7", epsilon=epsilon),
    "control: chiefdom (M3)": paper_model("M3", epsilon=epsilon),
    "control: random marriage": paper_model("M3", epsilon=99),
}


def record(model, size, length):
    lasting = {"marriages": length * (size // 2), "sample_every": length * (size // 2)}
    return simulate(model.replace(pedigree=True, population=size, **lasting), runs, seed)


@functools.cache
def chiefdom(size, achieved_sd):
    played = record(paper_model("M3", epsilon=epsilon, achieved_sd=achieved_sd), size, past)
    return [Pedigree.from_runs(played, run) for run in range(runs)]


# %% [markdown]
# ## The king's kin
#
# We look at each generation up to the eighth, then at every second one, and average over two kings.

# %%
steps = np.unique([*range(min(generations, 8)), *range(8, generations, 2), generations])


def kings_kin(family, generation):
    """The number of a king's living kin at each status."""
    alive = family.alive(generation * (population // 2))
    status = family.status[alive].astype(int)
    top = alive[status >= np.quantile(status, 0.99)]
    kings = top[[len(top) // 4, 3 * len(top) // 4]]
    near = [(degrees(family, king)[alive] <= reach) & (alive != king) for king in kings]
    return np.bincount(status, np.mean(near, axis=0), 100)


def lowest_noble(family):
    """The top boundary in the last two generations' marriages."""
    children = np.arange(len(family))[-2 * population :: 2]
    wives, husbands = family.status[family.mother[children]], family.status[family.father[children]]
    table = np.histogram2d(wives, husbands, np.arange(101))[0]
    return max(find_classes(table).boundaries, default=99 - epsilon)


kin, common, stalled = {}, {}, 0
for label, model in societies.items():
    played, kin[label], common[label] = record(model, population, generations), [], []
    stalled += int((played["completed"] < played["t"][-1]).sum())
    for run, earlier in enumerate(chiefdom(population, model.achieved_sd)):
        family = Pedigree.from_runs(played, run).after(earlier)
        counts = np.array([kings_kin(family, generation) for generation in steps])
        kin[label].append(counts[-1])
        total = np.where(counts.any(1), counts.sum(1), np.nan)
        common[label].append(counts[:, : lowest_noble(family)].sum(1) / total)

# %%
figure, (left, right) = plots.grid(2, height=4)
for label, dashes in zip(societies, style.DASHES, strict=True):
    plots.band(left, steps, 100 * np.array(common[label]), label)
    if "M6" not in label:  # its statuses gather in spikes, at other places in each run
        look = {"color": left.lines[-1].get_color(), "linestyle": dashes}
        plots.band(right, np.arange(70, 100), np.array(kin[label])[:, 70:], **look)
left.set(
    title="(a) Commoners among the king's kin", xlabel="Generations since the chiefdom", ylabel="Per cent"
)
left.locator_params(integer=True)
right.set(title=f"(b) The king's kin at generation {generations}", xlabel="Status", ylabel="People")
figure.legend(loc="outside lower center", ncols=3)
page.show(
    figure, "lineages_gap", f"The king's kin: means and 95% intervals of {runs} runs. M6 is left out of (b)."
)


# %%
def opening(shares):
    """The generation from which commoners stay rare among the king's kin, or NaN if they never do."""
    return steps[np.flatnonzero(shares >= rare).max(initial=-1) + 1] if shares[-1] < rare else np.nan


opened = {label: np.array([opening(shares) for shares in common[label]]) for label in societies}
rows = {
    label: {
        "commoners at first (%)": with_interval(100 * np.array(common[label])[:, 0], 0),
        "at the end (%)": with_interval(100 * np.array(common[label])[:, -1], 1),
        "runs with a gap": f"{np.isfinite(opened[label]).sum()} of {runs}",
        "its generation, in those runs": with_interval(opened[label], 1),
    }
    for label in societies
}
page.table(pd.DataFrame(rows).T.rename_axis("society"))
page.say(f"Means with 95% intervals. Runs that stalled, and are shown as they were left: {stalled}.")

# %% [markdown]
# At the default parameters, the gap opens wherever the top class is fully closed. Among rational agents
# it takes about six generations, and the chiefdom's slope of kinship becomes a cliff at the class line.
# That time reflects `reach`: it is how long the last shared ancestors take to pass out of reckoning.
#
# Averaging opens a gap too, though its top class is so wide that few kin were commoners to begin with.
# Learners still let a few marriages cross the line, and achieved status carries children across it. Both
# thin the king's ties to commoners without cutting them. Neither control shows any gap.
#
# ## A gap in memory, or in blood?
#
# The *kinship coefficient* forgets no ancestor. It is the chance that two people carry copies of one
# ancestral gene: 1/4 for siblings, 1/16 for first cousins. We compute it exactly, in a smaller population
# with the class line fixed below the top `epsilon + 1` levels, with and without the shared past.

# %%
times = np.unique(np.linspace(0, generations, 11).round())


def coefficients(family):
    """In thousandths, at each time: among nobles, and between nobles and commoners."""
    return 1000 * class_kinship(family, [99 - epsilon], times * (small_population // 2)).values[:, 1, ::-1]


figure, axes = plots.grid(3, sharey=True)
panels = [("rational (M1)", False), ("rational (M1)", True), ("control: chiefdom (M3)", True)]
rows = {}
for ax, (label, related) in zip(axes, panels, strict=True):
    played = record(societies[label].replace(boundaries="fixed"), small_population, generations)
    families = [Pedigree.from_runs(played, run) for run in range(runs)]
    if related:
        families = map(Pedigree.after, families, chiefdom(small_population, 0.0))
    among, between = np.array([coefficients(family) for family in families]).transpose(2, 0, 1)
    plots.band(ax, times, among, "among nobles")
    plots.band(ax, times, between, "nobles with commoners")
    title = f"{label}, {'shared' if related else 'no'} past"
    ax.set(title=title.replace(", ", ",\n"), xlabel="Generations")
    ax.locator_params(axis="x", integer=True)
    rows[title] = {
        "among nobles, at the end": with_interval(among[:, -1], 1),
        "with commoners, at first": with_interval(between[:, 0]),
        "at the end": with_interval(between[:, -1]),
    }
axes[0].set(ylabel="Mean kinship (thousandths)")
axes[0].legend()
page.show(
    figure, "lineages_kinship", f"Kinship in {small_population:,} people: 95% intervals of {runs} runs."
)
page.table(pd.DataFrame(rows).T.rename_axis("kinship in thousandths"))

# %% [markdown]
# ## What this shows
#
# At the default parameters, closed classes whose founders were strangers have no kinship at all, but
# that is only the starting condition preserved. With a shared past, endogamy does not lower the kinship
# of nobles with commoners. It freezes it, exactly: each couple's two children hand on just what their
# parents had. Meanwhile the nobles grow ever more closely related to one another.
#
# Nobles are closer to each other than to commoners in the chiefdom too, so that contrast is no evidence
# of classes. What marks Marcus and Flannery's gap is the loss of *near* kin across the line. It needs
# a limit to how far people trace descent, and a class that is closed to mobility as well as to marriage.
#
# Every couple here has two children, and nothing forbids marrying a sibling. Real pedigrees differ in both.
