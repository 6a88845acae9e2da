"""The bound of a metering, against grids of points that are each judged by `evaluate`'s rule."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from families import family_problem, with_models

import cordon
from cordon.solvers.judging.record import Record
from cordon.solvers.metering import search
from cordon.solvers.metering.interpolation import bend_errors, mixed_excess, overload_rows
from cordon.solvers.metering.program import maximise
from cordon.solvers.metering.trials import Trials


def seeds(everyday, long):
    marked = [pytest.param(s, marks=pytest.mark.long) for s in range(long) if s not in everyday]
    return pytest.mark.parametrize("seed", [*everyday, *marked])


def totals(problem):
    found = {}
    for origin, trips in zip(problem.demand.origins, problem.demand.trips, strict=True):
        found[origin] = found.get(origin, 0.0) + trips
    return found


def admitting(problem, admitted):
    demand, total = problem.demand, totals(problem)
    shares = [admitted.get(origin, total[origin]) / total[origin] for origin in demand.origins]
    return replace(problem, demand=replace(demand, trips=demand.trips * shares))


def is_feasible(problem, design, admitted):
    if not any((totals(problem) | admitted).values()):
        return False
    return cordon.Evaluator(admitting(problem, admitted))(design).feasible


def short_of_checkpoints(seed):
    """A random problem with too much traffic for a random design, and two origins to meter."""
    rng, problem = np.random.default_rng([seed, 4]), family_problem(seed)
    if seed % 3 == 0:
        problem = with_models(problem, seed)
        problem = problem.in_period("p0") if problem.periods else problem
    problem = replace(problem, constraints=()).with_objective("cost")
    design = [int(rng.integers(e.min_checkpoints, e.min_checkpoints + 3)) for e in problem.cordon]
    origins = sorted(totals(problem), key=totals(problem).get)[-2:]
    others = rng.choice([1e-3, 0.1, 0.3])
    problem = admitting(
        problem, {o: others * x for o, x in totals(problem).items() if o not in origins}
    )
    for _ in range(6):
        if not is_feasible(problem, design, {}):
            break
        problem = admitting(problem, {origin: 2 * totals(problem)[origin] for origin in origins})
    return problem, design, origins


@seeds([1, 2, 5, 6, 12], 120)
def test_no_point_of_a_grid_beats_the_bound(seed, monkeypatch):
    monkeypatch.setattr(search, "MOST_WORK", 3e6)
    problem, design, origins = short_of_checkpoints(seed)
    result, demand = cordon.meter(problem, design, origins=origins), totals(problem)
    if result.admitted:
        assert is_feasible(
            problem, design, {row["origin"]: row["admitted"] for row in result.origins}
        )
        assert result.admitted <= result.upper_bound
    assert (result.status == "optimal") == (result.gap is not None and result.gap <= 0.005)
    fixed = sum(trips for origin, trips in demand.items() if origin not in origins)
    bound, most = (result.upper_bound or 0.0) - fixed, np.array([demand[o] for o in origins])
    points = [most * shares for shares in product(np.linspace(0, 1, 9), repeat=len(origins))]
    # A wrong bound shows first just above itself, so the grid is far finer there.
    for first in np.linspace(max(bound - most[-1], 0), min(most[0], max(bound, 0)), 60):
        points.append(np.array([first, bound * (1 + 1e-5) - first][: len(origins)]))
    for point in points:
        if point.sum() > bound + 1e-9 * most.sum() and (point >= 0).all() and (point <= most).all():
            assert not is_feasible(problem, design, dict(zip(origins, point, strict=True))), point


def boxes_round_an_edge(seed):
    """Boxes of all sizes round a point at the very edge of feasibility, and its weights in each."""
    problem, design, origins = short_of_checkpoints(seed)
    trials, rng = Trials(problem, tuple(design), Record()), np.random.default_rng(seed)
    barred = trials.least_times(np.zeros(len(trials.closed))) > 0
    most = np.where(np.bincount(trials.origin_of, barred), 0.0, trials.demand)
    free = [trials.origins.index(origin) for origin in origins]
    ray, holding, failing = most * rng.random(len(most)), 0.0, 64.0
    for _ in range(24):
        middle = (holding + failing) / 2
        holding, failing = (middle, failing) if trials(middle * ray).holds else (holding, middle)
    point = holding * ray
    for size in np.geomspace(1e-3, 3, 8):
        ends = [np.maximum(x + size * x * rng.random(2) * [-1, 1], 0) for x in point[free]]
        corners = np.tile(point, (2 ** len(free), 1))
        corners[:, free] = list(product(*ends))
        along = [(x - a) / (b - a or 1) for x, (a, b) in zip(point[free], ends, strict=True)]
        weights = np.prod(list(product(*[(1 - x, x) for x in along])), axis=1)
        yield trials, trials(point), [trials(corner, gentle=True) for corner in corners], weights


@seeds([5, 6, 9, 10, 25, 41], 120)
def test_a_mixture_of_corners_is_as_near_to_the_equilibrium_as_is_claimed(seed):
    for trials, exact, corners, weights in boxes_round_an_edge(seed):
        flows, times = np.array([each.flow for each in corners]), [each.time for each in corners]
        terms = (exact.time - weights @ times) * (exact.flow - weights @ flows)
        noise = 1e-9 * (1 + exact.time @ exact.flow)
        assert terms.sum() <= mixed_excess(trials, corners) + noise
        assert (terms >= -bend_errors(trials, flows.min(axis=0), flows.max(axis=0)) - noise).all()
        assert (overload_rows(trials, corners) @ weights <= 0).all()


def test_the_linear_program_bounds_its_value_and_shows_when_it_has_none():
    rows, ones = np.array([[1.0, 2.0], [3.0, 1.0]]), np.ones(2)
    point, bound = maximise(ones, rows, np.array([4.0, 7.0]), 0 * ones, 5 * ones)
    assert point == pytest.approx([2, 1])
    assert 3 <= bound < 3 + 1e-9
    assert maximise(ones, rows, np.array([4.0, 7.0]), 2 * ones, 5 * ones)[1] < 0
