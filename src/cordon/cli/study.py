"""The commands that run experiments."""

from __future__ import annotations

from contextlib import suppress
from typing import Annotated, Any

import typer

from cordon.cli import options as o
from cordon.cli.console import check_folder, prepare, present, progress_line
from cordon.cli.judging import compare, library, study_workers, verify
from cordon.support.errors import InputError, RunError


def sweep(
    scenario: o.Scenario,
    vary: Annotated[
        list[str],
        typer.Option(metavar="KEY=V1,V2", help="A scenario key, or method, seed or equilibrium."),
    ],
    method: o.Method = "exact",
    equilibrium: o.Equilibrium = "precise",
    time_limit: o.TimeLimit = None,
    seed: o.Seed = 0,
    count: o.WorkerCount = None,
    scheduler: o.Scheduler = None,
    settings: o.Set = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Solve for every combination of values. With --out, a sweep that was stopped resumes."""
    from cordon.api import studies as api
    from cordon.readers.scenario import load

    grid = dict(map(_varied, vary))
    if len(grid) < len(vary):
        raise InputError("A key is given to --vary twice. List all its values once.")
    fixed, inputs = o.overrides(settings), None
    if out is not None:
        with suppress(InputError):  # the sweep reports that, for the runs that it concerns
            inputs = load(scenario, fixed)
        check_folder(out, inputs)
    with study_workers(count, scheduler, out) as workers:
        result = api.sweep(
            scenario,
            grid,
            method,
            overrides=fixed,
            equilibrium=equilibrium,
            time_limit=time_limit,
            seed=seed,
            workers=workers,
        )
    present(result, as_json, out)
    if result.failed:
        raise RunError("Some runs failed. The result gives each one's error.")


def _varied(item: str) -> tuple[str, list[Any]]:
    from cordon.readers.keys.scenario_file import parse_value

    key, text = o.key_and_text(item, "--vary")
    values = parse_value(f"[{text}]")  # keeps the commas of a list within one value
    return key, values if isinstance(values, list) else list(map(parse_value, text.split(",")))


def frontier(
    scenario: o.Scenario,
    budget: Annotated[float | None, typer.Option(help="Give only the point for this cost.")] = None,
    longest_wait: Annotated[
        float | None, typer.Option(metavar="MINUTES", help="End here, and not at an hour.")
    ] = None,
    time_limit: o.TimeLimit = None,
    settings: o.Set = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Give the exact trade-off between cost and longest wait, or total wait if minimised."""
    from cordon.experiments.frontier import frontier
    from cordon.methods.options import Options

    options, problem = Options(time_limit=time_limit), prepare(scenario, settings, out)
    with progress_line() as show:
        result = frontier(problem, budget, longest_wait, options, show)
    present(result, as_json, out, result.stopped)


def reproduce(
    seed: o.Seed = 0,
    count: o.WorkerCount = None,
    scheduler: o.Scheduler = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Recompute Tables 2 and 3 of Lin (2021)."""
    from cordon.api import studies as api

    check_folder(out)
    with study_workers(count, scheduler, None) as workers:
        result = api.reproduce(seed=seed, workers=workers)
    present(result, as_json, out)


def benchmark(
    parts: Annotated[
        list[str] | None,
        typer.Argument(help="Such as assignment or designs; docs/benchmarks.md has all."),
    ] = None,
    time_limit: o.TimeLimit = 300.0,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Measure speed and memory on the public networks, beside other solvers."""
    from cordon.experiments.benchmark import run_benchmark

    check_folder(out)
    with progress_line() as show:
        result = run_benchmark(parts or [], time_limit, show)
    present(result, as_json, out)


def formulations(
    scenarios: Annotated[
        list[str], typer.Argument(metavar="SCENARIO...", help="Files, or names of examples.")
    ],
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each model.")] = 60.0,
    settings: o.Set = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Set the Pyomo models side by side: size, LP bound, effort, and their designs' true worth."""
    from cordon.experiments.formulations import compare_formulations

    problems = [prepare(scenario, settings, out) for scenario in scenarios]
    with progress_line() as show:
        result = compare_formulations(problems, None, time_limit, show)
    present(result, as_json, out)


COMMANDS = (verify, compare, library, sweep, frontier, reproduce, benchmark, formulations)
