import json
import shutil
import subprocess
import sys
import time

import pytest
from cases import ROOT

import cordon
from cordon.experiments import runner
from cordon.storage.saved import versions


def test_a_sweep_with_a_failed_run_gives_its_result_and_status_3(run):
    ran = run("sweep", "nguyen-dupuis", "--vary=demand.scale=0.6,-1", "--json")
    assert (ran.status, [each["cost"] for each in ran.json["runs"]]) == (3, [11, None])
    assert "Some runs failed" in ran.err


def test_a_comparison_says_so_when_only_its_proof_failed(run, monkeypatch):
    def solve(problem, options, usual=runner.solve, **keys):
        if options.method == "exact":
            raise MemoryError
        return usual(problem, options, **keys)

    monkeypatch.setattr(runner, "solve", solve)
    ran = run(
        "compare",
        "nguyen-dupuis",
        "--set=demand.scale=0.9",
        "--methods=local-search",
        "--workers=1",
    )
    assert ran.status == 3
    assert "exact, seed 0, failed: MemoryError()" in ran.out


def test_runs_of_an_earlier_release_keep_its_version_until_they_are_deleted(run, tmp_path):
    shutil.copytree(ROOT / "tests" / "saved" / "format-1" / "runs", tmp_path / "out" / "runs")

    def sweep():
        ran = run(
            "sweep", "nguyen-dupuis", "--vary=demand.scale=0.6,0.7", "--out=out", "--workers=1"
        )
        runs = cordon.read_result("out")["runs"]
        return [each["versions"]["cordon-sanitaire"] for each in runs], ran.out

    own, (made_by, text) = versions()["cordon-sanitaire"], sweep()
    assert made_by == ["0.1.0", own]
    assert "0.1.0 made 1 of the 2 runs" in text
    assert "delete the folder runs" in text
    shutil.rmtree("out/runs")
    made_by, text = sweep()
    assert (made_by, "delete" in text) == ([own, own], False)


def test_a_dask_scheduler_that_dies_is_named_and_finished_runs_are_kept(run, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    contact = tmp_path / "scheduler.json"
    local = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    dask = [sys.executable, "-m", "dask"]
    local.append(f"--scheduler-file={contact}")
    quiet = {"stderr": subprocess.DEVNULL}
    with (
        subprocess.Popen([*dask, "scheduler", "--port=0", *local], **quiet) as scheduler,
        subprocess.Popen(
            [*dask, "worker", "--nthreads=1", "--no-nanny", *local], **quiet
        ) as worker,
    ):

        def put_and_kill(store, inputs, saved, put=runner.RunStore.put):
            put(store, inputs, saved)
            scheduler.kill()

        try:
            while not (contact.exists() and contact.read_text().strip().endswith("}")):
                assert scheduler.poll() is None
                time.sleep(0.02)
            address = json.loads(contact.read_text())["address"]
            monkeypatch.setattr(runner.RunStore, "put", put_and_kill)
            seeds = "--vary=seed=" + ",".join(map(str, range(20)))
            ran = run("sweep", "nguyen-dupuis", seeds, f"--scheduler={address}", "--out=out")
        finally:
            scheduler.kill()
            worker.kill()
    kept = len(list(tmp_path.glob("out/runs/*.json")))
    assert (ran.status, kept > 0, "Traceback" in ran.err) == (3, True, False)
    assert f"scheduler at {address} was lost or restarted. {kept} of 20 runs are kept" in ran.err
