import math
import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from cases import paper
from families import family_problem, with_options

import cordon
from cordon.solvers import milp_interfaces
from cordon.solvers.exact.outer_approximation import outer_approximation
from cordon.solvers.judging.record import Record, Stop
from cordon.solvers.milp import Solution, SolverError, available_solver, solve_milp


@pytest.fixture(params=["highs", "scip", "glpk", "cbc", "gurobi", "cplex", "appsi_highs"])
def solver(request):
    return installed(request.param)


def installed(name):
    try:
        available_solver(name)
    except cordon.InputError as error:
        if "is not installed" not in str(error):
            raise
        pytest.skip(str(error))
    return name


def covering(need):
    """Its constant is so large that a solver's usual gap would accept any solution."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(3), domain=pyo.Integers, bounds=(0, 4))
    m.row = pyo.Constraint(expr=6 * m.x[0] + 10 * m.x[1] + 14 * m.x[2] == need)
    m.cost = pyo.Objective(expr=1e6 + 3 * m.x[0] + 4.5 * m.x[1] + 7.25 * m.x[2])
    return m


def market_split():
    """Feasible at once, and far too hard to finish (Cornuéjols and Dawande)."""
    weights = np.random.default_rng(0).integers(0, 100, (6, 50)).tolist()
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(50), domain=pyo.Binary)
    m.short = pyo.Var(range(6), domain=pyo.NonNegativeReals)
    m.rows = pyo.ConstraintList()
    for i, row in enumerate(weights):
        m.rows.add(sum(w * m.x[j] for j, w in enumerate(row)) + m.short[i] == sum(row) // 2)
    m.cost = pyo.Objective(expr=sum(m.short.values()))
    return m


def test_every_solver_gives_the_optimum_or_says_that_there_is_none(solver):
    solution = solve_milp(model := covering(46), solver)
    assert (solution.status, [x.value for x in model.x.values()]) == ("optimal", [1, 4, 0])
    assert all(isinstance(x.value, int) for x in model.x.values())
    assert (solution.objective, solution.bound) == pytest.approx((1e6 + 21,) * 2, abs=1e-3)
    for need in (8, 1000):  # without and with an infeasible relaxation
        assert solve_milp(covering(need), solver, time_limit=60).status == "infeasible"


def test_a_time_limit_is_not_taken_for_an_answer(solver):
    solution = solve_milp(model := market_split(), solver, time_limit=0.1)
    assert solution.status == "time limit"
    assert solution.bound is None or solution.bound <= 1e-6
    if solution.objective is not None:
        assert solution.objective == pytest.approx(pyo.value(model.cost), abs=1e-3)


@pytest.mark.parametrize("name", ["glpk", "cbc"])
def test_a_separate_program_proves_the_papers_case(name):
    result = cordon.solve(paper(), "outer-approximation", solver=installed(name))
    assert (result.status, result.cost) == ("optimal", 18)


@pytest.mark.parametrize("name", ["glpk", "cbc"])
@pytest.mark.parametrize("lie", ["infeasible", "bound"])
def test_no_proof_rests_on_cbc_or_glpk_alone(monkeypatch, name, lie):
    def lying(model, solver, seconds, options):
        true = milp_interfaces.run_solver(model, "highs", seconds, options)
        if solver == "highs" or true.status == "infeasible":
            return true
        return Solution("infeasible") if lie == "infeasible" else replace(true, bound=30.0)

    monkeypatch.setattr("cordon.solvers.milp.run_solver", lying)
    evaluator = cordon.Evaluator(paper(0.8, service_rate=5))
    evaluator((9, 9, 9, 9))
    outer_approximation(evaluator, solver=name)
    assert evaluator.record.cost == 7
    assert max(step.lower_bound or 0 for step in evaluator.record.history) == 7


def test_a_model_that_glpk_calls_infeasible_in_error_does_not_end_the_search():
    least = 0.0104037  # by enumeration; GLPK's word alone stopped the search at 0.0109846

    def stop_at_the_optimum():
        if evaluator.record.cost == pytest.approx(least, rel=1e-4):
            raise Stop("found")

    problem = with_options(family_problem(197), 197)
    evaluator = cordon.Evaluator(problem, record=Record(on_check=stop_at_the_optimum))
    with pytest.raises(Stop, match="found"):
        outer_approximation(evaluator, solver=installed("glpk"))


def test_curves_beyond_any_solver_are_not_blamed_on_the_units():
    problem = family_problem(217)  # revenues up to 3e16
    with pytest.raises(SolverError, match="too large to trust"):
        outer_approximation(cordon.Evaluator(problem))
    with pytest.raises(cordon.InputError, match=r"is refused: .* usual cause"):
        cordon.formulate(problem, "single-level", cuts=[])


def test_infeasible_is_not_believed_once_the_time_is_up(monkeypatch):
    name, ticks = installed("cbc"), iter([0.0, 5.0])
    clock = type("Clock", (), {"perf_counter": lambda: next(ticks)})
    monkeypatch.setattr(milp_interfaces, "time", clock)
    assert solve_milp(covering(8), name, time_limit=5).status == "time limit"


def test_a_solver_whose_gaps_cannot_be_set_gives_no_bound(monkeypatch):
    monkeypatch.delitem(milp_interfaces.DIALECTS, "glpk")
    solution = solve_milp(covering(46), installed("glpk"))
    assert (solution.status, solution.bound) == ("optimal", None)


def test_a_relaxed_answer_is_not_rounded_into_a_design():
    with pytest.raises(SolverError, match=r"gave the integer x\[1\] as 0.8"):
        solve_milp(covering(8), installed("glpk"), math.inf, {"nomip": ""})


def test_a_missing_solver_is_named_without_pyomos_log(caplog):
    with pytest.raises(cordon.InputError, match="The solver baron is not installed"):
        available_solver("baron")
    assert not caplog.records


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_inside_scip_ends_in_status_130():
    script = """
import os, signal, pyscipopt
from cordon.cli import main

class Pressed(pyscipopt.Model):
    def optimize(self):
        press = lambda model, event: os.kill(os.getpid(), signal.SIGINT)
        self.attachEventHandlerCallback(press, [pyscipopt.SCIP_EVENTTYPE.PRESOLVEROUND])
        super().optimize()

pyscipopt.Model = Pressed
main()
"""
    command = ["solve", "nguyen-dupuis", "--method", "outer-approximation", "--solver"]
    ended = subprocess.run(
        [sys.executable, "-c", script, *command, installed("scip")], capture_output=True, text=True
    )
    assert ended.returncode == 128 + signal.SIGINT, ended.stderr
