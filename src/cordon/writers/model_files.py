"""Pyomo models as LP or MPS files."""

import os
import re
import tempfile
import unicodedata
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept

from cordon.solvers.milp import linear_rows
from cordon.storage.disk import usable_folder, write_atomically
from cordon.support.errors import InputError

LONGEST_NAME = 80  # CBC reads 100 characters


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
        options: dict[str, Any] = {"labeler": _Labeler()}
        markers = {}
        if draft.suffix == ".mps":  # GLPK refuses OBJSENSE, and every model here is minimised
            options["skip_objective_sense"], markers["int_marker"] = True, True
        with LoggingIntercept(module="pyomo.core"):  # it remarks on costs that are all zero
            model.write(str(draft), io_options=options, **markers)
        write_atomically({path: draft.read_bytes()})


class _Labeler:
    """Names such as checkpoints(15), in characters that every solver reads, and all distinct."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def __call__(self, component: Any) -> str:
        name = unicodedata.normalize("NFKD", component.getname(fully_qualified=True))
        name = re.sub(r"['\"\u0300-\u036f]", "", name).replace("[", "(").replace("]", ")")
        label = plain = re.sub(r"[^A-Za-z0-9()]", "_", name)[:LONGEST_NAME]
        while label in self._taken:
            label = f"{plain}_{len(self._taken)}" if label == plain else f"{label}_"
        self._taken.add(label)
        return label
