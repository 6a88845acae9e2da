"""Numbers as people and spreadsheets write them: 1234.5, 1,234.5, 1.234,5 or 1 234,5."""

import re
from collections.abc import Iterable

_PLAIN = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|\+?inf(?:inity)?", re.I)
_COMMA = re.compile(r"[+-]?[0-9]*,[0-9]+(?:[eE][+-]?[0-9]+)?")
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}([.,'’ ])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)([.,])[0-9]*)?"
)
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")


def plain_number(text: str) -> float:
    """A number with a decimal point. Python's `float` would also take "nan" and "1_0"."""
    if not _PLAIN.fullmatch(text):
        raise ValueError("is not a number")
    return float(text)


def written_number(text: str, decimal: str | None) -> float:
    """`decimal` settles whether 1.234 and 1,234 are near one or above a thousand."""
    text = text.replace("−", "-")
    if either := _EITHER.fullmatch(text):
        if decimal is None:
            raise ValueError(
                'could have a decimal mark or a thousands separator. Set decimal = "." or '
                'decimal = "," beside the file in the scenario'
            )
        return float(text.replace(either[1], "." if either[1] == decimal else ""))
    if grouped := _GROUPED.fullmatch(text):
        return float(text.replace(grouped[1], "").replace(",", "."))
    return plain_number(text.replace(",", ".") if _COMMA.fullmatch(text) else text)


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells show beyond doubt."""
    marks = set()
    for text in cells:
        if text.isdigit() or _EITHER.fullmatch(text):
            continue
        if grouped := _GROUPED.fullmatch(text):
            marks.add(grouped[2] or {".": ",", ",": "."}.get(grouped[1], ""))
        elif _COMMA.fullmatch(text):
            marks.add(",")
        elif "." in text and _PLAIN.fullmatch(text):
            marks.add(".")
    return marks - {""}
