"""`solve` and `verify` with a certificate."""

import errno
import os
from pathlib import Path

import pytest
from cases import paper

import cordon
from cordon.questions import solve as solving
from cordon.questions.verifying import certify

SOLVE = ("solve", "nguyen-dupuis", "--certificate=proof.json")
VERIFY = ("verify", "nguyen-dupuis", "--certificate=proof.json")


def claim():
    audit = cordon.audit("proof.json")
    assert audit.proved
    return audit.design, audit.cost, audit.lower_bound


def test_the_papers_case(run):
    data = run(*SOLVE, "--json", "--out=result").json
    assert claim() == (tuple(data["design"]), 18, 18)
    assert data["certificate"] == cordon.audit("proof.json").to_dict()
    assert cordon.read_result("result")["certificate"]["optimal"]
    assert Path("proof.json").stat().st_size < 1e6


def test_a_run_that_ends_with_a_gap_certifies_its_design_and_its_bound(tmp_path):
    result = cordon.solve("ring-7-costs", gap=0.2, certificate=tmp_path / "proof.json")
    audit = cordon.audit(tmp_path / "proof.json", "ring-7-costs")
    assert (result.status, audit.proved, audit.optimal) == ("feasible", True, False)
    assert (audit.design, audit.cost) == (result.design, result.cost)
    assert audit.lower_bound == result.lower_bound < 79


def test_infeasibility(run):
    assert run(*SOLVE, "--set=cordon.max_checkpoints=4").status == 1
    ran = run("audit", "proof.json")
    assert (ran.status, ran.out.splitlines()[0]) == (0, "Proved: no design is feasible.")
    assert cordon.audit("proof.json").infeasible


@pytest.mark.parametrize("design", [(9, 1, 4, 4), (5, 6, 2, 6)])
def test_verify_certifies_the_given_design(run, design):
    assert run(*VERIFY, "--design", ",".join(map(str, design))).status == 0
    assert claim() == (design, sum(design), 18)


def test_verify_certifies_the_optimum_in_place_of_a_design_that_fails(run):
    assert "leaves out the given design" in run(*VERIFY, "--design=5,6,3,6").out
    assert claim()[1:] == (18, 18)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("solve", "nguyen-dupuis-wait", SOLVE[2]), "does not cover the objective total_wait"),
        (("verify", "nguyen-dupuis-wait", SOLVE[2], "--design=9,3,1,5"), "does not cover"),
        ((*SOLVE, "--method=ga"), "The method ga proves no bound"),
        ((*VERIFY, "--designs=designs.csv"), "is for one design"),
        ((*SOLVE[:2], "--certificate=."), "needs the name of a file"),
        ((*SOLVE[:2], "--certificate=scenario.toml"), "could replace an input"),
        ((*SOLVE[:2], "--certificate=out/result.json", "--out=out"), "could replace the cert"),
    ],
)
def test_a_refusal_comes_before_any_search(run, monkeypatch, arguments, words):
    monkeypatch.setattr(solving, "search", lambda *_: pytest.fail("it searched"))
    ran = run(*arguments)
    assert (ran.status, words in ran.err) == (2, True)
    assert not Path("proof.json").exists()


def test_additions_to_the_model_are_refused(tmp_path):
    with pytest.raises(cordon.InputError, match="does not cover what customise adds"):
        cordon.solve(
            paper(), "outer-approximation", customise=lambda model: None, certificate=tmp_path / "p"
        )


@pytest.mark.parametrize("command", [SOLVE, (*VERIFY, "--design=9,1,4,4")])
@pytest.mark.parametrize(
    ("step", "error", "status"),
    [("certify", KeyboardInterrupt(), 130), ("write_atomically", cordon.InputError("Full."), 2)],
)
def test_the_answer_is_shown_even_if_no_certificate_is(
    run, monkeypatch, command, step, error, status
):
    def fail(*arguments):
        raise error

    monkeypatch.setattr(certify, step, fail)
    ran = run(*command)
    assert (ran.status, "optimal at cost 18" in ran.out) == (status, True)
    assert not Path("proof.json").exists()


def test_a_full_disk_does_not_lose_the_answer_in_python(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.warns(cordon.InputWarning, match="No space left on device"):
        result = cordon.solve(paper(0.6), certificate=tmp_path / "proof.json")
    assert (result.status, result.cost, result.certificate) == ("optimal", 11, None)
    assert result.notes[-1].endswith("The result has no certificate.")
    with pytest.warns(cordon.InputWarning, match="No space left on device"):
        verified = cordon.verify(paper(0.6), result.design, certificate=tmp_path / "proof.json")
    assert (verified.optimal, verified.best.certificate) == (True, None)
    assert not list(tmp_path.iterdir())
