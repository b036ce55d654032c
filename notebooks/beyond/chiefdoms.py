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
# # A network of chiefdoms
#
# Henry Wright, as Belding (2004) quotes him, suggested that marriages and disputes among the ranking
# families of neighbouring chiefdoms could weld them into one nobility. **Does a noble class arise across
# a network of villages that have none to begin with?**
#
# Wright's account is verbal, so all but the second of these rules are our choices. The *ranking families*
# are the office-holders, their children and their grandchildren.
#
# 1. Villages stand in a ring. Someone drawn at random meets a fellow villager of the other sex. But half
#    of the time, a member of a ranking family *visits* one in the next village instead.
# 2. They marry unless one is more than `epsilon` levels below the other. Two children replace them, each
#    with the parents' average status plus some luck. This is the paper's model M9.
# 3. One child joins each parent's village.
# 4. A parent's office goes to the highest free member of the village's ranking families, of either sex.
#    A higher *foreign claimant* from one neighbouring village takes it instead, and the two change places.
# 5. The new holder gains `office_bonus` levels, which children inherit like any other status.

# %% tags=["parameters"]
villages = 20
offices = 5  # in each village
office_bonus = 5  # levels gained on taking office
office_counts = [2, 5, 10, 20]  # the values compared further down
bonuses = [1, 2, 5, 10]
epsilon = 9
population = 10000
marriages = 100000
runs = 20
seed = 0

# %%
import warnings
from functools import cache

import numpy as np
import pandas as pd
from scipy.stats import binomtest

from endogamy import StalledWarning, paper_model, plots, simulate, style, summarise
from endogamy.notebook import Page, with_interval

page = Page("chiefdoms")


def play(model):
    with warnings.catch_warnings(action="ignore", category=StalledWarning):
        result = simulate(model, runs, seed)
    if stalled := int((result["completed"] < model.marriages).sum()):
        page.say(f"In one setting {stalled} runs stalled. Their empty windows show no classes.")
    return result


@cache
def final_window(model):
    return play(model).isel(t=-1).copy(deep=True)


# %% [markdown]
# ## A start without classes
#
# Most of the paper's models make classes unaided: rational agents and learners by choice, and averaging
# by breaking a flat distribution into peaks. So we begin with a single hill of status, about as wide as
# luck and averaging keep it. The first holders are its highest members, and gain nothing.
#
# To see whether the hill holds, we run isolated villages without offices for twice the usual length.

