"""Where the model's queues part from real ones: they take road space, and time to build up."""

import math
from collections.abc import Iterator

from cordon.models.data.entry import EntryLink
from cordon.models.queueing import Queue, wait_factor
from cordon.questions.words import duration, link_in_words
from cordon.solvers.judging.traffic import Traffic
from cordon.support.errors import listing

VEHICLE_SPACE = 7.5  # metres of one lane that a waiting vehicle takes
PEAK = 60.0  # minutes
MOST_NAMED = 4  # links in one warning


def settling_time(queue: Queue) -> float:
    """About the minutes in which a queue that starts empty gets near its mean, at a steady inflow.

    This is the relaxation time of the M/M/c queue, 1 / (√(cμ) − √λ)². At a light load it is one
    service time.
    """
    if queue.load >= 1:
        return math.inf
    rate = queue.checkpoints * (1 - math.sqrt(queue.load)) ** 2
    return wait_factor(queue.service_cv) / (queue.service_rate * min(rate, 1.0))


def _settling_load(entry: EntryLink) -> float:
    """The greatest load that settles within the peak at every allowed count."""
    served = PEAK * entry.service_rate * max(entry.min_checkpoints, 1)
    return (1 - min(math.sqrt(wait_factor(entry.service_cv) / served), 1.0)) ** 2


def queue_warnings(traffic: Traffic) -> Iterator[str]:
    network, cordon = traffic.problem.network, traffic.problem.cordon or ()
    used = [(e.link, q) for e, q in zip(cordon, traffic.queues, strict=False) if q.checkpoints]
    spilling = [
        (link, queue, length)
        for link, queue in used
        if queue.length * VEHICLE_SPACE > (length := network.lengths.get(link, math.inf))
    ]
    for link, queue, length in spilling[:MOST_NAMED]:
        room = length / VEHICLE_SPACE
        yield (
            f"The mean queue on {link_in_words(network, link)} would not fit in one lane of it: "
            f"{queue.length:,.1f} vehicles take {queue.length * VEHICLE_SPACE:,.0f} m, and the "
            f"link is {length:,.0f} m long. A max_queue of {math.floor(room) or 0.99 * room:.6g} "
            "on that link would prevent this."
        )
    if rest := spilling[MOST_NAMED:]:
        yield f"Nor would the queues on link {listing((link for link, *_ in rest), 100)}."
    slow = [(time, link) for link, queue in used if (time := settling_time(queue)) > PEAK]
    if slow:
        slow.sort(key=lambda each: -each[0])
        named = (f"{duration(time)} on {link_in_words(network, link)}" for time, link in slow)
        load = math.floor(100 * min(_settling_load(e) for e in cordon)) / 100
        yield (
            f"A queue takes longer than a peak hour to settle: about {listing(named, MOST_NAMED)}. "
            "If that inflow lasts only an hour and meets no queue at first, waits are shorter."
            + (f" A max_load of {load:g} would prevent this." if load else "")
        )
