import ast
import importlib
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from cases import ROOT, paper, random_problem

import cordon
from cordon.support import code_cache
from cordon.support import compiled as compiling
from cordon.support.interpreter import LEDGER, Interpreter, MustCompile

PACKAGE = {
    "__init__": "",
    "cli": "",
    "numbers": "FEE = 1",
    "shapes": "from typing import NamedTuple\nclass Pair(NamedTuple):\n    a: int\n    b: int",
    "callee": """
from cordon.support.compiled import compiled
from .numbers import FEE
@compiled
def charge(x):
    return x + FEE
""",
    "caller": """
from cordon.support.compiled import compiled
from toy import (
    shapes,
)
from toy.callee import charge
@compiled
def total(pair):
    return charge(pair.a)
""",
}


def python(code, folder, seconds):
    """What `code` prints in a new process, which has its cache in `folder`."""
    settings = {"NUMBA_CACHE_DIR": str(folder / "cache"), "CORDON_INTERPRET_SECONDS": seconds}
    settings["PYTHONPATH"] = os.pathsep.join(map(str, [ROOT / "tests", ROOT / "tests" / "support"]))
    command = [sys.executable, "-c", code]
    ran = subprocess.run(
        command, cwd=folder, env=os.environ | settings, capture_output=True, text=True
    )
    assert (ran.returncode, ran.stderr) == (0, "")
    return ran.stdout.strip()


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """Edits a small package, imports it anew, and gives its answer and whether it was cached."""
    (tmp_path / "toy").mkdir()
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    sources = dict(PACKAGE)

    def forget():
        for name in [name for name in sys.modules if name.split(".")[0] == "toy"]:
            del sys.modules[name]

    def edit(module="cli", old="", new=""):
        sources[module] = sources[module].replace(old, new)
        for name, text in sources.items():
            (tmp_path / "toy" / f"{name}.py").write_text(text)
        forget()
        from toy import caller, cli, shapes  # noqa: F401

        return caller.total(shapes.Pair(10, 20)), bool(caller.total.stats.cache_hits)

    yield edit
    forget()


def test_cached_code_follows_all_that_is_compiled_into_it_and_nothing_else(toy):
    assert toy() == (11, False)
    assert toy("cli", "", "# edited") == (11, True)
    assert toy("callee", "x + FEE", "x - FEE") == (9, False)
    assert toy("numbers", "1", "2") == (8, False)
    assert toy("shapes", "a: int\n    b: int", "b: int\n    a: int") == (18, False)
    folder = Path(sys.modules["toy.caller"].total.stats.cache_path)
    assert sorted(path.suffix for path in folder.glob("caller.total*")) == [".nbc", ".nbi"]


@pytest.mark.parametrize("suffix", [".nbi", ".nbc"])
@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: b[::-1]])
def test_a_damaged_cache_is_filled_again(toy, suffix, damage):
    toy()
    for path in Path(sys.modules["toy.caller"].total.stats.cache_path).glob(f"calle*{suffix}"):
        path.write_bytes(damage(path.read_bytes()))
    assert [toy(), toy()] == [(11, False), (11, True)]


@pytest.mark.parametrize(
    "change",
    [
        "del caching.IndexDataCacheFile",
        "caching.FunctionCache.__init__ = lambda self, function, more: None",
        "caching.FunctionCache.load_overload = caching.FunctionCache.save_overload = None",
        "registry.CPUDispatcher = type('WithoutPrivateParts', (), {})",
    ],
)
def test_kernels_run_on_a_numba_whose_private_parts_have_changed(toy, tmp_path, change):
    toy()
    code = f"""
from numba.core import caching, registry
{change}
from toy import caller
print(caller.total(caller.shapes.Pair(10, 20)), len(caller.total.signatures))
"""
    assert python(code, tmp_path, "0") == "11 1"


def test_a_numba_that_never_asks_before_it_compiles_still_fills_the_cache(toy, monkeypatch):
    monkeypatch.delattr(code_cache.Kernel, "_compile_for_args")
    assert [toy(), toy()] == [(11, False), (11, True)]


