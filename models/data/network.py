"""The road network."""

from __future__ import annotations

import re
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from cordon.models.delays.base import Delay, Shapes
from cordon.models.delays.bpr import Bpr
from cordon.support.errors import InputError, InputWarning, listing, suggestion
from cordon.support.limits import MAX_LINKS, MAX_NODES, check_size
from cordon.support.values import Floats, Id, assign_fields, column, number

if TYPE_CHECKING:
    import networkx as nx

LINK_COLUMNS = ("free_flow_time", "capacity", "alpha", "beta", "fixed_time")
WGS84 = "EPSG:4326"  # with x as the longitude


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Network:
    """Directed links whose time in minutes follows the BPR function (18), or another `delay`:

        fixed_time + free_flow_time * (1 + alpha * (flow / capacity) ** beta)

    Each numeric argument is one value per link, or one for all. Capacities are in veh/h, and
    `fixed_time` holds tolls and distance costs. Links are numbered from 1 unless `link_ids` names
    them. Routes may start and end at `centroids`, but never pass through them. `crs` names
    the reference system of the `coordinates`, such as "EPSG:32633", where it is known. `names`
    and `lengths` (in metres) are by link id, for those links that have one. They change no answer.
    """

    tails: tuple[Id, ...]
    heads: tuple[Id, ...]
    free_flow_time: Floats
    capacity: Floats
    alpha: Floats
    beta: Floats
    fixed_time: Floats
    link_ids: tuple[Id, ...]
    centroids: frozenset[Id]
    coordinates: Mapping[Id, tuple[float, float]]
    crs: str | None
    names: Mapping[Id, str]
    lengths: Mapping[Id, float]
    delay: Delay

    def __init__(
        self,
        tails: Iterable[Id],
        heads: Iterable[Id],
        free_flow_time: ArrayLike,
        capacity: ArrayLike,
        alpha: ArrayLike = 0.15,
        beta: ArrayLike = 4.0,
        fixed_time: ArrayLike = 0.0,
        link_ids: Iterable[Id] | None = None,
        centroids: Iterable[Id] = (),
        coordinates: Mapping[Id, Sequence[float]] | None = None,
        crs: object = None,
        names: Mapping[Id, str] | None = None,
        lengths: Mapping[Id, float] | None = None,
        delay: Delay | None = None,
    ) -> None:
        tails, heads = plain_ids(tails), plain_ids(heads)
        ids = tuple(range(1, len(tails) + 1)) if link_ids is None else plain_ids(link_ids)
        assign_fields(self, tails=tails, heads=heads, link_ids=ids, centroids=frozenset(centroids))
        assign_fields(self, delay=delay or Bpr())
        self._check_topology()
        given = (free_flow_time, capacity, alpha, beta, fixed_time)
        for name, values in zip(LINK_COLUMNS, given, strict=True):
            assign_fields(self, **{name: column(values, len(ids), name, self.describe_link)})
        blocked = (self.capacity == 0) & (self.alpha * self.free_flow_time * self.beta > 0)
        if blocked.any():
            raise InputError(
                f"{self.describe_link(int(blocked.argmax()))} has capacity 0. Give it a capacity, "
                "set its alpha to 0 for a constant time, or leave it out."
            )
        points = {node: _point(node, xy) for node, xy in (coordinates or {}).items()}
        assign_fields(self, coordinates=MappingProxyType(points), crs=crs_name(crs))
        streets = {k: " ".join(str(v).split()) for k, v in self._by_link(names, "names").items()}
        metres = {
            link: number(value, f"The length of link {link}")
            for link, value in self._by_link(lengths, "lengths").items()
        }
        assign_fields(self, names=MappingProxyType(streets), lengths=MappingProxyType(metres))

    def _by_link(self, values: Mapping[Id, Any] | None, what: str) -> dict[Id, Any]:
        """Blanks are dropped, and so are the values of links that were left out."""
        if values is not None and not isinstance(values, Mapping):
            raise InputError(f"{what} must be a dict by link id, not a {type(values).__name__}.")
        return {k: v for k, v in (values or {}).items() if v and k in self._link_positions}

    def _check_topology(self) -> None:
        if not self.tails:
            raise InputError("The network has no links.")
        if not len(self.tails) == len(self.heads) == len(self.link_ids):
            raise InputError(
                f"The network has {len(self.tails)} tails, {len(self.heads)} heads and "
                f"{len(self.link_ids)} link ids; every link needs one of each."
            )
        check_size(len(self.tails), MAX_LINKS, "links")
        check_size(len(self.nodes), MAX_NODES, "nodes")
        if len(self._link_positions) < len(self.link_ids):
            repeated = Counter(self.link_ids).most_common(1)[0][0]
            raise InputError(f"Link id {repeated!r} is used more than once.")

    @cached_property
    def nodes(self) -> tuple[Id, ...]:
        """The nodes that links touch, in order of first appearance."""
        return tuple(dict.fromkeys(self.tails + self.heads))

    @cached_property
    def shapes(self) -> Shapes:
        """Each link's time as a function of its flow. Nobody may write to the arrays."""
        return self.delay.shapes(self)

    @cached_property
    def _link_positions(self) -> dict[Id, int]:
        return {link: position for position, link in enumerate(self.link_ids)}

    def position(self, link: Id) -> int:
        """The index of the link with this id in the network's arrays."""
        if link not in self._link_positions:
            raise InputError(f"The network has no link {link!r}.{suggestion(link, self.link_ids)}")
        return self._link_positions[link]

    def describe_link(self, position: int) -> str:
        return f"link {self.link_ids[position]} ({self.tails[position]}→{self.heads[position]})"

    def name_links(self, links: Iterable[Id], most: int = 8) -> str:
        """Each id with its street, if it has one. The list is cut short after `most`."""
        named = [f"{link} ({self.names[link]})" if link in self.names else link for link in links]
        return f"link{'s' * (len(named) > 1)} {listing(named, most)}"

    @staticmethod
    def from_networkx(graph: nx.Graph) -> Network:
        """The network of a NetworkX graph; see `cordon.streets.graphs` for the attributes."""
        from cordon.streets.graphs import network_arguments

        def warn(message: str) -> None:
            warnings.warn(message, InputWarning, stacklevel=4)

        return Network(**network_arguments(graph, warn))

    def to_networkx(self) -> nx.MultiDiGraph:
        """A multigraph, keyed by link id, that `from_networkx` turns back into this network."""
        import networkx as nx

        graph = nx.MultiDiGraph(**({"crs": self.crs} if self.crs else {}))
        for node in self.nodes:
            point = dict(zip("xy", self.coordinates.get(node, ()), strict=False))
            graph.add_node(node, centroid=node in self.centroids, **point)
        for position, link in enumerate(self.link_ids):
            values: dict[str, Any] = {n: float(getattr(self, n)[position]) for n in LINK_COLUMNS}
            known = (("name", self.names), ("length", self.lengths))
            values |= {name: by_link[link] for name, by_link in known if link in by_link}
            ends = (self.tails[position], self.heads[position])
            graph.add_edge(*ends, key=link, link=link, position=position, **values)
        return graph

    def __reduce__(self) -> tuple[Any, ...]:
        columns = (getattr(self, name) for name in LINK_COLUMNS)
        rest = (self.link_ids, self.centroids, dict(self.coordinates), self.crs)
        labels = (dict(self.names), dict(self.lengths))
        return Network, (self.tails, self.heads, *columns, *rest, *labels, self.delay)

    def __repr__(self) -> str:
        return f"<Network of {len(self.nodes):,} nodes and {len(self.link_ids):,} links>"


def plain_ids(ids: Iterable[Id]) -> tuple[Id, ...]:
    """The ids as a tuple, with NumPy scalars turned into Python's own."""
    return tuple(item.item() if isinstance(item, np.generic) else item for item in ids)


def crs_name(crs: object) -> str | None:
    """One spelling for an EPSG code. Any other name is kept for pyproj to read."""
    text = "" if crs is None else str(crs).strip()
    if code := re.fullmatch(r"(?:.*epsg:+)?([0-9]+)", text, re.IGNORECASE):
        return f"EPSG:{code[1]}"
    return WGS84 if re.fullmatch(r"wgs ?84|.*crs84", text, re.IGNORECASE) else text or None


def _point(node: Id, xy: Sequence[float]) -> tuple[float, float]:
    if len(xy) != 2:
        raise InputError(f"Node {node!r} needs two coordinates, not {len(xy)}.")
    x, y = (number(value, f"A coordinate of node {node!r}", signed=True) for value in xy)
    return x, y
