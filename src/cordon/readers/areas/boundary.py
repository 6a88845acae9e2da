"""From a boundary on a map to the protected nodes."""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from cordon.models.data.network import WGS84, Network
from cordon.readers.areas.polygons import read_polygons
from cordon.readers.files.text import warn
from cordon.support.errors import InputError, listing
from cordon.support.projection import converted, could_be_degrees
from cordon.support.values import Floats, Id

PIECES = 200  # of an outline that is converted, since a straight side becomes a curve
SET_CRS = 'Set network.crs to that of the nodes, such as "EPSG:4326" or "EPSG:32633".'


class Boundary(NamedTuple):
    inside: list[Id]
    outline: str  # as WKT, in the coordinates of the nodes


def read_boundary(path: Path, network: Network, added: Collection[Id]) -> Boundary:
    """`added` are centroids without a place of their own, which follow their zones' nodes."""
    area, crs = read_polygons(path)
    nodes = [node for node in network.nodes if node in network.coordinates]
    if not nodes:
        raise InputError(
            f"{path} cannot be laid over the network, whose nodes have no coordinates. Name a "
            "file of them in network.nodes."
        )
    points = np.array([network.coordinates[node] for node in nodes])
    area = _in_coordinates_of_nodes(path, area, crs, points, network.crs)
    within = shapely.intersects_xy(area, points)
    if not within.any():
        raise InputError(_why_empty(path, area, points, network.crs))
    if within.all():
        raise InputError(f"{path} holds every node, so no link leads into it. Draw it smaller.")
    inside = [nodes[i] for i in np.flatnonzero(within)]
    _check_unplaced(path, network, set(inside), added)
    if touching := np.flatnonzero(shapely.intersects_xy(area.boundary, points)).tolist():
        on_line = listing(nodes[i] for i in touching)
        warn(f"{path}: the boundary runs through the nodes {on_line}, which count as inside.")
    parts = shapely.get_parts(area)
    if empty := [p for p in parts if not shapely.intersects_xy(p, points[within]).any()]:
        places = listing("({:.7g}, {:.7g})".format(*p.point_on_surface().coords[0]) for p in empty)
        warn(f"{path}: no node lies in the polygon at {places}, so no checkpoint guards it.")
    _warn_of_escapes(path, area, network, set(nodes) - set(inside) - network.centroids)
    return Boundary(inside, area.wkt)


def _in_coordinates_of_nodes(
    path: Path, area: shapely.Geometry, crs: str | None, points: Floats, nodes_crs: str | None
) -> shapely.Geometry:
    """GeoJSON that names no reference system is in longitude and latitude, if it can be."""
    degrees = could_be_degrees(shapely.get_coordinates(area))
    if nodes_crs == WGS84 and not could_be_degrees(points):
        raise InputError(
            f"{path} cannot be laid over the nodes, which are said to be in longitude and "
            f"latitude but span {_span(points)}. {SET_CRS}"
        )
    if nodes_crs is None:
        if crs:
            warn(f"{path} is in {crs}, and the nodes are taken to be in that too. {SET_CRS}")
        return area
    if not degrees and (crs or nodes_crs) == WGS84:
        raise InputError(
            f"{path} spans {_span(shapely.get_coordinates(area))}, which is not longitude and "
            "latitude. Save it in EPSG:4326, with the longitude first."
        )
    if crs is None and not degrees:
        warn(f"{path} names no CRS and is not in degrees, so it is taken to be in {nodes_crs}.")
        return area
    if (source := crs or WGS84) == nodes_crs:
        return area
    try:
        area = shapely.segmentize(area, area.length / PIECES)
        corners = converted(shapely.get_coordinates(area), source, nodes_crs)
        if not np.isfinite(corners).all():
            raise InputError("the boundary lies beyond the reach of one of them.")
    except InputError as error:
        raise InputError(f"{path} is in {source} and the nodes in {nodes_crs}: {error}") from None
    return shapely.set_coordinates(area, corners)


def _span(points: Floats) -> str:
    (left, bottom), (right, top) = points.min(axis=0), points.max(axis=0)
    return f"x {left:.8g} to {right:.8g} and y {bottom:.8g} to {top:.8g}"


def _why_empty(path: Path, area: shapely.Geometry, points: Floats, crs: str | None) -> str:
    if shapely.intersects_xy(area, points[:, ::-1]).any():
        advice = "One of them may have x and y swapped: the longitude comes first."
    elif area.intersects(shapely.box(*points.min(axis=0), *points.max(axis=0))):
        advice = "Draw it round at least one junction."
    else:
        advice = "They may be in different coordinate systems. "
        advice += f"Check that the nodes are in {crs}." if crs else SET_CRS
    return (
        f"{path} holds no node. It spans {_span(shapely.get_coordinates(area))}, and the nodes "
        f"span {_span(points)}. {advice}"
    )


def _check_unplaced(path: Path, network: Network, inside: set[Id], added: Collection[Id]) -> None:
    unplaced = [n for n in network.nodes if n not in network.coordinates and n not in added]
    ends = zip(network.tails, network.heads, strict=True)
    near = {node for pair in ends if not inside.isdisjoint(pair) for node in pair}
    if doubtful := [node for node in unplaced if node in near]:
        raise InputError(
            f"{path}: the nodes {listing(doubtful)} have no coordinates and are joined to a "
            "protected node, so their side is not known. Give them coordinates."
        )
    if unplaced:
        warn(f"{path}: the nodes {listing(unplaced)} have no coordinates, and count as outside.")


def _warn_of_escapes(
    path: Path, area: shapely.Geometry, network: Network, outside: set[Id]
) -> None:
    """Of roads that cross the area with no junction in it, and so are not entry links."""
    ends, place = list(zip(network.tails, network.heads, strict=True)), network.coordinates
    if not (passing := [i for i, pair in enumerate(ends) if outside.issuperset(pair)]):
        return
    lines = shapely.linestrings([[place[node] for node in ends[i]] for i in passing])
    shapely.prepare(area)
    if crossing := np.array(passing)[shapely.crosses(area, lines)].tolist():
        named = (
            f"{network.describe_link(i)} {network.names.get(network.link_ids[i], '')}".strip()
            for i in crossing
        )
        warn(
            f"{path}: traffic crosses the area without a checkpoint on {listing(named, 20)}. "
            "Both ends lie outside, and the straight line between them passes through. If the "
            "road gives access to the area, draw the boundary round one of its ends."
        )