def test_small_runs_share_one_allowance_and_then_fill_the_cache(toy, tmp_path):
    toy()
    code = "from toy.callee import charge; print(charge(1), len(charge.signatures))"
    assert python(code, tmp_path, "100") == "2 0"
    (ledger,) = tmp_path.glob(f"cache/*/{LEDGER}")
    ledger.write_text("100")
    assert python(code, tmp_path, "100") == "2 1"
    assert not ledger.exists()


def test_a_reloaded_module_is_interpreted_as_it_now_is(toy, interpreter, tmp_path):
    assert toy() == (11, False)
    (tmp_path / "toy" / "callee.py").write_text(PACKAGE["callee"].replace("x + FEE", "x - FEE"))
    caller = [importlib.reload(sys.modules[f"toy.{name}"]) for name in ("callee", "caller")][-1]
    assert (caller.total(caller.shapes.Pair(10, 20)), caller.total.signatures) == (9, [])


def answers():
    """The paper's case, and others with closures, choice and every kind of kernel, to the bit."""
    results = [cordon.solve(paper()), *(cordon.solve(random_problem(seed)) for seed in range(6))]
    flows = [result.flow for result in results if result.flow is not None]
    flows.append(cordon.evaluate(paper(), (9, 2, 4, 4), equilibrium="msa").flow)
    searches = [(r.status, r.design, r.nodes, r.evaluations, r.equilibrium_gap) for r in results]
    return repr((searches, [flow.tobytes().hex() for flow in flows]))


def test_a_first_run_compiles_nothing_and_gives_the_same_bits(tmp_path):
    code = """
import logging, test_compiled
logging.basicConfig(), logging.getLogger("cordon").setLevel("DEBUG")
print(test_compiled.answers())
"""
    assert python(code, tmp_path, "1000") == answers()
    assert not list(tmp_path.rglob("*.nbc"))


def test_no_kernel_uses_what_python_rounds_differently():
    folders = ("src", "models", "solvers", "heuristics", "experiments")
    kernels = [
        node
        for path in (path for folder in folders for path in (ROOT / folder).rglob("*.py"))
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if "compiled" in map(ast.unparse, getattr(node, "decorator_list", ()))
    ]
    assert len(kernels) > 40
    for kernel in kernels:
        for node in ast.walk(kernel):
            if isinstance(node, ast.Attribute):
                refused = ("np.log", "np.exp", "np.power", "np.dot", "np.sum", "np.mean")
                assert not ast.unparse(node).startswith(refused), kernel.name
            elif isinstance(node, ast.BinOp):
                power = isinstance(node.op, ast.Pow) and isinstance(node.right, ast.Constant)
                assert not power, kernel.name
                assert not isinstance(node.op, ast.MatMult), kernel.name


def wraps(counts):
    counts[1] += 1
    return counts[0] - 1


def divides(counts):
    counts[1] += 1
    return 1.0 / float(counts[0])


def never_ends(counts):
    while True:
        for i in range(1, 2):
            counts[i] ^= 1


@pytest.fixture
def interpreter(monkeypatch):
    monkeypatch.setattr(code_cache, "interpreter", fresh := Interpreter())
    monkeypatch.setattr(fresh, "open_ledger", lambda folder: None)
    fresh.allowance = 0.05
    return fresh


def uncached(function):
    kernel = compiling.compiled(function)
    kernel._is_new = True
    kernel._cache.disable()
    return kernel


@pytest.mark.parametrize(("function", "expected"), [(wraps, -1), (divides, np.inf)])
def test_where_python_would_differ_the_call_is_undone_and_compiled(interpreter, function, expected):
    counts = np.zeros(2, np.uint32)
    assert (uncached(function)(counts), counts[1], interpreter.allowance) == (expected, 1, 0)


def test_a_long_call_is_cut_short_and_undone(interpreter):
    with pytest.raises(MustCompile):
        interpreter.run(never_ends, (counts := np.array([0, 6]),))
    assert list(counts) == [0, 6]


def test_interpreting_stops_the_clock_and_returns_plain_numbers(interpreter, monkeypatch):
    now = [0.0]

    def slow(values, index=1):
        now[0] += 1000.0
        return values[index], values[0] < 1

    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    monkeypatch.setattr(compiling._compiler_time, "seconds", 0.0)
    assert repr(uncached(slow)(np.array([0.5, 2.5]))) == "(2.5, True)"
    assert (now[0], compiling.clock()) == (1000.0, 0.0)
