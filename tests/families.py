"""Random problems of the kinds that have broken a method, each small enough to enumerate."""

import math
from dataclasses import replace

import numpy as np
from cases import random_problem

from cordon import Cordon, Demand, EntryLink, Network, Problem, Standard


def plain(problem, rng):
    return problem


def minor_road(problem, rng):
    """Two main roads into a town, and a lane that could never carry their traffic."""
    trips, small = 10 ** rng.uniform(3, 5), rng.choice([20, 100, 400])
    network = Network(
        [1, 3, 1, 1, 4],
        [2, 2, 2, 3, 1],
        [10, rng.uniform(2, 12), rng.uniform(10, 15), rng.uniform(1, 9), 1],
        [0.7 * trips, small, 0.7 * trips, rng.choice([1000, trips]), trips],
    )
    origin = int(rng.choice([1, 4]))
    demand = Demand.fixed({(origin, 2): trips, (3, 2): rng.choice([1, 20])})
    cordon = Cordon.on_links(
        [1, 2, 3],
        service_rate=trips / 60 / rng.uniform(3, 9),
        max_wait=rng.choice([0.05, 1, 5]),
        min_checkpoints=int(rng.random() < 0.7),
        max_checkpoints=7,
    )
    return Problem(network, demand, cordon)


def any_size(problem, rng):
    """Inflows from 1 to 100,000 veh/h."""
    factor = 10 ** rng.uniform(-2.7, 2.3)
    return Problem(
        replace(problem.network, capacity=factor * problem.network.capacity),
        problem.demand.scaled(factor),
        Cordon(replace(e, service_rate=factor * e.service_rate) for e in problem.cordon),
        problem.constraints,
    )


def _choosing(problem, coefficient):
    return replace(problem, demand=problem.demand.with_choice(coefficient))


def zero_times(problem, rng):
    times = problem.network.free_flow_time
    network = replace(problem.network, free_flow_time=times * (rng.random(len(times)) < 0.6))
    problem = replace(problem, network=network)
    return _choosing(problem, -0.1) if rng.random() < 0.6 else problem


def sharp_logit(problem, rng):
    size = len(problem.network.tails)
    steep = {"alpha": rng.choice([0.15, 1, 3], size), "beta": rng.choice([0, 0.5, 1, 4, 10], size)}
    problem = replace(problem, network=replace(problem.network, **steep))
    return _choosing(problem, -rng.choice([1, 3, 10]))


def closures_with_choice(problem, rng):
    return _choosing(problem.with_cordon(problem.cordon.with_values(min_checkpoints=0)), -0.1)


def nested(problem, rng):
    """An outer and an inner cordon, so that one trip passes two queues."""
    ends = [(1, 2), (1, 3), (2, 3), (3, 2), (2, 4), (3, 4), (4, 3), (3, 1)]
    network = Network(*zip(*ends, strict=True), rng.uniform(1, 8, 8), rng.uniform(150, 900, 8))
    demand = Demand.fixed({pair: rng.uniform(30, 350) for pair in [(1, 4), (1, 2), (3, 4), (4, 1)]})
    cordon = Cordon(
        EntryLink(link, rng.uniform(1.5, 3), rng.choice([1, 5]), int(rng.random() < 0.8), 5)
        for link in (1, 2, 5, 6)
    )
    problem = Problem(network, demand, cordon)
    return _choosing(problem, -0.1) if rng.random() < 0.4 else problem


def zero_costs(problem, rng):
    entries = (replace(e, cost=e.cost * (rng.random() < 0.4)) for e in problem.cordon)
    return problem.with_cordon(Cordon(entries))


FAMILIES = (
    plain, minor_road, any_size, zero_times, sharp_logit, closures_with_choice, nested, zero_costs,
)  # fmt: skip


