import ast
import re
import tomllib
from collections import Counter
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


def folder_of(name):
    return MODULES[name].parent.relative_to(ROOT).as_posix()


def layer_of(name):
    """The checker is a layer of its own. The files beside it only gather the public names."""
    return "src/cordon/checker.py" if name == "cordon.checker" else folder_of(name)


def test_a_folder_imports_only_from_those_above_it_in_the_manual():
    table = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    table = table.partition("\n## ")[0]
    layers = re.findall(r"^\| `([\w/]+?(?:\.py)?)/?` \|", table, re.M)
    assert sorted(layers) == sorted({layer_of(name) for name in MODULES} - {"src/cordon"})
    for name, path in MODULES.items():
        if layer_of(name) != "src/cordon":
            allowed = layers[: layers.index(layer_of(name)) + 1]
            assert {layer_of(each) for each in imports(path)} <= set(allowed), name


def test_no_folder_holds_more_than_a_dozen_modules():
    sizes = Counter(folder_of(name) for name in MODULES if MODULES[name].stem != "__init__")
    assert {folder for folder, size in sizes.items() if size > 12} == set()


def test_every_package_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert {name for name, path in MODULES.items() if path.stem == "__init__"} <= set(listed)


def test_every_public_name_loads_and_is_documented():
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    for name in cordon.__all__:
        assert callable(getattr(cordon, name))
        assert f"`{name}" in manual
