"""Which groups clearly marry within, and whether one of them does so most.

Both tests allow for the number of groups, so that among hundreds of clans none stands out by luck.
"""

from collections.abc import Sequence

import numpy as np

from endogamy.measures.groups import chance_of_so_many, four_counts, group_endogamy

FALSE_ALARMS = 0.025  # for all groups together: one tail of a test at 5%
FEWEST_MARRIAGES = 3  # nothing is said of a group with fewer in-marriages


def clear_groups(parts: Sequence[np.ndarray]) -> list[int]:
    """The positions of groups with more in-marriages than chance gives, by exact tests and Holm's method.

    `parts` are tables of couples on the same groups, and chance is reckoned within each.
    """
    counts = np.stack([four_counts(table) for table in parts], axis=1)  # by group, part and kind of couple
    in_marriages = counts[:, :, 0].sum(axis=1).round(6)
    candidates = np.flatnonzero(in_marriages >= FEWEST_MARRIAGES).tolist()
    chances = {group: chance_of_so_many(counts[group]) for group in candidates}
    clear: list[int] = []
    for group in sorted(candidates, key=chances.__getitem__):
        groups_left = len(counts) - len(clear)
        if chances[group] > FALSE_ALARMS / groups_left:
            break
        clear.append(group)
    return sorted(clear)


def strongest_group(table: np.ndarray, groups: Sequence[int]) -> int | None:
    """Of two or more positions, that of the group whose odds ratio is clearly above the others', if any.

    Its interval is widened for the number of groups in the table, since it was picked from them all.
    """
    couples = float(table.sum())
    usual = group_endogamy(table, couples=couples).loc[list(groups)]
    top = int(usual["log_odds_ratio"].idxmax())
    widened = group_endogamy(table, couples=couples, confidence=1 - 2 * FALSE_ALARMS / len(table))
    if widened["low"][top] > usual["high"].drop(top).max():
        return top
    return None
