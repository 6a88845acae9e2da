"""What the traffic does, by entry link and by link."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from statistics import fmean
from typing import Any, NamedTuple

from cordon.models.costs import road_costs, road_times
from cordon.models.data.entry import EntryLink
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
        flows = enumerate(zip(self.problem.periods, self.period_flows, strict=False))
        return {name: Traffic(self.problem.at(t), self.design, flow) for t, (name, flow) in flows}

    @property
    def shown_period(self) -> int:
        """The number, from 0, of the period that `flow` is of."""
        return next((i for i, flow in enumerate(self.period_flows) if flow is self.flow), 0)

    @property
    def queues(self) -> tuple[Queue, ...]:
        """Each entry link's queue; none without a design or a steady state."""
        return tuple(queue for _, queue in self._worst)

    @property
    def entry_links(self) -> tuple[EntryLink, ...]:
        """Those of the `queues`: each with the peak of its worst period."""
        return tuple(entry for entry, _ in self._worst) or tuple(self.problem.cordon or ())

    @property
    def _worst(self) -> list[tuple[EntryLink, Queue]]:
        """With periods, one in which the link fails, if any; then that of the longest wait."""
        if self.design is None or self.flow is None:
            return []
        if self.period_flows:
            links = zip(*(each._worst for each in self._each_period), strict=True)
            return [max(periods, key=lambda pair: _severity(*pair)) for periods in links]
        inflows = self.flow[self.problem.entry_positions]
        own = zip(self.problem.required_cordon, inflows, self.design, strict=True)
        return [(entry, entry.queue(inflow, count)) for entry, inflow, count in own]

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
        """Nobody waits on a link that nobody takes, whatever its wait would be."""
        periods = self._each_period if self.queues else []
        queues = (queue for each in periods for queue in each.queues)
        return max((queue.wait if queue.inflow else 0.0 for queue in queues), default=None)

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


def _severity(entry: EntryLink, queue: Queue) -> tuple[bool, float, float]:
    return bool(entry.failed(queue.inflow, queue.checkpoints)), queue.wait, queue.inflow


def road_time(network: Network, flow: Floats) -> float:
    """Σ flow × time without the waits, in veh·h an hour."""
    return float((flow * road_times(road_costs(network), flow)).sum()) / 60


def traffic_of(problem: Problem, design: Design | None, flows: Sequence[Floats | None]) -> Traffic:
    """From one flow for each of the problem's demands. If one is missing, there is no `flow`."""
    if not problem.periods:
        return Traffic(problem, design, flows[0] if flows else None)
    busiest = None
    if flows and all(flow is not None for flow in flows):
        periods = (Traffic(problem.at(t), design, flow) for t, flow in enumerate(flows))
        busiest = max(periods, key=lambda each: each.total_wait or 0.0).flow
    return Traffic(problem, design, busiest, period_flows=tuple(flows))
