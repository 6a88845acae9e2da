"""A table of designs that another program wrote, one to a row, with what it claims of them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from pathlib import Path

from cordon.models.data.cordon import Cordon
from cordon.questions.verifying.claims import Claim, Submission
from cordon.readers.files.numbers import plain_number
from cordon.readers.files.sheets import Cell, Row, Sheet, Source, read_sheets
from cordon.readers.files.table import is_total
from cordon.readers.files.text import blamed_on, warn
from cordon.support.errors import InputError, listing
from cordon.support.limits import MAX_RUNS, check_size
from cordon.support.values import Design

COUNT = r"(?:c|checkpoints?|counts?|link|entry|entrylink|x|v|n|var|gene|col|column|design)?"
WAIT = r"(?:w|waits?|delays?)(?:link)?"
TOTALS = {"cost": "cost", "totalcost": "cost", "objective": "objective", "totalwait": "total_wait"}
TOTALS |= {"maxwait": "max_wait", "longestwait": "max_wait"}
LABELS = ("", "name", "label", "run", "seed", "id", "row", "method")
STATISTICS = ("mean", "average", "avg", "median", "std", "stdev")
BLANKS = ("", "na", "nan", "null", "none", "n/a", "#n/a")


def read_designs(path: Path, cordon: Cordon, decimal: str | None = None) -> list[Submission]:
    """Without a header, a row is the counts in the order of the entry links, and nothing else."""
    source = Source(path, decimal=decimal)
    sheets = read_sheets(source, MAX_RUNS)
    read, errors = [], []
    # The reading that splits the last row into most cells is the likeliest, so it is tried first.
    for sheet in sorted((s for s in sheets if s.head), key=lambda s: -s.head[-1].width):
        try:
            layout = _Layout(sheet, cordon)
            read.append((layout, layout.read()))
        except InputError as error:
            errors.append(error)
    if not read:
        cause = str(errors[0]) if errors else f"{path} has no designs."
        raise InputError(re.sub(r"Set decimal = .*", 'Say which with --decimal "." or ",".', cause))
    if len({tuple(each.design for each in rows) for _, rows in read}) > 1:
        places = listing(repr(each.sheet.name or each.sheet.delimiter) for each, _ in read)
        raise InputError(f"{path} can be read in several ways, by {places}. Save one table as CSV.")
    layout, rows = read[0]
    if layout.unread:
        warn(f"{path}: these columns are not read: {', '.join(map(repr, layout.unread))}.")
    if layout.summaries:
        warn(f"{path}: a row of totals or means is left out (line {listing(layout.summaries)}).")
    return rows


def _plain(cell: Cell) -> str:
    with suppress(ValueError):
        return f"{plain_number(str(cell)):.15g}"
    return re.sub(r"\((?:min|minutes)\)$|[\W_]", "", str(cell).casefold())


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(re.fullmatch(r"[-+−.,'’ 0-9]+([eE][-+]?[0-9]+)?", cell))


class _Layout:
    """Which column of a sheet holds what."""

    def __init__(self, sheet: Sheet, cordon: Cordon) -> None:
        self.sheet, self.cordon, size = sheet, cordon, len(cordon)
        self.titles: list[Cell] = []
        self.counts, self.waits = list(range(size)), list[int]()
        self.above = 0  # the last line above the designs
        self.summaries: list[int] = []
        self.seen: dict[Design, Design] = {}  # so that equal designs share their memory
        for row in sheet.head:
            if self._take_header(row, next(sheet.rows(below=row.line), Row(0, []))):
                self.above = row.line
                break
            if any(map(_is_number, row.cells)):
                self.above = row.line - 1  # only titles were passed over
                break
        names = {i: _plain(title) for i, title in enumerate(self.titles)}
        rest = {i: name for i, name in names.items() if i not in self.counts + self.waits}
        self.totals = {i: TOTALS[name] for i, name in rest.items() if name in TOTALS}
        self.labels = [i for i, name in rest.items() if name in LABELS]
        self.unread = [self.titles[i] for i in rest if i not in [*self.totals, *self.labels]]

    def _take_header(self, row: Row, below: Row) -> bool:
        titles, size = row.cells[: row.width], len(self.cordon)
        if below.width == row.width + 1 and self._has_name(below):
            titles = ["", *titles]  # R gives the column of row names no title
        if not (counts := self._columns(titles, COUNT, row)):
            wordy = len(titles) >= size and not any(map(_is_number, titles))
            if wordy and sum(map(_is_number, below.cells)) >= size:
                raise self.sheet.fault(
                    row,
                    f"the header does not have one column for each of the {size} entry links. Name "
                    f"them by their ids ({listing(self.cordon.links)}), or c1, c2 and so on in "
                    "that order.",
                )
            return False  # a design, or a title above the header
        others = [_plain(title) for i, title in enumerate(titles) if i not in counts]
        told = any(name in TOTALS or name in LABELS for name in others)
        if not told and self._could_be_design([titles[i] for i in counts]):
            raise self.sheet.fault(
                row,
                "this row could be a header, or a design. If it is a header, write c before each "
                "number. If not, put a header above it, such as c1, c2 and so on.",
            )
        self.titles, self.counts, self.waits = titles, counts, self._columns(titles, WAIT, row)
        return True

    def _has_name(self, row: Row) -> bool:
        """Whether the first cell is text, or is in quotes as R's row numbers are."""
        lines = self.sheet.text.split("\n", row.line)[row.line - 1 : row.line]
        quoted = any(re.match(r'\s*"[^"]*"[^"]*$', line) for line in lines)
        return quoted or not _is_number(row.at(0))

    def _could_be_design(self, titles: Sequence[Cell]) -> bool:
        pairs = zip(map(_plain, titles), self.cordon, strict=True)
        return all(name.isdecimal() and int(name) in entry.counts for name, entry in pairs)

    def _columns(self, titles: Sequence[Cell], prefix: str, row: Row) -> list[int]:
        """Those named for the entry links, by their ids or else by their places; or none."""
        size, names = len(self.cordon), [_plain(title) for title in titles]
        # Bare places are a header only as pandas writes them, or beside a title that is known.
        bare = names == [*map(str, range(size))] or any(n in TOTALS or n in LABELS for n in names)
        numbered = prefix if bare else prefix.removesuffix("?")
        schemes = [[prefix + re.escape(_plain(str(link))) for link in self.cordon.links]]
        schemes += [[f"{numbered}{first + i}" for i in range(size)] for first in (1, 0)]
        readings = []
        for scheme in schemes:
            found = [[i for i, n in enumerate(names) if re.fullmatch(p, n)] for p in scheme]
            if all(found):
                readings.append([each[0] for each in found])
                stems = {re.sub(r"[0-9]+$", "#", names[i]) for each in found for i in each}
                alike = sum(re.sub(r"[0-9]+$", "#", name) in stems for name in names)
                if alike > size or len(set(readings[-1])) < size:
                    raise self.sheet.fault(
                        row, f"{alike} columns are named for {size} entry links."
                    )
        if any(each != readings[0] for each in readings):
            raise self.sheet.fault(
                row,
                "the numbers in the header could be the ids of the entry links, or their places. "
                f"Remove it, and give the counts in the order {listing(self.cordon.links)}.",
            )
        return readings[0] if readings else []

    def read(self) -> list[Submission]:
        rows = []
        for row in self.sheet.rows(below=self.above):
            label = next((str(c).lower() for c in row.cells if c and not _is_number(c)), "")
            if label in STATISTICS or (label not in ("", "all") and is_total(label)):
                self.summaries.append(row.line)
            else:
                rows.append(self._submission(row))
        if not rows:
            raise InputError(f"{self.sheet.source.path} has no designs below its header.")
        check_size(len(rows), MAX_RUNS, "designs")
        if len(rows) > 2 and self._is_bare_total(rows):
            self.summaries.append(rows.pop().line)
        return rows

    def _is_bare_total(self, rows: list[Submission]) -> bool:
        """Whether the last row sums the others, and lacks their label or could be no design."""
        *others, last = rows
        allowed = all(n in entry.counts for n, entry in zip(last.design, self.cordon, strict=True))
        if last.label or (allowed and not others[0].label):
            return False
        return all(sum(row.design[i] for row in others) == n for i, n in enumerate(last.design))

    def _submission(self, row: Row) -> Submission:
        sheet, links = self.sheet, self.cordon.links
        width, cells = len(self.titles) or len(links), row.width
        if cells > width or (cells < width and (not self.titles or sheet.delimiter == " ")):
            told = f"the header has {width}" if self.titles else f"there are {width} entry links"
            extra = cells > width and not self.titles
            hint = " Further columns, such as cost, need a header." if extra else ""
            raise sheet.fault(row, f"the row has {cells} cells, but {told}.{hint}")
        counts = [
            sheet.number(row, i, f"the count of entry link {link}")
            for i, link in zip(self.counts, links, strict=True)
        ]
        # A MILP solver's integers are a little off.
        counts = [round(c) if c < 1e15 and abs(c - round(c)) < 1e-6 else c for c in counts]
        with blamed_on(sheet.place(row)):
            design = self.cordon.check(counts)
        columns = [(i, what, None) for i, what in self.totals.items()]
        claimed = [*columns, *((i, "wait", k) for k, i in enumerate(self.waits))]
        claims = [
            Claim(what, place, sheet.number(row, i, str(self.titles[i])), _last_digit(row.at(i)))
            for i, what, place in claimed
            if str(row.at(i)).casefold() not in BLANKS
        ]
        label = " ".join(f"{c:g}" if isinstance(c, float) else c for c in map(row.at, self.labels))
        return Submission(
            self.seen.setdefault(design, design), row.line, label.strip(), tuple(claims)
        )


def _last_digit(cell: Cell) -> float:
    """The unit of the last digit that was written, which says how far a number was rounded."""
    try:
        exponent = Decimal(str(cell).replace(",", ".")).as_tuple().exponent
    except InvalidOperation:
        return 0.0
    return 10.0 ** min(exponent, 0) if isinstance(exponent, int) else 0.0
