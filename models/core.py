"""What every formulation shares: the counts, their cost and the side constraints."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name

from cordon.models.data.problem import Problem

Decorator = Callable[[Callable[..., Any]], Any]


class Model(Protocol):
    """A Pyomo `ConcreteModel`, for the type checker: Pyomo's decorators declare no types."""

    def Constraint(self, *sets: Any, doc: str = "") -> Decorator: ...
    def Objective(self, doc: str = "") -> Decorator: ...
    def __getattr__(self, name: str) -> Any: ...
    def __setattr__(self, name: str, value: Any) -> None: ...


def design_model(problem: Problem, name: str, by_link: bool = False) -> Model:
    """`ENTRIES` holds the entry links' ids if `by_link`, and otherwise their positions."""
    cordon = problem.required_cordon
    # Pyomo would take an id that is a tuple for several indices.
    ids = (str(link) if isinstance(link, tuple) else link for link in cordon.links)
    entries = dict(zip(ids if by_link else range(len(cordon)), cordon, strict=True))
    matrix, limits = problem.side_rows
    m: Model = pyo.ConcreteModel(name)
    m.ENTRIES = pyo.Set(initialize=list(entries), doc="the entry links")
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

    @m.Constraint(range(len(limits)), doc="the user's own, and the budget")
    def side_constraint(m: Model, row: int) -> Any:
        terms = zip(matrix[row].tolist(), m.checkpoints.values(), strict=True)
        return sum(weight * count for weight, count in terms if weight) <= float(limits[row])

    return m


def design_of(model: Model) -> tuple[int, ...]:
    """The counts in a solved model."""
    return tuple(round(model.checkpoints[i].value) for i in model.ENTRIES)


def exclude(model: Model, design: Sequence[int]) -> None:
    """Rule out one design: some count must be higher than it has, or lower."""
    counts = list(model.checkpoints.values())
    block = pyo.Block(concrete=True)
    model.add_component(unique_component_name(model, "excluded"), block)
    block.higher = pyo.Var(range(len(counts)), domain=pyo.Binary)
    block.lower = pyo.Var(range(len(counts)), domain=pyo.Binary)
    block.differs = pyo.Constraint(expr=sum([*block.higher.values(), *block.lower.values()]) >= 1)
    block.sides = pyo.ConstraintList()
    for i, (count, had) in enumerate(zip(counts, design, strict=True)):
        block.sides.add(count >= count.lb + (had + 1 - count.lb) * block.higher[i])
        block.sides.add(count <= count.ub + (had - 1 - count.ub) * block.lower[i])
