"""One function for each command. A scenario is a `Problem`, a file or a bundled example's name."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from cordon.experiments import compare as comparing
from cordon.experiments import frontier as trading_off
from cordon.experiments import reproduce as reproducing
from cordon.experiments import sweep as sweeping
from cordon.heuristics.genetic import GaSettings
from cordon.models.data.problem import Problem
from cordon.questions import assign as assignment
from cordon.questions import export as exporting
from cordon.questions import solve as solving
from cordon.questions import verify as verifying
from cordon.questions.check import Inspection, inspect
from cordon.questions.evaluate import Evaluation, evaluate_design
from cordon.questions.methods import Heuristic, Options, proving_method
from cordon.questions.result import Result
from cordon.readers.scenario import load
from cordon.solvers.equilibrium.base import DEFAULT_GAP
from cordon.solvers.equilibrium.msa import MsaSettings
from cordon.solvers.judging.record import Progress, Record
from cordon.support.crew import Workers
from cordon.support.errors import InputError
from cordon.writers.model_files import program_path, write_program

Path: TypeAlias = str | os.PathLike[str]
Scenario: TypeAlias = Problem | Path
OnProgress: TypeAlias = Callable[[Progress], None] | None


def _problem(scenario: Scenario) -> Problem:
    return scenario if isinstance(scenario, Problem) else load(scenario)


def _workers(workers: Workers | int | None) -> Workers:
    return workers if isinstance(workers, Workers) else Workers(workers)


def _options(
    method: str | GaSettings | Heuristic, equilibrium: str | MsaSettings, **rest: Any
) -> Options:
    if isinstance(method, GaSettings):
        method, rest["ga"] = "ga", method
    if isinstance(equilibrium, MsaSettings):
        equilibrium, rest["msa"] = "msa", equilibrium
    return Options(method, equilibrium, **rest)


def solve(
    scenario: Scenario,
    method: str | GaSettings | Heuristic = "exact",
    *,
    equilibrium: str | MsaSettings = "precise",
    time_limit: float | None = None,
    gap: float = 0.0,
    seed: int = 0,
    all_optimal: bool = False,
    solver: str = "highs",
    formulation: str = "bounds",
    threads: int = 1,
    on_progress: OnProgress = None,
    workers: Workers | int | None = None,
) -> Result:
    """Find the best feasible design: the cheapest, unless the scenario has another objective.

    `method` is a name, the settings of a GA, or a function of an `Evaluator` and a NumPy random
    generator. `time_limit` in seconds, a relative `gap` and Ctrl-C each end the search with its
    best design and a valid bound. `solver` serves "outer-approximation" and "fixed-point", and
    `formulation` the latter. "exact" shares its tree among `workers`.
    """
    limits = {"time_limit": time_limit, "gap": gap, "all_optimal": all_optimal}
    tools = {"solver": solver, "formulation": formulation, "threads": threads}
    options = _options(method, equilibrium, seed=seed, **limits, **tools)
    return solving.solve(_problem(scenario), options, on_progress, workers=_workers(workers))


def evaluate(
    scenario: Scenario, design: Iterable[float], *, equilibrium: str | MsaSettings = "precise"
) -> Evaluation:
    """The inflows and true waits of one design, as a list in link order or a dict by link."""
    evaluator = _options("exact", equilibrium).evaluator(_problem(scenario), Record())
    return evaluate_design(evaluator, design)


def assign(
    scenario: Scenario, *, gap: float = DEFAULT_GAP, threads: int = 1, period: str | None = None
) -> assignment.Assignment:
    """The equilibrium without checkpoints; of one `period`, if the scenario has any."""
    return assignment.assign(_problem(scenario), gap, threads, period=period)


def check(scenario: Scenario) -> Inspection:
    """What was read, and what looks wrong with it."""
    return inspect(_problem(scenario))


def verify(
    scenario: Scenario,
    design: Iterable[float],
    *,
    time_limit: float | None = None,
    on_progress: OnProgress = None,
) -> verifying.Verification:
    """Whether a design is feasible, and how far it is from the optimum."""
    problem = _problem(scenario)
    options = Options(proving_method(problem), time_limit=time_limit)
    return verifying.verify(problem, design, options, on_progress)


def compare(
    scenario: Scenario,
    methods: Sequence[str | Heuristic] = comparing.USUAL_METHODS,
    *,
    seeds: int = 10,
    equilibrium: str | MsaSettings = "precise",
    time_limit: float | None = 300.0,
    workers: Workers | int | None = None,
) -> comparing.Comparison:
    """Run each method, the GA and functions with seeds 0, 1, … `time_limit` is for one run."""
    problem, options = _problem(scenario), _options("exact", equilibrium, time_limit=time_limit)
    return comparing.compare(problem, methods, seeds, options, _workers(workers))


def sweep(
    scenario: Path,
    vary: Mapping[str, Iterable[Any]],
    method: str | Heuristic = "exact",
    *,
    overrides: Mapping[str, Any] | None = None,
    equilibrium: str = "precise",
    time_limit: float | None = None,
    seed: int = 0,
    workers: Workers | int | None = None,
) -> sweeping.Sweep:
    """Solve for every combination of values.

    `vary` takes scenario keys, such as "demand.scale" or "ga.mutation", and also "method", "seed",
    "equilibrium" and "formulation".
    """
    if isinstance(scenario, Problem):
        raise InputError(
            "A sweep varies the keys of a scenario file. Write one with save_scenario."
        )
    plain = {key: [getattr(v, "item", lambda v=v: v)() for v in each] for key, each in vary.items()}
    options = Options(method, equilibrium, time_limit=time_limit, seed=seed)

    def load_cell(values: Mapping[str, Any]) -> Problem:
        return load(scenario, {**(overrides or {}), **values})

    return sweeping.sweep(load_cell, plain, options, _workers(workers))


def frontier(
    scenario: Scenario,
    *,
    budget: float | None = None,
    longest_wait: float | None = None,
    time_limit: float | None = None,
) -> trading_off.Frontier:
    """For each cost, the design with the shortest longest wait; for a `budget`, that one point.

    The scenario's wait limits are set aside. Waits above `longest_wait`, an hour by default, are
    not looked at. A scenario that minimises total wait keeps its limits, and gets the least total
    wait for each cost instead.
    """
    options = Options(time_limit=time_limit)
    return trading_off.frontier(_problem(scenario), budget, longest_wait, options)


def reproduce(*, seed: int = 0, workers: Workers | int | None = None) -> reproducing.Reproduction:
    """Recompute Tables 2 and 3 of the paper."""
    return reproducing.reproduce(load("nguyen-dupuis"), seed, _workers(workers))


def export(
    scenario: Scenario,
    file: Path,
    model: str = "single-level",
    *,
    formulation: str = "bounds",
    time_limit: float | None = None,
    on_progress: OnProgress = None,
) -> Result | None:
    """Write a model to an .lp or .mps file.

    "staffing" is the staffing program for the inflows without a cordon. "single-level" holds the
    cuts of an exact search, whose result is returned.
    """
    if model not in ("single-level", "staffing"):
        raise InputError(f"The model is single-level or staffing, not {model!r}.")
    path, problem = program_path(file), _problem(scenario)
    if model == "staffing":
        write_program(exporting.first_staffing_program(problem, formulation), path)
        return None
    options = Options(time_limit=time_limit)
    program, result = exporting.proof_model(problem, options, on_progress, by_link=True)
    write_program(program, path)
    return result
