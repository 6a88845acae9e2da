"""Problems and reference values that several test files use."""

import os
from pathlib import Path

import numpy as np
import pytest

from cordon.models.data.constraint import SideConstraint
from cordon.models.data.cordon import Cordon
from cordon.models.data.demand import Demand
from cordon.models.data.entry import EntryLink
from cordon.models.data.network import Network
from cordon.models.data.problem import Problem
from cordon.readers.scenario import load

ROOT = Path(__file__).parent.parent
LONG = bool(os.environ.get("CORDON_LONG"))

# By exhaustive search with an independent solver. For each demand scale, at service rates 2 to 5:
# the optimum, the number of optimal designs, and the optimum with closures.
_TABLE_3 = {
    0.6: [(11, 2, 11), (8, 8, 7), (6, 2, 6), (5, 1, 5)],
    0.8: [(14, 2, 14), (10, 8, 10), (8, 9, 7), (7, 5, 6)],
    1.0: [(18, 30, 17), (12, 9, 12), (9, 3, 9), (7, 1, 7)],
    1.2: [(21, 14, 21), (14, 4, 14), (11, 12, 11), (9, 6, 9)],
    1.4: [(25, 17, 24), (16, 2, 16), (12, 2, 12), (10, 4, 10)],
}
TABLE_3 = [(s, rate, *cell) for s, row in _TABLE_3.items() for rate, cell in enumerate(row, 2)]


def paper(scale=1.0, **cordon):
    overrides = {f"cordon.{key}": value for key, value in cordon.items()}
    return load("nguyen-dupuis", {"demand.scale": scale, **overrides})


def fault(name):
    return load(ROOT / "tests" / "faults" / name)


def collection():
    if not os.environ.get("CORDON_NETWORKS"):
        pytest.skip("set CORDON_NETWORKS to a clone of the TransportationNetworks collection")
    return Path(os.environ["CORDON_NETWORKS"])


def random_problem(seed):
    """A small grid with every option drawn at random, and few enough designs to enumerate."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(2, 4), rng.integers(3, 5)
    nodes = [(r, c) for r in range(rows) for c in range(columns)]
    near = [(a, b) for a in nodes for b in nodes if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1]
    near += [near[i] for i in rng.integers(len(near), size=rng.integers(3))]  # parallel links
    size = len(near)
    network = Network(
        [f"{r}-{c}" for (r, c), _ in near],
        [f"{r}-{c}" for _, (r, c) in near],
        rng.uniform(1, 8, size) * (rng.random(size) > 0.05),
        rng.uniform(150, 900, size),
        rng.choice([0.15, 0.15, 0.15, 1.0, 0.0], size),
        rng.choice([0.5, 1, 1.5, 2, 4, 4], size),
        rng.uniform(0, 3, size) * (rng.random(size) < 0.2),
    )
    names = list(network.nodes)
    inside = [names[i] for i in rng.permutation(len(names))[: rng.integers(1, 3)]]
    links = list(Cordon.around(network, inside).links)
    if len(links) > 4 or rng.random() < 0.2:  # a cordon with gaps, or links anywhere
        links = rng.permutation(links if len(links) > 4 else network.link_ids)[: rng.integers(2, 5)]
    ends = [rng.choice(names, 2, replace=False).tolist() for _ in range(rng.integers(2, 7))]
    ends += [(o, inside[0]) for o in rng.choice(names, rng.integers(4)).tolist() if o != inside[0]]
    demand = Demand.fixed({(o, d): rng.uniform(30, 400) for o, d in ends})
    if rng.random() < 0.4:
        preference = {d: rng.normal(0, 0.5) for d in sorted(set(demand.destinations))}
        demand = demand.with_choice(-rng.choice([0.03, 0.1, 0.5]), preference)
    costs = [[1], [1, 2, 3], [0.1, 0.2, 0.3, 1.25], [0, 1, 2**0.5, np.pi]][rng.integers(4)]
    closures, alike = rng.random() < 0.4, rng.random() < 0.5
    cordon = Cordon(
        EntryLink(
            link,
            service_rate=2 if alike else rng.uniform(1, 4),
            max_wait=5 if alike else rng.choice([0.2, 1, 3, 5, 15]),
            min_checkpoints=int(rng.choice([0, 0, 1] if closures else [1, 1, 1, 2])),
            max_checkpoints=int(rng.integers(3, 7)),
            cost=float(rng.choice(costs)),
        )
        for link in links
    )
    constraints = []
    if rng.random() < 0.35:
        chosen = {link: float(rng.choice([1, 1, 0.5, -1])) for link in cordon.links[:2]}
        side = "at_most" if rng.random() < 0.7 else "at_least"
        constraints.append(SideConstraint(chosen, **{side: float(rng.integers(1, 7))}))
    return Problem(network, demand, cordon, constraints, name=f"random-{seed}")


def long_except(values, *usual):
    """Parameters of which only the `usual` ones run without CORDON_LONG."""
    return [each for each in values if LONG or each in usual]
