"""The paper's (18): free_flow_time × (1 + alpha × load ** beta)."""

from dataclasses import dataclass

import numpy as np

from cordon.models.delays.base import POWER_LAW, Delay, Links, Shapes
from cordon.support.tabulation import NO_TABLE


@dataclass(frozen=True)
class Bpr(Delay):
    """Each link has its own alpha and beta. The kernels work out a power, so it needs no table."""

    def shapes(self, links: Links) -> Shapes:
        growth = links.free_flow_time * links.alpha
        flat = (growth == 0) | (links.beta == 0)
        return Shapes(
            empty=links.free_flow_time + np.where(flat, growth, 0.0),
            growth=np.where(flat, 0.0, growth),
            capacity=np.where(flat, 1.0, links.capacity),
            power=np.where(flat, 1.0, links.beta),
            table=np.full(len(growth), POWER_LAW),
            tables=NO_TABLE,
        )
