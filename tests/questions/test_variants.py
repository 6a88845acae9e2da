"""Standards, periods and objectives on the paper's network, through every method and command."""

import itertools

import pytest
from cases import long_except, paper

import cordon

PEAKS = [
    {"name": "morning", "productions": {"1": 1500, "4": 500}},
    {"name": "evening", "productions": {"1": 500, "4": 1500}},
]
FAST = {"cordon.service_rate": 3}
WAITING = {"objective.minimise": "total_wait"}
EVERYTHING = FAST | WAITING | {"period": PEAKS, "objective.budget": 20}
EVERYTHING |= {"cordon.max_load": 0.9, "cordon.service_cv": 0.5}
# By exhaustive search with an independent equilibrium solver: the optimum, and its designs.
KNOWN = {
    "load": (FAST | {"cordon.max_load": 0.85}, 15, ["8133"]),
    "queue": (FAST | {"cordon.max_queue": 10}, 15, ["7134", "8133"]),
    "service-level": (FAST | {"cordon.service_level": {"wait": 2.0, "share": 0.95}}, 14, ["7133"]),
    "constant-service": ({"cordon.max_wait": 2, "cordon.service_cv": 0}, 19, ["9145", "9244"]),
    "erratic-service": (
        FAST | {"cordon.service_cv": 2, "cordon.service_level": {"wait": 2.0, "share": 0.9}},
        16,
        ["8134"],
    ),
    "two-peaks": (FAST | {"period": PEAKS}, 12, ["5214", "5223", "5232", "6114", "6123", "6132"]),
    "budget-18": (WAITING | {"objective.budget": 18}, 58.75927, ["9216"]),
    "budget-20": (WAITING | {"objective.budget": 20}, 37.27473, ["9245"]),
    "budget-24": (WAITING | {"objective.budget": 24}, 31.97396, ["9366"]),
    "everything": (EVERYTHING, 1.00088, ["9155"]),
}


def variant(name):
    return cordon.load("nguyen-dupuis", KNOWN[name][0])


@pytest.mark.parametrize(
    ("name", "method"),
    [(name, "exact") for name in KNOWN]
    + [(name, "enumerate") for name in long_except(KNOWN, "load", "two-peaks", "budget-18")],
)
def test_the_known_optima_and_all_their_designs(name, method):
    result = cordon.solve(variant(name), method, all_optimal=True)
    assert (result.status, result.objective) == ("optimal", pytest.approx(KNOWN[name][1], rel=5e-6))
    assert sorted("".join(map(str, tie.design)) for tie in result.optimal_designs) == KNOWN[name][2]
    assert result.cost == sum(result.design)
    assert 0 <= result.gap <= 1e-4


@pytest.mark.parametrize("name", long_except(KNOWN, "load", "erratic-service", "everything"))
def test_outer_approximation_gives_the_known_optima(name):
    result = cordon.solve(variant(name), "outer-approximation")
    assert (result.status, result.objective) == ("optimal", pytest.approx(KNOWN[name][1], rel=5e-6))
    assert "".join(map(str, result.design)) in KNOWN[name][2]


@pytest.mark.parametrize("equilibrium", ["precise", "msa"])
@pytest.mark.parametrize("method", ["local-search", "annealing", "fixed-point", "ga"])
def test_the_heuristics_take_everything_at_once(method, equilibrium):
    problem = variant("everything").with_constraints(cordon.SideConstraint({16: 1}, at_least=5))
    if equilibrium == "msa":  # which is too loose to find the few designs that 20 buys
        problem = problem.with_objective("total_wait", budget=24)
    chosen = cordon.GaSettings(10, 5) if method == "ga" else method
    loose = cordon.MsaSettings(0.05, frank_wolfe_gap=0.01) if equilibrium == "msa" else equilibrium
    result = cordon.solve(problem, chosen, equilibrium=loose)
    assert (result.status, result.cost <= problem.objective.budget, result.design[2] >= 5) == (
        "feasible",
        True,
        True,
    )
    if equilibrium == "precise":
        assert result.objective == pytest.approx(cordon.evaluate(problem, result.design).total_wait)
        assert 1.0008 < result.objective < (2 if method == "ga" else 1.05)


def test_a_lax_wait_limit_lets_the_least_total_wait_choke_a_road():
    result = cordon.solve(paper(max_wait=60).with_objective("total_wait", budget=20))
    assert (result.design, round(result.objective, 2)) == ((1, 9, 5, 5), 24.23)


def test_the_measures_of_the_papers_design():
    rows = cordon.evaluate(paper(), (9, 1, 4, 4)).to_dict()["entries"]
    assert [round(row["load"], 5) for row in rows] == [0.98124, 0.69959, 0.8411, 0.94288]
    assert [round(row["queue"], 3) for row in rows] == [48.968, 1.629, 3.559, 14.466]
    assert [round(row["wait_95"], 3) for row in rows] == [8.677, 4.391, 2.044, 6.267]


