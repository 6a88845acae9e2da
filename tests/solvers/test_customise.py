"""A user's additions, against brute force over the designs that satisfy them."""

import itertools
import os
import warnings
from dataclasses import replace

import pyomo.environ as pyo
import pytest
from cases import paper, random_problem

import cordon
from cordon import Cordon, Demand, Network, Problem

METHODS = ["outer-approximation", "fixed-point", "kkt"]


def two_roads(trips=620, most=6):
    roads = Network("aa", "bb", [10, 11], 400, link_ids=["north", "south"])
    entries = Cordon.around(roads, ["b"], max_checkpoints=most)
    return Problem(roads, Demand.fixed({("a", "b"): trips}), entries)


def brute_force(problem, holds):
    designs = itertools.product(*(entry.counts for entry in problem.cordon))
    verdicts = map(cordon.Evaluator(problem), designs)
    return min((v.objective for v in verdicts if v.feasible and holds(v)), default=None)


def adding(rule):
    def mine(model):
        model.mine = pyo.Constraint(expr=rule(model))

    return mine


def test_the_proof_is_subject_to_the_additions_and_says_so():
    mine = adding(lambda m: m.checkpoints[16] <= 1)
    result = cordon.solve(paper(), "outer-approximation", customise=mine)
    same = cordon.solve(paper().with_constraints(cordon.SideConstraint({16: 1}, at_most=1)))
    assert (result.status, result.cost, result.design[2]) == ("optimal", same.cost, 1)
    assert result.headline().endswith("subject to the additions of mine.")
    assert result.to_dict()["subject_to"] == "the additions of mine"
    assert "subject to those additions" in result.notes[-1]


@pytest.mark.parametrize("method", METHODS)
def test_every_method_keeps_to_a_variable_of_the_users(method):
    def in_threes(model):
        model.teams = pyo.Var(model.ENTRIES, domain=pyo.Integers, bounds=(0, 9))
        model.whole = pyo.Constraint(
            model.ENTRIES, rule=lambda m, i: m.checkpoints[i] == 3 * m.teams[i]
        )

    result = cordon.solve(two_roads(750), method, customise=in_threes)
    assert result.cost == brute_force(two_roads(750), lambda v: {*v.design} <= {3, 6}) == 9
    assert result.status == ("optimal" if method == METHODS[0] else "feasible")


@pytest.mark.parametrize("method", METHODS)
def test_a_count_that_changes_nothing_can_be_asked_for(method):
    result = cordon.solve(
        two_roads(5, 14), method, customise=lambda m: m.checkpoints["south"].fix(14)
    )
    assert result.design == (1, 14)


@pytest.mark.parametrize("seed", range(int(os.environ.get("CORDON_CASES", 6))))
def test_a_limit_on_an_inflow_holds_at_the_true_equilibrium(seed):
    problem = random_problem(seed)
    problem = problem.with_cordon(problem.cordon.with_values(max_checkpoints=3))
    problem = replace(problem, demand=problem.demand.scaled(0.6))
    if seed % 2:
        problem = problem.with_objective("total_wait", budget=12)
    free = cordon.solve(problem)
    inflows = [entry.inflow for entry in free.entries] or [1.0]
    i, most = inflows.index(max(inflows)), 0.99 * max(inflows)
    mine = adding(lambda m: m.inflow[problem.cordon.links[i]] <= most)
    result = cordon.solve(problem, "outer-approximation", customise=mine)
    best = brute_force(problem, lambda verdict: verdict.inflows[i] <= most)
    assert result.status == ("infeasible" if best is None else "optimal")
    assert result.objective == (best and pytest.approx(best, rel=2e-4, abs=1e-6))


@pytest.mark.parametrize("method", ["outer-approximation", "kkt"])
def test_a_limit_on_a_queue_holds_in_its_own_period(method):
    light, heavy = (Demand.fixed({("a", "b"): trips}) for trips in (300, 620))
    problem = two_roads().with_periods({"noon": light, "evening": heavy})
    problem = problem.with_objective("total_wait", budget=8)
    free = cordon.solve(problem)
    most = 0.9 * free.periods["evening"].queues[1].length
    mine = adding(lambda m: m.queue["south", "evening"] <= most)
    result = cordon.solve(problem, method, customise=mine)
    south = problem.cordon.entries[1]
    best = brute_force(problem, lambda v: south.queue(v.inflows[1], v.design[1]).length <= most)
    assert result.periods["evening"].queues[1].length <= most
    assert result.objective == pytest.approx(best)
    assert best > free.objective


