"""Tables for a paper."""

from collections.abc import Callable, Iterable

from cordon.display.tables import Table

# In braces, [ and * at the start of a row are not taken for options of the \\ before it.
ESCAPES = str.maketrans(
    {char: f"\\{char}" for char in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    | {"[": "{[}", "*": "{*}", "–": "--", "\n": " "}
)


def latex_tables(tables: Iterable[Table]) -> str:
    return "\n".join(["% Needs \\usepackage{booktabs}.\n", *(_table(t) for t in tables if t.rows)])


def _stacked(heading: str) -> str:
    """On two lines, or a table of nine columns would be wider than a page."""
    first, _, last = heading.rpartition(" ")
    return rf"\shortstack[r]{{{first}\\{last}}}" if first else heading


def _table(table: Table) -> str:
    def row(cells: Iterable[str], form: Callable[[str], str] = str) -> str:
        return " & ".join(form(cell.translate(ESCAPES)) for cell in cells) + r" \\"

    lines = [
        r"\begin{table}",
        r"\centering\small",
        rf"\caption{{{table.caption.translate(ESCAPES)}}}",
        rf"\begin{{tabular}}{{l{'r' * (len(table.headings) - 1)}}}",
        r"\toprule",
        row(table.headings, _stacked),
        r"\midrule",
        *map(row, table.cells),
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
