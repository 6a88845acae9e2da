"""One design's equilibria at any admitted trips, and the best of them that meets the standards."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cordon.models.costs import LinkCosts, delays, queue_waits, road_costs, with_delays, with_queues
from cordon.models.data.demand import Demand
from cordon.models.data.problem import Problem
from cordon.models.queues.base import Queue
from cordon.solvers.equilibrium.base import Equilibrium
from cordon.solvers.equilibrium.precise import PreciseSolver
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.record import Record
from cordon.support.tabulation import NO_TABLE, Tables, continued, joined, tabulate
from cordon.support.values import Bools, Design, Floats

SET_UP_WORK = 2000  # of a new demand's solver, besides one unit for each pair
GENTLE = 0.3  # past its limit, a link's time rises about as fast as that of the ways round it
LEAST = 1e-3  # veh/h or minutes; stands in for a limit of 0 as a scale


class Trial(NamedTuple):
    """`trips` and `least_time` are in the order of the demand's pairs, even where nobody goes."""

    admitted: Floats
    flow: Floats
    time: Floats  # 0 on a closed link, which carries nothing
    trips: Floats
    least_time: Floats
    safe_excess: float
    holds: bool  # as computed, which proves nothing


class Trials:
    """Call it with each origin's admitted trips. The problem has no periods."""

    def __init__(self, problem: Problem, design: Design, record: Record) -> None:
        self.problem, self.design, self.record = problem, design, record
        demand, roads = problem.demand, road_costs(problem.network)
        self.origins = list(dict.fromkeys(demand.origins))
        numbers = {origin: number for number, origin in enumerate(self.origins)}
        self.origin_of = np.array([numbers[origin] for origin in demand.origins])
        self.demand = rounded(np.bincount(self.origin_of, demand.trips).astype(float), 12)
        self.theta = -(demand.time_coefficient or 0.0)
        self.used = (self.demand[self.origin_of] if self.theta else demand.trips) > 0
        self.costs = with_queues(roads, problem, design)
        self.closed = np.isinf(self.costs.constant)
        self.queues, self.limit = self.costs.queue_link, self.costs.knee
        self.limit_time = self.times(self.costs, self.on_queues(self.limit)[None])[0, self.queues]
        links = zip(problem.required_cordon, design, strict=True)
        self._staffed = [(entry, count) for entry, count in links if count]
        usual = [entry.greatest_inflow(n) or entry.service(n) for entry, n in self._staffed]
        self.slope = GENTLE * np.maximum(self.limit_time, LEAST) / np.maximum(usual, LEAST)
        self._uncongested = with_delays(roads, np.arange(len(self.closed)), growth=0.0)
        every_pair = Demand(demand.origins, demand.destinations, self.used)
        self._router = PreciseSolver(Problem(problem.network, every_pair))
        self._known: dict[tuple[bytes, bool], Trial] = {}
        self.best: tuple[Floats, Equilibrium] | None = None

    @cached_property
    def gentle(self) -> LinkCosts:
        """Costs that rise at `slope` past each limit, where a tangent would hide an overload."""
        full = [entry.queue(entry.greatest_inflow(n), n) for entry, n in self._staffed]
        tables = list(map(_gentle_wait, full, self.slope.tolist()))
        return self.costs._replace(wait_tables=joined(tables) if tables else NO_TABLE)

    @property
    def most(self) -> float:
        """The most trips that are proved to be feasible."""
        return float(self.best[0].sum()) if self.best else 0.0

    def __call__(self, admitted: Floats, gentle: bool = False) -> Trial:
        if (key := (admitted.tobytes(), gentle)) not in self._known:
            self._known[key] = self._solve(admitted, self.gentle if gentle else self.costs)
        return self._known[key]

    def metered(self, admitted: Floats) -> Demand:
        share = admitted / np.where(self.demand > 0, self.demand, 1.0)
        return replace(self.problem.demand, trips=self.problem.demand.trips * share[self.origin_of])

    def on_queues(self, values: Floats | Bools) -> Floats:
        """By link, from one value for each open entry link."""
        return np.bincount(self.queues, values, len(self.closed)).astype(float)

    def times(self, costs: LinkCosts, flows: Floats) -> Floats:
        """Each link's time with its wait, for each row of `flows`."""
        links = np.tile(np.arange(flows.shape[1]), len(flows))
        times = delays(costs, flows.ravel(), links).value.reshape(flows.shape)
        waits = queue_waits(costs, flows[:, self.queues].ravel(), costs.knee)[0]
        times[:, self.queues] += waits.reshape(len(flows), len(self.queues))
        return np.where(self.closed, 0.0, times + self.costs.constant)

    def least_times(self, time: Floats) -> Floats:
        """Each pair's. A closed link takes longer than all the open ones together."""
        costs = self._uncongested._replace(constant=np.where(self.closed, 2 * time.sum() + 1, time))
        return self._by_pair(self._router, self._router.solve(costs, gap=1.0).least_time)

    def _by_pair(self, solver: PreciseSolver, values: Floats) -> Floats:
        return np.bincount(solver.pairs.position, values, len(self.used)).astype(float)

    def _solve(self, admitted: Floats, costs: LinkCosts) -> Trial:
        if not admitted.any():
            time = self.times(costs, empty := np.zeros((1, len(self.closed))))[0]
            nobody = np.zeros(len(self.used))
            return Trial(admitted, empty[0], time, nobody, self.least_times(time), 0, True)
        problem = Problem(self.problem.network, self.metered(admitted), self.problem.cordon)
        evaluator = Evaluator(problem, record=self.record)
        self.record.work += SET_UP_WORK + len(self.used)
        state = evaluator.equilibrium(costs)
        if (holds := self._holds(state)) and costs is self.costs and admitted.sum() > self.most:
            settled, sure = evaluator.settle(self.design)
            # What `evaluate` accepts as it is needs no metering.
            accepted = sure == "proved" or (sure == "close" and (admitted == self.demand).all())
            if holds := accepted and self._holds(settled):
                self.best = admitted, settled
        time = np.where(self.closed, 0.0, state.time)
        trips = self._by_pair(evaluator.precise, state.trips)
        least = self._by_pair(evaluator.precise, state.least_time)
        if len(state.trips) < self.used.sum():
            least = self.least_times(time)
        return Trial(admitted, state.flow, time, trips, least, state.safe_excess, holds)

    def _holds(self, state: Equilibrium) -> bool:
        return state.converged and bool((state.flow[self.queues] <= self.limit).all())


def _gentle_wait(full: Queue, slope: float) -> Tables:
    if full.inflow:
        return continued(full.table, slope)
    # A link that must stay empty is past its limit from the start.
    ends, empty = np.array([0, full.service]), full.wait
    return tabulate(lambda inflow: empty + slope * inflow, ends, full.model.tolerance, str)


def rounded(trips: Floats, digits: int = 6) -> Floats:
    """Only such numbers are tried, so that what is printed is exactly what was judged."""
    return np.array([float(f"{each:.{digits}g}") + 0.0 for each in trips])
