"""Akçelik's function, which adds the delay of a bottleneck to each link."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from cordon.models.delays.base import POWER_LAW, Delay, Links, Shapes, is_constant, shape_table
from cordon.support.tabulation import Tables, joined
from cordon.support.values import number


@dataclass(frozen=True)
class Akcelik(Delay):
    """A link of capacity Q adds T/4 × (x − 1 + √((x − 1)² + 8Jx / QT)) hours at the load x.

    `alpha` is J, for a whole link, and `beta` is T, the hours for which the flow lasts.
    """

    alpha: float = 0.4
    beta: float = 1.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            number(value, f"The akcelik delay's {name}", positive=True)

    def shapes(self, links: Links) -> Shapes:
        flat = is_constant(links)
        capacities, which = np.unique(links.capacity[~flat], return_inverse=True)
        table = np.full(len(flat), POWER_LAW)
        table[~flat] = which
        return Shapes(
            empty=links.free_flow_time,
            growth=np.where(flat, 0.0, 60 * self.beta / 4),
            capacity=np.where(flat, 1.0, links.capacity),
            power=np.ones(len(flat)),
            table=table,
            tables=joined([_table(8 * self.alpha / (q * self.beta)) for q in capacities.tolist()]),
        )


@lru_cache(maxsize=5000)
def _table(randomness: float) -> Tables:
    return shape_table(lambda x: x - 1 + math.sqrt((x - 1) ** 2 + randomness * x))
