"""What every formulation shares: the counts, their cost and the side constraints."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, Protocol

import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name

from cordon.models.data.constraint import CONSTRAINT_TOLERANCE, SideConstraint
from cordon.models.data.problem import Problem

Decorator = Callable[[Callable[..., Any]], Any]
SAFE_SCALE = (1e-4, 1e6)  # of a row's largest coefficient; outside it, solvers misread the row
SOLVER_TOLERANCE = 1e-7  # every solver lets a row be broken by this much


class Model(Protocol):
    """A Pyomo `ConcreteModel`, for the type checker: Pyomo's decorators declare no types."""

    def Constraint(self, *sets: Any, doc: str = "") -> Decorator: ...
    def Objective(self, doc: str = "") -> Decorator: ...
    def __getattr__(self, name: str) -> Any: ...
    def __setattr__(self, name: str, value: Any) -> None: ...


def design_model(problem: Problem, name: str, by_link: bool = False) -> Model:
    """With `by_link`, a model is in the user's terms: link ids, veh/h, and rules as written.

    Otherwise `ENTRIES` holds positions, and each rule is scaled to a largest coefficient of 1.
    """
    cordon = problem.required_cordon
    # Pyomo would take an id that is a tuple for several indices.
    ids = (str(link) if isinstance(link, tuple) else link for link in cordon.links)
    entries = dict(zip(ids if by_link else range(len(cordon)), cordon, strict=True))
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

    counts = dict(zip(cordon.links, m.checkpoints.values(), strict=True))
    rows: dict[Any, Any] = {}
    if by_link:
        for place, rule in enumerate(chain(*map(_uncrossed, problem.rules)), start=1):
            label = f"{rule.name} {place}" if rule.name in rows else rule.name
            rows[label] = _as_written(rule, counts)
    else:
        for weights, limit in zip(*(each.tolist() for each in problem.side_rows), strict=True):
            terms = zip(weights, counts.values(), strict=True)
            rows[len(rows)] = sum(weight * count for weight, count in terms if weight) <= limit

    @m.Constraint(list(rows), doc="the user's own, and the budget")
    def side_constraint(m: Model, row: Any) -> Any:
        return rows[row]

    return m


def _uncrossed(rule: SideConstraint) -> list[SideConstraint]:
    """Pyomo refuses a row whose limits cross, so such a rule becomes two."""
    if rule.at_least is None or rule.at_most is None or rule.at_least <= rule.at_most:
        return [rule]
    return [replace(rule, at_least=None), replace(rule, at_most=None)]


def _as_written(rule: SideConstraint, counts: dict[Any, Any]) -> Any:
    """The rule in the user's numbers, unless a solver would then read it otherwise than we do."""
    largest = max(map(abs, rule.coefficients.values()))
    scale = 1.0 if SAFE_SCALE[0] <= largest <= SAFE_SCALE[1] else largest

    def side(limit: float | None, sign: int) -> float | None:
        if limit is None:
            return None
        slack = CONSTRAINT_TOLERANCE * max(largest, abs(limit))
        whole = all(value % 1 == 0 for value in (limit, *rule.coefficients.values()))
        matters = slack > SOLVER_TOLERANCE * scale and not (whole and slack < 1)
        return (limit + sign * slack * matters) / scale

    total = sum(value / scale * counts[link] for link, value in rule.coefficients.items() if value)
    return side(rule.at_least, -1), total, side(rule.at_most, 1)


def objective_of(model: Model) -> Any:
    return next(model.component_data_objects(pyo.Objective, active=True))


def switch_off(model: Model) -> Model:
    """Deactivate every constraint, which leaves the variables for others to speak of."""
    for constraint in model.component_objects(pyo.Constraint):
        constraint.deactivate()
    return model


def design_of(model: Model) -> tuple[int, ...]:
    """The counts in a solved model, in the order of the entry links."""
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
