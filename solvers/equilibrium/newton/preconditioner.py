"""A preconditioner that is diagonal in the roads and exact in the few steep queues.

The Hessian is taken as D + U S Uᵀ, where D holds each swap's curvature on the roads, U says which
queues it enters or leaves, and S holds the queues' slopes. Woodbury's identity inverts that with
one small matrix, S⁻¹ + Uᵀ D⁻¹ U.
"""

import math
from typing import NamedTuple

import numpy as np

from cordon.solvers.equilibrium.newton.swaps import Swaps
from cordon.support.compiled import compiled
from cordon.support.values import Floats, Ints

FLAT = 1e-100  # stands in for a curvature of zero
SOFTENING = 1e-6  # the share of a queue's slope added to D, which keeps D invertible


class Preconditioner(NamedTuple):
    give: Floats  # D⁻¹; 0 holds a swap still
    first: Ints  # row i of U is queue[first[i]:first[i + 1]], with `sign`
    queue: Ints
    sign: Floats
    queue_slope: Floats
    factor: Floats  # Cholesky factor of the small matrix


@compiled
def new_preconditioner(swaps: Swaps, free: Ints, queue_link: Ints, slope: Floats) -> Preconditioner:
    queues = len(queue_link)
    queue_at, queue_slope = np.full(len(slope), -1), np.empty(queues)
    for each, link in enumerate(queue_link):
        queue_at[link], queue_slope[each] = each, slope[link]
    give, first = np.empty(len(free)), np.zeros(len(free) + 1, np.int64)
    room = min(len(free) * queues, len(swaps.link))
    queue, sign, size = np.empty(room, np.int64), np.empty(room), 0
    for i, swap in enumerate(free):
        curvature = FLAT
        for entry in range(swaps.start[swap], swaps.start[swap + 1]):
            link = swaps.link[entry]
            if queue_at[link] < 0:
                curvature += slope[link]
            else:
                curvature += SOFTENING * slope[link]
                queue[size], sign[size] = queue_at[link], 1 if entry < swaps.middle[swap] else -1
                size += 1
        give[i], first[i + 1] = 1.0 / curvature, size
    return Preconditioner(give, first, queue, sign, queue_slope, np.empty((queues, queues)))


@compiled
def factorise(scaling: Preconditioner) -> None:
    """Numba's own Cholesky would need SciPy, and refuses a matrix that is singular by rounding."""
    give, first, queue, sign, queue_slope, factor = scaling
    factor[:] = 0.0
    for i in range(len(give)):
        for one in range(first[i], first[i + 1]):
            for other in range(first[i], first[i + 1]):
                factor[queue[one], queue[other]] += sign[one] * sign[other] * give[i]
    for row in range(len(factor)):
        factor[row, row] += 1.0 / (queue_slope[row] + FLAT)
        for column in range(row + 1):
            rest = factor[row, column]
            for k in range(column):
                rest -= factor[row, k] * factor[column, k]
            if column < row:
                factor[row, column] = rest / factor[column, column]
            else:
                factor[row, row] = math.sqrt(max(rest, 1e-14 * factor[row, row]))


@compiled
def precondition(scaling: Preconditioner, gradient: Floats, scaled: Floats) -> None:
    give, first, queue, sign, _, factor = scaling
    pull = np.zeros(len(factor))
    for i in range(len(give)):
        for entry in range(first[i], first[i + 1]):
            pull[queue[entry]] += sign[entry] * give[i] * gradient[i]
    for row in range(len(factor)):
        for k in range(row):
            pull[row] -= factor[row, k] * pull[k]
        pull[row] /= factor[row, row]
    for row in range(len(factor) - 1, -1, -1):
        for k in range(row + 1, len(factor)):
            pull[row] -= factor[k, row] * pull[k]
        pull[row] /= factor[row, row]
    for i in range(len(give)):
        rest = gradient[i]
        for entry in range(first[i], first[i + 1]):
            rest -= sign[entry] * pull[queue[entry]]
        scaled[i] = give[i] * rest
