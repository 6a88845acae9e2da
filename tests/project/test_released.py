"""Programs written for a release keep working, and what it saved still opens."""

import json
import shutil

import pytest
import released
from cases import ROOT

import cordon

SAVED = ROOT / "tests" / "saved"
RELEASES = [json.loads(path.read_text()) for path in sorted(SAVED.glob("interface-*.json"))]


@pytest.mark.parametrize("release", RELEASES)
def test_every_name_takes_the_arguments_that_it_took(release):
    today = released.python_names()
    assert release["python"].keys() - today.keys() == set()
    for name, old in release["python"].items():
        if old is not None:
            placed = [each for each in old if not each.startswith("*")]
            assert today[name][: len(placed)] == placed, name
            assert set(old) <= set(today[name]), name
            assert all("=" in each or "**" in each for each in set(today[name]) - set(old)), name


@pytest.mark.parametrize("release", RELEASES)
def test_every_command_takes_the_flags_that_it_took(release):
    today = released.flags()
    for command, flags in release["flags"].items():
        assert set(flags) <= set(today[command]), command


@pytest.mark.parametrize("name", released.COMMANDS)
def test_every_json_key_is_still_given(run, name):
    today = released.json_keys(run(*released.COMMANDS[name]).json)
    for release in RELEASES:
        assert set(release["json"].get(name, ())) - today == set()


def test_a_result_of_the_first_release_opens_whole():
    path = SAVED / "format-1" / "solve" / "result.json"
    saved, opened = json.loads(path.read_text()), cordon.read_result(path.parent)
    assert (opened["cost"], opened["design"]) == (18, [9, 1, 4, 4])
    assert {key: opened[key] for key in saved} == saved


def test_a_sweep_of_the_first_release_opens_and_resumes(tmp_path):
    shutil.copytree(SAVED / "format-1" / "sweep", tmp_path, dirs_exist_ok=True)
    saved = cordon.read_result(tmp_path)
    again = cordon.sweep("nguyen-dupuis", saved["vary"], workers=cordon.Workers(1, folder=tmp_path))
    for old, new in zip(saved["runs"], again.runs, strict=True):
        assert (new["cost"], new["seconds"]) == (old["cost"], old["seconds"])


def test_a_proof_that_the_second_release_left_unfinished_resumes(tmp_path):
    shutil.copytree(SAVED / "format-1" / "proof", tmp_path, dirs_exist_ok=True)
    result = cordon.solve("grid-8-choice", workers=cordon.Workers(folder=tmp_path))
    assert (result.status, result.cost) == ("optimal", 17)
    assert "which release 0.2.0 saved" in result.notes[0]


def test_a_study_of_the_second_release_resumes_without_a_run(tmp_path):
    shutil.copytree(SAVED / "format-1" / "study", tmp_path, dirs_exist_ok=True)
    saved = {json.loads(path.read_text())["run"]["seconds"] for path in tmp_path.glob("runs/*")}
    methods = ["annealing", cordon.GaSettings(population=4, generations=2)]
    study = cordon.compare(["ring-5"], methods, seeds=1, workers=cordon.Workers(1, folder=tmp_path))
    assert {run["seconds"] for run in study.instances[0].runs} == saved
    assert {row["start"] for row in study.tables()[-1].rows} == {"not recorded"}
