"""Service standards. Each is a limit on some measure of a queue that rises with the inflow.

So for a given count, any standard says no more than "at most this inflow". That is all that the
formulations and the solvers ever ask of one.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from operator import attrgetter
from typing import ClassVar, NamedTuple

from cordon.models.queues.base import MOST_LOAD, Queue
from cordon.support.errors import InputError
from cordon.support.tabulation import greatest
from cordon.support.values import assign_fields, number

# A measure this far above its limit still meets it, so that a tie is not left to rounding.
WAIT_TOLERANCE = 1e-6  # minutes, for the mean wait
TOLERANCE = 1e-9  # of the limit, for the others
# A verdict that is only "close" is proved for limits that differ by this much.
CLOSE_SHARE, CLOSE_MINUTES = 0.002, 0.001
SAMPLES = 40  # inflows at which a user's measure is seen to rise


@dataclass(frozen=True)
class Standard:
    """`measure(queue)` may be at most `limit`. It must not fall as the queue's inflow rises."""

    name: str
    measure: Callable[[Queue], float]
    limit: float
    built_in: ClassVar[bool] = False

    def __post_init__(self) -> None:
        assign_fields(self, limit=number(self.limit, f"The limit of {self.name}", signed=True))
        if not callable(self.measure):
            raise InputError(f"The measure of {self.name} must be a function of a queue.")

    @property
    def accepted(self) -> float:
        """The greatest value that meets the standard."""
        return self.limit + TOLERANCE * abs(self.limit)

    @property
    def margin(self) -> float:
        return CLOSE_SHARE * abs(self.limit)

    def complaint(self, queue: Queue) -> str:
        """What an entry link does that fails the standard."""
        value, limit = self.measure(queue), self.limit
        digits = next((n for n in range(4, 17) if f"{value:.{n}g}" != f"{limit:.{n}g}"), 17)
        return f"is at {value:.{digits}g}, above its {self.name} of {limit:.12g}"


class _BuiltIn(Standard):
    built_in = True


class _MeanWait(_BuiltIn):
    @property
    def accepted(self) -> float:
        return self.limit + WAIT_TOLERANCE

    @property
    def margin(self) -> float:
        return CLOSE_SHARE * self.limit + CLOSE_MINUTES

    def complaint(self, queue: Queue) -> str:
        decimals = 4 if queue.wait - self.limit > 1e-4 else 7
        return f"waits {queue.wait:,.{decimals}f} min, above its limit of {self.limit:.12g}"


class ServiceLevel(NamedTuple):
    """At least `share` of the drivers wait no longer than `wait` minutes."""

    wait: float
    share: float

    def late(self, queue: Queue) -> float:
        return queue.share_over(self.wait)


class _Late(_BuiltIn):
    def complaint(self, queue: Queue) -> str:
        late = self.measure(queue)
        return f"keeps {late:.3%} too long, where its service_level allows {self.limit:.3%}"


# Made once, so that equal standards compare equal.
_wait, _load, _length = (attrgetter(name) for name in ("wait", "load", "length"))


def usual_standards(
    wait: float | None, load: float | None, queue: float | None, level: ServiceLevel | None
) -> list[Standard]:
    """The standards for the limits that are given."""
    standards: list[Standard | None] = [
        None if wait is None else _MeanWait("max_wait", _wait, wait),
        None if load is None else _BuiltIn("max_load", _load, load),
        None if queue is None else _BuiltIn("max_queue", _length, queue),
        None if level is None else _Late("service_level", level.late, 1 - level.share),
    ]
    return [standard for standard in standards if standard]


def inflow_at_wait(empty: Queue, wait: float) -> float:
    """The inverse of the `empty` queue's wait."""
    return inflow_within(_MeanWait("max_wait", _wait, wait), wait, empty)


def inflow_within(standard: Standard, limit: float, empty: Queue) -> float:
    """The greatest inflow at which the `empty` queue's measure stays within `limit`."""
    # A user's function may give other values the next time that it is passed in.
    return (_remembered if standard.built_in else _bisect)(standard, limit, empty)


def _bisect(standard: Standard, limit: float, empty: Queue) -> float:
    def holds(inflow: float) -> bool:
        return standard.measure(empty.at(inflow)) <= limit

    refused = empty.service
    while empty.model.may_overload and refused < MOST_LOAD * empty.service and holds(refused):
        refused *= 2
    if refused and not standard.built_in:
        _check_rises(standard, empty, refused)
    return greatest(holds, 0.0, refused) if refused and holds(0.0) else 0.0


_remembered = lru_cache(maxsize=200_000)(_bisect)


def _check_rises(standard: Standard, empty: Queue, top: float) -> None:
    """A measure that falls would make a proof false, so it is refused where that shows."""
    inflows = [top * (1 - (1 - n / SAMPLES) ** 2) for n in range(SAMPLES)]
    values = [float(standard.measure(empty.at(inflow))) for inflow in inflows]
    at = f"With {empty.checkpoints} checkpoints, the measure of {standard.name}"
    if any(map(math.isnan, values)):
        raise InputError(f"{at} is not a number at some inflows.")
    if values[0] > standard.accepted:
        raise InputError(f"{at} is above its limit even without traffic.")
    for inflow, (before, after) in zip(inflows, pairwise(values), strict=False):
        if after < before - TOLERANCE * abs(before):
            raise InputError(f"{at} falls as the inflow rises from {inflow:,.4g} veh/h.")
