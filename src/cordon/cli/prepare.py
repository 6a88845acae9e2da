"""The commands that write or check files."""

import shlex
import warnings
from pathlib import Path
from typing import Annotated

import typer

from cordon.cli import options as o
from cordon.cli.console import prepare, present, say, search_progress
from cordon.support.errors import InputError, InputWarning, printable

# The last three are not read, but are not names of nodes either: their error says what to do.
AREA_SUFFIXES = (".geojson", ".json", ".shp", ".gpkg", ".kml")
UNPROVED_MODELS = {
    "staffing": "It is for the inflows without a cordon.",
    "kkt": "It is an approximation, and its value is no bound on the optimum.",
}


def init(
    network: Annotated[
        str, typer.Argument(help="A network file or GMNS folder, or an example to copy.")
    ],
    trips: Annotated[Path | None, typer.Argument(help="The trip table.")] = None,
    nodes: Annotated[Path | None, typer.Option(help="A file of node coordinates.")] = None,
    inside: Annotated[
        str, typer.Option(metavar="AREA", help="A GeoJSON boundary, or nodes such as 10,16,17.")
    ] = "",
    out: Annotated[Path | None, typer.Option(help="A folder, or a .toml file.")] = None,
) -> None:
    """Write a commented scenario for your files, or copy out an example to edit."""
    from cordon.readers.files.text import parse_id
    from cordon.readers.keys.scenario_file import bundled, example_names
    from cordon.writers.scenarios import copy_example, write_template

    public = network in bundled() and not Path(network).exists()
    if (public or network in example_names()) and trips is None:
        path = copy_example(network, out or Path(network))
    else:
        protected = [parse_id(node) for node in inside.split(",") if node.strip()]
        area = Path(inside) if inside.lower().endswith(AREA_SUFFIXES) else protected
        path = write_template(out or Path(), Path(network), trips, nodes, area)
    _announce(path)


def _announce(path: Path) -> None:
    print(printable(f"Wrote {path}. Next: cordon check {shlex.quote(str(path))}"))


def check(scenario: o.Scenario, settings: o.Set = None, as_json: o.Json = False) -> None:
    """Show what is read from a scenario, and what looks wrong."""
    from cordon.questions.check import inspect
    from cordon.readers.scenario import load

    with warnings.catch_warnings(record=True) as caught:  # the result lists them
        warnings.simplefilter("always", InputWarning)
        try:
            result = inspect(load(scenario, o.overrides(settings)))
        except InputError:  # what was left out is often the cause
            for message in dict.fromkeys(str(each.message) for each in caught):
                say(f"Warning: {message}")
            raise
    present(result, as_json)
    for warning in result.warnings if as_json else ():
        say(f"Warning: {warning}")


def generate(
    shape: Annotated[str, typer.Argument(help="grid or ring.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write the scenario.")],
    size: Annotated[int | None, typer.Option(help="Junctions along a side, or rings.")] = None,
    inside: Annotated[int | None, typer.Option(help="The same, within the cordon.")] = None,
    spokes: Annotated[int, typer.Option(help="Of a ring city.")] = 8,
    zones: Annotated[int | None, typer.Option(help="Nodes at which trips start or end.")] = None,
    seed: o.Seed = 0,
) -> None:
    """Write a seeded city of any size, with a cordon round its centre."""
    from cordon.experiments.library.cities import grid_city, ring_city
    from cordon.writers.scenarios import save_scenario

    sizes = [] if size is None else [size]
    given = {} if inside is None else {"inside": inside}
    if shape == "grid":
        city = grid_city(*sizes, zones=zones, seed=seed, **given)
    elif shape == "ring":
        city = ring_city(*sizes, spokes=spokes, zones=zones, seed=seed, **given)
    else:
        raise InputError(f"The shape is grid or ring, not {shape!r}.")
    _announce(save_scenario(city, out))


def export(
    scenario: o.Scenario,
    file: Annotated[Path, typer.Argument(help="The .lp or .mps file to write.")],
    model: Annotated[str, typer.Option(help="single-level, staffing or kkt.")] = "single-level",
    formulation: o.Formulation = "bounds",
    time_limit: o.TimeLimit = None,
    settings: o.Set = None,
) -> None:
    """Write the single-level model with its cuts, or another model, for any solver."""
    from cordon.api import design as api

    problem = prepare(scenario, settings)
    with search_progress() as show:
        result = api.export(
            problem, file, model, formulation=formulation, time_limit=time_limit, on_progress=show
        )
    holds = UNPROVED_MODELS[model] if result is None else result.headline()
    print(printable(f"Wrote {file}. {holds}"))
    for note in result.notes if result else ():
        print(printable(note))
    raise typer.Exit(130 if result and result.stopped == "interrupt" else 0)


COMMANDS = (init, check, generate, export)
