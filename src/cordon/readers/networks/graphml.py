"""GraphML, as OSMnx and NetworkX write it."""

from collections import Counter
from pathlib import Path

from cordon.models.data.network import LINK_COLUMNS, Network
from cordon.readers.files.columns import account
from cordon.readers.files.text import blamed_on, check_file, parse_id, warn
from cordon.readers.keys.schema import NetworkKeys
from cordon.readers.networks.roads import LinkRecord, Nodes, Roads, Units, warn_of_tolls
from cordon.streets.access import Access
from cordon.streets.road_classes import SIDED_LANES
from cordon.streets.tags import items
from cordon.support.errors import InputError

GRAPHML_UNITS = Units("free_flow_time in min, travel_time in s, length in m", [], False)


def read_graphml(path: Path, keys: NetworkKeys) -> Roads:
    import networkx as nx

    from cordon.streets.graphs import EDGE_TAGS, NODE_TAGS, knows_its_side, network_arguments

    check_file(path)
    if keys.toll_factor or keys.distance_factor:
        raise InputError(
            f"{path}: toll_factor and distance_factor do not apply to GraphML. Give the edges a "
            "fixed_time in minutes."
        )
    try:
        graph = nx.read_graphml(path, force_multigraph=True)
    except Exception as error:  # its parser has no common base for what a damaged file raises
        raise InputError(f"{path} is not readable GraphML ({error}).") from None
    for kind, members in (("node", graph.nodes), ("edge", graph.edges)):
        for data in members.values():  # NetworkX leaves the file's defaults to its caller
            data.update(graph.graph.get(f"{kind}_default", {}) | data)
    with blamed_on(path):
        access = Access(car_uses=keys.car_uses)
        network = Network(**network_arguments(graph, lambda text: warn(f"{path}: {text}"), access))
    used, unknown = dict[str, None](), dict[str, set[str]]()
    for known, members in ((NODE_TAGS, graph.nodes), (EDGE_TAGS, graph.edges)):
        for data in members.values():
            for name, value in data.items():
                if name in known or (name in SIDED_LANES and knows_its_side(data)):
                    used[name] = None
                else:
                    unknown.setdefault(name, set()).update(items(str(value).lower()))
    spare = [
        name
        for name in ("toll", "junction", "highway")
        if unknown.pop(name, None) and name not in used
    ]
    account(path, used, unknown, spare)
    warn_of_tolls(path, Counter(str(toll) for *_, toll in graph.edges(data="toll")), keys)
    ids = (map(parse_id, each) for each in (network.link_ids, network.tails, network.heads))
    numbers = (getattr(network, name) for name in LINK_COLUMNS)
    links = [
        LinkRecord._make((0, *values, network.names.get(k, ""), network.lengths.get(k, 0.0)))
        for k, *values in zip(network.link_ids, *ids, *numbers, strict=True)
    ]
    points = {parse_id(node): point for node, point in network.coordinates.items()}
    nodes = Nodes(points, set(map(parse_id, network.centroids)), crs=network.crs)
    barred = set(map(parse_id, set(graph) - set(network.nodes)))
    return Roads(path, links, GRAPHML_UNITS, nodes, barred_nodes=barred)
