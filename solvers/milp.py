"""The one door to a MILP solver. It shuts out the ways in which a solve goes wrong in silence."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.repn import generate_standard_repn

from cordon.support.errors import InputError, suggestion
from cordon.support.interrupts import faithful_interrupts

# HiGHS drops a coefficient below the first, and a whole batch of rows for one above the second.
SMALLEST, LARGEST = 1e-9, 1e15
TRUSTED = 1e7  # with coefficients near 1e9, HiGHS calls feasible models infeasible
ALIASES = {"scip": "scip_direct"}


class SolverError(RuntimeError):
    """The solver gave neither an answer nor a proof."""


@dataclass(frozen=True)
class Solution:
    """How a solve ended. When `objective` is not None, the values are loaded into the model."""

    status: Literal["optimal", "infeasible", "time limit"]
    objective: float | None = None
    bound: float | None = None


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


def solve_milp(
    model: pyo.ConcreteModel,
    solver: str = "highs",
    time_limit: float = math.inf,
    options: Mapping[str, Any] | None = None,
) -> Solution:
    """Solve a linear model, minimised, to a gap of zero. Integers are loaded as whole numbers."""
    largest = max((abs(v) for row in linear_rows(model) for v in row.coefficients), default=0.0)
    if largest > TRUSTED:
        raise SolverError(f"The model has a coefficient of {largest:.0e}, too large to trust.")
    objective = next(model.component_data_objects(pyo.Objective, active=True))
    if not all(map(math.isfinite, generate_standard_repn(objective.expr).linear_coefs)):
        raise InputError("The objective has a coefficient that is not a finite number.")
    if solver == "highs":
        _check_highs_options(options or {})
    # A new solver each time carries over no time limit. The thread count is left alone, because
    # HiGHS fixes it at the first solve of the process.
    with faithful_interrupts():
        results = available_solver(solver).solve(
            model,
            rel_gap=0.0,
            abs_gap=0.0,
            time_limit=None if time_limit == math.inf else max(time_limit, 0.01),
            solver_options=dict(options or {}),
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
        )
    ending = results.termination_condition
    if ending == TerminationCondition.provenInfeasible:
        return Solution("infeasible")
    solved = ending == TerminationCondition.convergenceCriteriaSatisfied
    if not solved and ending != TerminationCondition.maxTimeLimit:
        raise SolverError(f"The solver {solver} ended with '{ending.name}'.")
    value, bound = (
        None if number is None or not abs(number) < LARGEST else float(number)
        for number in (results.incumbent_objective, results.objective_bound)
    )
    if value is not None:
        for variable, level in results.solution_loader.get_vars().items():
            variable.set_value(round(level) if variable.is_integer() else level, True)
    return Solution("optimal" if solved else "time limit", value, bound)


def available_solver(name: str) -> Any:
    known = [*ALIASES, *SolverFactory]
    if name not in known:
        raise InputError(f"Pyomo has no solver {name!r}.{suggestion(name, known)}")
    solver = SolverFactory(ALIASES.get(name, name))
    if not solver.available():
        extra = " Install it with: pip install pyscipopt" if name.startswith("scip") else ""
        raise InputError(f"The solver {name} is not installed.{extra}")
    return solver


def _check_highs_options(options: Mapping[str, Any]) -> None:
    import highspy

    for name, value in options.items():
        probe = highspy.Highs()
        probe.silent()
        if probe.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise InputError(f"HiGHS has no option {name} that takes {value!r}.")
