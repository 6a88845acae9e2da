"""Tables for a paper. The file is ASCII, so any TeX engine and font encoding can set it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from string import ascii_letters

from cordon.display.tables import Table
from cordon.support.errors import printable

HEAD = r"""% Needs \usepackage{booktabs}. With \usepackage{graphicx}, a wide table shrinks to fit.
\providecommand{\resizebox}[3]{#3}
"""
MOST_ROWS = 36  # of one float, which cannot run on to the next page
GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi mathnormal{o} pi "
    "rho varsigma sigma tau upsilon varphi chi psi omega"
)
SYMBOLS = dict(zip(map(chr, range(ord("α"), ord("ω") + 1)), GREEK.split(), strict=True))
SYMBOLS |= {c.upper(): SYMBOLS[c].removeprefix("var").title() for c in "γδθλξπσυφψω"}
SYMBOLS |= {"µ": "mu", "×": "times", "·": "cdot", "±": "pm", "≤": "leq", "≥": "geq", "→": "to"}
LETTERS = {"ß": "ss", "ø": "o", "æ": "ae", "œ": "oe", "ł": "l"}
LETTERS |= {char.upper(): name.upper() for char, name in LETTERS.items() if char != "ß"}
# Combining marks, and the accents that every font encoding has for them.
MARKS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
ACCENTS = dict(zip(MARKS, "`'^~=u.\"rHvc", strict=True))
# In braces, [ and * at the start of a row are not taken for options of the \\ before it.
ESCAPES = (
    {char: f"\\{char}" for char in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    | {'"': r"\texttt{\char34}", "`": r"\texttt{\char18}", "’": "'", "—": r"\textemdash{}"}
    | {"[": "{[}", "*": "{*}", "–": "--", "\n": " "}
    | {char: rf"\{name}{{}}" for char, name in LETTERS.items()}
    | {char: rf"$\{name}$" for char, name in SYMBOLS.items()}
)


def latex_tables(tables: Iterable[Table], conditions: str = "", subject: str = "") -> str:
    """Every caption states the `conditions`, and names the `subject` if there is one."""
    floats, labels = [HEAD], Counter[str]()
    for table in tables:
        title = printable(f"{subject}: {table.title}" if subject else table.title)
        stem = "-".join(re.findall("[a-z0-9]+", title.lower()))
        cells = _cells(table) if table.rows else []
        for first in range(0, len(cells), MOST_ROWS):
            labels[stem] += 1
            label = f"{stem}-{labels[stem]}" if labels[stem] > 1 else stem
            short = f"{title}, continued" if first else title
            full = printable(f"{short}. {conditions} {table.note}".strip())
            caption = rf"\caption[{{{_text(short)}}}]{{{_text(full)}}}\label{{tab:{label}}}"
            floats.append(_float(caption, table.headings, cells[first : first + MOST_ROWS]))
    return "\n".join(floats)


def _text(text: str) -> str:
    apart = re.split("(?<=-)(?=-)", unicodedata.normalize("NFC", text))
    return "{}".join("".join(map(_character, part)) for part in apart)  # or -- would be a dash


def _character(char: str) -> str:
    if char in ESCAPES or char.isascii():
        return ESCAPES.get(char, char)
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if letter in ascii_letters and len(marks) == 1 and marks[0] in ACCENTS:
        return rf"\{ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(char):04X}]"  # pdfLaTeX would stop at it


def _cells(table: Table) -> list[list[str]]:
    return [
        [_number(cell) if isinstance(value, float) else _text(cell) for value, cell in pairs]
        for pairs in map(zip, (row.values() for row in table.rows), table.cells)
    ]


def _number(cell: str) -> str:
    """With a true minus sign and power of ten."""
    digits, _, power = _text(cell).partition("e")
    return digits.replace("-", "$-$") + (rf"${{}}\times10^{{{int(power)}}}$" if power else "")


def _stacked(heading: str) -> str:
    """On two lines, or a table of nine columns would be wider than a page."""
    first, _, last = heading.strip().rpartition(" ")
    return rf"\shortstack[r]{{{first}\\{last}}}" if first else heading


def _float(caption: str, headings: Sequence[str], cells: Sequence[Sequence[str]]) -> str:
    def row(cells: Iterable[str]) -> str:
        return " & ".join(cells) + r" \\"

    lines = [
        r"\begin{table}[htbp]",
        r"\centering\small",
        caption,
        r"\medskip",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{l{'r' * (len(headings) - 1)}}}",
        r"\toprule",
        row(_stacked(_text(heading)) for heading in headings),
        r"\midrule",
        *map(row, cells),
        r"\bottomrule",
        r"\end{tabular}}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
