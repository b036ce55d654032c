"""From the steps of a `Crossings` model to the lines that count as barriers."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from endogamy.measures.crossings import Crossings, Steps
from endogamy.measures.tables import pooled

FALSE_ALARMS = 0.01  # the chance that noise alone passes a test at any of the places where it is tried
WEAKEST = 0.65  # the largest factor that counts as a barrier
BLUR = 0.04  # steps within this share of the levels may belong to one line
LENIENCE = 0.7  # the search asks for this share of the evidence, since a line may be made of several steps
NEAR = 1 / 8  # spouses within this share of the levels lie near the diagonal
MOST_ROUNDS = 8

Line = tuple[int, ...]  # the cuts that make up one barrier


@dataclass(frozen=True)
class Lines:
    """The lines that count as barriers, each with its evidence, and two fits that have their steps.

    `whole` is the fit to couples of all kinds, and `mixed` that to spouses of different levels. Leaving
    out the others is the same as giving each level a free term for its own in-marriage.
    """

    evidence: dict[Line, float]
    whole: Steps
    mixed: Steps


def _needed(tests: int) -> float:
    """The fall in deviance that noise seldom reaches in any of this many one-sided tests."""
    return float(ndtri(FALSE_ALARMS / tests) ** 2)


def _promising(model: Crossings, steps: Steps, needed: float, tried: set[int]) -> list[int]:
    """The cuts at which a step should lower the deviance by `needed`, each given those before it.

    Scores are an approximation, so the list ends where the gains fall to a quarter of the first.
    """
    score, covariance = model.scores(steps)
    least_variance = 1e-6 * covariance.diagonal()
    cuts: list[int] = []
    while True:
        variance = covariance.diagonal()
        prevents_a_tenth = score < -0.1 * variance
        usable = prevents_a_tenth & (variance > least_variance)
        usable[[*tried, *cuts]] = False
        gain = np.divide(score**2, variance, out=np.zeros(len(score)), where=usable)
        best = int(gain.round(6).argmax())
        if gain[best] < needed:
            return cuts
        cuts.append(best)
        needed = max(needed, gain[best] / 4)
        # Take out of every other cut's score the part that the best cut explains.
        overlap = covariance[best] / variance[best]
        score = score - overlap * score[best]
        covariance = covariance - np.outer(overlap, covariance[best])


def _evidence(model: Crossings, steps: Steps, line: Line, cells: np.ndarray | None, needed: float) -> float:
    """How much the deviance rises without a line. Wald's estimate saves a fit if it is twice `needed`."""
    size, error = steps.total(line)
    if size >= 0:
        return 0.0
    if size > -math.inf:
        wald = (size / error) ** 2
        if wald > 2 * needed:
            return wald
    others = [cut for cut in steps.cuts if cut not in line]
    without = model.fit(others, cells, steps)
    return without.fit.deviance - steps.fit.deviance


def _scaled_evidence(model: Crossings, steps: Steps, line: Line, cells: np.ndarray, needed: float) -> float:
    """The same, discounted where the model fits worse than sampling explains."""
    dispersion = steps.dispersion
    return _evidence(model, steps, line, cells, needed * dispersion) / dispersion


def _without_needless(model: Crossings, steps: Steps, needed: float, cells: np.ndarray | None) -> Steps:
    """Take out the least certain step until all that are left are needed. Closed cuts stay."""

    def z_score(cut: int) -> float:
        size, error = steps.total([cut])
        return size / error

    while True:
        leaky = [cut for cut, size in zip(steps.cuts, steps.sizes, strict=True) if size > -math.inf]
        if not leaky:
            return steps
        weakest = max(leaky, key=z_score)
        if _evidence(model, steps, (weakest,), cells, needed / 2) >= needed:
            return steps
        others = [cut for cut in steps.cuts if cut != weakest]
        steps = model.fit(others, cells, steps)


def _search(model: Crossings, needed: float, cells: np.ndarray | None = None) -> Steps:
    """Add the promising steps, take out any that the others make needless, and repeat."""
    steps = model.fit((), cells)
    tried: set[int] = set()
    for _ in range(MOST_ROUNDS):
        new = _promising(model, steps, needed, tried)
        if not new:
            break
        tried.update(new)
        steps = model.fit(sorted([*steps.cuts, *new]), cells, steps)
        steps = _without_needless(model, steps, needed, cells)
    return steps


def _candidates(model: Crossings, needed: float) -> Steps:
    """Search the whole table, and again near its diagonal, where many weak lines hide each other less."""
    steps = _search(model, needed)
    near = model.higher - model.lower <= NEAR * model.levels
    mostly_near = model.counts[near].sum() > 0.8 * model.counts.sum()
    if model.levels < 40 or mostly_near:
        return steps

    def is_new(cut: int) -> bool:
        return all(abs(cut - old) > BLUR * model.levels for old in steps.cuts)

    new = [cut for cut in _search(model, needed, near).cuts if is_new(cut)]
    if not new:
        return steps
    return model.fit(sorted([*steps.cuts, *new]), near=steps)


def _depths(steps: Steps) -> np.ndarray:
    """How much each step weighs in placing its line. A closed cut must not weigh infinitely."""
    return (-steps.sizes).clip(1e-3, 5)


