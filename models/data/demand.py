"""Who travels where: a fixed trip table, or logit destination choice."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cordon.models.data.network import plain_ids
from cordon.support.errors import InputError
from cordon.support.limits import MAX_PAIRS, MAX_ZONES, check_size
from cordon.support.values import Floats, Id, assign_fields, column, number


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Demand:
    """Origin-destination pairs and their trips in veh/h.

    With a `time_coefficient` (β_t, negative), only each origin's total is fixed: it is shared among
    the origin's pairs by the logit model (14), with one `preference` (β_s) per pair.
    """

    origins: tuple[Id, ...]
    destinations: tuple[Id, ...]
    trips: Floats
    time_coefficient: float | None
    preference: Floats

    def __init__(
        self,
        origins: Iterable[Id],
        destinations: Iterable[Id],
        trips: ArrayLike,
        time_coefficient: float | None = None,
        preference: ArrayLike = 0.0,
    ) -> None:
        assign_fields(self, origins=plain_ids(origins), destinations=plain_ids(destinations))
        self._check_pairs()
        size = len(self.origins)
        assign_fields(
            self,
            trips=column(trips, size, "trips", self.describe_pair),
            preference=column(preference, size, "preference", self.describe_pair, signed=True),
            time_coefficient=_checked_coefficient(time_coefficient),
        )
        if not self.trips.any():
            raise InputError("The demand has no trips.")
        if time_coefficient is None and self.preference.any():
            raise InputError("A preference has no effect without a time_coefficient.")

    def _check_pairs(self) -> None:
        if len(self.origins) != len(self.destinations):
            raise InputError(
                f"The demand has {len(self.origins)} origins and {len(self.destinations)} "
                "destinations; every pair needs one of each."
            )
        check_size(len(self.origins), MAX_PAIRS, "origin-destination pairs")
        check_size(len({*self.origins, *self.destinations}), MAX_ZONES, "zones")
        for (origin, destination), times in Counter(self.pairs()).items():
            if origin == destination:
                raise InputError(f"Trips from {origin!r} to itself use no link; leave them out.")
            if times > 1:
                raise InputError(f"The pair {origin}→{destination} is given {times} times.")

    @staticmethod
    def fixed(trips: Mapping[tuple[Id, Id], float]) -> Demand:
        """A fixed trip table, from `{(origin, destination): trips}`."""
        for pair in trips:
            if not isinstance(pair, tuple) or len(pair) != 2:
                raise InputError(f"A key of the trips is (origin, destination), not {pair!r}.")
        return Demand([o for o, _ in trips], [d for _, d in trips], list(trips.values()))

    @staticmethod
    def logit(
        productions: Mapping[Id, float],
        destinations: Iterable[Id],
        time_coefficient: float,
        preference: Mapping[Id, float] | None = None,
    ) -> Demand:
        """Each origin's production chooses among all `destinations` but itself."""
        destinations = tuple(destinations)
        check_size(len(productions) * len(destinations), MAX_PAIRS, "origin-destination pairs")
        trips: dict[tuple[Id, Id], float] = {}
        for origin, total in productions.items():
            total = number(total, f"The production of {origin!r}")
            choices = [destination for destination in destinations if destination != origin]
            if not choices:
                raise InputError(f"Origin {origin!r} has no destination other than itself.")
            trips |= {(origin, destination): total / len(choices) for destination in choices}
        return Demand.fixed(trips).with_choice(time_coefficient, preference)

    def with_choice(
        self, time_coefficient: float, preference: Mapping[Id, float] | None = None
    ) -> Demand:
        """Each origin keeps its total and chooses among the destinations it has trips to."""
        preference = preference or {}
        known = set(self.destinations)
        for destination in preference:
            if destination not in known:
                raise InputError(f"There is a preference for {destination!r}, not a destination.")
        used = np.flatnonzero(self.trips)
        destinations = [self.destinations[pair] for pair in used]
        return Demand(
            [self.origins[pair] for pair in used],
            destinations,
            self.trips[used],
            time_coefficient,
            [preference.get(destination, 0.0) for destination in destinations],
        )

    def scaled(self, factor: float) -> Demand:
        trips = self.trips * number(factor, "The demand scale", positive=True)
        return Demand(
            self.origins, self.destinations, trips, self.time_coefficient, self.preference
        )

    def pairs(self) -> list[tuple[Id, Id]]:
        return list(zip(self.origins, self.destinations, strict=True))

    def describe_pair(self, position: int) -> str:
        return f"pair {self.origins[position]}→{self.destinations[position]}"

    def __reduce__(self) -> tuple[Any, ...]:
        choice = (self.time_coefficient, self.preference)
        return Demand, (self.origins, self.destinations, self.trips, *choice)

    def __repr__(self) -> str:
        kind = "fixed" if self.time_coefficient is None else "logit"
        return f"<Demand of {self.trips.sum():,.0f} veh/h on {len(self.origins):,} pairs, {kind}>"


def _checked_coefficient(value: float | None) -> float | None:
    if value is not None and number(value, "time_coefficient", signed=True) >= 0:
        raise InputError(f"time_coefficient must be negative, such as -0.1, not {value}.")
    return None if value is None else float(value)
