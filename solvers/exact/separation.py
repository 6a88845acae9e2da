"""Where cuts come from: every equilibrium that is solved, and the traffic that must cross."""

import math

import numpy as np

from cordon.models.costs import LinkCosts, delays, with_delays, with_tolls
from cordon.models.curves import split_roads
from cordon.models.cuts import Cut, crossing_cut, dual_cut, opening_cut, primal_cut
from cordon.models.delays.base import POWER_LAW
from cordon.models.queues.erlang import MINUTES_PER_HOUR
from cordon.solvers.equilibrium.base import ROUNDING, Equilibrium, NoRouteError
from cordon.solvers.equilibrium.precise import PreciseSolver
from cordon.solvers.equilibrium.shared.logit import choice_objective
from cordon.solvers.judging.crossing import least_crossings
from cordon.solvers.judging.evaluator import Evaluator
from cordon.support.values import Bools, Floats

SEED_TOLLS = (1.0, 0.0, 0.5, 1.5, 3.0, 10.0)  # times the usual waits
WALL_POWER = 2.0  # steeper walls take more rounds, and give cuts that serve fewer nodes
HIGHEST_PRICE = 1e6  # minutes; a primal cut with more says little, and strains the LP
# A cut is as good as exact if its excess is this share of what one checkpoint can deter.
CUT_ACCURACY = 0.03


class Separator:
    """Collects the two cuts of each equilibrium that it asks for, or that the evaluator solves.

    Each period's reference is subtracted from Z, which would drown the cuts. Cuts that are used
    together must share their `references`.
    """

    def __init__(self, evaluator: Evaluator, cuts: list[Cut] | None = None) -> None:
        self.evaluator, self.solver = evaluator, evaluator.precise
        self.links = evaluator.problem.entry_positions
        self.roads = split_roads(evaluator.problem)[0]  # without what the prices hold
        self.limits = np.array([entry.usual_wait for entry in evaluator.cordon])
        self.rates = np.array([entry.service_rate for entry in evaluator.cordon])
        self.cuts = [] if cuts is None else cuts
        self.references: dict[int, float] = {}
        self.deterrence = float((self.rates * self.limits).min())  # μT, in vehicles
        self.excess = CUT_ACCURACY * MINUTES_PER_HOUR * self.deterrence
        # Each kind of question has its own solver, because its answers resemble one another.
        self._solvers: dict[tuple[str, int], PreciseSolver] = {}
        self._refused: list[Bools] = []
        evaluator.listeners.append(self.learn)

    def learn(self, state: Equilibrium) -> None:
        flow, links, roads, period = state.flow, self.links, self.roads, state.period
        choice = choice_objective(self.evaluator.periods[period].precise.pairs, state.trips)
        delay = delays(roads, flow)
        integrals = float((flow * roads.constant + delay.integral).sum())
        if period not in self.references:
            self.references[period] = integrals + choice
        price = np.maximum(state.time[links] - roads.constant[links] - delay.value[links], 0.0)
        # At the price of the longest trip, a closed link would still be on no shortest route.
        price[np.isinf(price)] = state.least_time.max()
        rounding = 10 * ROUNDING * (integrals + abs(choice) + state.total_time) + state.table_error
        rounding /= MINUTES_PER_HOUR
        objective = (integrals + choice - self.references[period]) / MINUTES_PER_HOUR
        inflow, excess = flow[links] / MINUTES_PER_HOUR, state.excess / MINUTES_PER_HOUR + rounding
        if price.max() < HIGHEST_PRICE and abs(objective) < 1e12:
            self.cuts.append(primal_cut(objective, inflow, price, excess, period))
            self.cuts.append(dual_cut(objective, inflow, price, rounding, period))

    def seed(self) -> None:
        """Cuts for the whole range of waits, before any particular design is in view."""
        size = len(self.links)
        for state in self.evaluator.best_states:
            if state.converged:
                self.learn(state)
        for period in range(len(self.evaluator.periods)):
            for weights in (np.ones(size), *np.eye(size)):
                self.crossing(weights, period)
            for factor in SEED_TOLLS:
                tolls = with_tolls(self.solver.roads, self.links, factor * self.limits)
                self.solve(tolls, "inflows", period)
            self.references.setdefault(period, 0.0)  # even if nothing converged

    def crossing(self, weights: Floats, period: int = 0) -> None:
        self.evaluator.record.check()
        if least := least_crossings(self.evaluator.periods[period].precise, weights):
            self.cuts.append(crossing_cut(weights, least / MINUTES_PER_HOUR, period))

    def at_prices(self, price: Floats, closed: Bools, period: int = 0, error: float = 0.0) -> None:
        """Solve for fixed prices, which gives the tightest dual cut at them.

        A cut that may fall short of that by an `error`, in vehicles, is quicker to make.
        """
        tolls = np.where(closed, math.inf, np.clip(price, 0.0, HIGHEST_PRICE / 2))
        self.solve(with_tolls(self.roads, self.links, tolls), "prices", period, error)

    def at_inflows(
        self,
        inflow: Floats,
        price: Floats,
        closed: Bools,
        kind: str = "inflows",
        period: int = 0,
        error: float = 0.0,
    ) -> None:
        """Solve for prices that rise through `price` at `inflow`, in veh/min.

        That draws the flows towards `inflow`, and so gives a strong primal cut there.
        """
        costs = with_tolls(self.roads, self.links[closed], math.inf)
        free = self.roads.growth[self.links] == 0
        costs = with_delays(
            costs,
            self.links[free],
            growth=np.clip(price, 0.5 * self.limits, HIGHEST_PRICE / 100)[free],
            capacity=MINUTES_PER_HOUR * np.maximum(inflow, 0.2 * self.rates)[free],
            power=WALL_POWER,
            table=POWER_LAW,
        )
        self.solve(costs, kind, period, error)

    def solve(
        self, costs: LinkCosts, kind: str, period: int, error: float = 0.0
    ) -> Equilibrium | None:
        """None if the links that `costs` closes leave trips without a route."""
        if (kind, period) not in self._solvers:
            self._solvers[kind, period] = self.evaluator.new_solver(period)
        try:
            enough = max(self.excess, MINUTES_PER_HOUR * error)
            return self.evaluator.equilibrium(
                costs, solver=self._solvers[kind, period], enough=enough, listener=self.learn
            )
        except NoRouteError:
            self.closures(np.isinf(costs.constant[self.links]))
            return None

    def closures(self, closed: Bools) -> None:
        """If closing these links cuts trips off, rule out every design that closes the culprits."""
        if any(closed[links].all() for links in self._refused) or self._has_routes(closed):
            return
        culprits = closed.copy()
        for link in np.flatnonzero(closed):
            culprits[link] = False
            culprits[link] = self._has_routes(culprits)
        self._refused.append(culprits)
        self.cuts.append(opening_cut(culprits))
        for period in range(len(self.evaluator.periods)):
            self.crossing(culprits.astype(float), period)

    def _has_routes(self, closed: Bools) -> bool:
        self.evaluator.record.check()
        time = with_tolls(self.roads, self.links[closed], math.inf).constant
        try:
            for period in self.evaluator.periods:
                period.precise.least_times(time)
        except NoRouteError:
            return False
        return True
