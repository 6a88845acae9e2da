"""From the [network] table to roads: which reader a file goes to."""

from pathlib import Path

from cordon.readers.files.sheets import Source, read_sheets
from cordon.readers.files.text import warn
from cordon.readers.keys.schema import NetworkKeys
from cordon.readers.networks.dialects import MEANINGS, dialect_of
from cordon.readers.networks.gmns import gmns_folder, read_gmns
from cordon.readers.networks.graphml import GRAPHML_UNITS, read_graphml
from cordon.readers.networks.links import read_link_table
from cordon.readers.networks.nodes import read_nodes
from cordon.readers.networks.roads import Roads
from cordon.readers.networks.tntp import is_tntp, read_tntp_network
from cordon.support.errors import listing
from cordon.support.limits import MAX_LINKS


def read_roads(path: Path, nodes: Path | None, keys: NetworkKeys) -> Roads:
    roads = _read_links(path, keys)
    if nodes:
        _add_nodes(roads, nodes, keys)
    if roads.has_connectors and not roads.nodes.centroids:
        warn(
            f"{roads.path} has connectors, but no node is marked as a centroid, so routes may pass "
            "through zones. Give the table of nodes a column is_centroid."
        )
    measured = any(link.metres for link in roads.links) and roads.units is not GRAPHML_UNITS
    for key in ("time_unit", "length_unit", "speed_unit"):
        if getattr(keys, key) and key not in roads.units.keys + ["length_unit"] * measured:
            warn(f"{roads.path}: network.{key} has no effect, with {roads.units.words}.")
    return roads


def _read_links(path: Path, keys: NetworkKeys) -> Roads:
    if path.is_dir():
        return read_gmns(path, keys)
    if path.suffix.lower() == ".graphml":
        return read_graphml(path, keys)
    if is_tntp(path):
        return read_tntp_network(path, keys)
    source = Source(path, keys.encoding, keys.decimal, keys.sheet)
    sheets, folder = read_sheets(source, MAX_LINKS), gmns_folder(path)
    dialect = keys.format or dialect_of(sheets)
    if dialect == "gmns" and not (folder or keys.format):
        dialect = "table"  # many tables borrow the names of GMNS
    if dialect != "table" and not keys.format:
        warn(
            f'{path} is read as {MEANINGS[dialect]}. Set network.format to "{dialect}" if that is '
            'right, or to "table".'
        )
    if dialect == "gmns" and folder:
        return read_gmns(folder, keys)
    return read_link_table(path, sheets, keys, dialect)


def _add_nodes(roads: Roads, path: Path, keys: NetworkKeys) -> None:
    nodes = read_nodes(Source(path, keys.encoding, keys.decimal, keys.nodes_sheet))
    roads.nodes.centroids |= nodes.centroids
    if not nodes.coordinates and nodes.centroids:
        return
    roads.nodes.coordinates |= nodes.coordinates
    roads.nodes.crs = nodes.crs or roads.nodes.crs
    touched = dict.fromkeys(node for link in roads.links for node in (link.tail, link.head))
    if lacking := [node for node in touched if node not in roads.nodes.coordinates]:
        warn(f"{path} has no coordinates for {len(lacking):,} nodes: {listing(lacking)}.")
