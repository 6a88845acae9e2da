import itertools
import math
import signal
import warnings
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from cases import collection, random_problem

import cordon
from cordon.questions import locate as locating
from cordon.solvers.judging import evaluator, record

PAPER = {"location.optional": [8, 11, 13, [7, 10]]}


def paper(**keys):
    return cordon.load(
        "nguyen-dupuis", PAPER | {k.replace("_", ".", 1): v for k, v in keys.items()}
    )


def drawn(seed, folder):
    """A scenario with a [location], and the problem of each candidate, made without that table."""
    rng, plain = np.random.default_rng([seed, 4]), random_problem(seed)
    network, demand = plain.network, plain.demand
    graph = nx.Graph(zip(network.tails, network.heads, strict=True))
    centre = demand.destinations[-1]
    near = [node for _, node in nx.bfs_edges(graph, centre)]
    groups = [near[:1], near[1:2], near[2 : rng.integers(3, 5)]]
    areas = {
        frozenset([centre, *itertools.chain(*chosen)])
        for size in range(4)
        for chosen in itertools.combinations(groups, size)
    }
    areas = {area for area in areas if nx.is_connected(graph.subgraph(area))}
    values = {"max_checkpoints": int(rng.integers(3, 8)), "min_checkpoints": int(seed % 5 > 0)}
    values |= {"peak": 30} if seed % 4 == 1 else {"service_rate": rng.uniform(1, 3)}
    cordons = {area: cordon.Cordon.around(network, area, **values) for area in areas}
    links = sorted({link for each in cordons.values() for link in each.links})
    costs = [[1], [1, 2, 3], [0.1, 0.2, 0.3, 1.25], [0, 1, 2**0.5]][rng.integers(4)]
    cost = {link: float(rng.choice(costs)) for link in links}
    staff = rng.choice(links, 3, replace=False).tolist() if rng.random() < 0.4 else []
    side, limit = ("at_most", 4) if rng.random() < 0.6 else ("at_least", 3)
    base = cordon.Problem(network, demand, cordons[frozenset([centre])])
    if seed % 3 == 1:
        evening = replace(demand, trips=demand.trips * rng.uniform(0.3, 1.5, len(demand.trips)))
        base = base.with_periods({"am": demand, "pm": evening}, {"pm": 20} if seed % 2 else None)
    if rng.random() < 0.2:
        base = base.with_objective("cost", float(rng.integers(4, 12)))
    keys = {"cordon.inside": [centre], "location.optional": groups}
    keys |= {f"cordon.link.{link}.cost": value for link, value in cost.items()}
    if staff:
        keys["constraint"] = [{"coefficients": {str(k): 1 for k in staff}, side: limit}]
    problems = {}
    for area, entries in cordons.items():
        own = base.with_cordon(cordon.Cordon(replace(e, cost=cost[e.link]) for e in entries))
        if terms := {link: 1 for link in staff if link in entries.links}:
            own = own.with_constraints(cordon.SideConstraint(terms, **{side: limit}))
        problems[area] = None if staff and not terms and side == "at_least" else own
    return cordon.load(cordon.save_scenario(base, folder), keys), problems


@pytest.mark.parametrize(
    "seed", [2, *(pytest.param(n, marks=pytest.mark.long) for n in (0, 1, *range(3, 40)))]
)
def test_it_agrees_with_solving_each_candidate(seed, tmp_path):
    problem, problems = drawn(seed, tmp_path)
    costs = {area: each and cordon.solve(each).cost for area, each in problems.items()}
    costs = {area: math.inf if cost is None else cost for area, cost in costs.items()}
    result, least = cordon.locate(problem), min(costs.values())
    assert {frozenset(each.inside) for each in result.candidates} == costs.keys()
    for each in result.candidates:
        found = math.inf if each.cost is None else each.cost
        assert least <= each.lower_bound <= costs[frozenset(each.inside)] <= found
    if least == math.inf:
        assert (result.status, result.inside, result.lower_bound) == ("infeasible", None, None)
    else:
        assert (result.status, result.cost, result.lower_bound) == ("optimal", least, least)
        assert cordon.evaluate(problems[frozenset(result.inside)], result.design).feasible


@pytest.mark.long
def test_on_sioux_falls_moving_the_cordon_brings_the_cost_from_96_to_78():
    collection()

    def located(*optional):
        keys = {"cordon.inside": [10, 15, 17], "location.optional": list(optional)}
        result = cordon.locate(cordon.load("sioux-falls-5", keys))
        return result.status, result.cost, set(result.taken_in), len(result.candidates)

    assert located() == ("optimal", 96, set(), 1)
    assert located(19) == ("optimal", 80, {19}, 2)
    assert located(9, 11, 14, 16, 19, 22) == ("optimal", 78, {11, 14, 19}, 64)


