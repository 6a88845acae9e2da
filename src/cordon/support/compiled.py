"""How hot loops are compiled, and a clock that leaves compilation out."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numba.core.dispatcher import OmittedArg
from numba.core.registry import CPUDispatcher

from cordon.support.code_cache import CodeCache
from cordon.support.interpreter import MustCompile, interpreter

Function = TypeVar("Function", bound=Callable[..., Any])
OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}

log = logging.getLogger("cordon")


def compiled(function: Function) -> Function:
    """Make `function` a kernel. docs/architecture.md has the rules that it must obey."""
    return function if numba.config.DISABLE_JIT else cast(Function, _Kernel(function))


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    """Machine code from the cache if it is there; else plain Python at first, and then compiled."""

    def __init__(self, function: Callable[..., Any], *_: object) -> None:
        super().__init__(function, locals={}, targetoptions=dict(OPTIONS))
        interpreter.forget_modules()
        self._is_new = True
        with suppress(RuntimeError):  # neither the package nor the user's cache can be written
            self._cache = CodeCache(function)
            self._is_new = self._cache.is_empty()

    def _compile_for_args(self, *arguments: Any) -> Any:
        """Numba asks this only when it holds no machine code, so a warm call pays nothing."""
        if self._is_new and interpreter.allowance:
            return self._interpret
        return super()._compile_for_args(*arguments)

    def _interpret(self, *arguments: Any) -> Any:
        interpreter.open_ledger(self._cache.cache_path)
        given = tuple(each.value if isinstance(each, OmittedArg) else each for each in arguments)
        try:
            with global_compiler_lock:  # stops the clock, as compiling would
                return interpreter.run(self.py_func, given)
        except MustCompile as refusal:
            log.debug("%s must be compiled: %r", self.__name__, refusal.__cause__)
        return self(*given)


class _Announcer(event.Listener):  # type: ignore[misc]
    announced = False

    def on_start(self, started: Any) -> None:
        if not self.announced and started.data["dispatcher"].__module__.startswith("cordon."):
            self.announced = True
            log.warning("Compiling the solver. This takes up to a minute, on first use only.")

    def on_end(self, ended: Any) -> None:
        """Only the start is announced."""


class _CompilerTime(event.Listener):  # type: ignore[misc]
    """Seconds spent compiling, loading or interpreting; all hold Numba's re-entrant lock."""

    seconds = 0.0
    depth = 0
    since = 0.0

    def on_start(self, started: Any) -> None:
        if self.depth == 0:
            self.since = time.perf_counter()
        self.depth += 1

    def on_end(self, ended: Any) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.seconds += time.perf_counter() - self.since


_compiler_time = _CompilerTime()
event.register("numba:compile", _Announcer())
event.register("numba:compiler_lock", _compiler_time)


def clock() -> float:
    """Wall time in seconds that stands still while kernels are compiled or interpreted."""
    return time.perf_counter() - _compiler_time.seconds
