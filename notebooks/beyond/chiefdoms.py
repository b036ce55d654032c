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
# # Chiefdoms: why they last, and how a network of them makes a nobility
#
# Belding (2004) leaves two questions about chiefdoms, which have differences of status but no classes.
#
# 1. **If classes form so fast, why does any chiefdom last?** One of the paper's guesses is that early
#    chiefdoms were small and egalitarian, so that people were less choosy.
# 2. **Can marriages among the leading families of neighbouring villages make one nobility of them,** and
#    does it cease to be kin to the commoners?
#
# We count time in *generations*, each of as many births as there are people.

# %% tags=["parameters"]
epsilon = 9  # how many levels below its aspiration an agent will marry
large_population = 5000  # the sizes of the societies that we wait for
small_population = 500
few_levels = 50  # an egalitarian society has this many levels of status in place of 100
wide_epsilon = 19  # an unchoosy society
generations = 60  # how long we wait for a society to divide
population = 10000  # of the network of villages
villages = 20
offices = 5  # in each village
office_bonus = 5  # levels gained on taking office
epsilons = [6, 9, 19]  # the values compared in the network
bonuses = [5, 10]
reach = 8  # steps within which people count as kin; third cousins are 8 apart
marriages = 100000  # the length of a run of the network
settings = 100  # how many are drawn at random in each attempt to break a finding
runs = 20
seed = 0

# %%
import itertools
import math
import warnings
from functools import cache, lru_cache

import numpy as np
import pandas as pd

from endogamy import StalledWarning, find_classes, paper_model, plots, simulate
from endogamy.extensions import Pedigree, degrees
from endogamy.measures import robustness
from endogamy.notebook import Cell, Page, estimate, means_over
from endogamy.notebook.counts import how_many
from endogamy.plots import style

page = Page("chiefdoms")
COUNT, PER_CENT = (0, np.inf), (0, 100)  # the ranges that an interval stays in
COUPLE = ("wife", "husband")

# %% [markdown]
# ## Are small, egalitarian, unchoosy societies slow to divide?
#
# We make a society *small* (fewer people), *egalitarian* (a shorter scale of status) or *unchoosy* (a
# larger ε), and then all three. Founders are evenly spread.
# We try two of the paper's models of choice, and two of inheritance. *Luck*
# is the random part of a child's status, which the paper calls achieved status.
#
# Every second generation we look at the marriages. A society has *divided* when two successive looks show a
# nearly closed [class boundary](measure.ipynb), one of strength 0.9 or more. Weaker ones arise by chance in
# a small society. Three precautions keep the comparison fair:
#
# - A large society has more marriages, and so would show a boundary sooner. Every look therefore takes the
#   same number of couples, as many as the small society has.
# - We know two answers beforehand. Rational agents are divided from the start, so they test whether the
#   look can see classes. The control, M3, has no mechanism that makes classes, so it counts false alarms.
# - A small society can run out of possible marriages. Any such runs are counted apart.

# %%
MODELS = {
    "M1": "choice, rational",
    "M2": "choice, learned",
    "M6": "inheritance",
    "M9": "inheritance with luck",
    "M3": "neither",
}
NOT_YET, DIED_OUT = np.inf, np.nan


def some_couples(table, rng):
    """The table of `small_population` couples, drawn without replacement."""
    cells = np.repeat(np.arange(table.size), table.ravel())
    drawn = rng.permutation(cells)[:small_population]
    return np.bincount(drawn, minlength=table.size).reshape(table.shape)


def generation_of_division(tables, rng):
    """For one run's tables, the first of two successive looks that show a nearly closed boundary."""
    closed_before = False
    for look, table in enumerate(tables):
        if not table.any():
            return DIED_OUT
        closed = find_classes(some_couples(table, rng), strength=0.9).count > 1
        if closed and closed_before:
            return 2 * look
        closed_before = closed
    return NOT_YET


