"""The methods that prove, against enumeration on random problems.

CORDON_CASES=3000 makes this a long run. Each seed gives a problem of one of the families, first as
it is, then with random standards, periods and objective, and then with other delays and queues too.
"""

import functools
import itertools
import math
import os
from fractions import Fraction

import numpy as np
import pytest
from cases import LONG, paper
from exports import value_of_file
from families import family_problem, with_models, with_options

import cordon
from cordon.heuristics.annealing import annealing_steps
from cordon.models.costs import delays, with_queues
from cordon.models.curves import COUNT, INFLOW, PRICE, split_roads
from cordon.models.cuts import LARGEST, SHAPES
from cordon.solvers.exact import branch_and_cut, cutoffs, effort, ranges, tree
from cordon.solvers.exact.outer_approximation import outer_approximation
from cordon.solvers.exact.ranges import whole_curves
from cordon.solvers.exact.separation import Separator
from cordon.solvers.milp import SolverError

KINDS = {"plain": lambda problem, seed: problem, "options": with_options, "models": with_models}
RARE = (199, 217, 407)  # a timeless entry link, a flow beyond its table, and a wait with no traffic


def force_every_shortcut(patch):
    """Secants at once, far more and rougher cuts, and subtrees so short that most are shared."""
    patch.setattr(effort, "SECANT_DELAY", 0.0)
    patch.setattr(effort, "SUBTREE_WORK", 1.0)
    patch.setattr(effort, "SUBTREE_EQUILIBRIA", 2)
    patch.setattr(effort, "SLICES", 1)
    patch.setattr(effort, "CUT_SHARE", 5.0)
    patch.setattr(effort, "REACH", 1e9)
    patch.setattr(effort, "FAR", math.inf)
    patch.setattr(effort, "DEPTH_ROUGHNESS", 1.0)


def assert_same(truth, evaluator, ties):
    record, objective = evaluator.record, evaluator.problem.objective
    if truth.objective is None:
        bound = math.inf if truth.status == "infeasible" else truth.lower_bound
        assert (record.cost, record.lower_bound) == (None, bound)
        return
    tolerance = objective.tolerance(truth.objective)
    assert record.cost == pytest.approx(truth.objective, rel=0, abs=tolerance)
    if truth.status == "optimal":
        assert evaluator.best_at_most - record.lower_bound <= tolerance
    else:
        assert record.lower_bound >= truth.lower_bound - tolerance
    assert max(step.lower_bound or 0 for step in record.history) <= truth.objective + tolerance / 10
    if ties and objective.criterion.from_counts:
        found = {verdict.design for verdict in ranges.contenders(evaluator)}
        assert found == {tie.design for tie in truth.optimal_designs}


def assert_no_cut_removes(design, cuts, separator):
    """The totals are those of the design's own equilibria."""
    problem = separator.evaluator.problem
    links = problem.entry_positions
    for period, (solver, _) in enumerate(separator.evaluator.periods):
        state = solver.solve(with_queues(solver.roads, problem.at(period), design), 1e-13)
        flow = state.flow[links]
        delay = delays(split_roads(problem)[1], flow, links).value
        price = delay + separator.evaluator.waits(design, flow, period)
        road = (solver.objective(state, separator.roads) - separator.references[period]) / 60
        totals = {COUNT: np.array(design), INFLOW: flow / 60, PRICE: price}
        for cut in (cut for cut in cuts if cut.period == period):
            shape = SHAPES[cut.kind]
            if not (shape.priced and cut.weights[np.equal(design, 0)].any()):
                free = shape.road * road + shape.priced * (road + price @ flow / 60)
                assert cut.weights @ totals[shape.total] + free <= cut.limit, (design, cut)


def is_hidden_by_rounding(result):
    """No method can fix a total wait that is so small a share of the travel time.

    Nor can one where the time is flat, and its table has the error of a kink.
    """
    solver = cordon.Evaluator(result.problem).periods[-1].precise
    costs = with_queues(solver.roads, result.problem, result.design)
    is_tiny = result.objective < 1e-4 * solver.solve(costs).total_time / 60
    is_rough = max(costs.delay_tables.error, costs.wait_tables.error) > 1e-12
    return "cannot fix the total wait" in result.notes[-1] and (is_tiny or is_rough)


def has_timeless_entry(result):
    """No design can be accepted where an entry link takes no time and has no wait either."""
    problem = result.problem
    is_timeless = problem.network.free_flow_time[problem.entry_positions] == 0
    return is_timeless.any() and "changes too little" in result.notes[-1]


@functools.lru_cache(maxsize=1)
def enumerated(seed, options):
    problem = KINDS[options](family_problem(seed), seed)
    truth = cordon.solve(problem, "enumerate")
    if truth.status not in ("optimal", "infeasible"):
        assert is_hidden_by_rounding(truth) if truth.design else has_timeless_entry(truth)
    return problem, truth


def assert_rightly_refused(problem, error):
    """Only for its scale, and only if some allowed state of an entry link is that extreme."""
    assert "has a coefficient of" in str(error)
    curves = whole_curves(cordon.Evaluator(problem))
    assert max(curves.price.max(), curves.revenue.max()) > LARGEST / 10


