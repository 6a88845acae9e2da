"""The time, the capacity and the other numbers of one row of a link table."""

import math
from collections import Counter
from functools import cached_property

from cordon.readers.files.sheets import Row
from cordon.readers.files.table import Table
from cordon.readers.files.text import blamed_on, parse_id
from cordon.readers.keys.schema import NetworkKeys
from cordon.readers.networks.roads import USUAL_ALPHA, USUAL_BETA, LinkRecord, Units, warn_of_tolls
from cordon.readers.networks.units import Clock
from cordon.streets.road_classes import (
    BY_CLASS,
    CLASS_TAGS,
    MINOR_ROAD,
    SIDED_LANES,
    RoadClass,
    osm_lanes,
    road_class,
    sided_lanes,
)
from cordon.streets.tags import SPEEDS, least_number, street_name
from cordon.support.errors import InputError, listing
from cordon.support.values import Id


class LinkReader:
    """Reads one direction of a row at a time, and keeps count of what it had to assume."""

    def __init__(self, table: Table, keys: NetworkKeys, dialect: str) -> None:
        self.table, self.keys, self.dialect = table, keys, dialect
        self.lacking: Counter[str] = Counter()
        self.tolls: Counter[str] = Counter()
        self.many_lanes = False
        classed = dialect != "table" or self._has(*CLASS_TAGS)
        if not (self._has("length") and (classed or self._has("speed", "maxspeed"))):
            self._require("free_flow_time", "vdf_time")
        if not classed:
            self._require("capacity", "capacity_per_lane", "vdf_capacity")
        if any(name.endswith("_ba") for name in table.columns):
            self._require("direction", "two_way", "oneway", "directed")
        if keys.toll_factor:
            self._require("toll")
        if keys.distance_factor:
            self._require("length")
        self.clock = Clock(table, keys, dialect)
        for name in ("capacity", "capacity_ab", "capacity_ba", "vdf_capacity"):
            table.check_hourly(name, "network.capacity_scale")
        if "lane" not in table.unit("capacity_per_lane"):
            table.check_hourly("capacity_per_lane", "network.capacity_scale")

    def _has(self, *names: str) -> bool:
        columns = self.table.columns
        return any(name in columns or f"{name}_ab" in columns for name in names)

    def _require(self, *names: str) -> None:
        if not self._has(*names):
            other = ", nor both length and speed" if names[0] == "free_flow_time" else ""
            seen = listing(map(repr, self.table.header.cells), 15)
            raise self.table.fault(f"there is no column {names[0]}{other}; the header has {seen}.")

    def read(self, row: Row, link: Id, forward: bool) -> LinkRecord:
        table, side = self.table, "_ab" if forward else "_ba"
        tail, head = table.id(row, "from"), table.id(row, "to")
        capacity = self._capacity(row, side)
        self.tolls[table.text(row, f"toll{side}") or table.text(row, "toll")] += 1
        return LinkRecord(
            row.line,
            link,
            *((tail, head) if forward else (head, tail)),
            self._minutes(row, side, capacity),
            capacity,
            self._parameter(row, side, "alpha", USUAL_ALPHA),
            self._parameter(row, side, "beta", USUAL_BETA),
            self._fixed_time(row, side),
            name="" if parse_id(name := table.text(row, "name")) == link else street_name(name),
            metres=self._metres(row),
        )

    def _fixed_time(self, row: Row, side: str) -> float:
        length = self.table.number(row, "length") if self.keys.distance_factor else 0.0
        toll = self._first(row, f"toll{side}", "toll") if self.keys.toll_factor else 0.0
        return self.keys.toll_factor * (toll or 0.0) + self.keys.distance_factor * length

    def _metres(self, row: Row) -> float:
        """A length that no time depends on only informs, so one that is unclear is left out."""
        try:
            return self.clock.metres * (self._first(row, "length") or 0) if self.clock.metres else 0
        except InputError:
            self.lacking["length that can be read, so no queue is compared with it"] += 1
            return 0.0

    def _first(self, row: Row, *columns: str) -> float | None:
        for column in columns:
            if column in self.table.columns and self.table.text(row, column):
                return self.table.number(row, column)
        return None

    def _parameter(self, row: Row, side: str, name: str, usual: float) -> float:
        value = self._first(row, f"vdf_{name}", name + side, name)
        if value is None and self._has(f"vdf_{name}", name):
            self.lacking[f"{name}, and take {usual:g}"] += 1
        return usual if value is None else value

    def _default(self, row: Row, what: str) -> RoadClass:
        """In a tool's table a blank is usual. In one's own, it is a fault if no class is named."""
        road = road_class(self.table.tags(row, CLASS_TAGS))
        if road is None and self.dialect == "table":
            raise self.table.fault(f"{what} is missing.", row)
        self.lacking[f"{what}; {BY_CLASS}"] += 1
        return road or MINOR_ROAD

    def _minutes(self, row: Row, side: str, capacity: float) -> float:
        table = self.table
        time = self._first(row, "vdf_time", f"free_flow_time{side}", "free_flow_time")
        if time is not None:
            return self.clock.from_time(time)
        if "length" not in table.columns:
            raise table.fault("the free-flow time is missing.", row)
        if self.dialect == "gmns" and not capacity:
            return math.inf
        length, speed = table.number(row, "length"), self._first(row, f"speed{side}", "speed")
        if speed == 0:
            raise table.fault("the speed is 0, and there is no free-flow time.", row)
        if speed:
            return self.clock.from_length(length, speed)
        with blamed_on(f"{table.sheet.place(row)}, maxspeed"):
            unit = table.unit("maxspeed") if table.text(row, "maxspeed")[-1:].isdigit() else ""
            speed = least_number(f"{table.text(row, 'maxspeed')} {unit}", SPEEDS)
        speed = speed or self._default(row, "speed").speed
        return self.clock.from_length(length, speed, in_km_per_hour=True)

    def lanes(self, row: Row, forward: bool) -> float | None:
        tags = self.table.tags(row, ("lanes", "oneway", "reversed", *SIDED_LANES))
        if self.dialect == "osmnx":
            return osm_lanes(tags, forward)
        if tags.keys() & SIDED_LANES and (lanes := sided_lanes(tags, forward)) is not None:
            return lanes
        return self._first(row, "lanes_ab" if forward else "lanes_ba", "lanes")

    def _capacity(self, row: Row, side: str) -> float:
        if (whole := self._first(row, "vdf_capacity")) is not None:
            return whole
        lanes = self.lanes(row, side == "_ab")
        stated = self._first(row, f"capacity{side}", "capacity")
        if stated is not None and self.dialect != "gmns":
            self.many_lanes |= self.dialect == "table" and (lanes or 0) > 1
            return stated
        if lanes == 0:
            return 0.0
        per_lane = self._first(row, "capacity_per_lane") if stated is None else stated
        if per_lane is not None:
            if lanes is None and self._has("lanes"):
                self.lacking["lanes, and take 1"] += 1
            return per_lane * (lanes or 1)
        described = lanes or self.table.tags(row, (*CLASS_TAGS, "allowed_uses"))
        if self.dialect == "gmns" and not described and self._some_capacity:
            return 0.0  # nothing says that it is a road: it is left out, and counted
        road = self._default(row, "capacity")
        return road.lane_capacity * (lanes or road.lanes)

    @cached_property
    def _some_capacity(self) -> bool:
        return any(self.table.tags(row, ("capacity", "vdf_capacity")) for row in self.table.rows)

    def finish(self) -> Units:
        """Warn of what was assumed, and describe the units."""
        for what, count in self.lacking.items():
            self.table.warn(f"{count:,} links have no {what}.")
        if self.many_lanes:
            remedy = "If it is for one lane, name the column capacity_per_lane."
            self.table.warn(f"capacity is taken for the whole link. {remedy}")
        warn_of_tolls(self.table.sheet.source.path, self.tolls, self.keys)
        return self.clock.finish()
