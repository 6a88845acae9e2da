import dataclasses
import itertools

import numpy as np
import pytest
from cases import LONG, TABLE_3, collection, fault, paper, random_problem

import cordon
from cordon.models.curves import enclose
from cordon.models.queueing import greatest_inflow, mean_wait

EXACT = ["exact", "outer-approximation"]


@pytest.mark.parametrize(("scale", "rate", "optimum", "designs", "closable"), TABLE_3)
def test_table_3(scale, rate, optimum, designs, closable):
    problem = paper(scale, service_rate=rate)
    truth = cordon.solve(problem, "enumerate")
    assert (truth.status, truth.cost, len(truth.optimal_designs)) == ("optimal", optimum, designs)
    for method in EXACT if LONG or scale == 0.8 else ["exact"]:
        for least, cost in ((1, optimum), (0, closable)):
            result = cordon.solve(paper(scale, service_rate=rate, min_checkpoints=least), method)
            assert (result.status, result.cost, result.lower_bound) == ("optimal", cost, cost)


@pytest.mark.parametrize(
    ("limit", "cost", "designs"), [(2, 19, 1), (3, 18, 3), (5, 18, 30), (10, 17, 68)]
)
def test_all_optimal_designs_come_shortest_longest_wait_first(limit, cost, designs):
    result = cordon.solve(paper(max_wait=limit), all_optimal=True)
    waits = [round(max(tie.waits), 6) for tie in result.optimal_designs]
    assert (result.cost, len(waits), waits) == (cost, designs, sorted(waits))
    assert result.design == result.optimal_designs[0].design


@pytest.mark.parametrize("method", [*EXACT, "enumerate"])
def test_infeasibility_is_proved_and_its_remedies_work(method):
    result = cordon.solve(paper(max_wait=1), method)
    assert (result.status, result.cost, result.lower_bound) == ("infeasible", None, None)
    assert "entry link 11 waits 1.7793" in result.notes[0]
    assert "max_wait of 1.78" in result.notes[1]
    needs = result.explained().effects.needs
    remedy = (
        f"With max_checkpoints of 11 on entry link 11, {','.join(map(str, needs))} is feasible."
    )
    assert result.notes[2] == remedy
    assert cordon.evaluate(paper(max_wait=1.78), (9, 9, 9, 9)).feasible
    assert cordon.evaluate(paper(max_wait=1, **{"link.11.max_checkpoints": 11}), needs).feasible


def test_a_side_constraint_at_fault_is_named_with_an_amount_that_would_do():
    staff = cordon.SideConstraint(dict.fromkeys([11, 15, 16, 19], 2), at_most=30, name="staff")
    result = cordon.solve(paper(max_checkpoints=12).with_constraints(staff))
    assert result.status == "infeasible"
    assert "With staff at 38, " in result.notes[-1]


@pytest.mark.parametrize("least", [0, 1])
def test_outer_approximation_with_scip(least):
    result = cordon.solve(paper(min_checkpoints=least), "outer-approximation", solver="scip")
    assert (result.status, result.cost) == ("optimal", 17 + least)


@pytest.mark.parametrize("seed", [15, 160, 198, 236, 283, 359])
def test_logit_shares_that_underflow_do_not_spoil_the_cuts(seed):
    problem = random_problem(seed)
    slow = dataclasses.replace(
        problem.network, free_flow_time=1000 * problem.network.free_flow_time
    )
    problem = dataclasses.replace(problem, network=slow, demand=problem.demand.with_choice(-3))
    assert cordon.solve(problem).cost == cordon.solve(problem, "enumerate").cost


@pytest.mark.parametrize("seed", range(10))
def test_the_triangles_enclose_the_curves(seed):
    problem, rng = random_problem(seed), np.random.default_rng(seed)
    curves = enclose(problem, [[1, 4, 25]] * len(problem.cordon))
    network, links = problem.network, problem.entry_positions
    for i, count in itertools.product(range(len(links)), [1, 4, 25]):
        entry, own = problem.cordon.entries[i], (curves.entry == i) & (curves.count == count)
        top = min(
            greatest_inflow(count, entry.service_rate, entry.accepted_wait),
            problem.demand.trips.sum(),
        )
        inflow = top * (1 - np.append(np.geomspace(1e-5, 1, 200), 0))
        price = np.array([mean_wait(x, count, entry.service_rate) for x in inflow])
        price += (network.free_flow_time * network.alpha * (network.beta >= 1))[links[i]] * (
            inflow / network.capacity[links[i]]
        ) ** network.beta[links[i]]
        true = np.array([inflow / 60, price, inflow * price / 60])
        corners = np.array([curves.inflow[own], curves.price[own], curves.revenue[own]])
        # In no direction that rewards a low revenue does the curve reach further than the corners.
        directions = rng.normal(size=(300, 3)) * [5, 5, 1]
        directions[:, 2] = np.abs(directions[:, 2])
        assert ((directions @ corners).min(axis=1) <= (directions @ true).min(axis=1) + 1e-7).all()