def line(optional, **keys):
    """Trips of 500 and 200 veh/h go from 1 and 2 along a line of nodes to 4, and 100 to 3."""
    roads = cordon.Network([1, 2, 3], [2, 3, 4], 5, 1000)
    trips = cordon.Demand.fixed({(1, 4): 500, (2, 4): 200, (1, 3): 100})
    problem = cordon.Problem(roads, trips, cordon.Cordon.around(roads, [4]))
    keys = {"cordon.inside": [4], "location.optional": optional, **keys}
    return lambda folder: cordon.load(cordon.save_scenario(problem, folder), keys)


def test_each_candidate_counts_its_trips_and_one_without_an_entry_link_is_left_out(tmp_path):
    result = cordon.locate(line([1, 2, 3])(tmp_path))
    counted = [(c.inside, c.checked_trips, c.missed_trips) for c in result.candidates]
    assert counted == [((4,), 700, 0), ((4, 3), 800, 0), ((4, 2, 3), 600, 200)]
    assert "No link leads into 1 of the candidates" in result.notes[0]


def test_a_candidate_that_only_ties_does_not_replace_the_incumbent(tmp_path):
    result = cordon.locate(line([2, 3])(tmp_path))  # 700 and 600 veh/h both take 6 checkpoints
    assert (result.status, result.cost, result.inside) == ("optimal", 6, (4,))


def test_checkpoints_that_are_overloaded_in_a_periods_peak_are_not_ruled_out(tmp_path):
    problem = line([2, 3], **{"cordon.link.3.cost": 1.3})(tmp_path)
    problem = problem.with_periods({"rush": problem.demand}, {"rush": 10})
    result = cordon.locate(problem)
    assert (result.status, result.inside) == ("optimal", (4, 2, 3))
    assert 120 * result.cost < 600
    assert result.cost == cordon.solve(problem.with_cordon(cordon.Cordon.on_links([1]))).cost


def test_a_design_rejected_without_proof_in_a_losing_candidate_stays_in_the_bound(
    tmp_path, monkeypatch
):
    problem, sure = line([2, 3], **{"cordon.link.1.cost": 0.5})(tmp_path), evaluator.certainty
    assert cordon.locate(problem).cost == 3
    monkeypatch.setattr(
        evaluator, "certainty", lambda c, *rest: "open" if c.links == (1,) else sure(c, *rest)
    )
    result = cordon.locate(problem)
    assert (result.status, result.cost, result.lower_bound) == ("feasible", 6, 3)
    assert "rejected without proof" in result.notes[0]


@pytest.mark.parametrize("reason", ["time limit", "interrupt"])
def test_a_search_that_is_stopped_anywhere_claims_no_more_than_is_true(reason, monkeypatch):
    problem, check, calls, stop = paper(), record.Record.check, 0, 0

    def counted(self):
        nonlocal calls
        if (calls := calls + 1) == stop:
            if reason == "time limit":
                raise record.Stop(reason)
            signal.raise_signal(signal.SIGINT)
        check(self)

    monkeypatch.setattr(record.Record, "check", counted)
    whole, statuses = cordon.locate(problem), set()
    for stop in np.geomspace(1, calls, 4).astype(int):  # noqa: B007
        calls = 0
        result = cordon.locate(problem)
        assert result.stopped == reason
        assert (result.lower_bound or 0) <= whole.cost <= (result.cost or math.inf)
        assert (result.status == "optimal") == (result.gap == 0)
        assert result.lower_bound in (None, min(c.lower_bound for c in result.candidates))
        statuses.add(result.status)
    assert statuses >= {"unknown", "feasible"}


def test_the_time_limit_and_the_progress_are_those_of_the_whole_search(monkeypatch):
    ticks, seen = itertools.count(), []
    monkeypatch.setattr(record, "clock", lambda: next(ticks) / 100)
    result = cordon.locate(paper(), time_limit=8, on_progress=seen.append)
    assert (result.stopped, result.status, result.time_limit) == ("time limit", "feasible", 8)
    assert 8 < result.seconds < 8.3
    assert 0 < result.gap < 1
    assert len(seen) > 5
    assert [each.evaluations for each in seen] == sorted(each.evaluations for each in seen)


def test_only_a_problem_with_no_design_at_all_is_explained(tmp_path, monkeypatch):
    result = cordon.locate(line([3], **{"cordon.max_checkpoints": 2})(tmp_path / "a"))
    assert (result.status, result.design, result.inside) == ("infeasible", None, None)
    assert [each["infeasible"] for each in result.to_dict()["candidates"]] == [True, True]
    assert "700 veh/h must cross" in " ".join(result.notes)
    monkeypatch.setattr("cordon.questions.solve.explain_infeasibility", None)
    assert cordon.locate(line([3], **{"cordon.max_checkpoints": 6})(tmp_path / "b")).cost == 6


