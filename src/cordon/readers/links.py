"""Tables of links, GMNS's link.csv among them."""

import re
from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from statistics import median

from cordon.readers.roads import USUAL_ALPHA, USUAL_BETA, LinkRecord, Roads
from cordon.readers.schema import KILOMETRES, KM_PER_HOUR, MINUTES, NetworkKeys
from cordon.readers.sheets import Row, Source, read_sheets
from cordon.readers.table import Table, find_table, missing_columns
from cordon.readers.text import warn
from cordon.support.errors import InputError, listing
from cordon.support.values import Id

COLUMNS = {
    "link": "linkid link id edgeid edge linkno street road",
    "from": "fromnodeid from fromnode fromid tail tailnode initnode source start startnode anode "
    "nodea fromjunction origin u a",
    "to": "tonodeid to tonode toid head headnode termnode target end endnode bnode nodeb "
    "tojunction destination v",
    "free_flow_time": "freeflowtime freeflowtraveltime fft fftt fftime t0 time traveltime minutes",
    "capacity": "capacity linkcapacity cap",
    "capacity_per_lane": "capacityperlane lanecapacity",
    "alpha": "alpha bpralpha bprb b",
    "beta": "beta bprbeta bprpower power",
    "length": "length linklength distance dist",
    "speed": "freespeed freeflowspeed speed speedlimit",
    "lanes": "lanes numberoflanes numlanes",
    "toll": "toll",
    "directed": "directed",
    "one_way": "oneway",
    "two_way": "twoway bidirectional bothways bothdirections",
    "uses": "alloweduses",
    "vdf_time": "vdffftt1 vdffftt",
    "vdf_capacity": "vdfcap1 vdfcap",
    "vdf_alpha": "vdfalpha1 vdfalpha",
    "vdf_beta": "vdfbeta1 vdfbeta",
}
# In the "A, B" style of naming a link's ends, b is not BPR's B.
AB_COLUMNS = COLUMNS | {"to": "b", "alpha": "alpha bpralpha"}
UNIT_NAMES = {
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "m": "m meter meters metre metres",
    "km": "km kilometer kilometers kilometre kilometres",
    "ft": "ft foot feet",
    "mi": "mi mile miles",
    "km/h": "km/h kmh kph kmph km/hr",
    "mph": "mph mi/h",
    "m/s": "m/s",
}
NOT_DRIVEN = {"walk", "bike", "w", "b", "pedestrian", "bicycle", "rail"}
LONGEST_USUAL_LINK = 120.0  # minutes


def known_unit(text: str, units: Mapping[str, float]) -> str | None:
    return next((unit for unit in units if text.lower() in UNIT_NAMES[unit].split()), None)


def read_link_table(source: Source, keys: NetworkKeys, gmns: bool = False) -> Roads:
    sheets, ends = read_sheets(source), ("from", "to")
    table = find_table(sheets, COLUMNS, ends) or find_table(sheets, AB_COLUMNS, ends)
    if table is None:
        raise missing_columns(source.path, sheets, COLUMNS, ends)
    reader, rows = _LinkReader(table, keys, gmns), table.rows
    links, not_driven = [], []
    for row, link in zip(rows, _link_ids(table, rows), strict=True):
        uses = set(re.findall(r"\w+", table.text(row, "uses").lower()))
        if uses and uses <= NOT_DRIVEN:
            not_driven.append(row.line)
            continue
        links.append(record := reader.read(row, link))
        if _two_way(table, row):
            links.append(record._replace(id=f"{link}-back", tail=record.head, head=record.tail))
    if not_driven:
        count, lines = len(not_driven), listing(not_driven)
        warn(f"{source.path}: {count:,} links are not for cars, and are left out (line {lines}).")
    titles = enumerate(table.header.cells)
    unread = [str(title) for i, title in titles if title != "" and i not in table.columns.values()]
    for title in unread:
        if re.search(r"direction|\bway|^dir$", title, re.IGNORECASE):
            warn(
                f"{source.path}: the column {title!r} is not read, so each row is one direction. "
                "For both, use a column two_way with yes or no."
            )
    return Roads(source.path, links, reader.finish(), unread=unread)


def _two_way(table: Table, row: Row) -> bool:
    if "one_way" in table.columns and not table.text(row, "one_way"):
        raise table.sheet.fault(row, "the one-way column is blank. Write yes or no.")
    directed = table.flag(row, "directed", blank=True) and table.flag(row, "one_way", blank=True)
    return not directed or table.flag(row, "two_way", blank=False)


def _link_ids(table: Table, rows: list[Row]) -> list[Id]:
    if "link" in table.columns:
        ids = [table.id(row, "link") for row in rows if table.text(row, "link")]
        if len(set(ids)) == len(rows):
            return ids
        repeated = [link for link, times in Counter(ids).items() if times > 1]
        cause = f"link id {listing(repeated)} is repeated" if repeated else "a link id is missing"
        warn(f"{table.sheet.source.path}: {cause}, so the links are numbered by row, from 1.")
    return list(range(1, len(rows) + 1))


