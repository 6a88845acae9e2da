"""Where a search can begin. Our heuristics and a user's call the same functions.

A cheap design keeps every wait near its limit, so the first design staffs the inflows that a toll
of that limit brings about.
"""

from collections.abc import Iterable
from functools import cache, partial

import numpy as np

from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.verdict import Verdict
from cordon.support.limits import MAX_CHECKPOINTS
from cordon.support.values import Design, number

STAFFING_ROUNDS = 20


def first_design(evaluator: Evaluator) -> Verdict | None:
    """Staff the inflows under a toll, and add checkpoints wherever the equilibrium needs more.

    The result may be infeasible. It is None if the rules allow no design.
    """
    problem, cordon = evaluator.problem, evaluator.cordon
    if not evaluator.verdicts:
        evaluator.start = "design from tolls"
    tolls = np.array([entry.usual_wait for entry in cordon])
    wanted, verdict = problem.least_counts(evaluator.inflows(tolls, gap=1e-6)), None
    # Under side constraints each is an integer program, and the rounds soon repeat themselves.
    nearest = cache(partial(nearest_allowed, evaluator))
    for _ in range(STAFFING_ROUNDS):
        if (design := nearest(tuple(wanted))) is None:
            return None
        verdict = evaluator(design)
        if verdict.feasible:
            break
        needed = problem.least_counts(verdict.period_inflows) or [1] * len(cordon)
        wanted = [max(pair) for pair in zip(design, needed, strict=True)]
    return verdict


def nearest_allowed(evaluator: Evaluator, counts: Iterable[float]) -> Design | None:
    """The design nearest to the rounded `counts` that keeps every rule, if any does.

    It solves no equilibrium, so the design need not be feasible.
    """
    whole = (round(number(count, "A count", signed=True)) for count in counts)
    wanted = evaluator.cordon.check(min(max(count, 0), MAX_CHECKPOINTS) for count in whole)
    from cordon.solvers.rounding import nearest_design  # Pyomo takes a second to load

    return nearest_design(evaluator.problem, wanted, record=evaluator.record)
