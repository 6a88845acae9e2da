"""The checker as a program of its own, and what it does with damaged files."""

import ast
import json
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from by_hand import changed, check, one_road

from cordon import checker

SOURCE = Path(checker.__file__).read_text(encoding="utf-8")
WHOLE = json.dumps(one_road()).encode()


def test_it_is_short_and_imports_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(SOURCE)))
    names = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    names |= {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert {name.partition(".")[0] for name in names} <= sys.stdlib_module_names
    assert len(SOURCE.splitlines()) <= 700


@pytest.mark.parametrize(
    ("content", "status", "start"),
    [
        (WHOLE, 0, "Proved: the design 2 is optimal."),
        (json.dumps(changed({"claim.lower_bound": 3})).encode(), 1, "Not proved: in step 0,"),
        (WHOLE[:-9], 2, "Not a certificate: the file is not JSON, or it is cut short."),
    ],
    ids=["true", "false", "cut short"],
)
def test_a_copy_runs_without_any_package(tmp_path, content, status, start):
    shutil.copy(checker.__file__, tmp_path)
    (tmp_path / "proof.json").write_bytes(content)
    command = [sys.executable, "-I", "-S", "checker.py", "proof.json"]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert ran.returncode == status
    assert (ran.stdout + ran.stderr).startswith(start)


@pytest.mark.parametrize("arguments", [[], ["missing.json"], ["."], ["a\0b"], ["a", "b"]])
def test_without_one_file_it_says_so(arguments, capsys):
    assert checker.main(arguments) == 2
    assert capsys.readouterr().err.startswith("Not a certificate: ")


def test_every_truncation_is_unreadable():
    for size in range(len(WHOLE)):
        with pytest.raises(checker.Unreadable, match="cut short"):
            checker.check(WHOLE[:size])


DAMAGED = {
    "deep": (b"[" * 200_000, "not JSON"),
    "binary": (bytes(range(256)), "not JSON"),
    "a list": (b"[]", "format_version"),
    "a long number": (WHOLE.replace(b"-110", b"-" + b"9" * 100_000), "not JSON"),
    "a long whole number": (WHOLE.replace(b"-110", b"-" + b"9" * 1000), "must be a number"),
    "a long fraction": (WHOLE.replace(b"-110", b"-110." + b"1" * 100), "too many digits"),
    "a vast exponent": (WHOLE.replace(b"-110", b"1e" + b"9" * 30), "not JSON"),
    "two claims": (WHOLE.replace(b'"design"', b'"design": [1], "design"'), "distinct"),
}


@pytest.mark.parametrize(("content", "complaint"), DAMAGED.values(), ids=DAMAGED)
def test_a_damaged_file_is_unreadable(content, complaint):
    with pytest.raises(checker.Unreadable, match=complaint):
        checker.check(content)


def test_an_oversized_file_is_refused_without_being_read_to_its_end(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(checker, "MOST_BYTES", 2000)
    (path := tmp_path / "long.json").write_bytes(WHOLE + b" " * 5000)
    assert len(checker.load(str(path))) == 2001
    assert checker.main([str(path)]) == 2
    assert "at most 2,000 bytes" in capsys.readouterr().err


def test_a_short_file_cannot_ask_for_endless_work(monkeypatch):
    monkeypatch.setattr(checker, "FREE_WORK", 0)
    assert check(one_road()).cost == 2
    with pytest.raises(checker.NotProved, match="more work than a file of its size"):
        check(changed({"problem.entries.0.max_checkpoints": 1000, "claim.design": [1000]}))


def test_numbers_that_overflow_prove_nothing():
    with pytest.raises(checker.NotProved, match="too large or too small"):
        check(changed({"problem.links.0.capacity": 1e-90, "problem.links.0.beta": 100}))


def paths(value, path=""):
    inner = value.items() if isinstance(value, dict) else enumerate(value)
    for key, each in inner:
        yield f"{path}{key}"
        if isinstance(each, dict | list):
            yield from paths(each, f"{path}{key}.")


def test_no_value_in_any_place_gives_a_traceback():
    odd = [None, True, -1, 0, 0.5, 10**45, 1e99, float("inf"), "1", [], [[]], [0, 0], {}]
    rng, verdicts = random.Random(0), set()
    for path in paths(one_road()):
        for value in rng.sample(odd, 6):
            try:
                verdicts.add(checker.in_words(check(changed({path: value})))[0][:6])
            except (checker.NotProved, checker.Unreadable) as fault:
                verdicts.add(type(fault).__name__)
    assert verdicts == {"Proved", "NotProved", "Unreadable"}


def test_a_name_cannot_forge_the_output():
    words = checker.in_words(check(changed({"problem.name": "\x1b[2J\nProved: all"})))
    assert all(line.isprintable() for line in words)
