"""TNTP network, trip and node files."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

from cordon.readers.files.columns import account
from cordon.readers.files.numbers import plain_number
from cordon.readers.files.table import plain_name
from cordon.readers.files.text import blamed_on, check_rows, fault, parse_id, read_text, warn
from cordon.readers.keys.schema import KILOMETRES, NetworkKeys
from cordon.readers.networks.roads import LinkRecord, Nodes, Roads, TripRecord, Units, warn_of_tolls
from cordon.storage.disk import disk_errors
from cordon.support.errors import InputError
from cordon.support.limits import MAX_LINKS, MAX_NODES, MAX_ZONES, check_size
from cordon.support.values import Id

COLUMNS = ("initnode", "termnode", "capacity", "length", "freeflowtime", "b", "power")
USUAL_COLUMNS = (*COLUMNS, "speed", "toll", "linktype")
SIZES = {"ZONES": MAX_ZONES, "NODES": MAX_NODES, "LINKS": MAX_LINKS}
_BETWEEN_TITLES = r"\s*\t\s*| {2,}"


class _File:
    """The tags, the last comment above the body, and the body's lines without comments."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self.path, self.header = path, ""
        self.tags: dict[str, tuple[int, str]] = {}
        self.body: list[tuple[int, str]] = []
        for line, text in enumerate(read_text(path, encoding).split("\n"), start=1):
            content, _, comment = text.partition("~")
            if tag := re.match(r"\s*<([^<>]*)>(.*)", content):
                self.tags[" ".join(tag[1].upper().split())] = line, tag[2].strip()
            elif content.replace(";", "").strip():
                self.body.append((line, content))
            elif not self.body and re.search(r"capacity|^\s*node\s+(x|y|lat|lon)", comment.lower()):
                self.header = comment
        for name, limit in SIZES.items():
            if (claimed := self.tag(f"NUMBER OF {name}")) is not None:
                with blamed_on(f"{path}, line {self.tags[f'NUMBER OF {name}'][0]}"):
                    check_size(int(claimed), limit, name.lower())

    def tag(self, name: str) -> float | None:
        line, text = self.tags.get(name, (0, ""))
        return self.number(line, text.split()[0].rstrip(";"), f"<{name}>") if text else None

    def number(
        self, line: int, text: str, what: str, *, signed: bool = False, endless: bool = False
    ) -> float:
        try:
            value = plain_number(text)
        except ValueError:
            problem = f"{text[:40]!r} is not a number" if text else "is missing"
            raise fault(self.path, line, f"{what} {problem}.") from None
        if (value < 0 and not signed) or (math.isinf(value) and not endless):
            raise fault(self.path, line, f"{what} is {text}; it must be finite, and 0 or more.")
        return value

    def node(self, line: int, text: str) -> int:
        if not isinstance(node := parse_id(text.lstrip("0") or text[:1]), int):
            raise fault(self.path, line, f"the node {text[:40]!r} is not a whole number.")
        return node


def is_tntp(path: Path) -> bool:
    if path.suffix.lower() in (".txt", ".dat", ".net", "") and path.is_file():
        with disk_errors(f"{path} cannot be read"), path.open("rb") as file:
            return b"<NUMBER OF" in file.read(4000).replace(b"\0", b"").upper()
    return path.suffix.lower() == ".tntp"


def read_tntp_network(path: Path, keys: NetworkKeys) -> Roads:
    check_rows(path, MAX_LINKS)
    file = _File(path, keys.encoding)
    names = _column_names(file.header)
    if keys.toll_factor and "toll" not in names:
        raise InputError(f"{path} has no toll column. Remove toll_factor from the scenario.")
    metres = 1000 * KILOMETRES[keys.length_unit] if keys.length_unit else 0.0
    measured = keys.distance_factor or metres
    needed = [name for name in COLUMNS[2:] if name != "length" or measured]
    needed += ["toll"] if keys.toll_factor else []
    links, widths, tolls = [], [], Counter[str]()
    unknown = {
        n: set[str]() for n in names if n and n not in (*USUAL_COLUMNS, "speedlimit", "type")
    }
    for row, (line, text) in enumerate(file.body, start=1):
        cells = _cells(text, len(names))
        widths.append(len(cells))
        if len(cells) < len(COLUMNS) or len(cells) >= 2 * max(len(names), widths[0]):
            raise fault(
                path,
                line,
                f"the row has {len(cells)} values, where a link has tail, head, capacity, length, "
                "free-flow time, B and power. Is the file cut short, or not a network file?",
            )
        named = dict(zip(names, cells, strict=False))
        for name, values in unknown.items():
            values.update(named.get(name, "").split())
        value = {n: file.number(line, named.get(n, ""), n, endless=True) for n in needed}
        tolls[named.get("toll", "") if file.header else ""] += 1
        tail, head = (file.node(line, named[end]) for end in COLUMNS[:2])
        minutes = value["freeflowtime"] * keys.minutes_per_unit
        bpr = (minutes, value["capacity"], value["b"], value["power"])
        length, toll = value.get("length", 0), value.get("toll", 0)
        fixed_time = keys.toll_factor * toll + keys.distance_factor * length
        links.append(LinkRecord(line, row, tail, head, *bpr, fixed_time, metres=metres * length))
    _check_complete(file, widths)
    used = [*COLUMNS[:2], *needed]
    account(path, used, unknown, [n for n in names if n and n not in (*used, *unknown)])
    warn_of_tolls(path, tolls, keys)
    zones, nodes = (file.tag(f"NUMBER OF {name}") for name in ("ZONES", "NODES"))
    if "FIRST THRU NODE" not in file.tags and zones and nodes and zones < nodes:
        warn(f"{path} has no <FIRST THRU NODE>, so routes may pass through zones.")
    first_through = file.tag("FIRST THRU NODE") or 0
    touched = {node for link in links for node in (link.tail, link.head)}
    centroids: set[Id] = {n for n in touched if isinstance(n, int) and 0 < n < first_through}
    units = Units(keys.time_in_words, ["time_unit"], not keys.time_unit)
    return Roads(path, links, units, Nodes(centroids=centroids), has_lengths=True)


