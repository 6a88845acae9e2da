"""The roads that a design pushes over their capacity, or further over it."""

from collections.abc import Iterator, Sequence

import numpy as np

from cordon.display.tables import Row
from cordon.models.data.network import Network
from cordon.models.delays.base import is_constant
from cordon.results.effects import LEAST_GAIN
from cordon.results.words import MOST_NAMED, link_in_words
from cordon.solvers.judging.traffic import Traffic
from cordon.support.errors import listing
from cordon.support.values import Bools, Floats


def is_road(network: Network) -> Bools:
    """The capacity of a zone's connector, or of a link of constant time, means nothing."""
    ends = zip(network.tails, network.heads, strict=True)
    connector = [not network.centroids.isdisjoint(pair) for pair in ends]
    return np.asarray(~(np.array(connector) | is_constant(network)))


def overload_rows(traffic: Traffic, without: Sequence[Floats]) -> list[Row]:
    """A row for each road and period. The most traffic added above capacity comes first."""
    if not without:
        return []
    network, roads = traffic.problem.network, is_road(traffic.problem.network)
    flows = {name: each.flow for name, each in traffic.periods.items()} or {"": traffic.flow}
    rows: list[Row] = []
    for (period, after), before in zip(flows.items(), without, strict=False):
        if after is None:
            continue
        overloaded = roads & (after > network.capacity) & (after - before >= LEAST_GAIN)
        rows += [
            {
                "link": network.link_ids[i],
                "name": network.names.get(network.link_ids[i]),
                "from": network.tails[i],
                "to": network.heads[i],
                "period": period or None,
                "capacity": float(network.capacity[i]),
                "flow_without": float(before[i]),
                "flow": float(after[i]),
                "saturation_without": float(before[i] / network.capacity[i]),
                "saturation": float(after[i] / network.capacity[i]),
            }
            for i in np.flatnonzero(overloaded)
        ]
    return sorted(rows, key=lambda row: -round(_added_excess(row), 3))


def _added_excess(row: Row) -> float:
    return float(row["flow"] - max(row["capacity"], row["flow_without"]))


def overload_warnings(network: Network, rows: Sequence[Row]) -> Iterator[str]:
    """One caution for the roads that go over, and one for those that were over already."""
    for already in (False, True):
        worst: dict[object, Row] = {}
        for row in rows:
            if (row["saturation_without"] > 1) == already:
                worst.setdefault(row["link"], row)
        if not worst:
            continue
        named = (
            f"{link_in_words(network, row['link'])} {overload_in_words(row, brief=bool(place))}"
            for place, row in enumerate(worst.values())
        )
        roads = "a road" if len(worst) == 1 else f"{len(worst):,} roads"
        yield (
            f"The design pushes {roads} {'further ' * already}over capacity: "
            f"{listing(named, MOST_NAMED)}."
        )


def overload_in_words(row: Row, brief: bool = False) -> str:
    shares = (row["saturation_without"], row["saturation"])
    # As many digits as it takes to show the rise, and on which side of capacity it ends.
    digits = next((n for n in (0, 1, 2) if _shows(*shares, n)), 3)
    period = f" in period {row['period']}" if row["period"] else ""
    of = "" if brief else " of its capacity"
    return f"from {shares[0]:,.{digits}%} to {shares[1]:,.{digits}%}{of}{period}"


def _shows(before: float, after: float, digits: int) -> bool:
    return round(after, digits + 2) > max(round(before, digits + 2), 1)