def _troughs(steps: Steps, levels: int, reach: float) -> np.ndarray:
    """The cuts at which the depth of the steps, smoothed over `reach` levels, has a minimum."""
    distances = np.arange(levels)[:, None] - np.array(steps.cuts)
    smoothed = np.exp(-2 * (distances / reach) ** 2) @ _depths(steps)
    rises = np.diff(smoothed) > 0
    return 1 + np.flatnonzero(~rises[:-1] & rises[1:])


def _is_a_class(table: np.ndarray, start: int, stop: int) -> bool:
    """Whether at least half of the people from level `start` to `stop - 1` marry each other."""
    levels = slice(start, stop)
    people = table[levels].sum() + table[:, levels].sum()
    married_within = 2 * table[levels, levels].sum()
    return bool(married_within >= people / 2)


def _join(table: np.ndarray, steps: Steps) -> list[Line]:
    """Group the steps into lines, so that a blurred line counts once.

    Two steps stay apart if they are far apart, if the smoothed depth of the steps has a trough
    between them, or if most of the people between them marry each other.
    """
    reach = max(BLUR * len(table), 1)
    troughs = _troughs(steps, len(table), reach)

    def belong_together(lower: int, higher: int) -> bool:
        if higher - lower > reach:
            return False
        if any(lower <= trough < higher for trough in troughs):
            return False
        return not _is_a_class(table, lower, higher)

    lines: list[Line] = []
    for cut in steps.cuts:
        if lines and belong_together(lines[-1][-1], cut):
            lines[-1] += (cut,)
        else:
            lines.append((cut,))
    return lines


def middle(steps: Steps, line: Line) -> int:
    """The median of a line's cuts, each weighted by its depth."""
    depth = _depths(steps)[np.isin(steps.cuts, line)].cumsum()
    return line[np.searchsorted(depth, depth[-1] / 2)]


def _plain_factors(table: np.ndarray, cuts: list[int]) -> np.ndarray:
    """Each cut's factor with no baseline, from the two-by-two table of the classes on either side."""
    blocks = pooled(table, np.array([0, *cuts]))
    across = blocks.diagonal(1) * blocks.diagonal(-1)
    within = blocks.diagonal() + 0.5
    return np.sqrt(across / (within[:-1] * within[1:]))


def _too_weak(table: np.ndarray, steps: Steps, lines: list[Line]) -> list[Line]:
    """The lines whose factor is too large, with the baseline or without it. The weakest is first."""
    plain_factors = _plain_factors(table, [middle(steps, line) for line in lines])
    factors = {}
    for line, plain in zip(lines, plain_factors, strict=True):
        size, _ = steps.total(line)
        fitted = math.exp(min(size, 0))
        factors[line] = max(plain, fitted)
    weak = [line for line in lines if factors[line] > WEAKEST]
    return sorted(weak, key=lambda line: -factors[line])


def _crossing_at_most_one(model: Crossings, lines: list[Line]) -> np.ndarray:
    """The mask of the cells that cross one of the lines, or none.

    Whoever will cross one line may mind a second no more, so the other marriages would make each line
    look weaker than it is.
    """
    crossed = np.zeros(len(model.counts))
    for line in lines:
        crossed += model.crosses(line).any(axis=1)
    return crossed <= 1


def _judge(
    model: Crossings, table: np.ndarray, whole: Steps, lines: list[Line], cells: np.ndarray
) -> tuple[Lines, list[Line]]:
    """The lines with their evidence among mixed marriages, and those that fail, the worst first.

    A line was picked from among all the cuts, so it must pass a test that allows for all of them. It must
    also be strong among mixed marriages alone, and pass a test there that allows for the other lines.
    """
    among_cuts, among_lines = _needed(model.levels - 1), _needed(len(lines))
    mixed_cells = cells & (model.lower != model.higher)
    if not model.counts[mixed_cells].any():
        return Lines({}, whole, whole), lines
    mixed = model.fit(whole.cuts, mixed_cells, whole)
    evidence = {line: _scaled_evidence(model, mixed, line, mixed_cells, among_cuts) for line in lines}
    weak = _too_weak(table, mixed, lines)

    def passes(line: Line) -> bool:
        if line in weak or evidence[line] < among_lines:
            return False
        if evidence[line] >= among_cuts:
            return True
        return _scaled_evidence(model, whole, line, cells, among_cuts) >= among_cuts

    failing = [line for line in lines if not passes(line)]
    return Lines(evidence, whole, mixed), sorted(failing, key=lambda line: evidence[line])


def find(model: Crossings, table: np.ndarray) -> Lines:
    """The lines that are barriers. The worse half of those that fail are dropped, until none does."""
    whole = _candidates(model, LENIENCE * _needed(model.levels - 1))
    lines = _join(table, whole)
    while True:
        cuts = sum(lines, ())
        cells = _crossing_at_most_one(model, lines)
        fitted_other_cells = (whole.cells & ~cells).any()
        if cuts != whole.cuts or fitted_other_cells:
            whole = model.fit(cuts, cells, whole)
        if not lines:
            return Lines({}, whole, whole)
        failing = _too_weak(table, whole, lines)
        if not failing:
            found, failing = _judge(model, table, whole, lines, cells)
            if not failing:
                return found
        worse_half = failing[: math.ceil(len(failing) / 2)]
        lines = [line for line in lines if line not in worse_half]
