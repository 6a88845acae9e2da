"""Trip tables: long, square, TNTP or OMX."""

import math
import re
from collections.abc import Sequence, Set
from pathlib import Path

from cordon.models.data.demand import Demand
from cordon.readers.files.columns import account
from cordon.readers.files.sheets import Row, Sheet, Source, read_sheets
from cordon.readers.files.table import Table, find_table, is_total, missing_columns
from cordon.readers.files.text import blamed_on, fault, parse_id, warn
from cordon.readers.keys.schema import DemandKeys
from cordon.readers.networks.roads import Roads, TripRecord
from cordon.readers.networks.tntp import is_tntp, read_tntp_trips
from cordon.readers.omx import read_omx
from cordon.streets.tags import MISSING
from cordon.support.errors import InputError, listing, suggestion
from cordon.support.values import Id

COLUMNS = {
    "origin": "origin ozoneid originzone originid originnode onodeid orig o from fromzone "
    "fromzoneid fromnode source | origtaz origintaz otaz fromtaz origzone ozone originzoneid "
    "origzoneid origid",
    "destination": "destination dzoneid destinationzone destinationid destinationnode dnodeid "
    "dest d to tozone tozoneid tonode target | desttaz destinationtaz dtaz totaz destzone dzone "
    "destinationzoneid destzoneid destid",
    "trips": "trips volume demand flow vehicles count value | total totaltrips vol od cars auto",
}
NO_VALUE = MISSING | {"-", "na", "n/a"}  # allowed within a zone, where no trip uses a link


def read_demand(path: Path, keys: DemandKeys, nodes: Set[Id], roads: Roads) -> Demand:
    """The file's trips between the zones of `roads`, or between `nodes` where there are none."""
    zones = roads.zone_nodes()
    by_node = False
    if path.suffix.lower() == ".omx":
        records = read_omx(path, keys)
    elif is_tntp(path):
        records = read_tntp_trips(path, keys.encoding)
    else:
        source = Source(path, keys.encoding, keys.decimal, keys.sheet)
        records, by_node = _read_table(source, keys, zones.keys() or nodes)
    places = zones if zones and not by_node else {node: node for node in nodes}
    zoned = {node for members in roads.nodes.zones.values() for node in members}
    stations: dict[Id, Id] = {}  # nodes without a zone that trips name, as at a model's edge
    trips: dict[tuple[Id, Id], float] = {}
    lines: dict[tuple[Id, Id], int] = {}
    within = 0.0
    for line, origin, destination, value in records:
        if not value:
            continue
        if value == math.inf:
            raise fault(path, line, "the number of trips is infinite.")
        if origin == destination:
            within += value
            continue
        for zone in (origin, destination):
            if zone not in places and zone in nodes and zone not in zoned:
                places[zone] = stations[zone] = zone
            if zone not in places or places[zone] not in nodes:
                where = f"{path}, line {line}" if line else path
                raise InputError(f"{where}: zone {zone!r} {_why_absent(zone, places, roads)}")
        pair = places[origin], places[destination]
        if pair in lines:
            message = f"{origin}→{destination} is already on line {lines[pair]}. Give one total."
            raise fault(path, line, message)
        trips[pair[::-1] if keys.transpose else pair], lines[pair] = value, line
    if stations:
        warn(
            f"{path}: no node has the zone_id {listing(stations)}, so the node of that id is taken."
        )
    if within:
        warn(f"{path}: {within:,.10g} trips within a zone use no link, and are left out.")
    with blamed_on(path):
        return Demand.fixed(trips)


def _why_absent(zone: Id, places: dict[Id, Id], roads: Roads) -> str:
    ends = {node for link in roads.links for node in (link.tail, link.head)}
    if zone not in places and (
        owners := [z for z, its in roads.nodes.zones.items() if zone in its]
    ):
        return f"is not in the network: no node has that zone_id. That node's is {owners[0]}."
    if places.get(zone, zone) in ends | roads.barred_nodes:
        return "has no usable link: all that touch it were left out, as closed or without capacity."
    if zone in places or zone in roads.nodes.listed:
        return "is among the nodes, but no link touches it."
    hint = suggestion(zone, places) if isinstance(zone, str) else ""
    return "is not in the network." + (hint or " Check that zones and nodes use the same ids.")


def _read_table(source: Source, keys: DemandKeys, zones: Set[Id]) -> tuple[list[TripRecord], bool]:
    """The records, and whether the header says that they name nodes rather than zones."""
    sheets = read_sheets(source)
    # A square table with the zones A to D and a total has the titles of a long one among its own.
    square = {s.name for s in sheets if (row := _square_header(s)) and _names_zones(row, zones)}
    others = [sheet for sheet in sheets if sheet.name not in square]
    if table := find_table(others, COLUMNS, list(COLUMNS)):
        return _read_long(table, zones), "node" in table.name("origin")
    # With such a header it is a long table that lacks a column, or a workbook's sheet of links.
    long = {
        sheet.name for sheet in others if find_table([sheet], COLUMNS, ["origin", "destination"])
    }
    squares = [(s, header) for s in sheets if s.name not in long and (header := _square_header(s))]
    if not squares:
        raise missing_columns(source.path, sheets, COLUMNS, list(COLUMNS))
    if len(squares) > 1 and squares[0][0].name:
        names = listing(repr(sheet.name) for sheet, _ in squares)
        raise InputError(f"{source.path} has tables on the sheets {names}. Set demand.sheet.")
    sheet, header = squares[0]
    titles = [parse_id(cell) for cell in header.cells]
    if all(isinstance(title, str) and title and title not in zones for title in titles):
        raise sheet.fault(
            header,
            f"the header {listing(map(repr, titles))} names neither zones nor known columns. For "
            "one pair to a row, call the columns origin, destination and trips.",
        )
    return _read_square(sheet, header, keys, zones), False


