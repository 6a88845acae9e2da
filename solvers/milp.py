"""The one door to a MILP solver. It shuts out the ways in which a solve goes wrong in silence."""

import math
import time
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from cordon.solvers.milp_interfaces import (
    Solution,
    SolverError,
    available_solver,
    is_doubted,
    run_solver,
)
from cordon.support.errors import InputError
from cordon.support.interrupts import faithful_interrupts

__all__ = ["Row", "Solution", "SolverError", "available_solver", "linear_rows", "solve_milp"]

# HiGHS drops a coefficient below the first, and a whole batch of rows for one above the second.
SMALLEST, LARGEST = 1e-9, 1e15
TRUSTED = 1e7  # with coefficients near 1e9, HiGHS calls feasible models infeasible
WHOLE = 1e-4  # ten times the loosest tolerance that a solver has for an integer


class Row(NamedTuple):
    name: str
    variables: tuple[Any, ...]
    coefficients: tuple[float, ...]
    lower: float
    upper: float


def linear_rows(model: pyo.ConcreteModel) -> Iterator[Row]:
    """The model's constraints as numbers. One that a solver would silently change is refused."""
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        body = generate_standard_repn(constraint.body, quadratic=False)
        lower = -math.inf if constraint.lb is None else constraint.lb - body.constant
        upper = math.inf if constraint.ub is None else constraint.ub - body.constant
        sizes = [abs(value) for value in body.linear_coefs if value]
        if not body.is_linear() or math.isnan(lower) or math.isnan(upper):
            raise InputError(f"Constraint {constraint.name} is not linear, or holds a NaN.")
        if not all(SMALLEST < size < LARGEST for size in sizes):
            raise InputError(
                f"Constraint {constraint.name} has a coefficient that is not between {SMALLEST:g} "
                f"and {LARGEST:g} in size. Check the units of the input."
            )
        yield Row(constraint.name, tuple(body.linear_vars), tuple(body.linear_coefs), lower, upper)


def largest_coefficient(model: pyo.ConcreteModel) -> tuple[float, str]:
    """Its size, however great, and the name of its constraint."""
    rows = model.component_data_objects(pyo.Constraint, active=True)
    sizes = ((generate_standard_repn(row.body).linear_coefs, row) for row in rows)
    return max(((max(map(abs, c), default=0.0), row.name) for c, row in sizes), default=(0.0, ""))


def refuse_untrusted(size: float) -> None:
    if size > TRUSTED:
        raise SolverError(f"The model has a coefficient of {size:.0e}, too large to trust.")


def solve_milp(
    model: pyo.ConcreteModel,
    solver: str = "highs",
    time_limit: float = math.inf,
    options: Mapping[str, Any] | None = None,
) -> Solution:
    """Solve a linear model, minimised, to a gap of zero. Integers are loaded as whole numbers.

    If CBC or GLPK finds no solution, HiGHS is asked too, and its answer stands.
    """
    refuse_untrusted(max((abs(v) for r in linear_rows(model) for v in r.coefficients), default=0.0))
    objective = next(model.component_data_objects(pyo.Objective, active=True))
    if not all(map(math.isfinite, generate_standard_repn(objective.expr).linear_coefs)):
        raise InputError("The objective has a coefficient that is not a finite number.")
    if solver == "highs":
        _check_highs_options(options or {})
    seconds = None if time_limit == math.inf else max(time_limit, 0.01)
    started = time.perf_counter()
    with faithful_interrupts():
        solution = run_solver(model, solver, seconds, options or {})
    if solution.status == "infeasible" and is_doubted(solver):
        return solve_milp(model, "highs", time_limit - (time.perf_counter() - started))
    if solution.objective is not None:
        _round_integers(model, solver)
    return solution


def _round_integers(model: pyo.ConcreteModel, solver: str) -> None:
    # Listed first, because setting one value marks all the others as stale.
    solved = [v for v in model.component_data_objects(pyo.Var) if v.is_integer() and not v.stale]
    for variable in solved:
        if abs(variable.value - round(variable.value)) > WHOLE:
            raise SolverError(
                f"The solver {solver} gave the integer {variable.name} as {variable.value:g}."
            )
        variable.set_value(round(variable.value), skip_validation=True)


def _check_highs_options(options: Mapping[str, Any]) -> None:
    import highspy

    for name, value in options.items():
        probe = highspy.Highs()
        probe.silent()
        if probe.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise InputError(f"HiGHS has no option {name} that takes {value!r}.")
