"""The rising cutoffs of a proof: each tree shows that nothing is feasible up to one of them.

A low cutoff prunes far more than the best design's objective does, so a search that is cut short
has a good bound. So strides are short while the goal is far off. Near it they are long, which keeps
all the earlier cutoffs to a small part of the whole.
"""

import math
from fractions import Fraction

from cordon.solvers.exact import ranges
from cordon.solvers.judging.evaluator import Evaluator

SHORT, LONG = 2.0, 6.0  # the growth of the work from one cutoff to the next that a stride aims at
OVERSHOOT = 16.0  # times the work of the last cutoff
TRIFLE = 3000.0  # units of work; a cutoff that takes less says nothing about the next
DEAR, DEAR_FACTOR = 1e6, 1.5  # the stride may double, but after so much work only grow by this
LEAST_STRIDE = 0.02  # of the total wait


class Cutoffs:
    """Costs are whole numbers of a unit, and are kept exact. Total waits have no unit."""

    def __init__(self, evaluator: Evaluator, ties: bool) -> None:
        self._evaluator, self.ties, cordon = evaluator, ties, evaluator.cordon
        known = evaluator.record.lower_bound or 0.0
        self._unit = cordon.cost_unit if evaluator.criterion.from_counts else Fraction(0)
        self.bound: Fraction | float = Fraction(known)  # all below it is judged or ruled out
        self._least_stride = self._unit * max(sum(cordon.cost_steps) // len(cordon), 1)
        if self._unit:
            steps = round(known / cordon.cost_unit * (1 - 1e-14))
            self.bound = max(ranges.least_budget(cordon), steps) * self._unit
        self._stride, self.last_work = float(self._least_stride), 0.0
        self._refused = math.inf  # the stride that was last given up

    @property
    def ceiling(self) -> Fraction | float:
        return ranges.ceiling(self._evaluator, self.ties)

    @property
    def _shortest(self) -> float:
        """Without a least stride, work that varies by chance could shorten them without end."""
        return float(self._least_stride) or LEAST_STRIDE * float(self.ceiling)

    @property
    def is_open(self) -> bool:
        if self._unit or self._evaluator.best is None:
            return self.bound < self.ceiling + self._unit
        # A total wait moves by rounding when its design is solved again, as on resuming.
        return self.bound < self.ceiling * (1 - 1e-6)

    def has_passed(self, cutoff: Fraction | float) -> bool:
        return self.bound >= cutoff + self._unit

    def floor(self) -> float:
        """No design below this needs searching again. The model understates a total wait."""
        return float(self.bound) if self._unit else -math.inf

    def next(self) -> Fraction | float:
        """Whole strides short of the goal: a short last step would cost as much as a whole one."""
        if self._evaluator.best is None:  # all that matters is whether anything is feasible
            return self.ceiling
        self._stride = max(self._stride, self._shortest)
        stride, goal = Fraction(self._stride), self._goal()
        if self._unit:
            stride = max(round(stride / self._least_stride), 1) * self._least_stride
        strides = math.ceil((goal + self._unit - self.bound) / stride - Fraction(1, 4))
        return goal - max(strides - 1, 0) * stride

    def _goal(self) -> Fraction | float:
        """The ceiling, or the lower cutoff that would meet the gap target."""
        record = self._evaluator.record
        enough: Fraction | float = (record.cost or 0.0) * (1 - record.gap)
        if self._unit:
            enough = (math.ceil(enough / self._unit - 1e-9) - 1) * self._unit
        else:
            enough *= 1 + 1e-9
        is_ahead = record.gap and not self.has_passed(enough)
        return min(enough, self.ceiling) if is_ahead else self.ceiling

    def retreat(self, cutoff: Fraction | float, work: float, slice_work: float) -> bool:
        """Shorten the stride and say so, if `cutoff` has proved far harder than the last.

        Easy cutoffs say little about where the hard ones start, so a stride can overshoot.
        """
        stride = float(min(cutoff, self.ceiling) - self.bound + self._unit)
        least = self._shortest
        if self._evaluator.best is None or work < max(OVERSHOOT * self.last_work, slice_work / 2):
            return False
        if stride < 1.5 * least or stride >= self._refused:
            return False
        self._stride, self._refused = max(stride / 4, least), stride
        return True

    def passed(self, cutoff: Fraction | float, work: float) -> None:
        """Note that everything up to `cutoff` is searched, and the `work` that it took."""
        cutoff = min(cutoff, self.ceiling)
        taken = float(cutoff + self._unit - self.bound)
        self.bound = (
            math.inf if cutoff == math.inf else max(self.bound, Fraction(cutoff) + self._unit)
        )
        growth = max(work / max(self.last_work, TRIFLE), 1.01)
        short, long = (taken * math.log(aim, growth) for aim in (SHORT, LONG))
        aimed = long if self._goal() - self.bound < 2 * long else short
        most = self._stride * (DEAR_FACTOR if work > DEAR else 2.0)
        self._stride = max(min(aimed, most), self._stride / 4)
        self.last_work, self._refused = work, math.inf
