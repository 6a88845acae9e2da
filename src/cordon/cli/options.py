"""The arguments that several commands share, and how their text is read."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from cordon.methods import METHODS
from cordon.support.errors import InputError

Scenario = Annotated[
    str, typer.Argument(help="A scenario file, or an example: nguyen-dupuis, ring-city.")
]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a key, as in demand.scale=1.4."),
]
Json = Annotated[
    bool, typer.Option("--json", metavar=" ", help="Print one JSON object instead of tables.")
]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Write JSON, CSV and report.html there.")
]
Certificate = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write a proof there that audit can check.")
]
DESIGN = typer.Option(metavar="9,3,1,5", help="One count for each entry link, in network order.")
Method = Annotated[str, typer.Option(help=f"One of {', '.join(METHODS)}.")]
Equilibrium = Annotated[str, typer.Option(help="precise, or the paper's msa.")]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Stop a search with its best so far.")
]
Seed = Annotated[int, typer.Option(help="Of the random numbers.")]
Threads = Annotated[int, typer.Option(help="For shortest paths; the result is the same for any.")]
Formulation = Annotated[str, typer.Option(help="Of the staffing program: bounds, binary or unary.")]
WorkerCount = Annotated[
    int | None, typer.Option("--workers", help="Local processes; by default one for each core.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]


def key_and_text(item: str, flag: str) -> tuple[str, str]:
    key, equals, text = item.partition("=")
    if not equals or not key.strip():
        raise InputError(f"{flag} takes KEY=VALUE, as in demand.scale=1.4, and not {item!r}.")
    return key.strip(), text.strip()


def overrides(items: list[str] | None) -> dict[str, Any]:
    from cordon.readers.keys.scenario_file import parse_value

    pairs = (key_and_text(item, "--set") for item in items or ())
    return {key: parse_value(text) for key, text in pairs}


def keep_apart(certificate: Path | None, out: Path | None) -> None:
    """A result's files are written last, and would replace a certificate of the same name."""
    if certificate and out and certificate.parent.resolve() == out.resolve():
        name = certificate.name.lower()
        if name == "result.json" or name.endswith((".csv", ".html", ".geojson")):
            raise InputError(f"A result could replace the certificate {certificate}. Rename it.")


def counts(design: str) -> list[int]:
    parts = re.split(r"\s*[,;]\s*|\s+", design.strip("[]() "))
    if not all(re.fullmatch(r"-?[0-9]{1,15}", part) for part in parts):
        raise InputError(f"--design takes whole numbers, as in 9,3,1,5, and not {design!r}.")
    return [int(part) for part in parts]
