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
# # Age and impatience: do classes survive when waiting has a price?
#
# In Belding's (2004) models a random woman meets a random man, and they marry if neither is more than
# `epsilon` levels below the status that the other aspires to. Refusing costs nothing, as nobody grows old.
# The paper suggests adding death, fertility and discounting. **Do classes survive when waiting has a
# price?**
#
# We divide time into years, and count age from the start of the search for a spouse:
#
# 1. The average agent meets `meetings` suitors a year.
# 2. At age $a$ it accepts suitors who are `impatience` × $a$ levels lower than it would have at first.
# 3. At the year's end it dies with probability `mortality` × (1 + `senescence`)$^a$.
# 4. A bride of age $a$ has two children with probability 1 − `fertility_decline` × $a$.
# 5. A place left by death or childlessness goes to a young twin of one of the latest children.
#
# Standards that fall with age are a known device: Hills and Todd (2008), of which we read the abstract, use
# them to model ages at marriage (see [the references](../../docs/references.md)). These five rules are ours,
# and their rates are illustrations, not fitted to any society. The last rule keeps the population constant.

# %% tags=["parameters"]
impatiences = [0.0, 0.5, 1.0, 2.0]  # levels conceded for each year single, on a scale of 100
meetings = 2.0
mortality = 0.01
senescence = 0.08
fertility_decline = 0.03
discount = 0.01  # the loss in a marriage's worth for each meeting spent waiting
deviants = 0.05  # the share of agents who depart from the rational threshold
deviations = [-4, -2, -1, 0, 1, 2, 4]  # by how many levels
epsilon = 9  # how many levels below its aspiration an agent will marry
population = 10000
marriages = 100000
runs = 6  # for each mean in a figure
trial_runs = 20  # for each check of a conclusion
seed = 0

# %%
import numpy as np
import pandas as pd

from endogamy import paper_model, plots, simulate
from endogamy.measures.robustness import count_barriers, count_gaps, ending, pyramid
from endogamy.notebook import Page, estimate, last_window, means_over
from endogamy.notebook.counts import how_many, tallied
from endogamy.plots.style import BLUE, COLOURS, DASHES, GREY, INK, MARKERS

page = Page("ageing")

# %% [markdown]
# ## Falling standards
#
# We take the paper's three ways to make classes. [Rational agents](../02_cloning.ipynb) (M1) work out
# the best status that would have them, and learners (M2) find it by trial. Their children are *clones*, who
# copy their parents' status. Interval agents (M6) aspire only to their own status, and get their classes
# because children [inherit](../03_inheritance.ipynb) their parents' average. At first nobody dies.
#
# We use [three measures](measure.ipynb). A *barrier* is a line that people avoid marrying across, whatever
# the numbers on each side. We look for it with the statuses pooled in pairs. A *gap* is a nearly empty
# stretch of the scale between populated ones. The *endogamy index* is 1 for closed classes and 0 where no
# boundary stands out.

# %%
labels = {"M1": "rational, clones (M1)", "M2": "learning, clones (M2)", "M6": "interval, inheritance (M6)"}


def society(name, **changes):
    model = paper_model(name, epsilon=epsilon, population=population, marriages=marriages)
    return model.replace(**changes)


def end(name, impatience, count):
    """The last window of `count` runs, with its measures."""
    model = society(name, meetings=meetings, impatience=impatience)
    return last_window(ending(model), count, seed)


def lines(name, last):
    """For each run, the gaps among the living in M6, or the barriers among clones."""
    if name == "M6":
        return count_gaps(last["census"])
    return count_barriers(last["marriages"], pool=2)


# %%
figure, (left, right) = plots.grid(2, sharex=True)
for number, (name, label) in enumerate(labels.items()):
    look = {"color": COLOURS[number], "linestyle": DASHES[number], "marker": MARKERS[number]}
    ends = [end(name, impatience, runs) for impatience in impatiences]
    found = np.transpose([lines(name, last) for last in ends])
    plots.band(left, impatiences, found, within=(0, np.nanmax(found, initial=0)), **look)
    index = np.transpose([last["index"] for last in ends])
    plots.band(right, impatiences, index, label, within=(0, 1), **look)
left.set(xlabel="Impatience (levels a year)", ylabel="Barriers (M1, M2) or gaps (M6)", ylim=(-0.3, None))
right.set(xlabel="Impatience (levels a year)", ylabel="Endogamy index", ylim=(-0.03, 1.03))
figure.legend(loc="outside lower center", ncols=3)
caption = (
    f"The end of a run in which nobody dies. {means_over(runs)} Gaps are among the living. No band goes "
    "above the most that a run shows."
)
page.show(figure, "ageing_endogamy", caption)
page.caution(ending(society("M6")))

