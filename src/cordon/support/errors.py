"""What bad input raises, and the error of work that could not be finished."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from itertools import islice
from typing import Any, TypeVar

Value = TypeVar("Value")


class _Printable(Exception):
    def __str__(self) -> str:
        return printable(super().__str__())  # a message quotes the user's names


class InputError(_Printable, ValueError):
    """The input cannot be used. The message names the cause and, where it can, the remedy."""


class RunError(_Printable, RuntimeError):
    """The input was sound, but a run failed or the machines that made it were lost."""


class InputWarning(_Printable, UserWarning):
    """The input was used, but part of it was left out or looks implausible."""


def suggestion(word: object, known: Iterable[object]) -> str:
    """A sentence to append to an error about an unknown `word`; empty if nothing is near it."""
    near = get_close_matches(str(word), [str(name) for name in islice(known, 10_000)], n=1)
    return f" Did you mean {near[0]!r}?" if near else ""


def look_up(table: Mapping[str, Value], name: Any, what: str) -> Value:
    """The entry of a table of methods, models or the like."""
    if not isinstance(name, str) or name not in table:
        known = f"there are {', '.join(table)}.{suggestion(name, table)}"
        raise InputError(f"There is no {what} {name!r}; {known}")
    return table[name]


def listing(items: Iterable[object], most: int = 8) -> str:
    """The items separated by commas, cut short after `most`."""
    names = [str(item) for item in items]
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def printable(text: object) -> str:
    """Text from a user's file, with no character that could steer a terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in str(text))
