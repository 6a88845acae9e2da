import json
from pathlib import Path

import pytest
from by_hand import changed
from cases import paper
from certificates import certificate_of

import cordon


@pytest.fixture(scope="module")
def valid():
    return json.dumps(certificate_of(paper(0.6)))


@pytest.fixture
def audit(run, valid):
    Path("proof.json").write_text(valid)
    return lambda *options: run("audit", "proof.json", *options)


def test_it_says_what_is_proved_of_what_and_how_closely(audit):
    status, out, _ = audit()
    assert status == 0
    assert "is optimal. It costs 11, and no feasible design costs less than 11." in out
    assert "'nguyen-dupuis'. Links: 19. Entry links: 4. Side constraints: 0. Veh/h: 1200." in out
    assert "by 1e-6 min" in out
    data = audit("--json").json
    assert (data["kind"], data["proved"], data["optimal"]) == ("audit", True, True)
    assert (sum(data["design"]), data["cost"], data["lower_bound"]) == (11, 11, 11)


@pytest.mark.parametrize(
    ("setting", "status", "words"),
    [
        ("cordon.max_wait=5", 0, "It is the scenario's problem."),
        ("demand.scale=0.6000001", 1, "differs from the scenario's in its demands."),
        ("cordon.max_wait=6", 1, "differs from the scenario's in its entries."),
        ("cordon.cost=2", 1, "differs from the scenario's in its cost_unit."),
        ("objective.budget=30", 1, "differs from the scenario's in its budget."),
    ],
)
def test_it_compares_the_problem_with_a_scenario(audit, setting, status, words):
    ran = audit("--scenario=nguyen-dupuis", "--set=demand.scale=0.6", f"--set={setting}")
    assert (ran.status, words in ran.out) == (status, True)


def test_a_setting_needs_a_scenario(audit):
    ran = audit("--set=demand.scale=0.6")
    assert (ran.status, "needs --scenario" in ran.err) == (2, True)


def test_a_false_claim_has_status_1_and_no_figures(audit, valid):
    Path("proof.json").write_text(json.dumps(changed({"claim.lower_bound": 12}, json.loads(valid))))
    assert audit().out.startswith("Not proved: in step")
    ran = audit("--json")
    assert (ran.status, ran.json["proved"], ran.json["lower_bound"]) == (1, False, None)


def test_a_file_that_cannot_be_read_has_status_2(audit, run, valid):
    Path("proof.json").write_text(valid[:-20])
    assert audit()[::2] == (
        2,
        "Error: proof.json is not a certificate: the file is not JSON, or it is cut short.\n",
    )
    assert run("audit", "missing.json").status == 2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_an_editor_has_saved_still_passes(tmp_path, valid, encoding):
    text = json.dumps(json.loads(valid), indent=2, sort_keys=True).replace("\n", "\r\n")
    (tmp_path / "proof.json").write_bytes(text.encode(encoding))
    assert cordon.audit(tmp_path / "proof.json", paper(0.6)).optimal
    assert not cordon.audit(tmp_path / "proof.json", "nguyen-dupuis").proved
