"""The peak's queue, against the Markov chain and against simulation."""

import math

import numpy as np
import pytest
from scipy import sparse, stats

from cordon import EntryLink, InputError
from cordon.support.tabulation import value_and_slope


def by_uniformisation(inflow, count, rate, peak, over):
    """The mean wait, the last wait, the last queue and the share that waits longer than `over`."""
    arrivals = inflow / 60
    states = np.arange(int(stats.poisson.isf(1e-15, arrivals * peak)) + count + 2)
    leaving, tempo = rate * np.minimum(states, count), arrivals + count * rate
    diagonals = [np.full(len(states) - 1, arrivals), tempo - arrivals - leaving, leaving[1:]]
    jump = sparse.diags(diagonals, [-1, 0, 1]).tocsr() / tempo
    steps = np.arange(int(stats.poisson.isf(1e-15, tempo * peak)) + 1)
    at_end = stats.poisson.pmf(steps, tempo * peak)
    on_average = stats.poisson.sf(steps, tempo * peak) / (tempo * peak)
    now, last, mean = np.eye(1, len(states))[0], 0.0, 0.0
    for step in steps:
        now, last, mean = jump @ now, last + at_end[step] * now, mean + on_average[step] * now
    ahead = np.maximum(states - count + 1, 0)  # the services that an arrival waits for
    late = stats.poisson.cdf(ahead - 1, count * rate * over)
    waits = ahead / (count * rate)
    return mean @ waits, last @ waits, last @ np.maximum(ahead - 1, 0), mean @ late


def measures(queue, over):
    return queue.wait, queue.model.details(queue)["last_wait"], queue.length, queue.share_over(over)


@pytest.mark.parametrize("seed", range(25))
def test_every_measure_is_that_of_the_markov_chain(seed):
    rng = np.random.default_rng(seed)
    count, rate = int(rng.choice([1, 2, 5, 9, 40, 150])), rng.uniform(0.2, 3)
    peak, over = min(10 ** rng.uniform(-0.5, 2.4), 1500 / (count * rate)), rng.uniform(0, 3)
    inflow = 60 * count * rate * rng.choice([0.3, 0.9, 1.0, 1.1, 2.5])
    queue = EntryLink(1, rate, peak=peak).queue(inflow, count)
    truth = by_uniformisation(inflow, count, rate, peak, over)
    assert measures(queue, over) == pytest.approx(truth, rel=1e-10, abs=1e-11)


@pytest.mark.parametrize("cv", [0, 1, 2])
def test_a_long_peak_comes_to_the_steady_state(cv):
    steady, long = (EntryLink(1, service_cv=cv, peak=peak).queue(900, 9) for peak in (None, 1e8))
    for measure in ("wait", "length"):
        assert getattr(long, measure) == pytest.approx(getattr(steady, measure), rel=1e-6)
    assert long.quantile(0.95) == pytest.approx(steady.quantile(0.95), rel=1e-6)


@pytest.mark.parametrize(("count", "peak"), [(1, 5), (9, 60), (40, 1440), (300, 15)])
def test_the_table_is_convex_and_within_its_stated_error(count, peak):
    entry = EntryLink(1, peak=peak)
    table = entry.wait_table(count, 0.0)
    assert (table.convex, table.error < 1e-11) == (True, True)
    for inflow in np.random.default_rng(0).uniform(0, entry.greatest_inflow(count), 200):
        wait = entry.queue(inflow, count).wait
        assert abs(value_and_slope(table, 0, inflow)[0] - wait) <= table.error * (1 + wait)


def simulated_wait(inflow, count, rate, peak, cv, runs):
    """The mean wait and its standard error, by Ciw, with gamma service times."""
    import ciw

    service = ciw.dists.Gamma(1 / cv**2, cv**2 / rate) if cv else ciw.dists.Deterministic(1 / rate)
    arrivals = ciw.dists.Exponential(inflow / 60)
    network = ciw.create_network(
        arrival_distributions=[arrivals], service_distributions=[service], number_of_servers=[count]
    )
    sums = []
    for seed in range(runs):
        ciw.seed(seed)
        simulation = ciw.Simulation(network)
        simulation.simulate_until_max_time(peak + 60 / rate)  # those who come later are behind
        records = simulation.get_all_records()
        sums.append(sum(each.waiting_time for each in records if each.arrival_date <= peak))
    arrived = inflow / 60 * peak
    return np.mean(sums) / arrived, np.std(sums) / math.sqrt(runs) / arrived


@pytest.mark.parametrize(("cv", "approximation"), [(1, 0.0), (0, 0.08)])
def test_the_mean_wait_is_that_of_a_simulation(cv, approximation):
    mean, error = simulated_wait(130, 2, 1.0, 30, cv, runs=400)
    wait = EntryLink(1, 1.0, service_cv=cv, peak=30).queue(130, 2).wait
    assert error < 0.05 * mean
    assert abs(wait - mean) < 3 * error + approximation * mean


def error_of_stretching(count, load, cv, peak=60, runs=20_000):
    """Of the mean wait, against many peaks simulated at once with gamma service times."""
    rng, arrivals = np.random.default_rng(0), 2 * count * load
    clock, free, waited = np.zeros(runs), np.zeros((runs, count)), 0.0
    while (clock := clock + rng.exponential(1 / arrivals, runs)).min() < peak:
        first = np.arange(runs), free.argmin(axis=1)
        start = np.maximum(free[first], clock)
        waited += (start - clock)[clock < peak].sum()
        free[first] = start + (rng.gamma(1 / cv**2, cv**2 / 2, runs) if cv else 0.5)
    wait = EntryLink(1, service_cv=cv, peak=peak).queue(60 * arrivals, count).wait
    return wait / (waited / (runs * arrivals * peak)) - 1


@pytest.mark.parametrize("cv", [0, 2])
@pytest.mark.parametrize("load", [0.9, 1.1])
def test_stretching_time_errs_by_a_few_percent_near_capacity(load, cv):
    assert abs(error_of_stretching(4, load, cv, runs=4000)) < 0.1


def test_only_a_peak_takes_a_load_above_one():
    entry = EntryLink(1, max_wait=None, max_load=1.2, peak=60)
    assert entry.greatest_inflow(5) == pytest.approx(720)
    with pytest.raises(InputError, match="Only in a peak"):
        EntryLink(1, max_load=1.2)
