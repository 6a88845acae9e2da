"""What a comparison gives a paper: LaTeX tables, figures as PDF, and logs for other tools."""

import io
import warnings

import matplotlib
from matplotlib.figure import Figure

from cordon.display.summary import Summary
from cordon.experiments.comparison.compare import Comparison
from cordon.experiments.comparison.study import Study
from cordon.report.studies import pictures
from cordon.writers.ioh import ioh_files
from cordon.writers.latex import latex_tables

WIDTH = 6.5  # inches, the text of a page


def paper_files(result: Summary) -> dict[str, bytes]:
    if not isinstance(result, Comparison | Study):
        return {}
    comparisons = result.instances if isinstance(result, Study) else [result]
    texts = {"tables.tex": latex_tables(result.tables())} | ioh_files(comparisons)
    files = {name: text.encode(errors="backslashreplace") for name, text in texts.items()}
    for plot, _, height in pictures(result):
        # Publishers refuse Matplotlib's usual Type 3 fonts.
        with matplotlib.rc_context({"pdf.fonttype": 42}), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure, image = Figure((WIDTH, height), layout="constrained"), io.BytesIO()
            plot(result, figure.subplots())
            figure.savefig(
                image, format="pdf", bbox_inches="tight", metadata={"CreationDate": None}
            )
        files[f"{plot.__name__.removeprefix('plot_')}.pdf"] = image.getvalue()
    return files
