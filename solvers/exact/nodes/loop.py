"""The compiled depth-first loop over the nodes of a tree.

A node is the list of segments that remain possible. The loop hands control back whenever it needs
an equilibrium: to judge a design, or for cuts.
"""

import math
from typing import NamedTuple

import numpy as np

from cordon.models.curves import COUNT, INFLOW, PRICE, REVENUE
from cordon.solvers.exact.nodes.basis import Basis, copy_basis, invert, new_basis, start_basis
from cordon.solvers.exact.nodes.lagrangian import aggregate, narrow, sift
from cordon.solvers.exact.nodes.pool import Pool
from cordon.solvers.exact.nodes.program import Program
from cordon.solvers.exact.nodes.simplex import GAVE_UP, REFUTED, SOLVED, SPOILT, Scratch, minimise
from cordon.support.compiled import compiled
from cordon.support.values import Floats, Ints

EMPTY, LEAF, WANTS_CUTS, PAUSED, FULL = range(5)  # why the loop returned
DEPTH, NODES, VISITS = range(3)  # in `Stack.counters`; visits are of the node in hand
MOST_VISITS, LEAF_VISITS = 2, 3  # for cuts, after which a node is split, or a leaf is judged
LEAST_WORTH = 0.1  # of the slack
OLDEST_INVERSE = 200  # pivots
STACK_BYTES = 2**27
COLD = -1  # the age of a basis that has yet to be started


class Stack(NamedTuple):
    """Node d is segments[start[d]:end[d]], and starts from basis d. The last is in hand."""

    segments: Ints
    start: Ints
    end: Ints
    bases: Basis
    counters: Ints
    low: Ints  # the ranges of the node in hand
    high: Ints
    columns: Ints
    lagrangian: Floats


class CutPrice(NamedTuple):
    """The logarithm of the worth that a node needs to get cuts, and its fall for each effort.

    No node can pay more than `most`, which bounds how far cuts may run ahead of their share. A
    leaf with less slack than `leaf_slack` gets them at any price, before its design is judged.
    """

    log: float
    fall: float
    most: float
    leaf_slack: float


