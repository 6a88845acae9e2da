"""A rising Python function as a table that compiled code can read.

The table is made of polynomials. The piece that fits worst is halved until all fit, and the error
is measured halfway between the points that were fitted. What a proof assumes of the function is
checked at all those points, of which there are hundreds.
"""

import heapq
import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from cordon.support.compiled import compiled_leaf
from cordon.support.errors import InputError
from cordon.support.values import Floats, Ints

Where = Callable[[float], str]  # starts a sentence about a point
DEGREE = 10
MOST_PIECES = 400  # a noisy function stops here, and keeps the error that it has
WORST_ERROR = 1e-4  # with more, the function jumps
ROUNDING = 1e-11  # an error below this may be the function's own
NOISE = 1e-9  # of 1 + the value: a fall or a dent that the margins of every cut allow for
JUMPS = "jumps. Without continuity there is no equilibrium."

# On a piece, the value is a polynomial in (x − centre) × scale. `area` is the integral to `centre`.
PIECE = np.dtype(
    [(name, float) for name in ("start", "centre", "scale", "area")]
    + [("coefficients", float, (DEGREE + 1,))]
)
# Chebyshev's points. Every other one is fitted.
POINTS = -np.cos(np.linspace(0, math.pi, 2 * DEGREE + 1))
POWERS = polynomial.polyvander(POINTS, DEGREE)
SLOPES = polynomial.polyvander(POINTS, DEGREE - 1) * np.arange(1, DEGREE + 1)


class Tables(NamedTuple):
    """Table t is pieces[first[t]:first[t + 1]]. Its last piece goes on as a straight line.

    `error` is the greatest of any, as a share of 1 + the value. `convex` holds of all.
    """

    first: Ints
    pieces: Any
    error: float = 0.0
    convex: bool = True


def joined(tables: Sequence[Tables]) -> Tables:
    """One set of single tables, in this order."""
    first = np.cumsum([0, *(len(each.pieces) for each in tables)])
    pieces = np.concatenate([NO_TABLE.pieces, *(each.pieces for each in tables)])
    error = max((each.error for each in tables), default=0.0)
    return Tables(first, pieces, error, all(each.convex for each in tables))


def continued(table: Tables, slope: float) -> Tables:
    """A single table that goes on at this `slope`. Its `convex` is only of the part before."""
    pieces = table.pieces.copy()
    pieces["coefficients"][-1, 1] = slope
    return table._replace(pieces=pieces)


NO_TABLE = Tables(np.zeros(2, np.int64), np.empty(0, PIECE), 0.0, True)


def greatest(holds: Callable[[float], bool], low: float, high: float) -> float:
    """The last float from `low` up to `high` at which something `holds` that later never does."""
    while low < (middle := 0.5 * (low + high)) < high:
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


class _Fit(NamedTuple):
    urgency: float  # below 0 if the piece must be halved; the lowest first
    start: float
    end: float
    error: float
    points: Floats
    values: Floats
    coefficients: Floats


def tabulate(
    function: Callable[[float], float], ends: Floats, tolerance: float, where: Where
) -> Tables:
    """The one table of a `function`, from first pieces between the `ends`, which start at 0."""

    def fit(start: float, end: float, before: float = math.inf) -> _Fit:
        points = np.minimum(start + (end - start) / 2 * (1 + POINTS), end)
        values = np.array([function(x) for x in points.tolist()])
        check_rises(points, values, where)
        if values[-1] == math.inf:
            raise InputError(f"{where(points[values.argmax()])} is infinite, but must be finite.")
        coefficients = np.linalg.solve(POWERS[::2], values[::2] - values[0])
        coefficients[0] += values[0]
        error = float((np.abs(POWERS @ coefficients - values) / (1 + values)).max())
        # No table can be more exact than the rounding of x itself allows.
        blur = 1e-15 * end * (values[-1] - values[0]) / (end - start) / (1 + values[-1])
        is_noise = before / 3 < error < ROUNDING  # halving has stopped helping
        is_final = is_noise or end - start <= 1e-13 * end
        urgency = 0.0 if is_final else tolerance + min(blur, NOISE) - error
        return _Fit(urgency, start, end, error, points, values, coefficients)

    fits = sorted(fit(start, end) for start, end in pairwise(ends.tolist()))
    while fits[0].urgency < 0 and len(fits) < MOST_PIECES:
        worst = heapq.heappop(fits)
        middle = (worst.start + worst.end) / 2
        heapq.heappush(fits, fit(worst.start, middle, worst.error))
        heapq.heappush(fits, fit(middle, worst.end, worst.error))
    worst = max(fits, key=lambda each: each.error)
    if worst.error > WORST_ERROR:
        raise InputError(f"{where(worst.start)} {JUMPS}")
    fits.sort(key=lambda each: each.start)
    pieces = _pieces(fits)
    # Twice the measured error, for what lies between the points.
    error = 2 * worst.error
    return Tables(np.array([0, len(pieces)]), pieces, error, error < NOISE and _is_convex(fits))