def divisions(model, runs, seed):
    """The generation in which each run divides."""
    model = model.replace(marriages=generations * model.population // 2, sample_every=model.population)
    with warnings.catch_warnings(action="ignore", category=StalledWarning):
        tables = simulate(model, runs, seed)["marriages"].values[:, 1:]
    rng = np.random.default_rng(seed)
    return np.array([generation_of_division(run, rng) for run in tables])


def in_words(times):
    """A table's cell: the runs that divide, their median generation of dividing, and those that die out."""
    divided = pd.Series(times[np.isfinite(times)])
    died = np.isnan(times).sum()
    words = f"{len(divided)} of {len(times)}"
    if len(divided):
        words = f"**{divided.median():.0f}** ({words})"
    if died:
        words += f", {died} died out"
    return Cell(words, value=len(divided), of=len(times), median=divided.median(), died=died)


def as_seen(society):
    """The control, with as many marriages as one look takes."""
    return paper_model("M3", marriages=small_population, **society)


def division_row(names, **society):
    """A table's row: when one society divides under each of some models."""
    row = {}
    for name in names:
        row[f"{MODELS[name]} ({name})"] = in_words(divisions(paper_model(name, **society), runs, seed))
    return row


# %%
unchanged = {"population": large_population, "levels": 100, "epsilon": epsilon}
all_three = {"population": small_population, "levels": few_levels, "epsilon": wide_epsilon}
compared = [unchanged, *[unchanged | {name: value} for name, value in all_three.items()], all_three]

rows = [society | division_row(MODELS, **society) for society in compared]
page.table(pd.DataFrame(rows).rename(columns={"population": "people", "epsilon": "ε"}), name="dividing")
page.say(
    f"Each cell counts the runs that divide within {generations} generations. In bold is their median "
    f"generation of dividing. The first look is at generation 2, and each takes up to {small_population:,} "
    "couples."
)
page.caution(*map(as_seen, compared))

# %% [markdown]
# At the published values no single change keeps a society from dividing. Being small slows only the
# learners: they need [a fixed number of encounters](learning.ipynb), and fewer people take more generations
# to have them. It *hastens* inheritance, since chance gives a small society clumps to grow from. Those clumps
# alone seldom pass our test, as the control shows. All three changes together stop inheritance and slow the
# learners further, but rational agents still divide at once.
#
# Those values were our choice, so we also draw societies at random: any size between small and large, 10 to
# 100 levels, and ε from 4 to 49. An egalitarian society and an unchoosy one lack the same thing, which we
# call *room*: the number of levels divided by ε + 1. The paper's society has a room of 10.


# %%
def random_societies():
    """A row for each society, with the generation in which one run of each model divides."""
    rng = np.random.default_rng(seed)
    rows = []
    for _ in range(settings):
        society = {
            "population": int(rng.choice(np.geomspace(small_population, large_population))),
            "levels": int(rng.integers(10, 101)),
            "epsilon": int(rng.choice(np.geomspace(4, 49))),
        }
        own_seed = int(rng.integers(2**32))
        times = {name: divisions(paper_model(name, **society), 1, own_seed)[0] for name in MODELS}
        rows.append(society | times)
    societies = pd.DataFrame(rows)
    societies["room"] = societies["levels"] / (societies["epsilon"] + 1)
    return societies


def draw_divisions(ax, societies, name, **look):
    """Runs that have not divided go in a row at the top."""
    times = societies[name].replace(NOT_YET, 2 * generations)
    ax.plot(societies["room"], times, linestyle="", markersize=4, alpha=0.7, **look)


# %%
societies = random_societies()
middle = round(np.sqrt(small_population * large_population), -2)
smaller = societies["population"] < middle
ticks = [tick for tick in (2, 5, 10, 20, 50) if tick <= generations]

figure, axes = plots.grid(4, height=3.4, sharex=True, sharey=True)
for ax, name in zip(axes, ("M1", "M2", "M6", "M9"), strict=True):
    draw_divisions(ax, societies[~smaller], name, marker="o", label=f"{middle:,.0f} people or more")
    draw_divisions(ax, societies[smaller], name, marker="x", label="Fewer")
    ax.axhline(1.4 * generations, color=style.GREY, linewidth=0.5, linestyle="-")
    ax.set_title(f"{MODELS[name].capitalize()}\n({name})")
    ax.set(xlabel="Levels ÷ (ε + 1)", xscale="log", yscale="log")
    ax.set_xticks([0.5, 1, 2, 4, 10], ["0.5", "1", "2", "4", "10"])
    ax.set_yticks([*ticks, 2 * generations], [*ticks, "did not"])
    ax.minorticks_off()
axes[0].set(ylabel="Generation of dividing")
figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=2)
caption = (
    f"When {settings} random societies with even founders divide, if they do so within {generations} "
    "generations. The further right, the more room they have. Runs that die out are not drawn. The draws "
    "ignore `epsilon`, `wide_epsilon` and `few_levels`."
)
page.show(figure, "chiefdoms_lasting", caption)

