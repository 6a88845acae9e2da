"""Searching boxes of counts: every design in them is judged or ruled out."""

import math
from collections import deque
from collections.abc import Iterable, MutableSequence
from typing import NamedTuple

import numpy as np

from cordon.models.curves import INFLOW, PRICE, REVENUE, VALUES
from cordon.models.cuts import Cut, well_scaled
from cordon.solvers.exact.nodes import loop as nodes
from cordon.solvers.exact.nodes.basis import new_basis
from cordon.solvers.exact.nodes.lagrangian import narrow
from cordon.solvers.exact.nodes.loop import COLD, DEPTH, NODES, VISITS
from cordon.solvers.exact.nodes.pool import Pool
from cordon.solvers.exact.nodes.program import Program
from cordon.solvers.exact.nodes.simplex import new_scratch
from cordon.solvers.exact.separation import Separator
from cordon.support.values import Design, Floats

EFFORT_PER_WORK = 1500.0  # the node loop's multiplications in one unit of work
BURST = 20_000.0  # units of work between two looks at the clock
PRICE_ROUNDS = 50  # the credit, in rounds of an equilibrium, that lowers the price by a factor e
LEAST_ROUNDS = 6  # that a node's cuts are charged: even the quickest take time to set up
RECENT = 100
CUT_SHARE = 0.6  # the work spent on cuts, for each unit spent on nodes and designs
ROUGHNESS = 0.3  # the excess allowed in a node's cuts, as a share of the slack they may remove
# Where a round of an equilibrium takes more work than this, the share would buy too few cuts. It
# then grows with the root of that work, and so does their roughness, up to this factor.
CHEAP_ROUND, MOST_DEARNESS = 1000.0, 5.0
MOST_DEBT = 2.5  # times PRICE_ROUNDS: how far cuts may run ahead of their share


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
        dearness = math.sqrt(separator.solver.work_per_round / CHEAP_ROUND)
        self._dearness = min(max(dearness, 1.0), MOST_DEARNESS)
        self._share = CUT_SHARE * self._dearness
        self._credit = 0.0  # the work that may go into cuts

    def boxes(self) -> list[Box]:
        """What is left to search, the largest first."""
        stack, boxes = self._stack, list(self._waiting)
        for depth in range(stack.counters[DEPTH]):
            stretches = stack.stretches[stack.start[depth] : stack.end[depth]].copy()
            if narrow(self.program, stretches, stack.low, stack.high):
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
            event = nodes.explore(program, self.pool, stack, self._scratch, self._price(), pause_at)
            before = record.work
            record.nodes += int(stack.counters[NODES])
            record.work += float(effort[0]) / EFFORT_PER_WORK
            if event == nodes.LEAF:
                self._judge()
            self._credit += self._share * (record.work - before)
            if event == nodes.WANTS_CUTS:
                self._buy_cuts()
            elif event == nodes.FULL:
                self.start(self.boxes())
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

    def _price(self) -> nodes.CutPrice:
        """It falls as credit builds up, so cuts keep to their share and go where they do most."""
        scale = PRICE_ROUNDS * self.separator.solver.work_per_round
        usual = math.log(self.separator.deterrence)
        fall = self._share / EFFORT_PER_WORK / scale
        return nodes.CutPrice(usual - self._credit / scale, fall, most=usual + MOST_DEBT)

    def _start_next(self) -> bool:
        if not self._waiting:
            return False
        stack, stretches = self._stack, self.program.within(*map(np.array, self._waiting.pop()))
        stack.stretches[: len(stretches)] = stretches
        stack.start[0], stack.end[0], stack.bases.age[0] = 0, len(stretches), COLD
        stack.counters[[DEPTH, VISITS]] = 1, 0
        return True

    def _judge(self) -> None:
        design = self._stack.low
        if not self.evaluator(design.tolist()).inflows and not design.all():
            self.separator.closures(design == 0)

    def _buy_cuts(self) -> None:
        record, separator = self.evaluator.record, self.separator
        before, worth = record.work, nodes.worth_of_cuts(self.program, self._scratch.totals)
        self._separate(ROUGHNESS * self._dearness * worth)
        self._credit -= max(record.work - before, LEAST_ROUNDS * separator.solver.work_per_round)

    def _separate(self, error: float) -> None:
        """Add cuts at the LP's solution."""
        program, closed = self.program, self._stack.high == 0
        totals, certificate = (
            values[: VALUES * program.sites].reshape(VALUES, -1, program.links)
            for values in (self._scratch.totals, self._stack.certificate)
        )
        self.recent.append(totals[INFLOW].copy())
        for period, weight in enumerate(certificate[REVENUE, :, 0]):
            inflow, price = totals[INFLOW, period], totals[PRICE, period]
            # The certificate reads Σ (λ − λ̄)(p − p̄) ≤ E, about some mean of the cuts' equilibria.
            mean_price = -certificate[INFLOW, period] / weight if weight else price
            self.separator.at_prices(price, closed, period, error)
            self.separator.at_inflows(inflow, mean_price, closed, period=period, error=error)
