"""What a problem holds and what looks wrong with it, before any long run."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any
from warnings import warn

import numpy as np

from cordon.display.summary import Summary
from cordon.display.tables import Row, Table, without_blank
from cordon.models.data.problem import Problem
from cordon.solvers.equilibrium.base import Equilibrium
from cordon.solvers.equilibrium.precise import PreciseSolver
from cordon.solvers.equilibrium.shared.logit import chosen_trips
from cordon.solvers.judging.crossing import least_crossings
from cordon.support.errors import InputWarning, listing

PLAUSIBLE_TRIP = (1.0, 180.0)  # minutes, for the mean at free flow
PLAUSIBLE_RATE = 30.0  # veh/min: a lane without any checkpoint carries no more
PLAUSIBLE_DELAY = 5.0  # the mean trip at equilibrium, over that at free flow


@dataclass(frozen=True, eq=False, repr=False)
class Inspection(Summary):
    kind = "check"
    problem: Problem
    facts: dict[str, Any]
    entries: list[Row]
    warnings: list[str]

    def headline(self) -> str:
        facts = self.facts
        doubts = (
            f"{len(self.warnings)} warning(s) below" if self.warnings else "nothing looks wrong"
        )
        return (
            f"{self.problem.name}: {facts['nodes']:,} nodes, {facts['links']:,} links, "
            f"{facts['zones']:,} zones and {len(self.entries)} entry links; {doubts}."
        )

    def tables(self) -> list[Table]:
        rows = self.entries
        if all(row["binding"] == "max_wait" for row in rows):
            rows = [{**row, "binding": None} for row in rows]
        rows = without_blank(rows, "name", "binding")
        return [Table("Entry links, with their inflow when there is no cordon", rows)]

    def remarks(self) -> list[str]:
        facts = self.facts
        lines = [
            f"Units: {facts['units']}; flows in veh/h; service rates in veh/min.",
            f"Demand: {facts['trips']:,.0f} veh/h on {facts['pairs']:,} pairs, {facts['demand']}.",
            f"The mean trip takes {facts['free_flow_trip_time']:,.2f} min at free flow, and "
            f"{facts['mean_trip_time']:,.2f} min at equilibrium.",
        ]
        if "period" in facts:
            periods = listing(facts["periods"], 20)
            lines.append(f"Periods: {periods}. The figures are of {facts['period']}, the busiest.")
        for table in facts["columns"]:
            unused = f"; not read: {', '.join(table['unused'])}" if table["unused"] else ""
            lines.append(
                f"Columns of {table['file']}: used {listing(table['used'], 40) or 'none'}{unused}."
            )
        if drawn := self.problem.scenario.get("nodes_inside"):
            lines.append(f"The boundary holds {len(drawn):,} node(s): {listing(drawn, 20)}.")
        if self.entries:
            lines.append(
                f"{facts['must_cross']:,.0f} veh/h must cross the cordon. At their greatest counts "
                f"the entry links serve {facts['capacity']:,.0f} within their limits."
            )
        lines += [
            f"Not checked: {each['check']}, as {each['reason']}." for each in facts["skipped"]
        ]
        return lines + [f"Warning: {warning}" for warning in self.warnings]

    def to_dict(self) -> dict[str, Any]:
        return self.facts | {"entries": self.entries, "warnings": self.warnings}


def free_flow_trip_time(solver: PreciseSolver) -> float:
    least = solver.free_flow_times()
    return float(np.average(least, weights=chosen_trips(solver.pairs, least)))


def warn_of_units(problem: Problem) -> None:
    for message in unit_warnings(problem, free_flow_trip_time(PreciseSolver(problem))):
        warn(message, InputWarning, stacklevel=3)


def unit_warnings(problem: Problem, mean_trip: float) -> list[str]:
    warnings = []
    if not PLAUSIBLE_TRIP[0] <= mean_trip <= PLAUSIBLE_TRIP[1]:
        keys = " or ".join(f"network.{key}" for key in problem.scenario.get("unit_keys", ()))
        warnings.append(
            f"The mean trip takes {mean_trip:,.4g} min at free flow, with "
            f"{problem.scenario.get('units', 'times in min')}. A wrong unit gives a wrong design: "
            f"if the network has another, {f'set {keys}' if keys else 'convert its values'}."
        )
    elif problem.scenario.get("minutes_assumed"):
        warnings.append(
            "The network's times have no stated unit, and are taken as minutes. Set "
            'network.time_unit to "min", or to their unit.'
        )
    rate = max((entry.service_rate for entry in problem.cordon or ()), default=0.0)
    if rate > PLAUSIBLE_RATE:
        warnings.append(
            f"A service_rate of {rate:g} clears a vehicle in {60 / rate:.1f} s. It is in veh/min, "
            "and not veh/h."
        )
    return warnings


def inspect(problem: Problem) -> Inspection:
    """With periods, each is inspected, and the figures are those of the one with most trips."""
    read = list(problem.scenario.get("warnings", ()))
    if not problem.periods:
        one = _inspect(problem)
        return replace(one, warnings=read + one.warnings)
    each = {name: _inspect(problem.in_period(name)) for name in problem.periods}
    name = max(each, key=lambda name: each[name].facts["trips"])
    common = [w for w in each[name].warnings if all(w in one.warnings for one in each.values())]
    own = [f"Period {n}: {w}" for n, one in each.items() for w in one.warnings if w not in common]
    facts = each[name].facts | {"period": name, "periods": list(each)}
    return Inspection(problem, facts, each[name].entries, read + common + own)


def _inspect(problem: Problem) -> Inspection:
    network, demand, solver = problem.network, problem.demand, PreciseSolver(problem)
    free, state = free_flow_trip_time(solver), solver.solve(solver.roads, 1e-6)
    loaded = state.total_time / float(state.trips.sum())
    facts: dict[str, Any] = {
        "nodes": len(network.nodes),
        "links": len(network.link_ids),
        "zones": len({*demand.origins, *demand.destinations}),
        "pairs": len(demand.origins),
        "trips": float(demand.trips.sum()),
        "demand": "fixed" if demand.time_coefficient is None else "with destination choice",
        "units": problem.scenario.get("units", "times in min"),
        "free_flow_trip_time": free,
        "mean_trip_time": loaded,
        "must_cross": None,
        "capacity": None,
        "columns": problem.scenario.get("columns", []),
        "skipped": [{"check": check, "reason": reason} for check, reason in _skipped(problem)],
    }
    warnings = unit_warnings(problem, free)
    if loaded > PLAUSIBLE_DELAY * free:
        warnings.append(
            "Congestion multiplies the mean trip time many times over. If trips or capacities are "
            "not per hour, set demand.scale or network.capacity_scale."
        )
    if problem.cordon is None:
        return Inspection(problem, facts, [], [*warnings, "There is no [cordon] to design yet."])
    entries = _entry_rows(problem, state)
    facts["must_cross"] = least_crossings(solver, np.ones(len(entries)))
    facts["capacity"] = sum(entry["greatest_inflow"] for entry in entries)
    if facts["must_cross"] > sum(entry.most_inflow for entry in problem.cordon):
        warnings.append("No design can be feasible. Raise max_checkpoints or service_rate.")
    return Inspection(
        problem, facts, entries, warnings + _zone_warnings(problem) + _cordon_warnings(problem)
    )


def _skipped(problem: Problem) -> Iterator[tuple[str, str]]:
    """Each check that cannot be made, and why."""
    network, record = problem.network, problem.scenario
    if problem.cordon is None:
        yield "the entry links, their queues and gaps between them", "there is no cordon"
        return
    if lacking := [link for link in problem.cordon.links if link not in network.lengths]:
        reason = f"there is no length for {network.name_links(lacking)}"
        if record.get("has_lengths") and not network.lengths:
            told = record["network"].get("length_unit")
            reason = reason if told else "the lengths have no stated unit (set network.length_unit)"
        yield "whether each queue fits on its link", reason
    if "outline" not in record:
        reason = (
            "the cordon is not drawn as a boundary"
            if network.coordinates
            else "the nodes have no coordinates"
        )
        yield "whether a road crosses the area without a junction in it", reason


def _entry_rows(problem: Problem, state: Equilibrium) -> list[Row]:
    network = problem.network
    return [
        {
            "link": entry.link,
            "name": network.names.get(entry.link),
            "from": network.tails[position],
            "to": network.heads[position],
            "inflow": float(state.flow[position]),
            "service_rate": entry.service_rate,
            "limit": entry.max_wait,
            "checkpoints": f"{entry.min_checkpoints} to {entry.max_checkpoints}",
            "greatest_inflow": math.floor(entry.greatest_inflow(entry.max_checkpoints)),
            "binding": entry.binding(max(entry.max_checkpoints, 1)).name,
        }
        for entry, position in zip(problem.required_cordon, problem.entry_positions, strict=True)
    ]


def _zone_warnings(problem: Problem) -> list[str]:
    """For a cordon made in Python. Loading a scenario has put each cut zone on one side."""
    from cordon.models.data.inside import open_zones

    cut = open_zones(problem.network, problem.required_cordon.links)
    if not cut or problem.scenario.get("cordon", {}).get("cut_zones") == "both":
        return []
    return [
        f"The cordon cuts the zones {listing(cut)}, whose trips can take the side without a "
        "checkpoint. Put their centroids inside, or state the cordon in a scenario."
    ]


def _cordon_warnings(problem: Problem) -> list[str]:
    """The inside is where the entry links lead, and all nodes that reach those ends unchecked."""
    import networkx as nx

    from cordon.models.data.inside import stated_inside, unchecked_roads

    network, demand = problem.network, problem.demand
    checked = set(problem.entry_positions.tolist())
    graph = unchecked_roads(network, problem.required_cordon.links)
    heads, tails = ({side[i] for i in checked} for side in (network.heads, network.tails))
    inside = stated_inside(problem)
    if not inside:
        roads = list(heads - network.centroids)
        inside = heads | {node for layer in nx.bfs_layers(graph.reverse(), roads) for node in layer}
        ends = enumerate(zip(network.tails, network.heads, strict=True))
        free = [(tail, head) for position, (tail, head) in ends if position not in checked]
        inside |= {
            tail for tail, head in free if tail in network.centroids and head in inside
        } - tails
    if outside := (inside & tails) - heads:
        start = min(outside, key=str)
        route = nx.multi_source_dijkstra(graph.reverse(), sorted(heads, key=str), start)[1]
        return [
            "The cordon has a gap: traffic gets in without passing an entry link, as by "
            f"{'→'.join(map(str, reversed(route)))}. Use cordon.inside to find every entry link."
        ]
    within = np.array([origin in inside for origin in demand.origins]) & (demand.trips > 0)
    if not within.any():
        return []
    origins = listing(
        dict.fromkeys(o for o, yes in zip(demand.origins, within, strict=True) if yes)
    )
    return [
        f"{demand.trips[within].sum():,.0f} veh/h start inside the cordon (at {origins}). They "
        "pass no checkpoint unless they leave and come back."
    ]
