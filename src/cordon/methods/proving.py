"""The methods that prove, each started from the design that local search finds."""

from functools import partial

import numpy as np

from cordon.heuristics.annealing import annealing_steps
from cordon.heuristics.local_search import local_search
from cordon.models.cuts import Cut
from cordon.solvers.exact.branch_and_cut import branch_and_cut
from cordon.solvers.exact.outer_approximation import outer_approximation
from cordon.solvers.judging.evaluator import Evaluator
from cordon.storage.proofs import ProofStore
from cordon.support.workers import Workers

FIRST_PATIENCE = 5e6  # units of work, some seconds: a proof goes on to improve its first design


def exact(
    evaluator: Evaluator,
    rng: np.random.Generator,
    all_optimal: bool,
    equilibrium: str,
    workers: Workers,
    cuts: list[Cut] | None,
    descends: bool,
) -> None:
    store = None
    if workers.folder is not None and not evaluator.problem.holds_functions:
        inputs = {"problem": evaluator.problem.fingerprint, "all_optimal": all_optimal}
        store = ProofStore(workers.folder, inputs, equilibrium)
    branch_and_cut(
        evaluator,
        partial(local_search, evaluator, FIRST_PATIENCE) if descends else lambda: None,
        all_optimal,
        cuts,
        improver=annealing_steps(evaluator, rng),
        workers=workers,
        store=store,
    )


def outer(evaluator: Evaluator, all_optimal: bool, solver: str) -> None:
    local_search(evaluator, FIRST_PATIENCE)
    outer_approximation(evaluator, all_optimal, solver)
