"""The command that sets the formulations side by side."""

from typing import Annotated

import typer

from cordon.cli import options as o
from cordon.cli.console import prepare, present, progress_line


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
