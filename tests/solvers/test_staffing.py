import itertools
import math

import pyomo.environ as pyo
import pytest
from cases import TABLE_3, paper, random_problem

import cordon
from cordon.models.queueing import mean_wait
from cordon.models.staffing import FORMULATIONS, design_of, staffing_program
from cordon.solvers.milp import SolverError, solve_milp


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_the_program_equals_brute_force(formulation, solver):
    for seed in range(25):
        problem = random_problem(seed)
        inflows = [37.0 * ((seed + 5 * i) % 11) for i in range(len(problem.cordon))]
        costs = [
            problem.cordon.cost(design)
            for design in itertools.product(*(entry.counts for entry in problem.cordon))
            if not problem.broken_rules(design)
            and all(
                mean_wait(inflow, count, entry.service_rate) <= entry.max_wait
                for inflow, count, entry in zip(inflows, design, problem.cordon, strict=True)
            )
        ]
        model = staffing_program(problem, inflows, formulation)
        assert solve_milp(model, solver).status == ("optimal" if costs else "infeasible")
        if costs:
            assert problem.cordon.cost(design_of(model)) == min(costs)


def tiny_model(coefficient):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(domain=pyo.Integers, bounds=(0, 9))
    model.row = pyo.Constraint(expr=coefficient * model.x >= 1)
    model.cost = pyo.Objective(expr=model.x)
    return model


@pytest.mark.parametrize("coefficient", [1e-10, 1e15, math.nan])
def test_a_coefficient_that_the_solver_would_mangle_is_refused(coefficient):
    with pytest.raises(cordon.InputError, match="Constraint row"):
        solve_milp(tiny_model(coefficient))


def test_the_wrapper_distrusts_huge_numbers_and_refuses_misspellings():
    with pytest.raises(SolverError, match="too large to trust"):
        solve_milp(tiny_model(1e9))
    with pytest.raises(cordon.InputError, match="no option mip_rel_gapp"):
        solve_milp(tiny_model(1), options={"mip_rel_gapp": 0.0})
    with pytest.raises(cordon.InputError, match="Did you mean 'highs'"):
        solve_milp(tiny_model(1), "higs")
    solution = solve_milp(model := tiny_model(0.3))
    assert (solution.objective, solution.bound, model.x.value) == (4, 4, 4)


def test_the_loop_survives_an_infeasible_first_program():
    result = cordon.solve(paper(), "fixed-point")
    assert result.trace[0].source == "nearest"
    assert result.trace[0].inflows[0] == pytest.approx(1180, abs=0.5)
    assert (result.status, result.lower_bound) == ("feasible", None)


@pytest.mark.parametrize("equilibrium", ["precise", "msa"])
def test_the_rounds_can_be_followed_by_hand(equilibrium):
    result = cordon.solve(paper(), "fixed-point", equilibrium=equilibrium)
    for turn in result.trace:
        least = [next(n for n in range(99) if mean_wait(x, n, 2) <= 5) for x in turn.inflows]
        assert (list(turn.least_counts), turn.program_feasible) == (least, max(least) <= 9)
        if turn.source != "escape":
            assert list(turn.design) == [min(max(n, 1), 9) for n in least]
        true = cordon.evaluate(paper(), turn.design, equilibrium=equilibrium)
        assert turn.waits == pytest.approx([entry.wait for entry in true.entries], abs=1e-4)
    assert len(result.datasets()["rounds"]) == 4 * len(result.trace)


@pytest.mark.parametrize(("scale", "rate", "optimum"), [cell[:3] for cell in TABLE_3])
def test_the_loop_ends_feasible_and_never_below_the_optimum(scale, rate, optimum):
    """It rounds each link up by itself, so it can waste less than one checkpoint on each."""
    problem = paper(scale, service_rate=rate)
    result = cordon.solve(problem, "fixed-point")
    assert (result.status, cordon.evaluate(problem, result.design).feasible) == ("feasible", True)
    assert optimum <= result.cost < optimum + 4


def test_the_loop_ends_when_nothing_is_feasible():
    result = cordon.solve(paper(max_wait=1), "fixed-point")
    assert (result.status, result.design) == ("unknown", None)
    assert "cycle" in result.notes[0]
