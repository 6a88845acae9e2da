"""How large each flow and time of the kkt model can be. Every big M comes from here."""

from collections.abc import Mapping

import numpy as np

from cordon.models.data.demand import Demand
from cordon.models.data.entry import EntryLink
from cordon.models.data.problem import Problem
from cordon.models.queueing import inflow_at_wait, wait_factor
from cordon.models.routes import Route, Routes
from cordon.support.values import Floats, Id

Pair = tuple[Id, Id]
ROUNDS = 4  # lower flows give shorter times, and those give lower flows
ROOM = 2.0  # on a pair's slowest time, so that no equilibrium lies at the very end of a curve


class Limits:
    """For one period. Flows are in veh/h and times in minutes; links go by position."""

    def __init__(self, problem: Problem, demand: Demand, routes: Routes) -> None:
        self.network, self.routes = problem.network, routes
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
                tolerated[pair] = self._flow_at_delay(link, ROOM * slowest[pair] - min(lows))
        most, staying = 0.0, dict[Id | Pair, float]()
        for pair in sorted(tolerated, key=tolerated.__getitem__, reverse=True):
            origin = pair[0]
            staying |= {origin: self.production[origin]} if self.theta else {pair: self.given[pair]}
            most = max(most, min(tolerated[pair], sum(staying.values())))
        if entry := self.entries.get(link):
            most = min(most, max(entry.greatest_inflow(count) for count in entry.counts))
        return float(most)

    def _flow_at_delay(self, link: int, delay: float) -> float:
        """The greatest flow that adds no more than this to the time on the empty road."""
        roads = self.network
        growth, power = roads.free_flow_time[link] * roads.alpha[link], roads.beta[link]
        if delay < 0:
            return 0.0
        if not (growth and power and roads.capacity[link]):
            return np.inf
        with np.errstate(over="ignore"):
            return float(roads.capacity[link] * (delay / growth) ** (1 / power))

    def road_time(self, link: int, flow: float) -> float:
        """(18)."""
        roads = self.network
        ratio = flow / roads.capacity[link] if roads.capacity[link] else 0.0
        growth = roads.alpha[link] * ratio ** roads.beta[link]
        return float(roads.fixed_time[link] + roads.free_flow_time[link] * (1 + growth))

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
        waits = longest * np.linspace(0, 1, pieces + 1) ** 2
        inflows = [_inflow(self.entries[link], count, wait) for wait in waits[:-1]]
        return np.array([*inflows, top]), waits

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


def _inflow(entry: EntryLink, count: int, wait: float) -> float:
    return inflow_at_wait(count, entry.service_rate, float(wait) / wait_factor(entry.service_cv))
