"""Writing scenarios: for a user's files, as a copy of an example, or from a problem."""

import json
import os
import warnings
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from cordon.models.data.demand import Demand
from cordon.models.data.entry import EntryLink
from cordon.models.data.inside import open_zones
from cordon.models.data.network import LINK_COLUMNS, Network
from cordon.models.data.objective import Objective
from cordon.models.data.problem import Problem
from cordon.models.delays.base import delay_keys
from cordon.models.delays.bpr import Bpr
from cordon.readers.files.text import check_file, parse_id
from cordon.readers.keys.scenario_file import EXAMPLES, bundled, example_names, public_names
from cordon.readers.networks.gmns import gmns_folder, member
from cordon.readers.scenario import load
from cordon.solvers.equilibrium.calibration import observed_choice
from cordon.storage.disk import usable_folder, write_atomically
from cordon.storage.saved import entry_keys
from cordon.support.errors import InputError, InputWarning
from cordon.support.values import Id
from cordon.writers.csv_files import csv_text

TEMPLATE = """\
# Paths are relative to this file. See what is read from them with: cordon check {name}

[network]
file = {network}
{nodes}
# sheet = "Links"        # where a workbook leaves a doubt; likewise under [demand]
# time_unit = "min"      # of the file's times: "s", "min", "h", or a number of minutes
# capacity_scale = 1.0   # capacities must come to veh/h
# toll_factor = 0.0      # minutes per unit of toll
# distance_factor = 0.0  # minutes per unit of length
# delay = "bpr"          # how a road's time rises with its flow; or "conical", or "akcelik"

[demand]
file = {trips}
# scale = 1.0            # trips must come to veh/h

# To let drivers change destination as well as route, remove the three # below.
# [demand.choice]
# time_coefficient = -0.1
# preference = "observed"

{off}[cordon]
{off}{area}
# One of three keys places the cordon: boundary, a GeoJSON polygon round the protected area;
# inside, a list of the protected nodes; or links, a list of the entry links.
{off}service_rate = 2.0    # veh/min at one checkpoint
{off}max_wait = 5.0        # minutes
# peak = 60             # minutes for which the demand lasts; left out, queues are in a steady state
{off}min_checkpoints = 1   # 0 allows closing a link
{off}max_checkpoints = 50
{off}cost = 1.0            # of one checkpoint

# Further standards, in any combination. max_wait = false switches that limit off.
# max_load = 0.9         # the share of the time for which checkpoints are busy
# max_queue = 20         # vehicles, on average
# service_level = {{ wait = 10, share = 0.95 }}

# Any of those values may differ for one link. `cordon check` lists their ids.
# [cordon.link.25]
# cost = 1.5
"""


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(str(k))} = {_toml(v)}" for k, v in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)


def _create(files: dict[Path, bytes]) -> None:
    for path in files:
        usable_folder(path.parent)
        if os.path.lexists(path):
            raise InputError(
                f"{path} exists, and is left as it is. Choose another place, with --out."
            )
    write_atomically(files)


def _scenario_path(target: str | os.PathLike[str]) -> Path:
    path = Path(target)
    return path if path.suffix.lower() == ".toml" else path / "scenario.toml"


def copy_example(name: str, target: Path) -> Path:
    scenario = _scenario_path(target)
    if name in public_names():  # its data stays where CORDON_NETWORKS says
        _create({scenario: (EXAMPLES / "public" / f"{name}.toml").read_bytes()})
        return scenario
    if name in bundled() and name not in example_names():  # an instance of the library
        return save_scenario(load(name), target)
    if name not in example_names():
        raise InputError(f"There is no example {name!r}; there are {', '.join(example_names())}.")
    files = {scenario.with_name(p.name): p.read_bytes() for p in (EXAMPLES / name).glob("*.csv")}
    _create(files | {scenario: (EXAMPLES / name / "scenario.toml").read_bytes()})
    return scenario


def write_template(
    target: Path, network: Path, trips: Path | None, nodes: Path | None, inside: Sequence[Id] | Path
) -> Path:
    """A commented scenario for these files. A GMNS folder may bring its own demand.csv."""
    folder = gmns_folder(network)
    trips = trips or (folder and member(folder, "demand.csv"))
    for path in filter(None, (None if folder else network, trips, nodes)):
        check_file(path)
    if trips is None:
        raise InputError("A scenario needs trips. Name the trip file after the network.")
    scenario = _scenario_path(target)

    def relative(path: Path) -> str:
        try:
            return _toml(
                Path(os.path.relpath(path.resolve(), scenario.parent.resolve())).as_posix()
            )
        except ValueError:  # on Windows, no relative path leads to another drive
            return _toml(path.resolve().as_posix())

    if isinstance(inside, Path):
        check_file(inside)
        area = f"boundary = {relative(inside)}"
    else:
        area = f"inside = {_toml(list(inside) or [10, 16, 17])}"
    text = TEMPLATE.format(
        name=scenario.name,
        network=relative(network),
        trips=relative(trips),
        nodes=f"nodes = {relative(nodes)}" if nodes else '# nodes = "nodes.csv"    # coordinates',
        area=area,
        off="" if inside else "# ",
    )
    _create({scenario: text.encode()})
    return scenario


def save_scenario(problem: Problem, folder: str | os.PathLike[str]) -> Path:
    """Write the problem as a scenario with CSV tables, and return the scenario's path."""
    scenario, (text, tables) = _scenario_path(folder), _scenario_files(problem)
    files = {scenario.with_name(name): table.encode() for name, table in tables.items()}
    _create(files | {scenario: text.encode()})
    return scenario


