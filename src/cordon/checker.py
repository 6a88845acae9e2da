"""Checks a certificate of cordon-sanitaire. Run it as: python checker.py FILE

The exit status is 0 if the claim is proved, 1 if it is not, and 2 if the file cannot be read.
This file needs only Python 3.11. Read it beside "The rules" in docs/certificates.md.

Numbers are decimals. Sums, differences and products are exact. Whatever else is computed is
rounded by `UP` or `DOWN`, to the side that weakens the proof. Flows are in veh/h, times in minutes.
"""

import decimal
import heapq
import json
import math
import sys
from collections.abc import Callable, Iterable, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from functools import cache, lru_cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

FORMAT_VERSION = 1
# A limit is met to within these, by the design and by its rivals alike. No file can change them.
WAIT_TOLERANCE = Decimal("1e-6")  # minutes, for the mean wait
TOLERANCE = Decimal("1e-9")  # of the limit, for other standards and for side constraints

MOST_BYTES = 100_000_000
MOST_DIGITS, MOST_EXPONENT = 40, 100  # of a number in the file
MOST_CHECKPOINTS, MOST_POWER = 1000, 100
MOST_HALVINGS = 64  # of a range of inflows
FREE_WORK, WORK_PER_BYTE, LOGARITHM_WORK = 20_000_000, 50, 50  # a unit is about a microsecond

FAULTS: list[Any] = [decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow]
EXACT = Context(prec=5000, traps=[*FAULTS, decimal.Inexact, decimal.FloatOperation])
UP = Context(prec=28, rounding=decimal.ROUND_CEILING, Emin=-100, Emax=300, traps=FAULTS)
DOWN = Context(prec=28, rounding=decimal.ROUND_FLOOR, Emin=-100, Emax=300, traps=FAULTS)
ZERO, ONE, INFINITY = Decimal(0), Decimal(1), Decimal("Infinity")

Box = list[range]  # a set of designs: the counts that each entry link may have
Vector = list[Decimal]
Table = list[Vector]


class Unreadable(Exception):
    """The file is not a certificate."""


class NotProved(Exception):
    """The file is a certificate, but its proof does not hold."""


def require(holds: bool, complaint: str) -> None:
    if not holds:
        raise NotProved(complaint)


def expect(holds: bool, what: str, must_be: str) -> None:
    if not holds:
        raise Unreadable(f"{what} must be {must_be}")


# --- Arithmetic ---
def ln(x: Decimal, side: Context) -> Decimal:
    """`decimal` rounds ln and exp to the nearest whatever it is told, so go one step further."""
    return side.next_plus(side.ln(x)) if side is UP else side.next_minus(side.ln(x))


def exp(x: Decimal, side: Context) -> Decimal:
    return side.next_plus(side.exp(x)) if side is UP else max(side.next_minus(side.exp(x)), ZERO)


def power(base: Decimal, exponent: Decimal, side: Context) -> Decimal:
    """For a base of 0 or more, and an exponent above 0."""
    if base and exponent != int(exponent):
        return exp(exponent * ln(base, side), side)
    result = base
    for _ in range(int(exponent) - 1):
        result = side.multiply(result, base)
    return result


def dot(left: Iterable[Decimal], right: Iterable[Decimal | int]) -> Decimal:
    return sum((a * b for a, b in zip(left, right, strict=True)), ZERO)


# --- Reading the file ---
def load(path: str) -> bytes:
    try:
        with open(path, "rb") as file:  # noqa: PTH123
            return file.read(MOST_BYTES + 1)
    except (OSError, ValueError):
        raise Unreadable("the file cannot be opened") from None


def parse(content: bytes) -> Any:
    def exactly(written: str) -> Decimal:
        if len(written) > MOST_DIGITS or abs(Decimal(written).adjusted()) > MOST_EXPONENT:
            raise Unreadable("a number has too many digits, or too large an exponent")
        return Decimal(written)

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        expect(len(dict(pairs)) == len(pairs), "the keys of an object", "distinct")
        return dict(pairs)

    expect(len(content) <= MOST_BYTES, "the file", f"at most {MOST_BYTES:,} bytes long")
    try:
        return json.loads(content, parse_float=exactly, object_pairs_hook=unique)
    except (ValueError, ArithmeticError, RecursionError):
        raise Unreadable("the file is not JSON, or it is cut short") from None