def near(value, **tolerance):
    return None if value is None else pytest.approx(value, **tolerance)


def cases(usual, also=()):
    end = int(os.environ.get("CORDON_CASES", 8 * usual if LONG else usual))
    seeds = range(int(os.environ.get("CORDON_FIRST", 0)), end)
    chosen = list(itertools.product(seeds, KINDS))
    if end == usual:  # this one takes as long as all the others
        chosen = [each for each in chosen if each != (1, "models")]
    return pytest.mark.parametrize(("seed", "options"), sorted({*chosen, *also}))


@cases(5)
def test_outer_approximation(seed, options):
    (problem, truth), ties = enumerated(seed, options), seed % 3 == 0
    try:
        outer_approximation(evaluator := cordon.Evaluator(problem), ties=ties)
    except SolverError as error:
        assert_rightly_refused(problem, error)
    else:
        assert_same(truth, evaluator, ties)


@cases(5)
def test_exports(seed, options, tmp_path):
    problem, truth = enumerated(seed, options)
    try:
        cordon.export(problem, path := tmp_path / ("model.lp", "model.mps")[(seed + seed // 8) % 2])
    except cordon.InputError as error:
        assert_rightly_refused(problem, error)
        return
    for solver in ("highs", "scip"):
        assert value_of_file(solver, path) == near(truth.objective, rel=2e-4, abs=1e-5), solver


@cases(16, also=[(seed, "models") for seed in RARE])
def test_exact(seed, options, monkeypatch):
    (problem, truth), ties = enumerated(seed, options), seed % 3 == 0
    result, tolerance = cordon.solve(problem), problem.objective.tolerance(truth.objective or 0)
    assert (result.status, result.objective) == (truth.status, near(truth.objective, abs=tolerance))
    assert not any("did not converge" in note for note in result.notes)

    # From here on there is no first design, so that the proof alone has to find the optimum.
    force_every_shortcut(monkeypatch)
    evaluator = cordon.Evaluator(problem)
    improver = annealing_steps(evaluator, np.random.default_rng(seed)) if seed % 2 else ()
    branch_and_cut.branch_and_cut(evaluator, ties=ties, improver=improver)
    assert_same(truth, evaluator, ties)

    monkeypatch.setattr(tree, "well_scaled", list)  # the others must hold too
    evaluator, cuts = cordon.Evaluator(problem), []
    branch_and_cut.branch_and_cut(evaluator, ties=True, cuts=cuts)
    assert_same(truth, evaluator, ties=True)
    separator = evaluator.listeners[0].__self__
    designs = list(itertools.product(*(entry.counts for entry in problem.cordon)))
    for index in np.random.default_rng(seed).permutation(len(designs))[: 60 if cuts else 0]:
        if evaluator(designs[index]).feasible:
            assert_no_cut_removes(designs[index], cuts, separator)


def test_a_dual_cut_holds_at_a_price_of_centuries():
    """With the main roads closed, all traffic takes a lane, at a delay of 1e10 min."""
    evaluator = cordon.Evaluator(with_options(family_problem(97), 97))
    separator = Separator(evaluator)
    for price in np.geomspace(1e-3, 1e5, 30):
        separator.at_prices(np.full(3, price), np.array([True, False, True]))
    trips = sum(map(Fraction, evaluator.problem.demand.trips))
    inflows = [-60 * Fraction(cut.weights[1]) for cut in separator.cuts if cut.kind == "dual"]
    assert trips <= min(inflows) < 1.000001 * trips


@pytest.mark.parametrize("objective", [("cost",), ("total_wait", 10)])
def test_a_cutoff_that_is_put_aside_loses_no_design(objective, monkeypatch):
    """From the worst feasible design, with each long stride put aside after a node."""
    problem = paper(0.8, service_rate=4, max_checkpoints=5).with_objective(*objective)
    designs = itertools.product(*(entry.counts for entry in problem.cordon))
    feasible = [each for each in map(cordon.Evaluator(problem), designs) if each.feasible]
    evaluator, search_level, kept = cordon.Evaluator(problem), branch_and_cut._Search.up_to, []

    def checked_level(search, level, boxes, may_retreat):
        search_level(search, level, boxes, may_retreat)
        for highest, left in search.put_aside[1:]:
            kept.append(left)
            for each in feasible:
                if each.objective < min(highest, search.cutoffs.ceiling):
                    inside = (np.array_equal(np.clip(each.design, *b), each.design) for b in left)
                    assert each.design in evaluator.verdicts or any(inside)

    monkeypatch.setattr(branch_and_cut._Search, "up_to", checked_level)
    monkeypatch.setattr(effort, "SLICES", 1e9)
    monkeypatch.setattr(cutoffs, "OVERSHOOT", 0.0)
    evaluator(max(feasible, key=lambda verdict: verdict.rank).design)
    branch_and_cut.branch_and_cut(evaluator, ties=True)
    assert kept
    assert_same(cordon.solve(problem, "enumerate"), evaluator, ties=True)
