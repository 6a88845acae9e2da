"""The models that users get: in their terms, true to the problem, and theirs to change."""

import math

import pyomo.environ as pyo
import pytest
from cases import paper, random_problem

import cordon
from cordon import SideConstraint

INFLOWS = [900, 100, 400, 450]
POOL = SideConstraint({11: 3, 19: 2}, at_most=30, name="pool")


def test_the_staffing_program_goes_by_link_and_any_solver_takes_it():
    model = cordon.formulate("nguyen-dupuis", "staffing", inflows=INFLOWS)
    assert type(model) is pyo.ConcreteModel
    pyo.SolverFactory("appsi_highs").solve(model)
    assert {i: round(count.value) for i, count in model.checkpoints.items()} == {
        11: 8, 15: 1, 16: 4, 19: 4,
    }  # fmt: skip
    by_link = cordon.formulate(paper(), "staffing", inflows={19: 450, 16: 400, 15: 100, 11: 900})
    assert list(by_link.inflow.values()) == INFLOWS


@pytest.mark.parametrize("name", ["staffing", "single-level", "kkt"])
def test_rules_are_as_the_user_wrote_them(name):
    between = SideConstraint({15: 1}, at_least=2, at_most=4, name="pool")
    problem = paper().with_constraints(POOL, between).with_objective("cost", budget=20)
    keys = {"cuts": []} if name == "single-level" else {}
    rules = cordon.formulate(problem, name, **keys).side_constraint
    assert str(rules["pool"].expr) == "3.0*checkpoints[11] + 2.0*checkpoints[19]  <=  30.0"
    assert (rules["pool 2"].lb, rules["pool 2"].ub, rules["the budget"].ub) == (2, 4, 20)


@pytest.mark.parametrize("size", [1e-12, 1e-3, 1e5, 1e12])
def test_a_rule_of_any_scale_admits_the_designs_that_every_method_admits(size):
    for limit, most in ((5, 5), (5 - 1e-10, 5), (4.99, 4)):
        problem = paper().with_constraints(SideConstraint({15: size}, at_most=limit * size))
        model = cordon.formulate(problem, "staffing", inflows=INFLOWS)
        model.cost.set_value(-model.checkpoints[15])
        assert cordon.solve_milp(model).objective == -most
        assert problem.broken_rules((8, most + 1, 4, 4))
        assert not problem.broken_rules((8, most, 4, 4))


def test_a_rule_whose_limits_cross_leaves_no_solution():
    problem = paper().with_constraints(SideConstraint({15: 1}, at_least=4, at_most=2))
    model = cordon.formulate(problem, "staffing", inflows=INFLOWS)
    assert cordon.solve_milp(model).status == "infeasible"


def test_the_single_level_model_gives_the_optimum_in_vehicles_an_hour():
    model = cordon.formulate(paper(), "single-level")
    assert cordon.solve_milp(model).objective == pytest.approx(18)
    model.busy = pyo.Constraint(expr=sum(model.inflow.values()) <= 1999)  # 2,000 must cross
    assert cordon.solve_milp(model).status == "infeasible"


def test_an_edit_may_ask_for_counts_that_the_proof_had_no_use_for():
    model = cordon.formulate(paper(0.6, service_rate=5), "single-level")  # whose optimum is 5
    model.checkpoints[11].fix(9)
    assert cordon.solve_milp(model).objective == pytest.approx(12)


@pytest.mark.parametrize("seed", range(6))
def test_the_single_level_model_admits_the_optimal_design_with_its_true_inflows(seed):
    problem = random_problem(seed)
    model, best = cordon.formulate(problem, "single-level"), cordon.solve(problem, "enumerate")
    for entry in best.entries:
        model.checkpoints[entry.link].fix(entry.checkpoints)
        model.inflow[entry.link].bounds = entry.inflow - 0.01, entry.inflow + 0.01
    assert cordon.solve_milp(model).objective == pytest.approx(best.cost)


def test_the_lp_bound_leaves_the_model_as_it_was():
    problem = paper().with_constraints(SideConstraint({15: 2}, at_least=5))
    model = cordon.formulate(problem, "staffing", inflows=INFLOWS)
    assert (cordon.lp_bound(model), cordon.solve_milp(model).objective) == (18.5, 19)
    assert cordon.lp_bound(cordon.formulate(problem, "staffing", inflows=[2000] * 4)) == math.inf


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("stafing", {}, "Did you mean 'staffing'"),
        ("staffing", {"inflows": [1, 2]}, "2 inflows for 4"),
        ("staffing", {"inflows": [1, 2, 3, -4]}, "from 0 up"),
        ("staffing", {"inflows": "many"}, "from 0 up"),
        ("staffing", {"inflows": {11: 1}}, "11, 15, 16, 19"),
        ("staffing", {"inflows": [INFLOWS] * 2}, "one for each period"),
        ("staffing", {"formulation": lambda model, counts: None}, "named wait_limit"),
        ("kkt", {"pieces": 0}, "at least one piece"),
    ],
)
def test_bad_arguments_are_named(name, keys, message):
    with pytest.raises(cordon.InputError, match=message):
        cordon.formulate(paper(), name, **keys)


def test_a_function_as_objective_is_refused_and_an_unused_argument_draws_a_warning():
    with pytest.raises(cordon.InputError, match="cannot be the objective"):
        cordon.formulate(paper().with_objective(lambda traffic: traffic.max_wait), "kkt")
    with pytest.warns(cordon.InputWarning, match="kkt does not use inflows"):
        cordon.formulate(paper(), "kkt", inflows=INFLOWS)
