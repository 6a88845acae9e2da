import csv
import itertools
import math
from functools import partial
from pathlib import Path

import pytest

import cordon
from cordon.cli.method_list import read_methods
from cordon.experiments import runner
from cordon.experiments.comparison.pooling import holm

HERE = cordon.Workers(1)
PAIR = ["nguyen-dupuis", "nguyen-dupuis-closures"]  # the optima are 18 and 17
NASTY = "=50%_<b>&$"


def scripted(evaluator, rng, designs):
    for design in designs:
        evaluator(design)


@pytest.fixture(scope="module")
def study():
    """The costs are 36, 19 and 18, and 9,3,1,5 is infeasible."""
    scripts = {
        "steady": [(9, 3, 1, 5), (9, 9, 9, 9), (9, 2, 4, 4), (9, 1, 4, 4), (9, 9, 9, 8)],
        NASTY: [(9, 9, 9, 9)],
        "lost": [(9, 3, 1, 5)],
    }
    methods = {name: partial(scripted, designs=each) for name, each in scripts.items()}
    return cordon.compare(PAIR, methods, seeds=2, workers=HERE)


def test_the_pooled_statistics_are_those_worked_by_hand(study):
    steady, dear, lost = study.summary
    assert (steady["runs"], steady["success_rate"], steady["instances_missed"]) == (4, 0.5, 1)
    assert steady["mean_gap"] == pytest.approx(1 / 34)
    assert steady["gap_deviation"] == pytest.approx(1 / 17 / 3**0.5)
    assert steady["expected_evaluations"] == (4 + 4 + 5 + 5) / 2
    assert (dear["worst_gap"], dear["expected_evaluations"]) == (pytest.approx(19 / 17), None)
    assert (lost["feasible_runs"], lost["success_rate"], lost["mean_gap"]) == (0, 0, None)
    # 19 is within 10% of 18 and 20% of 17, and 18 is within 10% of 17.
    assert [(row["evaluations"], row["share"]) for row in study.targets] == [
        (3, 3 / 12),
        (4, 8 / 12),
    ]
    outcomes = [(row["wins"], row["ties"], row["losses"]) for row in study.tests]
    assert outcomes == [(2, 0, 0), (2, 0, 0), (0, 2, 0)]


def test_a_method_that_always_wins_has_the_p_of_as_many_heads_in_a_row():
    def most(evaluator, rng):
        return [entry.max_checkpoints for entry in evaluator.cordon]

    names = ["grid-4", "ring-5", "ring-5-jam", "ring-5-costs", "ring-6", "ring-7-jam", "ring-10"]
    study = cordon.compare(
        names, {"a": "local-search", "b": most, "c": most}, seeds=1, workers=HERE
    )
    assert [row["p"] for row in study.tests] == pytest.approx([2 / 2**7, 2 / 2**7, 1])
    assert [row["p_holm"] for row in study.tests] == pytest.approx([6 / 2**7, 6 / 2**7, 1])
    assert [row["effect_size"] for row in study.tests] == [1, 1, 0]
    sizes = [(row["entry_links"], row["instances"]) for row in study.by_size[::3]]
    assert sizes == [("4 to 5", 4), ("6 to 7", 2), ("10", 1)]


def test_gaps_in_cost_and_in_total_wait_are_pooled_apart():
    methods = {name: partial(scripted, designs=[(9, n, 4, 4)]) for name, n in (("a", 2), ("b", 3))}
    study = cordon.compare(["nguyen-dupuis-wait", *PAIR], methods, seeds=1, workers=HERE)
    wait = cordon.evaluate("nguyen-dupuis-wait", (9, 2, 4, 4)).total_wait
    expected = [(1 / 18 + 2 / 17) / 2, wait / study.instances[0].optimum - 1]
    shown, parts = {t.title: t.rows for t in study.tables()}, study.to_dict()["by_objective"]
    written = [row for row in study.datasets()["summary_by_objective"] if row["method"] == "a"]
    for rows in (
        [shown["Gaps in cost"][0], shown["Gaps in total wait"][0]],
        [parts["cost"]["summary"][0], parts["total_wait"]["summary"][0]],
        written,
    ):
        assert [row["mean_gap"] for row in rows] == pytest.approx(expected, rel=1e-4)
    assert [row["minimise"] for row in written] == ["cost", "total_wait"]
    (test,) = shown["Paired tests of gaps in cost"]
    assert (test["wins"], test["ties"], test["losses"]) == (2, 0, 0)
    assert study.summary[0]["instances"] == 3


