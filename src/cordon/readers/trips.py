"""Trip tables: long, square, TNTP or OMX."""

import math
import re
from collections.abc import Mapping, Set
from pathlib import Path

from cordon.models.data.demand import Demand
from cordon.models.data.tags import MISSING
from cordon.readers.omx import read_omx
from cordon.readers.roads import TripRecord
from cordon.readers.schema import DemandKeys
from cordon.readers.sheets import Row, Sheet, Source, read_sheets
from cordon.readers.table import Table, find_table, missing_columns, plain_name
from cordon.readers.text import blamed_on, fault, parse_id, warn
from cordon.readers.tntp import is_tntp, read_tntp_trips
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
TOTALS = {"total", "totals", "sum", "grandtotal"}
ABOUT_TRIPS = re.compile(r"mode|class|type|period|hour|time|purpose|truck|bus|transit|hov|factor")


def read_demand(path: Path, keys: DemandKeys, nodes: Set[Id], zones: Mapping[Id, Id]) -> Demand:
    """The file's trips between `zones`, or between `nodes` where there are no zones."""
    by_node = False
    if path.suffix.lower() == ".omx":
        records = read_omx(path, keys)
    elif is_tntp(path):
        records = read_tntp_trips(path, keys.encoding)
    else:
        source = Source(path, keys.encoding, keys.decimal, keys.sheet)
        records, by_node = _read_table(source, keys, zones.keys() or nodes)
    places = zones if zones and not by_node else {node: node for node in nodes}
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
            if zone not in places or places[zone] not in nodes:
                where = f"{path}, line {line}" if line else path
                hint = suggestion(zone, places) if isinstance(zone, str) else ""
                raise InputError(
                    f"{where}: zone {zone!r} is not in the network, or no usable link touches it."
                    + (hint or " Check that zones and nodes use the same ids.")
                )
        pair = places[origin], places[destination]
        if pair in lines:
            message = f"{origin}→{destination} is already on line {lines[pair]}. Give one total."
            raise fault(path, line, message)
        trips[pair[::-1] if keys.transpose else pair], lines[pair] = value, line
    if within:
        warn(f"{path}: {within:,.10g} trips within a zone use no link, and are left out.")
    with blamed_on(path):
        return Demand.fixed(trips)


def _read_table(source: Source, keys: DemandKeys, zones: Set[Id]) -> tuple[list[TripRecord], bool]:
    """The records, and whether the header says that they name nodes rather than zones."""
    sheets = read_sheets(source)
    # A square table with the zones A to D and a total has the titles of a long one among its own.
    square = {s.name for s in sheets if (row := _square_header(s)) and _names_zones(row, zones)}
    others = [sheet for sheet in sheets if sheet.name not in square]
    if table := find_table(others, COLUMNS, list(COLUMNS)):
        return _read_long(table), "node" in table.name("origin")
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
    return _read_square(sheet, header, keys), False


def _names_zones(row: Row, zones: Set[Id]) -> bool:
    """Whether the row is a corner cell, and then zones with names, and perhaps a total."""
    titles = [cell for cell in row.cells[1:] if cell != "" and plain_name(cell)[0] not in TOTALS]
    return len(titles) > 1 and all(title in zones and isinstance(title, str) for title in titles)


def _read_long(table: Table) -> list[TripRecord]:
    if re.search(r"day|daily|min|/d$", unit := table.unit("trips")):
        message = f"trips are in {unit}, not veh/h. Remove that unit, and set demand.scale."
        raise table.sheet.fault(table.header, message)
    for place, title in table.unread.items():
        if ABOUT_TRIPS.search(title.lower()) and len(table.values(place)) > 1:
            warn(
                f"{table.sheet.source.path}: the column {title!r} is not read. Every row counts as "
                "cars in one hour."
            )
    records = []
    for row in table.rows:
        origin, destination = table.id(row, "origin"), table.id(row, "destination")
        if origin != destination or table.text(row, "trips").lower() not in NO_VALUE:
            records.append(TripRecord(row.line, origin, destination, table.number(row, "trips")))
    return records


def _width(row: Row) -> int:
    return max(i for i, cell in enumerate(row.cells) if cell != "") + 1


def _square_header(sheet: Sheet) -> Row | None:
    """The first row as wide as the table. It may lack the corner cell, as R writes it."""
    width = max(map(_width, sheet.head), default=0)
    for row, below in zip(sheet.head, sheet.head[1:], strict=False):
        if _width(row) == width > 1:
            return row
        first = parse_id(row.cells[0])
        if _width(row) == width - 1 > 1 and first == parse_id(below.cells[0]) != "":
            return Row(row.line, ["", *row.cells])
    return None


def _read_square(sheet: Sheet, header: Row, keys: DemandKeys) -> list[TripRecord]:
    rows = [row for row in sheet.rows if row.line > header.line]
    labels = min((next(i for i, c in enumerate(r.cells) if c != "") for r in rows), default=0)
    corner, width = str(header.at(labels)).lower(), _width(header)
    if re.fullmatch(r"[0-9.,]+", corner):
        raise sheet.fault(
            header,
            "this is not a header. A long table starts with origin, destination, trips; a square "
            "one with an empty cell and then the destinations, with origins down the side.",
        )
    if re.match(r"(dest|to\b|d\b)", corner) and keys.transpose is None:
        raise sheet.fault(
            header,
            f"the corner cell {corner!r} suggests that the rows are destinations. Set "
            "demand.transpose to true if they are, and to false if they are origins.",
        )
    columns = {i: sheet.id(header, i, "a destination") for i in range(labels + 1, width)}
    records, totals = [], False
    for row in rows:
        if _width(row) > width or (sheet.delimiter and len(row.cells) < width):
            raise sheet.fault(row, f"the row has {len(row.cells)} cells, and the header {width}.")
        origin = sheet.id(row, labels, "the origin")
        for column, destination in columns.items():
            if any(
                isinstance(z, str) and plain_name(z)[0] in TOTALS for z in (origin, destination)
            ):
                totals = True
            elif str(row.at(column)).lower() not in (
                NO_VALUE if origin == destination else ("", "-")
            ):
                value = sheet.number(row, column, f"the number of trips to {destination}")
                records.append(TripRecord(row.line, origin, destination, value))
    if totals:
        warn(f"{sheet.source.path}: a row or column of totals is left out.")
    return records
