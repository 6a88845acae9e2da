"""A problem's Pyomo models, filled in and ready to read, change or export."""

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyomo.environ as pyo

from cordon.methods.options import Options
from cordon.models.core import Model
from cordon.models.curves import Curves
from cordon.models.cuts import LARGEST, Cut, tamed, without_repeats
from cordon.models.data.problem import Problem
from cordon.models.single_level import FAINT, single_level_model
from cordon.models.staffing import Formulation, staffing_program
from cordon.questions.formulating.confirm import (
    SLOPPINESS,
    agree,
    missing_from,
    seal,
    sealed_value,
    try_model,
)
from cordon.questions.solve import conclude, new_run, search
from cordon.results.result import Result
from cordon.solvers.exact.ranges import open_budget, useful_counts, useful_curves
from cordon.solvers.exact.separation import Separator
from cordon.solvers.judging.evaluator import Evaluator
from cordon.solvers.judging.record import Progress, Record
from cordon.solvers.milp import largest_coefficient
from cordon.support.errors import InputError, InputWarning, listing
from cordon.support.values import Design

MOST_COUNTS = 5000  # over all links and periods; Pyomo takes long to build more
SPECK = 1e-6  # of the largest revenue: what solvers' tolerance on a weight blurs anyway
FAINTS = (FAINT, 1e-5, 1e-4, 1e-3)  # the least weight in a cut, from the sharpest form on
CHECK_SECONDS = 10.0
UNCONFIRMED = (
    "There was no time to check the model with HiGHS. Its optimal value is a lower bound, which a "
    "solver's tolerances can leave below the optimum."
)
UNSEALED = (
    "There was no time to check the model with HiGHS. A solver's tolerances can let in a design "
    "that just breaks a side constraint or the budget."
)
NO_STAFFING = (
    "The staffing program is infeasible: without a cordon, {}. The problem itself may be feasible, "
    "since waits move traffic."
)
UNTRIED = (
    "The file was tried with each installed solver, but no answer came in time from {}. Compare "
    "the value found there with this result."
)
MISSED = (
    "The model is refused: its numbers are so far apart that the proved optimum is missed in it by "
    "{}."
)
DISPUTED = (
    "The model is refused: its numbers are so far apart that solvers do not find one value in it "
    "({}). Export the single-level model, which is checked against a proof."
)
UNCOMPARED = "No answer came in time from {}, so the file is not known to be solved rightly there."


def first_staffing_program(problem: Problem, formulation: str | Formulation) -> Model:
    """The staffing program for the inflows without a cordon."""
    Options("fixed-point").check(problem)
    model = staffing_program(problem, Evaluator(problem).inflows(), formulation, by_link=True)
    short = [
        f"link {entry.link} carries {model.inflow[i]:,.0f} veh/h and needs "
        f"{model.least_feasible[i]} checkpoints, but may have {entry.max_checkpoints}"
        for i, entry in zip(model.ENTRIES, problem.required_cordon, strict=True)
        if model.least_feasible[i] > entry.max_checkpoints
    ]

    def breaks_a_rule(design: Design, value: float) -> bool:
        return bool(problem.broken_rules(design))

    value = math.inf if short else seal(model, breaks_a_rule, Record(CHECK_SECONDS))
    if value is None:
        warnings.warn(UNSEALED, InputWarning, stacklevel=3)
    elif value == math.inf:
        names = listing(dict.fromkeys(rule.name for rule in problem.rules)) or "its formulation"
        why = "; ".join(short) or f"no counts that serve the inflows meet {names}"
        warnings.warn(NO_STAFFING.format(why), InputWarning, stacklevel=3)
    return model


def proof_model(
    problem: Problem,
    options: Options,
    on_progress: Callable[[Progress], None] | None = None,
    *,
    by_link: bool = False,
) -> tuple[Model, Result]:
    """The single-level model with the cuts of an `exact` search, and that search's result.

    The model's value is a lower bound. If the search ended in a proof, it is the optimum.
    """
    proof = _Proof(problem, options, on_progress)
    model = proof.model(by_link)
    is_unconfirmed = proof.is_settled and not proof.confirm(model)
    return model, proof.noted(UNCONFIRMED) if is_unconfirmed else proof.result


def write_proof_model(
    problem: Problem,
    options: Options,
    on_progress: Callable[[Progress], None] | None,
    path: Path,
    write: Callable[[Model, Path], None],
) -> Result:
    """Write the sharpest form of the proof's model that no installed solver gets wrong."""
    proof, missing = _Proof(problem, options, on_progress), list[str]()
    for faint in FAINTS:
        model = proof.model(by_link=True, faint=faint)
        if not (proof.is_settled and proof.confirm(model)):
            if missing:
                break
            write(model, path)
            return proof.noted(UNCONFIRMED) if proof.is_settled else proof.result
        values, silent = try_model(model, path.suffix, write, proof.clock().time_limit)
        if not (missing := missing_from(values, proof.result)):
            write(model, path)
            return proof.noted(UNTRIED.format(" or ".join(silent))) if silent else proof.result
        proof.loosen_cuts()
    raise InputError(MISSED.format(" and ".join(missing)))


def write_agreed_model(model: Model, path: Path, write: Callable[[Model, Path], None]) -> None:
    """Write a model whose value no proof gives, unless the installed solvers differ on it."""
    values, silent = try_model(model, path.suffix, write, CHECK_SECONDS)
    if not all(agree(one, other) for one in values.values() for other in values.values()):
        answers = (f"{name}: {_in_words(value)}" for name, value in values.items())
        raise InputError(DISPUTED.format(", ".join(answers)))
    write(model, path)
    if silent:
        warnings.warn(UNCOMPARED.format(" or ".join(silent)), InputWarning, stacklevel=3)