def new_stack(program: Program) -> Stack:
    each = sum(array.nbytes for array in new_basis(program))
    depth = max(min(8 * program.links, STACK_BYTES // each), 4)
    lengths = (16 * len(program.segments), depth, depth, 3, program.links, program.links)
    segments, start, end, counters, low, high = (np.zeros(n, np.int64) for n in lengths)
    scratch = (np.zeros(len(program.site) + 1, np.int64), np.zeros(program.rows.shape[1]))
    return Stack(segments, start, end, new_basis(program, depth), counters, low, high, *scratch)


@compiled
def explore(
    program: Program, pool: Pool, stack: Stack, work: Scratch, price: CutPrice, pause_at: float
) -> int:
    """Work through the stack, until a node is worth the `price` of cuts, or the effort is spent."""
    counters, low, high = stack.counters, stack.low, stack.high
    while counters[DEPTH]:
        if work.effort[0] >= pause_at:
            return PAUSED
        top = counters[DEPTH] - 1
        counters[NODES] += counters[VISITS] == 0
        counters[VISITS] += 1
        before, was_warm = stack.end[top] - stack.start[top], stack.bases.age[top, 0] != COLD
        solved = _bound(program, pool, stack, work, top)
        size = stack.end[top] - stack.start[top]
        if not size:
            counters[DEPTH], counters[VISITS] = top, 0
            continue
        if was_warm and stack.bases.age[top, 0] == COLD:  # the basis was spoilt
            continue
        if (low == high).all():
            if size < before:  # another LP is far cheaper than an equilibrium
                continue
            if solved and counters[VISITS] <= LEAF_VISITS and -work.totals[-1] < price.leaf_slack:
                return WANTS_CUTS
            counters[DEPTH], counters[VISITS] = top, 0
            return LEAF
        link, count = _branch(program, work.totals, low, high, solved)
        # Until every link is known to be open or closed, there are few cuts worth making.
        may_cut = solved and low[link] > 0 and counters[VISITS] <= MOST_VISITS
        asked = price.log - price.fall * work.effort[0]
        if may_cut and min(math.log(worth_of_cuts(program, work.totals)), price.most) >= asked:
            return WANTS_CUTS
        if top + 1 == len(stack.start) or stack.end[top] + size > len(stack.segments):
            return FULL
        _split(program, stack, top, link, count)
        counters[DEPTH], counters[VISITS] = top + 2, 0
    return EMPTY


@compiled
def _basis_at(bases: Basis, d: int) -> Basis:
    return Basis(bases.inverse[d], bases.basic[d], bases.rows[d], bases.limits[d], bases.age[d])


@compiled
def _bound(program: Program, pool: Pool, stack: Stack, work: Scratch, top: int) -> bool:
    """Solve the node's LP, and drop what its Lagrangian rules out. True if it has a solution."""
    segments, basis = (
        stack.segments[stack.start[top] : stack.end[top]],
        _basis_at(stack.bases, top),
    )
    segments = segments[: narrow(program, segments, stack.low, stack.high)]
    ending, size = GAVE_UP, 0
    if len(segments):
        for first in segments:
            for point in range(first, first + 3):
                stack.columns[size] = point
                size += not work.allowed[point]
                work.allowed[point] = True
        columns = stack.columns[:size]
        for link in range(program.links):
            work.may_close[link] = stack.low[link] == 0
        if basis.age[0] == COLD or (basis.age[0] > OLDEST_INVERSE and not invert(program, basis)):
            start_basis(program, basis, columns)
        for slot, limit in enumerate(program.limits):
            basis.limits[slot] = limit
        ending = minimise(program, pool, basis, work, columns)
        for point in columns:
            work.allowed[point] = False
        summed = stack.lagrangian
        limit = aggregate(program.sites, basis.rows, basis.limits, work.multipliers, summed)
        segments = segments[: sift(program, segments, summed, limit, work.slope)]
        segments = segments[: narrow(program, segments, stack.low, stack.high)]
        work.effort[0] += 40 * size + 4 * basis.inverse.size
    # Below an LP that gave up, the nodes go on from its basis. Afresh, they might all give up too.
    if ending in (REFUTED, SPOILT):
        basis.age[0] = COLD
    stack.end[top] = stack.start[top] + len(segments)
    return ending == SOLVED


@compiled
def worth_of_cuts(program: Program, totals: Floats) -> float:
    """How much of the LP's slack in strong duality is owed to poor cuts, at least.

    With all cuts, ψ − φ + λ·p would not be negative. So only the amount by which the revenues
    understate λ·p needs branching, and cuts can remove the rest.
    """
    sites, slack, understated = program.sites, max(-totals[-1], 0.0), 0.0
    for site in range(sites):
        product = totals[INFLOW * sites + site] * totals[PRICE * sites + site]
        understated += (product - totals[REVENUE * sites + site]) * program.links / sites
    return max(slack - understated, LEAST_WORTH * slack, 1e-9)


@compiled
def _branch(
    program: Program, totals: Floats, low: Ints, high: Ints, solved: bool
) -> tuple[int, int]:
    """The link and k for c ≤ k or c > k: open or closed first, then where λp is most wrong."""
    sites, chosen, worst = program.sites, -1, -math.inf
    for link in range(program.links):
        if low[link] == 0 < high[link]:
            return link, 0
        error = float(high[link] - low[link])
        if solved:
            error = 0.0
            for site in range(link, sites, program.links):
                product = totals[INFLOW * sites + site] * totals[PRICE * sites + site]
                error += product - totals[REVENUE * sites + site]
        if low[link] < high[link] and (chosen < 0 or error > worst):
            chosen, worst = link, error
    count = (low[chosen] + high[chosen]) // 2
    if solved and abs(totals[COUNT * sites + chosen]) < 2e9:
        count = int(totals[COUNT * sites + chosen] + 1e-6)
    return chosen, min(max(count, low[chosen]), high[chosen] - 1)


@compiled
def _split(program: Program, stack: Stack, top: int, link: int, count: int) -> None:
    """The node keeps the counts above `count`, and a new one on top of it takes the others."""
    segments, more, fewer = stack.segments, stack.start[top], stack.end[top]
    stack.start[top + 1] = fewer
    for index in range(stack.start[top], stack.end[top]):
        first = segments[index]
        other = program.site[first] % program.links != link
        segments[more] = segments[fewer] = first
        more += other or program.values[first, COUNT] > count
        fewer += other or program.values[first, COUNT] <= count
    stack.end[top], stack.end[top + 1] = more, fewer
    copy_basis(_basis_at(stack.bases, top), _basis_at(stack.bases, top + 1))
