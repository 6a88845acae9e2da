"""The functions that judge designs and methods against the optimum, or make many runs."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from cordon.api.arguments import OnProgress, Path, Scenario, as_options, as_problem, as_workers
from cordon.experiments import compare as comparing
from cordon.experiments import frontier as trading_off
from cordon.experiments import reproduce as reproducing
from cordon.experiments import sweep as sweeping
from cordon.models.data.problem import Problem
from cordon.questions import verify as verifying
from cordon.questions.methods import Heuristic, Options, proving_method
from cordon.readers.scenario import load
from cordon.solvers.equilibrium.msa import MsaSettings
from cordon.support.crew import Workers
from cordon.support.errors import InputError


def verify(
    scenario: Scenario,
    design: Iterable[float],
    *,
    time_limit: float | None = None,
    on_progress: OnProgress = None,
) -> verifying.Verification:
    """Whether a design is feasible, and how far it is from the optimum."""
    problem = as_problem(scenario)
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
    problem, options = as_problem(scenario), as_options("exact", equilibrium, time_limit=time_limit)
    return comparing.compare(problem, methods, seeds, options, as_workers(workers))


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

    return sweeping.sweep(load_cell, plain, options, as_workers(workers))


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
    return trading_off.frontier(as_problem(scenario), budget, longest_wait, options)


def reproduce(*, seed: int = 0, workers: Workers | int | None = None) -> reproducing.Reproduction:
    """Recompute Tables 2 and 3 of the paper."""
    return reproducing.reproduce(load("nguyen-dupuis"), seed, as_workers(workers))
