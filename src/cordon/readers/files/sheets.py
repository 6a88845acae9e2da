"""The cells of a CSV file or a workbook, before any meaning is given to them."""

import csv
import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from cordon.readers.files.numbers import decimal_marks, written_number
from cordon.readers.files.text import check_file, check_rows, fault, parse_id, read_text
from cordon.support.errors import InputError, listing
from cordon.support.limits import MAX_FILE_BYTES, MAX_PAIRS
from cordon.support.values import Id

HEADER_SEARCH = 50  # rows of title that may stand above a header
WORKBOOKS = (".xlsx", ".xlsm")

Cell = str | float


class Source(NamedTuple):
    """A file, and what the scenario says about how to read it."""

    path: Path
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def width(self) -> int:
        """The number of cells up to the last that is not blank."""
        return max((i + 1 for i, cell in enumerate(self.cells) if cell != ""), default=0)


@dataclass
class Sheet:
    """One way to split a file into cells: a worksheet, or the text with one delimiter."""

    source: Source
    name: str = ""
    text: str = ""
    delimiter: str = ""
    stored: list[Row] | None = None

    @cached_property
    def head(self) -> list[Row]:
        try:
            return list(islice(self.rows(), HEADER_SEARCH))
        except InputError:
            if self.delimiter == "," and not set(self.text[:10_000]) & set(";\t|"):
                raise
            return []  # quotes make sense with the right delimiter only

    def rows(self, below: int = 0) -> Iterator[Row]:
        """Those below that line which are neither blank nor a comment."""
        for row in self._split() if self.stored is None else self.stored:
            filled = [cell for cell in row.cells if cell != ""]
            comment = len(filled) == 1 and str(filled[0]).startswith("#")
            if row.line > below and filled and not comment:
                yield row

    def _split(self) -> Iterator[Row]:
        lines = io.StringIO(self.text, newline="")
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        line = 1
        try:
            for cells in reader:
                # An unclosed quote would swallow the rows below it without a word.
                if any("\n" in cell and cell.count(self.delimiter) > 1 for cell in cells):
                    raise csv.Error("a quoted cell runs on over other rows; close its quote")
                yield Row(line, [" ".join(cell.split()) for cell in cells])
                line = reader.line_num + 1
        except csv.Error as error:
            raise fault(self.source.path, line, f"{error}.") from None

    @cached_property
    def decimal(self) -> str | None:
        """The decimal mark, if the scenario, the other cells or the delimiter tell it."""
        if self.source.decimal:
            return self.source.decimal
        cells = {cell for row in self.rows() for cell in row.cells if isinstance(cell, str)}
        marks = decimal_marks(cells)
        commas = any(re.fullmatch(r"[-+−0-9.]*,[0-9.,]*", cell) for cell in cells)
        if not marks and self.delimiter in (",", " ") and not commas:
            return "."
        return marks.pop() if len(marks) == 1 else None

    def number(self, row: Row, column: int, what: str, *, signed: bool = False) -> float:
        cell = row.at(column)
        try:
            # Finding the decimal mark takes a pass over the file, which few numbers need.
            decimal = self.decimal if str(cell)[-4:-3] in (".", ",") else None
            value = written_number(cell, decimal) if isinstance(cell, str) else cell
        except ValueError as error:
            problem = f"{cell!r} {error}" if cell else "is missing"
            raise self.fault(row, f"{what} {problem}.") from None
        if signed and math.isinf(value):
            raise self.fault(row, f"{what} is infinite.")
        if value < 0 and not signed:
            raise self.fault(row, f"{what} is {value:g}; it must be 0 or more.")
        return value

    def id(self, row: Row, column: int, what: str) -> Id:
        cell = row.at(column)
        if cell == "":
            raise self.fault(row, f"{what} is missing. Fill it in, or remove the row.")
        if isinstance(cell, float):
            return int(cell) if cell.is_integer() else str(cell)
        if re.fullmatch(r"[0-9][.,][0-9]+E\+[0-9]+", cell):
            raise self.fault(row, f"{what} {cell} was rounded by a spreadsheet. Save it as text.")
        return parse_id(cell)

    def place(self, row: Row) -> str:
        return f"{self.source.path}, line {row.line}"

    def fault(self, row: Row, message: str) -> InputError:
        return InputError(f"{self.place(row)}: {message}")


def read_sheets(source: Source, most_rows: int = MAX_PAIRS) -> list[Sheet]:
    """The readings of the file among which its header decides."""
    if source.path.suffix.lower() in WORKBOOKS:
        return _worksheets(source)
    if source.path.suffix.lower() in (".xls", ".ods"):
        raise InputError(f"{source.path} is in a format that is not read. Save it as xlsx or CSV.")
    check_rows(source.path, most_rows)
    text = read_text(source.path, source.encoding)
    marks = [mark for mark in "\t;,| " if mark in text] or [","]
    return [Sheet(source, text=text, delimiter=mark) for mark in marks]


def _worksheets(source: Source) -> list[Sheet]:
    import openpyxl

    path = source.path
    check_file(path)
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(f"{path} unpacks to more than {MAX_FILE_BYTES:,} bytes.")
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            values = openpyxl.load_workbook(file, read_only=True, data_only=True)
            formulas = openpyxl.load_workbook(file, read_only=True)
            names = [sheet.title for sheet in values.worksheets]
            if source.sheet is not None and source.sheet not in names:
                raise InputError(f"{path} has no sheet {source.sheet!r}, but {listing(names)}.")
            return [
                Sheet(source, name, stored=_worksheet_rows(values[name], formulas[name]))
                for name in names
                if source.sheet in (None, name)
            ]
    except InputError:
        raise
    except Exception as error:  # a damaged archive can make openpyxl raise nearly anything
        raise InputError(f"{path} is not a readable workbook ({error}). Save it again.") from None


def _worksheet_rows(values: Any, formulas: Any) -> list[Row]:
    values.reset_dimensions()  # the stated size can be wrong, and would cut the table short
    formulas.reset_dimensions()
    both = zip(values.values, formulas.values, strict=True)
    return [
        # A formula that was never calculated stays as its text, and so is not taken for a blank.
        Row(line, [_cell(f if v is None else v) for v, f in zip(cells, texts, strict=True)])
        for line, (cells, texts) in enumerate(both, start=1)
    ]


def _cell(value: object) -> Cell:
    if isinstance(value, float):
        return value
    return "" if value is None else " ".join(str(value).split())
