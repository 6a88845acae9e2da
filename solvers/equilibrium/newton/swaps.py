"""Swaps: the ways in which flow can move between the stored routes.

Each route other than its pair's busiest offers to swap one set of links for another. Thousands of
pairs offer the very same swap, so equal swaps are merged into one variable with summed bounds.
What remains to be solved is small, and has simple bounds instead of a simplex per pair.
"""

from typing import NamedTuple

import numpy as np

from cordon.solvers.equilibrium.newton.routes import Routes
from cordon.solvers.equilibrium.shared.graph import INDEX
from cordon.support.compiled import compiled
from cordon.support.values import Floats, Ints


class Swaps(NamedTuple):
    """A positive shift j adds flow to link[start[j]:middle[j]] and takes it from the rest."""

    start: Ints
    middle: Ints
    link: Ints
    lower: Floats
    upper: Floats
    touched: Ints  # the links that occur in any swap


class Offers(NamedTuple):
    """Each route's part in a swap."""

    origin: Ints
    route: Ints
    busiest: Ints
    share: Floats  # of the busiest route's flow, which this route may take
    swap: Ints
    forward: Ints  # 1 if a positive shift adds flow to this route


@compiled
def find_swaps(routes: Routes, pair_count: int, link_count: int) -> tuple[Swaps, Offers]:
    offers, keys = _list_offers(routes, pair_count)
    examples = _merge(keys, offers.swap)
    lower, upper = np.zeros(len(examples)), np.zeros(len(examples))
    for offer, swap in enumerate(offers.swap):
        carried, share = routes.flow[offers.origin[offer], offers.route[offer]], offers.share[offer]
        lower[swap] -= carried if offers.forward[offer] else share
        upper[swap] += share if offers.forward[offer] else carried
    start, middle, link = _trace_links(routes, offers, examples, link_count)
    used = np.zeros(link_count, np.bool_)
    for each in link:
        used[each] = True
    return Swaps(start, middle, link, lower, upper, np.flatnonzero(used).astype(INDEX)), offers


@compiled
def _list_offers(routes: Routes, pair_count: int) -> tuple[Offers, Ints]:
    size = routes.route_count.sum() - pair_count
    origins, takers, givers = np.empty(size, INDEX), np.empty(size, INDEX), np.empty(size, INDEX)
    shares, forward, keys = np.empty(size), np.empty(size, np.uint8), np.empty(size, np.int64)
    offer = 0
    for origin, count in enumerate(routes.route_count):
        pair, flow, key = routes.pair[origin], routes.flow[origin], routes.key[origin]
        first = 0
        while first < count:
            busiest, end = first, first + 1
            while end < count and pair[end] == pair[first]:
                busiest = end if flow[end] > flow[busiest] else busiest
                end += 1
            for route in range(first, end):
                if route != busiest:
                    origins[offer], takers[offer], givers[offer] = origin, route, busiest
                    shares[offer] = flow[busiest] / (end - first - 1)
                    difference = np.subtract(key[route], key[busiest])  # may wrap around
                    keys[offer], forward[offer] = abs(difference), difference > 0
                    offer += 1
            first = end
    return Offers(origins, takers, givers, shares, np.empty(size, INDEX), forward), keys


@compiled
def _merge(keys: Ints, swap: Ints) -> Ints:
    """Number the distinct `keys` into `swap`, and return one offer of each."""
    size = 2
    while size < 2 * len(keys):
        size *= 2
    table = np.full(size, -1, np.int32)
    examples, count = np.empty(len(keys), np.int64), 0
    for offer, key in enumerate(keys):
        slot = key & (size - 1)
        while table[slot] >= 0 and keys[examples[table[slot]]] != key:
            slot = (slot + 1) & (size - 1)
        if table[slot] < 0:
            table[slot], examples[count] = count, offer
            count += 1
        swap[offer] = table[slot]
    return examples[:count]


