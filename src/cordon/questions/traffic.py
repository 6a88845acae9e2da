"""What the traffic does, by entry link and by link."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from cordon.display.tables import Table
from cordon.models.data.problem import Problem
from cordon.solvers.equilibrium.costs import road_costs, road_times
from cordon.support.values import Design, Floats, Id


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
    """`flow` is in veh/h, in the order of the network's links."""

    problem: Problem
    design: Design | None
    flow: Floats | None

    @property
    def entries(self) -> tuple[EntryState, ...]:
        if self.design is None:
            return ()
        network, states = self.problem.network, []
        links = (self.problem.required_cordon, self.problem.entry_positions, self.design)
        for entry, position, count in zip(*links, strict=True):
            inflow = None if self.flow is None else float(self.flow[position])
            wait = None if inflow is None else entry.queue(inflow, count).wait
            ends = (network.tails[position], network.heads[position])
            states.append(EntryState(entry.link, *ends, count, inflow, wait))
        return tuple(states)

    @property
    def max_wait(self) -> float | None:
        return max((entry.wait for entry in self.entries if entry.wait is not None), default=None)

    @property
    def links(self) -> list[dict[str, Any]]:
        """Each link's flow, and its time without the wait."""
        if self.flow is None:
            return []
        network = self.problem.network
        times = road_times(road_costs(network), self.flow).tolist()
        columns = (network.link_ids, network.tails, network.heads, self.flow.tolist(), times)
        keys = ("link", "from", "to", "flow", "time")
        return [dict(zip(keys, row, strict=True)) for row in zip(*columns, strict=True)]

    def entry_table(self) -> Table:
        pairs = zip(self.entries, self.problem.required_cordon, strict=False)
        rows = [state.to_dict() | {"limit": entry.max_wait} for state, entry in pairs]
        closed = {"checkpoints": "closed", "wait": None}
        return Table("", [row if row["checkpoints"] else row | closed for row in rows])

    def entry_rows(self) -> list[dict[str, Any]]:
        return [entry.to_dict() for entry in self.entries]
