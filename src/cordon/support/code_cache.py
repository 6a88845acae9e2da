"""Kernels that start quickly. All that relies on Numba's private parts is here.

Their cache is named after all the source that can be compiled into it. Numba's own looks only at a
function's file, and so keeps old callees, constants and NamedTuples.
"""

import ast
import hashlib
import logging
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib.util import resolve_name
from pathlib import Path
from typing import Any, NamedTuple

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache, IndexDataCacheFile
from numba.core.compiler_lock import global_compiler_lock
from numba.core.cpu import CPUTargetOptions
from numba.core.dispatcher import OmittedArg
from numba.core.registry import CPUDispatcher

from cordon.support.interpreter import MustCompile, interpreter

log = logging.getLogger("cordon")

# Parsing whole files would slow every start.
IMPORT = re.compile(r"^(?:from \S+ )?import (?:\([^)]*\)|.*)", re.MULTILINE)


class _Source(NamedTuple):
    spec: object  # a reload replaces it
    digest: bytes
    imports: list[str]


_sources: dict[str, _Source] = {}


def _source(name: str) -> _Source:
    """Read once, while the module is being imported: a later edit is not what runs."""
    module = sys.modules[name]
    if name not in _sources or _sources[name].spec is not module.__spec__:
        text = Path(module.__file__ or "").read_text(encoding="utf-8")
        named: list[str] = []
        for statement in IMPORT.findall(text):
            with suppress(SyntaxError):  # a line of a docstring
                named += _imported(ast.parse(statement).body[0], module.__package__)
        own = [each for each in named if each.split(".")[0] == name.split(".")[0]]
        _sources[name] = _Source(module.__spec__, hashlib.sha256(text.encode()).digest(), own)
    return _sources[name]


def _imported(statement: ast.stmt, package: str | None) -> list[str]:
    if isinstance(statement, ast.ImportFrom):
        base = resolve_name("." * statement.level + (statement.module or ""), package)
        return [base, *(f"{base}.{alias.name}" for alias in statement.names)]
    return [alias.name for alias in getattr(statement, "names", ())]


def source_stamp(name: str) -> str:
    """A hash of a module, and of all that it imports from its own package, directly or not."""
    digests, waiting = {}, [name]
    while waiting:
        each = waiting.pop()
        if each not in digests and getattr(sys.modules.get(each), "__file__", None):
            _, digests[each], imports = _source(each)
            waiting += imports
    content = b"".join(digest for _, digest in sorted(digests.items()))
    return hashlib.sha256(content + numba.__version__.encode()).hexdigest()[:12]


class _StampedNames(CompileResultCacheImpl):  # type: ignore[misc]
    """With the stamp in each file's name, a new index can never point to old code."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.stamp = source_stamp(function.__module__)
        super().__init__(function)

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        return f"{super().get_filename_base(fullname, abiflags)}.{self.stamp}"


class CodeCache(FunctionCache):  # type: ignore[misc]
    _impl_class = _StampedNames

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # Older Numba stamps by a file's date, which a checkout changes without need.
        names = self._impl
        self._cache_file = IndexDataCacheFile(self.cache_path, names.filename_base, names.stamp)

    def is_empty(self) -> bool:
        return not Path(self.cache_path, f"{self._impl.filename_base}.nbi").exists()

    def load_overload(self, *arguments: Any, **keys: Any) -> Any:
        try:
            return super().load_overload(*arguments, **keys)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(Exception):
                self.flush()
            return None

    def save_overload(self, *arguments: Any, **keys: Any) -> None:
        """Save, and remove what was compiled from other source. A failure only costs time."""
        with suppress(Exception):
            super().save_overload(*arguments, **keys)
            function = self._impl.filename_base.rpartition("-")[0]
            for path in Path(self.cache_path).glob(f"{function}-*.nb[ic]"):
                if self._impl.stamp not in path.name:
                    path.unlink()


def known_options(wishes: dict[str, bool]) -> dict[str, bool]:
    """These only save time, and one that Numba no longer knows would fail each call."""
    return {name: wish for name, wish in wishes.items() if hasattr(CPUTargetOptions, name)}


class Kernel(CPUDispatcher):  # type: ignore[misc]
    """Machine code from the cache if it is there; else plain Python at first, and then compiled."""

    def __init__(self, function: Callable[..., Any], types: Any, options: Any, *_: object) -> None:
        """Numba passes the same arguments when it unpickles a kernel."""
        lean = known_options({"no_cfunc_wrapper": True})  # nothing calls it from C
        super().__init__(function, locals=types, targetoptions=options | lean)
        interpreter.forget_modules()
        self._is_new = True
        with suppress(RuntimeError):  # neither the package nor the user's cache can be written
            self._cache = CodeCache(function)
            self._is_new = self._cache.is_empty()

    def _compile_for_args(self, *arguments: Any, **keys: Any) -> Any:
        """Numba asks this only when it holds no machine code, so a warm call pays nothing."""
        if self._is_new and interpreter.allowance:
            return self._interpret
        return super()._compile_for_args(*arguments, **keys)

    def _interpret(self, *arguments: Any) -> Any:
        interpreter.open_ledger(self._cache.cache_path)
        given = tuple(each.value if isinstance(each, OmittedArg) else each for each in arguments)
        try:
            with global_compiler_lock:  # stops the clock, as compiling would
                return interpreter.run(self.py_func, given)
        except MustCompile as refusal:
            log.debug("%s must be compiled: %r", self.__name__, refusal.__cause__)
        return self(*given)
