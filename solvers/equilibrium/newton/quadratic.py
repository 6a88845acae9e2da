"""One Newton step: a quadratic program in the swaps' shifts, with simple bounds.

Coordinate sweeps find out which bounds hold. Conjugate gradients then make the joint moves that
sweeps cannot: a queue near saturation is so steep that only shifts which cancel on its link can be
large.
"""

from typing import NamedTuple

import numpy as np

from cordon.solvers.equilibrium.newton.preconditioner import (
    FLAT,
    Preconditioner,
    factorise,
    new_preconditioner,
    precondition,
)
from cordon.solvers.equilibrium.newton.swaps import Swaps, curvatures, gather, spread
from cordon.solvers.equilibrium.shared.graph import INDEX
from cordon.support.compiled import compiled
from cordon.support.values import Floats, Ints

CYCLES, SWEEPS = 2, 3
GRADIENT_STEPS = 30
ACTIVE_SET_ROUNDS, CAREFUL_ROUNDS = 10, 100


class _Face(NamedTuple):
    """The swaps that are strictly within their bounds."""

    swap: Ints
    shift: Floats
    lower: Floats
    upper: Floats


@compiled
def minimise_model(
    swaps: Swaps,
    queue_link: Ints,
    lower: Floats,
    upper: Floats,
    time: Floats,
    slope: Floats,
    target: float,
    careful: bool,
) -> Floats:
    """The shifts that minimise the model in which `time` is linear in flow.

    Running past many bounds at once and coming back is quick, but can fail along a direction that
    is nearly flat. The `careful` way stops at each bound, and always descends.
    """
    step, time = np.zeros(len(lower)), time.copy()
    curvature = curvatures(swaps, slope)
    for _ in range(CYCLES):
        for _ in range(SWEEPS):
            # Each move hides the excess of the swaps like it, so a sweep can report far too little.
            if _sweep(swaps, lower, upper, curvature, slope, time, step) <= target and not careful:
                return step
        face = _free_face(step, lower, upper)
        scaling = new_preconditioner(swaps, face.swap, queue_link, slope)
        trial_time = time.copy()
        for _ in range(CAREFUL_ROUNDS if careful else ACTIVE_SET_ROUNDS):
            factorise(scaling)
            _conjugate_gradients(swaps, face, scaling, slope, trial_time, 0.3 * target, careful)
            if not _hold_at_bounds(swaps, face, scaling, slope, trial_time):
                break
        _move_towards(swaps, face, slope, time, step)
    return step


@compiled
def _sweep(
    swaps: Swaps,
    lower: Floats,
    upper: Floats,
    curvature: Floats,
    slope: Floats,
    time: Floats,
    step: Floats,
) -> float:
    """Minimise the model along one swap after another, and return the excess cost met."""
    start, middle, link = swaps.start, swaps.middle, swaps.link
    excess = 0.0
    for swap in range(len(step)):
        gradient = 0.0
        for entry in range(start[swap], middle[swap]):
            gradient += time[link[entry]]
        for entry in range(middle[swap], start[swap + 1]):
            gradient -= time[link[entry]]
        excess += gradient * (step[swap] - (lower[swap] if gradient > 0.0 else upper[swap]))
        best = min(max(step[swap] - gradient / (curvature[swap] + FLAT), lower[swap]), upper[swap])
        move, step[swap] = best - step[swap], best
        if move != 0.0:
            for entry in range(start[swap], middle[swap]):
                time[link[entry]] += move * slope[link[entry]]
            for entry in range(middle[swap], start[swap + 1]):
                time[link[entry]] -= move * slope[link[entry]]
    return excess


@compiled
def _free_face(step: Floats, lower: Floats, upper: Floats) -> _Face:
    size, count = len(step), 0
    swap, shift, low, high = np.empty(size, INDEX), np.empty(size), np.empty(size), np.empty(size)
    for each in range(size):
        swap[count], shift[count] = each, step[each]
        low[count], high[count] = lower[each], upper[each]
        count += lower[each] < step[each] < upper[each]
    return _Face(swap[:count], shift[:count], low[:count], high[:count])


