# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # My project: what if the sexes are not equally choosy?
#
# This notebook takes one question from a rule to a report. Run it as it is, then make it yours: change the
# title, the rule and the words. `make` never touches the folder `mine/`, and git ignores it, so keep a copy.
#
# We start from the paper's model M6. People have a status from 0 to 99, refuse anyone more than 9 levels
# below themselves, and have children who take the parents' average. That splits the ladder into classes.
# Here we let the men stay as they are, and vary how far down a woman will marry.

# %% tags=["parameters"]
tolerances = [2, 5, 9, 14, 20, 30]  # how many levels down a woman will marry
population = 10000
marriages = 100000
runs = 10
seed = 0

# %%
import matplotlib.pyplot as plt
import seaborn as sns

import endogamy
from endogamy.measures.small_societies import chance_warning

sns.set_theme(style="ticks")

# %% [markdown]
# ## 1. A rule
#
# A rule is given the chooser's sex, its *aspiration* and the suitor's status, and answers yes or no. In M6
# the aspiration is the chooser's own status. `rule_for` makes one rule for each tolerance.


# %%
def rule_for(tolerance):
    def accept(sex, aspiration, suitor):
        limit = tolerance if sex == "female" else 9
        return suitor >= aspiration - limit

    return accept


# %% [markdown]
# ## 2. A sweep
#
# A sweep runs every rule several times, and gives a table with a row for each run. Each rule is labelled by
# its key in `rules`.

# %%
model = endogamy.paper_model("M6", population=population, marriages=marriages)
rules = {tolerance: rule_for(tolerance) for tolerance in tolerances}
table = endogamy.sweep(model, {"accept": rules}, runs=runs, seed=seed)
table = table.rename(columns={"accept": "tolerance"})
table.groupby("tolerance")[["classes", "index", "stalled"]].mean().round(2)

# %% [markdown]
# `classes` counts the classes at the end of a run, and `index` goes from 0 for none to 1 for closed ones.
# `stalled` is the share of runs in which nobody could marry any more.
#
# In a small society chance alone makes classes, the more so the choosier its people are. The library can
# judge that only for the paper's rule, so we ask about one whose couples lie as close together as our
# choosiest.

# %%
similar = model.replace(epsilon=(min(tolerances) + 9) // 2)
print(chance_warning(similar) or "At this size there is no warning of chance classes.")

# %% [markdown]
# ## 3. A figure
#
# It is 6.5 inches wide, like the text on a page, so its words keep their size in a report.

# %%
figure, ax = plt.subplots(figsize=(6.5, 3.8), layout="constrained")
sns.lineplot(table, x="tolerance", y="classes", errorbar=("pi", 100), marker="o", ax=ax)
ax.set_title(f"Classes and the women's tolerance\n(mean and range of {runs} runs)")
ax.set(xlabel="Levels down that a woman will marry", ylabel="Classes at the end", ylim=(0, None))
sns.despine()
figure.savefig("classes.png", dpi=200)
table.to_csv("classes.csv", index=False)

# %% [markdown]
# *Say here what the figure shows, and for which settings.*
#
# ## 4. A report
#
# Save the notebook. Then this command, in the project's folder, runs it again and writes `mine/project.html`,
# a page without code that opens in any browser. Under conda, leave out `.venv/bin/`.
#
# ```sh
# .venv/bin/jupyter nbconvert --to html --execute --no-input mine/project.ipynb
# ```
#
# ## Exercises
#
# The first two need only the playground, `playground/index.html`. Answers are in `examples/answers.py`.
#
# 1. Set epsilon to 19. Predict the number of classes among rational clones (S1), and among people who compare
#    suitors with themselves (S3) and whose children take the parents' average. Then look.
# 2. Set epsilon back to 9, with children who take the average. Run S1 and S3, and then both again with a luck
#    of 4. Which society keeps its classes, and why?
# 3. Does our rule make classes without inheritance? Run the sweep on M3, whose children are clones.
# 4. Let children take the higher of their parents' statuses, with a rule `inherit(sex, mother, father)`.
#    What becomes of the mean status, and why?
# 5. Run M3, which makes no classes, with an epsilon of 4 and with 200, 1,000 and 10,000 agents. How many
#    classes are counted? What follows for a project of your own?
