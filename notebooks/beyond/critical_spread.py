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
# # The critical spread: how much luck prevents classes?
#
# The simplest agents in Belding (2004) follow the *interval rule*: they refuse anyone more than
# $\varepsilon$ levels below themselves. If children get their parents' average status, [classes
# appear](../03_inheritance.ipynb). The paper's model M9 adds *luck*, a random gain or loss in each life,
# which it calls achieved status. We measure luck by its standard deviation $\sigma$. It [fills the ladder
# between the classes](../04_achieved_status.ipynb).
#
# Averaging gathers people, and luck scatters them. **How much luck does it take for scattering to win, and
# which side of that line is M9 on?**
#
# That there is such a line is [known](../../docs/references.md) from models of opinion, in which people who
# nearly agree move to their average. Ben-Naim (2005) found that enough random drift keeps opinions evenly
# spread. Pineda, Toral and Hernández-García (2009, 2011) located the line by asking whether small ripples
# grow, and their second model, in which opinions make short random jumps, is the nearest to M9. We use the
# same method. What differs is that our noise comes once at each birth, on whole levels. We could read only
# the abstracts of these papers, so we have not compared formulas.

# %% tags=["parameters"]
epsilon = 9  # how many levels below itself an agent will marry
achieved_sd = 2.0  # the standard deviation of luck in M9
population = 10000
small_population = 1000
marriages = 1000000
epsilons = [3, 6, 9, 12, 15, 18, 21, 24, 27]  # the columns of the map
steps = 8  # its number of rows
settings = 120  # how many societies are drawn at random
runs = 20
seed = 0

# %%
import math
import warnings

import numpy as np
import pandas as pd
from matplotlib.colors import LinearSegmentedColormap

from endogamy import StalledWarning, find_classes, paper_model, plots, simulate, summarise, theory
from endogamy.measures import robustness
from endogamy.notebook import Cell, Page, estimate, means_over
from endogamy.notebook.counts import how_many
from endogamy.plots.style import GREY, INK, PALE, RED

page = Page("critical_spread")


def m9(**changes):
    model = paper_model("M9", epsilon=epsilon, achieved_sd=achieved_sd, population=population)
    return model.replace(marriages=marriages).replace(**changes)


# %% [markdown]
# ## A quick argument
#
# Take two parents $d$ levels apart. Each is $d/2$ from their midpoint, where their children start. So
# averaging takes a variance of $d^2/4$ out of the family. Birth [puts back](regression.ipynb) about
# $a = \sigma^2 + \frac5{24}$, the fraction being due to rounding.
#
# In a flat distribution $d$ is equally likely to be anything from $-\varepsilon$ to $\varepsilon$, so
# $d^2$ averages $\varepsilon(\varepsilon+1)/3$. Averaging wins if $a$ is under a quarter of that, which gives
# the *critical spread* of luck, $\sigma_c$:
#
# $$\sigma < \sigma_c \approx \sqrt{\frac{\varepsilon(\varepsilon+1)}{12} - \frac{5}{24}}.$$
#
# ## The growth of a ripple
#
# To see that this is the threshold, put a small ripple on a flat distribution: let the number of agents
# at status $s$ be proportional to $1 + h\cos ks$, a wave of height $h$ and length $2\pi/k$. Dropping
# the tiny $h^2$, couples at $s$ and $s + d$
# marry at a rate proportional to $1 + h\cos ks + h\cos k(s + d)$. Write $\langle\cdot\rangle$ for an
# average over families, and follow the ripple through one round of marriages.
#
# 1. Those who marry are removed. Their numbers ripple with height $h\,(1 + \langle\cos kd\rangle)$: once
#    through their own abundance and once through their partners'.
# 2. A child is born at a distance $u$ from a parent, which is $d/2$ plus its luck. Each parent
#    passes on its ripple, blurred by that distance, so births ripple with height $2h\,\langle\cos ku\rangle$.
# 3. A marriage replaces 2 of the $N$ agents. So after $t$ marriages the height is $h\,e^{\lambda t/N}$,
#    where $\lambda$ is twice the births less the removals:
#
# $$\lambda = 2\,\bigl(2\langle\cos ku\rangle - 1 - \langle\cos kd\rangle\bigr).$$
#
# Short ripples die first as $\sigma$ rises. For long ones $\cos z \approx 1 - z^2/2$, which gives
# $\lambda \approx 2k^2\,(\langle d^2\rangle/4 - a)$. That changes sign at $\sigma_c$, as promised.
#
# To test the formula, we plant a ripple among many founders on a long scale, and watch its middle.


