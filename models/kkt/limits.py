"""How large each flow and time of the kkt model can be. Every big M comes from here."""

from collections.abc import Mapping

import numpy as np

from cordon.models.costs import delays, flow_at_delay, road_costs
from cordon.models.data.demand import Demand
from cordon.models.data.problem import Problem
from cordon.models.kkt.routes import Route, Routes
from cordon.models.queues.standards import inflow_at_wait
from cordon.support.values import Floats, Id

Pair = tuple[Id, Id]
ROUNDS = 4  # lower flows give shorter times, and those give lower flows
ROOM = 2.0  # on a pair's slowest time, so that no equilibrium lies at the very end of a curve


class Limits:
    """For one period. Flows are in veh/h and times in minutes; links go by position."""

    def __init__(self, problem: Problem, demand: Demand, routes: Routes) -> None:
        self.network, self.roads, self.routes = problem.network, road_costs(problem.network), routes
        self.entries = dict(
            zip(problem.entry_positions.tolist(), problem.required_cordon, strict=True)
        )
        self.theta = -(demand.time_coefficient or 0.0)
        self.given = dict(zip(demand.pairs(), demand.trips.tolist(), strict=True))
        self.preference = dict(zip(demand.pairs(), demand.preference.tolist(), strict=True))
        self.production: dict[Id, float] = {}
        for pair in routes:
            self.production[pair[0]] = self.production.get(pair[0], 0.0) + self.given[pair]
        self.closable = {link for link, entry in self.entries.items() if not entry.min_checkpoints}
        links = range(len(self.network.tails))
        self.low = np.array([self.road_time(link, 0.0) for link in links])
        slowest = dict.fromkeys(routes, np.inf)
        for _ in range(ROUNDS):
            self.flow = np.array([self._most_flow(link, slowest) for link in links])
            self.high = np.array([self.road_time(link, self.flow[link]) for link in links])
            for link, entry in self.entries.items():
                self.high[link] += max(self._top(link, count)[1] for count in entry.counts)
            slowest = {pair: self.least_time(pair)[1] for pair in routes}
        # With this delay, a closed link is on no route that beats an open one.
        self.barrier = max(self.longest(route) for own in routes.values() for route in own)

    def _most_flow(self, link: int, slowest: Mapping[Pair, float]) -> float:
        """A flow is made of the trips that it does not drive away, and checkpoints must serve it.

        No driver takes a route that is longer than the `slowest` that the pair's best can be.
        """
        tolerated = {}
        for pair, own in self.routes.items():
            if lows := [self.low[list(route)].sum() for route in own if link in route]:
                tolerated[pair] = flow_at_delay(self.roads, link, ROOM * slowest[pair] - min(lows))
        most, staying = 0.0, dict[Id | Pair, float]()
        for pair in sorted(tolerated, key=tolerated.__getitem__, reverse=True):
            origin = pair[0]
            staying |= {origin: self.production[origin]} if self.theta else {pair: self.given[pair]}
            most = max(most, min(tolerated[pair], sum(staying.values())))
        if entry := self.entries.get(link):
            most = min(most, max(entry.greatest_inflow(count) for count in entry.counts))
        return float(most)

    def road_time(self, link: int, flow: float) -> float:
        return float(
            self.roads.constant[link] + delays(self.roads, np.array([flow]), link).value[0]
        )

    def _top(self, link: int, count: int) -> tuple[float, float]:
        """The greatest inflow with this count, and its wait."""
        entry = self.entries[link]
        inflow = min(entry.greatest_inflow(count), float(self.flow[link]))
        return inflow, entry.queue(inflow, count).wait

    def queue_points(self, link: int, count: int, pieces: int) -> tuple[Floats, Floats]:
        """Inflows and waits. Even steps in √W give each piece about the same error."""
        if not count:
            return np.zeros(pieces + 1), np.zeros(pieces + 1)
        top, longest = self._top(link, count)
        empty = self.entries[link].queue(0.0, count)
        waits = empty.wait + (longest - empty.wait) * np.linspace(0, 1, pieces + 1) ** 2
        inflows = [inflow_at_wait(empty, wait) for wait in waits[1:-1].tolist()]
        return np.minimum([0.0, *inflows, top], top), waits

    def longest(self, route: Route) -> float:
        """With all its links open, and as full as they can be."""
        return float(self.high[list(route)].sum())

    def least_time(self, pair: Pair) -> tuple[float, float]:
        """The range of the time on the pair's best route."""
        own = self.routes[pair]
        sure = [self.longest(route) for route in own if self.closable.isdisjoint(route)]
        shortest = min(float(self.low[list(route)].sum()) for route in own)
        return shortest, min(sure, default=max(map(self.longest, own)))

    def most_detour(self, pair: Pair, route: Route) -> float:
        """The M of a route's time: at its slowest, against the pair's best on empty roads."""
        closed = self.barrier * len(self.closable.intersection(route))
        return self.longest(route) + closed - self.least_time(pair)[0]

    def most_route_flow(self, pair: Pair, route: Route) -> float:
        """The M of a route's flow: all of the pair's trips, or what its narrowest link takes."""
        trips = np.exp(self.log_trips(pair)[1]) if self.theta else self.given[pair]
        return float(min(trips, self.flow[list(route)].min()))

    def log_trips(self, pair: Pair) -> tuple[float, float]:
        """The range of ln q by (14): the pair at its slowest and its rivals at their fastest."""

        def utility(each: Pair, slowest: bool) -> float:
            return float(self.preference[each] - self.theta * self.least_time(each)[slowest])

        def log_share(slowest: bool) -> float:
            rivals = [each for each in self.routes if each[0] == pair[0] and each != pair]
            own, others = utility(pair, slowest), [utility(each, not slowest) for each in rivals]
            return float(own - np.logaddexp.reduce([own, *others]))

        total = float(np.log(self.production[pair[0]]))
        return total + log_share(True), total + log_share(False)
