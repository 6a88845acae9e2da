"""The allowed design nearest to a wanted one: what is left when no design serves the inflows."""

from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name

from cordon.models.core import Model, design_model, objective_of
from cordon.models.data.problem import Problem


def nearest_design_program(problem: Problem, wanted: Sequence[int]) -> Model:
    return aim_at(design_model(problem, "nearest_design"), wanted)


def aim_at(model: Model, wanted: Sequence[int]) -> Model:
    """Make the distance from `wanted` the objective of any model."""
    objective_of(model).deactivate()
    m: Model = pyo.Block(concrete=True)  # so that its names cannot clash with a user's
    model.add_component(unique_component_name(model, "nearest"), m)
    counts = list(model.checkpoints.values())
    m.ENTRIES = pyo.Set(initialize=range(len(counts)))
    m.short = pyo.Var(m.ENTRIES, domain=pyo.NonNegativeReals)
    m.spare = pyo.Var(m.ENTRIES, domain=pyo.NonNegativeReals)

    @m.Constraint(m.ENTRIES)
    def difference(m: Model, i: int) -> Any:
        return counts[i] + m.short[i] - m.spare[i] == wanted[i]

    @m.Objective()
    def distance(m: Model) -> Any:
        return sum(m.short[i] + m.spare[i] for i in m.ENTRIES)

    return model
