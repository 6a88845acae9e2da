"""The inequalities that every feasible design obeys, each learnt from one computation.

A cut speaks of one period. It is linear in one of the entry links' totals (counts c, inflows λ or
prices p), and in the objective ψ of the roads or the priced objective φ. Flows are in veh/min.
"""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from cordon.models.curves import COUNT, INFLOW, PRICE
from cordon.support.values import Bools, Floats

# Each cut is loosened by this share of its terms, far more than rounding and solvers can err by.
MARGIN = 1e-9
TINY = 1e-7
FLOW_ROUNDING = 1e-12
LARGEST = 1e6  # with larger coefficients, MILP solvers have given wrong optima
TAME = LARGEST / 2  # leaves room for the term that lifts a dual cut
SPACING = 1e-5  # a hundred times the tolerance of a simplex method


class Shape(NamedTuple):
    """Which total a kind of cut weighs, and its coefficients of ψ and φ."""

    total: int
    road: int = 0
    priced: int = 0


Kind = Literal["primal", "dual", "crossing", "opening"]
SHAPES: dict[Kind, Shape] = {
    "primal": Shape(INFLOW, road=-1),
    "dual": Shape(PRICE, priced=1),
    "crossing": Shape(INFLOW),
    "opening": Shape(COUNT),
}


@dataclass(frozen=True, eq=False)
class Cut:
    """`weights` · total + road × ψ + priced × φ ≤ `limit`, by the shape of its kind."""

    kind: Kind
    weights: Floats  # by entry link; none is positive
    limit: float
    period: int = 0

    @property
    def is_tame(self) -> bool:
        """Whether a MILP can take it. Cuts from designs far from feasible spoil the scale."""
        return bool(max(abs(self.limit), np.abs(self.weights).max()) < TAME)


def tamed(cuts: Iterable[Cut]) -> list[Cut]:
    """The cuts that a MILP can take, each loosened by a small amount of its own.

    When many rows miss one point by about its tolerance, GLPK calls a feasible model infeasible.
    """

    def spaced(cut: Cut) -> Cut:
        own = 1 + zlib.crc32(cut.weights.tobytes()) / 2**32
        room = SPACING * own * max(1.0, float(np.abs(cut.weights).max()))
        return replace(cut, limit=cut.limit + room)

    return [cut if cut.kind == "opening" else spaced(cut) for cut in cuts if cut.is_tame]


def without_repeats(cuts: Iterable[Cut]) -> list[Cut]:
    """Of the cuts whose weights agree to seven digits, the tightest."""
    tightest: dict[tuple[Kind, int, bytes], Cut] = {}
    for cut in cuts:
        direction = cut.kind, cut.period, cut.weights.astype(np.float32).tobytes()
        if direction not in tightest or cut.limit < tightest[direction].limit:
            tightest[direction] = cut
    return list(tightest.values())


def primal_cut(objective: float, inflow: Floats, price: Floats, excess: float, period: int) -> Cut:
    """ψ ≥ Z^k − p^k·(λ − λ^k) − ε^k: at the prices p^k, no flow beats their equilibrium."""
    revenue = float(price @ inflow)
    return _cut("primal", price, excess - objective - revenue, abs(objective) + revenue, period)


def dual_cut(objective: float, inflow: Floats, price: Floats, rounding: float, period: int) -> Cut:
    """φ ≤ Z^k + p·λ^k: at a design's own prices p, its equilibrium beats the flow k."""
    size = abs(objective) + float(price @ inflow)
    # A design's prices can be far higher, and magnify the rounding in λ^k beyond the margin.
    return _cut("dual", (1 + FLOW_ROUNDING) * inflow, objective + rounding, size, period)


def crossing_cut(weights: Floats, least: float, period: int) -> Cut:
    """π·λ ≥ `least`: traffic that has no way round, or that no allowed wait deters, must pass."""
    return _cut("crossing", weights, -least, abs(least), period)


def opening_cut(links: Bools) -> Cut:
    """Σ c ≥ 1 over `links`: with all of them closed, some trips have no route."""
    return Cut("opening", -links.astype(float), -1.0)


def _cut(kind: Kind, values: Floats, limit: float, size: float, period: int) -> Cut:
    # Inflows and prices are not negative, so raising a tiny coefficient only loosens the cut.
    weights = -np.where(values > 0, np.maximum(values, TINY), 0.0)
    return Cut(kind, weights, limit + MARGIN * size + TINY * (1 + float(values.sum())), period)
