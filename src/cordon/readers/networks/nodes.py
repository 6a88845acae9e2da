"""Node coordinates, from a table, a TNTP file or GeoJSON."""

import math
import re
from pathlib import Path

from cordon.models.data.network import WGS84
from cordon.readers.files.columns import account
from cordon.readers.files.geojson import read_geojson
from cordon.readers.files.sheets import Row, Source, read_sheets
from cordon.readers.files.table import Table, plain_name, required_table
from cordon.readers.files.text import parse_id
from cordon.readers.networks.roads import Nodes
from cordon.readers.networks.tntp import is_tntp, read_tntp_nodes
from cordon.streets.tags import MISSING, items
from cordon.support.errors import InputError, listing
from cordon.support.limits import MAX_NODES

COLUMNS = {
    "node": "nodeid node id nodeno junction osmid n",
    "name": "name",
    "x": "xcoord x xcoordinate lon lng long longitude easting",
    "y": "ycoord y ycoordinate lat latitude northing",
    "geometry": "geometry | wkt",
    "centroid": "centroid iscentroid",
    "type": "nodetype",
    "zone": "zoneid",
}


def read_nodes(source: Source) -> Nodes:
    if source.path.suffix.lower() in (".geojson", ".json"):
        return _read_geojson(source.path, source.encoding)
    if is_tntp(source.path):
        return read_tntp_nodes(source.path, source.encoding)
    return read_node_table(source)


def read_node_table(source: Source, gmns: bool = False) -> Nodes:
    """Only in GMNS does zone_id make zones: elsewhere it may well mean a district."""
    sheets = read_sheets(source, MAX_NODES)
    options = [("node",)] if gmns else [("node", "x", "y"), ("node", "geometry")]
    namings = [COLUMNS, COLUMNS | {"node": "name"}]
    table = required_table(source.path, sheets, namings, *options, ("node", "centroid"))
    if gmns:
        table.missing = MISSING
    else:
        table.columns.pop("zone", None)
    nodes = Nodes(crs=WGS84 if table.name("y").startswith("lat") else None)
    for row in table.rows:
        if (node := table.id(row, "node")) in nodes.listed:
            raise table.fault(f"node {node} is listed twice. Remove one row.", row)
        nodes.listed.add(node)
        if point := _point(table, row):
            nodes.coordinates[node] = point
        if table.flag(row, "centroid") or table.text(row, "type").lower() == "centroid":
            nodes.centroids.add(node)
        if gmns and table.text(row, "zone") and (zone := table.id(row, "zone")) != 0:
            nodes.zones.setdefault(zone, []).append(node)
    for zone, members in nodes.zones.items():
        centroids = [node for node in members if node in nodes.centroids]
        nodes.zones[zone] = centroids or members
        if len(centroids) > 1:
            table.warn(
                f"zone {zone} has several centroids ({listing(centroids)}), so its trips will have "
                "no route. Keep one, and give it the connectors of the others."
            )
    if "centroid" not in table.columns and len(nodes.zones) < len(nodes.listed):
        nodes.unmarked = {each[0] for each in nodes.zones.values() if len(each) == 1}
    table.account()
    return nodes


def _point(table: Table, row: Row) -> tuple[float, float] | None:
    if {"x", "y"} <= table.columns.keys() and table.tags(row, "xy"):
        return table.number(row, "x", signed=True), table.number(row, "y", signed=True)
    number = r"(-?[0-9]+(?:\.[0-9]*)?(?:e[+-]?[0-9]+)?)"
    wkt = re.match(rf"point ?z? ?\( ?{number} {number}", table.text(row, "geometry").lower())
    return (float(wkt[1]), float(wkt[2])) if wkt else None


def _read_geojson(path: Path, encoding: str | None) -> Nodes:
    document, crs = read_geojson(path, encoding)
    features = document.get("features") if isinstance(document, dict) else None
    if not isinstance(features, list) or not features:
        raise InputError(f"{path} is not a GeoJSON FeatureCollection of points.")
    nodes, properties = Nodes(crs=crs or WGS84), dict[str, set[str]]()
    for number, feature in enumerate(features, start=1):
        try:
            named = {plain_name(k)[0]: v for k, v in (feature.get("properties") or {}).items()}
            ids = [named.get(name) for name in COLUMNS["node"].split()] + [feature.get("id")]
            node = parse_id(next(each for each in [*ids, named.get("name")] if each is not None))
            x, y, *_ = map(float, feature["geometry"]["coordinates"])
            valid = feature["geometry"]["type"] == "Point" and math.isfinite(x + y)
        except (AttributeError, LookupError, OverflowError, StopIteration, TypeError, ValueError):
            valid = False
        if not valid:
            raise InputError(f"{path}: feature {number} needs the property id, and a Point.")
        if nodes.coordinates.setdefault(node, (x, y)) != (x, y):
            raise InputError(f"{path}: feature {number} puts node {node} in a second place.")
        for name, value in (feature.get("properties") or {}).items():
            properties.setdefault(name, set()).update(items(value))
    used = [name for name in properties if plain_name(name)[0] in COLUMNS["node"].split()]
    account(path, [*used, "geometry"], {k: v for k, v in properties.items() if k not in used})
    return nodes