def test_the_loops_fallback_has_the_variables_of_its_formulation():
    mine = adding(lambda m: m.exactly[11, 9] == 0)
    result = cordon.solve(paper(), "fixed-point", formulation="binary", customise=mine)
    assert result.trace[0].source == "nearest"
    assert max(turn.design[0] for turn in result.trace) == 8
    assert cordon.evaluate(paper(), result.design).feasible


@pytest.mark.parametrize("method", METHODS)
def test_only_a_proof_calls_impossible_additions_infeasible(method):
    mine = adding(lambda m: sum(m.checkpoints.values()) <= 3)
    result = cordon.solve(two_roads(), method, customise=mine)
    assert result.status == ("infeasible" if method == METHODS[0] else "unknown")
    assert (result.design, result.subject_to) == (None, "the additions of mine")


@pytest.mark.parametrize(
    ("customise", "message"),
    [
        (lambda m: m.cost.set_value(-m.cost.expr), "leave the objective"),
        (lambda m: m.cost.deactivate(), "leave the objective"),
        (lambda m: m.no_good.deactivate(), "changed or replaced no_good"),
        (lambda m: m.weight[0].fix(0), "no true value"),
        (adding(lambda m: m.road_objective >= 5), "no true value"),
        (adding(lambda m: m.checkpoints["north"] ** 2 <= 9), "not linear"),
        ("mine", "is a function"),
    ],
)
def test_a_change_that_would_void_the_proof_is_refused(customise, message):
    with pytest.raises(cordon.InputError, match=message):
        cordon.solve(two_roads(), "outer-approximation", customise=customise)


def test_a_proof_does_not_check_additions_at_loose_inflows():
    with pytest.raises(cordon.InputError, match="precise equilibrium"):
        cordon.solve(two_roads(), "outer-approximation", equilibrium="msa", customise=print)


def test_a_users_formulation_is_the_one_that_the_loop_solves():
    def one_spare(model, counts):
        model.wait_limit = pyo.Constraint(
            list(counts), rule=lambda m, i: m.checkpoints[i] >= m.least_feasible[i] + (i == "south")
        )

    usual = cordon.solve(two_roads(), "fixed-point").trace[0].design
    own = cordon.solve(two_roads(), "fixed-point", formulation=one_spare).trace[0].design
    assert own == (usual[0], usual[1] + 1)


def test_a_users_loop_cannot_make_the_result_say_optimal():
    def boastful(evaluator, rng):
        evaluator((6, 6))
        evaluator.record.raise_bound(12)

    result = cordon.solve(two_roads(), boastful)
    assert (result.status, result.lower_bound) == ("feasible", None)


@pytest.mark.parametrize(
    ("method", "option", "value"),
    [
        ("exact", "formulation", "unary"),
        ("kkt", "formulation", lambda model, counts: None),
        ("exact", "solver", "scip"),
        ("exact", "customise", lambda model: None),
        ("local-search", "gap", 0.1),
        ("fixed-point", "seed", 1),
        ("enumerate", "workers", 2),
    ],
)
def test_an_unused_option_draws_a_warning(method, option, value):
    with pytest.warns(cordon.InputWarning, match=f"{method} does not use {option}") as caught:
        result = cordon.solve(two_roads(), method, **{option: value})
    assert (len(caught), caught[0].filename, result.subject_to) == (1, __file__, None)


def test_the_command_warns_and_a_study_does_not(run):
    assert "does not use formulation" in run("solve", "nguyen-dupuis", "--formulation=unary").err
    with warnings.catch_warnings(action="error", category=cordon.InputWarning):
        cordon.solve(two_roads(), "fixed-point", formulation="unary", solver="scip")
        swept = cordon.sweep("nguyen-dupuis", {"method": ["local-search"]}, seed=3, workers=1)
    assert not swept.failed
