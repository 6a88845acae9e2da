"""A design that would meet the standards, if checkpoints were not limited."""

from dataclasses import replace

import numpy as np

from cordon.models.data.objective import Objective
from cordon.models.data.problem import Problem
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.record import Record
from cordon.support.limits import MAX_CHECKPOINTS
from cordon.support.values import Design

ROUNDS = 30


def unlimited_design(problem: Problem, record: Record) -> Design | None:
    """A feasible design once greatest counts, side constraints and the budget are set aside."""
    cordon = problem.required_cordon.with_values(max_checkpoints=MAX_CHECKPOINTS)
    free = replace(problem, cordon=cordon, constraints=(), objective=Objective())
    evaluator = Evaluator(free, record=record)
    inflows = evaluator.inflows()
    design = tuple(max(entry.min_checkpoints, 1) for entry in cordon)
    for _ in range(ROUNDS):
        design = tuple(map(max, design, free.least_counts(inflows)))
        if max(design) > MAX_CHECKPOINTS:
            break
        if (verdict := evaluator(design)).feasible:
            return design
        inflows = np.array(verdict.period_inflows)
    return None
