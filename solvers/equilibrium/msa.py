"""The paper's lower level, section 3.1: Frank-Wolfe inside the method of successive averages."""

from dataclasses import dataclass, replace

import numpy as np

from cordon.models.costs import LinkCosts, table_error, update_costs
from cordon.models.data.problem import Problem
from cordon.solvers.equilibrium.base import DEFAULT_GAP, Equilibrium, EquilibriumSolver, total_time
from cordon.solvers.equilibrium.shared.graph import Graph, Pairs
from cordon.solvers.equilibrium.shared.line_search import line_search
from cordon.solvers.equilibrium.shared.logit import chosen_trips
from cordon.solvers.equilibrium.shared.trees import all_or_nothing
from cordon.support.compiled import compiled
from cordon.support.values import Floats, Ints, assign_fields, number, whole_number

BATCH = 200  # Frank-Wolfe iterations between two looks at the clock


@dataclass(frozen=True)
class MsaSettings:
    """`tolerance` is ε of (16). The paper gives no stopping rule for Frank-Wolfe; ours is a gap."""

    tolerance: float = 0.01
    max_iterations: int = 1000
    frank_wolfe_gap: float = 1e-3
    frank_wolfe_iterations: int = 1000

    def __post_init__(self) -> None:
        for name in ("tolerance", "frank_wolfe_gap"):
            number(getattr(self, name), name, positive=True)
        for name in ("max_iterations", "frank_wolfe_iterations"):
            assign_fields(self, **{name: whole_number(getattr(self, name), name, least=1)})


class MsaSolver(EquilibriumSolver):
    def __init__(
        self, problem: Problem, settings: MsaSettings | None = None, period: int = 0
    ) -> None:
        super().__init__(problem, period)
        self.settings = settings or MsaSettings()

    def solve(self, costs: LinkCosts, gap: float = DEFAULT_GAP, enough: float = 0.0) -> Equilibrium:
        """Step 1: `costs` holds the design. It is (16) that ends the loop, and not `gap`."""
        settings, pairs = self.settings, self.pairs
        # Step 2: distribute the trips on free-flow times.
        trips = chosen_trips(pairs, self.least_times(costs.constant))
        for n in range(1, settings.max_iterations + 1):
            # Step 3: assign them, with queues.
            flow, time, assigned = self._frank_wolfe(costs, trips)
            # Step 4: update the times between origins and destinations.
            least_time = self.least_times(time)
            # Steps 5 and 6: distribute by (14), and average by (15).
            averaged = trips + (chosen_trips(pairs, least_time) - trips) / n
            # Step 7: stop by (16).
            settled = bool(np.linalg.norm((averaged - trips) / trips) < settings.tolerance)
            if settled or n == settings.max_iterations:
                break
            # Step 8. The floor only keeps a share that underflows from reaching 0.
            trips = np.maximum(averaged, 1e-15 * trips)
        # Step 9, with the table that the flows carry. The averaged step in (16) shrinks as 1/n
        # whether or not the flows have converged, so the true gap is measured too.
        route_excess = max(total_time(flow, time) - float(np.sum(trips * least_time)), 0.0)
        measures = self.measure(flow, time, trips, least_time, route_excess)
        state = Equilibrium(flow, time, trips, least_time, *measures, settled and assigned, n)
        return replace(state, period=self.period, table_error=table_error(costs, flow, measures[0]))

    def _frank_wolfe(self, costs: LinkCosts, trips: Floats) -> tuple[Floats, Floats, bool]:
        flow = all_or_nothing(self.graph, self.pairs, costs.constant, trips)[1]
        time, wanted = np.empty_like(flow), self.settings.frank_wolfe_gap
        for left in range(self.settings.frank_wolfe_iterations, 0, -BATCH):
            network = (self.graph, self.pairs, costs, self.all_links)
            gap = frank_wolfe(*network, trips, flow, time, wanted, min(left, BATCH))
            self.on_round(gap)
            if gap <= wanted:
                break
        return flow, time, gap <= wanted


@compiled
def frank_wolfe(
    graph: Graph,
    pairs: Pairs,
    costs: LinkCosts,
    links: Ints,
    trips: Floats,
    flow: Floats,
    time: Floats,
    wanted_gap: float,
    iterations: int,
) -> float:
    """Improve `flow`, set `time` to match it, and return its relative gap."""
    slope, gap = np.empty_like(flow), 0.0
    for iteration in range(iterations + 1):
        update_costs(costs, links, flow, time, slope)
        direction = all_or_nothing(graph, pairs, time, trips)[1]
        total, descent = 0.0, 0.0
        for link in links:
            direction[link] -= flow[link]
            if time[link] < np.inf:
                total += time[link] * flow[link]
                descent += time[link] * direction[link]
        gap = -descent / total if total > 0.0 else 0.0
        if gap <= wanted_gap or iteration == iterations:
            break
        step = line_search(costs, links, flow, time, direction, descent, 1e-3)
        for link in links:
            flow[link] += step * direction[link]
    return gap