# %% [markdown]
# At the published values, impatience makes the classes of clones leak, since anyone who waits long enough
# reaches across a line. Inherited classes stay nearly closed, but that does not mean that they are spared.
# Impatient agents reach further while the clumps are forming, so fewer clumps form.

# %%
rows = {}
for impatience in impatiences:
    last = end("M6", impatience, trial_runs)
    rows[impatience] = {"Classes in M6": tallied(last["classes"]), "Mean index": last["index"].mean().item()}
page.table(pd.DataFrame(rows).T.rename_axis("Impatience"), name="impatience")

# %% [markdown]
# ## Death, and who leaves heirs
#
# By rule 5, those who marry before they die leave more heirs. Members of a large class meet an acceptable
# suitor sooner, so a class that is a little larger than the rest should grow, and then grow faster.
#
# This is slow, so we run M1 and M6 for ten times as long as above, without impatience. We follow the share
# of people in the fullest ten neighbouring levels, which is the width of a rational class in the paper.
# Rational agents count their classes down from the highest status alive, so their lines move when that status
# dies out. We also try them with *fixed* lines, counted from the top of the scale.
#
# There are two more cases, with one run each. As a control, we give the place of each dead agent to a young
# *sibling* of the same status, so that death favours nobody. And we let fertility fall with age, by rule 4.


