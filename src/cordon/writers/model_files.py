"""Pyomo models as LP or MPS files."""

import os
import tempfile
from pathlib import Path

import pyomo.environ as pyo

from cordon.solvers.milp import linear_rows
from cordon.storage.disk import usable_folder, write_atomically
from cordon.support.errors import InputError


def program_path(file: str | os.PathLike[str]) -> Path:
    """The path, once it is known that a model can be written there."""
    path = Path(file)
    if path.suffix.lower() not in (".lp", ".mps") or path.is_dir():
        raise InputError(f"{path} must be a file whose name ends in .lp or .mps.")
    return usable_folder(path.parent) / path.name


def write_program(model: pyo.ConcreteModel, path: Path) -> None:
    for _ in linear_rows(model):  # refuses what another solver would silently change
        pass
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{path.suffix.lower()}")
        markers = {"int_marker": True} if draft.suffix == ".mps" else {}
        model.write(str(draft), io_options={"symbolic_solver_labels": True}, **markers)
        write_atomically({path: draft.read_bytes()})
