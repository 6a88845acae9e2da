"""Curves as straight pieces, in a model that could gain by leaving them."""

from collections.abc import Iterable, Sequence
from typing import Any

import pyomo.environ as pyo

from cordon.models.core import Model

NEGLIGIBLE = 1e-7  # solvers drop a much smaller coefficient in silence


def on_one_piece(block: Model, pieces: int, shares: Sequence[Any] = (1,)) -> list[list[Any]]:
    """Weights on the ends of the pieces, of which only two neighbours can be above 0.

    There is a list of weights for each of the `shares`, and it adds up to that share. So curves of
    which only one is chosen have their binaries in common: `past[j]` is 1 from the end j on.
    """
    ends, curves = range(pieces + 1), range(len(shares))
    block.weight = pyo.Var(curves, ends, bounds=(0, 1))
    block.past = pyo.Var(ends[1:-1], domain=pyo.Binary)

    def from_end(first: int) -> Any:
        return sum(block.weight[n, j] for n in curves for j in ends[first:])

    @block.Constraint(curves)
    def whole(block: Model, n: int) -> Any:
        return sum(block.weight[n, j] for j in ends) == shares[n]

    @block.Constraint(ends[1:-1])
    def none_before(block: Model, j: int) -> Any:
        return block.past[j] <= from_end(j)

    @block.Constraint(ends[1:-1])
    def none_after(block: Model, j: int) -> Any:
        return from_end(j + 1) <= block.past[j]

    return [[block.weight[n, j] for j in ends] for n in curves]


def mean(values: Iterable[float], weights: Iterable[Any]) -> Any:
    terms = zip(values, weights, strict=True)
    return sum(float(value) * weight for value, weight in terms if abs(value) > NEGLIGIBLE)
