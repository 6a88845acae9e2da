"""What a comparison gives a paper: LaTeX tables, figures as PDF, and logs for other tools."""

import io
import warnings
from collections.abc import Iterator

import matplotlib
from matplotlib.figure import Figure

from cordon.display.summary import Summary
from cordon.experiments.comparison.compare import Comparison
from cordon.experiments.comparison.study import Study
from cordon.report.studies import pictures
from cordon.writers.ioh import ioh_files
from cordon.writers.latex import latex_tables

WIDTH = 6.5  # inches, the text of a page


def paper_files(result: Summary) -> Iterator[tuple[str, str | bytes]]:
    if not isinstance(result, Comparison | Study):
        return
    subject = result.problem.name if isinstance(result, Comparison) else ""
    yield "tables.tex", latex_tables(result.tables(), result.protocol_in_words(), subject)
    yield from ioh_files(result.instances if isinstance(result, Study) else [result]).items()
    for plot, _, height in pictures(result):
        # Publishers refuse Matplotlib's usual Type 3 fonts.
        with matplotlib.rc_context({"pdf.fonttype": 42}), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure, image = Figure((WIDTH, height), layout="constrained"), io.BytesIO()
            plot(result, figure.subplots())
            figure.savefig(
                image, format="pdf", bbox_inches="tight", metadata={"CreationDate": None}
            )
        yield f"{plot.__name__.removeprefix('plot_')}.pdf", image.getvalue()
