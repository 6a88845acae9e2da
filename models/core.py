"""What every formulation shares: the counts, their cost and the side constraints."""

from collections.abc import Callable
from typing import Any, Protocol

import pyomo.environ as pyo

from cordon.models.data.problem import Problem

Decorator = Callable[[Callable[..., Any]], Any]


class Model(Protocol):
    """A Pyomo `ConcreteModel`, for the type checker: Pyomo's decorators declare no types."""

    def Constraint(self, *sets: Any, doc: str = "") -> Decorator: ...
    def Objective(self, doc: str = "") -> Decorator: ...
    def __getattr__(self, name: str) -> Any: ...
    def __setattr__(self, name: str, value: Any) -> None: ...


def design_model(problem: Problem, name: str) -> Model:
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


def design_of(model: Model) -> tuple[int, ...]:
    """The counts in a solved model."""
    return tuple(round(model.checkpoints[i].value) for i in model.ENTRIES)
