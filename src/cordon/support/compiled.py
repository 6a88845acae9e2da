"""How hot loops are compiled, and a clock that leaves compilation out."""

import logging
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])
OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy"}

log = logging.getLogger("cordon")


def compiled(function: Function) -> Function:
    """Make `function` a kernel. docs/architecture.md has the rules that it must obey."""
    return _kernel(function, {})


def compiled_leaf(function: Function) -> Function:
    """A kernel that makes no array and returns none, and so need not count references to them."""
    return _kernel(function, {"_nrt": False})


def _kernel(function: Function, wishes: dict[str, bool]) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    try:
        from cordon.support.code_cache import Kernel, known_options

        return cast(Function, Kernel(function, {}, OPTIONS | known_options(wishes)))
    except Exception as error:  # Numba has changed; its own cache could hold stale code
        log.debug("%s is compiled at every start: %r", function.__name__, error)
        return cast(Function, numba.jit(**OPTIONS)(function))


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
