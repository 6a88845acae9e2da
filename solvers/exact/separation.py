"""Where cuts come from: every equilibrium that is solved, and the traffic that must cross."""

import math
from collections import defaultdict

import numpy as np

from cordon.models.curves import priced_growth
from cordon.models.cuts import Cut, crossing_cut, dual_cut, primal_cut
from cordon.models.queueing import MINUTES_PER_HOUR
from cordon.solvers.equilibrium.base import ROUNDING, Equilibrium, NoRouteError
from cordon.solvers.equilibrium.costs import LinkCosts, road_integrals, with_tolls
from cordon.solvers.equilibrium.logit import choice_objective
from cordon.solvers.equilibrium.precise import PreciseSolver
from cordon.solvers.judging.crossing import least_crossings
from cordon.solvers.judging.evaluator import Evaluator
from cordon.support.values import Bools, Floats

SEED_TOLLS = (1.0, 0.0, 0.5, 1.5, 3.0, 10.0)  # times the wait limits
WALL_POWER = 8.0
HIGHEST_PRICE = 1e6  # minutes; a primal cut with more says little, and strains the LP
# A cut is as good as exact if its excess is this share of what one checkpoint can deter.
CUT_ACCURACY = 0.03


class Separator:
    """Collects the two cuts of every converged equilibrium that the evaluator solves."""

    def __init__(self, evaluator: Evaluator, cuts: list[Cut] | None = None) -> None:
        self.evaluator, self.solver = evaluator, evaluator.precise
        self.links = evaluator.problem.entry_positions
        growth = self.solver.roads.growth.copy()
        growth[self.links] -= priced_growth(evaluator.problem.network, self.links)
        self.roads = self.solver.roads._replace(growth=growth)  # without what the prices hold
        self.limits = np.array([entry.usual_wait for entry in evaluator.cordon])
        self.cuts = [] if cuts is None else cuts
        self.reference: float | None = None  # subtracted from Z, which would drown the cuts
        self.gap = 1e-8
        # Each kind of question has its own solver, because its answers resemble one another.
        self._solvers: dict[str, PreciseSolver] = defaultdict(evaluator.new_solver)
        evaluator.on_equilibrium = self.learn

    def learn(self, state: Equilibrium) -> None:
        flow, links, roads = state.flow, self.links, self.roads
        choice = choice_objective(self.solver.pairs, state.trips)
        integrals = float(road_integrals(roads, flow).sum())
        if self.reference is None:
            self.reference = integrals + choice
            deterred = min(e.service_rate * e.usual_wait for e in self.evaluator.cordon)
            wanted = CUT_ACCURACY * MINUTES_PER_HOUR * deterred
            self.gap = min(max(wanted / (state.total_time or 1.0), 1e-10), 1e-5)
        delay = roads.growth[links] * (flow[links] / roads.capacity[links]) ** roads.power[links]
        price = np.maximum(state.time[links] - roads.constant[links] - delay, 0.0)
        # At the price of the longest trip, a closed link would still be on no shortest route.
        price[np.isinf(price)] = state.least_time.max()
        rounding = 10 * ROUNDING * (integrals + abs(choice) + state.total_time)
        objective = (integrals + choice - self.reference) / MINUTES_PER_HOUR
        inflow, excess = flow[links] / MINUTES_PER_HOUR, state.excess + rounding
        if price.max() < HIGHEST_PRICE and abs(objective) < 1e12:
            self.cuts.append(primal_cut(objective, inflow, price, excess / MINUTES_PER_HOUR))
            self.cuts.append(dual_cut(objective, inflow, price, rounding / MINUTES_PER_HOUR))

    def seed(self) -> None:
        """Cuts for the whole range of waits, before any particular design is in view."""
        size = len(self.links)
        for weights in (np.ones(size), *np.eye(size)):
            self.crossing(weights)
        if (incumbent := self.evaluator.incumbent) and incumbent.state.converged:
            self.learn(incumbent.state)
        for factor in SEED_TOLLS:
            self._solve(with_tolls(self.solver.roads, self.links, factor * self.limits), "inflows")

    def crossing(self, weights: Floats) -> None:
        self.evaluator.record.check()
        if least := least_crossings(self.solver, weights):
            self.cuts.append(crossing_cut(weights, least / MINUTES_PER_HOUR))

    def at_prices(self, price: Floats, closed: Bools) -> None:
        """Solve for fixed prices, which gives the tightest dual cut at them."""
        tolls = np.where(closed, math.inf, np.maximum(price, 0.0))
        self._solve(with_tolls(self.roads, self.links, tolls), "prices")

    def at_inflows(
        self, inflow: Floats, price: Floats, closed: Bools, kind: str = "inflows"
    ) -> None:
        """Solve for prices that rise steeply through `price` at `inflow`, in veh/min.

        That holds the flows near `inflow`, and so gives a nearly tightest primal cut there.
        """
        costs = with_tolls(self.roads, self.links[closed], math.inf)
        free = self.roads.growth[self.links] == 0
        rates = np.array([entry.service_rate for entry in self.evaluator.cordon])
        walls = {
            "growth": np.clip(price, 0.5 * self.limits, HIGHEST_PRICE / 100),
            "capacity": MINUTES_PER_HOUR * np.maximum(inflow, 0.2 * rates),
            "power": np.full(len(free), WALL_POWER),
        }
        for name, values in walls.items():
            column = getattr(costs, name).copy()
            column[self.links[free]] = values[free]
            costs = costs._replace(**{name: column})
        self._solve(costs, kind)

    def _solve(self, costs: LinkCosts, kind: str) -> None:
        try:
            self.evaluator.equilibrium(costs, self.gap, self._solvers[kind])
        except NoRouteError:
            closed = np.isinf(costs.constant[self.links])
            self.crossing(closed.astype(float))
