"""The tables of entry links and links that results share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from cordon.display.tables import Row, Table
from cordon.solvers.judging.traffic import Traffic


@dataclass(frozen=True, eq=False, repr=False)
class TabledTraffic(Traffic):
    def entry_rows(self) -> list[dict[str, Any]]:
        return entry_rows(self)

    def entry_table(self) -> Table:
        """Small: other measures than the wait show only where a standard limits them."""
        cordon = self.problem.required_cordon.entries
        names = {standard.name for entry in cordon for standard in entry.all_standards}
        shown = ["link", "from", "to", "checkpoints", "inflow", "wait"]
        shown += ["limit"] if names == {"max_wait"} else ["load", "queue", "wait_95", "binding"]
        rows = []
        for row, entry in zip(self.entry_rows(), cordon, strict=False):
            row |= {"limit": entry.max_wait}
            row |= {} if row["checkpoints"] else {"checkpoints": "closed", "wait": None}
            rows.append({key: row[key] for key in shown})
        return Table("Each entry link in its worst period" if self.problem.periods else "", rows)

    def period_tables(self) -> list[Table]:
        keys = ("link", "inflow", "wait")
        return [
            Table(f"Period {name}", [{key: row[key] for key in keys} for row in entry_rows(each)])
            for name, each in self.periods.items()
        ]

    def period_rows(self) -> list[dict[str, Any]]:
        return [{"name": name, "entries": entry_rows(each)} for name, each in self.periods.items()]

    def traffic_datasets(self) -> dict[str, Sequence[Row]]:
        periods = self.periods.items()
        links = [row | {"period": name} for name, each in periods for row in each.links]
        entries = [row | {"period": name} for name, each in periods for row in entry_rows(each)]
        return {"entries": self.entry_rows(), "links": links or self.links, "periods": entries}


def entry_rows(traffic: Traffic) -> list[dict[str, Any]]:
    """`binding` names the standard that allows the least inflow at the link's count."""
    rows = [
        state.to_dict() | dict.fromkeys(("load", "queue", "wait_95", "binding"))
        for state in traffic.entries
    ]
    for row, queue, entry in zip(rows, traffic.queues, traffic.problem.cordon or (), strict=False):
        if queue.checkpoints:
            row |= {"load": queue.load, "queue": queue.length, "wait_95": queue.quantile(0.95)}
            row |= {"binding": entry.binding(queue.checkpoints).name}
    return rows
