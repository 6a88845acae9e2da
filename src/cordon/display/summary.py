"""How any result presents itself: a sentence, tables, and plain data."""

import html
import io
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

from cordon.models.data.problem import Problem
from cordon.support.errors import printable

Row = Mapping[str, Any]

# Heading and number format of the columns that need more than their key.
COLUMNS = {
    "inflow": ("inflow (veh/h)", ",.1f"),
    "greatest_inflow": ("serves up to", ",.0f"),
    "flow": ("flow (veh/h)", ",.1f"),
    "time": ("time (min)", ".3f"),
    "wait": ("wait (min)", ".4f"),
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
    "ga": ("GA", "g"),
    "equation_4": ("equation (4)", ".3f"),
    "paper_delay": ("paper delay", ".3f"),
    "queue_per_checkpoint": ("queue per checkpoint", ".3f"),
    "with_queue_per_checkpoint": ("queue per checkpoint as delay", ".4f"),
    "with_power_4": ("BPR power 4", ".4f"),
    "frank_wolfe_gap": ("Frank-Wolfe gap", ".0e"),
}


def amount(value: float | None) -> str:
    return "unknown" if value is None else f"{value:,.12g}"


class Table(NamedTuple):
    title: str
    rows: Sequence[Row]

    @property
    def headings(self) -> list[str]:
        keys = self.rows[0]
        return [
            COLUMNS[k][0] if k in COLUMNS else k if "." in k else k.replace("_", " ") for k in keys
        ]

    @property
    def cells(self) -> list[list[str]]:
        return [[_cell(key, value) for key, value in row.items()] for row in self.rows]


def _cell(key: str, value: Any) -> str:
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return ",".join(_cell("", item) for item in value)
    if isinstance(value, float) or (isinstance(value, int) and key in COLUMNS):
        return format(value, COLUMNS.get(key, ("", ".10g"))[1])
    return printable(value)


class Summary(ABC):
    """`print` shows a result as text, and a notebook shows it as tables."""

    kind: ClassVar[str]
    problem: Problem

    @abstractmethod
    def headline(self) -> str:
        """The answer in a sentence."""

    @abstractmethod
    def tables(self) -> list[Table]:
        """The tables for a reader."""

    @abstractmethod
    def remarks(self) -> list[str]:
        """Sentences for below the tables."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The result as plain data, as `--json` prints it."""

    def datasets(self) -> dict[str, Sequence[Row]]:
        """Tidy tables, by the name of their CSV file."""
        return {}

    def to_text(self, width: int = 100) -> str:
        from rich import box, console, table, text

        screen = console.Console(file=io.StringIO(), width=width, color_system=None)
        with screen.capture() as captured:
            screen.print(text.Text(printable(self.headline())), soft_wrap=True)
            for each in (each for each in self.tables() if each.rows):
                grid = table.Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
                for heading in each.headings:
                    grid.add_column(text.Text(printable(heading)), justify="right", overflow="fold")
                for row in each.cells:
                    grid.add_row(*map(text.Text, row))
                screen.print(text.Text(f"\n{each.title}" if each.title else ""), grid, sep="\n")
            screen.print(text.Text(printable("\n".join(["", *self.remarks()]))), soft_wrap=True)
        return "\n".join(line.rstrip() for line in captured.get().splitlines()).strip()

    def __repr__(self) -> str:
        return self.to_text()

    def _repr_html_(self) -> str:
        parts = [f"<p><strong>{html.escape(self.headline())}</strong></p>"]
        parts += [html_table(table) for table in self.tables() if table.rows]
        return "\n".join(parts + [f"<p>{html.escape(remark)}</p>" for remark in self.remarks()])


def html_table(table: Table) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    caption = f"<caption>{html.escape(table.title)}</caption>" if table.title else ""
    body = "\n".join(row("td", cells) for cells in table.cells)
    return (
        f"<table>{caption}<thead>{row('th', table.headings)}</thead><tbody>{body}</tbody></table>"
    )
