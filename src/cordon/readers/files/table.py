"""A table whose columns are found by their usual names."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from pathlib import Path

from cordon.readers.files.columns import account
from cordon.readers.files.sheets import Cell, Row, Sheet
from cordon.readers.files.text import blamed_on, warn
from cordon.streets.tags import MISSING, flag
from cordon.support.errors import InputError, listing
from cordon.support.values import Id

# For each column, its names as `plain_name` gives them. The first is preferred to the others,
# and those before a "|" to those after it.
Columns = Mapping[str, str]

_UNIT = re.compile(
    r"(?:[(\[](.*)[)\]]"
    r"|[ _](s|sec|seconds|min|mins|minutes|h|hr|hours|m|km|mi|miles|ft|kph|kmh|mph|vph))$"
)
_TOTAL = re.compile(
    r"(grand|row|col|column|sub)?(totals?|sums?)(général|general)?|totale|totaal|summe|somme|suma|"
    r"gesamt(ergebnis|summe)?|insgesamt|σ|all|итого|合计|总计"
)
_HOURLY = re.compile(r"(veh\w*|pc[ue]s?|cars?|trips)? ?((/|per) ?1? ?)?(h|hr|hour|hourly)?|vph")


def is_total(cell: Cell) -> bool:
    return cell == "∑" or bool(_TOTAL.fullmatch(plain_name(cell)[0]))


def plain_name(cell: Cell) -> tuple[str, str]:
    """A header without case, punctuation or unit, and that unit: "Time (s)" is ("time", "s")."""
    text = str(cell).casefold().strip(" *:")
    unit = _UNIT.search(text)
    name = re.sub(r"[\W_]", "", text[: unit.start()] if unit else text)
    return name, (unit[1] or unit[2] or "").strip() if unit else ""


@dataclass
class Table:
    sheet: Sheet
    header: Row
    columns: dict[str, int]
    missing: frozenset[str] = frozenset()  # texts that count as a blank, in lower case
    required: Sequence[str] = ()
    used: set[str] = field(default_factory=set)  # the columns that have been looked at

    @cached_property
    def rows(self) -> list[Row]:
        width, body = self.header.width, list(self.sheet.rows(below=self.header.line))
        for row in body:
            if len(row.cells) > width and row.width > width:
                raise self.fault(
                    f"the row has more cells than the {width} of the header. Name every column, "
                    "and put quotes round a value that holds the delimiter.",
                    row,
                )
            if self.sheet.delimiter == " " and len(row.cells) < width:
                raise self.fault(f"the row has fewer cells than the header's {width}.", row)
        if totals := {row.line for row in body if self._is_total(row)}:
            self.warn(f"a row of totals is left out (line {listing(sorted(totals))}).")
            body = [row for row in body if row.line not in totals]
        if not body:
            raise self.fault("there are no rows below this header.")
        return body

    def fault(self, message: str, row: Row | None = None) -> InputError:
        """Without a `row`, the fault is the header's."""
        return self.sheet.fault(row or self.header, message)

    def warn(self, message: str) -> None:
        warn(f"{self.sheet.source.path}: {message}")

    def _is_total(self, row: Row) -> bool:
        lacking = any(row.at(self.columns[name]) == "" for name in self.required)
        return lacking and any(map(is_total, row.cells))

    def account(self, assumed: str = "") -> list[str]:
        """Once the rows are read, say which columns served. Returns the titles of unknown ones."""
        titles = [str(cell) for cell in self.header.cells]
        used = {self.columns[name] for name in self.used}
        spare = set(self.columns.values()) - used
        unknown = defaultdict[str, set[str]](set)
        for place, title in enumerate(titles):
            if place not in used | spare and (title or (place and self._values(place))):
                unknown[title or f"column {place + 1}"] |= self._values(place)
        served, idle = ([titles[place] for place in sorted(each)] for each in (used, spare))
        account(self.sheet.source.path, served, unknown, idle, assumed)
        return list(unknown)

    def check_hourly(self, name: str, key: str) -> None:
        """Of the unit in a column's title. `key` is the scenario's factor on that column."""
        if re.search(r"day|daily|min|lane|/d$", unit := self.unit(name)):
            remedy = f"Remove that unit, and convert with {key}."
            raise self.fault(f"{name} is in {unit}, not veh/h. {remedy}")
        if not _HOURLY.fullmatch(unit):
            remedy = f"If it is not, convert with {key}."
            self.warn(f"the column {self.title(name)!r} is taken to be in veh/h. {remedy}")

    def values(self, name: str) -> set[str]:
        """The different values in a column, without blanks. 0.0 is given as 0."""
        return self._values(self.columns[name]) if name in self.columns else set()

    def _values(self, place: int) -> set[str]:
        texts = {str(row.at(place)).lower() for row in self.rows}
        return {re.sub(r"[.,]0+$", "", text) for text in texts} - MISSING

    def name(self, column: str) -> str:
        """Which of its names the column has, or "" if it is absent."""
        return plain_name(self.title(column))[0]

    def unit(self, name: str) -> str:
        return plain_name(self.title(name))[1]

    def text(self, row: Row, name: str) -> str:
        text = str(row.at(self._use(name))) if name in self.columns else ""
        return "" if text.lower() in self.missing else text

    def tags(self, row: Row, names: Iterable[str]) -> dict[str, str]:
        """The cells of these columns that are not blank."""
        return {n: text for n in names if n in self.columns and (text := self.text(row, n))}

    def id(self, row: Row, name: str) -> Id:
        return self.sheet.id(row, self._use(name), self.title(name))

    def number(self, row: Row, name: str, *, signed: bool = False) -> float:
        return self.sheet.number(row, self._use(name), self.title(name), signed=signed)

    def flag(self, row: Row, name: str) -> bool:
        with blamed_on(self.sheet.place(row)):
            return bool(flag(self.text(row, name), self.title(name)))

    def _use(self, name: str) -> int:
        self.used.add(name)
        return self.columns[name]

    def title(self, name: str) -> str:
        return str(self.header.at(self.columns[name])) if name in self.columns else ""