def fields(value: Any, what: str, keys: str) -> list[Any]:
    """An unknown key is refused, since a reader might think that it had been heeded."""
    known = isinstance(value, dict) and value.keys() == set(keys.split())
    expect(known, what, f"an object with just the keys: {keys}")
    return [value[key] for key in keys.split()]


def items(value: Any, what: str, length: int | None = None) -> list[Any]:
    expect(isinstance(value, list), what, "a list")
    expect(length is None or len(value) == length, what, f"a list of {length}")
    return list(value)


def whole(value: Any, what: str, most: int = 10**MOST_DIGITS, least: int = 0) -> int:
    if type(value) is not int or not least <= value <= most:
        raise Unreadable(f"{what} must be a whole number from {least} to {most}")
    return value


def pick(value: Any, what: str, choices: Sequence[Any]) -> Any:
    return choices[whole(value, what, len(choices) - 1)]


def signed(value: Any, what: str) -> Decimal:
    """JSON's NaN and Infinity arrive as floats, and are refused here along with true and false."""
    is_whole = type(value) is int and value.bit_length() <= 4 * MOST_DIGITS
    expect(is_whole or type(value) is Decimal, what, "a number")
    return Decimal(value)


def amount(value: Any, what: str) -> Decimal:
    expect(signed(value, what) >= 0, what, "0 or more")
    return Decimal(value)


def positive(value: Any, what: str) -> Decimal:
    expect(signed(value, what) > 0, what, "above 0")
    return Decimal(value)


# --- The problem ---
class Link(NamedTuple):
    """Its time is constant + growth × (flow / capacity) ** power. The second term is its delay."""

    tail: int
    head: int
    constant: Decimal
    growth: Decimal
    capacity: Decimal
    power: Decimal

    def delay(self, flow: Decimal, side: Context) -> Decimal:
        return self.growth * power(side.divide(flow, self.capacity), self.power, side)


class Entry(NamedTuple):
    position: int  # among the links
    link: Link
    counts: range
    cost: Decimal  # of a checkpoint, in cost units
    rate: Decimal  # of a checkpoint, in veh/h
    wait_factor: Decimal
    limits: dict[str, Decimal]  # by measure, with the tolerance added
    late_after: Decimal  # the wait of the service level


class Demand(NamedTuple):
    """A *market* is a set of pairs whose trips have a fixed sum: one pair, or an origin's pairs."""

    theta: Decimal  # 0 for a fixed trip table
    preferences: list[dict[tuple[int, int], Decimal]]  # by market, then by pair
    trips: Vector  # by market
    market_of: dict[tuple[int, int], int]


class Row(NamedTuple):
    coefficients: Vector
    limit: Decimal  # of coefficients · design


def read_link(value: Any, nodes: range) -> Link:
    keys = "id from to free_flow_time fixed_time alpha capacity beta"
    name, tail, head, *numbers = fields(value, "a link", keys)
    expect(isinstance(name, str), "a link's id", "text")
    time, fixed, alpha, capacity, beta = (amount(each, "a link's value") for each in numbers)
    ends = pick(tail, "a node", nodes), pick(head, "a node", nodes)
    if not time * alpha * beta:
        return Link(*ends, fixed + time * (1 + alpha), ZERO, ONE, ONE)
    expect(beta <= MOST_POWER, "beta", f"at most {MOST_POWER}")
    return Link(*ends, fixed + time, time * alpha, positive(capacity, "a capacity"), beta)


