"""What every reader yields, and how it becomes a network."""

import math
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from cordon.models.data.network import Network
from cordon.models.delays.base import named_delay
from cordon.readers.files.text import blamed_on, fault, warn
from cordon.readers.keys.schema import NetworkKeys
from cordon.streets.tags import least_number
from cordon.support.errors import InputError, listing
from cordon.support.values import Id

USUAL_ALPHA, USUAL_BETA = 0.15, 4.0


class LinkRecord(NamedTuple):
    line: int
    id: Id
    tail: Id
    head: Id
    minutes: float
    capacity: float
    alpha: float = USUAL_ALPHA
    beta: float = USUAL_BETA
    fixed_time: float = 0.0  # what its toll and its length are worth
    name: str = ""
    metres: float = 0.0  # the length, where its unit is known


class TripRecord(NamedTuple):
    line: int
    origin: Id
    destination: Id
    trips: float


class Units(NamedTuple):
    """How a file's values became minutes."""

    words: str
    keys: list[str]  # those of [network] that would change the times
    minutes_assumed: bool


@dataclass
class Nodes:
    coordinates: dict[Id, tuple[float, float]] = field(default_factory=dict)
    centroids: set[Id] = field(default_factory=set)
    zones: dict[Id, list[Id]] = field(default_factory=dict)  # only where zones are not nodes
    unmarked: set[Id] = field(default_factory=set)  # zones that may be centroids, or junctions
    listed: set[Id] = field(default_factory=set)
    crs: str | int | None = None


@dataclass
class Roads:
    """A network as it was read."""

    path: Path
    links: list[LinkRecord]
    units: Units
    nodes: Nodes = field(default_factory=Nodes)
    unread: list[str] = field(default_factory=list)  # the columns that mean nothing here
    barred_nodes: set[Id] = field(default_factory=set)  # the ends of links that are not for cars
    has_connectors: bool = False  # whether the file calls any link a zone's connector
    has_lengths: bool = False  # in any unit

    def zone_nodes(self) -> dict[Id, Id]:
        """The node at which each zone's trips start and end. Many nodes get a centroid."""
        zones = self.nodes.zones.items()
        return {zone: nodes[0] if len(nodes) == 1 else f"zone {zone}" for zone, nodes in zones}

    def added_centroids(self) -> dict[Id, list[Id]]:
        """The centroid of each zone of many nodes, with those nodes."""
        zones = self.nodes.zones
        return {node: zones[z] for z, node in self.zone_nodes().items() if len(zones[z]) > 1}

    def connectors(self) -> list[LinkRecord]:
        """Links without time or limit between each zone of many nodes and its centroid."""
        return [
            LinkRecord(0, f"{tail} to {head}", tail, head, 0.0, 1.0)
            for centroid, nodes in self.added_centroids().items()
            for node in nodes
            for tail, head in ((centroid, node), (node, centroid))
            if node != centroid
        ]

    def network(self, keys: NetworkKeys) -> Network:
        delay, given = None, keys.model_dump(include={"alpha", "beta"}, exclude_none=True)
        if keys.delay != "bpr":  # the two keys are then that delay's, and not the links'
            delay = named_delay(keys.delay, **given)
            keys = keys.model_copy(update=dict.fromkeys(given))
            if len({(link.alpha, link.beta) for link in self.links if link.alpha}) > 1:
                warn(f"{self.path}: {keys.delay} ignores the links' own alpha and beta.")
        links = [_as_told(link, keys) for link in self.links]
        for link in links:
            if not math.isfinite(link.alpha + link.beta + link.fixed_time):
                raise fault(self.path, link.line, "only a time or a capacity may be infinite.")
        if unusable := [link.line for link in links if not _usable(link)]:
            warn(
                f"{self.path}: {len(unusable):,} links have no capacity or an infinite time, and "
                f"are left out (line {listing(unusable)})."
            )
        links = [link for link in links if _usable(link)]
        if unlimited := [link.line for link in links if not link.capacity]:
            warn(
                f"{self.path}: {len(unlimited):,} links have 0 capacity but a constant time, and "
                f"stay open (line {listing(unlimited)}). To close them, remove them."
            )
        if not links:
            raise InputError(f"{self.path} has no link with a capacity and a finite time.")
        _warn_of_twins(self.path, links)
        links += self.connectors()
        added = {node for node in self.zone_nodes().values() if node not in self.nodes.listed}
        with blamed_on(self.path):
            return Network(
                [link.tail for link in links],
                [link.head for link in links],
                [link.minutes for link in links],
                [link.capacity for link in links],
                [link.alpha for link in links],
                [link.beta for link in links],
                [link.fixed_time for link in links],
                [link.id for link in links],
                self.nodes.centroids | added,
                self.nodes.coordinates,
                keys.crs or self.nodes.crs,
                {link.id: link.name for link in links},
                {link.id: link.metres for link in links if link.metres < math.inf},
                delay,
            )


def warn_of_tolls(path: Path, tolls: Counter[str], keys: NetworkKeys) -> None:
    count = sum(n for toll, n in tolls.items() if toll.lower() == "yes" or least_number(toll))
    if count and "toll_factor" not in keys.model_fields_set:
        warn(
            f"{path}: {count:,} links have a toll, which changes no route. Set network.toll_factor "
            "to the minutes that one unit of toll is worth, or to 0."
        )


def _as_told(link: LinkRecord, keys: NetworkKeys) -> LinkRecord:
    alpha = link.alpha if keys.alpha is None else keys.alpha
    beta = link.beta if keys.beta is None else keys.beta
    if link.capacity == math.inf:
        return link._replace(capacity=1.0, alpha=0.0, beta=beta)
    return link._replace(capacity=link.capacity * keys.capacity_scale, alpha=alpha, beta=beta)


def _usable(link: LinkRecord) -> bool:
    constant = 0 in (link.minutes, link.alpha, link.beta)
    return link.minutes < math.inf and (link.capacity > 0 or constant)


def _warn_of_twins(path: Path, links: list[LinkRecord]) -> None:
    nodes = {str(node) for link in links for node in (link.tail, link.head)}
    spellings = Counter(node.casefold().lstrip("0") for node in nodes)
    if twins := sorted(node for node in nodes if spellings[node.casefold().lstrip("0")] > 1):
        warn(f"{path}: {listing(twins)} are read as different nodes, though they look alike.")
