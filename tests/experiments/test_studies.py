import itertools
import math

import pytest
from cases import TABLE_3, paper, random_problem
from scipy.stats import binomtest

import cordon
import cordon.report
from cordon.experiments.benchmark.checking import checked_gap
from cordon.experiments.comparison.compare import wilson_interval
from cordon.experiments.paper import discrepancies, reproduce

HERE = cordon.Workers(1)


@pytest.mark.parametrize(
    ("cells", "held"), [(TABLE_3[6:8], 1), pytest.param(TABLE_3, 17, marks=pytest.mark.long)]
)
def test_reproduce(cells, held, monkeypatch):
    if len(cells) == 2:
        monkeypatch.setattr(reproduce, "SERVICE_RATES", (4, 5))
        monkeypatch.setattr(reproduce, "PRINTED_TABLE_3", {0.8: reproduce.PRINTED_TABLE_3[0.8][2:]})
        monkeypatch.setattr(discrepancies, "NEAREST", 1)
        monkeypatch.setattr(discrepancies, "FRANK_WOLFE_GAPS", [1e-2])
    result = cordon.reproduce(workers=1)
    keys = ("demand_scale", "service_rate", "optimum", "optimal_designs", "optimum_with_closures")
    assert [tuple(cell[key] for key in keys) for cell in result.table3] == cells
    assert sum(cell["paper"] == cell["optimum"] for cell in result.table3) == held
    for row, wait in zip(result.table2, (0.970, 0.600, 2.658, 2.481), strict=True):
        assert round(row["queue_per_checkpoint"], 3) == row["paper_delay"]
        assert round(row["equation_4"], 3) == wait
    assert min(result.table2[2][key] for key in ("with_queue_per_checkpoint", "with_power_4")) > 5
    assert (result.base_case["feasible_designs"], result.base_case["designs"]) == (1992, 6561)
    assert f"{held} of {len(cells)}" in result._repr_html_()
    assert len(cordon.report.plot_table3(result).texts) == len(cells)


def enumerated_frontier(problem):
    evaluator = cordon.Evaluator(problem.with_cordon(problem.cordon.with_values(max_wait=60)))
    verdicts = map(evaluator, itertools.product(*(entry.counts for entry in problem.cordon)))
    points, shortest = [], math.inf
    for cost, wait in sorted((v.cost, max(v.waits)) for v in verdicts if v.feasible):
        if wait < shortest - 2e-6 and shortest > 1e-3:
            points.append((cost, pytest.approx(wait, abs=1e-3 if wait < 1e-3 else 3e-6)))
            shortest = wait
    return points


@pytest.mark.parametrize("problem", [paper(max_checkpoints=6), *map(random_problem, range(6))])
def test_the_frontier_equals_enumeration(problem):
    result = cordon.frontier(problem)
    assert result.complete
    assert [(p.cost, p.max_wait) for p in result.points if p.proved] == enumerated_frontier(problem)


def test_one_budget_gives_one_point():
    (point,) = cordon.frontier(paper(), budget=18).points
    assert (point.cost, round(point.max_wait, 4), point.design, point.proved) == (
        18,
        2.7725,
        (9, 1, 4, 4),
        True,
    )
    assert (
        "no design within a budget of 16 is feasible"
        in cordon.frontier(paper(), budget=16).headline()
    )


@pytest.mark.parametrize(
    ("design", "feasible", "optimal", "excess"),
    [
        ((8, 3, 3, 4), True, True, 0),
        ((9, 3, 4, 5), True, False, 3),
        ((9, 3, 1, 5), False, False, None),
    ],
)
def test_verify(design, feasible, optimal, excess):
    result = cordon.verify(paper(), design)
    assert (result.feasible, result.optimal, result.excess, result.optimum) == (
        feasible,
        optimal,
        excess,
        18,
    )


def test_compare_shares_no_equilibria_and_takes_a_users_function():
    def everything(evaluator, rng):
        return (9, 9, 9, 9)

    def broken(evaluator, rng):
        raise ZeroDivisionError

    problem = cordon.load("nguyen-dupuis", {"ga.population": 10, "ga.generations": 4})
    result = cordon.compare(problem, ["local-search", "ga", everything, broken], seeds=3)
    rows = {row["method"]: row for row in result.methods}
    assert (result.optimum, rows["local-search"]["success_rate"]) == (18, 1)
    assert (rows["everything"]["mean_gap"], rows["everything"]["evaluations"]) == (1, 1)
    assert (rows["broken"]["failed_runs"], rows["broken"]["success_rate"]) == (3, None)
    assert "    raise ZeroDivisionError" in result.remarks()
    for run in result.runs[:4]:
        alone = cordon.solve(problem, run["method"], seed=run["seed"])
        assert (run["cost"], run["evaluations"]) == (alone.cost, alone.evaluations)


def test_compare_on_msa_judges_again_at_the_precise_equilibrium():
    def too_cheap(evaluator, rng):
        return (3, 1, 1, 1)

    loose = cordon.MsaSettings(frank_wolfe_gap=1e-2)
    problem = paper(0.8, service_rate=5)
    result = cordon.compare(problem, [too_cheap], seeds=1, equilibrium=loose, workers=HERE)
    (run,) = result.runs
    assert (result.optimum, run["cost"], run["feasible_at_precise"], run["success"]) == (
        7,
        6,
        False,
        False,
    )


@pytest.mark.parametrize(("successes", "trials"), [(0, 10), (7, 30), (30, 30)])
def test_the_interval_is_wilsons(successes, trials):
    expected = binomtest(successes, trials).proportion_ci(method="wilson")
    assert wilson_interval(successes, trials) == pytest.approx(tuple(expected), abs=1e-12)


def test_generated_cities_follow_their_seed_and_size():
    prints = [cordon.grid_city(9, inside=3, seed=seed).fingerprint for seed in (1, 1, 2)]
    assert prints[0] == prints[1] != prints[2]
    assert len(cordon.grid_city(9, inside=3).cordon) == 12
    assert len(cordon.ring_city(4, spokes=5).cordon) == 5
    assert cordon.ring_city().fingerprint == cordon.load("ring-city").fingerprint


def test_the_benchmarks_check_tells_an_equilibrium_from_other_flows():
    city = cordon.grid_city(10)
    tight, loose = (cordon.assign(city, gap=gap) for gap in (1e-10, 1e-3))
    assert checked_gap(city, tight.flow) < 1e-10
    assert checked_gap(city, loose.flow) == pytest.approx(loose.equilibrium_gap)
    assert checked_gap(city, 0.99 * tight.flow) > 1e-3