def read_entry(value: Any, links: list[Link]) -> Entry:
    keys = "link min_checkpoints max_checkpoints cost service_rate service_cv"
    keys += " max_wait max_load max_queue service_level"
    link, least, most, cost, rate, cv, wait, load, queue, level = fields(value, "an entry", keys)
    most = whole(most, "max_checkpoints", MOST_CHECKPOINTS)
    limits, late_after = {}, ZERO
    if wait is not None:
        limits["wait"] = positive(wait, "max_wait") + WAIT_TOLERANCE
    for name, limit in (("load", load), ("queue", queue)):
        if limit is not None:
            limits[name] = positive(limit, f"max_{name}") * (1 + TOLERANCE)
    if level is not None:
        late_after, share = (amount(x, "service_level") for x in items(level, "service_level", 2))
        limits["late"] = positive(1 - share, "the share that may be late") * (1 + TOLERANCE)
    return Entry(
        position=link,
        link=pick(link, "an entry's link", links),
        counts=range(whole(least, "min_checkpoints", most), most + 1),
        cost=Decimal(whole(cost, "a cost")),
        rate=60 * positive(rate, "service_rate"),
        wait_factor=(1 + amount(cv, "service_cv") * cv) / 2,
        limits=limits,
        late_after=late_after,
    )


def read_demand(value: Any, nodes: range) -> Demand:
    coefficient, pairs = fields(value, "a demand", "time_coefficient pairs")
    theta = ZERO
    if coefficient is not None:
        theta = positive(-signed(coefficient, "time_coefficient"), "minus time_coefficient")
    markets: dict[Any, dict[tuple[int, int], Decimal]] = {}
    totals: dict[Any, Decimal] = {}
    for each in items(pairs, "pairs"):
        origin, destination, trips, preference = items(each, "a pair", 4)
        pair = pick(origin, "a node", nodes), pick(destination, "a node", nodes)
        key = origin if theta else pair
        market = markets.setdefault(key, {})
        expect(origin != destination and pair not in market, "a pair", "two nodes, listed once")
        market[pair] = signed(preference, "a preference")
        totals[key] = totals.get(key, ZERO) + amount(trips, "trips")
    used = [key for key in markets if totals[key]]
    market_of = {pair: number for number, key in enumerate(used) for pair in markets[key]}
    return Demand(theta, [markets[key] for key in used], [totals[key] for key in used], market_of)


def read_row(value: Any, size: int) -> Row:
    listed, at_most = fields(value, "a constraint", "coefficients at_most")
    coefficients = [signed(each, "a coefficient") for each in items(listed, "coefficients", size)]
    return Row(coefficients, signed(at_most, "at_most"))


def loosened(row: Row, counts: list[int]) -> Row:
    """By a share of its limit, or of its largest coefficient on a link that has checkpoints."""
    in_use = (abs(each) for each, count in zip(row.coefficients, counts, strict=True) if count)
    return Row(row.coefficients, row.limit + TOLERANCE * max([abs(row.limit), *in_use]))


class Problem:
    """The problem that the file states, and how much more work the file may ask for."""

    def __init__(self, value: Any, work: int) -> None:
        keys = "name nodes centroids links demands entries cost_unit budget constraints"
        stated = fields(value, "the problem", keys)
        self.name, names, zones, links, demands, entries, unit, budget, rows = stated
        nodes, self.work = range(len(items(names, "nodes"))), work
        expect(all(isinstance(name, str) for name in [self.name, *names]), "a name", "text")
        self.centroids = {pick(each, "a centroid", nodes) for each in items(zones, "centroids")}
        self.links = [read_link(each, nodes) for each in items(links, "links")]
        self.demands = [read_demand(each, nodes) for each in items(demands, "demands")]
        self.entries = [read_entry(each, self.links) for each in items(entries, "entries")]
        size, positions = len(self.entries), {entry.position for entry in self.entries}
        expect(0 < size == len(positions), "the entries", "one or more distinct links")
        expect(bool(self.demands), "the demands", "one or more")
        self.rows = [read_row(each, size) for each in items(rows, "constraints")]
        self.unit = Fraction(*(whole(x, "cost_unit", least=1) for x in items(unit, "cost_unit", 2)))
        self.costs = [entry.cost for entry in self.entries]
        dearest = int(dot(self.costs, [entry.counts[-1] for entry in self.entries]))
        self.budget = dearest if budget is None else whole(budget, "budget")
        # An entry link's delay is part of its price, so the roads are without it.
        self.roads = list(self.links)
        for position in positions:
            self.roads[position] = self.links[position]._replace(growth=ZERO, power=ONE)
        self.leaving: list[list[int]] = [[] for _ in nodes]
        for position, link in enumerate(self.links):
            self.leaving[link.tail].append(position)
        self.curve = cache(partial(whole_curve, self))
        self.halves = lru_cache(maxsize=300_000)(partial(halves, self))

    def spend(self, work: int) -> None:
        self.work -= work
        require(self.work >= 0, "the proof asks for more work than a file of its size may")


