"""A bound on the cost from one equilibrium under tolls.

Its primal and dual cuts add up to Σ (λ − λ^k)(p − p^k) ≤ ε, in which the entry links no longer
interact. A link with too few checkpoints has less inflow at a lower price, and so adds to the left
side, and only checkpoints to spare on other links can make up for that. docs/proof.md derives it.
"""

import math

import numpy as np

from cordon.models.costs import delays, with_tolls
from cordon.models.cuts import MARGIN
from cordon.models.data.entry import EntryLink
from cordon.solvers.judging.evaluator import Evaluator
from cordon.support.values import Floats

TOLL = 1.5  # times the usual wait; higher than any wait, so that a flat road's term grows too
GAP = 1e-7  # the excess is allowed for, so this only has to be small
STEPS = np.geomspace(1e-3, 1, 100)  # of a grid of inflows, on either side of λ^k
MULTIPLIERS = np.geomspace(1e-8, 1e2, 300)  # times the dearest checkpoint; each gives a bound


def toll_bound(evaluator: Evaluator, period: int) -> tuple[float, Floats]:
    """No design that meets the standards in this period costs less. With the inflows λ^k."""
    cordon, solver = evaluator.problem.at(period).required_cordon, evaluator.periods[period].precise
    links, tolls = evaluator.problem.entry_positions, [TOLL * e.usual_wait for e in cordon]
    state = evaluator.equilibrium(with_tolls(solver.roads, links, np.array(tolls)), GAP, solver)
    # A closed link's price has no upper bound, so its term has no lower one.
    if not state.converged or any(entry.min_checkpoints == 0 for entry in cordon):
        return 0.0, state.flow[links]
    multipliers = MULTIPLIERS * max(entry.cost for entry in cordon)
    bounds = -multipliers * (state.safe_excess + MARGIN * state.total_time)
    all_trips = float(solver.pairs.production.sum())
    for entry, link, toll in zip(cordon, links.tolist(), tolls, strict=True):
        inflow = state.flow[link]
        reach, wait = _limits(evaluator, entry, inflow, all_trips)
        sides = (inflow * (1 - STEPS), [inflow], inflow + all_trips * STEPS**2, reach)
        grid = np.unique(np.concatenate(sides))
        delay = delays(solver.roads, grid, link).value
        more, dearer = grid - inflow, delay - delay[grid == inflow] - toll
        # Between two points of the grid, a product of two factors is least at a corner.
        prices = (dearer[:-1], dearer[1:] + wait[:, None])
        corners = np.broadcast_arrays(*(x * p for x in (more[:-1], more[1:]) for p in prices))
        reached = grid[:-1] <= reach[:, None]
        terms = np.where(reached, np.min(corners, axis=0), np.inf).min(axis=1)
        costs = entry.cost * np.array(entry.counts[: len(terms)])
        bounds += (costs + np.outer(multipliers, terms)).min(axis=1)
    steps = bounds.max() * (1 - MARGIN) / float(cordon.cost_unit)
    whole = math.ceil(steps) if math.isfinite(steps) else 0
    return float(max(whole, 0) * cordon.cost_unit), state.flow[links]


def _limits(
    evaluator: Evaluator, entry: EntryLink, inflow: float, all_trips: float
) -> tuple[Floats, Floats]:
    """Each count's greatest inflow and longest wait. An ample count stands for all above it."""
    reach, wait = [], []
    for count in entry.counts:
        evaluator.record.check()
        reach.append(entry.greatest_inflow(count))
        wait.append(entry.longest_wait(count))
        is_ample = reach[-1] > 2 * inflow + entry.service(10)
        if is_ample and entry.model.falls_with_count and count < entry.max_checkpoints:
            # Below λ^k more checkpoints wait no longer, and above it only W ≥ 0 is used.
            reach[-1] = all_trips
            break
    return np.array(reach), np.array(wait)
