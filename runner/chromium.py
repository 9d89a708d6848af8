"""Start a headless Chromium."""

from __future__ import annotations

import os
import platform
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from playwright.sync_api import Page, sync_playwright

from . import Failure

NO_CHROMIUM = "needs Chromium: install it or Chrome, or set SPARSEBCI_CHROMIUM to its path"
LAPTOP = {"width": 1366, "height": 768}
_CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def find_chromium() -> str | None:
    """The path of Chromium or Chrome, or else of Edge, which is built on it; None if there is none."""
    names = [os.environ.get("SPARSEBCI_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, filter(None, [*names, *_installed_places()]))), None)


def _installed_places() -> list[str]:
    """On macOS and Windows, a browser's installer does not add it to the PATH."""
    if platform.system() == "Darwin":
        folders = ["/Applications", str(Path.home() / "Applications")]
        programs = [
            f"{app}.app/Contents/MacOS/{app}" for app in ("Google Chrome", "Chromium", "Microsoft Edge")
        ]
    elif platform.system() == "Windows":
        folders = [os.environ.get(name, "") for name in ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA")]
        programs = [
            "Google/Chrome/Application/chrome.exe",
            "Chromium/Application/chrome.exe",
            "Microsoft/Edge/Application/msedge.exe",
        ]
    else:
        return []
    return [str(Path(folder, program)) for program in programs for folder in folders if folder]


@contextmanager
def new_page(**options: Any) -> Iterator[Page]:
    """A page in a headless Chromium that can reach only this computer. `options` are Playwright's."""
    if not (path := find_chromium()):
        raise Failure(f"This {NO_CHROMIUM}.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_CHROMIUM_FLAGS)
        page = browser.new_page(**{"viewport": LAPTOP, **options})
        page.set_default_timeout(120_000)
        yield page
        browser.close()
