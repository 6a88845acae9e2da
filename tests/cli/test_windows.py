"""What differs on Windows, simulated."""

import io
import sys

import pytest
from cases import paper

import cordon
from cordon.display.encoding import SPELL_OUT
from cordon.experiments.benchmark import whole_runs


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "cp932", "ascii"])
def test_a_result_prints_on_any_console(monkeypatch, encoding):
    result, console = cordon.evaluate(paper(), (1, 1, 1, 1)), io.BytesIO()
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(console, encoding))
    print(result, flush=True)
    text = console.getvalue().decode(encoding)
    assert "checkpoints" in text
    assert "?" not in text
    assert "\\" not in text


def test_a_symbol_that_the_console_lacks_keeps_its_meaning():
    text = "Zürich→Łódź: λ ≤ Σ 10⁻⁸ − β".encode("cp1252", SPELL_OUT).decode("cp1252")
    assert text == "Zürich->\\u0141ód\\u017a: lambda <= Sigma 10^-8 - beta"


def test_the_benchmark_measures_memory_without_the_module_resource(monkeypatch, tmp_path):
    (tmp_path / "psutil.py").write_text(
        "class Process:\n    peak_wset = 123\n    def memory_info(self): return self"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    assert whole_runs._peak_bytes("--version") > 1e6
    monkeypatch.setitem(sys.modules, "resource", None)
    assert whole_runs._peak_bytes("--version") == 123
    monkeypatch.setitem(sys.modules, "psutil", None)
    assert whole_runs._peak_bytes("--version") is None
