import ast
import re
from graphlib import TopologicalSorter

from cases import ROOT

import cordon


def source_modules():
    """Each module's file, by its name once it is installed."""
    roots = {ROOT / "src" / "cordon": ("cordon",)}
    roots |= {ROOT / n: ("cordon", n) for n in ("models", "solvers", "heuristics", "experiments")}
    modules = {}
    for root, prefix in roots.items():
        for path in root.rglob("*.py"):
            name = ".".join([*prefix, *path.relative_to(root).with_suffix("").parts])
            modules[name.removesuffix(".__init__")] = path
    return modules


MODULES = source_modules()


def imports(path):
    """The modules of ours that a file imports, inside functions too."""
    found = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            members = [f"{node.module}.{alias.name}" for alias in node.names]
            found |= {name if name in MODULES else node.module for name in members}
    return found & MODULES.keys()


def test_no_imports_run_in_a_circle():
    graph = {name: imports(path) for name, path in MODULES.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


def test_a_folder_imports_only_from_those_above_it_in_the_manual():
    table = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    layers = re.findall(r"^\| `(?:src/cordon/)?(\w+)(?:/|\.py)` \|", table, re.M)
    for name, path in MODULES.items():
        if name not in ("cordon", "cordon.__main__", "cordon._public"):
            allowed = layers[: layers.index(name.split(".")[1]) + 1]
            assert {each.split(".")[1] for each in imports(path)} <= set(allowed), name


def test_every_public_name_loads_and_is_documented():
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    for name in cordon.__all__:
        assert callable(getattr(cordon, name))
        assert f"`{name}" in manual