def _in_words(value: float) -> str:
    return "gave up" if math.isnan(value) else "infeasible" if value == math.inf else f"{value:g}"


class _Proof:
    """An `exact` search, and the models that restate it."""

    def __init__(
        self, problem: Problem, options: Options, on_progress: Callable[[Progress], None] | None
    ) -> None:
        evaluator, self.result, self._cuts = search_for_cuts(problem, options, on_progress)
        budget = open_budget(evaluator, ties=True)
        check_counts(problem, useful_counts(problem, budget))
        self._problem, self._record = problem, evaluator.record
        doubt, is_cost = evaluator.record.cheapest_doubt, problem.objective.is_cost
        self.is_settled = _is_settled(self.result, doubt)
        self._beaten = [
            verdict.design
            for verdict in evaluator.verdicts.values()
            if (verdict.cost < doubt if is_cost else self.is_settled)
            and not (verdict.feasible if is_cost else verdict.design == self.result.design)
        ]
        self._curves = without_specks(useful_curves(Evaluator(problem), budget, ties=False))

    def model(self, by_link: bool, faint: float = FAINT) -> Model:
        problem, result = self._problem, self.result
        model = single_level_model(
            problem, self._curves, self._cuts, self._beaten, by_link=by_link, faint=faint
        )
        if not problem.objective.is_cost and result.design and result.objective is not None:
            _state_total_wait(model, result.design, result.objective)
        refuse_bad_scale(model)
        return model

    def loosen_cuts(self) -> None:
        """Give each more room and a new place, since a solver's slip often hangs on their order."""
        self._cuts = tamed(reversed(self._cuts))

    def confirm(self, model: Model) -> bool:
        """Seal the model, and see that HiGHS finds the optimum in it. False if time ran out."""
        value = None if self.result.stopped else sealed_value(model, self.result, self.clock())
        optimum = self.result.objective
        if value is not None and optimum is not None and value > (1 + 1e-4) * optimum + 1e-6:
            raise InputError(MISSED.format("HiGHS"))
        return value is not None

    def clock(self) -> Record:
        """The time for one check."""
        return Record(min(CHECK_SECONDS, self._record.seconds_left + 1e-3))

    def noted(self, note: str) -> Result:
        return replace(self.result, notes=(*self.result.notes, note))


def _is_settled(result: Result, doubt: float) -> bool:
    """Whether the search left no design open, though rounding may blur a tiny total wait."""
    if result.status == "feasible" and result.objective is not None:
        return (
            result.problem.objective.is_total_wait
            and not result.stopped
            and doubt > result.objective
        )
    return result.status in ("optimal", "infeasible")


def search_for_cuts(
    problem: Problem, options: Options, on_progress: Callable[[Progress], None] | None = None
) -> tuple[Evaluator, Result, list[Cut]]:
    run = new_run(problem, options, on_progress)
    run.cuts = []
    search(run)
    result = conclude(run)
    # The search's first bound rests on the traffic that must cross, and can be the whole proof.
    crossing = Separator(Evaluator(problem))
    for period in range(len(problem.demands)):
        crossing.crossing(np.ones(len(run.evaluator.cordon)), period)
    return run.evaluator, result, without_repeats(tamed(crossing.cuts) + run.cuts)


def check_counts(problem: Problem, counts: Iterable[range]) -> None:
    if (size := sum(map(len, counts)) * len(problem.demands)) > MOST_COUNTS:
        raise InputError(
            f"The model would have {size:,} counts to choose from: lower max_checkpoints."
        )


def without_specks(curves: Curves) -> Curves:
    """Round revenues down that a solver could not tell from 0 beside the largest.

    They distort GLPK's scaling so far that it has called feasible models infeasible.
    """
    revenue, speck = curves.revenue, SPECK * np.abs(curves.revenue).max()
    rounded = np.where(revenue < 0, -speck, 0.0)
    return replace(curves, revenue=np.where(np.abs(revenue) < speck, rounded, revenue))


def _state_total_wait(m: Model, design: Design, total_wait: float) -> None:
    """The curves understate the queues a little, so the best design is given its true value.

    That is a term of the objective, because GLPK's presolve drops a bound below 0.001.
    """
    m.total_wait.deactivate()
    m.is_best, m.other_waiting = pyo.Var(bounds=(0, 1)), pyo.Var(domain=pyo.NonNegativeReals)
    waiting = m.other_waiting + (total_wait * m.is_best if total_wait > SLOPPINESS**2 else 0)
    m.least_waiting = pyo.Objective(expr=waiting)
    m.modelled_waiting = pyo.Constraint(expr=waiting >= m.total_wait.expr)
    changes = sum(1 - m.exactly[pair] for pair in zip(m.ENTRIES, design, strict=True))
    m.best_design = pyo.Constraint(expr=m.is_best >= 1 - changes)


def refuse_bad_scale(model: Model) -> None:
    size, name = largest_coefficient(model)
    if size > LARGEST:
        raise InputError(
            f"The model is refused: {name} has a coefficient of {size:.0e}, and with "
            f"more than {LARGEST:.0e} solvers give wrong optima. Some allowed design sends far "
            "more traffic down a road than its capacity, often by closing another. Raise "
            "min_checkpoints, or lower that road's max_checkpoints."
        )
