"""The checks that a model passes before it is handed out: does a solver find the right value?"""

import math
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pyomo.repn import generate_standard_repn

from cordon.models.core import Model, design_of, exclude
from cordon.results.result import Result
from cordon.solvers.judging.record import Record
from cordon.solvers.milp import solve_milp
from cordon.solvers.milp_files import installed_file_solvers
from cordon.support.values import Design

SLOPPINESS = 1e-4  # ten times what any solver lets a row be broken by


def sealed_value(model: Model, result: Result, record: Record) -> float | None:
    """Seal the model against designs that would beat the proved optimum, and give its value."""
    optimum = _optimum(result)
    slack = 0.0 if result.objective is None else 1e-4 * optimum + 1e-6

    def is_wrong(design: Design, value: float) -> bool:
        if result.problem.objective.is_cost:
            return result.problem.required_cordon.cost(design) < optimum
        return design != result.design and value < optimum - slack

    return seal(model, is_wrong, record)


def seal(model: Model, is_wrong: Callable[[Design, float], bool], record: Record) -> float | None:
    """Exclude the wrong designs that a solver's tolerances could let in, and give the value left.

    That is None if the time ran out.
    """
    while record.seconds_left:
        sloppy: Any = model.clone()
        for name in ("side_constraint", "strong_duality"):
            for row in getattr(sloppy, name, {}).values():
                slack = SLOPPINESS * max(
                    1, *map(abs, generate_standard_repn(row.body).linear_coefs)
                )
                lower = None if row.lb is None else row.lb - slack
                row.set_value((lower, row.body, None if row.ub is None else row.ub + slack))
        solution = solve_milp(sloppy, time_limit=record.seconds_left)
        if solution.status == "infeasible":
            return math.inf
        if solution.status != "optimal" or solution.objective is None:
            break
        if not is_wrong(design := design_of(sloppy), solution.objective):
            return solution.objective
        exclude(model, design)
    return None


def try_model(
    model: Model, suffix: str, write: Callable[[Model, Path], None], seconds: float
) -> tuple[dict[str, float], list[str]]:
    """The value that each installed solver finds in the model's file, and those that give none."""
    solvers, values = installed_file_solvers(), {}
    with tempfile.TemporaryDirectory() as folder:
        write(model, draft := Path(folder, f"model{suffix.lower()}"))
        clock = Record(seconds)
        for done, (name, solver) in enumerate(solvers.items()):
            share = clock.seconds_left / (len(solvers) - done)
            if share and (value := solver(draft, share)) is not None:
                values[name] = value
    return values, [name for name in solvers if name not in values]


def missing_from(values: dict[str, float], result: Result) -> list[str]:
    """The solvers whose value is not the proved optimum."""
    return [name for name, value in values.items() if not agree(value, _optimum(result))]


def agree(value: float, other: float) -> bool:
    """By default a solver stops within 1e-4, and a total wait is proved to as much."""
    return math.isclose(value, other, rel_tol=2e-4, abs_tol=1e-5)


def _optimum(result: Result) -> float:
    return math.inf if result.objective is None else result.objective
