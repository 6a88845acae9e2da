"""The links and nodes of a NetworkX graph.

An edge may have the attributes `free_flow_time` (min), `capacity` (veh/h), `alpha`, `beta`,
`fixed_time` and `link` (its id). A node may have `x`, `y` and `centroid`. An edge of an OSMnx graph
gets its time from `travel_time` (s), or from `length` (m) and its speed, and its capacity from
`lanes` and `highway`. An undirected edge becomes two links.
"""

import math
import re
import warnings
from collections import Counter
from collections.abc import Mapping
from typing import Any

import networkx as nx

from cordon.support.errors import InputError, InputWarning
from cordon.support.values import Id

# By OpenStreetMap road class: km/h, veh/h per lane, and lanes in one direction.
ROAD_CLASSES = {
    "motorway": (100.0, 2000.0, 2),
    "trunk": (80.0, 1800.0, 2),
    "primary": (60.0, 1200.0, 1),
    "secondary": (50.0, 1000.0, 1),
    "tertiary": (40.0, 800.0, 1),
}
MINOR_ROAD = (30.0, 600.0, 1)
KM_PER_MILE = 1.609344


def network_arguments(graph: nx.Graph) -> tuple[Any, ...]:
    """What `Network` takes, in its order."""
    edges = list((graph if graph.is_directed() else graph.to_directed()).edges(data=True))
    if all("position" in data for *_, data in edges):
        edges.sort(key=lambda edge: edge[2]["position"])
    assumed: Counter[str] = Counter()
    times = [_minutes(tail, head, data, assumed) for tail, head, data in edges]
    capacities = [_capacity(tail, head, data, assumed) for tail, head, data in edges]
    for what, count in assumed.items():
        message = f"{count:,} links have no {what}; the default for their road class is used."
        warnings.warn(message, InputWarning, stacklevel=3)
    named = graph.is_directed() and all("link" in data for *_, data in edges)
    nodes = graph.nodes(data=True)
    return (
        [tail for tail, _, _ in edges],
        [head for _, head, _ in edges],
        times,
        capacities,
        [data.get("alpha", 0.15) for *_, data in edges],
        [data.get("beta", 4.0) for *_, data in edges],
        [data.get("fixed_time", 0.0) for *_, data in edges],
        [data["link"] for *_, data in edges] if named else None,
        [node for node, data in nodes if data.get("centroid")],
        {node: (data["x"], data["y"]) for node, data in nodes if "x" in data and "y" in data},
    )


def _minutes(tail: Id, head: Id, data: Mapping[str, Any], assumed: Counter[str]) -> Any:
    if "free_flow_time" in data:
        return data["free_flow_time"]
    if (seconds := _least_number(data.get("travel_time"))) is not None:
        return seconds / 60
    speed = _least_number(data.get("speed_kph")) or _least_number(data.get("maxspeed"))
    metres = _least_number(data.get("length"))
    if metres is None or (speed is None and "highway" not in data):
        raise InputError(
            f"The edge {tail}→{head} needs free_flow_time (min), travel_time (s), or length (m) "
            "with speed_kph, maxspeed or highway."
        )
    if not speed:
        assumed["speed"] += 1
    return 0.06 * metres / (speed or _road_class(data)[0])


def _capacity(tail: Id, head: Id, data: Mapping[str, Any], assumed: Counter[str]) -> Any:
    if "capacity" in data:
        return data["capacity"]
    if "highway" not in data and "lanes" not in data:
        raise InputError(f"The edge {tail}→{head} needs capacity (veh/h), lanes or highway.")
    assumed["capacity"] += 1
    _, per_lane, usual_lanes = _road_class(data)
    lanes = _least_number(data.get("lanes"))
    if lanes and data.get("oneway") in (False, "False", "no"):
        lanes = max(lanes / 2, 1)  # OpenStreetMap counts both directions
    return per_lane * (lanes or usual_lanes)


def _road_class(data: Mapping[str, Any]) -> tuple[float, float, int]:
    names = [str(name).removesuffix("_link") for name in _listed(data.get("highway"))]
    return min(ROAD_CLASSES.get(name, MINOR_ROAD) for name in names)


def _least_number(value: Any) -> float | None:
    """The least number in a tag such as 2, "2;3", ["2", "3"] or "30 mph" (given back in km/h)."""
    numbers = []
    for item in _listed(value):
        if isinstance(item, str):
            factor = KM_PER_MILE if "mph" in item else 1.0
            numbers += [factor * float(text) for text in re.findall(r"-?\d+(?:\.\d+)?", item)]
        elif item is not None and not math.isnan(item):
            numbers.append(float(item))
    return min(numbers, default=None)


def _listed(value: Any) -> list[Any]:
    return (list(value) or [None]) if isinstance(value, list | tuple) else [value]
