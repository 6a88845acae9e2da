"""The compiled LP and its Lagrangian bounds."""

import itertools
import math

import numpy as np
import pyomo.environ as pyo
import pytest
from cases import fault, paper
from families import family_problem, with_options

import cordon
from cordon.models.curves import COUNT
from cordon.models.cuts import crossing_cut
from cordon.models.single_level import relaxed_model, single_level_model
from cordon.solvers.exact import branch_and_cut, effort, tree
from cordon.solvers.exact.nodes import basis, lagrangian, simplex
from cordon.solvers.exact.nodes.pool import ROOM, new_pool
from cordon.solvers.exact.nodes.program import read_program
from cordon.solvers.exact.ranges import useful_curves
from cordon.solvers.exact.secants import Secants
from cordon.solvers.exact.separation import Separator
from cordon.solvers.judging.crossing import least_crossings
from cordon.solvers.milp import solve_milp


class Root:
    """A problem's root LP with the seed cuts, for objectives up to `ceiling`."""

    def __init__(self, problem, ceiling):
        self.evaluator = cordon.Evaluator(problem)
        separator = Separator(self.evaluator)
        separator.seed()
        self.cuts, self.curves = separator.cuts, useful_curves(self.evaluator, math.inf, ties=True)
        self.program = read_program(problem, self.curves).between(-math.inf, ceiling)
        pool = new_pool(self.program.links, len(problem.demands))
        pool.add(self.cuts)
        self.basis, columns = basis.new_basis(self.program), np.arange(len(self.program.site))
        self.work = simplex.new_scratch(self.program, self.basis, pool)
        self.work.allowed[:] = True
        basis.start_basis(self.program, self.basis, columns)
        self.ending = simplex.minimise(self.program, pool, self.basis, self.work, columns)


@pytest.mark.parametrize("seed", [0, 6, 8, 14, 16, 22, 24, 30, 32, 40])
def test_the_compiled_lp_has_the_value_of_the_pyomo_model(seed):
    problem = with_options(family_problem(seed), seed)
    problem = problem.with_cordon(problem.cordon.with_values(min_checkpoints=1))
    ceiling = 0.8 * problem.cordon.cost([entry.max_checkpoints for entry in problem.cordon])
    root = Root(problem, ceiling)
    m = single_level_model(problem, root.curves, root.cuts)
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(m)
    objective = next(m.component_data_objects(pyo.Objective, active=True))
    objective.deactivate()
    m.ceiling, m.gap = pyo.Constraint(expr=objective.expr <= ceiling), pyo.Var()
    for row in m.strong_duality.values():
        row.set_value(row.body <= m.gap)
    m.least_gap = pyo.Objective(expr=m.gap)
    gap = solve_milp(m).objective
    if gap is None or gap > 0:
        assert root.ending == simplex.REFUTED
    else:
        assert (root.ending, root.work.totals[-1]) == (simplex.SOLVED, pytest.approx(gap, abs=1e-4))


@pytest.mark.parametrize("seed", [1580, 2290, 2396])
def test_the_rows_on_the_binaries_say_what_those_on_the_weights_do(seed):
    problem = with_options(family_problem(seed), seed)
    curves = useful_curves(cordon.Evaluator(problem), math.inf, ties=True)
    values = []
    for m in relaxed_model(problem, curves), single_level_model(problem, curves, []):
        pyo.TransformationFactory("core.relax_integer_vars").apply_to(m)
        next(m.component_data_objects(pyo.Objective, active=True)).deactivate()
        m.traffic = pyo.Objective(expr=sum(m.checkpoints.values()) - sum(m.inflow.values()))
        values.append(solve_milp(m).objective)
    assert values[0] == pytest.approx(values[1]) != 0


def test_no_multipliers_however_wrong_remove_a_feasible_design():
    problem, rng = paper(0.8, service_rate=4, max_checkpoints=5), np.random.default_rng(0)
    root = Root(problem, ceiling=8)
    program, summed = root.program, np.zeros(root.basis.rows.shape[1])
    designs = [d for d in itertools.product(range(1, 6), repeat=4) if sum(d) == 8]
    needed = {pair for d in designs if root.evaluator(d).feasible for pair in enumerate(d)}
    removed = 0
    for _ in range(500):
        size = len(root.work.multipliers)
        weights = root.work.multipliers * rng.uniform(0.5, 1.5, size)
        weights += rng.choice(
            [0, 0.1, -1, math.nan, math.inf], size, p=[0.9, 0.04, 0.02, 0.02, 0.02]
        )
        limit = lagrangian.aggregate(4, root.basis.rows, root.basis.limits, weights, summed)
        segments = program.segments.copy()
        left = segments[: lagrangian.sift(program, segments, summed, limit, root.work.slope)]
        assert needed <= set(zip(program.site[left], program.values[left, COUNT], strict=True))
        removed += len(segments) - len(left)
    assert removed > 500


