"""Run the lessons and their solutions, and write each as a page of Markdown with its output.

python lessons/render.py        # all of them
python lessons/render.py 3 6    # or some
"""

import ast
import io
import re
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import jupytext
import matplotlib.pyplot as plt
from matplotlib.figure import Figure
from PIL import Image

FOLDER = Path(__file__).parent
LESSONS = sorted(FOLDER.glob("[1-9]*.py"))
DPI, COLOURS = 90, 64  # enough for a line chart, at some 10 kB
# Above the output of a cell with the tag "varies", of which only the last line is sure.
VARIES = "*The solver may break ties in another way, and so reach the last line by other rounds.*"


class Page(NamedTuple):
    """`figures` are by the name of their file, which lies beside the page."""

    path: Path
    text: str
    figures: dict[str, Figure]


def run_lesson(script: Path) -> tuple[list[Page], dict[str, Any]]:
    """The pages of a lesson and of its solutions, and the names that the two have defined."""
    names: dict[str, Any] = {}
    return [page_of(each, names) for each in (script, FOLDER / "solutions" / script.name)], names


def page_of(script: Path, names: dict[str, Any]) -> Page:
    parts, figures = [], {}
    for cell in jupytext.read(script).cells:
        if cell.cell_type == "markdown":
            parts.append(with_protected_mathematics(cell.source))
            continue
        parts.append(f"```python\n{cell.source}\n```")
        if cell.source.startswith("%%capture"):  # it runs the lesson, whose names we have
            continue
        for output in run_cell(cell.source, names, script.name):
            if isinstance(output, Figure):
                figures[name := f"{script.stem}-{len(figures) + 1}.png"] = output
                parts.append(f"![{in_words(output)}]({name})")
            elif output.strip():
                parts += [VARIES] if "varies" in cell.metadata.get("tags", ()) else []
                lines = "\n".join(line.rstrip() for line in output.strip("\n").splitlines())
                parts.append(f"```text\n{lines}\n```")
    contents = "../" * len(script.relative_to(FOLDER).parts) + "README.md"
    source = f"[{script.name}](../{script.name})"
    parts.append(f"---\n\n[All lessons]({contents}). This page is made from {source}.")
    return Page(script.parent / "pages" / f"{script.stem}.md", "\n\n".join(parts) + "\n", figures)


def run_cell(source: str, names: dict[str, Any], filename: str) -> list[str | Figure]:
    """What a notebook would show, in order: prints, plots, and the value of the last line."""
    outputs: list[str | Figure] = []
    printed = io.StringIO()

    def show() -> None:
        outputs.extend([printed.getvalue(), *map(plt.figure, plt.get_fignums())])
        printed.seek(0)
        printed.truncate()
        plt.close("all")

    code = ast.parse(source)
    last = code.body.pop() if code.body and isinstance(code.body[-1], ast.Expr) else None
    with redirect_stdout(printed), mock.patch.object(plt, "show", show):
        exec(compile(code, filename, "exec"), names)
        if isinstance(last, ast.Expr):
            value = eval(compile(ast.Expression(last.value), filename, "eval"), names)
            if value is not None:
                print(repr(value))
        show()
    return outputs


def in_words(figure: Figure) -> str:
    """For a reader who cannot see the image."""
    labels = ((axes.get_ylabel(), axes.get_xlabel()) for axes in figure.axes)
    told = "; ".join(" against ".join(filter(None, pair)) for pair in labels if any(pair))
    return f"A plot of {told}" if told else "A drawing of the network"


def with_protected_mathematics(text: str) -> str:
    r"""GitHub reads Markdown inside plain dollars, so that \, and \{ lose their backslash and
    underscores turn to italics. It leaves alone a `math` fence, and backticks inside dollars.
    """

    def protected(match: re.Match[str]) -> str:
        # These two signs could pass for HTML.
        latex = (match["block"] or match["inline"]).replace("<", r"\lt ").replace(">", r"\gt ")
        latex = " ".join(latex.split())
        return f"```math\n{latex}\n```" if match["block"] else f"$`{latex}`$"

    return re.sub(r"\$\$(?P<block>[^$]+)\$\$|\$(?P<inline>[^$]+)\$", protected, text)


def write(page: Page) -> None:
    page.path.parent.mkdir(exist_ok=True)
    for earlier in page.path.parent.glob(f"{page.path.stem}-*.png"):
        earlier.unlink()
    for name, figure in page.figures.items():
        figure.savefig(drawn := io.BytesIO(), dpi=DPI, bbox_inches="tight")
        image = Image.open(drawn).convert("RGB").quantize(COLOURS, Image.Quantize.MAXCOVERAGE)
        image.save(page.path.with_name(name), optimize=True)
    page.path.write_text(page.text, "utf-8", newline="\n")


def main(numbers: list[str]) -> None:
    scripts = {script.name.partition("-")[0]: script for script in LESSONS}
    if unknown := [number for number in numbers if number not in scripts]:
        sys.exit(f"There is no lesson {unknown[0]!r}. Choose from {', '.join(scripts)}.")
    plt.switch_backend("agg")
    for number in numbers or scripts:
        for page in run_lesson(scripts[number])[0]:
            write(page)
            print("Wrote", page.path)


if __name__ == "__main__":
    main(sys.argv[1:])
