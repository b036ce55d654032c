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
# # A very large population: the model without chance
#
# Every run of the paper's models is different, because who meets whom is left to chance. But in a
# large population the accidents average out. **What is left when they do?**
#
# The answer is one deterministic equation for the distribution of status. We try it on four of the paper's
# models, in all of which children get their parents' average status.
#
# | | No other change in status | With *luck*, a random gain or loss in life |
# | --- | --- | --- |
# | *Rational agents* marry at most ε levels below the best suitor they can get | M4 | M7 |
# | Under the *interval rule*, agents marry at most ε levels below themselves | M6 | M9 |
#
# It does not cover the paper's learners, who carry a memory as well as a status and have
# [a theory of their own](learning.ipynb).

# %% tags=["parameters"]
epsilon = 9  # how many levels below its best suitor, or itself, an agent will marry
achieved_sd = 2.0  # the standard deviation of luck in M7 and M9
population = 10000
marriages = 100000
sizes = [500, 2000, 8000, 32000]  # populations for the test of convergence
epsilons = [6, 9, 14]  # where we compare the numbers of classes
runs = 20
seed = 0

# %%
from functools import cache

import numpy as np
import pandas as pd
from scipy.signal import find_peaks

from endogamy import paper_model, plots, simulate, spouse_gap, theory
from endogamy.measures import robustness
from endogamy.notebook import Cell, Page, estimate, means_over
from endogamy.plots.style import BLUE, GREY, INK, PALE, RED

page = Page("large_population")
NAMES = ("M4", "M6", "M7", "M9")


