"""Whether the exact equilibrium is sure to give the same verdict as a computed one.

Costs rise with flow, so on any link (p − p*)(λ − λ*) ≤ excess, where the price p is the wait plus
the link's own delay, and a star marks the exact equilibrium. So λ* cannot reach any inflow at
which that product would be larger.
"""

from typing import Literal, TypeAlias

import numpy as np

from cordon.models.data.cordon import Cordon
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