# --- Rule 1: queues ---
def measures(entry: Entry, count: int, inflow: Decimal, side: Context) -> dict[str, Decimal]:
    """Bounds on the M/M/c queue's measures. Each step rises with the result of the one before."""
    blocking = ONE  # Erlang B
    for servers in range(1, count + 1):
        blocking = side.divide(inflow * blocking, servers * entry.rate + inflow * blocking)
    service = count * entry.rate
    spare = service - inflow
    waiting = side.divide(service * blocking, spare + inflow * blocking)  # Erlang C
    wait = side.divide(60 * entry.wait_factor * waiting, spare)
    queue = side.divide(inflow * wait, 60)
    found = {"wait": wait, "queue": queue, "load": side.divide(inflow, service)}
    if "late" in entry.limits:
        exponent = side.divide(-spare * entry.late_after, 60 * entry.wait_factor)
        found["late"] = waiting * exp(exponent, side)
    return found


def price(problem: Problem, entry: Entry, count: int, inflow: Decimal, side: Context) -> Decimal:
    problem.spend(count + LOGARITHM_WORK)
    return measures(entry, count, inflow, side)["wait"] + entry.link.delay(inflow, side)


def greatest_inflow(problem: Problem, entry: Entry, count: int, side: Context) -> Decimal:
    """DOWN: an inflow that surely meets the standards. UP: one that surely fails them."""
    problem.spend(MOST_HALVINGS * (count + LOGARITHM_WORK))
    served, refused = ZERO, count * entry.rate
    for _ in range(MOST_HALVINGS):
        middle = DOWN.divide(served + refused, 2)
        found = measures(entry, count, middle, DOWN if side is UP else UP)
        if all(found[name] <= limit for name, limit in entry.limits.items()):
            served = middle
        else:
            refused = middle
    require(refused < count * entry.rate, "the standards of an entry link do not bound its wait")
    return refused if side is UP else served


# --- Rule 2: a flow bounds the objective from above ---
class Flow(NamedTuple):
    demand: Demand  # that it serves
    link_flows: Vector
    inflows: Vector
    objective: Decimal  # its road objective is no higher


def read_route(problem: Problem, value: Any) -> list[int]:
    route = [whole(each, "a link", len(problem.links) - 1) for each in items(value, "a route")]
    expect(bool(route), "a route", "one link or more")
    for before, after in pairwise(problem.links[position] for position in route):
        require(before.head == after.tail, "the links of a route do not join")
        require(before.head not in problem.centroids, "a route passes through a centroid")
    return route


def flow_witness(problem: Problem, routes: list[list[int]], value: Any) -> Flow:
    period, used, amounts = fields(value, "a flow", "period routes trips")
    demand: Demand = pick(period, "a period", problem.demands)
    chosen = [pick(each, "a route's number", routes) for each in items(used, "a flow's routes")]
    trips = [amount(each, "a route's trips") for each in items(amounts, "trips", len(chosen))]
    problem.spend(sum(map(len, chosen)) + LOGARITHM_WORK * (len(problem.links) + len(chosen)))
    pairs = [(problem.links[route[0]].tail, problem.links[route[-1]].head) for route in chosen]
    members: dict[int, list[int]] = {}
    for place, pair in enumerate(pairs):
        require(pair in demand.market_of, "a route joins no pair that has trips")
        members.setdefault(demand.market_of[pair], []).append(place)
    require(len(members) == len(demand.trips), "a flow leaves some trips without a route")
    for market, places in members.items():
        busiest = max(places, key=trips.__getitem__)
        trips[busiest] += demand.trips[market] - sum(trips[place] for place in places)
        require(trips[busiest] >= 0, "a flow carries more trips than there are")

    flows, by_pair = [ZERO] * len(problem.links), dict.fromkeys(pairs, ZERO)
    for route, pair, carried in zip(chosen, pairs, trips, strict=True):
        by_pair[pair] += carried
        for position in route:
            flows[position] += carried
    objective = ZERO
    for road, flow in zip(problem.roads, flows, strict=True):
        objective += flow * road.constant + UP.divide(flow * road.delay(flow, UP), road.power + 1)
    for pair, carried in by_pair.items():
        if demand.theta and carried:
            preference = demand.preferences[demand.market_of[pair]][pair]
            objective += UP.divide(carried * (ln(carried, UP) - 1 - preference), demand.theta)
    return Flow(demand, flows, [flows[entry.position] for entry in problem.entries], objective)