def setting(name, **changes):
    model = paper_model(name, epsilon=epsilon, population=population, marriages=marriages)
    if name in ("M7", "M9"):
        model = model.replace(achieved_sd=achieved_sd)
    return model.replace(sample_every=max(marriages // 20, 1)).replace(**changes)


# %% [markdown]
# ## The equation
#
# Let $x_i$ be the share of the population who are women of status $i$, and $y_j$ the share who are men
# of status $j$.
#
# **Who marries.** Such a pair meets with a chance proportional to $x_i y_j$. Write $A_{ij} = 1$ if both
# are willing and 0 if not. For rational agents that means that they are in the same class, and under the
# interval rule that $|i - j| \le \varepsilon$. So the next marriage is between $i$ and $j$ with chance
#
# $$P_{ij} = \frac{A_{ij}\,x_i\,y_j}{Z}, \qquad Z = \sum_{i,j} A_{ij}\,x_i\,y_j.$$
#
# **Who is born.** Let $R_{ijm}$ be the chance that their average is rounded to $m$, and $G_{mk}$ the
# chance that luck takes a child from $m$ to $k$, with the rule for the ends of the scale
# included. A child of the next marriage has status $k$ with chance
#
# $$b_k = \sum_{i,j,m} P_{ij}\,R_{ijm}\,G_{mk}.$$
#
# **The balance.** A marriage removes one woman and one man, and adds on average one daughter and one
# son. Each is $1/N$ of the population, so we count time in marriages for each agent, $\tau = t/N$:
#
# $$\frac{dx_k}{d\tau} = b_k - \sum_j P_{kj}, \qquad \frac{dy_k}{d\tau} = b_k - \sum_i P_{ik}.$$
#
# $N$ has dropped out. It only sets the clock, and the size of the noise that we have left out. Nothing
# is fitted: `theory.large_population` takes a model, solves the equation, and returns expected counts
# in the form that `simulate` uses.

# %%
solved = {name: theory.large_population(setting(name)) for name in NAMES}
simulated = {name: simulate(setting(name), runs, seed) for name in NAMES}
t = solved["M6"]["t"].values

# %% [markdown]
# We round an average that ends in a half to the even level. That makes even levels fuller than odd ones, in
# the runs and in the equation alike, and the zigzag would hide the peaks. So the figure takes the levels
# two at a time.


# %%
def in_pairs(result, when):
    return result["census"].sel(t=when).sum("sex").coarsen(status=2).mean()


shown = t[np.minimum([2, 6, 20], len(t) - 1)]
figure, axes = plots.grid(3, 4, height=1.9, sharex=True)
for row, name in zip(axes, NAMES, strict=True):
    for ax, when in zip(row, shown, strict=True):
        agents = in_pairs(simulated[name], when)
        plots.histogram(ax, agents[0].values.repeat(2), PALE)
        ax.plot(agents["status"], agents.mean("run"), "o", color=BLUE, markersize=2.5)
        ax.plot(agents["status"], in_pairs(solved[name], when), "-", color=INK, linewidth=0.9)
        ax.set(title=f"{name} at {when:,} marriages", ylabel="", xlabel="")
    row[0].set(ylabel="Agents at a level")
for ax in axes[-1]:
    ax.set(xlabel="Status")
labels = ["One run", "Mean of the runs", "The equation"]
figure.legend([*ax.patches, *ax.lines], labels, loc="outside lower center", ncols=3)
caption = (
    f"The equation and simulation at ε = {epsilon}, for rational agents (M4, M7) and the interval rule "
    f"(M6, M9). The last two rows have luck of {achieved_sd:g}. Levels are averaged in pairs. Runs: {runs}."
)
page.show(figure, "large_population_fit", caption)

# %% [markdown]
# ## How far out is it?
#
# We call an agent *misplaced* if it would have to change status to turn a run's distribution into the
# predicted one. Sampling alone misplaces some, as the founders show. The equation also predicts the
# marriages, so we compare the mean distance between spouses at the end.


# %%
def misplaced(census, predicted):
    """The percentage of agents, for each run and time."""
    surplus = (census - predicted).sum("sex").clip(min=0)
    return 100 * surplus.sum("status") / predicted.sum(("sex", "status"))


errors = {name: misplaced(simulated[name]["census"], solved[name]["census"]) for name in NAMES}
table = pd.DataFrame(index=pd.Index(errors, name="model"))
for name, error in errors.items():
    seen, expected = simulated[name].isel(t=-1), solved[name].isel(t=-1)
    table.loc[name, "% of founders misplaced"] = estimate(error[:, 0], 1, within=(0, 100))
    table.loc[name, "% misplaced at the end"] = estimate(error[:, -1], 1, within=(0, 100))
    table.loc[name, "levels between spouses: equation"] = spouse_gap(expected.marriages).item()
    table.loc[name, "in the runs"] = estimate(spouse_gap(seen.marriages), within=(0, 99))
page.table(table, name="errors")
page.say(means_over(runs))

# %% [markdown]
# At the published values M6 stands out. The equation has the right kind of outcome, a few narrow
# peaks, but each run puts them in different places, and a peak that is one level off counts as wholly
# misplaced. Under the interval rule a flat distribution is [unstable](critical_spread.ipynb), so small
# accidents grow.
#
# Is that a matter of population size, or a fault in the equation? If the equation is the true limit,
# the error at a fixed $\tau$ must fall as $1/\sqrt{N}$, like any sampling error. We test that at
# $\tau = 5$, which is five marriages for each agent.


# %%
def error_at(name, size):
    model = setting(name, population=size, marriages=5 * size, sample_every=5 * size)
    census = simulate(model, runs, seed)["census"]
    return misplaced(census, theory.large_population(model)["census"])[:, -1]


by_size = {name: np.transpose([error_at(name, size) for size in sizes]) for name in NAMES}

# %%
figure, (left, right) = plots.grid(2, height=3.5)
for name in NAMES:
    plots.band(left, t / 1000, errors[name], name, within=(0, 100))
    plots.band(right, sizes, by_size[name], name, within=(by_size[name].min(), 100))
right.plot(sizes, 250 / np.sqrt(sizes), "-", color=GREY, linewidth=0.8, label=r"Slope of $1/\sqrt{N}$")
left.set(xlabel="Marriages (thousands)", ylabel="Agents misplaced in a run (%)", title=f"N = {population:,}")
right.set(xlabel="Population $N$", xscale="log", yscale="log", title=r"At $\tau = 5$")
right.xaxis.set_major_formatter("{x:,g}")
right.yaxis.set_major_formatter("{x:g}")
figure.legend(*right.get_legend_handles_labels(), loc="outside lower center", ncols=5)
caption = (
    f"The equation's error over time, and against population size. {means_over(runs)} The right panel "
    f"ignores `population` and `marriages`. M7 and M9 have luck of {achieved_sd:g}."
)
page.show(figure, "large_population_error", caption)

if len(set(sizes)) > 1:
    powers = []
    for name, error in by_size.items():
        slope, _ = np.polyfit(np.log(sizes), np.log(error.mean(axis=0)), 1)
        powers.append(f"{slope:.2f} for {name}".replace("-", "−"))
    page.say(f"The fitted power of $N$, which should be −0.5, is {', '.join(powers)}.")

# %% [markdown]
# At the published values M4 departs most from that slope. In a small population the top of a class
# soon dies out, and the boundaries below it slip. The equation has no such accidents, since no level in
# it ever quite empties.
#
# ## Does it give the number of classes?
#
# [Classes](measure.ipynb) are groups that seldom intermarry. We count them in the last marriages, at several
# values of ε, and with founders in a pyramid, whose numbers fall evenly from the bottom to the top. M4 comes
# twice: with boundaries that are counted down from the best agent alive, as usual, and with boundaries that
# are fixed, so that they cannot slip.


# %%
@cache
def classes_in_runs(model, runs, seed):
    """The number of classes that each run ends with, and each run's founders."""
    result = simulate(robustness.ending(model), runs, seed)
    return robustness.classes(result["marriages"][:, -1]), result["census"].values[:, 0]


@cache
def classes_by_equation(model):
    table = theory.large_population(robustness.ending(model))["marriages"][-1]
    return robustness.classes([table]).item()


def compared(model):
    counts, _ = classes_in_runs(model, runs, seed)
    predicted = classes_by_equation(model)
    mean, agree = pd.Series(counts).mean(), np.sum(counts == predicted)
    text = f"**{predicted}**; {mean:.1f} ({agree} of {runs})"
    return Cell(text, equation=predicted, mean=mean, agree=agree, of=runs)


models = {name: setting(name) for name in NAMES}
models["M4, fixed boundaries"] = setting("M4", boundaries="fixed")
columns = {}
for name, model in sorted(models.items()):
    columns[name] = {("even", width): compared(model.replace(epsilon=width)) for width in epsilons}
    columns[name]["pyramid", epsilon] = compared(robustness.pyramid(model))
page.table(pd.DataFrame(columns).rename_axis(["founders", "ε"]), name="classes")
page.say("The equation's count is in bold. Then come the mean of the runs, and how many agree with it.")
page.caution(*[robustness.ending(setting("M6", epsilon=width)) for width in (*epsilons, epsilon)])

# %% [markdown]
# At the published values the equation is right for rational agents on a flat scale, as long as their
# boundaries stay put. M4 agrees with it only by a happy accident of the paper's ε: at the other two values
# the boundaries slip until classes merge, and the runs end with far fewer. Under the interval rule runs often
# disagree among themselves, as they do on a pyramid in every model. The equation is then within a class of
# their mean, except for M6 at small ε, to which we return below.
#
# ## A test that nobody here wrote
#
# So far we have checked our equation against our own program. But M6 has a twin. Read status as opinion: two
# people whose opinions are close enough meet, and both move to their average. That is the
# *bounded-confidence model*, a likeness that the paper notes, and
# [others have worked out what it does](../../docs/references.md).
#
# Ben-Naim, Krapivsky and Redner (2003) solved the continuous form of our equation for it. Their one
# parameter, $\Delta$, is the length of the scale divided by the range of partners that one person accepts.
# For us that is the number of levels divided by $2\varepsilon + 1$. They give the values of $\Delta$ at
# which the middle cluster splits in two, and the distance between clusters on a long scale. Their clusters
# are our classes, apart from some tiny ones between them, which we leave out. (We have their numbers at
# second hand.)
#
# We solve our equation at $\varepsilon = 9$ for scales of several lengths around each published value, and
# see where the middle empties. Halves are rounded at random here, so that no level is favoured.

# %%
SPLITS, SPACING = {"1 to 2": 1.871, "3 to 4": 4.079, "5 to 6": 6.259, "7 to 8": 8.431}, 2.155
TWIN = paper_model("M6", rounding="random", marriages=400_000, sample_every=400_000)
PARTNERS = 2 * TWIN.epsilon + 1  # the range of levels that one person accepts


def settled(levels):
    return theory.large_population(TWIN.replace(levels=levels))["census"][-1].sum("sex").values


def has_middle_cluster(levels):
    middle = levels // 2
    return settled(levels)[middle - 4 : middle + 5].sum() > 100


def split_near(published):
    """The values of Δ just before and just after the middle cluster splits."""
    lengths = round(published * PARTNERS) + np.arange(-2, 3)
    whole = [has_middle_cluster(levels) for levels in lengths]
    last_whole = np.flatnonzero(np.diff(whole)).item()
    return lengths[last_whole : last_whole + 2] / PARTNERS


splits = pd.DataFrame({"published Δ": SPLITS}).rename_axis("clusters")
splits[["ours is above", "and at most"]] = [split_near(value) for value in SPLITS.values()]
page.table(splits, 3, name="splits")
page.say("This test has its own settings, and ignores all of this notebook's parameters.")

# %%
census = settled(500)
centres = []
for peak in find_peaks(census, height=20)[0]:
    near = np.arange(peak - 4, peak + 5)
    centres.append(np.average(near, weights=census[near]))
spacing = np.median(np.diff(centres)) / (PARTNERS / 2)

nearest = splits["published Δ"].clip(splits["ours is above"], splits["and at most"])
levels_off = PARTNERS * abs(splits["published Δ"] - nearest).max()
page.say(
    f"No published value lies more than {levels_off:.1f} of a level outside our range. On 500 levels, the "
    rf"median distance between our clusters is {spacing:.3f} times $\varepsilon + \frac12$, where they "
    f"give {SPACING}."
)

# %% [markdown]
# ### A rule for the number of classes
#
# The paper quotes a rule of Weisbuch and others (2002): the number of classes is
# $100 / (2\varepsilon + 2)$, rounded down. It tries the rule at $\varepsilon = 9$ alone. We simulate M6 at
# every ε from 2 to 28, by when one class is left, and solve our equation for each.

# %%
widths = np.arange(2, 29)
rule = 100 // (2 * widths + 2)
scan = [setting("M6", epsilon=width) for width in widths]
counts = np.transpose([classes_in_runs(model, runs, seed)[0] for model in scan])
predicted = np.array([classes_by_equation(model) for model in scan])
last_split = (100 / SPLITS["1 to 2"] - 1) / 2

figure, ax = plots.grid(height=4)
edges = np.append(widths, widths[-1] + 1) - 0.5
ax.stairs(rule, edges, baseline=None, color=RED, label="Weisbuch and others' rule")
ax.plot(widths, predicted, "o", color=GREY, fillstyle="none", mew=0.6, markersize=7, label="Our equation")
plots.band(ax, widths, counts, "Runs", within=(1, 100), color=INK, marker="o", markersize=3, linestyle="")
ax.axvline(last_split, color=BLUE, linestyle=":", label="Ben-Naim and others' split of one cluster into two")
ax.set(xlabel=r"$\varepsilon$, the levels that an agent will marry down", ylabel="Classes")
ax.set(xscale="log", yscale="log")
ticks = [2, 3, 5, 10, 20]
ax.set_xticks(ticks, ticks)
ax.set_yticks([1, *ticks], [1, *ticks])
ax.minorticks_off()
figure.legend(loc="outside lower center", ncols=2)
caption = (
    f"Classes in M6 after {marriages:,} marriages, at each ε whatever `epsilon` and `epsilons` are. "
    f"{means_over(runs)}"
)
page.show(figure, "large_population_rule", caption)
page.caution(*map(robustness.ending, scan))


# %%
def listing(chosen):
    return f"at ε = {', '.join(map(str, widths[chosen]))}" if chosen.any() else "nowhere"


mean = pd.DataFrame(counts).mean().to_numpy()
last_divided = widths == widths[mean > 1.5].max(initial=0)
page.say(
    f"The mean of the runs is within half a class of the rule for {np.sum(abs(mean - rule) <= 0.5)} of the "
    f"{len(rule)} values of ε. The rule gives too few classes {listing(mean > rule + 0.5)}, and too many "
    f"{listing(mean < rule - 0.5)}. It has two classes give way to one after ε = {widths[rule > 1].max()}. "
    f"Ben-Naim and others' value puts that at {last_split:.1f}, and in our runs the mean is last above 1.5 "
    f"{listing(last_divided)}. Our equation is out by a whole class or more "
    f"{listing(abs(predicted - mean) >= 1)}."
)

# %% [markdown]
# At the published values the equation falls short at small ε. Why? Its founders are perfectly flat, so
# classes form one after another from the ends of the scale inward, and narrow ones may not have reached the
# middle when the run stops. A run's founders are a little uneven, which starts classes everywhere at once. If
# that is all, the equation should do well when we start it from each run's own founders.
#
# So narrow a tolerance also gives classes by chance. As a control we count them in M3, whose children copy a
# parent's status.

# %%
rows = {}
for width in (2, 4, 6):
    model = setting("M6", epsilon=width)
    in_runs, founders = classes_in_runs(model, runs, seed)
    by_chance, _ = classes_in_runs(setting("M3", epsilon=width), runs, seed)
    own = [model.replace(female_distribution=women, male_distribution=men) for women, men in founders]
    from_own = [classes_by_equation(each) for each in own]
    rows[width] = {
        "equation, flat founders": classes_by_equation(model),
        "equation, each run's founders": estimate(from_own, 1, within=(1, 100)),
        "runs of M6": estimate(in_runs, 1, within=(1, 100)),
        "runs of M3": estimate(by_chance, 1, within=(1, 100)),
    }
page.table(pd.DataFrame(rows).T.rename_axis("ε"), name="own_founders")
page.say(f"Numbers of classes, at these values of ε whatever `epsilons` is. {means_over(runs)}")

# %% [markdown]
# At the published values it does, so the equation was only late. Chance alone gives far fewer classes.
#
# ## What this shows
#
# These sentences describe the published values, and the tables above have the counts of runs.
#
# **With nothing fitted, one equation is the limit of M4, M6, M7 and M9 in a large population.** Among 10,000
# people with even founders, it describes M7 as closely as sampling allows.
#
# **It gives the number of classes only where chance does not decide it,** as for rational agents with even
# founders and lines that stay put. It misses the merging of rational classes whose boundaries slip. Under the
# interval rule it does not say where classes will lie, and at small ε it needs the founders' own unevenness.
#
# Peaks and valleys therefore need no chance. In the equation they grow from a perfectly flat start, from the
# class boundaries of rational agents, or inward from the ends of the scale under the interval rule, as
# Ben-Naim and Scheel (2015) describe. Chance shifts them and can change how many survive. It can also start
# them, far from the ends or [on a scale that has none](../../docs/replication.md).
#
# Next: [how much luck it takes to prevent classes](critical_spread.ipynb).
