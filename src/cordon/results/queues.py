"""Where the model's queues part from real ones: they take road space, and time to build up."""

import math
from collections.abc import Iterator, Mapping

from cordon.heuristics.starts import first_design
from cordon.models.queues.base import Queue
from cordon.results.words import MOST_NAMED, duration, link_in_words
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.record import Record
from cordon.solvers.judging.traffic import Traffic
from cordon.support.errors import listing
from cordon.support.values import Id

VEHICLE_SPACE = 7.5  # metres of one lane that a waiting vehicle takes
PEAK = 60.0  # minutes


def overfull(traffic: Traffic) -> dict[Id, Queue]:
    """The mean queues that would not fit in one lane of their links."""
    lengths = traffic.problem.network.lengths
    return {
        link: queue
        for link, queue in _open_queues(traffic).items()
        if queue.length * VEHICLE_SPACE > lengths.get(link, math.inf)
    }


def fitting_limits(traffic: Traffic, record: Record) -> dict[Id, float]:
    """A max_queue for each overfull link, if a design is found that meets them all."""
    problem, limits = traffic.problem, {}
    cordon = problem.required_cordon
    for link in overfull(traffic):
        room = problem.network.lengths[link] / VEHICLE_SPACE
        limits[link] = math.floor(room) or float(f"{0.99 * room:.3g}")
        cordon = cordon.with_values(link, max_queue=limits[link])
    found = limits and first_design(Evaluator(problem.with_cordon(cordon), record=record))
    return limits if found and found.feasible else {}


def _open_queues(traffic: Traffic) -> dict[Id, Queue]:
    links = zip(traffic.problem.cordon or (), traffic.queues, strict=False)
    return {entry.link: queue for entry, queue in links if queue.checkpoints}


def queue_warnings(traffic: Traffic, limits: Mapping[Id, float]) -> Iterator[str]:
    """`limits` are those of `fitting_limits`."""
    network, queues = traffic.problem.network, overfull(traffic)
    lengths = network.lengths
    named = [
        f"on {link_in_words(network, link)}, {queue.length:,.1f} vehicles take "
        f"{queue.length * VEHICLE_SPACE:,.0f} m, and the link is {lengths[link]:,.0f} m long"
        for link, queue in list(queues.items())[:MOST_NAMED]
    ]
    if rest := list(queues)[MOST_NAMED:]:
        named.append(f"likewise on {network.name_links(rest, 100)}")
    advice = ", ".join(f"{limit:g} on {link_in_words(network, k)}" for k, limit in limits.items())
    if named:
        yield f"A mean queue would not fit in one lane of its link: {'; '.join(named)}." + (
            f" A max_queue of {advice} would prevent this, and can be met." if limits else ""
        )
    times = {
        link: queue.model.details(queue).get("settling_time", 0.0)
        for link, queue in _open_queues(traffic).items()
    }
    if slow := sorted((link for link in times if times[link] > PEAK), key=lambda k: -times[k]):
        named = [f"{duration(times[link])} on {link_in_words(network, link)}" for link in slow]
        yield (
            f"A queue takes longer than a peak hour to settle: about {listing(named, MOST_NAMED)}. "
            "If that inflow lasts only an hour and meets no queue at first, waits are shorter: "
            "set cordon.peak = 60 to design for that."
        )


def skipped_checks(traffic: Traffic) -> list[str]:
    network = traffic.problem.network
    unknown = [link for link in _open_queues(traffic) if link not in network.lengths]
    if not unknown:
        return []
    return [
        f"Whether the queue fits on its road was not checked for {network.name_links(unknown)}"
        ": that takes the link's length, in a stated unit."
    ]
