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
impatiences = [0.0, 0.25, 0.5, 1.0, 2.0]  # levels conceded for each year single, on a scale of 100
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
runs = 4
trial_runs = 2  # runs for each check of a conclusion
seed = 0

# %%
import numpy as np
import pandas as pd

from endogamy import find_barriers, paper_model, plots, simulate
from endogamy.measures.robustness import TRIALS, outcome
from endogamy.notebook import Page, last_window, with_interval
from endogamy.plots.style import GREY, INK

page = Page("ageing")
size = {"population": population, "marriages": marriages, "sample_every": max(marriages // 10, 1)}
names = {"M1": "rational, clones", "M2": "learning, clones", "M6": "interval, inheritance"}

# %% [markdown]
# ## Falling standards
#
# We take the paper's three ways to make classes. [Rational agents](../02_cloning.ipynb) (M1) work out
# the best status that would have them, and learners (M2) find it by trial. Their children are clones.
# Interval agents (M6) aspire only to their own status, and get their classes because children
# [inherit](../03_inheritance.ipynb) their parents' average. At first nobody dies.
#
# We use [two measures](measure.ipynb). A *barrier* is a line that people avoid marrying across, whatever
# the numbers on each side. The *endogamy index* is 1 for closed classes and 0 where no boundary stands out.


# %%
def end(name, impatience):
    """The last tenth of each run, with its measures."""
    model = paper_model(name, **size, epsilon=epsilon, meetings=meetings, impatience=impatience)
    return last_window(model, runs, seed)


def barriers(last):
    return [find_barriers(table).count if table.any() else np.nan for table in last["marriages"].values]


# %%
figure, (left, right) = plots.grid(2, sharex=True)
for name, label in names.items():
    ends = [end(name, impatience) for impatience in impatiences]
    if name != "M6":
        plots.band(left, impatiences, np.transpose([barriers(last) for last in ends]), within=(0, 99))
    index = np.transpose([last["index"] for last in ends])
    plots.band(right, impatiences, index, f"{label} ({name})", within=(0, 1))
left.set(xlabel="Impatience (levels a year)", ylabel="Barriers found", ylim=(-0.3, None))
right.set(xlabel="Impatience (levels a year)", ylabel="Endogamy index", ylim=(-0.03, 1.03))
figure.legend(loc="outside lower center", ncols=3)
basis = f"means and 95% intervals of {runs} runs" if runs > 1 else "a single run"
page.show(figure, "ageing_endogamy", f"The end of a run: {basis}. We look for barriers only among clones.")

# %% [markdown]
# At the default parameters, impatience makes the classes of clones leak, since anyone who waits long enough
# reaches across a line. The lines of rational agents still show as barriers up to about a level a year, while
# learners lose most of theirs sooner. Inheritance parts its classes by gaps that few can reach across.
#
# ## Death, and who leaves heirs
#
# By rule 5, those who marry before they die leave more heirs. Members of a large class meet an acceptable
# suitor sooner, so a class that is a little larger than the rest should grow, and then grow faster. As a
# control, we give the place of each dead agent to a young *sibling* of the same status, so that death
# favours nobody.
#
# This is slow, so we run the paper's M1 and M6 for a million marriages, without impatience. We follow the
# share of people in the fullest ten neighbouring levels, which is the width of one rational class.

# %%
death = {"meetings": meetings, "mortality": mortality, "senescence": senescence}
lives = {
    "Death favours nobody": death | {"heirs": "siblings"},
    "Quick marriers leave more heirs": death,
    "The same, and fertility falls": death | {"fertility_decline": fertility_decline},
}


def crowding(name, width=10, **changes):
    """The percentage of people in the fullest `width` neighbouring levels, by run and time."""
    model = paper_model(name, marriages=1_000_000, sample_every=20_000, **changes)
    agents = simulate(model, trial_runs, seed)["census"].sum("sex")
    return 100 * agents.rolling(status=width).sum().max("status") / agents.sum("status")


# %%
figure, axes = plots.grid(2, sharey=True)
for ax, name in zip(axes, ("M1", "M6"), strict=True):
    for life, changes in lives.items():
        shares = crowding(name, **changes)
        (first,) = ax.plot(shares["t"] / 1000, shares[0], label=life)
        ax.plot(shares["t"] / 1000, shares[1:].T, color=first.get_color(), linestyle=first.get_linestyle())
    ax.set(title=f"{names[name]} ({name})", xlabel="Marriages (thousands)")
axes[0].set(ylabel="People in the fullest ten levels (%)", ylim=(0, 103))
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
page.show(figure, "ageing_heirs", "How far one class outgrows the rest. Each line is one run.")

# %% [markdown]
# At the default rates one class comes to hold most people, although among rational agents its lead is not
# always steady. Does that happen to them elsewhere? We try two wide classes, and a *pyramid*, in which
# founders grow steadily rarer toward the top. We also let everyone accept everyone, to see what chance
# alone does.

# %%
checks = {
    "Two classes (`epsilon` = 49), the fullest 50 levels": {"width": 50, "epsilon": 49},
    "A pyramid, the fullest 10 levels": TRIALS["A pyramid"],
    "Random marriage, the fullest 10 levels": {"epsilon": 99},
}
rows = {
    check: crowding("M1", **death, **changes).mean("run")[[0, -1]].values for check, changes in checks.items()
}
page.table(pd.DataFrame(rows, ["At first", "After a million marriages"]).T.rename_axis("People (%)"), 0)

# %% [markdown]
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
def realised_gain(last):
    """What deviants get beyond their equals' mean payoff, for a search, averaged over sexes and statuses."""
    excess = last["deviant_payoff"] - last["deviant_searches"] * last["payoff"] / last["searches"]
    searches = last["deviant_searches"].mean("run")  # one run has too few to divide by without bias
    return (excess / searches).mean(("sex", "status"))


def expected_gain(last, deviation):
    """A lone deviant's gain at each status. A search is a geometric series, which we can sum."""
    own, suitor = last["status"], last["status"].rename(status="suitor")
    other = last[["census", "threshold"]].roll(sex=1).rename(status="suitor")
    willing = other["census"] / other["census"].sum("suitor") * (other["threshold"] <= own)
    offers = [willing * (suitor >= last["threshold"] + change) for change in (deviation, 0)]
    deviant, conformist = (chance @ suitor / (discount + chance.sum("suitor")) for chance in offers)
    return deviant - conformist


rational = paper_model("M1", **size, discount=discount)
tried = [
    simulate(rational.replace(deviants=deviants, deviation=d), 3 * runs, seed).isel(t=-1).copy(deep=True)
    for d in deviations
]
realised = np.transpose([realised_gain(last) for last in tried])
by_status = np.array([expected_gain(last, d) for last, d in zip(tried, deviations, strict=True)])
expected = by_status.mean((1, 2, 3))

# %%
conforming = simulate(rational, 1, seed).isel(run=0, t=-1)
figure, (left, right) = plots.grid(2, height=3.6)
plots.marriage_table(left, conforming["marriages"])
left.set(title="(a) Marriages when nobody deviates, one run")
plots.band(right, deviations, realised, "Realised by deviants", linestyle="")
right.plot(deviations, expected, "--", color=INK, linewidth=0.9, label="Expected for a lone deviant")
right.axhline(0, color=GREY, linewidth=0.7, linestyle="-")
right.set(
    title="(b) What deviating gains", xlabel="Levels added to the threshold", ylabel="Discounted payoff"
)
right.legend()
page.show(figure, "ageing_deviation", f"Discounting agents. (b) has 95% intervals over {3 * runs} runs.")

# %%
gains = {"realised gain": [with_interval(gain) for gain in realised.T], "expected": expected}
page.table(pd.DataFrame(gains, pd.Index(deviations, name="deviation")))
bars = conforming["threshold"].sel(sex="female").values
page.say(
    f"In the run shown, the women's highest thresholds are {', '.join(map(str, np.unique(bars)[:-5:-1]))}. "
    f"The most that a lone deviant of any sex and status can expect to gain is {by_status.max():z.2f}."
)

# %% [markdown]
# At the default parameters, asking more and asking less both lose, so the thresholds are each agent's
# best reply to the others. The realised losses differ a little from the expected ones because the
# deviants are not alone, and change the offers that everyone gets.
#
# These agents have no use for `epsilon`, but we can try them on a pyramid and in a long run.

# %%
endings = {
    trial: outcome(paper_model("M1", discount=discount, **changes), trial_runs, seed)
    for trial, changes in TRIALS.items()
    if "epsilon" not in changes
}
page.table(pd.Series(endings, name="Discounting agents end with").rename_axis("Trial").to_frame())

# %% [markdown]
# ## What this shows
#
# These findings are for the default parameters. [The table of disturbances](breaking_claims.ipynb) tries
# impatience and death at `epsilon` = 49, on a pyramid and over a million marriages as well.
#
# - **A price on waiting does not itself undo classes.** Agents who count it exactly form classes, here wide
#   at the top and narrow at the bottom. That they form classes is Burdett and Coles's result.
# - **Standards that fall with age make barriers leak.** At half a level a year, rational agents keep all
#   their lines and learners lose most of theirs. Inherited classes stay nearly closed at every rate
#   we tried.
# - **Death matters through who leaves heirs.** If it favours nobody, the classes keep their sizes. If quick
#   marriers leave more heirs, one of many narrow classes outbreeds the others, whichever mechanism made them.
#   Two equal classes both last a million marriages. All this rests on our rule that everyone competes for
#   the same places, which no real society need obey.
