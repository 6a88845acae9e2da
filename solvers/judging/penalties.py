"""The violation of a design that has no equilibrium to measure it by.

Every overload is below a design that cuts trips off, and that is below one that breaks a rule. So
a search that lowers the violation first meets the rules, then opens routes, then serves the flows.
"""

from collections.abc import Iterable

import numpy as np

from cordon.models.data.problem import Problem
from cordon.solvers.equilibrium.base import EquilibriumSolver
from cordon.solvers.judging.crossing import least_crossings
from cordon.support.values import Design


def cut_off_penalty(
    problem: Problem, design: Design, solvers: Iterable[EquilibriumSolver]
) -> float:
    """It grows with the traffic that needs a closed link, and by 1 for each closed link."""
    closed = np.equal(design, 0).astype(float)
    stranded = max(least_crossings(solver, closed) for solver in solvers)
    return _above_any_overload(problem) + stranded + float(closed.sum())


def rule_penalty(problem: Problem, design: Design) -> float:
    """It grows with the checkpoints by which the limits on counts and the rules are missed."""
    links = zip(problem.required_cordon, design, strict=True)
    outside = sum(max(e.min_checkpoints - n, n - e.max_checkpoints, 0) for e, n in links)
    matrix, limits = problem.side_rows
    excess = float(np.maximum(matrix @ design - limits, 0.0).sum())
    return _above_any_overload(problem) * (3 + outside + excess)


def _above_any_overload(problem: Problem) -> float:
    """At worst, every trip takes every entry link."""
    trips = max(float(demand.trips.sum()) for demand in problem.demands)
    return len(problem.required_cordon) * (trips + 1)
