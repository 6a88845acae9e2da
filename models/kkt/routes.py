"""Every route of a small network, listed, for the formulations that need them all."""

from collections import defaultdict
from collections.abc import Iterator

from cordon.models.data.demand import Demand
from cordon.models.data.network import Network
from cordon.models.data.problem import Problem
from cordon.support.errors import InputError
from cordon.support.values import Id

Route = tuple[int, ...]  # the positions of its links
Routes = dict[tuple[Id, Id], list[Route]]

# Each route is a binary, and each link several. HiGHS takes minutes for a tenth of this.
MOST_LINKS, MOST_ROUTES = 100, 500
MOST_STEPS = 200_000  # of the search, which dead ends could otherwise prolong


def route_sets(problem: Problem) -> list[Routes]:
    """For each period, the routes without a loop of each pair that can have trips."""
    network, sets, room = problem.network, [], MOST_ROUTES
    if len(network.tails) > MOST_LINKS:
        raise _too_large(f"{len(network.tails):,} links")
    steps = iter(range(MOST_STEPS))
    for demand in problem.demands:
        routes: Routes = {pair: [] for pair in _pairs(demand)}
        for origin in dict.fromkeys(origin for origin, _ in routes):
            for route in _walks(network, origin):
                if (pair := (origin, network.heads[route[-1]])) in routes:
                    routes[pair].append(route)
                    room -= 1
                if room < 0 or next(steps, None) is None:
                    raise _too_large("more routes")
        for origin, destination in (pair for pair, own in routes.items() if not own):
            raise InputError(f"There is no route for {origin}→{destination}.")
        sets.append(routes)
    return sets


def _pairs(demand: Demand) -> list[tuple[Id, Id]]:
    given = [pair for pair, trips in zip(demand.pairs(), demand.trips, strict=True) if trips]
    if demand.time_coefficient is None:
        return given
    origins = {origin for origin, _ in given}
    return [pair for pair in demand.pairs() if pair[0] in origins]


def _walks(network: Network, origin: Id) -> Iterator[Route]:
    """Every way from `origin` that visits no node twice, and passes through no centroid."""
    leaving = defaultdict(list)
    for link, tail in enumerate(network.tails):
        leaving[tail].append(link)
    waiting: list[tuple[Route, tuple[Id, ...]]] = [((), (origin,))]
    while waiting:
        route, nodes = waiting.pop()
        for link in leaving[nodes[-1]]:
            if (head := network.heads[link]) not in nodes:
                yield (*route, link)
                if head not in network.centroids:
                    waiting.append(((*route, link), (*nodes, head)))


def _too_large(size: str) -> InputError:
    return InputError(
        f"The kkt model has a binary for every route, so it takes at most {MOST_LINKS} links and "
        f"{MOST_ROUTES} routes. This network has {size}. Use the method exact."
    )