# --- Rule 3: tolls bound it from below ---
class Toll(NamedTuple):
    """Every flow has prices · inflows ≥ least, with its road objective added if `with_roads`."""

    demand: Demand
    prices: Vector
    with_roads: bool
    least: Decimal


def shortest_times(problem: Problem, origin: int, times: Vector) -> dict[int, Decimal]:
    """Dijkstra's algorithm. A link of infinite time is closed."""
    problem.spend(len(times) + 1)
    settled: dict[int, Decimal] = {}
    heap = [(ZERO, origin)]
    while heap:
        time, node = heapq.heappop(heap)
        if node in settled or time == INFINITY:
            continue
        settled[node] = time
        if node == origin or node not in problem.centroids:
            for position in problem.leaving[node]:
                heapq.heappush(heap, (time + times[position], problem.links[position].head))
    return settled


def market_times(problem: Problem, demand: Demand, roads: Vector, prices: Vector) -> Table:
    """By market, each pair's least time on these `roads`, with these `prices` on entry links."""
    problem.spend(len(roads) + len(demand.market_of))
    times = list(roads)
    for entry, extra in zip(problem.entries, prices, strict=True):
        times[entry.position] += extra
    tree = lru_cache(maxsize=1)(lambda origin: shortest_times(problem, origin, times))
    return [[tree(o).get(d, INFINITY) for o, d in market] for market in demand.preferences]


def least_objective(problem: Problem, demand: Demand, flows: Vector, prices: Vector) -> Decimal:
    """Each road's integral lies above its tangent at these link `flows`, whatever they are."""
    problem.spend(LOGARITHM_WORK * (len(flows) + len(demand.market_of) * bool(demand.theta)))
    least, slopes = ZERO, []
    for road, flow in zip(problem.roads, flows, strict=True):
        slopes.append(road.constant + road.delay(flow, DOWN))
        least -= UP.divide(flow * road.delay(flow, UP) * road.power, road.power + 1)
    by_market = market_times(problem, demand, slopes, prices)
    for trips, market, times in zip(demand.trips, demand.preferences, by_market, strict=True):
        require(INFINITY not in times, "some trips have no route")
        if not demand.theta:
            least += trips * times[0]
            continue
        utilities = [b - demand.theta * t for b, t in zip(market.values(), times, strict=True)]
        best = max(utilities)
        logsum = best + ln(sum((exp(utility - best, UP) for utility in utilities), ZERO), UP)
        least += DOWN.divide(trips * (ln(trips, DOWN) - 1 - logsum), demand.theta)
    return least


def toll_witness(problem: Problem, value: Any) -> Toll:
    period, tolls, tangent = fields(value, "a toll", "period prices link_flows")
    demand: Demand = pick(period, "a period", problem.demands)
    prices = [amount(each, "a price") for each in items(tolls, "prices", len(problem.entries))]
    if tangent is None:
        by_market = market_times(problem, demand, [ZERO] * len(problem.links), prices)
        require(all(INFINITY not in times for times in by_market), "some trips have no route")
        return Toll(demand, prices, False, dot(demand.trips, map(min, by_market)))
    flows = [amount(x, "a link's flow") for x in items(tangent, "link_flows", len(problem.links))]
    return Toll(demand, prices, True, least_objective(problem, demand, flows, prices))


