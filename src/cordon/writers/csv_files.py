"""Rows as the text of a CSV file."""

import csv
import io
from collections.abc import Iterable
from itertools import chain
from typing import Any


def csv_text(header: Iterable[Any], rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(chain([header], rows))
    return text.getvalue()
