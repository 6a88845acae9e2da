"""How any result presents itself: a sentence, tables, and plain data."""

import html
import io
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Self

from cordon.display.encoding import for_stdout
from cordon.display.tables import Row, Table, html_table
from cordon.models.data.problem import Problem
from cordon.support.errors import printable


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

    def explained(self) -> Self:
        """The result with the figures that take further work, if it has any."""
        return self

    def alerts(self) -> list[str]:
        """What a reader must know before relying on the answer."""
        return []

    def datasets(self) -> dict[str, Sequence[Row]]:
        """Tidy tables, by the name of their CSV file."""
        return {}

    def to_text(self, width: int = 100) -> str:
        from rich import box, console, table, text

        screen = console.Console(file=io.StringIO(), width=width, color_system=None)
        with screen.capture() as captured:
            screen.print(text.Text(printable(self.headline())), soft_wrap=True)
            for alert in self.alerts():
                screen.print(text.Text(printable(f"Caution: {alert}")), soft_wrap=True)
            for each in (each for each in self.tables() if each.rows):
                grid = table.Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
                for heading in each.headings:
                    grid.add_column(text.Text(heading), justify="right", overflow="fold")
                for row in each.cells:
                    grid.add_row(*map(text.Text, row))
                screen.print(text.Text(f"\n{each.caption}" if each.title else ""), grid, sep="\n")
            screen.print(text.Text(printable("\n".join(["", *self.remarks()]))), soft_wrap=True)
        return "\n".join(line.rstrip() for line in captured.get().splitlines()).strip()

    def __repr__(self) -> str:
        return for_stdout(self.to_text())

    def _repr_html_(self) -> str:
        parts = [f"<p><strong>{html.escape(self.headline())}</strong></p>"]
        parts += [f"<p>Caution: {html.escape(alert)}</p>" for alert in self.alerts()]
        parts += [html_table(table) for table in self.tables() if table.rows]
        return "\n".join(parts + [f"<p>{html.escape(remark)}</p>" for remark in self.remarks()])