@pytest.mark.parametrize("method", EXACT)
def test_a_cap_that_does_not_bind_changes_neither_answer_nor_work(method):
    low, high = (cordon.solve(paper(0.8, max_checkpoints=cap), method) for cap in (14, 1000))
    assert (high.status, high.design, high.evaluations) == ("optimal", low.design, low.evaluations)


@pytest.mark.parametrize("method", [*EXACT, "enumerate", "fixed-point", "local-search", "ga"])
def test_every_method_respects_side_constraints(method):
    pool = cordon.SideConstraint({11: 1, 15: 1}, at_most=9)
    problem = paper().with_constraints(pool, cordon.SideConstraint({16: 1}, at_least=5))
    chosen = cordon.GaSettings(population=20, generations=5) if method == "ga" else method
    design = cordon.solve(problem, chosen).design
    assert design[0] + design[1] <= 9
    assert design[2] >= 5


@pytest.mark.parametrize("method", [*EXACT, "enumerate", "fixed-point", "local-search"])
def test_every_method_works_on_msa(method):
    result = cordon.solve(paper(0.6, service_rate=4), method, equilibrium="msa")
    assert result.design is not None
    if method in ("fixed-point", "local-search"):
        assert (result.status, result.equilibrium_gap > 1e-6) == ("feasible", True)
        assert "At the precise equilibrium this design is" in result.notes[-1]
    else:
        assert (result.status, result.cost) == ("optimal", 6)
        assert any("the precise equilibrium decided" in note for note in result.notes)


def test_a_search_that_is_cut_short_keeps_its_design_and_a_valid_bound():
    hard = cordon.ring_city(seed=2)
    by_gap, by_time = cordon.solve(hard, gap=0.05), cordon.solve(hard, time_limit=1e-9)
    assert (by_gap.status, by_gap.stopped) == ("feasible", "gap target")
    assert 0 < by_gap.gap <= 0.05
    assert (by_time.status, by_time.stopped) == ("unknown", "time limit")
    assert by_time.lower_bound <= by_gap.lower_bound


def test_the_same_input_gives_the_same_search():
    first, second = (cordon.solve("ring-city") for _ in range(2))
    assert first.status == "optimal"
    assert (first.design, first.evaluations) == (second.design, second.evaluations)


def test_enumeration_refuses_a_large_space_with_its_count():
    with pytest.raises(cordon.InputError, match="43,046,721 designs"):
        cordon.solve("ring-city", "enumerate")


@pytest.mark.parametrize(("entries", "optimum"), [(5, 66), (6, 78), (8, 79)])
def test_sioux_falls(entries, optimum):
    collection()
    result = cordon.solve(f"sioux-falls-{entries}")
    assert (result.status, result.cost) == ("optimal", optimum)
    assert cordon.solve(f"sioux-falls-{entries}", "fixed-point").cost >= optimum


@pytest.mark.parametrize("method", EXACT)
def test_a_lane_beside_a_motorway_gives_a_well_scaled_model(method):
    result = cordon.solve(fault("crash-big-and-small-entry"), method)
    assert (result.status, result.cost, result.design) == ("optimal", 19, (12, 1, 6))
    assert cordon.solve(fault("export-false-infeasible"), method).lower_bound == 7


@pytest.mark.parametrize(("name", "optimum"), [("5-full", 35), ("5-choice", 62)])
def test_sioux_falls_where_traffic_responds_smoothly(name, optimum):
    collection()
    result = cordon.solve(f"sioux-falls-{name}")
    assert (result.status, result.cost) == ("optimal", optimum)


def test_each_of_two_separators_gets_its_own_cuts():
    alone = cordon.Separator(cordon.Evaluator(paper()))
    alone.seed()
    evaluator = cordon.Evaluator(paper())
    first, second = cordon.Separator(evaluator), cordon.Separator(evaluator)
    first.seed()
    assert [cut.limit for cut in first.cuts] == [cut.limit for cut in alone.cuts]
    assert second.cuts == []
    evaluator((9, 1, 4, 4))
    assert (len(first.cuts), len(second.cuts)) == (len(alone.cuts) + 2, 2)