# %%
room = societies["room"]
groups = {
    "room up to 1": room <= 1,
    "1 to 2": room.between(1, 2, inclusive="right"),
    "2 to 3": room.between(2, 3, inclusive="right"),
    "3 to 4": room.between(3, 4, inclusive="right"),
    f"over 4, under {middle:,.0f} people": (room > 4) & smaller,
    "over 4, more people": (room > 4) & ~smaller,
}
table = pd.DataFrame().rename_axis("societies")
for group, members in groups.items():
    for name, mechanism in MODELS.items():
        table.loc[group, f"{mechanism} ({name})"] = in_words(societies.loc[members, name].to_numpy())
page.table(table, name="random_societies")
drawn = societies[["population", "levels", "epsilon"]].to_dict("records")
page.caution(*map(as_seen, drawn))

# %% [markdown]
# At the published values room acts as a threshold more than as a brake. Choice needs room for more than one
# class. Inheritance needs a room of nearly 4, as [theory says](large_population.ipynb), and just above that
# it is about as quick as in a roomy society. With luck it fails at the other end too, where ε is so small
# that [luck scatters families](critical_spread.ipynb) faster than averaging gathers them. Many of these
# societies are small, but the control shows that chance alone seldom passes our test.
#
# All those societies had even founders. We try to break the threshold with two other shapes: two humps with
# little room, and one bell with plenty.


# %%
def hump(centre, sd):
    return np.exp(-0.5 * ((np.arange(100) - centre) / sd) ** 2)


rows = []
for shape, founders, width in [("two humps", hump(20, 8) + hump(79, 8), 34), ("a bell", hump(49.5, 16), 19)]:
    society = {"female_distribution": founders, "male_distribution": founders, "epsilon": width}
    row = {"founders": shape, "room": 100 / (width + 1)}
    rows.append(row | division_row(["M6", "M3"], population=large_population, **society))
page.table(pd.DataFrame(rows), 1, name="founders")
page.say("These societies have 100 levels and an ε of 34 or 19, whatever `epsilon` is.")
page.caution(as_seen({"population": large_population, "epsilon": 19}))

