"""The links and nodes of a NetworkX graph.

An edge may have the attributes `free_flow_time` (min), `capacity` (veh/h), `alpha`, `beta`,
`fixed_time`, `link` (its id), `name` and `length` (m). A node may have `x`, `y` and `centroid`. An
edge of an OSMnx graph gets its time from `travel_time` (s), or from its length and speed, and its
capacity from `lanes` and `highway`. An undirected edge becomes two links, unless it is one-way. Any
value may be text, as it is after GraphML.
"""

from collections import Counter
from collections.abc import Callable
from typing import Any

import networkx as nx

from cordon.streets.access import ACCESS_TAGS, BOTH, Access, directions
from cordon.streets.road_classes import BY_CLASS, MINOR_ROAD, SIDED_LANES, osm_lanes, road_class
from cordon.streets.tags import LENGTHS, SPEEDS, TIMES, Tags, flag, given, least_number, street_name
from cordon.support.errors import InputError, listing
from cordon.support.values import Id

USUAL_VALUES = {"alpha": 0.15, "beta": 4.0, "fixed_time": 0.0}
NODE_TAGS = ("x", "y", "centroid")
EDGE_TAGS = (
    *("free_flow_time", "travel_time", "length", "speed_kph", "maxspeed", "capacity", "lanes"),
    *("oneway", "reversed", "link", "position", "from", "to", "name", "ref"),
    *USUAL_VALUES,
    *ACCESS_TAGS,
)


def network_arguments(
    graph: nx.Graph, warn: Callable[[str], None], access: Access | None = None
) -> dict[str, Any]:
    """What `Network` takes, by name."""
    edges, access = _directed_edges(graph), access or Access()
    if odd := [f"{tail}→{head}" for tail, head, d in edges if _odd_way(graph, tail, head, d)]:
        warn(f"oneway is unclear, or at odds with the edges {listing(odd)}, which are kept.")
    ids: list[Any] = list(range(1, len(edges) + 1))  # before any is left out, as rows are numbered
    if graph.is_directed() and all("link" in data for *_, data in edges):
        ids = [_link_id(data) for *_, data in edges]
    allowed = [
        access.allows(data) and access.has_lanes(_lanes(tail, data), data)
        for tail, _, data in edges
    ]
    edges = [edge for edge, kept in zip(edges, allowed, strict=True) if kept]
    assumed: Counter[str] = Counter()
    nodes = graph.nodes(data=True)
    arguments = {
        "tails": [tail for tail, _, _ in edges],
        "heads": [head for _, head, _ in edges],
        "free_flow_time": [_minutes(*edge, assumed) for edge in edges],
        "capacity": [_capacity(*edge, assumed) for edge in edges],
        "link_ids": [link for link, kept in zip(ids, allowed, strict=True) if kept],
        "centroids": [node for node, data in nodes if flag(data.get("centroid"), "centroid")],
        "coordinates": {
            node: (_number(data, "x"), _number(data, "y"))
            for node, data in nodes
            if None not in (given(data.get("x")), given(data.get("y")))
        },
        "crs": graph.graph.get("crs"),
    }
    tags = {k: data for k, (*_, data) in zip(arguments["link_ids"], edges, strict=False)}
    arguments["names"] = {
        k: street_name(data.get("name")) or street_name(data.get("ref")) for k, data in tags.items()
    }
    arguments["lengths"] = {
        k: max(least_number(d.get("length"), LENGTHS) or 0, 0) for k, d in tags.items()
    }
    for name, usual in USUAL_VALUES.items():
        arguments[name] = [_number(data, name) if name in data else usual for *_, data in edges]
    defaults = [f"{count:,} links have no {what}; {BY_CLASS}." for what, count in assumed.items()]
    for message in access.warnings() + defaults:
        warn(message)
    return arguments


def _directed_edges(graph: nx.Graph) -> list[tuple[Id, Id, Tags]]:
    edges = list((graph if graph.is_directed() else graph.to_directed()).edges(data=True))
    if not graph.is_directed():
        edges = [edge for edge in edges if _runs_this_way(*edge)]
    if all("position" in data for *_, data in edges):
        edges.sort(key=lambda edge: _number(edge[2], "position"))
    return edges


def _runs_this_way(tail: Id, head: Id, data: Tags) -> bool:
    if (ways := directions({"oneway": data.get("oneway")}, BOTH)) == BOTH:
        return True
    if {str(data.get("from")), str(data.get("to"))} != {str(tail), str(head)}:
        raise InputError(
            f"The edge between {tail} and {head} is one-way, but the graph has lost its direction. "
            "Use the directed graph, or osmnx.convert.to_undirected, which keeps from and to."
        )
    return (str(data["from"]) == str(tail)) in ways


def _odd_way(graph: nx.Graph, tail: Id, head: Id, data: Tags) -> bool:
    """F and T may be truth values, or along and against. A directed edge runs one way only."""
    code = str(data.get("oneway")).lower()
    back = code in ("false", "no", "0", "b", "both", "tf", "-1", "reverse", "backward")
    return code in ("f", "t") or (back and not graph.has_edge(head, tail) and graph.is_directed())


def _link_id(data: Tags) -> Any:
    """A position that has become text shows that a whole number may have done so too."""
    link = data["link"]
    if isinstance(data.get("position"), str) and str(link).removeprefix("-").isdecimal():
        return int(link) if str(int(link)) == link else link
    return link


def _number(data: Tags, name: str) -> Any:
    try:
        return float(data[name]) if isinstance(data[name], str) else data[name]
    except ValueError:
        raise InputError(f"The graph has {name} = {data[name]!r}, which is no number.") from None


def _minutes(tail: Id, head: Id, data: Tags, assumed: Counter[str]) -> Any:
    if given(data.get("free_flow_time")) is not None:
        return _number(data, "free_flow_time")
    if (seconds := least_number(data.get("travel_time"), TIMES)) is not None:
        return seconds / 60
    speed = least_number(data.get("speed_kph"), SPEEDS) or least_number(
        data.get("maxspeed"), SPEEDS
    )
    metres = least_number(data.get("length"), LENGTHS)
    if metres is None or (speed is None and "highway" not in data):
        raise InputError(
            f"The edge {tail}→{head} needs free_flow_time (min), travel_time (s), or length (m) "
            "with speed_kph, maxspeed or highway."
        )
    if not speed:
        assumed["speed"] += 1
    return 0.06 * metres / (speed or (road_class(data) or MINOR_ROAD).speed)


def _capacity(tail: Id, head: Id, data: Tags, assumed: Counter[str]) -> Any:
    if given(data.get("capacity")) is not None:
        return _number(data, "capacity")
    if "highway" not in data and "lanes" not in data and not _lanes(tail, data):
        raise InputError(f"The edge {tail}→{head} needs capacity (veh/h), lanes or highway.")
    assumed["capacity"] += 1
    road = road_class(data) or MINOR_ROAD
    return road.lane_capacity * (_lanes(tail, data) or road.lanes)


def knows_its_side(data: Tags) -> bool:
    """Whether an edge can tell lanes:forward from lanes:backward."""
    return "reversed" in data or str(data.get("oneway")).lower() in ("true", "yes", "1")


def _lanes(tail: Id, data: Tags) -> float | None:
    tags = {k: v for k, v in data.items() if k not in SIDED_LANES or knows_its_side(data)}
    return osm_lanes(tags, str(data.get("from", tail)) == str(tail))
