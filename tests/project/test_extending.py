"""The four extensions of docs/architecture.md, exactly as that page gives them."""

import importlib
import json
import re

import pytest
from cases import ROOT

import cordon
from cordon.methods import METHODS, Method
from cordon.models.delays import DELAYS
from cordon.models.objectives import CRITERIA
from cordon.models.queues import QUEUE_MODELS

PAGE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
SMALL = {"demand.scale": 0.8, "cordon.service_rate": 4, "cordon.max_checkpoints": 5}


@pytest.fixture
def add(tmp_path, monkeypatch):
    def follow(heading, table):
        file, line = re.findall(r"```\w+\n(.*?)```", PAGE.split(f"### {heading}\n")[1], re.S)[:2]
        folder, name = file.splitlines()[0].removeprefix("# ").rsplit("/", 1)
        (tmp_path / name).write_text(file)
        package = importlib.import_module("cordon." + folder.replace("/", "."))
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(tmp_path)])
        added = eval(f"[{line}]" if table is METHODS else f"{{{line}}}", {"Method": Method})
        for key, value in ((m.name, m) for m in added) if table is METHODS else added.items():
            monkeypatch.setitem(table, key, value)

    return follow


def test_a_new_method_gets_a_run_for_each_seed(add):
    add("A method", METHODS)
    study = cordon.compare(cordon.load("nguyen-dupuis", SMALL), ["draw"], seeds=10, workers=1)
    assert [run["seed"] for run in study.runs] == list(range(10))
    assert all(run["cost"] >= study.optimum for run in study.runs)


def test_a_new_method_is_given_its_settings(add, run):
    add("A method", METHODS)
    few = ("--methods", "draw(designs=3)", "--seeds", "1", "--workers", "1", "--json")
    ran = run("compare", "nguyen-dupuis", *few)
    assert ran.status == 0, ran.err
    assert [each["evaluations"] for each in json.loads(ran.out)["runs"]] == [3]


def test_a_new_objective_is_proved_by_enumeration(add, tmp_path):
    add("An objective", CRITERIA)
    keys = {"objective.minimise": "longest_wait", "objective.budget": 10}
    result = cordon.solve(problem := cordon.load("nguyen-dupuis", SMALL | keys), "enumerate")
    (point,) = cordon.frontier(cordon.load("nguyen-dupuis", SMALL), budget=10).points
    assert (result.status, result.objective) == ("optimal", pytest.approx(point.max_wait, rel=2e-3))
    assert cordon.load(cordon.save_scenario(problem, tmp_path / "s")).objective == problem.objective
    with pytest.raises(cordon.InputError, match="cannot take longest_wait"):
        cordon.solve(problem)


@pytest.mark.parametrize(
    ("heading", "table", "keys"),
    [
        ("A delay", DELAYS, {"network.delay": "exponential", "network.alpha": 0.7}),
        ("A queue", QUEUE_MODELS, {"cordon.queue_model": "lanes"}),
    ],
)
def test_a_new_model_is_proved_saved_and_reported(add, tmp_path, heading, table, keys):
    add(heading, table)
    problem = cordon.load("nguyen-dupuis", SMALL | keys)
    result, truth = (cordon.solve(problem, m, all_optimal=True) for m in ("exact", "enumerate"))
    assert result.status == "optimal"
    assert [t.design for t in result.optimal_designs] == [t.design for t in truth.optimal_designs]
    usual = cordon.evaluate(cordon.load("nguyen-dupuis", SMALL), result.design)
    assert abs(usual.flow - result.flow).max() > 1
    again = cordon.load(cordon.save_scenario(problem, tmp_path / "saved"))
    assert cordon.evaluate(again, result.design).flow == pytest.approx(result.flow, abs=1e-3)
    cordon.save(result, tmp_path / "out")
    assert next(iter(keys.values())) in (tmp_path / "out" / "report.html").read_text().lower()
