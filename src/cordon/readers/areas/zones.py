"""A scenario's entry links, with each zone that the cordon cuts put on one side of it.

Otherwise trips to such a zone would stop at its outer nodes, and pass no checkpoint.
"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cordon.models.data.cordon import Cordon
from cordon.models.data.demand import Demand
from cordon.models.data.network import LINK_COLUMNS, Network
from cordon.readers.files.text import warn
from cordon.readers.keys.schema import CordonKeys
from cordon.readers.networks.roads import Roads
from cordon.support.errors import listing
from cordon.support.values import Id


class Enclosure(NamedTuple):
    network: Network
    entry_links: list[Id]
    cut: list[Id]  # the centroids of the zones that the cordon cuts
    inside: list[Id]  # with cordon.inside, the centroids that join it


def enclose(network: Network, roads: Roads, keys: CordonKeys) -> Enclosure:
    if keys.inside is None:
        return _on_links(network, keys.links or [], keys.cut_zones)
    unused = roads.barred_nodes - set(network.nodes)  # such as the nodes of a footpath
    inside = [node for node in keys.inside if node not in unused]
    cut, joining = {}, []
    if network.centroids:
        from cordon.models.data.inside import cut_zones

        # Only a centroid of the file can have checkpoints on its links, and so keep them all.
        added, depth = roads.added_centroids(), dict.fromkeys(inside, 1)
        cut = {z: s for z, s in cut_zones(network, depth).items() if z in added or z not in depth}
        # One that is left off the list has been placed too, unless the key is set to move it.
        movable = cut if "cut_zones" in keys.model_fields_set else added
        joining = [zone for zone in cut if keys.cut_zones == "inside" and zone in movable]
        joining += [z for z, nodes in added.items() if all(node in depth for node in nodes)]
        network = _one_sided(network, {z: cut[z] for z in cut if z in added}, keys.cut_zones, [])
    connectors = {link.id for link in roads.connectors()}
    links = [k for k in Cordon.around(network, inside + joining).links if k not in connectors]
    return Enclosure(network, links, list(cut), joining)


def _on_links(network: Network, links: list[Id], side: str) -> Enclosure:
    links = sorted(links, key=network.position)
    if not network.centroids:
        return Enclosure(network, links, [], [])
    from cordon.models.data.inside import open_zones

    cut = open_zones(network, links)
    return Enclosure(_one_sided(network, cut, side, links), links, list(cut), [])


def _one_sided(
    network: Network, cut: Mapping[Id, tuple[set[Id], set[Id]]], side: str, spared: list[Id]
) -> Network:
    """The network without the links between each cut zone and its nodes on the other side."""
    if not cut or side == "both":
        return network
    gone = {
        pair
        for zone, (outer, inner) in cut.items()
        for node in (outer if side == "inside" else inner)
        for pair in ((zone, node), (node, zone))
    }
    ends = enumerate(zip(network.tails, network.heads, strict=True))
    kept = [i for i, pair in ends if pair not in gone or network.link_ids[i] in spared]
    names = ("tails", "heads", "link_ids", *LINK_COLUMNS)
    columns: dict[str, Any] = {name: [getattr(network, name)[i] for i in kept] for name in names}
    return replace(network, **columns)


def warn_of_cut_zones(
    path: Path, enclosure: Enclosure, roads: Roads, demand: Demand, keys: CordonKeys
) -> None:
    listed = keys.links is None and keys.cut_zones == "inside"
    unlisted = [zone for zone in enclosure.cut if listed and zone not in enclosure.inside]
    _warn(path, [z for z in enclosure.cut if z not in unlisted], roads, demand, keys.cut_zones)
    _warn(path, unlisted, roads, demand, "beyond" if keys.boundary else "unlisted")


def _warn(path: Path, cut: list[Id], roads: Roads, demand: Demand, side: str) -> None:
    if not cut:
        return
    names, zones = {centroid: zone for zone, centroid in roads.zone_nodes().items()}, set(cut)
    arriving, leaving = (
        np.dot(demand.trips, [end in zones for end in ends])
        for ends in (demand.destinations, demand.origins)
    )
    outcome = {
        "inside": 'They count as inside; for the other choice, set cordon.cut_zones = "outside".',
        "outside": "They count as outside, as cordon.cut_zones says.",
        "unlisted": "They count as outside, since cordon.inside does not list their centroids. "
        'For the other choice, list them or set cordon.cut_zones = "inside".',
        "beyond": "They count as outside, since their centroids lie outside the boundary. For "
        'the other choice, set cordon.cut_zones = "inside".',
        "both": "As cordon.cut_zones says, their trips may take the side without a checkpoint.",
    }
    warn(
        f"{path}: the cordon cuts {len(cut):,} zones ({listing(names.get(z, z) for z in cut)}), "
        f"where {arriving:,.0f} veh/h end and {leaving:,.0f} start. {outcome[side]}"
    )