def test_holms_correction_steps_down_and_stays_in_order():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_the_files_keep_a_name_as_text_and_replace_earlier_ones(study, tmp_path):
    assert {path.parent for path in cordon.save(study, tmp_path)} == {tmp_path}
    runs = list(csv.DictReader((tmp_path / "runs.csv").read_text().splitlines()))
    expected = itertools.product(PAIR, ["steady", f"'{NASTY}", "lost"], "01")
    assert [(run["instance"], run["method"], run["seed"]) for run in runs] == list(expected)
    assert (
        r"=50\%\_\textless{}b\textgreater{}\&\$ & 4 & 4 & 0\%"
        in (tmp_path / "tables.tex").read_text()
    )
    assert "<b>" not in (tmp_path / "report.html").read_text()
    assert (tmp_path / "targets.pdf").read_bytes().startswith(b"%PDF")

    iohinspector = pytest.importorskip("iohinspector")
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path / "ioh"))
    assert set(manager.overview["algorithm_name"]) == {"steady", NASTY, "lost"}
    logged = manager.select(algorithms=["steady"], function_ids=[1]).load(monotonic=False)
    steps = [(1, 1e9), (2, 36), (3, 19), (4, 18), (5, 18)]
    rows = logged.select("run_id", "evaluations", "raw_y").rows()
    assert rows == [(run, *step) for run in (1, 2) for step in steps]

    cordon.save(cordon.compare("grid-4", ["local-search"], workers=HERE), tmp_path)
    assert len(list(tmp_path.glob("ioh/**/*.json"))) == 1
    assert not (tmp_path / "targets.pdf").exists()


def test_a_budget_in_equilibria_is_exact_and_leaves_the_proof_alone():
    def stubborn(evaluator, rng):
        while True:
            evaluator([rng.choice(entry.counts) for entry in evaluator.cordon])

    problem = cordon.load("ring-5-periods", {"period.peak.scale": 1.1})
    result = cordon.compare(
        problem, ["ga", "annealing", stubborn], seeds=2, evaluations=9, workers=HERE
    )
    assert [(r["evaluations"], r["stopped"]) for r in result.runs] == [
        (9, "limit on equilibria")
    ] * 6
    assert (result.status, result.reference["evaluations"] > 9) == ("optimal", True)


def test_a_study_says_where_each_method_started_and_what_it_spent():
    def tolled(evaluator, rng):
        cordon.first_design(evaluator)

    def capped(evaluator, rng, count):
        evaluator.start = "the caps"
        evaluator([count] * 4)
        cordon.first_design(evaluator)

    once = partial(scripted, designs=[(9, 9, 9, 9)])
    methods = ["ga", "annealing", "fixed-point", tolled, partial(capped, count=9), once]
    given = {"seeds": 2, "first_seed": 5, "evaluations": 8, "workers": HERE}
    study = cordon.compare(PAIR, methods, **given)
    rows = study.tables()[-1].rows
    assert [(row["start"], row["runs"], row["cut_short"]) for row in rows] == [
        ("random designs", 4, 4),
        ("design from tolls", 4, 4),
        ("flows without a cordon", 2, 0),
        ("design from tolls", 4, 0),
        ("the caps", 4, 0),
        ("its own", 4, 0),
    ]
    assert (rows[0]["most_equilibria"], rows[-1]["median_equilibria"]) == (8, 1)
    for text in (study.to_text(), study.instances[0].to_text()):
        assert "seeds 5 to 6, and the others once. Budget of each run: 8 equilibria" in text
        assert "Settings of ga: population = 200," in text
        assert "Settings of capped: count = 9." in text


