"""Erlang's formulas for the M/M/c queue, unchecked. `cordon.models.queueing` has the checked ones.

The factorials of the paper's (1) and (2) overflow from 144 checkpoints on, so everything is derived
from the Erlang B recurrence instead.
"""

import math
from bisect import bisect_left
from collections.abc import Callable

from cordon.support.compiled import compiled
from cordon.support.limits import MAX_CHECKPOINTS

MINUTES_PER_HOUR = 60.0


@compiled
def erlang_b(servers: int, load: float) -> float:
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
    blocking = erlang_b(checkpoints, load)
    denominator = idle + load * blocking
    wait = checkpoints * blocking / (denominator * service_rate * idle)
    blocking_growth = idle / load + blocking
    denominator_growth = (blocking * (1.0 + load * blocking_growth) - 1.0) / denominator
    return wait, wait * (blocking_growth - denominator_growth + 1.0 / idle) / hourly_rate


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
