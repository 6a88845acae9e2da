"""The units of a link table's times, lengths and speeds: stated, or else assumed aloud."""

from collections.abc import Mapping
from functools import cached_property
from statistics import median

from cordon.readers.files.table import Table
from cordon.readers.files.text import warn
from cordon.readers.keys.schema import KILOMETRES, KM_PER_HOUR, MINUTES, NetworkKeys
from cordon.readers.networks.roads import Units
from cordon.streets.tags import known_unit
from cordon.support.errors import InputError

LONGEST_USUAL_LINK = 120.0  # minutes


class Clock:
    """Turns a table's values into minutes, and remembers which units that took."""

    def __init__(self, table: Table, keys: NetworkKeys, dialect: str) -> None:
        self.table, self.keys, self.dialect = table, keys, dialect
        title = table.name("free_flow_time")
        implied = "s" if (dialect, title) == ("osmnx", "traveltime") else None
        if title == "minutes" or (not title and "vdf_time" in table.columns):
            implied = "min"
        unit = self._stated("free_flow_time", "time_unit", MINUTES) or implied
        self.keys = keys.model_copy(update={"time_unit": unit})
        self.used: set[str] = set()
        self.derived: list[float] = []

    def _stated(self, column: str, key: str, units: Mapping[str, float]) -> str | float | None:
        """The unit that the scenario or the header states. They may not differ."""
        table, told = self.table, getattr(self.keys, key)
        written = {table.unit(column + side) for side in ("", "_ab", "_ba")} - {""}
        for text in sorted(written):
            stated = known_unit(text, units)
            unknown = f"the unit {text!r} of {column} is not known"
            if not stated and not told:
                remedy = f"Convert to one of {', '.join(units)}, or set network.{key}."
                raise table.fault(f"{unknown}. {remedy}")
            if not stated:
                table.warn(f"{unknown}, so network.{key} is taken for it.")
            if stated and told and units.get(told, told) != units[stated]:
                raise table.fault(
                    f"{column} is in {text}, but network.{key} is {told!r}. Remove one."
                )
            told = stated or told
        return told or None

    @cached_property
    def _length(self) -> str | float | None:
        implied = "m" if self.dialect in ("osmnx", "aequilibrae") else None
        return self._stated("length", "length_unit", KILOMETRES) or implied

    @cached_property
    def _speed(self) -> str | float | None:
        return self._stated("speed", "speed_unit", KM_PER_HOUR)

    @cached_property
    def _taken(self) -> tuple[str, str]:
        length, speed = self._length, self._speed
        usual = ("mi", "mph") if length in ("mi", "ft") or speed == "mph" else ("km", "km/h")
        return str(length or usual[0]), str(speed or usual[1])

    @cached_property
    def metres(self) -> float:
        """In one unit of length; 0 if that unit is not stated."""
        try:
            return 1000 * KILOMETRES[str(self._length)] if self._length else 0.0
        except InputError:  # it is raised again if a time depends on it
            return 0.0

    def from_time(self, time: float) -> float:
        self.used.add("time_unit")
        return time * self.keys.minutes_per_unit

    def from_length(self, length: float, speed: float, *, in_km_per_hour: bool = False) -> float:
        self.used |= {"length_unit"} if in_km_per_hour else {"length_unit", "speed_unit"}
        per_hour = 1.0 if in_km_per_hour else KM_PER_HOUR[self._taken[1]]
        self.derived.append(length / speed * (60 * KILOMETRES[self._taken[0]] / per_hour))
        return self.derived[-1]

    def finish(self) -> Units:
        """Warn of a length or a speed whose unit was assumed, and describe the units."""
        words = [self.keys.time_in_words] if "time_unit" in self.used else []
        if self.derived:
            words.append("times from length in {} and speed in {}".format(*self._taken))
            given = {"length_unit": self._length, "speed_unit": self._speed}
            if lacking := [k for k, unit in given.items() if not unit and k in self.used]:
                self._warn(words[-1], lacking)
                words[-1] += " (assumed)"
        minutes_assumed = "time_unit" in self.used and not self.keys.time_unit
        return Units(", and ".join(words), sorted(self.used), minutes_assumed)

    def _warn(self, words: str, lacking: list[str]) -> None:
        path = self.table.sheet.source.path
        what = " or ".join(key.removesuffix("_unit") for key in lacking)
        remedy = f"Set {' and '.join(f'network.{key}' for key in lacking)}."
        if "length_unit" in lacking and (typical := median(self.derived)) > LONGEST_USUAL_LINK:
            raise InputError(
                f"{path} states no unit of length, and with {words} a typical link would "
                f'take {typical:,.0f} min. {remedy} An example is length_unit = "m".'
            )
        warn(f"{path} states no units of {what}, so {words} are assumed. {remedy}")
