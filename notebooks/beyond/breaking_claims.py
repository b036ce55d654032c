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
# # Breaking the claims: how small a change is enough?
#
# The paper runs each model at one setting. It suggests, citing Miller's (1996) *Active Nonlinear Tests*,
# letting an optimiser hunt for settings at which the models break down. **How far from the paper's
# setting does each of its main claims fail?**
#
# 1. Write the claim as a test that one run passes or fails.
# 2. Give each parameter a ladder of values. The *distance* of a setting is the number of rungs moved,
#    summed over parameters.
# 3. Call the claim *broken* where the 95% interval for the share of runs that pass lies below one half.
# 4. Search for the nearest break: move each parameter alone, let SciPy's differential evolution move
#    several at once, then try the settings that are nearer still.
# 5. A search can be fooled by its own luck, so test its answer once, on seeds that it never saw.
#
# The tests, the ladders and the threshold are ours. A rung multiplies by about 1.4, except for achieved
# status, which starts from nothing and moves by half a level. Other ladders would give other distances.

# %% tags=["parameters"]
epsilons = [2, 3, 4, 6, 9, 13, 18, 25, 36]  # each ladder must include the paper's values
memories = [25, 35, 50, 70, 100, 140, 200, 280, 400]
populations = [600, 900, 1250, 1750, 2500, 3500, 5000, 7000, 10000, 14000, 20000]
lengths = [10000, 20000, 30000, 50000, 70000, 100000, 140000, 200000]  # marriages
spreads = [0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0]  # of achieved status
budget = 70  # settings that one search may try
fresh_runs = 30
seed = 0

# %%
import numpy as np
import pandas as pd

from endogamy import find_classes, paper_model, plots, simulate, style
from endogamy.extensions import break_claim
from endogamy.notebook import Page

page = Page("breaking_claims")


def classes(run):
    return find_classes(run["marriages"].isel(t=-1)).count


def no_gaps(run):
    """Whether someone holds every status from the 5th percentile to the 95th."""
    census = run["census"].values[-1].sum(0)
    low, high = np.searchsorted(census.cumsum(), np.array([0.05, 0.95]) * census.sum())
    return census[low : high + 1].all()


claims = {
    "rational agents make ten classes": ("M1", lambda run: classes(run) == 10),
    "learners make classes": ("M2", lambda run: classes(run) > 1),
    "the interval rule alone makes none": ("M3", lambda run: classes(run) == 1),
    "with averaging it makes classes": ("M6", lambda run: classes(run) > 1),
    "with averaging it makes four to six": ("M6", lambda run: 4 <= classes(run) <= 6),
    "achieved status fills the gaps": ("M9", no_gaps),
}

# %% [markdown]
# ## The search
#
# Each test looks at the end of a run. A run that dies out counts as passing, so that extinction is
# not taken for a break. After finding a break we search once more, holding fixed the parameters that
# it changed, to see whether the claim has another weak side.

# %%
ladders = {
    "epsilon": epsilons,
    "memory": memories,
    "population": populations,
    "marriages": lengths,
    "achieved_sd": spreads,
}


def search(name, holds, fixed=()):
    model = paper_model(name)
    idle = () if model.strategy == "learning" else ("memory",)
    ranges = {key: values for key, values in ladders.items() if key not in (*fixed, *idle)}
    return break_claim(model, holds, ranges, budget=budget, fresh_runs=fresh_runs, seed=seed)


found = {}
for claim, (name, holds) in claims.items():
    first = search(name, holds)
    again = [search(name, holds, first.changes)] if 0 < len(first.changes) < 4 else []
    found[f"{claim} ({name})"] = [first, *again]


# %%
def change(result):
    return ", ".join(f"{key} = {value:,g}" for key, value in result.changes.items())


rows = [
    {
        "claim": claim if result is results[0] else "",
        "passes as given": result.before if result is results[0] else "",
        "nearest break found": change(result),
        "distance": result.distance or "",
        "passes there": result.after or "",
        "verdict": result.verdict,
        "settings tried": f"{len(result.tried)}{'*' * result.exhaustive}",
    }
    for claim, results in found.items()
    for result in results
]
page.table(pd.DataFrame(rows))
page.say("Passes are in fresh runs, with exact 95% intervals. A star: every nearer setting was tried.")

# %%
figure, ax = plots.grid(height=6)
row, ticks = 0, {}
for claim, results in found.items():
    ax.text(0.5, row, claim, ha="center", va="center", fontweight="bold", backgroundcolor="white")
    lines = [("the paper's setting", results[0].before, style.INK, "o")]
    lines += [(f"{change(r)} [{r.distance}]", r.after, style.RED, "s") for r in results if r.after]
    for label, evidence, colour, marker in lines:
        row += 1
        ticks[row] = label
        ax.plot(evidence.interval, [row, row], color=colour, linestyle="-")
        ax.plot(evidence.held / evidence.runs, row, marker=marker, color=colour)
    row += 1.3
ax.axvline(0.5, color=style.GREY, linewidth=0.8, linestyle=":", zorder=0)
ax.set(yticks=list(ticks), yticklabels=list(ticks.values()), ylim=(row - 0.5, -1), xlim=(-0.03, 1.03))
ax.set(xlabel="Share of fresh runs in which the claim holds", ylabel="Setting [distance]")
page.show(
    figure,
    "breaking_claims_breaks",
    f"Each claim at the paper's setting and at the breaks found: 95% intervals from {fresh_runs} fresh runs.",
)

# %% [markdown]
# ## What this shows
#
# At the default parameters, every claim holds at the paper's setting, but some give way sooner.
#
# - **The numbers of classes are fragile.** One rung of `epsilon` changes both "ten" and "four to six", since
#   it sets how wide a class is. With `epsilon` fixed, the search found nothing that moves the ten.
# - **That there are classes is sturdier.** Learners lose theirs when their memory is very short. Averaging
#   makes none if people are far less choosy, or if the run ends before they have had time to form.
# - **The interval rule alone is the hardest to break** on these ladders. The best candidate is a small,
#   choosier population. Fresh runs lean the same way but do not settle it, so it does not count.
# - **Achieved status fills the gaps only narrowly.** Slightly less choosy people in a slightly smaller
#   population, where the same marriages span more generations, open them again.
#   [The critical spread](critical_spread.ipynb) explains why this smoothness does not last.
#
# A confirmed break is real, but without a star a nearer one may exist, and one may always lie between
# rungs. "No break found" is weak evidence: each search tries a small part of its grid, and can miss a
# break that needs two changes at once. Here is one for learners that, at the default parameters, it missed.

# %%
hurried = simulate(paper_model("M2", epsilon=13, marriages=10_000), fresh_runs, seed)
passes = sum(classes(hurried.sel(run=run)) > 1 for run in range(fresh_runs))
page.say(f"With epsilon = 13 and marriages = 10,000, learners make classes in {passes} of {fresh_runs} runs.")
