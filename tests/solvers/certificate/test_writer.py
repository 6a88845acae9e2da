"""Certificates are written, and pass, for answers that are known from elsewhere."""

import math

import pytest
from cases import LONG, TABLE_3, collection, paper
from certificates import covered_problem, enumerated

import cordon
from cordon import checker
from cordon.experiments.library.best_known import read_table
from cordon.experiments.library.collection import expanded
from cordon.solvers.certificate import search
from cordon.solvers.certificate.writer import certify
from cordon.solvers.judging.record import Record, Stop

SAMPLE = ("nguyen-dupuis", "nguyen-dupuis-closures", "nguyen-dupuis-standards", "ring-5-periods")


def assert_proves(problem, design, cost):
    content, _, stopped, shortfalls = certify(problem, design, cost, Record())
    proved = checker.check(content)
    assert (stopped, shortfalls) == (None, [])
    if design is None:
        assert proved[1:] == (None, None, None)
    else:
        assert (tuple(proved.design), float(proved.cost)) == (tuple(design), cost)
        assert proved.lower_bound == proved.cost
    return content


@pytest.mark.parametrize(
    ("scale", "rate", "optimum"),
    [pytest.param(*cell[:3], marks=() if cell[0] == 1 else pytest.mark.long) for cell in TABLE_3],
)
def test_each_cell_of_table_3(scale, rate, optimum):
    problem = paper(scale, service_rate=rate)
    assert_proves(problem, cordon.solve(problem).design, optimum)


def instances():
    for name in expanded(["tiny", "seconds"]):
        if not name.endswith("-wait"):
            yield name if name in SAMPLE else pytest.param(name, marks=pytest.mark.long)


@pytest.mark.parametrize("name", list(instances()))
def test_each_covered_instance_of_the_quick_tiers(name):
    known = read_table()[name]
    assert_proves(cordon.load(name), tuple(known.design), known.best)


def test_sioux_falls_with_eight_entry_links():
    collection()
    known = read_table()["sioux-falls-8"]
    assert len(assert_proves(cordon.load("sioux-falls-8"), tuple(known.design), 79)) < 20e6


@pytest.mark.parametrize("seed", range(400 if LONG else 8))
def test_a_random_problem_against_enumeration(seed):
    problem = covered_problem(seed)
    assert_proves(problem, *enumerated(problem))


def test_infeasibility():
    assert_proves(paper(max_checkpoints=4), None, math.inf)
    assert_proves(paper().with_objective("cost", budget=17), None, math.inf)
    assert_proves(paper().with_objective("cost", budget=3), None, math.inf)


@pytest.mark.parametrize("bound", [19, math.inf])
def test_a_bound_that_is_too_high_falls_to_the_optimum(bound):
    _, proved, _, shortfalls = certify(paper(), None, bound, Record())
    assert proved.lower_bound == 18
    design = shortfalls[0].removeprefix("The certificate could not rule out the design ")
    assert cordon.evaluate(paper(), map(int, design.rstrip(".").split(","))).feasible


def test_a_design_that_fails_is_left_out():
    _, proved, _, shortfalls = certify(paper(), (5, 6, 3, 6), 18, Record())
    assert proved[1:] == (None, None, 18)
    assert "does not meet the standards" in shortfalls[0]


@pytest.mark.parametrize(
    ("error", "why"), [(Stop("time limit"), "time limit"), (KeyboardInterrupt(), "interrupt")]
)
def test_a_stopped_search_certifies_the_last_level_that_it_finished(error, why):
    def stop_at_15():
        if (record.lower_bound or 0) >= 15:
            raise error

    record = Record(on_check=stop_at_15)
    _, proved, stopped, _ = certify(paper(), (9, 1, 4, 4), 18, record)
    assert (proved.cost, proved.lower_bound, stopped) == (18, 16, why)


def test_a_search_stops_before_its_file_grows_too_large(monkeypatch):
    monkeypatch.setattr(search, "MOST_STEPS", 5)
    known = read_table()["ring-5"]
    _, proved, stopped, _ = certify(cordon.load("ring-5"), tuple(known.design), 18, Record())
    assert stopped == "size limit"
    assert 5 < proved.lower_bound < 18
