"""Drive JupyterLab and the site in Chromium, for the browser tests and the slider benchmark."""

from __future__ import annotations

import json
import os
import secrets
import subprocess
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unittest import mock

from playwright.sync_api import Locator, Page

from runner import Failure, cli, commands
from runner.chromium import new_page
from runner.environment import anchor_paths
from runner.notebooks import with_parameters, write_notebook
from runner.processes import LAB, own_kernel_first
from sparsebci._files import write_atomically

EXPLORER = ".sparsebci-explorer"
LINKED = ".sbx"  # those that the browser draws; the others are toys, which show pictures
RUN_SECONDS = 900
_WATCH = Path(__file__).with_name("watch_explorer.js").read_text(encoding="utf-8")


@dataclass
class Move:
    """What the browser saw from the press on a control until its pictures stopped coming."""

    seconds_held: float
    pictures_while_held: int
    pictures_after: int
    milliseconds_after: float  # from the release to the last picture
    picture_changed: bool
    caption_changed: bool
    caption: str
    jump: float  # the farthest that the explorer's or the picture's edges moved, in pixels


@contextmanager
def run_in_lab(path: Path, parameters: Mapping[str, Any], tab: Page | None = None) -> Iterator[Page]:
    """Open a copy of a notebook in a JupyterLab of its own, and run all its cells. By default in Chromium."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        write_notebook(folder / "work" / path.name, with_parameters(path, parameters))
        with _lab_server(folder) as (address, token), nullcontext(tab) if tab else new_page() as page:
            page.goto(f"{address}lab/tree/{path.name}?token={token}")
            page.wait_for_function(
                "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
            )
            page.evaluate(
                "() => { jupyterapp.commands.execute('notebook:run-all-cells').finally(() => ran = true) }"
            )
            page.wait_for_function("window.ran", timeout=RUN_SECONDS * 1000, polling=250)
            page.wait_for_function(
                "!document.querySelector('.jp-Notebook').textContent.includes('Loading widget...')"
            )
            yield page


@contextmanager
def _lab_server(folder: Path) -> Iterator[tuple[str, str]]:
    """JupyterLab on a free loopback port, with settings of its own; gives its address and token."""
    token, log = secrets.token_hex(), folder / "lab.log"
    server = {"ip": "127.0.0.1", "port": 0, "allow_root": True, "root_dir": str(folder / "work")}
    settings = {
        "ServerApp": server,
        "LabApp": {"expose_app_in_browser": True},
        "IdentityProvider": {"token": token},
    }
    (folder / "jupyter_lab_config.json").write_text(json.dumps(settings), encoding="utf-8")
    quiet = folder / "lab/user-settings/@jupyterlab/apputils-extension/notification.jupyterlab-settings"
    write_atomically(quiet, b'{"fetchNews": "false", "checkForUpdates": false}')
    private = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    variables = {**os.environ, **own_kernel_first(), **dict.fromkeys(private, str(folder))}
    if data := variables.get("SPARSEBCI_DATA"):
        variables["SPARSEBCI_DATA"] = str(Path(data).expanduser().resolve())
    command = [*LAB, "--no-browser"]
    with log.open("w") as stream:
        process = subprocess.Popen(
            command, env=variables, stdin=subprocess.DEVNULL, stdout=stream, stderr=stream
        )
    try:
        deadline = time.monotonic() + 120
        while not list(folder.glob("jpserver-*-open.html")):  # written just after the server's record
            if process.poll() is not None or time.monotonic() > deadline:
                raise Failure(f"JupyterLab did not start:\n{log.read_text()}")
            time.sleep(0.1)
        yield json.loads(next(folder.glob("jpserver-*.json")).read_bytes())["url"], token
    finally:
        process.terminate()
        try:
            process.wait(30)
        except subprocess.TimeoutExpired:
            process.kill()


def build_site(root: Path, out: Path, *arguments: str) -> Path:
    """Run the `site` command on the checkout at `root`."""
    with mock.patch.dict(os.environ):
        anchor_paths()
        commands.site(cli.parse(["site", "--out", str(out), *arguments]), root)
    return out


def slider_position(slider: Locator) -> tuple[int, int]:
    """The current and the last index of a slider, in JupyterLab or on the site."""
    now, last = slider.evaluate("each => [each.value ?? each.ariaValueNow, each.max ?? each.ariaValueMax]")
    return round(float(now)), round(float(last))


def sliders(explorer: Locator) -> list[Locator]:
    """An explorer's sliders, the main one first."""
    explorer.scroll_into_view_if_needed()
    explorer.get_by_role("slider").first.wait_for()
    return explorer.get_by_role("slider").all()


def drag(explorer: Locator, slider: Locator, index: int, patience: float = 30, seconds: float = 0) -> Move:
    """Drag a toy's slider to its `index`-th value with the mouse, evenly over `seconds` or in one jump.

    Then wait `patience` seconds at most for a picture.
    """
    explorer.evaluate(_WATCH)
    now, last = slider_position(slider)
    left, width, y = slider.evaluate(
        """each => {
            const track = (each.closest(".noUi-base") ?? each).getBoundingClientRect();
            return [track.left, track.width, track.top + track.height / 2];
        }"""
    )
    mouse = explorer.page.mouse
    start, end = (left + min(max(width * each / last, 2), width - 2) for each in (now, index))
    mouse.move(start, y)
    mouse.down()
    pressed = time.monotonic()
    while (held := time.monotonic() - pressed) < seconds:
        mouse.move(start + (end - start) * held / seconds, y)  # returns once the browser has taken it in
    mouse.move(end + 10 * ((index == last) - (index == 0)), y)  # a hand overshoots the ends
    mouse.up()
    return _outcome(explorer, patience)


def choose(explorer: Locator, menu: Locator, index: int, patience: float = 30) -> Move:
    """Pick a drop-down list's `index`-th entry, and wait `patience` seconds for a picture."""
    explorer.evaluate(_WATCH)
    menu.select_option(index=index)
    return _outcome(explorer, patience)


def _outcome(explorer: Locator, patience: float) -> Move:
    return Move(**explorer.evaluate("(root, seconds) => root.outcome(seconds)", patience))