def family_problem(seed):
    family = FAMILIES[seed % len(FAMILIES)]
    problem = family(random_problem(seed), np.random.default_rng([seed, 1]))
    return replace(problem, name=f"{family.__name__}-{seed}")


def with_options(problem, seed):
    """Standards, service, periods, a budget and the objective, each drawn at random."""
    rng = np.random.default_rng([seed, 2])

    def standards():
        drawn = {
            "max_load": rng.choice([0.7, 0.85, 0.95]),
            "max_queue": rng.choice([2.0, 8.0, 30.0]),
            "service_level": (rng.choice([0.5, 3, 10]), rng.choice([0.8, 0.95])),
            "standards": [Standard("tail", slowest_percent, 20)],
        }
        chosen = {key: value for key, value in drawn.items() if rng.random() < 0.25}
        chosen |= {"max_wait": None} if chosen and rng.random() < 0.4 else {}
        return chosen | {"service_cv": rng.choice([1, 1, 0, 0.5, 1.5])}

    alike = standards() if rng.random() < 0.5 else None
    problem = problem.with_cordon(
        Cordon(replace(e, **alike or standards()) for e in problem.cordon)
    )
    if rng.random() < 0.4:
        trips = problem.demand.trips
        tables = (trips * rng.uniform(0.2, 1.2, len(trips)) for _ in range(rng.integers(2, 4)))
        periods = {f"p{n}": replace(problem.demand, trips=table) for n, table in enumerate(tables)}
        problem = problem.with_periods(periods)
    most = problem.cordon.cost([entry.max_checkpoints for entry in problem.cordon])
    minimise = "total_wait" if rng.random() < 0.4 else "cost"
    budgeted = rng.random() < (0.9 if minimise == "total_wait" else 0.2)
    return problem.with_objective(minimise, most * rng.uniform(0.5, 0.95) if budgeted else None)


def slowest_percent(queue):
    return queue.quantile(0.99)


def lanes(inflow, checkpoints, service_rate):
    load = inflow / 60 / (checkpoints * service_rate)
    return load / (service_rate * (1 - load)) if load < 1 else math.inf


def after_a_check(inflow, checkpoints, service_rate):
    """Even an empty link takes time, and at some counts more than its limit."""
    return 1.2 * (checkpoints % 3) + lanes(inflow, checkpoints, service_rate)


def concave(inflow, checkpoints, service_rate):
    return 5 * math.sqrt(inflow / 60 / (checkpoints * service_rate))


def kinked(inflow, checkpoints, service_rate):
    return 30 * max(inflow / 60 / (checkpoints * service_rate) - 0.8, 0.0)


DELAYS = (
    "conical",
    "akcelik",
    lambda x: 1 + 0.5 * x**3,
    lambda x: 1 + x * x / (0.3 + x * x),  # first convex, then concave
    lambda x: 1.5 + max(x - 0.7, 0.0),
)


def with_models(problem, seed):
    """Options, and at least one of a peak, another delay and a user's own wait."""
    rng, problem = np.random.default_rng([seed, 3]), with_options(problem, seed)
    queue = rng.choice(["peak", "peak", "own", "steady"])
    if queue == "steady" or rng.random() < 0.4:
        problem = problem.with_delay(DELAYS[rng.integers(len(DELAYS))])
    if queue == "own":
        plain = {"service_level": None, "standards": (), "service_cv": 1}
        entries = (replace(e, max_wait=e.max_wait or 3, **plain) for e in problem.cordon)
        wait = (lanes, after_a_check, concave, kinked)[rng.integers(4)]
        return problem.with_cordon(Cordon(entries)).with_wait(wait)
    if queue == "peak":
        lengths = [None, 5, 20, 60, 600]
        peaks = {name: rng.choice(lengths) for name in problem.periods if rng.random() < 0.7}
        cordon = problem.cordon.with_values(peak=rng.choice(lengths[1:]))
        return problem.with_cordon(cordon).with_periods(problem.periods, peaks)
    return problem
