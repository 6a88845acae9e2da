"""What the two equilibrium solvers share: their interface and their result."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cordon.models.costs import LinkCosts, road_costs, road_integrals
from cordon.models.data.problem import Problem
from cordon.solvers.equilibrium.shared.indexed import indexed
from cordon.solvers.equilibrium.shared.logit import choice_excess, choice_objective
from cordon.solvers.equilibrium.shared.trees import all_or_nothing
from cordon.support.compiled import compiled
from cordon.support.errors import InputError, listing
from cordon.support.values import Floats

DEFAULT_GAP = 1e-10
ROUNDING = 1e-14
SHORTEST_TRIP = 1e-3  # minutes


class NoRouteError(InputError):
    """Some trips cannot reach their destination."""


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """Flows that serve the demand, and how far from equilibrium they are.

    `time` includes waits and tolls. `trips` and `least_time` are in the order of the solver's
    pairs. `excess` bounds the distance of the objective from its minimum, in veh/h × min, and
    `gap` is that distance relative to the total time.
    """

    flow: Floats
    time: Floats
    trips: Floats
    least_time: Floats
    total_time: float
    excess: float
    gap: float
    converged: bool
    iterations: int
    period: int = 0
    table_error: float = 0.0

    @property
    def safe_excess(self) -> float:
        """The excess, with allowances for the rounding in its own sums and for any tables."""
        return self.excess + ROUNDING * self.total_time + self.table_error


class EquilibriumSolver(ABC):
    """Solves the lower level of one period of a problem, for any link costs.

    `on_round` is called between rounds with the current gap. It may raise, to stop the solve.
    """

    def __init__(self, problem: Problem, period: int = 0) -> None:
        self.problem, self.period, self.demand = problem, period, problem.demands[period]
        self._indexed = indexed(problem.network, self.demand)
        self.graph, self.pairs = self._indexed.graph, self._indexed.pairs
        self.roads = road_costs(problem.network)
        self.all_links = np.arange(len(self.graph.tail), dtype=self.graph.tail.dtype)
        self._least_scale = SHORTEST_TRIP * float(self.pairs.production.sum())
        self.on_round: Callable[[float], None] = lambda gap: None

    @cached_property
    def work_per_round(self) -> float:
        """An estimate, in units of about a microsecond, by which searches share out effort."""
        pairs = self.pairs
        work = (
            120 + 0.014 * len(pairs.origin_node) * len(self.all_links) + 0.1 * len(pairs.position)
        )
        return work * (2 if pairs.theta else 1)

    @abstractmethod
    def solve(self, costs: LinkCosts, gap: float = DEFAULT_GAP, enough: float = 0.0) -> Equilibrium:
        """The equilibrium for `costs`, to a `gap` or to an excess that is small `enough`.

        Raises `NoRouteError` if closed links cut a pair off.
        """

    def objective(self, state: Equilibrium, roads: LinkCosts | None = None) -> float:
        """Z(v, q): without waits and tolls, on the network's own roads unless others are given."""
        integrals = road_integrals(roads or self.roads, state.flow)
        return float(integrals.sum()) + choice_objective(self.pairs, state.trips)

    def least_times(self, time: Floats) -> Floats:
        """Each pair's shortest time."""
        return self._routed(all_or_nothing(self.graph, self.pairs, time, self.pairs.given_trips)[0])

    def free_flow_times(self) -> Floats:
        """Each pair's shortest time on empty roads. A pair without a route is refused."""
        return self._routed(self._indexed.free_flow_times)

    def _routed(self, least: Floats) -> Floats:
        if np.isinf(least).any():
            demand, lost = self.demand, self.pairs.position[np.isinf(least)]
            names = listing((f"{demand.origins[p]}→{demand.destinations[p]}" for p in lost), 5)
            raise NoRouteError(
                f"There is no route for {names} ({demand.trips[lost].sum():,.6g} veh/h). A link "
                "runs one way unless its table has two_way. Check that, and that origins and "
                "destinations are not transposed."
            )
        return least

    def measure(
        self, flow: Floats, time: Floats, trips: Floats, least_time: Floats, route_excess: float
    ) -> tuple[float, float, float]:
        """The total time, the excess and the relative gap."""
        total = total_time(flow, time)
        bound, strict = choice_excess(self.pairs, trips, least_time)
        return total, route_excess + bound, (route_excess + strict) / self.gap_scale(total)

    def gap_scale(self, total: float) -> float:
        """What a gap is relative to: the total time, unless trips take next to none."""
        return max(total, self._least_scale)


@compiled
def total_time(flow: Floats, time: Floats) -> float:
    """Σ flow × time, to which a closed link adds nothing."""
    total = 0.0
    for link in range(len(flow)):
        total += flow[link] * time[link] if flow[link] > 0.0 else 0.0
    return total
