"""From a scenario to a problem."""

import json
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

from cordon.models.data.constraint import SideConstraint
from cordon.models.data.cordon import Cordon
from cordon.models.data.demand import Demand
from cordon.models.data.entry import EntryLink
from cordon.models.data.location import Location, restricted
from cordon.models.data.network import Network
from cordon.models.data.objective import Objective
from cordon.models.data.problem import Problem
from cordon.models.data.scenario import ScenarioRecord
from cordon.readers.areas.location import read_location
from cordon.readers.areas.zones import Enclosure, enclose, warn_of_cut_zones
from cordon.readers.files.text import blamed_on, collected_notes, notes
from cordon.readers.keys.scenario_file import DemandSource, ScenarioFile
from cordon.readers.keys.schema import CordonKeys
from cordon.readers.networks.formats import read_roads
from cordon.readers.networks.roads import Roads
from cordon.readers.trips import read_demand
from cordon.solvers.equilibrium.calibration import observed_choice
from cordon.solvers.equilibrium.precise import PreciseSolver
from cordon.support.errors import InputError
from cordon.support.values import Id

WAYS = ("inside", "links", "boundary")  # of stating a cordon


def load(scenario: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Problem:
    """The problem of a scenario file or a bundled example.

    `overrides` replaces keys, as in `{"demand.scale": 1.4}`.
    """
    try:
        with collected_notes():
            return _load(ScenarioFile(scenario, overrides or {}))
    except MemoryError:
        pass  # the error is raised once the rows that filled the memory are let go
    raise InputError(f"The files of {scenario} do not fit in the memory that is available.")


def _load(file: ScenarioFile) -> Problem:
    keys = file.keys
    path = file.resolve("network.file", keys.network.file)
    nodes = file.resolve("network.nodes", keys.network.nodes) if keys.network.nodes else None
    roads = read_roads(path, nodes, keys.network)
    enclosure, drawn = _enclosure(file, roads.network(keys.network), roads)
    network, cordon, location = enclosure.network, None, None
    demands = [_demand(file, each, network, roads) for each in file.demands]
    if keys.cordon:
        warn_of_cut_zones(file.path, enclosure, roads, demands[0], keys.cordon)
        inside = drawn.get("nodes_inside") or keys.cordon.inside or []
        location = read_location(file, keys.cordon, inside, enclosure, roads)
        cordon = _cordon(file, keys.cordon, enclosure.entry_links, location)
    elif keys.location:
        raise InputError(f"{file.place('location')} needs a [cordon] with the nodes inside.")
    demands = [_routed(file, *each, network) for each in zip(file.demands, demands, strict=True)]
    periods = {each.name: demand for each, demand in zip(keys.period, demands, strict=False)}
    with blamed_on(file.place("objective.minimise")):
        objective = Objective(**dict(keys.objective or {}))
    recorded = _record(file, roads) | drawn
    if enclosure.inside:
        recorded["zones_inside"] = enclosure.inside
    with blamed_on(file.place("demand")):
        problem = Problem(network, demands[0], cordon, (), file.name, recorded, periods, objective)
    if peaks := {each.name: each.peak or None for each in keys.period if each.peak is not None}:
        with blamed_on(file.place("period")):
            problem = problem.with_periods(periods, peaks)
    with blamed_on(file.place("constraint")):
        rules = tuple(SideConstraint(**dict(c)) for c in keys.constraint)
        if location is None:
            return problem.with_constraints(*rules)
        for rule in rules:
            rule.rows(Cordon(location.entries))  # refuses a link that no candidate has
        own = restricted(rules, problem.required_cordon)
        return replace(problem, constraints=own, location=replace(location, constraints=rules))


def _record(file: ScenarioFile, roads: Roads) -> ScenarioRecord:
    """The keys, and how the files were read."""
    tables = {repr(table): table for table in notes().tables}.values()  # periods may share a file
    stated = file.keys.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    read: ScenarioRecord = {
        "file": file.typed,
        "inputs": [text for _, text in file.inputs],
        "resolved": [str(path.absolute()) for path, _ in file.inputs if not path.is_dir()],
        "units": roads.units.words,
        "unit_keys": roads.units.keys,
        "minutes_assumed": roads.units.minutes_assumed,
        "overridden": list(file.overrides),
        "replaced": [
            {"key": key, "old": _as_text(file.replaced[key]), "new": _as_text(value)}
            for key, value in file.overrides.items()
        ],
        "unread": roads.unread,
        "columns": [table | {"file": file.as_typed(table["file"])} for table in tables],
        "has_lengths": roads.has_lengths,
        "warnings": [file.as_typed(message) for message in dict.fromkeys(notes().warnings)],
    }
    return cast(ScenarioRecord, stated) | read


def _as_text(value: Any) -> str | None:
    def plain(other: Any) -> Any:
        return other.tolist() if hasattr(other, "tolist") else str(other)

    try:
        return None if value is None else json.dumps(value, ensure_ascii=False, default=plain)
    except TypeError:  # a table whose keys are NumPy's numbers
        return str(value)


def _demand(file: ScenarioFile, source: DemandSource, network: Network, roads: Roads) -> Demand:
    keys, choice, zones = source.keys, source.keys.choice, roads.zone_nodes()
    given = choice.preference if choice else {}
    preference = {} if given == "observed" else {zones.get(z, z): v for z, v in given.items()}
    if keys.file and keys.productions is None and keys.destinations is None:
        table = read_demand(
            file.resolve(source.key("file"), keys.file), keys, set(network.nodes), roads
        )
    elif keys.file or not keys.productions or not keys.destinations:
        raise InputError(
            f"{file.place(source.table)} needs either file, or productions and destinations."
        )
    elif choice is None or given == "observed":
        raise InputError(
            f"{file.place(source.key('productions'))} needs [demand.choice] with a "
            'time_coefficient, and a preference other than "observed", which only a trip file '
            "can give."
        )
    else:
        productions = {zones.get(zone, zone): total for zone, total in keys.productions.items()}
        destinations = dict.fromkeys(zones.get(zone, zone) for zone in keys.destinations)
        with blamed_on(file.place(source.key("productions"))):
            table = Demand.logit(productions, destinations, choice.time_coefficient)
    with blamed_on(file.place(source.table)):
        demand = table.scaled(keys.scale)
    if choice is not None and given != "observed":
        with blamed_on(file.place(source.key("choice"))):
            demand = demand.with_choice(choice.time_coefficient, preference)
    return demand


def _routed(file: ScenarioFile, source: DemandSource, demand: Demand, network: Network) -> Demand:
    choice = source.keys.choice
    with blamed_on(file.place(source.table)):
        PreciseSolver(Problem(network, demand)).free_flow_times()  # refuses a pair without a route
    if choice is not None and choice.preference == "observed":
        with blamed_on(file.place(source.key("choice"))):
            return observed_choice(network, demand, choice.time_coefficient)
    return demand


def _enclosure(
    file: ScenarioFile, network: Network, roads: Roads
) -> tuple[Enclosure, ScenarioRecord]:
    """With what the scenario's record keeps of a boundary."""
    if (keys := file.keys.cordon) is None:
        return Enclosure(network, [], [], []), {}
    given = [way for way in WAYS if getattr(keys, way) is not None]
    chosen = [way for way in given if f"cordon.{way}" in file.overrides] or given
    if len(chosen) != 1:
        raise InputError(
            f"{file.place('cordon')} needs either inside or links or boundary, and only one."
        )
    for way in set(given) - set(chosen):  # an override replaces the file's way
        setattr(keys, way, None)
    place, drawn = _cordon_place(file, keys), ScenarioRecord()
    if keys.boundary is not None:
        from cordon.readers.areas.boundary import read_boundary

        path = file.resolve("cordon.boundary", keys.boundary)
        inside, outline = read_boundary(path, network, roads.added_centroids())
        keys = keys.model_copy(update={"inside": inside})
        drawn = {"nodes_inside": inside, "outline": outline}
    with blamed_on(place):
        return enclose(network, roads, keys), drawn


def _cordon_place(file: ScenarioFile, keys: CordonKeys) -> str:
    return file.place(f"cordon.{next(way for way in WAYS if getattr(keys, way) is not None)}")


def _cordon(
    file: ScenarioFile, keys: CordonKeys, links: list[Id], location: Location | None
) -> Cordon:
    with blamed_on(_cordon_place(file, keys)):
        cordon = Cordon.on_links(links)
    possible = Cordon.on_links(e.link for e in location.entries) if location else cordon
    for link in keys.link:
        with blamed_on(file.place(f"cordon.link.{link}")):
            possible.position(link)
    own = {link: values.given() for link, values in keys.link.items()}
    with blamed_on(file.place("cordon")):
        return Cordon(EntryLink(link, **keys.given() | own.get(link, {})) for link in cordon.links)
