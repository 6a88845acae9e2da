"""The inequalities that every feasible design obeys, each learnt from one computation.

A cut is linear in the *totals*: each link's count c, inflow λ, price p and revenue g, then the
objective ψ of the roads and the priced objective φ. Flows are in veh/min.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from cordon.support.values import Floats

COUNT, INFLOW, PRICE, REVENUE = range(4)
# Each cut is loosened by this share of its terms, far more than rounding and solvers can err by.
MARGIN = 1e-9
TINY = 1e-7


@dataclass(frozen=True, eq=False)
class Cut:
    """Σ `links` × (c, λ, p, g) − ψ ≤ `limit` if primal, … + φ if dual, and neither otherwise."""

    kind: Literal["primal", "dual", "crossing"]
    links: Floats  # one row for each of COUNT, INFLOW, PRICE and REVENUE
    limit: float


def primal_cut(objective: float, inflow: Floats, price: Floats, excess: float) -> Cut:
    """ψ ≥ Z^k − p^k·(λ − λ^k) − ε^k: at the prices p^k, no flow beats their equilibrium."""
    revenue = float(price @ inflow)
    return _cut("primal", INFLOW, price, excess - objective - revenue, abs(objective) + revenue)


def dual_cut(objective: float, inflow: Floats, price: Floats, rounding: float) -> Cut:
    """φ ≤ Z^k + p·λ^k: at a design's own prices p, its equilibrium beats the flow k."""
    return _cut("dual", PRICE, inflow, objective + rounding, abs(objective) + float(price @ inflow))


def crossing_cut(weights: Floats, least: float) -> Cut:
    """π·λ ≥ D(π): the traffic that has no way round must pass."""
    return _cut("crossing", INFLOW, weights, -least, least)


def _cut(
    kind: Literal["primal", "dual", "crossing"], row: int, values: Floats, limit: float, size: float
) -> Cut:
    # Inflows and prices are not negative, so raising a tiny coefficient only loosens the cut.
    links = np.zeros((4, len(values)))
    links[row] = -np.where(values > 0, np.maximum(values, TINY), 0.0)
    return Cut(kind, links, limit + MARGIN * size + TINY * (1 + float(values.sum())))
