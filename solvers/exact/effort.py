"""How a proof shares out its effort: between nodes and cuts, and between the tree and its aids.

Effort is counted work and never the clock, so a search repeats exactly.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from cordon.solvers.exact.nodes.loop import CutPrice
from cordon.solvers.exact.ranges import longest_waits
from cordon.solvers.exact.secants import Secants, equilibria_needed
from cordon.solvers.exact.separation import Separator
from cordon.support.values import Floats

EFFORT_PER_WORK = 1500.0  # the node loop's multiplications in one unit of work
PRICE_ROUNDS = 50  # the credit, in rounds of an equilibrium, that lowers the price by a factor e
MOST_DEBT = 2.5  # times PRICE_ROUNDS: how far cuts may run ahead of their share
LEAST_ROUNDS = 6  # that a node's cuts are charged: even the quickest take time to set up
CUT_SHARE = 0.6  # the work spent on cuts, for each unit spent on nodes and designs
ROUGHNESS = 0.3  # the excess allowed in a node's cuts, as a share of the slack they may remove
# Where a round of an equilibrium takes more work than this, the share would buy too few cuts. It
# then grows with the root of that work, and so does their roughness, up to this factor.
CHEAP_ROUND, MOST_DEARNESS = 1000.0, 5.0
# A design's own equilibrium is dear, since queues are steep, and cuts refute most leaves for less.
# A cut's depth is how far it cuts off the LP's solution.
REACH = 2.0  # times the usual depth: the slack that a leaf's cuts may well remove
FAR = 3.0  # times μT; at such depths, a design's high prices rule out far more than those cuts do
DEPTH_ROUGHNESS = 0.1  # of the usual depth: an excess that cuts may have, however small the slack

# In units of work, or in equilibria where that is more. A subtree starts with cold equilibria.
SUBTREE_WORK, SUBTREE_EQUILIBRIA = 2e6, 60
SLICES = 20  # of a subtree's work, between which the aids get their turn
SECANT_DELAY = 0.15  # secants are made once the tree has cost this share of what they will
DESIGN_SHARE, DESIGN_EQUILIBRIA = 0.2, 300  # see `improve`


class CutBudget:
    """Work on nodes earns credit, and cuts spend it."""

    def __init__(self, separator: Separator) -> None:
        self._separator, self._round = separator, separator.solver.work_per_round
        dearness = min(max(math.sqrt(self._round / CHEAP_ROUND), 1.0), MOST_DEARNESS)
        self._share, self._roughness = CUT_SHARE * dearness, ROUGHNESS * dearness
        self._credit = self._depth = 0.0

    def note_depth(self, depth: float) -> None:
        self._depth += (depth - self._depth) / 4

    def error(self, worth: float) -> float:
        """The excess that a node's cuts may have."""
        return max(self._roughness * worth, DEPTH_ROUGHNESS * self._depth)

    def earn(self, work: float) -> None:
        self._credit += self._share * work

    def spend(self, work: float) -> None:
        self._credit -= max(work, LEAST_ROUNDS * self._round)

    def price(self) -> CutPrice:
        """It falls as credit builds up, so cuts keep to their share and go where they do most."""
        scale, usual = PRICE_ROUNDS * self._round, math.log(self._separator.deterrence)
        fall = self._share / EFFORT_PER_WORK / scale
        leaf_slack = REACH * self._depth if self._depth < FAR * self._separator.deterrence else 0.0
        return CutPrice(usual - self._credit / scale, fall, usual + MOST_DEBT, leaf_slack)


class Effort:
    """The work done on the tree, and the two aids that it pays for: secants, and better designs."""

    def __init__(
        self, separator: Separator, counts: Sequence[range], improver: Iterable[object]
    ) -> None:
        self._separator, self._evaluator = separator, separator.evaluator
        self._record, self._counts, self._improver = self._evaluator.record, counts, iter(improver)
        self._equilibrium = self._record.work / max(self._record.evaluations, 1)
        self.subtree = max(SUBTREE_WORK, SUBTREE_EQUILIBRIA * self._equilibrium)
        self.slice = self.subtree / SLICES
        self.on_tree = self._on_designs = 0.0
        self._secants: list[Secants] = []  # one for each period

    @contextmanager
    def counted(self) -> Iterator[None]:
        before = self._record.work
        yield
        self.on_tree += self._record.work - before

    @property
    def secants_are_due(self) -> bool:
        equilibria = len(self._evaluator.periods) * equilibria_needed(len(self._counts))
        may_close = any(0 in counts for counts in self._counts)
        return self.on_tree >= SECANT_DELAY * (equilibria * self._equilibrium) and not may_close

    def make_secants(self, recent_inflows: Sequence[Floats]) -> None:
        for period in range(len(self._secants), len(self._evaluator.periods)):
            longest = longest_waits(self._evaluator, self._counts, period)
            self._secants.append(Secants(self._separator, longest, period))
        for maker in self._secants:
            maker.add_cuts(recent_inflows if SECANT_DELAY else ())

    def improve(self, is_wanted: Callable[[], bool]) -> None:
        """Steps towards a better design. Their share of the work falls as the tree grows."""
        balanced = math.sqrt(self.on_tree * DESIGN_EQUILIBRIA * self._equilibrium)
        while self._on_designs < min(DESIGN_SHARE * self.on_tree, balanced) and is_wanted():
            before = self._record.work
            if next(self._improver, self) is self:
                return
            self._on_designs += self._record.work - before + 50  # a known design costs a little too