# %%
def planted_growth(model, wavelength, unit):
    """The rate at which a planted ripple grows in the middle 12 units of 18, in each of six runs."""
    wave = np.exp(2j * np.pi * np.arange(18 * unit) / wavelength)
    founders = 1 + 0.2 * wave.real
    planted = model.replace(levels=len(wave), female_distribution=founders, male_distribution=founders)
    planted = planted.replace(population=300_000, marriages=100_000, sample_every=100_000)
    census = simulate(planted, 6, seed)["census"].sum("sex").values
    middle = slice(3 * unit, 15 * unit)
    height = abs(census[..., middle] @ wave[middle])
    return np.log(height[:, 1] / height[:, 0]) * planted.population / planted.marriages


# %%
critical, unit = theory.critical_spread(m9()), max(epsilon + 1, 2)
lengths = 12 * unit / np.array([10, 7, 5, 4, 3, 2])  # whole numbers of cycles fit the middle
smooth = np.linspace(lengths[0], lengths[-1], 200)

figure, ax = plots.grid(height=3.8)
rows = []
spreads = sorted({0.0, achieved_sd, round(1.25 * critical, 1)})
for sd, marker in zip(spreads, "os^", strict=False):
    model = m9(achieved_sd=float(sd))
    rates = np.transpose([planted_growth(model, length, unit) for length in lengths])
    (line,) = ax.plot(smooth, theory.ripple_growth(model, smooth), label=rf"$\sigma$ = {sd:g}")
    plots.band(ax, lengths, rates, color=line.get_color(), linestyle="", marker=marker)
    error = abs(rates.mean(axis=0) - theory.ripple_growth(model, lengths)).mean()
    length, rate = theory.fastest_ripple(model)
    if rate > 0:
        rows.append((sd, length, 2 * np.log(2) / rate, error))
    else:
        rows.append((sd, Cell("none grows", value=np.nan), Cell("never", value=np.nan), error))
ax.axhline(0, color=GREY, linewidth=0.5, linestyle="-")
ax.set(xlabel=r"Wavelength $2\pi/k$ (levels)", ylabel=r"Growth rate $\lambda$")
ax.legend(loc="lower right")
caption = (
    f"The formula (lines) and six runs (points, with 95% intervals) at ε = {epsilon}. The runs have their "
    "own size, and ignore `population`, `marriages` and `runs`."
)
page.show(figure, "critical_spread_ripples", caption)
headings = ["σ", "fastest wavelength", "generations to double", "mean error in λ"]
page.table(pd.DataFrame(rows, columns=headings), name="ripples")
page.say(f"For ε = {epsilon} the critical spread is **{critical:.2f}**.")

# %% [markdown]
# A *generation* is as many births as there are people. At the published values, the fastest ripple without
# luck is close to the distance between the classes that
# [the equation for a large population](large_population.ipynb) gives. Luck makes it longer and slower, so
# classes are fewer and come later.
#
# ## What M9 becomes
#
# The paper stops M9 at 100,000 marriages. We let it run on, beside that equation, and follow [three
# measures](measure.ipynb). *Classes* are groups that seldom intermarry. The *endogamy index* runs from 0
# for no classes to 1 for closed ones. A *gap* is a nearly empty stretch of the ladder, here among the living.

# %%
model = m9(sample_every=math.ceil(marriages / 100))
long_run, limit = simulate(model, runs, seed), theory.large_population(model)
caption = f"One run of {marriages:,} marriages, with ε = {epsilon} and σ = {achieved_sd:g}."
page.show(plots.history(long_run), "critical_spread_history", caption)

