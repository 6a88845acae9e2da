"""The dual simplex method for a node's LP, which minimises the duality gap.

It proposes multipliers and a point to branch on, and `lagrangian` decides what may be pruned. So
an error in its arithmetic can cost time and never a proof. The rows are trusted: only
`start_basis` and the pool's `take` write them, each together with its limit.
"""

from typing import NamedTuple

import numpy as np

from cordon.models.curves import VALUES
from cordon.solvers.exact.nodes.basis import Basis, pivot, refill
from cordon.solvers.exact.nodes.pool import Pool, scan, take
from cordon.solvers.exact.nodes.program import Program
from cordon.support.compiled import compiled
from cordon.support.values import Bools, Floats, Ints

SOLVED, REFUTED, GAVE_UP, SPOILT = range(4)
FEASIBLE, OPTIMAL, PIVOT = 1e-7, 1e-9, 1e-9  # tolerances
PIVOTS_PER_EQUATION = 30
CUTS_AT_ONCE = 3  # from one shelf


class Scratch(NamedTuple):
    """`totals` and `multipliers` are the results. `effort` counts multiplications, roughly."""

    totals: Floats
    multipliers: Floats  # by slot
    solution: Floats  # by position
    column: Floats
    norm: Floats
    on_totals: Floats  # the multipliers' sum of the rows, and that of the leaving position
    along: Floats
    slope: Floats  # of each candidate to enter
    margin: Floats
    candidate: Ints
    excess: Floats
    allowed: Bools  # by point
    may_close: Bools  # by link
    effort: Ints


def new_scratch(program: Program, basis: Basis, pool: Pool) -> Scratch:
    (slots, width), size, points = basis.rows.shape, len(basis.basic), len(program.site)
    lengths = (width, slots, size, size, size, width, width, points + slots, points + slots)
    totals, multipliers, solution, column, norm, on_totals, along, slope, margin = map(
        np.zeros, lengths
    )
    return Scratch(
        *(totals, multipliers, solution, column, norm, on_totals, along, slope, margin),
        candidate=np.zeros(points + slots, np.int64),
        excess=np.zeros(pool.limits.shape[1]),
        allowed=np.zeros(points, bool),
        may_close=np.zeros(program.links, bool),
        effort=np.zeros(1, np.int64),
    )


@compiled
def minimise(program: Program, pool: Pool, basis: Basis, work: Scratch, columns: Ints) -> int:
    """Solve over the points `columns`, from a dual feasible basis, or until the gap is above 0."""
    size, sites = len(basis.basic), program.sites
    gap = len(work.totals) - VALUES * sites - 1  # its position
    ending, source, sign = GAVE_UP, gap, -1.0
    for _ in range(PIVOTS_PER_EQUATION * size):
        position = _leaving(basis, work, sites, gap)
        if not abs(work.solution[gap]) < np.inf:  # after a pivot on what was only rounding
            ending = SPOILT
            break
        if work.solution[gap] > FEASIBLE:
            ending = REFUTED
            break
        if position < 0:
            _read_totals(program, basis, work, gap)
            if _enforce(program, pool, basis, work, gap):
                continue
            ending = SOLVED
            break
        direction = 1.0 if work.solution[position] < 0.0 else -1.0
        chosen = _entering(program, basis, work, columns, position, direction)
        if chosen < 0:  # this equation cannot be met, and so is the proof
            ending, source, sign = REFUTED, position, direction
            break
        pivot(program, basis, position, work.candidate[chosen], work.column)
        work.effort[0] += size * size + 8 * len(columns)
    for slot in range(size - sites):
        work.multipliers[slot] = sign * basis.inverse[sites + slot, source]
    return ending


@compiled
def _leaving(basis: Basis, work: Scratch, sites: int, gap: int) -> int:
    """Set the solution, and choose by steepest edge among the positions out of bounds."""
    inverse, solution, norm, size = basis.inverse, work.solution, work.norm, len(basis.basic)
    for position in range(size):
        solution[position], norm[position] = 0.0, 0.0
    for equation in range(size):
        limit = 1.0 if equation < sites else basis.limits[equation - sites]
        for position in range(size):
            solution[position] += limit * inverse[equation, position]
            norm[position] += inverse[equation, position] * inverse[equation, position]
    chosen, steepest = -1, 0.0
    for position in range(gap + 1, size):
        point, value = basis.basic[position], solution[position]
        if value < -FEASIBLE or (point >= 0 and value > FEASIBLE and not work.allowed[point]):
            steepness = value * value / norm[position]
            if steepness > steepest:
                chosen, steepest = position, steepness
    return chosen