# %%
def with_death(name, count, **changes):
    death = {"meetings": meetings, "mortality": mortality, "senescence": senescence}
    model = society(name, marriages=10 * marriages, sample_every=max(marriages // 5, 1), **death, **changes)
    return simulate(model, count, seed)


def crowding(played):
    """The percentage of people in the fullest ten neighbouring levels, by run and time."""
    agents = played["census"].sum("sex")
    fullest = agents.rolling(status=10).sum().max("status")
    return 100 * fullest / agents.sum("status")


def describe(played):
    """In how many runs one class comes to lead, loses ground again, or leaves a gap."""
    shares = crowding(played).values
    highest_yet = np.maximum.accumulate(shares, axis=1)
    worst_fall = (highest_yet - shares).max(axis=1)
    return {
        "Ten levels end with over half the people": how_many(shares[:, -1] > 50),
        "That share once fell by over 10 points": how_many(worst_fall > 10),
        "It ends with a gap among the living": how_many(count_gaps(played["census"].isel(t=-1)) > 0),
    }


def draw_crowding(ax, played, label, **look):
    first, *_ = ax.plot(played["t"] / 1000, crowding(played).T, **look)
    first.set_label(label)


# %%
societies = {
    "M1, lines that can move": {"name": "M1"},
    "M1, fixed lines": {"name": "M1", "boundaries": "fixed"},
    "M6": {"name": "M6"},
}
figure, axes = plots.grid(3, sharey=True)
rows = {}
for ax, (title, rules) in zip(axes, societies.items(), strict=True):
    played = with_death(count=trial_runs, **rules)
    rows[title] = describe(played)
    draw_crowding(ax, played, "Places go to recent children", color=BLUE, linestyle="-", alpha=0.35)
    less_fertile = with_death(count=1, fertility_decline=fertility_decline, **rules)
    label = f"The same, with a fertility decline of {fertility_decline:g}"
    draw_crowding(ax, less_fertile, label, color=COLOURS[1], linestyle="--")
    control = with_death(count=1, heirs="siblings", **rules)
    draw_crowding(ax, control, "Places go to siblings", color=INK, linestyle=":")
    ax.set(title=title, xlabel="Marriages (thousands)")
axes[0].set(ylabel="People in the fullest ten levels (%)", ylim=(0, 103))
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
caption = (
    f"How crowded the fullest ten levels are, with a mortality of {mortality:g} and a senescence of "
    f"{senescence:g}. Each line is one run, and nobody is impatient, whatever `impatiences` is."
)
page.show(figure, "ageing_heirs", caption)
page.table(pd.DataFrame(rows).rename_axis("Runs in which places go to recent children"), name="heirs")

# %% [markdown]
# At the published values, with fixed lines, the leading class keeps its lead. A line that can move may come
# to run through that class, and cuts it in two: those are the falls in the first panel. The table's last row
# is a warning. Clones inherit no average, yet death opens gaps among them, where a class between two others
# dwindles.
#
# ## Agents who count the cost
#
# Falling standards are a rule of thumb. In Burdett and Coles's (1997) model, which the paper simplifies,
# agents weigh the price of waiting exactly:
#
# 1. An agent who marries at its $k$-th meeting gets its spouse's status, divided by (1 + `discount`)$^k$.
# 2. It accepts anyone who is worth at least as much as searching on. This gives a fixed threshold.
# 3. Nobody dies, and children are clones.
#
# The formula for the thresholds is our own derivation, so we put it to a test. A few *deviants* add
# some levels to their threshold, and we compare what they really get with what the others of their sex
# and status get. (Pooling statuses would mislead: choosy deviants of low status seldom finish a search.)


# %%
def discounting(**changes):
    return last_window(ending(society("M1", discount=discount, **changes)), 2 * runs, seed)


def realised_gain(last):
    """For each run, what a deviant's search pays beyond its equals', averaged over sexes and statuses."""
    usual_payoff = last["payoff"] / last["searches"]
    excess = last["deviant_payoff"] - last["deviant_searches"] * usual_payoff
    searches = last["deviant_searches"].mean("run")  # one run has too few to divide by without bias
    return (excess / searches).mean(("sex", "status"))


def expected_payoff(last, deviation):
    """A lone deviant's payoff at each sex and status. A search is a geometric series, which we can sum."""
    suitors = last[["census", "threshold"]].roll(sex=1).rename(status="suitor")
    met = suitors["census"] / suitors["census"].sum("suitor")
    willing = suitors["threshold"] <= last["status"]
    acceptable = suitors["suitor"] >= last["threshold"] + deviation
    chance = met * willing * acceptable
    payoff = (chance * suitors["suitor"]).sum("suitor") / (discount + chance.sum("suitor"))
    return payoff.where(last["census"] > 0)


# %%
conforming = discounting()
realised, expected = [], []
for deviation in deviations:
    realised.append(realised_gain(discounting(deviants=deviants, deviation=deviation)))
    expected.append(expected_payoff(conforming, deviation) - expected_payoff(conforming, 0))

figure, (left, right) = plots.grid(2, height=3.6)
plots.marriage_table(left, conforming["marriages"].isel(run=0))
left.set(title="(a) Marriages when nobody deviates, one run")
plots.band(right, deviations, np.transpose(realised), "Realised by deviants", linestyle="")
mean_expected = [gain.mean().item() for gain in expected]
right.plot(deviations, mean_expected, "--", color=INK, linewidth=0.9, label="Expected for a lone deviant")
right.axhline(0, color=GREY, linewidth=0.7, linestyle="-")
right.set(title="(b) What deviating gains", xlabel="Levels added to the threshold")
right.set(ylabel="Discounted payoff")
right.legend()
caption = (
    f"Agents with a discount of {discount:g}, who ignore `epsilon` and the parameters of age and death. "
    f"In (b), {deviants:.1%} of them deviate. {means_over(2 * runs)}"
)
page.show(figure, "ageing_deviation", caption)

# %%
gains = {"Realised gain": [estimate(gain) for gain in realised], "Expected": mean_expected}
page.table(pd.DataFrame(gains, pd.Index(deviations, name="Deviation")), name="deviation")
most = max(gain.max().item() for gain in expected)
page.say(f"Of these deviations, the best for a lone agent of any sex and status gains {most:z.2f}.")

# %% [markdown]
# At the published values, asking more and asking less both lose, so the thresholds are each agent's
# best reply to the others. The realised losses differ a little from the expected ones because the
# deviants are not alone, and change the offers that everyone gets.
#
# Here are these agents' classes from evenly spread founders, and from a *pyramid*, in which founders grow
# steadily rarer toward the top.

# %%
even = society("M1", discount=discount)
rows = {}
for founders, model in {"Even": even, "A pyramid": pyramid(even)}.items():
    last = last_window(ending(model), trial_runs, seed)
    rows[founders] = {"Classes": tallied(last["classes"]), "Mean index": last["index"].mean().item()}
page.table(pd.DataFrame(rows).T.rename_axis("Founders of discounting agents"), name="discounting")

# %% [markdown]
# ## What this shows
#
# These findings are for the published values and evenly spread founders.
# [The table of disturbances](breaking_claims.ipynb) tries impatience and death at `epsilon` = 49 and on a
# pyramid as well.
#
# - **A price on waiting does not itself undo the classes of rational clones.** Agents who count it exactly
#   form nearly closed classes (20 runs), here wide at the top and narrow at the bottom. That they form
#   classes is Burdett and Coles's result.
# - **Standards that fall with age make the barriers of clones leak.** At half a level a year, rational clones
#   keep all nine lines and learners lose most of theirs. At two levels a year both usually lose most (6 runs
#   each).
# - **They leave the inherited classes of M6 nearly closed, but fewer:** three at two levels a year, against
#   four or five among patient agents (20 runs each).
# - **Death matters through who leaves heirs.** If quick marriers leave more heirs, one of many narrow classes
#   outbreeds the others (20 runs each of M1 with fixed lines and M6). A line that moves into that class can
#   cost it its lead. If death favours nobody, the classes keep their sizes (one run each). All this rests
#   on our rule that everyone competes for the same places, which no real society need obey.
