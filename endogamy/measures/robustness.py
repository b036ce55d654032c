"""The harder settings in which the notebooks try their conclusions, and what the marriages show there."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from endogamy.measures.barriers import find_barriers
from endogamy.measures.classes import Classes, find_classes
from endogamy.measures.gaps import find_gaps
from endogamy.measures.tables import pooled
from endogamy.model import Model, paper_model
from endogamy.simulation import simulate

STALLED = "stalled"  # said of a run whose last window holds no marriage


def _trials_of(model: Model) -> dict[str, dict[str, Any]]:
    """What each trial changes in a model. This is the one definition of the trials."""
    fewer_at_each_level = range(model.levels, 0, -1)
    return {
        "as above": {},
        "ε = 49": {"epsilon": 49},
        "pyramid": {"female_distribution": fewer_at_each_level, "male_distribution": fewer_at_each_level},
        f"{10 * model.marriages:,} marriages": {"marriages": 10 * model.marriages},
    }


# The same trials for a model of the paper's size, as changes to give to `paper_model`.
_HEADINGS = ("The paper's settings", "Epsilon 49", "A pyramid", "A million marriages")
TRIALS: Mapping[str, Mapping[str, Any]] = dict(zip(_HEADINGS, _trials_of(Model()).values(), strict=True))
SHORT_TRIALS = {heading: changes for heading, changes in TRIALS.items() if "marriages" not in changes}


def harder(model: Model) -> dict[str, Model]:
    """The four trials of a model by short names, sampled as by `ending`.

    They are the model as it is, tolerant, on a pyramid, and ten times as long.
    """
    return {name: ending(model.replace(**changes)) for name, changes in _trials_of(model).items()}


def pyramid(model: Model) -> Model:
    """Give a model founders whose numbers fall evenly: with 100 levels, 100 at the bottom to 1 at the top."""
    return model.replace(**_trials_of(model)["pyramid"])


def ending(model: Model) -> Model:
    """Sample a model only twice, which saves time and memory. Its runs stay the same, marriage for marriage.

    The last window is the last 10,000 marriages, or the second half of a shorter run.
    """
    last_window = min(Model.sample_every, model.marriages // 2)
    return model.replace(sample_every=model.marriages - last_window)


def classes(tables: ArrayLike) -> np.ndarray:
    """The number of classes in each table of (run, wife, husband), or NaN where the run had stalled."""
    counts = [_classes_in(table).count if table.any() else np.nan for table in np.asarray(tables)]
    return np.array(counts)


def count_barriers(tables: ArrayLike, pool: int = 1) -> np.ndarray:
    """The number of barriers in each table of (run, wife, husband), or NaN where the run had stalled.

    It is 0 both where there is none and where the table cannot tell. `pool` neighbouring levels are merged
    first. Pairs make the search twice as fast, but blur a line that runs through a pair.
    """
    counts = []
    for table in np.asarray(tables):
        merged = pooled(table, np.arange(0, len(table), pool))
        counts.append(find_barriers(merged, couples=merged.sum()).count if merged.any() else np.nan)
    return np.array(counts)


def count_gaps(censuses: ArrayLike) -> np.ndarray:
    """The number of gaps in each census of (run, sex, status), with the sexes counted together."""
    return np.array([find_gaps(census.sum(axis=0)).count for census in np.asarray(censuses)])


def tally(counts: ArrayLike) -> str:
    """Put a count for each run into words, with the share of runs that give the commonest. NaN is a stall.

    >>> tally([9, 9, 9])
    '9 in 3 of 3 runs'
    >>> tally([4, 5, 5, np.nan])
    '4 to 5 (5 in 2 of 3 runs); another 1 of 4 stalled'
    """
    every_run = np.asarray(counts, dtype=float)
    lasting = [int(count) for count in every_run if not np.isnan(count)]
    if not lasting:
        return STALLED
    words = _commonest(lasting)
    if len(set(lasting)) > 1:
        words = f"{_span(lasting)} ({words})"
    if len(lasting) < len(every_run):
        words += f"; another {len(every_run) - len(lasting)} of {len(every_run)} {STALLED}"
    return words


def barriers(tables: ArrayLike) -> str:
    """Say how many barriers the tables of (run, wife, husband) show, and in how many if they disagree.

    The answer is like "9", "none", "7 to 9 (9 in 12 of 20 runs)" or "1 to 3 in 14 of 20 runs, cannot
    tell in 6".
    """
    answers = [_barriers_in(table) for table in np.asarray(tables)]
    counts = [answer for answer in answers if isinstance(answer, int)]
    verdicts = Counter(answer for answer in answers if isinstance(answer, str))
    if len(set(answers)) == 1:
        return str(answers[0])
    if not verdicts:
        return f"{_span(counts)} ({_commonest(counts)})"

    runs_by_answer = verdicts.most_common()
    if counts:
        runs_by_answer.insert(0, (_span(counts), len(counts)))
    shares = [f"{answer} in {runs}" for answer, runs in runs_by_answer]
    shares[0] += f" of {len(answers)} runs"
    return ", ".join(shares)


def outcome(model: Model, runs: int, seed: int, barriers: bool = True) -> str:
    """Run a model, and put the last window of its runs into words. `barriers` take longer than the runs.

    The answer is like "4 to 5 classes (5 in 12 of 20 runs; index 1.00); barriers: cannot tell". Runs that
    stalled are counted at the end, and left out of the rest.
    """
    last_tables = simulate(model, runs, seed)["marriages"].values[:, -1]
    lasting = [table for table in last_tables if table.any()]
    if not lasting:
        return STALLED
    parts = [_about_classes(lasting)]
    if barriers:
        parts.append(_about_barriers(lasting))
    if len(lasting) < runs:
        parts.append(f"another {runs - len(lasting)} of {runs} {STALLED}")
    return "; ".join(parts)


def trials(*names: str, runs: int, seed: int) -> pd.DataFrame:
    """The `outcome` of each of the four `TRIALS` (rows) for the paper's models with these names (columns)."""
    return _outcomes(names, TRIALS, runs, seed, barriers=True)