# %% [markdown]
# At the published values both break it. The humps are divided from the start, with inheritance or without,
# and the bell never divides. So the threshold is a finding about even founders alone.
#
# ## A network of villages
#
# Henry Wright, as the paper quotes him, suggested that marriages and disputes among the ranking families of
# neighbouring chiefdoms could weld them into one nobility. His account is verbal, so all but the second of
# these rules are our choices. The *ranking families* are the office-holders, their children and their
# grandchildren.
#
# 1. Villages stand in a ring. Someone drawn at random meets a fellow villager of the other sex. But half
#    of the time, a member of a ranking family *visits* one in the next village instead.
# 2. They marry unless one is more than `epsilon` levels below the other. Two children replace them, each
#    with the parents' average status plus luck. This is the paper's model M9.
# 3. One child joins each parent's village.
# 4. A parent's office goes to the highest member of the village's ranking families who has none, of either
#    sex. A higher *foreign claimant* from one neighbouring village takes it instead, and the two change
#    places.
# 5. The new holder gains `office_bonus` levels, which children inherit like any other status.
#
# Averaging would break a flat distribution of status into classes unaided. So we begin with a single hill,
# about as wide as averaging and luck keep it. The first holders are its highest members, and gain nothing.

# %%
HILL = hump(25, 3).round(4)
remembered = lru_cache(maxsize=4)(simulate)  # pedigrees are large, so we keep only the latest


def network(**changes):
    model = paper_model("M9", epsilon=epsilon, population=population, marriages=marriages, pedigree=True)
    model = model.replace(female_distribution=HILL, male_distribution=HILL)
    model = model.replace(sample_every=math.ceil(marriages / 10))
    model = model.replace(villages=villages, offices=offices, office_bonus=office_bonus)
    return model.replace(**changes)


def play(**changes):
    return remembered(network(**changes), runs, seed)


def second_half(result):
    """Each run's table of marriages, for all villages together."""
    return result["marriages"].sel(t=result["t"] > marriages / 2).sum("t")


@cache
def late_marriages(model, runs, seed):
    """The `second_half` of some runs, which is small enough to keep."""
    return second_half(remembered(model, runs, seed))


def late(**changes):
    return late_marriages(network(**changes), runs, seed)


def has_classes(tables):
    return robustness.classes(tables) > 1


def lowest_high_born():
    """One level above anyone whom a census finds in the villages without offices."""
    people = play(offices=0)["census"].sum(("run", "t", "sex"))
    return int(np.flatnonzero(people).max()) + 1


page.say(
    f"Without offices, {how_many(has_classes(late(offices=0)))} runs show classes in their second half, and "
    f"no census finds anyone of status {lowest_high_born()} or more. We call such people *high-born*."
)
page.caution(robustness.ending(network()))

# %% [markdown]
# ### Offices, then visits, then the network
#
# We add the mechanisms in turn. In the second step ranking families visit each other, but only within
# their village, so the third step adds the network and nothing else.

# %%
STEPS = {
    "offices alone": {"network": "none", "visiting": 0},
    "visits at home": {"network": "none"},
    "the network": {},
}


def look_of(name):
    k = [*STEPS, "no offices (control)"].index(name)
    colour, dashes, marker = style.COLOURS[k], style.DASHES[k], style.MARKERS[k]
    return {"label": name, "color": colour, "linestyle": dashes, "marker": marker}


def with_high_born(tables, line, spouses):
    """The number of marriages in which exactly this many of the spouses are high-born."""
    high_born = (tables["wife"] >= line).astype(int) + (tables["husband"] >= line)
    return tables.where(high_born == spouses, 0).sum(COUPLE)


# %%
line = lowest_high_born()
tables = {name: late(**step).sel(run=0) for name, step in STEPS.items()}
darkest = max(int(table.max()) for table in tables.values())

figure, axes = plots.grid(3, height=3.4, sharex=True, sharey=True)
for ax, (name, table) in zip(axes, tables.items(), strict=True):
    plots.marriage_table(ax, table, [line], colourbar=ax is axes[-1], most=darkest)
    noble = int(table.sum() - with_high_born(table, line, 0))
    ax.set(title=f"{name.capitalize()}\n{noble:,} with a high-born spouse")
    ax.label_outer()
caption = f"The last {int(table.sum()):,} marriages of one run. The high-born lie beyond the dashed lines."
page.show(figure, "chiefdoms_tables", caption)

