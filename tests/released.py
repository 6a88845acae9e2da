"""A description of the installed release's interface, as plain data.

At a release, `python tests/released.py > tests/saved/interface-VERSION.json` pins it for good.
"""

import dataclasses
import importlib
import inspect
import json
import re
import subprocess
import sys

import typer

import cordon
import cordon.report
from cordon.cli import app

# What lessons and examples have imported, besides the public names.
IMPORTED = {
    "cordon.experiments.methods": ["Options"],
    "cordon.experiments.programs": ["proof_model"],
    "cordon.models.curves": ["enclose"],
    "cordon.models.queueing": ["greatest_inflow", "least_checkpoints", "mean_wait", "queue_length"],
    "cordon.models.single_level": ["relaxed_model", "single_level_model"],
    "cordon.models.staffing": ["FORMULATIONS", "design_of", "staffing_program"],
    "cordon.solvers.exact.separation": ["Separator"],
    "cordon.solvers.milp": ["solve_milp"],
}
CASE = ["nguyen-dupuis", "--json"]
SMALL_GA = ["--set=ga.population=4", "--set=ga.generations=2"]
COMMANDS = {
    "solve": ["solve", *CASE, "--all-optimal"],
    "loop": ["solve", *CASE, "--method=fixed-point"],
    "ga": ["solve", *CASE, "--method=ga", *SMALL_GA],
    "evaluate": ["evaluate", *CASE, "--design=9,1,4,4"],
    "verify": ["verify", *CASE, "--design=9,2,4,4"],
    "assign": ["assign", *CASE],
    "check": ["check", *CASE],
    "compare": ["compare", *CASE, "--seeds=2", "--workers=1", *SMALL_GA],
    "sweep": ["sweep", *CASE, "--vary=demand.scale=0.6", "--workers=1"],
    "frontier": ["frontier", *CASE, "--budget=18"],
}


def parameters(function):
    """Each as it is written in a `def`, without its type."""
    signature = inspect.signature(function)
    return [
        ("*" if each.kind == each.KEYWORD_ONLY else "")
        + re.sub(" at 0x[0-9a-f]+", "", str(each.replace(annotation=each.empty)))
        for each in signature.parameters.values()
    ]


def attributes(kind):
    names = set(dir(kind))
    names |= set(kind.__dataclass_fields__) if dataclasses.is_dataclass(kind) else set()
    if kind is cordon.Evaluator:
        names |= set(vars(kind(cordon.load("nguyen-dupuis"))))
    return sorted(name for name in names - set(dir(Exception)) if not name.startswith("_"))


def python_names():
    """The parameters of each function, class and method; None for other names."""
    modules = {"cordon": cordon.__all__, "cordon.report": cordon.report.__all__} | IMPORTED
    found = {}
    for module, names in modules.items():
        for name in names:
            value = getattr(importlib.import_module(module), name)
            is_error = inspect.isclass(value) and issubclass(value, Exception)
            found[f"{module}.{name}"] = (
                parameters(value) if callable(value) and not is_error else None
            )
            for attribute in attributes(value) if inspect.isclass(value) else ():
                member = getattr(value, attribute, None)
                found[f"{module}.{name}.{attribute}"] = (
                    parameters(member) if inspect.isfunction(member) else None
                )
    return found


def flags():
    commands = typer.main.get_command(app).commands
    return {
        name: [flag for each in command.params for flag in each.opts if flag.startswith("-")]
        for name, command in commands.items()
    }


def json_keys(data, path=""):
    if isinstance(data, list):
        return {key for item in data for key in json_keys(item, f"{path}[]")}
    if not isinstance(data, dict):
        return set()
    own = {f"{path}.{key}": value for key, value in data.items()}
    return set(own).union(*(json_keys(value, key) for key, value in own.items()))


if __name__ == "__main__":
    printed = {
        name: subprocess.check_output([sys.executable, "-m", "cordon", *arguments])
        for name, arguments in COMMANDS.items()
    }
    keys = {name: sorted(json_keys(json.loads(text))) for name, text in printed.items()}
    parts = {"python": python_names(), "flags": flags(), "json": keys}
    lines = (
        f'"{part}": {{\n'
        + ",\n".join(f' "{name}": {json.dumps(value)}' for name, value in described.items())
        for part, described in parts.items()
    )
    print("{" + "\n},\n".join(lines) + "\n}}")