def winner_files(problem: Problem, inside: Sequence[Id]) -> dict[str, str]:
    """The scenario of the cordon that `locate` chose, by names that a user's own will not have."""
    try:
        text, tables = _scenario_files(problem, "winner-", inside)
    except InputError as error:  # the other results are still worth having
        warnings.warn(f"winner.toml is not written. {error}", InputWarning, stacklevel=2)
        return {}
    return {"winner.toml": text} | tables


def _scenario_files(
    problem: Problem, prefix: str = "", inside: Sequence[Id] = ()
) -> tuple[str, dict[str, str]]:
    """The scenario's text, and its tables by their names."""
    network = problem.network
    if problem.holds_functions:
        raise InputError("A scenario file cannot hold a Python function.")
    for name in (*network.nodes, *network.link_ids):
        if parse_id(name) != name:
            raise InputError(f"The id {name!r} would not be read back. Use whole numbers or names.")
    columns = {"link": network.link_ids, "from": network.tails, "to": network.heads}
    columns |= {name: getattr(network, name).tolist() for name in LINK_COLUMNS[:-1]}
    for title, by_link in (("name", network.names), ("length_m", network.lengths)):
        if by_link:
            columns[title] = tuple(by_link.get(link, "") for link in network.link_ids)
    lines = ["[network]", f'file = "{prefix}links.csv"', 'time_unit = "min"']
    lines += _keys(delay_keys(network.delay) or {}) if network.delay != Bpr() else []
    lines += [f"crs = {_toml(network.crs)}"] if network.crs else []
    if network.fixed_time.any():
        columns["toll"] = tuple(network.fixed_time.tolist())
        lines.append("toll_factor = 1.0")
    tables = {"links.csv": csv_text(columns, zip(*columns.values(), strict=True))}
    if network.coordinates or network.centroids:
        points = network.coordinates
        rows = ((n, *points.get(n, ("", "")), int(n in network.centroids)) for n in network.nodes)
        tables["nodes.csv"] = csv_text(("node", "x", "y", "centroid"), rows)
        lines.append(f'nodes = "{prefix}nodes.csv"')
    for number, (name, demand) in enumerate(problem.periods.items() or [("", problem.demand)], 1):
        file = f"trips-{number}.csv" if name else "trips.csv"
        trips = zip(demand.origins, demand.destinations, demand.trips.tolist(), strict=True)
        tables[file] = csv_text(("origin", "destination", "trips"), trips)
        lines += ["", "[[period]]", f"name = {_toml(name)}"] if name else ["", "[demand]"]
        lines += _keys({"peak": problem.peaks[name] or False}) if name in problem.peaks else []
        lines += [
            f'file = "{prefix}{file}"',
            *_choice(network, demand, "period" if name else "demand"),
        ]
    lines += _cordon(problem, inside)
    if (objective := problem.objective) != Objective():
        lines += ["", "[objective]", *_keys(asdict(objective))]
    return "\n".join([*lines, ""]), {prefix + name: text for name, text in tables.items()}


def _choice(network: Network, demand: Demand, table: str) -> list[str]:
    if demand.time_coefficient is None:
        return []
    given = list(zip(demand.destinations, demand.preference.tolist(), strict=True))
    preference: Any = dict(given)
    if len(preference) < len(set(given)) and demand.trips.all() and _is_observed(network, demand):
        preference = "observed"
    elif len(preference) < len(set(given)) or not demand.trips.all():
        raise InputError(
            "A scenario has one preference for each destination, and trips on every pair. Save "
            'the fixed trip table, and add preference = "observed".'
        )
    coefficient = f"time_coefficient = {demand.time_coefficient}"
    return ["", f"[{table}.choice]", coefficient, f"preference = {_toml(preference)}"]


def _is_observed(network: Network, demand: Demand) -> bool:
    observed = observed_choice(network, demand, demand.time_coefficient or 0.0)
    return np.allclose(observed.preference, demand.preference, rtol=0, atol=1e-9)


def _keys(values: dict[str, Any]) -> list[str]:
    return [f"{k} = {_toml(v)}" for k, v in values.items() if k != "link" and v is not None]


def _cordon(problem: Problem, inside: Sequence[Id]) -> list[str]:
    if problem.cordon is None:
        return []
    stated = [entry_keys(entry) for entry in problem.cordon]
    # A value that one link sets is written for all, as false where a limit is off.
    blank = {key: getattr(EntryLink(0), key) for keys in stated for key in keys}
    entries = [{k: False if v is None else v for k, v in (blank | e).items()} for e in stated]
    by_nodes = inside and not problem.network.centroids  # zones would be placed anew
    area = f"inside = {_toml(inside)}" if by_nodes else f"links = {_toml(problem.cordon.links)}"
    lines = ["", "[cordon]", area, *_keys(entries[0])]
    if open_zones(problem.network, problem.cordon.links):
        lines.append('cut_zones = "both"')  # or it would be read back as another network
    for entry in entries:
        if own := _keys({key: value for key, value in entry.items() if value != entries[0][key]}):
            lines += ["", f"[cordon.link.{_toml(str(entry['link']))}]", *own]
    for rule in problem.constraints:
        values = vars(rule) | {"coefficients": dict(rule.coefficients)}
        lines += ["", "[[constraint]]", *_keys(values)]
    return lines
