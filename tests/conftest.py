import json
import os
import signal
import sys
from typing import NamedTuple

import matplotlib
import pytest

from cordon.cli import main

matplotlib.use("agg")
os.environ["CORDON_INTERPRET_SECONDS"] = "0"  # what is tested is the machine code
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would ignore Ctrl-C


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Run the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        monkeypatch.setattr(sys, "argv", ["cordon", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return Ran(ended.value.code or 0, *capsys.readouterr())

    return command


def pytest_collection_modifyitems(items):
    if not os.environ.get("CORDON_LONG"):
        items[:] = [each for each in items if not each.get_closest_marker("long")]
