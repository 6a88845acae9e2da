"""Whether the exact equilibrium is sure to give the same verdict as a computed one.

Costs rise with flow, so on any link (p − p*)(λ − λ*) ≤ excess, where the price p is the wait plus
the link's own delay, and a star marks the exact equilibrium. So λ* cannot reach any inflow at
which that product would be larger.

That says nothing where the price is flat. But the equilibrium under a small toll τ on the link
obeys τ (λ − λ*) ≤ excess, for either sign of τ, and so brackets λ* whatever the slope.

Neither shows that λ* is exactly 0, which a link needs if it fails a standard with any traffic. That
takes its routes to be longer than the shortest by more than all the times can be wrong.
"""

import math
from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np

from cordon.models.costs import LinkCosts, delays, queue_prices, queue_waits, with_tolls
from cordon.models.data.cordon import Cordon
from cordon.solvers.equilibrium.base import ROUNDING, Equilibrium
from cordon.support.values import Bools, Design, Floats, Ints

# "close": the verdict is proved for limits that differ from the true ones by their margins.
Certainty: TypeAlias = Literal["proved", "close", "open"]
Solve: TypeAlias = Callable[[LinkCosts], Equilibrium]
LeastTimes: TypeAlias = Callable[[Floats], Floats]

TEST_TOLL = 1e-4  # minutes: far above the rounding of a trip's time, and below most detours
FLOW_ERRORS = np.geomspace(1e-9, 1e3, 13)  # veh/h; each bounds the error in a link's time


def certainty(
    cordon: Cordon,
    design: Design,
    costs: LinkCosts,
    state: Equilibrium,
    solve: Solve | None = None,
    least_times: LeastTimes | None = None,
) -> Certainty:
    """With `solve`, the links that the prices leave in doubt are tested by a toll.

    With `least_times`, a link that must stay empty can be shown to do so.
    """
    if not state.converged or state.table_error == math.inf:
        return "open"
    over = state.flow[costs.queue_link] > costs.knee

    def is_sure(limit: Floats, knee: Floats) -> bool:
        """One overloaded link decides a rejection, and an acceptance takes all links."""
        sure, tested = out_of_reach(costs, state, limit, knee), costs._replace(knee=knee)
        if least_times is not None and (empty := limit == 0).any() and not over.any():
            sure[empty] = nobody_takes(tested, state, costs.queue_link[empty], least_times)
        if solve is not None:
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


def nobody_takes(
    costs: LinkCosts, state: Equilibrium, links: Ints, least_times: LeastTimes
) -> bool:
    """Whether the exact equilibrium has no shortest route by any of these links.

    Such a route would be within `drift` of the shortest at the computed times. So if the links
    were quicker by twice that, some pair would gain at least `drift`.
    """
    drift, quicker = _time_errors(costs, state).sum(), state.time.copy()
    quicker[links] -= 2 * drift
    if not (quicker[links] >= 0).all():
        return False
    return bool((least_times(state.time) - least_times(quicker) < drift / 2).all())


def _time_errors(costs: LinkCosts, state: Equilibrium) -> Floats:
    """How far each open link's exact time can be from the computed one.

    Either its flow is wrong by no more than some step, or its time by no more than excess / step.
    """
    is_open, now = np.isfinite(state.time), congestion(costs, state.flow)
    errors = np.full(len(now), np.inf)
    for step in FLOW_ERRORS.tolist():
        rise = congestion(costs, state.flow + step) - now
        fall = now - congestion(costs, np.maximum(state.flow - step, 0.0))
        errors = np.minimum(errors, np.maximum(np.maximum(rise, fall), state.safe_excess / step))
    share = costs.delay_tables.error + costs.wait_tables.error + 100 * ROUNDING
    return np.asarray((errors + 2 * share * (1 + costs.growth + state.time + errors))[is_open])


def congestion(costs: LinkCosts, flow: Floats) -> Floats:
    """What the delay and the wait add to each link's time."""
    time = delays(costs, flow).value
    time[costs.queue_link] += queue_waits(costs, flow[costs.queue_link], costs.knee)[0]
    return time


def out_of_reach(costs: LinkCosts, state: Equilibrium, other: Floats, knee: Floats) -> Bools:
    """For each queue, whether the exact inflow is sure to lie on the near side of `other`."""
    inflow = state.flow[costs.queue_link]
    rise = queue_prices(costs, other, knee) - queue_prices(costs, inflow, knee)
    return np.asarray(rise * (other - inflow) > state.safe_excess)
