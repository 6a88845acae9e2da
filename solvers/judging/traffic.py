"""What the traffic does, by entry link and by link."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from statistics import fmean
from typing import Any, NamedTuple

from cordon.models.costs import road_costs, road_times
from cordon.models.data.network import Network
from cordon.models.data.problem import Problem
from cordon.models.queues.base import Queue
from cordon.support.values import Design, Floats, Id, number


class EntryState(NamedTuple):
    """One entry link under a design. Without a steady state, `inflow` and `wait` are None."""

    link: Id
    tail: Id
    head: Id
    checkpoints: int
    inflow: float | None
    wait: float | None

    def to_dict(self) -> dict[str, Any]:
        return dict(zip(("link", "from", "to", *self._fields[3:]), self, strict=True))


@dataclass(frozen=True, eq=False, repr=False)
class Traffic:
    """`flow` is in veh/h, in the order of the network's links.

    With periods, `period_flows` has one for each, and `flow` is that of the most waiting. Then
    `entries` gives each link's worst period, and the totals are means over the periods.
    """

    problem: Problem
    design: Design | None
    flow: Floats | None
    period_flows: tuple[Floats | None, ...] = field(default=(), kw_only=True)

    @property
    def periods(self) -> dict[str, "Traffic"]:
        """The traffic of each period, by its name."""
        flows = zip(self.problem.periods, self.period_flows, strict=False)
        return {name: Traffic(self.problem, self.design, flow) for name, flow in flows}

    @property
    def shown_period(self) -> int:
        """The number, from 0, of the period that `flow` is of."""
        return next((i for i, flow in enumerate(self.period_flows) if flow is self.flow), 0)

    @property
    def queues(self) -> tuple[Queue, ...]:
        """Each entry link's queue; none without a design or a steady state."""
        flows = [flow for flow in self.period_flows or [self.flow] if flow is not None]
        if self.design is None or self.flow is None:
            return ()
        links = (self.problem.required_cordon, self.problem.entry_positions, self.design)
        return tuple(
            entry.queue(max(flow[position] for flow in flows), count)
            for entry, position, count in zip(*links, strict=True)
        )

    @property
    def entries(self) -> tuple[EntryState, ...]:
        if self.design is None:
            return ()
        network, entries = self.problem.network, []
        links = zip_longest(self.problem.entry_positions, self.design, self.queues)
        for k, count, queue in links:
            state = (queue.inflow, queue.wait) if queue else (None, None)
            ends = (network.tails[k], network.heads[k])
            entries.append(EntryState(network.link_ids[k], *ends, count, *state))
        return tuple(entries)

    @property
    def max_wait(self) -> float | None:
        return max((queue.wait for queue in self.queues), default=None)

    @property
    def total_wait(self) -> float | None:
        """Σ inflow × wait in veh·h an hour."""
        if self.flow is None:
            return None
        return fmean(sum(queue.total_wait for queue in each.queues) for each in self._each_period)

    @property
    def total_travel_time(self) -> float | None:
        """Σ flow × time over all links, with the waits, in veh·h an hour."""
        flows = [each.flow for each in self._each_period if each.flow is not None]
        if (waiting := self.total_wait) is None:
            return None
        return waiting + fmean(road_time(self.problem.network, flow) for flow in flows)

    @property
    def objective_value(self) -> float | None:
        """What the problem minimises, for this traffic."""
        criterion = self.problem.criterion
        if self.design is None or (self.flow is None and not criterion.from_counts):
            return None
        return number(criterion.value(self), f"The value of {criterion.name}", signed=True)

    @property
    def links(self) -> list[dict[str, Any]]:
        """Each link's flow, its time without the wait and, if any link has one, its name."""
        if self.flow is None:
            return []
        network = self.problem.network
        times = road_times(road_costs(network), self.flow).tolist()
        columns = (network.link_ids, network.tails, network.heads, self.flow.tolist(), times)
        keys = ("link", "from", "to", "flow", "time")
        rows = [dict(zip(keys, row, strict=True)) for row in zip(*columns, strict=True)]
        names = network.names
        return [row | {"name": names.get(row["link"])} for row in rows] if names else rows

    @property
    def _each_period(self) -> list["Traffic"]:
        return list(self.periods.values()) or [self]


def road_time(network: Network, flow: Floats) -> float:
    """Σ flow × time without the waits, in veh·h an hour."""
    return float((flow * road_times(road_costs(network), flow)).sum()) / 60


def traffic_of(problem: Problem, design: Design | None, flows: Sequence[Floats | None]) -> Traffic:
    """From one flow for each of the problem's demands. If one is missing, there is no `flow`."""
    if not problem.periods:
        return Traffic(problem, design, flows[0] if flows else None)
    busiest = None
    if flows and all(flow is not None for flow in flows):
        busiest = max(flows, key=lambda flow: Traffic(problem, design, flow).total_wait or 0.0)
    return Traffic(problem, design, busiest, period_flows=tuple(flows))
