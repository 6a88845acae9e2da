"""Seeded cities of any size, with a cordon round the centre, for studies that need no download."""

import math
from collections.abc import Sequence

import numpy as np

from cordon.models.data.cordon import Cordon
from cordon.models.data.demand import Demand
from cordon.models.data.network import Network
from cordon.models.data.problem import Problem
from cordon.questions.assign import assign
from cordon.support.limits import MAX_LINKS, MAX_ZONES, check_size
from cordon.support.values import whole_number

MINUTES_PER_BLOCK = 2.0
CAPACITIES = (900.0, 1400.0, 1800.0)
MEAN_LOAD = 0.3  # of a link's capacity, which sets the number of trips
CENTRE_PULL = 4.0  # how much more a zone inside the cordon attracts
USUAL_ZONES = 40

Point = tuple[float, float]


def grid_city(
    size: int = 8, *, inside: int = 2, zones: int | None = None, seed: int = 0
) -> Problem:
    """`size` × `size` junctions. The middle `inside` × `inside` have 4 × `inside` entry links."""
    inside = whole_number(inside, "inside", least=1)
    size = whole_number(size, "The size of the grid", least=inside + 2)
    check_size(4 * size * size, MAX_LINKS, "links")
    points = [(float(x), float(y)) for y in range(size) for x in range(size)]
    roads = [(n, n + 1) for n in range(size * size) if (n + 1) % size]
    roads += [(n, n + size) for n in range(size * (size - 1))]
    middle = range((size - inside) // 2, (size + inside) // 2)
    centre = [y * size + x for y in middle for x in middle]
    return _city(f"grid-{size}", points, roads, centre, zones, seed)


def ring_city(
    rings: int = 3, *, spokes: int = 8, inside: int = 1, zones: int | None = None, seed: int = 0
) -> Problem:
    """Ring roads and spokes. The hub and `inside` rings have one entry link on each spoke."""
    inside, spokes = whole_number(inside, "inside"), whole_number(spokes, "spokes", least=3)
    rings = whole_number(rings, "The number of rings", least=inside + 1)
    check_size(4 * rings * spokes, MAX_LINKS, "links")
    points, roads = [(0.0, 0.0)], []
    for ring in range(1, rings + 1):
        first = len(points)
        for spoke in range(spokes):
            angle = 2 * math.pi * spoke / spokes
            points.append((round(ring * math.cos(angle), 3), round(ring * math.sin(angle), 3)))
            roads.append((max(first + spoke - spokes, 0), first + spoke))
            roads.append((first + spoke, first + (spoke + 1) % spokes))
    return _city(f"ring-{rings}", points, roads, range(1 + inside * spokes), zones, seed)


def _city(
    name: str,
    points: Sequence[Point],
    roads: Sequence[tuple[int, int]],
    centre: Sequence[int],
    zones: int | None,
    seed: int,
) -> Problem:
    rng = np.random.default_rng(whole_number(seed, "The seed"))
    xy, ends = np.array(points), np.array(roads)
    blocks = np.linalg.norm(xy[ends[:, 0]] - xy[ends[:, 1]], axis=1)
    minutes = np.round(MINUTES_PER_BLOCK * blocks * rng.uniform(0.8, 1.3, len(roads)), 2)
    network = Network(
        ends.ravel() + 1,
        ends[:, ::-1].ravel() + 1,
        np.repeat(minutes, 2),
        np.repeat(rng.choice(CAPACITIES, len(roads)), 2),
        coordinates={node + 1: point for node, point in enumerate(points)},
    )
    count = USUAL_ZONES if zones is None else whole_number(zones, "zones", least=2)
    check_size(count**2, MAX_ZONES * 100, "origin-destination pairs")
    targets = rng.permutation(centre)[: max(count // 5, 1)]
    origins = rng.permutation(np.setdiff1d(range(len(points)), centre))[: count - len(targets)]
    places = np.concatenate([targets, origins])
    distance = np.linalg.norm(xy[origins, None] - xy[None, places], axis=2)
    pull = rng.uniform(0.5, 1.5, len(places)) * np.where(np.isin(places, centre), CENTRE_PULL, 1)
    weight = (distance > 0) * pull * np.exp(-distance / distance.mean())
    # A few zones on a large network would be asked for more trips than their own roads carry.
    total = MEAN_LOAD * network.capacity.sum() / (1.3 * np.average(distance, weights=weight))
    total = min(total, 0.8 * len(origins) * float(np.mean(CAPACITIES)))
    trips = np.round(weight * total / weight.sum(), 2)
    row, column = np.nonzero(trips)
    demand = Demand(origins[row] + 1, places[column] + 1, trips[row, column])
    cordon = Cordon.around(network, [node + 1 for node in centre], service_rate=4.0)
    problem = Problem(network, demand, cordon)
    flow = assign(problem, gap=1e-3).flow
    inflows = [] if flow is None else flow[problem.entry_positions].tolist()
    cordon = cordon.with_values(max_checkpoints=max(cordon.least_counts(inflows)) + 3)
    return Problem(network, demand, cordon, name=name, scenario={"city": name, "seed": seed})
