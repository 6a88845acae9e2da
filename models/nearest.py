"""The allowed design nearest to a wanted one: what is left when no design serves the inflows."""

from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo

from cordon.models.core import Model, design_model
from cordon.models.data.problem import Problem


def nearest_design_program(problem: Problem, wanted: Sequence[int]) -> Model:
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
