"""The LP relaxation of a model, which shows how strong its formulation is."""

import math

import pyomo.environ as pyo

from cordon.models.core import Model
from cordon.solvers.milp import solve_milp


def lp_bound(model: Model, solver: str = "highs") -> float:
    """The model's value when no variable has to be whole; infinite if there is no solution."""
    relaxed = model.clone()
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(relaxed)
    value = solve_milp(relaxed, solver).objective
    return math.inf if value is None else value