def test_a_link_that_a_candidate_lacks_counts_as_having_no_checkpoints(tmp_path):
    rule = {"constraint": [{"coefficients": {"2": 1}, "at_least": 8}]}
    problem = line([2, 3], **rule)(tmp_path)
    result = cordon.locate(problem)
    assert (result.status, result.inside, result.design) == ("optimal", (4, 3), (8,))
    assert cordon.solve(problem).status == "infeasible"


def test_other_commands_use_the_first_cordon_and_may_move_it():
    keys = {"cordon_link": {"10": {"cost": 3}, "11": {"cost": 2}}}
    assert paper(**keys).cordon.links == (11, 15, 16, 19)
    assert paper(cordon_inside=[2, 3, 8], **keys).cordon.links == (9, 15, 16, 18, 19)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"location_optional": [99]}, "location.optional: The network has no node 99"),
        ({"location_optional": [[]]}, "at least one item"),
        ({"location_optional": [[8, [7]]]}, "made of ids"),
        ({"location_optional": 8}, "must be a valid list"),
        ({"location_optional": [8, 5]}, "has 5, which can never be taken in"),
        ({"location_optional": [[8, 5]]}, "has 8, 5, which can never be taken in"),
        ({"location_optional": [2]}, "has 2, which is inside already"),
        ({"cordon_links": [11, 15]}, "and not cordon.links"),
        ({"cordon_link": {"1": {"cost": 2}}}, "1 is not an entry link"),
        ({"constraint": [{"coefficients": {"1": 1}, "at_most": 2}]}, "1 is not an entry link"),
        ({"objective_minimise": "total_wait"}, "minimises the cost, and not total_wait"),
    ],
)
def test_bad_input_gets_a_sentence(keys, words):
    with pytest.raises(cordon.InputError, match=words):
        cordon.locate(paper(**keys))


def test_a_problem_that_does_not_say_enough_is_refused():
    with pytest.raises(cordon.InputError, match=r"Add a \[location\] table"):
        cordon.locate("nguyen-dupuis")
    with pytest.raises(cordon.InputError, match="changed after it was loaded"):
        cordon.locate(paper().with_cordon(paper().cordon.with_values(max_wait=3)))


def test_too_many_candidates_are_refused_before_any_work(monkeypatch):
    monkeypatch.setattr(locating, "Evaluator", None)
    problem = cordon.load("ring-city", {"location.optional": list(range(10, 26))})
    with pytest.raises(cordon.InputError, match="more than 4,096 candidates"):
        cordon.locate(problem)


def test_a_zone_of_several_nodes_is_taken_in_whole_or_not_at_all(tmp_path):
    (tmp_path / "node.csv").write_text(
        "node_id,x_coord,y_coord,zone_id\n1,0,0,1\n2,1,0,7\n3,2,0,7\n4,3,0,4\n"
    )
    rows = "".join(f"{n},{n},{n + 1},true,1,60,1000,1\n" for n in (1, 2, 3))
    header = "link_id,from_node_id,to_node_id,directed,length,free_speed,capacity,lanes\n"
    (tmp_path / "link.csv").write_text(header + rows)
    (tmp_path / "trips.csv").write_text("origin,destination,trips\n1,4,200\n1,7,100\n7,4,500\n")
    (tmp_path / "scenario.toml").write_text(
        '[network]\nfile = "."\nlength_unit = "km"\nspeed_unit = "km/h"\n'
        '[demand]\nfile = "trips.csv"\n[cordon]\ninside = [4]\n'
    )
    with warnings.catch_warnings(action="ignore", category=cordon.InputWarning):
        result = cordon.locate(cordon.load(tmp_path, {"location.optional": [[2, 3]]}))
        assert result.problem.cordon == cordon.load(tmp_path, {"cordon.inside": [2, 3, 4]}).cordon
        assert (result.cost, result.candidates[1].checked_trips) == (3, 300)
        with pytest.raises(cordon.InputError, match="would cut the zone of the nodes 2, 3"):
            cordon.locate(cordon.load(tmp_path, {"location.optional": [3]}))


def test_a_side_constraint_that_was_loosened_after_loading_is_refused(tmp_path):
    """The other candidates would still be held to the old one, and 4 be called optimal for 3."""
    rule = {"constraint": [{"coefficients": {"1": 1, "3": 1}, "at_least": 8}]}
    problem = line([2, 3], **rule, **{"cordon.link.1.cost": 0.5})(tmp_path)
    assert cordon.locate(problem).cost == 4
    with pytest.raises(cordon.InputError, match="side constraint was changed after it was loaded"):
        cordon.locate(replace(problem, constraints=()))