@compiled
def _trace_links(
    routes: Routes, offers: Offers, examples: Ints, link_count: int
) -> tuple[Ints, Ints, Ints]:
    start, middle = np.zeros(len(examples) + 1, INDEX), np.empty(len(examples), INDEX)
    links, size = np.empty(16 * len(examples) + 2 * link_count, INDEX), 0
    gaining, losing = np.empty(link_count, INDEX), np.empty(link_count, INDEX)
    balance = np.zeros(link_count, np.int8)
    parent, step_link, last_step = routes.parent, routes.link, routes.last_step
    for swap, offer in enumerate(examples):
        origin = offers.origin[offer]
        up, down = last_step[origin, offers.route[offer]], last_step[origin, offers.busiest[offer]]
        if not offers.forward[offer]:
            up, down = down, up
        gains, losses = 0, 0
        while up != down:  # back to the step at which the two routes part
            if up > down:
                gaining[gains], up = step_link[origin, up], parent[origin, up]
                balance[gaining[gains]] += 1
                gains += 1
            else:
                losing[losses], down = step_link[origin, down], parent[origin, down]
                balance[losing[losses]] -= 1
                losses += 1
        if size + gains + losses >= len(links):
            links = np.concatenate((links, links))
        middle[swap] = size = _keep_unshared(gaining, gains, balance, links, size)
        start[swap + 1] = size = _keep_unshared(losing, losses, balance, links, size)
    return start, middle, links[:size]


@compiled
def _keep_unshared(side: Ints, count: int, balance: Ints, links: Ints, size: int) -> int:
    for index in range(count):
        links[size] = side[index]
        size += balance[side[index]] != 0
        balance[side[index]] = 0
    return size


@compiled
def apply_shifts(routes: Routes, swaps: Swaps, offers: Offers, shift: Floats) -> None:
    """Share each swap's shift among its offers, filling one after another to keep routes few."""
    flow, left = routes.flow, shift.copy()
    for swap in range(len(shift)):
        if not swaps.lower[swap] < shift[swap] < swaps.upper[swap] and shift[swap] != 0.0:
            left[swap] = shift[swap] * np.inf  # at a bound: leave no rounding dust behind
    for offer, swap in enumerate(offers.swap):
        origin, route = offers.origin[offer], offers.route[offer]
        sign = 1.0 if offers.forward[offer] else -1.0
        giver = offers.busiest[offer]
        most = min(offers.share[offer], flow[origin, giver])
        gain = min(max(sign * left[swap], -flow[origin, route]), most)
        flow[origin, route] += gain
        flow[origin, giver] -= gain
        left[swap] -= sign * gain


@compiled
def gather(swaps: Swaps, chosen: Ints, link_value: Floats, difference: Floats) -> None:
    """For each chosen swap, `link_value` summed over its gaining links less its losing links."""
    start, middle, link = swaps.start, swaps.middle, swaps.link
    for index, swap in enumerate(chosen):
        total = 0.0
        for entry in range(start[swap], middle[swap]):
            total += link_value[link[entry]]
        for entry in range(middle[swap], start[swap + 1]):
            total -= link_value[link[entry]]
        difference[index] = total


@compiled
def spread(swaps: Swaps, chosen: Ints, shift: Floats, link_change: Floats) -> None:
    """Add to `link_change` what the chosen swaps' shifts do to the links."""
    start, middle, link = swaps.start, swaps.middle, swaps.link
    for index, swap in enumerate(chosen):
        amount = shift[index]
        for entry in range(start[swap], middle[swap]):
            link_change[link[entry]] += amount
        for entry in range(middle[swap], start[swap + 1]):
            link_change[link[entry]] -= amount


@compiled
def curvatures(swaps: Swaps, slope: Floats) -> Floats:
    """The second derivative of the objective along each swap."""
    start, link = swaps.start, swaps.link
    curvature = np.zeros(len(swaps.middle))
    for swap in range(len(curvature)):
        for entry in range(start[swap], start[swap + 1]):
            curvature[swap] += slope[link[entry]]
    return curvature