def _column_names(header: str) -> list[str]:
    """The first seven columns are fixed, unless the header has their standard names."""
    header = header.replace(";", "")
    for cells in (header.split(), re.split(_BETWEEN_TITLES, header.strip())):
        names = [plain_name(cell)[0] for cell in cells]
        if set(COLUMNS) <= set(names):
            return names
    if len(names) > len(COLUMNS) and names[2] == "capacity":
        return [*COLUMNS, *names[len(COLUMNS) :]]
    return list(COLUMNS if header and "toll" not in header.lower() else USUAL_COLUMNS)


def _cells(text: str, columns: int) -> list[str]:
    """Two tabs in a row are an empty field only where the row would otherwise be short."""
    text = text.replace(";", " ").strip()
    words, fields = text.split(), [field.strip() for field in text.split("\t")]
    if len(words) < len(fields) <= max(columns, len(USUAL_COLUMNS)) and len(words) != columns:
        return [word for field in fields for word in field.split() or [""]]
    return words


def _check_complete(file: _File, widths: list[int]) -> None:
    claimed = file.tag("NUMBER OF LINKS")
    if claimed is not None and claimed != len(widths):
        raise fault(
            file.path,
            file.tags["NUMBER OF LINKS"][0],
            f"the header counts {claimed:.0f} links, but {len(widths)} follow. The file is "
            "truncated or was edited: get it whole, or correct <NUMBER OF LINKS>.",
        )
    if len(widths) > 1 and widths[-1] < min(widths[:-1]) and ";" not in file.body[-1][1]:
        raise fault(file.path, file.body[-1][0], "the last row is cut short. Get the file whole.")


def read_tntp_trips(path: Path, encoding: str | None) -> list[TripRecord]:
    file = _File(path, encoding)
    records = list(_trip_records(file))
    total, claimed = math.fsum(record.trips for record in records), file.tag("TOTAL OD FLOW")
    if claimed and abs(total - claimed) > max(0.5, 1e-4 * claimed):
        line = file.tags["TOTAL OD FLOW"][0]
        message = f"the header counts {claimed:,.10g} trips, but {total:,.10g} follow."
        digits = len(f"{claimed:e}".split("e")[0].replace(".", "").rstrip("0"))
        rounded = float(f"{total:.{max(digits, 2)}g}") == claimed
        if total < claimed - max(0.5, 1e-3 * claimed) and not rounded:
            remedy = "The file is truncated or was edited: get it whole, or correct the header."
            raise fault(path, line, f"{message} {remedy}")
        if not rounded:
            warn(f"{path}, line {line}: {message}")
    return records


def _trip_records(file: _File) -> Iterator[TripRecord]:
    origin = None
    for line, text in file.body:
        words = text.replace(";", " ").replace(":" if ":" in text else ",", " : ").split()
        if words[0].lower() == "origin" and len(words) > 1:
            origin, words = file.node(line, words[1]), words[2:]
            words = words[words[:1] == [":"] :]
        if words and (origin is None or len(words) % 3 or set(words[1::3]) != {":"}):
            raise fault(
                file.path,
                line,
                "expected 'Origin 1', and below it 'destination : trips;'. Is the file cut short, "
                "or not a trip file?",
            )
        for destination, trips in zip(words[::3], words[2::3], strict=True):
            value = file.number(line, trips, f"the number of trips to {destination}")
            yield TripRecord(line, origin, file.node(line, destination), value)


def read_tntp_nodes(path: Path, encoding: str | None) -> Nodes:
    file, nodes = _File(path, encoding), Nodes()
    header = file.header.replace(";", " ")
    rows = [(line, text.replace(";", " ")) for line, text in file.body]
    while rows and not rows[0][1].split()[0][0].isdigit():  # a header, of which any is taken
        header = rows.pop(0)[1]
    titles, further = header.split(), defaultdict[int, set[str]](set)
    order = (2, 1) if len(titles) > 1 and titles[1].lower().startswith(("y", "lat")) else (1, 2)
    for line, text in rows:
        if len(cells := text.split()) < 3:
            raise fault(path, line, "a node needs an id and two coordinates.")
        x, y = (file.number(line, cells[i], "a coordinate", signed=True) for i in order)
        nodes.coordinates[file.node(line, cells[0])] = x, y
        for place, cell in enumerate(cells[3:], start=3):
            further[place].add(cell.lower())
    if header or further:
        width = 3 + len(further)
        if len(titles) != width:  # a title may be of several words
            titles = re.split(_BETWEEN_TITLES, header.strip())
        if len(titles) < width:
            titles = [f"column {place + 1}" for place in range(width)]
        account(path, titles[:3], {title: further[i] for i, title in enumerate(titles[3:], 3)})
    return nodes
