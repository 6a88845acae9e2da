"""An M/M/c queue that starts empty, and is followed through a peak.

Each measure has a Laplace transform in time with a closed form, which docs/mathematics.md gives.
It is inverted by the Euler method of Abate and Whitt, at a cost that does not depend on the
peak's length. A `service_cv` other than 1 stretches time, which is an approximation.
"""

import math
from dataclasses import dataclass

import numpy as np

from cordon.models.queues.base import Queue, QueueModel
from cordon.models.queues.erlang import MINUTES_PER_HOUR, wait_factor
from cordon.support.compiled import compiled

SUMMED_WAIT, LAST_WAIT, LENGTH, SUMMED_SHARE = range(4)
# The inversion adds exp(−DAMPING) of the value at three times the time. That is taken off again,
# which leaves 2e-16 of the value at five times. More damping would magnify the rounding.
DAMPING = 18.0
AVERAGINGS = 16  # of the alternating series' partial sums
LEAST_TERMS, MOST_TERMS = 24, 100_000


@dataclass(frozen=True)
class Peak(QueueModel):
    """Vehicles arrive at random for so many `minutes`, and the checkpoints then serve the rest."""

    minutes: float

    rises = falls_with_count = True
    tolerance = 2e-13

    def wait(self, queue: Queue) -> float:
        """The mean over all who arrive in the peak."""
        stretch = wait_factor(queue.service_cv)
        return stretch * stretch * self._measure(SUMMED_WAIT, queue) / self.minutes

    def length(self, queue: Queue) -> float:
        """At the end of the peak, when it is longest."""
        return wait_factor(queue.service_cv) * self._measure(LENGTH, queue)

    def share_over(self, queue: Queue, minutes: float) -> float:
        stretch = wait_factor(queue.service_cv)
        late = self._measure(SUMMED_SHARE, queue, minutes / stretch)
        return min(stretch * late / self.minutes, 1.0)

    def details(self, queue: Queue) -> dict[str, float]:
        return {"last_wait": wait_factor(queue.service_cv) * self._measure(LAST_WAIT, queue)}

    def in_words(self) -> str:
        return f"Queues start empty, and waits are means over a peak of {self.minutes:g} min."

    def _measure(self, kind: int, queue: Queue, over: float = 0.0) -> float:
        time, arrivals = (
            self.minutes / wait_factor(queue.service_cv),
            queue.inflow / MINUTES_PER_HOUR,
        )
        rates = (arrivals, queue.checkpoints, queue.service_rate, float(over))
        value = _invert(kind, time, 1e-14, *rates)
        return max(value - math.exp(-DAMPING) * _invert(kind, 3 * time, 1e-7, *rates), 0.0)


@compiled
def _invert(
    kind: int, time: float, tolerance: float, arrivals: float, count: int, rate: float, over: float
) -> float:
    """Terms are added until the average of the last partial sums has stopped moving."""
    sums, previous, size, calm = np.zeros(AVERAGINGS + 1), 0.0, 0.0, 0
    for k in range(MOST_TERMS):
        s = complex(DAMPING / (2 * time), k * math.pi / time)
        term = _transform(kind, s, arrivals, count, rate, over).real
        size = max(size, abs(term))
        # sums[n] is the latest partial sum, averaged n times with the one before.
        latest = sums[0] + (0.5 if k == 0 else -1.0 if k % 2 else 1.0) * term
        for n in range(AVERAGINGS + 1):
            sums[n], latest = latest, 0.5 * (latest + sums[n])
        moved, previous = abs(sums[AVERAGINGS] - previous), sums[AVERAGINGS]
        calm = calm + 1 if moved <= tolerance * (abs(previous) + 0.02 * size) else 0
        if calm >= 4 and k >= LEAST_TERMS:
            break
    return float(math.exp(DAMPING / 2) / time * previous)


@compiled
def _transform(
    kind: int, s: complex, arrivals: float, count: int, rate: float, over: float
) -> complex:
    """The roots and the continued fraction are arranged so that nothing cancels."""
    service = count * rate
    excess = s + arrivals - service
    root = _square_root(excess * excess + 4 * service * s)
    z = 2 * arrivals / (s + arrivals + service + root)
    rest = 2 * s / (excess + root) if excess.real > 0 else (root - excess) / (2 * service)  # 1 − z
    busy, tail = z / rest, s / rest
    for n in range(count - 1, 0, -1):
        ratio = arrivals / (n * rate + tail)
        busy, tail = busy * ratio, s + ratio * tail
    busy /= tail
    if kind == SUMMED_SHARE:
        power = -service * over * rest
        return busy / s * math.exp(power.real) * complex(math.cos(power.imag), math.sin(power.imag))
    if kind == LENGTH:
        return busy * z / rest
    return busy / (rest * service) / (s if kind == SUMMED_WAIT else complex(1.0, 0.0))


@compiled
def _square_root(z: complex) -> complex:
    """`cmath.sqrt` rounds differently once it is compiled."""
    larger = math.sqrt((math.sqrt(z.real * z.real + z.imag * z.imag) + abs(z.real)) / 2)
    if z.real >= 0:
        return complex(larger, z.imag / (2 * larger))
    return complex(abs(z.imag) / (2 * larger), math.copysign(larger, z.imag))