# %%
line = lowest_high_born()
figure, (people, both, one) = plots.grid(3, height=3.5)
for name, step in STEPS.items():
    result, look = play(**step), look_of(name)
    generation = 2 * result["t"] / population
    high_born = result["census"].sel(status=slice(line, None)).sum(("sex", "status"))
    plots.band(people, generation, high_born, within=COUNT, **look)
    windows = result["marriages"][:, 1:]
    plots.band(both, generation[1:], with_high_born(windows, line, 2), within=COUNT, **look)
    plots.band(one, generation[1:], with_high_born(windows, line, 1), within=COUNT, **look)
window = f"Marriages in {network().sample_every:,}"
one.sharey(both)
people.set(title="(a) The high-born", xlabel="Generations", ylabel="People")
both.set(title="(b) Both spouses high-born", xlabel="Generations", ylabel=window)
one.set(title="(c) One spouse high-born", xlabel="Generations", ylabel=window)
figure.legend(*people.get_legend_handles_labels(), loc="outside lower center", ncols=3)
caption = (
    f"The high-born among {population:,} people, in {villages} villages of {offices} offices with a bonus of "
    f"{office_bonus}. {means_over(runs)}"
)
page.show(figure, "chiefdoms_history", caption)

# %% [markdown]
# At the published values the high-born grow to about as many as the offices, one in a hundred. Offices
# alone lift fewer out of the hill, and these hardly ever meet an equal. Visits at home let them marry each
# other, though less and less as each village's handful runs out of suitable partners. The network about
# doubles those marriages. In both cases the high-born soon all but cease to marry commoners, so it is not the
# network that closes the boundary.
#
# ### Do the nobles cease to be kin to the commoners?
#
# In an early state, unlike a chiefdom, [commoners are not the ruler's kin](lineages.ipynb). We pick eight of
# the high-born, and find their living *kin*: those within `reach` steps, up to a common ancestor and down
# again. The founders are unrelated, but the high-born descend from commoners, so they start with commoner
# kin. The control has no offices, and so no high-born. There we follow its highest 1%.


# %%
def kin_of_nobles(family, line, time):
    """A noble's living kin: the percentage who are commoners, and the number who are nobles."""
    alive = family.alive(time)
    is_noble = family.status[alive] >= line
    if not is_noble.any():
        return np.nan, np.nan
    chosen = np.random.default_rng(seed).permutation(alive[is_noble])[:8]
    steps = np.array([degrees(family, noble)[alive] for noble in chosen])
    is_kin = (steps > 0) & (steps <= reach)
    if not is_kin.any():
        return np.nan, 0
    common_kin, noble_kin = is_kin[:, ~is_noble].sum(), is_kin[:, is_noble].sum()
    return 100 * common_kin / is_kin.sum(), noble_kin / len(chosen)


def kin_in_runs(result, times, line=None):
    """Those two measures, each as (run, time). Without a `line`, nobles are the highest 1% at the end."""
    found = []
    for run in range(runs):
        family = Pedigree.from_runs(result, run)
        lowest_noble = line or np.quantile(family.status[family.alive()], 0.99)
        found.append([kin_of_nobles(family, lowest_noble, time) for time in times])
    return np.moveaxis(found, -1, 0)


# %%
line = lowest_high_born()
times = marriages * np.array([0.2, 0.4, 0.6, 1])
traced = {name: kin_in_runs(play(**STEPS[name]), times, line) for name in ("visits at home", "the network")}
traced["no offices (control)"] = kin_in_runs(play(offices=0), times)

generation = 2 * times / population
figure, (left, right) = plots.grid(2, height=3.6)
table = pd.DataFrame().rename_axis("at the end")
for name, (commoners, nobles) in traced.items():
    plots.band(left, generation, commoners, within=PER_CENT, **look_of(name))
    plots.band(right, generation, nobles, within=COUNT, **look_of(name))
    table.loc[name, "noble kin"] = estimate(nobles[:, -1], 1, COUNT)
    table.loc[name, "commoners among kin (%)"] = estimate(commoners[:, -1], 0, PER_CENT)
    table.loc[name, "runs under 1%"] = how_many(commoners[:, -1] < 1)
