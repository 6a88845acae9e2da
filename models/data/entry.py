"""One entry link: its checkpoints, and the standards that its queue must meet."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from pkgutil import resolve_name
from typing import Any

from cordon.models.data.network import plain_ids
from cordon.models.queues import QUEUE_MODELS
from cordon.models.queues.base import MOST_LOAD, Queue, QueueModel, check_wait_rises
from cordon.models.queues.erlang import MINUTES_PER_HOUR, least_count
from cordon.models.queues.peak import Peak
from cordon.models.queues.standards import (
    WAIT_TOLERANCE,
    ServiceLevel,
    Standard,
    inflow_within,
    usual_standards,
)
from cordon.support.errors import InputError, look_up
from cordon.support.limits import MAX_CHECKPOINTS, check_size
from cordon.support.tabulation import Tables
from cordon.support.values import Id, assign_fields, number, whole_number

ALWAYS_SHOWN = 6  # fields; saved runs are found by a hash of the repr, so later ones show if set
SLIGHT_WAIT, ENDLESS_WAIT = 1e-9, 1e6  # minutes


@dataclass(frozen=True, repr=False)
class EntryLink:
    """One road into the protected area.

    `service_rate` is in veh/min per checkpoint, `max_wait` in minutes, `max_queue` in vehicles and
    `cost` per checkpoint. `min_checkpoints = 0` allows closing the link. A limit of None is off.
    `service_level` is a pair of a wait and a share, and `standards` are the user's own. With a
    `peak`, in minutes, the queue starts empty and is followed for so long.
    """

    link: Id
    service_rate: float = 2.0
    max_wait: float | None = 5.0
    min_checkpoints: int = 1
    max_checkpoints: int = 9
    cost: float = 1.0
    max_load: float | None = None
    max_queue: float | None = None
    service_level: ServiceLevel | None = None
    service_cv: float = 1.0
    standards: Sequence[Standard] = ()
    queue_model: str | QueueModel = "steady"
    peak: float | None = None

    def __post_init__(self) -> None:
        of = f"of entry link {self.link}"
        assign_fields(
            self,
            link=plain_ids([self.link])[0],
            service_rate=number(self.service_rate, f"service_rate {of}", positive=True),
            max_wait=_limit(self.max_wait, f"max_wait {of}"),
            min_checkpoints=whole_number(self.min_checkpoints, f"min_checkpoints {of}"),
            max_checkpoints=whole_number(self.max_checkpoints, f"max_checkpoints {of}"),
            cost=number(self.cost, f"cost {of}"),
            max_load=_limit(self.max_load, f"max_load {of}"),
            peak=_limit(self.peak, f"peak {of}"),
            max_queue=_limit(self.max_queue, f"max_queue {of}"),
            service_level=_service_level(self.service_level, f"service_level {of}"),
            service_cv=number(self.service_cv, f"service_cv {of}"),
            standards=_standards(self.standards, f"standards {of}"),
        )
        check_size(self.max_checkpoints, MAX_CHECKPOINTS, f"max_checkpoints {of}")
        if self.min_checkpoints > self.max_checkpoints:
            raise InputError(
                f"min_checkpoints {of} is {self.min_checkpoints}, above its max_checkpoints of "
                f"{self.max_checkpoints}. To close a link, set both to 0."
            )
        if not self.model.may_overload and (self.max_load or 0) >= 1:
            raise InputError(
                f"max_load {of} is a share below 1, such as 0.9, not {self.max_load:g}. Only in a "
                "peak can a load be higher."
            )
        if not self.all_standards:
            raise InputError(
                f"max_wait {of} is off, and nothing else bounds its wait. Set max_load, max_queue "
                "or service_level."
            )

    @property
    def accepted_wait(self) -> float:
        """The longest wait that meets `max_wait`."""
        return math.inf if self.max_wait is None else self.max_wait + WAIT_TOLERANCE

    @property
    def counts(self) -> range:
        return range(self.min_checkpoints, self.max_checkpoints + 1)

    @cached_property
    def all_standards(self) -> tuple[Standard, ...]:
        limits = (self.max_wait, self.max_load, self.max_queue, self.service_level)
        return (*usual_standards(*limits), *self.standards)

    @cached_property
    def model(self) -> QueueModel:
        if self.peak and self.queue_model != "steady":
            raise InputError(
                f"A peak follows the M/M/c queue, but the wait of entry link {self.link} is "
                f"{self.queue_model}. Leave out the one or the other."
            )
        if self.peak:
            return Peak(self.peak)
        if isinstance(self.queue_model, QueueModel):
            return self.queue_model
        named: QueueModel = resolve_name(look_up(QUEUE_MODELS, self.queue_model, "queue_model"))()
        return named

    def queue(self, inflow: float, checkpoints: int) -> Queue:
        service = (self.service_rate, self.service_cv)
        return Queue(float(inflow), int(checkpoints), *service, self.model)

    def failed(self, inflow: float, checkpoints: int) -> list[Standard]:
        """The standards that this state does not meet. With no traffic, nobody waits."""
        queue, standards = self.queue(inflow, checkpoints), self.all_standards if inflow else ()
        return [each for each in standards if not each.measure(queue) <= each.accepted]

    def greatest_inflow(self, checkpoints: int, margins: int = 0) -> float:
        """Λ(c): the most that meets every standard, each loosened by so many of its `margins`."""
        if (checkpoints, margins) not in self._greatest:
            if not self.model.rises:
                check_wait_rises(self.queue(0.0, checkpoints))
            inflow = min(self._inflows(checkpoints, margins))
            if not margins:
                self._check_bounded(self.queue(inflow, checkpoints))
            self._greatest[checkpoints, margins] = inflow
        return self._greatest[checkpoints, margins]

    @property
    def most_inflow(self) -> float:
        """The most that any allowed count serves to the standards."""
        is_rising = self.model.falls_with_count and not self.standards
        return max(map(self.greatest_inflow, self.counts[-1:] if is_rising else self.counts))

    def wait_table(self, checkpoints: int, inflow: float) -> Tables | None:
        """Up to `inflow`, and at least as far as the margins of a verdict reach."""
        if not self.model.is_tabulated:
            return None
        least = max(self.greatest_inflow(checkpoints, margins=1), 1e-6 * self.service(checkpoints))
        return self.queue(max(inflow, least), checkpoints).table

    def binding(self, checkpoints: int) -> Standard:
        """The standard that allows the least inflow."""
        inflows = self._inflows(checkpoints, 0)
        return self.all_standards[inflows.index(min(inflows))]

    def longest_wait(self, checkpoints: int) -> float:
        """The wait at the greatest inflow. If nobody takes a link, it may be over the limit."""
        if self.max_wait is not None and len(self.all_standards) == 1:
            return max(self.accepted_wait, self.queue(0.0, checkpoints).wait)
        return self.queue(self.greatest_inflow(checkpoints), checkpoints).wait

    @property
    def usual_wait(self) -> float:
        """About what a cheap design makes drivers wait. It only steers a search."""
        middling = self.longest_wait(max((self.min_checkpoints + self.max_checkpoints) // 2, 1))
        return min(max(middling, SLIGHT_WAIT), self.max_wait or math.inf)

    def least_checkpoints(self, inflow: float) -> int:
        """The fewest that serve `inflow` to every standard; none for no inflow."""
        inflow = number(inflow, "inflow")
        too_few = 0 if self.model.may_overload else int(inflow / self.service(1))
        return least_count(too_few, lambda count: not self.failed(inflow, count)) if inflow else 0

    def service(self, checkpoints: int) -> float:
        """What the checkpoints serve when they are never idle, in veh/h."""
        return MINUTES_PER_HOUR * self.service_rate * checkpoints

    def to_dict(self) -> dict[str, Any]:
        """The fields, without the optional ones that are at their default."""
        return {
            field.name: getattr(self, field.name)
            for place, field in enumerate(fields(self))
            if place < ALWAYS_SHOWN or getattr(self, field.name) != field.default
        }

    def _inflows(self, checkpoints: int, margins: int) -> list[float]:
        empty = self.queue(0.0, checkpoints)
        return [
            inflow_within(each, each.accepted + margins * each.margin, empty)
            for each in self.all_standards
        ]

    def _check_bounded(self, top: Queue) -> None:
        endless = self.max_wait is None and top.wait > ENDLESS_WAIT
        if endless or top.load > MOST_LOAD / 2:
            measure = "wait" if endless else "load"
            raise InputError(
                f"The standards of entry link {self.link} do not bound its {measure} with "
                f"{top.checkpoints} checkpoints. Set max_{measure} too."
            )

    @cached_property
    def _greatest(self) -> dict[tuple[int, int], float]:
        return {}

    def __repr__(self) -> str:
        return f"EntryLink({', '.join(f'{k}={v!r}' for k, v in self.to_dict().items())})"


def _limit(value: object, what: str) -> float | None:
    is_off = value is None or value is False or value == math.inf
    return None if is_off else number(value, what, positive=True)


def _service_level(value: Any, what: str) -> ServiceLevel | None:
    if value is None or value is False:
        return None
    try:
        wait, share = ServiceLevel(**value) if isinstance(value, Mapping) else ServiceLevel(*value)
    except TypeError:
        raise InputError(f"{what} is a wait and a share, as in (10, 0.95), not {value}.") from None
    if not 0 < number(share, f"The share in {what}") < 1:
        raise InputError(f"The share in {what} is between 0 and 1, such as 0.95, not {share}.")
    return ServiceLevel(number(wait, f"The wait in {what}"), float(share))


def _standards(value: Any, what: str) -> tuple[Standard, ...]:
    standards = tuple(value) if isinstance(value, list | tuple) else (value,)
    if not all(isinstance(each, Standard) for each in standards):
        raise InputError(f"{what} must each be a Standard(name, measure, limit).")
    return standards
