"""The textbook's model, against the true equilibrium and the proved optimum."""

import itertools
from dataclasses import replace

import pytest
from cases import paper
from exports import value_of_file

import cordon
from cordon import Cordon, Demand, Network, Problem
from cordon.models.kkt.routes import route_sets

ROADS = Network("aaamm", "bmcbc", [10, 3, 12, 8, 7], [400, 600, 300, 400, 400], beta=2)
FIXED = Demand.fixed({("a", "b"): 400, ("a", "c"): 200})
CHOICE = Demand.logit({"a": 600}, "bc", -0.2, {"b": 0.4})


def small(demand, **values):
    return Problem(ROADS, demand, Cordon.on_links([1, 4, 5], max_checkpoints=3, **values))


def test_the_routes_are_those_of_the_literature_and_avoid_centroids():
    (routes,) = route_sets(paper())
    assert {pair: len(own) for pair, own in routes.items()} == {
        (1, 2): 8, (1, 3): 6, (4, 2): 5, (4, 3): 6,
    }  # fmt: skip
    zoned = Network("aam", "bmb", 1, 400, centroids="m")
    assert route_sets(Problem(zoned, Demand.fixed({("a", "b"): 1}))) == [{("a", "b"): [(0,)]}]


@pytest.mark.parametrize("demand", [FIXED, CHOICE], ids=["fixed", "choice"])
def test_with_fine_pieces_a_design_has_its_true_inflows_and_verdict(demand):
    """So no M cuts off an equilibrium, and a closed link carries nothing."""
    problem = small(demand, min_checkpoints=0)
    model, evaluator, seen = (
        cordon.formulate(problem, "kkt", pieces=16),
        cordon.Evaluator(problem),
        set(),
    )
    for design in itertools.product([0, 1, 3], [0, 2], [0, 1]):
        for count, value in zip(model.checkpoints.values(), design, strict=True):
            count.fix(value)
        verdict = evaluator(design)
        seen.add(verdict.feasible)
        assert (cordon.solve_milp(model).status == "optimal") == verdict.feasible, design
        if verdict.feasible:
            inflows = [inflow.value for inflow in model.inflow.values()]
            assert inflows == pytest.approx(verdict.inflows, abs=3)
    assert seen == {True, False}


@pytest.mark.parametrize(
    "problem",
    [
        small(FIXED),
        small(CHOICE, min_checkpoints=0),
        small(FIXED, max_wait=None, max_load=0.9, service_cv=0.5),
        small(FIXED).with_periods({"am": FIXED, "pm": CHOICE}),
        small(FIXED).with_objective("total_wait", budget=7),
        small(FIXED).with_constraints(cordon.SideConstraint({1: 1}, at_most=1)),
    ],
)
def test_it_finds_the_optimum_of_each_variant_and_claims_nothing(problem):
    result = cordon.solve(problem, "kkt")
    assert (result.status, result.lower_bound) == ("feasible", None)
    assert result.objective == pytest.approx(cordon.solve(problem, "enumerate").objective)


def test_a_design_that_fails_is_excluded_and_the_model_solved_again():
    # One road's time is overstated, so the model sends too few down it to overload it.
    roads = Network("aa", "bb", [10, 16], [250, 3000], beta=4)
    entries = Cordon.on_links([1, 2], max_checkpoints=12).with_values(1, cost=2)
    problem = Problem(roads, Demand.fixed({("a", "b"): 1100}), entries)
    result = cordon.solve(problem, "kkt")
    assert "failed at the true equilibrium" in result.notes[0]
    assert result.nodes > 1
    assert cordon.evaluate(problem, result.design).feasible


def test_a_model_without_a_solution_proves_nothing():
    result = cordon.solve(small(FIXED.scaled(5)), "kkt")
    assert (result.status, result.lower_bound) == ("unknown", None)


def test_what_it_cannot_take_is_refused_with_the_reason():
    with pytest.raises(cordon.InputError, match="has more routes"):
        cordon.solve("ring-city", "kkt")
    with pytest.raises(cordon.InputError, match="Lower max_checkpoints"):
        cordon.solve(paper(max_checkpoints=2000), "kkt")
    with pytest.raises(cordon.InputError, match="cannot take objective"):
        cordon.solve(small(FIXED).with_objective(lambda traffic: traffic.max_wait), "kkt")
    with pytest.raises(cordon.InputError, match="no route for b→a"):
        cordon.formulate(replace(small(FIXED), demand=Demand.fixed({("b", "a"): 1})), "kkt")


def test_the_study_sets_every_model_beside_the_optimum(run, tmp_path):
    cordon.save_scenario(problem := small(CHOICE), tmp_path / "small")
    ran = run("formulations", tmp_path / "small", "--json", "--out=out")
    rows, optimum = (
        {row["formulation"]: row for row in ran.json["formulations"]},
        cordon.solve(problem).cost,
    )
    assert (len(rows), rows["kkt"]["objective"], rows["kkt"]["optimum"]) == (7, optimum, optimum)
    values = [rows[f"single-level, {cuts} cuts"]["value"] for cuts in ("no", "first", "all")]
    assert values[0] == pytest.approx(3)
    assert values[0] < values[2]
    assert values[1] <= values[2] + 1e-6
    assert values[2] == pytest.approx(optimum)
    assert [rows[f"staffing, {name}"]["variables"] for name in ("bounds", "binary")] == [3, 12]
    assert rows["single-level, no cuts"]["feasible"] is False
    assert (tmp_path / "out" / "formulations.csv").exists()


def test_the_exported_file_has_the_models_value(tmp_path):
    cordon.export(small(FIXED), path := tmp_path / "model.lp", "kkt")
    assert value_of_file("highs", path) == pytest.approx(cordon.solve(small(FIXED)).cost)


def test_the_study_goes_on_past_a_model_that_is_refused():
    builders = {
        name: lambda p, name=name: cordon.formulate(p, name) for name in ("kkt", "staffing")
    }
    refused, solved = cordon.compare_formulations("ring-city", builders).rows
    assert "more routes" in refused["note"]
    assert solved["variables"] == 8
