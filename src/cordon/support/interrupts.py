"""Ctrl-C that cannot get lost."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def faithful_interrupts(on_press: Callable[[], None] = lambda: None) -> Iterator[None]:
    """End in KeyboardInterrupt if Ctrl-C was pressed inside.

    HiGHS swallows that exception, and compiled code can turn it into a SystemError. `on_press` lets
    long work learn of a press that was lost in that way.
    """
    previous = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(previous):
        yield
        return
    pressed = []

    def handler(number: int, frame: object) -> None:
        pressed.append(number)
        on_press()
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
        if pressed:
            raise KeyboardInterrupt