def test_a_design_must_hold_in_each_period_and_the_worst_is_shown():
    problem = variant("two-peaks")
    data = cordon.solve(problem).to_dict()
    assert [period["name"] for period in data["periods"]] == ["morning", "evening"]
    for worst, *each in zip(data["entries"], *(p["entries"] for p in data["periods"]), strict=True):
        assert worst == max(each, key=lambda row: row["inflow"])
    morning = problem.in_period("morning")
    for tie in cordon.solve(morning, all_optimal=True).optimal_designs:
        if not (both := cordon.evaluate(problem, tie.design)).feasible:
            break
    assert both.reasons[0].startswith("in period evening, ")


def test_a_function_is_proved_by_enumeration_and_searched_by_heuristics():
    def travel_time(traffic):
        return traffic.total_travel_time

    base = paper(service_rate=4, max_checkpoints=5)
    problem = base.with_objective(travel_time, budget=11)
    designs = [d for d in itertools.product(range(1, 6), repeat=4) if 9 <= sum(d) <= 11]
    judged = [each for design in designs if (each := cordon.evaluate(base, design)).feasible]
    least = min(sum(k["flow"] * k["time"] for k in e.links) / 60 + e.total_wait for e in judged)
    result = cordon.solve(problem, "enumerate")
    assert (result.status, result.objective) == ("optimal", pytest.approx(least, rel=1e-7))
    assert "travel_time" in result.headline()
    assert cordon.solve(problem, "annealing").design == result.design
    assert cordon.verify(problem, result.design).optimal
    for method in ("exact", "outer-approximation", "fixed-point"):
        with pytest.raises(cordon.InputError, match="cannot take travel_time"):
            cordon.solve(problem, method)


def test_the_frontier_of_total_wait():
    result = cordon.frontier(variant("budget-24"))
    points = {point.cost: (round(point.total_wait, 3), point.proved) for point in result.points}
    assert (result.complete, min(points)) == (True, 18)
    assert [points[cost] for cost in (18, 20, 24)] == [
        (58.759, True),
        (37.275, True),
        (31.974, True),
    ]
    (point,) = cordon.frontier(variant("budget-24"), budget=20).points
    assert point.design == (9, 2, 4, 5)


def test_every_command_takes_everything_at_once_or_says_why_not(run, tmp_path):
    problem = variant("everything")
    problem = problem.with_cordon(problem.cordon.with_values(15, max_wait=None, max_queue=9))
    path = cordon.save_scenario(problem, tmp_path / "all")
    assert cordon.load(path).cordon == problem.cordon
    solved = run("solve", path, "--out=out", "--json").json
    assert (solved["design"], solved["cost"], solved["minimise"]) == (
        [9, 1, 5, 5],
        20,
        "total_wait",
    )
    assert solved["entries"][0]["binding"] == "max_load"
    assert "approximation" in (tmp_path / "out" / "report.html").read_text()
    assert run("evaluate", path, "--design=9,1,5,5", "--json").json["objective"] == pytest.approx(
        1.00088, 1e-5
    )
    assert "but not optimal" in run("verify", path, "--design=9,2,4,5").out
    assert "Periods: morning, evening" in run("check", path).out
    assert "--period: morning, evening" in run("assign", path).err
    assert run("assign", path, "--period=evening").status == 0
    compared = run("compare", path, "--methods=local-search", "--workers=1", "--out=c", "--json")
    assert compared.json["methods"][0]["success_rate"] == 1
    swept = run(
        "sweep", path, "--vary=period.morning.scale=1,0.9", "--workers=1", "--out=s", "--json"
    )
    assert swept.json["runs"][1]["objective"] < swept.json["runs"][0]["objective"]
    assert run("frontier", path, "--budget=20", "--out=f").status == 0
    assert [
        run("export", path, "m.lp", f"--model={m}").status for m in ("staffing", "single-level")
    ] == [0, 0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"cordon.max_wait": False}, "nothing else bounds its wait"),
        ({"cordon.max_load": 90}, "is a share below 1, such as 0.9, not 90"),
        ({"cordon.service_level": {"wait": 10}}, "service_level.share is missing"),
        ({"cordon.service_level": {"wait": 1, "shar": 0.9}}, "Did you mean 'share'"),
        ({"objective.minimise": "wait"}, "there are cost, total_wait"),
        ({"period": [{"name": "a"}, {"name": "a"}]}, "one name to two periods"),
        ({"period": [{"name": "a", "scal": 2}]}, "Did you mean 'scale'"),
        ({"period": [{"name": "a", "scale": -2}]}, "scale is -2"),
        ({"period.noon.scale": 2}, "period.NAME.KEY"),
    ],
)
def test_a_bad_key_is_named(keys, message):
    with pytest.raises(cordon.InputError, match=message):
        cordon.load("nguyen-dupuis", keys)


def test_an_override_that_a_period_hides_is_not_ignored_in_silence():
    with pytest.warns(cordon.InputWarning, match="does not reach the period a"):
        cordon.load("nguyen-dupuis", {"period": [{"name": "a", "scale": 2}], "demand.scale": 3})


def test_each_new_key_changes_the_hash_by_which_runs_are_found():
    problems = [paper(), *map(variant, KNOWN)]
    assert len({problem.fingerprint for problem in problems}) == len(problems)
    assert paper(service_cv=1.0).fingerprint == paper().fingerprint
