"""A certificate for a design and a bound that a search has found, checked before it is given."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from cordon import checker
from cordon.models.data.problem import Problem
from cordon.solvers.certificate.document import document
from cordon.solvers.certificate.relaxation import Row
from cordon.solvers.certificate.search import Search
from cordon.solvers.certificate.statement import statement
from cordon.solvers.certificate.steps import Inequality, Step
from cordon.solvers.certificate.witnesses import Witnesses
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.record import Record, Stop
from cordon.support.errors import RunError
from cordon.support.interrupts import faithful_interrupts
from cordon.support.values import Design

TOO_DEAR: list[Step] = [Inequality([(0, 1)], [], None)]  # the fewest checkpoints exceed the level


class Certified(NamedTuple):
    """`stopped` and the `shortfalls` say why less is `proved` than was asked for."""

    content: bytes
    proved: checker.Proved
    stopped: str | None
    shortfalls: list[str]


def certify(problem: Problem, design: Design | None, bound: float, record: Record) -> Certified:
    """`bound` is infinite if no design is feasible. `record` may stop the proof of it early."""
    stated, cordon, shortfalls = statement(problem), problem.required_cordon, []
    witnesses = Witnesses(Evaluator(problem))
    solved = [witnesses.of_design(design, t) for t in range(len(problem.demands))] if design else []
    equilibria = [witness.flow for witness in solved if witness]
    try:
        checker.check(document(stated, design, 0, equilibria, TOO_DEAR, witnesses.routes))
    except checker.NotProved as fault:
        shortfalls.append(f"The certificate leaves out the design, because {fault}.")
        design, equilibria = None, []

    witnesses.evaluator.record = record
    dearest = cordon.steps([entry.max_checkpoints for entry in cordon])
    dearest = int(min(dearest, problem.objective.budget_steps(cordon)))
    target = dearest if bound == math.inf else round(Fraction(bound) / cordon.cost_unit) - 1
    proofs, stopped = _proofs(witnesses, stated, min(target, dearest), shortfalls)
    for level, steps in reversed(proofs):
        proved = math.inf if level >= dearest else (level + 1) * cordon.cost_unit
        content = document(stated, design, proved, equilibria, steps, witnesses.routes)
        try:
            return Certified(content, checker.check(content), stopped, shortfalls)
        except (checker.NotProved, checker.Unreadable) as fault:
            shortfalls.append(f"The checker refused a bound of {float(proved):g}: {fault}.")
    raise RunError(f"No certificate could be written. {shortfalls[-1]}")


def _proofs(
    witnesses: Witnesses, stated: dict[str, Any], target: int, shortfalls: list[str]
) -> tuple[list[tuple[int, list[Step]]], str | None]:
    """Rising levels with their steps, and what stopped the search short of the `target`."""
    cordon, record = witnesses.evaluator.cordon, witnesses.evaluator.record
    cheapest = cordon.steps([entry.min_checkpoints for entry in cordon])
    proofs = [(cheapest - 1, TOO_DEAR)]
    if target < cheapest:
        return proofs, None
    try:
        with faithful_interrupts(record.interrupt):
            search = Search(witnesses, [_row(**each) for each in stated["constraints"]], target)
            for level in _levels(cheapest, target, max(*cordon.cost_steps, 1)):
                steps = search.prove(level)
                proofs.append((search.level, steps))
                record.raise_bound(float((search.level + 1) * cordon.cost_unit))
                if search.withstood:
                    counts = ",".join(map(str, search.withstood))
                    shortfalls.append(f"The certificate could not rule out the design {counts}.")
                    break
    except Stop as stop:
        return proofs, str(stop)
    except KeyboardInterrupt:
        return proofs, "interrupt"
    return proofs, None


def _levels(lowest: int, target: int, stride: int) -> list[int]:
    """Each halves the distance to the target, and takes far less work than the next.

    So a search that is stopped has a good bound, and one that is not has lost little.
    """
    levels = [target]
    while target - stride >= lowest:
        levels.append(target - stride)
        stride *= 2
    return levels[::-1]


def _row(coefficients: list[float], at_most: float) -> Row:
    size = max(map(abs, [at_most, *coefficients]))
    return Row(np.array(coefficients), at_most + float(checker.TOLERANCE) * size)
