"""The precise solver: rounds of shortest paths, with Newton's method on the routes in between.

The routes are kept from one solve to the next, so a similar design starts near its answer.
"""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from cordon.models.costs import LinkCosts, table_error, update_costs
from cordon.models.data.problem import Problem
from cordon.solvers.equilibrium.base import DEFAULT_GAP, Equilibrium, EquilibriumSolver, total_time
from cordon.solvers.equilibrium.newton import search
from cordon.solvers.equilibrium.newton.balance import balance_routes
from cordon.solvers.equilibrium.newton.choice import log_change, marginal_costs
from cordon.solvers.equilibrium.newton.routes import (
    Routes,
    enlarged,
    gather_on_shortest,
    load_links,
    no_routes,
    scale_routes,
)
from cordon.solvers.equilibrium.shared.graph import INDEX
from cordon.solvers.equilibrium.shared.logit import chosen_trips, first_trips, share_out
from cordon.support.values import Floats, Ints, whole_number

TREE_BYTES = 512 * 2**20  # trees beyond this allowance are grown anew each round
BALANCE = 0.02  # stored routes are balanced to this share of what new routes would gain
CAREFUL_GAP = 1e-4  # above it, slow progress is normal, and care would only cost time
COLD_PATIENCE, WARM_PATIENCE = 1, 3  # rounds for which an unused route is kept
STALLED_ROUNDS = 100  # without a better gap, after which the solve gives up
ROUNDING_GAP, ROUNDING_ROUNDS = 1e-13, 3  # the same, where rounding error is the cause
BLOCKS = 4  # of origins for each thread, which evens out their work
LONGEST_LOG_STEP = 5.0
DESERTED, REVIVED = 1e-2, 1e-4  # of the trips that a pair would have by (14)
CHOICE_LEAD = 3.0  # destinations wait until their error is this many times that of the routes
# Of a step in destinations. Behind steep queues a small residual can hide a large error.
CHOICE_ACCURACY, CAREFUL_ACCURACY = 0.05, 1e-6
# A route that is about to empty makes the roads look softer than they are, and the steps zigzag.
# After so many rounds without progress, every other step takes the routes as fixed.
STUCK_ROUNDS = 4


