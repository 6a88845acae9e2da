import csv
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from cases import collection
from files import LINKS_CSV, TRIPS_CSV, write

import cordon

SOLVE = {
    "status",
    "method",
    "cost",
    "lower_bound",
    "gap",
    "entries",
    "equilibrium_gap",
    "evaluations",
    "seconds",
}
CASE = "nguyen-dupuis"


def test_solve_says_what_is_proved(run):
    ran = run("solve", CASE)
    assert (ran.status, ran.err.count("Error")) == (0, 0)
    assert ran.out.startswith("nguyen-dupuis: optimal at cost 18. It is proved")


def test_the_json_keys_that_scripts_rely_on(run):
    solved = run("solve", CASE, "--set", "demand.scale=1.4", "--json").json
    assert solved.keys() >= SOLVE
    assert (solved["status"], solved["cost"], solved["gap"]) == ("optimal", 25, 0)
    assert list(solved["entries"][0])[:6] == ["link", "from", "to", "checkpoints", "inflow", "wait"]
    judged = run("evaluate", CASE, "--design", "1,1,1,1", "--json")
    assert judged.json.keys() >= {"feasible", "cost", "entries", "equilibrium_gap", "seconds"}
    assert (judged.status, judged.json["entries"][0]["wait"]) == (0, None)
    assigned = run("assign", CASE, "--threads=2", "--json").json
    assert assigned.keys() >= {"objective", "equilibrium_gap", "seconds"}
    assert list(assigned["links"][18]) == ["link", "from", "to", "flow", "time"]
    compared = run(
        "compare", CASE, "--seeds=2", "--set=ga.population=5", "--workers=1", "--json"
    ).json
    assert (compared["optimum"], len(compared["runs"])) == (18, 5)
    assert compared["runs"][0].keys() >= {
        "method",
        "seed",
        "status",
        "cost",
        "evaluations",
        "seconds",
    }
    swept = run("sweep", CASE, "--vary=cordon.inside=[2],[2,3]", "--workers=1", "--json").json
    assert swept["runs"][1]["values"] == {"cordon.inside": [2, 3]}
    assert swept["runs"][1].keys() >= SOLVE
    (point,) = run("frontier", CASE, "--budget=18", "--json").json["points"]
    assert (point["cost"], point["design"], round(point["max_wait"], 4)) == (
        18,
        [9, 1, 4, 4],
        2.7725,
    )
    assert run("verify", CASE, "--design=9,2,4,4", "--json").json["excess"] == 1


def test_no_feasible_design_is_status_1(run):
    ran = run("solve", CASE, "--set=cordon.max_wait=1", "--json", "--out=out")
    assert (ran.status, ran.json["status"], ran.json["cost"]) == (1, "infeasible", None)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "nguyen"], "neither a scenario file nor a bundled example"),
        (["solve", "missing.toml"], "missing.toml does not exist"),
        (["solve", CASE, "--method=gA"], "no method 'gA'"),
        (["solve", CASE, "--equilibrium=fw"], "precise or msa"),
        (["solve", CASE, "--time-limit=-1"], "above 0"),
        (["solve", CASE, "--set", "demand.scale"], "KEY=VALUE"),
        (["solve", CASE, "--set=demand.scael=2"], "override demand.scael is not a known key"),
        (["solve", CASE, "--set=max_wait=2"], "Did you mean cordon.max_wait?"),
        (["solve", CASE, "--method=ga", "--all-optimal"], "only be listed by"),
        (["solve", CASE, f"--out={os.devnull}/x"], "cannot hold results"),
        (["evaluate", CASE, "--design=1,2"], "has 2 counts, but the cordon has 4"),
        (["evaluate", CASE, "--design=1,2,x,4"], "whole numbers"),
        (["evaluate", CASE, "--design=1,2,-3,4"], "entry link 16"),
        (["export", CASE, "model.txt"], "ends in .lp or .mps"),
        (["generate", "grid", "--size=100000", "--out=g"], "exceed the limit"),
        (["benchmark", "sped"], "no part 'sped'"),
    ],
)
def test_bad_input_is_one_message_and_status_2(run, arguments, message):
    ran = run(*arguments)
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert message in ran.err


def test_from_a_users_files_to_a_report(run, tmp_path):
    write(tmp_path, {}).unlink()
    assert run("init", "links.csv", "trips.csv", "--inside=5", "--out=study").status == 0
    assert "exists" in run("init", "links.csv", "trips.csv", "--out=study").err
    facts = run("check", "study/scenario.toml", "--json").json
    assert (facts["links"], facts["must_cross"], len(facts["entries"])) == (8, 1447.5, 2)
    assert "20 veh/h start inside" in facts["warnings"][-1]
    assert run("solve", "study/scenario.toml", "--out=out").status == 0
    saved = cordon.read_result("out")
    assert (saved["format_version"], saved["cost"], saved["seed"]) == (1, 13, 0)
    assert saved["scenario"]["keys"]["cordon"]["inside"] == [5]
    assert saved["versions"]["cordon-sanitaire"] == cordon.__version__
    assert Path("out/links.csv").read_text().startswith("link,from,to,flow,time,flow_without\n")
    assert "could replace the input" in run("solve", "study/scenario.toml", "--out=.").err
    assert run("sweep", "study/scenario.toml", "--vary=seed=0", "--out=.")[:2] == (2, "")
    assert Path("links.csv").read_text() == LINKS_CSV


