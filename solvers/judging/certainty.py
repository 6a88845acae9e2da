"""Whether the exact equilibrium is sure to give the same verdict as a computed one.

Costs rise with flow, so on any link (W − W*)(λ − λ*) ≤ excess. If (W − w)(λ − Λ(c, w)) exceeds the
excess, the exact wait W* lies on the same side of w as the computed wait W does.
"""

from typing import Literal, TypeAlias

from cordon.models.data.cordon import WAIT_TOLERANCE, Cordon
from cordon.models.queueing import greatest_inflow, wait_and_slope
from cordon.solvers.equilibrium.base import Equilibrium
from cordon.solvers.equilibrium.costs import LinkCosts
from cordon.support.values import Design

# "close": the verdict is proved for limits that differ from the true ones by the margin below.
Certainty: TypeAlias = Literal["proved", "close", "open"]
CLOSE_SHARE, CLOSE_MINUTES = 0.002, 0.001


def certainty(cordon: Cordon, design: Design, costs: LinkCosts, state: Equilibrium) -> Certainty:
    if not state.converged:
        return "open"
    staffed = [entry for entry, count in zip(cordon, design, strict=True) if count]
    over, under, nearly_over, nearly_under = [], [], [], []
    for entry, link, count, knee in zip(
        staffed, costs.queue_link, costs.checkpoints, costs.knee, strict=True
    ):
        inflow, rate, excess = state.flow[link], entry.service_rate, state.safe_excess
        slope = wait_and_slope(knee, count, rate)[1]
        beyond = inflow - knee
        rise = slope * beyond
        if beyond <= 0:
            rise = wait_and_slope(inflow, count, rate)[0] - entry.accepted_wait
        over.append(beyond > 0 and rise * beyond > excess)
        under.append(beyond <= 0 and rise * beyond > excess)
        # W is convex, so a wait `margin` from the limit is at least margin / slope from the knee.
        margin = CLOSE_SHARE * entry.max_wait + CLOSE_MINUTES
        nearly_over.append(beyond > 0 and (rise + margin) * (beyond + margin / slope) > excess)
        # Flows short of the knee pay true waits, so the true W applies beyond it too.
        room = greatest_inflow(count, rate, entry.max_wait + margin) - inflow
        nearly_under.append(beyond <= 0 and (margin - WAIT_TOLERANCE - rise) * room > excess)
    if any(over) or all(under):
        return "proved"
    return "close" if any(nearly_over) or all(nearly_under) else "open"
