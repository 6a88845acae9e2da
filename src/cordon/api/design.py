"""The functions that ask one question of one problem."""

from collections.abc import Callable, Iterable

from cordon.api.arguments import (
    MethodLike,
    OnProgress,
    Path,
    Scenario,
    as_options,
    as_problem,
    as_workers,
)
from cordon.methods.options import Options, OwnCode
from cordon.methods.unused import warn_of_unused_options
from cordon.models.staffing import Formulation
from cordon.questions import assign as assignment
from cordon.questions import locate as locating
from cordon.questions import meter as metering
from cordon.questions import solve as solving
from cordon.questions.check import Inspection, inspect, warn_of_units
from cordon.questions.evaluate import Evaluation, evaluate_design
from cordon.questions.formulating import export as exporting
from cordon.questions.formulating.formulate import check_model, formulate
from cordon.questions.verifying.certify import certificate_path, certified
from cordon.results.located import Located
from cordon.results.result import Result
from cordon.solvers.additions import Customise
from cordon.solvers.equilibrium.base import DEFAULT_GAP
from cordon.solvers.equilibrium.msa import MsaSettings
from cordon.solvers.judging.record import Record
from cordon.support.errors import InputError
from cordon.support.values import Id
from cordon.support.workers import Workers
from cordon.writers.model_files import program_path, write_program


def solve(
    scenario: Scenario,
    method: MethodLike = "exact",
    *,
    equilibrium: str | MsaSettings = "precise",
    time_limit: float | None = None,
    gap: float = 0.0,
    seed: int = 0,
    all_optimal: bool = False,
    solver: str = "highs",
    formulation: str | Formulation = "bounds",
    threads: int = 1,
    on_progress: OnProgress = None,
    workers: Workers | int | None = None,
    customise: Customise | None = None,
    certificate: Path | None = None,
) -> Result:
    """Find the best feasible design: the cheapest, unless the scenario has another objective.

    `method` is a name, the settings of a GA, or a function of an `Evaluator` and a NumPy random
    generator. `time_limit` in seconds, a relative `gap` and Ctrl-C each end the search with its
    best design and a valid bound. "exact" shares its tree among `workers`.

    "outer-approximation", "fixed-point" and "kkt" give their Pyomo models to `solver`, and first
    to `customise`, which may add to them. `formulation` is that of the staffing program in
    "fixed-point". An option that the method does not use draws a warning.

    With `certificate`, a proof that `audit` can check is written to that file.
    """
    if customise is not None and not callable(customise):
        raise InputError(f"customise is a function that takes a Pyomo model, not {customise!r}.")
    limits = {"time_limit": time_limit, "gap": gap, "all_optimal": all_optimal}
    own = OwnCode(customise, formulation if callable(formulation) else None)
    named = "bounds" if own.formulation else formulation
    tools = {"solver": solver, "formulation": named, "threads": threads}
    options = as_options(method, equilibrium, seed=seed, **limits, **tools)
    warn_of_unused_options(options, workers := as_workers(workers), own)
    problem = as_problem(scenario)
    if "units" in problem.scenario:  # it was read from files
        warn_of_units(problem)
    path = None if certificate is None else certificate_path(certificate, problem, options, own)
    result = solving.solve(problem, options, on_progress, workers=workers, own=own)
    return result if path is None else certified(result, path, on_progress)


def locate(
    scenario: Scenario,
    *,
    time_limit: float | None = None,
    threads: int = 1,
    on_progress: OnProgress = None,
) -> Located:
    """Find the cheapest design of any cordon that the scenario's [location] allows.

    `time_limit` in seconds and Ctrl-C each end the search with its best design and a valid bound.
    """
    options, problem = Options(time_limit=time_limit, threads=threads), as_problem(scenario)
    if "units" in problem.scenario:
        warn_of_units(problem)
    return locating.locate(problem, options, on_progress)


def evaluate(
    scenario: Scenario, design: Iterable[float], *, equilibrium: str | MsaSettings = "precise"
) -> Evaluation:
    """The inflows and true waits of one design, as a list in link order or a dict by link."""
    evaluator = as_options("exact", equilibrium).evaluator(as_problem(scenario), Record())
    return evaluate_design(evaluator, design)


def meter(
    scenario: Scenario,
    design: Iterable[float],
    *,
    origins: Iterable[Id] | None = None,
    period: str | None = None,
    gap: float = 0.005,
    time_limit: float | None = None,
    on_progress: Callable[[metering.MeterProgress], None] | None = None,
) -> metering.Metering:
    """Admit the most trips for which the design meets its standards, with an upper bound.

    Only the `origins` hold trips back; by default all may. With periods, name one `period`.
    The search ends at the relative `gap`, at the `time_limit` in seconds or on Ctrl-C. Without a
    time limit, it ends after a set amount of work.
    """
    problem = as_problem(scenario)
    return metering.meter(problem, design, origins, period, gap, time_limit, on_progress)


def assign(
    scenario: Scenario, *, gap: float = DEFAULT_GAP, threads: int = 1, period: str | None = None
) -> assignment.Assignment:
    """The equilibrium without checkpoints; of one `period`, if the scenario has any."""
    return assignment.assign(as_problem(scenario), gap, threads, period=period)


def check(scenario: Scenario) -> Inspection:
    """What was read, and what looks wrong with it."""
    return inspect(as_problem(scenario))


def export(
    scenario: Scenario,
    file: Path,
    model: str = "single-level",
    *,
    formulation: str | Formulation = "bounds",
    time_limit: float | None = None,
    on_progress: OnProgress = None,
) -> Result | None:
    """Write a model to an .lp or .mps file.

    "staffing" is the staffing program for the inflows without a cordon. "single-level" holds the
    cuts of an exact search, whose result is returned. "kkt" is the textbook's approximation.
    """
    check_model(model, formulation=formulation != "bounds", time_limit=time_limit is not None)
    path, problem = program_path(file), as_problem(scenario)
    result = None
    if model == "staffing":
        program = exporting.first_staffing_program(problem, formulation)
    elif model == "kkt":
        program = formulate(problem, model)
    else:
        options = Options(time_limit=time_limit)
        program, result = exporting.proof_model(problem, options, on_progress, by_link=True)
    write_program(program, path)
    return result
