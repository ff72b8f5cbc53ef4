"""A running `coclang preview`, and a real browser to look at it with."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

_PROGRAMS = ("chromium", "chromium-browser", "google-chrome", "microsoft-edge")


def installed_browser():
    return os.environ.get("COCLANG_TEST_BROWSER") or next(filter(None, map(shutil.which, _PROGRAMS)), None)


@contextmanager
def browser():
    """Start Chromium: the system's, or else the one that `playwright install` fetched."""
    with sync_playwright() as playwright:
        started = playwright.chromium.launch(
            executable_path=installed_browser(), args=["--disable-gpu", "--disable-quic"]
        )
        try:
            yield started
        finally:
            started.close()


@contextmanager
def previewing(filing, *flags):
    """Yield the address of a preview, which must end cleanly and with nothing on standard error."""
    command = [sys.executable, "-m", "coclang", "preview", filing.name, "--no-browser", *flags]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=filing.parent, text=True, **pipes) as process:
        try:
            yield re.search(r"http://\S+", process.stdout.readline())[0]
        finally:
            process.terminate()
            _, errors = process.communicate(timeout=60)
    assert not errors, errors
    assert process.returncode == 0 or os.name == "nt"