# %%
hill = np.exp(-0.5 * ((np.arange(100) - 25) / 3) ** 2).round(4)
size = {"population": population, "epsilon": epsilon, "villages": villages}
model = paper_model("M9", **size, female_distribution=hill, male_distribution=hill).replace(
    offices=offices, office_bonus=office_bonus, marriages=marriages, sample_every=marriages // 5
)
plain = play(model.replace(offices=0, network="none", marriages=2 * marriages))
share = {"population": population // villages, "marriages": 2 * marriages // villages}
alone = play(model.replace(offices=0, villages=1, **share))
top = int(plain["status"].where(plain["census"].any(("run", "t", "sex"))).max())

for name, result in {"all villages together": plain, "one village alone": alone}.items():
    classes = summarise(result)["classes"]
    page.say(f"Windows with classes, for {name}: {int((classes > 1).sum())} of {int(classes.count())}.")
page.say(f"Nobody is seen above status {top} in the first of these. We call anyone above it *high-born*.")

# %% [markdown]
# ## Offices, then visits, then the network
#
# We add the mechanisms in turn. In the second step ranking families visit each other, but only within
# their village, so the third step adds the network and nothing else. Marriages are always pooled over
# the villages, which gives the class measure as many couples in each case.

# %%
steps = {
    "offices alone": {"network": "none", "visiting": 0},
    "visits at home": {"network": "none"},
    "the network": {},
}
long = {name: play(model.replace(marriages=2 * marriages, **step)) for name, step in steps.items()}
high = {"wife": slice(top + 1, None), "husband": slice(top + 1, None)}

figure, axes = plots.grid(3, sharex=True, sharey=True)
for ax, (name, result) in zip(axes, long.items(), strict=True):
    plots.marriage_table(ax, result["marriages"].isel(t=5).sum("run"), colourbar=ax is axes[-1])
    ax.images[0].set_clim(1, max(int(r["marriages"].isel(t=5).sum("run").max()) for r in long.values()))
    ax.set(title=name.capitalize(), ylabel="Wife's status" if ax is axes[0] else "")
page.show(figure, "chiefdoms_tables", f"Marriages in the window ending at {marriages:,}, over all runs.")

# %%
figure, (index, people, weddings) = plots.grid(3)
for name, result in long.items():
    later, t = result.isel(t=slice(1, None)), result["t"] / 1000
    plots.band(index, t[1:], summarise(later)["index"], name)
    plots.band(people, t, result["census"].sel(status=high["wife"]).sum(("sex", "status")), name)
    plots.band(weddings, t[1:], later["marriages"].sel(high).sum(("wife", "husband")))
labels = ("Endogamy index", "High-born people", "High-born marriages in a window")
for ax, label in zip((index, people, weddings), labels, strict=True):
    ax.set(xlabel="Marriages (thousands)", ylabel=label)
people.legend()
page.show(figure, "chiefdoms_history", f"The rise of a nobility: mean and 95% interval of {runs} runs.")

# %% [markdown]
# At the default parameters there is no class in the first window. Offices alone lift people out of the
# hill, but these hardly ever meet an equal. Visits at home let them marry for a while, until each
# village's handful runs out of suitable partners. The network keeps them marrying.
#
# Read the index with care. The measure needs a few dozen marriages to vouch for a class, so the index falls
# when noble marriages grow scarce, even if the boundary is closed. Here is the whole second half of each
# run as one table.


# %%
def outcome(window):
    found = int((summarise(window)["classes"] > 1).sum())
    low, up = binomtest(found, runs).proportion_ci()
    table, couple = window["marriages"], ("wife", "husband")
    mixed = (table["wife"] > top) != (table["husband"] > top)
    return {
        "runs with classes": f"{found} of {runs} ({low:.0%} to {up:.0%})",
        "marriages of two high-born": with_interval(table.sel(high).sum(couple), 1),
        "of these, between villages": with_interval(window["between_villages"].sel(high).sum(couple), 1),
        "of one high-born": with_interval((table * mixed).sum(couple), 1),
    }


rows = {name: outcome(result.isel(t=slice(6, None)).sum("t")) for name, result in long.items()}
page.table(pd.DataFrame(rows).T.rename_axis("mechanisms"))

# %% [markdown]
# At the default parameters the high-born of isolated villages also marry mostly each other, when they marry
# at all. So the network does not close the boundary. It keeps alive the group above it, and makes that
# group one: nearly every noble marriage joins two villages, as our rule for visits invites.
#
# ## Switching each mechanism off

# %%
controls = {
    "everything on": {},
    "no offices": {"offices": 0},
    "no bonus": {"office_bonus": 0},
    "no network": {"network": "none"},
    "no visits": {"visiting": 0},
    "anyone visits anyone": {"visitors": "anyone"},
    "no foreign claims": {"foreign_claims": False},
    "office by status, not descent": {"succession": "rank"},
    "office by lot": {"succession": "lot"},
}
rows = {name: outcome(final_window(model.replace(**off))) for name, off in controls.items()}
page.table(pd.DataFrame(rows).T.rename_axis("control"))
page.say(f"The window ending at {marriages:,} marriages, with 95% intervals.")

# %% [markdown]
# At the default parameters the class needs offices that raise status, that go to those already high, and
# whose holders' families seek each other out. Visits between random villagers do nothing. Nor do the
# disputes that Wright mentions, though our rule is weak there: a holder always leaves a child at home.
#
# ## When is the network needed?

# %%
figure, axes = plots.grid(2, sharey=True)
varied = {"offices": (office_counts, "Offices in a village"), "office_bonus": (bonuses, "Bonus (levels)")}
for ax, (name, (values, label)) in zip(axes, varied.items(), strict=True):
    for k, (legend, step) in list(enumerate(steps.items()))[1:]:
        ends = [final_window(model.replace(**step, **{name: x})) for x in values]
        look = {"color": style.COLOURS[k], "linestyle": style.DASHES[k], "marker": style.MARKERS[k]}
        plots.band(ax, values, np.transpose([summarise(end)["index"] for end in ends]), legend, **look)
    ax.set(xlabel=label, xticks=values)
axes[0].set(ylabel="Endogamy index")
axes[0].legend()
page.show(figure, "chiefdoms_offices", f"Endogamy at {marriages:,} marriages: mean and 95% interval.")

# %% [markdown]
# At the default parameters the network is decisive only in a middle range, and our five offices with a
# bonus of five lie in the best of it. With many offices, isolated villages make nobilities by themselves.
# With very few, or a very small or large bonus, the network seldom shows a class by this time either.
#
# ## The paramount's daughter
#
# The paper ends with a thought experiment. Status runs from 0 to 99 at the paramount's seat, and to 49 in
# an outlying village. The paramount's daughter, at 99, is married to the subchief, at 49. Their children
# have (99 + 49) / 2 = 74 (the paper prints 79, which does not affect the argument). They outrank the whole
# village, so they must look elsewhere for a spouse. Is that the start of a nobility?
#
# We put the seat at the centre of a star, and marry its highest women to the highest man of each other
# village. There are no offices and no luck, and anyone may visit. The run is short, because averaging
# soon makes gaps of its own.

# %%
star = paper_model("M6", **size, network="star", offices=0, visitors="anyone", outlying_scale=0.5)
star = star.replace(marriages=2 * population, sample_every=population)
cases = {
    "no alliances": {},
    "alliances": {"alliances": villages - 1},
    "alliances, no visits": {"alliances": villages - 1, "visiting": 0},
}
ends = {name: final_window(star.replace(**case)) for name, case in cases.items()}
outlying = {name: end["village_census"][:, 1:].sum("village") for name, end in ends.items()}

figure, axes = plots.grid(2, height=2.8, sharey=True)
for ax, name in zip(axes, cases, strict=False):
    plots.histogram(ax, outlying[name].mean("run"))
    ax.set(title=name.capitalize(), yscale="log", ylim=(0.1, None), ylabel="Agents (log scale)")
caption = f"The outlying villages after {star.marriages:,} marriages. Rounding halves to even makes the comb."
page.show(figure, "chiefdoms_daughter", caption)

# %%
above = slice((49 + 74) // 2 + 1, None)
rows = {
    name: {
        f"outlying people from {above.start} up": outlying[name].sel(status=above).sum("status"),
        "marriages between villages at that level": (
            end["between_villages"].sel(wife=above, husband=above).sum(("wife", "husband"))
        ),
        "classes in the whole network": summarise(end)["classes"],
    }
    for name, end in ends.items()
}
page.table(pd.DataFrame(rows).T.map(with_interval, digits=1).rename_axis("case"))

# %% [markdown]
# At the default parameters the alliances open the gap that the paper expects, and the children do marry
# abroad. But they marry into the seat, which already has people of their rank. The network has as many
# classes without any alliance, so the unequal start and averaging account for those.
#
# ## What this shows
#
# At the default parameters a nobility does arise from none, and across the network. Office supplies the
# gap in status, and the network supplies enough equals to marry. But it depends on our rule that ranking
# families seek each other out. It is small, about one person for each office, and its marriages thin out.
#
# As in the paper, nobody dies unmarried and siblings may marry. So a holder who finds no spouse keeps the
# office for ever, which is how isolated nobilities fail here. Real chiefs would have died, or married down.
