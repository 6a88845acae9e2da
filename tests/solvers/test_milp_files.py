import math
import subprocess

import pyomo.environ as pyo
import pytest

from cordon.solvers.milp_files import installed_file_solvers
from cordon.writers.model_files import write_program

SOLVERS = installed_file_solvers()


def written(path, total):
    """The least x + y / 3 with 2 x + 4 y = total, in whole numbers."""
    m = pyo.ConcreteModel()
    m.x, m.y = (pyo.Var(domain=pyo.Integers, bounds=(0, 9)) for _ in "xy")
    m.row, m.cost = (
        pyo.Constraint(expr=2 * m.x + 4 * m.y == total),
        pyo.Objective(expr=m.x + m.y / 3),
    )
    write_program(m, path)
    return path


@pytest.mark.parametrize("name", SOLVERS)
@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize(("total", "value"), [(10, 5 / 3), (7, math.inf), (-2, math.inf)])
def test_the_value_of_a_file(tmp_path, name, suffix, total, value):
    assert SOLVERS[name](written(tmp_path / f"model.{suffix}", total), 60) == pytest.approx(value)


@pytest.mark.parametrize("name", SOLVERS)
def test_a_solver_that_cannot_read_the_file_gives_no_answer(tmp_path, name):
    assert SOLVERS[name](tmp_path / "absent.lp", 60) is None


@pytest.mark.parametrize("name", sorted({"CBC", "GLPK"} & set(SOLVERS)))
def test_a_program_that_runs_out_of_time_gives_no_answer(tmp_path, monkeypatch, name):
    def overrun(command, timeout, **keys):
        raise subprocess.TimeoutExpired(command, timeout)

    monkeypatch.setattr(subprocess, "run", overrun)
    assert SOLVERS[name](written(tmp_path / "model.lp", 10), 1) is None
