import csv
import itertools
import json
import os
import sys
from dataclasses import replace

import pytest

import cordon
from cordon.api.studies import library, verify_designs
from cordon.experiments import runner
from cordon.experiments.library import best_known
from cordon.experiments.library.best_known import read_table, write_table
from cordon.readers.keys.scenario_file import LIBRARY, bundled, tiers

HERE = cordon.Workers(1)
TABLE = read_table()
PUBLIC = [name for name in TABLE if bundled()[name].parent.name == "public"]


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """Change an entry, in a copy of the table."""
    monkeypatch.setattr(best_known, "TABLE", tmp_path / "best.json")

    def change(name, **values):
        write_table(TABLE | {name: replace(TABLE[name], **values)})

    return change


def test_the_tiers_the_files_and_the_table_agree():
    names = [name for members in tiers().values() for name in members]
    assert sorted(names) == sorted(TABLE)
    assert {path.stem for path in LIBRARY.glob("*.toml")} - set(names) == {"tiers"}
    assert all(TABLE[name].proved or name in tiers()["open"] for name in names)
    assert len({known.hash for known in TABLE.values()}) == len(TABLE) >= 60
    assert sum(known.proved for known in TABLE.values()) >= 40


def test_every_stored_design_and_hash_holds():
    result = library(*(name for name in TABLE if name not in PUBLIC), action="check")
    assert (result.findings, len(result.examined)) == ((), len(TABLE) - len(PUBLIC))


@pytest.mark.skipif("CORDON_NETWORKS" not in os.environ, reason="CORDON_NETWORKS is not set")
def test_those_on_the_public_networks_hold_too():
    result = library(*PUBLIC, action="check")
    assert (result.findings, list(result.examined)) == ((), PUBLIC)


def test_a_sample_is_proved_again(run):
    ran = run("library", "tiny", "ring-6-costs", "ring-10-closures", "--prove", "--json")
    assert (ran.status, ran.json["findings"], len(ran.json["examined"])) == (0, [], 26)


@pytest.mark.parametrize("name", ["grid-4-closures", "ring-5-costs"])
def test_no_cheaper_design_than_a_stored_optimum_is_feasible(name):
    problem = cordon.load(name)
    designs = itertools.product(*(entry.counts for entry in problem.cordon))
    cheaper = [each for each in designs if problem.cordon.cost(each) < TABLE[name].best]
    evaluator = cordon.Evaluator(problem)
    assert cheaper
    assert not any(evaluator(each).feasible for each in cheaper)


def test_a_name_is_a_scenario(run):
    (row,) = run("library", "ring-5", "--json").json["instances"]
    design = ",".join(map(str, row["design"]))
    judged = run("evaluate", "ring-5", "--design", design, "--json").json
    assert (judged["feasible"], judged["cost"], row["entry_links"]) == (True, row["best"], 5)
    swept = cordon.sweep("ring-5", {"demand.scale": [0.5, 1]}, workers=HERE)
    assert swept.runs[0]["cost"] < swept.runs[1]["cost"] == row["lower_bound"]
    assert "Did you mean 'ring-5-jam'?" in run("solve", "ring-5-jan").err
    assert "Did you mean 'tiny'?" in run("library", "tinny").err


def test_without_the_public_networks_their_instances_are_left_out_aloud(run, monkeypatch):
    monkeypatch.delenv("CORDON_NETWORKS", raising=False)
    ran = run("library", "grid-4", "anaheim-11", "--check", "--json")
    assert (ran.status, ran.json["examined"], len(ran.json["instances"])) == (0, ["grid-4"], 2)
    assert "left out: anaheim-11" in ran.err


@pytest.mark.parametrize(
    ("values", "flag", "cause"),
    [
        ({"hash": "0"}, "--check", "the data is not that"),
        ({"design": (9, 3, 1, 5)}, "--check", "entry link 16 waits"),
        ({"best": 17.0, "lower_bound": 17.0}, "--check", "has 18, not 17"),
        ({"lower_bound": 17.0}, "--check", "too low to prove"),
        ({"best": 19.0, "lower_bound": 19.0, "design": (9, 2, 4, 4)}, "--update", "bound of 19"),
    ],
)
def test_a_false_entry_is_found_and_left_as_evidence(run, stored, values, flag, cause):
    stored("nguyen-dupuis", **values)
    before, ran = read_table(), run("library", "nguyen-dupuis", flag)
    assert (ran.status, ran.out.startswith("OUR FAULT"), cause in ran.out) == (3, True, True)
    assert read_table() == before


