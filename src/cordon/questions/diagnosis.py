"""Why a problem has no feasible design, and what would help."""

import math

import numpy as np

from cordon.models.data.problem import Problem
from cordon.questions.evaluate import evaluate_design
from cordon.solvers.judging.crossing import least_crossings
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.record import Record
from cordon.solvers.rounding import nearest_design
from cordon.support.errors import listing
from cordon.support.limits import MAX_CHECKPOINTS
from cordon.support.values import Design

ROUNDS = 30


def explain_infeasibility(problem: Problem, record: Record) -> list[str]:
    """Each remedy named is one that a design was found to be feasible with."""
    cordon = problem.required_cordon
    most = tuple(entry.max_checkpoints for entry in cordon)
    names = listing(dict.fromkeys(constraint.name for constraint in problem.constraints))
    if (fullest := nearest_design(problem, most)) is None:
        return [f"No counts within their limits meet the side constraints ({names}). Loosen one."]
    evaluator = Evaluator(problem, record=record)
    evaluation = evaluate_design(evaluator, fullest)
    counts = ",".join(map(str, fullest))
    allowed = "allowed" if fullest == most else f"that fit {names}"
    lines = [f"With the most checkpoints {allowed}, {counts}: {'; '.join(evaluation.reasons)}."]
    must_cross = least_crossings(evaluator.precise, np.ones(len(cordon)))
    if must_cross > (served := evaluator.capacities(most).sum()):
        lines.append(
            f"{must_cross:,.0f} veh/h must cross the cordon, and at their greatest counts the "
            f"entry links serve {served:,.0f} within the wait limits."
        )
    if evaluation.max_wait is not None and evaluation.converged:
        enough = math.ceil(100 * evaluation.max_wait) / 100
        lines.append(f"A max_wait of {enough:g} min would make that design feasible.")
    if design := _unlimited_design(problem, record):
        raised = [
            f"{count} on entry link {entry.link}"
            for entry, count in zip(cordon, design, strict=True)
            if count > entry.max_checkpoints
        ]
        changes = [f"max_checkpoints of {listing(raised, 30)}"] if raised else []
        for rule in problem.constraints:
            if any(np.dot(row, design) > limit for row, limit in rule.rows(cordon)):
                used = sum(v * design[cordon.position(k)] for k, v in rule.coefficients.items())
                changes.append(f"{rule.name} at {used:g}")
        lines.append(f"With {' and '.join(changes)}, {','.join(map(str, design))} is feasible.")
    return lines


def _unlimited_design(problem: Problem, record: Record) -> Design | None:
    """A feasible design once greatest counts and side constraints are set aside."""
    cordon = problem.required_cordon.with_values(max_checkpoints=MAX_CHECKPOINTS)
    evaluator = Evaluator(Problem(problem.network, problem.demand, cordon), record=record)
    inflows = evaluator.equilibrium(evaluator.precise.roads).flow[problem.entry_positions].tolist()
    design = tuple(max(entry.min_checkpoints, 1) for entry in cordon)
    for _ in range(ROUNDS):
        design = tuple(map(max, design, cordon.least_counts(inflows)))
        if max(design) > MAX_CHECKPOINTS:
            break
        if (verdict := evaluator(design)).feasible:
            return design
        inflows = verdict.inflows
    return None
