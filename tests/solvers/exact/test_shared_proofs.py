"""One proof on several workers, and proofs that are stopped and resumed."""

import json
import signal
import subprocess
import sys
import time

import pytest
from cases import paper

import cordon
from cordon.solvers.exact import branch_and_cut, effort
from cordon.storage import proofs
from cordon.support.workers import WorkerPool

CITY = paper(1.4)


@pytest.fixture
def short_subtrees(monkeypatch):
    monkeypatch.setattr(effort, "SUBTREE_WORK", 1.0)
    monkeypatch.setattr(effort, "SUBTREE_EQUILIBRIA", 2)


def search_of(result):
    return result.status, result.design, result.nodes, result.evaluations


def without_first_design(**keys):
    evaluator = cordon.Evaluator(CITY)
    branch_and_cut.branch_and_cut(evaluator, ties=True, **keys)
    return evaluator.best.design, evaluator.record.lower_bound, evaluator.record.nodes


@pytest.mark.usefixtures("short_subtrees")
def test_the_search_is_the_same_for_any_number_of_workers(monkeypatch):
    from distributed import LocalCluster

    submitted, submit = [], WorkerPool.submit
    monkeypatch.setattr(WorkerPool, "submit", lambda *a: submitted.append(submit(*a)))
    alone = cordon.solve(CITY, all_optimal=True)
    assert (alone.status, len(submitted) > 5) == ("optimal", True)
    local = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp://"}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=False, **local) as cluster:
        workers = cordon.Workers(scheduler=cluster.scheduler_address)
        assert search_of(cordon.solve(CITY, all_optimal=True, workers=workers)) == search_of(alone)
    assert without_first_design(workers=cordon.Workers(2)) == without_first_design(
        workers=cordon.Workers(1)
    )


@pytest.mark.usefixtures("short_subtrees")
@pytest.mark.parametrize(
    "problem", [paper(max_wait=3), paper(max_wait=3).with_objective("total_wait", budget=19)]
)
def test_a_proof_that_is_stopped_again_and_again_ends_with_every_optimum(
    problem, tmp_path, monkeypatch
):
    whole, offer, offers = cordon.solve(problem, all_optimal=True), proofs.ProofStore.offer, []

    def interrupted(store, state):
        offer(store, state)
        offers.append(state)
        if len(offers).bit_count() == 1:  # at the 1st, 2nd, 4th and so on
            raise KeyboardInterrupt

    monkeypatch.setattr(proofs.ProofStore, "offer", interrupted)
    results = []
    while not results or results[-1].stopped:
        assert len(results) < 30
        results.append(
            cordon.solve(problem, all_optimal=True, workers=cordon.Workers(folder=tmp_path))
        )
    assert (len(results) > 2, results[-1].status) == (True, "optimal")
    assert [t.design for t in results[-1].optimal_designs] == [
        t.design for t in whole.optimal_designs
    ]
    assert "The proof went on from" in results[-1].notes[0]
    cordon.save(results[-1], tmp_path)
    assert not list(tmp_path.glob("proofs/*"))


@pytest.mark.parametrize(
    "problem",
    [paper(), paper(max_wait=3).with_objective("total_wait", budget=19), paper(3)],
    ids=["cost", "total wait", "infeasible"],
)
def test_a_finished_proof_stays_until_its_own_result_is_saved(problem, tmp_path, monkeypatch):
    keys = {"workers": cordon.Workers(folder=tmp_path), "all_optimal": True}
    first = cordon.solve(problem, **keys)
    cordon.save(cordon.solve(paper(0.6)), tmp_path)
    monkeypatch.setattr(branch_and_cut, "_Search", None)
    again = cordon.solve(problem, **keys)
    assert "The proof went on from" in again.notes[0]
    assert (again.status, again.design, again.nodes) == (first.status, first.design, first.nodes)
    assert len(again.optimal_designs or ()) == len(first.optimal_designs or ())
    cordon.save(again, tmp_path)
    assert not list(tmp_path.glob("proofs/*"))


def test_a_command_that_ends_before_its_result_is_written_leaves_its_proof(
    run, tmp_path, monkeypatch
):
    with monkeypatch.context() as patch:
        patch.setattr("cordon.writers.results.write_atomically", lambda files: sys.exit(9))
        assert run("solve", "nguyen-dupuis", "--out=out").status == 9
    result = run("solve", "nguyen-dupuis", "--out=out", "--json").json
    assert (result["status"], result["cost"]) == ("optimal", 18)
    assert "The proof went on from" in result["notes"][0]
    assert not (tmp_path / "out" / "proofs").exists()


def test_a_full_disk_does_not_hide_a_finished_proofs_answer(tmp_path, monkeypatch):
    def full(files):
        raise cordon.InputError("No space left on device.")

    monkeypatch.setattr(proofs, "write_atomically", full)
    monkeypatch.setattr(proofs, "INTERVAL", 1e9)
    assert cordon.solve(paper(), workers=cordon.Workers(folder=tmp_path)).cost == 18


def test_a_finished_proof_is_not_used_for_another_equilibrium(tmp_path):
    proofs.ProofStore(tmp_path, {}, "msa").finish({})
    assert proofs.ProofStore(tmp_path, {}, "msa").get()
    assert proofs.ProofStore(tmp_path, {}, "precise").get() is None


def has_nodes(path):
    return json.loads(path.read_text())["state"]["nodes"] > 0


def test_a_killed_proof_resumes_and_an_edited_one_is_refused(run, tmp_path):
    scenario = cordon.save_scenario(cordon.grid_city(10, inside=4), tmp_path)
    with subprocess.Popen(
        [sys.executable, "-m", "cordon", "solve", scenario, "--out=out"]
    ) as first:
        while not (
            saved := [path for path in tmp_path.glob("out/proofs/*.json") if has_nodes(path)]
        ):
            assert first.poll() is None
            time.sleep(0.05)
        first.send_signal(signal.SIGKILL)
    text = saved[0].read_text()
    state = json.loads(text)["state"]
    resumed = run("solve", scenario, "--out=out", "--time-limit=0.5", "--json").json
    assert resumed["lower_bound"] >= float(state["bound"])
    assert resumed["nodes"] >= state["nodes"] > 0
    saved[0].write_text(text.replace(f'"bound": "{state["bound"]}"', '"bound": "999"'))
    assert (
        "was changed after it was saved"
        in run("solve", scenario, "--out=out", "--time-limit=9").err
    )
