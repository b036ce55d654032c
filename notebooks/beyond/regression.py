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
# # Regression to the mean: how fast a class narrows, and what stops it
#
# When children get the [average of their parents' statuses](../03_inheritance.ipynb), each class
# shrinks toward its middle. When people also [gain or lose status in life](../04_achieved_status.ipynb),
# the shrinking stops. Belding (2004) shows both in pictures. **How fast does a class of rational agents
# narrow, and at what width does it stop?**
#
# We take the paper's *rational agents*, who marry at most $\varepsilon$ levels below the best suitor they
# can get. They form classes of $\varepsilon + 1$ levels and marry at random inside them. With averaging
# this is the paper's model M4. Its M7 adds *luck*, a random gain or loss in each life with a standard
# deviation of $\sigma$, which the paper calls achieved status. Time $t$ counts marriages in a population of
# $N$.

# %% tags=["parameters"]
epsilon = 9  # a class has epsilon + 1 levels
wide_epsilon = 49  # a second, wider kind of class
population = 10000
marriages = 100000
weights = [0.5, 0.75, 0.9]  # the mother's share in the average
spreads = [0.5, 1.0, 2.0, 3.0, 5.0]  # standard deviations of luck
runs = 20
seed = 0

# %%
import numpy as np
import pandas as pd

from endogamy import find_classes, paper_model, plots, simulate, theory
from endogamy.measures import robustness
from endogamy.notebook import Page, estimate, means_over
from endogamy.plots.style import GREY, INK

page = Page("regression")


