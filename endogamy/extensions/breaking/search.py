"""The search of a grid for the nearest point at which a claim is broken. It knows nothing of models."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import TypeAlias

import numpy as np

from endogamy.extensions.breaking.evidence import Evidence

SWARM, PATIENCE = 12, 30  # the optimiser's candidates, and its generations
MOST_PASSED_OVER = 10_000  # such points use none of the budget, so they need a limit of their own

Point: TypeAlias = tuple[int, ...]  # steps from the model's own value, for each parameter
Bounds: TypeAlias = Sequence[tuple[int, int]]  # the lowest and highest step, for each parameter


def distance_of(point: Point) -> int:
    """The number of steps from the origin."""
    return sum(abs(step) for step in point)


def furthest(bounds: Bounds) -> int:
    """The greatest distance of any point within the bounds."""
    return sum(max(-low, high) for low, high in bounds)


def shell(bounds: Bounds, distance: int) -> Iterator[Point]:
    """Every point at exactly this distance, in ascending order.

    `bounds` holds the lowest and highest step of each parameter.
    """
    if not bounds:
        yield ()
        return
    (low, high), *other_bounds = bounds
    reach_of_others = furthest(other_bounds)
    for step in range(max(low, -distance), min(high, distance) + 1):
        steps_left = distance - abs(step)
        if steps_left <= reach_of_others:
            for other_steps in shell(other_bounds, steps_left):
                yield (step, *other_steps)


class _Spent(Exception):
    """The budget has run out."""


class Search:
    """The search for the nearest point that a trial finds broken. No point is tried twice.

    `bounds` holds the lowest and highest step of each parameter. `trial` gives the evidence at a point, and
    whether that breaks the claim. `fault_at` gives the reason why a point cannot be tried, or None if it can.
    """

    def __init__(
        self,
        bounds: Bounds,
        trial: Callable[[Point], tuple[Evidence, bool]],
        fault_at: Callable[[Point], str | None] = lambda point: None,
    ) -> None:
        self.bounds = bounds
        self.trial = trial
        self.fault_at = fault_at
        self.tried: dict[Point, tuple[Evidence, bool]] = {}
        self.passed_over: dict[Point, str] = {}
        self.best: Point | None = None
        self.beyond = furthest(bounds) + 1
        self.limit = 0  # on the number tried, by the end of the present stage

    @property
    def nearest(self) -> int:
        """The distance of the best break so far, or one past the furthest point."""
        return self.beyond if self.best is None else distance_of(self.best)

    def run(self, budget: int, seed: int) -> bool:
        """Try at most `budget` points, and say whether they include every one nearer than the best."""
        self.limit = budget
        with suppress(_Spent):
            self._move_each_alone()

        self.limit = (budget + len(self.tried)) // 2  # half of what is left
        with suppress(_Spent):
            self._evolve(seed)

        self.limit = budget
        try:
            self._walk_back()
            self._try_all_nearer()
        except _Spent:
            return False
        return True

    def _visit(self, point: Point) -> None:
        """Try a point, if it is new, could be the answer, and can be tried."""
        is_new = point not in self.tried and point not in self.passed_over
        could_be_answer = 0 < distance_of(point) < self.nearest
        if not (is_new and could_be_answer):
            return
        if fault := self.fault_at(point):
            if len(self.passed_over) >= MOST_PASSED_OVER:
                raise _Spent
            self.passed_over[point] = fault
            return
        if len(self.tried) >= self.limit:
            raise _Spent
        evidence, broken = self.trial(point)
        self.tried[point] = evidence, broken
        if broken:
            self.best = point

    def _move_each_alone(self) -> None:
        for parameter, (low, high) in enumerate(self.bounds):
            self._bisect(parameter, direction=-1, most_steps=-low)
            self._bisect(parameter, direction=1, most_steps=high)

    def _bisect(self, parameter: int, direction: int, most_steps: int) -> None:
        """Try one parameter at its furthest useful value, and close in if the claim does not hold there."""
        origin = (0,) * len(self.bounds)
        safe_steps = 0
        most_steps = min(most_steps, self.nearest - 1)
        steps = most_steps
        while steps > safe_steps:
            point = _with_step(origin, parameter, direction * steps)
            self._visit(point)
            if point == self.best or point in self.passed_over:
                most_steps = steps - 1
            else:
                safe_steps = steps
            steps = (safe_steps + most_steps + 1) // 2

    def _evolve(self, seed: int) -> None:
        """Let SciPy's differential evolution move all the parameters at once."""
        from scipy.optimize import differential_evolution

        rng = np.random.default_rng(seed)
        low, high = np.transpose(self.bounds)
        try:
            differential_evolution(
                self._cost,
                self.bounds,
                init=rng.integers(low, high, (SWARM, len(low)), endpoint=True),
                integrality=[True] * len(low),
                strategy="rand1bin",  # with long jumps: until a break is found, there is little slope
                mutation=(0.7, 1.3),
                recombination=1,
                maxiter=PATIENCE,
                atol=-1,  # equal costs are a plateau, not convergence
                tol=0,
                polish=False,
                seed=rng,
            )
        except RuntimeError as error:
            if isinstance(error.__cause__, TypeError | ValueError):  # which SciPy disguises as its own
                raise error.__cause__ from None
            raise

    def _cost(self, steps: np.ndarray) -> float:
        """A break costs its distance. A point where the claim held costs more, and one not tried most."""
        point = tuple(round(step) for step in steps)
        self._visit(point)
        if point not in self.tried:
            return self.beyond + 1 + distance_of(point)
        evidence, broken = self.tried[point]
        if broken:
            return distance_of(point)
        return self.beyond + evidence.held / evidence.runs

    def _walk_back(self) -> None:
        """Undo each change, wholly or by one step, for as long as the claim stays broken."""
        start = None
        while self.best is not None and self.best != start:
            start = self.best
            for parameter in range(len(start)):
                self._visit(_with_step(self.best, parameter, 0))
            for parameter in range(len(start)):
                step = self.best[parameter]
                one_step_back = step - int(np.sign(step))
                self._visit(_with_step(self.best, parameter, one_step_back))

    def _try_all_nearer(self) -> None:
        """Go through the points, nearest first, until none is left that is nearer than the best."""
        for distance in range(1, self.beyond):
            for point in shell(self.bounds, distance):
                if distance >= self.nearest:
                    return
                self._visit(point)


def _with_step(point: Point, parameter: int, step: int) -> Point:
    steps = list(point)
    steps[parameter] = step
    return tuple(steps)