def check_rises(points: Floats, values: Floats, where: Where) -> None:
    highest = np.maximum.accumulate(values)
    if (fallen := values < highest * (1 - NOISE) - NOISE).any():
        after = int(fallen.argmax())
        top = points[values[:after].argmax()]
        raise InputError(
            f"{where(top)} is {highest[after]:.6g}, and falls to {values[after]:.6g} at "
            f"{points[after]:.6g}. It must never fall."
        )


def _is_convex(fits: Sequence[_Fit]) -> bool:
    """Whether the table's tangents lie below the function, at points near and far."""
    x = np.concatenate([each.points for each in fits])
    y = np.concatenate([each.values for each in fits])
    slope = np.concatenate([SLOPES @ f.coefficients[1:] * 2 / (f.end - f.start) for f in fits])
    for k in 2 ** np.arange(int(math.log2(len(x) - 1)) + 1):
        run, rise, slack = x[k:] - x[:-k], y[k:] - y[:-k], 10 * NOISE + NOISE * y[k:]
        if (slope[:-k] * run > rise + slack).any() or (slope[k:] * run < rise - slack).any():
            return False
    return True


def _pieces(fits: Sequence[_Fit]) -> Any:
    pieces, area = np.zeros(len(fits) + 1, PIECE), 0.0
    for index, each in enumerate(fits):
        half, terms = (each.end - each.start) / 2, each.coefficients / np.arange(1, DEGREE + 2)
        left, right = half * (terms[::2].sum() - terms[1::2].sum()), half * terms.sum()
        pieces[index] = (each.start, each.start + half, 1 / half, area + left, each.coefficients)
        area += left + right
    line = np.zeros(DEGREE + 1)
    line[:2] = each.values[-1], max(SLOPES[-1] @ each.coefficients[1:] / half, 0.0)
    pieces[-1] = (each.end, each.end, 1.0, area, line)
    return pieces


@compiled_leaf
def _piece_at(tables: Tables, table: int, x: float) -> int:
    low, high = int(tables.first[table]), int(tables.first[table + 1])
    while high - low > 1:
        middle = (low + high) >> 1
        if tables.pieces[middle]["start"] <= x:
            low = middle
        else:
            high = middle
    return low


@compiled_leaf
def value_and_slope(tables: Tables, table: int, x: float) -> tuple[float, float]:
    piece = tables.pieces[_piece_at(tables, table, x)]
    offset, value, slope = (x - piece["centre"]) * piece["scale"], 0.0, 0.0
    for power in range(DEGREE, -1, -1):
        value, slope = value * offset + piece["coefficients"][power], slope * offset + value
    return max(value, 0.0), max(slope * piece["scale"], 0.0)


@compiled_leaf
def integral(tables: Tables, table: int, x: float) -> float:
    piece = tables.pieces[_piece_at(tables, table, x)]
    offset, total = (x - piece["centre"]) * piece["scale"], 0.0
    for power in range(DEGREE, -1, -1):
        total = (total + piece["coefficients"][power] / (power + 1)) * offset
    return float(piece["area"] + total / piece["scale"])
