"""A basis of the node LP, with its dense inverse.

The LP has one equation for each site (its weights sum to 1), and one for each *slot*, which holds a
row and its slack. The program's own rows keep their slots, and cuts come and go in the others. The
first positions of the basis hold ψ, φ and the gap, which are free and never leave.
"""

from typing import NamedTuple

import numpy as np

from cordon.models.curves import REVENUE, VALUES
from cordon.solvers.exact.nodes.program import FIRST_DUALITY, Program
from cordon.support.compiled import compiled
from cordon.support.values import Floats, Ints

SPARE_SLOTS = 8  # beyond those that can be tight at once
# Bounds ψ and φ until cuts do. No Lagrangian uses a row with this limit.
ARTIFICIAL = 1e8


class Basis(NamedTuple):
    inverse: Floats  # by equation and position
    basic: Ints  # by position: a point, or −1 − slot for a slack
    rows: Floats  # by slot
    limits: Floats
    age: Ints  # pivots since the inverse was computed afresh


def new_basis(program: Program, *copies: int) -> Basis:
    """Room for one basis, or for so many `copies`."""
    own, width = program.rows.shape
    slots = own + 2 * program.sites + (width - VALUES * program.sites) + SPARE_SLOTS
    size = program.sites + slots
    return Basis(
        np.zeros((*copies, size, size)),
        np.zeros((*copies, size), np.int64),
        np.zeros((*copies, slots, width)),
        np.zeros((*copies, slots)),
        np.zeros((*copies, 1), np.int64),
    )


@compiled
def start_basis(program: Program, basis: Basis, columns: Ints) -> None:
    """The dual feasible basis in which ψ and φ are at artificial bounds, and revenue is least."""
    own, width = program.rows.shape
    sites, first_free = program.sites, VALUES * program.sites
    free = width - first_free
    for slot in range(len(basis.limits)):
        for place in range(width):
            basis.rows[slot, place] = program.rows[slot, place] if slot < own else 0.0
        basis.limits[slot] = program.limits[slot] if slot < own else ARTIFICIAL
    for index in range(free - 1):
        basis.rows[own + index, first_free + index] = 1.0 if index % 2 else -1.0
    for position in range(free + sites):
        basis.basic[position] = -1
    for point in columns:
        other = basis.basic[free + program.site[point]]
        if other < 0 or program.values[point, REVENUE] < program.values[other, REVENUE]:
            basis.basic[free + program.site[point]] = point
    position = free + sites
    for slot in range(len(basis.limits)):
        if slot != FIRST_DUALITY and not own <= slot < own + free - 1:
            basis.basic[position] = -1 - slot
            position += 1
    invert(program, basis)


@compiled
def basic_entries(program: Program, basis: Basis, slot: int, entries: Floats) -> None:
    """The coefficients of the basic variables in a slot's equation."""
    row, site, values, sites = basis.rows[slot], program.site, program.values, program.sites
    free = len(row) - VALUES * sites
    for position, point in enumerate(basis.basic):
        total = 0.0
        if position < free:
            total = row[VALUES * sites + position]
        elif point >= 0:
            for value in range(VALUES):
                total += row[value * sites + site[point]] * values[point, value]
        elif point == -1 - slot:
            total = 1.0
        entries[position] = total


@compiled
def invert(program: Program, basis: Basis) -> bool:
    """Compute the inverse afresh, by Gauss-Jordan elimination. False if there is none."""
    size, sites, inverse = len(basis.basic), program.sites, basis.inverse
    matrix = np.zeros((size, size))  # by equation and position
    for position, point in enumerate(basis.basic):
        if point >= 0:
            matrix[program.site[point], position] = 1.0
    for slot in range(size - sites):
        basic_entries(program, basis, slot, matrix[sites + slot])
    # Column operations turn `matrix` into the identity, and so the identity into the inverse.
    work, done = np.zeros((size, 2 * size)), np.zeros(size, np.bool_)
    for position in range(size):
        work[position, size + position] = 1.0
        for equation in range(size):
            work[position, equation] = matrix[equation, position]
    home = np.zeros(size, np.int64)
    for equation in range(size):
        largest = 0.0
        for position in range(size):
            if not done[position] and abs(work[position, equation]) > largest:
                largest, home[equation] = abs(work[position, equation]), position
        if not largest > 1e-13:
            return False
        pivot_row, factor = work[home[equation]], 1.0 / work[home[equation], equation]
        done[home[equation]] = True
        for place in range(2 * size):
            pivot_row[place] *= factor
        for position in range(size):
            other, factor = work[position], work[position, equation]
            if position != home[equation] and factor != 0.0:
                for place in range(2 * size):
                    other[place] -= factor * pivot_row[place]
    for equation in range(size):
        for position in range(size):
            inverse[equation, position] = work[home[equation], size + position]
    for position, point in enumerate(basis.basic):
        if point < 0 and position >= basis.rows.shape[1] - VALUES * sites:
            _make_unit(inverse[sites - 1 - point], position)
    basis.age[0] = 0
    return True


@compiled
def _make_unit(line: Floats, position: int) -> None:
    """A basic slack's equation reaches only that slack. Rounding there would meet huge limits."""
    for place in range(len(line)):
        line[place] = 0.0
    line[position] = 1.0


@compiled
def pivot(program: Program, basis: Basis, position: int, entering: int, column: Floats) -> None:
    """Put a point or a slack in `position`. `column` is scratch space."""
    inverse, sites, size = basis.inverse, program.sites, len(column)
    line = inverse[program.site[entering] if entering >= 0 else sites - 1 - entering]
    for place in range(size):
        column[place] = line[place]
    if entering >= 0:
        site, values, rows = program.site[entering], program.values[entering], basis.rows
        for slot in range(size - sites):
            coefficient = 0.0
            for value in range(VALUES):
                coefficient += rows[slot, value * sites + site] * values[value]
            if coefficient != 0.0:
                for place in range(size):
                    column[place] += coefficient * inverse[sites + slot, place]
    for equation in range(size):
        factor = inverse[equation, position] / column[position]
        if factor != 0.0:
            for place in range(size):
                inverse[equation, place] -= factor * column[place]
            inverse[equation, position] = factor
    if entering < 0:
        _make_unit(line, position)
    basis.basic[position] = entering
    basis.age[0] += 1


@compiled
def refill(program: Program, basis: Basis, position: int, entries: Floats) -> None:
    """Mend the inverse once a new row is in the slot of the slack at `position`."""
    slot, inverse = -1 - basis.basic[position], basis.inverse
    basic_entries(program, basis, slot, entries)
    for equation in range(len(entries)):
        inverse[equation, position] = 0.0
    for other in range(len(entries)):
        if other != position and entries[other] != 0.0:
            for equation in range(len(entries)):
                inverse[equation, position] -= entries[other] * inverse[equation, other]
    inverse[program.sites + slot, position] = 1.0


@compiled
def copy_basis(source: Basis, target: Basis) -> None:
    _copy(source.inverse.reshape(-1), target.inverse.reshape(-1))
    _copy(source.rows.reshape(-1), target.rows.reshape(-1))
    _copy(source.limits, target.limits)
    for position in range(len(source.basic)):
        target.basic[position] = source.basic[position]
    target.age[0] = source.age[0]


@compiled
def _copy(source: Floats, target: Floats) -> None:
    for place in range(len(source)):
        target[place] = source[place]