# --- Rule 4: a floor under one link's term ---
class Segment:
    """With `count` checkpoints and an inflow from `left` to `right`, the price is in a range."""

    def __init__(self, entry: Entry, count: int, depth: int, *ends: Decimal) -> None:
        self.entry, self.count, self.depth = entry, count, depth
        self.left, self.right, self.low_price, self.high_price = ends


def whole_curve(problem: Problem, i: int, count: int) -> Segment:
    entry = problem.entries[i]
    most = greatest_inflow(problem, entry, count, UP)
    return Segment(entry, count, 0, ZERO, most, ZERO, price(problem, entry, count, most, UP))


def halves(problem: Problem, segment: Segment) -> tuple[Segment, Segment]:
    require(segment.depth < MOST_HALVINGS, "a link's term falls below its floor")
    entry, count, depth = segment.entry, segment.count, segment.depth + 1
    middle = DOWN.divide(segment.left + segment.right, 2)
    low, high = (price(problem, entry, count, middle, side) for side in (DOWN, UP))
    first = Segment(entry, count, depth, segment.left, middle, segment.low_price, high)
    return first, Segment(entry, count, depth, middle, segment.right, low, segment.high_price)


def check_floor(problem: Problem, i: int, count: int, term: Vector, floor: Decimal) -> None:
    """Show that w λ p − a λ − b p ≥ floor. On a rectangle, that is least at a corner."""
    w, a, b = term
    if not count:  # no inflow, and a price that may be as high as you like
        require(b == 0 and floor <= 0, "a closed link's term falls below its floor")
        return
    segments = [problem.curve(i, count)]
    while segments:
        segment = segments.pop()
        for inflow in (segment.left, segment.right):
            slope = w * inflow - b
            worst_price = segment.low_price if slope > 0 else segment.high_price
            if slope * worst_price - a * inflow < floor:
                problem.spend(4)
                segments += problem.halves(segment)
                break


# --- Rule 5: an inequality narrows a box ---
class Evidence(NamedTuple):
    rows: list[Row]  # the first says that a design is cheaper than the claimed bound
    flows: list[Flow]
    tolls: list[Toll]


def weighted(value: Any, what: str, choices: Sequence[Any]) -> list[tuple[Any, Decimal]]:
    pairs = (items(each, f"a weight on {what}", 2) for each in items(value, what))
    return [(pick(number, what, choices), amount(weight, "a weight")) for number, weight in pairs]


def add_part(evidence: Evidence, problem: Problem, box: Box, value: Any, terms: Table) -> Decimal:
    """Add one period's floors to the `terms`, by link and count. Returns the limit of their sum."""
    cited_flows, cited_tolls, listed = fields(value, "a period's part", "flows tolls floors")
    flows = weighted(cited_flows, "flows", evidence.flows)
    tolls = weighted(cited_tolls, "tolls", evidence.tolls)
    problem.spend(len(box) * (len(flows) + len(tolls)))
    require(len({id(each.demand) for each, _ in flows + tolls}) == 1, "a part mixes periods")
    w = sum((weight for _, weight in flows), ZERO)
    balance = sum(weight for toll, weight in tolls if toll.with_roads)
    require(w == balance, "the flows and the tolls of a part do not weigh the same")
    for i, floors in enumerate(items(listed, "floors", len(box))):
        a = sum((weight * toll.prices[i] for toll, weight in tolls), ZERO)
        b = sum((weight * flow.inflows[i] for flow, weight in flows), ZERO)
        for place, floor in enumerate(items(floors, "a link's floors", len(box[i]))):
            check_floor(problem, i, box[i][place], [w, a, b], signed(floor, "a floor"))
            terms[i][place] += floor
    above = sum((weight * flow.objective for flow, weight in flows), ZERO)
    return above - sum(weight * toll.least for toll, weight in tolls)