def test_two_gas_meet_and_a_study_resumes(tmp_path, monkeypatch):
    methods = read_methods("small=ga(population=4, generations=2),ga(population=8,generations=1)")
    kept = cordon.Workers(1, folder=tmp_path)
    command = partial(cordon.compare, ["grid-4", "ring-5"], methods, seeds=2, workers=kept)
    first = command()
    assert [row["method"] for row in first.summary] == ["small", "ga(population=8,generations=1)"]
    alone = cordon.solve("ring-5", cordon.GaSettings(population=4, generations=2), seed=1)
    made = first.instances[1].runs[1]
    assert (made["design"], made["evaluations"]) == (list(alone.design), alone.evaluations)
    monkeypatch.setattr(runner, "solve", None)
    assert command().to_dict() == first.to_dict()
    assert command(evaluations=3).failed  # with another budget they are other runs


def test_the_first_seed_moves_the_seeds_of_random_methods_alone(run):
    given = ("compare", "grid-4", "--methods=ga(population=3,generations=1),local-search")
    runs = run(*given, "--seeds=2", "--first-seed=70", "--workers=1", "--json").json["runs"]
    alone = cordon.solve("grid-4", cordon.GaSettings(population=3, generations=1), seed=71)
    assert [each["seed"] for each in runs] == [70, 71, 0]
    assert runs[0]["design"] != runs[1]["design"] == list(alone.design)
    assert "The first seed must be a whole number" in run(*given, "--first-seed=-1").err


def test_a_function_in_a_file_runs_in_workers_and_its_error_is_shown_and_not_scored(run):
    Path("mine.py").write_text(
        "def search(evaluator, rng, parts=1):\n    return [9 // parts] * len(evaluator.cordon)\n"
    )
    methods = "--methods=mine.py:search,bad=mine.py:search(parts=0)"
    ran = run("compare", *PAIR, methods, "--seeds=2", "--workers=2", "--json")
    rates = [(row["failed_runs"], row["success_rate"]) for row in ran.json["summary"]]
    assert (ran.status, rates, ran.json["tests"]) == (3, [(0, 0), (4, None)], [])
    assert 'mine.py", line 2, in search' in ran.json["instances"][0]["runs"][-1]["traceback"]
    text = run("compare", *PAIR, methods, "--seeds=2", "--workers=1").out
    assert "search 0 of 4, bad FAILED in every run" in text
    assert text.count("return [9 // parts]") == 1


def test_a_total_wait_found_on_msa_is_scored_at_the_precise_equilibrium():
    loose = cordon.MsaSettings(frank_wolfe_gap=1e-2)
    method = partial(scripted, designs=[(9, 2, 4, 5)])
    result = cordon.compare(
        "nguyen-dupuis-wait", [method], seeds=1, equilibrium=loose, workers=HERE
    )
    (run,) = result.runs
    assert abs(run["objective"] - result.optimum) > 0.1
    assert (run["success"], run["gap"], result.findings) == (True, 0, ())


def test_the_last_digits_of_a_users_objective_neither_refute_a_proof_nor_miss_it():
    noise = itertools.count()

    def noisy_cost(traffic):
        return sum(traffic.design) + 1e-9 * math.sin(next(noise))

    problem = cordon.load("grid-4", {"cordon.max_checkpoints": 4}).with_objective(noisy_cost)
    method = partial(scripted, designs=[(4, 1, 3, 3)])
    result = cordon.compare(problem, [method], seeds=3, workers=HERE)
    assert len({run["objective"] for run in result.runs}) == 3
    assert (result.findings, result.methods[0]["success_rate"]) == ((), 1)


def test_a_tier_stands_for_its_instances(run):
    ran = run(
        "compare",
        "tiny",
        "grid-4",
        "--methods=fixed-point",
        "--evaluations=1",
        "--json",
        "--workers=1",
    )
    assert len(ran.json["instances"]) == len(run("library", "tiny", "--json").json["instances"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ga(populaton=3)", "Did you mean 'population'"),
        ("ga(3)", "Settings are written as"),
        ("annealing(steps=3)", "annealing takes no settings"),
        ("a=ga,a=annealing", "Two methods are called 'a'"),
        ("ga(population=3", "cannot read"),
        ("absent.py:search", "does not exist"),
    ],
)
def test_a_wrong_list_of_methods_names_its_fault(text, cause):
    with pytest.raises(cordon.InputError, match=cause):
        read_methods(text)