def find_table(sheets: Sequence[Sheet], columns: Columns, required: Sequence[str]) -> Table | None:
    """The table under the first row that names all the `required` columns."""
    tables = []
    for sheet in sheets:
        for row in sheet.head:
            found = _match(row, columns)
            if all(name in found for name in required):
                tables.append((sheet, row, found))
                break
    # A sheet of trips has an origin and a destination, like one of links, but little else.
    most = max((len(found) for _, _, found in tables), default=0)
    tables = [table for table in tables if len(table[2]) > len(required) or len(table[2]) == most]
    if len(tables) > 1 and tables[0][0].name:
        names = listing(repr(sheet.name) for sheet, _, _ in tables)
        raise InputError(
            f'{sheets[0].source.path} has such a table on the sheets {names}. Set sheet = "..." '
            "beside the file in the scenario."
        )
    if not tables:
        return None
    sheet, row, found = max(tables, key=lambda table: (table[0].delimiter != " ", len(table[2])))
    for name, places in found.items():
        if len(places) > 1:
            titles = " and ".join(repr(row.cells[place]) for place in places)
            raise sheet.fault(row, f"{titles} could each be the column {name}. Rename one.")
    return Table(sheet, row, {name: at[0] for name, at in found.items()}, required=required)


def required_table(
    path: Path, sheets: Sequence[Sheet], namings: Sequence[Columns], *options: Sequence[str]
) -> Table:
    """The first table with the columns of one of the `options`, under one of the `namings`."""
    for required, columns in product(options, namings):
        if table := find_table(sheets, columns, required):
            return table
    raise missing_columns(path, sheets, namings[0], options[0])


def missing_columns(
    path: Path, sheets: Sequence[Sheet], columns: Columns, required: Sequence[str]
) -> InputError:
    """The error for a file in which `find_table` found nothing."""
    likely = [sheet for sheet in sheets if sheet.delimiter != " " and sheet.head] or sheets
    rows = [row for sheet in likely for row in sheet.head]
    best = max(
        rows, key=lambda row: (len(_match(row, columns)), len(row.cells)), default=Row(1, [])
    )
    lacking = ", ".join(repr(name) for name in required if name not in _match(best, columns))
    seen = listing((repr(str(cell)[:30]) for cell in best.cells), 12) or "nothing"
    return InputError(
        f"{path}, line {best.line}: found no column {lacking} among {seen}. Check that this is the "
        f"right file, and rename its columns to {', '.join(required)}."
    )


def _match(row: Row, columns: Columns) -> dict[str, list[int]]:
    names = [plain_name(cell)[0] for cell in row.cells]
    found = {}
    for column, listed in columns.items():
        tiers = [tier.split() for tier in listed.split("|")]
        for accepted in (tiers[0][:1], *tiers):
            if places := [place for place, name in enumerate(names) if name in accepted]:
                found[column] = places
                break
    return found