def narrow(evidence: Evidence, problem: Problem, box: Box, step: Any) -> list[Box]:
    _, cited, parts, keep = fields(step, "an inequality", "rule rows periods keep")
    rows = weighted(cited, "rows", evidence.rows)
    problem.spend(len(box) * len(rows))
    limit = sum((weight * row.limit for row, weight in rows), ZERO)
    slopes = [sum((w * row.coefficients[i] for row, w in rows), ZERO) for i in range(len(box))]
    terms = [[slopes[i] * count for count in counts] for i, counts in enumerate(box)]
    for part in items(parts, "periods"):
        limit += add_part(evidence, problem, box, part, terms)
    slack = limit - sum(min(own) for own in terms)
    if keep is None:
        require(slack < 0, "an inequality does not rule out its box")
        return []
    kept = []
    for counts, own, ends in zip(box, terms, items(keep, "keep", len(box)), strict=True):
        low, high = (whole(end, "a count", counts[-1], counts[0]) for end in items(ends, "keep", 2))
        expect(low <= high, "a range of counts", "in rising order")
        kept.append(range(low, high + 1))
        dropped = [term for count, term in zip(counts, own, strict=True) if count not in kept[-1]]
        require(min(dropped, default=INFINITY) > min(own) + slack, "a count is dropped unproved")
    return [kept]


# --- Rule 6: the steps cover every cheaper design ---
def split(problem: Problem, box: Box, step: Any) -> list[Box]:
    _, i, count = fields(step, "a split", "rule entry count")
    counts = pick(i, "a split's entry", box)
    whole(count, "a split's count", counts[-1] - 1, counts[0])
    parts = range(count + 1, counts.stop), range(counts.start, count + 1)
    return [[*box[:i], part, *box[i + 1 :]] for part in parts]


def cut_off(problem: Problem, box: Box, step: Any) -> list[Box]:
    """The links that are closed throughout the box leave some pair without a route."""
    _, period = fields(step, "a cut_off", "rule period")
    demand = pick(period, "a period", problem.demands)
    prices = [ZERO if counts[-1] else INFINITY for counts in box]
    by_market = market_times(problem, demand, [ZERO] * len(problem.links), prices)
    require(any(INFINITY in times for times in by_market), "the closures cut off no trips")
    return []


def check_cover(problem: Problem, evidence: Evidence, steps: list[Any]) -> None:
    """Each step takes the last box, and puts back boxes that hold all its feasible designs."""
    rules: dict[str, Callable[[Problem, Box, Any], list[Box]]]
    rules = {"inequality": partial(narrow, evidence), "split": split, "cut_off": cut_off}
    boxes = [[entry.counts for entry in problem.entries]]
    for number, step in enumerate(steps):
        try:
            known = isinstance(step, dict) and step.get("rule") in list(rules)
            expect(known, "the rule", " or ".join(rules))
            require(bool(boxes), "no box is left")
            problem.spend(sum(map(len, boxes[-1])))
            boxes += rules[step["rule"]](problem, boxes.pop(), step)
        except (Unreadable, NotProved) as fault:
            raise type(fault)(f"in step {number}, {fault}") from None
    require(not boxes, "the steps do not cover every cheaper design")


# --- Rule 7: the design is feasible ---
def check_design(problem: Problem, design: list[int], flows: list[Flow]) -> None:
    within = all(count in e.counts for e, count in zip(problem.entries, design, strict=True))
    require(within, "the design has a count outside its limits")
    require(dot(problem.costs, design) <= problem.budget, "the design is over the budget")
    for coefficients, limit in (loosened(row, design) for row in problem.rows):
        require(dot(coefficients, design) <= limit, "the design breaks a side constraint")
    for demand, flow in zip(problem.demands, flows, strict=True):
        require(flow.demand is demand, "the design's equilibria are not one for each period")
        check_standards(problem, design, flow)


def check_standards(problem: Problem, design: list[int], flow: Flow) -> None:
    """The exact inflow λ* of each link has (λ* − λ)(p* − p) ≤ excess, so it cannot pass `most`."""
    prices, paid, rooms, all_trips = [], ZERO, [], sum(flow.demand.trips)
    for entry, count, inflow in zip(problem.entries, design, flow.inflows, strict=True):
        if not count:
            require(inflow == 0, "the design's equilibrium uses a closed link")
            prices.append(INFINITY)
            continue
        most = greatest_inflow(problem, entry, count, DOWN)
        require(inflow <= most, "the design's equilibrium does not meet the standards")
        low, high = (price(problem, entry, count, inflow, side) for side in (DOWN, UP))
        prices.append(low)
        paid += high * inflow
        if most < all_trips:
            rooms.append((most - inflow) * (price(problem, entry, count, most, DOWN) - high))
    excess = flow.objective + paid - least_objective(problem, flow.demand, flow.link_flows, prices)
    settled = all(room > excess for room in rooms)
    require(settled, "the design's equilibrium is too rough to show that it meets the standards")