left.set(title="(a) Commoners among a noble's kin", xlabel="Generations", ylabel="Per cent", ylim=(0, 102))
right.set(title="(b) A noble's kin among the nobles", xlabel="Generations", ylabel="People", ylim=(0, None))
figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=3)
caption = f"The kin of the high-born, or in the control of the highest 1%. {means_over(runs)}"
page.show(figure, "chiefdoms_kin", caption)
page.table(table, name="kin")

# %% [markdown]
# At the published values the high-born lose most of their commoner kin, but with this bonus they seldom
# lose all. The control's highest people keep theirs, because luck lifts new ones out of the hill in
# every generation. What the network adds is noble kin: it joins many small families into one body of cousins,
# among whom the last commoners are a smaller share.
#
# ### Which mechanisms matter?

# %%
switches = STEPS | {
    "the network, no foreign claims": {"foreign_claims": False},
    "the network, office by lot": {"succession": "lot"},
}
line = lowest_high_born()
table = pd.DataFrame().rename_axis("setting")
for name, switch in switches.items():
    tables = late(**switch)
    table.loc[name, "runs with classes"] = how_many(has_classes(tables))
    table.loc[name, "marriages of two high-born"] = estimate(with_high_born(tables, line, 2), 0, COUNT)
    table.loc[name, "of one high-born"] = estimate(with_high_born(tables, line, 1), 0, COUNT)
page.table(table, name="mechanisms")
page.say(f"The second half of a run of {marriages:,} marriages. {means_over(runs)}")

# %% [markdown]
# At the published values the class needs offices that go to those already high, and whose holders'
# families seek each other out. The disputes that Wright mentions make no difference, though our rule is weak
# there: a holder always leaves a child at home. The first column overstates the network's part. It takes a
# few dozen marriages to vouch for a class, and isolated villages often have too few.
#
# ### Trying to break it
#
# We vary ε and the bonus, first on a grid. Then we draw them at random (ε from 6 to 30, a bonus of 1 to 12),
# together with 10 to 40 villages of 2 to 10 offices.

# %%
rows = []
for width, bonus in itertools.product(epsilons, bonuses):
    divided = has_classes(late(epsilon=width, office_bonus=bonus))
    rows.append({"ε": width, "bonus": bonus, "runs with classes": how_many(divided)})
page.table(pd.DataFrame(rows), name="bonus_grid")
page.caution(*[robustness.ending(network(epsilon=width)) for width in epsilons])

# %%
rng = np.random.default_rng(seed)
ranges = {"epsilon": (6, 30), "office_bonus": (1, 12), "villages": (10, 40), "offices": (2, 10)}
rows = []
for _ in range(settings):
    drawn = {name: int(rng.integers(low, high + 1)) for name, (low, high) in ranges.items()}
    result = simulate(network(**drawn), 1, int(rng.integers(2**32)))
    rows.append(drawn | {"classes": has_classes(second_half(result))[0]})
tried = pd.DataFrame(rows)

names = ["up to 0.25 ε", "0.25 to 0.5 ε", "over 0.5 ε"]
size = pd.cut(tried["office_bonus"] / tried["epsilon"], [0, 0.25, 0.5, np.inf], labels=names)
counts = tried.groupby(size.rename("bonus"), observed=True)["classes"].agg(how_many)
page.table(counts.to_frame("random settings with classes"), name="random_networks")
page.say("The draws ignore `epsilon`, `office_bonus`, `villages` and `offices`.")
page.caution(robustness.ending(network(epsilon=int(tried["epsilon"].min()))))