def m4(**changes):
    model = paper_model("M4", epsilon=epsilon, population=population, marriages=marriages)
    return model.replace(sample_every=max(marriages // 20, 1)).replace(**changes)


def idealised(**changes):
    """M4 as the law assumes it: boundaries stay put, and a coin rounds the halves."""
    return m4(boundaries="fixed", rounding="random", **changes)


# %% [markdown]
# ## One marriage at a time
#
# Let $V$ be the variance of status in a class: the mean squared distance of its members from their
# mean. A marriage removes two random members, so it takes $2V$ out of the class's sum of squares.
#
# It adds two children. The average of two independent statuses has variance $V/2$. Rounding and
# luck then move a child at random, which adds a further variance $a$. So the sum of
# squares changes by
#
# $$2\left(\frac{V}{2} + a\right) - 2V = 2a - V.$$
#
# If the classes are of equal size, one with $n$ members has a share $n/N$ of the marriages, and $V$
# is its sum of squares divided by $n$. The size of the class cancels:
#
# $$\frac{dV}{dt} = \frac{2a - V}{N},
# \qquad\text{so}\qquad
# V(t) = 2a + (V_0 - 2a)\,e^{-t/N}.$$
#
# We call this *the law*. It says that in closed classes of equal size whose members marry at random, **the
# variance above $2a$ halves every $N \ln 2$ marriages, whatever the width of the class.**
#
# Without luck, $a$ comes from rounding alone. Half of all averages end in .5 and are moved
# by $\frac12$, so $a = \frac12 \cdot \frac14 = \frac18$, and $V$ should end at $\frac14$.
#
# To test this we measure the variance inside each block of $\varepsilon + 1$ levels, and average over
# agents. The law assumes that boundaries stay put, and that a coin decides whether a half is rounded up or
# down. Our M4 differs in two ways: it rounds halves to the even level, and it counts its boundaries down
# from the best agent alive. We make those changes one at a time. The dotted line is
# [an equation that follows every level](large_population.ipynb).


# %%
def by_class(census, epsilon):
    """For each class, from the top down: its number of agents, and their sum of squares about its mean."""
    agents, status = census.sum("sex"), census["status"]
    classes = ((status.max() - status) // (epsilon + 1)).rename("class")
    size = agents.groupby(classes).sum()
    total = (agents * status).groupby(classes).sum()
    squares = (agents * status**2).groupby(classes).sum()
    return size, squares - total**2 / size.where(size > 0)


def within(result, epsilon):
    """The mean squared distance of agents from the mean of their own class."""
    size, squares = by_class(result["census"], epsilon)
    return squares.sum("class") / size.sum("class")


# %%
models = {
    "Halves by a coin": idealised(),
    "Halves to even": m4(boundaries="fixed"),
    "Halves to even, moving boundaries": m4(),
}
variances = {name: within(simulate(model, runs, seed), epsilon) for name, model in models.items()}
equation = within(theory.large_population(models["Halves to even"]), epsilon)
t = equation["t"].values
law = theory.class_variance(idealised(), equation[0], t)

figure, ax = plots.grid(height=3.8)
for name, variance in variances.items():
    plots.band(ax, t / 1000, variance, name, within=(0, np.inf), linestyle="")
ax.plot(t / 1000, law, "-", color=INK, label="The law")
ax.plot(t / 1000, equation, ":", color=INK, label="The equation, halves to even")
ax.set(xlabel="Marriages (thousands)", ylabel="Variance within a class", yscale="log", ylim=(0.01, None))
ax.yaxis.set_major_formatter("{x:g}")
ax.legend()
caption = f"The variance within each fixed block of ε + 1 levels, without luck. {means_over(runs)}"
page.show(figure, "regression_rate", caption)

# %%
rows = np.unique(np.minimum([0, 2, 4, 6, 10, 20], len(t) - 1))
columns = {"marriages so far": t[rows], "the law": law[rows]}
for name, variance in variances.items():
    columns[name.lower()] = [estimate(variance[:, row], 3, within=(0, np.inf)) for row in rows]
page.table(pd.DataFrame(columns), 3, name="variance")

by_coin = variances["Halves by a coin"].mean("run")
to_even = variances["Halves to even"].mean("run")
page.say(
    f"The law's half-life is {population * np.log(2):,.0f} marriages. When a coin rounds the halves, the law "
    f"is never out by more than {abs(by_coin / law - 1).max():.1%}. When they go to the even level, its "
    f"variance is out by up to {abs(to_even - law).max():.2f}, and the equation's by up to "
    f"{abs(to_even - equation).max():.2f}."
)

# %% [markdown]
# The floor of $\frac14$ is a class split evenly between two neighbouring levels. At the published
# values the simulation ends a little below it, because a finite class's mean wanders: a split of
# $p$ to $1 - p$ has variance $p(1 - p)$, which is never more than $\frac14$.
#
# Rounding to even has no floor. Once two levels are left, every mixed marriage sends both children to
# the even one, and the class ends on a single level. With moving boundaries it gets there later. As the top
# of a class dies out its lower boundary slips down, and it takes in stragglers from the class below.
#
# ## If one parent counts for more
#
# The paper expects a weighted average to be a weaker cause of endogamy. If the mother's share is $w$,
# a child's inherited variance is $(w^2 + (1-w)^2)\,V$, and the same steps give
#
# $$\frac{dV}{dt} = \frac{2a - rV}{N}, \qquad r = 4w(1 - w).$$
#
# The rate $r$ is 1 for equal shares and 0 when only one parent counts. We estimate it by solving this
# equation for $r$ over the first part of each run: the variance lost, plus the variance added, over the
# area under $V$.


# %%
def measured_rate(model):
    short = model.replace(marriages=population, sample_every=max(population // 10, 1))
    variance = within(simulate(short, runs, seed), model.epsilon)
    lost = variance[:, 0] - variance[:, -1]
    added = 2 * theory.variance_added(model)
    area = variance.integrate("t") / population
    return (lost + added) / area


rows = []
for width in (wide_epsilon, epsilon):
    for w in weights:
        rate = measured_rate(idealised(epsilon=width, mother_weight=w))
        rows.append({"ε": width, "w": w, "4w(1 − w)": 4 * w * (1 - w), "simulated": estimate(rate, 3)})
page.table(pd.DataFrame(rows), 3, name="weights")
page.say(f"These runs last {population:,} marriages, whatever `marriages` is. {means_over(runs)}")

# %% [markdown]
# At the published values the formula holds in wide classes. In narrow ones a very unequal average
# is slower still, since a small pull toward the father is rounded away and the child simply gets the
# mother's status.
#
# ## Where luck stops it
#
# Luck is drawn from a normal distribution and rounded to a whole level. Unless
# $\sigma$ is well under 1, that rounding adds $\frac1{12}$ to its variance. With the $\frac18$ from
# rounding the average, $a = \sigma^2 + \frac1{12} + \frac18$. The variance stops changing at $V = 2a$,
# so the class settles at a standard deviation of
#
# $$\sqrt{2a} = \sqrt{2\sigma^2 + \tfrac5{12}} \;\approx\; 1.4\,\sigma.$$
#
# This assumes that children stay in their parents' class. Those who cross a boundary count in the
# next class instead, so the width levels off near that of a flat class,
# $\sqrt{\varepsilon(\varepsilon+2)/12}$. We keep the boundaries fixed, and round halves to the even level.


# %%
def widths(epsilon):
    """The final standard deviation within classes: as (run, σ) in the runs, and by the equation."""
    base = m4(epsilon=epsilon, boundaries="fixed", sample_every=marriages)
    models = [base.replace(achieved_sd=sd) for sd in spreads]
    simulated = [within(simulate(model, runs, seed), epsilon)[:, -1] for model in models]
    solved = [within(theory.large_population(model), epsilon)[-1] for model in models]
    return np.sqrt(simulated).T, np.sqrt(solved)


def width_by_law(model):
    return np.sqrt(2 * theory.variance_added(model))


# %%
settled = np.array([width_by_law(m4(achieved_sd=sd)) for sd in spreads])
rows, errors = [], []
figure, axes = plots.grid(2, height=3.5, sharey=True)
for ax, width in zip(axes, (wide_epsilon, epsilon), strict=True):
    simulated, solved = widths(width)
    size = min(width + 1, 100)
    flat = np.sqrt((size**2 - 1) / 12)
    ax.plot(spreads, settled, label=r"The law, $\sqrt{2a}$")
    plots.band(ax, spreads, simulated, "Simulated", within=(0, np.inf), linestyle="")
    ax.plot(spreads, solved, ":", color=INK, label="The equation")
    if flat < settled.max():
        ax.axhline(flat, color=GREY, linestyle="--", linewidth=0.8, label="A flat class")
    ax.set(xlabel=r"Luck $\sigma$", title=f"Classes of {size} levels")
    for sd, by_law, in_runs in zip(spreads, settled, simulated.T, strict=True):
        rows.append({"ε": width, "σ": sd, "the law": by_law, "simulated": estimate(in_runs, 2, (0, np.inf))})
    errors.extend(abs(solved - simulated.mean(axis=0)))
axes[0].set(ylabel="Standard deviation within a class")
axes[1].legend()
caption = f"The width of a class after {marriages:,} marriages. {means_over(runs)}"
page.show(figure, "regression_width", caption)
page.table(pd.DataFrame(rows), name="width")
page.say(
    f"The equation, which knows about boundaries, is never out by more than {max(errors):.2f} of a level."
)

# %% [markdown]
# At the published values the law's width is too large in two cases. In a narrow class with much luck, as in
# the paper's M7, the peaks overlap and many children leave their parents' class. And with very little luck,
# rounding to even empties the odd levels.
#
# ## Trying to break it
#
# ### Classes of unequal size
#
# Real societies have fewer nobles than commoners, so we try founders in a pyramid, whose numbers fall evenly
# from the bottom of the scale to the top. Agents meet at random, so a class with a share $p$ of the people
# has a share $p^2 / \sum p^2$ of the marriages, where the sum runs over the classes. Its size no longer
# cancels, and its half-life should be
#
# $$N \ln 2 \cdot \frac{\sum p^2}{p}.$$
#
# We measure each class's rate as we did for the weighted average.


# %%
def half_lives(model):
    """The half-lives of the top class and the bottom one, by that formula and in the runs."""
    short = model.replace(marriages=2 * population, sample_every=max(population // 10, 1))
    size, squares = by_class(simulate(short, runs, seed)["census"], model.epsilon)
    share = size[:, 0].mean("run") / population
    variance = (squares / size).mean("run")
    excess = variance - 2 * theory.variance_added(model)
    rate = (variance[0] - variance[-1]) / excess.integrate("t")
    columns = {
        "% of people": 100 * share,
        "formula": population * np.log(2) * (share**2).sum() / share,
        "simulated": np.log(2) / rate.where(rate > 0),  # a tiny class may not have narrowed at all
    }
    return pd.DataFrame(columns).iloc[[0, -1]].set_axis(["top", "bottom"])


lives = {}
for width in (wide_epsilon, epsilon):
    lives["flat", width] = half_lives(idealised(epsilon=width))
    lives["pyramid", width] = half_lives(robustness.pyramid(idealised(epsilon=width)))
table = pd.concat(lives, names=["founders", "ε", "class"])
page.table(table, 0, name="half_lives")
page.say(
    f"The last two columns are half-lives in marriages. These runs last {2 * population:,} marriages, "
    "whatever `marriages` is."
)

# %% [markdown]
# At the published values a small class narrows slowly, because its members seldom meet one another.
#
# ### The width
#
# We try the width with boundaries that move, as in M7, in the paper's society of nobles and commoners
# (ε = 49), and on the pyramid. This time we do not assume where the classes are, but
# [find them in the last marriages](measure.ipynb), as groups that seldom intermarry.


# %%
def found_width(census, table):
    """The standard deviation of status within the classes that one run's marriages show."""
    if not table.any():
        return np.nan
    people = pd.Series(np.repeat(np.arange(len(table)), census.sum(axis=0)))
    classes = np.digitize(people, find_classes(table).boundaries)
    distance = people - people.groupby(classes).transform("mean")
    return np.sqrt(np.mean(distance**2))


table = pd.DataFrame().rename_axis("width ÷ the law's")
for sd in (1, 2):
    lucky = robustness.ending(m4(achieved_sd=sd))
    trials = {"as above": lucky, "ε = 49": lucky.replace(epsilon=49), "a pyramid": robustness.pyramid(lucky)}
    for trial, model in trials.items():
        last = simulate(model, runs, seed).isel(t=-1)
        found = list(map(found_width, last["census"].values, last["marriages"].values))
        table.loc[trial, f"σ = {sd}"] = estimate(np.array(found) / width_by_law(model), within=(0, np.inf))
page.table(table, name="width_in_trials")
page.say(f"Luck is 1 or 2 in this table, whatever `spreads` is. {means_over(runs)}")
page.caution(lucky)

# %% [markdown]
# ## What this shows
#
# These sentences describe the published values. Averaging removes variance in proportion to what is there,
# and luck adds a fixed amount, so the two come to balance.
#
# **Among rational agents in classes of equal size, the variance that a class has yet to lose halves every
# $N \ln 2$ marriages.** That is 1.4 generations, if a generation is as many births as there are people. A
# class that is smaller than the others is slower in proportion, because its members seldom meet. The law
# does not cover learners or the interval rule, under which people need not marry at random within a class.
#
# **Among rational agents from even founders, luck stops the narrowing at a standard deviation of about 1.4 σ,
# if σ is at least a level and at most about an eighth of the class's width.** The paper's M7 has too much
# luck for its classes of ten levels, which are a sixth narrower than that.
#
# Next: [an equation for the whole distribution](large_population.ipynb).