def test_a_full_stack_loses_no_node(monkeypatch):
    monkeypatch.setattr(tree.nodes, "STACK_BYTES", 1)
    assert len(cordon.solve(paper(max_wait=10), all_optimal=True).optimal_designs) == 68


def test_a_spoilt_basis_is_started_afresh_and_not_handed_down(monkeypatch):
    problem, explore, spoilt = paper(max_wait=2), tree.nodes.explore, []
    sound = cordon.solve(problem, all_optimal=True)

    def spoiling(program, pool, stack, *others):
        spoilt.append((stack.bases.age[: stack.counters[tree.DEPTH]] > 0).any())
        stack.bases.inverse[:] = math.nan
        return explore(program, pool, stack, *others)

    monkeypatch.setattr(tree.nodes, "explore", spoiling)
    result = cordon.solve(problem, all_optimal=True)
    assert (result.status, result.cost, any(spoilt)) == ("optimal", sound.cost, True)
    assert result.nodes < 1.5 * sound.nodes


def test_a_full_pool_keeps_the_newest_cuts():
    pool = new_pool(links=2, periods=1)
    cuts = [crossing_cut(np.ones(2), least, period=0) for least in range(1, 2 * ROOM + 1)]
    pool.add(cuts)
    assert [pool.holds(cut) for cut in cuts] == [False] * ROOM + [True] * ROOM


def test_a_usual_wait_that_underflows_still_gives_a_proof():
    roads, trips = cordon.Network([1, 1], [2, 2], [10, 12], 500), cordon.Demand.fixed({(1, 2): 900})
    few, many = (
        cordon.Problem(
            roads, trips, cordon.Cordon.on_links([1, 2], max_load=0.3, max_checkpoints=n)
        )
        for n in (25, 3000)
    )
    result = cordon.solve(many, all_optimal=True)
    assert (result.status, result.cost) == ("optimal", cordon.solve(few, "enumerate").cost)


def test_secant_cuts_bound_inflows_that_have_a_way_round():
    evaluator = cordon.Evaluator(paper(max_wait=2))
    separator = Separator(evaluator)
    Secants(separator, np.full(4, 2.0 + 1e-6), period=0).add_cuts(())
    on_link_11 = next(
        cut for cut in separator.cuts if not cut.weights[1:].any() and cut.kind == "crossing"
    )
    least = 60 * on_link_11.limit / on_link_11.weights[0]
    # No traffic has to take link 11, but no allowed wait keeps more than a third of it away.
    assert least_crossings(evaluator.precise, np.eye(4)[0]) == 0
    assert (
        700
        < least
        < min(
            cordon.solve(evaluator.problem).entries[0].inflow, evaluator.inflows([2, 0, 0, 0])[0, 0]
        )
    )


def test_closures_that_leave_no_route_are_ruled_out_together():
    evaluator = cordon.Evaluator(fault("slow-closures-with-choice"))
    branch_and_cut.branch_and_cut(evaluator)
    assert evaluator.record.lower_bound == evaluator.record.cost
    assert sum(not verdict.inflows for verdict in evaluator.verdicts.values()) < 10


def test_three_links_take_fewer_equilibria_than_enumeration():
    exact, plain = (cordon.solve(fault("slow-three-links"), m) for m in ("exact", "enumerate"))
    assert (exact.status, exact.cost, plain.cost) == ("optimal", 31, 31)
    assert exact.evaluations < plain.evaluations


def test_cuts_refute_most_leaves_without_their_own_equilibria(monkeypatch):
    def judged():
        evaluator = cordon.Evaluator(cordon.load("ring-6"))
        evaluator(best.design)
        branch_and_cut.branch_and_cut(evaluator)
        assert evaluator.record.lower_bound == best.cost
        return len(evaluator.verdicts)

    best = cordon.solve("ring-6")
    with_cuts = judged()
    monkeypatch.setattr(effort, "REACH", 0.0)
    assert with_cuts < judged() / 2
