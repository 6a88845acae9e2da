"""One branch-and-cut tree: it judges or rules out every design within one budget."""

import math

import numpy as np

from cordon.models.curves import Curves
from cordon.models.cuts import COUNT, INFLOW, PRICE, REVENUE
from cordon.solvers.exact.certificates import Points, count_ranges, sift
from cordon.solvers.exact.pool import PRICED, ROAD, Pool
from cordon.solvers.exact.relaxation import Matrix, Outcome, Relaxation
from cordon.solvers.exact.separation import Separator
from cordon.support.values import Bools, Floats, Ints

BOUND_ROUNDS, ROOT_ROUNDS = 10, 100  # of cuts
CUT_EVERY = 5  # nodes; an equilibrium costs more than the nodes that its cuts would save
WORTHWHILE = 0.05  # the share of the duality gap, or of the stretches, that a round must remove
TIGHTENING_ROUNDS = 20


class Tree:
    """A node is the set of stretches that remain possible. `budget` is in cost units."""

    def __init__(
        self,
        separator: Separator,
        curves: Curves,
        matrix: Matrix,
        pool: Pool,
        stretches: Ints,
        budget: int,
    ) -> None:
        self.separator, self.evaluator = separator, separator.evaluator
        self.curves, self.points, self.pool = curves, Points.of(curves), pool
        self.stretches = stretches
        steps = self.evaluator.cordon.cost_steps
        self.entries, self.scale = len(steps), max(*steps, 1)
        self.costs = np.array([step / self.scale for step in steps])
        self.budget = budget / self.scale * (1 + 1e-12) + 1e-9
        self.lp = Relaxation(matrix, pool, stretches, self.costs, self.budget)
        self.work = 0  # LPs solved: a measure of effort that does not depend on the clock

    def root_bound(self) -> float:
        """A bound, in cost units, on the designs within the budget; infinite if there are none.

        It also narrows `stretches`, which then hold for any lower budget too.
        """
        objective = np.zeros(self.lp.width)
        objective[: self.entries] = self.costs
        bound = 0.0
        for _ in range(BOUND_ROUNDS):
            self.stretches, outcome, slack = self._solve(self.stretches, objective, on_budget=1.0)
            if not len(self.stretches):
                return math.inf
            if outcome.totals is None:
                break
            # A budget that was lower by more than this would leave the certificate no slack.
            lowest = self.budget - slack / outcome.budget_weight
            bound = max(bound, (lowest - 1e-9 * (1 + self.budget)) * self.scale)
            if not self._separate(self.stretches, outcome, thorough=True):
                break
        return bound

    def search(self) -> bool:
        """Depth first. False if it was cut short because a cheaper design turned up."""
        record, cost = self.evaluator.record, self.evaluator.record.cost
        waiting = [(self.stretches, True, self.lp)]
        while waiting:
            stretches, is_root, self.lp = waiting.pop()
            record.nodes += 1
            # Until every link is known to be open or closed there are few cuts worth making.
            if is_root and not self._undecided(stretches).any():
                stretches, is_root = self._tighten(stretches), False
            stretches, outcome = self._cut(stretches, int(record.nodes % CUT_EVERY == 0))
            if outcome is None or not len(stretches):
                continue
            low, high = count_ranges(self.points, stretches, self.entries)
            if (low == high).all():
                self.evaluator(low.tolist())
                if record.cost != cost:
                    return False
                continue
            link, count = self._branch(low, high, outcome.totals)
            other = self.curves.entry[stretches] != link
            fewer = self.curves.count[stretches] <= count
            waiting += [(stretches[other | side], is_root, self.lp) for side in (~fewer, fewer)]
        return True

    def _undecided(self, stretches: Ints) -> Bools:
        low, high = count_ranges(self.points, stretches, self.entries)
        return np.asarray((low == 0) & (high > 0))

    def _solve(
        self, stretches: Ints, objective: Floats | None, on_budget: float = 0.0
    ) -> tuple[Ints, Outcome, float]:
        self.evaluator.record.check()
        self.work += 1
        self.lp = self.lp.fitted(stretches)
        self.lp.restrict(stretches, count_ranges(self.points, stretches, self.entries)[0] == 0)
        outcome = self.lp.minimise(objective, on_budget)
        left, slack = sift(self.points, stretches, *outcome.certificate)
        return left, outcome, slack

    def _cut(self, stretches: Ints, rounds: int) -> tuple[Ints, Outcome | None]:
        """Solve the LP, and again after each round of cuts that could still prune the node."""
        outcome = None
        while len(stretches):
            stretches, outcome, _ = self._solve(stretches, None)
            if not rounds or not len(stretches) or outcome.totals is None:
                break
            totals = outcome.totals
            room = totals[PRICED] - totals[ROAD] - _by_link(totals)[REVENUE].sum()
            gain = self._separate(stretches, outcome, thorough=rounds > 1)
            rounds = rounds - 1 if gain > WORTHWHILE * max(room, 0.0) else 0
        return stretches, outcome

    def _separate(self, stretches: Ints, outcome: Outcome, thorough: bool = False) -> float:
        """Add cuts at the LP's solution, and return how far they cut it off."""
        if outcome.totals is None or self._undecided(stretches).any():
            return 0.0
        closed = count_ranges(self.points, stretches, self.entries)[1] == 0
        _, inflow, price, _ = _by_link(outcome.totals)
        # The certificate reads Σ (λ − λ̄)(p − p̄) ≤ E, about some mean of the cuts' equilibria.
        links, known = outcome.certificate.links, len(self.separator.cuts)
        weight = links[REVENUE, 0]
        mean_inflow, mean_price = -links[[PRICE, INFLOW]] / weight if weight else (inflow, price)
        self.separator.at_prices(price, closed)
        self.separator.at_inflows(inflow, mean_price, closed)
        if thorough and weight:
            self.separator.at_inflows(mean_inflow, mean_price, closed, kind="certificate")
        broken, excess = self.pool.broken(outcome.totals, closed, since=known)
        kinds = [self.separator.cuts[cut].kind for cut in broken]
        return float(sum(excess[np.equal(kinds, kind)].max() for kind in sorted(set(kinds))))

    def _tighten(self, stretches: Ints) -> Ints:
        """Cut at the root, and then narrow each link's greatest inflow and least price by LP."""
        stretches = self._cut(stretches, ROOT_ROUNDS)[0]
        for _ in range(TIGHTENING_ROUNDS):
            before = len(stretches)
            for link in range(self.entries):
                for row, sign in ((INFLOW, -1.0), (PRICE, 1.0)):
                    if not len(stretches):
                        return stretches
                    objective = np.zeros(self.lp.width)
                    objective[row * self.entries + link] = sign
                    stretches, outcome, _ = self._solve(stretches, objective)
                    if len(stretches):
                        self._separate(stretches, outcome)
            if len(stretches) >= (1 - WORTHWHILE) * before:
                break
        return stretches

    def _branch(self, low: Ints, high: Ints, totals: Floats | None) -> tuple[int, int]:
        """The link and k for c ≤ k or c > k: open or closed first, then where λp is most wrong."""
        if len(undecided := np.flatnonzero((low == 0) & (high > 0))):
            return int(undecided[0]), 0
        if totals is None:
            link = int(np.argmax(high - low))
            return link, int(low[link] + high[link]) // 2
        links = _by_link(totals)
        error = links[INFLOW] * links[PRICE] - links[REVENUE]
        link = int(np.argmax(np.where(low < high, error, -np.inf)))
        return link, int(np.clip(math.floor(links[COUNT, link] + 1e-6), low[link], high[link] - 1))


def _by_link(totals: Floats) -> Floats:
    return totals[:ROAD].reshape(4, -1)
