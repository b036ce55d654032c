# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Answers to the starter notebook's exercises
#
# Try them first. To run this file, use `.venv/bin/python examples/answers.py`, or open it in JupyterLab with
# *Open With > Notebook*. Each answer is for 20 runs, with even founders and the paper's other settings.

# %%
import endogamy


def sweep(name, settings):
    return endogamy.sweep(endogamy.paper_model(name), settings, runs=20, seed=0)


def classes_by(table, columns):
    return table.groupby(columns)["classes"].agg(["min", "mean", "max"])


# %% [markdown]
# ## 1. One tolerance, two ways to classes
#
# Five, and two. The best rational agents accept the top 20 levels, the best of the rest do the same, and so
# on down the ladder. Under S3 a person can marry 19 levels up or down, so averaging draws a stretch about
# twice as wide into one peak. The playground shows one run; here are many.

# %%
rational_clones = sweep("M1", {"epsilon": [19]})
averaging = sweep("M6", {"epsilon": [19]})
print(classes_by(rational_clones, "epsilon"))
print(classes_by(averaging, "epsilon"))

# %% [markdown]
# ## 2. Which classes survive luck?
#
# The rational agents keep all ten, while under S3 four or five classes become one. Under S3 people were kept
# apart only because so few lived between the peaks, and luck fills those stretches. Rational agents refuse
# anyone below their line, however close. A child whom luck carries across it marries in its new class.

# %%
luck = sweep("M4", {"strategy": ["rational", "interval"], "achieved_sd": [0, 4]})
print(classes_by(luck, ["strategy", "achieved_sd"]))

# %% [markdown]
# ## 3. Our rule among clones
#
# It makes no classes. The band of marriages grows narrower or wider on one side, but everyone's circle still
# overlaps their neighbour's. So the classes in the starter notebook came from inheritance.


# %%
def rule_for(tolerance):
    def accept(sex, aspiration, suitor):
        limit = tolerance if sex == "female" else 9
        return suitor >= aspiration - limit

    return accept


rules = {tolerance: rule_for(tolerance) for tolerance in [2, 5, 9, 14, 20, 30]}
clones = sweep("M3", {"accept": rules})
print(classes_by(clones, "accept"))

# %% [markdown]
# ## 4. Children take the higher status
#
# The mean status rises, where under averaging it stays near 49.5. Whenever spouses differ, the lower status
# is lost and the higher is doubled, and nothing ever brings a status down.


# %%
def higher(sex, mother, father):
    return max(mother, father)


inheriting = sweep("M6", {"inherit": {"average": None, "higher": higher}})
print(inheriting.groupby("inherit")["status_mean"].agg(["min", "mean", "max"]).round(1))

# %% [markdown]
# ## 5. Classes that are only chance
#
# With 200 or 1,000 agents the count is usually above one, and with 10,000 it is one. Among few founders
# some statuses are nearly empty, so that few marriages cross them. Before you credit a rule with classes,
# run M3 at the same size as a control.

# %%
sizes = sweep("M3", {"epsilon": [4], "population": [200, 1000, 10_000]})
print(classes_by(sizes, "population"))