class PreciseSolver(EquilibriumSolver):
    """The result is the same for any number of `threads`."""

    def __init__(self, problem: Problem, threads: int = 1, period: int = 0) -> None:
        super().__init__(problem, period)
        self._threads = whole_number(threads, "threads", least=1)
        # Threads that were started anew each round would spend much of it on one core.
        self._pool = ThreadPoolExecutor(self._threads) if self._threads > 1 else None
        nodes, links = len(self.graph.first_out) - 1, len(self.all_links)
        origins, pair_count = len(self.pairs.origin_node), len(self.pairs.position)
        trees = (min(origins, TREE_BYTES // (8 * nodes)), nodes)
        self._search = search.Search(
            # Keys are summed along routes; they may wrap around, and only their equality counts.
            link_key=np.random.default_rng(0).integers(2**63, size=links),
            into=np.empty(trees, INDEX),
            order=np.empty(trees, INDEX),
            has_tree=np.zeros(origins, np.uint8),
            state=np.zeros(origins, np.uint8),
            least_time=np.zeros(pair_count),
            excess=np.zeros(origins),
            unexplored=np.zeros(origins),
        )
        self._flow, self._time, self._slope = np.zeros(links), np.empty(links), np.empty(links)
        self._ones, self._trips = np.ones(pair_count), self.pairs.given_trips
        self._routes = no_routes(self.pairs, nodes)
        self._closed = np.zeros(links, bool)  # no stored route uses these links
        self._warm = False

    @property
    def routes(self) -> Routes:
        """Those of the last equilibrium. The next solve changes them."""
        return self._routes

    def solve(self, costs: LinkCosts, gap: float = DEFAULT_GAP, enough: float = 0.0) -> Equilibrium:
        warm, closed = self._warm, np.isinf(costs.constant)
        newly_closed = (closed & ~self._closed).any()
        self._closed &= closed
        self._load(costs)
        if warm and not newly_closed:
            total = total_time(self._flow, self._time)
            self._balance(costs, max(total * max(1e-7, 0.3 * gap), 0.3 * enough))
        elif self.pairs.theta and not self._routes.route_count.any():
            self._trips = first_trips(self.pairs, self.least_times(self._time))
        best, last, stalled, rounds, careful = math.inf, math.inf, 0, 0, False
        while True:
            self._find_routes(WARM_PATIENCE if warm else COLD_PATIENCE)
            self._warm, self._closed, rounds = True, closed, rounds + 1
            if (route_excess := float(self._search.excess.sum())) == math.inf and rounds == 1:
                self._load(costs)  # trips were put on new routes
                continue
            state = (self._flow, self._time, self._trips, self._search.least_time)
            total, excess, reached = self.measure(*state, route_excess)
            best, stalled = (reached, 0) if reached < 0.9 * best else (best, stalled + 1)
            patience = ROUNDING_ROUNDS if reached < ROUNDING_GAP else STALLED_ROUNDS
            converged = reached <= gap or excess < enough
            if converged or stalled >= patience or not math.isfinite(reached):
                flow, time, trips, least = (array.copy() for array in state)
                ending = (converged, rounds, self.period, table_error(costs, flow, total))
                return Equilibrium(flow, time, trips, least, total, excess, reached, *ending)
            self.on_round(reached)
            scale = self.gap_scale(total)
            gain = max(float(self._search.unexplored.sum()), 0.01 * reached * scale)
            # The swaps see only part of the excess, so a round without progress aims lower.
            target = max(BALANCE * gain, 0.3 * gap * scale, 0.1 * enough) * 0.1 ** min(stalled, 3)
            careful = not careful and rounds > 3 and reached > 0.85 * last
            last = reached
            if self.pairs.theta and stalled:
                self._revive_deserted(costs)
            self._balance(costs, target, careful and reached < CAREFUL_GAP)
            worthwhile = 0.0 if stalled else max(target, CHOICE_LEAD * route_excess)
            if self.pairs.theta and reached * scale - route_excess > worthwhile:
                rerouting = stalled < STUCK_ROUNDS or stalled % 2 == 1
                self._choose_destinations(costs, target, careful, rerouting)

    def _load(self, costs: LinkCosts) -> None:
        load_links(self._routes, self._ones, self._flow)
        update_costs(costs, self.all_links, self._flow, self._time, self._slope)

    def _balance(self, costs: LinkCosts, target: float, careful: bool = False) -> None:
        links = (self._flow, self._time, self._slope)
        balance_routes(costs, self._routes, len(self._trips), *links, target, careful)
        self._load(costs)  # link flows that are summed afresh carry no rounding drift

    def _find_routes(self, patience: int) -> None:
        def run(origins: Ints) -> None:
            stores = (self._routes, self._search, self._time, self._trips)
            search.search_origins(self.graph, self.pairs, *stores, origins, patience)

        state = self._search.state
        pending = np.arange(len(state))
        while True:
            if self._pool is None:
                run(pending)
            else:
                list(self._pool.map(run, np.array_split(pending, BLOCKS * self._threads)))
            if not state.any():
                return
            if search.NO_ROUTE in state:
                self.least_times(self._time)  # raises the error that names the pairs
            steps, slots = search.NEEDS_STEPS in state, search.NEEDS_SLOTS in state
            self._routes, pending = enlarged(self._routes, steps, slots), np.flatnonzero(state)

    def _revive_deserted(self, costs: LinkCosts) -> None:
        """Give a start on their shortest route to pairs that have next to none of their trips.

        Such a pair is not worth balancing, so its route may have gone bad and keep everyone away.
        And a step in so few trips is lost in the rounding of the others.
        """
        wanted = chosen_trips(self.pairs, self._search.least_time)
        if (deserted := self._trips < DESERTED * wanted).any():
            gather_on_shortest(self._routes, deserted)
            trips = share_out(self.pairs, np.log(np.maximum(self._trips, REVIVED * wanted)))
            scale_routes(self._routes, trips / self._trips)
            self._trips = trips
            self._load(costs)

    def _choose_destinations(
        self, costs: LinkCosts, target: float, careful: bool, rerouting: bool
    ) -> None:
        """One damped Newton step on the trip table, with the routes balanced again after it."""
        pairs, start, marginal = self.pairs, self._trips, self._marginal_costs()
        accuracy = CAREFUL_ACCURACY if careful else CHOICE_ACCURACY
        step = log_change(pairs, self._routes, start, marginal, self._slope, accuracy, rerouting)
        step = np.clip(step, -LONGEST_LOG_STEP, LONGEST_LOG_STEP)
        if careful:  # a step in ln q suits the logit term, but bends away from a steep queue
            step = np.log1p(np.maximum(step, -0.9))
        change = share_out(pairs, np.log(start) + step) - start
        if not (marginal * change).sum() < 0:  # Evans's direction always descends
            change = share_out(pairs, np.log(start) - pairs.theta * marginal) - start
        descent, length = float((marginal * change).sum()), 1.0
        for _ in range(8):
            trips = np.maximum(start + length * change, 1e-15 * start)
            scale_routes(self._routes, trips / self._trips)
            self._trips = trips
            self._load(costs)
            self._balance(costs, target)
            derivative = float((self._marginal_costs() * change).sum())
            if derivative <= -0.5 * descent or not descent < 0:
                return
            length *= max(descent / (descent - derivative), 0.2)

    def _marginal_costs(self) -> Floats:
        return marginal_costs(self.pairs, self._routes, self._trips, self._time)
