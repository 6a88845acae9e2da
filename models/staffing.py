"""The upper level, (9)-(13), for inflows that do not respond to the design.

W falls as checkpoints are added, so for a given inflow the nonlinear constraints (10) and (11) say
no more than "at least this many". Three formulations state that; they have the same optimum.
"""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

import pyomo.environ as pyo

from cordon.models.data.problem import Problem
from cordon.models.queueing import least_counts
from cordon.support.errors import InputError, suggestion

Decorator = Callable[[Callable[..., Any]], Any]


class Model(Protocol):
    """A Pyomo `ConcreteModel`, for the type checker: Pyomo's decorators declare no types."""

    def Constraint(self, *sets: Any, doc: str = "") -> Decorator: ...
    def Objective(self, doc: str = "") -> Decorator: ...
    def __getattr__(self, name: str) -> Any: ...
    def __setattr__(self, name: str, value: Any) -> None: ...


def design_model(problem: Problem, name: str) -> Model:
    """What every formulation shares: the counts, their cost and the side constraints."""
    entries = problem.required_cordon.entries
    matrix, limits = problem.side_rows
    m: Model = pyo.ConcreteModel(name)
    m.ENTRIES = pyo.Set(initialize=range(len(entries)), doc="positions in the cordon")
    m.checkpoints = pyo.Var(
        m.ENTRIES,
        domain=pyo.NonNegativeIntegers,
        bounds=lambda m, i: (entries[i].min_checkpoints, entries[i].max_checkpoints),
        initialize=lambda m, i: entries[i].min_checkpoints,
        doc="c_i, (12) and (13)",
    )

    @m.Objective(doc="(9)")
    def cost(m: Model) -> Any:
        return sum(entries[i].cost * m.checkpoints[i] for i in m.ENTRIES)

    @m.Constraint(range(len(limits)), doc="the user's own")
    def side_constraint(m: Model, row: int) -> Any:
        used = sum(float(matrix[row, i]) * m.checkpoints[i] for i in m.ENTRIES if matrix[row, i])
        return used <= float(limits[row])

    return m


def staffing_program(
    problem: Problem, inflows: Sequence[float], formulation: str = "bounds"
) -> Model:
    """The cheapest design for `inflows`, in veh/h, as "bounds", "binary" or "unary"."""
    check_formulation(formulation)
    least = least_counts(problem.required_cordon, inflows)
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


def nearest_design_program(problem: Problem, wanted: Sequence[int]) -> Model:
    """The allowed design nearest to `wanted`: what is left when no design serves the inflows."""
    m = design_model(problem, "nearest_design")
    m.cost.deactivate()
    m.short = pyo.Var(m.ENTRIES, domain=pyo.NonNegativeReals)
    m.spare = pyo.Var(m.ENTRIES, domain=pyo.NonNegativeReals)

    @m.Constraint(m.ENTRIES)
    def difference(m: Model, i: int) -> Any:
        return m.checkpoints[i] + m.short[i] - m.spare[i] == wanted[i]

    @m.Objective()
    def distance(m: Model) -> Any:
        return sum(m.short[i] + m.spare[i] for i in m.ENTRIES)

    return m


def design_of(model: Model) -> tuple[int, ...]:
    """The counts in a solved model."""
    return tuple(round(model.checkpoints[i].value) for i in model.ENTRIES)
