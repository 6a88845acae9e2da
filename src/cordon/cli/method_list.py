"""The text of --methods, such as: ga,small=ga(population=20),mine.py:search(steps=5)."""

import ast
import re
import runpy
import sys
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from cordon.methods import METHODS
from cordon.support.errors import InputError, look_up, suggestion

ITEM = re.compile(
    r"(?:(?P<name>[^=,()]+)=)?\s*(?:(?P<file>[^=,()]+?\.py):)?(?P<method>[\w-]+)"
    r"(?:\((?P<settings>(?:[^()]|\([^()]*\))*)\))?(?:[\s,]+|$)"
)


def read_methods(text: str) -> dict[str, Any]:
    """Each method by its name, which is its own text unless one is given."""
    methods: dict[str, Any] = {}
    rest = text.strip(" ,")
    while rest:
        if not (item := ITEM.match(rest)):
            raise InputError(
                f"--methods cannot read {rest!r}. Write a method as ga, NAME=ga(population=50), "
                "or FILE.py:FUNCTION(KEY=VALUE)."
            )
        given = f"({item['settings']})" if item["settings"] else ""
        name = (item["name"] or "").strip() or item["method"] + given
        method = _method(item["file"], item["method"], _settings(given))
        if methods.setdefault(name, method) != method:
            raise InputError(f"Two methods are called {name!r}. Name each, as in NAME={name}.")
        rest = rest[item.end() :]
    return methods


def _settings(text: str) -> dict[str, Any]:
    try:
        call = ast.parse(f"f{text or '()'}", mode="eval").body
        if isinstance(call, ast.Call) and not call.args and isinstance(call.func, ast.Name):
            return {str(each.arg): ast.literal_eval(each.value) for each in call.keywords}
    except (SyntaxError, ValueError):
        pass
    raise InputError(f"Settings are written as (steps=5, rule='best'), and not as {text}.")


def _method(file: str | None, name: str, settings: dict[str, Any]) -> Any:
    if file is not None:
        return partial(_function(Path(file.strip()).expanduser(), name), **settings)
    if not settings:
        return name
    if (code := look_up(METHODS, name, "method").settings) is None:
        raise InputError(f"The method {name} takes no settings.")
    known = (kind := resolve_name(code)).__dataclass_fields__
    for key in settings.keys() - known.keys():
        raise InputError(f"The method {name} has no setting {key!r}.{suggestion(key, known)}")
    return kind(**settings)


def _function(path: Path, name: str) -> Any:
    if not path.is_file():
        raise InputError(f"--methods names {path}, which does not exist.")
    sys.path.append(str(path.parent.resolve()))  # for the modules beside it, in workers too
    names = runpy.run_path(str(path))
    if not callable(names.get(name)):
        raise InputError(f"{path} has no function {name!r}.{suggestion(name, names)}")
    return names[name]
