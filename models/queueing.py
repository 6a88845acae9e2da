"""The M/M/c queue at one entry link: the paper's (1)-(4) and their inverses.

Inflows are in veh/h, service rates in veh/min and waits in minutes. The factorials of (1) and (2)
overflow from 144 checkpoints on, so everything is derived from the Erlang B recurrence instead.
"""

import math
from bisect import bisect_left
from collections.abc import Callable

from cordon.support.compiled import compiled
from cordon.support.limits import MAX_CHECKPOINTS, check_size
from cordon.support.tabulation import greatest
from cordon.support.values import number, whole_number

MINUTES_PER_HOUR = 60.0


@compiled
def _erlang_b(servers: int, load: float) -> float:
    inverse = 1.0
    for server in range(1, servers + 1):
        inverse = 1.0 + inverse * (server / load)
        if inverse == math.inf:
            break
    return 1.0 / inverse


@compiled
def wait_and_slope(inflow: float, checkpoints: int, service_rate: float) -> tuple[float, float]:
    """W of (4) and dW/dλ, unchecked, for compiled callers. Both are infinite where (3) fails."""
    hourly_rate = MINUTES_PER_HOUR * service_rate
    load = inflow / hourly_rate
    if load < 1e-100:
        return 0.0, (1.0 / (service_rate * hourly_rate) if checkpoints == 1 else 0.0)
    idle = checkpoints - load
    if idle <= 0.0:
        return math.inf, math.inf
    blocking = _erlang_b(checkpoints, load)
    denominator = idle + load * blocking
    wait = checkpoints * blocking / (denominator * service_rate * idle)
    blocking_growth = idle / load + blocking
    denominator_growth = (blocking * (1.0 + load * blocking_growth) - 1.0) / denominator
    return wait, wait * (blocking_growth - denominator_growth + 1.0 / idle) / hourly_rate


def _checked(checkpoints: int, service_rate: float) -> tuple[int, float]:
    count = whole_number(checkpoints, "checkpoints")
    check_size(count, MAX_CHECKPOINTS, "checkpoints")
    return count, number(service_rate, "service_rate", positive=True)


def erlang_c(servers: int, load: float) -> float:
    """The probability that an arrival has to wait, for the offered load ρ = λ/μ."""
    servers, load = _checked(servers, 1.0)[0], number(load, "load")
    if load >= servers or load == 0:
        return float(load > 0)
    blocking = _erlang_b(servers, load)
    return servers * blocking / (servers - load + load * blocking)


def mean_wait(inflow: float, checkpoints: int, service_rate: float) -> float:
    """The mean wait before service, (4). It is infinite when there is no steady state."""
    return wait_and_slope(number(inflow, "inflow"), *_checked(checkpoints, service_rate))[0]


def queue_length(inflow: float, checkpoints: int, service_rate: float) -> float:
    """The mean number of vehicles waiting, (1), by Little's formula."""
    return mean_wait(inflow, checkpoints, service_rate) * inflow / MINUTES_PER_HOUR


def greatest_inflow(checkpoints: int, service_rate: float, max_wait: float) -> float:
    """Λ(c, τ): the largest inflow that the checkpoints serve within `max_wait`."""
    (count, rate), limit = _checked(checkpoints, service_rate), number(max_wait, "max_wait")
    service = MINUTES_PER_HOUR * rate * count if limit else 0.0
    return greatest(lambda inflow: wait_and_slope(inflow, count, rate)[0] <= limit, 0.0, service)


def least_checkpoints(inflow: float, service_rate: float, max_wait: float) -> int:
    """The fewest checkpoints that serve `inflow` within `max_wait`; none for no inflow."""
    inflow, rate = number(inflow, "inflow"), number(service_rate, "service_rate", positive=True)
    limit = number(max_wait, "max_wait", positive=True)
    overloaded = int(inflow / (MINUTES_PER_HOUR * rate))
    if not inflow:
        return 0
    return least_count(overloaded, lambda n: wait_and_slope(inflow, n, rate)[0] <= limit)


def wait_factor(service_cv: float) -> float:
    return (1 + service_cv * service_cv) / 2


def least_count(too_few: int, suffice: Callable[[int], bool]) -> int:
    """The fewest checkpoints above `too_few` that `suffice`, given that any more would too."""
    stride = 1
    # No entry link may have more than the limit, and the recurrence would take long.
    while too_few <= MAX_CHECKPOINTS and not suffice(too_few + stride):
        too_few, stride = too_few + stride, 2 * stride
    if too_few > MAX_CHECKPOINTS:
        return too_few + 1
    return too_few + 1 + bisect_left(range(too_few + 1, too_few + stride), True, key=suffice)
