"""The upper level, (9)-(13), for inflows that do not respond to the design.

W falls as checkpoints are added, so for a given inflow the nonlinear constraints (10) and (11) say
no more than "at least this many". Three formulations state that; they have the same optimum.
"""

from collections.abc import Callable, Sequence
from typing import Any

import pyomo.environ as pyo

from cordon.models.core import Model, design_model
from cordon.models.core import design_of as design_of  # a released import path
from cordon.models.data.problem import Problem
from cordon.support.errors import InputError, suggestion


def staffing_program(
    problem: Problem, inflows: Sequence[float], formulation: str = "bounds"
) -> Model:
    """The cheapest design for `inflows`, in veh/h, as "bounds", "binary" or "unary"."""
    check_formulation(formulation)
    least = problem.required_cordon.least_counts(inflows)
    m = design_model(problem, "staffing")
    m.least_feasible = pyo.Param(m.ENTRIES, initialize=dict(enumerate(least)), doc="by Erlang C")
    FORMULATIONS[formulation](m, [entry.counts for entry in problem.required_cordon])
    return m


def check_formulation(name: str) -> None:
    if name not in FORMULATIONS:
        known, hint = ", ".join(FORMULATIONS), suggestion(name, FORMULATIONS)
        raise InputError(f"There is no formulation {name!r}; there are {known}.{hint}")


def _bounds(m: Model, counts: list[range]) -> None:
    """One general integer a link."""

    @m.Constraint(m.ENTRIES, doc="(10), (11)")
    def wait_limit(m: Model, i: int) -> Any:
        return m.checkpoints[i] >= m.least_feasible[i]


def _binary(m: Model, counts: list[range]) -> None:
    """One binary for each count: x_ik = 1 if c_i = k."""
    m.CHOICES = pyo.Set(initialize=[(i, k) for i in m.ENTRIES for k in counts[i]])
    m.exactly = pyo.Var(m.CHOICES, domain=pyo.Binary, doc="x_ik")

    @m.Constraint(m.ENTRIES)
    def one_count(m: Model, i: int) -> Any:
        return sum(m.exactly[i, k] for k in counts[i]) == 1

    @m.Constraint(m.ENTRIES)
    def count(m: Model, i: int) -> Any:
        return m.checkpoints[i] == sum(k * m.exactly[i, k] for k in counts[i])

    @m.Constraint(m.ENTRIES, doc="(10), (11)")
    def wait_limit(m: Model, i: int) -> Any:
        too_few = [m.exactly[i, k] for k in counts[i] if k < m.least_feasible[i]]
        return sum(too_few) == 0 if too_few else pyo.Constraint.Skip


def _unary(m: Model, counts: list[range]) -> None:
    """One binary for each checkpoint: y_ik = 1 if c_i ≥ k."""
    steps = [range(1, own.stop) for own in counts]
    m.STEPS = pyo.Set(dimen=2, initialize=[(i, k) for i in m.ENTRIES for k in steps[i]])
    m.at_least = pyo.Var(m.STEPS, domain=pyo.Binary, doc="y_ik")

    @m.Constraint(m.STEPS)
    def in_order(m: Model, i: int, k: int) -> Any:
        return m.at_least[i, k] <= m.at_least[i, k - 1] if k > 1 else pyo.Constraint.Skip

    @m.Constraint(m.ENTRIES)
    def count(m: Model, i: int) -> Any:
        return m.checkpoints[i] == sum(m.at_least[i, k] for k in steps[i])

    @m.Constraint(m.ENTRIES, doc="(10), (11)")
    def wait_limit(m: Model, i: int) -> Any:
        least = m.least_feasible[i]
        # With no binary for so many checkpoints, the count itself says that they cannot be had.
        return m.at_least[i, least] == 1 if least in steps[i] else m.checkpoints[i] >= least


FORMULATIONS: dict[str, Callable[[Model, list[range]], None]] = {
    "bounds": _bounds,
    "binary": _binary,
    "unary": _unary,
}