def class_trials(*names: str, runs: int, seed: int) -> pd.DataFrame:
    """Like `trials`, but quick enough for many runs: only epsilon 49 and the pyramid, and no barriers."""
    changed = {heading: changes for heading, changes in SHORT_TRIALS.items() if changes}
    return _outcomes(names, changed, runs, seed, barriers=False)


def _outcomes(
    names: Sequence[str], chosen: Mapping[str, Mapping[str, Any]], runs: int, seed: int, barriers: bool
) -> pd.DataFrame:
    columns = {}
    for name in names:
        heading = f"{name}, {paper_model(name).strategy}"
        models = [ending(paper_model(name, **changes)) for changes in chosen.values()]
        columns[heading] = [outcome(model, runs, seed, barriers) for model in models]
    return pd.DataFrame(columns, pd.Index(chosen, name="Trial"))


def _classes_in(table: np.ndarray) -> Classes:
    # The equation's expected counts are fractions, which would otherwise be taken for weights.
    return find_classes(table, couples=table.sum())


def _barriers_in(table: np.ndarray) -> int | str:
    """The number of barriers, or in words why there is no number."""
    if not table.any():
        return STALLED
    found = find_barriers(table, couples=table.sum())
    return found.count if found.count else found.verdict


def _about_classes(tables: Sequence[np.ndarray]) -> str:
    found = [_classes_in(table) for table in tables]
    counts = [each.count for each in found]
    index = f"index {np.mean([each.index for each in found]):.2f}"
    if len(set(counts)) > 1:
        return f"{_span(counts)} classes ({_commonest(counts)}; {index})"
    noun = "class" if counts[0] == 1 else "classes"
    return f"{counts[0]} {noun} ({index})"


def _about_barriers(tables: Sequence[np.ndarray]) -> str:
    return f"barriers: {barriers(tables)}"


def _span(counts: Sequence[int]) -> str:
    if min(counts) == max(counts):
        return str(counts[0])
    return f"{min(counts)} to {max(counts)}"


def _commonest(counts: Sequence[int]) -> str:
    """The commonest count, and its share of the runs. A tie goes to the lower count."""
    count, runs = Counter(sorted(counts)).most_common(1)[0]
    return f"{count} in {runs} of {len(counts)} runs"
