"""The contract of a delay function."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import lru_cache
from pkgutil import resolve_name
from typing import Any, NamedTuple, Protocol

import numpy as np

from cordon.models.delays import DELAYS
from cordon.support.errors import InputError, look_up
from cordon.support.tabulation import JUMPS, Tables, greatest, tabulate
from cordon.support.values import Bools, Floats, Ints, number

AT_LOAD = "At a load of {:.6g}, the delay"
POWER_LAW = -1  # in place of a table's number
TOLERANCE = 1e-13  # of a table
MOST_LOAD, MOST_FACTOR = 2.0**20, 1e9  # a table ends at either, and goes on as a straight line
# Short pieces at the usual loads, so that no bend there goes unseen.
FIRST_ENDS = np.append(np.arange(0, 2, 0.125), 2.0 ** np.arange(1, 20))


class Links(Protocol):
    """A network's columns."""

    @property
    def free_flow_time(self) -> Floats: ...
    @property
    def capacity(self) -> Floats: ...
    @property
    def alpha(self) -> Floats: ...
    @property
    def beta(self) -> Floats: ...


class Shapes(NamedTuple):
    """Each link's time is `empty` + `growth` × shape(flow / `capacity`).

    The shape is 0 at 0. It is the link's `table` among the `tables`, or else a `power` of the load.
    `cordon.models.costs` gives the value, slope, integral and inverse of either.
    """

    empty: Floats
    growth: Floats
    capacity: Floats
    power: Floats
    table: Ints
    tables: Tables


class Delay(ABC):
    """Make each a frozen dataclass. Its fields `alpha` and `beta`, if any, are the scenario's keys.

    An equilibrium needs a time that is continuous and never falls, and a table refuses any other.
    A proof is quicker if the time is convex too, and a table finds out whether it is.
    """

    @abstractmethod
    def shapes(self, links: Links) -> Shapes:
        """Every link's time. Most delays can leave that to `Factor`."""


class Factor(Delay):
    """A delay that multiplies every free-flow time by one function of the load."""

    @abstractmethod
    def factor(self, load: float) -> float:
        """The load is flow over capacity."""

    def shapes(self, links: Links) -> Shapes:
        times, flat = links.free_flow_time, is_constant(links)
        return Shapes(
            empty=times * self.factor(0.0),
            growth=np.where(flat, 0.0, times),
            capacity=np.where(flat, 1.0, links.capacity),
            power=np.ones(len(times)),
            table=np.where(flat, POWER_LAW, 0),
            tables=_factor_table(self),
        )


@lru_cache(maxsize=100)  # a worker is sent the network anew with each job
def _factor_table(delay: Factor) -> Tables:
    return shape_table(delay.factor)


def is_constant(links: Links) -> Bools:
    """A link whose BPR time is constant, as with an alpha of 0, is so under any delay."""
    return np.asarray(links.free_flow_time * links.alpha * links.beta == 0)


def shape_table(function: Callable[[float], float]) -> Tables:
    """The rise of a function of the load, from its value at 0."""
    end, empty = 1.0, function(0.0)
    if empty > MOST_FACTOR:
        raise InputError(f"{AT_LOAD.format(0)} is {empty:g}, so no road can be used.")
    while end < MOST_LOAD and function(end) <= MOST_FACTOR:
        end *= 2
    if function(end) > MOST_FACTOR:
        end = greatest(lambda load: function(load) <= MOST_FACTOR, 0.0, end) or math.ulp(1.0)
        if function(end) < MOST_FACTOR / 2:  # the table would end short of the jump, and hide it
            raise InputError(f"{AT_LOAD.format(end)} {JUMPS}")
    table = tabulate(
        function, np.append(FIRST_ENDS[end > FIRST_ENDS], end), TOLERANCE, AT_LOAD.format
    )
    table.pieces["coefficients"][:, 0] -= empty
    table.pieces["area"] -= empty * table.pieces["centre"]
    return table._replace(error=table.error * (1 + empty))


def named_delay(name: str, **parameters: float) -> Delay:
    kind = resolve_name(look_up(DELAYS, name, "delay"))
    for key in parameters.keys() - kind.__dataclass_fields__.keys():
        raise InputError(f"The delay {name} has no parameter {key}.")
    delay: Delay = kind(**{key: number(value, key) for key, value in parameters.items()})
    return delay


def delay_keys(delay: Delay) -> dict[str, Any] | None:
    """How a scenario states the delay, if one can."""
    names = [name for name, code in DELAYS.items() if resolve_name(code) is type(delay)]
    return {"delay": names[0], **vars(delay)} if names else None
