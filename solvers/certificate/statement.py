"""A problem as a certificate states it, and the problems that it cannot state."""

import decimal
import json
from typing import Any

from cordon import checker
from cordon.models.data.demand import Demand
from cordon.models.data.entry import EntryLink
from cordon.models.data.problem import Problem
from cordon.models.delays.bpr import Bpr
from cordon.models.objectives.linear import Cost
from cordon.models.queues.steady import Steady
from cordon.support.errors import InputError
from cordon.support.values import Id

LINK_VALUES = ("free_flow_time", "fixed_time", "alpha", "capacity", "beta")
ENTRY_VALUES = ("min_checkpoints", "max_checkpoints", "service_rate", "service_cv")
STANDARDS = ("max_wait", "max_load", "max_queue", "service_level")
KNOWN_KEYS = {"link", "cost", "standards", "queue_model", *ENTRY_VALUES, *STANDARDS}


def not_covered(problem: Problem) -> list[str]:
    """All but what the checker has a rule for, so that a new model is refused until it has one.

    A subclass may compute anything, so types must match exactly.
    """
    lacking = []
    if type(problem.criterion) is not Cost:
        lacking.append(f"the objective {problem.objective.name}")
    if type(problem.network.delay) is not Bpr:
        lacking.append(f"the delay {type(problem.network.delay).__name__}")
    for each in (problem, *map(problem.in_period, problem.periods)):
        for entry in each.required_cordon:
            if type(entry.model) is not Steady:
                lacking.append(f"the queue model {type(entry.model).__name__}")
            lacking += [f"your own standard {standard.name}" for standard in entry.standards]
            lacking += [f"an entry link's {key}" for key in entry.to_dict().keys() - KNOWN_KEYS]
    return list(dict.fromkeys(lacking))


def statement(problem: Problem) -> dict[str, Any]:
    """The key `problem` of a certificate. Refuses a problem that the checker would."""
    if lacking := not_covered(problem):
        raise InputError(
            f"A certificate does not cover {' or '.join(lacking)}. It covers least cost, with "
            "BPR times, steady-state queues and the built-in standards."
        )
    stated = _statement(problem)
    try:
        with decimal.localcontext(checker.EXACT):
            checker.Problem(checker.parse(json.dumps(stated).encode()), work=0)
    except checker.Unreadable as fault:
        raise InputError(f"A certificate does not cover this problem: in one, {fault}.") from None
    return stated


def _statement(problem: Problem) -> dict[str, Any]:
    network, cordon = problem.network, problem.required_cordon
    number = {node: place for place, node in enumerate(network.nodes)}
    links = [
        {"id": str(link), "from": number[network.tails[k]], "to": number[network.heads[k]]}
        | {name: float(getattr(network, name)[k]) for name in LINK_VALUES}
        for k, link in enumerate(network.link_ids)
    ]
    entries = zip(cordon, problem.entry_positions.tolist(), cordon.cost_steps, strict=True)
    budget = problem.objective.budget
    return {
        "name": problem.name,
        "nodes": [str(node) for node in network.nodes],
        "centroids": [number[node] for node in network.nodes if node in network.centroids],
        "links": links,
        "demands": [_demand(demand, number) for demand in problem.demands],
        "entries": [_entry(*each) for each in entries],
        "cost_unit": list(cordon.cost_unit.as_integer_ratio()),
        "budget": None if budget is None else problem.objective.budget_steps(cordon),
        "constraints": _constraints(problem),
    }


def _demand(demand: Demand, number: dict[Id, int]) -> dict[str, Any]:
    values = zip(demand.pairs(), demand.trips.tolist(), demand.preference.tolist(), strict=True)
    pairs = [[number[o], number[d], trips, preference] for (o, d), trips, preference in values]
    # The checker grows one tree of shortest routes for each run of pairs with one origin.
    return {"time_coefficient": demand.time_coefficient, "pairs": sorted(pairs)}


def _entry(entry: EntryLink, position: int, cost: int) -> dict[str, Any]:
    values = {name: getattr(entry, name) for name in (*ENTRY_VALUES, *STANDARDS)}
    return {"link": position, "cost": cost} | values


def _constraints(problem: Problem) -> list[dict[str, Any]]:
    rows = []
    for constraint in problem.constraints:
        weights = [constraint.coefficients.get(link, 0.0) for link in problem.required_cordon.links]
        for sign, limit in ((1, constraint.at_most), (-1, constraint.at_least)):
            if limit is not None:
                rows.append({"coefficients": [sign * x for x in weights], "at_most": sign * limit})
    return rows
