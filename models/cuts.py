"""The inequalities that every feasible design obeys, each learnt from one computation.

A cut speaks of one period. It is linear in one of the entry links' totals (counts c, inflows λ or
prices p), and in the objective ψ of the roads or the priced objective φ. Flows are in veh/min.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from cordon.models.curves import COUNT, INFLOW, PRICE
from cordon.support.values import Bools, Floats

# Each cut is loosened by this share of its terms, far more than rounding and solvers can err by.
MARGIN = 1e-9
TINY = 1e-7
FLOW_ROUNDING = 1e-12
LARGEST = 1e6  # with larger coefficients, MILP solvers have given wrong optima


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


def well_scaled(cuts: Iterable[Cut]) -> list[Cut]:
    """Those that a MILP can take. Cuts from designs far from feasible spoil the scale."""
    # Half leaves room for the term that lifts a dual cut.
    return [cut for cut in cuts if max(abs(cut.limit), np.abs(cut.weights).max()) < LARGEST / 2]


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
