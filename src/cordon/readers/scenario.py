"""From a scenario to a problem."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cordon.models.data.cordon import Cordon, EntryLink, SideConstraint
from cordon.models.data.demand import Demand
from cordon.models.data.network import Network
from cordon.models.data.problem import Problem
from cordon.readers.gmns import gmns_folder, read_gmns
from cordon.readers.links import read_link_table
from cordon.readers.nodes import read_nodes
from cordon.readers.roads import Roads
from cordon.readers.scenario_file import ScenarioFile
from cordon.readers.schema import CordonKeys, NetworkKeys
from cordon.readers.sheets import Source
from cordon.readers.text import blamed_on, collected_warnings, warn
from cordon.readers.tntp import is_tntp, read_tntp_network
from cordon.readers.trips import read_demand
from cordon.solvers.equilibrium.calibration import observed_choice
from cordon.solvers.equilibrium.precise import PreciseSolver
from cordon.support.errors import InputError, listing
from cordon.support.values import Id


def load(scenario: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Problem:
    """The problem of a scenario file or a bundled example.

    `overrides` replaces keys, as in `{"demand.scale": 1.4}`.
    """
    file = ScenarioFile(scenario, overrides or {})
    keys = file.keys
    with collected_warnings() as warned:
        roads = read_roads(file.resolve("network.file", keys.network.file), keys.network)
        if keys.network.nodes:
            _add_nodes(roads, file.resolve("network.nodes", keys.network.nodes), keys.network)
        network = roads.network(keys.network)
        demand = _demand(file, network, roads.zone_nodes())
    cordon = _cordon(file, keys.cordon, network, roads) if keys.cordon else None
    recorded = keys.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    recorded |= {"file": str(file.path), "inputs": file.inputs, "units": roads.units}
    recorded |= {"overridden": list(file.overrides), "unread": roads.unread, "warnings": warned}
    with blamed_on(file.place("demand")):
        problem = Problem(network, demand, cordon, name=file.name, scenario=recorded)
    with blamed_on(file.place("constraint")):
        return problem.with_constraints(*(SideConstraint(**dict(c)) for c in keys.constraint))


def read_roads(path: Path, keys: NetworkKeys) -> Roads:
    if folder := gmns_folder(path):
        return read_gmns(folder, keys)
    if is_tntp(path):
        return read_tntp_network(path, keys)
    return read_link_table(Source(path, keys.encoding, keys.decimal, keys.sheet), keys)


def _add_nodes(roads: Roads, path: Path, keys: NetworkKeys) -> None:
    nodes = read_nodes(Source(path, keys.encoding, keys.decimal, keys.nodes_sheet))
    roads.nodes.coordinates |= nodes.coordinates
    roads.nodes.centroids |= nodes.centroids
    touched = dict.fromkeys(node for link in roads.links for node in (link.tail, link.head))
    if lacking := [node for node in touched if node not in roads.nodes.coordinates]:
        warn(f"{path} has no coordinates for {len(lacking):,} nodes: {listing(lacking)}.")


def _demand(file: ScenarioFile, network: Network, zones: Mapping[Id, Id]) -> Demand:
    keys, choice = file.keys.demand, file.keys.demand.choice
    given = choice.preference if choice else {}
    preference = {} if given == "observed" else {zones.get(z, z): v for z, v in given.items()}
    if keys.file and keys.productions is None and keys.destinations is None:
        table = read_demand(file.resolve("demand.file", keys.file), keys, set(network.nodes), zones)
    elif keys.file or not keys.productions or not keys.destinations:
        raise InputError(
            f"{file.place('demand')} needs either file, or productions and destinations."
        )
    elif choice is None or given == "observed":
        raise InputError(
            f"{file.place('demand.productions')} needs [demand.choice] with a time_coefficient, "
            'and a preference other than "observed", which only a trip file can give.'
        )
    else:
        productions = {zones.get(zone, zone): total for zone, total in keys.productions.items()}
        destinations = dict.fromkeys(zones.get(zone, zone) for zone in keys.destinations)
        with blamed_on(file.place("demand.productions")):
            table = Demand.logit(productions, destinations, choice.time_coefficient)
    with blamed_on(file.place("demand")):
        demand = table.scaled(keys.scale)
    if choice is not None and given != "observed":
        with blamed_on(file.place("demand.choice")):
            demand = demand.with_choice(choice.time_coefficient, preference)
    with blamed_on(file.place("demand")):
        PreciseSolver(Problem(network, demand)).free_flow_times()  # refuses a pair without a route
    if choice is not None and given == "observed":
        with blamed_on(file.place("demand.choice")):
            return observed_choice(network, demand, choice.time_coefficient)
    return demand


def _cordon(file: ScenarioFile, keys: CordonKeys, network: Network, roads: Roads) -> Cordon:
    if (keys.inside is None) == (keys.links is None):
        raise InputError(f"{file.place('cordon')} needs either inside or links, and not both.")
    with blamed_on(file.place("cordon.links" if keys.inside is None else "cordon.inside")):
        links = keys.links or []
        if keys.inside is not None:
            connectors = {link.id for link in roads.connectors()}
            links = [k for k in Cordon.around(network, keys.inside).links if k not in connectors]
        cordon = Cordon.on_links(sorted(links, key=network.position))
    for link in keys.link:
        with blamed_on(file.place(f"cordon.link.{link}")):
            cordon.position(link)
    own = {link: values.given() for link, values in keys.link.items()}
    with blamed_on(file.place("cordon")):
        return Cordon(EntryLink(link, **keys.given() | own.get(link, {})) for link in cordon.links)
