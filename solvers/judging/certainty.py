"""Whether the exact equilibrium is sure to give the same verdict as a computed one.

Costs rise with flow, so on any link (p − p*)(λ − λ*) ≤ excess, where the price p is the wait plus
the link's own delay, and a star marks the exact equilibrium. So λ* cannot reach any inflow at
which that product would be larger.

That says nothing where the price is flat. But the equilibrium under a small toll τ on the link
obeys τ (λ − λ*) ≤ excess, for either sign of τ, and so brackets λ* whatever the slope.
"""

import math
from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np

from cordon.models.costs import LinkCosts, queue_prices, with_tolls
from cordon.models.data.cordon import Cordon
from cordon.solvers.equilibrium.base import Equilibrium
from cordon.support.values import Bools, Design, Floats

# "close": the verdict is proved for limits that differ from the true ones by their margins.
Certainty: TypeAlias = Literal["proved", "close", "open"]
Solve: TypeAlias = Callable[[LinkCosts], Equilibrium]

TEST_TOLL = 1e-4  # minutes: far above the rounding of a trip's time, and below most detours


def certainty(
    cordon: Cordon, design: Design, costs: LinkCosts, state: Equilibrium, solve: Solve | None = None
) -> Certainty:
    """With `solve`, the links that the prices leave in doubt are tested by a toll."""
    if not state.converged or state.table_error == math.inf:
        return "open"
    over = state.flow[costs.queue_link] > costs.knee

    def is_sure(limit: Floats, knee: Floats) -> bool:
        """One overloaded link decides a rejection, and an acceptance takes all links."""
        sure = out_of_reach(costs, state, limit, knee)
        if solve is not None:
            tested = costs._replace(knee=knee)
            for queue in np.flatnonzero(~sure & (over | ~over.any())).tolist():
                sure[queue] = _withstands_toll(tested, state, queue, limit, solve)
        return bool((sure & over).any() if over.any() else sure.all())

    if is_sure(costs.knee, costs.knee):
        return "proved"
    staffed = [(entry, count) for entry, count in zip(cordon, design, strict=True) if count]
    margins = -1 if over.any() else 1
    eased = np.array([entry.greatest_inflow(count, margins) for entry, count in staffed])
    # Flows short of the knee pay true waits, so for them the true W applies beyond it too.
    return "close" if is_sure(eased, np.maximum(eased, costs.knee)) else "open"


def why_unproved(state: Equilibrium, sure: Certainty) -> str:
    if not state.converged:
        return "its equilibrium did not converge"
    if state.table_error == math.inf:
        return "the flow on a road lies beyond the end of its delay's table"
    if sure == "close":
        return "it is too near a limit to decide"
    return (
        "beside the error of its equilibrium, the time on an entry link changes too little with "
        "the inflow to fix that inflow"
    )


def _withstands_toll(
    costs: LinkCosts, state: Equilibrium, queue: int, limit: Floats, solve: Solve
) -> bool:
    """Whether the inflow stays on its side of the `limit` when a toll pushes it that way."""
    link = costs.queue_link[queue]
    # Shortest paths cannot take a negative time.
    toll = TEST_TOLL if state.flow[link] > limit[queue] else -min(TEST_TOLL, costs.constant[link])
    pushed = solve(with_tolls(costs, np.array([link]), toll))
    return bool(toll * (pushed.flow[link] - limit[queue]) > pushed.safe_excess)


def out_of_reach(costs: LinkCosts, state: Equilibrium, other: Floats, knee: Floats) -> Bools:
    """For each queue, whether the exact inflow is sure to lie on the near side of `other`."""
    inflow = state.flow[costs.queue_link]
    rise = queue_prices(costs, other, knee) - queue_prices(costs, inflow, knee)
    return np.asarray(rise * (other - inflow) > state.safe_excess)
