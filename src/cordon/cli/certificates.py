"""The command that checks a certificate."""

from pathlib import Path
from typing import Annotated

import typer

from cordon.cli import options as o
from cordon.support.errors import InputError


def audit(
    file: Annotated[Path, typer.Argument(help="What solve --certificate wrote.")],
    scenario: Annotated[
        str | None, typer.Option(help="Check too that the file is about this scenario.")
    ] = None,
    settings: o.Set = None,
    as_json: o.Json = False,
) -> None:
    """Check a certificate, and say what it proves."""
    from cordon.questions.verifying import audit as auditing

    if settings and scenario is None:
        raise InputError("--set changes the scenario to compare with, so it needs --scenario.")
    stated = None
    if scenario is not None:  # only then are the readers and the solvers loaded
        from cordon.readers.scenario import load
        from cordon.solvers.certificate.statement import statement

        stated = statement(load(scenario, o.overrides(settings)))
    result = auditing.audit(file, stated)
    if as_json:
        from cordon.storage.saved import FORMAT_VERSION, to_json

        heading = {"format_version": FORMAT_VERSION, "kind": "audit"}
        print(to_json(heading | result.to_dict()), end="")
    else:
        print(result)
    raise typer.Exit(0 if result.proved else 1)
