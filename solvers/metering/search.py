"""The most trips that a design admits: local search for an answer, and boxes for a bound."""

import heapq
import math
from itertools import count, product

import numpy as np

from cordon.solvers.judging.record import Stop
from cordon.solvers.metering.climbing import climb, last_that_holds, snapped
from cordon.solvers.metering.interpolation import overload_rows
from cordon.solvers.metering.program import maximise
from cordon.solvers.metering.trials import Trials
from cordon.support.values import Bools, Floats

MOST_WORK = 30e6  # without a time limit; about half a minute
BOX_WORK = 1000  # besides one unit for each link and pair
MOST_SIDES = 6  # of a box, which has 2 to that power corners
SHORTEST_SIDE = 1e-7  # of the bound; a smaller box is left in it
FIRST_RESTART = 16  # local search starts anew after so many halvings, and each time they double
WORTHWHILE = 1e-4  # of the best answer; so does a corner that is better by this
CUT_ROUNDS = 30
ROUNDING = 1e-9


class Search:
    """At any moment, no feasible point admits more than `bound`. It is 0 if none admits anyone."""

    def __init__(self, trials: Trials, metered: Bools, gap: float) -> None:
        self.trials, self.gap = trials, gap
        self.low, self.high = np.where(metered, 0.0, trials.demand), trials.demand
        self.stranded = np.zeros(len(metered), bool)
        self._bound = float(self.high.sum())
        self._cuts, self._served = np.empty((0, len(metered))), np.empty(0)

    @property
    def bound(self) -> float:
        return max(self._bound, self.trials.most)

    @property
    def is_closed(self) -> bool:
        return self.bound - self.trials.most <= self.gap * self.trials.most

    def run(self) -> None:
        trials, low = self.trials, self.low
        barred = trials.least_times(trials.on_queues(trials.limit == 0)) > 0
        self.stranded = np.bincount(trials.origin_of, barred) > 0
        high = self.high = np.where(self.stranded, 0.0, self.high)
        self._bound = float(high.sum()) if (low <= high).all() else 0.0
        if not self._bound or trials(high).holds:
            return
        hopeful = self._cut(np.ones(len(trials.queues)))
        if not self.bound:
            return
        starts = [last_that_holds(trials, low, high)]
        if trials.record.time_limit == math.inf:
            trials.record.on_check = self._limit_work
        for _ in range(CUT_ROUNDS):
            dearer = trials(hopeful).time[trials.queues] - trials.limit_time
            dearer = np.where(np.isfinite(dearer), np.maximum(dearer, 0.0), 0.0)
            before = hopeful
            for weights in (dearer, dearer > 0, dearer > dearer.max(initial=0.0) / 2):
                hopeful = self._cut(weights)
            if (hopeful == before).all():
                break
        starts.append(last_that_holds(trials, low, hopeful))
        for start in sorted(starts, key=lambda start: -start.admitted.sum()):
            climb(trials, start, low, high)
            if self.is_closed:
                return
        if (low < high).sum() <= MOST_SIDES:
            self._halve_boxes()

    def _limit_work(self) -> None:
        if self.trials.record.work > MOST_WORK:
            raise Stop("work limit")

    def _cut(self, weights: Floats | Bools) -> Floats:
        """Add these weights' crossing cut, and return the point that admits most by all cuts."""
        trials, size = self.trials, len(self.low)
        least = trials.least_times(trials.on_queues(weights))
        if trials.theta:
            pays = np.full(size, least.max())
            np.minimum.at(pays, trials.origin_of[trials.used], least[trials.used])
        else:
            paid = np.bincount(trials.origin_of, least * trials.problem.demand.trips)
            pays = paid / np.where(paid > 0, trials.demand, 1.0)
        self._cuts = np.vstack([self._cuts, np.where(self.high > 0, pays, 0.0)])
        self._served = np.append(self._served, weights @ trials.limit * (1 + ROUNDING))
        point, bound = maximise(np.ones(size), self._cuts, self._served, self.low, self.high)
        self._bound = min(self._bound, bound) if bound >= self.low.sum() else 0.0
        return snapped(point, self.low, self.high)

    def _halve_boxes(self) -> None:
        """Rule out all that would break the gap, the box with the highest bound first."""
        left_in = self.trials.most * (1 + self.gap * (1 - ROUNDING))
        level = max(left_in, float(self.low.sum()))
        # To admit so many, no origin can hold back more than all do together.
        base = np.maximum(self.high - (self.high.sum() - level), self.low)
        first = np.array([[0.0, 1.0]] * max(int((self.low < self.high).sum()), 1))
        first[0] = np.maximum(np.array([level, self._bound]) - base.sum(), 0.0)
        order, halvings = count(), 0
        boxes = [(-self._bound, next(order), first)]
        while boxes and -boxes[0][0] > left_in and not self.is_closed:
            inherited, _, box = heapq.heappop(boxes)
            corners = self._corners(box, base)
            bound, point = self._box_bound(corners)
            cube = corners.reshape(*[2] * len(box), -1)
            sides = [np.abs(np.diff(cube, axis=k)).sum(axis=-1).max() for k in range(len(box))]
            if (bound := min(bound, -inherited)) >= level * (1 - ROUNDING):
                halvings += 1
                is_due = halvings >= FIRST_RESTART and halvings.bit_count() == 1
                self._restart(corners, point if is_due else None)
                if max(sides) <= SHORTEST_SIDE * bound:
                    left_in = max(left_in, bound)
                for end in (0, 1) if bound > left_in else ():
                    half, side = box.copy(), np.argmax(sides)
                    half[side, end] = box[side].mean()
                    heapq.heappush(boxes, (-min(bound, base.sum() + half[0, 1]), next(order), half))
            self._bound = float(max(left_in, -boxes[0][0] if boxes else 0.0))

    def _restart(self, corners: Floats, otherwise: Floats | None) -> None:
        """Climb from a corner that may beat the best answer, or else from near the other point."""
        trials, low, high = self.trials, self.low, self.high
        better = corners[np.minimum(corners, high).sum(axis=1) > trials.most * (1 + WORTHWHILE)]
        held = (corner for corner in better if trials(corner, gentle=True).holds)
        if (aim := max(held, key=np.sum, default=otherwise)) is not None:
            climb(trials, last_that_holds(trials, low, snapped(aim, low, high)), low, high)

    def _corners(self, box: Floats, base: Floats) -> Floats:
        """A box's first side is the total beyond `base`, so that it can be thin where that counts.

        Each other side is the share that one origin takes of what the earlier ones leave.
        """
        ends, free = np.array(list(product(*box))), self.low < self.high
        left = np.cumprod(np.column_stack([ends[:, 0], 1 - ends[:, 1:]]), axis=1)
        corners = np.tile(base, (len(ends), 1))
        corners[:, free] += left * np.column_stack([ends[:, 1:], np.ones(len(ends))])
        return corners

    def _box_bound(self, corners: Floats) -> tuple[float, Floats]:
        """The most that a feasible point of the box can admit, and where that might be."""
        trials, ones = self.trials, np.ones(len(corners))
        trials.record.check()
        trials.record.work += BOX_WORK + len(trials.closed) + len(trials.used)
        beyond_demand = (corners - self.high * (1 + ROUNDING))[:, self.low < self.high]
        known = np.column_stack([corners @ self._cuts.T - self._served, beyond_demand]).T
        if (known > 0).all(axis=1).any():
            return -math.inf, self.low
        overloads = overload_rows(trials, [trials(corner, gentle=True) for corner in corners])
        rows = np.vstack([ones, -ones, overloads, known])
        limits = np.append([1.0, -1.0], np.zeros(len(rows) - 2))
        weights, bound = maximise(corners.sum(axis=1), rows, limits, 0 * ones, ones)
        return bound, weights @ corners
