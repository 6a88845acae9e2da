"""On which side of a cordon each node lies, and the zones that lie on both."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

import networkx as nx

from cordon.models.data.network import Network
from cordon.models.data.problem import Problem
from cordon.support.values import Id


class CutZone(NamedTuple):
    """The nodes that a centroid is joined to, outside the cordon and inside it."""

    outer: set[Id]
    inner: set[Id]


def stated_inside(problem: Problem) -> set[Id]:
    """The nodes that the scenario protects; none if it lists links, or the cordon has moved."""
    record, network = problem.scenario, problem.network
    inside = {*record.get("cordon", {}).get("inside", ()), *record.get("nodes_inside", ())}
    inside.update(record.get("zones_inside", ()))
    checked = set(problem.required_cordon.links)
    for link, tail, head in zip(network.link_ids, network.tails, network.heads, strict=True):
        leads_in = head in inside and tail not in inside
        if leads_in != (link in checked) and network.centroids.isdisjoint((tail, head)):
            return set()
    return inside


def unchecked_roads(network: Network, entry_links: Collection[Id]) -> nx.DiGraph:
    """Where traffic goes without a checkpoint. No link leaves a centroid: none is passed."""
    checked, graph = set(entry_links), nx.DiGraph()
    graph.add_nodes_from(network.nodes)
    for link, tail, head in zip(network.link_ids, network.tails, network.heads, strict=True):
        if link not in checked and tail not in network.centroids:
            graph.add_edge(tail, head, crossings=0)
    return graph


def depths(network: Network, entry_links: Collection[Id]) -> dict[Id, int]:
    """How many entry links lie between the outside and each node. A gap leaves this empty."""
    graph = unchecked_roads(network, entry_links)
    ends = [(network.tails[i], network.heads[i]) for i in map(network.position, entry_links)]
    heads = [head for _, head in ends if head not in network.centroids]
    behind = {node for layer in nx.bfs_layers(graph.reverse(), heads) for node in layer}
    if not (outside := {tail for tail, _ in ends} - behind):
        return {}
    graph.add_edges_from((end for end in ends if not graph.has_edge(*end)), crossings=1)
    found = nx.multi_source_dijkstra_path_length(graph, outside, weight="crossings")
    return {node: found.get(node, int(node in behind)) for node in network.nodes}


def cut_zones(network: Network, depth: Mapping[Id, int]) -> dict[Id, CutZone]:
    """The centroids that are joined to nodes of different depths."""
    neighbours = defaultdict(set)
    for tail, head in zip(network.tails, network.heads, strict=True):
        neighbours[tail].add(head)
        neighbours[head].add(tail)
    cut = {}
    for zone in filter(network.centroids.__contains__, network.nodes):
        joined = {n for n in neighbours[zone] - network.centroids if len(neighbours[n]) > 1}
        deepest = max((depth.get(node, 0) for node in joined), default=0)
        if outer := {node for node in joined if depth.get(node, 0) < deepest}:
            cut[zone] = CutZone(outer, joined - outer)
    return cut


def open_zones(network: Network, entry_links: Collection[Id]) -> dict[Id, CutZone]:
    """The cut zones, but for those that entry links among their own links put on one side."""
    if not network.centroids:
        return {}
    checked, links = set(entry_links), defaultdict(list)
    for link, tail, head in zip(network.link_ids, network.tails, network.heads, strict=True):
        links[tail, head].append(link)

    def guarded(pairs: Iterable[tuple[Id, Id]]) -> bool:
        between = {link for pair in pairs for link in links[pair]}
        return bool(between) and between <= checked

    return {
        zone: sides
        for zone, sides in cut_zones(network, depths(network, entry_links)).items()
        if not guarded((node, zone) for node in sides.outer)
        and not guarded((zone, node) for node in sides.inner)
    }
