"""GMNS folders: link.csv, node.csv and, if they are there, config.csv and use_group.csv."""

from pathlib import Path

from cordon.readers.files.columns import account
from cordon.readers.files.sheets import Source, read_sheets
from cordon.readers.files.table import find_table, required_table
from cordon.readers.files.text import fault, read_text, warn
from cordon.readers.keys.schema import KILOMETRES, KM_PER_HOUR, NetworkKeys
from cordon.readers.networks.links import read_link_table
from cordon.readers.networks.nodes import read_node_table
from cordon.readers.networks.roads import Roads
from cordon.streets.tags import given, known_unit
from cordon.support.errors import InputError, listing
from cordon.support.limits import MAX_LINKS
from cordon.support.values import Id

CONFIG_UNITS = {"length_unit": KILOMETRES, "speed_unit": KM_PER_HOUR}
CONFIG_COLUMNS = {"length_unit": "longlength", "speed_unit": "speed", "crs": "crs"}
GROUP_COLUMNS = {"use_group": "usegroup", "uses": "uses"}
# The tables that could change a route, and what is lost without each.
UNREAD_TABLES = {
    "movement.csv": "every turn is allowed, and takes no time",
    "movement_tod.csv": "no turn depends on the time of day",
    "link_tod.csv": "no link depends on the time of day",
    "lane.csv": "every lane that link.csv counts is open to cars",
    "lane_tod.csv": "no lane depends on the time of day",
    "segment.csv": "each link is the same along its length",
    "segment_tod.csv": "no segment depends on the time of day",
    "signal_timing_plan.csv": "signals cause no delay",
}


def member(folder: Path, name: str) -> Path | None:
    """The file of that name in the folder, in any letter case."""
    return next((path for path in sorted(folder.glob("*")) if path.name.lower() == name), None)


def gmns_folder(path: Path) -> Path | None:
    """The folder, whether `path` names it or its link.csv."""
    if path.name.lower() == "link.csv" and member(path.parent, "node.csv"):
        return path.parent
    return path if path.is_dir() else None


def read_gmns(folder: Path, keys: NetworkKeys) -> Roads:
    def source(name: str) -> Source:
        if (path := member(folder, name)) is None:
            raise InputError(f"{folder} has no {name}; a GMNS folder needs link.csv and node.csv.")
        return Source(path, keys.encoding, keys.decimal)

    if member(folder, "config.csv"):
        keys = _with_config(source("config.csv"), keys)
    groups = _use_groups(source("use_group.csv")) if member(folder, "use_group.csv") else {}
    links = source("link.csv")
    roads = read_link_table(links.path, read_sheets(links, MAX_LINKS), keys, "gmns", groups)
    roads.nodes = read_node_table(source("node.csv"), gmns=True)
    roads.nodes.crs = keys.crs or roads.nodes.crs
    for link in roads.links:
        for node in {link.tail, link.head} - roads.nodes.listed:
            raise fault(roads.path, link.line, f"node {node} is not in node.csv. Add it there.")
    for name, loss in UNREAD_TABLES.items():
        if (path := member(folder, name)) and _has_rows(path):
            warn(f"{path} is not read, so {loss}.")
    _warn_of_routes_through_zones(source("node.csv").path, roads)
    return roads


def _warn_of_routes_through_zones(path: Path, roads: Roads) -> None:
    zones = roads.nodes.unmarked - roads.nodes.centroids
    sides = {zone: (set[Id](), set[Id]()) for zone in sorted(zones, key=str)}
    for link in roads.links:
        for zone, side, other in ((link.head, 0, link.tail), (link.tail, 1, link.head)):
            if zone in sides:
                sides[zone][side].add(other)
    if passable := [z for z, (into, out) in sides.items() if into and out and len(into | out) > 1]:
        warn(
            f"{path}: routes may pass through the nodes {listing(passable)}, which each stand for "
            "a zone. Add a column is_centroid, with 1 to prevent that, and 0 for a real junction."
        )


def _has_rows(path: Path) -> bool:
    return path.stat().st_size > 0 and "\n" in read_text(path, "latin-1").strip()


def _use_groups(source: Source) -> dict[str, str]:
    if not _has_rows(source.path):
        return {}
    table = required_table(source.path, read_sheets(source), [GROUP_COLUMNS], list(GROUP_COLUMNS))
    groups = {table.text(row, "use_group"): table.text(row, "uses") for row in table.rows}
    table.account()
    return groups


def _with_config(source: Source, keys: NetworkKeys) -> NetworkKeys:
    """The keys with the values of config.csv, where the scenario gives none."""
    sheets, used, titles = read_sheets(source), list[str](), list[str]()
    for key in CONFIG_COLUMNS:
        table = find_table(sheets, CONFIG_COLUMNS, [key])
        titles = [str(cell) for cell in table.header.cells] if table else titles
        if table and not getattr(keys, key) and (text := given(table.text(table.rows[0], key))):
            value = known_unit(text, CONFIG_UNITS[key]) if key in CONFIG_UNITS else text
            if value is None:
                message = f"the unit {text!r} is not known. Set network.{key} in the scenario."
                raise table.fault(message, table.rows[0])
            keys = keys.model_copy(update={key: value})
            used.append(table.title(key))
    account(source.path, used, {}, [title for title in titles if title not in used])
    return keys
