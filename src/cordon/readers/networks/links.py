"""Tables of links: one's own, and those of GMNS, OSMnx and AequilibraE."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from cordon.readers.files.sheets import Row, Sheet
from cordon.readers.files.table import Table, required_table
from cordon.readers.files.text import blamed_on
from cordon.readers.keys.schema import NetworkKeys
from cordon.readers.networks.dialects import DIALECTS
from cordon.readers.networks.link_values import LinkReader
from cordon.readers.networks.roads import Roads
from cordon.streets.access import ACCESS_TAGS, BOTH, DIRECTION_TAGS, FORWARD, Access, directions
from cordon.streets.road_classes import CLASS_TAGS, SIDED_LANES
from cordon.streets.tags import MISSING
from cordon.support.errors import InputError, listing
from cordon.support.values import Id


def read_link_table(
    path: Path,
    sheets: Sequence[Sheet],
    keys: NetworkKeys,
    dialect: str,
    groups: Mapping[str, str] | None = None,
) -> Roads:
    """`groups` are GMNS's named sets of uses."""
    table = required_table(path, sheets, DIALECTS[dialect], ("from", "to"))
    table.missing = frozenset() if dialect == "table" else MISSING
    reader = LinkReader(table, keys, dialect)
    access = Access(groups, keys.car_uses, {name: table.title(name) for name in table.columns})
    # In Visum, a link that lists no mode is closed to all.
    visum = table.name("allowed_uses").endswith("sysset") and table.values("allowed_uses")
    blank = {"allowed_uses": "none"} if visum else {}
    rows = {
        link: row
        for link, row in zip(_link_ids(table), table.rows, strict=True)
        if access.allows(blank | table.tags(row, ACCESS_TAGS))
    }
    ways = _ways(table, list(rows.values()), dialect)
    counted = any(reader.lanes(row, forward) for row in rows.values() for forward in BOTH)
    links = [
        reader.read(row, link if forward == way[0] else f"{link}-back", forward)
        for (link, row), way in zip(rows.items(), ways, strict=True)
        for forward in way
        if not counted or access.has_lanes(reader.lanes(row, forward), table.tags(row, CLASS_TAGS))
    ]
    for message in access.warnings():
        table.warn(message)
    if not rows:
        raise InputError(
            f"{path} has no link for cars. If its uses or modes have another name for a car, set "
            'network.car_uses, such as ["a"].'
        )
    # Older GMNS tools keep the direction in dir_flag, where only 1 is what is assumed here.
    if table.values("dir_flag") - {"1"} and "directed" not in table.columns:
        del table.columns["dir_flag"]
    kept = {link.line for link in links}
    barred = {table.id(r, end) for r in table.rows if r.line not in kept for end in ("from", "to")}
    assumed = ""
    if not table.columns.keys() & set(DIRECTION_TAGS):
        assumed = "Each row is one direction; for both, use a column two_way with yes or no."
    roads = Roads(path, links, reader.finish(), unread=table.account(assumed), barred_nodes=barred)
    roads.has_lengths = "length" in table.columns
    roads.has_connectors = any(
        "connector" in table.text(row, "link_type").lower() for row in rows.values()
    )
    return roads


def _ways(table: Table, rows: list[Row], dialect: str) -> list[tuple[bool, ...]]:
    """The directions in which each row is driven."""
    osm = dialect == "osmnx"
    undirected = osm and table.name("from") == "from"
    if "reversed" in table.columns and not undirected:
        return [FORWARD] * len(rows)
    # In OpenStreetMap a street is two-way unless it says otherwise.
    usual = BOTH if osm and table.name("oneway") == "oneway" else FORWARD
    ways, codes = [], _one_way_letters(table)
    for row in rows:
        tags = table.tags(row, DIRECTION_TAGS)
        if (letter := tags.get("oneway", "").lower()) in codes:
            tags["oneway"] = codes[letter]
        for name, title in (("oneway", "one-way"), ("direction", "direction")):
            if name in table.columns and name not in tags and not osm:
                raise table.fault(f"the {title} column is blank. Fill it in.", row)
        with blamed_on(table.sheet.place(row)):
            ways.append(directions(tags, usual))
    two_way = {
        (table.id(row, "from"), table.id(row, "to")): row.line
        for row, way in zip(rows, ways, strict=True)
        if way == BOTH
    }
    twice = [line for (a, b), line in two_way.items() if a != b and (b, a) in two_way]
    # Where only a few are there twice, they are parallel streets, such as a crescent.
    if len(twice) > len(two_way) / 2 and not undirected:
        if osm:
            for name in SIDED_LANES:  # neither row is known to be the forward one
                table.columns.pop(name, None)
            return [FORWARD] * len(rows)
        table.warn(
            f"{len(twice):,} two-way rows are also listed the other way round, which makes two "
            f"links in each direction (line {listing(twice)}). If a row is one direction, remove "
            "the column that says two-way."
        )
    return ways


def _one_way_letters(table: Table) -> dict[str, str]:
    """F, T and N mean one thing as truth values, and another in a GIS. The other values decide."""
    values, title = table.values("oneway"), table.title("oneway")
    if values & {"b", "ft", "tf"} or table.name("facility_type") == "fclass":
        if "n" in values:
            remedy = "Remove those rows, or write B."
            raise table.fault(f"N in {title!r} could mean closed, or not one-way. {remedy}")
        return {"f": "ft", "t": "tf"} | ({"": "b"} if values & {"ft", "tf"} else {})
    if values & {"f", "t"}:
        table.warn(
            f"in {title!r}, T is read as true and F as false. If they mean against and along the "
            "link, as in a shapefile, write TF and FT."
        )
    return {}


def _link_ids(table: Table) -> list[Id]:
    rows = table.rows
    if "link" in table.columns:
        ids = [table.id(row, "link") for row in rows if table.text(row, "link")]
        if len(set(ids)) == len(rows):
            return ids
        repeated = [link for link, times in Counter(ids).items() if times > 1]
        cause = f"link id {listing(repeated)} is repeated" if repeated else "a link id is missing"
        table.warn(f"{cause}, so the links are numbered by row, from 1.")
    return list(range(1, len(rows) + 1))
