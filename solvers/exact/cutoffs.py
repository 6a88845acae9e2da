"""The rising levels of a proof: each tree shows that nothing is feasible up to one of them.

A low level prunes far more than the best design's objective does, so a search that is cut short has
a good bound. Each level is aimed to take a few times the work of the one before, which keeps all
the earlier ones to a small part of the whole.
"""

import math
from fractions import Fraction

from cordon.solvers.exact.ranges import cutoff, least_budget
from cordon.solvers.judging.evaluator import Evaluator

AIMED_GROWTH = 2.0  # of the work from one level to the next
OVERSHOOT = 8.0  # times the work of the last level
TRIFLE = 3000.0  # units of work; a level that takes less says nothing about the next
DEAR, DEAR_FACTOR = 1e6, 1.25  # after a level of so much work, the stride grows by this at most
FIRST_STRIDE = 0.02  # of the total wait


class Levels:
    """Costs are whole numbers of a unit, and are kept exact. Total waits have no unit."""

    def __init__(self, evaluator: Evaluator, ties: bool) -> None:
        self._evaluator, self._ties, cordon = evaluator, ties, evaluator.cordon
        known = evaluator.record.lower_bound or 0.0
        self._unit = cordon.cost_unit if evaluator.criterion.from_counts else Fraction(0)
        self.bound: Fraction | float = Fraction(
            known
        )  # every design below it is judged or ruled out
        self._least_stride = self._unit * max(sum(cordon.cost_steps) // len(cordon), 1)
        if self._unit:
            steps = round(known / cordon.cost_unit * (1 - 1e-14))
            self.bound = max(least_budget(cordon), steps) * self._unit
        self._stride, self.last_work = float(self._least_stride), 0.0
        self._refused = math.inf  # the stride that was last given up

    @property
    def top(self) -> Fraction | float:
        return cutoff(self._evaluator, self._ties)

    @property
    def is_open(self) -> bool:
        if self._unit or self._evaluator.best is None:
            return self.bound < self.top + self._unit
        # A total wait moves by rounding when its design is solved again, as on resuming.
        return self.bound < self.top * (1 - 1e-6)

    def has_passed(self, level: Fraction | float) -> bool:
        return self.bound >= level + self._unit

    def floor(self) -> float:
        """No design below this needs searching again. The model understates a total wait."""
        return float(self.bound) if self._unit else -math.inf

    def next(self) -> Fraction | float:
        top = self.top
        if self._evaluator.best is None:  # all that matters is whether anything is feasible
            return top
        self._stride = self._stride or FIRST_STRIDE * float(top)
        stride = Fraction(self._stride)
        if self._unit:
            stride = max(stride // self._least_stride, 1) * self._least_stride - self._unit
        # A last step that is short would cost as much as a whole one.
        return top if self.bound + stride * Fraction(5, 4) >= top else self.bound + stride

    def is_too_far(self, level: Fraction | float, work: float, allowance: float) -> bool:
        """Whether `level` has proved so much harder than the last that a lower one is better.

        Easy levels say little about where the hard ones start, so a stride can overshoot.
        """
        stride = float(min(level, self.top) - self.bound + self._unit)
        least = float(self._least_stride) or FIRST_STRIDE * float(self.top)
        if self._evaluator.best is None or work < max(OVERSHOOT * self.last_work, allowance):
            return False
        if stride < 1.5 * least or stride >= self._refused:
            return False
        self._stride, self._refused = max(stride / 4, least), stride
        return True

    def passed(self, level: Fraction | float, work: float) -> None:
        """Note that everything up to `level` is searched, and the `work` that it took."""
        level = min(level, self.top)
        self.bound = (
            math.inf if level == math.inf else max(self.bound, Fraction(level) + self._unit)
        )
        growth = work / max(self.last_work, TRIFLE)
        factor = math.log(AIMED_GROWTH) / math.log(max(growth, math.sqrt(AIMED_GROWTH)))
        factor = min(factor, DEAR_FACTOR) if work > DEAR else factor
        self._stride = max(self._stride * max(factor, 0.25), float(self._least_stride))
        self.last_work, self._refused = work, math.inf
