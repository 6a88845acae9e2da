"""What a command does before and after its work, and the progress line in between."""

from __future__ import annotations

import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from cordon.cli.options import overrides
from cordon.support.errors import printable

if TYPE_CHECKING:
    from cordon.display.summary import Summary
    from cordon.models.data.problem import Problem
    from cordon.solvers.judging.record import Progress

LOG_INTERVAL = 5.0  # seconds between progress lines where there is no terminal to redraw


def say(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def prepare(scenario: str, settings: list[str] | None, out: Path | None = None) -> Problem:
    """Load the problem, and refuse an unusable output folder before any work is done."""
    from cordon.questions.check import warn_of_units
    from cordon.readers.scenario import load

    problem = load(scenario, overrides(settings))
    check_folder(out, problem)
    warn_of_units(problem)
    return problem


def check_folder(out: Path | None, problem: Problem | None = None) -> None:
    from cordon.writers.results import output_folder

    if out is not None:
        output_folder(out, problem)


def present(
    result: Summary, as_json: bool, out: Path | None = None, stopped: str | None = None
) -> None:
    """Print the result and write its files. If one of the two fails, the other still happens."""
    from cordon.storage.saved import to_json
    from cordon.writers.results import save, saved_form

    result = result.explained()
    try:
        if as_json:
            print(to_json(saved_form(result)), end="", flush=True)
        else:
            print(result.to_text(shutil.get_terminal_size((110, 24)).columns), flush=True)
    finally:
        if out is not None:
            say(f"Wrote {', '.join(sorted(path.name for path in save(result, out)))} to {out}.")
    if "interrupt" in (stopped, getattr(getattr(result, "effects", None), "stopped", None)):
        raise typer.Exit(130)


@contextmanager
def progress_line() -> Iterator[Callable[[str], None]]:
    """One line on standard error, redrawn on a terminal and repeated now and then elsewhere."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("Working") as status:
            yield lambda text: status.update(Text(printable(text)))
        return
    last = time.monotonic() - LOG_INTERVAL + 1.0

    def log(text: str) -> None:
        nonlocal last
        if time.monotonic() - last > LOG_INTERVAL:
            last = time.monotonic()
            say(text)

    yield log


@contextmanager
def search_progress(label: str = "") -> Iterator[Callable[[Progress], None]]:
    with progress_line() as show:
        yield lambda progress: show(label + _search_line(progress))


def _search_line(progress: Progress) -> str:
    from cordon.solvers.judging.record import relative_gap

    seconds, evaluations, cost, bound = progress
    gap = relative_gap(cost, bound)
    parts = [f"{seconds:.0f} s", "no design yet" if cost is None else f"incumbent {cost:g}"]
    parts += [] if bound is None else [f"bound {bound:g}"]
    parts += [] if gap is None else [f"gap {gap:.1%}"]
    return "   ".join([*parts, f"{evaluations:,} equilibria"])
