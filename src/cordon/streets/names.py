"""A street's name as mapping tools give it."""

import ast
from contextlib import suppress
from typing import Any

from cordon.streets.tags import given


def street_name(value: Any) -> str:
    """OSMnx lists the names of the streets that it merged, and a file holds that list as text."""
    if isinstance(value, str) and value.startswith(("['", '["')):
        with suppress(ValueError, SyntaxError, MemoryError, RecursionError):
            value = ast.literal_eval(value)
    names = value if isinstance(value, list | tuple) else [value]
    return " / ".join(dict.fromkeys(str(name) for name in names if given(name) is not None))
