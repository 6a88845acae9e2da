"""Tables of links: one's own, and those of GMNS, OSMnx and AequilibraE."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from cordon.models.data.access import ACCESS_TAGS, BOTH, DIRECTION_TAGS, FORWARD, Access, directions
from cordon.models.data.tags import MISSING
from cordon.readers.dialects import DIALECTS
from cordon.readers.link_values import LinkReader
from cordon.readers.roads import Roads
from cordon.readers.schema import NetworkKeys
from cordon.readers.sheets import Row, Sheet, Source
from cordon.readers.table import Table, find_table, missing_columns, plain_name
from cordon.readers.text import warn
from cordon.support.errors import InputError, listing
from cordon.support.values import Id

ABOUT_DIRECTION = re.compile(r"direction|\bway|^dir$", re.IGNORECASE)
ABOUT_ROUTES = re.compile(
    r"closed|closure|^open$|^active$|^status$|^ban|prohibit|restrict|allow|access|^turn|penalt|"
    r"delay|toll|cost|fixedtime|preload|^(is)?(cars?|auto|bus|hov)(only|lane|ok)?$"
)


def read_link_table(
    source: Source,
    sheets: Sequence[Sheet],
    keys: NetworkKeys,
    dialect: str,
    groups: Mapping[str, str] | None = None,
) -> Roads:
    """`groups` are GMNS's named sets of uses."""
    table, path = _find_links(source, sheets, dialect), source.path
    reader, access = LinkReader(table, keys, dialect), Access(groups, keys.car_uses)
    ids, rows, barred = _link_ids(table), {}, set()
    for link, row in zip(ids, table.rows, strict=True):
        if access.allows(table.tags(row, ACCESS_TAGS)):
            rows[link] = row
        else:
            barred |= {table.id(row, "from"), table.id(row, "to")}
    for message in access.warnings():
        warn(f"{path}: {message}")
    if not rows:
        raise InputError(
            f"{path} has no link for cars. If its uses or modes have another name for a car, set "
            'network.car_uses, such as ["a"].'
        )
    ways = _ways(table, list(rows.values()), dialect)
    links = [
        reader.read(row, link if forward == way[0] else f"{link}-back", forward)
        for (link, row), way in zip(rows.items(), ways, strict=True)
        for forward in way
    ]
    unread = _unread_columns(table)
    roads = Roads(path, links, reader.finish(), unread=unread, barred_nodes=barred)
    roads.has_connectors = any(
        "connector" in table.text(row, "link_type").lower() for row in rows.values()
    )
    return roads


def _find_links(source: Source, sheets: Sequence[Sheet], dialect: str) -> Table:
    for columns in DIALECTS[dialect]:
        if table := find_table(sheets, columns, ("from", "to")):
            return table if dialect == "table" else replace(table, missing=MISSING)
    raise missing_columns(source.path, sheets, DIALECTS[dialect][0], ("from", "to"))


def _ways(table: Table, rows: list[Row], dialect: str) -> list[tuple[bool, ...]]:
    """The directions in which each row is driven."""
    osm, titles = dialect == "osmnx", {plain_name(cell)[0] for cell in table.header.cells}
    undirected = osm and table.name("from") == "from"
    if osm and "reversed" in titles and not undirected:
        return [FORWARD] * len(rows)
    ways = []
    for row in rows:
        tags = table.tags(row, DIRECTION_TAGS)
        for name, title in (("oneway", "one-way"), ("direction", "direction")):
            if name in table.columns and name not in tags and not osm:
                raise table.sheet.fault(row, f"the {title} column is blank. Fill it in.")
        try:  # in OpenStreetMap a street is two-way unless it says otherwise
            ways.append(directions(tags, BOTH if osm and "oneway" in titles else FORWARD))
        except InputError as error:
            raise table.sheet.fault(row, str(error)) from None
    two_way = {
        (table.id(row, "from"), table.id(row, "to")): row.line
        for row, way in zip(rows, ways, strict=True)
        if way == BOTH
    }
    twice = [line for (a, b), line in two_way.items() if a != b and (b, a) in two_way]
    # Where only a few are there twice, they are parallel streets, such as a crescent.
    if len(twice) > len(two_way) / 2 and not undirected:
        if osm:
            return [FORWARD] * len(rows)
        warn(
            f"{table.sheet.source.path}: {len(twice):,} two-way rows are also listed the other way "
            f"round, which makes two links in each direction (line {listing(twice)}). If a row is "
            "one direction, remove the column that says two-way."
        )
    return ways


def _link_ids(table: Table) -> list[Id]:
    rows = table.rows
    if "link" in table.columns:
        ids = [table.id(row, "link") for row in rows if table.text(row, "link")]
        if len(set(ids)) == len(rows):
            return ids
        repeated = [link for link, times in Counter(ids).items() if times > 1]
        cause = f"link id {listing(repeated)} is repeated" if repeated else "a link id is missing"
        warn(f"{table.sheet.source.path}: {cause}, so the links are numbered by row, from 1.")
    return list(range(1, len(rows) + 1))


def _unread_columns(table: Table) -> list[str]:
    """Their titles, with a warning for each that looks as if it could change a route."""
    path = table.sheet.source.path
    for place, title in table.unread.items():
        name = plain_name(title)[0]
        # Older GMNS tools keep the direction in dir_flag.
        flagged = name == "dirflag" and "directed" not in table.columns
        if ABOUT_DIRECTION.search(title) or (flagged and table.values(place) - {"1"}):
            if flagged or not table.columns.keys() & set(DIRECTION_TAGS):
                warn(
                    f"{path}: the column {title!r} is not read, so each row is one direction. "
                    "For both, use a column two_way with yes or no."
                )
        elif ABOUT_ROUTES.search(name) and table.values(place) - {"0"}:
            warn(f"{path}: the column {title!r} is not read, so it changes no route.")
    return list(table.unread.values())
