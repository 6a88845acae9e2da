"""The M/M/c queue at one entry link: the paper's (1)-(4) and their inverses.

Inflows are in veh/h, service rates in veh/min and waits in minutes.
"""

from cordon.models.queues.erlang import MINUTES_PER_HOUR, erlang_b, least_count, wait_and_slope
from cordon.support.limits import MAX_CHECKPOINTS, check_size
from cordon.support.tabulation import greatest
from cordon.support.values import number, whole_number


def _checked(checkpoints: int, service_rate: float) -> tuple[int, float]:
    count = whole_number(checkpoints, "checkpoints")
    check_size(count, MAX_CHECKPOINTS, "checkpoints")
    return count, number(service_rate, "service_rate", positive=True)


def erlang_c(servers: int, load: float) -> float:
    """The probability that an arrival has to wait, for the offered load ρ = λ/μ."""
    servers, load = _checked(servers, 1.0)[0], number(load, "load")
    if load >= servers or load == 0:
        return float(load > 0)
    blocking = erlang_b(servers, load)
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
