"""Searching boxes of counts: every design in them is judged or ruled out."""

from collections import deque
from collections.abc import Iterable, MutableSequence
from typing import NamedTuple

import numpy as np

from cordon.models.curves import INFLOW, PRICE, REVENUE, VALUES
from cordon.models.cuts import Cut, well_scaled
from cordon.solvers.exact.effort import EFFORT_PER_WORK, CutBudget
from cordon.solvers.exact.nodes import loop as nodes
from cordon.solvers.exact.nodes.basis import new_basis
from cordon.solvers.exact.nodes.lagrangian import narrow
from cordon.solvers.exact.nodes.loop import COLD, DEPTH, NODES, VISITS
from cordon.solvers.exact.nodes.pool import Pool
from cordon.solvers.exact.nodes.program import Program
from cordon.solvers.exact.nodes.simplex import new_scratch
from cordon.solvers.exact.separation import Separator
from cordon.support.values import Design, Floats

BURST = 20_000.0  # units of work between two looks at the clock
RECENT = 100


class Box(NamedTuple):
    """The designs whose counts lie from `low` to `high`."""

    low: Design
    high: Design


class Tree:
    """Depth first. The cuts that the separator makes move to `pool`, and to `kept` if given.

    With `for_milp`, only those that are well scaled do.
    """

    def __init__(
        self,
        separator: Separator,
        program: Program,
        pool: Pool,
        kept: MutableSequence[Cut] | None = None,
        for_milp: bool = False,
    ) -> None:
        self.separator, self.evaluator, self.pool = separator, separator.evaluator, pool
        self.program, self._kept, self._for_milp = program, kept, for_milp
        self._stack = nodes.new_stack(program)
        self._scratch = new_scratch(program, new_basis(program), pool)
        self._waiting: list[Box] = []
        self.recent: deque[Floats] = deque(maxlen=RECENT)  # inflows of the LP, by period
        self._budget = CutBudget(separator)

    def boxes(self) -> list[Box]:
        """What is left to search, the largest first."""
        stack, boxes = self._stack, list(self._waiting)
        for depth in range(stack.counters[DEPTH]):
            segments = stack.segments[stack.start[depth] : stack.end[depth]].copy()
            if narrow(self.program, segments, stack.low, stack.high):
                boxes.append(Box(tuple(stack.low.tolist()), tuple(stack.high.tolist())))
        return boxes

    def start(self, boxes: Iterable[Box]) -> None:
        """Search these next, and nothing else."""
        self._waiting, self._stack.counters[DEPTH] = list(boxes), 0

    def search(self, floor: float, ceiling: float, work: float) -> bool:
        """Search for objectives in that range. True once nothing is left.

        It returns early after about so much `work`, or when a better design has turned up.
        """
        record, stack, effort = self.evaluator.record, self._stack, self._scratch.effort
        program, best, end = self.program.between(floor, ceiling), record.cost, record.work + work
        while stack.counters[DEPTH] or self._start_next():
            record.check()
            if record.work >= end or record.cost != best:
                return False
            self.stock()
            effort[0] = stack.counters[NODES] = 0
            pause_at = min(BURST, end - record.work) * EFFORT_PER_WORK
            price = self._budget.price()
            event = nodes.explore(program, self.pool, stack, self._scratch, price, pause_at)
            before = record.work
            record.nodes += int(stack.counters[NODES])
            record.work += float(effort[0]) / EFFORT_PER_WORK
            if event == nodes.LEAF:
                self._judge()
            self._budget.earn(record.work - before)
            if event == nodes.WANTS_CUTS:
                self._buy_cuts()
            elif event == nodes.FULL:
                self.start(self.boxes())
            if cuts := self.separator.cuts:
                depth = max(self.pool.depth(cut, self._scratch.totals) for cut in cuts)
                self._budget.note_depth(depth)
        self.stock()
        return True

    def stock(self) -> None:
        """Shelve the separator's new cuts."""
        separator = self.separator
        cuts = well_scaled(separator.cuts) if self._for_milp else separator.cuts
        self.pool.add(cuts)
        if self._kept is not None:
            self._kept += cuts
        separator.cuts.clear()

    def _start_next(self) -> bool:
        if not self._waiting:
            return False
        stack, segments = self._stack, self.program.within(*map(np.array, self._waiting.pop()))
        stack.segments[: len(segments)] = segments
        stack.start[0], stack.end[0], stack.bases.age[0] = 0, len(segments), COLD
        stack.counters[[DEPTH, VISITS]] = 1, 0
        return True

    def _judge(self) -> None:
        design = self._stack.low
        if not self.evaluator(design.tolist()).inflows and not design.all():
            self.separator.closures(design == 0)

    def _buy_cuts(self) -> None:
        record = self.evaluator.record
        before, worth = record.work, nodes.worth_of_cuts(self.program, self._scratch.totals)
        self._separate(self._budget.error(worth))
        self._budget.spend(record.work - before)

    def _separate(self, error: float) -> None:
        """Add cuts at the LP's solution."""
        program, closed = self.program, self._stack.high == 0
        totals, lagrangian = (
            values[: VALUES * program.sites].reshape(VALUES, -1, program.links)
            for values in (self._scratch.totals, self._stack.lagrangian)
        )
        self.recent.append(totals[INFLOW].copy())
        for period, weight in enumerate(lagrangian[REVENUE, :, 0]):
            inflow, price = totals[INFLOW, period], totals[PRICE, period]
            # The Lagrangian reads Σ (λ − λ̄)(p − p̄) ≤ E, about some mean of the cuts' equilibria.
            mean_price = -lagrangian[INFLOW, period] / weight if weight else price
            self.separator.at_prices(price, closed, period, error)
            self.separator.at_inflows(inflow, mean_price, closed, period=period, error=error)
