"""Pyomo's two kinds of solver interface, asked in the same way and understood in the same way."""

import logging
import math
import subprocess
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from pyomo.contrib.solver.common.base import SolverBase
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from cordon.support.errors import InputError, suggestion

INFINITE = 1e15  # solvers write "none" as 1e20, 1e50 and the like

# A solver may be installed as a Python package or as a program. The first that is found is used.
INTERFACES = {
    "scip": ("scip_direct", "scip"),
    "gurobi": ("gurobi_persistent", "gurobi"),
    "cplex": ("cplex_direct", "cplex"),
    "xpress": ("xpress_direct", "xpress"),
}
INSTALL = {
    "scip": "Install it with: pip install pyscipopt",
    "gurobi": "Install it with: pip install gurobipy",
    "cplex": "Install it with: pip install cplex",
    "glpk": "Its program glpsol must be on the PATH.",
    "cbc": "Its program cbc must be on the PATH.",
}


class Dialect(NamedTuple):
    """A solver's own names for its options, which the older interface does not translate."""

    time_limit: str
    gaps: tuple[str, ...]


DIALECTS = {
    "cbc": Dialect("sec", ("ratioGap", "allowableGap", "increment")),
    "cplex": Dialect("timelimit", ("mip_tolerances_mipgap", "mip_tolerances_absmipgap")),
    "glpk": Dialect("tmlim", ("mipgap",)),
    "gurobi": Dialect("TimeLimit", ("MIPGap", "MIPGapAbs")),
    "highs": Dialect("time_limit", ("mip_rel_gap", "mip_abs_gap")),
    "mosek": Dialect(
        "dparam.optimizer_max_time", ("dparam.mio_tol_rel_gap", "dparam.mio_tol_abs_gap")
    ),
    "scip": Dialect("limits/time", ("limits/gap", "limits/absgap")),
    "xpress": Dialect("timelimit", ("miprelstop", "mipabsstop")),
}


class SolverError(RuntimeError):
    """The solver gave neither an answer nor a proof."""


@dataclass(frozen=True)
class Solution:
    """How a solve ended. When `objective` is not None, the values are loaded into the model."""

    status: Literal["optimal", "infeasible", "time limit"]
    objective: float | None = None
    bound: float | None = None


def available_solver(name: str) -> Any:
    """A new solver from either of Pyomo's factories, the newer one first."""
    known = [each for each in (*SolverFactory, *pyo.SolverFactory) if not each.startswith("_")]
    if name not in known:
        raise InputError(f"Pyomo has no solver {name!r}.{suggestion(name, known)}")
    with LoggingIntercept(module="pyomo", level=logging.ERROR):  # it logs what it fails to find
        for each in INTERFACES.get(name, (name,)):
            if each in SolverFactory and (solver := SolverFactory(each)).available():
                return solver
            if each not in SolverFactory and (solver := pyo.SolverFactory(each)).available(False):
                return solver
    raise InputError(f"The solver {name} is not installed. {INSTALL.get(_maker(name), '')}".strip())


def is_doubted(name: str) -> bool:
    """Whether the solver has been seen to prove what is false of a single-level model."""
    return _maker(name) in ("cbc", "glpk")


def run_solver(
    model: pyo.ConcreteModel, name: str, seconds: float | None, options: Mapping[str, Any]
) -> Solution:
    """Solve with gaps of zero, and load the values as the solver gave them."""
    solver = available_solver(name)  # a new one each time carries over no time limit
    run = _run_newer if isinstance(solver, SolverBase) else _run_older
    return run(solver, name, model, seconds, dict(options))


def _run_newer(
    solver: Any, name: str, model: pyo.ConcreteModel, seconds: float | None, options: dict[str, Any]
) -> Solution:
    # The thread count is left alone, because HiGHS fixes it at the first solve of the process.
    if "rel_gap" not in solver.config:
        raise InputError(f"The solver {name} does not solve integer programs.")
    results = solver.solve(
        model,
        rel_gap=0.0,
        abs_gap=0.0,
        time_limit=seconds,
        solver_options=options,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    ending = results.termination_condition
    if ending == TerminationCondition.interrupted:  # SCIP and Gurobi take Ctrl-C for themselves
        raise KeyboardInterrupt
    if ending == TerminationCondition.provenInfeasible:
        return Solution("infeasible")
    solved = ending == TerminationCondition.convergenceCriteriaSatisfied
    if not solved and ending != TerminationCondition.maxTimeLimit:
        raise SolverError(f"The solver {name} ended with '{ending.name}'.")
    value = _real(results.incumbent_objective)
    if value is not None:
        for variable, level in results.solution_loader.get_vars().items():
            variable.set_value(level, skip_validation=True)
    return Solution("optimal" if solved else "time limit", value, _real(results.objective_bound))


def _run_older(
    solver: Any, name: str, model: pyo.ConcreteModel, seconds: float | None, options: dict[str, Any]
) -> Solution:
    """This interface guesses the ending from a log, so a search that was cut short proves nothing.

    CBC, for one, reports "infeasible" when its time runs out in preprocessing.
    """
    dialect, keys = DIALECTS.get(_maker(name)), {}
    if seconds is not None:
        keys["timelimit"] = seconds = math.ceil(seconds)  # GLPK takes whole seconds only
    if dialect:
        limit = {dialect.time_limit: seconds} if seconds else {}
        options = dict.fromkeys(dialect.gaps, 0.0) | limit | options
    if isinstance(solver, PersistentSolver):
        solver.set_instance(model)
    start = time.perf_counter()
    try:
        results = solver.solve(model, options=options, load_solutions=False, **keys)
    except subprocess.TimeoutExpired:  # Pyomo ends a program that overruns its limit
        return Solution("time limit")
    except ApplicationError as error:
        raise SolverError(f"The solver {name} failed: {error}.") from error
    ending, endings = results.solver.termination_condition, pyo.TerminationCondition
    late = seconds is not None and time.perf_counter() - start >= seconds
    if ending == endings.userInterrupt:
        raise KeyboardInterrupt
    if ending == endings.infeasible and not late:
        return Solution("infeasible")
    solved = ending == endings.optimal and len(results.solution) > 0 and not late
    stopped = (endings.maxTimeLimit, endings.feasible, endings.intermediateNonInteger)
    if not (solved or late or (seconds and ending in stopped)):
        raise SolverError(f"The solver {name} ended with '{ending.name}'.")
    found = ending in (endings.optimal, endings.feasible, endings.maxTimeLimit)
    if not (found and len(results.solution) and len(results.solution(0).variable)):
        return Solution("optimal" if solved else "time limit")
    results.solver.status = pyo.SolverStatus.ok  # or Pyomo warns of a stop that was asked for
    model.solutions.load_from(results)
    value = float(pyo.value(next(model.component_data_objects(pyo.Objective, active=True))))
    # Where the gaps could not be set, "optimal" allows for the solver's own.
    bound = _real(results.problem.lower_bound) if solved and dialect else None
    return Solution("optimal" if solved else "time limit", value, bound)


def _maker(name: str) -> str:
    return name.removeprefix("appsi_").partition("_")[0]


def _real(number: float | None) -> float | None:
    return None if number is None or not abs(number) < INFINITE else float(number)
