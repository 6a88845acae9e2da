"""A report in Chromium."""

import html
import os
import re
import shutil
import subprocess

import pytest

FLAGS = (
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
    "--disable-background-networking", "--disable-component-update", "--window-size=600,900",
)  # fmt: skip


def title_after(probe, folder):
    """The title of the folder's report, once the script `probe` has been added and has run."""
    browser = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if browser is None and not os.environ.get("CORDON_REQUIRE_BROWSER"):
        pytest.skip("no Chromium on the PATH")
    page = folder / "probe.html"
    page.write_bytes((folder / "report.html").read_bytes() + probe.encode())
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []  # Chromium refuses root otherwise
    profile = f"--user-data-dir={folder / 'profile'}"
    command = [browser, *FLAGS, *as_root, profile, "--dump-dom", page.as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    return html.unescape(re.search("<title>(.*)</title>", shown)[1])
