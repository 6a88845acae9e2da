"""Peaks and other delays on the paper's network, through every method and command."""

import pytest
from cases import long_except, paper
from exports import value_of_file
from families import lanes

import cordon

HOUR, CONICAL = {"cordon.peak": 60}, {"network.delay": "conical", "network.alpha": 4}
# By exhaustive search with an independent equilibrium solver: the optimum, and its designs.
KNOWN = {
    "peak-15": ({"cordon.peak": 15}, 12, "4323 5124 5133 5142 5223 5322 6123 6222"),
    "peak-60": (
        HOUR,
        16,
        "5524 5533 6325 6334 6343 6424 6433 7144 7225 7234 7243 "
        "7324 7333 8125 8134 8143 8224 8233 9133",
    ),
    "peak-240": ({"cordon.peak": 240}, 17, "7325 7334 8225 8234 9125 9134"),
    "peak-tight": (HOUR | {"cordon.max_wait": 1.5}, 19, "9244"),
    "peak-queue": (HOUR | {"cordon.max_queue": 40}, 21, "9255 9345 9354"),
    "peak-service-level": (HOUR | {"cordon.service_level": {"wait": 5, "share": 0.9}}, 17, "9134"),
    "peak-erratic": ({"cordon.peak": 120, "cordon.service_cv": 2}, 17, "7334 8234 9134"),
    "conical": (CONICAL | {"cordon.service_rate": 3, "cordon.max_wait": 2}, 13, "5233 5323"),
    "conical-peak": (CONICAL | HOUR, 16, "5425 5434 5443 5524 6244 6325 6334 6424"),
}
PERIODS = [
    {"name": "rush", "scale": 1.3, "peak": 15},
    {"name": "evening", "productions": {"1": 500, "4": 1400}},
    {"name": "day", "scale": 0.75, "peak": False},
]


def designs(result):
    return " ".join(sorted("".join(map(str, tie.design)) for tie in result.optimal_designs))


@pytest.mark.parametrize(
    ("name", "method"),
    [(name, "exact") for name in KNOWN]
    + [(name, "enumerate") for name in long_except(KNOWN, "peak-15", "peak-60", "conical")]
    + [(name, "outer-approximation") for name in long_except(KNOWN)],
)
def test_the_known_optima_and_all_their_designs(name, method):
    keys, cost, tied = KNOWN[name]
    result = cordon.solve(cordon.load("nguyen-dupuis", keys), method, all_optimal=True)
    assert (result.status, result.cost, designs(result)) == ("optimal", cost, tied)


def test_separate_lanes_as_a_wait_of_ones_own():
    result = cordon.solve(paper().with_wait(lanes), all_optimal=True)
    assert (result.status, result.cost, designs(result)) == ("optimal", 19, "9235 9244 9334")


def test_the_inflows_and_waits_of_a_design(run):
    entries = run("evaluate", "nguyen-dupuis", "--design=8,1,3,4", "--set=cordon.peak=60", "--json")
    for key, known, error in (
        ("inflow", [1058.88, 97.63, 371.23, 472.27], 6e-3),
        ("wait", [3.4544, 1.7184, 2.6661, 1.6054], 6e-5),
        ("last_wait", [6.6056, 2.0764, 4.3954, 2.4111], 6e-5),
    ):
        assert [entry[key] for entry in entries.json["entries"]] == pytest.approx(known, abs=error)


@pytest.mark.parametrize(
    "method", ["outer-approximation", "fixed-point", "kkt", "local-search", "annealing"]
)
@pytest.mark.parametrize("objective", [("cost",), ("total_wait", 9)])
def test_the_other_methods_give_a_feasible_design(method, objective):
    problem = paper(0.6, peak=30, service_rate=3, max_checkpoints=4).with_objective(*objective)
    best, found = cordon.solve(problem), cordon.solve(problem, method)
    assert best.status == "optimal"
    assert found.status == ("optimal" if method == "outer-approximation" else "feasible")
    assert cordon.evaluate(problem, found.design).feasible
    assert found.objective >= best.lower_bound


def test_the_papers_ga_on_the_papers_equilibrium():
    small = cordon.GaSettings(population=6, generations=3)
    result = cordon.solve(paper(peak=60), small, equilibrium="msa")
    assert (result.status, result.cost >= 16) == ("feasible", True)


def test_each_period_has_its_own_peak(tmp_path):
    problem = cordon.load("nguyen-dupuis", HOUR | {"period": PERIODS})
    result = cordon.solve(problem, all_optimal=True)
    assert designs(result) == designs(cordon.solve(problem, "enumerate"))
    alone = [paper(1.3, peak=15), problem.in_period("evening"), paper(0.75)]
    judged = [cordon.evaluate(each, result.design) for each in alone]
    assert all(each.feasible for each in judged)
    for period, own in zip(result.to_dict()["periods"], judged, strict=True):
        waits = [entry.wait for entry in own.entries]
        assert [row["wait"] for row in period["entries"]] == pytest.approx(waits, abs=1e-5)
        assert (period["entries"][0]["last_wait"] is None) == (period["name"] == "day")
    assert result.max_wait == pytest.approx(max(each.max_wait for each in judged), abs=1e-5)
    assert result.headroom == pytest.approx(min(each.headroom for each in judged), rel=1e-4)
    again = cordon.load(cordon.save_scenario(problem, tmp_path))
    assert (again.peaks, again.cordon) == ({"rush": 15, "day": None}, problem.cordon)
    assert problem.fingerprint != problem.with_periods(problem.periods).fingerprint


def test_every_command_takes_a_peak(run, tmp_path):
    case = ["nguyen-dupuis", "--set=cordon.peak=60"]
    solved = run("solve", *case, "--out=result")
    assert "last wait" in solved.out
    assert "through the peak" in (tmp_path / "result" / "report.html").read_text()
    assert "the optimum is 16" in run("verify", *case, "--design=9,1,4,4").out
    assert "cost 16 buys" in run("frontier", *case, "--budget=16").out
    assert run("export", *case, "model.lp").status == run("check", *case).status == 0
    assert value_of_file("highs", tmp_path / "model.lp") == pytest.approx(16)
    swept = run("sweep", "nguyen-dupuis", "--vary=cordon.peak=15,240", "--workers=1", "--json")
    assert [each["cost"] for each in swept.json["runs"]] == [12, 17]
    assert "would make that design" in run("solve", *case, "--set=demand.scale=3").out


def test_the_caution_about_settling_points_to_the_peak():
    (caution,) = cordon.solve(paper()).alerts()
    assert "cordon.peak = 60" in caution
    assert cordon.solve(paper(peak=60)).alerts() == []


def test_another_delay_does_not_inherit_the_files_alpha_and_beta():
    network = cordon.load("nguyen-dupuis", {"network.delay": "akcelik"}).network
    assert vars(network.delay) == {"alpha": 0.4, "beta": 1.0}
    with pytest.raises(cordon.InputError, match="conical has no parameter beta"):
        cordon.load("nguyen-dupuis", CONICAL | {"network.beta": 2})


def test_a_shortfall_names_the_standard_that_binds_in_its_period():
    """In the steady state the wait would bind. In so short a peak the load does: 4 × 118.8."""
    problem = paper(max_checkpoints=1, max_load=0.99)
    result = cordon.solve(problem.with_periods({"rush": problem.demand}, {"rush": 15}))
    assert "serve 475 within their max_load." in " ".join(result.notes)