# --- The verdict ---
class Proved(NamedTuple):
    problem: Problem
    design: list[int] | None
    cost: Fraction | None
    lower_bound: Fraction | None  # None if no design at all is feasible


def check(content: bytes) -> Proved:
    """What the file proves. Raises `Unreadable` or `NotProved`."""
    with decimal.localcontext(EXACT):
        try:
            return check_claim(parse(content), FREE_WORK + WORK_PER_BYTE * len(content))
        except decimal.DecimalException:
            raise NotProved("its numbers are too large or too small to work with") from None
        except MemoryError:
            raise Unreadable("the file does not fit in memory") from None


def check_claim(value: Any, work: int) -> Proved:
    version = value.get("format_version") if isinstance(value, dict) else None
    expect(type(version) is int and version == FORMAT_VERSION, "format_version", "the integer 1")
    _, stated, claim, proof = fields(value, "the file", "format_version problem claim proof")
    problem = Problem(stated, work)
    design, bound = fields(claim, "the claim", "design lower_bound")
    keys = "routes equilibria flows tolls steps"
    walks, equilibria, flows, tolls, steps = fields(proof, "the proof", keys)
    routes = [read_route(problem, each) for each in items(walks, "routes")]
    cost, lower_bound, level = None, None, problem.budget
    equilibria = items(equilibria, "equilibria", 0 if design is None else len(problem.demands))
    if design is not None:
        design = [whole(each, "a count") for each in items(design, "design", len(problem.entries))]
        check_design(problem, design, [flow_witness(problem, routes, each) for each in equilibria])
        cost = int(dot(problem.costs, design)) * problem.unit
    if bound != "infinity":
        units = math.ceil(Fraction(amount(bound, "lower_bound")) / problem.unit)
        lower_bound, level = units * problem.unit, min(units - 1, level)
    all_open = [1] * len(problem.entries)  # which gives every rival the widest tolerance
    evidence = Evidence(
        [Row(problem.costs, Decimal(level)), *(loosened(row, all_open) for row in problem.rows)],
        [flow_witness(problem, routes, each) for each in items(flows, "flows")],
        [toll_witness(problem, each) for each in items(tolls, "tolls")],
    )
    check_cover(problem, evidence, items(steps, "steps"))
    return Proved(problem, design, cost, lower_bound)


def in_words(proved: Proved) -> list[str]:
    """What has been proved, of which problem, and to what tolerance."""
    problem, design, cost, bound = proved
    claim = "no design is feasible"
    if bound is not None:
        claim = f"no feasible design costs less than {float(bound):.15g}"
    if design is not None and cost is not None:
        verdict = "optimal" if cost == bound else "feasible"
        counts = ",".join(map(str, design))
        claim = f"the design {counts} is {verdict}. It costs {float(cost):.15g}, and {claim}"
    trips = ", ".join(f"{float(sum(demand.trips)):.10g}" for demand in problem.demands)
    return [
        f"Proved: {claim}.",
        f"The problem is the file's {problem.name[:80]!a}. Links: {len(problem.links)}. Entry "
        f"links: {len(problem.entries)}. Side constraints: {len(problem.rows)}. Veh/h: {trips}. "
        f"Greatest cost allowed: {float(problem.budget * problem.unit):.15g}.",
        f"A mean wait may exceed its limit by {WAIT_TOLERANCE:e} min, and any other standard or "
        f"side constraint by {TOLERANCE:e} of its size. Rounding cannot have changed the answer.",
    ]


def main(arguments: list[str]) -> int:
    try:
        expect(len(arguments) == 1, "the command", "python checker.py FILE")
        print("\n".join(in_words(check(load(arguments[0])))))
    except NotProved as fault:
        print(f"Not proved: {fault}.")
        return 1
    except Unreadable as fault:
        print(f"Not a certificate: {fault}.", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