@compiled
def _conjugate_gradients(
    swaps: Swaps,
    face: _Face,
    scaling: Preconditioner,
    slope: Floats,
    time: Floats,
    target: float,
    careful: bool,
) -> None:
    """Minimise over the face until `target` is met or a shift has left its bounds."""
    free, shift, lower, upper = face
    size, previous_norm = len(free), np.inf
    gradient, scaled, direction = np.empty(size), np.empty(size), np.zeros(size)
    change = np.zeros(len(time))
    for _ in range(GRADIENT_STEPS):
        gather(swaps, free, time, gradient)
        precondition(scaling, gradient, scaled)
        excess, norm = 0.0, 0.0
        for i in range(size):
            if scaling.give[i] > 0.0:
                excess += gradient[i] * (shift[i] - (lower[i] if gradient[i] > 0.0 else upper[i]))
                norm += scaled[i] * gradient[i]
        descent, longest, nearest = 0.0, 0.0, np.inf
        for i in range(size):
            direction[i] = direction[i] * (norm / previous_norm) - scaled[i]
            descent += direction[i] * gradient[i]
            if direction[i] != 0.0:
                longest = max(longest, (upper[i] - lower[i]) / abs(direction[i]))
                room = (upper[i] if direction[i] > 0.0 else lower[i]) - shift[i]
                nearest = min(nearest, room / direction[i])
        if excess <= target or not descent < 0.0:
            return
        longest = nearest * (1.0 + 1e-9) if careful else longest
        length = min(-descent / _bend(swaps, free, direction, slope, change), longest)
        _reprice(swaps, length, slope, change, time)
        outside, previous_norm = False, norm
        for i in range(size):
            shift[i] += length * direction[i]
            outside |= (direction[i] != 0.0) & (not lower[i] < shift[i] < upper[i])
        if outside:
            return


@compiled
def _hold_at_bounds(
    swaps: Swaps, face: _Face, scaling: Preconditioner, slope: Floats, time: Floats
) -> bool:
    """Put the shifts that left their bounds back on them, for good. False if there were none."""
    free, shift, lower, upper = face
    back, change, any_outside = np.empty(len(free)), np.zeros(len(time)), False
    for i in range(len(free)):
        within = min(max(shift[i], lower[i]), upper[i])
        back[i], shift[i] = within - shift[i], within
        if scaling.give[i] > 0.0 and not lower[i] < within < upper[i]:
            scaling.give[i], any_outside = 0.0, True
    if any_outside:
        spread(swaps, free, back, change)
        _reprice(swaps, 1.0, slope, change, time)
    return any_outside


@compiled
def _move_towards(swaps: Swaps, face: _Face, slope: Floats, time: Floats, step: Floats) -> None:
    """Move `step` to the face's shifts, or as far towards them as lowers the model."""
    gradient, direction = np.empty(len(face.swap)), np.empty(len(face.swap))
    gather(swaps, face.swap, time, gradient)
    descent, change = 0.0, np.zeros(len(time))
    for i, swap in enumerate(face.swap):
        direction[i] = face.shift[i] - step[swap]
        descent += direction[i] * gradient[i]
    if descent < 0.0:
        bend = _bend(swaps, face.swap, direction, slope, change)
        # The whole move keeps shifts on their bounds, which is worth overshooting for.
        length = 1.0 if bend < -1.8 * descent else -descent / bend
        for i, swap in enumerate(face.swap):
            step[swap] = face.shift[i] if length == 1.0 else step[swap] + length * direction[i]
        _reprice(swaps, length, slope, change, time)


@compiled
def _bend(swaps: Swaps, free: Ints, direction: Floats, slope: Floats, change: Floats) -> float:
    """The model's second derivative along `direction`, whose link flows are put in `change`."""
    spread(swaps, free, direction, change)
    bend = 0.0
    for link in swaps.touched:
        bend += slope[link] * (change[link] * change[link])
    return bend


@compiled
def _reprice(swaps: Swaps, length: float, slope: Floats, change: Floats, time: Floats) -> None:
    """Apply `length` times `change` to the model's times, and clear it."""
    for link in swaps.touched:
        time[link] += length * slope[link] * change[link]
        change[link] = 0.0