def test_check_warns_of_a_gap_and_of_units(run):
    assert "nothing looks wrong" in run("check", CASE).out
    assert "nothing looks wrong" in run("check", CASE, "--set=cordon.links=[11,15,16,19]").out
    assert "has a gap" in run("check", CASE, "--set=cordon.links=[11,16,19]").out
    assert "network.time_unit" in run("check", CASE, "--set=network.time_unit=h").out
    assert "not veh/h" in run("check", CASE, "--set=cordon.service_rate=120").out
    assert "not per hour" in run("check", CASE, "--set=demand.scale=24").out
    assert "network.time_unit" in run("assign", CASE, "--set=network.time_unit=s").err


def test_names_from_files_stay_text(run, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    name = "=<script>[red]$x^$\x1b[2J"
    files = {
        "links.csv": LINKS_CSV.replace(",3,4.5", f",{name},4.5")
        .replace("\n3,", f"\n{name},")
        .replace(",3,1,", f",{name},1,")
    }
    ran = run("solve", write(tmp_path, files | {"trips.csv": TRIPS_CSV}), "--out=out")
    assert "=<script>[red]$x^$\\x1b[2J" in ran.out
    with Path("out/entries.csv").open() as file:
        assert next(csv.DictReader(file))["from"] == f"'{name}"
    assert "<script>" not in Path("out/report.html").read_text()


def test_a_failed_write_leaves_earlier_results_whole(run, monkeypatch):
    run("solve", CASE, "--method=fixed-point", "--out=out")
    before, written = {path: path.read_bytes() for path in Path("out").iterdir()}, []

    def disk_fills(descriptor):
        written.append(descriptor)
        if len(written) > 2:
            raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", disk_fills)
        ran = run("solve", CASE, "--set=demand.scale=0.6", "--out=out")
    assert (ran.status, "cost 11" in ran.out, "No space left" in ran.err) == (2, True, True)
    (proof,) = Path("out/proofs").iterdir()  # kept, since its result was not written
    assert {p: p.read_bytes() for p in Path("out").iterdir() if p != proof.parent} == before
    run("solve", CASE, "--out=out")
    assert not Path("out/trace.csv").exists()
    assert len(json.loads(Path("out/links.geojson").read_text())["features"]) == 19


def test_a_result_from_a_later_release_is_refused(tmp_path):
    (tmp_path / "result.json").write_text('{"format_version": 2}')
    with pytest.raises(cordon.InputError, match="later release"):
        cordon.read_result(tmp_path)


def test_the_benchmark_records_nodes_equilibria_and_time(run):
    collection()
    rows = run("benchmark", "designs", "--time-limit=0.2", "--json").json["designs"]
    assert len(rows) == 15
    assert all(row.keys() >= {"nodes", "evaluations", "seconds"} for row in rows)
    assert all(row["checked_gap"] is None or row["checked_gap"] < 1e-9 for row in rows)


def test_the_help_of_compare_is_not_cut_short_at_80_columns():
    command = [sys.executable, "-m", "cordon", "compare", "--help"]
    narrow = os.environ | {"COLUMNS": "80"}
    ran = subprocess.run(command, capture_output=True, text=True, check=True, env=narrow)
    assert "mine.py:search" in ran.stdout


def test_help_loads_neither_pyomo_nor_numba():
    command = [sys.executable, "-X", "importtime", "-m", "cordon", "solve", "--help"]
    ran = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "cheapest design" in ran.stdout
    assert not any(name in ran.stderr for name in ("pyomo", "numba", "numpy"))


@pytest.mark.parametrize("method", ["exact", "outer-approximation"])
def test_ctrl_c_returns_the_best_design_with_a_bound(tmp_path, method):
    scenario = cordon.save_scenario(cordon.grid_city(10, inside=4), tmp_path)
    with subprocess.Popen(
        [sys.executable, "-m", "cordon", "solve", scenario, "--json", f"--method={method}"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        next(line for line in process.stderr if "incumbent" in line and "gap" in line)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate(timeout=120)[0])
    assert (process.returncode, result["status"], result["stopped"]) == (
        130,
        "feasible",
        "interrupt",
    )
    assert result["lower_bound"] < result["cost"]


def test_compiling_is_announced_and_needs_no_writable_cache(tmp_path):
    # Without locators, Numba has no place for a cache, as if read-only.
    code = "import numba.core.caching as c; c.CacheImpl._locator_classes.clear();"
    code += "from cordon.models.queueing import mean_wait; print(mean_wait(60, 1, 2))"
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert ran.stdout == "0.5\n"
    assert ran.stderr.count("Compiling") == 1


@pytest.mark.parametrize("name", ["assign", "check"])
def test_a_command_that_needs_no_model_does_not_load_pyomo(name):
    command = [sys.executable, "-X", "importtime", "-m", "cordon", name, CASE, "--json"]
    ran = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "numpy" in ran.stderr
    assert "pyomo" not in ran.stderr