def _names_zones(row: Row, zones: Set[Id]) -> bool:
    """Whether the row is a corner cell, and then zones with names, and perhaps a total."""
    titles = [cell for cell in row.cells[1:] if cell != "" and not is_total(cell)]
    return len(titles) > 1 and all(title in zones and isinstance(title, str) for title in titles)


def _totals(path: Path, ids: Set[Id], zones: Set[Id]) -> set[Id]:
    """Those of the ids that label a total."""
    if totals := {each for each in ids if each not in zones and is_total(str(each))}:
        warn(f"{path}: a row or column of totals is left out.")
    return totals


def _read_long(table: Table, zones: Set[Id]) -> list[TripRecord]:
    table.check_hourly("trips", "demand.scale")
    records = []
    for row in table.rows:
        origin, destination = table.id(row, "origin"), table.id(row, "destination")
        if origin != destination or table.text(row, "trips").lower() not in NO_VALUE:
            records.append(TripRecord(row.line, origin, destination, table.number(row, "trips")))
    table.account("Every row counts as cars in one hour; for another span, set demand.scale.")
    totals = _totals(table.sheet.source.path, {end for r in records for end in r[1:3]}, zones)
    return [record for record in records if totals.isdisjoint(record[1:3])]


def _adds_up(sheet: Sheet, cells: Sequence[tuple[Row, int]]) -> bool:
    """Whether the last cell is the sum of the others, each of which may have been rounded."""
    try:
        *parts, total = (
            0 if str(row.at(i)).lower() in NO_VALUE else sheet.number(row, i, "")
            for row, i in cells
        )
    except InputError:
        return False
    return abs(sum(parts) - total) <= min(len(parts) / 2, total / 100)


def _square_header(sheet: Sheet) -> Row | None:
    """The first row as wide as the table. It may lack the corner cell, as R writes it."""
    width = max((row.width for row in sheet.head), default=0)
    for row, below in zip(sheet.head, sheet.head[1:], strict=False):
        if row.width == width > 1:
            return row
        first = parse_id(row.cells[0])
        if row.width == width - 1 > 1 and first == parse_id(below.cells[0]) != "":
            return Row(row.line, ["", *row.cells])
        body = (each for each in sheet.head if each.line > row.line)
        if row.width == width - 1 > 1 and all(
            _adds_up(sheet, [(each, i) for i in range(1, width)]) for each in body
        ):
            return Row(row.line, [*row.cells[: width - 1], "total"])
    return None


def _read_square(sheet: Sheet, header: Row, keys: DemandKeys, zones: Set[Id]) -> list[TripRecord]:
    rows = list(sheet.rows(below=header.line))
    labels = min((next(i for i, c in enumerate(r.cells) if c != "") for r in rows), default=0)
    corner, width = str(header.at(labels)).lower(), header.width
    if re.fullmatch(r"[0-9.,]+", corner):
        raise sheet.fault(
            header,
            "this is not a header. A long table starts with origin, destination, trips; a square "
            "one with an empty cell and then the destinations, with origins down the side. A "
            "column without a title must hold the total of each row.",
        )
    if re.match(r"(dest|to\b|d\b)", corner) and keys.transpose is None:
        raise sheet.fault(
            header,
            f"the corner cell {corner!r} suggests that the rows are destinations. Set "
            "demand.transpose to true if they are, and to false if they are origins.",
        )
    columns = {i: sheet.id(header, i, "a destination") for i in range(labels + 1, width)}
    bare = len(rows) > 1 and rows[-1].at(labels) == ""
    if bare and all(_adds_up(sheet, [(row, i) for row in rows]) for i in columns):
        rows[-1] = Row(rows[-1].line, [*[""] * labels, "total", *rows[-1].cells[labels + 1 :]])
    origins = [sheet.id(row, labels, "the origin") for row in rows]
    totals = _totals(sheet.source.path, {*origins, *columns.values()}, zones)
    titles = [str(zone) for zone in columns.values() if zone not in totals]
    account(sheet.source.path, titles, {}, [str(z) for z in columns.values() if z in totals])
    records = []
    for row, origin in zip(rows, origins, strict=True):
        if row.width > width or (sheet.delimiter and len(row.cells) < width):
            raise sheet.fault(row, f"the row has {len(row.cells)} cells, and the header {width}.")
        for column, destination in columns.items():
            if totals.isdisjoint((origin, destination)) and str(row.at(column)).lower() not in (
                NO_VALUE if origin == destination else ("", "-")
            ):
                value = sheet.number(row, column, f"the number of trips to {destination}")
                records.append(TripRecord(row.line, origin, destination, value))
    return records
