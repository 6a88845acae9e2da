"""Equilibria, kept with all that the checker needs to derive their cuts for itself."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cordon.models.costs import LinkCosts, with_delays, with_queues, with_tolls
from cordon.solvers.equilibrium.base import ROUNDING, NoRouteError
from cordon.solvers.equilibrium.newton.routes import ROOT, Routes
from cordon.solvers.equilibrium.precise import PreciseSolver
from cordon.solvers.judging.crossing import least_crossings
from cordon.solvers.judging.evaluator import TIGHTEST_GAP, Evaluator
from cordon.support.values import Bools, Design, Floats, Ints

ROUGH_DIGITS, ALL_DIGITS = 9, 17  # with which a witness is written
NEGLIGIBLE = 1e-90  # the checker refuses numbers that are much smaller
WALL_POWER = 2.0
HIGHEST_TOLL = 1e5  # minutes


@dataclass(frozen=True, eq=False)
class Flow:
    """Trips on routes, by the routes' keys. Their road objective is at most `objective`."""

    period: int
    keys: Ints
    trips: Floats
    inflows: Floats
    objective: float
    digits: int


@dataclass(frozen=True, eq=False)
class Toll:
    """Any flow has road objective + prices · inflows ≥ `least`.

    Without `link_flows` the objective is left out, which makes it a crossing cut.
    """

    period: int
    prices: Floats
    link_flows: Floats | None
    least: float
    digits: int


class Witness(NamedTuple):
    flow: Flow
    toll: Toll


class Witnesses:
    """Solves equilibria, and remembers each route once. `fresh` collects the new witnesses."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator, self.links = evaluator, evaluator.problem.entry_positions
        # An entry link's delay is part of its price.
        self.roads = with_delays(evaluator.precise.roads, self.links, growth=0.0)
        self.waits = np.array([entry.usual_wait for entry in evaluator.cordon])
        self.rates = np.array([entry.service(1) for entry in evaluator.cordon])
        self.routes: dict[int, list[int]] = {}
        self.fresh: list[Flow | Toll] = []
        # Each kind of question has its own solver, because its answers resemble one another.
        self._solvers: dict[tuple[str, int], PreciseSolver] = {}

    def of_design(self, design: Design, period: int, excess: float = 0.0) -> Witness | None:
        """Without an `excess` that is good enough, it is solved as far as rounding allows."""
        costs = with_queues(self.evaluator.precise.roads, self.evaluator.problem, design)
        return self._solve(costs, "design", period, excess)

    def with_waits(self, waits: Floats, period: int, excess: float) -> None:
        costs = with_tolls(self.evaluator.precise.roads, self.links, waits)
        self._solve(costs, "inflows", period, excess)

    def at_prices(self, prices: Floats, closed: Bools, period: int, excess: float) -> None:
        """Gives the flow whose cut is tightest at these prices."""
        tolls = np.where(closed, math.inf, np.clip(prices, 0.0, HIGHEST_TOLL))
        self._solve(with_tolls(self.roads, self.links, tolls), "prices", period, excess)

    def at_inflows(
        self, inflows: Floats, prices: Floats, closed: Bools, period: int, excess: float
    ) -> None:
        """Prices that rise through `prices` at `inflows` give a toll whose cut is strong there."""
        costs = with_delays(
            with_tolls(self.roads, self.links[closed], math.inf),
            self.links,
            growth=np.clip(prices, 0.5 * self.waits, HIGHEST_TOLL),
            capacity=np.maximum(inflows, 0.2 * self.rates),
            power=WALL_POWER,
        )
        self._solve(costs, "inflows", period, excess)

    def crossing(self, links: Bools, period: int) -> None:
        """The traffic that has no way round these entry links."""
        prices = links.astype(float)
        if least := least_crossings(self.evaluator.periods[period].precise, prices):
            self.fresh.append(Toll(period, prices, None, least * (1 - 1e-12), ALL_DIGITS))

    def cuts_off(self, closed: Bools, period: int) -> bool:
        time = with_tolls(self.roads, self.links[closed], math.inf).constant
        try:
            self.evaluator.periods[period].precise.least_times(time)
        except NoRouteError:
            return True
        return False

    def _solve(self, costs: LinkCosts, kind: str, period: int, excess: float) -> Witness | None:
        """An equilibrium that has not converged gives weaker cuts, but valid ones."""
        if (kind, period) not in self._solvers:
            self._solvers[kind, period] = self.evaluator.new_solver(period)
        solver = self._solvers[kind, period]
        state = self.evaluator.equilibrium(costs, TIGHTEST_GAP, solver, excess)
        prices = np.maximum(state.time[self.links] - self.roads.constant[self.links], 0.0)
        # At the price of the longest trip, a closed link would still be on no shorter route.
        prices[np.isinf(prices)] = state.least_time.max()
        objective, inflows = solver.objective(state, self.roads), state.flow[self.links]
        digits = ROUGH_DIGITS if excess else ALL_DIGITS
        rounding = max(10.0 ** (2 - digits), ROUNDING) * (abs(objective) + state.total_time)
        least = objective + float(prices @ inflows) - state.excess - rounding
        if not abs(least) < 1 / NEGLIGIBLE:
            return None
        flow = Flow(period, *self._in_use(solver.routes), inflows, objective + rounding, digits)
        toll = Toll(period, prices, state.flow, least, digits)
        self.fresh += [flow, toll]
        return Witness(flow, toll)

    def _in_use(self, routes: Routes) -> tuple[Ints, Floats]:
        stored = np.arange(routes.flow.shape[1]) < routes.route_count[:, None]
        origins, slots = np.nonzero(stored)
        used = routes.flow[origins, slots] > 0
        origins, slots = origins[used], slots[used]
        keys = routes.key[origins, slots]
        for place, key in enumerate(keys.tolist()):
            if key not in self.routes:
                self.routes[key] = _links_of(routes, origins[place], slots[place])
        return keys, routes.flow[origins, slots]


def _links_of(routes: Routes, origin: int, slot: int) -> list[int]:
    links, step = [], routes.last_step[origin, slot]
    while step != ROOT:
        links.append(int(routes.link[origin, step]))
        step = routes.parent[origin, step]
    return links[::-1]


def written(values: Floats, digits: int) -> list[Any]:
    """As short as JSON can have them."""
    rounded = (float(f"{value:.{digits}g}") for value in values.tolist())
    return [value if value > NEGLIGIBLE else 0 for value in rounded]