def test_an_update_improves_an_entry_and_never_makes_one_worse(run, stored):
    stored("nguyen-dupuis", best=19.0, design=(9, 2, 4, 4), lower_bound=17.0, proved=False)
    before = read_table()
    assert "NEW RECORD" in run("library", "nguyen-dupuis", "--prove").out
    assert run("library", "nguyen-dupuis", "grid-12", "--update", "--time-limit=1e-9").status == 0
    assert read_table() == before
    assert run("library", "nguyen-dupuis", "--update").status == 0
    assert read_table() == TABLE


def test_the_last_line_names_the_proofs_that_were_not_finished(run):
    ran = run("library", "grid-12", "--prove", "--time-limit=1e-9")
    assert ran.out.endswith("1 of the 1 were checked. No proof was finished for grid-12.\n")
    assert run("library", "grid-4", "--prove").out.endswith("and each was solved again.\n")


def test_an_update_keeps_its_proof_until_the_table_is_written(run, stored, tmp_path, monkeypatch):
    stored("nguyen-dupuis", lower_bound=17.0, proved=False)
    with monkeypatch.context() as patch:
        patch.setattr(best_known, "write_atomically", lambda files: sys.exit(9))
        assert run("library", "nguyen-dupuis", "--update", "--out=out").status == 9
    assert len(list(tmp_path.glob("out/proofs/*"))) == 1
    assert run("library", "nguyen-dupuis", "--update", "--out=out").status == 0
    assert (read_table(), list(tmp_path.glob("out/proofs/*"))) == (TABLE, [])


def test_solve_never_looks_an_answer_up(stored):
    stored("nguyen-dupuis", best=19.0, lower_bound=19.0, design=(9, 2, 4, 4))
    result = cordon.solve("nguyen-dupuis")
    assert (result.cost, result.lower_bound) == (18, 18)


def test_a_run_below_a_stored_bound_is_our_fault(run, stored):
    stored("nguyen-dupuis", best=19.0, lower_bound=19.0, design=(9, 2, 4, 4))
    ran = run(
        "compare", "nguyen-dupuis", "grid-4", "--methods=local-search", "--workers=1", "--json"
    )
    first = ran.json["instances"][0]
    assert (ran.status, first["optimum"], first["runs"][0]["gap"]) == (3, None, None)
    assert ran.json["summary"][0]["instances"] == 1
    ran = run("verify", "nguyen-dupuis", "--design=9,1,4,4")
    assert (ran.status, ran.out.startswith("OUR FAULT")) == (3, True)


def test_a_run_below_a_best_design_is_a_record_and_its_gap_is_to_a_bound(stored, tmp_path):
    stored("nguyen-dupuis", best=19.0, lower_bound=16.0, design=(9, 2, 4, 4), proved=False)
    result = cordon.compare("nguyen-dupuis", ["local-search"], workers=HERE)
    assert (result.failed, result.optimum, result.best_known) == (False, None, 18)
    assert "NEW RECORD" in result.to_text()
    assert "mean gap to the bound" in result.tables()[0].headings
    cordon.save(result, tmp_path / "out")
    (row,) = csv.DictReader((tmp_path / "out" / "runs.csv").read_text().splitlines())
    assert (row["gap"], row["gap_to"], row["success"]) == ("0.125", "bound", "")
    assert "NEW RECORD" in verify_designs("nguyen-dupuis", [(8, 3, 3, 4)]).headline()


def test_an_optimum_is_reused_for_the_same_data_only(monkeypatch):
    solved, usual = [], runner.solve
    monkeypatch.setattr(
        runner, "solve", lambda p, o, **keys: solved.append(o.method) or usual(p, o, **keys)
    )
    same, other = cordon.load("grid-4"), cordon.load("grid-4", {"demand.scale": 2})
    study = cordon.compare([replace(same, name="mine"), other], ["local-search"], workers=HERE)
    assert solved == ["local-search", "local-search", "exact"]
    assert [each.instance for each in study.instances] == ["grid-4", None]
    assert study.instances[1].optimum > study.instances[0].optimum


@pytest.mark.skipif("CORDON_NETWORKS" not in os.environ, reason="CORDON_NETWORKS is not set")
def test_calibrated_preferences_are_not_hashed_but_must_be_the_instances():
    problem = cordon.load("sioux-falls-5-choice")
    demand = replace(problem.demand, preference=problem.demand.preference * 2)
    changed = replace(problem, demand=demand)
    assert best_known.data_hash(changed) == best_known.data_hash(problem)
    assert (best_known.look_up(problem).name, best_known.look_up(changed)) == (problem.name, None)


def test_a_table_of_a_later_release_is_refused(tmp_path):
    (path := tmp_path / "best.json").write_text(json.dumps({"format_version": 99}))
    with pytest.raises(cordon.InputError, match="later release"):
        read_table(path)