@compiled
def _entering(
    program: Program, basis: Basis, work: Scratch, columns: Ints, position: int, direction: float
) -> int:
    """Harris's ratio test. It returns a place in `work.candidate`, or −1."""
    inverse, rows, sites, values = basis.inverse, basis.rows, program.sites, program.values
    on_totals, along, gap = work.on_totals, work.along, len(work.totals) - VALUES * sites - 1
    slopes, margins, candidate, count, longest = work.slope, work.margin, work.candidate, 0, np.inf
    for place in range(len(along)):
        on_totals[place], along[place] = 0.0, 0.0
    for slot in range(len(rows)):
        dual, change = inverse[sites + slot, gap], direction * inverse[sites + slot, position]
        if dual != 0.0 or change != 0.0:
            for place in range(VALUES * sites):
                on_totals[place] += dual * rows[slot, place]
                along[place] += change * rows[slot, place]
            if change < -PIVOT:
                slopes[count], margins[count], candidate[count] = -change, -dual, -1 - slot
                longest = min(longest, (max(-dual, 0.0) + OPTIMAL) / -change)
                count += 1
    for point in columns:
        site = program.site[point]
        change = direction * inverse[site, position]
        terms = abs(change)
        for value in range(VALUES):
            term = along[value * sites + site] * values[point, value]
            change, terms = change + term, terms + abs(term)
        if change < -PIVOT * (terms + 1e-3) and point != basis.basic[position]:
            dual = inverse[site, gap]
            for value in range(VALUES):
                dual += on_totals[value * sites + site] * values[point, value]
            margin = max(-dual, 0.0)
            if margin <= -change * longest:
                slopes[count], margins[count], candidate[count] = -change, margin, point
                longest = min(longest, (margin + OPTIMAL) / -change)
                count += 1
    chosen = -1
    for each in range(count):
        if margins[each] <= longest * slopes[each] and (
            chosen < 0 or slopes[each] > slopes[chosen]
        ):
            chosen = each
    return chosen


@compiled
def _read_totals(program: Program, basis: Basis, work: Scratch, gap: int) -> None:
    totals, sites = work.totals, program.sites
    for place in range(VALUES * sites):
        totals[place] = 0.0
    for position, point in enumerate(basis.basic):
        if position <= gap:
            totals[VALUES * sites + position] = work.solution[position]
        elif point >= 0:
            for value in range(VALUES):
                share = work.solution[position] * program.values[point, value]
                totals[value * sites + program.site[point]] += share


@compiled
def _enforce(program: Program, pool: Pool, basis: Basis, work: Scratch, gap: int) -> bool:
    """Put the most broken cuts into the slots of the slackest. False if none is broken."""
    excess, solution, added = work.excess, work.solution, False
    for shelf, size in enumerate(pool.size):
        scan(pool, shelf, work.totals, work.may_close, excess)
        work.effort[0] += size * (program.links + 8) // 4
        for part in range(CUTS_AT_ONCE):
            worst, most = -1, 100 * FEASIBLE
            for cut in range(part * size // CUTS_AT_ONCE, (part + 1) * size // CUTS_AT_ONCE):
                if excess[cut] > most:
                    worst, most = cut, excess[cut]
            if worst < 0 or most < 1e-11 * abs(pool.limits[shelf, worst]):
                continue
            slackest, room = -1, -FEASIBLE
            for position in range(gap + 1, len(solution)):
                if -1 - basis.basic[position] >= len(program.limits) and solution[position] > room:
                    slackest, room = position, solution[position]
            if slackest >= 0:
                slot = -1 - basis.basic[slackest]
                basis.limits[slot] = take(pool, shelf, worst, basis.rows[slot])
                refill(program, basis, slackest, work.column)
                solution[slackest], added = -most, True
                work.effort[0] += len(solution) * len(solution)
    return added
