"""GMNS folders: link.csv, node.csv and, if it is there, config.csv."""

from pathlib import Path

from cordon.readers.links import known_unit, read_link_table
from cordon.readers.nodes import read_node_table
from cordon.readers.roads import Roads
from cordon.readers.schema import KILOMETRES, KM_PER_HOUR, NetworkKeys
from cordon.readers.sheets import Source, read_sheets
from cordon.readers.table import find_table
from cordon.readers.text import fault
from cordon.support.errors import InputError

CONFIG_UNITS = {"length_unit": KILOMETRES, "speed_unit": KM_PER_HOUR}
CONFIG_COLUMNS = {"length_unit": "longlength", "speed_unit": "speed"}


def member(folder: Path, name: str) -> Path | None:
    """The file of that name in the folder, in any letter case."""
    return next((path for path in sorted(folder.glob("*")) if path.name.lower() == name), None)


def gmns_folder(path: Path) -> Path | None:
    """The folder, whether `path` names it or its link.csv."""
    if path.name.lower() == "link.csv" and member(path.parent, "node.csv"):
        return path.parent
    return path if path.is_dir() else None


def read_gmns(folder: Path, keys: NetworkKeys) -> Roads:
    def source(name: str) -> Source:
        if (path := member(folder, name)) is None:
            raise InputError(f"{folder} has no {name}; a GMNS folder needs link.csv and node.csv.")
        return Source(path, keys.encoding, keys.decimal)

    if member(folder, "config.csv"):
        keys = _with_config(source("config.csv"), keys)
    roads = read_link_table(source("link.csv"), keys, gmns=True)
    roads.nodes = read_node_table(source("node.csv"), gmns=True)
    for link in roads.links:
        for node in {link.tail, link.head} - roads.nodes.listed:
            raise fault(roads.path, link.line, f"node {node} is not in node.csv. Add it there.")
    return roads


def _with_config(source: Source, keys: NetworkKeys) -> NetworkKeys:
    """The keys with the units of config.csv, where the scenario gives none."""
    sheets = read_sheets(source)
    for key, units in CONFIG_UNITS.items():
        table = find_table(sheets, CONFIG_COLUMNS, [key])
        if table and not getattr(keys, key) and (text := table.text(table.rows[0], key)):
            if (unit := known_unit(text, units)) is None:
                message = f"the unit {text!r} is not known. Set network.{key} in the scenario."
                raise table.sheet.fault(table.rows[0], message)
            keys = keys.model_copy(update={key: unit})
    return keys
