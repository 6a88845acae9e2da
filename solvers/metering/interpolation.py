"""What the equilibria at the corners of a box prove about every point inside it.

Mix the corners' flows, and their times, with the weights that give the point. That is nearly its
equilibrium: against the exact one, marked by a star, Σ (t* − t)(v* − v) over the links is at most a
small excess. So an entry link that is well over its limit in the mixture is over it in truth.
docs/proof.md derives each term.
"""

from collections.abc import Sequence

import numpy as np

from cordon.models.costs import is_convex
from cordon.solvers.metering.trials import Trial, Trials
from cordon.support.values import Floats

PIECES = 32  # into which a link's range of flows is cut, to see how far its time bends
ROUNDING = 1e-12
# A quadratic form in a side's two weights lies below these five means of its four coefficients.
BERNSTEIN = np.reshape([4, 0, 0, 0, 2, 1, 1, 0, 1, 1, 1, 1, 0, 1, 1, 2, 0, 0, 0, 4], (5, 2, 2)) / 4


def overload_rows(trials: Trials, corners: Sequence[Trial]) -> Floats:
    """A column for each corner. The weights w of a feasible point have rows @ w ≤ 0.

    The corners have gentle costs, and come in the order of `itertools.product`.
    """
    flow, time = np.array([(corner.flow, corner.time) for corner in corners]).swapaxes(0, 1)
    excess, queues = mixed_excess(trials, corners), trials.queues
    if not np.isfinite(excess):  # as when a flow lies beyond the end of its delay's table
        return np.empty((0, len(corners)))
    bends = bend_errors(trials, flow.min(axis=0), flow.max(axis=0))
    over, dearer = flow[:, queues] - trials.limit, time[:, queues] - trials.limit_time
    # If a link meets its limit in truth, its term is at least slope × the mixed overload, squared.
    overload = np.minimum(over, dearer / trials.slope)
    # Each link alone, and then the overloaded ones together.
    weights = np.vstack([np.eye(len(queues)), trials.slope * np.maximum(overload.mean(axis=0), 0)])
    own = np.append(bends[queues], 0.0)
    room = np.sqrt((excess + bends.sum() - own) * (weights**2 @ (1 / trials.slope)))
    rows = weights @ overload.T - room[:, None]
    return np.asarray(rows[np.isfinite(rows).all(axis=1) & (rows > 0).any(axis=1)])


def mixed_excess(trials: Trials, corners: Sequence[Trial]) -> float:
    """At no point of the box is Σ (t* − t)(v* − v) greater."""
    admitted, flow, time, trips, least, safe_excess, _ = map(np.array, zip(*corners, strict=True))
    spent = flow @ time.T
    detours = spent - trips @ least.T  # of one corner's flows, at another's times
    excess = _most_mixed(detours) + ROUNDING * spent.max() + 2 * safe_excess.max()
    return float(excess + (_choice_error(trials, admitted, trips, least) if trials.theta else 0))


def _most_mixed(values: Floats) -> float:
    """A bound on w @ values @ w over a box, by the greatest of its Bernstein coefficients."""
    mixed = values[None]
    while (half := mixed.shape[1] // 2) > 0:
        by_end = mixed.reshape(-1, 2, half, 2, half)
        mixed = np.einsum("kab,naibj->nkij", BERNSTEIN, by_end).reshape(-1, half, half)
    return float(np.maximum(mixed.max(), 0.0))


def bend_errors(trials: Trials, low: Floats, high: Floats) -> Floats:
    """How far below 0 each link's term can be, as a mixture lies off the curve of its time."""
    along = np.linspace(0, 1, PIECES + 1)[:, None]
    times = trials.times(trials.gentle, low + along * (high - low))
    rise = np.maximum(times[-1] - times[0], 0.0)
    share = (times - times[0]) / np.where(rise > 0, rise, 1.0)
    # The width of a band along the chord that holds the curve, with the chord scaled to 1 by 1.
    width = (share[1:] - along[:-1]).max(axis=0) - (share[:-1] - along[1:]).min(axis=0)
    convex = is_convex(trials.costs, np.arange(len(low)))
    one_side = (high[trials.queues] <= trials.limit) | (low[trials.queues] >= trials.limit)
    convex[trials.queues] &= one_side & trials.gentle.wait_tables.convex
    width[convex] = np.abs(share - along).max(axis=0)[convex] / (1 - 2 / PIECES)
    return np.asarray((high - low) * rise * np.minimum(width, 1.0) ** 2 / 4)


def _choice_error(trials: Trials, admitted: Floats, trips: Floats, least: Floats) -> float:
    """The same for logit, summed over the pairs: mixed trips are not quite those of mixed times."""
    pairs = trials.used & (admitted.max(axis=0)[trials.origin_of] > 0)
    origin = trials.origin_of[pairs]
    utility = trials.problem.demand.preference[pairs] - trials.theta * least[:, pairs]
    logsum = np.full(admitted.shape, -np.inf)
    np.logaddexp.at(logsum.T, origin, utility.T)
    wanted, totals = utility - logsum[:, origin], admitted[:, origin]  # the first is ln share
    with np.errstate(all="ignore"):  # an origin that admits nothing has no shares of its own
        computed = np.where(totals > 0, np.log(trips[:, pairs] / totals), wanted)
    spread, most, fewest = np.ptp(wanted, axis=0), totals.max(axis=0), totals.min(axis=0)
    tilt = (most - fewest) / (np.sqrt(most) + np.sqrt(fewest)) ** 2
    apart = np.abs(computed - wanted).max(axis=0) + spread * np.minimum(spread / 8 + tilt, 1.0)
    greatest = np.exp(np.maximum(computed, wanted).max(axis=0))
    return float(most @ (greatest * apart**2)) / (4 * trials.theta)
