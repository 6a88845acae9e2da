"""Each bound that the checker computes, against an answer that is found in another way."""

import decimal
import json
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from by_hand import changed, entry, flow, link
from scipy.optimize import minimize_scalar

from cordon import checker
from cordon.checker import DOWN, UP


@pytest.fixture(autouse=True)
def exact_arithmetic():
    with decimal.localcontext(checker.EXACT):
        yield


def read(value):
    return checker.parse(json.dumps(value).encode())


def problem_with(changes):
    return checker.Problem(read(changed(changes)["problem"]), work=10**9)


def erlang_wait(count, inflow):
    """The textbook's sum, at 120 veh/h a checkpoint. It is exact for a fraction."""
    offered = inflow / 120
    busy = offered**count / math.factorial(count) * count / (count - offered)
    waiting = busy / (busy + sum(offered**n / math.factorial(n) for n in range(count)))
    return 60 * waiting / (120 * count - inflow)


@pytest.mark.parametrize("count", [1, 2, 9, 150])
@pytest.mark.parametrize("load", ["0.3", "0.77", "0.999999"])
def test_the_exact_measures_of_a_queue_lie_within_its_narrow_bounds(count, load):
    road = problem_with({"problem.entries.0": entry(0, service_cv=2, service_level=[3, 0.9])})
    inflow = Decimal(load) * 120 * count
    low, high = (checker.measures(road.entries[0], count, inflow, side) for side in (DOWN, UP))
    plain = erlang_wait(count, Fraction(inflow))
    wait, spare = plain * Fraction(5, 2), (120 * count - Fraction(inflow)) / 60
    exact = {"wait": wait, "queue": wait * Fraction(inflow) / 60, "load": Fraction(load)}
    for name, value in exact.items():
        assert Fraction(low[name]) <= value <= Fraction(high[name])
        assert Fraction(high[name] - low[name]) <= value / 10**22
    assert low["late"] < high["late"]
    late = plain * spare * math.exp(-spare * 3 / 2.5)
    assert float(high["late"]) == pytest.approx(late, rel=1e-12, abs=1e-120)


@pytest.mark.parametrize("base", ["0", "1e-30", "0.37", "1", "2", "12345.678"])
@pytest.mark.parametrize("exponent", ["0.5", "1", "2.5", "4", "7"])
def test_a_power_lies_between_its_bounds(base, exponent):
    low, high = (checker.power(Decimal(base), Decimal(exponent), side) for side in (DOWN, UP))
    square = Fraction(base) ** int(2 * Fraction(exponent))
    assert 0 <= Fraction(low) ** 2 <= square <= Fraction(high) ** 2
    assert float(low) == pytest.approx(float(high), rel=1e-15, abs=1e-99)


def test_the_greatest_inflow_of_one_checkpoint_is_bracketed():
    road, wait = problem_with({}), Fraction("5.000001")
    low, high = (checker.greatest_inflow(road, road.entries[0], 1, side) for side in (DOWN, UP))
    assert Fraction(low) <= 120 * 2 * wait / (1 + 2 * wait) < Fraction(high) < low + Decimal("1e-9")


@pytest.mark.parametrize("seed", range(12))
def test_a_floor_passes_just_below_the_least_term_and_not_just_above(seed):
    rng, count = np.random.default_rng(seed), 1 + seed % 3
    road = problem_with({"problem.entries.0": entry(0, max_wait=None, max_load=0.9)})
    w, a, b = rng.uniform(0, [2, 3, 250 * count]).round(3)
    inflow = np.linspace(0, 108 * count, 20_001)
    price = erlang_wait(count, inflow) + 1.5 * (inflow / 400) ** 4
    least = (w * inflow * price - a * inflow - b * price).min()
    term = [Decimal(str(each)) for each in (w, a, b)]
    checker.check_floor(road, 0, count, term, Decimal(f"{least - 0.01:.6f}"))
    with pytest.raises(checker.NotProved, match="below its floor"):
        checker.check_floor(road, 0, count, term, Decimal(f"{least + 0.01:.6f}"))


@pytest.mark.parametrize("theta", [None, 0.3])
def test_a_flow_and_a_toll_close_in_on_the_least_objective(theta):
    """A toll of 2 min is on the first of two roads, which lead to two towns if drivers choose."""
    pairs = [[0, 1, 450, 0.4], [0, 2, 450, -0.2]] if theta else [[0, 1, 900, 0]]
    roads = [link(0, 1), link(0, 2 if theta else 1, 8, beta=2.5, fixed_time=1)]
    demand = {"time_coefficient": theta and -theta, "pairs": pairs}
    problem = problem_with({"problem.links": roads, "problem.demands": [demand]})

    def objective(first):
        second = 900 - first
        total = 10 * first + 9 * second + 1.2 * 400 * (second / 400) ** 3.5 / 3.5
        if theta:
            total += (first * (math.log(first) - 1.4) + second * (math.log(second) - 0.8)) / theta
        return total + 2 * first

    best = minimize_scalar(objective, bounds=(1, 899), options={"xatol": 1e-9})
    for first in (float(best.x), 50.0, 800.0):
        flows = [first, 900 - first]
        above = checker.flow_witness(problem, [[0], [1]], read(flow([0, 1], flows)))
        toll = {"period": 0, "prices": [2], "link_flows": flows}
        least = float(checker.toll_witness(problem, read(toll)).least)
        assert float(above.objective) + 2 * first == pytest.approx(objective(first), rel=1e-13)
        assert least <= best.fun * (1 + 1e-13)
        assert first != best.x or least == pytest.approx(best.fun, rel=1e-7)