windows = long_run.sizes["t"] - 1
samples = sorted({max(windows * tenths // 10, 1) for tenths in (1, 2, 3, 5, 10)})
seen = summarise(long_run.isel(t=samples))
expected = [find_classes(table, couples=table.sum()) for table in limit["marriages"].values[samples]]
table = pd.DataFrame({"marriages so far": seen["t"].values})
table["classes"] = [estimate(values, 1, (1, model.levels)) for values in seen["classes"].values.T]
table["classes by the equation"] = [found.count for found in expected]
table["index"] = [estimate(values, 2, (0, 1)) for values in seen["index"].values.T]
table["index by the equation"] = [found.index for found in expected]
gaps = [robustness.count_gaps(long_run["census"][:, sample]) for sample in samples]
table["runs with a gap"] = [how_many(counts > 0) for counts in gaps]
page.table(table, name="long_run")
page.say(f"{means_over(runs)} Classes at the end: {robustness.tally(seen['classes'][:, -1])}.")
page.caution(model)

# %% [markdown]
# At the published values, the weak classes that M9 has when the paper stops are a passing stage. It is
# below the critical spread, and goes on to form classes that almost never intermarry. Later some of them
# merge, as Ben-Naim and Pineda and others report for weak noise.
#
# ## Where classes form
#
# The formula assumes an endless scale and an infinite population. The equation drops the first assumption,
# so we solve it on a map of $\varepsilon$ and $\sigma$, with the paper's 100 levels. To drop the second too,
# we simulate societies drawn at random from the same map, of any size between small and large. Each runs
# for as many generations as the long run above. We call its classes *closed* if a boundary has a
# [strength](measure.ipynb) of 0.9 or more, and *weak* if it only reaches the usual 0.5. A small society can
# also *die out*, when chance leaves every class with only one sex.

# %%
MOST_LUCK = 0.4  # as a share of ε


def sized(model, people):
    """The model with another population, for as many generations, and sampled only at the end."""
    length = round(model.marriages * people / model.population)
    return robustness.ending(model.replace(population=people, marriages=length))


def kind_of_classes(end):
    """What the last window of one run shows."""
    if end["completed"] < end["t"]:
        return "died out"
    strengths = find_classes(end["marriages"]).strengths
    if not strengths:
        return "none"
    return "closed" if max(strengths) >= 0.9 else "weak"


def predicted_index(model):
    table = theory.large_population(robustness.ending(model))["marriages"].values[-1]
    return find_classes(table, couples=table.sum()).index


def random_societies():
    rng = np.random.default_rng(seed)
    rows = []
    for _ in range(settings):
        width = int(rng.integers(min(epsilons), max(epsilons) + 1))
        luck = rng.uniform(0, MOST_LUCK)
        people = int(rng.choice(np.geomspace(small_population, population)))
        model = sized(m9(epsilon=width, achieved_sd=luck * width), people)
        with warnings.catch_warnings(action="ignore", category=StalledWarning):
            end = simulate(model, 1, int(rng.integers(2**32))).isel(run=0, t=-1)
        is_below = model.achieved_sd < theory.critical_spread(model)
        rows.append({"ε": width, "luck": luck, "below": is_below, "classes": kind_of_classes(end)})
    return pd.DataFrame(rows)


# %%
widths, lucks = sorted(set(epsilons)), (np.arange(steps) + 0.5) * MOST_LUCK / steps
index = [[predicted_index(m9(epsilon=e, achieved_sd=luck * e)) for e in widths] for luck in lucks]
societies = random_societies()

figure, ax = plots.grid(height=4.6)
shades = LinearSegmentedColormap.from_list("pale", ["white", PALE])
mesh = ax.pcolormesh(widths, lucks, index, cmap=shades, vmin=0, vmax=1, rasterized=True)
every = np.arange(widths[0], widths[-1] + 1)
line = [theory.critical_spread(m9(epsilon=e)) / e for e in every]
ax.plot(every, line, "-", color=RED, linewidth=1.8, label="Critical spread")
MARKS = {"closed": ("o", INK), "weak": ("^", "white"), "none": ("x", INK), "died out": ("s", "white")}
for kind, (marker, fill) in MARKS.items():
    points = societies[societies["classes"] == kind]
    look = {"color": fill, "markeredgecolor": INK, "linestyle": "", "clip_on": False}
    ax.plot(points["ε"], points["luck"], marker, label=kind.capitalize(), **look)
ax.set(xlabel=r"$\varepsilon$, the levels that an agent will marry down", xticks=widths)
ax.set(ylabel=r"Luck, $\sigma / \varepsilon$")
figure.colorbar(mesh, ax=ax, label="Endogamy index by the equation", pad=0.02)
figure.legend(loc="outside lower center", ncols=5)
generations = 2 * marriages / population
caption = (
    f"Classes after {generations:.0f} generations, by the equation and in {settings} random societies of "
    f"{small_population:,} to {population:,} people. The map ignores `epsilon` and `achieved_sd`."
)
page.show(figure, "critical_spread_phases", caption)

# %%
below, narrow = societies["below"], societies["ε"] <= 15
regions = {
    "above the critical spread": ~below,
    "below it, ε up to 15": below & narrow,
    "below it, larger ε": below & ~narrow,
}
table = pd.DataFrame().rename_axis("random societies")
for region, members in regions.items():
    for kind in MARKS:
        table.loc[region, kind] = how_many(societies.loc[members, "classes"] == kind)
page.table(table, name="random_societies")
page.caution(sized(m9(epsilon=min(epsilons)), min(small_population, population)))

# %% [markdown]
# At the published values the critical spread is a ceiling, and not a promise. Close to it ripples are very
# slow, and so long that two no longer fit on the scale. The larger $\varepsilon$ is, the less luck it takes
# for that to happen, until 100 levels have room for only one class even with no luck at all.
#
# ## Trying to break it
#
# We repeat the cases near the line on many runs each, for half as many generations. We also try founders in
# a pyramid, whose numbers fall evenly from the bottom to the top, and founders who are already in three
# narrow classes.

# %%
base = robustness.ending(m9(marriages=marriages // 2))
three = np.isin(range(100), [17, 50, 83]) * 1.0
cases = [
    ("even", base, 0.33),
    ("even", sized(base, small_population), 0.22),
    ("even", sized(base, small_population), 0.33),
    ("even", base.replace(epsilon=19), 0.11),
    ("even", base.replace(epsilon=19), 0.22),
    ("pyramid", robustness.pyramid(base), 0.22),
    ("three classes", base.replace(female_distribution=three, male_distribution=three), 0.33),
]
rows = []
for founders, model, luck in cases:
    last = simulate(model.replace(achieved_sd=luck * model.epsilon), runs, seed).isel(t=-1)
    kinds = np.array([kind_of_classes(last.sel(run=run)) for run in range(runs)])
    row = {"founders": founders, "people": model.population, "ε": model.epsilon, "σ / ε": luck}
    row["critical"] = theory.critical_spread(model) / max(model.epsilon, 1)
    row["closed classes"] = how_many(kinds == "closed")
    row["weak classes"] = how_many(kinds == "weak")
    row["a gap among the living"] = how_many(robustness.count_gaps(last["census"]) > 0)
    rows.append(row)
page.table(pd.DataFrame(rows), name="trials")
page.say("Each row sets its own luck, whatever `achieved_sd` is.")
page.caution(*[model for _, model, _ in cases])

# %% [markdown]
# At the published values a pyramid divides below the line, and above it these three ready-made classes
# dissolve. In a small society chance sometimes makes weak classes above the line, but none that is closed. At
# ε = 19 the paper's share of luck is already too much for most runs to close their classes.
#
# ## A note on speciation
#
# The paper ends by asking whether class endogamy resembles *sympatric speciation*, the splitting of one
# species with no sea or mountain to divide it. The ingredients match. Read status as a trait such as
# flowering time: the interval rule is then mating of like with like, children lie midway between their
# parents, and luck is the variation that each birth adds. Classes are clusters that seldom interbreed.
#
# [Doebeli and others (2007)](../../docs/references.md) also treat the splitting as the growth of a pattern,
# but drive it by competition, while here every couple has two children. Devaux and Lande (2008) get
# clusters with no selection against those in between, as we do. Yet their clusters are helped by mutation
# and by a small population, where ours are hindered by $\sigma$ and form in an infinite one. (We could read
# only the abstracts of both.)
#
# ## What this shows
#
# These sentences describe the published values.
#
# **In a large society with even founders, inheritance alone makes closed classes only if luck is under about
# 0.3 ε.** For large ε the formula tends to $\varepsilon/\sqrt{12}$. That is not enough, because the scale
# must also have room for two classes, and luck widens them. Nor is it strict in a small society with a small
# ε, where chance can empty a few levels. The paper's M9, at 0.22 ε, ends with closed classes if it is run for
# long enough.
#
# This line is for the interval rule alone. It says nothing of agents who judge suitors against the best
# that they can get, nor of how long a division that the founders already have will last.
#
# Next: [when learning works](learning.ipynb).
