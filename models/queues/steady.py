"""The paper's queue: M/M/c in the steady state.

A `service_cv` other than 1 stretches every wait, which is Allen and Cunneen's approximation.
"""

import math
from dataclasses import dataclass

from cordon.models.queues.base import Queue, QueueModel
from cordon.models.queues.erlang import MINUTES_PER_HOUR, wait_and_slope, wait_factor


@dataclass(frozen=True)
class Steady(QueueModel):
    """Its wait is known to be convex, and the kernels work it out, so it needs no table."""

    may_overload = False
    rises = falls_with_count = True
    is_tabulated = False

    def wait(self, queue: Queue) -> float:
        exponential = wait_and_slope(queue.inflow, queue.checkpoints, queue.service_rate)[0]
        return wait_factor(queue.service_cv) * exponential

    def share_over(self, queue: Queue, minutes: float) -> float:
        if not 0 < queue.load < 1:
            return float(queue.load > 0)
        return queue.wait * _decay(queue) * math.exp(-_decay(queue) * minutes)

    def quantile(self, queue: Queue, share: float) -> float:
        if queue.load >= 1:
            return math.inf
        waiting = queue.share_over(0.0)
        return math.log(waiting / (1 - share)) / _decay(queue) if waiting > 1 - share else 0.0

    def details(self, queue: Queue) -> dict[str, float]:
        """`settling_time` is about the minutes in which an empty queue gets near its mean.

        It is the relaxation time 1 / (√(cμ) − √λ)², and at a light load one service time.
        """
        if queue.load >= 1:
            return {}
        rate = queue.service_rate * min(queue.checkpoints * (1 - math.sqrt(queue.load)) ** 2, 1.0)
        return {"settling_time": wait_factor(queue.service_cv) / rate}

    def in_words(self) -> str:
        return "Waits are means in a steady state, with random arrivals."


def _decay(queue: Queue) -> float:
    """Those who have to wait do so for an exponential time of this rate."""
    spare = queue.checkpoints * queue.service_rate - queue.inflow / MINUTES_PER_HOUR
    return spare / wait_factor(queue.service_cv)
