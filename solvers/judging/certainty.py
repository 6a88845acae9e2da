"""Whether the exact equilibrium is sure to give the same verdict as a computed one.

Costs rise with flow, so on any link (p − p*)(λ − λ*) ≤ excess, where the price p is the wait plus
the link's own delay, and a star marks the exact equilibrium. So λ* cannot reach any inflow at
which that product would be larger.
"""

from typing import Literal, TypeAlias

import numpy as np

from cordon.models.data.cordon import Cordon
from cordon.models.queueing import MINUTES_PER_HOUR
from cordon.solvers.equilibrium.base import Equilibrium
from cordon.solvers.equilibrium.costs import LinkCosts, queue_prices
from cordon.support.values import Bools, Design, Floats

# "close": the verdict is proved for limits that differ from the true ones by their margins.
Certainty: TypeAlias = Literal["proved", "close", "open"]


def certainty(cordon: Cordon, design: Design, costs: LinkCosts, state: Equilibrium) -> Certainty:
    if not state.converged:
        return "open"
    over = state.flow[costs.queue_link] > costs.knee
    sure = out_of_reach(costs, state, costs.knee, costs.knee)
    if (sure & over).any() if over.any() else sure.all():
        return "proved"
    staffed = [(entry, count) for entry, count in zip(cordon, design, strict=True) if count]
    if over.any():
        lower = np.array([entry.greatest_inflow(count, margins=-1) for entry, count in staffed])
        return "close" if (out_of_reach(costs, state, lower, costs.knee) & over).any() else "open"
    # Flows short of the knee pay true waits, so the true W applies beyond it too.
    upper = np.array([entry.greatest_inflow(count, margins=1) for entry, count in staffed])
    return "close" if out_of_reach(costs, state, upper, upper).all() else "open"


def out_of_reach(costs: LinkCosts, state: Equilibrium, other: Floats, knee: Floats) -> Bools:
    """For each queue, whether the exact inflow is sure to lie on the near side of `other`."""
    inflow = state.flow[costs.queue_link]
    rise = queue_prices(costs, other, knee) - queue_prices(costs, inflow, knee)
    return np.asarray(rise * (other - inflow) > state.safe_excess)


def total_wait_range(costs: LinkCosts, state: Equilibrium) -> tuple[float, float]:
    """Bounds on Σ inflow × wait at the exact equilibrium, if that meets the standards."""
    inflow, knee = state.flow[costs.queue_link], costs.knee
    if not np.isfinite([*inflow, state.safe_excess]).all():
        return 0.0, np.inf
    ends = []
    for sign, end in ((-1, np.zeros_like(knee)), (1, knee)):
        distance = 1e-8 * (inflow + 1e-3)
        while True:
            other = np.clip(inflow + sign * distance, 0.0, knee)
            sure = out_of_reach(costs, state, other, knee) & (sign * (other - inflow) > 0)
            if (found := sure | (other == end)).all():
                break
            distance = np.where(found, distance, 2 * distance)
        waits = queue_prices(costs._replace(growth=np.zeros_like(costs.growth)), other, knee)
        ends.append(float((other * waits).sum()) / MINUTES_PER_HOUR)
    return ends[0], ends[1]
