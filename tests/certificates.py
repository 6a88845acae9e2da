"""Problems that a certificate covers, and their answers by enumeration."""

import itertools
import json
import math
from dataclasses import replace

from families import FAMILIES, family_problem, with_options

from cordon import Cordon, Evaluator
from cordon.solvers.certificate.writer import certify
from cordon.solvers.judging.record import Record


def covered_problem(seed):
    """Every other round of the families has random standards, periods and a budget."""
    problem = family_problem(seed)
    if seed // len(FAMILIES) % 2 == 0:
        return problem
    problem = with_options(problem, seed)
    entries = (
        replace(entry, standards=(), max_wait=20) if entry.standards else entry
        for entry in problem.cordon
    )
    return problem.with_cordon(Cordon(entries)).with_objective("cost", problem.objective.budget)


def enumerated(problem):
    """The cheapest feasible design and its cost, which is infinite if there is none."""
    judge, cordon = Evaluator(problem), problem.cordon
    designs = sorted(itertools.product(*(entry.counts for entry in cordon)), key=cordon.steps)
    best = next((design for design in designs if judge(design).feasible), None)
    return best, math.inf if best is None else cordon.cost(best)


def certificate_of(problem):
    return json.loads(certify(problem, *enumerated(problem), Record()).content)
