"""Standards and service that is not exponential, against formulas and a simulation."""

import heapq
import math
from fractions import Fraction

import numpy as np
import pytest
from cases import paper

import cordon
from cordon import EntryLink, Standard


def exact_chance_of_waiting(count, offered):
    busy = offered**count / math.factorial(count) * count / (count - offered)
    return busy / (busy + sum(offered**n / math.factorial(n) for n in range(count)))


@pytest.mark.parametrize(("count", "inflow", "cv"), [(1, 90, 1), (4, 400, 0), (9, 1050, 2)])
def test_the_measures_equal_their_formulas_in_exact_arithmetic(count, inflow, cv):
    arrivals, factor = Fraction(inflow, 60), Fraction(1 + cv**2, 2)
    chance, spare = exact_chance_of_waiting(count, arrivals / 2), 2 * count - arrivals
    queue, wait = cordon.EntryLink(1, service_cv=cv).queue(inflow, count), factor * chance / spare
    assert (queue.wait, queue.length) == pytest.approx((wait, arrivals * wait), rel=1e-12)
    assert queue.share_over(3) == pytest.approx(chance * math.exp(-3 * spare / factor), rel=1e-12)
    assert queue.share_over(queue.quantile(0.95)) == pytest.approx(0.05)


def simulated_wait(count, load, cv, vehicles=400_000):
    """First come, first served, with gamma service times of mean 1."""
    rng = np.random.default_rng(0)
    arrivals = np.cumsum(rng.exponential(1 / (count * load), vehicles))
    services = rng.gamma(cv**-2, cv**2, vehicles) if cv else np.ones(vehicles)
    free, total = [0.0] * count, 0.0
    for arrival, service in zip(arrivals.tolist(), services.tolist(), strict=True):
        start = max(free[0], arrival)
        heapq.heapreplace(free, start + service)
        total += start - arrival
    return total / vehicles


@pytest.mark.parametrize(
    ("count", "load", "cv", "error"),
    [(1, 0.7, 0, 0), (4, 0.7, 1, 0), (2, 0.8, 0, -0.016), (4, 0.8, 0.5, -0.02), (9, 0.5, 0, -0.22)],
)
def test_the_error_of_the_approximation_against_a_simulation(count, load, cv, error):
    approximate = cordon.EntryLink(1, 1.0, service_cv=cv).queue(60 * count * load, count).wait
    assert approximate / simulated_wait(count, load, cv) - 1 == pytest.approx(error, abs=0.035)


@pytest.mark.parametrize("count", [1, 3, 40])
@pytest.mark.parametrize(
    "limit",
    [{"max_wait": 2}, {"max_load": 0.8}, {"max_queue": 5}, {"service_level": (2, 0.95)}],
    ids=lambda limit: next(iter(limit)),
)
def test_a_standard_is_a_greatest_inflow_and_a_least_count(limit, count):
    entry = EntryLink(1, service_cv=0.5, **{"max_wait": None} | limit)
    most = entry.greatest_inflow(count)
    assert (entry.failed(most, count), entry.binding(count).name) == ([], *limit)
    assert [each.name for each in entry.failed(most * (1 + 1e-9), count)] == list(limit)
    assert [entry.least_checkpoints(most + more) for more in (0, 1e-6)] == [count, count + 1]


def test_a_standard_of_the_users_own_is_one_function():
    base = paper(service_rate=3)
    mine = Standard("busy", lambda queue: queue.load, 0.85)
    own, usual = (
        cordon.solve(base.with_cordon(base.cordon.with_values(**values)), all_optimal=True)
        for values in ({"standards": [mine]}, {"max_load": 0.85})
    )
    assert (own.status, own.optimal_designs) == ("optimal", usual.optimal_designs)
    assert own.cost > cordon.solve(base).cost


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"max_wait": None}, "nothing else bounds its wait"),
        ({"max_load": 90}, "a share below 1"),
        ({"service_level": (10, 95)}, "between 0 and 1"),
        ({"service_level": 10}, "a wait and a share"),
        ({"standards": [len]}, "must each be a Standard"),
        ({"standards": [Standard("idle", lambda q: 1 - q.load, 2)]}, "idle falls as the inflow"),
        ({"standards": [Standard("odd", lambda q: math.nan, 2)]}, "not a number"),
        ({"max_wait": None, "standards": [Standard("lax", lambda q: q.load, 2)]}, "do not bound"),
    ],
)
def test_a_bad_standard_is_refused_with_its_cause(values, message):
    with pytest.raises(cordon.InputError, match=message):
        EntryLink(1, **values).greatest_inflow(3)
