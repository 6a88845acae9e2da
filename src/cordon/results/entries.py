"""The tables of entry links and links that results share."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from cordon.display.tables import Row, Table, without_blank
from cordon.results.queues import VEHICLE_SPACE
from cordon.solvers.judging.traffic import Traffic
from cordon.support.errors import InputError
from cordon.support.values import Floats

MEASURES = (
    "load", "queue", "wait_95", "binding", "name", "length", "queue_share", "settling_time",
    "inflow_without", "last_wait",
)  # fmt: skip


@dataclass(frozen=True, eq=False, repr=False)
class TabledTraffic(Traffic):
    @property
    def _without(self) -> Sequence[Floats]:
        """Each period's flows without checkpoints, if they have been worked out."""
        return ()

    def entry_rows(self) -> list[dict[str, Any]]:
        """One row for each entry link, as in entries.csv."""
        return entry_rows(self, self._without)

    def entry_table(self) -> Table:
        """Small: other measures than the wait show only where a standard limits them."""
        cordon = self.problem.required_cordon.entries
        names = {standard.name for entry in cordon for standard in entry.all_standards}
        shown = ["link", "name", "from", "to", "checkpoints", "inflow", "wait", "last_wait"]
        shown += ["limit"] if names == {"max_wait"} else ["load", "queue", "wait_95", "binding"]
        rows = []
        for row, entry in zip(self.entry_rows(), cordon, strict=False):
            row |= {"limit": entry.max_wait}
            row |= {} if row["checkpoints"] else {"checkpoints": "closed", "wait": None}
            rows.append({key: row[key] for key in shown})
        if any(row["name"] for row in rows):  # a street's name says more than its two nodes
            rows = [{k: v for k, v in row.items() if k not in ("from", "to")} for row in rows]
        title = "Each entry link in its worst period" if self.problem.periods else ""
        return Table(title, without_blank(rows, "name", "last_wait"))

    def period_tables(self) -> list[Table]:
        keys, tables = ("link", "name", "inflow", "wait", "last_wait"), []
        for period in self.period_rows():
            rows = [{key: row[key] for key in keys} for row in period["entries"]]
            tables.append(Table(f"Period {period['name']}", without_blank(rows, "name", keys[-1])))
        return tables

    def period_rows(self) -> list[dict[str, Any]]:
        return [
            {"name": name, "entries": entry_rows(each, self._without[i : i + 1])}
            for i, (name, each) in enumerate(self.periods.items())
        ]

    def link_rows(self, period: int | None = None) -> list[dict[str, Any]]:
        """One row for each link, as in links.csv: of a period, or of the one that `flow` is of."""
        period = self.shown_period if period is None else period
        rows = self._each_period[period].links
        for flows in self._without[period : period + 1]:
            rows = [r | {"flow_without": f} for r, f in zip(rows, flows.tolist(), strict=False)]
        return rows

    def traffic_datasets(self) -> dict[str, Sequence[Row]]:
        names = enumerate(self.periods)
        links = [row | {"period": name} for i, name in names for row in self.link_rows(i)]
        entries = [row | {"period": p["name"]} for p in self.period_rows() for row in p["entries"]]
        return {
            "entries": self.entry_rows(),
            "links": links or self.link_rows(),
            "periods": entries,
        }


def entry_rows(traffic: Traffic, without: Sequence[Floats] = ()) -> list[dict[str, Any]]:
    """`binding` names the standard that allows the least inflow at the link's count."""
    network = traffic.problem.network
    rows = [state.to_dict() | dict.fromkeys(MEASURES) for state in traffic.entries]
    flows = traffic.period_flows or [traffic.flow]
    for row in rows:
        link, k = row["link"], network.position(row["link"])
        row |= {"name": network.names.get(link), "length": network.lengths.get(link)}
        pairs = zip(flows, without, strict=False)
        if both := [(0.0 if flow is None else flow[k], free[k]) for flow, free in pairs]:
            row["inflow_without"] = float(max(both)[1])  # in the link's worst period
    for row, queue, entry in zip(rows, traffic.queues, traffic.entry_links, strict=False):
        if queue.checkpoints:
            row |= {"load": queue.load, "queue": queue.length} | queue.model.details(queue)
            with suppress(InputError):  # the model may give only the mean
                row["wait_95"] = queue.quantile(0.95)
            row |= {"binding": entry.binding(queue.checkpoints).name}
            row["queue_share"] = row["length"] and queue.length * VEHICLE_SPACE / row["length"]
    return rows