class _LinkReader:
    """Reads one row at a time, and keeps count of what it had to assume."""

    def __init__(self, table: Table, keys: NetworkKeys, gmns: bool) -> None:
        self.table, self.keys, self.gmns = table, keys, gmns
        self.path = table.sheet.source.path
        self.derived_times: list[float] = []
        self.blanks: Counter[str] = Counter()
        self.many_lanes = False
        self._require("free_flow_time", "vdf_time", "speed" if "length" in table.columns else "")
        self._require("capacity", "capacity_per_lane", "vdf_capacity")
        if keys.toll_factor:
            self._require("toll")
        if keys.distance_factor:
            self._require("length")
        time_unit = self._unit("free_flow_time", "time_unit", MINUTES)
        self.keys = keys.model_copy(update={"time_unit": time_unit})
        if re.search(r"day|daily|min|lane|/d$", table.unit("capacity")):
            raise table.sheet.fault(
                table.header,
                f"capacity is in {table.unit('capacity')}, not veh/h. Remove that unit from the "
                "header, and convert with network.capacity_scale.",
            )

    def _require(self, *names: str) -> None:
        if not any(name in self.table.columns for name in names):
            other = ", nor both length and speed" if names[0] == "free_flow_time" else ""
            seen = listing(map(repr, self.table.header.cells), 15)
            message = f"there is no column {names[0]}{other}; the header has {seen}."
            raise self.table.sheet.fault(self.table.header, message)

    def _unit(self, column: str, key: str, units: Mapping[str, float]) -> str | float | None:
        """The unit that the scenario or the header states. They may not differ."""
        told, written = getattr(self.keys, key), self.table.unit(column)
        stated = known_unit(written, units)
        if written and not stated and not told:
            message = f"the unit {written!r} of {column} is not known. Set network.{key}."
            raise self.table.sheet.fault(self.table.header, message)
        if stated and told and units.get(told, told) != units[stated]:
            message = f"{column} is in {written}, but network.{key} is {told!r}. Remove one."
            raise self.table.sheet.fault(self.table.header, message)
        return stated or told

    def read(self, row: Row, link: Id) -> LinkRecord:
        table, keys = self.table, self.keys
        return LinkRecord(
            row.line,
            link,
            table.id(row, "from"),
            table.id(row, "to"),
            self._minutes(row),
            self._capacity(row),
            self._first(row, "vdf_alpha", "alpha", USUAL_ALPHA),
            self._first(row, "vdf_beta", "beta", USUAL_BETA),
            table.number(row, "length") if keys.distance_factor else 0.0,
            (table.optional(row, "toll") or 0.0) if keys.toll_factor else 0.0,
        )

    def _first(self, row: Row, preferred: str, name: str, usual: float) -> float:
        for column in (preferred, name):
            if (value := self.table.optional(row, column)) is not None:
                return value
        if {preferred, name} & self.table.columns.keys():
            self.blanks[f"{name}, and take {usual:g}"] += 1
        return usual

    def _minutes(self, row: Row) -> float:
        table = self.table
        for column in ("vdf_time", "free_flow_time"):
            if (time := table.optional(row, column)) is not None:
                return time * self.keys.minutes_per_unit
        if not {"length", "speed"} <= table.columns.keys():
            raise table.sheet.fault(row, "the free-flow time is missing.")
        if self.gmns and not self._capacity(row):
            return float("inf")
        if not (speed := table.number(row, "speed")):
            raise table.sheet.fault(row, "the speed is 0, and there is no free-flow time.")
        self.derived_times.append(table.number(row, "length") / speed * self._length_factor)
        return self.derived_times[-1]

    def _length_units(self) -> tuple[str, str]:
        length = self._unit("length", "length_unit", KILOMETRES)
        speed = self._unit("speed", "speed_unit", KM_PER_HOUR)
        imperial = length in ("mi", "ft") or speed == "mph"
        usual = ("mi", "mph") if imperial else ("km", "km/h")
        return str(length or usual[0]), str(speed or usual[1])

    @cached_property
    def _length_factor(self) -> float:
        length, speed = self._length_units()
        return 60 * KILOMETRES[length] / KM_PER_HOUR[speed]

    def _capacity(self, row: Row) -> float:
        table = self.table
        if (whole := table.optional(row, "vdf_capacity")) is not None:
            return whole
        lanes = table.optional(row, "lanes")
        if self.gmns and lanes != 0 and not table.text(row, "capacity"):
            return 0.0  # a footpath: it is left out, and counted
        if self.gmns or "capacity" not in table.columns:
            column = "capacity" if "capacity" in table.columns else "capacity_per_lane"
            if column not in table.columns:
                raise table.sheet.fault(row, "the capacity is missing.")
            return 0.0 if lanes == 0 else table.number(row, column) * (lanes or 1)
        self.many_lanes |= (lanes or 0) > 1
        return table.number(row, "capacity")

    def finish(self) -> str:
        """Warn of what was assumed, and describe the units."""
        for what, count in self.blanks.items():
            warn(f"{self.path}: {count:,} links have no {what}.")
        if self.many_lanes:
            warn(
                f"{self.path}: capacity is taken for the whole link. If it is for one lane, name "
                "the column capacity_per_lane."
            )
        if not self.derived_times:
            return self.keys.time_in_words
        units = "times from length in {} and speed in {}".format(*self._length_units())
        if not self._unit("length", "length_unit", KILOMETRES):
            remedy = 'Set network.length_unit and network.speed_unit, such as "m" and "km/h".'
            if (typical := median(self.derived_times)) > LONGEST_USUAL_LINK:
                raise InputError(
                    f"{self.path} states no unit of length, and with {units} a typical link would "
                    f"take {typical:,.0f} min. {remedy}"
                )
            warn(
                f"{self.path} states no units: km and km/h, or miles and mph, are assumed. {remedy}"
            )
            units += " (assumed)"
        return units
