"""A scenario's [location]: the groups that may be taken in, and the links that may then lead in."""

from collections import defaultdict

from cordon.models.data.entry import EntryLink
from cordon.models.data.location import Location, Nodes
from cordon.models.data.network import Network
from cordon.readers.areas.zones import Enclosure
from cordon.readers.files.text import blamed_on
from cordon.readers.keys.scenario_file import ScenarioFile
from cordon.readers.keys.schema import CordonKeys
from cordon.readers.networks.roads import Roads
from cordon.support.errors import InputError, listing, suggestion
from cordon.support.values import Id


def read_location(
    file: ScenarioFile, keys: CordonKeys, inside: list[Id], enclosure: Enclosure, roads: Roads
) -> Location | None:
    """Only an unknown node is refused here, since other commands may override the cordon."""
    if file.keys.location is None:
        return None
    network, place = enclosure.network, file.place("location.optional")
    known, protected = set(network.nodes), dict.fromkeys(inside + enclosure.inside)
    zones = _zones_to_keep_whole(network, roads, keys)
    refusal = None if inside else "needs cordon.inside or cordon.boundary, and not cordon.links."
    groups: list[Nodes] = []
    for given in (optional := file.keys.location.optional):
        for node in (node for node in given if node not in known):
            hint = suggestion(node, network.nodes) if isinstance(node, str) else ""
            raise InputError(f"{place}: The network has no node {node!r}.{hint}")
        if not (group := [node for node in given if node not in protected]):
            refusal = refusal or f"has {listing(given)}, which is inside already."
        for zone, nodes in zones.items():
            if set(group).issuperset(nodes) and zone not in protected:
                group.append(zone)
            elif not {zone, *nodes}.isdisjoint(group):
                refusal = refusal or (
                    f"has {listing(given)}, which would cut the zone of the nodes {listing(nodes)}."
                    " Put all of those in one group, or none of them in any."
                )
        groups.append(tuple(dict.fromkeys(group)))
    # An override may have moved an optional node inside. Its links still keep their keys.
    always, holders = set(protected).difference(*optional), defaultdict(list)
    for together in (always, *map(set, optional), *map(set, groups)):
        for node in together:
            holders[node].append(together)
    ends = zip(network.link_ids, network.tails, network.heads, strict=True)
    links = {k for k, t, h in ends if t not in always and any(t not in g for g in holders[h])}
    links = links.difference(k.id for k in roads.connectors()).union(enclosure.entry_links)
    own = {link: values.given() for link, values in keys.link.items()}
    with blamed_on(file.place("cordon")):
        ordered = sorted(links, key=network.position)
        entries = tuple(EntryLink(k, **keys.given() | own.get(k, {})) for k in ordered)
    first = tuple(filter(known.__contains__, protected))
    return Location(first, tuple(groups), entries, refusal=refusal and f"{place} {refusal}")


def _zones_to_keep_whole(network: Network, roads: Roads, keys: CordonKeys) -> dict[Id, list[Id]]:
    """Those that change sides, or lose connectors, when cut. All candidates share one network."""
    zones: dict[Id, list[Id]] = defaultdict(list)
    if "cut_zones" in keys.model_fields_set and keys.cut_zones == "inside":
        for ends in zip(network.tails, network.heads, strict=True):
            for zone, node in (ends, ends[::-1]):
                if zone in network.centroids and node not in zones[zone]:
                    zones[zone].append(node)
    return zones | roads.added_centroids()
