"""Runs kernels as plain Python, for as long as that is quicker than compiling them.

An attempt that runs out of time, or meets something on which Python and machine code differ, such
as an overflow, is undone. The kernel is then compiled, and so is every later one.
"""

import atexit
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import FunctionType
from typing import Any

import numpy as np

ALLOWANCE = 8.0  # CPU seconds: a fraction of what compiling takes
LARGEST_INPUT = 4 * 2**20  # bytes; more would be slow to copy, and hopeless to interpret
LOOPS_PER_LOOK = 100  # between two looks at the clock
LEDGER = "interpreted-seconds.txt"


class MustCompile(Exception):
    """The arguments are as they were before the attempt."""


class Interpreter:
    """Processes share the allowance through a file, so that repeated small runs compile at last."""

    def __init__(self) -> None:
        self.allowance = float(os.environ.get("CORDON_INTERPRET_SECONDS") or ALLOWANCE)
        self.spent = 0.0
        self._ledger: Path | None = None
        self._deadline: float | None = None
        self._loops = 0
        self._namespaces: dict[int, dict[str, Any]] = {}

    def stop(self) -> None:
        """Compile from now on."""
        self.allowance = 0.0

    def forget_modules(self) -> None:
        """Look names up afresh, because a module is being imported or reloaded."""
        self._namespaces.clear()

    def open_ledger(self, folder: str | None) -> None:
        if self._ledger is None and folder is not None:
            self._ledger = Path(folder, LEDGER)
            with suppress(OSError, ValueError):
                self.spent += float(self._ledger.read_bytes())
            atexit.register(self._close_ledger, self._ledger)

    def _close_ledger(self, ledger: Path) -> None:
        with suppress(OSError):
            if self.allowance:
                ledger.write_bytes(f"{self.spent:.3f}\n".encode())
            else:  # the cache was filled; an upgrade starts with a whole allowance
                ledger.unlink()

    def run(self, function: FunctionType, arguments: tuple[Any, ...]) -> Any:
        """What the compiled `function` would return. Raises `MustCompile` if that is in doubt."""
        # Threads share arrays, so undoing one's work would undo another's.
        if threading.current_thread() is not threading.main_thread():
            self.stop()
            raise MustCompile
        if self._deadline is not None:  # called by another kernel, through its module's name
            return self._plain(function)(*arguments)
        try:
            return _as_boxed(self._attempt(function, arguments))
        except Exception as error:
            self.stop()
            raise MustCompile from error

    def _attempt(self, function: FunctionType, arguments: tuple[Any, ...]) -> Any:
        started, arrays = time.thread_time(), list(_arrays(arguments))
        if self.spent >= self.allowance or sum(each.nbytes for each in arrays) > LARGEST_INPUT:
            raise TimeoutError
        before = [(array, array.copy()) for array in arrays if array.flags.writeable]
        try:
            self._deadline = started + self.allowance - self.spent
            # NumPy's small integers wrap around, where Numba widens them.
            with np.errstate(all="ignore", over="raise"):
                return self._plain(function)(*arguments)
        except BaseException:
            for array, copy in before:
                array[...] = copy
            raise
        finally:
            self._deadline = None
            self.spent += time.thread_time() - started

    def _plain(self, function: FunctionType) -> Callable[..., Any]:
        """`function` with plain Python for the kernels that it calls, and loops that can end it."""
        module = function.__globals__
        if id(module) not in self._namespaces:
            names = self._namespaces[id(module)] = module | {"range": self._range}
            for name, value in module.items():
                if isinstance(callee := getattr(value, "py_func", None), FunctionType):
                    names[name] = self._plain(callee)
        names = self._namespaces[id(module)]
        return FunctionType(
            function.__code__, names, None, function.__defaults__, function.__closure__
        )

    def _range(self, *limits: int) -> range:
        self._loops += 1
        if self._loops % LOOPS_PER_LOOK == 0 and time.thread_time() > (self._deadline or 0.0):
            raise TimeoutError
        return range(*limits)


def _arrays(value: Any) -> Iterator[np.ndarray[Any, Any]]:
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, tuple):
        for part in value:
            yield from _arrays(part)
    elif not (value is None or np.isscalar(value)):
        raise TypeError(f"A change to a {type(value).__name__} could not be undone.")


def _as_boxed(value: Any) -> Any:
    """Compiled code returns Python's numbers, and not NumPy's."""
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_as_boxed, value))
    return value.item() if isinstance(value, np.generic) else value


interpreter = Interpreter()