# %% [markdown]
# At the published values what counts most is the bonus beside ε. One of under a quarter of ε hardly ever
# makes a class, because commoners can still marry the holders. One of over half of ε usually does.
#
# ## The paramount's daughter
#
# The paper ends with a thought experiment. Status runs from 0 to 99 at the paramount's seat, and to 49 in
# an outlying village. The paramount's daughter, at 99, is married to the subchief, at 49. Their children
# have (99 + 49) / 2 = 74 (the paper prints 79, which does not affect the argument). They outrank the whole
# village, so they must look elsewhere for a spouse. Is that the start of a nobility?
#
# We link every village to the seat alone, and marry the seat's highest women to the highest man of each other
# village. These are the *alliances*. There are no offices, anyone may visit, and children get exactly their
# parents' average (the paper's M6). We stop after four generations, because averaging soon makes classes of
# its own.

# %%
star = paper_model("M6", epsilon=epsilon, population=population, pedigree=True)
star = star.replace(villages=villages, network="star", offices=0, visitors="anyone", outlying_scale=0.5)
star = star.replace(marriages=2 * population, sample_every=population)
high = slice(62, None)  # half-way from the subchief to his children, and up

figure, axes = plots.grid(2, height=2.8, sharey=True)
table = pd.DataFrame().rename_axis("case")
for ax, (name, alliances) in zip(axes, {"no alliances": 0, "alliances": villages - 1}.items(), strict=True):
    end = simulate(star.replace(alliances=alliances), runs, seed).isel(t=-1)
    outlying = end["village_census"][:, 1:].sum("village")
    plots.histogram(ax, outlying.sel(run=0))
    ax.set(title=name.capitalize(), yscale="log", ylim=(0.5, 2 * int(outlying.max())))
    ax.set(ylabel="People (log scale)")
    ax.yaxis.set_major_formatter("{x:,.0f}")
    ax.label_outer()
    people = outlying.sel(status=high).sum("status")
    abroad = end["between_villages"].sel(wife=high, husband=high).sum(COUPLE)
    table.loc[name, f"outlying people from {high.start} up"] = estimate(people, 1, COUNT)
    table.loc[name, "marriages between villages at that status"] = estimate(abroad, 1, COUNT)
    table.loc[name, "classes in all villages together"] = estimate(
        robustness.classes(end["marriages"]), 1, (1, star.levels)
    )
caption = (
    "The outlying villages of one run. It lasts four generations whatever `marriages` is, and ignores "
    "`offices` and `office_bonus`."
)
page.show(figure, "chiefdoms_daughter", caption)
page.table(table, name="alliances")
page.say(means_over(runs))
page.caution(star)

# %% [markdown]
# At the published values the alliances put one person far above the rest of each village, as the paper
# expects, and these people do marry abroad. But they marry into the seat, which already has people of their
# status. The network has about as many classes without any alliance, so the unequal start and averaging
# account for those. Even levels are fuller than odd ones because an average that ends in a half is rounded to
# the even level.
#
# ## What this shows
#
# These sentences describe the published values, and the tables above have the counts of runs.
#
# **With even founders, the paper's guess holds for equality and tolerance, and mostly fails for size.** No
# run divided by inheritance alone when the whole scale was under three times as long as the distance that
# people marry down, nor by choice when it was shorter than that distance. Beyond those thresholds classes
# usually come within twenty generations, unless luck prevents them. Being small delays learners, and hastens
# inheritance. Other founders need not keep to these thresholds. The paper also supposes that having few
# suitors makes people less choosy. No rule here does that: we set size and ε separately.
#
# **In M9, offices can raise a nobility out of one narrow hill of status, if the bonus is large beside ε and
# ranking families seek each other out.** It is tiny, and its members marry far less often than commoners.
# They lose most of their commoner kin.
#
# The idea of the network is Wright's, and we know it [only through the paper](../../docs/references.md).
# The rules and the results are ours, and another reading of his words might give others. As in the paper,
# siblings may marry, and nobody dies unmarried.
