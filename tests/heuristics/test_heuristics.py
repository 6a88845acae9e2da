import itertools
import math

import pytest
from cases import TABLE_3, paper, random_problem

import cordon
from cordon.solvers import rounding

SMALL = cordon.GaSettings(population=20, generations=8)


def test_the_ga_with_the_papers_parameters():
    result = cordon.solve(paper(), "ga", seed=1)
    best = [generation.best_cost for generation in result.generations]
    assert (result.status, result.cost, result.lower_bound) == ("feasible", 18, None)
    assert len(best) == 30
    assert best == sorted(best, reverse=True)
    assert result.generations[-1].mean_cost < result.generations[0].mean_cost


def test_the_seed_decides_the_run():
    runs = [cordon.solve(paper(), SMALL, seed=seed).generations for seed in (3, 3, 4)]
    assert runs[0] == runs[1] != runs[2]


def test_the_ga_says_when_it_gives_up():
    result = cordon.solve(paper(max_wait=1), cordon.GaSettings(attempts=30))
    assert (result.status, result.design) == ("unknown", None)
    assert "gave up drawing its first population after 30" in result.notes[0]


def test_a_scenarios_ga_table_sets_the_parameters():
    problem = cordon.load("nguyen-dupuis", {"ga.population": 4, "ga.generations": 3})
    assert len(cordon.solve(problem, "ga").generations) == 3


def test_local_search_is_optimal_in_every_cell_of_table_3():
    for scale, rate, optimum, *_ in TABLE_3:
        result = cordon.solve(paper(scale, service_rate=rate), "local-search")
        assert (result.status, result.cost) == ("feasible", optimum)


@pytest.mark.parametrize(
    "method", ["local-search", "fixed-point", cordon.GaSettings(6, 3, attempts=30)]
)
def test_a_heuristics_design_is_feasible_by_its_own_equilibrium(method):
    problems = [random_problem(seed) for seed in range(25)]
    designs = [(problem, cordon.solve(problem, method).design) for problem in problems]
    assert sum(design is not None for _, design in designs) > 15
    assert all(cordon.evaluate(problem, design).feasible for problem, design in designs if design)


def test_annealing_follows_its_seed_and_finds_the_optimum():
    first, again, other = (cordon.solve(paper(1.4), "annealing", seed=seed) for seed in (1, 1, 2))
    assert (first.design, first.evaluations) == (again.design, again.evaluations)
    assert first.evaluations != other.evaluations
    assert (first.status, first.cost, other.cost) == ("feasible", 25, 25)


def test_the_first_design_solves_no_integer_program_twice(monkeypatch):
    asked, program = [], rounding.nearest_design_program
    monkeypatch.setattr(
        rounding, "nearest_design_program", lambda *given: asked.append(given[1]) or program(*given)
    )
    evaluator = cordon.Evaluator(paper().with_objective("cost", budget=12))
    assert not cordon.first_design(evaluator).feasible
    assert 0 < len(asked) == len(set(asked))


def test_the_nearest_allowed_design_is_as_near_as_any_within_the_budget():
    evaluator = cordon.Evaluator(paper().with_objective("cost", budget=12))

    def distance(design):
        return sum(abs(a - b) for a, b in zip(design, (8, -2, 14, 3), strict=True))

    allowed = [each for each in itertools.product(range(1, 10), repeat=4) if sum(each) <= 12]
    nearest = cordon.nearest_allowed(evaluator, [7.6, -2.0, 14, 3.2])
    assert nearest in allowed
    assert (distance(nearest), evaluator.evaluations) == (min(map(distance, allowed)), 0)
    for counts, cause in ([1, 2], "has 2 counts"), ([1, 2, 3, math.nan], "finite number"):
        with pytest.raises(cordon.InputError, match=cause):
            cordon.nearest_allowed(evaluator, counts)
