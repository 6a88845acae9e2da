"""The contract of a queue's model, and one queue under it."""

import math
from abc import ABC, abstractmethod
from functools import lru_cache
from typing import ClassVar, NamedTuple

import numpy as np

from cordon.models.queues.erlang import MINUTES_PER_HOUR
from cordon.support.errors import InputError
from cordon.support.tabulation import Tables, Where, check_rises, greatest, tabulate

MOST_LOAD = 2.0**12  # at which the search for an inflow ends, where checkpoints can be overloaded
CHECKED_LOADS = np.append(np.linspace(0, 2, 200, endpoint=False), np.geomspace(2, MOST_LOAD, 100))
FIRST_PIECES = 8
AT_INFLOW = "With {1} checkpoints and an inflow of {0:.6g} veh/h, the wait"


class QueueModel(ABC):
    """Make each a frozen dataclass, and write its `wait`. It is never asked about a closed link.

    An equilibrium needs a wait that is continuous and never falls as the inflow rises, and a table
    refuses any other. A proof is quicker if the wait is convex too, and a table finds out whether
    it is. The table gives the slope, and bisection the inverse. Nothing needs the integral.
    """

    # What a proof may also assume. The defaults assume nothing.
    may_overload: ClassVar[bool] = True  # a wait can be finite at a load of 1 or more
    rises: ClassVar[bool] = False  # it is known never to fall, so only its table is checked
    falls_with_count: ClassVar[bool] = False  # one more checkpoint never lengthens the wait
    is_tabulated: ClassVar[bool] = True  # if not, the kernels work out an M/M/c wait
    tolerance: ClassVar[float] = 1e-12  # of its table, which must lie above the wait's own noise

    @abstractmethod
    def wait(self, queue: "Queue") -> float:
        """The mean wait in minutes, to which drivers respond; infinite if there is none."""

    def length(self, queue: "Queue") -> float:
        return queue.total_wait

    def share_over(self, queue: "Queue", minutes: float) -> float:
        raise InputError(
            "A service_level needs the distribution of the waits, and this queue gives only their "
            "mean. Limit max_wait, max_load or max_queue instead."
        )

    def quantile(self, queue: "Queue", share: float) -> float:
        longest = 1.0
        while self.share_over(queue, longest) > 1 - share and longest < 1e9:
            longest *= 2
        if self.share_over(queue, 0.0) <= 1 - share:
            return 0.0
        return greatest(lambda wait: self.share_over(queue, wait) > 1 - share, 0.0, longest)

    def details(self, queue: "Queue") -> dict[str, float]:
        """Further columns for a result's entry links."""
        return {}

    def in_words(self) -> str:
        """For the assumptions of a report."""
        return f"Waits follow {self}."


class Queue(NamedTuple):
    """One entry link's queue. `service_cv` is a service time's standard deviation over its mean."""

    inflow: float
    checkpoints: int
    service_rate: float
    service_cv: float
    model: QueueModel

    def at(self, inflow: float) -> "Queue":
        return Queue(inflow, *self[1:])

    @property
    def service(self) -> float:
        """What the checkpoints serve when they are never idle, in veh/h."""
        return MINUTES_PER_HOUR * self.service_rate * self.checkpoints

    @property
    def load(self) -> float:
        """Inflow over service. Below 1, the share of the time for which a checkpoint is busy."""
        return self.inflow / self.service if self.checkpoints else self._if_closed(math.inf)

    @property
    def wait(self) -> float:
        """The mean wait, in minutes."""
        return self.model.wait(self) if self.checkpoints else self._if_closed(math.inf)

    @property
    def total_wait(self) -> float:
        """Inflow × wait, in veh·h an hour."""
        return self.wait * self.inflow / MINUTES_PER_HOUR

    @property
    def length(self) -> float:
        """The mean number of vehicles that wait."""
        return self.model.length(self) if self.checkpoints else self._if_closed(math.inf)

    def share_over(self, minutes: float) -> float:
        """The share of drivers who wait longer than `minutes`."""
        return self.model.share_over(self, minutes) if self.checkpoints else self._if_closed(1.0)

    def quantile(self, share: float) -> float:
        """The wait that this `share` of drivers does not exceed."""
        return self.model.quantile(self, share) if self.checkpoints else self._if_closed(math.inf)

    @property
    def table(self) -> Tables:
        """The wait at each inflow up to this one."""
        return _table(self)

    def _if_closed(self, value: float) -> float:
        return value if self.inflow else 0.0


def _where(queue: Queue) -> Where:
    return lambda inflow: AT_INFLOW.format(inflow, queue.checkpoints)


@lru_cache(maxsize=5000)
def _table(top: Queue) -> Tables:
    ends = np.linspace(0, top.inflow, FIRST_PIECES + 1)
    return tabulate(lambda x: top.at(x).wait, ends, top.model.tolerance, _where(top))


@lru_cache(maxsize=5000)
def check_wait_rises(empty: Queue) -> None:
    """A table ends at the limit. A wait that fell again further on would hide feasible designs."""
    inflows = empty.service * CHECKED_LOADS
    check_rises(inflows, np.array([empty.at(x).wait for x in inflows.tolist()]), _where(empty))
