"""Rows of plain data as a table for a reader."""

import html
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from cordon.support.errors import printable

Row = Mapping[str, Any]

# Heading and number format of the columns that need more than their key.
COLUMNS = {
    "inflow": ("inflow (veh/h)", ",.1f"),
    "greatest_inflow": ("serves up to", ",.0f"),
    "inflow_without": ("inflow without checkpoints", ",.1f"),
    "flow_without": ("flow without checkpoints", ",.1f"),
    "gain": ("gain", "+,.1f"),
    "length": ("link length (m)", ",.0f"),
    "queue_share": ("share of link filled", ".0%"),
    "settling_time": ("settles in (min)", ",.0f"),
    "flow": ("flow (veh/h)", ",.1f"),
    "time": ("time (min)", ".3f"),
    "wait": ("wait (min)", ".4f"),
    "last_wait": ("last wait (min)", ".4f"),
    "load": ("load", ".1%"),
    "queue": ("queue (veh)", ",.1f"),
    "wait_95": ("95% wait (min)", ".2f"),
    "binding": ("standard that binds", ""),
    "objective": ("objective", ".7g"),
    "total_wait": ("total wait (veh·h/h)", ".6g"),
    "limit": ("limit (min)", "g"),
    "max_wait": ("longest wait (min)", ".4f"),
    "gap": ("gap", ".1%"),
    "mean_gap": ("mean gap", ".1%"),
    "success_rate": ("success", ".0%"),
    "equilibrium_gap": ("equilibrium gap", ".1e"),
    "evaluations": ("equilibria", ",.0f"),
    "evaluations_to_optimum": ("equilibria to optimum", ",.0f"),
    "seconds": ("seconds", ".2f"),
    "seconds_to_optimum": ("seconds to optimum", ".2f"),
}


def amount(value: float | None) -> str:
    return "unknown" if value is None else f"{value:,.12g}"


def without_blank(rows: Sequence[Row], *keys: str) -> list[Row]:
    """The rows without those of these columns in which none has a value."""
    blank = {key for key in keys if all(row[key] is None for row in rows)}
    return [{key: value for key, value in row.items() if key not in blank} for row in rows]


class Table(NamedTuple):
    """`columns` adds to `COLUMNS`, for this table alone. A `note` explains it in a caption."""

    title: str
    rows: Sequence[Row]
    columns: Mapping[str, tuple[str, str]] = MappingProxyType({})
    note: str = ""

    @property
    def caption(self) -> str:
        return printable(self.title)

    @property
    def headings(self) -> list[str]:
        known = {**COLUMNS, **self.columns}
        return [
            printable(
                known[key][0] if key in known else key if "." in key else key.replace("_", " ")
            )
            for key in self.rows[0]
        ]

    @property
    def cells(self) -> list[list[str]]:
        styles = {key: style for key, (_, style) in {**COLUMNS, **self.columns}.items()}
        return [[_cell(value, styles.get(key)) for key, value in row.items()] for row in self.rows]


def _cell(value: Any, style: str | None = None) -> str:
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return ",".join(_cell(item) for item in value)
    if isinstance(value, float) or (isinstance(value, int) and style):
        return format(value, style or ".10g")
    return printable(value)


def html_table(table: Table) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    caption = f"<caption>{html.escape(table.caption)}</caption>" if table.title else ""
    body = "\n".join(row("td", cells) for cells in table.cells)
    return (
        f"<table>{caption}<thead>{row('th', table.headings)}</thead><tbody>{body}</tbody></table>"
    )
